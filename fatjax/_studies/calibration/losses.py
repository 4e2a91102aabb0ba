"""The losses of `fatjax.losses`."""

import itertools
from collections.abc import Callable
from typing import TypeAlias

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._checks import require, require_positive
from fatjax._studies.benchmark.scores import ERROR_POINTS, ERROR_STEPS, RISK_POINTS, SPREAD_SHARE

Cases: TypeAlias = Float[Array, "*batch case"]
Loss: TypeAlias = Callable[[Cases, Cases, Cases | None], Array]

_ROUNDING = 1e-3  # kinks are rounded over errors of this size
_NORMAL_IQR = 1.349


def _ratio(estimate: Cases, reference: Cases) -> Cases:
    require_positive("A reference damage", reference)
    estimate, reference = ar.floats(estimate, reference)
    return estimate / reference


def _log_error(estimate: Cases, reference: Cases) -> Cases:
    ratio = _ratio(estimate, reference)
    return ar.namespace(ratio).log(ratio)


def _mean(values: Cases, weights: Cases | None) -> Array:
    xp = ar.namespace(values)
    weights = xp.ones_like(values) if weights is None else ar.like(weights, values)
    return xp.sum(values * weights, axis=-1) / xp.sum(weights, axis=-1)


def _size(error: Array) -> Array:
    return ar.sqrt(error**2 + _ROUNDING**2) - _ROUNDING


def log_ratio(estimate: Cases, reference: Cases, weights: Cases | None = None) -> Array:
    """The mean square of ln(estimate / reference). Twice too high and twice too low cost the same."""
    return _mean(_log_error(estimate, reference) ** 2, weights)


def relative_error(estimate: Cases, reference: Cases, weights: Cases | None = None) -> Array:
    """The mean of |estimate / reference - 1|, the benchmark's measure.

    >>> relative_error([1.1, 0.8], [1.0, 1.0]).round(2).item()
    0.15
    """
    return _mean(_size(_ratio(estimate, reference) - 1), weights)


def asymmetric(estimate: Cases, reference: Cases, weights: Cases | None = None, *, penalty: float = 10.0) -> Array:
    """`log_ratio`, with an unsafe estimate counted `penalty` times."""
    require_positive("penalty", penalty)
    error = _log_error(estimate, reference)
    return _mean(error**2 * (1 + (penalty - 1) * ar.like(error < 0, error)), weights)


def quantile(estimate: Cases, reference: Cases, weights: Cases | None = None, *, share: float = 0.9) -> Array:
    """The pinball loss of the log ratio. At its minimum, `share` of the estimates are on the safe side."""
    require(lambda s: (s > 0) & (s < 1), share, "share must be between 0 and 1")
    error = _log_error(estimate, reference)
    return _mean(_size(error) / 2 + (0.5 - share) * error, weights)


def site_weighted(estimate: Cases, reference: Cases, weights: Cases | None = None) -> Array:
    """`log_ratio`, with each case counted by its share of a site's damage.

    The damages are per unit of time, and `weights` are the cases' probabilities.
    """
    estimate, reference = ar.floats(estimate, reference)
    shares = reference / ar.namespace(reference).max(reference)
    return log_ratio(estimate, reference, shares if weights is None else shares * ar.like(weights, shares))


def _above(value: Array, threshold: float, width: float) -> Array:
    return (1 + ar.namespace(value).tanh((value - threshold) / width)) / 2


def _points(error: Array) -> Array:
    drops = zip(ERROR_STEPS, itertools.pairwise(ERROR_POINTS), strict=True)
    return ERROR_POINTS[0] - ar.add_up(
        (more - fewer) * _above(error, step, 0.4 * step) for step, (more, fewer) in drops
    )


def smooth_scores(estimate: Cases, reference: Cases, weights: Cases | None = None) -> dict[str, Array]:
    """The accuracy, precision and risk points of Martinez-Puente et al. (2024), with their steps rounded.

    A normal distribution's interquartile range stands for the sample's, the 8-norm for the worst error, and
    two standard deviations below the mean for the tail.
    """
    error = _ratio(estimate, reference) - 1
    size = _size(error)

    def mean_and_spread(values: Cases) -> tuple[Array, Array]:
        mean = _mean(values, weights)
        return mean, ar.sqrt(_mean((values - mean[..., None]) ** 2, weights) + _ROUNDING**2)

    (typical, spread), (bias, scatter) = mean_and_spread(size), mean_and_spread(error)
    worst = ar.power(_mean(size**8, weights), 1 / 8)
    return {
        "accuracy": _points(typical),
        "precision": SPREAD_SHARE * _points(_NORMAL_IQR * spread) + (1 - SPREAD_SHARE) * _points(worst),
        "risk": RISK_POINTS * (_above(-bias, 0, 0.01) + _above(2 * scatter - bias, 0, 0.01)),
    }


def paper_score(estimate: Cases, reference: Cases, weights: Cases | None = None) -> Array:
    """The points that `smooth_scores` falls short of its 4."""
    return 2 * ERROR_POINTS[0] - ar.add_up(smooth_scores(estimate, reference, weights).values())


BY_NAME: dict[str, Loss] = {
    loss.__name__: loss for loss in (relative_error, log_ratio, asymmetric, quantile, site_weighted, paper_score)
}
