"""S-N curves from tests, after prior damage and in Stromeyer's form, and a damage rule that knows order."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import equinox as eqx
import numpy as np
from jaxtyping import Bool, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._errors import InputError
from fatjax._resistance.curve import SNCurve


class ScatteredCurve(NamedTuple):
    """log10 N is normal about a straight median curve, with the standard deviation `log10_std`."""

    slope: float
    log10_intercept: float
    log10_std: float

    def at(self, survival: float) -> SNCurve:
        """The curve that this share of specimens outlives. Design curves take 0.977. The fit is taken as exact."""
        from scipy.special import ndtri

        require(lambda share: (share > 0) & (share < 1), survival, "survival must be between 0 and 1")
        return SNCurve(self.slope, 10 ** (self.log10_intercept - ndtri(survival) * self.log10_std))


def fit_curve(
    ranges: Float[Array, " test"] | Sequence[float],
    cycles: Float[Array, " test"] | Sequence[float],
    run_out: Bool[Array, " test"] | Sequence[bool] | None = None,
    *,
    slope: float | None = None,
) -> ScatteredCurve:
    """By maximum likelihood. A run-out says that the life is longer than its cycles. `slope` fixes the slope."""
    from scipy import optimize, stats

    for name, value in (("A stress range", ranges), ("A test's cycles", cycles), ("slope", slope or 1)):
        require_positive(name, value)
    x, y = np.log10(ranges), np.log10(cycles)
    failed = np.ones(x.shape, bool) if run_out is None else ~np.asarray(run_out, bool)
    if not x.shape == y.shape == failed.shape or failed.sum() < 3 or (slope is None and np.ptp(x[failed]) == 0):
        raise InputError("A fit needs a range and cycles for each test, and 3 failures at two ranges or a given slope.")
    centre = x[failed].mean()

    def cost(point: np.ndarray) -> float:
        z = (y - point[0] + (slope or point[2]) * (x - centre)) / np.exp(point[1])
        return float(-np.where(failed, stats.norm.logpdf(z) - point[1], stats.norm.logsf(z)).mean())

    start = [y[failed].mean(), np.log(0.2), slope or -np.polyfit(x[failed], y[failed], 1)[0]]
    best = optimize.minimize(
        cost, start, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12, "maxiter": 3000}
    ).x
    found = float(slope or best[2])
    if not found > 0:
        raise InputError("In these tests life does not fall as the range grows. Check the columns, or give the slope.")
    return ScatteredCurve(found, float(best[0] + found * centre), float(np.exp(best[1])))


@dataclasses.dataclass(frozen=True)
class Stromeyer:
    """range = fatigue_limit + coefficient (10^6 / N)^exponent, in MPa: Eq. 11 of Mangia et al. (2026).

    The damage of counted cycles is `(cycles.count * curve.damage(cycles.range)).sum()`.
    """

    fatigue_limit: Scalar
    coefficient: Scalar
    exponent: Scalar = 0.25

    def __post_init__(self) -> None:
        require_not_negative("fatigue_limit", self.fatigue_limit)
        require_positive("coefficient and exponent", (self.coefficient, self.exponent))

    def damage(self, stress_range: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        """Of one cycle."""
        return ar.power((ar.floats(stress_range)[0] - self.fatigue_limit) / self.coefficient, 1 / self.exponent) / 1e6


def remaining_curve(curve: SNCurve, damage: float) -> SNCurve:
    """The curve that is left after a Miner sum of `damage` (Eqs. 12 and 13 of Mangia et al. 2026).

    Every life shrinks by the same share. A fatigue limit stays at its number of cycles, so it falls in stress.
    """
    require(lambda used: (used >= 0) & (used < 1), damage, "damage must be from 0 to below 1")
    left = tuple(log + np.log10(1 - damage) for log in curve.log10_intercepts)
    curve = eqx.tree_at(lambda tree: tree.log10_intercepts, curve, left)
    if curve.fatigue_limit is None:
        return curve
    knees_above = [knee for knee in curve.knees if knee > curve.fatigue_limit]
    slope = curve.slopes[len(knees_above)]
    return eqx.tree_at(lambda tree: tree.fatigue_limit, curve, curve.fatigue_limit * (1 - damage) ** (1 / slope))


def manson_halford(
    ranges: Float[Array, " block"] | Sequence[float], counts: Float[Array, " block"] | Sequence[float], curve: SNCurve
) -> float:
    """The share of life used after blocks of cycles in order, by the damage curve of Manson and Halford (1981).

    It is the share at the last damaging block's range, and failure is at 1. High ranges before low ones do
    more harm than Miner's sum says, and low before high less.
    """
    require_not_negative("A range", ranges)
    require_not_negative("A count", counts)
    used, before = 0.0, None
    for damage, count in zip(curve.damage(np.asarray(ranges, float)).tolist(), counts, strict=True):
        if damage * count > 0 and used < 1:
            used, before = used ** ((damage / (before or damage)) ** 0.4) + count * damage, damage
    return float(used)
