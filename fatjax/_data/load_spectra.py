"""Several loads that are known by their cross-spectra alone."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from fatjax._checks import require, require_positive
from fatjax._errors import InputError
from fatjax._spectra.cross import CrossPSD


@dataclasses.dataclass(frozen=True)
class LoadSpectra:
    """The cross-spectra of loads that act together.

    Args:
        cross: one-sided and per Hz, of shape (load, load, frequency).
        channels: the loads' names.
        units: each load's, or None for a modal coordinate.
        means: each load's mean by its name, for a component that depends on the mean.
        duration_s: what it counts for among others that have no weights.
        file: names it in results.
        notes: what was assumed on reading it, each a `Finding` or plain text.
    """

    cross: CrossPSD
    channels: Sequence[str]
    units: Sequence[str | None]
    _: dataclasses.KW_ONLY
    means: Mapping[str, float] | None = None
    duration_s: float = 3600.0
    file: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.cross, CrossPSD):
            raise InputError(f"Expected a CrossPSD(frequency, density), got {type(self.cross).__name__}.")
        shape, count = tuple(self.cross.density.shape), len(self.channels)
        if shape[:-1] != (count, count) or len(self.units) != count:
            raise InputError(f"Cross-spectra of shape {shape} do not fit {count} channels and {len(self.units)} units.")
        require_positive("duration_s", self.duration_s)
        if self.means is not None:
            if not isinstance(self.means, Mapping):
                raise InputError("means takes each load's mean by its name, as in 'means={Fx:120,My:0}'.")
            require(np.isfinite, list(self.means.values()), "means must be numbers")
