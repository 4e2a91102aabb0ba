"""HAWC2, Bladed, SIMO, RIFLEX and OpenFAST files, and folders of them."""

import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import rainflow
from support import shared

import fatjax as fj
from fatjax._io.batches import expand
from fatjax._io.formats import open_table, read_text
from fatjax._io.table import Dialect

TIME = 0.05 * np.arange(200)
LOAD = 500 + 50 * np.sin(2 * TIME)
TOWER = [("Time", "s", "Time"), ("Mx coo: tower", "kNm", "Tower base")]


def refused(match, *arguments, **options):
    with pytest.raises(fj.InputError, match=match):
        fj.read(*arguments, **options)


def codes(record):
    return [(note.code, note.severity) for note in record.notes]


def equivalent_load(record):
    cycles = rainflow.count_cycles(record.values)
    return (sum(count * size**4 for size, count in cycles) / record.duration_s) ** 0.25


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


def hawc2(path, form, columns=(TIME, LOAD), channels=TOWER, dt=0.05):
    columns, rule = np.array(columns), "_" * 120
    scans, scales = columns.shape[1], abs(columns).max(axis=1) / 32000
    lines = [rule, "  Version ID : HAWC2MB 12.8", rule, "   Scans    Channels    Time [sec]      Format"]
    lines += [f"{scans:11}{len(columns):7}{scans * dt:15.3f}       {form}", "", "  Channel   Variable Description", ""]
    lines += [f"{at:6}      {name:31}{unit:11}{text}" for at, (name, unit, text) in enumerate(channels, 1)] + [rule]
    if form == "BINARY":
        lines += ["Scale factors:", *(f"{scale:13.5E}" for scale in scales)]
        np.round(columns / scales[:, None]).astype("<i2").tofile(path.with_suffix(".dat"))
    else:
        np.savetxt(path.with_suffix(".dat"), columns.T, "%13.5E")
    path.with_suffix(".sel").write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("form", ["BINARY", "ASCII"])
@pytest.mark.parametrize("suffix", [".sel", ".dat"])
def test_hawc2_by_either_file(tmp_path, form, suffix):
    hawc2(tmp_path / "run", form)
    (record,) = fj.read(tmp_path / f"run{suffix}")
    np.testing.assert_allclose(record.values, LOAD, atol=0.01)
    assert (record.channel, record.unit, record.notes) == ("Mx coo: tower", "kNm", ())
    assert record.dt == pytest.approx(0.05, rel=1e-9)
    assert read_text(tmp_path / f"run{suffix}", Dialect()) is None


def test_hawc2_equivalent_load(tmp_path):
    hawc2(tmp_path / "run", "BINARY")
    assert equivalent_load(fj.read(tmp_path / "run.sel")[0]) == pytest.approx(73.52, abs=0.01)


def test_hawc2_times_too_many_for_sixteen_bits(tmp_path):
    time = 100 + 0.01 * np.arange(1, 60_001)
    hawc2(tmp_path / "run", "BINARY", (time, np.sin(time)), dt=0.01)
    (record,) = fj.read(tmp_path / "run.sel", start_s=200)
    assert (record.dt, record.start_s, record.values.size) == (pytest.approx(0.01), pytest.approx(200), 50_001)


def test_hawc2_nodes_of_one_name_are_told_apart(tmp_path):
    nodes = [("Mx coo: tower", "kNm", f"MomentMx Mbdy:tower nodenr: {node:3}") for node in (1, 8)]
    hawc2(tmp_path / "run", "ASCII", (TIME, LOAD, LOAD / 2), [TOWER[0], *nodes])
    refused("may mean any of.*nodenr: 1.*nodenr: 8", tmp_path / "run.sel", "Mx coo: tower")
    for channel in ("*nodenr: 8", 3):
        np.testing.assert_allclose(fj.read(tmp_path / "run.sel", channel)[0].values, LOAD / 2, rtol=1e-5)


def test_hawc2_files_that_do_not_fit(tmp_path):
    sel, dat = tmp_path / "run.sel", tmp_path / "run.dat"
    hawc2(sel, "ASCII")
    dat.write_text("".join(dat.read_text().splitlines(keepends=True)[:150]))
    refused("200 rows, and run.dat holds 150.*truncated=keep", sel)
    (record,) = fj.read(sel, truncated="keep")
    assert (record.values.size, codes(record)) == (150, [("cut_short", "caution")])
    hawc2(sel, "BINARY", (TIME, LOAD, LOAD), [*TOWER, ("Fx", "kN", "")])
    cut(dat, 1000)
    refused("2 of its 3 channels.*truncated=keep", sel)
    assert [record.channel for record in fj.read(sel, "*", truncated="keep")] == ["Mx coo: tower"]
    dat.write_bytes(bytes(1202))
    refused("two files of one run", sel)
    cut(sel, -5)
    refused("cut short", sel)
    sel.unlink()
    refused("If it is HAWC2's, copy run.sel", dat)
    hawc2(sel, "BINARY")
    sel.write_text(sel.read_text().replace("        200", "   60000000"))
    refused("50,000,000 samples", sel)
    hawc2(sel, "ASCII")
    dat.unlink()
    refused("run.dat, which is not beside it", sel)


def gtsdf(path, blocks=2):
    with h5py.File(path, "w") as file:
        file.attrs.update(type="General Time Series Data Format", no_blocks=blocks)
        file["attribute_names"], file["attribute_units"] = [b"Mx coo: tower", b"WSP"], [b"kNm", b"m/s"]
        for number, rows in enumerate((slice(0, 120), slice(120, 200))):
            block, gain, offset = file.create_group(f"block{number:04}"), 0.002 * (number + 1), 450.0 - number
            block["data"] = np.round(np.c_[(LOAD - offset) / gain, TIME][rows]).astype(np.uint16)
            block["gains"], block["offsets"] = [gain, 1], [offset, 0]
            block.attrs.update(time_step=0.05, time_start=TIME[rows][0])


def test_gtsdf_blocks_gains_and_offsets(tmp_path):
    gtsdf(path := tmp_path / "run.hdf5")
    (record,) = fj.read(path)
    np.testing.assert_allclose(record.values, LOAD, atol=0.002)
    assert (record.channel, record.unit, record.dt) == ("Mx coo: tower", "kNm", pytest.approx(0.05))
    assert "Not used: WSP" in record.notes[0]
    with h5py.File(path, "a") as file:
        file["block0001/data"][5, 0] = 65535
    refused("'nan' at sample 126", path, 2)
    gtsdf(path, blocks=3)
    refused("3 blocks and holds 2.*truncated=keep", path, 2)
    assert fj.read(path, 2, truncated="keep")[0].values.size == 200
    with h5py.File(path, "a") as file:
        file.create_dataset("block0002/data", (60_000_000, 2), "f4", chunks=True)
    refused("50,000,000 samples", path, 2)


STATIONS = "AXISLAB\t'Distance along blade'\nAXIUNIT\t L\nAXIMETH\t3\nAXIVAL\t0 20.2000008\n 40 60\n"
MEMBERS = "AXISLAB\t'Location'\nAXIUNIT\tN\nAXIMETH\t1\nAXITICK\t'Mbr 1 End 1' 'Mbr 1 End 2'\n'Mbr 2 End 1' 'Top'\n"
BLADE = np.einsum("t,s,v->tsv", 1e6 + 1e5 * np.sin(2 * TIME), [1, 0.5, 0.1, 0.01], [1, 2])


def bladed(path, access, values=BLADE, axis=STATIONS, names="'Mx'\n'My'", units="FL FL", form="R*4", last="Time"):
    sizes = "\t".join(map(str, reversed(values.shape)))
    path.with_suffix(path.suffix.replace("$", "%")).write_text(
        f"FILE\tother.$41\nACCESS\t{access}\nFORM\tF\nRECL\t4\nFORMAT\t{form}\nNDIMENS\t{values.ndim}\n"
        f"DIMENS\t{sizes}\nGENLAB\t'Loads'\nVARIAB\t{names}\nVARUNIT\t{units}\n{axis}"
        f"AXISLAB\t'{last}'\nAXIUNIT\tT\nAXIMETH\t2\nMIN \t3.0\nSTEP\t5.0000001E-002\nNVARS\t0\nMEAN 1.0 2.0\n"
    )
    if access == "D":
        values.astype(f"<f{form[-1]}").tofile(path)
    else:
        np.savetxt(path, values.reshape(-1, values.shape[-1]), "%15.7e")


@pytest.mark.parametrize(("access", "form"), [("S", "R*4"), ("D", "R*4"), ("D", "R*8")])
@pytest.mark.parametrize("suffix", [".$41", ".%41"])
def test_each_bladed_station_is_a_channel(tmp_path, access, form, suffix):
    bladed(tmp_path / "run.$41", access, form=form)
    records = fj.read(tmp_path / f"run{suffix}", "*")
    assert [record.channel for record in records[:4]] == ["Mx @ 0 m", "My @ 0 m", "Mx @ 20.2 m", "My @ 20.2 m"]
    np.testing.assert_allclose([record.values for record in records], BLADE.reshape(200, 8).T, rtol=1e-7)
    assert (records[0].unit, records[0].start_s, records[0].dt) == ("Nm", 3.0, pytest.approx(0.05, rel=1e-12))


def test_bladed_stations_are_never_merged(tmp_path):
    bladed(path := tmp_path / "run.$41", "S")
    (root,) = fj.read(path, 2, dt=0.05, unit="Nm")
    assert (root.channel, equivalent_load(root)) == ("My @ 0 m", pytest.approx(2.9408e5, rel=1e-4))
    refused("may mean any of: My @ 0 m .*My @ 60 m", path, "My")
    refused("is in Nm, but unit=kNm", path, 2, unit="kNm")
    (tmp_path / "run.%41").unlink()
    assert codes(fj.read(path, 2, dt=0.05)[0]) == [("channels_numbered", "serious")]


def test_bladed_labels_units_and_plain_groups(tmp_path):
    bladed(path := tmp_path / "run.$150", "D", axis=MEMBERS)
    np.testing.assert_allclose(fj.read(path, "my @ mbr 2 end 1")[0].values, BLADE[:, 2, 1], rtol=1e-7)
    bladed(path, "S", BLADE[:, :, 0], "", "'Wave period' Tension 'Ratio' 'Operator's load'", "T F\nN F/LL")
    records = fj.read(path, "*")
    assert [(record.channel, record.unit) for record in records] == [
        ("Wave period", "s"),
        ("Tension", "N"),
        ("Ratio", "-"),
        ("Operator's load", "N/m^2"),
    ]
    bladed(path, "D", last="Wind speed")
    refused("against Wind speed, not time", path)


@pytest.mark.parametrize(("access", "size"), [("D", 100 * 32 + 9), ("S", 402 * 32)])
def test_a_cut_bladed_group_keeps_whole_time_steps(tmp_path, access, size):
    bladed(path := tmp_path / "run.$41", access)
    cut(path, size)
    refused("truncated=keep", path, 1)
    first, last = fj.read(path, [1, 8], truncated="keep")
    np.testing.assert_allclose([first.values, last.values], [BLADE[:100, 0, 0], BLADE[:100, 3, 1]], rtol=1e-7)
    assert codes(last) == [("cut_short", "caution")]


def simo(path, sizes, key):
    first = np.zeros(200, "<f4" if path.suffix == ".tda" else "<i4")
    first[: len(sizes)] = sizes
    path.write_bytes(first.tobytes() + np.array([TIME, LOAD, 2 * LOAD], "<f4").tobytes())
    path.with_suffix(".txt" if path.suffix == ".tda" else ".key").write_text(key)


@pytest.mark.parametrize(
    ("name", "sizes", "key"),
    [
        ("good.ts", (200, 4), "time\nT1\nT2\nEND\n"),
        ("lower_end.ts", (200, 4), "time\r\nT1\r\nT2\r\nend\r\n"),
        ("count_short.ts", (200, 3), "time\nT1\nT2\nEND\n"),
        ("simo.tda", (200, 4, 0.05, 0), "** Info\nInfo_arr\nTime_arr\n** Channel 3\nT1\nT2\n"),
    ],
)
def test_simo_variants(tmp_path, name, sizes, key):
    simo(path := tmp_path / name, sizes, key)
    first, second = fj.read(path, ["T1", "T2"])
    np.testing.assert_allclose([first.values, second.values], [LOAD, 2 * LOAD], rtol=1e-7)
    assert first.dt == pytest.approx(0.05)
    cut(path, -10)
    refused("2 of its 3 series.*truncated=keep", path, "T1")
    assert [record.channel for record in fj.read(path, "*", truncated="keep")] == ["T1"]


def test_padding_after_simos_series_is_no_channel(tmp_path):
    simo(path := tmp_path / "run.tda", (200, 4), "Info_arr\nTime_arr\nT1\nT2\n")
    path.write_bytes(path.read_bytes() + bytes(8000))
    assert [record.channel for record in fj.read(path, "*")] == ["T1", "T2"]
    path.with_suffix(".txt").unlink()
    assert [record.channel for record in fj.read(path, "*")] == ["2", "3"]


def test_a_simo_key_that_lacks_a_name_is_refused(tmp_path):
    simo(tmp_path / "run.ts", (200, 3), "T1\nT2\nEND\n")
    refused("gives 2 series, and run.ts holds 3", tmp_path / "run.ts", "T2")


def test_simo_of_a_length_that_starts_like_openfast(tmp_path):
    records = np.zeros((3, 65_537), "<f4")
    records[0, :2], records[1] = np.array([65_537, 3], "<i4").view("<f4"), np.arange(65_537) / 2
    records.tofile(tmp_path / "run.ts")
    assert fj.read(tmp_path / "run.ts")[0].dt == 0.5


def riflex(path, key):
    rows = np.array([TIME, LOAD, 2 * LOAD], "<f4").T
    if path.suffix == ".asc":
        np.savetxt(path, rows, "%.7e", header="RIFLEX")
    else:
        path.write_bytes(b"".join(struct.pack("<i3fi", 12, *row, 12) for row in rows))
    path.with_name(f"key_{path.stem}.txt").write_text(key)


TURBINE = "' KEY FILE\n 1 FORTRAN specific data - IGNORE\n 2 Time s Time\n 3 Fx kN Thrust\n 4 My kNm Tilt\n"
NAMED = " 1 - FORTRAN - FORTRAN - IGNORE\n 2 - Time s Time\n 3 WT1 Fx kN Thrust\n 4 WT1 My kNm Tilt\n 5 - FORTRAN -\n"
BLADES = "'Column no. 1\n 2 Time   Time\n 3 ax_F_r bl2 1 1 kN Axial force\n 4 ax_F_r bl2 1 2 kN Axial force\n"
ELEMENTS = " DOF 1 = Axial force\n DOF 2 = Torsional moment\n ------\n ML01  1  3  2  {} -  {}\n"


@pytest.mark.parametrize(
    ("name", "key", "channels"),
    [
        ("witurb.bin", TURBINE, [("Fx", "kN"), ("My", "kNm")]),
        ("sima_witurb.bin", NAMED, [("WT1_Fx", "kN"), ("WT1_My", "kNm")]),
        ("blresp.bin", BLADES, [("bl2_1_1_ax_F_r", "kN"), ("bl2_1_2_ax_F_r", "kN")]),
        ("elmfor.bin", ELEMENTS.format(3, 4), [("ML01_1_3_axial", None), ("ML01_1_3_dof2", None)]),
        ("elmfor.asc", ELEMENTS.format(2, 3), [("ML01_1_3_axial", None), ("ML01_1_3_dof2", None)]),
        ("witurb.asc", " 1 Time s Time\n 2 Fx kN Thrust\n 3 My kNm Tilt\n", [("Fx", "kN"), ("My", "kNm")]),
    ],
)
def test_riflex_variants(tmp_path, name, key, channels):
    riflex(tmp_path / name, key)
    records = fj.read(tmp_path / name, "*")
    assert [(record.channel, record.unit) for record in records] == channels
    np.testing.assert_allclose([record.values for record in records], [LOAD, 2 * LOAD], rtol=1e-6)
    assert (records[0].dt, records[0].notes) == (pytest.approx(0.05), ())


def test_turbine_keys(tmp_path):
    for key in (TURBINE, NAMED):
        riflex(path := tmp_path / "witurb.bin", key)
        assert equivalent_load(fj.read(path, "Fx")[0]) == pytest.approx(73.519, abs=1e-3)
    riflex(path, TURBINE.replace(" 3 Fx kN Thrust\n", ""))
    refused("does not match it, at column 4", path, "My")


def outb(path, unit, times=None):
    kind, clock, packed = 2, (0.0, 0.05), b""
    if times is not None:
        kind, clock = 1, (65535 / times[-1], -32768.0)
        packed = np.round(times * clock[0] + clock[1]).astype("<i4").tobytes()
    rows = 200 if times is None else times.size
    names = b"".join(text.ljust(10).encode() for text in ("Time", "T[1]", "(s)", unit))
    values = np.round(1000 * np.sin(np.arange(rows) / 10)).astype("<i2").tobytes()
    path.write_bytes(struct.pack("<hiiddffi", kind, 1, rows, *clock, 1, 0, 0) + names + packed + values)


@pytest.mark.parametrize("unit", ["[N]", "([N])", "{N}", "(newtons)"])
def test_a_unit_in_other_brackets_is_still_the_files(tmp_path, unit):
    outb(path := tmp_path / "map.outb", unit)
    assert fj.read(path, "T[1]")[0].unit in ("N", "newtons")
    assert fj.read(path, "T[1]", unit="N")[0].notes == ()
    refused("but unit=kN", path, "T[1]", unit="kN")


def test_a_unit_that_is_overruled_is_a_finding(tmp_path):
    outb(path := tmp_path / "map.outb", "(kp)")
    assert codes(fj.read(path, "T[1]", unit="kN")[0]) == [("unit_assumed", "caution")]


@pytest.mark.parametrize(("dt", "rows"), [(0.05, 12_001), (0.0125, 80_001)])
def test_packed_times_are_even_but_a_gap_is_not(tmp_path, dt, rows):
    outb(path := tmp_path / "run.outb", "(N)", dt * np.arange(rows))
    (record,) = fj.read(path)
    assert (record.dt, record.values.size) == (pytest.approx(dt, rel=1e-12), rows)
    outb(path, "(N)", dt * np.delete(np.arange(rows), [5000, 5001]))
    refused("uneven|repeats", path)


def names(*arguments):
    files, notes = expand([str(argument) for argument in arguments])
    return [Path(file).name for file in files], notes


def test_a_folder_counts_each_record_once(tmp_path):
    hawc2(tmp_path / "a", "BINARY")
    gtsdf(tmp_path / "b.hdf5")
    simo(tmp_path / "c.tda", (200, 4), "Info_arr\nTime_arr\nT1\nT2\n")
    simo(tmp_path / "d.ts", (200, 4), "time\nT1\nT2\n")
    riflex(tmp_path / "e.asc", ELEMENTS.format(2, 3))
    bladed(tmp_path / "f.$41", "D")
    for name in ("g.tdms", "g.tdms_index"):
        (tmp_path / name).write_bytes(b"TDSm" + bytes(24))
    records = ["a.dat", "b.hdf5", "c.tda", "d.ts", "e.asc", "f.$41", "g.tdms"]
    assert names(tmp_path) == names(tmp_path / "*") == (records, [])
    for name in ("a.hdf5", "moordyn.dat", "settings.mat"):
        (tmp_path / name).touch()
    files, (note,) = names(tmp_path)
    assert files == records and "a.hdf5, moordyn.dat, settings.mat" in note
    (tmp_path / "arrays").mkdir()
    for name in ("h.mat", "i.npz", "j.parquet"):
        (tmp_path / "arrays" / name).touch()
    assert names(tmp_path / "arrays") == (["h.mat", "i.npz", "j.parquet"], [])


def test_a_bladed_run_is_one_record_of_all_its_groups(tmp_path):
    for run in "ab":
        bladed(tmp_path / f"{run}.$41", "S")
        bladed(tmp_path / f"{run}.$05", "D", BLADE[::2, 0], "", "'Thrust' 'Torque'", "F FL")
        bladed(tmp_path / f"{run}.$55", "D", last="Wind speed")
        (tmp_path / f"{run}.$TE").touch()
    (tmp_path / "a.$PJ").touch()
    assert names(tmp_path) == (["a.$PJ", "b.$*"], [])
    for file in expand([str(tmp_path)])[0]:
        moment, torque = fj.read(file, ["My @ 40 m", "Torque"])
        np.testing.assert_allclose(moment.values, BLADE[:, 2, 1], rtol=1e-7)
        np.testing.assert_allclose(torque.values, BLADE[::2, 0, 1], rtol=1e-7)
        assert codes(torque) == [("columns_skipped", "note")]
    assert names(tmp_path / "?.$*")[0] == ["a.$PJ", "b.$*"]
    assert names(tmp_path / "?.$41")[0] == ["a.$41", "b.$41"]


def channels_of(name):
    """With those that the file repeats, and without the time."""
    table = open_table(shared(f"formats/{name}"), Dialect())
    columns = table.read(range(0 if "Bladed" in name else 1, len(table.channels)))
    return np.array([column.values for column in columns])


PEERS = [
    ("Bladed_out_ascii.$41", (32, 200), 0.05, 6.59466320509),
    ("Bladed_out_binary.$41", (32, 600), 0.05, 0.85379405356),
    ("HAWC2_out_ascii.sel", (27, 800), 0.025, 6.16082345421),
    ("HAWC2_out_bin.sel", (27, 800), 0.025, 6.16162491217),
    ("FASTOutBin_ID4.outb", (235, 11), 0.1, -13.93497991627),
    ("decay.tda", (6, 2000), 0.5, 0.66717148203),
    ("wt_witurb.bin", (23, 21600), 0.05, 9.31236182884),
    ("data.tdms", (4, 21560), 0.009999815, 3.28405011691),
]


@pytest.mark.parametrize(("name", "shape", "dt", "checksum"), PEERS)
def test_real_files_equal_what_weio_and_qats_give(name, shape, dt, checksum):
    """The checksums are of the peers' arrays. experiments/readers_against_peers.py compares every value."""
    values = channels_of(name)
    assert (values.shape, fj.read(shared(f"formats/{name}"), "*")[0].dt) == (shape, pytest.approx(dt, rel=1e-6))
    weights = np.cos(np.arange(values.size)).reshape(shape)
    scaled = values / np.maximum(abs(values).max(axis=1, keepdims=True), 1e-300)
    assert (weights * scaled).sum() + np.log1p(abs(values)).mean() == pytest.approx(checksum, abs=1e-9)


@pytest.mark.parametrize("name", [name for name, *_ in PEERS[:5]])
def test_every_value_equals_weios(name):
    theirs = pytest.importorskip("weio").read(str(shared(f"formats/{name}"))).toDataFrame()
    np.testing.assert_array_equal(channels_of(name), theirs.to_numpy(float).T[1:])


def test_a_header_cut_inside_a_unit_or_a_step_is_refused(tmp_path):
    hawc2(sel := tmp_path / "run.sel", "ASCII")
    cut(sel, sel.read_bytes().index(b"kNm") + 2)
    refused("run.sel ends in the middle of a line", sel)
    riflex(tmp_path / "witurb.bin", TURBINE[: TURBINE.index("kNm") + 2])
    refused("key_witurb.txt ends in the middle of a line", tmp_path / "witurb.bin", "My")
    bladed(tmp_path / "run.$41", "D")
    header = tmp_path / "run.%41"
    header.write_text(header.read_text().replace("3.0", "3.0000000E+000").partition("E-002")[0])
    refused("ends in the middle of a line", header, 1)
