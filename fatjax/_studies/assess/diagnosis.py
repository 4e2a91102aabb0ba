"""What is wrong with a record, in plain words."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._counting.cycles import Cycles
from fatjax._counting.peaks import parabolic_peaks
from fatjax._data.records import Record

Series = Float[np.ndarray, " time"]

_BLOCKS = 20
_MOST_SCATTER, _MOST_LOST = 0.15, 0.02


class Statistics(NamedTuple):
    mean: float
    std: float
    skewness: float
    kurtosis: float

    @classmethod
    def of(cls, x: Series) -> "Statistics":
        if np.ptp(x) == 0:
            return cls(float(x[0]), 0.0, np.nan, np.nan)
        standard = (x - x.mean()) / x.std()
        squared = standard * standard
        return cls(float(x.mean()), float(x.std()), squared @ standard / x.size, squared @ squared / x.size)


def _transient_share(x: Series) -> float:
    """The share of the record that its start-up takes, or zero."""
    later = x[x.size // 3 :]
    centre, std = later.mean(), later.std()
    reach = np.array([max(block.max() - centre, centre - block.min()) for block in np.array_split(x, _BLOCKS)])
    # Above what a stationary load reaches by chance, whether it has many cycles or few.
    strays = reach[: _BLOCKS // 3] > max(1.3 * reach[_BLOCKS // 3 :].max(), 4.5 * std)
    if strays[:2].any():
        return (np.flatnonzero(strays)[-1] + 1) / _BLOCKS
    # A simulation that starts from rest: at a level which it then hardly visits again.
    side = np.sign(x[0] - centre)
    if abs(x[0] - centre) > 2.5 * std and np.mean(side * later >= side * x[0]) < 0.001:
        return min(1 / 3, 2 * np.argmax(side * x <= side * centre) / x.size)
    return 0.0


def _transient(record: Record) -> str | None:
    share = _transient_share(record.values) if record.values.size >= 8 * _BLOCKS else 0.0
    end = record.start_s + record.duration_s * share
    return f"It starts with a transient, which is counted as load. Consider start_s={end:.4g}." if share else None


def _unsteady(x: Series, cycles: Cycles) -> str | None:
    if cycles.count.sum() < 300:
        return None
    activity = [np.diff(part).std() for part in np.array_split(x, 5)]
    text = "Its intensity changes markedly along its length. Spectral methods assume that it does not."
    return text if max(activity) > 1.7 * min(activity) else None


def _drift(x: Series, std: float) -> str | None:
    ramp = np.linspace(-np.sqrt(3), np.sqrt(3), x.size)
    share = min(1.0, (ramp @ x / x.size / std) ** 2)
    text = f"It drifts: a straight trend is {share:.0%} of its variance. Spectral methods assume none."
    return text if share > 0.25 else None


def _spikes(record: Record) -> str | None:
    x = record.values
    jumps = np.diff(x)
    # A lone sample that leaves both its neighbours in the same direction.
    height = np.minimum(abs(jumps[1:]), abs(jumps[:-1])) * ((jumps[1:] > 0) != (jumps[:-1] > 0))
    every = max(1, x.size // 100_000)
    usual, (low, high) = np.quantile(abs(jumps[::every]), 0.95), np.quantile(x[::every], [0.16, 0.84])
    found = np.flatnonzero(height > max(6 * usual, high - low))
    if not found.size:
        return None
    time = record.start_s + (found[height[found].argmax()] + 1) * record.dt
    return f"It has {found.size} spikes of one sample, the largest at {time:.6g} s. They are counted as load."


def _coarse(x: Series, cycles: Cycles, damages: np.ndarray, slope: float) -> str | None:
    around = (np.clip(index[:, None] + np.arange(-2, 3), 0, x.size - 1) for index in (cycles.start, cycles.end))
    first, second = (parabolic_peaks(x[index])[:, 2] for index in around)
    lost = 1 - damages.sum() / (damages @ (abs(second - first) / cycles.range) ** slope)
    text = f"Its time step is too coarse: peaks between samples hide about {lost:.0%} of the damage."
    return f"{text} Sample faster, or pass peaks=parabolic." if lost > _MOST_LOST else None


def scatter(damages: np.ndarray) -> float:
    """The relative standard error of a sum of cycle damages, were the cycles independent."""
    return float(np.linalg.norm(damages / damages.sum())) if damages.any() else np.nan


def diagnose(
    record: Record,
    statistics: Statistics,
    counted: Series,
    cycles: Cycles,
    damages: np.ndarray,
    slope: float,
    refined: bool,
) -> list[str]:
    """`cycles` are those of `counted`, and `damages` is each one's damage up to a factor."""
    if statistics.std == 0:
        return ["It is constant, so it does no damage. Check that this is the right channel."]
    found = [
        _transient(record),
        _drift(record.values, statistics.std),
        _unsteady(record.values, cycles),
        _spikes(record),
    ]
    if abs(statistics.skewness) > 0.5 or abs(statistics.kurtosis - 3) > 0.7:
        found.append(
            f"It is not Gaussian (skewness {statistics.skewness:.2f}, kurtosis {statistics.kurtosis:.2f}), "
            "as spectral methods assume. Trust rainflow."
        )
    if damages.any() and not refined:
        found.append(_coarse(counted, cycles, damages, slope))
    if scatter(damages) > _MOST_SCATTER:
        found.append(
            f"It is too short for a steady result: one cycle does {damages.max() / damages.sum():.0%} of the damage, "
            f"so another record may differ by {scatter(damages):.0%} or more."
        )
    return [text for text in found if text]
