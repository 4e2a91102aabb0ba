"""What is wrong with a record, in plain words."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from fatjax._counting.peaks import vertex
from fatjax._data.records import Load, LoadSpectrum, Record, counted_samples
from fatjax._findings import Code, Finding
from fatjax._resistance.component import Component
from fatjax._spectra.psd import PSD
from fatjax._studies.assess.counted import Counted

Series = Float[np.ndarray, " time"]

_BLOCKS = 20
_MOST_SCATTER, _MOST_LOST = 0.15, 0.02
_STRONGEST = {"stress": 2500.0, "breaking_load": 1.0}
_PEAK_FACTOR = 3  # standard deviations that a Gaussian load is sure to reach
_BEYOND_INTERVAL = 1.1


class Statistics(NamedTuple):
    mean: float
    std: float
    skewness: float
    kurtosis: float

    @classmethod
    def of(cls, x: Series) -> "Statistics":
        if np.ptp(x) == 0:
            return cls(float(x[0]), 0.0, np.nan, np.nan)
        mean = float(x.mean())
        standard = x - mean
        std = float(np.sqrt(standard @ standard / x.size))
        standard /= std
        squared = standard * standard
        return cls(mean, std, float(squared @ standard) / x.size, float(squared @ squared) / x.size)


def _starts_of(size: int, parts: int) -> Int[np.ndarray, " part"]:
    """Of parts that are as equal as can be, the longer ones first."""
    return np.arange(parts) * (size // parts) + np.minimum(np.arange(parts), size % parts)


def _transient_share(x: Series) -> float:
    """The share of the record that its start-up takes, or zero."""
    later = x[x.size // 3 :]
    centre, std = later.mean(), later.std()
    blocks = _starts_of(x.size, _BLOCKS)
    reach = np.maximum(np.maximum.reduceat(x, blocks) - centre, centre - np.minimum.reduceat(x, blocks))
    # Above what a stationary load reaches by chance, whether it has many cycles or few.
    strays = reach[: _BLOCKS // 3] > max(1.3 * reach[_BLOCKS // 3 :].max(), 4.5 * std)
    if strays[:2].any():
        return (np.flatnonzero(strays)[-1] + 1) / _BLOCKS
    # A simulation that starts from rest: at a level which it then hardly visits again.
    side = np.sign(x[0] - centre)
    if abs(x[0] - centre) > 2.5 * std and np.mean(side * later >= side * x[0]) < 0.001:
        return min(1 / 3, 2 * np.argmax(side * x <= side * centre) / x.size)
    return 0.0


def _transient(record: Record) -> Finding | None:
    share = _transient_share(record.values) if record.values.size >= 8 * _BLOCKS else 0.0
    if not share:
        return None
    end = record.start_s + record.duration_s * share
    what = "It starts with a transient, which is counted as load."
    return Finding(Code.TRANSIENT, "caution", what, f"Consider start_s={end:.4g}.", size=end)


def _drift(x: Series, std: float) -> Finding | None:
    ramp = np.linspace(-np.sqrt(3), np.sqrt(3), x.size)
    share = min(1.0, (float(ramp @ x) / x.size / std) ** 2)
    if share <= 0.25:
        return None
    what = f"It drifts: a straight trend is {share:.0%} of its variance. Spectral methods assume none."
    return Finding(Code.DRIFT, "note", what, "Trust rainflow.", size=share)


def _spikes(record: Record) -> Finding | None:
    x = record.values
    jumps = np.diff(x)
    # A lone sample that leaves both its neighbours in the same direction.
    sizes, rises, every = abs(jumps), jumps > 0, max(1, x.size // 100_000)
    height = np.minimum(sizes[1:], sizes[:-1]) * (rises[1:] != rises[:-1])
    if np.count_nonzero(6 * sizes[::every] >= height.max()) > 0.05 * sizes[::every].size + 1:
        return None  # as nearly all records do, and this spares them the quantiles
    usual_jump = np.quantile(sizes[::every], 0.95)
    low, high = np.quantile(x[::every], [0.16, 0.84])
    spikes = np.flatnonzero(height > max(6 * usual_jump, high - low))
    if not spikes.size:
        return None
    time = record.start_s + (spikes[height[spikes].argmax()] + 1) * record.dt
    what = f"It has {spikes.size} spikes of one sample, the largest at {time:.6g} s. They are counted as load."
    return Finding(Code.SPIKES, "caution", what, "Remove them if they are not real.", size=spikes.size)


def _is_far_from_gaussian(statistics: Statistics) -> bool:
    return abs(statistics.skewness) > 0.5 or abs(statistics.kurtosis - 3) > 0.7


def _not_gaussian(statistics: Statistics) -> Finding | None:
    if not _is_far_from_gaussian(statistics):
        return None
    moments = f"skewness {statistics.skewness:.2f}, kurtosis {statistics.kurtosis:.2f}"
    what = f"It is not Gaussian ({moments}), as the published spectral methods assume."
    return Finding(Code.NOT_GAUSSIAN, "note", what, "Trust rainflow.", size=abs(statistics.kurtosis - 3))


def of_moments(load: Load, statistics: Statistics, factors: Mapping[str, float], chosen: str | None) -> list[Finding]:
    """What the skewness and the kurtosis did. `chosen` is the option `non_gaussian`."""
    is_given = isinstance(load, LoadSpectrum) and load.kurtosis is not None
    factor = factors.get(chosen or "learned")
    moments = f"a skewness of {statistics.skewness:.2f} and a kurtosis of {statistics.kurtosis:.2f}"
    if factor is None and is_given:
        what = f"It has {moments}, which no method took. The damages are a Gaussian load's."
        cure = "Have learned among the methods without non_gaussian=none, or pass non_gaussian=hermite."
        return [Finding(Code.NOT_GAUSSIAN, "serious", what, cure)]
    if factor is None:
        return []
    what = f"With {moments}, {chosen or 'learned'} gives {factor:.2f} times a Gaussian load's damage."
    if chosen is None:
        what += " The other methods ignore them."
    if is_given:
        cure = "If yours is an excess kurtosis, as SciPy, pandas and Excel give, add 3."
        return [Finding(Code.MOMENTS_USED, "caution", what, cure, size=abs(factor - 1))]
    if chosen is None and _is_far_from_gaussian(statistics):
        return [Finding(Code.MOMENTS_USED, "note", what, "non_gaussian=none leaves them out.", size=abs(factor - 1))]
    return []


def of_interval(counted: float, interval: tuple[float, float], estimate: float, is_coarse: bool) -> list[Finding]:
    """Of a record's rainflow damage against `learned`'s. Impacts can hide behind a Gaussian's moments."""
    low, high = interval
    if is_coarse and counted < low:  # rainflow misses the peaks between samples, so it is the one that is out
        return []
    if not (counted > 0 and estimate > 0) or low / _BEYOND_INTERVAL <= counted <= high * _BEYOND_INTERVAL:
        return []
    ratio = counted / estimate
    what = f"Rainflow gives {ratio:.2f} times the damage by learned, which is well outside that method's interval."
    cure = "Trust rainflow, and use no PSD for loads like this one."
    return [Finding(Code.BEYOND_INTERVAL, "note", what, cure, size=abs(float(np.log(ratio))))]


def of_record(record: Record, statistics: Statistics) -> list[Finding]:
    if statistics.std == 0:
        what = "It is constant, so it does no damage."
        return [Finding(Code.CONSTANT_LOAD, "caution", what, "Check that this is the right channel.")]
    findings = _transient(record), _drift(record.values, statistics.std), _spikes(record), _not_gaussian(statistics)
    return [finding for finding in findings if finding is not None]


def _std_of_steps(x: Series) -> float:
    steps = x[1:] - x[:-1] - (x[-1] - x[0]) / (x.size - 1)
    return float(np.sqrt(steps @ steps / steps.size))


def _unsteady(x: Series, counted: Counted) -> Finding | None:
    if counted.cycles.count.sum() < 300:
        return None
    activity = [_std_of_steps(part) for part in np.array_split(x, 5)]
    if max(activity) <= 1.7 * min(activity):
        return None
    what = "Its intensity changes markedly along its length. Spectral methods assume that it does not."
    return Finding(Code.UNSTEADY, "note", what, "Trust rainflow.")


def _coarse(x: Series, counted: Counted) -> Finding | None:
    cycles, damages = counted.cycles, counted.damages
    if not damages.any():
        return None
    ends = np.array([cycles.start, cycles.end])
    first, second = vertex(*(x.take(ends + offset, mode="clip") for offset in (-2, -1, 0, 1)))
    lost = float(1 - damages.sum() / (damages @ (abs(second - first) / cycles.range) ** counted.slope))
    if not lost > _MOST_LOST:
        return None
    what = f"Its time step is too coarse: peaks between samples hide about {lost:.0%} of the damage."
    return Finding(Code.STEP_TOO_COARSE, "caution", what, "Sample faster, or pass peaks=parabolic.", size=lost)


def scatter(damages: Float[np.ndarray, " cycle"]) -> float:
    """The relative standard error of a sum of cycle damages, were the cycles independent."""
    return float(np.linalg.norm(damages / damages.sum())) if damages.any() else np.nan


def _short(damages: Float[np.ndarray, " cycle"]) -> Finding | None:
    error = scatter(damages)
    if not error > _MOST_SCATTER:
        return None
    what = (
        f"It is too short for a steady result: one cycle does {damages.max() / damages.sum():.0%} of the damage, "
        f"so another record may differ by {error:.0%} or more."
    )
    return Finding(Code.RECORD_TOO_SHORT, "caution", what, "Use longer records, or more seeds.", size=error)


def of_cycles(record: Record, counted: Counted, refined: bool) -> list[Finding]:
    """`refined` tells that peaks between the samples were already recovered."""
    coarse = None if refined else _coarse(counted_samples(record), counted)
    findings = _unsteady(record.values, counted), coarse, _short(counted.damages)
    return [finding for finding in findings if finding is not None]


def of_spectrum(psd: PSD, statistics: Statistics) -> list[Finding]:
    held = float(psd.variance) / statistics.std**2
    if abs(held - 1) <= 0.25:
        return []
    what = f"Its PSD holds {held:.0%} of its variance, so the spectral damages are unsure."
    return [Finding(Code.PSD_VARIANCE, "note", what, "Trust rainflow.", size=abs(held - 1))]


def implausible_stress(largest: float, component: Component) -> list[Finding]:
    """A stress that no steel or rope survives points to a wrong unit or size."""
    if not largest > _STRONGEST[component.basis]:
        return []
    what = f"It reaches {largest:.3g} {component.stress_unit}."
    return [Finding(Code.IMPLAUSIBLE_STRESS, "serious", what, "Check its unit and the size.", size=largest)]


def of_stress(load: Load, statistics: Statistics, per_unit: float, component: Component) -> list[Finding]:
    if isinstance(load, Record):
        largest = abs(counted_samples(load)).max()
    else:
        largest = abs(load.mean or 0.0) + _PEAK_FACTOR * statistics.std
    return implausible_stress(largest * per_unit, component)
