"""Rainflow damage over narrow-band damage for the random spectra, by simulation.

Each record's damage is divided by its own level-crossing damage, whose expectation is exactly the narrow-band
one. The two rise and fall together, so their ratio is far steadier than the damage.
"""

import functools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import families
import jax
import jax.numpy as jnp
import numpy as np
from tqdm import tqdm

import fatjax as fj
from fatjax._spectra.synthesis import sum_harmonics

SLOPES = np.arange(2.0, 11.0)
CACHE = Path(__file__).resolve().parents[2] / "outputs" / "learning"
_LENGTHS = (2**15, 2**16, 2**17, 2**18, 2**19)


@functools.partial(jax.jit, static_argnames="samples")
def _sums(variance: jax.Array, seed: jax.Array, index: int, samples: int) -> jax.Array:
    """One record's sums of range^slope, and their level-crossing bounds."""
    key = jax.random.fold_in(jax.random.wrap_key_data(seed), index)
    record = sum_harmonics(variance, jax.random.normal(key, (2 * variance.size,), jnp.float32), samples, "rayleigh")
    cycles = fj.rainflow(record, "repeat", peaks="parabolic")
    room = samples // 7  # ten samples a period leave fewer cycles than this
    count, half, mean = cycles.count[:room], cycles.range[:room] / 2, cycles.mean[:room]
    top, bottom = mean + half, mean - half
    sums = [
        (count * half**k, count * (top * abs(top) ** (k - 1) - bottom * abs(bottom) ** (k - 1)) / 2)
        for k in SLOPES.astype(int).tolist()
    ]
    return jnp.where(cycles.count[room] > 0, jnp.nan, jnp.array([[part.sum() for part in pair] for pair in sums]))


def harmonic_variances(density: np.ndarray, samples: int) -> np.ndarray:
    areas = (density[1:] + density[:-1]) / 2 * np.diff(families.FREQUENCY)
    edges = (np.arange(samples // 4) + 0.5) / samples
    return np.diff(np.interp(edges, families.FREQUENCY, np.append(0, areas.cumsum())))


def _label(family: str, number: int, cycles: int, most_samples: int) -> np.ndarray:
    """The ratio at each slope, its standard error, and the slow cycles simulated."""
    density, f = families.spectrum(family, number), families.FREQUENCY
    slow = np.exp(np.trapezoid(density * np.log(f), f))
    samples = next((length for length in _LENGTHS if length * slow > cycles**0.75), _LENGTHS[-1])
    records = int(np.clip(round(cycles / (samples * slow)), 1, most_samples // samples))
    seed = families.generator(family, number, 1).integers(2**32, size=2, dtype=np.uint32)
    device = jax.devices()[number % jax.device_count()]
    variance = jax.device_put(harmonic_variances(density, samples).astype(np.float32), device)
    counted, bound = np.array([_sums(variance, seed, index, samples) for index in range(records)], float).T
    ratio = counted.sum(axis=1) / bound.sum(axis=1)
    error = np.linalg.norm(counted - ratio[:, None] * bound, axis=1) / counted.sum(axis=1)
    return np.stack([ratio, error, np.full_like(ratio, records * samples * slow)])


def labels(family: str, count: int, cycles: int, most_samples: int) -> np.ndarray:
    """With axes (spectrum, ratio | relative error | cycles, slope). They are kept in outputs/learning."""
    path = CACHE / f"{family}-{count}-{cycles}-{most_samples}.npy"
    if not path.exists():
        label = functools.partial(_label, family, cycles=cycles, most_samples=most_samples)
        with ThreadPoolExecutor(jax.device_count()) as pool:
            found = np.array(list(tqdm(pool.map(label, range(count)), family, count, disable=None)))
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, found)
    return np.load(path)


def training(family: str) -> np.ndarray:
    """Many spectra with about 1,500 cycles each: the network averages their noise."""
    return labels(family, {"mixed": 22_000, "rippled": 10_000}[family], 1500, 2**19)


def precise(family: str) -> np.ndarray:
    return labels(family, 100, 60_000, 2**24)
