"""A finite-element mesh, and the stresses that unit loads cause in it."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from jaxtyping import Bool, Float, Int
from numpy.typing import ArrayLike

from fatjax._checks import require
from fatjax._data.unit_loads import UnitLoad, unit_loads
from fatjax._errors import InputError, check_choice
from fatjax._resistance import units

COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")
MOST_PLACES, MOST_LOADS, MOST_FIELDS = 5_000_000, 200, 40_000_000

_VERTEX = 1  # VTK's number for a cell of one point
_ROWS = {1: [0], 3: [0, 1, 3], 6: [0, 1, 2, 3, 4, 5]}


@dataclasses.dataclass(frozen=True)
class Mesh:
    """Points and cells, as VTK keeps them. Cell i has the points `connectivity[offsets[i]:offsets[i + 1]]`."""

    points: Float[np.ndarray, "point 3"]
    connectivity: Int[np.ndarray, " corner"]
    offsets: Int[np.ndarray, " cell+1"]
    cell_types: Int[np.ndarray, " cell"]

    @classmethod
    def of_points(cls, coordinates: ArrayLike) -> "Mesh":
        points = np.asarray(coordinates, float)
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise InputError(f"A mesh's coordinates have the shape (place, 3) or (place, 2), got {points.shape}.")
        require(np.isfinite, points, "A mesh's coordinates must be finite")
        count = len(points)
        points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
        return cls(points, np.arange(count), np.arange(count + 1), np.full(count, _VERTEX, np.uint8))

    @property
    def size(self) -> float:
        """The diagonal of its bounding box."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @property
    def is_cloud(self) -> bool:
        """Whether no cell joins two points."""
        return bool(np.all(np.diff(self.offsets) <= 1))

    def coordinates(self, on: str) -> Float[np.ndarray, "place 3"]:
        """Of its points, or of its cells' centres."""
        if on == "points":
            return self.points
        sums = [np.add.reduceat(along[self.connectivity], self.offsets[:-1]) for along in self.points.T]
        return np.column_stack(sums) / np.diff(self.offsets)[:, None]


def require_size(places: int, loads: int) -> None:
    if places > MOST_PLACES or loads > MOST_LOADS or places * loads > MOST_FIELDS:
        raise InputError(
            f"It has {places:,} places and {loads:,} loads. The limits are {MOST_PLACES:,} places, {MOST_LOADS} loads "
            f"and {MOST_FIELDS:,} places x loads. Save the surface alone, or a part of it."
        )


def mpa_per(unit: str) -> float:
    found = units.find(str(unit))
    if found is None or found.quantity != "stress":
        raise InputError(f"{unit!r} is not a unit of stress. Give Pa, kPa, MPa, GPa, psi or ksi.")
    return found.factor


def _with_six_components(stress: np.ndarray) -> np.ndarray:
    if stress.shape[1] == len(COMPONENTS):
        return stress
    whole = np.zeros((len(stress), len(COMPONENTS), *stress.shape[2:]))
    whole[:, _ROWS[stress.shape[1]]] = stress
    return whole


@dataclasses.dataclass(frozen=True, init=False, repr=False)
class StressField:
    """A linear map from loads to stresses: what each unit load, or each mode, causes at each place.

    Args:
        stress: of shape (place, component, load). The components are (xx, yy, zz, xy, xz, yz), or (xx, yy, xy) in
            plane stress, or one signed stress.
        loads: the names of the loads' channels.
        unit: of the stress.
        per: the load that caused each field, such as `"1 kN"`, or 1 for a coordinate with no unit. One for all, or a
            dict by name or pattern.
        mesh: the places' coordinates, of shape (place, 3), or another field's `mesh`.
        on: whether the places are the mesh's `"points"` or its `"cells"`.
        static: a stress that always acts, of shape (place, component).
        region: true at the places to assess; all by default.
        sources: where each field came from, for the report.
        notes: what was assumed on reading it, each a `Finding` or plain text.
    """

    stress: Float[np.ndarray, "place 6 load"]
    loads: tuple[str, ...]
    unit: str
    per: tuple[UnitLoad, ...]
    mesh: Mesh | None
    on: Literal["points", "cells"]
    static: Float[np.ndarray, "place 6"] | None
    region: Bool[np.ndarray, " place"]
    sources: tuple[str, ...]
    notes: tuple[str, ...]

    def __init__(
        self,
        stress: ArrayLike,
        loads: Sequence[str],
        *,
        unit: str,
        per: str | float | Mapping[str, str | float],
        mesh: Mesh | ArrayLike | None = None,
        on: Literal["points", "cells"] = "points",
        static: ArrayLike | None = None,
        region: ArrayLike | None = None,
        sources: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> None:
        names = (loads,) if isinstance(loads, str) else tuple(map(str, loads))
        values = _checked_stress(stress, names)
        mpa_per(unit)
        check_choice("on", on, "points", "cells")
        mesh = mesh if mesh is None or isinstance(mesh, Mesh) else Mesh.of_points(mesh)
        if mesh is not None and len(values) != (count := len(mesh.points if on == "points" else mesh.cell_types)):
            raise InputError(f"The stress has {len(values):,} places, but the mesh has {count:,} {on}.")
        if static is not None and np.shape(static) != values.shape[:2]:
            raise InputError(f"static must have the shape {values.shape[:2]}, got {np.shape(static)}.")
        if region is not None and (np.shape(region) != values.shape[:1] or np.asarray(region).dtype != bool):
            raise InputError(f"region must be true or false for each of the {len(values):,} places.")
        vars(self).update(
            stress=_with_six_components(values),
            loads=names,
            unit=unit,
            per=unit_loads(names, per),
            mesh=mesh,
            on=on,
            static=None if static is None else _with_six_components(np.asarray(static, float)),
            region=np.ones(len(values), bool) if region is None else np.asarray(region),
            sources=tuple(sources) or names,
            notes=tuple(notes),
        )

    def __repr__(self) -> str:
        return f"StressField({len(self.stress):,} {self.on}, in {self.unit}; loads: {', '.join(self.loads)})"

    def name_of(self, place: int) -> str:
        """Places count from 0, as ParaView's IDs do."""
        return f"{self.on.removesuffix('s')} {place}"


def _checked_stress(stress: ArrayLike, loads: Sequence[str]) -> Float[np.ndarray, "place component load"]:
    shape = np.shape(stress)
    if len(shape) != 3 or 0 in shape or shape[1] not in _ROWS or shape[2] != len(loads):
        raise InputError(
            f"The stress must have the shape (place, component, load), with 6, 3 or 1 components and the {len(loads)} "
            f"loads that are named. Got {shape}."
        )
    if np.iscomplexobj(stress):
        raise InputError("The stress must be real. A complex mode is two fields, each with a load of its own.")
    if len({name.casefold() for name in loads}) < len(loads):
        raise InputError(f"Each load needs a name of its own, got: {', '.join(loads)}.")
    require_size(shape[0], shape[2])
    return np.asarray(stress, float)
