"""Gaussian records from a PSD and standard-normal noise, by inverse FFT."""

import functools
from collections.abc import Callable
from typing import Literal

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require, require_positive
from fatjax._errors import InputError, check_choice
from fatjax._spectra.psd import PSD, cell_widths, variance_below

Amplitudes = Literal["fixed", "rayleigh"]

_MOST_VARIANCE_LOST = 0.01


def harmonics(samples: int, dt: float, highest: float = np.inf) -> Float[np.ndarray, " harmonic"]:
    """The frequencies that a record can hold: above zero, below Nyquist, and up to `highest`."""
    frequency = np.arange(1, (samples + 1) // 2) / (samples * dt)
    return frequency[frequency <= highest]


@functools.cache
def _inverse_fft(samples: int) -> Callable[[Array, Array], Array]:
    def record(real: Array, imaginary: Array) -> Array:
        xp = ar.namespace(real, imaginary)
        kind = xp.complex128 if real.dtype == xp.float64 else xp.complex64
        coefficients = xp.astype(real, kind) + 1j * xp.astype(imaginary, kind)
        return xp.fft.irfft(xp.concat([xp.zeros_like(coefficients[..., :1]), coefficients], axis=-1), n=samples)

    return record


def sum_harmonics(
    variance: Float[Array, "*batch harmonic"],
    noise: Float[Array, "*batch noise"],
    samples: int,
    amplitudes: Amplitudes,
) -> Float[Array, "*batch time"]:
    """A record whose first harmonics have the given variances. Each takes two numbers of `noise`."""
    check_choice("amplitudes", amplitudes, "fixed", "rayleigh")
    count = variance.shape[-1]
    real, imaginary = noise[..., :count], noise[..., count : 2 * count]
    # A pair of normal numbers has a uniform phase and a Rayleigh length, with no sine to evaluate.
    squared = ar.divide(variance / 2, real**2 + imaginary**2) if amplitudes == "fixed" else variance / 4
    size = ar.sqrt(squared) * samples
    return ar.unfused(_inverse_fft(samples), size * real, size * imaginary)


def synthesise(
    psd: PSD, noise: Float[ArrayLike, "*batch time"], dt: float, *, amplitudes: Amplitudes = "fixed"
) -> Float[Array, "*batch time"]:
    """A zero-mean, periodic Gaussian record with the spectrum `psd`, as long as `noise`.

    Each harmonic gets the integral of the PSD over its own frequency cell, so the PSD may be on any
    grid, and a peak narrower than a cell keeps its variance.

    Args:
        psd: the spectrum. Outside a JAX transformation it is an error if over 1% of its variance lies
            beyond what the record can hold.
        noise: independent standard-normal numbers, one a sample.
        dt: the time step in s.
        amplitudes: `"fixed"` gives every record the same variance, and only the phases are random;
            `"rayleigh"` is an exact Gaussian process.

    >>> noise = np.random.default_rng(0).standard_normal(1000)
    >>> synthesise(PSD([0.1, 0.2], [90.0, 90.0]), noise, dt=0.5).std().round(6).item()
    3.0
    """
    require_positive("dt", dt)
    density, frequency, noise = ar.floats(psd.density, psd.frequency, noise)
    psd, xp = PSD(frequency, density), ar.namespace(noise)
    samples = noise.shape[-1] if noise.ndim else 1
    if samples < 3:
        raise InputError("Synthesis needs noise for at least 3 samples.")
    edges = ar.like(np.arange((samples + 1) // 2) + 0.5, noise) / (samples * dt)
    below = variance_below(psd, edges)
    total = xp.sum(density * cell_widths(psd), axis=-1)
    for lost, cure in (
        (total - below[..., -1], "above the Nyquist frequency (use a smaller dt)"),
        (below[..., 0], "slower than the record (use more samples)"),
    ):
        message = f"The share of the PSD's variance {cure} must be at most {_MOST_VARIANCE_LOST}"
        require(lambda share: share <= _MOST_VARIANCE_LOST, ar.divide(lost, total), message)
    return sum_harmonics(xp.clip(below[..., 1:] - below[..., :-1], 0.0, None), noise, samples, amplitudes)
