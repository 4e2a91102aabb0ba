"""The moment at the floating tower's base in the recorded wind and waves of FAST's runs, against the recorded one.

Argument: the data folder. Or, for a run of your own: its main file (.fst), its output, and the diameter and the wall at
the tower's base in mm.
"""

import dataclasses
import itertools
import sys
from pathlib import Path

import jax
import numpy as np
import rainflow
from common import data, show
from scipy.signal import periodogram
from turbine_against_openfast import SETTLE_S, Run, replayed

import fatjax as fj

SEEDS = 8
ANGLES = (0, 45, 90, 135)
BANDS_HZ = (0.0, 0.05, 0.35, 0.7, 2.5)


def at_angle(moment: np.ndarray, degrees: float) -> np.ndarray:
    """It bends the wall at this many degrees clockwise from x."""
    return moment[1] * np.cos(np.radians(degrees)) + moment[0] * np.sin(np.radians(degrees))


def damage(load: np.ndarray, slope: float) -> float:
    return sum(count * size**slope for size, count in rainflow.count_cycles(load.tolist()))


def show_damages(name: str, theirs: np.ndarray, plain: np.ndarray, seeds: list[np.ndarray], dt: float) -> None:
    """Equivalent loads are at slope 4 and 1 Hz, and damages at slope 3."""
    rows = []
    for angle in ANGLES:
        loads = [at_angle(moment, angle) for moment in (theirs, plain, *seeds)]
        fourth, third = (np.array([damage(load, slope) for load in loads]) for slope in (4, 3))
        equivalent = (np.array([*fourth[:2], fourth[2:].mean()]) / (theirs.shape[1] * dt)) ** 0.25 / 1e3
        ratios = third[2:] / third[0]
        spread = f"{ratios.mean():.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
        rows.append([f"{angle} deg", *(f"{load:,.0f}" for load in equivalent), f"{third[1] / third[0]:.2f}", spread])
    show([name, "equivalent load [kN m]", "plain", "with tower_points", "damage: plain", "with tower_points"], *rows)


def show_bands(theirs: np.ndarray, plain: np.ndarray, seeds: list[np.ndarray], dt: float) -> None:
    frequency, density = periodogram(np.array([theirs, plain, *seeds]), 1 / dt, ("tukey", 0.1), detrend="linear")
    rows = []
    for (axis, way), (low, high) in itertools.product(((1, "fore-aft"), (0, "sideways")), itertools.pairwise(BANDS_HZ)):
        variance = density[:, axis, (frequency > low) & (frequency <= high)].sum(axis=-1) * frequency[1]
        sizes = np.sqrt([*variance[:2], variance[2:].mean()]) / 1e3
        rows.append([f"{way}, {low:g} to {high:g} Hz", *(f"{size:,.0f}" for size in sizes)])
    show(["sd [kN m]", "the run's", "plain", "with tower_points"], *rows)


def compare(
    name: str, design: Path, output: Path, diameter_mm: float, wall_mm: float, turbulence: str | None = None
) -> None:
    run = Run.read(output)
    kept = slice(round(SETTLE_S / run.dt), None)
    tower = {"tower_points": 8, "tower_diameter_mm": diameter_mm, "tower_wall_mm": wall_mm}
    model = fj.models.read_openfast(design, turbulence=turbulence, **tower)
    records = [replayed(model, run, seed=seed) for seed in range(SEEDS)]
    theirs = np.array([run.first_of("TwrBsMxt"), run.first_of("TwrBsMyt")])[:, kept]
    plain = replayed(fj.models.read_openfast(design), run).tower_base_moment[:, kept]
    seeds = [record.tower_base_moment[:, kept] for record in records]
    show_damages(name, theirs, plain, seeds, run.dt)
    show_bands(theirs, plain, seeds, run.dt)
    if (axial := run.first_of("TwrBsFzt")) is not None:
        moment, force = seeds[0][1].mean() / theirs[1].mean(), records[0].tower_base_axial.mean() / axial.mean()
        print(f"Our mean moment is off by {moment - 1:+.1%}, and our axial force by {force - 1:+.2%}.\n", flush=True)


def show_lines(design: Path, diameter_mm: float, wall_mm: float) -> None:
    """In the same waves and slow gusts. There is no run to hold this against."""
    plain = fj.models.read_openfast(design, duration=1800.0, turbulence="B")
    whole = dataclasses.replace(plain, tower_points=8, tower_diameter_mm=diameter_mm, tower_wall_mm=wall_mm)
    sea = fj.SeaState([2.0, 2.0, 3.0, 5.0], [9.0, 9.0, 9.0, 11.0], wind_speed=[7.0, 11.0, 15.0, 18.0])
    noise = np.random.default_rng(0).standard_normal(whole.noise_size)

    def damages(model: fj.models.FloatingTurbine) -> np.ndarray:
        with jax.enable_x64(True):
            tensions = jax.jit(jax.vmap(lambda state: model.simulate(state, noise[: model.noise_size])[1]))(sea)
            return np.asarray(fj.miner(fj.rainflow(tensions, peaks="parabolic"), fj.SNCurve(3.0, 1.0)))

    ratios = zip(sea.wind_speed, damages(whole) / damages(plain), strict=True)
    rows = [[f"{wind:g} m/s", ", ".join(f"{ratio:.1f}" for ratio in lines)] for wind, lines in ratios]
    show(["IEA 15 MW", "the lines' damage with tower_points, over that without"], *rows)


if len(sys.argv) > 4:
    compare(Path(sys.argv[2]).name, Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))
else:
    spar, semi = data("turbines/fast8/Test24.fst"), data("turbines/fast8/Test25.fst")
    compare("OC3, 8 m/s", spar, data("timeseries/pcrunch_Test1.outb"), 6500, 27)
    compare("OC3, 12 m/s", spar, data("timeseries/pcrunch_Test2.outb"), 6500, 27)
    # Both runs' sideways and upward winds are 0.71 of class B's at every frequency, as halfway between two points of a
    # grid. So the hub's record is probably weaker than the field that the blades met.
    compare("OC3, 8 m/s, class B", spar, data("timeseries/pcrunch_Test1.outb"), 6500, 27, "B")
    compare("OC3, 12 m/s, class B", spar, data("timeseries/pcrunch_Test2.outb"), 6500, 27, "B")
    compare("OC3, Hs 6 m, 60 s", spar, data("turbines/fast8/Test24.outb"), 6500, 27)
    compare("OC4, 13 m/s, 60 s", semi, data("timeseries/oc4semi_11.62mps.outb"), 6500, 27)
    compare("OC4, steady 8 m/s, 60 s", semi, data("timeseries/fast8_Test25.outb"), 6500, 27)
    show_lines(data("turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"), 10_000, 88)
