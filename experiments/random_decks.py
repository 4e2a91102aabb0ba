"""Seeded random decks, from slack to taut, under a severe irregular motion: each must give finite, sensible tensions.

    python experiments/random_decks.py [COUNT [FIRST_SEED]]

Each deck is one line, in up to three parts, perhaps with clumps, buoys, a bridle, friction, waves and a current.
"""

import collections
import dataclasses
import sys

import jax
import numpy as np
from numpy.random import Generator

from fatjax.lines import Deck, DynamicLines, Line, LineType, Point

KINDS = ("chain", "chain and rope", "rope", "clumps and buoys", "bridle", "lazy wave", "hanging cable", "tank")


def chain(random: Generator) -> LineType:
    bar = random.uniform(0.05, 0.19)
    drags = {"drag": 1.33, "axial_drag": random.uniform(0, 0.64), "added_mass": 1.0, "axial_added_mass": 0.5}
    return LineType(name="chain", diameter=1.8 * bar, mass=20e3 * bar**2, stiffness=8.56e10 * bar**2, **drags)


def rope(random: Generator) -> LineType:
    size = random.uniform(0.1, 0.25)
    own = LineType(name="rope", diameter=size, mass=1090 * size**2, stiffness=7e9 * size**2, drag=1.2, added_mass=1.0)
    quick = {"dynamic_stiffness": 1.15 * own.stiffness, "stiffness_per_tension": 30.0, "dynamic_damping": 1e7}
    return dataclasses.replace(own, damping=4e9, **quick) if random.uniform() < 0.5 else own


def cable(random: Generator) -> LineType:
    size = random.uniform(0.12, 0.22)
    elastic = {"stiffness": 2e10 * size**2, "bending_stiffness": random.uniform(1, 5) * 1e7 * size**4}
    return LineType(name="cable", diameter=size, mass=1450 * size**2, drag=1.2, added_mass=1.0, **elastic)


def in_series(types: list, shares: list, length: float, anchor: Point, top: Point, fittings: list) -> list[Line]:
    """The free points start on the straight line between the ends."""
    places = np.array(anchor.position) + np.outer(np.cumsum(shares), np.subtract(top.position, anchor.position))
    joints = [
        Point(name=f"joint {at}", role="free", position=tuple(places[at]), **own) for at, own in enumerate(fittings)
    ]
    ends = zip([anchor, *joints], [*joints, top], types, shares, strict=True)
    return [
        Line(name=str(at), type=own, a=a, b=b, length=share * length) for at, (a, b, own, share) in enumerate(ends, 1)
    ]


def random_deck(seed: int) -> tuple[Deck, float]:
    """A deck, and its scale."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    is_cable, scale = kind in ("lazy wave", "hanging cable"), 0.02 if kind == "tank" else 1.0
    depth = scale * np.exp(random.uniform(np.log(50), np.log(300 if is_cable else 1200)))
    height = depth - random.choice([0, 0.1, 0.2]) * min(depth, 100 * scale)
    span, bearing = (
        height * (random.uniform(1.2, 2.2) if is_cable else random.uniform(1, 6)),
        random.uniform(0, 2 * np.pi),
    )
    towards = np.array([np.cos(bearing), np.sin(bearing)])
    anchor = Point(name="anchor", role="fixed", position=(*((span + 20 * scale) * towards), -depth))
    top = Point(name="top", role="coupled", position=(*(20 * scale * towards), height - depth))
    taut = np.hypot(span, height)
    slackness = random.uniform(0.45, 0.85) if is_cable else random.uniform(-0.2, 1.05) ** 3
    length = taut + slackness * (span + height - taut)
    steel, fibre = chain(random), rope(random)
    if kind == "tank":
        sizes = {
            "diameter": steel.diameter * scale,
            "mass": steel.mass * scale**2,
            "stiffness": steel.stiffness * scale**3,
        }
        lines = in_series([dataclasses.replace(steel, **sizes)], [1.0], length, anchor, top, [])
    elif kind == "rope":
        lines = in_series([fibre], [1.0], taut * random.uniform(0.96, 1.01), anchor, top, [])
    elif kind == "chain and rope":
        lines = in_series([steel, fibre, steel], random.dirichlet([8, 8, 1]), length, anchor, top, [{}, {}])
    elif kind == "clumps and buoys":
        weight = steel.mass * height * random.uniform(0.1, 0.6, 2)
        clump = {"mass": weight[0], "volume": weight[0] / 7800, "drag_area": 2.0}
        buoy = {"mass": 0.1 * weight[1], "volume": weight[1] / 1025, "drag_area": 6.0, "added_mass": 0.5}
        lines = in_series([steel] * 3, random.dirichlet([10, 3, 3]), length, anchor, top, [clump, buoy])
    elif kind == "bridle":
        main, leg = in_series([steel, steel], [0.93, 0.07], length, anchor, top, [{"mass": random.uniform(0, 3000)}])
        aside = 0.01 * length * np.array([towards[1], -towards[0], 0])
        tops = [
            Point(name=f"top {side}", role="coupled", position=tuple(top.position + side * aside)) for side in (-1, 1)
        ]
        lines = [main, *(dataclasses.replace(leg, name=own.name, b=own) for own in tops)]
    elif kind == "lazy wave":
        bare = cable(random)
        lifted = dataclasses.replace(
            bare, name="buoyant", diameter=1.8 * bare.diameter, mass=random.uniform(1.45, 1.65) * bare.mass
        )
        lines = in_series(
            [bare, lifted, bare], [0.38, 0.24, 0.38], 1.07 * length, anchor, top, [{"is_rigid": True}] * 2
        )
    else:
        lines = in_series([cable(random) if is_cable else steel], [1.0], length, anchor, top, [])
    friction = random.choice([0, 0.5, 1.0])
    return Deck(lines=tuple(lines), depth=depth, friction=friction, axial_friction=0.7 * friction), scale


def irregular(random: Generator, time: np.ndarray, period: float, std: float) -> np.ndarray:
    frequency = random.uniform(0.6, 1.8, 30) / period
    return std * np.cos(2 * np.pi * (np.outer(time, frequency) + random.uniform(size=30))).sum(axis=1) / 15**0.5


def loads_of(seed: int) -> tuple[DynamicLines, np.ndarray]:
    """The lines, and their tensions over 25 periods."""
    (deck, scale), random = random_deck(seed), np.random.default_rng([seed, 1])
    period = random.uniform(7, 14) * scale**0.5
    dt, size = period / 80, scale * random.uniform(0.3, 2.0)
    time = dt * np.arange(2000)
    motion = np.array([irregular(random, time, period, std) for std in (size, size / 2, size / 2, 0.01, 0.02, 0.01)])
    water = {"waves": irregular(random, time, period, size), "current": [[0, 0.8 * scale**0.5], [deck.depth, 0]]}
    lines = DynamicLines(deck, period=period, pose=motion[:, 0])
    directions = dict(zip(("wave_direction", "current_direction"), random.uniform(0, 360, 2), strict=True))
    simulate = jax.jit(lambda: lines.simulate(motion, dt, **(water | directions if seed % 3 == 0 else {})).tension)
    return lines, np.asarray(simulate())


def main(count: int = 200, first: int = 0) -> bool:
    jax.config.update("jax_enable_x64", True)
    outcomes = collections.Counter()
    for seed in range(first, first + count):
        lines, tension = loads_of(seed)
        stiffness = np.array([line.type.stiffness for line in lines.deck.lines])[lines.line]
        strain = np.max(abs(tension) / stiffness[:, None])
        outcome = "not finite" if not np.isfinite(strain) else "over 25% strain" if strain > 0.25 else "sound"
        outcomes[outcome] += 1
        outcomes["slack at times"] += bool(tension.min() <= 0)
        mesh = f"{lines.arc.size:4} stations, step {lines.longest_step:.4f} s"
        print(f"{seed:4} {KINDS[seed % len(KINDS)]:17} {mesh}, strain {strain:7.2%}: {outcome}", flush=True)
        jax.clear_caches()
    print(dict(outcomes))
    return outcomes["sound"] != count


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
