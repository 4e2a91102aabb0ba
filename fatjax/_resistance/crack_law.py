"""Laws of crack growth."""

from collections.abc import Sequence
from typing import Literal

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._errors import InputError, check_choice

_ROOT_MM_PER_M = 1000**0.5
# Coefficients, exponents and threshold; then the coefficients of variation of the stages and of the threshold.
_PRESETS = {
    "air": ((4.80e-18, 5.86e-13), (5.10, 2.88), 140.0, (1.70, 0.60), 0.4),
    "air_low_ratio": ((1.21e-26, 3.98e-13), (8.16, 2.88), 140.0, (1.70, 0.60), 0.4),
    "free_corrosion": ((5.37e-14, 5.67e-7), (3.42, 1.11), 0.0, (1.10, 0.16), 0.0),
    "air_simplified": ((5.21e-13,), (3.0,), 63.0, (0.0,), 0.0),
}


class CrackLaw(eqx.Module):
    """Paris' law, da/dN = A dK^m, in one or two stages. The slower stage governs.

    Args:
        coefficients, exponents: A and m of each stage, the steeper first.
        units: `"mm"` for mm a cycle with dK in N/mm^1.5, or `"m"` for m a cycle with dK in MPa m^0.5.
            The fields are kept in the former.
        threshold: the dK below which nothing grows.
        walker: Walker's exponent. dK is divided by (1 - R)^(1 - walker), with R the stress ratio.
        scatter, threshold_scatter: lognormal coefficients of variation about the values given, for reliability.
    """

    coefficients: tuple[Scalar, ...]
    exponents: tuple[float, ...] = eqx.field(static=True)
    threshold: Scalar
    walker: float | None = eqx.field(static=True)
    scatter: tuple[float, ...] = eqx.field(static=True)
    threshold_scatter: float = eqx.field(static=True)

    def __init__(
        self,
        coefficients: float | Sequence[float] | Array,
        exponents: float | Sequence[float] | Array,
        *,
        units: Literal["mm", "m"],
        threshold: Scalar = 0.0,
        walker: float | None = None,
        scatter: float | Sequence[float] | Array = 0.0,
        threshold_scatter: float = 0.0,
    ) -> None:
        check_choice("value of units", units, "mm", "m")
        require_positive("A coefficient of crack growth", coefficients)
        require_positive("An exponent of crack growth", exponents)
        for name, value in (("threshold", threshold), ("scatter", scatter), ("threshold_scatter", threshold_scatter)):
            require_not_negative(name, value)
        if walker is not None:
            require(lambda g: (g > 0) & (g <= 1), walker, "Walker's exponent must be above 0, at most 1")
        sizes, self.exponents = np.ravel(coefficients).tolist(), tuple(np.ravel(exponents).astype(float).tolist())
        if (
            len(sizes) != len(self.exponents)
            or len(sizes) not in (1, 2)
            or np.any(np.diff(self.exponents) >= 0)
            or np.size(scatter) > len(sizes)
        ):
            raise InputError("A crack law has one stage, or two with the steeper first, each with its own coefficient.")
        scale = 1.0 if units == "mm" else _ROOT_MM_PER_M
        self.coefficients = tuple(size * scale ** (2 - m) for size, m in zip(sizes, self.exponents, strict=True))
        self.threshold, self.walker, self.threshold_scatter = threshold * scale, walker, threshold_scatter
        self.scatter = tuple(np.broadcast_to(scatter, len(sizes)).tolist())

    @classmethod
    def preset(cls, name: str, *, walker: float | None = None) -> "CrackLaw":
        """For steel: `air` and `free_corrosion` (means at R >= 0.5), `air_low_ratio` or `air_simplified`."""
        check_choice("crack law", name, *_PRESETS)
        sizes, exponents, threshold, scatter, other = _PRESETS[name]
        return cls(
            sizes, exponents, units="mm", threshold=threshold, walker=walker, scatter=scatter, threshold_scatter=other
        )

    def growth(self, intensity_range: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        """In mm a cycle, at a dK in N/mm^1.5 and a stress ratio of zero."""
        (k,) = ar.floats(intensity_range)
        stages = ar.stack([size * ar.power(k, m) for size, m in zip(self.coefficients, self.exponents, strict=True)])
        return ar.namespace(k).min(stages, axis=-1) * ar.like(k >= self.threshold, k)
