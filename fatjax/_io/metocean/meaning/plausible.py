"""Whether a column's values can be what its name says."""

from typing import NamedTuple

import numpy as np

from fatjax._environment.periods import Period
from fatjax._findings import Code, Finding
from fatjax._io.metocean.meaning.sheet import Values

_STEEPEST = {"tp": 0.135, "te": 0.165, "tm01": 0.19, "tz": 0.21, None: 0.21}
"""Hs / T^2 in m/s^2: 30% over DNV-RP-C205's limit for a sea state, to leave room for a table's bins."""
_NO_WAVE = 3.0  # m/s^2, over ten times the steepness at which waves break
_TP_OVER = {"tp": 1.0, "te": 1.11, "tm01": 1.2, "tz": 1.29}
_MUCH = 0.1  # of the time
_ENOUGH_ROWS = 20


class Objection(NamedTuple):
    reason: str
    """It follows the column's name in a sentence."""
    is_certain: bool
    """No reading of the column in this role can be right."""


def _share(where: np.ndarray, known: np.ndarray, weights: Values | None) -> float:
    weights = known * (1.0 if weights is None else np.nan_to_num(weights))
    return float(weights @ where / (weights.sum() or 1))


def of_heights(hs: Values, weights: Values | None) -> Objection | None:
    known = np.isfinite(hs)
    if np.sum(np.isclose(hs, 9.99)) > 2 + 10 * np.sum(abs(hs - 9.9) < 0.05):
        return Objection("is often 9.99, which may mark a missing value", False)
    if _share(hs > 15, known, weights) > 0.5:
        return Objection(f"is mostly over 15 m (the median is {np.nanmedian(hs):.3g})", False)
    if _share(hs < 0.02, known, weights) > 0.5:
        return Objection(f"is mostly under 2 cm (the median is {np.nanmedian(hs):.3g})", False)
    return None


def of_periods(period: Values, hs: Values, kind: Period | None, weights: Values | None) -> Objection | None:
    known = np.isfinite(period) & (hs > 0)
    if not known.any():
        return None
    median = f"the median is {np.median(period[known]):.3g} s"
    if _share(hs > _NO_WAVE * period**2, known & (period > 0), weights) > 0.5 or not np.any(period[known] > 0):
        return Objection(f"is far too short for waves of that height ({median})", True)
    if _share(period > 40, known, weights) > 0.5:
        return Objection(f"is too long for wind waves ({median})", True)
    steep = _share(hs > _STEEPEST[kind] * period**2, known, weights)
    if steep > _MUCH:
        return Objection(f"makes the waves steeper than a sea can be for {steep:.0%} of the time ({median})", False)
    if _share(period > 25, known, weights) > 0.5:
        return Objection(f"is mostly over 25 s ({median})", False)
    return None


def of_winds(speed: Values) -> Objection | None:
    speed = speed[np.isfinite(speed)]
    if speed.size >= _ENOUGH_ROWS and np.ptp(speed) > 0 and np.quantile(speed, 0.95) < 2.5:
        return Objection(f"is as slow as a current (the mean is {speed.mean():.2g} m/s)", False)
    return None


def of_directions(direction: Values, has_unit: bool) -> Objection | None:
    distinct = np.unique(direction[np.isfinite(direction)])
    if distinct.size < 4 or has_unit:
        return None
    if distinct[-1] <= 36 and np.all(np.diff(distinct) == 1) and distinct[0] in (0, 1):
        return Objection("looks like the numbers of sectors, not degrees", False)
    if abs(distinct).max() <= 2 * np.pi + 0.01:
        return Objection("never exceeds 6.3, so it may be in radians", False)
    return None


def peak_ratios(used: Values, kind: Period, other: Values, other_kind: Period) -> Values:
    """Of the peak periods that two kinds of period give a usual spectrum, in the rows that have both."""
    known = (used > 0) & (other > 0)
    return (_TP_OVER[kind] * used[known]) / (_TP_OVER[other_kind] * other[known])


def periods_disagree(ratios: Values, kind: Period, other_kind: Period) -> bool:
    """Swell may put the peak far above the mean periods, and wind sea somewhat below, but not most of the time."""
    low, high = (0.65, 2.5) if kind == "tp" else (0.4, 1.55) if other_kind == "tp" else (0.7, 1.6)
    return bool(np.mean((ratios < low) | (ratios > high)) > 0.2)


def are_unrelated(first: Values, second: Values) -> bool:
    known = (first > 0) & (second > 0)
    first, second = first[known], second[known]
    return (
        first.size >= _ENOUGH_ROWS and min(np.ptp(first), np.ptp(second)) > 0 and np.corrcoef(first, second)[0, 1] < 0.4
    )


def doubt(name: str, role: str, objection: Objection) -> Finding:
    what = f"{name} was used as {role}, but it {objection.reason}."
    cure = f"Put its unit in its heading, or name the right column with columns.{role}=NAME."
    return Finding(Code.IMPLAUSIBLE_VALUES, "serious", what, cure)
