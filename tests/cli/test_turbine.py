"""The floating turbine's commands: from an OpenFAST model, and with either kind of lines."""

import json
from pathlib import Path

import pytest
import yaml
from pytest import approx
from support import shared

from fatjax._cli import building, config

IEA = "turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi"


@pytest.mark.parametrize(
    ("words", "lines"),
    [
        (["floating"], "quasi_static"),
        (["floating", "realisations=2"], "quasi_static"),
        (["floating", "study=oc4", "hs=3"], "quasi_static"),
        (["benchmark", "study=oc4"], "quasi_static"),
        (["floating", "model.lines=dynamic"], "dynamic"),
        (["floating", "hs=3", "tp=9"], "dynamic"),
        (["floating", "model.depth=190", "direction=30"], "dynamic"),
        (["site", "model=floating"], "dynamic"),
    ],
)
def test_only_the_papers_study_has_quasi_static_lines(words, lines):
    assert building.model(config.load(words[0], words[1:], None).settings).lines == lines


def test_a_checkpoint_of_the_first_format_is_not_refused(tmp_path):
    stored = {"_target_": "fatjax.models.FloatingTurbine", "platform": None, "hydrodynamics": None, "qtf": None}
    stored |= {"wamit_length": 1.0, "mooring": None, "line": 0, "current": 0.0, "current_direction": 0.0}
    stored |= {"depth": 200.0, "amplitudes": "fixed", "lead_in": 600.0, "dt": 0.5, "duration": 10800.0}
    (tmp_path / "checkpoint").mkdir()
    (tmp_path / "checkpoint/run.json").write_text(json.dumps({"format_version": 1, "configuration": {"model": stored}}))
    building.engine(config.load("floating", [f"out={tmp_path}"], None))
    with pytest.raises(ValueError, match="another model"):
        building.engine(config.load("floating", [f"out={tmp_path}", "model.depth=150"], None))


def test_from_an_openfast_model_and_a_hindcast_to_every_lines_life(cli, optimised):
    """The waves come from beside the one heading of the QTF, and the wind from elsewhere."""
    rows = [
        f"2020-01-01 0{hour}:00,{hs},9,{wind},240,270" for hour, (hs, wind) in enumerate([(2, 8), (3, 14), (4, 27)])
    ]
    heading = "time,Hs [m],Tp [s],wind speed at 150 m [m/s],wave direction from [deg],wind direction from [deg]"
    Path("hindcast.csv").write_text("\n".join([heading, *rows]))
    design = [f"model.design={shared(f'{IEA}.fst')}", "component=studless_chain", "component.diameter_mm=185"]
    quick = ["model.duration=200", "model.lead_in=60", "methods=NB", "sensitivities=false", "most_records=16"]
    run = cli("site", "hindcast.csv", "model=floating", *design, *quick, "model.turbulence=B")
    summary, report = run.summary, Path("out/report.html").read_text()
    assert [line["name"] for line in summary["hot_spots"]] == ["line 1", "line 2", "line 3"]
    assert (summary["governing"], summary["control"], summary["records"]) == ("line 1", "coarse lines", 3 + 16 + 16)
    codes = {finding["code"] for finding in summary["findings"]}
    assert {"mesh_error", "rotor_parked", "design_ignored", "database_assumed"} <= codes
    assert "quasi_static_lines" not in codes
    for text in ("Balance, upright", "pitch -1.5", "tower fore-aft 1.9", "2,436, 2,436, 2,436 kN", "ROSCO"):
        assert text in report


def test_a_real_database_runs_at_the_default_step(cli):
    platform = {"mass": 2.0093e7, "centre_height": -2.2, "inertia": [4.2e10, 4.2e10, 2.4e10], "hub_height": 150.0}
    platform |= {"drag": [[0.0, 0.0, -10.0, 1800.0, 4500.0]], "windage": [[70.0, 600.0]], "rotor_diameter": 240.0}
    Path("platform.yaml").write_text(yaml.safe_dump({"format_version": 1, "platform": platform}))
    database = shared(f"{IEA}.fst").parent / "HydroData" / Path(IEA).name
    files = ["model.platform=platform.yaml", f"model.hydrodynamics={database}"]
    files += [f"model.mooring={shared(f'{IEA}_MoorDyn.dat')}", "model.lines=quasi_static"]
    summary = cli("floating", "hs=4", "tp=10", "realisations=1", "model.duration=1800", "methods=NB", *files).summary
    assert summary["pretension_n"] == approx(2443e3, rel=1e-3)
    assert [summary["natural_periods_s"][name] for name in ("surge", "heave")] == approx([134, 20.4], rel=0.01)
    assert 0 < summary["load_cases"][0]["sigma_wave"] < 20


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["model.design=absent.fst"], "absent.fst"),
        (["model.design=a.fst", "model.platform=b.yaml"], "Leave out model.platform"),
        (["model.controller=DISCON.IN"], "Give model.design"),
        (["model.lines=static"], "quasi_static"),
        (["model.lines=quasi_static", "model.places=3"], "need model.lines=dynamic"),
        (["model.tower_points=8"], "has no tower to assess"),
    ],
)
def test_keys_that_do_not_go_together(cli, words, message):
    run = cli("floating", *words)
    assert run.status == 2 and message in run.stderr
