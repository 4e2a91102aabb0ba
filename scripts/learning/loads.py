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


FAMILIES: dict[str, tuple[Callable[[Generator], np.ndarray], int]] = {
    "gaussian": (gaussian, 1500),
    "cubic": (cubic, 4000),
    "saturating": (saturating, 1500),
    "stiffening": (stiffening, 2000),
    "morison": (morison, 1500),
    "modulated": (modulated, 500),
    "quasi_static": (moorings.quasi_static, 6000),
}
"""With the number of records of each."""
DESIGNS = 60
"""Of dynamic lines."""


def record(family: str, number: int) -> np.ndarray:
    return FAMILIES[family][0](families.generator(family, number))
