import struct
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from support import shared

import fatjax as fj

LOAD = np.round(1000 * np.sin(np.arange(50)))
CHAIN = fj.component("stud_chain", diameter_mm=76.6)


@pytest.mark.parametrize(
    ("name", "channel", "unit", "damage"),
    [
        ("pcrunch_Test1.outb", "Fair2Ten", None, 4.051607e-07),
        ("pcrunch_Test2.outb", "Fair2Ten", None, 3.451020e-07),
        ("pcrunch_step_0.outb", "FAIRTEN1", None, 5.399520e-05),
        ("oc4semi_11.62mps.outb", "FAIRTEN2", None, 1.048319e-06),
        ("fast8_Test25.outb", "FAIRTEN2", None, 1.267203e-07),
        ("fast8_Test25.MD.out", "FAIRTEN2", None, 1.281658e-07),
        ("pcrunch_DLC2.3_1.out", "Fair1Ten", None, 1.468650e-09),
        ("wecsim_rm3_Lines.out", "FAIRTEN1", "N", 3.278643e-10),
        ("simo_p_out.ts", "Tension_1_qs", "kN", 2.215464e-02),
    ],
)
def test_real_files_give_the_expected_damage(name, channel, unit, damage):
    (row,) = fj.assess(fj.read(shared(f"timeseries/{name}"), channel, unit=unit), CHAIN).summary["records"]
    assert row["damage"]["RFC"] == pytest.approx(damage, rel=1e-5, abs=0)
    assert all(value > 0 for value in row["damage"].values())


@pytest.mark.parametrize(
    ("name", "channel", "shape", "dt", "unit"),
    [
        ("n_elmfor.bin", "ML*_axial", (17, 10000), 0.1, None),
        ("results_SIMA36.h5", "*/segment_1/element_1/Axial force", (1, 200), 0.5, "N"),
        ("orcaflex_WD0200_Chain_ZZP1_A1.txt", [4, 5], (2, 201), 0.1, None),
        ("model_test_data.dat", "Ten-S-*", (4, 19), 0.0707107, "kN"),
    ],
)
def test_other_real_files_open(name, channel, shape, dt, unit):
    records = fj.read(shared(f"timeseries/{name}"), channel)
    assert (len(records), records[0].values.size) == shape
    assert (records[0].dt, records[0].unit) == (pytest.approx(dt, rel=1e-5), unit)


def test_text_and_binary_of_one_run_agree():
    text, binary = (fj.read(shared(f"timeseries/pcrunch_AOC_WSt.{suffix}"), "*") for suffix in ("out", "outb"))
    assert len(text) == 27
    for a, b in zip(text, binary, strict=True):
        assert (a.channel, a.unit) == (b.channel, b.unit)
        np.testing.assert_allclose(a.values, b.values, atol=5e-4 * abs(b.values).max())


def outb(kind, rows=50):
    size = 14 if kind == 4 else 10
    parts = [struct.pack("<h", kind), struct.pack("<h", size) * (kind == 4), struct.pack("<ii", 1, rows)]
    parts.append(struct.pack("<dd", *((100.0, -500.0) if kind == 1 else (5.0, 0.1))))
    parts += [struct.pack("<ff", 4.0, 16.0) * (kind != 3), struct.pack("<i", 2), b"hi"]
    parts += [text.ljust(size).encode() for text in ("Time", "Ten", "(s)", "(kN)")]
    parts.append((10 * np.arange(50, dtype="<i4")).tobytes() * (kind == 1))
    return b"".join([*parts, (LOAD if kind == 3 else (4 * LOAD + 16).astype("<i2")).tobytes()])


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_every_openfast_format_by_content(tmp_path, kind):
    (tmp_path / "run.dat").write_bytes(outb(kind))
    (record,) = fj.read(tmp_path / "run.dat", "Ten")
    np.testing.assert_array_equal(record.values, LOAD)
    assert (record.dt, record.start_s, record.unit) == (pytest.approx(0.1), 5.0, "kN")


def test_a_header_that_claims_too_much(tmp_path):
    path = tmp_path / "run.outb"
    path.write_bytes(outb(2, rows=2**31 - 1))
    with pytest.raises(fj.InputError, match="claims 2,147,483,647 time steps and it holds 50"):
        fj.read(path, "Ten")
    assert fj.read(path, "Ten", truncated="keep")[0].values.size == 50


@pytest.mark.parametrize("name", ["fast8_Test25.outb", "simo_p_out.ts", "n_elmfor.bin", "results_SIMA36.h5"])
@pytest.mark.parametrize("kept", [3, 41, 5001, -7])
def test_cut_binary_files_are_refused(tmp_path, name, kept):
    (tmp_path / name).write_bytes(shared(f"timeseries/{name}").read_bytes()[:kept])
    with pytest.raises(fj.InputError, match=name):
        fj.read(tmp_path / name, 2)


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_netcdf(tmp_path, engine):
    tension = (("line", "time"), [LOAD, 2 * LOAD], {"units": "kN"})
    dataset = xr.Dataset({"tension": tension}, {"time": pd.date_range("2024-01-01", periods=50, freq="500ms")})
    dataset.to_netcdf(tmp_path / "run.nc", engine=engine)
    _, second = fj.read(tmp_path / "run.nc", "tension*")
    np.testing.assert_array_equal(second.values, 2 * LOAD)
    assert (second.dt, second.unit) == (0.5, "kN")


def test_npy(tmp_path):
    path = tmp_path / "run.npy"
    for array, options in ((LOAD, {"dt": 0.5}), (np.c_[np.arange(50) / 2, LOAD], {})):
        np.save(path, array)
        (record,) = fj.read(path, **options)
        assert (record.dt, record.values.tolist()) == (0.5, LOAD.tolist())
    np.save(path, np.array([{}] * 20))
    with pytest.raises(fj.InputError, match="Cannot read it"):
        fj.read(path, dt=1)


def test_workbooks(tmp_path, monkeypatch):
    book, path = openpyxl.Workbook(), tmp_path / "run.xlsx"
    book.active.append(["Read me first"])
    for title, factor in (("Line 1", 1.001), ("Line 2", 2)):
        book.create_sheet(title)
        for row in [
            ["A title"],
            [],
            ["Time", "Tension"],
            ["s", "kN"],
            *np.c_[np.arange(50) / 2, factor * LOAD].tolist(),
        ]:
            book[title].append(row)
        book.save(path)
        if title == "Line 1":
            np.testing.assert_allclose(fj.read(path)[0].values, 1.001 * LOAD)
    with pytest.raises(fj.InputError, match="sheet=: Line 1, Line 2"):
        fj.read(path)
    np.testing.assert_array_equal(fj.read(path, sheet="line 2")[0].values, 2 * LOAD)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(fj.InputError, match="pip install openpyxl"):
        fj.read(path)
