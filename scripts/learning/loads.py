"""Random records that are not Gaussian, in families. Each is a function of its family's name and its number alone."""

from collections.abc import Callable

import families
import labels
import moorings
import numpy as np
from families import log_uniform
from numpy.random import Generator

_SLOWEST = 6e-4  # cycles per sample


def gaussian(random: Generator) -> np.ndarray:
    """A periodic record of unit variance, with 16 samples a period of its fastest part and over 80 slow cycles."""
    f, slow = families.FREQUENCY, 0.0
    while slow < _SLOWEST:
        density = families.spectrum(random.choice(["mixed", "two_modes", "filtered"]), random.integers(10**6, 10**9))
        density = 1.6 * np.interp(1.6 * f, f, density, right=0)
        slow = np.exp(np.trapezoid(density * np.log(f), f))
    samples = min(2**17, 1 << int(log_uniform(random, 150, 3000) / slow).bit_length())
    return labels.gaussian_records(labels.harmonic_variances(density, samples), 1, random)[0].astype(float)


def cubic(random: Generator) -> np.ndarray:
    """As Winterstein's transform for heavy tails."""
    x, square = gaussian(random), random.uniform(0, 0.45) * random.choice([0, 0.5, 1, 1])
    return x * (1 + x * (square + x * (square**2 / 3 + random.uniform(0, 0.45) ** 2)))


def saturating(random: Generator) -> np.ndarray:
    """Light tails, on one side or both."""
    x = (gaussian(random) + random.normal(0, 0.8)) * random.uniform(0.1, 1)
    return np.tanh(x / 2) if random.uniform() < 0.5 else np.asinh(x)


def stiffening(random: Generator) -> np.ndarray:
    """A spring that meets a second one, or goes slack."""
    x, knee, rounding = gaussian(random), random.normal(0, 1.2), log_uniform(random, 0.15, 1.5)
    return random.uniform(0, 1) ** 2 * x + rounding * np.logaddexp(0, (x - knee) / rounding)


def morison(random: Generator) -> np.ndarray:
    """Inertia, and the drag of a flow with a current."""
    flow = gaussian(random)
    change, speed = np.roll(flow, -1) - np.roll(flow, 1), flow + random.uniform(0, 1.5) ** 2
    return speed * abs(speed) + log_uniform(random, 0.5, 6) * change / change.std()


def modulated(random: Generator) -> np.ndarray:
    """An intensity that changes slowly."""
    x = gaussian(random)
    intensity = np.fft.irfft(random.normal(size=(random.integers(5, 80), 2)) @ [1, 1j], x.size)
    return x * np.exp(random.uniform(0, 0.45) * intensity / intensity.std())


def _narrow(random: Generator) -> np.ndarray:
    """A complex periodic record of one mode, with unit mean square."""
    samples, shape = 2**16, random.choice([families.bell, families.bell, families.resonant, families.wave])(random)
    amplitudes = np.sqrt(shape(np.arange(1, samples // 4) / samples * 48))
    wave = np.fft.ifft(np.append(0, amplitudes * (random.normal(size=(amplitudes.size, 2)) @ [1, 1j])), samples)
    return wave / wave.std()


def enveloped(random: Generator) -> np.ndarray:
    """One mode whose amplitudes are steadier than Rayleigh's, as under drag, or come in bursts."""
    wave = _narrow(random)
    return wave.real * abs(wave) ** random.uniform(-0.9, 1.3)


def intermittent(random: Generator) -> np.ndarray:
    """A load that comes and goes, as vortex-induced vibration does."""
    x = gaussian(random) if random.uniform() < 0.4 else enveloped(random)
    gate = np.fft.irfft(random.normal(size=(random.integers(3, 40), 2)) @ [1, 1j], x.size)
    on = 1 + np.tanh(log_uniform(random, 0.7, 6) * (gate / gate.std() + random.uniform(-1.3, 1)))
    return x * (on + log_uniform(random, 0.02, 2))


def tonal(random: Generator) -> np.ndarray:
    """A sine on a random load, as a blade's weight is on its gusts."""
    x = gaussian(random)
    cycles = round(x.size / log_uniform(random, 16, 250))
    return x + log_uniform(random, 0.7, 12) * np.sin(2 * np.pi * cycles * np.arange(x.size) / x.size)


FAMILIES: dict[str, tuple[Callable[[Generator], np.ndarray], int]] = {
    "gaussian": (gaussian, 1500),
    "cubic": (cubic, 4000),
    "saturating": (saturating, 1500),
    "stiffening": (stiffening, 2000),
    "morison": (morison, 1500),
    "modulated": (modulated, 500),
    "enveloped": (enveloped, 1000),
    "intermittent": (intermittent, 1500),
    "tonal": (tonal, 1000),
    "quasi_static": (moorings.quasi_static, 6000),
}
"""With the number of records of each."""
DESIGNS = 60
"""Of dynamic lines."""


def record(family: str, number: int) -> np.ndarray:
    return FAMILIES[family][0](families.generator(family, number))
