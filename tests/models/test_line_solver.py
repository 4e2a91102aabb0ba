"""Dynamic lines against closed forms, MoorDyn's equations and their own invariants."""

import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from random_decks import KINDS, random_deck
from scipy.optimize import fsolve

import fatjax as fj
from fatjax._models.lines.events import event_findings
from fatjax.lines import Deck, DynamicLines, Line, LineType, Point

CHAIN = LineType(name="chain", diameter=0.138, mass=113.35, stiffness=7.536e8, drag=1.1, added_mass=1, axial_drag=0.2)
BEAM = LineType(name="beam", diameter=0.1, mass=100.0, stiffness=1.5e9, bending_stiffness=1e7)
WEIGHT = 9.81 * (113.35 - 1025 * np.pi / 4 * 0.138**2)


def point(role, x, y, z, **others):
    return Point(name=f"{x} {y} {z}", role=role, position=(x, y, z), **others)


def deck_of(*lines, **others):
    """Each line is its type, its ends and its length."""
    own = [dict(zip(("type", "a", "b", "length"), line, strict=True)) for line in lines]
    return Deck(
        lines=tuple(Line(name=str(at), **line) for at, line in enumerate(own, 1)), **({"depth": 200.0} | others)
    )


ANCHOR, FAIRLEAD = point("fixed", -837.6, 0, -200), point("coupled", -40.868, 0, -14)
CATENARY = deck_of((CHAIN, ANCHOR, FAIRLEAD, 835.35))


def segment_tensions(lines):
    return lines.rest.tension[lines.segments.length > 0]


@pytest.mark.parametrize("surge", [-20.0, 0.0, 8.0])
def test_a_chain_at_rest_is_the_elastic_catenary(surge):
    def misses(forces):
        h, v = 1e6 * forces
        span = 835.35 - v / WEIGHT + h / WEIGHT * np.arcsinh(v / h) + h * 835.35 / 7.536e8
        return span - 796.732 - surge, (np.hypot(h, v) - h) / WEIGHT + v**2 / (2 * 7.536e8 * WEIGHT) - 186

    h, v = 1e6 * fsolve(misses, [0.6, 0.5])
    lines = DynamicLines(CATENARY, pose=[surge, 0, 0, 0, 0, 0])
    middles = (lines.arc[1:] + lines.arc[:-1]) / 2
    assert segment_tensions(lines) == pytest.approx(np.hypot(h, np.maximum(v - WEIGHT * (835.35 - middles), 0)), 2e-3)


def test_beams_deflect_as_theory_says():
    def sag(a, b):
        return 10 - DynamicLines(deck_of((BEAM, a, b, 10.0), depth=10.0)).rest.position[2].min()

    per_stiffness = 981 * 10**4 / 1e7
    assert sag(point("fixed", 0, 0, 10, clamp=(1, 0, 0)), point("free", 10, 0, 9)) == pytest.approx(
        per_stiffness / 8, 5e-3
    )
    assert sag(point("fixed", 0, 0, 10), point("fixed", 10, 0, 10)) == pytest.approx(5 * per_stiffness / 384, 1e-2)


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_random_decks_come_to_rest_whichever_way_their_lines_are_listed(seed):
    deck, _ = random_deck(seed + 48)
    turned = tuple(dataclasses.replace(line, a=line.b, b=line.a) for line in reversed(deck.lines))
    first, second = (DynamicLines(own, mesh="deck") for own in (deck, dataclasses.replace(deck, lines=turned)))
    tensions = np.sort(segment_tensions(first)), np.sort(segment_tensions(second))
    assert tensions[0] == pytest.approx(tensions[1], abs=1e-4 * tensions[0].max())


def test_a_hanging_rope_and_a_bridle_follow_their_closed_forms():
    """A weight under a heaving floater, once on one rope in two parts, and once on a bridle of three equal legs."""
    rope = LineType(
        name="rope", diameter=0.01, mass=0.1, stiffness=2e6, damping=4e6, dynamic_stiffness=3e6, dynamic_damping=3e4
    )
    wire = LineType(name="wire", diameter=0.01, mass=0.1, stiffness=2e6, damping=0.0)
    top, joint = point("coupled", 0, 0, -10), point("free", 0, 0, -40)
    first, second = point("free", 0, 0, -110, mass=5e3), point("free", 90, 0, -90, mass=5e3)
    legs = [
        (wire, second, point("coupled", 90 + 10 * np.cos(a), 10 * np.sin(a), -10), 80.0)
        for a in np.radians([0, 120, 240])
    ]
    lines = DynamicLines(deck_of((rope, first, joint, 70.0), (rope, top, joint, 30.0), *legs), period=6.0)
    omega, time = 2 * np.pi / 6, 0.05 * np.arange(2400)
    motion = np.outer([0, 0, 0.05, 0, 0, 0], np.sin(omega * time) * np.minimum(time / 36, 1))
    tension = jax.jit(lambda: lines.simulate(motion, 0.05, stations=lines.ends[[0, 2], 0]).tension)()[:, -1200:]
    amplitudes = 2j * np.mean(tension * np.exp(-1j * omega * time[-1200:]), axis=1)

    depth = -10 - lines.rest.position[2].min(where=lines.rest.position[0] > 50, initial=0)
    cos = depth / np.hypot(depth, 10)
    of_rope = 1 / (100 / (6e6 + 4e6j * omega) + 100 / (3e6 + 3e4j * omega))
    of_legs = 3 * (2e6 / 80 * cos**2)
    forces = [-0.05 * 5e3 * omega**2 / (1 - 5e3 * omega**2 / stiffness) for stiffness in (of_rope, of_legs)]
    assert amplitudes == pytest.approx(np.array(forces) / [1, 3 * cos], rel=0.01)


def test_energy_is_kept_without_damping_and_drag():
    """A weight on a chain in air is set swinging, and then left alone."""
    bare = dataclasses.replace(CHAIN, damping=0.0, drag=0.0, axial_drag=0.0)
    lines = DynamicLines(
        deck_of((bare, point("free", 0, 0, 20, mass=4e3), point("coupled", 0, 0, 70), 50.0)), period=4.0
    )
    dt = lines.longest_step
    share = np.minimum(dt * np.arange(6000) / 6, 1)
    motion = np.outer([4, 2, 0, 0, 0, 0], share**3 * (10 - 15 * share + 6 * share**2))
    loads = jax.jit(lambda: lines.simulate(motion, dt, position=True))()
    position, lengths = np.asarray(loads.position)[..., 600:], np.diff(lines.arc)
    mass = 113.35 * np.convolve(lengths, [0.5, 0.5]) + 4e3 * (lines.arc == 0)
    kinetic = mass @ np.sum(np.gradient(position, dt, axis=-1) ** 2, axis=0) / 2
    stretch = np.linalg.norm(np.diff(position, axis=1), axis=0) - lengths[:, None]
    energy = kinetic + 9.81 * mass @ position[2] + 7.536e8 / (2 * lengths) @ stretch**2
    assert np.ptp(energy[1:-1]) < 2e-3 * kinetic.max() and kinetic.max() > 1e4


@pytest.fixture(scope="module")
def in_waves():
    """OC4's line in a seaway, with friction and a current."""
    lines = DynamicLines(dataclasses.replace(CATENARY, friction=0.5, axial_friction=0.3), period=8.0)
    elevation = np.cos(np.outer(0.1 * np.arange(900), [0.55, 0.7, 0.93]) + np.arange(3)).sum(axis=1)

    def simulate(diameter, length, height):
        motion, waves = jnp.outer(jnp.array([0.5, 0.2, 0.3, 0, 0.004, 0]), height * elevation), height * elevation
        own = lines.resized(diameter=diameter, length=length)
        return own.simulate(motion, 0.1, waves=waves, wave_direction=30.0, current=[[0, 0.5], [200, 0]]).tension

    return lines, simulate


def test_the_gradient_of_damage_is_that_of_differences_and_a_snap_is_told(in_waves):
    lines, simulate = in_waves

    @jax.jit
    def with_slope(factors, towards):
        def log_damage(own):
            tension = simulate(*own)
            return jnp.log(fj.rainflow_damage(tension[-1] / (1e4 * own[0] ** 2), fj.SNCurve(3.0, 1e12))), tension

        return jax.jvp(log_damage, (factors,), (towards,), has_aux=True)

    for step in np.diag([1e-4, 1e-6, 1e-4]):
        after, before = (with_slope(1 + sign * step, step)[0] for sign in (1, -1))
        assert with_slope(np.ones(3), step)[1] == pytest.approx(float(after - before) / 2, rel=0.02)
    calm, storm = (np.asarray(with_slope(np.array([1, 1, height]), np.zeros(3))[2]) for height in (0.5, 6.0))
    assert not event_findings(lines, calm, 0.1) and np.isfinite(storm).all() and storm.min() == 0
    assert [finding.code for finding in event_findings(lines, storm, 0.1)] == ["line_slack", "snap_load"]


def test_a_light_rope_that_snaps_taut_stays_finite():
    deck, _ = random_deck(34)
    lines, time = DynamicLines(deck, period=12.0), 0.15 * np.arange(1200)
    surge = np.cos(np.outer(time, [0.4, 0.55, 0.8])).sum(axis=1)
    motions = np.linspace(0.5, 2, 6)[:, None, None] * np.outer([1, 0.5, 0.5, 0, 0.01, 0], surge)
    tension = jax.jit(jax.vmap(lambda motion: lines.simulate(motion, 0.15, waves=motion[0]).tension))(motions)
    assert tension.min() == 0 and tension.max() < 0.2 * deck.lines[0].type.stiffness


def test_the_batched_gradient_lowers_for_cuda(in_waves):
    gradient = jax.jit(jax.vmap(jax.grad(lambda factors: in_waves[1](*factors).var())))
    program = jax.export.export(gradient, platforms=["cuda"])(jnp.ones((2, 3))).mlir_module()
    assert "lapack" not in program and "callback" not in program
