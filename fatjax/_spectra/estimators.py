"""Estimates of a PSD from a record, and of cross-spectra from several: Welch's and Thomson's."""

import functools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy
from jaxtyping import Complex, Float, Int

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_positive
from fatjax._errors import InputError
from fatjax._spectra.cross import CrossPSD
from fatjax._spectra.psd import PSD, bin_edges
from fatjax._time_axis import signal

_LONGEST_EXACT_TAPER = 2**16
_FEW_SEGMENTS = 16
_SAMPLES_AT_ONCE = 2**18
_MOST_LOADS = 512


def checked_record(x: ArrayLike, dt: float) -> Array:
    (x,) = ar.floats(signal(x))
    if x.ndim == 0 or x.shape[-1] < 4:
        raise InputError("A PSD estimate needs a record of at least 4 samples on the last axis.")
    require(np.isfinite, x, "A record must be finite")
    require_positive("dt", dt)
    return x


def _centred(x: Array) -> Array:
    # Taking the first sample away is exact, so a large mean costs the average no digits.
    x = x - x[..., :1]
    return x - ar.namespace(x).mean(x, axis=-1, keepdims=True)


def _power(transform: Array) -> Array:
    xp = ar.namespace(transform)
    return xp.real(transform) ** 2 + xp.imag(transform) ** 2


def _sides(size: int) -> Float[np.ndarray, " frequency"]:
    bins = np.arange(size // 2 + 1)
    return np.where((bins == 0) | (2 * bins == size), 1.0, 2.0)


def _frequencies(size: int, dt: float, reference: Array) -> Float[Array, " frequency"]:
    return ar.like(np.arange(size // 2 + 1) / size, reference) / dt


def _one_sided(power: Array, size: int, dt: float) -> PSD:
    return PSD(_frequencies(size, dt, power), power * ar.like(_sides(size), power) * dt, interpolation="bins")


def _starts(samples: int, segment: int, overlap: float = 0.5) -> range:
    return range(0, samples - segment + 1, segment - int(overlap * segment))


def _segments(x: Float[Array, "*batch time"], segment: int, starts: range) -> Float[Array, "*batch start segment"]:
    xp = ar.namespace(x)
    if len(starts) <= _FEW_SEGMENTS:  # slices fuse with the window; a gather keeps a long record's program small
        return xp.stack([x[..., start : start + segment] for start in starts], axis=-2)
    index = xp.reshape(xp.asarray(starts)[:, None] + xp.arange(segment), (-1,))
    return xp.reshape(xp.take(x, index, axis=-1), (*x.shape[:-1], len(starts), segment))


def _hann(size: int) -> Float[np.ndarray, " size"]:
    window = np.sin(np.pi * np.arange(size) / size) ** 2
    return window / np.linalg.norm(window)


class Prefix(NamedTuple):
    """Welch's estimate of the first `length` samples of a record, as weights whose shapes do not depend on it.

    A prefix shorter than a segment is one segment, padded with zeros.
    """

    length: Int[Scalar, ""]
    window: Float[Array, " segment"]
    averaging: Float[Array, " segment"]
    shares: Float[Array, " start"]

    @classmethod
    def of(cls, length: int, samples: int, segment: int) -> "Prefix":
        segment = min(segment, samples)
        used = min(length, segment)
        whole = np.array(_starts(samples, segment)) + used <= length
        window, averaging = (np.pad(row, (0, segment - used)) for row in (_hann(used), np.full(used, 1 / used)))
        return cls(np.int32(length), window, averaging, whole / whole.sum())

    @property
    def effective_samples(self) -> Scalar:
        """Half of each segment, since Hann's window uses little of its ends."""
        return 0.5 / (self.shares[0] * self.averaging[0])


def prefix_transforms(x: Float[Array, " time"], prefix: Prefix) -> Complex[Array, "start frequency"]:
    """The FFTs of the windowed segments. They are linear in the record."""
    xp, size, count = ar.namespace(x), prefix.window.shape[0], prefix.shares.shape[0]
    step = size - size // 2
    # Segments overlap by half, so their halves are rows of the record, and nothing is copied before the window.
    rows = xp.reshape((xp.concat([x, x[:1]]) if size % 2 else x)[: (count + 1) * step], (count + 1, step))
    halves = ((rows[:-1], slice(step)), (rows[1:, : size - step], slice(step, size)))
    means = ar.along_last(ar.add_up(ar.matmul(half, prefix.averaging[part]) for half, part in halves))
    return xp.fft.rfft(xp.concat([(half - means) * prefix.window[part] for half, part in halves], axis=-1))


def prefix_density(transforms: Complex[Array, "start frequency"], prefix: Prefix, dt: float) -> Array:
    count = prefix.shares.shape[0]
    if count <= _FEW_SEGMENTS:  # written out, the sum is one pass over the transforms
        power = ar.add_up(_power(transforms[at]) * prefix.shares[at] for at in range(count))
    else:
        power = ar.matmul(prefix.shares, _power(transforms))
    return _one_sided(power, prefix.window.shape[0], dt).density


def _checked_segments(samples: int, segment: int, overlap: float) -> tuple[int, range]:
    """A segment's length, and where each starts."""
    require(lambda n: (n >= 4) & (n % 1 == 0), segment, "segment must be a whole number, at least 4")
    require(lambda share: (share >= 0) & (share < 1), overlap, "overlap must be from 0 to below 1")
    segment = min(int(segment), samples)
    return segment, _starts(samples, segment, overlap)


def _windowed_transforms(x: Array, segment: int, starts: range) -> Iterator[Complex[Array, "*batch start frequency"]]:
    """The FFTs of Welch's segments. NumPy takes a few at a time, which then stay in the cache."""
    xp, window = ar.namespace(x), ar.like(_hann(segment), x)
    at_once = max(1, _SAMPLES_AT_ONCE // segment) if xp is np else len(starts)
    rfft: Any = scipy.fft.rfft if xp is np else xp.fft.rfft  # SciPy's does several segments at a time
    for at in range(0, len(starts), at_once):
        yield rfft(_centred(_segments(x, segment, starts[at : at + at_once])) * window)


def welch(x: Float[ArrayLike, "*batch time"], dt: float, segment: int = 4096, *, overlap: float = 0.5) -> PSD:
    """Welch's PSD estimate: Hann window, the mean removed from each segment.

    It equals `scipy.signal.welch`. Samples after the last whole segment are not used.

    Args:
        x: the record.
        dt: the time step in s.
        segment: samples in a segment. A shorter record is one segment.
        overlap: the share of a segment that the next one repeats.
    """
    x = checked_record(x, dt)
    segment, starts = _checked_segments(x.shape[-1], segment, overlap)
    powers = (ar.namespace(x).sum(_power(some), axis=-2) for some in _windowed_transforms(x, segment, starts))
    return _one_sided(ar.add_up(powers) / len(starts), segment, dt)


@functools.lru_cache(maxsize=4)
def _slepians(samples: int, bandwidth: float, count: int) -> Float[np.ndarray, "taper time"]:
    from scipy.signal.windows import dpss  # slow to import, and only needed here

    return np.atleast_2d(dpss(samples, bandwidth, count))


def _taper(samples: int, bandwidth: float, count: int, index: int) -> Float[np.ndarray, " time"]:
    """One Slepian sequence with unit energy. A long one is a smooth function, so it is interpolated."""
    taper = _slepians(min(samples, _LONGEST_EXACT_TAPER), bandwidth, count)[index]
    if samples > taper.size:
        taper = np.interp((np.arange(samples) + 0.5) / samples * taper.size - 0.5, np.arange(taper.size), taper)
    return taper / np.linalg.norm(taper)


def _checked_tapers(samples: int, bandwidth: float, tapers: int | None) -> int:
    message = "bandwidth must be at least 1 and below half the number of samples"
    require(lambda nw: (nw >= 1) & (nw < samples / 2), bandwidth, message)
    count = int(2 * bandwidth) - 1 if tapers is None else tapers
    require(lambda k: (k >= 1) & (k <= 2 * bandwidth), count, "tapers must be from 1 to 2 x bandwidth")
    return count


def _tapered_transforms(x: Array, bandwidth: float, count: int) -> Iterator[Complex[Array, "*batch frequency"]]:
    xp, x = ar.namespace(x), _centred(x)
    for index in range(count):
        yield xp.fft.rfft(x * ar.like(_taper(x.shape[-1], float(bandwidth), count, index), x))


def multitaper(
    x: Float[ArrayLike, "*batch time"], dt: float, bandwidth: float = 4.0, *, tapers: int | None = None
) -> PSD:
    """Thomson's multitaper PSD estimate, with equal weights and the mean removed.

    Args:
        x: the record.
        dt: the time step in s.
        bandwidth: the time-bandwidth product NW. The resolution is 2 NW / duration.
        tapers: how many Slepian tapers; 2 NW - 1 by default.

    Reference: Thomson (1982), Proceedings of the IEEE 70(9).
    """
    x = checked_record(x, dt)
    count = _checked_tapers(x.shape[-1], bandwidth, tapers)
    powers = map(_power, _tapered_transforms(x, bandwidth, count))
    return _one_sided(ar.add_up(powers) / count, x.shape[-1], dt)


def periodogram(x: Float[np.ndarray, " time"], dt: float) -> PSD:
    """With no window, so that every sample weighs the same. The record is mirrored, so its ends make no step.

    High harmonics are pooled into bins 0.2% wide.
    """
    variances = np.asarray(scipy.fft.dct(x - x.mean(), norm="ortho")) ** 2 / x.size
    harmonics = np.append(0, np.unique(np.geomspace(1, x.size, round(500 * math.log(x.size)) + 2).round()))
    edges, hertz = bin_edges(harmonics), 1 / (2 * x.size * dt)
    below = np.interp(edges, np.arange(x.size) + 0.5, variances.cumsum())
    return PSD(harmonics * hertz, np.diff(below).clip(0) / np.diff(edges * hertz), interpolation="bins")


def _checked_loads(x: ArrayLike, dt: float) -> Float[Array, "*batch load time"]:
    x = checked_record(x, dt)
    if x.ndim < 2:
        raise InputError("Cross-spectra need records of shape (load, time). For one record use welch or multitaper.")
    if x.shape[-2] > _MOST_LOADS:
        raise InputError(f"Cross-spectra take at most {_MOST_LOADS} loads, as (load, time), got {tuple(x.shape)}.")
    return x


def _mean_products(transforms: Iterable[Array], count: int, size: int, dt: float) -> CrossPSD:
    """Of `count` transforms of each load, which come in groups of shape (*batch, load, some, frequency)."""

    def products(group: Array) -> Complex[Array, "*batch frequency load load"]:
        xp = ar.namespace(group)
        group = xp.moveaxis(group, -1, -3)
        return ar.matmul(xp.conj(group), group.mT)

    total = ar.add_up(map(products, transforms))
    real = ar.real_part(total)
    density = ar.namespace(total).moveaxis(total, -3, -1) * (ar.like(_sides(size) / count, real) * dt)
    return CrossPSD(_frequencies(size, dt, real), density, interpolation="bins")


def cross_welch(
    x: Float[ArrayLike, "*batch load time"], dt: float, segment: int = 4096, *, overlap: float = 0.5
) -> CrossPSD:
    """Welch's estimate of the cross-spectra of several loads, with the arguments of `welch`.

    Entry (i, j) equals `scipy.signal.csd(x[i], x[j])`, and the diagonal equals `welch(x)`.
    """
    x = _checked_loads(x, dt)
    segment, starts = _checked_segments(x.shape[-1], segment, overlap)
    return _mean_products(_windowed_transforms(x, segment, starts), len(starts), segment, dt)


def cross_multitaper(
    x: Float[ArrayLike, "*batch load time"], dt: float, bandwidth: float = 4.0, *, tapers: int | None = None
) -> CrossPSD:
    """Thomson's estimate of the cross-spectra of several loads, with the arguments of `multitaper`."""
    x = _checked_loads(x, dt)
    count = _checked_tapers(x.shape[-1], bandwidth, tapers)
    transforms = (transform[..., None, :] for transform in _tapered_transforms(x, bandwidth, count))
    return _mean_products(transforms, count, x.shape[-1], dt)
