"""RAO tables as people have them: complex, with phases, under several rows of headings, or in blocks."""

import numpy as np
import pytest
import xarray

import fatjax as fj
from fatjax._io.raos.table import read_raos
from fatjax._io.records import Reading


def loads_of(path, **options):
    """The amplitude of each load by heading, which is the same at each frequency; and the findings above notes."""
    table = read_raos(str(path), Reading(**options))
    loads = {}
    for name, load in table.loads.items():
        assert (np.ptp(load.amplitude, axis=1).max(), load.unit) == (0, "kN")
        loads[name] = dict(zip(load.headings.tolist(), load.amplitude[:, 0].round(9).tolist(), strict=True))
    return loads, [(finding.code, finding.severity) for finding in table.findings if finding.severity != "note"]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "rao.csv").write_text(text, encoding="utf-8")
        return loads_of(tmp_path / "rao.csv", **options)

    return read


def rows(cells, mark=",", axis=(4, 8, 20)):
    return "".join(f"{period}{mark}{cells}\n" for period in axis)


FIVE = {"T": {0: 5}}
TWO_LINES = {"Line 1": {0: 5}, "Line 2": {0: 13}}
HEADINGS = {0: 5, 90: 13, 180: 17}


@pytest.mark.parametrize(
    "header",
    [
        "# RAO\n#\n#  time period     Line 1     Phase delay\n# (s)   (kN/m)   (radians)\n",
        "% Wave period [s] Line 1 [kN/m] Phase lag [deg]\n",
    ],
)
def test_headings_with_blanks_in_comments(read, header):
    assert read(header + rows("5.0 1.0", " ")) == ({"Line 1": {0: 5}}, [])


@pytest.mark.parametrize("mark", [";", " "])
@pytest.mark.parametrize("cell", ["3+4j", "(-3.0-4.0j)", "3.0e0+40E-1i", "-3 + 4i", "3,0-4,0i", "5i", "3+-4j"])
def test_complex_cells(read, cell, mark):
    assert read(f"Period[s]{mark}T[kN/m]\n" + rows(cell, mark) + f"30{mark}-5\n") == (FIVE, [])


@pytest.mark.parametrize(
    "parts",
    [
        *("T Re,T Im", "Im(T),Re(T)", "real_T,imag_T", "TReal,TImag", "T cos,T sin", "Tre,Tim", "T_r,T_i"),
        *("T in-phase,T quadrature", "T in phase,T out of phase", "T (real part),T (imaginary part)"),
    ],
)
def test_real_and_imaginary_parts_are_one_load(read, parts):
    text = f"Period,{parts}\ns,kN/m,kN/m\n" + rows("3,4")
    for channel in (None, "T", parts.split(",")[1], 2):
        assert read(text, channel=channel) == (FIVE, [])


@pytest.mark.parametrize(
    "phase", ["Pha", "arg(T)", "T angle", "phi", "[deg]", "(rad)", "Lag", "T phase [kN/m]", "X [deg]"]
)
def test_a_phase_is_no_load(read, phase):
    assert read(f"Period [s],T,{phase}\n" + rows("5,3"), unit="kN") == (FIVE, [])


LAYOUTS = {
    "names over parts": (
        ",Line 1,,Line 2,\nPeriod [s],Re [kN/m],Im [kN/m],Re [kN/m],Im [kN/m]",
        "3,-4,5,12",
        TWO_LINES,
    ),
    "merged both ways": (
        "Run 7\nPeriod,Line 1,,Line 2,\n,Amp,Phase,Amp,Phase\ns,kN/m,deg,kN/m,deg",
        "5,0,13,9",
        TWO_LINES,
    ),
    "unit above": (",Line 1 [kN/m],,Line 2 [kN/m],\nPeriod [s],Mod,Pha,Mod,Pha", "5,0,13,90", TWO_LINES),
    "phases with a unit alone": ("Depth,76\nPeriod,Line 1,,Line 2,\ns,kN/m,deg,kN/m,deg", "5,0,13,90", TWO_LINES),
    "pandas": ("line,Line 1,Line 1,Line 2,Line 2\npart,abs,arg,abs,arg\nPeriod [s],,,,", "5,0,13,1", TWO_LINES),
    "all four parts": ("Period [s],Mod,Pha,Re,Im", "5,53,3,4", {"Mod": {0: 5}}),
    "headings over parts": (
        "Heading [deg],0,,90,,180,\nPeriod [s]" + ",Amp,Phase" * 3,
        "5,0,13,9,17,0",
        {"RAO": HEADINGS},
    ),
    "numbers under a word": ("Period [s],Heading [deg],,\n,0,90,180", "5,13,17", {"RAO": HEADINGS}),
    "parts at headings": (
        "Period [s]" + "".join(f",T {part} heading {angle}" for part in ("Re", "Im") for angle in (0, 90, 180, -90)),
        "3,5,8,0,4,12,15,1",
        {"T": HEADINGS | {-90: 1}},
    ),
    "three rows": (
        ",A,,,,,,B,,,,,\nHeading" + ",0,,90,,180," * 2 + "\nPeriod [s]" + ",Re,Im" * 6,
        "3,4,5,12,8,15,1,0,0,2,-3,0",
        {"A": HEADINGS, "B": {0: 1, 90: 2, 180: 3}},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    header, cells, loads = LAYOUTS[name]
    assert read(f"{header}\n{rows(cells)}", unit="kN") == (loads, [])


def test_two_rows_of_headings_among_blanks(read):
    header = "        Line 1       Line 2\nPeriod  Amp  Phase  Amp  Phase\n(s) (kN/m) (deg) (kN/m) (deg)\n"
    assert read(header + rows("5 0 13 9", " ")) == (TWO_LINES, [])


def test_two_rows_of_headings_among_tabs(read):
    header = "\tLine 1\t\tLine 2\t\nPeriod [s]\tRe [kN/m]\tIm [kN/m]\tAmp [kN/m]\tPhase [deg]\n"
    assert read(header + rows("3\t4\t13\t9", "\t")) == (TWO_LINES, [])


def test_a_column_keeps_its_lowest_name(read):
    assert read(",Line 1,\nPeriod [s],Amp [kN/m],Phase\n" + rows("5,0"), channel="Amp") == ({"Line 1": {0: 5}}, [])


@pytest.mark.parametrize("title", ["Heading {}", "# Wave direction = {} deg", "Heading [deg],{},"])
@pytest.mark.parametrize("repeated", [True, False])
def test_a_block_for_each_heading(read, title, repeated):
    header = "Period [s],T [kN/m],Phase [deg]\n"
    blocks = [f"{title.format(angle)}\n{header * repeated}{rows(f'{size},7')}\n" for angle, size in HEADINGS.items()]
    assert read(header * (not repeated) + "".join(blocks)) == ({"T": HEADINGS}, [])


def test_a_heading_in_a_merged_cell(read):
    text = "".join(f"{angle},4,{size}\n,8,{size}\n,20,{size}\n" for angle, size in HEADINGS.items())
    assert read("Beta [deg],Period [s],T [kN/m]\n" + text) == ({"T": HEADINGS}, [])


@pytest.mark.parametrize("second", ["Direction", "Vessel heading [deg]", "Direction 2 [deg]"])
def test_two_columns_of_directions_are_serious(read, second):
    text = "".join(rows(f"{angle},{180 - angle},{size}") for angle, size in HEADINGS.items())
    assert read(f"Period [s],Heading,{second},T [kN/m]\n" + text) == ({"T": HEADINGS}, [("rao_columns", "serious")])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("f [Hz],T\n" + rows("5", axis=(0.2, 1, 2)), "unit_assumed"),
        ("f [Hz],T\n" + rows("5"), "unit_assumed"),
        ("Period [s],T\n" + rows("5", axis=(0.03, 0.1, 0.4)), "unit_assumed"),
        ("omega [Hz],T\n" + rows("5", axis=(0.03, 0.1, 0.4)), "unit_assumed"),
        ("Amplitudes per unit wave height\nPeriod [s],T\n" + rows("5"), "unit_assumed"),
        ("Period [s],T per wave slope\n" + rows("5"), "unit_assumed"),
        ("Period [s],T [10^3 kN/m]\n" + rows("5"), "unit_assumed"),
        ("Period [s],T dB\n" + rows("5"), "unit_assumed"),
        ("Period [s],f [Hz],T\n4,1.571,5\n20,0.314,5\n", "rao_columns"),
        ("Period [s],T,Tension 2 [m/m]\n" + rows("5,7"), "columns_skipped"),
        ("Period [s],T,U\n" + rows("5,7∠30"), "columns_skipped"),
        ("Period [s],T,Phase 2\n" + rows("5,7000"), "columns_skipped"),
        ("Period [s],T,\n" + rows("5,7000"), "columns_skipped"),
    ],
)
def test_names_units_and_values_that_disagree_are_serious(read, text, code):
    loads, findings = read(text, unit="kN")
    assert (list(loads.values()), findings) == ([{0: 5}], [(code, "serious")])


REFUSED = {
    "T Re looks like one part": "Period [s],T Re\n" + rows("-3"),
    "in kN/m, and Im in N/m": "Period [s],Re [kN/m],Im [N/m]\n" + rows("3,4"),
    "Im is '' at line 5": "Period [s],Re,Im\n" + rows("3,4") + "30,3,\n40,3,4\n",
    "T is in dB": "Period [s],T [dB]\n" + rows("3"),
    "T is in kN/deg": "Period [s],T [kN/deg]\n" + rows("3"),
    "over the first of its columns": ",,Line 1,,Line 2\nPeriod [s],Amp,Phase,Amp,Phase\n" + rows("5,0,13,9"),
    "rows above it have none": "Period [s],T\n" + rows("3") + "Heading 90\n" + rows("4"),
    "Line 7": "Heading 0\nPeriod [s],T [kN/m]\n" + rows("3") + "Heading 90\nPeriod [s],T [N/m]\n" + rows("4"),
    "Which of Heading, Direction": "Period [s],Heading,Direction,T\n" + rows("0,0,3") + rows("0,90,3"),
    "Line 6 seems to start a block": "".join(f"A heading {at}\nPeriod,T\n" + rows("3") for at in (0, 90)),
    "T is in x1000": "Period [s],T (x1000)\n" + rows("3"),
    "AQWA listing": "R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY\n" + rows("3"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_has_no_right_answer_is_refused(read, message):
    with pytest.raises(fj.InputError, match=message):
        read(REFUSED[message], unit="kN")


def test_a_complex_matrix_as_numpy_saves_it(tmp_path):
    np.savetxt(tmp_path / "rao.txt", np.array([[0.05, 3 + 4j], [0.1, 3 - 4j], [0.3, -5]]), header="f[Hz] T[kN/m]")
    assert loads_of(tmp_path / "rao.txt") == (FIVE, [])


def test_complex_arrays(tmp_path):
    columns = {"Period [s]": np.array([4.0, 20]), "T [kN/m]": np.array([3 + 4j, -5])}
    np.savez(tmp_path / "rao.npz", allow_pickle=False, **columns)
    np.save(
        tmp_path / "rao.npy",
        np.rec.fromarrays(list(columns.values()), dtype=[(k, v.dtype) for k, v in columns.items()]),
    )
    assert loads_of(tmp_path / "rao.npz") == loads_of(tmp_path / "rao.npy") == (FIVE, [])


def test_netcdf_with_dimensions_of_parts_and_headings(tmp_path):
    parts = np.array([[3.0, 5, 8], [4, -12, 15]])[..., None].repeat(2, axis=-1)
    coordinates = {
        "complex": ["re", "im"],
        "wave_direction": ("wave_direction", np.radians([0, 90, 180]), {"units": "rad"}),
        "omega": ("omega", [0.3, 2.0], {"units": "rad/s"}),
    }
    dataset = xarray.Dataset({"T": (list(coordinates), parts, {"units": "kN/m"})}, coordinates)
    dataset.to_netcdf(tmp_path / "rao.nc", engine="scipy")
    assert loads_of(tmp_path / "rao.nc") == ({"T": HEADINGS}, [])
