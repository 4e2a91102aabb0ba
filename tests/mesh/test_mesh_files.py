"""Mesh files as programs write them, files of spectra, and the command."""

import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import shared

import fatjax as fj
from fatjax._io.meshes.vtk_files import as_vtu
from fatjax._report.mesh_raster import rasterised
from fatjax.mesh import StressField, assess_mesh, read_loads, read_mesh, write_mesh

vtk_xml = pytest.importorskip("vtkmodules.vtkIOXML")
from vtkmodules.util.numpy_support import vtk_to_numpy  # noqa: E402

POINTS = np.argwhere(np.ones((2, 2, 6))).astype(float)
CELLS = np.array([[0, 12, 18, 6, 1, 13, 19, 7]]) + np.arange(5)[:, None]
STRESS = np.random.default_rng(0).uniform(-9, 9, (24, 6)).round(3)
PLANE = STRESS * [1, 1, 0, 1, 0, 0]
AS_VTK, NINE = STRESS[:, [0, 1, 2, 3, 5, 4]], STRESS[:, [0, 3, 4, 3, 1, 5, 4, 5, 2]]
CURVE = ["component=custom", "component.slope=3", "component.intercept=1e12"]
STEEL = fj.component("custom", slope=3.0, intercept=1e12)
SINE = np.cos(2 * np.pi * np.arange(801) / 40)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def xml_array(name, values, kind="Float64", columns=""):
    names = "".join(f' ComponentName{at}="{column}"' for at, column in enumerate(columns.split()))
    heading = f'type="{kind}" Name="{name}" NumberOfComponents="{np.size(values[0])}"{names} format="ascii"'
    return f"<DataArray {heading}>{' '.join(map(str, np.ravel(values)))}</DataArray>"


def vtu(arrays, path="part.vtu", points=POINTS, on="PointData", columns=""):
    """Five hexahedra in a row, written without VTK."""
    cells = xml_array("connectivity", CELLS.ravel(), "Int64") + xml_array("offsets", 8 * np.arange(1, 6), "Int64")
    data = "".join(xml_array(name, values, columns=columns) for name, values in arrays.items())
    Path(path).write_text(
        '<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>'
        f'<Piece NumberOfPoints="24" NumberOfCells="5"><{on}>{data}</{on}><Points>{xml_array("p", points)}</Points>'
        f"<Cells>{cells}{xml_array('types', [12] * 5, 'UInt8')}</Cells></Piece></UnstructuredGrid></VTKFile>"
    )
    return path


def read(files, fields=None, **options):
    return read_mesh(files, fields, **({"per": "1 kN", "stress_unit": "MPa"} | options))


def apart(form, names, values=STRESS):
    return {form.format(name): column for name, column in zip(names.split(), values.T, strict=True)}


@pytest.mark.parametrize(
    ("arrays", "columns", "order", "expected"),
    [
        ({"stress_Fx": AS_VTK}, "", "vtk", STRESS),
        ({"Fx": STRESS}, "", "abaqus", STRESS),
        ({"S Fx": STRESS[:, [0, 1, 2, 5, 4, 3]]}, "", "voigt", STRESS),
        ({"Fx": STRESS[:, ::-1]}, "", ["yz", "zx", "S12", "zz", "yy", "xx"], STRESS),
        ({"Fx": AS_VTK}, "XX YY ZZ XY YZ ZX", None, STRESS),
        ({"Fx": AS_VTK}, "X Y Z XY YZ XZ", None, STRESS),
        ({"Fx": STRESS}, "S11 S22 S33 S12 S13 S23", None, STRESS),
        ({"Fx": NINE, "U": STRESS[:, :3], "strain_Fx": NINE, "von Mises stress": STRESS[:, 0]}, "", None, STRESS),
        (apart("Fx_S{}", "11 22 33 12 13 23") | apart("Fx_LE{}", "11 22 33 12 13 23"), "", None, STRESS),
        (apart("S{} Fx", "X Y Z XY YZ XZ", AS_VTK), "", None, STRESS),
        (apart("sigma_{}_Fx", "xx yy xy", STRESS[:, [0, 1, 3]]), "", None, PLANE),
        ({"Fx": STRESS}, "SIXX SIYY SIZZ SIXY SIXZ SIYZ", None, STRESS),
        (
            apart("Fx Normal Stress {}", "X Y Z", STRESS[:, :3])
            | apart("Fx Shear Stress {}", "XY XZ YZ", STRESS[:, 3:]),
            "",
            None,
            STRESS,
        ),
        (
            apart("Fx {} Normal Stress", "X Y Z", STRESS[:, :3])
            | apart("Fx {} Shear Stress", "XY ZX YZ", STRESS[:, 3:]),
            "",
            None,
            STRESS,
        ),
        ({"S Fx": NINE, "ME": NINE}, "", None, STRESS),
        ({"Fx": PLANE}, "", None, PLANE),
        ({"stress_Fx": STRESS[:, [0, 1, 3]]}, "", "plane", PLANE),
        ({"stress_Fx [MPa]": STRESS[:, 0]}, "", None, STRESS * [1, 0, 0, 0, 0, 0]),
    ],
)
def test_every_layout_gives_the_same_stress(arrays, columns, order, expected):
    field = read(vtu(arrays, columns=columns), order=order)
    assert field.loads == ("Fx",) and all(note.severity == "note" for note in field.notes)
    np.testing.assert_allclose(field.stress[..., 0], expected)


@pytest.mark.parametrize(
    ("arrays", "columns", "options", "message"),
    [
        ({"Fx": STRESS}, "", {}, "order the shears differently"),
        ({"Fx": STRESS}, "S11 S22 S33 S12 S13 S23", {"order": "vtk"}, "order= differs"),
        ({"Fx": STRESS}, "U1 U2 U3 UR1 UR2 UR3", {}, "not those of a stress"),
        ({"Fx": STRESS[:, :3]}, "", {"fields": "Fx"}, "as a displacement has"),
        ({"Fx": STRESS[:, :3]}, "X Y Z", {"fields": "Fx", "order": "plane"}, "not those of a stress"),
        ({"Displacement": STRESS[:, :3]}, "", {"fields": "Disp*", "order": "plane"}, "strain or a displacement"),
        ({"Fx": np.hstack([STRESS, STRESS[:, :3]])}, "", {}, "not a symmetric tensor"),
        ({"S_Mises": STRESS[:, 0]}, "", {}, "von Mises stress will not do"),
        (apart("SEQV_{}", "a b", STRESS[:, :2]), "", {"fields": "SEQV*", "order": "scalar"}, "not linear"),
        ({"S1": STRESS[:, 0]}, "", {}, "von Mises stress will not do"),
        ({"Maximum Shear Stress": STRESS[:, 0]}, "", {"fields": "Max*"}, "not linear"),
        ({"sigma_v": STRESS[:, 0]}, "", {"fields": "sigma_v"}, "not linear"),
        ({"Fx": NINE}, "", {"stress_unit": None}, "Give stress_unit="),
        ({"Fx [Pa]": NINE}, "", {}, "is in Pa, not in MPa"),
        ({"Fx": NINE}, "", {"per": None}, "load that caused each field"),
        ({"Fx": NINE}, "", {"fields": {"Fx": "Fy"}}, "no array is called Fy"),
        ({"Fx": NINE, "stress_Fx": NINE}, "", {}, "both of the load Fx"),
        ({"Fx": NINE, "Fy": STRESS[:, 0]}, "", {"fields": ["Fx", "Fy"]}, "one is a scalar and one a tensor"),
    ],
)
def test_a_field_that_could_give_a_wrong_life_is_refused(arrays, columns, options, message):
    with pytest.raises(fj.InputError, match=f"part.vtu.*{message}"):
        read(vtu(arrays, columns=columns), **options)


@pytest.mark.parametrize(
    ("arrays", "confirmed"),
    [(apart("stress_{}", "a b", abs(STRESS[:, :2])), "scalar"), (apart("S{}", "ZZ XZ", STRESS[:, :2]), ["zz", "xz"])],
)
def test_unsigned_scalars_and_absent_components_are_serious_until_confirmed(arrays, confirmed):
    assert [note.severity for note in read(vtu(arrays)).notes] == ["serious"]
    assert "serious" not in [note.severity for note in read("part.vtu", order=confirmed).notes]


def test_modes_are_paired_by_their_numbers_and_are_no_components():
    vtu({f"stress_{mode}": mode * STRESS[:, 0] for mode in range(1, 14)} | {"stress_dead": STRESS[:, 1]})
    field = read("part.vtu", {"q*": "stress_*"}, per=1, static="stress_dead")
    assert field.loads == tuple(f"q{mode}" for mode in range(1, 14))
    np.testing.assert_allclose(field.stress[:, 0], np.outer(STRESS[:, 0], np.arange(1, 14)))
    np.testing.assert_allclose(field.static[:, 0], STRESS[:, 1])


def test_each_load_case_may_have_a_file_but_on_one_mesh():
    files = [vtu({"S": NINE}, "Fx.vtu"), vtu({"S": 2 * NINE}, "Fy.vtu")]
    assert read("F?.vtu").loads == ("Fx", "Fy")
    swapped = read(files, {"b": "Fy", "a": "Fx/S"})
    np.testing.assert_allclose(swapped.stress, STRESS[..., None] * [2, 1])
    with pytest.raises(fj.InputError, match=r"moved.vtu: Its mesh is not that of Fx.vtu: its points are up to 0.01"):
        read([*files, vtu({"S": NINE}, "moved.vtu", POINTS + 0.01)])


def test_every_scalar_of_a_legacy_file_is_read():
    lines = ["# vtk DataFile Version 3.0", "plate", "ASCII", "DATASET POLYDATA", "POINTS 3 float", "0 0 0 1 0 0 0 1 0"]
    lines += ["POLYGONS 1 4", "3 0 1 2", "CELL_DATA 1"]
    lines += [f"SCALARS {name} float\nLOOKUP_TABLE default\n{at}" for at, name in enumerate(["SXX", "SYY", "SXY"], 1)]
    Path("plate.vtk").write_text("\n".join(lines) + "\n")
    field = read("plate.vtk")
    assert field.on == "cells" and field.stress[0, :, 0].tolist() == [1, 2, 0, 3, 0, 0]


def test_a_damaged_file_and_an_absent_library_are_named(monkeypatch, capfd):
    whole = Path(vtu({"Fx": NINE})).read_text()
    for text in (whole[:900], whole.replace(">0 12 18", ">0 99 18"), whole.replace('Points="24"', 'Points="25"'), "x"):
        Path("bad.vtu").write_text(text)
        with pytest.raises(fj.InputError, match=r"bad.vtu: .*ave it"):
            read("bad.vtu")
    assert not capfd.readouterr().err
    monkeypatch.setitem(sys.modules, "vtkmodules.vtkIOXML", None)
    with pytest.raises(fj.InputError, match="pip install vtk"):
        read("part.vtu")


def test_a_mesh_from_ansys_gives_its_stress_and_not_its_displacement():
    path = shared("multiaxial/L_shape.vtk")
    field = read(path, stress_unit="Pa")
    assert field.stress.shape == (4181, 6, 1) and field.sources[0].startswith("Nodal stresses 0")
    Path("short.vtk").write_bytes(path.read_bytes()[:-50_000])
    with pytest.raises(fj.InputError, match="cut short"):
        read("short.vtk")


TWO = StressField([[[1.0, 1.0]]], ["A", "B"], unit="MPa", per="1 kN")


def table(headings, *columns):
    rows = np.column_stack([[0.1, 0.2, 0.3], *(np.multiply(height, [0, 1, 0]) for height in columns)])
    np.savetxt("psd.csv", rows, delimiter=";", header=headings, comments="")
    return "psd.csv"


@pytest.mark.parametrize(
    ("headings", "columns", "per_hz"),
    [
        ("f [Hz];A [kN^2/Hz];B [kN^2/Hz];Re A*B [kN^2/Hz];Im A*B [kN^2/Hz]", (4, 9, 3, 2), 1),
        ("f [Hz];B [kN^2/Hz];A [kN^2/Hz];Re(B,A);Im(B,A)", (9, 4, 3, -2), 1),
        ("omega [rad/s];A [kN^2 s/rad];B [kN^2 s/rad];A,B re;A,B im", (4, 9, 3, 2), 2 * np.pi),
    ],
)
def test_a_table_of_cross_spectra(headings, columns, per_hz):
    loads = read_loads(table(headings, *columns), TWO)
    assert list(loads.channels) == ["A", "B"] and list(loads.units) == ["kN", "kN"]
    np.testing.assert_allclose(loads.cross.frequency * per_hz, [0.1, 0.2, 0.3])
    np.testing.assert_allclose(loads.cross.density[..., 1] / per_hz, [[4, 3 + 2j], [3 - 2j, 9]])


def test_auto_spectra_need_their_correlation_and_matrices_need_none():
    path = table("f [Hz];A [kN^2/Hz];B [N^2/Hz]", 4e3, 9e9)
    with pytest.raises(fj.InputError, match=r"no cross-spectrum of A\*B.*correlation=0"):
        read_loads(path, TWO)
    for correlation, variance in ((0, 1300), (1, 2500), (-1, 100)):
        outcome = assess_mesh(TWO, read_loads(path, TWO, correlation=correlation), STEEL, method="NB").outcome
        assert outcome.hot_spots[0].stress_std_mpa == pytest.approx(np.sqrt(variance))
    density = np.array([[9, 3 - 2j], [3 + 2j, 4]])[..., None] * [0, 1, 0]
    np.savez("psd.npz", frequency_hz=[0.1, 0.2, 0.3], density=density, loads=["B", "A"], units=["kN", "N"])
    loads = read_loads("psd.npz", TWO)
    assert list(loads.units) == ["N", "kN"] and loads.cross.density[0, 1, 1] == 3 + 2j
    for headings, message in (("Re A*B", "coherence"), ("Re A*B [N^2/Hz]", "product of the two")):
        with pytest.raises(fj.InputError, match=message):
            read_loads(table(f"f [Hz];A [kN^2/Hz];B [kN^2/Hz];{headings}", 4, 9, 7), TWO)


def test_log_lines_give_the_variance_of_the_specification():
    Path("psd.csv").write_text("f [Hz],A [kN^2/Hz],B [kN^2/Hz]\n1,100,400\n10,1,4\n")
    cross = read_loads("psd.csv", TWO, correlation=0.5, interpolation="log").cross
    np.testing.assert_allclose(cross.covariance, [[90, 90], [90, 360]], rtol=1e-5)


def opened(path):
    reader = vtk_xml.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def test_the_command_writes_a_mesh_that_vtk_opens_and_names_a_lone_peak(cli):
    sizes = np.full(24, 10.0)
    sizes[[0, 5, 23]] = 40.0, 0.0, np.nan
    block = read(vtu({"A": NINE})).mesh
    Path("part.vtu").write_text(as_vtu(block, "points", {"stress &lt;b 1": -sizes}, {}))  # VTK reads no NaN as text
    Path("runs").mkdir()
    for name, height in (("a", 1e3), ("b", 2e3)):
        columns = np.column_stack([0.25 * np.arange(SINE.size), height * SINE, SINE])
        np.savetxt(f"runs/{name}.csv", columns, delimiter=",", header="Time [s],Pull [N],Other [kN]", comments="")
    keys = ["loads=runs", "stress_unit=MPa", "weights=[3,1]", "missing=skip", "design_life_years=2"]
    run = cli("mesh", "part.vtu", "fields={Pull:stress*}", "per={Pull:2 kN}", *keys, *CURVE)
    expected = 0.1 * 365.25 * 86400 * (0.75 + 0.25 * 8) * sizes**3 / 1e12
    assert run.status == 0 and run.summary["governing"] == "point 0" and run.summary["design"]["passes"] is False
    assert run.summary["hot_spots"][0]["annual_damage"] == pytest.approx(expected[0])
    assert [own["code"] for own in run.summary["findings"] if own["severity"] == "serious"] == ["stress_peak"]
    np.testing.assert_allclose(xarray.load_dataset("out/results.nc")["annual_damage"], expected)

    grid = opened("out/life.vtu")
    damage, life, used = (
        vtk_to_numpy(grid.GetPointData().GetArray(name)) for name in ("annual_damage", "life_years", "assessed")
    )
    np.testing.assert_allclose(damage, np.nan_to_num(expected))
    assert life[[0, 5, 23]] == pytest.approx([1 / expected[0], 1e9, 1e9]) and used.tolist() == [1] * 23 + [0]
    assert grid.GetNumberOfCells() == 5 and grid.GetFieldData().GetArray("format_version").GetValue(0) == 1
    page = Path("out/report.html").read_text()
    assert page.count("<img") == 3 and "stress &lt;b 1" in page and len(page) < 500_000


def test_the_command_asks_for_what_it_cannot_know(cli):
    vtu({"A": NINE})
    keys = ["loads=" + table("f [Hz];A [kN^2/Hz];B [kN^2/Hz]", 4, 9), "per=1 kN", "stress_unit=MPa"]
    assert "Give component=c203" in cli("mesh", "part.vtu", *keys).stderr
    assert "Give loads=" in cli("mesh", "part.vtu", *CURVE).stderr
    run = cli("mesh", "part.vtu", *keys, *CURVE, "criterion=lemaitre", "constants={poisson_ratio:0.3}", "strict=true")
    assert run.status == 3 and "have no stress field, and were left out: B" in run.stdout


def test_cells_are_assessed_and_written_as_cells():
    field = read(vtu({"A": NINE[:5] * np.array([[1], [9], [1], [1], [4]])}, on="CellData"))
    result = assess_mesh(field, read_loads(table("f [Hz];A [kN^2/Hz]", 4), field), STEEL, method="NB")
    assert [(spot.name, spot.coordinates) for spot in result.outcome.hot_spots] == [
        ("cell 1", (0.5, 0.5, 1.5)),
        ("cell 4", (0.5, 0.5, 4.5)),
    ]
    write_mesh("life.vtu", field, result)
    written = vtk_to_numpy(opened("life.vtu").GetCellData().GetArray("annual_damage"))
    np.testing.assert_array_equal(written, result["annual_damage"])


def test_the_picture_shows_the_nearer_triangle():
    triangle = np.array([[0.0, 0, 0], [8, 0, 0], [0, 8, 0]])
    corners = np.stack([triangle / 2 + [0, 0, 1], triangle])
    raster = rasterised(corners, np.array([[9.0, 9, 9], [0, 8, 0]]), np.arange(2), 8)
    assert raster.values[0].tolist() == [9, 9, 9, 9, 4.5, 5.5, 6.5, 7.5] and raster.cells[7, 7] == -1
