"""A moored body's offset along the waves: a mean, and a slow resonance about it."""

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._errors import InputError
from fatjax._findings import Code, Finding

_REACH = (0.1, 4.0)  # of the slow part, in multiples of its natural frequency


class Drift(eqx.Module):
    """In m. None is a term that nobody gave, which counts as zero."""

    offset: Scalar | None
    offset_per_hs2: Scalar | None
    low_std_per_hs2: Scalar | None
    low_period: float | None = eqx.field(static=True)
    low_damping: Scalar

    def __check_init__(self) -> None:
        for name in ("offset", "offset_per_hs2"):
            if getattr(self, name) is not None:
                require(np.isfinite, getattr(self, name), f"{name} must be a number")
        require(lambda damping: (damping >= 0.02) & (damping < 10), self.low_damping, "low_damping must be 0.02 to 10")
        if self.low_std_per_hs2 is not None:
            require_not_negative("low_std_per_hs2", self.low_std_per_hs2)
        if self.low_period is not None:
            require_positive("low_period", self.low_period)
            if self.low_std_per_hs2 is None:
                raise InputError("The slow drift needs both low_std_per_hs2 and low_period.")
        elif self.low_std_per_hs2 is not None:
            require(lambda std: std == 0, self.low_std_per_hs2, "Without low_period, low_std_per_hs2 must be 0")

    def mean(self, hs: Scalar) -> Scalar:
        return _or_zero(self.offset) + _or_zero(self.offset_per_hs2) * hs**2

    def std(self, hs: Scalar) -> Scalar:
        return _or_zero(self.low_std_per_hs2) * hs**2

    def shares(self, frequency: Float[np.ndarray, " harmonic"]) -> Float[Array, " harmonic"]:
        """Of the slow variance, for evenly spaced frequencies."""
        ratio = frequency * (self.low_period or 0.0)
        shape = ((ratio >= _REACH[0]) & (ratio <= _REACH[1])) / (
            (1 - ratio**2) ** 2 + (2 * self.low_damping * ratio) ** 2
        )
        return ar.divide(shape, shape.sum())


def _or_zero(term: Scalar | None) -> Scalar:
    return 0.0 if term is None else term


def drift_findings(drift: Drift) -> list[Finding]:
    lacks_mean = drift.offset is None and drift.offset_per_hs2 is None
    missing = {}
    if lacks_mean:
        missing["mean offset"] = "model.offset or model.offset_per_hs2"
    if drift.low_std_per_hs2 is None:
        missing["slow drift"] = "model.low_std_per_hs2 with model.low_period"
    if not missing:
        return []
    what = f"The body has no {' and no '.join(missing)}. Drift tightens the lines, and so adds to the waves' damage."
    cure = f"Give {', and '.join(missing.values())}; 0 if there is none."
    return [Finding(Code.NO_SLOW_DRIFT, "serious" if lacks_mean else "caution", what, cure)]
