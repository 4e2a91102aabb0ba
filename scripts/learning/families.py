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


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _between(x: np.ndarray, low: float, high: float) -> np.ndarray:
    return ((x >= low) & (x <= high)).astype(float)


def oscillator(x: np.ndarray, damping: float) -> np.ndarray:
    return 1 / (1 - x**2 + 2j * damping * x)


def wave(random: Generator) -> Shape:
    gamma, cut, tail = random.uniform(1, 7), log_uniform(random, 2, 10), random.choice([4, 5, 5, 5, 6])

    def shape(x: np.ndarray) -> np.ndarray:
        x = np.maximum(x, 0.1)
        peak = gamma ** np.exp(-0.5 * ((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2)
        return x**-tail * np.exp(-tail / 4 / x**4) * peak * (x < cut)

    return shape


def wind(random: Generator) -> Shape:
    sharpness, decay = random.choice([1, 2]), random.choice([5 / 3, 5 / 3, 7 / 3, 3])
    low, cut = log_uniform(random, 0.02, 0.3), log_uniform(random, 3, 60)
    return lambda x: (1 + x**sharpness) ** (-decay / sharpness) * (x > low) / (1 + (x / cut) ** 6)


def flat(random: Generator) -> Shape:
    half = log_uniform(random, 0.02, 0.97)
    return lambda x: _between(x, 1 - half, 1 + half)


def resonant(random: Generator) -> Shape:
    damping, rise, cut = log_uniform(random, 0.01, 0.5), random.choice([0, 0, 2]), log_uniform(random, 2, 8)
    return lambda x: abs(oscillator(x, damping)) ** 2 * x**rise * _between(x, 0.03, cut)


def power_law(random: Generator) -> Shape:
    exponent, reach = random.uniform(-4, 1.5), log_uniform(random, 1.3, 15)
    return lambda x: x**exponent * _between(x, 1 / reach, reach)


def bell(random: Generator) -> Shape:
    width = log_uniform(random, 0.012, 0.7)
    return lambda x: np.exp(-0.5 * (np.log(x) / width) ** 2) / x


def _sum(shapes: list[Shape], centres: np.ndarray, variances: np.ndarray) -> Shape:
    x = np.geomspace(1e-2, 1e2, 3000)
    sizes = [variance / np.trapezoid(shape(x), x) for shape, variance in zip(shapes, variances, strict=True)]
    return lambda f: sum(size * shape(f / at) / at for shape, at, size in zip(shapes, centres, sizes, strict=True))


def _modes(random: Generator, kinds: list[Family], counts: tuple[int, ...] = (1, 2, 2, 2, 3, 3, 4, 4)) -> Shape:
    count, span = random.choice(counts), log_uniform(random, 1.5, 80)
    centres = span ** np.array([0, 1, *random.uniform(0, 1, 2)])[:count]
    variances = np.exp(random.normal(0, 1.3, count)) * centres ** -random.uniform(0, 1.5)
    return _sum([kinds[at](random) for at in random.integers(len(kinds), size=count)], centres, variances)


_KINDS = [wave, wave, wind, flat, resonant, power_law, bell]


def mixed(random: Generator) -> Shape:
    return _modes(random, _KINDS)


def rippled(random: Generator) -> Shape:
    """A mixture times a smooth random function."""
    base, rates = mixed(random), random.normal(0, log_uniform(random, 1, 8), (6, 1))
    phases, size = random.uniform(0, 2 * np.pi, (6, 1)), random.uniform(0.2, 1)
    return lambda f: base(f) * np.exp(size * np.cos(rates * np.log(f) + phases).sum(axis=0))


def two_modes(random: Generator) -> Shape:
    """From close together to far apart, with either one doing the damage."""
    ratio = log_uniform(random, 1.3, 250)
    variance = np.exp(random.normal(0, 1.8)) * ratio ** -random.uniform(0, 1.2)
    shapes = [_KINDS[at](random) for at in random.integers(len(_KINDS), size=2)]
    return _sum(shapes, np.array([1, ratio]), np.array([1, variance]))


def filtered(random: Generator) -> Shape:
    """A mixture through up to three resonances, some of them with a notch."""
    base, count = mixed(random), random.integers(1, 4)
    poles = [(log_uniform(random, 0.5, 40), log_uniform(random, 0.008, 0.3)) for _ in range(count)]
    gains = random.normal(0, 1, count) * random.choice([0.1, 0.3, 1], count)

    def shape(f: np.ndarray) -> np.ndarray:
        parts = (gain * oscillator(f / at, damping) for gain, (at, damping) in zip(gains, poles, strict=True))
        return base(f) * abs(direct + sum(parts)) ** 2

    direct = random.choice([0, 0.3, 1])
    return shape


def rough(random: Generator) -> Shape:
    """A random walk of ln S along ln f, about a falling line."""
    reach, corners = np.log(log_uniform(random, 2, 400)), random.integers(3, 40)
    places = np.sort(np.append([0, reach], random.uniform(0, reach, corners)))
    walk = np.cumsum(random.normal(size=places.size) * np.sqrt(np.diff(places, prepend=0)))
    heights = random.uniform(0.5, 3) * walk + random.uniform(0, 1.5) * random.normal(size=places.size)
    heights -= random.uniform(0.5, 3) * places
    return lambda f: np.exp(np.interp(np.log(f), places, heights)) * _between(f, 1, np.exp(reach))


def scattered(random: Generator) -> Shape:
    """A mixture with the scatter of an estimate from a record."""
    base, bins = mixed(random), np.arange(20_000) * log_uniform(random, 0.01, 0.3)
    scatter = random.gamma(log_uniform(random, 1, 20), size=bins.size)
    return lambda f: base(f) * np.interp(f, bins, scatter)


def floored(random: Generator) -> Shape:
    """A mixture with a floor of white noise, as a sensor adds."""
    base, x = mixed(random), np.geomspace(1e-2, 5e3, 3000)
    variance = np.trapezoid(base(x), x)
    top = np.trapezoid(x * base(x), x) / variance * log_uniform(random, 4, 60)
    level = variance * log_uniform(random, 1e-5, 3e-2) / top
    return lambda f: base(f) + level * (f < top)


def gusty(random: Generator) -> Shape:
    """A mixture on a red background that reaches down to zero frequency."""
    base, x = mixed(random), np.geomspace(1e-2, 5e3, 3000)
    variance, knee = np.trapezoid(base(x), x), log_uniform(random, 0.03, 2)
    sharpness, decay, top = random.uniform(0.8, 2), random.uniform(1.3, 3), log_uniform(random, 3, 40)

    def background(f: np.ndarray) -> np.ndarray:
        return (1 + (f / knee) ** sharpness) ** (-decay / sharpness) / (1 + (f / top) ** 6)

    size = variance * log_uniform(random, 0.1, 30) / np.trapezoid(background(x), x)
    return lambda f: base(f) + size * background(f)


def raised_cosines(random: Generator) -> Shape:
    def mode(random: Generator) -> Shape:
        half = log_uniform(random, 0.05, 0.95)
        return lambda x: (1 + np.cos(np.pi * (x - 1) / half)) * _between(x, 1 - half, 1 + half)

    return _modes(random, [mode])


def staircase(random: Generator) -> Shape:
    edges = np.sort(log_uniform(random, 3, 100) ** np.array([0, 1, *random.uniform(0, 1, 4)]))
    levels = np.array([0, *np.exp(random.normal(0, 1.5, 5)) * edges[1:] ** -random.uniform(0.5, 2.5), 0])
    return lambda f: levels[np.searchsorted(edges, f)]


def modal_response(random: Generator) -> Shape:
    """Three coupled modes under red noise, with the antiresonances between them."""
    centres = np.cumprod([1, *(log_uniform(random, 1.4, 5) for _ in range(2))])
    modes = list(zip(centres, random.normal(0, 1, 3), random.uniform(0.015, 0.12, 3), strict=True))
    colour = random.uniform(0.5, 2.5)
    return lambda f: (
        abs(sum(size * oscillator(f / at, damping) for at, size, damping in modes)) ** 2
        * (1 + f) ** -colour
        * _between(f, 0.05, 2.5 * centres[-1])
    )


def triangles(random: Generator) -> Shape:
    def mode(random: Generator) -> Shape:
        corners = [1 - log_uniform(random, 0.04, 0.9), 1, 1 + log_uniform(random, 0.04, 2)]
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
    return lambda f: loads(f) * abs(oscillator(f / tower, damping)) ** 2


def moored(random: Generator) -> Shape:
    """Slow drift at a surge resonance, and waves through an RAO with cancellation lobes."""
    sea, lobes, damping = wave(random), random.uniform(0.5, 4), random.uniform(0.04, 0.3)
    shapes = [
        lambda x: abs(oscillator(x, damping)) ** 2 * np.exp(-x / 5) * (x > 0.05),
        lambda x: sea(x) * (0.02 + np.cos(lobes * x**2) ** 2),
    ]
    return _sum(shapes, np.array([1, log_uniform(random, 5, 25)]), np.exp(random.normal([0, -1], 1.2)))


def riser(random: Generator) -> Shape:
    """Waves, and a run of neighbouring modes that vortices excite, across the flow and along it."""
    first, spacing = log_uniform(random, 1.5, 8), random.uniform(0.08, 0.3)
    modes = first * (1 + spacing * np.arange(random.integers(2, 7)))
    width, size = random.uniform(0.015, 0.05), random.normal(-2, 1.2)
    shapes = [wave(random), *[lambda x: np.exp(-0.5 * ((x - 1) / width) ** 2)] * (modes.size + 1)]
    variances = np.exp([0, *random.normal(size, 0.8, modes.size), size - 2])
    return _sum(shapes, np.array([1, *modes, 2 * modes.mean()]), variances)


def blade(random: Generator) -> Shape:
    """Kaimal's turbulence as a turning blade meets it, through its first mode."""
    scale, width, decay = log_uniform(random, 5, 40), random.uniform(0.03, 0.15), random.uniform(1.2, 2.5)
    share, mode, damping = log_uniform(random, 0.1, 2), random.uniform(2.5, 5.5), random.uniform(0.02, 0.4)

    def shape(f: np.ndarray) -> np.ndarray:
        turbulence = scale / (1 + 1.5 * scale * f) ** (5 / 3)
        harmonics = sum(n**-decay * width / np.pi / ((f - n) ** 2 + width**2) for n in range(1, 7))
        return (turbulence + share * harmonics) * abs(oscillator(f / mode, damping)) ** 2 * (f < 2 * mode)

    return shape


def hull_girder(random: Generator) -> Shape:
    """Swell and a wind sea through a beam's bending, with springing."""
    seas = _sum([wave(random), wave(random)], np.array([1, random.uniform(1.4, 3)]), np.exp(random.normal(0, 0.7, 2)))
    length, springing, damping = random.uniform(0.3, 1.2), random.uniform(4, 8), random.uniform(0.01, 0.04)

    def shape(f: np.ndarray) -> np.ndarray:
        bending = (np.cos(np.pi * length * f**2) - np.sinc(length * f**2)) ** 2 / (1 + f**2)
        return seas(f) * (bending + 0.01) * abs(oscillator(f / springing, damping)) ** 2

    return shape


def vibration_test(random: Generator) -> Shape:
    """A specification's log-log trapezium, with up to three narrow bands on it."""
    corners = np.cumsum([0, *random.uniform(0.3, 1.6, 3)])
    levels = np.array([-random.uniform(0, 3), 0, -random.uniform(0, 2), -random.uniform(2, 7)])
    centres = np.exp(random.uniform(0, corners[-1], random.integers(0, 4)))
    gains = np.exp(random.uniform(1, 4, centres.size))

    def shape(f: np.ndarray) -> np.ndarray:
        bands = sum(gain * _between(f, 0.95 * at, 1.05 * at) for gain, at in zip(gains, centres, strict=True))
        return np.exp(np.interp(np.log(f), corners, levels)) * _between(f, 1, np.exp(corners[-1])) * (1 + bands)

    return shape


def tendon(random: Generator) -> Shape:
    """A tension-leg platform's set-down, its wave loads, and springing at the sums of wave frequencies."""
    sea, damping = wave(random), random.uniform(0.01, 0.05)
    shapes = [
        lambda x: x * np.exp(-x),
        lambda x: sea(x) * np.exp(-0.3 * x**2),
        lambda x: abs(oscillator(x, damping)) ** 2 * np.exp(-2 * (x - 1) ** 2),
    ]
    centres = np.array([1 / log_uniform(random, 6, 25), 1, random.uniform(2.5, 6)])
    return _sum(shapes, centres, np.exp(random.normal([-1, 0, -2], 1.2)))


def jacket(random: Generator) -> Shape:
    """Morison's inertia, and his drag with its third harmonic, through a sway mode and a brace's."""
    sea, sway, brace = wave(random), random.uniform(2.5, 7), random.uniform(1.6, 3)
    rise, damping, share = random.uniform(0, 2.5), random.uniform(0.015, 0.05), random.uniform(-0.5, 0.5)
    shapes = [lambda x: sea(x) * x**rise, lambda x: np.exp(-((x - 1) ** 2) / 0.1)]
    loads = _sum(shapes, np.array([1, 3.3]), np.array([1, log_uniform(random, 0.003, 0.1)]))
    return lambda f: loads(f) * abs(oscillator(f / sway, damping) + share * oscillator(f / sway / brace, damping)) ** 2


def vehicle(random: Generator) -> Shape:
    """A road's roughness under two axles, through the body's bounce and the wheels' hop."""
    waviness, delay, hop = random.uniform(1.8, 2.8), random.uniform(0.05, 0.5), random.uniform(6, 12)
    dampings = random.uniform([0.1, 0.15], [0.4, 0.5])

    def shape(f: np.ndarray) -> np.ndarray:
        force = f**2 * oscillator(f, dampings[0]) * (1 + 2j * dampings[0] * f) * oscillator(f / hop, dampings[1])
        return (0.1 + f) ** -waviness * abs(force) ** 2 * (0.1 + np.cos(np.pi * delay * f) ** 2) * (f < 2 * hop)

    return shape


def gearbox(random: Generator) -> Shape:
    """A wandering torque, the shaft's torsional mode, and a meshing tone with its sidebands."""
    mesh, spacing, sides = log_uniform(random, 8, 40), random.uniform(0.03, 0.12), np.arange(-2, 3)[:, None]
    fall, damping = random.uniform(0.1, 0.7), random.uniform(0.02, 0.1)
    shapes = [
        lambda x: np.exp(-x),
        lambda x: abs(oscillator(x, damping)) ** 2 * _between(x, 0.3, 2),
        lambda x: np.sum(fall ** abs(sides) * np.exp(-(((x - 1 - spacing * sides) / 0.012) ** 2)), axis=0),
    ]
    return _sum(shapes, np.array([1, random.uniform(2, 6), mesh]), np.exp(random.normal([0, -1, -2.5], 1.1)))


def chimney(random: Generator) -> Shape:
    """Davenport's gusts through Vickery's admittance, and shed vortices, through the first mode."""
    mode, damping, size = log_uniform(random, 6, 40), random.uniform(0.008, 0.04), log_uniform(random, 3, 30)
    shapes = [
        lambda x: x / (1 + x**2) ** (4 / 3) / (1 + (x / size) ** (4 / 3)) ** 2,
        lambda x: np.exp(-(((x - 1) / 0.2) ** 2)),
    ]
    loads = _sum(shapes, np.array([1, mode * random.uniform(0.3, 1.1)]), np.array([1, log_uniform(random, 0.003, 0.5)]))
    return lambda f: loads(f) * abs(oscillator(f / mode, damping)) ** 2


def earthquake(random: Generator) -> Shape:
    """Clough and Penzien's ground motion, through a shear building's first three modes."""
    soil, first, damping = random.uniform(0.3, 0.8), log_uniform(random, 0.15, 2), random.uniform(0.02, 0.1)
    shares = np.array([1, random.uniform(-0.5, 0.5), random.uniform(-0.3, 0.3)])

    def shape(f: np.ndarray) -> np.ndarray:
        ground = (1 + 2j * soil * f) * oscillator(f, soil) * (10 * f) ** 2 * oscillator(10 * f, 0.6)
        building = sum(
            share * oscillator(f / (at * first), damping) for share, at in zip(shares, (1, 3, 5), strict=True)
        )
        return abs(ground * building) ** 2 * (f < 10)

    return shape


def power_cable(random: Generator) -> Shape:
    """Curvature: the floater's offset, its pitch, and waves that stand along the cable."""
    sea, travel, echo = wave(random), random.uniform(1, 5), random.uniform(0.2, 0.8)
    shapes = [
        lambda x: 1 / (1 + x**4),
        lambda x: np.exp(-(((x - 1) / 0.15) ** 2)),
        lambda x: sea(x) * x / abs(1 - echo * np.exp(2j * np.pi * travel * x)) ** 2,
    ]
    centres = np.array([1 / log_uniform(random, 8, 20), random.uniform(0.25, 0.5), 1])
    return _sum(shapes, centres, np.exp(random.normal([-0.5, -1.5, 0], 1.2)))


def _by_name(*families: Family) -> dict[str, Family]:
    return {family.__name__: family for family in families}


TRAINING = _by_name(mixed, rippled, two_modes, filtered, rough, scattered, floored, gusty)
# Left out of training. Every choice is made on them, and they set the width of the intervals.
CALIBRATION = _by_name(raised_cosines, staircase, modal_response, triangles, ochi_hubble, turbine, moored)
CALIBRATION |= _by_name(riser, blade, hull_girder, vibration_test, tendon)
# Left out of both. A change that is made after looking at them needs new ones.
TEST = _by_name(jacket, vehicle, gearbox, chimney, earthquake, power_cable)


def generator(family: str, number: int, purpose: int = 0) -> Generator:
    return np.random.default_rng([zlib.crc32(family.encode()), number, purpose])


def spectrum(family: str, number: int) -> np.ndarray:
    """A density with unit variance on `FREQUENCY`."""
    shape = (TRAINING | CALIBRATION | TEST)[family](generator(family, number))
    wide = np.geomspace(1e-2, 5e3, 4000)
    running = np.cumsum(shape(wide) * wide**2.5)
    density = shape(FREQUENCY * wide[np.searchsorted(running, 0.97 * running[-1])] / _TOP)
    return density / np.trapezoid(density, FREQUENCY)
