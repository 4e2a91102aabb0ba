"""A mesh with its damage and life, for ParaView."""

import os
from pathlib import Path

import numpy as np

from fatjax._data.meshes import StressField
from fatjax._errors import InputError
from fatjax._io.meshes.vtk_files import as_vtu
from fatjax._storage import write_files
from fatjax._studies.mesh.outcome import MeshAssessment
from fatjax._studies.result import Result

FORMAT_VERSION = 1
LONGEST_LIFE_YEARS = 1e9


def life_vtu(field: StressField, result: Result[MeshAssessment]) -> str:
    """Every value is finite, because an infinity or a NaN spoils ParaView's colour scales and filters."""
    if field.mesh is None:
        raise InputError("This field has no mesh to write. Give StressField the places' coordinates as mesh=.")
    if "life_years" not in result or result["life_years"].shape != field.stress.shape[:1]:
        raise InputError("The result is not of this field. Pass what assess_mesh gave for it.")
    damage = np.nan_to_num(result["annual_damage"])
    life = 1 / np.maximum(damage, 1 / LONGEST_LIFE_YEARS)
    ranks = np.zeros(damage.size, np.int32)
    ranks[[spot.index for spot in result.outcome.hot_spots]] = 1 + np.arange(len(result.outcome.hot_spots))
    arrays = {
        "annual_damage": damage,
        "life_years": life,
        "log10_life_years": np.log10(life),
        "stress_std_mpa": np.nan_to_num(result["stress_std"]),
        "assessed": np.isfinite(result["annual_damage"]).astype(np.uint8),
        "hot_spot": ranks,
    }
    if (design := result.outcome.design) is not None:
        arrays["utilisation"] = damage * design.life_years * design.fatigue_factor
    constants = {"format_version": FORMAT_VERSION, "longest_life_years": LONGEST_LIFE_YEARS}
    return as_vtu(field.mesh, field.on, arrays, constants)


def write_mesh(file: str | os.PathLike, field: StressField, result: Result[MeshAssessment]) -> None:
    """Save the field's mesh with the damage and the life of `result`, as a .vtu file. It needs the extra `mesh`."""
    path = Path(file)
    if path.suffix.casefold() != ".vtu":
        raise InputError(f"{path} must end in .vtu, by which ParaView knows the format.")
    write_files(path.parent, {path.name: life_vtu(field, result)})
