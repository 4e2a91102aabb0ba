"""Newton's method over the ways that a frame can turn, for a whole batch at once."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._multiaxial.tensors import SPINS, stress_rotation, transformed, turned

TILTS, SPIN, ANY_TURN = (0, 1), (2,), (1, 2, 0)
"""The axes about which a frame may turn. A rotating shear has a ridge about x, which is best eliminated last."""

_LONGEST_TURN = 0.5  # rad


class Hill(NamedTuple):
    """A function of the frame, with its derivatives in the angles about the frame's free axes."""

    value: Float[Array, "*batch"]
    slope: Float[Array, "*batch axis"]
    curvature: Float[Array, "*batch axis axis"]


Objective = Callable[[Float[Array, "*batch 3 3"]], Hill]


@functools.cache
def _derivatives(axes: tuple[int, ...]) -> Float[np.ndarray, "36 term 36"]:
    """The linear map from a form to itself and its first and second derivatives in the angles about these axes."""
    rates = (stress_rotation(np.eye(3) + SPINS) - stress_rotation(np.eye(3) - SPINS)) / 2

    def change(form: Array, axis: int) -> Array:
        return rates[axis].T @ form + form @ rates[axis]

    forms = np.eye(36).reshape(36, 6, 6)
    slopes = [change(forms, axis) for axis in axes]
    curvatures = [(change(change(forms, i), j) + change(change(forms, j), i)) / 2 for i in axes for j in axes]
    return np.stack([forms, *slopes, *curvatures], axis=1).reshape(36, -1, 36)


def variance_hill(
    covariance: Float[Array, "*batch 6 6"], form: Float[Array, "6 6"], axes: tuple[int, ...]
) -> Objective:
    """The mean of s' form s, for the stress s in a frame's axes. Its derivatives are linear in the covariance too."""
    xp, free = ar.namespace(covariance), len(axes)
    derivatives = ar.like(_derivatives(axes).transpose(2, 1, 0), covariance)
    table = ar.matmul(derivatives, xp.reshape(ar.like(form, covariance), (36,)))

    def hill(frame: Array) -> Hill:
        local = transformed(covariance, stress_rotation(frame))
        batch = local.shape[:-2]
        terms = xp.reshape(ar.matmul(xp.reshape(local, (-1, 36)), table), (*batch, table.shape[-1]))
        return Hill(terms[..., 0], terms[..., 1 : 1 + free], xp.reshape(terms[..., 1 + free :], (*batch, free, free)))

    return hill


def newton_turn(hill: Hill, axes: tuple[int, ...], reach: Scalar, flat: float) -> Float[Array, "*batch 3"]:
    """Newton's step by elimination. Each pivot is made positive, and large enough to keep its angle within reach.

    So the step always climbs, and follows a ridge as fast as a peak. A curvature below `flat` counts as none.
    """
    xp, free = ar.namespace(hill.slope), range(len(axes))
    slope = [hill.slope[..., i] for i in free]
    stiffness = [[-ar.constant(hill.curvature[..., i, j]) for j in free] for i in free]
    pivots = []
    for i in free:
        pivots.append(xp.abs(stiffness[i][i]) + xp.abs(ar.constant(slope[i])) / reach + flat)
        for j in free[i + 1 :]:
            factor = stiffness[i][j] / pivots[i]
            slope[j] = slope[j] - factor * slope[i]
            stiffness[j] = [stiffness[j][k] - factor * stiffness[i][k] for k in free]
    angles = [xp.zeros_like(hill.value)] * 3
    for i in reversed(free):
        angles[axes[i]] = (slope[i] - sum(stiffness[i][j] * angles[axes[j]] for j in free[i + 1 :])) / pivots[i]
    turn = xp.stack(angles, axis=-1)
    length = xp.sqrt(xp.sum(ar.constant(turn) ** 2, axis=-1)) / reach
    return turn / xp.maximum(length, xp.ones_like(length))[..., None]


def flatness(reference: Array) -> float:
    """The curvature that is lost in rounding, of an objective whose values are near 1."""
    return 1e-7 if reference.dtype == ar.namespace(reference).float64 else 1e-5


def climb(
    objective: Objective, frame: Float[Array, "*batch 3 3"], axes: tuple[int, ...], steps: int
) -> tuple[Float[Array, "*batch 3 3"], Float[Array, "*batch"]]:
    """The frame after so many steps uphill, and its value. A step that would descend is tried again, shorter."""
    xp, flat = ar.namespace(frame), flatness(frame)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        trial, frame, value, turn = state
        hill = objective(trial)
        climbs = hill.value >= value - flat / 10
        frame = xp.where(climbs[..., None, None], trial, frame)
        turn = xp.where(climbs[..., None], newton_turn(hill, axes, _LONGEST_TURN, flat), turn / 3)
        return turned(frame, turn), frame, xp.where(climbs, hill.value, value), turn

    nothing = xp.zeros_like(frame[..., 0])
    _, frame, value, _ = ar.repeated(step, (frame, frame, nothing[..., 0] - np.inf, nothing), steps + 1)
    return frame, value


def following(objective: Objective, summit: Float[Array, "*batch 3 3"], axes: tuple[int, ...]) -> Array:
    """A summit that was found without gradients, with those of its own movement (the implicit function theorem)."""
    hill = objective(summit)
    at_rest = hill._replace(slope=hill.slope - ar.constant(hill.slope))
    return turned(summit, newton_turn(at_rest, axes, _LONGEST_TURN, flatness(summit)))
