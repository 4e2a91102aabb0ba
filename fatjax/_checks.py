"""Checks of numerical arguments, with errors that name the value and its place."""

from collections.abc import Callable

import jax
import numpy as np
from numpy.typing import ArrayLike

from fatjax._arrays import is_traced, to_numpy
from fatjax._errors import InputError


def require(holds: Callable[[np.ndarray], ArrayLike], value: object, message: str) -> None:
    """Raise unless `holds(value)` everywhere. Values inside a JAX transformation cannot be checked."""
    if not any(is_traced(leaf) for leaf in jax.tree.leaves(value)):
        values = to_numpy(value)
        try:
            good = np.broadcast_to(holds(values), values.shape)
        except TypeError:
            raise InputError(f"{message}, got {value!r}.") from None
        if not good.all():
            place = np.argwhere(~good)[0].tolist() if values.ndim else []
            where = f" at index {', '.join(map(str, place))}" if place else ""
            raise InputError(f"{message}, got {values[tuple(place)]}{where}.")


def require_positive(name: str, value: object) -> None:
    require(lambda v: np.isfinite(v) & (v > 0), value, f"{name} must be a positive number")


def require_not_negative(name: str, value: object) -> None:
    require(lambda v: np.isfinite(v) & (v >= 0), value, f"{name} must be finite and not negative")


def require_count(name: str, value: object, least: int = 1, most: int = 2**31) -> None:
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, got {value!r}.")
