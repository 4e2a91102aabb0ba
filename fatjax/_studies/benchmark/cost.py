"""What each method costs beside rainflow, called one at a time on NumPy arrays."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from fatjax._counting.cycles import miner
from fatjax._counting.rainflow import rainflow
from fatjax._environment.waves import jonswap
from fatjax._methods.base import Method
from fatjax._methods.damage import estimate_all
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.estimators import welch
from fatjax._spectra.synthesis import harmonics, sum_harmonics

_RECORDS, _SAMPLES, _DT, _SPLIT = 32, 15_000, 0.5, 0.04


def _seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return min(once(), once())


def relative_costs(methods: tuple[Method, ...], curve: SNCurve) -> tuple[list[float], float]:
    """Each method's time from a PSD, and the time of Welch's estimate, over that of rainflow and Miner's sum.

    The load is one fixed batch of bimodal records, so the costs do not depend on the study.
    """
    density = jonswap(harmonics(_SAMPLES, _DT), [60.0, 40.0], [70.0, 10.0]).density.sum(axis=0)
    noise = np.random.default_rng(0).standard_normal((_RECORDS, _SAMPLES))
    records = sum_harmonics(density / (_SAMPLES * _DT), noise, _SAMPLES, "fixed")
    psd = welch(records, _DT)
    counting = _seconds(lambda: miner(rainflow(records), curve))
    costs = [_seconds(partial(estimate_all, (method,), psd, curve, _SPLIT)) / counting for method in methods]
    return costs, _seconds(lambda: welch(records, _DT)) / counting
