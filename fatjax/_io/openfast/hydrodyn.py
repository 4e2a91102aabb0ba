"""What HydroDyn's file says of the hull: its buoyancy, its drag, its ballast and its added matrices."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._io.openfast.account import Account, coordinates
from fatjax._io.openfast.ballast import growth_mass, read_ballast
from fatjax._io.openfast.drag import drag_elements, quadratic_drag
from fatjax._io.openfast.environment import Environment
from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.members import Member, read_members
from fatjax._io.openfast.potential_flow import read_database
from fatjax._io.openfast.strip_theory import buoyancy, with_strip_theory
from fatjax._models.floating.design import DragElements, Hull, RigidMass
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.lines.floater import MOTIONS

_SHAPES = {"AddF0": (6,), "AddCLin": (6, 6), "AddBLin": (6, 6), "AddBQuad": (6, 6)}
_SAME_RESTORING = 0.05


class Floater(NamedTuple):
    hull: Hull
    ballast: RigidMass
    growth: RigidMass
    hydrodynamics: Hydrodynamics


def _has_moving_members(hydro: InputFile) -> bool:
    """Whether the loads of ballast and strips follow the hull. They have since OpenFAST 2.6, which also added NBody."""
    return hydro.has("NBody")


def _added(hydro: InputFile, key: str) -> np.ndarray:
    """A vector in a row or a column, or a matrix whose first row has the key."""
    shape, first = _SHAPES[key], hydro.numbers(key)
    rows = [first]
    for line in hydro.after(key)[:6]:
        if not line.leading_numbers(key) or any(hydro.line(other) is line for other in _SHAPES):
            break
        rows.append(line.leading_numbers(key))
    lengths = [len(row) for row in rows]
    if lengths not in ([[6] * 6] if len(shape) == 2 else [[6], [1] * 6]):
        needed = "six rows of six numbers" if len(shape) == 2 else "six numbers, in a row or in a column"
        raise hydro.error(key, f"{key} has rows of {', '.join(map(str, lengths))} numbers. Give {needed}.")
    return np.reshape(rows, shape)


def _added_terms(hydro: InputFile, has_potential_flow: bool, account: Account) -> dict[str, np.ndarray]:
    terms = {key: _added(hydro, key) for key in _SHAPES}
    given = [key for key, term in terms.items() if term.any()]
    if given and not has_potential_flow and _has_moving_members(hydro):
        what = f"With PotMod 0, HydroDyn does not use {', '.join(given)}, and neither does fatjax."
        account.ignored(hydro, "caution", what, "Check that the design does not rely on them.")
        return {key: np.zeros(shape) for key, shape in _SHAPES.items()}
    for key in given:
        diagonal = terms[key] if terms[key].ndim == 1 else np.diag(terms[key])
        listed = [f"{motion} {value:.4g}" for motion, value in zip(MOTIONS, diagonal, strict=True) if value]
        if np.count_nonzero(terms[key]) > len(listed):
            listed.append("couplings")
        account.took(hydro, key, f"{', '.join(listed)}, in SI units")
    return terms


def _counted_once(
    hydro: InputFile, stiffness: Float[np.ndarray, "6 6"], restoring: Float[np.ndarray, "6"], account: Account
) -> Float[np.ndarray, "6 6"]:
    """AddCLin without the `restoring` of the ballast and of the strips' buoyancy, which the model has by itself.

    Old versions of HydroDyn left that out, so their files hold it in AddCLin, and some newer files still do.
    """
    added, is_old = np.diag(stiffness), not _has_moving_members(hydro)
    restored = restoring != 0
    matches = restored & (abs(added - restoring) <= _SAME_RESTORING * abs(restoring))
    held = restored & (added != 0) if is_old else matches

    def listed(values: np.ndarray, chosen: np.ndarray) -> str:
        return ", ".join(f"{values[index]:.4g} in {MOTIONS[index]}" for index in np.flatnonzero(chosen))

    source = "the restoring of the filled and the strip-theory members"
    if np.any(held & ~matches):
        what = (
            f"AddCLin has {listed(added, held)}, and {source} is {listed(restoring, held)}. This old HydroDyn left "
            "that out, so AddCLin is taken to stand for it, and the total is AddCLin's."
        )
        account.assumed(hydro, "serious", what, "If AddCLin is for something else, add that restoring to it.")
    elif held.any() and is_old:
        what = f"AddCLin holds {source}, {listed(added, held)}, which this old HydroDyn left out. It is counted once."
        account.assumed(hydro, "note", what)
    elif held.any():
        what = f"AddCLin repeats {source}, {listed(added, held)}. It is counted once, but OpenFAST counts it twice."
        account.assumed(hydro, "caution", what, "Take it out of AddCLin, where only OpenFAST before 2.6 needed it.")
    if is_old and np.any(restored & ~held):
        what = f"This old HydroDyn left out {source}, {listed(restoring, restored & ~held)}. It is counted here."
        account.assumed(hydro, "caution", what, "To compare with that version, put it in AddCLin.")
    return stiffness - np.diag(np.where(held, restoring, 0))


def _drag(hydro: InputFile, members: Sequence[Member], water: Environment, account: Account) -> DragElements:
    drag = drag_elements(members)
    if drag.position:
        surge, _, heave = quadratic_drag(drag, water.density)
        sums = f"{surge:.3g} N s2/m2 in surge and {heave:.3g} in heave"
        account.took(hydro, "Drag", f"{len(members)} members as {len(drag.position)} elements, {sums}")
    if not all(member.is_round for member in members):
        what = "With an MSpinOrient of 0, a rectangular member's side A is taken as level, or along x if it is upright."
        account.assumed(hydro, "caution", f"{what} CdA is for the flow that meets it.", "Check the sums of the drag.")
    return drag


def _require_floating(hydro: InputFile, members: Sequence[Member], has_potential_flow: bool, depth: float) -> None:
    for member in members:
        if min(joint.position[2] for joint in member.joints) <= -depth:
            raise member.row.error(f"The member reaches the seabed, {depth:g} m down. Only a floating hull is read.")
        if member.in_database and not has_potential_flow:
            raise member.row.error("PropPot is true, but PotMod is 0, so nothing gives its loads. Make them agree.")
    if not has_potential_flow and not any(member.slices().shares.size for member in members):
        raise hydro.error("PotMod", "PotMod is 0 and no member is under water, so nothing floats. Give the hull.")


def _displacement(hydro: InputFile, water: Environment, account: Account) -> tuple[float, Float[np.ndarray, "6"]]:
    """The potential-flow body's volume, and the force of its buoyancy."""
    volume, x, y = hydro.positive("PtfmVol0"), hydro.number("PtfmCOBxt"), hydro.number("PtfmCOByt")
    account.took(hydro, "Displaced volume", f"{volume:,.1f} m3, centred at {coordinates((x, y))}")
    return volume, water.density * water.gravity * volume * np.array([0, 0, 1, y, -x, 0])


def read_floater(
    hydro: InputFile, given: Hydrodynamics | str | os.PathLike | None, water: Environment, account: Account
) -> Floater:
    """`given` is a database, or the root of WAMIT's files, in place of PotFile."""
    has_potential_flow = hydro.flag("HasWAMIT") if hydro.has("HasWAMIT") else hydro.integer("PotMod") == 1
    if given is not None and not has_potential_flow:
        text = "PotMod is 0, so the members would repeat the database's loads. Set PotMod, PtfmVol0 and PropPot for it."
        raise hydro.error("PotMod", text)
    members = read_members(hydro)
    _require_floating(hydro, members, has_potential_flow, water.depth)
    volume, force = _displacement(hydro, water, account) if has_potential_flow else (0.0, np.zeros(6))
    ballast, growth = read_ballast(hydro, members, water.density), growth_mass(members)
    for item, body in (("Water ballast", ballast), ("Marine growth", growth)):
        if body.mass:
            account.took(hydro, item, f"{body.mass / 1e3:,.1f} t at {coordinates(body.centre)}")

    strips = [member for member in members if not member.in_database and member.slices().shares.size]
    afloat = buoyancy(strips, water)
    of_weight = -water.gravity * sum(float(body.mass * body.centre[2]) for body in (ballast, growth))
    restoring = np.diag(afloat.stiffness) + of_weight * np.array([0, 0, 0, 1, 1, 0])
    added = _added_terms(hydro, has_potential_flow, account)
    hull = Hull(
        volume=volume + afloat.volume,
        force=force + afloat.force + added["AddF0"],
        stiffness=_counted_once(hydro, added["AddCLin"], restoring, account),
        damping=added["AddBLin"],
        quadratic_damping=added["AddBQuad"],
        drag=_drag(hydro, members, water, account),
    )

    if strips:
        account.took(hydro, "Strip theory", f"{len(strips)} members, which displace {afloat.volume:,.1f} m3")
    if not has_potential_flow:
        what = "The hull is of strips alone, so it has no diffraction, no radiation damping and no drift forces."
        account.assumed(hydro, "caution", what, "Give a potential-flow database, with its QTF.")
        return Floater(hull, ballast, growth, with_strip_theory(None, strips, water))
    database = read_database(hydro, given, members, water, account)
    return Floater(hull, ballast, growth, with_strip_theory(database, strips, water) if strips else database)
