"""The coupled lines against MoorDyn, driven by our platform's motions. Argument: the data folder.

It needs the `speed` extra, and a quarter of an hour.
The last columns are what quasi-static lines, and waves on the lines, would change.
"""

import dataclasses

import jax
import numpy as np
from common import Targets, data, show
from line_cases import fairlead_path, moordyn_input, moordyn_system, moordyn_tensions, ramp, statistics, with_segments

import fatjax as fj
from fatjax._io.openfast.tree import read_tree

DT, DURATION, SETTLE_S = 0.1, 700.0, 100.0
FINER = 4  # times the segments of a deck. At its own, MoorDyn has not converged.
DESIGNS = {
    "IEA 15 MW": "turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst",
    "OC4": "turbines/fast8/Test25.fst",
    "OC3": "turbines/fast8/Test24.fst",
}
SEAS = [
    fj.SeaState(2.0, 8.0, wind_speed=8.0, wind_direction=0.0),
    fj.SeaState(5.0, 12.0, wind_speed=14.0, direction=30.0, wind_direction=0.0),
]
KEPT = slice(round(SETTLE_S / DT), None)


def by_moordyn(deck: fj.lines.Deck, motion: np.ndarray, finer: int) -> np.ndarray:
    """From the upright platform, which is eased into the motion."""
    deck = with_segments(dataclasses.replace(deck, axial_friction=0.0), [finer * line.segments for line in deck.lines])
    path = fairlead_path(deck, motion * ramp(DT * np.arange(motion.shape[1]) / (SETTLE_S / 2)), DT)
    with moordyn_system(moordyn_input(deck, 0.1 / max(100, deck.lines[0].segments)), path(0.0)) as system:
        return moordyn_tensions(system, path, 0.005)


def damages(tensions: np.ndarray) -> np.ndarray:
    return np.array([statistics(np.asarray(tension)[KEPT])[2] for tension in tensions])


def cells(ratios: np.ndarray, form: str) -> str:
    return ", ".join(format(ratio, form) for ratio in ratios)


jax.config.update("jax_enable_x64", True)
rows, targets = [], Targets()
for name, file in DESIGNS.items():
    model = fj.models.read_openfast(data(file), dt=DT, duration=DURATION)
    others = dataclasses.replace(model, lines="quasi_static"), dataclasses.replace(model, waves_on_lines=True)
    noise = np.random.default_rng(0).standard_normal(model.noise_size)
    programs = [jax.jit(lambda sea, noise, own=own: own.simulate(sea, noise)) for own in (model, *others)]
    for sea in SEAS:
        (motion, tensions), (drifting, static), (_, in_waves) = (program(sea, noise) for program in programs)
        ours, deck = damages(tensions), read_tree(data(file)).deck
        theirs, coarse = (damages(by_moordyn(deck, np.asarray(motion), finer)) for finer in (FINER, 1))
        targets.check(f"{name} at Hs {sea.hs:g} m", abs(ours / theirs - 1).max(), 0.05)
        rows.append(
            [
                *(name, f"{sea.hs:g}, {sea.tp:g}, {sea.wind_speed:g}", cells(ours / theirs - 1, "+.1%")),
                cells(ours / coarse - 1, "+.0%"),
                *(cells(damages(static) / ours, ".2f"), f"{drifting[0].std() / motion[0].std():.2f}"),
                cells(damages(in_waves) / ours - 1, "+.0%"),
            ]
        )
headings = [
    "damage against MoorDyn's",
    "on the deck's mesh",
    "quasi-static: damage",
    "and sd of surge",
    "waves on the lines",
]
show(["turbine", "Hs, Tp, wind", *headings], *rows)
targets.finish()
