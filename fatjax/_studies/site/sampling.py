"""Rainflow damage over a site from few records: a control variate, with draws where the variance is.

All hot spots are estimated from the same records. The draws serve those that may govern.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int
from scipy.special import stdtrit

_STRATA, _FIRST_DRAWS = 4, 16
_DEFENSIVE_SHARE = 0.1
_CONTENDER = 0.5  # of the largest usage by the control
_POORLY_SERVED, _THEIR_SHARE = 5.0, 0.25  # times the variance of a hot spot's own draws; of the guided draws

ByRecord = Float[np.ndarray, "record hot_spot"]
ByHotSpot = Float[np.ndarray, " hot_spot"]
Simulate = Callable[[Int[np.ndarray, " record"], int], tuple[ByRecord, ByRecord]]
"""From sea states and the number of records so far, to each new record's damage by rainflow and by the control."""


class Population(NamedTuple):
    """The sea states to draw from."""

    probability: Float[np.ndarray, " state"]
    hs: Float[np.ndarray, " state"]
    tp: Float[np.ndarray, " state"]
    control: Float[np.ndarray, "state hot_spot"]
    """The control's exact mean damage per second."""


class Goal(NamedTuple):
    """When to stop. A hot spot's usage is its factor times the sum of its damage and its offset."""

    tolerance: float
    most_records: int
    factors: ByHotSpot
    offsets: ByHotSpot
    for_all: bool = False
    """Whether every hot spot must meet the tolerance."""

    def allowed_widths(self, rates: ByHotSpot) -> ByHotSpot:
        """The tolerance for the hot spot that governs. Another's interval may reach up to where that one's ends."""
        if self.for_all:
            return self.tolerance * rates
        usage = self.factors * (rates + self.offsets)
        governing = usage.argmax()
        margin = self.tolerance * rates[governing] * self.factors[governing]
        return (usage[governing] - usage + margin) / self.factors


class Sampled(NamedTuple):
    rates: ByHotSpot
    half_widths: ByHotSpot
    states: Int[np.ndarray, " record"]
    weights: Float[np.ndarray, " record"]
    """A sum of any quantity of the records with these weights estimates its mean over the site."""
    converged: bool

    def interval(self, hot_spot: int) -> tuple[float, float]:
        rate, width = float(self.rates[hot_spot]), float(self.half_widths[hot_spot])
        return max(rate - width, 0.0), rate + width


def half_width(variances: np.ndarray, counts: np.ndarray) -> float:
    """Of the 95% interval of a sum of means, with Welch and Satterthwaite's degrees of freedom."""
    if not variances.sum() > 0:
        return 0.0
    freedom = 1 / np.sum((variances / variances.sum()) ** 2 / np.maximum(counts - 1, 1))
    return float(stdtrit(freedom, 0.975) * np.sqrt(variances.sum()))


def shares_of(values: np.ndarray) -> np.ndarray:
    return values / values.sum() if values.any() else np.full(values.size, 1 / values.size)


def _chances(population: Population, goal: Goal) -> Float[np.ndarray, " state"]:
    """Each sea state's chance of being drawn.

    It follows the control's damage at the hot spots that may govern. A tenth goes by wave energy, in case the control
    misses some. Hot spots whose damage comes from other sea states than these get a share too.
    """
    probability, _, _, control = population
    shares = np.array([shares_of(probability * column) for column in control.T])
    usage = goal.factors * (probability @ control + goal.offsets)
    energetic = shares_of(probability * (population.hs**2 + 0.01))

    def with_defence(guided: np.ndarray) -> np.ndarray:
        return (1 - _DEFENSIVE_SHARE) * guided + _DEFENSIVE_SHARE * energetic

    contenders = usage >= (0 if goal.for_all else _CONTENDER) * usage.max()
    guided = shares[contenders].mean(axis=0)
    chances = with_defence(guided)
    inflation = shares[:, chances > 0] ** 2 @ (1 / chances[chances > 0])
    poorly_served = ~contenders & (inflation > _POORLY_SERVED) & (probability @ control > 0)
    if not poorly_served.any():
        return chances
    return with_defence((1 - _THEIR_SHARE) * guided + _THEIR_SHARE * shares[poorly_served].mean(axis=0))


class _Estimate(NamedTuple):
    rates: ByHotSpot
    half_widths: ByHotSpot
    scatter: Float[np.ndarray, "stratum hot_spot"]


def _estimate(counted: ByRecord, guide: ByRecord, known: ByHotSpot, lifts: np.ndarray, strata: np.ndarray) -> _Estimate:
    """The ratio estimator. `lifts` is each record's weight, were it the only one of its stratum."""
    counts = np.bincount(strata)
    weights = lifts / counts[strata]
    by_rainflow, by_control = weights @ counted, weights @ guide
    gains = np.divide(by_rainflow, by_control, out=np.zeros_like(known), where=by_control > 0)
    residuals = lifts[:, None] * (counted - gains * guide)
    scatter = np.array([residuals[strata == stratum].std(axis=0, ddof=1) for stratum in range(_STRATA)])
    widths = np.array([half_width(column**2 / counts, counts) for column in scatter.T])
    return _Estimate(by_rainflow + gains * (known - by_control), widths, scatter)


def _next_draws(scatter: np.ndarray, allowed: float, counts: np.ndarray, most_records: int) -> np.ndarray:
    """For each stratum, in proportion to its measured scatter (Neyman's allocation)."""
    done = counts.sum()
    # Aiming a little past the tolerance keeps a lucky small scatter from ending the run.
    total = min(1.3 * (2 * scatter.sum() / allowed) ** 2, 4 * done) if allowed > 0 else 4 * done
    extra = int(min(max(total - done, _STRATA * 4), most_records - done))
    short = np.maximum((done + extra) * shares_of(scatter) - counts, 0)
    return 1 + np.floor((extra - _STRATA) * shares_of(short)).astype(int)


def sample(simulate: Simulate, population: Population, goal: Goal, seed: int) -> Sampled:
    """Estimate each hot spot's mean damage per second. Along Tp the sea states form strata of equal chance."""
    chances, order = _chances(population, goal), np.argsort(population.tp, kind="stable")
    running, random = np.cumsum(chances[order]), np.random.default_rng(seed)
    known = population.probability @ population.control
    states, strata = np.zeros(0, int), np.zeros(0, int)
    counted, guide = np.zeros((2, 0, known.size))
    draws = np.full(_STRATA, min(_FIRST_DRAWS, goal.most_records // _STRATA))
    while True:
        new_strata = np.repeat(np.arange(_STRATA), draws)
        places = (new_strata + random.random(new_strata.size)) / _STRATA * running[-1]
        new_states = order[np.searchsorted(running, places, side="right").clip(max=order.size - 1)]
        new_counted, new_guide = simulate(new_states, states.size)
        counted, guide = np.concatenate([counted, new_counted]), np.concatenate([guide, new_guide])
        states, strata = np.concatenate([states, new_states]), np.concatenate([strata, new_strata])

        counts, lifts = np.bincount(strata), population.probability[states] / chances[states] / _STRATA
        rates, widths, scatter = _estimate(counted, guide, known, lifts, strata)
        allowed = goal.allowed_widths(rates)
        converged = bool(np.all(widths <= allowed))
        if converged or states.size + _STRATA > goal.most_records:
            return Sampled(rates, widths, states, lifts / counts[strata], converged)
        furthest = np.argmax(widths / np.maximum(allowed, np.finfo(float).tiny ** 0.5))
        draws = _next_draws(scatter[:, furthest], allowed[furthest], counts, goal.most_records)
