"""`learned` with a load's skewness and kurtosis.

Those weigh every sample of a record the same, and so does rainflow. Welch's windows do not, which on a heavy-tailed
record costs as much as the moments gain. So here a record is seen through its periodogram.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._data.records import Load, Record
from fatjax._methods.damage import checks, estimate_all
from fatjax._methods.learned.method import Learned, LearnedWithMoments
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.estimators import periodogram
from fatjax._spectra.psd import PSD, with_density
from fatjax._studies.assess.diagnosis import Statistics

_MOST_SAMPLES = 2**21  # a longer record has so many segments that they weigh it evenly


class WithMoments(NamedTuple):
    method: LearnedWithMoments
    psd: PSD
    """Of the effective stress."""
    rate: float
    failed: list[str]
    """The checks that it failed."""
    factor: float
    """Its damage over that of a Gaussian load with this PSD."""


def has_moments(load: Load) -> bool:
    return isinstance(load, Record) or load.kurtosis is not None


def even_psd(load: Load, described: PSD) -> PSD:
    if isinstance(load, Record) and load.values.size <= _MOST_SAMPLES:
        return periodogram(load.values, load.dt)
    return described


def with_moments(
    learned: Learned, stresses: Sequence[PSD], statistics: Sequence[Statistics], curve: SNCurve
) -> list[WithMoments]:
    """Of PSDs with the same frequencies. A constant load has no moments, and counts as Gaussian."""
    moments = np.array([(own.skewness, own.kurtosis) if own.std > 0 else (0.0, 3.0) for own in statistics])
    methods = LearnedWithMoments(learned.bound, *moments.T), LearnedWithMoments(learned.bound)
    batch = with_density(stresses[0], np.array([psd.density for psd in stresses]))
    (rates, flags), (gaussian_rates, _) = estimate_all(methods, batch, curve, None)
    return [
        WithMoments(
            method=LearnedWithMoments(learned.bound, *moments[at]),
            psd=psd,
            rate=float(rates[at]),
            failed=list(itertools.compress(checks(methods[0]), flags[at])),
            factor=float(rates[at] / gaussian_rates[at]) if gaussian_rates[at] > 0 else 1.0,
        )
        for at, psd in enumerate(stresses)
    ]
