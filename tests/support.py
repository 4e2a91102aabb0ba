"""Inputs that several test modules share."""

from pathlib import Path

import numpy as np
import pytest

import fatjax as fj

ROOT = Path(__file__).resolve().parents[1]
CURVE = fj.SNCurve(slope=3.0, intercept=1.2e11)
FREQUENCY = np.linspace(0, 0.6, 6001)

quiet = pytest.mark.filterwarnings("ignore::fatjax.OutOfRangeWarning")


def shared(name):
    """A real file from the data folder beside the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def bells(*modes, frequency=FREQUENCY):
    """A PSD of Gaussian bells, each (height, centre, width)."""
    return fj.PSD(frequency, sum(h * np.exp(-(((frequency - c) / w) ** 2)) for h, c, w in modes))


BIMODAL = bells((4000, 0.014, 0.004), (300, 0.13, 0.025))


def simulated_cycles(psd, dt, samples=2**18, records=8, seed=0):
    """The rainflow cycles of long Gaussian records, and each record's duration."""
    noise = np.random.default_rng(seed).standard_normal((records, samples))
    return fj.rainflow(fj.synthesise(psd, noise, dt), "repeat", peaks="parabolic"), samples * dt


def along(frequency, rows, values, lines):
    """A table's values on its straight or its log-log lines."""
    if lines == "log":
        return np.exp(np.interp(np.log(frequency), np.log(rows), np.log(values)))
    return np.interp(frequency, rows, values)


def refined(rows, values, lines, count=200, seed=0):
    """The same lines through more rows."""
    more = np.union1d(rows, np.exp(np.random.default_rng(seed).uniform(*np.log([rows[0], rows[-1]]), count)))
    return more, along(more, rows, values, lines)


TETHER = """--- LINE TYPES ---
Name Diam Mass EA BA EI Cd Ca CdAx CaAx
(-) (m) (kg/m) (N) (-) (-) (-) (-) (-) (-)
wire 0.1 8.0503 1e8 -1 0 1.2 1 0 0
--- POINTS ---
ID Type X Y Z Mass Volume CdA Ca
(-) (-) (m) (m) (m) (kg) (m3) (m2) (-)
1 Fixed 0 0 -111 0 0 0 0
2 Coupled 0 0 -10 0 0 0 0
--- LINES ---
ID Type A B Length Segments
(-) (-) (-) (-) (m) (-)
1 wire 1 2 100 4
--- OPTIONS ---
111 WtrDpth
"""
"""It has no weight in water, and is a spring of 1 MN/m stretched by 1 m."""
