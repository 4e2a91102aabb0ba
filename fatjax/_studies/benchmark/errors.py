"""How far each method is from rainflow over a grid of sea states."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from fatjax._errors import InputError
from fatjax._studies.damage_job import Damages


class Errors(NamedTuple):
    """Mean method damage over mean rainflow damage, less 1, in the sea states that rainflow finds damage in."""

    signed: Float[np.ndarray, "damaged method"]
    variance: Float[np.ndarray, "damaged method"]
    """Of `signed`, from the sampling of realisations. NaN with one realisation."""
    damaged: Bool[np.ndarray, " sea_state"]

    @classmethod
    def of(cls, damages: Damages) -> "Errors":
        counted, estimated = damages.rainflow.astype(float)[..., None], damages.methods.astype(float)
        damaged = counted.any(axis=(1, 2))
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

    def caveats(self) -> list[str]:
        idle = int(np.sum(~self.damaged))
        return [f"Rainflow finds no damage in {idle} sea states. The errors leave them out."] if idle else []


def statistics(signed: Float[np.ndarray, " case"]) -> dict[str, float]:
    """The columns of the 2024 paper's Table 6, and what its scores need besides."""
    q1, q3 = np.quantile(abs(signed), [0.25, 0.75])
    low, high = np.quantile(signed, [0.25, 0.75])
    return {
        "mean_abs_error": abs(signed).mean(),
        "mean_signed_error": signed.mean(),
        "q1": q1,
        "q3": q3,
        "max_abs_error": abs(signed).max(),
        "lower_whisker": signed[signed >= low - 1.5 * (high - low)].min(),
    }
