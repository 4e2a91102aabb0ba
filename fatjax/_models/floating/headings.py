"""Tables by the waves' heading: their symmetries, their gaps, and what lies between their rows."""

from collections.abc import Sequence
from typing import overload

import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Complex, Float, Inexact, Int

from fatjax._arrays import Array

WIDEST_GAP = 45.0
"""In degrees. Nothing is interpolated across a wider one."""
SAME = 1e-3
_PORT_TO_STARBOARD = np.array([1, -1, 1, -1, 1, -1])
_FORE_TO_AFT = np.array([-1, 1, 1, 1, -1, -1])
_ASYMMETRY = 0.02


@overload
def turned(loads: np.ndarray, degrees: np.ndarray) -> np.ndarray: ...
@overload
def turned(loads: Array, degrees: Array | float) -> Array: ...
def turned(loads: Inexact[Array, "*batch 6"], degrees: Array | float) -> Inexact[Array, "*batch 6"]:
    """Forces and moments, turned anticlockwise about the vertical axis."""
    xp = np if isinstance(loads, np.ndarray) and isinstance(degrees, np.ndarray | float) else jnp
    cos, sin = xp.cos(xp.radians(degrees))[..., None], xp.sin(xp.radians(degrees))[..., None]
    level, across = np.array([1, 1, 0, 1, 1, 0], np.int8), np.array([-1, 1, 0, -1, 1, 0], np.int8)
    return loads * (1 - level + cos * level) + loads[..., np.array([1, 0, 2, 4, 3, 5])] * sin * across


def _circle(headings: Sequence[float]) -> Float[np.ndarray, " edge"]:
    """The headings, and the first again one turn later."""
    if headings[-1] > headings[0] + 360 - SAME:
        return np.array(headings)
    return np.append(headings, headings[0] + 360)


def neighbours(headings: Sequence[float], directions: Array) -> tuple[Array, Array, Array]:
    """The directions within one turn above the first heading, and the heading below and above each."""
    xp = np if isinstance(directions, np.ndarray | float) else jnp
    circle = xp.asarray(_circle(headings))
    within = (directions - headings[0]) % 360 + headings[0]
    above = xp.clip(xp.searchsorted(circle, within, side="right"), 1, len(circle) - 1)
    return within, circle[above - 1], circle[above]


def gap_at(headings: Sequence[float], directions: Array) -> Array:
    """The width of the gap that each direction lies in. It is zero on a heading."""
    within, below, above = neighbours(headings, directions)
    return (above - below) * ((within - below > SAME) & (above - within > SAME))


def spans(headings: Sequence[float], directions: Array) -> Bool[Array, "*batch"]:
    return gap_at(headings, directions) <= WIDEST_GAP + SAME


def along_waves(
    table: Inexact[Array, "frequency heading 6"], headings: Sequence[float], direction: Array
) -> Inexact[Array, "frequency 6"]:
    """Interpolated in axes that turn with the waves, and given in them. This is exact for a body of revolution."""
    circle, count = _circle(headings), len(headings)
    within = (direction - headings[0]) % 360 + headings[0]
    place = jnp.interp(within, jnp.asarray(circle), jnp.arange(circle.size) * 1.0)
    shares = jnp.maximum(1 - abs(place - jnp.arange(count + 1)), 0)
    shares = shares[:count].at[0].add(shares[count])
    return jnp.sum(turned(table, -jnp.asarray(headings)) * shares[:, None], axis=1)


def _is_symmetric(
    signs: np.ndarray, added_mass: Float[np.ndarray, "frequency 6 6"], in_plane: Complex[np.ndarray, "frequency wave 6"]
) -> bool:
    """Neither motion in the plane nor waves along it may load the body out of it."""
    if in_plane.size == 0:
        return False
    masses = np.repeat(abs(np.einsum("wii->wi", added_mass)).reshape(-1, 2, 3).max(axis=(0, 2)), 3)
    loads = np.repeat(abs(in_plane).reshape(-1, 2, 3).max(axis=(0, 2)), 3)
    coupled = abs(added_mass) * (np.outer(signs, signs) < 0) > _ASYMMETRY * np.sqrt(np.outer(masses, masses))
    return not coupled.any() and not (abs(in_plane) * (signs < 0) > _ASYMMETRY * loads).any()


def symmetries(
    headings: Float[np.ndarray, " heading"],
    added_mass: Float[np.ndarray, "frequency 6 6"],
    excitation: Complex[np.ndarray, "frequency heading 6"],
) -> tuple[bool, bool]:
    """Whether the coefficients show the body to be the same to port and starboard, and fore and aft."""
    from_x = abs((headings + 90) % 180 - 90)
    return (
        _is_symmetric(_PORT_TO_STARBOARD, added_mass, excitation[:, from_x < SAME]),
        _is_symmetric(_FORE_TO_AFT, added_mass, excitation[:, from_x > 90 - SAME]),
    )


def mirrored(
    headings: Float[np.ndarray, " heading"], symmetric: tuple[bool, bool]
) -> tuple[Float[np.ndarray, " all"], Int[np.ndarray, " all"], Int[np.ndarray, "all 6"]]:
    """Headings on one side of a plane of symmetry, with their images: each one's row in the table, and its signs."""
    rows, signs = np.arange(headings.size), np.ones((headings.size, 6), int)
    planes = ((90.0, _FORE_TO_AFT, symmetric[1]), (0.0, _PORT_TO_STARBOARD, symmetric[0]))
    for plane, flips, is_symmetric in planes:
        side = np.sin(np.radians(headings - plane)).round(5)
        if not is_symmetric or not side.any() or side.min() * side.max() < 0:
            continue
        both = (np.append(headings, 2 * plane - headings).round(6) + 180) % 360 - 180
        headings, kept = np.unique(both.round(6), return_index=True)
        if headings[0] == -180:
            headings, kept = np.append(headings, 180), np.append(kept, kept[0])
        rows, signs = np.tile(rows, 2)[kept], np.vstack([signs, signs * flips])[kept]
    return headings, rows, signs
