"""What the experiments and the timings of dynamic lines share: an irregular motion, and MoorDyn driven by it."""

import contextlib
import dataclasses
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import moordyn
import numpy as np
import rainflow
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

import fatjax as fj
from fatjax.lines import Deck, DynamicLines, LineType, Point

DT = 0.1
RAMP_S = 30.0
_WAVE_SD = np.array([1.0, 0.3, 0.6, *np.radians([0.4, 0.8, 0.3])])
_DRIFT_SD = np.array([2.0, 0.7, 0.0, *np.radians([0.2, 0.7, 0.7])])

Flow = Callable[[np.ndarray, float], tuple[np.ndarray, np.ndarray]]
"""The water's velocity and acceleration at rows of places, at a time."""


def ramp(share: np.ndarray) -> np.ndarray:
    share = np.clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def irregular_motion(duration: float, seed: int = 0) -> np.ndarray:
    """Six degrees of freedom from rest, at `DT`: a JONSWAP spectrum that peaks at 11 s, and a drift near 100 s."""
    count, random = round(duration / DT), np.random.default_rng(seed)
    frequency = np.fft.rfftfreq(count, DT)
    waves = np.asarray(fj.jonswap(frequency, 1.0, 11.0).density) * (frequency < 0.25)
    motion = np.zeros((6, count))
    for density, sd in ((waves, _WAVE_SD), (np.exp(-(((frequency - 0.01) / 0.003) ** 2)), _DRIFT_SD)):
        part = np.fft.irfft(np.sqrt(density) * np.exp(2j * np.pi * random.uniform(size=(6, density.size))), count)
        motion += part * (sd / part.std(axis=1))[:, None]
    return motion * ramp(DT * np.arange(count) / RAMP_S)


def meshed_for(deck: Deck, motion: np.ndarray, dt: float = DT, **options: Any) -> DynamicLines:
    """At the mean period of the motion's velocity, and for poses 1.5 standard deviations either side of its mean."""
    velocity, acceleration = (np.diff(motion[:3], order).var(axis=1).sum() ** 0.5 / dt**order for order in (1, 2))
    mean, spread = motion.mean(axis=1), 1.5 * motion.std(axis=1)
    period = 2 * np.pi * velocity / acceleration
    return DynamicLines(deck, period=period, pose=mean, poses=[mean - spread, mean + spread], **options)


def resampled(values: np.ndarray, dt: float, other_dt: float) -> np.ndarray:
    """By a cubic spline along the last axis, to the first sample at or after their end."""
    time = dt * np.arange(values.shape[-1])
    return CubicSpline(time, values, axis=-1)(other_dt * np.arange(np.ceil(time[-1] / other_dt - 1e-9) + 1))


def statistics(tension: np.ndarray) -> np.ndarray:
    """The mean, the standard deviation, and the damage at slope 3."""
    damage = sum(count * size**3 for size, count in rainflow.count_cycles(tension.tolist()))
    return np.array([tension.mean(), tension.std(), damage])


def with_segments(deck: Deck, counts: Sequence[int]) -> Deck:
    lines = (dataclasses.replace(line, segments=count) for line, count in zip(deck.lines, counts, strict=True))
    return dataclasses.replace(deck, lines=tuple(lines))


def points_of(deck: Deck) -> list[Point]:
    return list(dict.fromkeys(end for line in deck.lines for end in (line.a, line.b)))


def fairlead_path(deck: Deck, motion: np.ndarray, dt: float = DT) -> CubicSpline:
    """x, y and z of each coupled point in turn, as a function of time."""
    turn = Rotation.from_euler("xyz", motion[3:].T)
    paths = [turn.apply(point.position) + motion[:3].T for point in points_of(deck) if point.role == "coupled"]
    return CubicSpline(dt * np.arange(motion.shape[1]), np.hstack(paths))


def table(title: str, headings: str, rows: Sequence[Sequence[object]]) -> str:
    """A section of a deck."""
    units = " ".join("(-)" for _ in headings.split())
    return "\n".join([f"------ {title} ------", headings, units, *(" ".join(map(str, row)) for row in rows), ""])


def _type_row(kind: LineType) -> list[object]:
    stiffness, damping = str(kind.stiffness), str(kind.damping)
    if kind.dynamic_stiffness is not None:
        stiffness += f"|{kind.dynamic_stiffness}" + (
            f"|{kind.stiffness_per_tension}" if kind.stiffness_per_tension else ""
        )
        damping += f"|{kind.dynamic_damping}"
    flow = kind.drag, kind.added_mass, kind.axial_drag, kind.axial_added_mass
    return [kind.name, kind.diameter, kind.mass, stiffness, damping, kind.bending_stiffness, *flow]


def moordyn_input(deck: Deck, step: float, *, has_waves: bool = False) -> str:
    """Without friction or clamps. MoorDyn starts from its catenaries, so the first part of a run must be dropped."""
    points = [point for point in points_of(deck) if not point.is_rigid]
    joints = [point for point in points_of(deck) if point.is_rigid]

    def attachment(point: Point, rod_end: str) -> str:
        return f"R{joints.index(point) + 1}{rod_end}" if point.is_rigid else str(points.index(point) + 1)

    kinds = [_type_row(kind) for kind in dict.fromkeys(line.type for line in deck.lines)]
    text = "A deck\n" + table("LINE TYPES", "Name Diam Mass EA BA EI Cd Ca CdAx CaAx", kinds)
    if joints:
        rods = [[at, "joint", "Free", *joint.position, *joint.position, 0, "-"] for at, joint in enumerate(joints, 1)]
        text += table("ROD TYPES", "Name Diam Mass Cd Ca CdEnd CaEnd", [["joint", 0.2, 0, 0, 0, 0, 0]])
        text += table("RODS", "ID Type Attachment Xa Ya Za Xb Yb Zb NumSegs Outputs", rods)
    point_rows = [
        [at, point.role.title(), *point.position, point.mass, point.volume, point.drag_area, point.added_mass]
        for at, point in enumerate(points, 1)
    ]
    line_rows = [
        [at, line.type.name, attachment(line.a, "B"), attachment(line.b, "A"), line.length, line.segments, "-"]
        for at, line in enumerate(deck.lines, 1)
    ]
    text += table("POINTS", "ID Attachment X Y Z Mass Volume CdA Ca", point_rows)
    text += table("LINES", "ID Type AttachA AttachB Length NumSegs Outputs", line_rows)
    options = {"dtM": step, "WtrDpth": deck.depth, "rho": deck.density, "g": deck.gravity, "WaveKin": int(has_waves)}
    options |= {"kBot": deck.seabed_stiffness, "cBot": deck.seabed_damping}
    options |= {"TmaxIC": 0, "disableOutTime": 1, "disableOutput": 1}
    settings = "".join(f"{value} {name}\n" for name, value in options.items())
    return f"{text}------ OPTIONS ------\n{settings}------ need this line ------\n"


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Compiled libraries write to the process's own standard output."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


@contextlib.contextmanager
def moordyn_system(text: str, start: np.ndarray) -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as folder, silenced():
        Path(folder, "deck.txt").write_text(text)
        system = moordyn.Create(str(Path(folder, "deck.txt")))
        try:
            moordyn.SetVerbosity(system, moordyn.LEVEL_NONE)
            moordyn.Init(system, start.tolist(), [0.0] * start.size)
            yield system
        finally:
            moordyn.Close(system)


def moordyn_tensions(system: Any, path: CubicSpline, coupling: float, flow: Flow | None = None) -> np.ndarray:
    """At each fairlead, at the path's times, with the second's for the first.

    Within a coupling step MoorDyn moves a fairlead at one velocity.
    """
    dt = path.x[1] - path.x[0]
    parts = round(dt / coupling)
    times = np.linspace(path.x[0], path.x[-1], (path.x.size - 1) * parts + 1)
    places, step = path(times), float(dt / parts)
    velocities, forces = np.diff(places, axis=0) / step, []
    if flow is not None:
        moordyn.ExternalWaveKinInit(system)
    for at, time in enumerate(times[:-1].tolist()):
        if flow is not None:
            nodes = np.reshape(moordyn.ExternalWaveKinGetCoordinates(system), (-1, 3))
            velocity, acceleration = flow(nodes, time + step / 2)
            moordyn.ExternalWaveKinSet(system, velocity.tolist(), acceleration.tolist(), time + step / 2)
        force = moordyn.Step(system, places[at].tolist(), velocities[at].tolist(), time, step)
        if (at + 1) % parts == 0:
            forces.append(force)
    return np.linalg.norm(np.reshape([forces[0], *forces], (path.x.size, -1, 3)), axis=-1).T
