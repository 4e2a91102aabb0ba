"""What the study of a deck's lines takes besides the deck, the motions and the components."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from fatjax._checks import require, require_count, require_positive
from fatjax._errors import InputError, check_choice
from fatjax._models.lines.spots import CableFactors
from fatjax._studies.assess.options import USUAL_SLOPES

_FASTEST_CURRENT = 10.0  # m/s


@dataclasses.dataclass(frozen=True, kw_only=True)
class LineOptions:
    """The options of `assess_lines`."""

    start_s: float | None = None
    wave_direction: float | None = None
    current: ArrayLike | None = None
    current_direction: float | None = None
    cables: Mapping[str, CableFactors] = dataclasses.field(default_factory=dict)
    angles: int = 8
    mesh: Literal["auto", "deck"] = "auto"
    tolerance: float = 0.02
    slopes: Sequence[float] = USUAL_SLOPES
    design_life_years: float | None = None

    def __post_init__(self) -> None:
        for name in ("start_s", "wave_direction", "current_direction"):
            if getattr(self, name) is not None:
                require(np.isfinite, getattr(self, name), f"{name} must be a number")
        if self.current_profile is None and self.current_direction is not None:
            raise InputError("current_direction goes with current=.")
        if not isinstance(self.cables, Mapping) or not all(isinstance(f, CableFactors) for f in self.cables.values()):
            raise InputError("cables takes a dict of fatjax.lines.CableFactors, by the name of the line type.")
        require_count("angles", self.angles, 2, 72)
        check_choice("mesh", self.mesh, "auto", "deck")
        require(lambda share: (share > 0) & (share < 1), self.tolerance, "tolerance is a fraction, such as 0.02")
        require_positive("slopes", self.slopes)
        object.__setattr__(self, "slopes", tuple(np.ravel(self.slopes).tolist()))
        if self.design_life_years is not None:
            require_positive("design_life_years", self.design_life_years)

    @property
    def current_profile(self) -> Float[np.ndarray, "level 2"] | None:
        """Rows of a depth below the surface and a speed."""
        if self.current is None:
            return None
        form = "current takes a speed in m/s, or rows of depth and speed such as [[0,1.0],[50,0.2]]"
        try:
            rows = np.asarray(self.current, float)
        except (TypeError, ValueError):
            raise InputError(f"{form}; got {self.current!r}.") from None
        if rows.ndim == 0:
            rows = np.array([[0.0, rows]])
        if rows.ndim != 2 or rows.shape[1] != 2 or not np.isfinite(rows).all():
            raise InputError(f"{form}; got {self.current!r}.")
        if rows[0, 0] < 0 or np.any(np.diff(rows[:, 0]) <= 0):
            raise InputError("The depths of current are in m below the surface: they are not negative, and they rise.")
        if abs(rows[:, 1]).max() > _FASTEST_CURRENT:
            raise InputError(f"The current reaches {abs(rows[:, 1]).max():g} m/s. Give each row as depth, then speed.")
        return rows
