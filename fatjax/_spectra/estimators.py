"""PSD estimates from a record: Welch's and Thomson's."""

import functools

import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._errors import InputError
from fatjax._spectra.psd import PSD

_LONGEST_EXACT_TAPER = 2**16


def _record(x: Array, dt: float) -> Array:
    (x,) = ar.floats(x)
    if x.ndim == 0 or x.shape[-1] < 4:
        raise InputError("A PSD estimate needs a record of at least 4 samples on the last axis.")
    ar.require(np.isfinite, x, "A record must be finite")
    ar.require_positive("dt", dt)
    return x


def _centred(x: Array) -> Array:
    # Taking the first sample away is exact, so a large mean costs the average no digits.
    x = x - x[..., :1]
    return x - ar.namespace(x).mean(x, axis=-1, keepdims=True)


def _power(transform: Array) -> Array:
    xp = ar.namespace(transform)
    return xp.real(transform) ** 2 + xp.imag(transform) ** 2


def _one_sided(power: Array, size: int, dt: float) -> PSD:
    bins = np.arange(size // 2 + 1)
    sides = np.where((bins == 0) | (2 * bins == size), 1.0, 2.0)
    return PSD(ar.like(bins / size, power) / dt, power * ar.like(sides, power) * dt)


def segment_transforms(
    x: Float[Array, "*batch time"], segment: int, overlap: float = 0.5, size: int | None = None
) -> Complex[Array, "*batch segment frequency"]:
    """The FFTs, of length `size`, of the Hann-windowed segments. They are linear in the record."""
    xp = ar.namespace(x)
    starts = range(0, x.shape[-1] - segment + 1, segment - int(overlap * segment))
    if len(starts) <= 16:  # slices fuse with the window; a gather keeps a long record's program small
        segments = xp.stack([x[..., start : start + segment] for start in starts], axis=-2)
    else:
        index = xp.reshape(xp.asarray(starts)[:, None] + xp.arange(segment), (-1,))
        segments = xp.reshape(xp.take(x, index, axis=-1), (*x.shape[:-1], len(starts), segment))
    window = np.sin(np.pi * np.arange(segment) / segment) ** 2
    return xp.fft.rfft(_centred(segments) * ar.like(window / np.linalg.norm(window), x), n=size or segment)


def average_transforms(transforms: Complex[Array, "*batch segment frequency"], size: int, dt: float) -> PSD:
    return _one_sided(ar.namespace(transforms).mean(_power(transforms), axis=-2), size, dt)


def welch(x: Float[Array, "*batch time"], dt: float, segment: int = 4096, *, overlap: float = 0.5) -> PSD:
    """Welch's PSD estimate: Hann window, the mean removed from each segment.

    It equals `scipy.signal.welch`. Samples after the last whole segment are not used.

    Args:
        x: the record.
        dt: the time step in s.
        segment: samples in a segment. A shorter record is one segment.
        overlap: the share of a segment that the next one repeats.
    """
    x = _record(x, dt)
    ar.require(lambda n: (n >= 4) & (n % 1 == 0), segment, "segment must be a whole number, at least 4")
    ar.require(lambda share: (share >= 0) & (share < 1), overlap, "overlap must be from 0 to below 1")
    segment = min(int(segment), x.shape[-1])
    return average_transforms(segment_transforms(x, segment, overlap), segment, dt)


@functools.lru_cache(maxsize=4)
def _slepians(samples: int, bandwidth: float, count: int) -> Float[np.ndarray, "taper time"]:
    from scipy.signal.windows import dpss  # slow to import, and only needed here

    return np.atleast_2d(dpss(samples, bandwidth, count))


def _taper(samples: int, bandwidth: float, count: int, index: int) -> Float[np.ndarray, " time"]:
    """One Slepian sequence with unit energy. A long one is a smooth function, so it is interpolated."""
    taper = _slepians(min(samples, _LONGEST_EXACT_TAPER), bandwidth, count)[index]
    if samples > taper.size:
        taper = np.interp(
            (np.arange(samples) + 0.5) / samples * taper.size - 0.5, np.arange(taper.size), taper
        )
    return taper / np.linalg.norm(taper)


def multitaper(
    x: Float[Array, "*batch time"], dt: float, bandwidth: float = 4.0, *, tapers: int | None = None
) -> PSD:
    """Thomson's multitaper PSD estimate, with equal weights and the mean removed.

    Args:
        x: the record.
        dt: the time step in s.
        bandwidth: the time-bandwidth product NW. The resolution is 2 NW / duration.
        tapers: how many Slepian tapers; 2 NW - 1 by default.

    Reference: Thomson (1982), Proceedings of the IEEE 70(9).
    """
    x = _record(x, dt)
    samples = x.shape[-1]
    message = "bandwidth must be at least 1 and below half the number of samples"
    ar.require(lambda nw: (nw >= 1) & (nw < samples / 2), bandwidth, message)
    count = int(2 * bandwidth) - 1 if tapers is None else tapers
    ar.require(lambda k: (k >= 1) & (k <= 2 * bandwidth), count, "tapers must be from 1 to 2 x bandwidth")
    xp, x = ar.namespace(x), _centred(x)
    powers = (
        _power(xp.fft.rfft(x * ar.like(_taper(samples, float(bandwidth), count, index), x)))
        for index in range(count)
    )
    return _one_sided(sum(powers) / count, samples, dt)
