"""Dynamic lines against a tank test, OrcaFlex, a published jumper, and theory.

It needs the `speed` extra, and the data folder as its argument. Name sections after that to run only those.
"""

import dataclasses
import functools
import sys
from typing import Any

import jax
import line_cases as cases
import numpy as np
import pandas as pd
from common import Targets, data, show

from fatjax.lines import Deck, DynamicLines, Line, LineLoads, LineType, Point, read_deck

# The top leaves the water, and the end's tension is extrapolated from two long segments that are mostly wet.
KNOWN_MISSES = {"jumper, case 3": 4.5}


def simulated(lines: DynamicLines, motion: np.ndarray, dt: float, **options: Any) -> LineLoads:
    return jax.tree.map(np.asarray, jax.jit(lambda motion: lines.simulate(motion, dt, **options))(motion))


def along(axis: int, values: np.ndarray) -> np.ndarray:
    return np.outer(np.eye(6)[axis], values)


def compare(targets: Targets, name: str, pairs: dict[str, tuple[float, float]], limit: float) -> None:
    """Each pair is ours and the reference."""
    rows = []
    for quantity, (ours, theirs) in pairs.items():
        rows.append([quantity, f"{ours:.5g}", f"{theirs:.5g}", f"{100 * (ours / theirs - 1):+.2f}"])
        targets.check(f"{name}: {quantity}", ours / theirs - 1, limit)
    show([name, "fatjax", "reference", "error [%]"], *rows)


def bergdahl(targets: Targets) -> None:
    """Bergdahl et al. (2016): a chain of 33 m whose top goes round a circle. Their drag is on the bar's diameter."""
    mass, bar = 0.0818, 2.2e-3
    diameter = (4 * mass / (np.pi * 7800)) ** 0.5
    flow = {"drag": 2.5 * bar / diameter, "axial_drag": 0.5 * bar / diameter, "added_mass": 3.8}
    chain = LineType(name="chain", diameter=diameter, mass=mass, stiffness=1e4, **flow)
    anchor = Point(name="anchor", role="fixed", position=(0, 0, -3))
    top = Point(name="top", role="coupled", position=(32.554, 0, 0.3))
    line = Line(name="chain", type=chain, a=anchor, b=top, length=33)
    deck = Deck(lines=(line,), depth=3, density=1000, seabed_stiffness=3e9, friction=0.3, axial_friction=0.3)

    measured = pd.read_csv(data("lines/bergdahl/table7.csv")).set_index(["period_s", "radius_m"]).squeeze().unstack()
    samples, periods, errors = 200, 15, []
    angle = 2 * np.pi * np.arange(samples * periods) / samples
    circles = np.multiply.outer(measured.columns.to_numpy(), along(0, np.cos(angle)) - along(2, np.sin(angle)))
    for period, peaks in measured.iterrows():
        lines = cases.meshed_for(deck, circles[-1], period / samples)
        simulate = functools.partial(lines.simulate, dt=period / samples, stations=lines.ends[:, 1])
        tension = np.asarray(jax.jit(jax.vmap(simulate))(circles).tension).reshape(len(circles), periods, samples)
        errors.append(tension[:, 5:].max(axis=2).mean(axis=1) / peaks.to_numpy() - 1)
    rows = [
        [period, *(f"{100 * each:+.1f}" for each in row)] for period, row in zip(measured.index, errors, strict=True)
    ]
    mean, bias, worst = np.mean(np.abs(errors)), np.mean(errors), np.max(np.abs(errors))
    print(f"Bergdahl's peaks: mean absolute error {mean:.2%}, bias {bias:+.2%}, worst {worst:.2%}. Each in percent:")
    show(["period [s]", *(f"radius {radius} m" for radius in measured.columns)], *rows)
    targets.check("Bergdahl: mean absolute error", mean, 0.04)


def lazy_wave(targets: Targets) -> None:
    """The hang-off heaves by 3 m at 12 s. Curvature is over 3 to 97% of the arc, in the last three of ten periods."""
    deck, motion = read_deck(data("lines/lazy_wave/cable_80m.dat")), along(2, 3 * np.sin(np.arange(1200) * np.pi / 60))
    theirs = pd.read_csv(data("lines/lazy_wave/orcaflex_80m.csv"), index_col="quantity")["value"]
    lines = cases.meshed_for(deck, motion)
    loads = simulated(lines, motion, cases.DT, curvature=True)
    starts = np.cumsum([0, *(line.length for line in deck.lines)])
    is_inside = abs((starts[lines.line] + lines.arc) / starts[-1] - 0.5) < 0.47
    tension = loads.tension[-1, -360:] / 1e3
    ours = {
        "static_peak_curvature": np.hypot(*lines.at_rest.curvature)[is_inside].max(),
        "dynamic_peak_curvature": np.hypot(*loads.curvature)[is_inside, -360:].max(),
        "hangoff_tension_mean": tension.mean(),
        "hangoff_tension_min": tension.min(),
        "hangoff_tension_max": tension.max(),
    }
    compare(targets, "lazy wave", {name: (value, theirs[name]) for name, value in ours.items()}, 0.03)


@dataclasses.dataclass(frozen=True)
class AiryWave:
    """Its elevation is amplitude x cos(k x - omega t + phase), as in MoorDyn's test. Angles are in degrees."""

    direction: float
    phase: float
    amplitude: float = 5.0
    omega: float = 2 * np.pi / 10

    def elevation(self, time: np.ndarray) -> np.ndarray:
        return self.amplitude * np.cos(np.radians(self.phase) - self.omega * time)

    def flow(self, deck: Deck, places: np.ndarray, time: float) -> tuple[np.ndarray, np.ndarray]:
        """In water that is deep for this wave."""
        k, angle = self.omega**2 / deck.gravity, np.radians(self.direction)
        onwards, above_seabed = np.array([np.cos(angle), np.sin(angle), 0]), k * (places[:, 2] + deck.depth)
        orbit = np.outer(np.cosh(above_seabed), onwards) - 1j * np.outer(np.sinh(above_seabed), [0, 0, 1])
        turn = np.exp(1j * (k * places @ onwards - self.omega * time + np.radians(self.phase)))
        velocity = self.amplitude * self.omega / np.cosh(k * deck.depth) * orbit * turn[:, None]
        return velocity.real, (-1j * self.omega * velocity).real


def _jumper_by_moordyn(deck: Deck, motion: np.ndarray, wave: AiryWave | None) -> np.ndarray:
    path = cases.fairlead_path(deck, motion)
    with cases.moordyn_system(cases.moordyn_input(deck, 5e-4, has_waves=wave is not None), path(0.0)) as system:
        if wave is None:
            return cases.moordyn_tensions(system, path, 5e-4)[0]
        return cases.moordyn_tensions(system, path, 5e-3, functools.partial(wave.flow, deck))[0]


def jumper(targets: Targets) -> None:
    """Low and Langley (2006). As in MoorDyn's test, the record starts after one period's ramp or two periods' waves."""
    deck, rows = read_deck(data("lines/jumper/line.txt")), []
    for case, (axis, wave) in {1: (0, None), 3: (2, None), 4: (0, AiryWave(0, 230)), 6: (0, AiryWave(90, 0))}.items():
        times, theirs = np.loadtxt(data(f"lines/jumper/case{case}.csv"), delimiter=",").T
        start = 20.0 if wave else 27.0
        time = np.arange(0, start + times[-1] + 20, cases.DT)
        if wave:
            motion, options = (
                np.zeros((6, time.size)),
                {"waves": wave.elevation(time), "wave_direction": wave.direction},
            )
            meshed = functools.partial(DynamicLines, deck, period=2 * np.pi / wave.omega)
        else:
            motion, options = along(axis, 10 * np.sin(2 * np.pi * time / start) * cases.ramp(time / start)), {}
            meshed = functools.partial(cases.meshed_for, deck, motion)
        tensions = [simulated(meshed(mesh=mesh), motion, cases.DT, **options).tension[-1] for mesh in ("auto", "deck")]
        tensions.append(_jumper_by_moordyn(deck, motion, wave))
        errors = np.array([np.interp(start + times, time, tension) / 1e3 - theirs for tension in tensions])
        rows.append([case, *(f"{abs(error).max():.2f} ({np.mean(error**2) ** 0.5:.2f})" for error in errors)])
        targets.check(f"jumper, case {case}", abs(errors[0]).max(), 1.0)
        targets.check(f"jumper, case {case}, its own mesh", abs(errors[1]).max(), 1.0)
    print("The jumper's top tension, worst (rms) error in kN:")
    show(["case", "fatjax", "fatjax, the deck's mesh", "MoorDyn, the deck's mesh"], *rows)


def orcaflex_chains(targets: Targets) -> None:
    """A loose check, as MoorDyn's own sd is 7 to 14% above OrcaFlex's."""
    rows = []
    for depth in (50, 200):
        deck = read_deck(data(f"lines/chain_orcaflex/WD{depth:04}_Chain.txt"))
        for case in ("ZZP1_A1", "ZZP1_A2"):
            time, _, _, heave = np.loadtxt(data(f"lines/chain_orcaflex/{case}.txt")).T[:4]
            times, _, _, theirs = np.loadtxt(data(f"lines/chain_orcaflex/WD{depth:04}_Chain_{case}.txt")).T[:4]
            motion = along(2, heave)
            ours = np.interp(times, time, simulated(cases.meshed_for(deck, motion), motion, cases.DT).tension[-1]) / 1e3
            mean, sd = ours.mean() / theirs.mean() - 1, ours.std() / theirs.std() - 1
            rows.append([depth, f"{heave.max():.0f}", f"{100 * mean:+.1f}", f"{100 * sd:+.1f}"])
            targets.check(f"chain in {depth} m, {case}: mean", mean, 0.02)
            targets.check(f"chain in {depth} m, {case}: sd", sd, 0.15)
    print("Chains under heave, from OrcaFlex:")
    show(["depth [m]", "amplitude [m]", "mean [%]", "sd [%]"], *rows)


def rope(targets: Targets) -> None:
    """The rope of MoorDyn's test, at 1% of strain, against the complex stiffness of two spring-dashpot pairs in series.

    That test's own record strains it from 100 to 1,100%, while our dynamic stiffness keeps the tension at rest.
    """
    springs = {"stiffness": 1.424e8, "dynamic_stiffness": 1.586e8, "stiffness_per_tension": 0.4}
    kind = LineType(name="polyester", diameter=0.1438, mass=22.42, damping=4e9, dynamic_damping=11e6, **springs)
    length, strain, amplitude, samples, pairs = 200.0, 0.01, 0.001, 100, {}
    anchor = Point(name="anchor", role="fixed", position=(0, 0, -250))
    end = Point(name="end", role="coupled", position=(0, 0, -250 + length * (1 + strain)))
    deck = Deck(lines=(Line(name="rope", type=kind, a=anchor, b=end, length=length),), depth=300)
    quick = kind.dynamic_stiffness + kind.stiffness_per_tension * kind.stiffness * strain
    slow = 1 / (1 / kind.stiffness - 1 / quick)
    angle = 2 * np.pi * np.arange(6 * samples) / samples
    for period in (5.0, 20.0, 100.0):
        rate = 2j * np.pi / period
        theory = 1 / (1 / (slow + rate * kind.damping) + 1 / (quick + rate * kind.dynamic_damping))
        motion = along(2, length * amplitude * np.cos(angle))
        tension = simulated(DynamicLines(deck, period=period), motion, period / samples).tension.mean(axis=0)
        ours = 2 * np.mean((tension * np.exp(-1j * angle))[-3 * samples : -samples]) / amplitude
        pairs[f"stiffness at {period:g} s [N]"] = (ours.real, theory.real)
        targets.check(f"rope: loss at {period:g} s, over the stiffness", (ours - theory).imag / theory.real, 0.005)
        losses = ours.imag / ours.real, theory.imag / theory.real
        print("The rope's loss factor at {:g} s is {:.4f}, and {:.4f} in theory.".format(period, *losses))
    compare(targets, "rope", pairs, 0.005)


def beams(targets: Targets) -> None:
    """Under their own weight, in air. They sag too little for their stretch to matter."""
    supported = read_deck(data("lines/decks/BeamSimplySupported.txt"))
    beam = supported.lines[0]
    weight, stiffness, length = beam.type.mass * supported.gravity, beam.type.bending_stiffness, beam.length
    clamp = Point(name="clamp", role="fixed", position=beam.a.position, clamp=(1, 0, 0))
    tip = Point(name="tip", role="free", position=beam.b.position)
    cantilever = dataclasses.replace(supported, lines=(dataclasses.replace(beam, a=clamp, b=tip),))
    pairs = {}
    for name, deck, sag, moment in (("supported", supported, 5 / 384, 1 / 8), ("cantilever", cantilever, 1 / 8, 1 / 2)):
        rest = DynamicLines(deck).at_rest
        pairs[f"{name}, sag [m]"] = (np.ptp(rest.position[2]), sag * weight * length**4 / stiffness)
        pairs[f"{name}, curvature [1/m]"] = (abs(rest.curvature[0]).max(), moment * weight * length**2 / stiffness)
    compare(targets, "beams", pairs, 0.01)


SECTIONS = {section.__name__: section for section in (bergdahl, lazy_wave, jumper, orcaflex_chains, rope, beams)}


def main() -> None:
    if unknown := set(sys.argv[2:]) - SECTIONS.keys():
        sys.exit(f"Unknown section {unknown.pop()}. Choose from: {', '.join(SECTIONS)}.")
    jax.config.update("jax_enable_x64", True)
    targets = Targets(KNOWN_MISSES)
    for name in sys.argv[2:] or SECTIONS:
        SECTIONS[name](targets)
    targets.finish()


if __name__ == "__main__":
    main()
