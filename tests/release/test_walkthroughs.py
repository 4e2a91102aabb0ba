"""The commands of docs/walkthroughs.md, on the files that it shows and on runs in OpenFAST's text format."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rainflow
from support import ROOT

import fatjax as fj

PAGE = (ROOT / "docs/walkthroughs.md").read_text(encoding="utf-8")


def write_run(path, hs, tp, seed):
    """Returns the damage per second after 200 s."""
    frequency, time = np.linspace(0, 1, 2001), 0.25 * np.arange(8000)
    density = fj.jonswap(frequency, [40 * hs, 15 * hs**2], [tp, 90.0]).density.sum(axis=0)
    tension = 1e6 + 1e3 * fj.synthesise(fj.PSD(frequency, density), np.random.default_rng(seed).normal(size=8000), 0.25)
    header = "Predictions were generated using OpenFAST\n\nTime\tPtfmSurge\tFAIRTEN1\n(s)\t(m)\t(N)"
    np.savetxt(path, np.column_stack([time, tension / 1e6, tension]), "%.9E", "\t", header=header, comments="")
    stress = tension[800:] / (np.pi * 76.6**2 / 2)
    return sum(count * size**3 for size, count in rainflow.count_cycles(stress)) / 1.2e11 / (time[-1] - 200)


def test_the_three_jobs(cli):
    for text, name in re.findall(r"```\w+\n(# (\S+)\n.*?)```", PAGE, re.S):
        Path(name).write_text(text)
    Path("runs").mkdir()
    runs = pd.read_csv("runs.csv", comment="#")
    rates = [write_run(run.file, run.hs, run.tp, run.Index) for run in runs.itertuples()]
    for line in "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S)).replace("\\\n", "").splitlines():
        done = cli(*shlex.split(line)[1:])
        assert done.status == 0, (line, done.stderr)

    life, fit, fitted, mine = (
        json.loads(Path(name, "summary.json").read_text()) for name in ("life", "tb", "fitted", "mine")
    )
    annual = np.reshape(rates, (5, 2)).mean(axis=1) @ [0.4, 0.25, 0.2, 0.1, 0.05] * 365.25 * 86400
    assert life["life_years"] == pytest.approx(1 / annual, rel=1e-5)
    assert life["annual_damage_interval"][0] < annual < life["annual_damage_interval"][1]
    assert (fit["cases"], fit["groups"]) == (10, 5)
    assert fitted["annual_damage"]["TB_fit"] == pytest.approx(annual, rel=0.05)
    assert set(mine["methods"]) == {"TB", "POW"} and mine["signals"] == 16
