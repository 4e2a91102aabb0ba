"""Dynamic lines against MoorDyn under an irregular motion, and against the tensions that OpenFAST recorded.

It needs the `speed` extra, and the data folder as its argument. MoorDyn's runs take six minutes, and are
kept in the temporary folder.
"""

import dataclasses
import hashlib
import tempfile
from importlib.metadata import version
from pathlib import Path

import jax
import line_cases as cases
import numpy as np
from common import Targets, data, show

import fatjax as fj
from fatjax.lines import Deck, DynamicLines, Line, LineType, Point, read_deck

DURATION_S, SETTLED = 360.0, slice(round(60 / cases.DT), None)
LIMITS = {"mean": 0.005, "sd": 0.02, "damage": 0.03}
CACHE = Path(tempfile.gettempdir(), "fatjax-moordyn")
CHAIN = LineType(
    name="chain", diameter=0.14, mass=120, stiffness=8e8, drag=1.33, added_mass=1, axial_drag=0.4, axial_added_mass=0.3
)
ANCHOR = Point(name="anchor", role="fixed", position=(-800, 0, -200))


def upwave_line(deck: Deck) -> Deck:
    """The parts that lie along the negative x axis."""
    return dataclasses.replace(deck, lines=tuple(line for line in deck.lines if line.a.position[1] == 0))


def chains(*parts: tuple[Point, Point, float, int]) -> Deck:
    lines = [
        Line(name=str(at), type=CHAIN, a=a, b=b, length=length, segments=segments)
        for at, (a, b, length, segments) in enumerate(parts, 1)
    ]
    return Deck(lines=tuple(lines), depth=200)


def clump_and_buoy() -> Deck:
    body = {"role": "free", "drag_area": 4, "added_mass": 0.5}
    clump = Point(name="clump", position=(-330, 0, -190), mass=15_000, volume=2, **body)
    buoy = Point(name="buoy", position=(-160, 0, -100), mass=1000, volume=15, **body)
    fairlead = Point(name="fairlead", role="coupled", position=(-40, 0, -14))
    return chains((ANCHOR, clump, 480, 24), (clump, buoy, 180, 9), (buoy, fairlead, 150, 8))


def bridle() -> Deck:
    plate = Point(name="plate", role="free", position=(-86, 0, -48))
    left, right = (Point(name=f"fairlead {y}", role="coupled", position=(-40, y, -14)) for y in (20, -20))
    return chains((ANCHOR, plate, 740, 37), (plate, left, 60, 3), (plate, right, 60, 3))


def by_moordyn(deck: Deck, motion: np.ndarray, step: float) -> np.ndarray:
    """Coupled at every step: a longer coupling step delays the fairlead's velocity, and so lowers the tension."""
    text, path = cases.moordyn_input(deck, step), cases.fairlead_path(deck, motion)
    kept = CACHE / f"{hashlib.sha256((version('moordyn') + text).encode() + path.c.tobytes()).hexdigest()}.npy"
    if not kept.exists():
        with cases.moordyn_system(text, path(0.0)) as system:
            tensions = cases.moordyn_tensions(system, path, step)
        CACHE.mkdir(exist_ok=True)
        np.save(kept, tensions)
    return np.array([cases.statistics(tension[SETTLED]) for tension in np.load(kept)])


def fairlead_tensions(lines: DynamicLines, motion: np.ndarray, dt: float) -> np.ndarray:
    stations = lines.ends[[line.b.role == "coupled" for line in lines.deck.lines], 1]
    return np.asarray(jax.jit(lambda motion: lines.simulate(motion, dt, stations=stations).tension)(motion))


def by_fatjax(lines: DynamicLines, motion: np.ndarray) -> np.ndarray:
    """At the longest step that the lines allow, which is the least accurate."""
    dt = lines.longest_step
    tensions = cases.resampled(fairlead_tensions(lines, cases.resampled(motion, cases.DT, dt), dt), dt, cases.DT)
    return np.array([cases.statistics(tension[SETTLED]) for tension in tensions[:, : motion.shape[1]]])


def percent(errors: np.ndarray) -> str:
    return " / ".join(f"{100 * error:+.2f}" for error in errors)


def check(targets: Targets, name: str, errors: np.ndarray) -> None:
    for (quantity, limit), error in zip(LIMITS.items(), errors, strict=True):
        targets.check(f"{name}: {quantity}", error, limit)


def converged(targets: Targets, decks: dict[str, Deck], motion: np.ndarray) -> None:
    """MoorDyn's end force lacks the inertia of half a segment, so its error halves with the segments and the step."""
    meshes = {  # the coarser mesh, and the steps of the two. A rope's damping needs a step that goes as length squared.
        "OC4": ([160], 1e-3, 5e-4),
        "VolturnUS-S": ([160], 1e-3, 5e-4),
        "semi-taut": ([80, 6], 5e-4, 2.5e-4),
        "clump and buoy": ([96, 36, 30], 1e-3, 5e-4),
        "bridle": ([148, 12, 12], 1e-3, 5e-4),
    }
    rows = []
    for name, (counts, step, finer_step) in meshes.items():
        coarse = by_moordyn(cases.with_segments(decks[name], counts), motion, step)
        fine = by_moordyn(cases.with_segments(decks[name], [2 * count for count in counts]), motion, finer_step)
        limit, lines = 2 * fine - coarse, cases.meshed_for(decks[name], motion)
        ours, segments = by_fatjax(lines, motion), f"{lines.arc.size - len(counts)}; {sum(counts)}, {2 * sum(counts)}"
        for at in range(len(limit)):
            label = name if len(limit) == 1 else f"{name}, leg {at + 1}"
            errors = [found[at] / limit[at] - 1 for found in (coarse, fine, ours)]
            rows.append([label, segments, "{:.0f}, {:.1f}".format(*limit[at, :2] / 1e3), *map(percent, errors)])
            check(targets, label, errors[-1])
    print("Errors in mean / sd / damage [%], from MoorDyn extrapolated to no segment length:")
    show(["deck", "segments: ours; MoorDyn's", "mean, sd [kN]", "MoorDyn, coarse", "MoorDyn, fine", "fatjax"], *rows)


def own_meshes(targets: Targets, decks: dict[str, Deck], motion: np.ndarray) -> None:
    rows = []
    for name, deck in decks.items():
        errors = by_fatjax(cases.meshed_for(deck, motion, mesh="deck"), motion) / by_moordyn(deck, motion, 1e-3) - 1
        for at, error in enumerate(errors):
            label = name if len(errors) == 1 else f"{name}, leg {at + 1}"
            rows.append([label, sum(line.segments for line in deck.lines), percent(error)])
            check(targets, f"{label}, its own mesh", error)
    print('`mesh="deck"`, from MoorDyn on that mesh at 1 ms:')
    show(["deck", "segments", "mean / sd / damage [%]"], *rows)


def recorded(targets: Targets) -> None:
    runs = {
        "OC4 in waves": ("hydro/OC4Semi_MoorDyn.dat", "timeseries/fast8_Test25.outb"),
        "OC4 decay": (
            "lines/oc4_decay/compare_tune_fine_moordyn.dat",
            "lines/oc4_decay/compare_tune_fine_untuned.outb",
        ),
    }
    channels, rows = [f"Ptfm{name}" for name in ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw")], []
    for name, (deck, output) in runs.items():
        records = [fj.read(data(output), channel)[0] for channel in channels]
        motion, dt = np.array([record.values for record in records]), records[0].dt
        motion[3:] = np.radians(motion[3:])
        lines = DynamicLines(read_deck(data(deck), depth=200), pose=motion[:, 0], mesh="deck")
        settled = slice(round(10 / dt), None)
        for number, ours in enumerate(fairlead_tensions(lines, motion, dt)[:, settled], 1):
            theirs = fj.read(data(output), f"FAIRTEN{number}")[0].values[settled]
            errors = np.array([ours.mean() / theirs.mean() - 1, ours.std() / theirs.std() - 1])
            rows.append([name, number, percent(errors), f"{100 * (ours - theirs).std() / theirs.std():.1f}"])
            targets.check(f"{name}, line {number}: mean", errors[0], LIMITS["mean"])
            targets.check(f"{name}, line {number}: sd", errors[1], 0.03)
    print("From OpenFAST's recorded tensions, on the deck's mesh, after 10 s:")
    show(["run", "line", "mean / sd [%]", "sd of the difference [% of sd]"], *rows)


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    files = {
        "OC4": "hydro/OC4Semi_MoorDyn.dat",
        "VolturnUS-S": "turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi_MoorDyn.dat",
        "semi-taut": "lines/decks/MoordynSemiTautUpd.dat",
    }
    decks = {name: upwave_line(read_deck(data(file), depth=200)) for name, file in files.items()}
    decks |= {"clump and buoy": clump_and_buoy(), "bridle": bridle()}
    targets, motion = Targets(), cases.irregular_motion(DURATION_S)
    recorded(targets)
    own_meshes(targets, decks, motion)
    converged(targets, decks, motion)
    targets.finish()


if __name__ == "__main__":
    main()
