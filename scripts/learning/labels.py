"""Rainflow counts of the random spectra, by simulation.

Beside each count stands its level-crossing count, whose expected damage is exactly the narrow-band one on any curve.
The two rise and fall together, so their ratio is far steadier than the damage.
"""

import functools
from typing import NamedTuple

import families
import jax
import numpy as np
import scipy.fft
from jaxtyping import Float
from workers import kept

from fatjax._counting.stack import ranges_by_stack

_BINS, _BINS_PER_ROOT = 300, 80
EDGES = (np.arange(_BINS + 1) / _BINS_PER_ROOT) ** 2
"""Of the ranges, in standard deviations."""

SPECTRA = {
    "mixed": 36_000,
    "rippled": 14_000,
    "two_modes": 16_000,
    "filtered": 18_000,
    "rough": 12_000,
    "scattered": 6_000,
    "floored": 4_000,
    "gusty": 12_000,
}
PRECISE_SPECTRA = 120

_SAMPLES_AT_ONCE, _LONGEST_RECORD, _CYCLES_IN_A_RECORD = 2**20, 2**18, 400


class Counts(NamedTuple):
    """Cycles per sample in each bin of `EDGES`."""

    rainflow: Float[np.ndarray, "spectrum bin"]
    crossings: Float[np.ndarray, "spectrum bin"]
    slow_cycles: Float[np.ndarray, " spectrum"]
    """How many were simulated, at the spectrum's geometric mean frequency."""


@functools.cache
def _noise() -> np.ndarray:
    """Complex normal numbers. Records take theirs from random places, which is quicker than drawing them."""
    return np.random.default_rng(0).standard_normal(2**26, dtype=np.float32).view(np.complex64)


def harmonic_variances(density: np.ndarray, samples: int) -> np.ndarray:
    areas = (density[1:] + density[:-1]) / 2 * np.diff(families.FREQUENCY)
    edges = (np.arange(samples // 4) + 0.5) / samples
    return np.diff(np.interp(edges, families.FREQUENCY, np.append(0, areas.cumsum())))


def gaussian_records(variances: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Periodic ones, for the variances that `harmonic_variances` gives."""
    samples, noise = 4 * (variances.size + 1), _noise()
    start = random.integers(noise.size - count * variances.size)
    coefficients = np.zeros((count, samples // 2 + 1), np.complex64)
    drawn = noise[start : start + count * variances.size].reshape(count, -1)
    np.multiply(drawn, np.sqrt(variances).astype(np.float32) * (samples / 2), out=coefficients[:, 1 : samples // 4])
    return scipy.fft.irfft(coefficients)


def turning_points(x: np.ndarray) -> np.ndarray:
    """Of a ring of samples, a peak first, at the vertices of parabolas."""
    x = np.concatenate([x[-1:], x, x[:1]])
    rising = x[1:] > x[:-1]
    at = np.flatnonzero(rising[1:] != rising[:-1])
    into, out_of = x[at + 1] - x[at], x[at + 2] - x[at + 1]
    heights = x[at + 1] + (into + out_of) ** 2 / (8 * (into - out_of))
    return heights if rising[at[0]] else np.roll(heights, 1)


_closed_ranges = jax.jit(functools.partial(ranges_by_stack, closed=True, refine=False))


def ring_ranges(turns: np.ndarray) -> np.ndarray:
    top, room = turns.argmax(), 1 << turns.size.bit_length()
    ring = np.concatenate([turns[top:], turns[:top], np.full(room - turns.size, turns[top])])
    return np.asarray(_closed_ranges(ring))[: turns.size // 2]


def binned(ranges: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    return np.bincount(np.minimum(np.sqrt(ranges) * _BINS_PER_ROOT, _BINS - 1).astype(int), weights, _BINS)


def _counted(number: int, family: str, cycles: int, most_samples: int) -> Counts:
    """The records are joined before they are counted, since a rare peak's partner lies far away."""
    density, f = families.spectrum(family, number), families.FREQUENCY
    slow = np.exp(np.trapezoid(density * np.log(f), f))
    length = min(_LONGEST_RECORD, 1 << int(_CYCLES_IN_A_RECORD / slow).bit_length())
    records, at_once = int(np.ceil(min(cycles / slow, most_samples) / length)), _SAMPLES_AT_ONCE // length
    variances, random = harmonic_variances(density, length), families.generator(family, number, 1)
    blocks = (gaussian_records(variances, min(at_once, records - done), random) for done in range(0, records, at_once))
    turns = np.concatenate([turning_points(block.ravel()) for block in blocks])
    # A peak above the mean, or a valley below it, is half a cycle of twice its size. The others take that much away.
    halves = np.sign(turns) / 2
    halves[1::2] *= -1
    samples = records * length
    counts = binned(ring_ranges(turns)), binned(2 * abs(turns), halves)
    return Counts(*((each / samples).astype(np.float32) for each in counts), np.float32(samples * slow))


def _counts(family: str, spectra: int, cycles: int, most_samples: int) -> Counts:
    count = functools.partial(_counted, family=family, cycles=cycles, most_samples=most_samples)
    return Counts(*kept(f"{family}-{cycles}", count, spectra))


def training(family: str) -> Counts:
    """Many spectra with few cycles each: the network averages their noise."""
    return _counts(family, SPECTRA[family], 8_000, 2**20)


def precise(family: str) -> Counts:
    return _counts(family, PRECISE_SPECTRA, 400_000, 2**26)
