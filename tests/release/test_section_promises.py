"""The keys, the names and the stored files of sections and meshes keep working."""

from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import fatjax as fj
from fatjax import mesh
from fatjax._cli import config

SAMPLES = Path(__file__).parent / "format_1"
AROUND = ("moments", "axial", "axial_unit", "points", "diameter_mm", "wall_mm")
JOINT = ("axial", "axial_unit", "in_plane", "out_of_plane", "angle", "chord_length_mm")
JOINT += tuple(f"{side}_{size}_mm" for side in ("chord", "brace") for size in ("diameter", "wall"))
FACTORS = ("axial_crown", "axial_saddle", "in_plane", "out_of_plane")


@pytest.mark.parametrize("command", ["assess", "site", "site_files", "reliability", "reliability_files"])
def test_the_keys_of_sections(command):
    settings = config.compose(command, [], None)
    assert set(AROUND) <= settings["around"].keys() and set(JOINT) <= settings["joint"].keys()
    assert all(set(FACTORS) <= settings["joint"][f"{side}_factors"].keys() for side in ("chord", "brace"))


def test_the_keys_of_the_models_sections():
    pile = config.compose("site", ["model=monopile", "around.points=8"], None)["model"]
    tower = config.compose("floating", ["model.tower_points=8", "hot_spots=tower.yaml"], None)["model"]
    assert pile["points"] == tower["tower_points"] == 8 and {"tower_diameter_mm", "tower_wall_mm"} <= tower.keys()


def test_the_stored_sections_give_their_hot_spots(cli):
    wave = np.cos(np.arange(81) * np.pi / 4)
    columns = np.c_[np.arange(81), wave, 2 * wave, 3 * wave]
    np.savetxt("run.csv", columns, delimiter=",", header="Time [s],N [MPa],My [MPa],Mx [MPa]", comments="")
    summary = cli("assess", "run.csv", f"hot_spots={SAMPLES / 'sections.yaml'}", "component=none").summary
    means = {record["channel"]: record["mean"] * 81 for record in summary["records"]}
    assert [means[f"pile at {angle} deg"] for angle in (0, 90, 180, 270)] == pytest.approx([3, 4, -1, -2])
    assert means["weld, chord side at 45 deg"] == pytest.approx(3.5)
    assert {"name", "points", "unit", "equivalent_load"} <= summary["sections"][0].keys()


def point_data(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput().GetPointData()
    return {data.GetArrayName(at): vtk_to_numpy(data.GetArray(at)).copy() for at in range(data.GetNumberOfArrays())}


def test_the_stored_cross_spectra_give_the_stored_lives(tmp_path):
    points = np.array([[0.0, 0, 0], [1, 0, 0]])
    field = mesh.StressField(np.array([[[1.0, 0]], [[2, 1]]]), ["A", "B"], unit="MPa", per="1 kN", mesh=points)
    loads = mesh.read_loads(SAMPLES / "cross_spectra.npz", field)
    result = mesh.assess_mesh(field, loads, fj.Component(fj.SNCurve(3.0, 1e12)), method="NB")
    assert result["annual_damage"][1] / result["annual_damage"][0] == pytest.approx((37 / 4) ** 1.5)
    mesh.write_mesh(tmp_path / "life.vtu", field, result)
    stored, now = point_data(SAMPLES / "life.vtu"), point_data(tmp_path / "life.vtu")
    assert len(stored) >= 6
    for name, values in stored.items():
        assert now[name] == pytest.approx(values, rel=1e-6), name
