"""Random mooring lines under a random floater's motion: their quasi-static and their dynamic tensions."""

from typing import NamedTuple

import families
import jax
import numpy as np
from families import log_uniform, oscillator
from jaxtyping import Float
from numpy.random import Generator

import fatjax as fj
from fatjax.lines import Deck, DynamicLines, Line, LineType, Point

DT = 0.25
SEAS_OF_A_DESIGN, _DYNAMIC_S, _LEAD_IN_S = 16, 3600.0, 150.0


class Catenary(NamedTuple):
    """In m. `parameter` is the horizontal pretension over the weight of a metre."""

    height: float
    parameter: float
    length: float

    def span(self, parameter: np.ndarray | float) -> np.ndarray:
        hanging = np.sqrt(self.height**2 + 2 * self.height * parameter)
        stretch = parameter * self.length / 5e5  # a chain's stiffness is the weight of 500 km of it
        return self.length - hanging + parameter * np.arccosh(1 + self.height / parameter) + stretch

    def tension(self, offset: np.ndarray) -> np.ndarray:
        """Over the weight of a metre."""
        parameters = self.height * np.geomspace(1e-3, 1e4, 20_000)
        return self.height + np.interp(self.span(self.parameter) + offset, self.span(parameters), parameters)


def random_catenary(random: Generator) -> Catenary:
    height = log_uniform(random, 40, 600)
    parameter = height * log_uniform(random, 0.7, 10) * (height / 150) ** -0.4
    return Catenary(height, parameter, np.sqrt(height**2 + 2 * height * parameter) * random.uniform(1.3, 2.8))


def floater_motion(random: Generator, samples: int) -> Float[np.ndarray, "2 time"]:
    """A fairlead's periodic surge and heave: waves, the drift that their groups drive, and the wind's."""
    f = np.fft.rfftfreq(samples, DT)
    hs = log_uniform(random, 1, 13)
    tp = max(5.5, random.uniform(3.3, 6) * hs**0.5 + random.uniform(0, 3))

    def gaussian(density: np.ndarray) -> np.ndarray:
        return np.sqrt(density * (f > 0) * f[1]) * (random.normal(size=(f.size, 2)) @ [1, 1j]) * samples / 2

    def slow(force: np.ndarray) -> np.ndarray:
        response = np.fft.irfft(force * (f > 0) * oscillator(f * period, damping), samples)
        return response / response.std()

    waves = gaussian(fj.jonswap(f, hs, tp, random.uniform(1, 4)).density)
    shielded = waves / (1 + (f / random.uniform(0.08, 0.22)) ** 4)
    surge = np.fft.irfft(shielded * random.uniform(0.3, 1) * np.exp(1j * random.normal(np.pi / 2, 0.6)), samples)
    heaving = oscillator(f * random.uniform(7, 25), random.uniform(0.1, 0.3)) + random.uniform(0, 0.4)
    period, damping = log_uniform(random, 35, 260), log_uniform(random, 0.04, 0.5)
    groups = abs(np.fft.ifft(waves, samples)) ** 2
    by_waves = np.clip(random.uniform(-0.3, 1.5), 0, 1) ** 0.5
    by_wind = slow(gaussian((1 + f * log_uniform(random, 50, 500)) ** (-5 / 3)))
    drift = random.choice([-1, 1, 1]) * by_waves * slow(np.fft.rfft(groups)) + (1 - by_waves**2) ** 0.5 * by_wind
    size = min(8.0, surge.std() * np.exp(random.normal(0.8, 0.9)))
    return np.array([surge + size * (drift + random.normal()), np.fft.irfft(shielded * heaving, samples)])


def quasi_static(random: Generator) -> np.ndarray:
    line, (surge, heave) = random_catenary(random), floater_motion(random, int(random.choice([2**14, 2**15, 2**16])))
    steepness = np.sqrt(line.height**2 + 2 * line.height * line.parameter) / (line.parameter + line.height)
    return line.tension(random.uniform(0.4, 1) * surge + steepness * heave)


def _deck(random: Generator) -> Deck:
    """One line: a chain, a chain with a clump weight, or a taut rope."""
    shape, bar, kind = random_catenary(random), random.uniform(0.07, 0.18), random.uniform()
    span, flow = float(shape.span(shape.parameter)), {"drag": random.uniform(1, 1.5), "added_mass": 1.0}
    chain = LineType(name="chain", diameter=1.8 * bar, mass=2e4 * bar**2, stiffness=8.6e10 * bar**2, **flow)
    if kind > 0.9:
        span = shape.height * random.uniform(1.2, 3)
    anchor = Point(name="anchor", role="fixed", position=(-span, 0, -shape.height - 10))
    top = Point(name="top", role="coupled", position=(0, 0, -10))
    if kind > 0.9:
        rope = LineType(name="rope", diameter=1.5 * bar, mass=2500 * bar**2, stiffness=2e10 * bar**2, **flow)
        lines = [(rope, anchor, top, np.hypot(span, shape.height) * random.uniform(0.96, 0.985))]
    elif kind > 0.75:
        weight, share = chain.mass * shape.height * random.uniform(0.2, 0.8), random.uniform(0.6, 0.85)
        clump = Point(name="clump", role="free", position=(span * (share - 1), 0, -shape.height), mass=weight)
        lines = [(chain, anchor, clump, share * shape.length), (chain, clump, top, (1 - share) * shape.length)]
    else:
        lines = [(chain, anchor, top, shape.length)]
    built = (Line(name=str(at), type=own, a=a, b=b, length=length) for at, (own, a, b, length) in enumerate(lines))
    return Deck(lines=tuple(built), depth=shape.height + 10)


def dynamic(design: int) -> Float[np.ndarray, "record time"]:
    """The tension at the fairlead and at the anchor of one design, in each of its seas."""
    random, lead_in = families.generator("dynamic", design), round(_LEAD_IN_S / DT)
    deck, motions = _deck(random), np.zeros((SEAS_OF_A_DESIGN, 6, round(_DYNAMIC_S / DT)))
    for motion in motions:
        motion[[0, 2]] = min(1, deck.depth / 120) * floater_motion(random, motion.shape[1])
    with jax.enable_x64(True):
        lines = DynamicLines(deck, period=10.0)
        ends = [lines.ends[-1, 1], lines.ends[0, 0]]
        simulate = jax.jit(jax.vmap(lambda motion: lines.simulate(motion, DT, stations=ends).tension))
        tensions = np.asarray(simulate(np.concatenate([motions[..., -lead_in:], motions], axis=-1)))
    jax.clear_caches()
    return tensions[..., lead_in:].reshape(-1, motions.shape[-1])
