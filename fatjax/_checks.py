"""Checks of numerical arguments, with errors that name the value and its place."""

from collections.abc import Callable

import jax
import numpy as np
from numpy.typing import ArrayLike

from fatjax._arrays import Scalar, floats, is_traced, to_numpy
from fatjax._errors import InputError

_INFINITY = np.array(np.inf).view(np.uint64)


def require(holds: Callable[[np.ndarray], ArrayLike], value: object, message: str) -> None:
    """Raise unless `holds(value)` everywhere. Values inside a JAX transformation cannot be checked."""
    if type(value) is np.ndarray or not any(is_traced(leaf) for leaf in jax.tree.leaves(value)):
        values = to_numpy(value)
        try:
            good = np.asarray(holds(values))
        except TypeError:
            raise InputError(f"{message}, got {value!r}.") from None
        if values.size and not good.all():
            place = np.argwhere(~np.broadcast_to(good, values.shape))[0].tolist() if values.ndim else []
            where = f" at index {', '.join(map(str, place))}" if place else ""
            raise InputError(f"{message}, got {values[tuple(place)]}{where}.")


def require_positive(name: str, value: object) -> None:
    require(lambda v: np.isfinite(v) & (v > 0), value, f"{name} must be a positive number")


def require_not_negative(name: str, value: object) -> None:
    # One quick pass: as whole numbers, the floats from 0 up come before infinity, NaN and the negative ones.
    if type(value) is np.ndarray and value.dtype == np.float64 and value.view(np.uint64).max(initial=0) < _INFINITY:
        return
    require(lambda v: np.isfinite(v) & (v >= 0), value, f"{name} must be finite and not negative")


def require_moments(skewness: Scalar | None, kurtosis: Scalar | None) -> tuple[Scalar, Scalar]:
    """A load's, of which one at least is given. With a kurtosis alone the load is symmetric."""
    if kurtosis is None:
        raise InputError("A skewness needs a kurtosis too. A Gaussian load's is 3.")
    skewness = 0.0 if skewness is None else skewness
    require(np.isfinite, skewness, "skewness must be a number")
    require(np.isfinite, kurtosis, "kurtosis must be a number")
    third, fourth = floats(skewness, kurtosis)
    try:
        np.broadcast_shapes(third.shape, fourth.shape)
    except ValueError:
        raise InputError(f"The skewness has the shape {third.shape}, and the kurtosis {fourth.shape}.") from None
    message = "A kurtosis is 3 for a Gaussian load, not 0. Less the squared skewness it must be at least 1"
    require(lambda margin: margin >= 1 - 1e-6, fourth - third**2, message)
    return skewness, kurtosis


def require_count(name: str, value: object, least: int = 1, most: int = 2**31) -> None:
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, got {value!r}.")
