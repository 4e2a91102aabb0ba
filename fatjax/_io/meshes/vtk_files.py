"""VTK's files, through VTK itself, which is what ParaView uses."""

import contextlib
import importlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from fatjax._data.meshes import Mesh, require_size
from fatjax._errors import InputError
from fatjax._io.formats import library_errors
from fatjax._io.table import require_bytes

_HEAD_BYTES = 2**16
_POLYHEDRON = 42
_COUNT = re.compile(rb'NumberOfPoints="\s*(\d+)|\nPOINTS\s+(\d+)')
_XML_READERS = {b"UnstructuredGrid": "vtkXMLUnstructuredGridReader", b"PolyData": "vtkXMLPolyDataReader"}
_OTHER_FORMAT = "It is not a .vtu, .vtp or legacy .vtk file. Open it in ParaView, and save it as .vtu."


class MeshArray(NamedTuple):
    name: str
    on: str
    values: Float[np.ndarray, "place column"]
    column_names: tuple[str, ...]
    """Empty where the file has none."""


class Surface(NamedTuple):
    """What can be seen of a mesh, as triangles of its points. Each is part of one cell."""

    triangles: Int[np.ndarray, "triangle 3"]
    cells: Int[np.ndarray, " triangle"]


def _vtk(module: str) -> Any:
    try:
        return importlib.import_module(f"vtkmodules.{module}")
    except ImportError:
        cure = "pip install vtk, or pip install '.[mesh]' in a clone of fatjax"
        raise InputError(f"Mesh files need the vtk package: {cure}.") from None


@contextlib.contextmanager
def _complaints_refused() -> Iterator[None]:
    """VTK prints what is wrong with a file, and goes on with a part of it."""
    core = _vtk("vtkCommonCore")
    usual, window = core.vtkOutputWindow.GetInstance(), core.vtkStringOutputWindow()
    verbosity = core.vtkLogger.GetCurrentVerbosityCutoff()
    core.vtkOutputWindow.SetInstance(window)
    core.vtkLogger.SetStderrVerbosity(core.vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        core.vtkOutputWindow.SetInstance(usual)
        core.vtkLogger.SetStderrVerbosity(verbosity)
    if said := window.GetOutput():
        text = said.decode(errors="replace") if isinstance(said, bytes) else said
        cause = re.sub(r"^.*?\(0x\w+\): ", "", [*text.strip().splitlines(), ""][1])[:150]
        raise InputError(f"Cannot read it ({cause}). If it is damaged or cut short, save it again.")


def _reader(path: Path) -> Any:
    if path.is_dir():
        raise InputError(f"It is a folder. Name its mesh files, as in {path / '*.vtu'}.")
    if not path.is_file():
        raise InputError("It is not a regular file." if path.exists() else "There is no such file.")
    require_bytes(path.stat().st_size)
    with library_errors(), path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if count := _COUNT.search(head):
        require_size(int(count[1] or count[2]), 1)
    if head.startswith(b"# vtk DataFile"):
        reader = _vtk("vtkIOLegacy").vtkDataSetReader()
        for kind in ("Scalars", "Vectors", "Normals", "Tensors", "Fields"):  # or it reads only the first of each
            getattr(reader, f"ReadAll{kind}On")()
        return reader
    kind = re.search(rb"""<VTKFile[^>]*\stype=["'](\w+)""", head)
    if kind is None or kind[1] not in _XML_READERS:
        raise InputError(_OTHER_FORMAT)
    return getattr(_vtk("vtkIOXML"), _XML_READERS[kind[1]])()


def _numbers(array: Any) -> np.ndarray:
    return np.array(_vtk("util.numpy_support").vtk_to_numpy(array))


def _mesh_of(grid: Any) -> Mesh:
    cells = grid.GetCells()
    points = _numbers(grid.GetPoints().GetData()).astype(float)
    if not np.isfinite(points).all():
        raise InputError("Some of its points have coordinates that are not numbers. Save it again.")
    if not grid.GetNumberOfCells():
        return Mesh.of_points(points)
    arrays = cells.GetConnectivityArray(), cells.GetOffsetsArray()
    connectivity, offsets = (_numbers(array).astype(np.int64) for array in arrays)
    types = _numbers(grid.GetCellTypes())
    if np.any(np.diff(offsets) < 1) or connectivity.min() < 0 or connectivity.max() >= len(points):
        raise InputError("Some of its cells have no points, or points that it lacks. Save it again.")
    if np.any(types == _POLYHEDRON):
        raise InputError("It has polyhedral cells. Apply ParaView's Tetrahedralize, or save its surface.")
    return Mesh(points, connectivity, offsets, types)


def _arrays_of(data: Any, on: str, places: int) -> Iterator[MeshArray]:
    for index in range(data.GetNumberOfArrays()):
        array = data.GetArray(index)  # None for text
        if array is None or array.IsA("vtkBitArray") or not array.GetName():
            continue
        name = array.GetName()
        name = name.decode("latin-1") if isinstance(name, bytes) else name
        if array.GetNumberOfTuples() != places:
            raise InputError(f"{name} has {array.GetNumberOfTuples():,} values for {places:,} {on}. Save it again.")
        columns = [array.GetComponentName(column) for column in range(array.GetNumberOfComponents())]
        yield MeshArray(name, on, _numbers(array).reshape(places, -1), tuple(map(str, columns)) if all(columns) else ())


def read_vtk(path: Path) -> tuple[Mesh, list[MeshArray]]:
    reader = _reader(path)
    with _complaints_refused():
        reader.SetFileName(str(path))
        reader.Update()
    grid = reader.GetOutput()
    if grid is None or not grid.GetNumberOfPoints():
        raise InputError("It has no points.")
    require_size(max(grid.GetNumberOfPoints(), grid.GetNumberOfCells()), 1)
    if not grid.IsA("vtkUnstructuredGrid"):
        unstructured = _vtk("vtkFiltersCore").vtkAppendFilter()
        unstructured.AddInputData(grid)
        unstructured.Update()
        grid = unstructured.GetOutput()
    on_points = _arrays_of(grid.GetPointData(), "points", grid.GetNumberOfPoints())
    on_cells = _arrays_of(grid.GetCellData(), "cells", grid.GetNumberOfCells()) if grid.GetNumberOfCells() else ()
    return _mesh_of(grid), [*on_points, *on_cells]


def _array(values: np.ndarray, name: str = "") -> Any:
    array = _vtk("util.numpy_support").numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    if name:
        array.SetName(name)
    return array


def _grid(mesh: Mesh) -> Any:
    model, as_ids = _vtk("vtkCommonDataModel"), _vtk("util.numpy_support").numpy_to_vtkIdTypeArray
    grid, cells, points = model.vtkUnstructuredGrid(), model.vtkCellArray(), _vtk("vtkCommonCore").vtkPoints()
    points.SetData(_array(mesh.points))
    cells.SetData(*(as_ids(ids.astype(np.int64), deep=True) for ids in (mesh.offsets, mesh.connectivity)))
    grid.SetPoints(points)
    grid.SetCells(_array(mesh.cell_types.astype(np.uint8)), cells)
    return grid


def as_vtu(mesh: Mesh, on: str, arrays: Mapping[str, np.ndarray], constants: Mapping[str, float]) -> str:
    """The text of a .vtu file. ParaView colours it by the first array."""
    grid = _grid(mesh)
    data = grid.GetPointData() if on == "points" else grid.GetCellData()
    for name, values in arrays.items():
        data.AddArray(_array(values, name))
    data.SetActiveScalars(next(iter(arrays)))
    for name, value in constants.items():
        grid.GetFieldData().AddArray(_array(np.array([value]), name))
    writer = _vtk("vtkIOXML").vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.SetCompressionLevel(1)
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputString()


def surface(mesh: Mesh) -> Surface:
    """A curved cell is drawn through its own points. Cells of one or two points have no surface."""
    grid = _grid(mesh)
    grid.GetPointData().AddArray(_array(np.arange(len(mesh.points)), "point"))
    grid.GetCellData().AddArray(_array(np.arange(len(mesh.cell_types)), "cell"))
    skin, cut = _vtk("vtkFiltersGeometry").vtkDataSetSurfaceFilter(), _vtk("vtkFiltersCore").vtkTriangleFilter()
    skin.SetInputData(grid)
    cut.SetInputConnection(skin.GetOutputPort())
    cut.PassVertsOff()
    cut.PassLinesOff()
    cut.Update()
    seen = cut.GetOutput()
    if not seen.GetNumberOfPolys():
        return Surface(np.zeros((0, 3), int), np.zeros(0, int))
    corners = _numbers(seen.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    points, cells = seen.GetPointData().GetArray("point"), seen.GetCellData().GetArray("cell")
    return Surface(_numbers(points)[corners], _numbers(cells))
