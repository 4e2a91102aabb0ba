"""The floating turbine in the recorded wind and waves of FAST's runs, against their recorded response.

Argument: the data folder. Or, for a run of your own, its main file (.fst), its output and any seconds to leave out.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rainflow
from common import Targets, data, show

import fatjax as fj

MOTIONS = [f"Ptfm{name}" for name in ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw")]
TO_SI = {"m": 1.0, "m/s": 1.0, "N": 1.0, "kN": 1e3, "deg": np.pi / 180, "rpm": np.pi / 30, "kN·m": 1e3, "kN-m": 1e3}
SETTLE_S = 10.0


class Run(NamedTuple):
    channels: dict[str, np.ndarray]
    """In SI units, by their names in capitals."""
    dt: float

    @classmethod
    def read(cls, file: Path) -> "Run":
        records = [record for record in fj.read(file, "*") if record.unit in TO_SI]
        return cls({own.channel.upper(): np.asarray(own.values) * TO_SI[own.unit] for own in records}, records[0].dt)

    def first_of(self, *names: str) -> np.ndarray | None:
        return next((self.channels[name.upper()] for name in names if name.upper() in self.channels), None)


def replayed(
    model: fj.models.FloatingTurbine, run: Run, wind_at: str = "hub", seed: int = 0
) -> fj.models.TurbineRecord:
    motion = np.array([run.first_of(name) for name in MOTIONS])
    span = round(1.0 / run.dt)  # the motion is rounded, so its speed is taken over a second
    velocity = np.polynomial.polynomial.polyfit(run.dt * np.arange(span), motion[:, :span].T, 2)[1]
    waves, wind = run.first_of("WaveElev", "Wave1Elev"), run.first_of("WindVxi", "Wind1VelX")
    return model.replay(waves, wind, run.dt, wind_at=wind_at, start=motion[:, 0], start_velocity=velocity, seed=seed)


def pairs(record: fj.models.TurbineRecord, run: Run) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Ours and the run's, from when the lines have settled."""
    found = {
        "surge [m]": (record.motion[0], run.first_of("PtfmSurge"), 1.0),
        "pitch [deg]": (record.motion[4], run.first_of("PtfmPitch"), 180 / np.pi),
    }
    for at, tension in enumerate(record.tension, 1):
        found[f"line {at} [kN]"] = tension, run.first_of(f"Fair{at}Ten", f"FAIRTEN{at}", f"T[{at}]"), 1e-3
    found["rotor [rpm]"] = record.rotor_speed, run.first_of("RotSpeed"), 30 / np.pi
    kept = slice(round(SETTLE_S / run.dt), None)
    return {name: (a[kept] * scale, b[kept] * scale) for name, (a, b, scale) in found.items() if b is not None}


def damage(load: np.ndarray) -> float:
    return sum(count * size**3 for size, count in rainflow.count_cycles(load.tolist()))


def compare(name: str, design: Path, output: Path, targets: Targets) -> None:
    run, model = Run.read(output), fj.models.read_openfast(design)
    ours, rows = pairs(replayed(model, run), run), []
    unsmoothed = pairs(replayed(model, run, "rotor"), run)
    static = pairs(replayed(fj.models.read_openfast(design, lines="quasi_static"), run), run)
    for channel, (own, theirs) in ours.items():
        errors = own.mean() / theirs.mean() - 1, own.std() / theirs.std() - 1
        is_load = channel.startswith("line")
        ratios = [f"{damage(each[channel][0]) / damage(theirs):.2f}" if is_load else "" for each in (ours, static)]
        rows.append(
            [
                *(channel, f"{theirs.mean():.4g}", f"{errors[0]:+.1%}", f"{theirs.std():.3g}", f"{errors[1]:+.1%}"),
                *(f"{unsmoothed[channel][0].std() / theirs.std() - 1:+.0%}", *ratios),
            ]
        )
        if channel.startswith(("surge", "pitch", "line")):
            targets.check(f"{name}: the mean of {channel}", errors[0], 0.10)
            targets.check(f"{name}: the standard deviation of {channel}", errors[1], 0.25)
    show([name, "mean", "ours", "sd", "ours", "hub's wind unsmoothed", "damage ratio", "quasi-static"], *rows)


if __name__ == "__main__":
    targets = Targets()
    if len(sys.argv) > 2:
        SETTLE_S = float(sys.argv[3]) if len(sys.argv) > 3 else SETTLE_S
        compare(Path(sys.argv[2]).name, Path(sys.argv[1]), Path(sys.argv[2]), targets)
    else:
        spar, semi = data("turbines/fast8/Test24.fst"), data("turbines/fast8/Test25.fst")
        compare("OC3, 8 m/s", spar, data("timeseries/pcrunch_Test1.outb"), targets)
        compare("OC3, 12 m/s", spar, data("timeseries/pcrunch_Test2.outb"), targets)
        compare("OC3, Hs 6 m", spar, data("turbines/fast8/Test24.outb"), Targets())  # a start-up, with no target
        compare("OC4, 8 m/s", semi, data("timeseries/fast8_Test25.outb"), targets)
    targets.finish()
