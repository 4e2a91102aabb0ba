"""Dynamic lines beside MoorDyn and CableDyn, all on one core. A rate is simulated seconds of a deck in each second."""

import dataclasses
import functools
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import jax
import numpy as np
from harness import seconds

import fatjax as fj
from fatjax.lines import Deck, DynamicLines, Line, LineType, Point

sys.path.append(str(Path(__file__).resolve().parents[2] / "experiments"))
import line_cases as cases

RECORD_S, PEER_RECORD_S, BATCH = 1800.0, 100.0, 8
DECK_STEP_S = 1e-3
_SETTLED = slice(round(50 / cases.DT), round(PEER_RECORD_S / cases.DT))


def _chains(kind: LineType, radius: float, length: float, segments: int, count: int) -> Deck:
    lines = []
    for at in range(count):
        x, y = -np.cos(2 * np.pi * at / 3).item(), np.sin(2 * np.pi * at / 3).item()
        anchor = Point(name=f"anchor {at}", role="fixed", position=(837.6 * x, 837.6 * y, -200))
        fairlead = Point(name=f"fairlead {at}", role="coupled", position=(radius * x, radius * y, -14))
        lines.append(Line(name=str(at), type=kind, a=anchor, b=fairlead, length=length, segments=segments))
    return Deck(lines=tuple(lines), depth=200)


def _lazy_wave() -> Deck:
    """The 80 m design of Lozon et al. (2025)."""
    shared = {"stiffness": 4.69e8, "damping": -0.5, "bending_stiffness": 1.99e4}
    bare = LineType(name="bare", diameter=0.16, mass=36.7, drag=1.2, added_mass=1, axial_drag=0.1, **shared)
    buoyant = dataclasses.replace(bare, name="buoyant", diameter=0.29, mass=59.53)
    points = [
        Point(name="end", role="fixed", position=(125, 0, -80)),
        Point(name="lower joint", role="free", position=(77, 0, -66), is_rigid=True),
        Point(name="upper joint", role="free", position=(37, 0, -59), is_rigid=True),
        Point(name="hang-off", role="coupled", position=(5, 0, -14)),
    ]
    lines = [
        Line(name=str(at), type=kind, a=points[at], b=points[at + 1], length=length, segments=segments)
        for at, (kind, length, segments) in enumerate([(bare, 52.101, 20), (buoyant, 50, 19), (bare, 68.114, 26)])
    ]
    return Deck(lines=tuple(lines), depth=80, seabed_stiffness=1e5, seabed_damping=1e4)


def _deck(name: str) -> Deck:
    chain = functools.partial(LineType, name="chain", drag=2.0, axial_drag=0.4)
    oc4 = chain(diameter=0.0766, mass=113.35, stiffness=7.536e8, added_mass=0.8, axial_added_mass=0.25)
    volturn = chain(diameter=0.333, mass=685, stiffness=3.27e9, added_mass=0.82, axial_added_mass=0.27)
    decks = {"OC4": _chains(oc4, 40.868, 835.35, 20, 3), "VolturnUS-S": _chains(volturn, 58, 850, 50, 3)}
    return (decks | {"lazy wave": _lazy_wave()})[name]


def _keep_to_one_core() -> None:
    """Before JAX starts its threads, which inherit it."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def _moordyn(deck: Deck, motion: np.ndarray, step: float, coupling: float) -> tuple[float, np.ndarray]:
    """The rate without its start, and the tensions."""
    path = cases.fairlead_path(deck, motion)
    with cases.moordyn_system(cases.moordyn_input(deck, step), path(0.0)) as system:
        started = time.perf_counter()
        tensions = cases.moordyn_tensions(system, path, coupling)
        return path.x[-1] / (time.perf_counter() - started), tensions


def _longest_stable_step(deck: Deck, motion: np.ndarray, step: float, tensions: np.ndarray) -> float:
    """Among those that divide the sampling step. One is stable if no tension is twice the highest of these."""
    stable, unstable = round(cases.DT / step), 0
    while stable - unstable > 1:
        parts = (stable + unstable) // 2
        try:
            found = _moordyn(deck, motion, _step_of(parts), cases.DT)[1]
            is_stable = found[:, _SETTLED].max() < 2 * tensions[:, _SETTLED].max()
        except RuntimeError:
            is_stable = False
        stable, unstable = (parts, unstable) if is_stable else (stable, parts)
    return _step_of(stable)


def _step_of(parts: int) -> float:
    """Rounded up, so that MoorDyn takes no sliver of a step at the end of a sample."""
    return cases.DT / parts * (1 + 1e-9)


def _cabledyn_input(deck: Deck) -> str:
    kind, numbers = deck.lines[0].type, range(1, len(deck.lines) + 1)
    flow = kind.drag, kind.axial_drag, kind.added_mass, kind.axial_added_mass
    kinds = [[kind.name, kind.diameter, kind.mass, kind.stiffness, kind.damping, 0, *flow]]
    points = [[at, point.role.title(), *point.position] for at, point in enumerate(cases.points_of(deck), 1)]
    sections = [[at, kind.name, line.length, line.segments] for at, line in enumerate(deck.lines, 1)]
    options = {"g": deck.gravity, "rhoW": deck.density, "WtrDpth": deck.depth}
    options |= {"kBot": deck.seabed_stiffness, "cBot": deck.seabed_damping}
    parts = [
        "A deck\n",
        cases.table("LINE TYPES", "Name Diam Mass EA BA EI Cdn Cdt Can Cat", kinds),
        cases.table("POINTS", "ID Type X Y Z", points),
        cases.table("LINES", "ID NodeA NodeB Outputs", [[at, 2 * at, 2 * at - 1, "-"] for at in numbers]),
        cases.table("SECTIONS", "LineID LineType Length NumSegs", sections),
        "------ OPTIONS ------\n",
        *(f"{value} {name}\n" for name, value in options.items()),
        "------ need this line ------\n",
    ]
    return "".join(parts)


def _cabledyn(deck: Deck, motion: np.ndarray) -> tuple[float, np.ndarray]:
    """At its usual step of 0.1 s. The rate counts its steps alone."""
    import cabledyn

    path, taken, forces = cases.fairlead_path(deck, motion), 0.0, []
    with tempfile.TemporaryDirectory() as folder, cases.silenced():
        Path(folder, "deck.dat").write_text(_cabledyn_input(deck))
        with cabledyn.CableDyn(Path(folder, "deck.dat")) as model:
            state = np.array(model.get_coupled_motion())
            places = state[0].reshape(-1, 3)
            rows = [np.linalg.norm(places - start, axis=1).argmin() for start in path(0.0).reshape(-1, 3)]
            moved = np.ravel(3 * np.array(rows)[:, None] + np.arange(3))
            forces.append(model.calc_output()[moved])
            for kinematics in np.stack([path(path.x[1:], order) for order in range(3)], axis=1):
                state[:, moved] = kinematics
                started = time.perf_counter()
                model.step(cases.DT, *state)
                taken += time.perf_counter() - started
                forces.append(model.calc_output()[moved])
    return path.x[-1] / taken, np.linalg.norm(np.reshape(forces, (path.x.size, -1, 3)), axis=-1).T


def _fairlead_tensions(lines: DynamicLines) -> Callable[[jax.Array], jax.Array]:
    stations = lines.ends[[line.b.role == "coupled" for line in lines.deck.lines], 1]
    return lambda motion: lines.simulate(motion, lines.longest_step, stations=stations).tension


def _sd_error(found: np.ndarray, reference: np.ndarray) -> float:
    return float(abs(found[:, _SETTLED].std(axis=1) / reference[:, _SETTLED].std(axis=1) - 1).max())


def rates(name: str) -> dict:
    """The peers on the deck's mesh, and fatjax on its own. Our lead-in costs time, and does not count as simulated.

    MoorDyn is timed with one call for each sample, so that Python costs it nothing. Its reference tensions are from a
    call for each step, which they need.
    """
    _keep_to_one_core()
    deck, is_chain = _deck(name), name != "lazy wave"
    motions = np.array([cases.irregular_motion(RECORD_S, seed) for seed in range(BATCH)])
    short, step = motions[0, :, : _SETTLED.stop], DECK_STEP_S if is_chain else 5e-4

    started = time.perf_counter()
    lines = cases.meshed_for(deck, motions[0])
    meshed, tensions = time.perf_counter(), _fairlead_tensions(lines)
    motions = cases.resampled(motions, cases.DT, lines.longest_step)
    alone = jax.jit(tensions).lower(motions[0]).compile()
    found = {"setup_s": meshed - started, "compile_s": time.perf_counter() - meshed, "step": step}
    batch = jax.jit(jax.vmap(tensions)).lower(motions).compile()

    reference = _moordyn(deck, short, step, step)[1]
    found["sd_error"] = _sd_error(
        cases.resampled(np.asarray(alone(motions[0])), lines.longest_step, cases.DT), reference
    )
    found["longest_step"] = _longest_stable_step(deck, short, step, reference)
    solvers = {
        "alone": lambda: RECORD_S / seconds(lambda: alone(motions[0]).block_until_ready(), 1),
        "moordyn": lambda: _moordyn(deck, short, _step_of(round(cases.DT / step)), cases.DT)[0],
        "batch": lambda: BATCH * RECORD_S / seconds(lambda: batch(motions).block_until_ready(), 1),
        "moordyn_longest": lambda: _moordyn(deck, short, found["longest_step"], cases.DT)[0],
    }
    if is_chain:
        found["cabledyn_sd_error"] = _sd_error(_cabledyn(deck, short)[1], reference)
        solvers["cabledyn"] = lambda: _cabledyn(deck, short)[0]
    turns = [{solver: rate() for solver, rate in solvers.items()} for _ in range(2)]
    return found | {solver: max(turn[solver] for turn in turns) for solver in solvers}


def gradient() -> dict:
    """Of the log of OC4's fairlead damage, in factors on the diameter, the length and the motion's size."""
    _keep_to_one_core()
    motion = cases.irregular_motion(RECORD_S / 3)
    lines = cases.meshed_for(_deck("OC4"), motion)
    motion = cases.resampled(motion, cases.DT, lines.longest_step)

    def log_damage(factors: jax.Array) -> jax.Array:
        tensions = _fairlead_tensions(lines.resized(diameter=factors[0], length=factors[1]))(factors[2] * motion)
        return jax.numpy.log(fj.rainflow_damage(tensions / factors[0] ** 2, fj.SNCurve(3.0, 1.0)).sum())

    value, slopes, ones = jax.jit(log_damage), jax.jit(jax.grad(log_damage)), np.ones(3)
    differences = [(value(ones + step) - value(ones - step)) / (2 * step.sum()) for step in np.diag([1e-3, 1e-5, 1e-3])]
    errors = (slopes(ones) / np.array(differences) - 1).tolist()
    costs = [seconds(lambda own=own: own(ones).block_until_ready(), 3) for own in (value, slopes)]
    return {"cost": costs[1] / costs[0], "errors": errors}


def seeds(count: int) -> dict:
    """The damage at OC4's fairleads, in batches. Each seed's motion is made on the way, as a load model's is."""
    _keep_to_one_core()
    motion = cases.irregular_motion(RECORD_S)
    lines = cases.meshed_for(_deck("OC4"), motion)
    tensions, spectrum = _fairlead_tensions(lines), np.fft.rfft(cases.resampled(motion, cases.DT, lines.longest_step))

    def damage(key: jax.Array) -> jax.Array:
        phases = jax.numpy.exp(2j * np.pi * jax.random.uniform(key, spectrum.shape))
        return fj.rainflow_damage(tensions(jax.numpy.fft.irfft(spectrum * phases)), fj.SNCurve(3.0, 1.0))

    keys = jax.random.split(jax.random.key(0), count)
    damages = jax.jit(lambda keys: jax.lax.map(damage, keys, batch_size=BATCH))(keys)
    assert np.isfinite(damages).all()
    return {}
