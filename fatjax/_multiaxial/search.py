"""The planes that spectral criteria choose, from the stress's covariance (or another moment) and its second moment.

Each search takes the best few frames of a grid, climbs from all of them, and keeps the highest. Where planes tie, a
trace of a second quantity decides, so that the choice does not depend on the axes. The last steps leave it out again.
"""

import math
from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._multiaxial import grids
from fatjax._multiaxial.ascent import ANY_TURN, SPIN, TILTS, Hill, Objective, climb, following, variance_hill
from fatjax._multiaxial.tensors import ENTRIES, XZ, YZ, ZZ, outer, stress_rotation, transformed

Moments = Float[Array, "place 2 6 6"]
Frames = Float[Array, "place 3 3"]

_SPACING, _APART = math.radians(12), math.radians(25)
_SPIN_SPACING, _SPIN_STEPS = math.radians(1), 3
_STARTS, _STARTS_ON_RIDGES, _STARTS_FOR_PEAK = 5, 12, 3
_FIRST_STEPS, _MORE_STEPS, _LAST_STEPS = 4, 5, 2
_TRACE_OF = 1e-3
_EULER = 0.5772156649
_NORMAL, _SHEAR = np.outer(ZZ, ZZ), np.outer(2 * YZ, 2 * YZ)


def sizes(moments: Float[Array, "*batch 6 6"]) -> Float[Array, "*batch"]:
    """The moment summed over the tensor's nine entries, which is the same in any axes."""
    return ar.namespace(moments).sum(moments * ar.like(np.diag(ENTRIES), moments), axis=(-2, -1))


def scaled(moments: Moments) -> Moments:
    """Each of size 1. No plane depends on their sizes, so the factor needs no gradient."""
    return moments * ar.divide(1.0, ar.constant(sizes(moments)))[..., None, None]


def favouring_fast(moments: Moments) -> Float[Array, "place 6 6"]:
    """The covariance, by which of two equal variances the one with more cycles is a little larger."""
    return moments[:, 0, ...] + _TRACE_OF * moments[:, 1, ...]


def _on_grid(covariance: Float[Array, "place 6 6"], form: Float[Array, "6 6"], grid: grids.Grid) -> Array:
    xp = ar.namespace(covariance)
    forms = ar.like(transformed(form, ar.like(stress_rotation(grid.frames).mT, form)), covariance)
    return ar.matmul(xp.reshape(covariance, (-1, 36)), xp.reshape(forms, (-1, 36)).mT)


def _highest(objective: Objective, frames: Array, axes: tuple[int, ...]) -> Float[Array, "place 1 3 3"]:
    """The summit of the start that is highest after a few steps."""
    best = grids.best_of(*climb(objective, frames, axes, _FIRST_STEPS))
    return climb(objective, best[:, None, ...], axes, _MORE_STEPS)[0]


def _found(search: Callable[[Array], Array], given: Array) -> Frames:
    return search(ar.constant(given))[:, 0, ...]


def _most_variance(moments: Moments, form: np.ndarray, grid: grids.Grid, axes: tuple[int, ...]) -> Frames:
    def search(some: Moments) -> Array:
        covariance = favouring_fast(some)
        frames = grids.starts(grid, _on_grid(covariance, form, grid), _STARTS, _APART)
        best = _highest(variance_hill(covariance[:, None, ...], form, axes), frames, axes)
        return climb(variance_hill(some[:, :1, ...], form, axes), best, axes, _LAST_STEPS)[0]

    return following(variance_hill(moments[:, 0, ...], form, axes), _found(search, moments), axes)


def most_normal_stress(moments: Moments) -> Frames:
    return _most_variance(scaled(moments), _NORMAL, grids.normal_grid(_SPACING), TILTS)


def most_shear(moments: Moments) -> Frames:
    return _most_variance(scaled(moments), _SHEAR, grids.shear_grid(_SPACING), ANY_TURN)


def most_shear_deciding(moments: Moments, deciding: Float[Array, "6 6"]) -> Frames:
    """Of planes with equal shear, such as those of a shear that rotates, the one where a form is largest."""
    moments, grid = scaled(moments), grids.shear_grid(_SPACING)
    form = ar.like(_SHEAR, moments) + _TRACE_OF * ar.constant(deciding)

    def search(some: Moments) -> Array:
        covariance = favouring_fast(some)
        objective = variance_hill(covariance[:, None, ...], form, ANY_TURN)
        of_conjugates = variance_hill(covariance[:, None, None, ...], form, ())
        frames = grids.starts(grid, _on_grid(covariance, _SHEAR, grid), _STARTS_ON_RIDGES, _APART)
        conjugates = ar.matmul(ar.like(grids.CONJUGATES, some), frames[:, :, None, ...])
        best = _highest(objective, grids.best_of(conjugates, of_conjugates(conjugates).value), ANY_TURN)
        return climb(variance_hill(some[:, :1, ...], _SHEAR, ANY_TURN), best, ANY_TURN, _LAST_STEPS)[0]

    return following(variance_hill(moments[:, 0, ...], _SHEAR, ANY_TURN), _found(search, moments), ANY_TURN)


def _peak_factor(variance: Array, second_moment: Array) -> tuple[Array, Array, Array]:
    """Davenport's factor squared, and its two derivatives in the logarithm of the ratio of the moments.

    The second moment is in crossings squared. Below 1.33 crossings the formula would rise again, so it stays level.
    """
    xp, least = ar.namespace(variance), ar.like(np.exp(_EULER), variance)
    ratio = ar.divide(second_moment, variance + xp.finfo(variance.dtype).eps)
    log = xp.log(xp.maximum(ratio, least))
    bend = xp.where(ratio > least, 2 * _EULER**2 / log**3, xp.zeros_like(log))
    return log + 2 * _EULER + _EULER**2 / log, 1 - _EULER**2 / log**2, bend


def _peak_hill(moments: Float[Array, "*batch 2 6 6"]) -> Objective:
    """The square of the expected largest normal stress."""
    both = variance_hill(moments, _NORMAL, TILTS)

    def hill(frame: Array) -> Hill:
        value, slope, curvature = both(frame[..., None, :, :])
        factor, rise, bend = _peak_factor(value[..., 0], value[..., 1])
        shares = ar.stack([factor - rise, rise * ar.divide(value[..., 0], value[..., 1])])
        xp, relative = ar.namespace(value), ar.divide(slope, value[..., None])
        of_ratio = outer(relative[..., 1, :] - relative[..., 0, :]) * (value[..., 0] * (bend - rise))[..., None, None]
        return Hill(
            value[..., 0] * factor,
            xp.sum(shares[..., None] * slope, axis=-2),
            xp.sum(shares[..., None, None] * curvature, axis=-3) + of_ratio,
        )

    return hill


def largest_peak(moments: Moments, crossings: Scalar, deciding: Float[Array, "6 6"]) -> Frames:
    """z is the direction of the largest expected normal stress, and y that of most shear on its plane.

    Args:
        crossings: how many the whole tensor makes while the peak is awaited.
        deciding: the form, in the frame's axes, that y makes largest where the plane has no shear, as under any
            proportional load.
    """
    xp, grid, spins = ar.namespace(moments), grids.normal_grid(_SPACING), grids.spin_grid(_SPIN_SPACING)
    moments = moments * ar.divide(1.0, sizes(moments))[..., None, None]
    counted = moments * ar.stack([xp.ones_like(moments[:, 0, 0, 0]), crossings**2])[..., None, None]
    no_shear = 1e-8 if moments.dtype == xp.float64 else 1e-4  # as a share of the variance
    form = ar.like(np.outer(YZ, YZ), moments) + no_shear * deciding

    def search_normal(some: Moments) -> Array:
        variance, second_moment = (_on_grid(some[:, order, ...], _NORMAL, grid) for order in (0, 1))
        frames = grids.starts(grid, variance * _peak_factor(variance, second_moment)[0], _STARTS_FOR_PEAK, _APART)
        return grids.best_of(*climb(_peak_hill(some[:, None, ...]), frames, TILTS, _MORE_STEPS))[:, None, ...]

    frame = following(_peak_hill(counted), _found(search_normal, counted), TILTS)
    local = transformed(favouring_fast(moments), stress_rotation(frame))
    # The shear may be a tiny part of the stress, so it sets the scale.
    local = local / (ar.constant(local[:, 4:5, 4:5] + local[:, 5:, 5:]) + no_shear)

    def search_spin(some: Array) -> Array:
        frames = grids.starts(spins, _on_grid(some, ar.constant(form), spins), 1, _APART)
        return climb(variance_hill(some[:, None, ...], ar.constant(form), SPIN), frames, SPIN, _SPIN_STEPS)[0]

    return ar.matmul(following(variance_hill(local, form, SPIN), _found(search_spin, local), SPIN), frame)


def most_shear_form(local: Float[Array, "*batch 6 6"]) -> Float[Array, "*batch 6 6"]:
    """The form that gives the shear on the plane z, along the direction in which this covariance has most."""
    along_x, along_y, both = np.outer(XZ, XZ), np.outer(YZ, YZ), np.outer(XZ, YZ) + np.outer(YZ, XZ)
    difference, product = local[..., 4:5, 4:5] - local[..., 5:, 5:], 2 * local[..., 4:5, 5:]
    xp, size = ar.namespace(local), ar.sqrt(difference**2 + product**2)
    cos, sin = xp.where(size > 0, ar.divide(difference, size), xp.ones_like(size)), ar.divide(product, size)
    return ((1 + cos) * ar.like(along_x, local) + (1 - cos) * ar.like(along_y, local) + sin * ar.like(both, local)) / 2
