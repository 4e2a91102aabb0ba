"""What the runs' spectra say of the response to waves of other periods.

A run's spectrum has two parts. Where its waves have energy, it is the waves' spectrum times a transfer function. The
rest is slower than the waves: drift and wind.
"""

from typing import NamedTuple, Self

import numpy as np
import scipy
from jaxtyping import Bool, Float

from fatjax._environment.sea import SeaState
from fatjax._studies.site.bands import FREQUENCY, WIDTH, wave_variance
from fatjax._studies.site.simulated.layout import Points

SLOPES = np.array([3.0, 5.0])
WEIGHTS = FREQUENCY[:, None] ** (2 / SLOPES)
"""By the single-moment method, a band's variance times these does the damage at each of `SLOPES`."""

# Shares of the peak of the waves' spectrum, on its slow side.
_UNLIT, _HALF_LIT, _WELL_LIT = 1e-4, 5e-3, 0.03
_HEADING_REACH = 15.0  # degrees
_OWN_HEADING = 10.0  # the weight of a heading's own runs against all others
_ROUNDS = 4
_FEWEST_TO_REGRESS, _BANDS_POOLED = 5, 7
_SIGNIFICANT = 2.0  # standard errors
_MOST_IN_A_MODE = 5.0  # times the slow part's variance

ByBand = Float[np.ndarray, "place band"]
Moments = Float[np.ndarray, "place slope"]
"""Variances, summed with `WEIGHTS`."""


class Parts(NamedTuple):
    """The variance of the runs in each band."""

    waves: ByBand
    slow: ByBand


class Waves(NamedTuple):
    """The variance of some sea states' waves in each band."""

    stated: ByBand
    other: ByBand
    """With another peak enhancement, in case the runs' waves were not as stated."""

    @classmethod
    def of(cls, sea: SeaState, points: Points) -> Self:
        gamma = 1.0 if np.mean(points.sea.gamma) > 2 else 3.3
        return cls(wave_variance(sea), wave_variance(SeaState(sea.hs, sea.tp, gamma=gamma)))


class Transfer(NamedTuple):
    headings: Float[np.ndarray, " heading"]
    squared: Float[np.ndarray, "heading band"]
    """The response's variance over the waves', up to a factor for each heading."""
    unknown: Float[np.ndarray, " band"]
    """1 where no run has waves, so that the nearest value is held, down to 0."""

    def response(self, waves: ByBand, direction: Float[np.ndarray, " place"]) -> Moments:
        heading = abs((direction[:, None] - self.headings + 180) % 360 - 180).argmin(axis=1)
        return np.maximum(waves * self.squared[heading] @ WEIGHTS, 1e-100)

    def unknown_share(self, waves: ByBand, direction: Float[np.ndarray, " place"]) -> Float[np.ndarray, " place"]:
        """Of the response."""
        return size_of(self.response(waves * self.unknown, direction)) / size_of(self.response(waves, direction))


def size_of(moments: Moments) -> Float[np.ndarray, " place"]:
    """One variance that stands for both slopes."""
    return np.sqrt(moments[:, 0]) * np.sqrt(moments[:, 1])


def _heights(waves: ByBand) -> ByBand:
    """Below its peak the waves' spectrum over that peak, and 1 from there up. It is 0 for a calm."""
    density = waves / WIDTH
    return np.maximum.accumulate(density, axis=1) / np.maximum(density.max(axis=1, keepdims=True), 1e-300)


def _lit(heights: np.ndarray, half: float) -> np.ndarray:
    return heights**2 / (heights**2 + half**2)


def _slow_tail(variance: ByBand, unlit: Bool[np.ndarray, "place band"], slow: np.ndarray) -> ByBand:
    """The slow part under the waves. Runs of short waves show its shape, and beyond them it falls as f^-2."""
    # The floor keeps a response with no slow part from getting one out of its own leakage.
    seen = (slow + 0.01 * variance.sum(axis=1)) @ unlit
    shape = np.sum(variance * unlit, axis=0) / np.maximum(seen, 1e-300)
    edge = max(int(unlit.any(axis=0).sum()), 1)
    last = slice(max(edge - 10, 0), edge)
    shape[edge:] = np.mean(shape[last] * FREQUENCY[last]) / FREQUENCY[edge:]
    return slow[:, None] * shape


def _with_the_slow_part(variance: ByBand, waves: ByBand, slow: np.ndarray) -> ByBand:
    """What rises and falls between runs as the slow part does, and not as the waves do: a mode that the wind excites.

    Each band's variance is regressed on both. Only what is beyond doubt counts.
    """
    used = variance.any(axis=1)
    if used.sum() < _FEWEST_TO_REGRESS or not slow.any():
        return np.zeros_like(variance)
    own, sea = (scipy.ndimage.convolve1d(values, np.ones(_BANDS_POOLED), axis=1) for values in (variance, waves))
    own += 1e-6 * own.max(axis=1, keepdims=True)
    first, second = (values[used] / own[used] for values in (sea, slow[:, None]))
    first /= np.maximum(np.linalg.norm(first, axis=0), 1e-100)
    # With the waves' share taken out of both sides, one regressor is left.
    target, regressor = (side - first * np.sum(first * side, axis=0) for side in (np.ones_like(second), second))
    spread = np.maximum(np.sum(regressor**2, axis=0), 1e-100)
    slope = np.sum(regressor * target, axis=0) / spread
    error = np.sqrt(np.sum((target - slope * regressor) ** 2, axis=0) / (used.sum() - 2) / spread)
    slope = np.maximum(slope, 0) * _lit(slope / np.maximum(error, 1e-100), _SIGNIFICANT) ** 2
    slope = np.minimum(slope, _MOST_IN_A_MODE)
    return variance * np.divide(slow[:, None] * slope, own, out=np.zeros_like(own), where=own > 0)


def parts_of(variance: ByBand, waves: ByBand) -> Parts:
    heights = _heights(waves)
    unlit = heights < _UNLIT
    slow = variance @ unlit[waves.any(axis=1)].all(axis=0)
    others = np.maximum(_slow_tail(variance, unlit, slow), _with_the_slow_part(variance, waves, slow))
    by_waves = np.maximum(variance - others, 0) * _lit(heights, _HALF_LIT)
    return Parts(by_waves, variance - by_waves)


def _held(squared: Float[np.ndarray, " band"], unknown: Float[np.ndarray, " band"]) -> Float[np.ndarray, " band"]:
    first = int(np.argmax(unknown < 0.2))
    return (1 - unknown) * squared + unknown * squared[first : first + 5].mean()


def transfer_of(response: ByBand, waves: ByBand, durations: Float[np.ndarray, " point"], points: Points) -> Transfer:
    """The runs' weighted mean. Each has a gain of its own, so that a heading or a nonlinearity does not bend it."""
    heights = _heights(waves)
    unknown = 1 - _lit(heights.max(axis=0), _HALF_LIT)
    ratios = response / np.maximum(waves * _lit(heights, _HALF_LIT), 1e-100)
    # Higher waves stand out more from whatever else loads the structure.
    weights = _lit(heights, _WELL_LIT) * (durations * np.asarray(points.sea.hs) * response.any(axis=1))[:, None]
    if not weights.any():
        return Transfer(points.headings, np.ones((points.headings.size, FREQUENCY.size)), unknown)

    gains, squared = np.ones((points.size, 1)), np.ones(FREQUENCY.size)
    for _ in range(_ROUNDS):
        squared = np.sum(weights * ratios / gains, axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
        gains = np.maximum(response @ WEIGHTS[:, :1], 1e-100) / np.maximum(waves * squared @ WEIGHTS[:, :1], 1e-100)

    turn = (points.headings[:, None] - points.places.direction + 180) % 360 - 180
    closeness = 1 + _OWN_HEADING * points.headings.size * np.exp(-((turn / _HEADING_REACH) ** 2))
    by_heading = closeness @ (weights * ratios / gains) / np.maximum(closeness @ weights, 1e-300)
    return Transfer(points.headings, np.array([_held(row, unknown) for row in by_heading]), unknown)
