"""How a mesh is assessed."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Literal

from fatjax._checks import require_positive
from fatjax._counting.rainflow import Peaks, Residue
from fatjax._errors import InputError, check_choice, check_optional_choices
from fatjax._methods import registry
from fatjax._methods.base import Method
from fatjax._methods.registry import MethodLike
from fatjax._multiaxial import criteria
from fatjax._multiaxial.histories import HISTORY_NAMES
from fatjax._multiaxial.kinds import Criterion
from fatjax._studies.assess.options import Options

ON_A_PLANE = ("critical_plane", "max_normal")


@dataclasses.dataclass(frozen=True, kw_only=True)
class MeshOptions:
    """The options of `assess_mesh`."""

    criterion: str = "critical_plane"
    constants: Mapping[str, float] | None = None
    method: MethodLike | None = None
    split: float | Literal["auto"] = "auto"
    segment_s: float | None = None
    residue: Residue = "half"
    peaks: Peaks = "sampled"
    exclude: int | Sequence[int] = ()
    missing: Literal["skip"] | None = None
    design_life_years: float | None = None

    def __post_init__(self) -> None:
        Options(split=self.split, segment_s=self.segment_s, residue=self.residue, peaks=self.peaks)
        check_optional_choices(self, missing=("skip",))
        check_choice("criterion", self.criterion, *dict.fromkeys([*ON_A_PLANE, *HISTORY_NAMES, *criteria.NAMES]))
        if self.constants is not None and not isinstance(self.constants, Mapping):
            raise InputError("constants takes a criterion's by name, as in 'constants={poisson_ratio:0.3}'.")
        if self.constants and self.criterion in (*ON_A_PLANE, *HISTORY_NAMES):
            raise InputError(f"criterion={self.criterion} has no constants. Drop them.")
        if self.design_life_years is not None:
            require_positive("design_life_years", self.design_life_years)

    def spectral_criterion(self, slope: float) -> Criterion:
        """With the curve's slope, `max_shear` does not overlook a smaller but faster stress."""
        usual = {"slope": slope} if self.criterion == "max_shear" else {}
        return criteria.criterion_named(self.criterion, **{**usual, **(self.constants or {})})

    def spectral_method(self, has_histories: bool) -> Method | None:
        """None for rainflow."""
        counts = has_histories if self.method is None else str(self.method).casefold() in ("rfc", "rainflow")
        if counts and not has_histories:
            raise InputError("Spectra have no cycles to count. Give a spectral method, such as method=TB, or drop it.")
        if counts and self.criterion not in (*ON_A_PLANE, *HISTORY_NAMES):
            raise InputError(
                f"criterion={self.criterion} is for spectra. Give a spectral method too, such as method=TB, or count "
                f"by {', '.join((*ON_A_PLANE, *HISTORY_NAMES))}."
            )
        if not counts and self.criterion in HISTORY_NAMES:
            raise InputError(f"criterion={self.criterion} is for rainflow of histories. With spectra, try von_mises.")
        return None if counts else registry.get(self.method or "learned")
