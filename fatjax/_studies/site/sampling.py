"""Rainflow damage over a site from few records: a control variate, with draws where the variance is."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int
from scipy.special import stdtrit

_STRATA, _FIRST_DRAWS = 4, 16
_DEFENSIVE_SHARE = 0.1

Simulate = Callable[[Int[np.ndarray, " record"], int], tuple[np.ndarray, np.ndarray]]
"""From sea states and the number of records so far, to each new record's damage by rainflow and by the control."""


class Sampled(NamedTuple):
    rate: float
    half_width: float
    states: Int[np.ndarray, " record"]
    weights: Float[np.ndarray, " record"]
    """A sum of any quantity of the records with these weights estimates its mean over the site."""


def half_width(variances: np.ndarray, counts: np.ndarray) -> float:
    """Of the 95% interval of a sum of means, with Welch and Satterthwaite's degrees of freedom."""
    if not variances.sum() > 0:
        return 0.0
    freedom = 1 / np.sum((variances / variances.sum()) ** 2 / np.maximum(counts - 1, 1))
    return float(stdtrit(freedom, 0.975) * np.sqrt(variances.sum()))


def _shares(values: np.ndarray) -> np.ndarray:
    return values / values.sum() if values.any() else np.full(values.size, 1 / values.size)


def sample(
    simulate: Simulate,
    probability: Float[np.ndarray, " state"],
    control: Float[np.ndarray, " state"],
    hs: Float[np.ndarray, " state"],
    order: Int[np.ndarray, " state"],
    tolerance: float,
    most: int,
    seed: int,
) -> Sampled:
    """Estimate the mean damage per second, given the control's exact mean in each sea state.

    Sea states are drawn in proportion to their damage by the control; a tenth go by wave energy, in case the
    control misses some. Along `order` they form strata of equal weight, and each round's draws go to the
    strata in proportion to their measured scatter (Neyman's allocation).
    """
    guided, energetic = _shares(probability * control), _shares(probability * (hs**2 + 0.01))
    chance = (1 - _DEFENSIVE_SHARE) * guided + _DEFENSIVE_SHARE * energetic
    running, random, known = np.cumsum(chance[order]), np.random.default_rng(seed), probability @ control
    states, strata, counted, guide = np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0)
    wanted = np.full(_STRATA, min(_FIRST_DRAWS, most // _STRATA))
    while True:
        new_strata = np.repeat(np.arange(_STRATA), wanted)
        places = (new_strata + random.random(new_strata.size)) / _STRATA * running[-1]
        new = order[np.searchsorted(running, places, side="right").clip(max=order.size - 1)]
        counted, guide = map(np.append, (counted, guide), simulate(new, states.size))
        states, strata = np.concatenate([states, new]), np.concatenate([strata, new_strata])

        counts, lift = np.bincount(strata), probability[states] / chance[states] / _STRATA
        weights = lift / counts[strata]
        gain = (weights @ counted) / (weights @ guide) if weights @ guide > 0 else 0.0
        rate = weights @ counted + gain * (known - weights @ guide)
        residuals = lift * (counted - gain * guide)
        scatter = np.array([residuals[strata == each].std(ddof=1) for each in range(_STRATA)])
        width = half_width(scatter**2 / counts, counts)
        if width <= tolerance * rate or states.size + _STRATA > most:
            return Sampled(float(rate), width, states, weights)
        # Aiming a little past the tolerance keeps a lucky small scatter from ending the run.
        total = min(1.3 * (2 * scatter.sum() / (tolerance * rate)) ** 2, 4 * states.size)
        extra = int(np.clip(total - states.size, _STRATA * 4, None).clip(max=most - states.size))
        short = np.maximum((states.size + extra) * _shares(scatter) - counts, 0)
        wanted = 1 + np.floor((extra - _STRATA) * _shares(short)).astype(int)
