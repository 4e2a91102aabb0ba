"""What a file says of its times, units and records is heeded, and a file beside it does not stop it being read."""

import struct

import h5py
import nptdms
import numpy as np
import pandas as pd
import pytest
import scipy.io

import fatjax as fj
from fatjax._io.folders import in_folder

TIME = 0.25 * np.arange(40)
LOAD = 1200 + 150 * np.sin(TIME)
START = np.datetime64("2024-01-01T00:00:00")


def summary(path, channel="F", **options):
    (record,) = fj.read(path, channel, **options)
    return round(record.dt, 6), record.unit, [note.severity for note in record.notes if note.severity != "note"]


def refused(match, *arguments, **options):
    with pytest.raises(fj.InputError, match=match):
        fj.read(*arguments, **options)


def text(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


def tdms(path, *segments):
    with nptdms.TdmsWriter(path) as writer:
        for channels in segments:
            writer.write_segment([nptdms.ChannelObject("g", *channel) for channel in channels])
    return path


@pytest.mark.parametrize(
    ("header", "columns", "dt", "severities"),
    [
        ("Time [s],Wind,Time [s],F", (10 * TIME, LOAD, TIME, LOAD), 0.25, ["caution"]),
        ("Time,Wind,Time.1,F", (10 * TIME, LOAD, TIME, LOAD), 0.25, ["caution"]),
        ("Time,F,t_F", (10 * TIME, LOAD, TIME), 0.25, ["caution"]),
        ("Time,Time 1,F", (10 * TIME, TIME, LOAD), 2.5, ["serious"]),
        ("Time [s],Time [ms],F", (TIME, 1000 * TIME, LOAD), 0.25, []),
        ("Time [s],Timestamp,F", (TIME, 1.7e12 + 1000 * TIME, LOAD), 0.25, []),
        ("t,T1,F", (TIME, 3 * TIME, LOAD), 0.25, []),
    ],
)
def test_a_channel_has_its_own_time(tmp_path, header, columns, dt, severities):
    assert summary(text(tmp_path / "a.csv", header, *columns)) == (dt, None, severities)


def test_named_arrays_ask_which_time(tmp_path):
    np.savez(tmp_path / "a.npz", t=10 * TIME, wind=LOAD, t2=TIME, F=LOAD)
    refused("time columns differ.*Pass time=", tmp_path / "a.npz", "F")
    assert summary(tmp_path / "a.npz", time="t2") == (0.25, None, [])


def test_a_waveform_must_agree_with_its_time(tmp_path):
    properties = {"wf_increment": 0.25, "NI_UnitDescription": "kN"}
    path = tdms(tmp_path / "a.tdms", [("Time", 10 * TIME), ("F", LOAD, properties)])
    refused("time=none.*time=g/Time", path, "F")
    assert summary(path, time="none") == (0.25, "kN", [])
    assert summary(path, time="Time")[0] == 2.5


def test_segments_must_join_up(tmp_path):
    def segments(*timings):
        stated = [{"wf_increment": step, "wf_start_time": START + np.timedelta64(at, "s")} for step, at in timings]
        return tdms(tmp_path / "a.tdms", *([("label", ["a"]), ("F", LOAD, each)] for each in stated))

    assert summary(segments((0.25, 0), (0.25, 10), (0.25, 20))) == summary(segments((0.25, 0), (0.25, 0)))
    refused("changes from 0.25 to 0.5", segments((0.25, 0), (0.5, 10), (0.25, 30)), "F")
    refused("do not join up", path := segments((0.25, 0), (0.25, 60)), "F")
    assert summary(path, time="none", dt=0.25)[0] == 0.25


def test_units_beside_arrays(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"time": 1000 * TIME, "time_unit": "ms", "F": LOAD, "F_unit": "kN"})
    np.savez(tmp_path / "a.npz", t=1000 * TIME, time_units="ms", F=LOAD, unit="kN")
    assert summary(tmp_path / "a.mat") == summary(tmp_path / "a.npz") == (0.25, "kN", [])
    np.savez(tmp_path / "a.npz", t=TIME, F=LOAD, G=LOAD, unit="kN")
    assert summary(tmp_path / "a.npz") == (0.25, None, ["caution"])


def test_lists_of_names(tmp_path):
    pair = np.c_[TIME, LOAD]
    np.savez(tmp_path / "a.npz", Channels=pair, ChanName=["Time", "F"], ChanUnit=["(s)", "(kN)"])
    np.savez(tmp_path / "b.npz", t=TIME, x=pair, y=pair, y_names=["E", "F"], y_units=["m", "kN"])
    assert summary(tmp_path / "a.npz") == summary(tmp_path / "b.npz") == (0.25, "kN", [])


def test_what_pandas_saves(tmp_path):
    path, frame = tmp_path / "a.parquet", pd.DataFrame({"time": 1000 * TIME, "F": LOAD})
    frame.attrs = {"units": {"time": "ms", "F": "kN"}}
    levels = pd.DataFrame({("Time", "ms"): 1000 * TIME, ("F", "kN"): LOAD})
    counted = pd.DataFrame({"F_[kN]": LOAD}, index=pd.RangeIndex(0, 10_000, 250, name="time [ms]"))
    for each in (frame, levels, counted):
        each.to_parquet(path)
        assert summary(path) == (0.25, "kN", [])


def test_nanoseconds_since_1970(tmp_path):
    path = text(tmp_path / "a.csv", "time,F", 1.7e18 + 1e9 * TIME, LOAD)
    refused("time_unit=ns", path)
    refused("too large for ms", path, time_unit="ms")
    assert summary(path, time_unit="ns")[0] == 0.25


def test_several_turbines_in_one_column(tmp_path):
    path, labels = tmp_path / "a.csv", ["A"] * 20 + ["B"] * 20
    pd.DataFrame({"time": TIME, "turbine": labels, "F": LOAD}).to_csv(path, index=False)
    assert summary(path)[2] == ["serious"]
    pd.DataFrame({"time": np.tile(TIME[:20], 2), "turbine": labels, "F": LOAD}).to_csv(path, index=False)
    refused("turbine holds A, B", path, "F")
    pd.DataFrame({"time": TIME, "status": labels, "F": LOAD}).to_csv(path, index=False)
    assert summary(path)[2] == []


def test_a_row_that_starts_like_a_comment(tmp_path):
    pd.DataFrame({"remark": ["ok"] * 39 + ["#2"], "time": TIME, "F": LOAD}).to_csv(tmp_path / "a.csv", index=False)
    assert summary(tmp_path / "a.csv")[2] == ["caution"]


def test_refusals_name_the_cause(tmp_path):
    for message, arrays in {
        "dt=SECONDS": {"F": LOAD},
        "complex": {"t": TIME, "F": 1j * LOAD},
        "3 dimensions": {"t": TIME, "F": np.ones((2, 40, 2))},
    }.items():
        np.savez(tmp_path / "a.npz", **arrays)
        refused(message, tmp_path / "a.npz")


def test_riflex_numbers_are_one_off(tmp_path):
    (tmp_path / "key_a.txt").write_text("Axial force\nA 1 1 1 3\nB 1 1 1 4\n")
    (tmp_path / "a.bin").write_bytes(b"".join(struct.pack("<i3fi", 12, time, 1, 2, 12) for time in TIME))
    for path in (tmp_path / "a.bin", text(tmp_path / "a.asc", "", TIME, LOAD, LOAD)):
        (note,) = fj.read(path, 3)[0].notes
        assert "channel=3 is B_1_1_axial" in note and "column 3 is A_1_1_axial" in note
        assert summary(path, "B_1_1_axial") == (0.25, None, [])
    assert "serious" in summary(text(tmp_path / "a.asc", "", TIME, LOAD), 2)[2]


def test_text_that_is_not_hawc2s(tmp_path):
    assert summary(text(tmp_path / "a.sel", "Time,F", TIME, LOAD)) == (0.25, None, [])
    (tmp_path / "b.sel").write_text("Scans Channels Time Format\n40 3 10.0 BINARY\n")
    assert summary(text(tmp_path / "b.dat", "Time,F", TIME, LOAD)) == (0.25, None, ["caution"])


def test_a_folder_skips_what_is_no_result(tmp_path):
    run = text(tmp_path / "run.csv", "Time,F", TIME, LOAD)
    h5py.File(tmp_path / "mesh.hdf5", "w").close()
    for name in ("a.asc", "b.tda", "c.tdms", "d.sel"):
        (tmp_path / name).write_text("These are notes on the runs of this folder.\n")
    files, (finding,) = in_folder(tmp_path, [])
    assert files == [run] and "a.asc, b.tda, c.tdms, d.sel, mesh.hdf5" in finding
    alike = tdms(tmp_path / "same.tdms", [("F", LOAD)])
    tdms(tmp_path / "other.tdms", [("Wind", LOAD)])
    assert in_folder(tmp_path, [])[0] == [run, alike]
