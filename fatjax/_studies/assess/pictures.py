"""What a report shows of a load, in arrays of one small size however long the load is."""

import functools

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


@functools.cache
def _blanks() -> dict[str, Labelled]:
    shapes = {name: [_SIZES[axis] for axis in axes.split()] for name, (axes, _) in _AXES.items()}
    return _labelled(**{name: np.full(shape, np.nan) for name, shape in shapes.items()})


def in_bands(psd: PSD) -> tuple[np.ndarray, np.ndarray]:
    """The bands' frequencies, and the mean density in each."""
    edges = np.geomspace(psd.frequency[0] or psd.frequency[1] / 2, psd.frequency[-1], _SIZES["band"] + 1)
    return np.sqrt(edges[1:] * edges[:-1]), np.diff(variance_below(without_steps(psd), edges)) / np.diff(edges)


def of_spectrum(frequency: np.ndarray, density: np.ndarray) -> dict[str, Labelled]:
    """With all other pictures blank."""
    return _blanks() | _labelled(frequency=frequency, density=density)


def _binned(values: np.ndarray, low: float, high: float, bins: int) -> tuple[np.ndarray, np.ndarray]:
    """Each value's bin, and the bins' middles."""
    edges = np.linspace(low, high, bins + 1)
    return edges[1:-1].searchsorted(values, "right"), (edges[1:] + edges[:-1]) / 2


def _levels(largest: Scalar) -> np.ndarray:
    return np.linspace(0, 1.25 * largest, _SIZES["level"])


def of_record(record: Record, cycles: Cycles, effective: Cycles) -> dict[str, Labelled]:
    starts = np.linspace(0, record.values.size, _SIZES["stretch"], endpoint=False).astype(int)
    lowest, highest = (extreme.reduceat(record.values, starts) for extreme in (np.minimum, np.maximum))
    pictures = _labelled(time=record.start_s + starts * record.dt, lowest=lowest, highest=highest)
    if not cycles.range.size:
        return pictures
    bins = _SIZES["range_bin"]
    row, ranges = _binned(np.asarray(cycles.range), 0, float(cycles.range.max()), bins)
    column, means = _binned(np.asarray(cycles.mean), lowest.min(), highest.max(), bins)
    matrix = np.bincount(row * bins + column, cycles.count, bins * bins).reshape(bins, bins)
    levels = _levels(effective.range.max())
    counts = np.bincount(np.searchsorted(levels, effective.range), effective.count, levels.size + 1)
    return pictures | _labelled(
        matrix=matrix,
        matrix_range=ranges,
        matrix_mean=means,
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
