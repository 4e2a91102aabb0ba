"""Random spectra, in families. Each is a function of its family's name and its number alone."""

import zlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

# In cycles per sample. Every spectrum is scaled so that its fastest part has ten samples a period.
FREQUENCY = np.geomspace(2e-5, 0.25, 2400)
_TOP = 0.1

Shape = Callable[[np.ndarray], np.ndarray]
Family = Callable[[Generator], Shape]


def _log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _between(x: np.ndarray, low: float, high: float) -> np.ndarray:
    return ((x >= low) & (x <= high)).astype(float)


def _oscillator(x: np.ndarray, damping: float) -> np.ndarray:
    return 1 / (1 - x**2 + 2j * damping * x)


def wave(random: Generator) -> Shape:
    gamma, cut, tail = random.uniform(1, 7), _log_uniform(random, 2, 10), random.choice([4, 5, 5, 5, 6])

    def shape(x: np.ndarray) -> np.ndarray:
        x = np.maximum(x, 0.1)
        peak = gamma ** np.exp(-0.5 * ((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2)
        return x**-tail * np.exp(-tail / 4 / x**4) * peak * (x < cut)

    return shape


def wind(random: Generator) -> Shape:
    sharpness, decay = random.choice([1, 2]), random.choice([5 / 3, 5 / 3, 7 / 3, 3])
    low, cut = _log_uniform(random, 0.02, 0.3), _log_uniform(random, 3, 60)
    return lambda x: (1 + x**sharpness) ** (-decay / sharpness) * (x > low) / (1 + (x / cut) ** 6)


def flat(random: Generator) -> Shape:
    half = _log_uniform(random, 0.02, 0.97)
    return lambda x: _between(x, 1 - half, 1 + half)


def resonant(random: Generator) -> Shape:
    damping, rise, cut = _log_uniform(random, 0.01, 0.5), random.choice([0, 0, 2]), _log_uniform(random, 2, 8)
    return lambda x: abs(_oscillator(x, damping)) ** 2 * x**rise * _between(x, 0.03, cut)


def power_law(random: Generator) -> Shape:
    exponent, reach = random.uniform(-4, 1.5), _log_uniform(random, 1.3, 15)
    return lambda x: x**exponent * _between(x, 1 / reach, reach)


def bell(random: Generator) -> Shape:
    width = _log_uniform(random, 0.012, 0.7)
    return lambda x: np.exp(-0.5 * (np.log(x) / width) ** 2) / x


def _sum(shapes: list[Shape], centres: np.ndarray, variances: np.ndarray) -> Shape:
    x = np.geomspace(1e-2, 1e2, 3000)
    sizes = [variance / np.trapezoid(shape(x), x) for shape, variance in zip(shapes, variances, strict=True)]
    return lambda f: sum(size * shape(f / at) / at for shape, at, size in zip(shapes, centres, sizes, strict=True))


def _modes(random: Generator, kinds: list[Family], counts: tuple[int, ...] = (1, 2, 2, 2, 3, 3, 4, 4)) -> Shape:
    count, span = random.choice(counts), _log_uniform(random, 1.5, 80)
    centres = span ** np.array([0, 1, *random.uniform(0, 1, 2)])[:count]
    variances = np.exp(random.normal(0, 1.3, count)) * centres ** -random.uniform(0, 1.5)
    return _sum([kinds[at](random) for at in random.integers(len(kinds), size=count)], centres, variances)


def mixed(random: Generator) -> Shape:
    return _modes(random, [wave, wave, wind, flat, resonant, power_law, bell])


def rippled(random: Generator) -> Shape:
    """A mixture times a smooth random function."""
    base, rates = mixed(random), random.normal(0, _log_uniform(random, 1, 8), (6, 1))
    phases, size = random.uniform(0, 2 * np.pi, (6, 1)), random.uniform(0.2, 1)
    return lambda f: base(f) * np.exp(size * np.cos(rates * np.log(f) + phases).sum(axis=0))


def raised_cosines(random: Generator) -> Shape:
    def mode(random: Generator) -> Shape:
        half = _log_uniform(random, 0.05, 0.95)
        return lambda x: (1 + np.cos(np.pi * (x - 1) / half)) * _between(x, 1 - half, 1 + half)

    return _modes(random, [mode])


def staircase(random: Generator) -> Shape:
    edges = np.sort(_log_uniform(random, 3, 100) ** np.array([0, 1, *random.uniform(0, 1, 4)]))
    levels = np.array([0, *np.exp(random.normal(0, 1.5, 5)) * edges[1:] ** -random.uniform(0.5, 2.5), 0])
    return lambda f: levels[np.searchsorted(edges, f)]


def modal_response(random: Generator) -> Shape:
    """Three coupled modes under red noise, with the antiresonances between them."""
    centres = np.cumprod([1, *(_log_uniform(random, 1.4, 5) for _ in range(2))])
    modes = list(zip(centres, random.normal(0, 1, 3), random.uniform(0.015, 0.12, 3), strict=True))
    colour = random.uniform(0.5, 2.5)
    return lambda f: (
        abs(sum(size * _oscillator(f / at, damping) for at, size, damping in modes)) ** 2
        * (1 + f) ** -colour
        * _between(f, 0.05, 2.5 * centres[-1])
    )


def triangles(random: Generator) -> Shape:
    def mode(random: Generator) -> Shape:
        corners = [1 - _log_uniform(random, 0.04, 0.9), 1, 1 + _log_uniform(random, 0.04, 2)]
        return lambda x: np.interp(x, corners, [0, 1, 0])

    return _modes(random, [mode])


def ochi_hubble(random: Generator) -> Shape:
    def part(random: Generator) -> Shape:
        q = random.uniform(0.8, 6) + 0.25
        return lambda x: np.maximum(x, 0.1) ** (-4 * q) * np.exp(-q * np.maximum(x, 0.1) ** -4.0) * (x < 8)

    centres = np.array([1, random.uniform(1.3, 4)])
    return _sum([part(random), part(random)], centres, np.exp(random.normal(0, 0.9, 2)))


def turbine(random: Generator) -> Shape:
    """Wind, inertial wave loads and rotor harmonics, all through a tower's first mode."""
    rotor, tower, damping = random.uniform(0.8, 2), random.uniform(1.5, 3.5), random.uniform(0.01, 0.08)
    sea, width = wave(random), random.uniform(0.02, 0.1)
    shapes = [wind(random), lambda x: sea(x) * x**2, *[lambda x: np.exp(-abs(x - 1) / width)] * 3]
    centres = np.array([random.uniform(0.04, 0.2), 1, rotor, 3 * rotor, 6 * rotor])
    loads = _sum(shapes, centres, np.exp(random.normal([0, -0.5, -4, -2, -3], 1)))
    return lambda f: loads(f) * abs(_oscillator(f / tower, damping)) ** 2


def moored(random: Generator) -> Shape:
    """Slow drift at a surge resonance, and waves through an RAO with cancellation lobes."""
    sea, lobes, damping = wave(random), random.uniform(0.5, 4), random.uniform(0.04, 0.3)
    shapes = [
        lambda x: abs(_oscillator(x, damping)) ** 2 * np.exp(-x / 5) * (x > 0.05),
        lambda x: sea(x) * (0.02 + np.cos(lobes * x**2) ** 2),
    ]
    return _sum(shapes, np.array([1, _log_uniform(random, 5, 25)]), np.exp(random.normal([0, -1], 1.2)))


TRAINING: dict[str, Family] = {"mixed": mixed, "rippled": rippled}
# Left out of training. They set the width of the intervals.
CALIBRATION: dict[str, Family] = {each.__name__: each for each in (raised_cosines, staircase, modal_response)}
# Left out of both.
TEST: dict[str, Family] = {each.__name__: each for each in (triangles, ochi_hubble, turbine, moored)}


def generator(family: str, number: int, purpose: int = 0) -> Generator:
    return np.random.default_rng([zlib.crc32(family.encode()), number, purpose])


def spectrum(family: str, number: int) -> np.ndarray:
    """A density with unit variance on `FREQUENCY`."""
    shape = (TRAINING | CALIBRATION | TEST)[family](generator(family, number))
    wide = np.geomspace(1e-2, 5e3, 4000)
    running = np.cumsum(shape(wide) * wide**2.5)
    density = shape(FREQUENCY * wide[np.searchsorted(running, 0.97 * running[-1])] / _TOP)
    return density / np.trapezoid(density, FREQUENCY)
