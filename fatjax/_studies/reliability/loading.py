"""The long-term distribution of stress ranges that a detail is under."""

import dataclasses

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Scalar
from fatjax._checks import require_not_negative, require_positive
from fatjax._counting.cycles import Cycles
from fatjax._errors import InputError
from fatjax._methods.distribution import RangeDistribution
from fatjax._resistance.curve import SNCurve, legs
from fatjax._studies.result import YEAR_S, Result
from fatjax._studies.site.bins import spread_over_bins
from fatjax._studies.site.outcome import SiteLife


@dataclasses.dataclass(frozen=True)
class Loading:
    """Stress ranges in MPa, how many of each occur in a year, and for Walker's law their mean stress."""

    ranges: Float[np.ndarray, " cycle"]
    per_year: Float[np.ndarray, " cycle"]
    mean: Scalar | None = None

    def __post_init__(self) -> None:
        require_not_negative("A stress range", self.ranges)
        require_not_negative("A count", self.per_year)
        if np.shape(self.ranges) != np.shape(self.per_year) or not np.any(np.multiply(self.ranges, self.per_year)):
            raise InputError("A loading needs a count for each range, and at least one cycle.")
        for name in ("ranges", "per_year"):
            object.__setattr__(self, name, np.ravel(getattr(self, name)).astype(float))

    @classmethod
    def from_cycles(cls, cycles: Cycles, duration_s: float) -> "Loading":
        require_positive("duration_s", duration_s)
        ranges, count, mean = (ar.to_numpy(field).ravel() for field in (cycles.range, cycles.count, cycles.mean))
        return cls(ranges[count > 0], count[count > 0] * YEAR_S / duration_s, mean[count > 0])

    @classmethod
    def from_distribution(cls, distribution: RangeDistribution, mean: float | None = None) -> "Loading":
        """Of one PSD."""
        edges = np.geomspace(1e-3, 1e4, 3501)
        above = ar.to_numpy(distribution.exceedance(edges))
        if above.ndim > 1:
            raise InputError(f"A loading is of one PSD, not of a batch of the shape {above.shape[:-1]}.")
        if above[-1] > 1e-9 * above[0]:
            raise InputError(f"The ranges pass {edges[-1]:,.0f} MPa. Give the PSD of a stress, in MPa^2/Hz.")
        counts = -np.diff(above)
        return cls(np.sqrt(edges[1:] * edges[:-1]), YEAR_S * counts.clip(0), mean)

    @classmethod
    def from_site(cls, result: Result[SiteLife], mean: float | None = None) -> "Loading":
        """From `site_fatigue(..., ranges=True)`. The ranges are the effective ones, spread over their bins."""
        if "cycles_per_year" not in result:
            raise InputError("This result has no ranges. Run site_fatigue with ranges=True.")
        return cls(*spread_over_bins(result["range"], result["cycles_per_year"]), mean)


def yearly_damage(
    loading: Loading, curve: SNCurve, factors: Float[np.ndarray, " factor"]
) -> Float[np.ndarray, " factor"]:
    """Miner's sum of a year with every range times each factor. It is exact at a knee and at a fatigue limit."""
    if not isinstance(curve, SNCurve):  # such as Stromeyer's, which has no straight legs
        return np.array([loading.per_year @ curve.damage(loading.ranges * factor) for factor in factors])
    falling = np.argsort(-loading.ranges)
    ranges, per_year = loading.ranges[falling], loading.per_year[falling]

    def reaching(stress_range: ar.Array) -> np.ndarray:
        """How many of the ranges are at least this large, at each factor."""
        return np.searchsorted(-ranges, -float(stress_range) / factors, side="right")

    damage = np.zeros(factors.size)
    for leg in legs(curve, ranges):
        slope = float(leg.slope)
        running = np.append(0, np.cumsum(per_year * (ranges / float(leg.strength)) ** slope))
        above_low = running[-1] if leg.low is None else running[reaching(leg.low)]
        above_high = 0 if leg.high is None else running[reaching(leg.high)]
        damage += factors**slope * (above_low - above_high)
    return damage
