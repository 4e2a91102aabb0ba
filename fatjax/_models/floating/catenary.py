"""The elastic catenary on a flat seabed with friction: Eq. 8 of Piscopo et al. (2022)."""

from collections.abc import Sequence
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._checks import require_not_negative, require_positive
from fatjax._data.decks import Deck
from fatjax._errors import InputError

_COLD_STEPS = 40
_SLACK = 1e-7  # the least horizontal force, over the line's weight


class Line(NamedTuple):
    length: Array
    weight: Array
    stiffness: Array
    friction: Array


def reach(line: Line, h: Array, v: Array) -> tuple[Array, Array]:
    """The fairlead's distance along and above the seabed from the anchor, under these forces."""
    length, w, ea, friction = line
    grounded, at_anchor = jnp.maximum(length - v / w, 0), jnp.maximum(v - w * length, 0)
    top, bottom = jnp.hypot(h, v), jnp.hypot(h, at_anchor)
    stretched = jnp.minimum(grounded, h / jnp.maximum(friction * w, 1e-9))  # friction unloads the rest
    stretch = h * (length - grounded + stretched) - friction * w * stretched**2 / 2
    x = grounded + h / w * jnp.log((v + top) / (at_anchor + bottom)) + stretch / ea
    return x, (v**2 - at_anchor**2) / w * (1 / (top + bottom) + 1 / (2 * ea))


def improved(line: Line, x: Array, z: Array, h: Array, v: Array) -> tuple[Array, Array]:
    """One Newton step in the logarithms of the forces, limited in size. A slack line hangs straight down."""
    (at_x, at_z), linear = jax.linearize(lambda a, b: reach(line, a, b), h, v)
    (xh, zh), (xv, zv) = linear(h, jnp.zeros_like(v)), linear(jnp.zeros_like(h), v)
    dh = jnp.clip(((x - at_x) * zv - (z - at_z) * xv) / (xh * zv - xv * zh), -0.6, 1.0)
    new_h = jnp.maximum(h * (1 + dh), _SLACK * line.weight * line.length)
    return new_h, v * (1 + jnp.clip((z - at_z - zh * (new_h / h - 1)) / zv, -0.6, 2.0))


def misses(line: Line, x: Array, z: Array, h: Array, v: Array) -> Array:
    """How far these forces leave the fairlead from where it is, in m."""
    at_x, at_z = reach(line, h, v)
    return abs(at_z - z) + jnp.where((h < 1e-3 * v) & (at_x > x), 0, abs(at_x - x))


@jax.jit
def solve(line: Line, x: Array, z: Array) -> tuple[Array, Array]:
    """The forces at the fairlead. One last step from the solution carries its implicit derivative."""
    fixed = jax.lax.stop_gradient((line, x, z))
    start = jnp.broadcast_to(fixed[0].weight * fixed[2], jnp.broadcast_shapes(*(each.shape for each in (*line, x, z))))
    found = jax.lax.fori_loop(0, _COLD_STEPS, lambda _, forces: improved(*fixed, *forces), (start, start))
    return improved(line, x, z, *found)


class Mooring(eqx.Module):
    """Uniform lines from anchors on a flat seabed to fairleads on the platform. `read_moordyn` makes one.

    Args:
        anchors, fairleads: in m from the still-water line, a row for each line.
        length: unstretched, in m.
        weight: in water, in N/m.
        stiffness: EA, in N.
        friction: the seabed's coefficient.
    """

    anchors: Float[Array, "line 3"]
    fairleads: Float[Array, "line 3"]
    length: Scalar
    weight: Scalar
    stiffness: Scalar
    friction: Scalar = 1.0

    def __check_init__(self) -> None:
        if (
            np.ndim(self.anchors) != 2
            or np.shape(self.anchors)[1] != 3
            or np.shape(self.anchors) != np.shape(self.fairleads)
        ):
            raise InputError("anchors and fairleads must be arrays with a row of x, y and z for each line.")
        for name in ("length", "weight", "stiffness"):
            require_positive(f"A line's {name}", getattr(self, name))
        require_not_negative("friction", self.friction)
        require_positive("A fairlead's height above its anchor", self.fairleads[:, 2] - self.anchors[:, 2])

    def fairlead_forces(self, position: Float[Array, " dof"] | Sequence[float] = (0.0,) * 6) -> tuple[Array, Array]:
        """Each line's horizontal and vertical force in N. `position` is surge to yaw, in m and rad."""
        line = line_properties(self)
        fairleads = fairleads_at(self, jnp.asarray(position))
        return solve(line, fairleads.span, fairleads.height)

    def force(self, position: Float[Array, " dof"] | Sequence[float]) -> Float[Array, " dof"]:
        """On the platform, from all lines."""
        return total_force(fairleads_at(self, jnp.asarray(position)), *self.fairlead_forces(position))


class Fairleads(NamedTuple):
    """Where the fairleads are, with the platform in one position."""

    arms: Float[Array, "line 3"]
    """From the platform's origin."""
    towards_anchor: Float[Array, "line 2"]
    """A level unit vector."""
    span: Float[Array, " line"]
    """The level distance from the anchor."""
    height: Float[Array, " line"]
    """Above the anchor."""


def line_properties(mooring: Mooring) -> Line:
    properties = (mooring.length, mooring.weight, mooring.stiffness, mooring.friction)
    return Line(*(jnp.asarray(value, float) for value in properties))


def fairleads_at(mooring: Mooring, position: Float[Array, " dof"]) -> Fairleads:
    """`position` is surge to yaw, in m and rad. The platform turns by yaw after pitch after roll."""
    (c1, c2, c3), (s1, s2, s3) = jnp.cos(position[3:]), jnp.sin(position[3:])
    x, y, z = jnp.asarray(mooring.fairleads).T
    y, z = c1 * y - s1 * z, s1 * y + c1 * z
    x, z = c2 * x + s2 * z, c2 * z - s2 * x
    arms = jnp.stack([c3 * x - s3 * y, s3 * x + c3 * y, z], axis=-1)
    away = mooring.anchors - arms - position[:3]
    span = jnp.hypot(away[:, 0], away[:, 1])
    return Fairleads(arms, away[:, :2] / span[:, None], span, -away[:, 2])


def total_force(fairleads: Fairleads, h: Array, v: Array) -> Float[Array, " dof"]:
    """On the platform, from each line's horizontal and vertical force."""
    pulls = jnp.concatenate([h[:, None] * fairleads.towards_anchor, -v[:, None]], axis=-1)
    return jnp.concatenate([pulls, jnp.cross(fairleads.arms, pulls)], axis=-1).sum(axis=0)


class NamedMooring(Mooring):
    """A mooring from a file, with its lines' IDs, and its deck if that gave all that dynamic lines need."""

    names: tuple[str, ...] = eqx.field(static=True, kw_only=True)
    deck: Deck | None = eqx.field(default=None, static=True, kw_only=True)


def line_names(mooring: Mooring) -> tuple[str, ...]:
    if isinstance(mooring, NamedMooring) and len(mooring.names) == len(mooring.anchors):
        return mooring.names
    return tuple(str(number) for number in range(1, len(mooring.anchors) + 1))
