"""What any kind of response says of a site."""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array

RANGES = 10 ** np.linspace(-4, 4, 401)
"""The centres of the bins of the long-term distribution, in the S-N curve's unit."""


def binned_counts(ranges: Float[Array, " cycle"], counts: Float[Array, " cycle"]) -> Float[Array, " range"]:
    xp, step = ar.namespace(ranges), np.log(RANGES[1] / RANGES[0])
    place = xp.round(xp.log(xp.clip(ranges, RANGES[0], RANGES[-1]) / RANGES[0]) / step).astype(int)
    return xp.bincount(place, counts, **{"minlength" if xp is np else "length": RANGES.size})


class SiteDamage(NamedTuple):
    rates: dict[str, float]
    """Mean damage per second, by rainflow ("RFC") and by each method."""
    half_width: float
    """Of rainflow's 95% interval."""
    by_state: Float[np.ndarray, " state"]
    """Damage per second in each sea state, up to a common factor."""
    extremes: Float[np.ndarray, "state 2"]
    """The lowest and the highest stress in each."""
    sensitivities: dict[str, float]
    """d ln(damage) / d ln(quantity)."""
    details: dict[str, Any]
    warnings: list[str]
    cycle_rates: Float[np.ndarray, " range"] | None
    """Per second in each bin of `RANGES`, if they were counted."""
