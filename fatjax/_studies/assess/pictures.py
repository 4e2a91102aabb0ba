"""What a report shows of a load, in arrays of one small size however long the load is."""

import numpy as np

from fatjax._arrays import Scalar
from fatjax._counting.cycles import Cycles
from fatjax._data.records import Record
from fatjax._methods.base import Method
from fatjax._methods.damage import ranges_by
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.bands import variance_below
from fatjax._spectra.psd import PSD, without_steps
from fatjax._studies.result import Labelled

DISTRIBUTIONS = ("NB", "TB", "DK", "ZB", "JP", "learned")

_SIZES = {"stretch": 600, "band": 200, "level": 80, "range_bin": 32, "mean_bin": 32, "distribution": len(DISTRIBUTIONS)}
_AXES = {
    "time": ("stretch", "s"),
    "lowest": ("stretch", "the record's unit"),
    "highest": ("stretch", "the record's unit"),
    "frequency": ("band", "Hz"),
    "density": ("band", "the record's unit squared, per Hz"),
    "matrix_range": ("range_bin", "the record's unit"),
    "matrix_mean": ("mean_bin", "the record's unit"),
    "matrix": ("range_bin mean_bin", "cycles"),
    "range_level": ("level", "the S-N curve's unit"),
    "counted_exceedance": ("level", "cycles"),
    "expected_exceedance": ("distribution level", "cycles"),
}


def _labelled(**arrays: np.ndarray) -> dict[str, Labelled]:
    return {name: Labelled(_AXES[name][0], values, _AXES[name][1]) for name, values in arrays.items()}


def blank() -> dict[str, Labelled]:
    shapes = {name: [_SIZES[axis] for axis in axes.split()] for name, (axes, _) in _AXES.items()}
    return _labelled(**{name: np.full(shape, np.nan) for name, shape in shapes.items()})


def of_spectrum(psd: PSD) -> dict[str, Labelled]:
    edges = np.geomspace(psd.frequency[0] or psd.frequency[1] / 2, psd.frequency[-1], _SIZES["band"] + 1)
    density = np.diff(variance_below(without_steps(psd), edges)) / np.diff(edges)
    return _labelled(frequency=np.sqrt(edges[1:] * edges[:-1]), density=density)


def _levels(largest: Scalar) -> np.ndarray:
    return np.linspace(0, 1.25 * largest, _SIZES["level"])


def of_record(record: Record, cycles: Cycles, effective: Cycles) -> dict[str, Labelled]:
    starts = np.linspace(0, record.values.size, _SIZES["stretch"], endpoint=False).astype(int)
    lowest, highest = (extreme.reduceat(record.values, starts) for extreme in (np.minimum, np.maximum))
    pictures = _labelled(time=record.start_s + starts * record.dt, lowest=lowest, highest=highest)
    if not cycles.range.size:
        return pictures
    limits = [(0, cycles.range.max()), (record.values.min(), record.values.max())]
    means = np.clip(cycles.mean, *limits[1])
    matrix, ranges, means = np.histogram2d(cycles.range, means, _SIZES["range_bin"], limits, weights=cycles.count)
    levels = _levels(effective.range.max())
    counts = np.bincount(np.searchsorted(levels, effective.range), effective.count, levels.size + 1)
    return pictures | _labelled(
        matrix=matrix,
        matrix_range=(ranges[1:] + ranges[:-1]) / 2,
        matrix_mean=(means[1:] + means[:-1]) / 2,
        range_level=levels,
        counted_exceedance=counts[::-1].cumsum()[::-1][1:],
    )


def of_methods(
    psd: PSD, curve: SNCurve, learned: tuple[Method, PSD], duration: float, counted: Cycles | None
) -> dict[str, Labelled]:
    levels = _levels(7 * np.sqrt(psd.variance) if counted is None else float(counted.range.max(initial=0)))
    with np.errstate(all="ignore"):
        used = [learned if name == "learned" else (name, psd) for name in DISTRIBUTIONS]
        rates = [ranges_by(method, seen, None, curve.slope).exceedance(levels) for method, seen in used]
    return _labelled(range_level=levels, expected_exceedance=duration * np.array(rates))
