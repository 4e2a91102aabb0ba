"""A floating wind turbine's mass, drag and rotor, and the OC4 semisubmersible as such data."""

import functools
import io
from importlib import resources
from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
import yaml
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_positive
from fatjax._errors import InputError
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.water import AIR_DENSITY, GRAVITY


def _rows(values: ArrayLike) -> Array:
    return ar.floats(values)[0]


class Platform(eqx.Module):
    """A rigid body, in SI units about the still-water line. It floats level at rest under its moorings.

    Args:
        centre_height: of the mass, which lies on the vertical axis.
        inertia: in roll, pitch and yaw about the centre of mass.
        drag: for each Morison element its x, y and z, and its drag coefficient times area, level and vertical.
        windage: for each part in the wind its height, and its drag coefficient times area.
        thrust_curve: mean wind speeds at the hub, and the thrust coefficient at each. Outside them it is parked.
    """

    mass: Scalar
    centre_height: Scalar
    inertia: Float[Array, "3"] = eqx.field(converter=_rows)
    drag: tuple[tuple[float, ...], ...] = eqx.field(static=True, converter=lambda rows: tuple(map(tuple, rows)))
    windage: Float[Array, "part 2"] = eqx.field(converter=_rows)
    hub_height: Scalar = 90.0
    rotor_diameter: Scalar = 126.0
    thrust_curve: Float[Array, "point 2"] = eqx.field(converter=_rows, default=((0, 0), (1, 0)))
    parked_thrust_coefficient: Scalar = 0.0

    def __check_init__(self) -> None:
        for name in ("mass", "inertia", "hub_height", "rotor_diameter"):
            require_positive(name, getattr(self, name))
        widths = (
            {len(row) for row in self.drag},
            self.inertia.shape,
            self.windage.shape[1:],
            self.thrust_curve.shape[1:],
        )
        if widths != ({5}, (3,), (2,), (2,)):
            raise InputError(
                "A platform has 3 inertias, rows of 5 for drag, and rows of 2 for windage and thrust_curve."
            )
        require(lambda z: z <= 0, np.array(self.drag)[:, 2], "A Morison element must be under water")
        require(lambda speeds: np.diff(speeds, prepend=-1) > 0, self.thrust_curve[:, 0], "Wind speeds must rise")


def mass_matrix(platform: Platform) -> Float[Array, "6 6"]:
    """Of the body alone, without the water's added mass."""
    lever = jnp.eye(6).at[0, 4].set(platform.centre_height).at[1, 3].set(-platform.centre_height)
    return ar.matmul(lever.T * jnp.concatenate([jnp.full(3, platform.mass), platform.inertia]), lever)


def weight_stiffness(platform: Platform) -> Float[Array, "6 6"]:
    """What the weight adds to the stiffness in roll and pitch."""
    return -platform.mass * GRAVITY * platform.centre_height * jnp.diag(jnp.array([0.0, 0, 0, 1, 1, 0]))


class FixedState(NamedTuple):
    thrust_per_speed2: Array
    speed: Array
    pitch: Array


class FixedThrust(NamedTuple):
    """A `Platform`'s rotor. It has no speed and no controller, and keeps the thrust coefficient of the mean wind."""

    platform: Platform

    def start(self, wind: Array) -> FixedState:
        parked, (speeds, coefficients) = (
            self.platform.parked_thrust_coefficient,
            jnp.asarray(self.platform.thrust_curve).T,
        )
        coefficient = jnp.interp(wind, speeds, coefficients, left=parked, right=parked)
        unknown = jnp.full((), jnp.nan, float)
        return FixedState(AIR_DENSITY / 2 * coefficient * np.pi / 4 * self.platform.rotor_diameter**2, unknown, unknown)


def _shipped(name: str) -> bytes:
    return resources.files("fatjax._models.floating").joinpath(name).read_bytes()


def oc4_platform() -> Platform:
    return Platform(**yaml.safe_load(_shipped("oc4.yaml"))["platform"])


def oc4_mooring() -> Mooring:
    fields = yaml.safe_load(_shipped("oc4.yaml"))["mooring"]
    return Mooring(**{name: np.array(value) if isinstance(value, list) else value for name, value in fields.items()})


@functools.cache
def _oc4_hydrodynamics() -> Hydrodynamics:
    with np.load(io.BytesIO(_shipped("oc4.npz"))) as stored:
        return Hydrodynamics(**{name: stored[name] for name in stored.files if name != "format_version"})


def oc4_hydrodynamics() -> Hydrodynamics:
    """A copy, so that models of different precisions share no array."""
    return ar.copied(_oc4_hydrodynamics())
