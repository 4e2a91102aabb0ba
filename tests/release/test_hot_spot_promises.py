"""What came with hot spots and findings keeps working, and so does a site's checkpoint from before them."""

import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest

import fatjax as fj
from fatjax._cli import config

SAMPLES = Path(__file__).parent / "format_1"
ARGUMENTS = {fj.Record: "read_as", fj.LoadSpectrum: "read_as", fj.Site: "origin", fj.Result: "findings outcome"}
KEYS = {name: "strict" for name in ("benchmark", "convergence", "calibrate", "calibrate_files", "form", "floating")}
KEYS |= {name: "strict hot_spots" for name in ("assess", "site", "reliability")}
KEYS |= {name: "strict hot_spots rao_columns" for name in ("site_files", "reliability_files")}


def test_the_arguments_and_keys_are_kept():
    for kind, names in ARGUMENTS.items():
        assert set(names.split()) <= inspect.signature(kind).parameters.keys()
    for command, keys in KEYS.items():
        assert set(keys.split()) <= config.compose(command, [], None).keys()


def test_the_stored_hot_spots_open(cli):
    rows = "".join(f"{time},{(-1) ** time},{10 * (-1) ** time}\n" for time in range(101))
    Path("run.csv").write_text("Time,RootMyb1 [kNm],Tension [kN]\n" + rows)
    blade, line = cli("assess", "run.csv", f"hot_spots={SAMPLES / 'hot_spots.yaml'}", "methods=NB").summary["records"]
    assert blade["equivalent_load"] == pytest.approx({"10": 2 * 0.5**0.1})
    assert line["damage"]["RFC"] == pytest.approx(50 * 20**3 / 1.2e11)


def test_the_stored_checkpoint_of_a_site_is_resumed(cli):
    """Its rainflow damages are doubled here, which shows that they are used and not computed again."""
    Path("one.csv").write_text("Hs,Tp,probability\n3,9,1\n")
    Path("rao.csv").write_text("f [Hz],Tension [kN/m]\n0.02,60\n0.5,60\n")
    for path in shutil.copytree(SAMPLES / "site_checkpoint", Path("out/checkpoint")).glob("*.npz"):
        first, *others = np.load(path).values()
        np.savez(path, 2 * first if first.ndim == 1 else first, *others)
    words = ["site", "one.csv", "rao=rao.csv", "component.diameter_mm=100", "model.duration=1000", "methods=NB"]
    summary = cli(*words, "sensitivities=false", "tolerance=0.1").summary
    assert summary["life_years"] == pytest.approx(40.572002 / 2)
