"""Capytaine's NetCDF export as a hydrodynamic database."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Complex

from fatjax._checks import require_positive
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.floating.frequencies import dropped
from fatjax._io.formats import library_errors
from fatjax._models.floating.consistency import (
    Point,
    about_origin,
    as_key,
    as_point,
    displaced_mass,
    may_turn_about,
    moved_finding,
    self_contradictions,
    vertical_force_stiffness,
)
from fatjax._models.floating.hydrodynamics import Hydrodynamics, solved_in, with_coefficients, with_findings
from fatjax._models.water import DENSITY, GRAVITY

if TYPE_CHECKING:
    from xarray import Dataset

_DOFS = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
_SQUARE = ("influenced_dof", "radiating_dof")
_CLOSE_M = 0.05


def _values(data: "Dataset", name: str, *axes: str) -> np.ndarray:
    others = [str(dim) for dim in data[name].dims if dim not in axes]
    for dim in others:
        if data.sizes[dim] > 1:
            raise InputError(f"It holds {data.sizes[dim]} values of {dim}. Export those of one.")
    return data[name].squeeze(others).transpose(*axes).values


def _number(data: "Dataset", name: str, default: float) -> float:
    return float(_values(data, name)) if name in data else default


def _point(data: "Dataset", name: str) -> Point | None:
    return as_point(name, data[name].values.ravel()) if name in data else None


def _sorted(data: "Dataset") -> "Dataset":
    """By frequency, heading and degree of freedom, without the limits of zero and infinite frequency."""
    for name in ("added_mass", "radiation_damping"):
        if name not in data:
            raise InputError(f"It has no {name}. Solve radiation and diffraction, with hydrostatics.")
    if "excitation_force" not in data:
        if "diffraction_force" not in data or "Froude_Krylov_force" not in data:
            raise InputError("It has no excitation_force. Solve radiation and diffraction, with hydrostatics.")
        data = data.assign(excitation_force=data["diffraction_force"] + data["Froude_Krylov_force"])
    if data["omega"].ndim != 1:
        raise InputError("A database needs at least 10 frequencies, from 0.3 rad/s or less to 1.3 or more.")
    if data["wave_direction"].ndim == 0:
        data = data.expand_dims("wave_direction")
    if abs(data["wave_direction"].values).max() > 2 * np.pi + 1e-3:
        raise InputError("Its wave_direction goes beyond one turn. Capytaine takes radians: solve it again with those.")
    if _number(data, "forward_speed", 0.0) != 0:
        raise InputError("Its body has a forward speed. Solve it at rest.")
    data = data.swap_dims({data["omega"].dims[0]: "omega"}).sortby(["omega", "wave_direction"])
    data = data.isel(omega=np.isfinite(data["omega"].values) & (data["omega"].values > 0))
    for axis in _SQUARE:
        found = [str(name).lower().rpartition("__")[2] for name in data[axis].values]
        if sorted(found) != sorted(_DOFS):
            raise InputError(f"It must have the six degrees of freedom of one rigid body, not {', '.join(found)}.")
        data = data.isel({axis: [found.index(name) for name in _DOFS]})
    return data


def _excitation(data: "Dataset") -> Complex[np.ndarray, "frequency heading 6"]:
    """Capytaine's waves are exp(-i omega t)."""
    parts = _values(data, "excitation_force", "complex", "omega", "wave_direction", "influenced_dof")
    real, imaginary = parts[::-1] if str(data["complex"].values[0]) == "im" else parts
    return real - 1j * imaginary


def _as_stored(data: "Dataset", density: float, name: str) -> Hydrodynamics:
    """In our water, but still about the file's own point and with its weight."""
    own_density, own_gravity = _number(data, "rho", density), _number(data, "g", GRAVITY)
    require_positive("Its rho", own_density)
    if abs(own_gravity / GRAVITY - 1) > 0.05:
        raise InputError(f"Its gravity is {own_gravity:g}, so it is not in SI units. Solve it with g=9.81.")
    heavier, stronger = density / own_density, GRAVITY / own_gravity
    omega = data["omega"].values * stronger**0.5
    added_mass, damping = (_values(data, key, "omega", *_SQUARE) for key in ("added_mass", "radiation_damping"))
    excitation = _excitation(data)
    stiffness = (
        _values(data, "hydrostatic_stiffness", *_SQUARE) if "hydrostatic_stiffness" in data else np.zeros((6, 6))
    )
    kept = np.all([np.isfinite(each).all(axis=(1, 2)) for each in (added_mass, damping, excitation)], axis=0)
    findings = dropped(omega, ~kept, name)
    if abs(heavier - 1) > 1e-3 or abs(stronger - 1) > 1e-3:
        what = (
            f"It is for water of {own_density:g} kg/m3 and a gravity of {own_gravity:g} m/s2, "
            f"and is scaled to {density:g} and {GRAVITY:g}."
        )
        findings.append(Finding(Code.DATABASE_ASSUMED, "note", what, place=name))
    if abs(stronger - 1) < 1e-3:  # 9.81 is not worth frequencies that are no longer round
        omega = data["omega"].values
    database = Hydrodynamics(
        omega[kept],
        added_mass[kept] * heavier,
        damping[kept] * heavier * stronger**0.5,
        stiffness * heavier * stronger,
        np.degrees(data["wave_direction"].values).round(6),
        excitation[kept] * heavier * stronger,
    )
    if "water_depth" in data:
        database = solved_in(database, _number(data, "water_depth", np.inf))
    return with_findings(database, findings)


def _mass_and_lever(data: "Dataset") -> tuple[float, Point] | tuple[None, None]:
    """The lever leads from the point that the body turns about to its centre of mass."""
    if "inertia_matrix" not in data:
        return None, None
    inertia = _values(data, "inertia_matrix", *_SQUARE)
    require_positive("The mass in its inertia_matrix", inertia[0, 0])
    return float(inertia[0, 0]), np.array([inertia[1, 5], inertia[2, 3], inertia[0, 4]]) / inertia[0, 0]


def _unstored_pivot(database: Hydrodynamics, mass: float | None, lever: Point | None, centre: Point | None) -> Point:
    """Capytaine 2 stores none. Its bodies turn about the origin or, by default, about their centre of mass."""
    other = np.zeros(3) if centre is None else centre if lever is None else centre - lever
    at_centre = lever is None or abs(lever).max() < _CLOSE_M
    differs = abs(other).max() > _CLOSE_M
    origin_fits = may_turn_about(database, 0.0, mass)
    other_fits = differs and may_turn_about(database, other[2], mass)
    if origin_fits and not (other_fits and at_centre):
        return np.zeros(3)
    if other_fits and not origin_fits:
        return other
    choices = f"[0,0,0] or {as_key(other)}" if origin_fits else "[x,y,z]"
    raise InputError(
        "It does not say what point its body turns about, and its excitation does not settle it. "
        f"Give model.rotation_centre={choices}, or rotation_centre= in Python."
    )


def read_capytaine(
    file: str | os.PathLike,
    *,
    hydrostatic: np.ndarray | None = None,
    weight_moment: float | None = None,
    rotation_centre: Sequence[float] | None = None,
    mass: float | None = None,
    density: float = DENSITY,
) -> Hydrodynamics:
    """Capytaine's NetCDF export for one rigid body, moved to the origin and scaled to water of this `density`.

    Args:
        hydrostatic: in place of the file's `hydrostatic_stiffness`: that of buoyancy alone, about the origin.
        weight_moment: the mass times the height of its centre, in kg m, to take out of the file's stiffness.
            Only needed if the file lacks its own `inertia_matrix`, or its body turns about a point that it lacks.
        rotation_centre: the point that its body turns about, if the file lacks it, as those of Capytaine 2 do.
        mass: of the turbine, if the file lacks its own `inertia_matrix`.
    """
    import xarray

    require_positive("density", density)
    name = Path(file).name
    with naming(os.fspath(file)), library_errors():
        data = _sorted(xarray.load_dataset(file))
        if hydrostatic is None and "hydrostatic_stiffness" not in data:
            raise InputError("It has no hydrostatic_stiffness. Solve radiation and diffraction, with hydrostatics.")
        database, heavier = _as_stored(data, density, name), density / _number(data, "rho", density)
        own_mass, lever = _mass_and_lever(data)
        own_centre, pivot = _point(data, "center_of_mass"), _point(data, "rotation_center")
        weighed = mass if own_mass is None else own_mass * heavier
        centre = own_centre
        if centre is None and weight_moment is not None and (mass or own_mass):
            centre = np.array([0, 0, weight_moment / (mass or own_mass or 1)])

        if rotation_centre is not None:
            stated = as_point("rotation_centre", rotation_centre)
            if pivot is not None and abs(stated - pivot).max() > _CLOSE_M:
                raise InputError(f"Its body turns about {as_key(pivot)}, not {as_key(stated)}. Leave out that key.")
            pivot = stated
        guessed = pivot is None
        if pivot is None:
            pivot = _unstored_pivot(database, weighed, lever, centre)

        findings = []
        if hydrostatic is None:
            if own_centre is not None:
                lever = own_centre - pivot
            if weighed is not None and lever is not None:
                moment = weighed * lever
            elif weight_moment is not None and (weighed is not None or not pivot.any()):
                moment = np.array([0, 0, weight_moment]) - (weighed or 0) * pivot
            else:
                raise InputError("It does not say what weight its stiffness includes. Pass weight_moment and mass.")
            if own_mass is None:
                what = "It does not say what weight its stiffness holds, so the turbine's is taken out."
                findings.append(Finding(Code.DATABASE_ASSUMED, "caution", what, "Export its inertia.", place=name))
            buoyancy = np.asarray(database.hydrostatic) + vertical_force_stiffness(GRAVITY * moment)
            database = with_coefficients(database, hydrostatic=buoyancy)
        if pivot.any():
            displaced = _displaced(data, database, weighed, heavier)
            database = about_origin(database, pivot, displaced)
            findings.append(moved_finding(pivot, displaced, guessed=guessed))
        elif guessed:
            what = "It does not say what point its body turns about. The origin fits its excitation, and is taken."
            cure = "Confirm it with model.rotation_centre=[0,0,0]."
            findings.append(Finding(Code.DATABASE_ASSUMED, "note", what, cure, place=name))
        if hydrostatic is not None:
            if np.shape(hydrostatic) != (6, 6) or not np.isfinite(hydrostatic).all():
                raise InputError(f"Expected a finite hydrostatic of shape (6, 6), got shape {np.shape(hydrostatic)}.")
            database = with_coefficients(database, hydrostatic=np.asarray(hydrostatic, float))
        return with_findings(database, [*findings, *self_contradictions(database)])


def _displaced(data: "Dataset", database: Hydrodynamics, mass: float | None, heavier: float) -> float:
    """Capytaine weighs a body by its displacement, unless it is given a mass."""
    if "disp_mass" in data:
        return _number(data, "disp_mass", 0.0) * heavier
    if mass is None:
        raise InputError("It does not say what its body displaces, which it takes to move it to the origin. Pass mass.")
    shown = displaced_mass(database, mass)
    return shown if abs(shown / mass - 1) > 0.015 else mass
