"""The masses that HydroDyn adds to the platform: water in its members, and marine growth on them."""

import math
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._io.openfast.inputs import InputFile, Line, unquoted
from fatjax._io.openfast.masses import combined, lumped, point_mass
from fatjax._io.openfast.members import Member, Slices, wet_faces
from fatjax._models.floating.design import RigidMass


def _solid(
    member: Member, slices: Slices, sides: Float[np.ndarray, "slice 2"], density: float | Float[np.ndarray, " slice"]
) -> RigidMass:
    masses = density * member.area(sides) * slices.length
    across = masses @ sides**2 / (16 if member.is_round else 12)
    spread = (member.side_directions.T * across) @ member.side_directions
    spread += masses @ slices.length**2 / 12 * np.outer(member.axis, member.axis)
    return lumped(masses, slices.position, spread)


def _fill(member: Member, level: float, density: float) -> RigidMass:
    # A level member at the very height of the surface is full.
    slices = member.slices(top=math.nextafter(level, math.inf))
    inside = member.bare_sides(slices.shares) - 2 * np.interp(slices.shares, [0, 1], member.wall)[:, None]
    if np.any(inside < 0):
        raise member.row.error("The member is filled, but its walls leave no room inside. Correct PropThck.")
    return _solid(member, slices, inside, density)


def _group(row: Line, water_density: float) -> tuple[list[float], float, float]:
    """Its members' IDs, the height of its surface and its density."""
    count = row.number(row.words[0], "FillNumM")
    if count != int(count) or not 0 <= count <= len(row.words) - 3 or len(row.leading_numbers("A value")) > count + 3:
        raise row.error("Give FillNumM, then that many members, then FillFSLoc and FillDens.")
    *names, level, written = row.words[1 : int(count) + 3]
    density = water_density if unquoted(written).lower() == "default" else row.number(written, "FillDens")
    if density < 0:
        raise row.error(f"FillDens is {density:g}. Give a positive number.")
    return [row.number(name, "A filled member") for name in names], row.number(level, "FillFSLoc"), density


def read_ballast(hydro: InputFile, members: Sequence[Member], water_density: float) -> RigidMass:
    """It is frozen: it has no free surface, and turns with the hull."""
    empty, fills = {member.name: member for member in members}, []
    for row in hydro.table("NFillGroups").rows:
        names, level, density = _group(row, water_density)
        for name in names:
            if name not in empty:
                raise row.error(f"Member {name:g} is not defined, or is filled twice. Correct FillMList.")
            fills.append(_fill(empty.pop(int(name)), level, density))
    return combined(fills)


def growth_mass(members: Sequence[Member]) -> RigidMass:
    """As in HydroDyn, only that on members outside the potential flow has mass."""
    members, parts = [member for member in members if not member.in_database], []
    for member in members:
        slices = member.slices(top=math.inf)
        thickness, density = member.growth.at(slices.position[:, 2])
        density = np.where(thickness > 0, density, 0)
        parts.append(_solid(member, slices, slices.sides, density))
        parts.append(_solid(member, slices, member.bare_sides(slices.shares), -density))
    for joint, faces in wet_faces(members).items():
        thickness, density = members[0].growth.at(joint.position[2:])
        area = np.linalg.norm(sum(face.area * face.normal for face in faces))
        parts.append(point_mass(float(area * thickness[0] * density[0]), joint.position))
    return combined(parts)
