"""Linear interpolation on even grids, which needs no search. Beyond a grid its end values hold."""

from types import ModuleType
from typing import Any, Self

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

_POINTS = 512


def locate(value: Any, first: float, spacing: float, count: int, xp: ModuleType) -> tuple[Any, Any]:
    """The cell of the grid that holds the value, and how far through it the value is."""
    place = xp.clip((value - first) * (1 / spacing), 0, count - 1)
    cell = xp.minimum(xp.floor(place), count - 2)
    return cell.astype(np.int32), place - cell


def entries(values: Any, index: Any, like: Any, xp: ModuleType) -> Any:
    return xp.take(xp.asarray(values, like.dtype), index, mode="clip")


class Curve(eqx.Module):
    """A function of one variable. `xp` is NumPy or JAX's NumPy."""

    first: float
    spacing: float
    values: Float[np.ndarray, " point"]

    @classmethod
    def through(cls, x: Float[np.ndarray, " given"], y: Float[np.ndarray, " given"]) -> Self:
        """The broken line through points whose x rises."""
        if np.ptp(y) == 0:
            return cls.constant(float(y[0]))
        grid = np.linspace(x[0], x[-1], _POINTS)
        return cls(float(grid[0]), float(grid[1] - grid[0]), np.interp(grid, x, y))

    @classmethod
    def constant(cls, value: float) -> Self:
        return cls(0.0, 1.0, np.array([value]))

    def __call__(self, x: Any, xp: ModuleType = jnp) -> Any:
        if len(self.values) == 1:
            return xp.full_like(x, self.values[0])
        cell, share = locate(x, self.first, self.spacing, len(self.values), xp)
        below = entries(self.values, cell, x, xp)
        return below + share * (entries(self.values, cell + 1, x, xp) - below)
