"""A costly model's damage from a rough one's: a few of the rough records are run again, with the same noise."""

from collections.abc import Callable

import numpy as np
from jaxtyping import Float, Int
from scipy.special import stdtrit

from fatjax._studies.site.sampling import ByHotSpot, ByRecord, Goal, Sampled

ROUGH_SHARE = 0.92
"""Of the tolerance. The correction has what is left, in squares."""
AT_ONCE = 16

_GOLDEN = (5**0.5 - 1) / 2

Records = Int[np.ndarray, " record"]


def _spread_evenly(count: int, seed: int) -> Records:
    """An order in which any first few lie all along the records, and each record has the same chance."""
    return np.argsort((np.arange(count) * _GOLDEN + np.random.default_rng([seed, 1]).random()) % 1, kind="stable")


def _ratios(weights: Float[np.ndarray, " record"], rough: ByRecord, exact: ByRecord) -> tuple[ByHotSpot, ByHotSpot]:
    """Of the exact damage to the rough, and the half widths of their 95% intervals."""
    total, count = weights @ rough, weights.size
    ratios = np.divide(weights @ exact, total, out=np.ones_like(total), where=total > 0)
    residuals = np.divide(weights[:, None] * (exact - ratios * rough), total, out=np.zeros_like(rough), where=total > 0)
    return ratios, stdtrit(count - 1, 0.975) * np.sqrt(count * residuals.var(axis=0, ddof=1))


def corrected(
    sampled: Sampled, rough: ByRecord, again: Callable[[Records], ByRecord], goal: Goal, seed: int
) -> Sampled:
    """`again` gives the exact damage of some of the records. The result holds only those, as they were run."""
    order, exact = _spread_evenly(len(rough), seed), np.zeros((0, rough.shape[1]))
    while True:
        exact = np.concatenate([exact, again(order[len(exact) : len(exact) + AT_ONCE])])
        done = order[: len(exact)]
        ratios, errors = _ratios(sampled.weights[done], rough[done], exact)
        rates, own_widths = sampled.rates * ratios, sampled.rates * errors
        widths, allowed = np.hypot(sampled.half_widths * ratios, own_widths), goal.allowed_widths(rates)
        is_small = own_widths <= (1 - ROUGH_SHARE**2) ** 0.5 * allowed
        if np.all(is_small | (widths <= allowed)) or done.size == order.size:
            weights = sampled.weights[done] * order.size / done.size
            return Sampled(rates, widths, sampled.states[done], weights, bool(np.all(widths <= allowed)))
