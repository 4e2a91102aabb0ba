"""The search for the frame of most damage, where the damage is counted and so has no formula for its derivatives."""

import itertools
from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._multiaxial import grids
from fatjax._multiaxial.ascent import Hill, flatness, newton_turn
from fatjax._multiaxial.tensors import turned

_STARTS, _FINALISTS, _ROUNDS = 12, 3, 2
_APART = 1.4  # spacings
_SHRINKING = 0.6


def _stencil(axes: tuple[int, ...]) -> Float[np.ndarray, "point 3"]:
    """A step forward about each axis, a step back, and one forward about each pair."""
    single = np.eye(3)[list(axes)]
    return np.array([*single, *-single, *(first + second for first, second in itertools.combinations(single, 2))])


def _differences(centre: Array, around: Float[Array, "*batch point"], axes: tuple[int, ...], step: Array) -> Hill:
    """The parabola through the stencil's damages, as shares of the centre's."""
    xp, turns = ar.namespace(around), _stencil(axes)[:, list(axes)]
    free = len(axes)
    terms = np.concatenate([turns, (turns[:, :, None] * turns[:, None, :]).reshape(len(turns), -1) / 2], axis=-1)
    fit = ar.matmul(ar.divide(around - centre[..., None], centre[..., None]), ar.like(np.linalg.pinv(terms).T, around))
    return Hill(centre, fit[..., :free] / step, xp.reshape(fit[..., free:], (*centre.shape, free, free)) / step**2)


def _refined(
    damage_on: Callable[[Array], Array], frames: Float[Array, "*batch start 3 3"], axes: tuple[int, ...], step: float
) -> tuple[Array, Float[Array, "*batch start"]]:
    """The frames and their damages after Newton's method by differences, which keeps the best that it has met."""
    xp, stencil = ar.namespace(frames), ar.like(_stencil(axes), frames)

    def one_round(state: tuple[Array, ...]) -> tuple[Array, ...]:
        frames, damage, step = state
        near = turned(frames[..., None, :, :], step * stencil)
        around = xp.reshape(damage_on(xp.reshape(near, (*frames.shape[:-3], -1, 3, 3))), near.shape[:-2])
        leap = turned(frames, newton_turn(_differences(damage, around, axes, step), axes, 8 * step, flatness(frames)))
        tried = xp.concat([frames[..., None, :, :], leap[..., None, :, :], near], axis=-3)
        damages = xp.concat([damage[..., None], damage_on(leap)[..., None], around], axis=-1)
        return grids.best_of(tried, damages), xp.max(damages, axis=-1), step * _SHRINKING

    frames, damage, _ = ar.repeated(one_round, (frames, damage_on(frames), ar.like(step, frames)), _ROUNDS)
    return frames, damage


def worst_frame(
    damage_on: Callable[[Array], Array], grid: grids.Grid, axes: tuple[int, ...], spacing: float, reference: Array
) -> Float[Array, "*batch 3 3"]:
    """The frame of most damage, in the library and precision of `reference`.

    A short record's peaks can lie close together, so many neighbouring starts climb before any is dropped.
    """
    xp = ar.namespace(reference)
    starts = grids.starts(grid, damage_on(ar.like(grid.frames, reference)), _STARTS, _APART * spacing)
    frames, damage = _refined(damage_on, starts, axes, spacing / 3)
    best = xp.argsort(-damage, axis=-1)[..., :_FINALISTS, None, None]
    finalists = xp.take_along_axis(frames, xp.broadcast_to(best, (*best.shape[:-2], 3, 3)), axis=-3)
    return grids.best_of(*_refined(damage_on, finalists, axes, spacing / 3 * _SHRINKING**_ROUNDS))
