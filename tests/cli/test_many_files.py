"""What makes a long batch of `assess` quick must change nothing in its results."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import fatjax as fj
from fatjax._cli import workers
from fatjax._report import files
from fatjax._report.netcdf import write_netcdf
from fatjax._studies.result import Labelled, Result


def write_run(name, seed):
    loads = np.random.default_rng(seed).normal(size=(400, 3)).cumsum(axis=0)
    loads[200, 1] += 500 * (seed == 3)
    table = np.column_stack([0.1 * np.arange(400), loads])
    np.savetxt(name, table, "%.5f", ",", header="time [s],A [kN],B [kN],C [kN]", comments="")


@pytest.mark.skipif(workers.cores() < 2, reason="one core takes no workers")
def test_workers_give_what_one_process_gives(cli, monkeypatch):
    Path("runs").mkdir()
    for seed in range(7):
        write_run(f"runs/{seed}.csv", seed)
    Path("runs/5.csv").write_text("time [s],A [kN]\n0,1\n")
    words = "assess", "runs", "channel=[A,B,C]", "component.diameter_mm=60", "methods=TB", "start_s=1.25"
    alone, arrays = cli(*words), xr.load_dataset("out/results.nc")
    by_workers, real = [], workers._by_workers
    monkeypatch.setattr(workers, "_WORTH_STARTING_S", 0.0)
    monkeypatch.setattr(workers, "_by_workers", lambda *given: (by_workers.append(1) or x for x in real(*given)))
    shared = cli(*words)
    assert len(by_workers) == 5 and len(shared.summary["failures"]) == 1 and shared == alone
    xr.testing.assert_identical(xr.load_dataset("out/results.nc"), arrays)


def test_channels_as_a_batch_equal_each_alone(tmp_path):
    write_run(tmp_path / "run.csv", 3)
    together = fj.assess(fj.read(tmp_path / "run.csv", ["A", "B", "C"], start_s=1.25), None)
    for at, channel in enumerate("ABC"):
        alone = fj.assess(fj.read(tmp_path / "run.csv", channel, start_s=1.25), None)
        ours, own = together.summary["records"][at], alone.summary["records"][0]
        assert ours.pop("split_hz") == pytest.approx(own.pop("split_hz")) and ours == own
        for name in ("density", "matrix", "counted_exceedance"):
            np.testing.assert_allclose(together[name][at], alone[name][0], rtol=1e-9)
    assert [finding.hot_spots for finding in together.findings if finding.code == "spikes"] == [("B",)]


def test_results_nc_is_what_xarray_would_write(tmp_path):
    arrays = {
        "name": Labelled("name", ["line 1", "Kj\u00f8l <b>", ""]),
        "flag": Labelled("name", [True, False, True]),
        "count": Labelled("name step", np.arange(6).reshape(3, 2), "cycles"),
        "value": Labelled("step", np.array([1.5, np.nan], np.float32), "kN\u00b7m"),
    }
    write_netcdf(arrays, {"format_version": 1, "command": "x"}, tmp_path / "results.nc")
    expected = Result({}, [], arrays).to_xarray().assign_attrs(format_version=1, command="x")
    found = xr.load_dataset(tmp_path / "results.nc")
    xr.testing.assert_identical(found, expected)
    assert (found.flag.dtype, found.value.dtype) == (bool, np.float32)


def test_results_nc_neither_wraps_a_number_nor_repeats_a_short_array(tmp_path):
    with pytest.raises(ValueError, match="32 bits"):
        write_netcdf({"node": Labelled("node", [1, 2**31])}, {}, tmp_path / "results.nc")
    with pytest.raises(ValueError, match="b has 1 along x"):
        write_netcdf({"a": Labelled("x", [1.0, 2.0]), "b": Labelled("x", [7.0])}, {}, tmp_path / "results.nc")


def test_a_summary_is_the_same_json_however_long():
    summary = {"text": "a\nb", "nested": {"list": [1, {"x": None}], "empty": []}}
    assert files._as_json(summary) == json.dumps(summary, indent=1) + "\n"
    summary["records"] = [{"file": f'"{number}"\n', "damage": {"RFC": 0.1}} for number in range(1001)]
    assert json.loads(files._as_json(summary)) == summary


def test_a_command_does_not_import_what_it_seldom_needs():
    slow = ["pandas", "xarray", "scipy.optimize", "scipy.interpolate", "scipy.signal", "scipy.sparse"]
    code = (
        f"import sys, fatjax._cli.site, fatjax._cli.benchmark; print([name for name in {slow} if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_an_unreadable_time_is_named_with_start_s_too(tmp_path):
    (tmp_path / "run.csv").write_text("time [s],A [kN]\n" + "".join(f"nan,{row % 3}\n" for row in range(20)))
    with pytest.raises(fj.InputError, match="time is not readable at line 2"):
        fj.read(tmp_path / "run.csv", "A", start_s=1.0)
