"""One mesh file, or one for each load case, as a stress field."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fatjax._data.meshes import COMPONENTS, Mesh, StressField, mpa_per, require_size
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, grouped, located, revised, some_of
from fatjax._io import folders
from fatjax._io.meshes import choice
from fatjax._io.meshes.fields import Field, fields_of, stated_unit
from fatjax._io.meshes.tensors import Order, named_order, tensor_of
from fatjax._io.meshes.vtk_files import read_vtk
from fatjax._io.table import require_bytes

_SAME_PLACE = 1e-5  # of the mesh's size, which text files with six digits keep


def _require_same(mesh: Mesh, first: Mesh, first_path: str) -> None:
    if mesh.points.shape != first.points.shape:
        difference = f"it has {len(mesh.points):,} points, not {len(first.points):,}"
    elif (moved := abs(mesh.points - first.points).max()) > _SAME_PLACE * first.size:
        difference = f"its points are up to {moved:.3g} from theirs"
    elif not (np.array_equal(mesh.connectivity, first.connectivity) and np.array_equal(mesh.offsets, first.offsets)):
        difference = "its cells differ"
    else:
        return
    cure = "Export every load case on one mesh, undeformed and numbered alike."
    raise InputError(f"Its mesh is not that of {first_path}: {difference}. {cure}")


def _read_all(paths: Sequence[str]) -> tuple[Mesh, list[Field]]:
    stems = [Path(path).stem for path in paths]
    if len(set(stems)) < len(stems):
        stems = [Path(path).absolute().parent.name for path in paths]
    if not paths or len(set(stems)) < len(stems):
        raise InputError("Give one mesh file, or several whose names or whose folders all differ.")
    first, fields = None, []
    for path, stem in zip(paths, stems, strict=True):
        with naming(path):
            mesh, arrays = read_vtk(Path(path))
            first = first or mesh
            _require_same(mesh, first, paths[0])
            fields += [field._replace(file=stem if len(paths) > 1 else "") for field in fields_of(arrays)]
            require_bytes(sum(array.values.nbytes for field in fields for array in field.arrays))
    assert first is not None
    return first, fields


def _unit(fields: Sequence[Field], given: str | None) -> str:
    stated = [(array.name, stated_unit(array.name)) for field in fields for array in field.arrays]
    unit = given or stated[0][1]
    if unit is None or (given is None and any(own is None for _, own in stated)):
        raise InputError("A mesh file does not say what its stresses are in. Give stress_unit=MPa, Pa or another.")
    for name, own in stated:
        if own is not None and mpa_per(own) != mpa_per(unit):
            raise InputError(f"{name} is in {own}, not in {unit}. All the fields and stress_unit= must agree.")
    return unit


def _require_alike(fields: Sequence[Field]) -> None:
    first = fields[0]
    for field in fields:
        if field.on != first.on:
            raise InputError(f"{first.label} is on the {first.on}, and {field.label} on the {field.on}. Export alike.")
        if field.is_scalar != first.is_scalar:
            raise InputError(f"Of {first.label} and {field.label}, one is a scalar and one a tensor. Export alike.")


def _region(fields: Sequence[Field], wanted: str | None, on: str) -> np.ndarray | None:
    if wanted is None:
        return None
    scalars = [field for field in fields if field.on == on and field.is_scalar]
    first_file = [field for field in scalars if field.name == wanted][:1]
    return np.nan_to_num(choice.one_field(first_file or scalars, wanted, "region").arrays[0].values[:, 0]) != 0


def _choice_findings(fields: Sequence[Field], used: Sequence[Field], paths: Sequence[str]) -> list[Finding]:
    findings, labels = [], {field.label for field in used}
    unused = list(dict.fromkeys(field.label for field in choice.usual_fields(fields) if field.label not in labels))
    if unused:
        what = f"These look like stress fields, but have no load and were left out: {some_of(unused, 8)}."
        findings.append(Finding(Code.STRESS_FIELD, "caution", what, "Add them to fields= if they matter."))
    elif len(paths) > 1 and (idle := len(paths) - len({field.file for field in used})):
        what = f"No stress field was taken from {idle} of the {len(paths)} mesh files."
        findings.append(Finding(Code.STRESS_FIELD, "serious", what, "Name their arrays in fields=, or drop them."))
    if used[0].on == "cells":
        what = "The stresses are those of the cells, which in a solid are lower than at its surface."
        findings.append(Finding(Code.STRESS_FIELD, "caution", what, "Export them at the nodes, or on a thin skin."))
    return findings


def read_mesh(
    files: str | os.PathLike | Sequence[str | os.PathLike],
    fields: choice.Wanted = None,
    *,
    per: str | float | Mapping[str, str | float] | None = None,
    stress_unit: str | None = None,
    order: Order = None,
    static: str | None = None,
    region: str | None = None,
) -> StressField:
    """The stress fields of unit loads or modes, from VTK files. It needs the extra `mesh`.

    Args:
        files: one .vtu, .vtp or .vtk file, or one for each load case, or a pattern.
        fields: a dict of each load's channel and its array, or a list of arrays that are named after their loads.
            By default, every array that looks like a stress.
        per: the load that caused each field, such as `"1 kN"`, or 1 for a mode. One for all, or a dict by load.
        stress_unit: of the fields, unless their names give it.
        order: of components that the file does not name: `"vtk"`, `"ansys"`, `"abaqus"`, `"voigt"`, `"plane"`,
            `"scalar"`, or a list.
        static: the array of a stress that always acts.
        region: an array that is not zero at the places to assess.
    """
    named_order(order)
    given = [os.fspath(file) for file in ([files] if isinstance(files, (str, os.PathLike)) else files)]
    paths = [path for name in given for path in ([name] if os.path.exists(name) else folders.matching(name) or [name])]
    mesh, found = _read_all(paths)
    with naming(some_of(paths, 2)):
        at_rest = None if static is None else choice.one_field(found, static, "static")
        by_load = choice.load_fields(found, fields, at_rest)
        used = [*by_load.values(), *([] if at_rest is None else [at_rest])]
        _require_alike(used)
        places, is_flat = len(used[0].arrays[0].values), np.ptp(mesh.points[:, 2]) <= _SAME_PLACE * mesh.size
        require_size(places, len(by_load))
        stress, sources, notes = np.empty((places, len(COMPONENTS), len(used))), [], []
        for index, field in enumerate(used):
            with naming(field.label):
                stress[..., index], read_as, findings = tensor_of(field, order, bool(is_flat), len(used) == 1)
            sources.append(f"{field.label}: {read_as}")
            notes += [located(finding, hot_spot=field.label) for finding in findings]
        unit = _unit(used, stress_unit)
        if per is None:
            raise InputError(
                f"Give the load that caused each field, as in 'per={{{next(iter(by_load))}:1 kN}}', or 'per=1 kN' for "
                f"all, or per=1 for modes. The loads are: {some_of(list(by_load), 8)}."
            )
        return StressField(
            stress[..., : len(by_load)],
            list(by_load),
            unit=unit,
            per=per,
            mesh=mesh,
            on="points" if used[0].on == "points" else "cells",
            static=None if at_rest is None else stress[..., -1],
            region=_region(found, region, used[0].on),
            sources=sources[: len(by_load)],
            notes=[*_choice_findings(found, used, paths), *(revised(note, hot_spots=[]) for note in grouped(notes))],
        )
