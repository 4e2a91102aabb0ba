"""How far each method is from rainflow over a grid of sea states."""

import dataclasses
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._studies.damage_job import Damages


class Errors(NamedTuple):
    """Mean method damage over mean rainflow damage, less 1, in the sea states that rainflow finds damage in."""

    signed: Float[np.ndarray, "damaged method"]
    variance: Float[np.ndarray, "damaged method"]
    """Of `signed`, from the sampling of realisations. NaN with one realisation."""
    damaged: Bool[np.ndarray, " sea_state"]

    @classmethod
    def of(cls, damages: Damages) -> "Errors":
        counted, estimated = np.asarray(damages.rainflow, float)[..., None], np.asarray(damages.methods, float)
        damaged = np.asarray(counted.any(axis=(1, 2)))
        if not damaged.any():
            raise InputError("Rainflow finds no damage in any sea state, so no method can be held against it.")
        scale = counted[damaged].mean(axis=1, keepdims=True)
        counted, estimated = counted[damaged] / scale, estimated[damaged] / scale
        ratio, count = estimated.mean(axis=1), counted.shape[1]
        spread = ((estimated - ratio[:, None] * counted) ** 2).mean(axis=1)
        return cls(ratio - 1, spread / (count - 1) if count > 1 else spread * np.nan, damaged)

    @property
    def half_width(self) -> Float[np.ndarray, " method"]:
        """Of the 95% interval of the mean signed error."""
        return 1.96 * np.sqrt(self.variance.sum(axis=0)) / len(self.signed)

    def everywhere(self) -> Float[np.ndarray, "sea_state method"]:
        signed = np.full((self.damaged.size, self.signed.shape[1]), np.nan)
        signed[self.damaged] = self.signed
        return signed

    def findings(self) -> list[Finding]:
        idle = int(np.sum(~self.damaged))
        if not idle:
            return []
        what = f"Rainflow finds no damage in {idle} sea states. The errors leave them out."
        return [Finding(Code.NO_DAMAGE, "note", what, "Drop them from the grid.")]


@dataclasses.dataclass(frozen=True, kw_only=True)
class ErrorStatistics:
    """The columns of the 2024 paper's Table 6, and what its scores need besides. Quartiles are of absolute errors."""

    mean_abs_error: float
    mean_signed_error: float
    q1: float
    q3: float
    max_abs_error: float
    lower_whisker: float

    @staticmethod
    def of(signed: Float[np.ndarray, " case"]) -> "ErrorStatistics":
        q1, q3 = np.quantile(abs(signed), [0.25, 0.75])
        low, high = np.quantile(signed, [0.25, 0.75])
        return ErrorStatistics(
            mean_abs_error=abs(signed).mean(),
            mean_signed_error=signed.mean(),
            q1=q1,
            q3=q3,
            max_abs_error=abs(signed).max(),
            lower_whisker=signed[signed >= low - 1.5 * (high - low)].min(),
        )
