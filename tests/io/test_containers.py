"""TDMS, Parquet, MATLAB and .npz files, rounded times, and the formats that are refused by name."""

import gzip
import io
import pickle
import struct
import zipfile
import zlib

import h5py
import nptdms
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
import scipy.io

import fatjax as fj
from fatjax._io.formats import open_table, read_text
from fatjax._io.table import Dialect

TIME = 0.25 * np.arange(60)
LOAD = 1200 + 150 * np.sin(TIME)
HOURS = np.datetime64("2020-01-01T00", "s") + np.timedelta64(1, "h") * np.arange(60)
DAY_NUMBERS = 737791 + np.arange(60) / 24


def refused(match, *arguments, **options):
    with pytest.raises(fj.InputError, match=match):
        fj.read(*arguments, **options)


def assert_is_load(record, unit=None, factor=1, dt=0.25):
    np.testing.assert_array_equal(record.values, factor * LOAD)
    assert (record.dt, record.unit) == (pytest.approx(dt), unit)


def store_73(group, name, value):
    """As MATLAB lays a variable out in HDF5."""
    if isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for field, member in value.items():
            store_73(item, field, member)
    elif isinstance(value, str):
        item, kind = group.create_dataset(name, data=np.array([[ord(each)] for each in value], "u2")), "char"
    elif np.asarray(value).dtype == object:
        cells = [store_73(group.file.require_group("#refs#"), f"{name}{at}", text).ref for at, text in enumerate(value)]
        item, kind = group.create_dataset(name, data=[cells], dtype=h5py.ref_dtype), "cell"
    else:
        item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def save_73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store_73(file, name, value)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_npz(path, variables):
    with path.open("wb") as stream:
        np.savez_compressed(stream, **{name: np.array(np.asarray(each).tolist()) for name, each in variables.items()})


def save_5(path, variables):
    scipy.io.savemat(path, variables, appendmat=False, do_compression=True)


SAVERS = {"5": save_5, "7.3": save_73, "npz": save_npz}


def texts(*cells):
    return np.array(cells, object)


@pytest.mark.parametrize("kind", SAVERS)
def test_vectors_and_matrices(tmp_path, kind):
    path, save = tmp_path / "run.any", SAVERS[kind]
    save(path, {"T": LOAD, "t": TIME, "fs": 4.0, "title": "a test"})
    (record,) = fj.read(path)
    assert_is_load(record)
    assert record.channel == "T" and "fs, title" in record.notes[0]
    assert read_text(path, Dialect()) is None
    for matrix in (np.c_[LOAD, 2 * LOAD], np.c_[LOAD, 2 * LOAD].T):
        save(path, {"time": TIME, "tension_kN": matrix})
        assert_is_load(fj.read(path, "tension_kN_1" if kind == "npz" else "tension_kN_2")[0], "kN", 2)
    save(path, {"data": np.c_[TIME, LOAD]})
    (record,) = fj.read(path)
    assert_is_load(record)
    assert record.notes[0].code == "time_assumed"
    save(path, {"data": np.c_[LOAD, TIME], "chan_names": texts("Line", "Time"), "chan_units": texts("kN", "ms")})
    assert_is_load(fj.read(path, "Line")[0], "kN", dt=0.25e-3)
    save(path, {"time": TIME, "wave": LOAD, "tension": LOAD[1:]})
    assert [(note.severity, "tension" in note) for note in fj.read(path)[0].notes] == [("caution", True)]


@pytest.mark.parametrize("kind", ["5", "7.3"])
def test_each_struct_has_its_own_time(tmp_path, kind):
    path = tmp_path / "run.mat"
    SAVERS[kind](path, {"a": {"time": TIME, "lines": {"F": LOAD}}, "b": {"time": 2 * TIME, "F": 2 * LOAD}})
    first, second = fj.read(path, ["a.lines.F", "b.F"])
    assert_is_load(first)
    assert_is_load(second, factor=2, dt=0.5)
    refused("may mean any of: a.lines.F, b.F", path, "F")
    SAVERS[kind](path, {"run": {"time": TIME, "F": LOAD}})
    assert fj.read(path)[0].channel == "F"


def test_matlab_4_and_arrays_of_structs(tmp_path):
    scipy.io.savemat(path := tmp_path / "run.mat", {"time": TIME, "F": LOAD}, format="4")
    assert_is_load(fj.read(path)[0])
    signals = np.array([(LOAD, "one"), (2 * LOAD, "two")], [("values", object), ("label", object)])
    save_5(path, {"out": {"time": TIME, "signals": signals}})
    assert_is_load(fj.read(path, "signals_2.values")[0], factor=2)


def test_a_cut_matlab_file_keeps_whole_variables(tmp_path):
    save_5(path := tmp_path / "run.mat", {"time": TIME, "a": LOAD, "b": 2 * LOAD})
    path.write_bytes(path.read_bytes()[:-20])
    refused("inside a variable.*truncated=keep", path, "a")
    (record,) = fj.read(path, "*", truncated="keep")
    assert (record.channel, record.notes[0].code) == ("a", "cut_short")


def test_day_numbers_are_never_taken_for_seconds(tmp_path):
    save_5(path := tmp_path / "run.mat", {"time": 737791 + TIME / 86400, "F": LOAD})
    (record,) = fj.read(path)
    assert_is_load(record)
    assert "start at 2020-01-01T00:00:00" in record.notes[0]
    save_5(path, {"F": LOAD, "datenum": 737791 + TIME / 86400})
    assert_is_load(fj.read(path)[0])
    save_5(path, {"time": 737791 + TIME, "F": LOAD})
    refused("may be MATLAB's day numbers", path)
    assert_is_load(fj.read(path, time_unit="d")[0], dt=21600)
    save_5(path, {"t": TIME, "T": 600 * LOAD.clip(1160, 1300)})
    assert fj.read(path)[0].values.max() == 780_000


@pytest.mark.parametrize("kind", [*SAVERS, "parquet"])
def test_metocean_series_have_dates_and_text(tmp_path, kind):
    path = tmp_path / "site.any"
    columns = {"Hs": LOAD / 500, "Tp": 8 + TIME / 10, "station": texts(*["North", "South"] * 30)}
    if kind == "parquet":
        pd.DataFrame(columns, pd.DatetimeIndex(HOURS, tz="UTC").tz_convert("Europe/Oslo")).to_parquet(path)
    else:
        SAVERS[kind](path, columns | {"time": HOURS.astype(str) if kind == "npz" else DAY_NUMBERS})
    table = open_table(path, Dialect())
    assert [channel.name for channel in table.channels] == ["time", "Hs", "Tp", "station"]
    (dates,) = table.read([0])
    assert dates.stamps and dates.values.tolist() == HOURS.astype(float).tolist()
    assert list(table.cells(3)) == ["North", "South"] * 30
    assert read_text(path, Dialect()) is None


def test_parquet(tmp_path):
    path = tmp_path / "run.parquet"
    pd.DataFrame({"Tension [kN]": LOAD}, pd.to_timedelta(TIME, "s")).to_parquet(path)
    assert_is_load(fj.read(path)[0], "kN")
    fields = [pa.field("Time", pa.float64()), pa.field("F", pa.float64(), metadata={"unit": "MN"})]
    pq.write_table(pa.table([TIME, [None, *LOAD[1:]]], schema=pa.schema(fields)), path)
    refused("'nan' at sample 1", path)
    assert fj.read(path, gaps="join")[0].unit == "MN"
    pd.DataFrame({"time": 1_700_000_000_000 + 250 * np.arange(60), "F": LOAD}).to_parquet(path)
    refused("too large for seconds", path)
    assert_is_load(fj.read(path, time_unit="ms")[0])
    path.write_bytes(path.read_bytes()[:-30])
    refused("cut short", path, truncated="keep")


def tdms(path, *channels, segments=2):
    with nptdms.TdmsWriter(path) as writer:
        for part in range(segments):
            writer.write_segment(
                [nptdms.ChannelObject(*names, np.split(each, segments)[part], more) for *names, each, more in channels]
            )


def test_tdms_groups_have_their_own_times(tmp_path):
    stamps = HOURS[0] + (500_000 * np.arange(60)).astype("m8[us]")
    waveform = {"wf_increment": 0.25, "wf_start_offset": 3.0, "unit_string": "kN"}
    tdms(path := tmp_path / "run.tdms", ("A", "F", LOAD, waveform), ("B", "Time", stamps, {}), ("B", "G", 2 * LOAD, {}))
    first, second = fj.read(path, "*")
    assert_is_load(first, "kN")
    assert_is_load(second, factor=2, dt=0.5)
    assert (first.channel, first.start_s, fj.read(path, "g")[0].channel) == ("A/F", 3.0, "B/G")


@pytest.mark.parametrize(("lost", "kept"), [(80, 50), (540, 30)], ids=["in the values", "in a segment's header"])
def test_a_cut_tdms_file(tmp_path, lost, kept, capfd):
    tdms(path := tmp_path / "run.tdms", ("A", "Time", TIME, {}), ("A", "F", LOAD, {}))
    path.write_bytes(path.read_bytes()[:-lost])
    refused("truncated=keep", path)
    np.testing.assert_array_equal(fj.read(path, truncated="keep")[0].values, LOAD[:kept])
    assert capfd.readouterr().err == ""


def test_tdms_counts_are_scaled_or_refused(tmp_path):
    scale = {"wf_increment": 0.25, "NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear"}
    scale |= {"NI_Scale[0]_Linear_Slope": 2.0, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    tdms(path := tmp_path / "run.tdms", ("A", "F", LOAD, scale))
    assert_is_load(fj.read(path)[0], factor=2)
    tdms(path, ("A", "F", LOAD, scale | {"NI_Scale[0]_Scale_Type": "Secret"}))
    refused("F cannot be scaled", path)


def test_a_loggers_late_stamp_is_noted(tmp_path):
    microseconds = 10_000 * np.arange(400) + 2000 * (np.arange(400) == 77)
    load = np.sin(np.arange(400) / 9)
    tdms(
        path := tmp_path / "run.tdms", ("A", "Time", HOURS[0] + microseconds.astype("m8[us]"), {}), ("A", "F", load, {})
    )
    (record,) = fj.read(path)
    assert (record.values.tolist(), record.dt, record.notes[0].code) == (load.tolist(), 0.01, "time_uneven")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded.",)


def test_no_pickle_is_loaded(tmp_path):
    np.savez(path := tmp_path / "run.npz", time=TIME, F=LOAD, extra=texts(*[Trap()] * 60))
    assert "extra" in fj.read(path)[0].notes[0]
    for protocol in (2, 4, 5):
        path.write_bytes(pickle.dumps(Trap(), protocol))
        refused("a Python pickle", path)


def test_limits_are_checked_from_the_headers(tmp_path):
    path = tmp_path / "big"
    for rows, message in ((60_000_000, "50,000,000 samples"), (1_000_000, "claims more than it holds")):
        with zipfile.ZipFile(path, "w") as archive, archive.open("F.npy", "w") as stream:
            np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": (rows,)})
        refused(message, path)
    packed = zlib.compress(struct.pack("<II", 14, 3 * 2**30))
    path.write_bytes(b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed)
    refused("over 2 GiB", path)
    for shape, message in (((1, 60_000_000), "50,000,000 samples"), ((10, 40_000_000), "over 2 GiB")):
        save_73(path, {"time": TIME})
        with h5py.File(path, "a") as file:
            file.create_dataset("F", shape, "f8", chunks=True)
        refused(message, path)
    with h5py.File(path, "w") as file:
        for number in range(10):
            file.create_dataset(f"F{number}", (40_000_000,), "f8", chunks=True).attrs["delta"] = 0.1
    refused("over 2 GiB", path, "*")


@pytest.mark.parametrize(("rows", "width", "message"), [(51, 1, "50,000,000 samples"), (45, 7, "over 2 GiB")])
def test_parquet_limits(tmp_path, rows, width, message):
    """The footer lists one group of rows many times over."""
    one = pa.table({f"F{at}": pa.nulls(1_000_000, pa.float64()) for at in range(width)})
    pq.write_table(one, path := tmp_path / "big.parquet")
    metadata, stream = pq.read_metadata(path), io.BytesIO()
    for _ in range(rows - 1):
        metadata.append_row_groups(pq.read_metadata(path))
    metadata.write_metadata_file(stream)
    path.write_bytes(stream.getvalue())
    refused(message, path)


def zipped(*members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for member in members:
            archive.writestr(member, "1,2\n")
    return stream.getvalue()


def feather():
    pyarrow.feather.write_feather(pa.table({"F": LOAD}), stream := io.BytesIO())
    return stream.getvalue()


BINARY = bytes(range(200)) * 3
UNREAD = {
    "GRIB": ("a", b"GRIB\0\0\0\2" + BINARY),
    "CDF-5": ("a.nc", b"CDF\5" + BINARY),
    r"\.xls workbook": ("a", b"\xd0\xcf\x11\xe0" + BINARY),
    r"\.xlsb": ("a", zipped("[Content_Types].xml", "xl/workbook.bin")),
    r"\.ods": ("a", zipped("mimetype", "content.xml")),
    "a zip archive.*Unpack": ("a.xlsx", zipped("run.csv")),
    "Feather": ("a", feather()),
    "PDF": ("a", b"%PDF-1.7\n1 0 obj\n"),
    "7z": ("a", b"7z\xbc\xaf\x27\x1c" + BINARY),
    "tar archive": ("a.tgz", gzip.compress(bytes(257) + b"ustar\x0000" + BINARY)),
    "MDF": ("a.dat", b"MDF     4.10    " + BINARY),
    "UFF": ("a.txt", b"    -1\n    58\nNONE\n"),
    "OrcaFlex simulation": ("a.SIM", BINARY),
    "OrcaFlex model": ("a.dat", BINARY),
    "Abaqus": ("a.odb", BINARY),
    "ANSYS": ("a.rst", BINARY),
    "Flex5": ("a.int", b"\4\0\0\0" + BINARY),
    "Dewesoft": ("a.dxd", BINARY),
    "TurbSim": ("a.bts", b"\7\0" + BINARY),
}


@pytest.mark.parametrize("message", UNREAD)
def test_known_formats_are_refused_by_name(tmp_path, message):
    name, content = UNREAD[message]
    (tmp_path / name).write_bytes(content)
    refused(message, tmp_path / name)


def written(path, times, form, values=None):
    values = np.sin(np.arange(len(times)) / 10) if values is None else values
    path.write_text("Time,F\n" + "".join(f"{form(t)},{x:.5f}\n" for t, x in zip(times, values, strict=True)))
    return path


@pytest.mark.parametrize("heading", ["GRIB", "PAR1", "CDF", "MDF", "ORC"])
def test_text_is_read_whatever_it_starts_with_or_is_called(tmp_path, heading):
    (path := tmp_path / "a.res").write_text(f"{heading},Time\n" + "".join(map("{},{}\n".format, LOAD, TIME)))
    assert_is_load(fj.read(path)[0])


@pytest.mark.parametrize(
    ("start", "dt", "form", "severity"),
    [
        (9970, 0.05, "{:.6g}".format, "note"),
        (95, 0.0125, "{:.3E}".format, "note"),
        (95, 1 / 128, "{:.5g}".format, "note"),
        (262_140, 0.02, lambda t: float(np.float32(t)), "note"),
        (20_000, 0.05, "{:.6g}".format, "caution"),
        (0, 0.025, "{:.1f}".format, "caution"),
        (0, 0.1, lambda t: f"10:{int(t + 1e-6) // 60:02}:{int(t + 1e-6) % 60:02}", "caution"),
    ],
)
def test_rounded_times_are_even(tmp_path, start, dt, form, severity):
    times = start + dt * np.arange(1200)
    (record,) = fj.read(written(tmp_path / "a.csv", times, form))
    assert (record.dt, record.values.size) == (pytest.approx(dt, rel=1e-4), 1200)
    assert [(note.code, note.severity) for note in record.notes] == [("time_assumed", severity)]
    refused("repeats|goes back|uneven|gap", written(tmp_path / "a.csv", np.delete(times, range(700, 725)), form))


def test_flaws_are_not_taken_for_rounding(tmp_path):
    path, times, form = tmp_path / "a.csv", 0.1 * np.arange(2000), "{:.6g}".format
    refused("repeats at line 1,003", written(path, np.insert(times, 1000, times[1000]), form))
    refused("gap of 0.2 s", written(path, np.delete(times, 1500), form))
    two_lines = np.c_[np.sin(times), 5 + np.sin(times)].ravel()
    refused("repeats at line 3", written(path, times.repeat(2), form, two_lines))
