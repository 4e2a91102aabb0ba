"""Gaussian records from a PSD and standard-normal noise, by inverse FFT."""

import functools
import warnings
from collections.abc import Callable
from typing import Literal

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require, require_positive
from fatjax._errors import InputError, OutOfRangeWarning, check_choice
from fatjax._spectra.bands import band_moments, variance_below
from fatjax._spectra.psd import PSD, without_steps
from fatjax._time_axis import signal

Amplitudes = Literal["fixed", "rayleigh"]

_MOST_VARIANCE_LOST = 0.01
_MOST_DAMAGE_LOST_UNSAID = 0.01


def harmonics(samples: int, dt: float, highest: float = np.inf) -> Float[np.ndarray, " harmonic"]:
    """The frequencies that a record can hold: above zero, below Nyquist, and up to `highest`."""
    frequency = np.arange(1, (samples + 1) // 2) / (samples * dt)
    return frequency[frequency <= highest]


@functools.cache
def _inverse_fft(samples: int) -> Callable[[Array, Array], Array]:
    def record(real: Array, imaginary: Array) -> Array:
        xp = ar.namespace(real, imaginary)
        coefficients = ar.complex_of(real, imaginary)
        return xp.fft.irfft(xp.concat([xp.zeros_like(coefficients[..., :1]), coefficients], axis=-1), n=samples)

    return record


def random_coefficients(variance: Array, noise: Array, samples: int, amplitudes: Amplitudes) -> tuple[Array, Array]:
    """The real and imaginary parts of the FFT of `sum_harmonics`, from its first harmonic on."""
    check_choice("amplitudes", amplitudes, "fixed", "rayleigh")
    count = variance.shape[-1]
    real, imaginary = noise[..., :count], noise[..., count : 2 * count]
    # A pair of normal numbers has a uniform phase and a Rayleigh length, with no sine to evaluate.
    squared = ar.divide(variance / 2, real**2 + imaginary**2) if amplitudes == "fixed" else variance / 4
    size = ar.sqrt(squared) * samples
    return size * real, size * imaginary


def record_of(real: Array, imaginary: Array, samples: int) -> Float[Array, "*batch time"]:
    """The record with these coefficients of its first harmonics."""
    return ar.unfused(_inverse_fft(samples), real, imaginary)


def sum_harmonics(
    variance: Float[Array, "*batch harmonic"],
    noise: Float[Array, "*batch noise"],
    samples: int,
    amplitudes: Amplitudes,
) -> Float[Array, "*batch time"]:
    """A record whose first harmonics have the given variances. Each takes two numbers of `noise`."""
    return record_of(*random_coefficients(variance, noise, samples, amplitudes), samples)


def _share_outside(psd: PSD, low: float | None, high: float | None, order: float) -> Float[Array, "*batch"]:
    """The share of a moment that a record cannot hold, which lies from `low` to `high` in Hz."""
    return ar.divide(band_moments(psd, low, high)(order), psd.moment(order))


def _check_reach(psd: PSD, slowest: float, fastest: float) -> None:
    for low, high, cure in (
        (fastest, None, "above the Nyquist frequency (use a smaller dt)"),
        (None, slowest, "slower than the record (use more samples)"),
    ):
        message = f"The share of the PSD's variance {cure} must be at most {_MOST_VARIANCE_LOST}"
        require(lambda share: share <= _MOST_VARIANCE_LOST, _share_outside(psd, low, high, 0), message)
    # By the single-moment method at a slope of 3, which if anything understates what a fast ripple adds.
    lost = 1 - (1 - float(np.max(_share_outside(psd, fastest, None, 2 / 3), initial=0))) ** 1.5
    if lost > _MOST_DAMAGE_LOST_UNSAID:
        what = f"The PSD above the Nyquist frequency is left out, and with it about {lost:.0%} of the damage or more."
        warnings.warn(f"{what} Use a smaller dt.", OutOfRangeWarning, stacklevel=4)


def checked_cells(psd: PSD, noise: Float[Array, "*batch time"], dt: float) -> Float[Array, " harmonic+1"]:
    """The edges in Hz of the harmonics' cells, in a record as long as `noise`, which must be able to hold the PSD."""
    samples = noise.shape[-1] if noise.ndim else 1
    if samples < 3:
        raise InputError("Synthesis needs noise for at least 3 samples, along its last axis.")
    edges = np.arange((samples + 1) // 2) + 0.5
    if not any(map(ar.is_traced, (psd.frequency, psd.density, dt))):
        known = PSD(ar.to_numpy(psd.frequency), ar.to_numpy(psd.density), interpolation=psd.interpolation)
        _check_reach(without_steps(known), edges[0] / (samples * float(dt)), edges[-1] / (samples * float(dt)))
    return ar.like(edges, noise) / (samples * dt)


def synthesise(
    psd: PSD, noise: Float[ArrayLike, "*batch time"], dt: float, *, amplitudes: Amplitudes = "fixed"
) -> Float[Array, "*batch time"]:
    """A zero-mean, periodic Gaussian record with the spectrum `psd`, as long as `noise`.

    Each harmonic gets the integral of the PSD over its own frequency cell, so the PSD may be on any
    grid, and a peak narrower than a cell keeps its variance.

    Args:
        psd: the spectrum. It is an error if over 1% of its variance lies beyond what the record can hold, and a
            warning if the part above the Nyquist frequency does over 1% of the damage. A PSD that JAX traces cannot
            be checked.
        noise: independent standard-normal numbers, one a sample.
        dt: the time step in s.
        amplitudes: `"fixed"` gives every record the same variance, and only the phases are random;
            `"rayleigh"` is an exact Gaussian process.

    >>> noise = np.random.default_rng(0).standard_normal(1000)
    >>> synthesise(PSD([0.1, 0.2], [90.0, 90.0]), noise, dt=0.5).std().round(6).item()
    3.0
    """
    require_positive("dt", dt)
    density, frequency, noise = ar.floats(psd.density, psd.frequency, signal(noise))
    xp, edges, samples = ar.namespace(noise), checked_cells(psd, noise, dt), noise.shape[-1]
    psd = without_steps(PSD(frequency, density, interpolation=psd.interpolation))
    below = variance_below(psd, edges)
    return sum_harmonics(xp.clip(below[..., 1:] - below[..., :-1], 0.0, None), noise, samples, amplitudes)
