"""How a user's record is counted, and how its spectrum is estimated."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from fatjax._checks import require, require_positive
from fatjax._counting.rainflow import Peaks, Residue
from fatjax._errors import InputError, check_choice, check_option_names

USUAL_SLOPES = (3.0, 4.0, 5.0)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `assess`."""

    split: float | Literal["auto"] = "auto"
    psd: Literal["welch", "thomson"] = "welch"
    segment_s: float | None = None
    residue: Residue = "half"
    peaks: Peaks = "sampled"
    non_gaussian: Literal["hermite", "braccesi", "none"] | None = None
    slopes: Sequence[float] = USUAL_SLOPES
    reference_hz: float = 1.0

    def __post_init__(self) -> None:
        if self.split != "auto":
            require(lambda f: np.isfinite(f) & (f > 0), self.split, "split must be auto or a frequency in Hz")
        check_choice("psd", self.psd, "welch", "thomson")
        check_choice("residue", self.residue, "half", "repeat")
        check_choice("peaks", self.peaks, "sampled", "parabolic")
        if self.non_gaussian is not None:
            check_choice("non_gaussian", self.non_gaussian, "hermite", "braccesi", "none")
        if self.segment_s is not None:
            require_positive("segment_s", self.segment_s)
        require_positive("slopes", self.slopes)
        require_positive("reference_hz", self.reference_hz)
        object.__setattr__(self, "slopes", tuple(np.ravel(self.slopes).tolist()))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "Options":
        """A mistyped keyword is an error that suggests the right one."""
        check_option_names(cls, keywords)
        return cls(**keywords)

    @property
    def first_slope(self) -> float:
        if not self.slopes:
            raise InputError("With no component, slopes must list at least one slope.")
        return float(self.slopes[0])
