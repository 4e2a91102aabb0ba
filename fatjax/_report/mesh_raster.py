"""Triangles as pixels, with the nearest in front. Matplotlib has no depth buffer, and is slow on many triangles."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

_PIXELS_AT_ONCE = 2**20
_DOT = 2  # pixels from its centre to its side


class Raster(NamedTuple):
    values: Float[np.ndarray, "y x"]
    depth: Float[np.ndarray, "y x"]
    """Towards the viewer."""
    light: Float[np.ndarray, "y x"]
    """1 where the surface faces the viewer, and 0 where it is seen edge on."""
    cells: Int[np.ndarray, "y x"]
    """-1 where there is nothing."""


def _blank(size: int) -> Raster:
    return Raster(*(np.full((size, size), start) for start in (np.nan, -np.inf, 1.0, -1)))


def _paint(raster: Raster, at: Int[np.ndarray, "pixel 2"], pixels: Raster) -> None:
    x, y = at.T
    np.maximum.at(raster.depth, (y, x), pixels.depth)
    in_front = pixels.depth == raster.depth[y, x]
    for layer, own in zip(raster, pixels, strict=True):
        layer[y[in_front], x[in_front]] = own[in_front]


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def rasterised(
    corners: Float[np.ndarray, "triangle 3 3"], values: Float[np.ndarray, "triangle 3"], cells: np.ndarray, size: int
) -> Raster:
    """Each triangle tries the pixels of its bounding box. The corners are in pixels."""
    raster = _blank(size)
    low = np.clip(np.ceil(corners[..., :2].min(axis=1) - 0.5), 0, size).astype(int)
    spans = np.clip(np.floor(corners[..., :2].max(axis=1) + 0.5), 0, size).astype(int) - low
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    drawn = np.flatnonzero((spans > 0).all(axis=1) & (abs(normals[:, 2]) > 1e-9))
    batches = np.cumsum(spans[drawn].prod(axis=1)) // _PIXELS_AT_ONCE
    for some in np.split(drawn, np.flatnonzero(np.diff(batches)) + 1):
        counts = spans[some].prod(axis=1)
        owner = np.repeat(some, counts)
        row, column = np.divmod(
            np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts), spans[owner, 0]
        )
        pixel = low[owner] + np.column_stack([column, row])
        arms = corners[owner, :, :2] - (pixel[:, None, :] + 0.5)
        shares = _cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1)) / normals[owner, 2:]
        inside = (shares >= -1e-9).all(axis=1)
        owner, shares, pixel = owner[inside], shares[inside], pixel[inside]
        light = abs(normals[owner, 2]) / np.linalg.norm(normals[owner], axis=1)
        depth = np.sum(shares * corners[owner, :, 2], axis=1)
        _paint(raster, pixel, Raster(np.sum(shares * values[owner], axis=1), depth, light, cells[owner]))
    return raster


def dots(points: Float[np.ndarray, "place 3"], values: Float[np.ndarray, " place"], size: int) -> Raster:
    """For a mesh with no surface, such as one of beams."""
    raster = _blank(size)
    for shift in np.ndindex(2 * _DOT + 1, 2 * _DOT + 1):
        pixel = np.floor(points[:, :2]).astype(int) + shift - _DOT
        seen = np.flatnonzero(((pixel >= 0) & (pixel < size)).all(axis=1))
        _paint(raster, pixel[seen], Raster(values[seen], points[seen, 2], np.ones(seen.size), seen))
    return raster
