"""The peak period that goes with another kind of wave period."""

from typing import Literal

import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._environment.sea import SeaState, WaveSpectrum
from fatjax._spectra.psd import PSD

Period = Literal["tp", "tz", "te", "tm01"]
PERIODS: tuple[Period, ...] = ("tp", "te", "tm01", "tz")

_ORDERS = {"te": -1, "tm01": 1, "tz": 2}
_FREQUENCY = np.geomspace(0.005, 60, 700)
_PEAKS = np.geomspace(0.3, 60, 160)


def mean_period(psd: PSD, kind: Period) -> Float[Array, "*batch"]:
    return (psd.variance / psd.moment(_ORDERS[kind])) ** (1 / _ORDERS[kind])


def peak_period(
    hs: Float[np.ndarray, " state"],
    period: Float[np.ndarray, " state"],
    kind: Period,
    spectrum: WaveSpectrum,
    gamma: Scalar | Literal["dnv"],
) -> Float[np.ndarray, " state"]:
    """Where the shape depends on Hs and Tp, the relation is tabulated and inverted, taking the shortest Tp."""
    if kind == "tp":
        return period
    if spectrum == "jonswap" and not isinstance(gamma, str):
        return period * 10 / mean_period(SeaState(1.0, 10.0, gamma=gamma).psd(_FREQUENCY), kind)
    heights = np.unique(np.clip(hs, 0.01, None))
    heights = heights if heights.size <= 48 else np.geomspace(heights[0], heights[-1], 48)
    place, logs = np.interp(hs, heights, np.arange(heights.size)), np.zeros(hs.size)
    for index, height in enumerate(heights):
        periods = mean_period(SeaState(height, _PEAKS, gamma=gamma, spectrum=spectrum).psd(_FREQUENCY), kind)
        near = np.flatnonzero(abs(place - index) < 1)
        found = np.interp(np.log(period[near]), np.log(np.maximum.accumulate(periods)), np.log(_PEAKS))
        logs[near] += (1 - abs(place[near] - index)) * found
    return np.exp(logs)
