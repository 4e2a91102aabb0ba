"""The pile's motion along the wind and across it. The rotor's thrust, and so its damping, act only along it."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._models.monopile.dynamics import integrate

_ALONG_WIND = np.array([[1.0], [0.0]])
_AT_REST = 1e-12  # keeps the gradient of a resultant finite where it is zero

Rotor = tuple[Float[Array, " time"], Float[Array, " time"]]
"""The thrust over the relative speed squared, and the wind."""


class Pile(NamedTuple):
    """In one plane. The other's modes are the same."""

    omega: Float[Array, " mode"]
    damping: Float[Array, " mode"]
    side_damping: Float[Array, " mode"]
    """Across the wind."""
    at_hub: Float[Array, " mode"]
    in_water: Float[Array, "level mode"]
    in_soil: Float[Array, "spring mode"]
    stiffness: Float[Array, " spring"]
    capacity: Float[Array, " spring"]
    inertia_moment: Float[Array, " mode"]
    """About the mudline, per unit of modal acceleration."""
    carried_mass: Scalar
    """Above the mudline, without the water's."""


class Motion(NamedTuple):
    inertia: Float[Array, "plane time"]
    """Its moment about the mudline."""
    thrust: Float[Array, " time"]


class _Periodic(NamedTuple):
    s: Complex[np.ndarray, " frequency"]
    """What a derivative in time multiplies by."""
    displacement: Complex[Array, "frequency plane mode"]
    thrust: Float[Array, " time"]
    """On a rotor that is held still."""
    drag: Scalar
    """The thrust that is lost per unit of the hub's speed."""


def in_planes(degrees: Float[Array, "*batch"]) -> Float[Array, "*batch plane"]:
    """The unit vector at this angle anticlockwise from the wind."""
    angle = jnp.radians(degrees % 360)
    return jnp.stack([jnp.cos(angle), jnp.sin(angle)], axis=-1)


def _periodic(pile: Pile, waves: Float[Array, "time plane mode"], rotor: Rotor, dt: float) -> _Periodic:
    """With linear soil, and the rotor's damping held at its mean."""
    thrust, drag = rotor[0] * rotor[1] ** 2, 2 * jnp.mean(rotor[0] * rotor[1])
    at_hub = ar.like(_ALONG_WIND, waves) * pile.at_hub
    damping = 2 * jnp.stack([pile.damping, pile.side_damping]) * pile.omega + drag * at_hub**2
    s = 2j * np.pi * np.fft.rfftfreq(len(waves), dt)
    stiffness = s[:, None, None] ** 2 + s[:, None, None] * damping + pile.omega**2
    return _Periodic(s, jnp.fft.rfft(waves + thrust[:, None, None] * at_hub, axis=0) / stiffness, thrust, drag)


def linear_motion(pile: Pile, waves: Float[Array, "time plane mode"], rotor: Rotor, dt: float, modes: int) -> Motion:
    """Of the lowest `modes`, solved in the frequency domain."""
    s, displacement, thrust, drag = _periodic(pile, waves, rotor, dt)
    inertia = s**2 * ar.matmul(displacement[..., :modes], pile.inertia_moment[:modes]).T
    hub_speed = s * ar.matmul(displacement[:, 0, :modes], pile.at_hub[:modes])
    return Motion(jnp.fft.irfft(inertia, len(waves)), thrust - drag * jnp.fft.irfft(hub_speed, len(waves)))


def soil_relief(pile: Pile, displacement: Float[Array, "plane mode"]) -> Float[Array, "plane mode"]:
    """The force by which the soil falls short of linear springs. Each yields by its resultant displacement."""
    linear = pile.stiffness * ar.matmul(displacement, pile.in_soil.T)
    usage = jnp.sqrt(jnp.sum((linear / pile.capacity) ** 2, axis=0) + _AT_REST)
    return ar.matmul(linear * (1 - jnp.tanh(usage) / usage), pile.in_soil)


def stepped_motion(
    pile: Pile, waves: Float[Array, "time plane mode"], rotor: Rotor, dt: float, samples: int, soil_yields: bool
) -> Motion:
    """The last `samples` of a load that repeats after so many.

    It starts in the linear model's periodic motion, because a start from rest rings for minutes across the wind.
    """
    at_hub = ar.like(_ALONG_WIND, waves) * pile.at_hub

    def force(displacement: Array, velocity: Array, given: Rotor) -> tuple[Array, Array]:
        relative = given[1] - jnp.sum(at_hub * velocity)
        thrust = given[0] * relative * abs(relative)
        if not soil_yields:
            return at_hub * thrust, thrust
        return at_hub * thrust + soil_relief(pile, displacement), thrust

    s, periodic, _, _ = _periodic(pile, waves[:samples], (rotor[0][:samples], rotor[1][:samples]), dt)
    # The first step leads to the first sample, so the start is the period's last.
    start, speed = (jnp.fft.irfft(rate * periodic, samples, axis=0)[-1] for rate in (1, s[:, None, None]))
    damping = jnp.stack([pile.damping, pile.side_damping])
    _, accelerations, thrust = integrate(pile.omega, damping, dt, start, waves, rotor, force, speed)
    return Motion(ar.matmul(accelerations[-samples:], pile.inertia_moment).T, thrust[-samples:])
