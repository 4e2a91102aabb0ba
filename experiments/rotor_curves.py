"""The rotor's steady curves against the published ones, of the IEA 15 MW and the NREL 5 MW.

It needs the data folder as its argument. Each curve is found twice: by `steady`, and by stepping to rest from the
operating point of another wind.
"""

import dataclasses
from typing import NamedTuple

import equinox as eqx
import jax
import numpy as np
import pandas as pd
from common import Targets, data, show

from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.performance import read_performance
from fatjax._io.openfast.rosco import read_discon, read_rosco
from fatjax._io.openfast.rotor import read_rotor
from fatjax._models.rotor import nrel5mw
from fatjax._models.rotor.rotor import Rotor, RotorState

RPM = 30 / np.pi
STEP, DURATION = 0.1, 900.0
LIMITS = {"thrust": 5.0, "speed": 5.0, "pitch": 1.0}


class Curves(NamedTuple):
    """In N, rpm and degrees."""

    thrust: np.ndarray
    speed: np.ndarray
    pitch: np.ndarray


def rotor_of(name: str, inertia: float) -> Rotor:
    main = InputFile.read(data(name))
    return read_rotor(main, main.open("EDFile"), inertia=inertia, table=None, controller=None).rotor


def without_peak_shaving(rotor: Rotor) -> Rotor:
    """The IEA 15 MW with the least pitch that it has in light winds, and none from 8 m/s."""
    discon = read_discon(data("turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi_DISCON.IN"))
    controller = read_rosco(discon, interval=0.025).controller
    least = controller.pitch.least
    winds = least.first + least.spacing * np.arange(len(least.values))
    least = dataclasses.replace(least, values=np.where(winds < 8, least.values, 0.0))
    controller = eqx.tree_at(lambda controller: controller.pitch.least, controller, least)
    table = read_performance(discon.file("PerfFileName"))
    return Rotor(table, controller, radius=rotor.radius, inertia=rotor.inertia)


def steady(rotor: Rotor, winds: np.ndarray) -> Curves:
    point = rotor.steady(winds)
    return Curves(np.asarray(point.thrust), np.asarray(point.speed) * RPM, np.degrees(point.pitch))


def stepped(rotor: Rotor, winds: np.ndarray) -> Curves:
    def step(state: RotorState, _: None) -> tuple[RotorState, None]:
        return rotor.advance(state, winds, 0.0, 0.0, STEP)[0], None

    start = rotor.start(np.where(winds < 20, winds + 1, winds - 1))
    state = jax.lax.scan(step, start, length=round(DURATION / STEP))[0]
    loads = rotor.advance(state, winds, 0.0, 0.0, STEP)[1]
    return Curves(np.asarray(loads.thrust), np.asarray(state.speed) * RPM, np.degrees(state.pitch))


def compare(targets: Targets | None, name: str, rotor: Rotor, winds: np.ndarray, published: Curves) -> list[list[str]]:
    rows = []
    for method in (steady, stepped):
        ours = method(rotor, winds)
        errors = Curves(
            100 * (ours.thrust / published.thrust - 1),
            100 * (ours.speed / published.speed - 1),
            ours.pitch - published.pitch,
        )
        row = [name, method.__name__]
        for quantity, error in errors._asdict().items():
            worst, met = np.argmax(np.abs(error)), np.count_nonzero(np.abs(error) <= LIMITS[quantity])
            row.append(f"{error[worst]:+.1f} at {winds[worst]:.1f} m/s; {met} of {len(winds)}")
            if targets:
                targets.check(f"{name}, {method.__name__}: {quantity}", error[worst], LIMITS[quantity])
        rows.append(row)
    return rows


def iea15(targets: Targets) -> list[list[str]]:
    sheet = pd.read_excel(data("turbines/iea15/IEA-15-240-RWT_tabular.xlsx"), sheet_name="Rotor Performance")
    columns = ["Wind [m/s]", "Thrust [MN]", "Rotor Speed [rpm]", "Pitch [deg]"]
    winds, thrust, speed, pitch = sheet[columns].dropna().to_numpy(float).T
    published = Curves(thrust * 1e6, speed, pitch)
    rotor = rotor_of("turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst", 3.5e8)
    unshaved = compare(targets, "IEA 15 MW, no peak shaving", without_peak_shaving(rotor), winds, published)
    return unshaved + compare(None, "IEA 15 MW, as its files ask", rotor, winds, published)


def nrel5(targets: Targets) -> list[list[str]]:
    sheet = pd.read_csv(data("turbines/nrel5mw/NREL5MW_Oper_Onshore_Flexible_Discon.csv"), sep="\t")
    sheet = sheet[sheet["WS_[m/s]"].between(3, 25)]
    columns = ["WS_[m/s]", "RtAeroFxh_[kN]", "RotSpeed_[rpm]", "BldPitch_[deg]"]
    winds, thrust, speed, pitch = sheet[columns].to_numpy(float).T
    rotor = rotor_of("turbines/fast8/Test25.fst", 4.378e7)
    return compare(targets, "NREL 5 MW, built in", rotor, winds, Curves(thrust * 1e3, speed, pitch))


def built_in_table() -> None:
    """Against ROSCO's table, by CCBlade, where the turbine runs."""
    ours, theirs = nrel5mw.performance(), read_performance(data("turbines/nrel5mw/Cp_Ct_Cq.NREL5MW.txt"))
    rows = []
    for ratio, pitch in [(12.0, 0), (7.5, 0), (6.5, 4), (5.0, 12), (4.0, 17), (3.0, 24)]:
        row = [f"{ratio:g}", f"{pitch}"]
        for name in ("thrust", "torque"):
            for table in (ours, theirs):
                at = np.argmin(np.abs(table.ratios - ratio)), np.argmin(np.abs(np.degrees(table.pitches) - pitch))
                row.append(f"{getattr(table, name)[at]:.4f}")
        rows.append(row)
    show(["tip-speed ratio", "pitch [deg]", "Ct, built in", "Ct, ROSCO", "Cq, built in", "Cq, ROSCO"], *rows)


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    targets = Targets()
    print("Each cell is the worst error, and the number of winds within the target.\n")
    show(["turbine", "by", "thrust [%]", "speed [%]", "pitch [deg]"], *iea15(targets), *nrel5(targets))
    built_in_table()
    targets.finish()


if __name__ == "__main__":
    main()
