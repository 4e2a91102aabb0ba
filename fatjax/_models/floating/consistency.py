"""Checks of a database against itself and against the body that it is for.

The files do not say whether their stiffness holds the weight, and some do not say what point the body turns about. The
excitation does. Long waves load a body through its buoyancy and its added mass, and short waves push at the waterline.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array
from fatjax._checks import require_positive
from fatjax._errors import InputError, check_choice
from fatjax._findings import Code, Finding
from fatjax._models.floating.headings import WIDEST_GAP, turned
from fatjax._models.floating.hydrodynamics import (
    Hydrodynamics,
    in_other_axes,
    water_depth,
    with_coefficients,
    with_findings,
)
from fatjax._models.water import DENSITY, GRAVITY, wavenumber

Point = Float[np.ndarray, "3"]

_SAME_POINT_M = 0.25


def as_point(name: str, given: Array | Sequence[float]) -> Point:
    try:
        point = np.array(given, float)
    except (TypeError, ValueError):
        point = np.zeros(0)
    if point.shape != (3,) or not np.isfinite(point).all():
        raise InputError(f"{name} must be x, y and z in m from the still-water line, such as [0,0,-10], not {given}.")
    return point


def as_key(point: Point) -> str:
    return "[" + ",".join(f"{each + 0:.4g}" for each in point.round(3)) + "]"


def vertical_force_stiffness(moment: Point) -> Float[np.ndarray, "6 6"]:
    """Of a steady upward force, from its size times its place. A weight is a negative one."""
    stiffness = np.diag([0, 0, 0, moment[2], moment[2], 0.0])
    stiffness[3:5, 5] = -moment[:2]
    return stiffness


def about_origin(database: Hydrodynamics, centre: Point, displaced: float) -> Hydrodynamics:
    """A database whose body turns about `centre`, with the stiffness of buoyancy alone. `displaced` is in kg."""
    motion = np.eye(6)
    motion[:3, 3:] = np.cross(np.eye(3), centre).T
    moved = in_other_axes(database, motion)
    buoyancy = vertical_force_stiffness(displaced * GRAVITY * centre)
    return with_coefficients(moved, hydrostatic=np.asarray(moved.hydrostatic) + buoyancy)


class _LongWaves(NamedTuple):
    """The coefficients at two low frequencies, in axes that turn with the waves."""

    omega: Float[np.ndarray, "2"]
    excitation: np.ndarray
    added_mass: Float[np.ndarray, "2 heading 6 6"]
    hydrostatic: Float[np.ndarray, "heading 6 6"]

    def limit(self, values: Float[np.ndarray, "2"]) -> tuple[float, float]:
        """At zero frequency, and how far that is from the lowest."""
        step = (values[0] - values[1]) / ((self.omega[1] / self.omega[0]) ** 2 - 1)
        return float(values[0] + step), float(abs(step))


def _long_waves(database: Hydrodynamics) -> _LongWaves:
    omega, headings = np.array(database.omega), np.array(database.headings)
    first = int(np.searchsorted(omega, 0.045))
    rows = [first, min(int(np.searchsorted(omega, max(1.3 * omega[first], 0.099))), omega.size - 1)]
    turn = turned(np.eye(6)[:, None], -headings).transpose(1, 2, 0)
    return _LongWaves(
        omega[rows],
        turned(np.asarray(database.excitation)[rows], -headings),
        turn @ np.asarray(database.added_mass)[rows, None] @ turn.swapaxes(1, 2),
        turn @ np.asarray(database.hydrostatic) @ turn.swapaxes(1, 2),
    )


def _displaced_by_heave(waves: _LongWaves) -> float:
    """The heave force falls with frequency as the displaced and the added mass are accelerated."""
    force = np.real(waves.excitation[..., 2]).mean(axis=1) + waves.omega**2 * waves.added_mass[:, 0, 2, 2]
    return float((force[0] - force[1]) / np.diff(waves.omega**2)[0])


def displaced_mass(database: Hydrodynamics, mass: float) -> float:
    """What long waves in deep water show it to be, if surge and heave agree. Otherwise `mass`."""
    waves = _long_waves(database)
    by_surge = np.imag(waves.excitation[..., 0]) / waves.omega[:, None] ** 2 - waves.added_mass[..., 0, 0]
    displaced, reach = waves.limit(by_surge.mean(axis=1))
    # Heave gives a slope between the frequencies, which is short by up to surge's fall at their sum of squares.
    short = reach * (1 + (waves.omega[1] / waves.omega[0]) ** 2)
    agreed = (
        short / 2 - 0.03 * mass < displaced - _displaced_by_heave(waves) < short + 0.03 * mass and reach < 0.05 * mass
    )
    return displaced if agreed and 0.9 < displaced / mass < 1.5 else mass


def _excess_stiffness(database: Hydrodynamics, displaced: float) -> tuple[float, float]:
    """The stiffness against tilting less what long waves show buoyancy's to be, and how uncertain that is."""
    waves = _long_waves(database)
    push, moment = np.imag(waves.excitation[..., 0]), np.imag(waves.excitation[..., 4])
    if not push.all():
        return 0.0, np.inf
    lever, added = moment / push, waves.added_mass
    implied, reach = waves.limit(((displaced + added[..., 0, 0]) * lever - added[..., 4, 0]).mean(axis=1))
    # For the displaced mass, for the panels, and for the way to zero frequency.
    doubt = 0.05 * displaced * abs(lever[0]).mean() + 0.03 * (abs(added[0, :, 4, 0]).mean() + abs(implied)) + reach / 2
    return waves.hydrostatic[:, 4, 4].mean() - GRAVITY * implied, GRAVITY * (doubt + 0.25 * displaced)


def may_turn_about(database: Hydrodynamics, height: float, mass: float | None) -> bool:
    """Whether short waves would push near the waterline, if its moments were about a point at this height."""
    omega = np.array(database.omega)
    top = omega[omega <= 2.0][-1]
    short = (omega >= 0.8 * top) & (omega <= top)
    loads = turned(np.asarray(database.excitation)[short], -np.array(database.headings))
    push = np.sum(abs(loads[..., 0]) ** 2, axis=1)
    if not push.all():
        return True
    lever = np.sum(loads[..., 4] * loads[..., 0].conj(), axis=1).real / push
    k = omega[short] ** 2 / GRAVITY
    # They push 1 / k below the surface. Their pressure under a shallow body raises that.
    waterplane = float(database.hydrostatic[2, 2])
    draft = mass * GRAVITY / waterplane if mass and waterplane > 0 else np.inf
    return bool(-2.5 < np.median((lever + height) * k) < 0.3 + 1 / np.expm1(min(k[0] * draft, 50)))


def haskind_ratio(database: Hydrodynamics, density: float = DENSITY) -> tuple[float, float]:
    """The level damping over what the excitation implies in deep water, and the factor that this may be off by."""
    omega, headings = np.array(database.omega), np.array(database.headings)
    band = (omega >= 0.45) & (omega <= 1.05)
    gaps = np.diff(headings, append=headings[0] + 360)
    squares = np.sum(abs(np.asarray(database.excitation)[band, :, :2]) ** 2, axis=-1)
    implied = omega[band] ** 3 / (2 * density * GRAVITY**3) * (squares @ (gaps + np.roll(gaps, 1))) / 720
    damping = np.asarray(database.damping)[band, 0, 0] + np.asarray(database.damping)[band, 1, 1]
    if not band.any() or not implied.all() or not damping.all():
        return 1.0, np.inf
    return float(np.median(damping / implied)), 1.4 if gaps.max() <= WIDEST_GAP + 1 else 4.0


def _serious(what: str, cure: str) -> Finding:
    return Finding(Code.DATABASE_ASSUMED, "serious", what, cure)


def self_contradictions(database: Hydrodynamics) -> list[Finding]:
    """Of a database from a panel method, whatever body it is for."""
    waves, findings = _long_waves(database), []
    heave, reach = waves.limit(np.real(waves.excitation[..., 2]).mean(axis=1))
    stiffness = float(database.hydrostatic[2, 2])
    if abs(heave - stiffness) > 0.1 * abs(stiffness) + reach / 2:
        what = (
            f"The database's heave force in long waves tends to {heave:.3g} N/m, "
            f"but its hydrostatic stiffness is {stiffness:.3g} N/m. They must be equal."
        )
        findings.append(_serious(what, "Take all of its files from one run, and check their units and phases."))
    push = waves.excitation[0, :, 0]
    if np.any(np.imag(push) < 0.7 * abs(push)):
        what = "The database's level force in long waves does not lead the crest by a quarter of a period."
        cure = "Its waves must be exp(i omega t) as WAMIT's are, with headings in degrees that they travel towards."
        findings.append(_serious(what, cure))
    own = np.einsum("wii->wi", np.asarray(database.added_mass))
    absent = [name for dof, name in ((3, "roll"), (4, "pitch")) if not own[:, dof].any()]
    if absent or not waves.excitation[..., 4].any():
        what = f"The database has no {'added mass in ' + ' or '.join(absent) if absent else 'wave moments'}."
        findings.append(_serious(what, "Solve it for all six degrees of freedom."))
    return findings


def _of_depth(database: Hydrodynamics, depth: float | None) -> list[Finding]:
    solved = water_depth(database)
    if solved is None or depth is None:
        return []
    ours, theirs = (wavenumber(np.array([0.45]), min(each, 1e4))[0] for each in (depth, solved))
    miss = abs(theirs / ours - 1)
    if miss < 0.02:
        return []
    water = "deep water" if np.isinf(solved) else f"{solved:g} m of water"
    what = f"The database is for {water}, not the model's {depth:g} m. Waves of 14 s differ in length by {miss:.0%}."
    cure = "Solve it for the site's depth, or correct model.depth."
    return [Finding(Code.DATABASE_ASSUMED, "serious" if miss > 0.1 else "caution", what, cure)]


def _fits_mass(database: Hydrodynamics, mass: float) -> bool:
    waves = _long_waves(database)
    if not waves.excitation[..., 0].any():
        return True
    added = waves.added_mass[0, 0, 2, 2]
    return waves.omega[1] > 0.35 or 0.5 < (_displaced_by_heave(waves) + added) / (mass + added) < 2


def contradictions(
    database: Hydrodynamics, mass: float, *, displaced: float | None = None, depth: float | None = None
) -> list[Finding]:
    """What speaks against using it as it is for a body of this mass, about the origin and with buoyancy alone."""
    findings = _of_depth(database, depth)
    if not _fits_mass(database, displaced or mass):
        shown = _displaced_by_heave(_long_waves(database))
        what = f"Long waves show the database's body to displace about {shown:.1e} kg, but the mass is {mass:.3g} kg."
        return [*findings, _serious(what, "Check that they are one design, and WAMIT's ULEN, model.wamit_length.")]
    if not may_turn_about(database, 0.0, mass):
        what = "The database's moments in short waves are not those about a point at the still-water line."
        findings.append(_serious(what, "Give the point that its body turns about as model.rotation_centre=[x,y,z]."))
    excess, doubt = _excess_stiffness(database, displaced or displaced_mass(database, mass))
    if abs(excess) > 1.5 * doubt:
        what = (
            f"The database's stiffness in roll and pitch is {abs(excess):.2g} N m/rad "
            f"{'more' if excess > 0 else 'less'} than its moments in long waves show buoyancy's to be."
        )
        cure = "Check model.hydrostatics, and that any weight in it is the turbine's. Best give buoyancy alone."
        findings.append(_serious(what, cure))
    return findings


def _without_weight(
    database: Hydrodynamics, mass: float, displaced: float, lever: Point, *, stated: bool
) -> Hydrodynamics:
    """`lever` leads from the point that it turns about to the centre of mass."""
    excess, doubt = _excess_stiffness(database, displaced)
    # Panel programs weigh a free body by its displacement unless they are given its mass.
    weighed = min((mass, displaced), key=lambda each: abs(excess + each * GRAVITY * lever[2]))
    weight = vertical_force_stiffness(-weighed * GRAVITY * lever)
    missed, unexplained = abs(excess - weight[4, 4]), abs(excess)
    if not stated and (missed > 1.5 * doubt or missed > unexplained / 2 or unexplained < doubt):
        if unexplained > 1.5 * doubt or missed > doubt or abs(weight[4, 4]) < 0.05 * abs(database.hydrostatic[4, 4]):
            return database
        what = "The database's stiffness is taken to be buoyancy's alone. Its long waves cannot show that it is."
        cure = "Say so with model.hydrostatics=buoyancy, or else with_weight."
        return with_findings(database, [_serious(what, cure)])
    what = (
        f"The database's stiffness holds a weight{'' if stated else ', as its moments in long waves show'}. "
        f"It is taken out as that of {weighed:.4g} kg at the turbine's centre of mass, and the turbine's is put in."
    )
    # The rest is a difference of large numbers, so a small error in the weight can be a large one in the periods.
    sensitive = 0.03 * abs(weight[4, 4]) > 0.05 * abs(database.hydrostatic[4, 4])
    severity = "serious" if sensitive and not stated else "caution"
    cure = "Give buoyancy alone" + ("." if stated else ", or confirm it with model.hydrostatics=with_weight.")
    bare = with_coefficients(database, hydrostatic=np.asarray(database.hydrostatic) - weight)
    return with_findings(bare, [Finding(Code.DATABASE_ASSUMED, severity, what, cure)])


def moved_finding(centre: Point, displaced: float, *, guessed: bool) -> Finding:
    moved = f"It is moved to the origin, for a displacement of {displaced:.4g} kg."
    if not guessed:
        return Finding(Code.DATABASE_ASSUMED, "note", f"The database's body turns about {as_key(centre)} m. {moved}")
    what = (
        "The database does not say what point its body turns about. Its moments in short waves rule out the origin, "
        f"and fit {as_key(centre)} m, which follows from the centre of mass. {moved}"
    )
    return _serious(what, f"Confirm it with model.rotation_centre={as_key(centre)}, or give the right point.")


def checked_against(
    database: Hydrodynamics,
    mass: float,
    centre: Array | Sequence[float],
    *,
    hydrostatics: Literal["buoyancy", "with_weight"] | None = None,
    rotation_centre: Array | Sequence[float] | None = None,
    displaced: float | None = None,
    depth: float | None = None,
) -> Hydrodynamics:
    """The database about the origin and with buoyancy alone, and with a finding for each change or contradiction.

    Args:
        mass, centre: of the whole turbine.
        hydrostatics, rotation_centre: what its files hold. By default its excitation is to show it.
        displaced: the mass of the water that the database's body displaces. By default it is about the turbine's.
        depth: of the model's water.
    """
    require_positive("mass", mass)
    if hydrostatics is not None:
        check_choice("value of hydrostatics", hydrostatics, "buoyancy", "with_weight")
    mass, centre = float(mass), as_point("The centre of mass", centre)
    buoyant = displaced or displaced_mass(database, mass)
    recognised = _fits_mass(database, buoyant)
    pivot = np.zeros(3)
    if rotation_centre is not None:
        pivot = as_point("rotation_centre", rotation_centre)
    elif recognised and not may_turn_about(database, 0.0, mass) and may_turn_about(database, centre[2], mass):
        pivot = centre
    lever = centre - pivot
    if hydrostatics == "with_weight" or (hydrostatics is None and recognised and abs(lever[2]) > _SAME_POINT_M):
        database = _without_weight(database, mass, buoyant, lever, stated=hydrostatics is not None)
    if pivot.any():
        finding = moved_finding(pivot, buoyant, guessed=rotation_centre is None)
        database = with_findings(about_origin(database, pivot, buoyant), [finding])
    return with_findings(database, contradictions(database, mass, displaced=displaced, depth=depth))
