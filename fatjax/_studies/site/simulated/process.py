"""A Gaussian process over sea states, whose terms' sizes are learned from the runs."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

import numpy as np
import scipy
from jaxtyping import Float

_MOST_FITTED, _MOST_TUNED = 800, 150
_ROWS_AT_ONCE = 2000
_SIZES = np.linspace(-2.5, 3.0, 12)  # ln(size / its median), whose prior is a standard normal
_LEVEL = 30.0
_SWEEPS = 2
_KNOWN = ("shape of the waves", "drift with tp")  # physics bounds these, and runs along a line would misjudge them

LOG_HS, LOG_TP, WIND_SPEED, DIRECTION, LOG_TRANSFER, OTHER_SHAPE = range(6)
"""The columns of `Axes`. The last two are the response that the transfer function predicts, and how far another shape
of wave spectrum would change that."""

Axes = Float[np.ndarray, "place axis"]
Covariance = Float[np.ndarray, "place other"]


def _product(first: np.ndarray, second: np.ndarray, axis: int) -> Covariance:
    return np.outer(first[:, axis], second[:, axis])


def _squared_gap(first: np.ndarray, second: np.ndarray, axis: int, length: float) -> Covariance:
    gap = first[:, axis, None] - second[:, axis]
    return (2 * np.sin(np.radians(gap) / 2) / np.radians(length) if axis == DIRECTION else gap / length) ** 2


def _matern(lengths: Mapping[int, float]) -> Callable[[Axes, Axes], Covariance]:
    def covariance(first: Axes, second: Axes) -> Covariance:
        distance = np.sqrt(5 * sum(_squared_gap(first, second, axis, length) for axis, length in lengths.items()))
        return (1 + distance + distance**2 / 3) * np.exp(-distance)

    return covariance


def _log_wind(axes: Axes) -> np.ndarray:
    return np.log1p(axes[:, WIND_SPEED] / 2)


TERMS: dict[str, Callable[[Axes, Axes], Covariance]] = {
    "power of hs": lambda first, second: _product(first, second, LOG_HS),
    "power of tp": lambda first, second: _product(first, second, LOG_TP),
    "drift with tp": lambda first, second: _product(first, second, LOG_TP),
    "power of transfer": lambda first, second: _product(first, second, LOG_TRANSFER),
    "shape of the waves": lambda first, second: _product(first, second, OTHER_SHAPE),
    "power of wind": lambda first, second: np.outer(_log_wind(first), _log_wind(second)),
    "square of hs": lambda first, second: np.outer(np.exp(2 * first[:, LOG_HS]), np.exp(2 * second[:, LOG_HS])),
    "sea": _matern({LOG_HS: 1.5, LOG_TP: 0.5}),
    "period": _matern({LOG_TP: 0.15}),
    "wind": _matern({WIND_SPEED: 6.0}),
    "heading": _matern({DIRECTION: 50.0}),
    "all together": _matern({LOG_HS: 1.5, LOG_TP: 0.5, WIND_SPEED: 10.0, DIRECTION: 60.0}),
}


def _spread_rows(size: int, most: int) -> np.ndarray:
    """Steps of the golden ratio fall into no rhythm with the rows of a grid."""
    return np.sort(np.argsort(np.arange(size) * (np.sqrt(5) - 1) / 2 % 1)[:most])


class Observed(NamedTuple):
    axes: Axes
    values: Float[np.ndarray, " place"]
    noise: Float[np.ndarray, " place"]
    """The variance of each value."""

    def thinned(self, most: int) -> "Observed":
        rows = _spread_rows(self.values.size, most)
        return Observed(self.axes[rows], self.values[rows], self.noise[rows])


def _log_evidence(covariance: Covariance, values: np.ndarray) -> float:
    factor = scipy.linalg.cho_factor(covariance, check_finite=False)
    return float(
        -values @ scipy.linalg.cho_solve(factor, values, check_finite=False) / 2 - np.log(np.diag(factor[0])).sum()
    )


def _learned_sizes(observed: Observed, medians: Mapping[str, float]) -> dict[str, float]:
    """Each term's root-mean-square size given the runs, the others being held. Few runs leave it large."""
    matrices = {name: TERMS[name](observed.axes, observed.axes) for name in medians}
    sizes = dict(medians)
    for name in [name for name in medians if name not in _KNOWN] * _SWEEPS:
        others = sum(sizes[other] ** 2 * matrices[other] for other in medians if other != name)
        rest = others + _LEVEL**2 + np.diag(observed.noise)
        trials = medians[name] * np.exp(_SIZES)
        log = np.array([_log_evidence(rest + size**2 * matrices[name], observed.values) for size in trials])
        log -= _SIZES**2 / 2
        sizes[name] = float(np.sqrt(np.average(trials**2, weights=np.exp(log - log.max()))))
    return sizes


@dataclasses.dataclass(frozen=True)
class Process:
    sizes: dict[str, float]
    observed: Observed
    factor: tuple[np.ndarray, bool]
    """Cholesky's, of the covariance of what was observed."""

    @classmethod
    def fitted(cls, observed: Observed, medians: Mapping[str, float]) -> Self:
        """`medians` are the sizes expected of the `TERMS` that are used. The level is free."""
        level = observed.values.mean() if observed.values.size else 0.0
        observed = Observed(observed.axes, observed.values - level, observed.noise + 1e-6).thinned(_MOST_FITTED)
        sizes = _learned_sizes(observed.thinned(_MOST_TUNED), medians) if observed.values.size else dict(medians)
        return cls(
            sizes,
            observed,
            scipy.linalg.cho_factor(_prior(sizes, observed.axes, observed.axes) + np.diag(observed.noise)),
        )

    def mean(self, axes: Axes) -> Float[np.ndarray, " place"]:
        """Less the mean of the values observed."""
        weights = scipy.linalg.cho_solve(self.factor, self.observed.values)
        parts = np.split(axes, range(_ROWS_AT_ONCE, len(axes), _ROWS_AT_ONCE))
        return np.concatenate([_prior(self.sizes, part, self.observed.axes) @ weights for part in parts])

    def covariance(self, axes: Axes) -> Covariance:
        """What is left, given the runs."""
        across = _prior(self.sizes, axes, self.observed.axes)
        return _prior(self.sizes, axes, axes) - across @ scipy.linalg.cho_solve(self.factor, across.T)


def _prior(sizes: Mapping[str, float], first: Axes, second: Axes) -> Covariance:
    return _LEVEL**2 + np.sum([size**2 * TERMS[name](first, second) for name, size in sizes.items()], axis=0)
