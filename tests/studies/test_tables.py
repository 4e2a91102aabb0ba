"""How a load is written down does not change its damage, and what a table or a list leaves open is said."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import CURVE, refined

import fatjax as fj
from fatjax._data.file_order import order_findings
from fatjax._io.raos.table import read_raos
from fatjax._io.records import Reading
from fatjax._models.rao import trial_of

CHAIN, DETAIL = fj.component("stud_chain", diameter_mm=100.0), fj.Component(CURVE)
SPECIFICATION = np.array([20.0, 50.0, 800.0, 2000.0]), np.array([0.026, 0.16, 0.16, 0.026])
METHODS = ["NB", "DK", "GM", "learned"]
LOADS = fj.synthesise(fj.PSD([0.05, 0.2], [9e4, 9e4]), np.random.default_rng(0).standard_normal((3, 600)), 0.5)


def written(path, columns):
    np.savetxt(path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments="")
    return str(path)


def annual(loads, component=CHAIN, **options):
    totals = fj.assess(loads, component, methods=METHODS, **options).outcome.totals
    return {(total.channel, name): value for total in totals for name, value in total.annual_damage.items()}


def codes(result):
    return {finding.code: finding.severity for finding in result.findings if finding.severity != "note"}


@pytest.mark.parametrize("lines", ["linear", "loglog"])
def test_a_psd_table_in_other_rows_and_units(lines, tmp_path):
    f, s = SPECIFICATION
    more, values = refined(f, s, lines[:3])
    tables = [
        {"frequency [Hz]": f, "load [kN^2/Hz]": s},
        {"load [N^2/Hz]": 1e6 * values[::-1], "frequency [Hz]": more[::-1]},
        {"omega [rad/s]": 2 * np.pi * f, "load [MN^2 s/rad]": s / 1e6 / (2 * np.pi)},
    ]
    first, *others = (annual(fj.read(written(tmp_path / "psd.csv", table), interpolation=lines)) for table in tables)
    for other in others:
        assert other == pytest.approx(first, rel=1e-7, abs=0, nan_ok=True)


def test_an_rao_table_in_other_rows_and_units(tmp_path):
    f, h = np.array([0.04, 0.1, 0.11, 0.4]), np.array([20.0, 300.0, 40.0, 5.0])
    shuffled, sea = [2, 0, 3, 1], fj.SeaState([2.0, 4.0], [7.0, 10.0])
    tables = [
        {"frequency [Hz]": f, "load [kN/m]": h},
        {"load [N/m]": 1e3 * h[shuffled], "period [s]": 1 / f[shuffled]},
        {"omega [rad/s]": 2 * np.pi * f, "load [MN/m]": h / 1e3},
    ]
    damages = []
    for table in tables:
        load = read_raos(written(tmp_path / "rao.csv", table), Reading()).loads["load"]
        trial = trial_of(fj.models.RAO(**load._asdict()), sea, np.ones(2))
        damages.append(trial.damage(trial.psd, CHAIN.curve, CHAIN.stress_per(load.unit)))
    np.testing.assert_allclose(damages, damages[0], rtol=1e-9)


def test_an_raos_line_from_zero_frequency_is_kept(tmp_path):
    path = written(tmp_path / "rao.csv", {"f [Hz]": [0.0, 0.2, 1.0], "load [kN/m]": [0.0, 10.0, 0.0]})
    load = read_raos(path, Reading()).loads["load"]
    assert np.interp([0.02, 0.1], load.frequency, load.amplitude[0], left=0) == pytest.approx([1, 5])


def test_the_order_of_files_and_columns_and_a_split_probability(tmp_path):
    def read(name, columns):
        path = written(tmp_path / name, {"time [s]": 0.5 * np.arange(600)} | columns)
        return fj.read(path, "*")

    calm = read("calm.csv", {"a [kN]": LOADS[0], "b [kN]": LOADS[1]})
    rough = read("rough.csv", {"a [kN]": LOADS[2], "b [kN]": 2 * LOADS[0]})
    again = read("again.csv", {"b [N]": 2e3 * LOADS[0], "a [MN]": LOADS[2] / 1e3})
    expected = annual(calm + rough, probabilities=[0.7, 0.3])
    assert annual(again + calm + rough, probabilities=[0.1, 0.7, 0.2]) == pytest.approx(expected, rel=1e-7, abs=0)


def test_what_a_psd_table_leaves_open():
    def found(frequency, density, **options):
        return codes(fj.assess(fj.LoadSpectrum(fj.PSD(frequency, density, **options), "MPa"), DETAIL, methods="TB"))

    assert found(*SPECIFICATION) == {"interpolation_assumed": "caution"}
    assert found(*SPECIFICATION, interpolation="linear") == found(*refined(*SPECIFICATION, "linear")) == {}
    assert found([20, 2000], [0.1, 0.1]) == {}
    f = np.linspace(0.03, 0.8, 400)
    sea = fj.jonswap(f, 20.0, 10.0).density
    assert found(f, sea) == {}
    assert found(f[:48:4], sea[:48:4], interpolation="linear") == {"table_ends_early": "serious"}
    for kept in (f < 0.095, f < 0.13, f > 0.1):
        assert found(f[kept], sea[kept]) == {"table_ends_early": "serious"}


@pytest.mark.parametrize(
    ("names", "key", "values", "serious"),
    [
        ("ws10 ws4 ws6", "weights", [1, 2, 3], True),
        ("ws10/a ws4/a", "weights", [1, 2], True),
        ("hs1.5.csv hs1.csv", "weights", [1, 2], True),
        ("yaw-10 yaw-20 yaw0", "weights", [1, 2, 3], True),
        ("z/parked a/ws10 a/ws4", "weights", [1, 2, 3], True),
        ("run1 run10 run2 run3", "groups", [1, 1, 2, 2], True),
        ("ws4 ws6 ws10", "weights", [1, 2, 3], False),
        ("ws6 ws10 ws4", "weights", [1, 2, 3], False),
        ("run-04 run-06 run-10", "weights", [1, 2, 3], False),
        ("ws10 ws4 ws6", "weights", [1, 1, 1], False),
        ("ws10_1 ws10_2 ws4_1 ws4_2", "groups", [1, 1, 2, 2], False),
    ],
)
def test_text_order_against_number_order(names, key, values, serious):
    assert bool(order_findings(names.split(), key, values)) == serious


def test_a_folders_order_is_kept_shown_and_questioned(cli):
    Path("runs").mkdir()
    for speed, load in zip((4, 6, 10), LOADS, strict=True):
        written(f"runs/ws{speed}.csv", {"time [s]": 0.5 * np.arange(600), "stress [MPa]": load})
    Path("shares.csv").write_text("ws4.csv,0.5\nws6.csv,0.3\nws10.csv,0.2\n")
    listed = cli("assess", "runs", "probabilities=[0.5,0.3,0.2]", "methods=NB")
    assert "ws10.csv 50%, ws4.csv 30%, ws6.csv 20%" in listed.stdout
    assert [each["code"] for each in listed.summary["findings"] if each["severity"] == "serious"] == ["file_order"]
    assert "file_order" not in json.dumps(cli("assess", "runs", "probabilities=shares.csv", "methods=NB").summary)

    records = [fj.read(path)[0] for path in sorted(Path("runs").iterdir())]
    assert codes(fj.assess(records, DETAIL, methods="NB", weights=[5, 3, 2]))["file_order"] == "serious"
    assert fj.Cases.from_records(records, DETAIL, groups=[1, 1, 2]).warnings[0].code == "file_order"


def test_the_t_curve_takes_the_safer_reference_thickness():
    joint = fj.component("c203", detail="T", environment="air", edition=2014, thickness_mm=32.0)
    assert joint.effective_range(100.0, 0.0) == pytest.approx(100 * 2**0.25)
