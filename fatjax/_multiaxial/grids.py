"""Even grids of planes, and the choice of those from which a search starts."""

import functools
import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._multiaxial.tensors import ENTRIES, YZ, ZZ, stress_rotation

CONJUGATES = np.array(
    [
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        [[-1, 0, 0], [0, -1, 0], [0, 0, 1]],
        [[-1, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    ],
    float,
)
"""The turns of a frame that keep the size of its shear: either sense, on the plane and on its conjugate."""

_CANDIDATES_A_SPACING = 3


class Grid(NamedTuple):
    """Frames, with unit vectors whose dot product tells how alike two are. Unless `signed`, opposites are alike."""

    frames: Float[np.ndarray, "plane 3 3"]
    vectors: Float[np.ndarray, "plane 6"]
    signed: bool = False


def _hemisphere(spacing: float) -> Float[np.ndarray, "plane 3 3"]:
    """Frames whose normals follow Fibonacci's spiral."""
    count = round(2 * np.pi / spacing**2)
    height, azimuth = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    normal = np.stack([radius * np.cos(azimuth), radius * np.sin(azimuth), height], axis=-1)
    level = np.stack([-np.sin(azimuth), np.cos(azimuth), np.zeros(count)], axis=-1)
    return np.stack([np.cross(level, normal), level, normal], axis=-2)


def _spins(count: int) -> Float[np.ndarray, "count 3 3"]:
    """Even turns about the normal, over half a circle."""
    angle = np.pi * np.arange(count) / count
    cos, sin, zero = np.cos(angle), np.sin(angle), np.zeros(count)
    return np.moveaxis(np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]]), -1, 0)


def _unit_tensors(frames: np.ndarray, component: np.ndarray) -> Float[np.ndarray, "plane 6"]:
    """Vectors whose dot product tells how alike a component is in two frames."""
    vectors = component @ stress_rotation(frames) / np.sqrt(ENTRIES)
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _spread(frames: np.ndarray, component: np.ndarray, reach: float) -> Float[np.ndarray, "plane 3 3"]:
    """Take the frame least like those taken, until each has one within `reach`. The first is the given axes."""
    frames = np.concatenate([np.eye(3)[None], frames])
    vectors = _unit_tensors(frames, component)
    taken, likeness = [], np.zeros(len(frames))
    while likeness.min() < np.cos(reach):
        taken.append(likeness.argmin())
        likeness = np.maximum(likeness, abs(vectors @ vectors[taken[-1]]))
    return frames[taken]


@functools.cache
def _shear_frames(spacing: float) -> Float[np.ndarray, "plane 3 3"]:
    """Planes and directions in them, about `spacing` radians apart, with one of each four conjugates."""
    turns = _spins(round(_CANDIDATES_A_SPACING * np.pi / spacing))
    return _spread((turns[:, None] @ _hemisphere(spacing / 2)).reshape(-1, 3, 3), YZ, spacing)


@functools.cache
def normal_grid(spacing: float) -> Grid:
    """Planes about `spacing` radians apart."""
    frames = _spread(_hemisphere(spacing / _CANDIDATES_A_SPACING), ZZ, spacing)
    return Grid(frames, _unit_tensors(frames, ZZ))


@functools.cache
def shear_grid(spacing: float, conjugates: int = 1) -> Grid:
    """With 1 of each plane's conjugates, with 2 for both senses of its shear, or with all 4."""
    frames = (CONJUGATES[:conjugates, None] @ _shear_frames(spacing)).reshape(-1, 3, 3)
    return Grid(frames, _unit_tensors(frames, 2 * YZ + ZZ if conjugates == 4 else YZ), signed=conjugates > 1)


@functools.cache
def spin_grid(spacing: float) -> Grid:
    """Directions in one plane."""
    frames = _spins(round(np.pi / spacing))
    return Grid(frames, _unit_tensors(frames, YZ))


def starts(
    grid: Grid, values: Float[Array, "*batch plane"], count: int, apart: float
) -> Float[Array, "*batch count 3 3"]:
    """The frames of largest value whose vectors are all over `apart` radians from each other."""
    xp, batch = ar.namespace(values), values.shape[:-1]
    values = xp.reshape(values, (-1, values.shape[-1]))
    frames, vectors, chosen = ar.like(grid.frames, values), ar.like(grid.vectors, values), []
    for _ in range(count):
        best = xp.argmax(values, axis=-1)
        chosen.append(xp.take(frames, best, axis=0))
        likeness = ar.matmul(xp.take(vectors, best, axis=0), vectors.mT)
        is_near = (likeness if grid.signed else xp.abs(likeness)) > math.cos(apart)
        values = xp.where(is_near, ar.like(-np.inf, values), values)
    return xp.reshape(xp.stack(chosen, axis=1), (*batch, count, 3, 3))


def best_of(matrices: Float[Array, "*batch choice m n"], values: Float[Array, "*batch choice"]) -> Array:
    """The matrix of largest value, of shape (*batch, m, n)."""
    xp = ar.namespace(matrices, values)
    is_best = xp.argmax(values, axis=-1)[..., None] == xp.arange(values.shape[-1])
    return xp.sum(matrices * xp.astype(is_best, matrices.dtype)[..., None, None], axis=-3)
