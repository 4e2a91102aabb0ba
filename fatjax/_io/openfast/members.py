"""HydroDyn's joints and members, with their coefficients and marine growth."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._io.openfast.inputs import InputFile, Line, Table, unquoted

_MOST_MEMBERS = 300
_MOST_JOINTS = 1000
_SLICE_M = 0.5
_MOST_SLICES = 300
_FARTHEST_M = 2000.0
# Columns that older versions lack.
_DEFAULTS = {"AxCd": 0.0, "Cb": 1.0}
_OF_STRIP_THEORY = ("Ca", "Cp", "AxCa", "AxCp", "Cb")


@dataclasses.dataclass(frozen=True, eq=False)
class Joint:
    """With its axial coefficients Cd, Ca and Cp."""

    position: Float[np.ndarray, "3"]
    drag: float
    added_mass: float
    pressure: float


class Growth(NamedTuple):
    heights: Float[np.ndarray, " level"]
    thickness: Float[np.ndarray, " level"]
    density: Float[np.ndarray, " level"]

    def at(self, z: Float[np.ndarray, " point"]) -> tuple[Float[np.ndarray, " point"], Float[np.ndarray, " point"]]:
        """Its thickness and its density. There is none beyond the table."""
        if not self.heights.size:
            return 0 * z, 0 * z
        return np.interp(z, self.heights, self.thickness, 0, 0), np.interp(z, self.heights, self.density)


class Coefficients(NamedTuple):
    """Values by name, such as Cd and CdMG, at `heights`, or with none at the member's two ends."""

    values: Mapping[str, Float[np.ndarray, " knot"]]
    heights: Float[np.ndarray, " knot"] | None = None


@dataclasses.dataclass(frozen=True, eq=False)
class Member:
    """A straight tube, which may taper. A share is of its length, from its first joint.

    Args:
        sides: A and B of a rectangle, or the diameter twice, at each end.
        spin: of a rectangle about the axis, in rad. With none, side A is level, or along x if the member is upright.
        in_database: PropPot. If so, the potential flow has all of its loads but drag and ballast.
        is_buoyant: false if MHstLMod turns its hydrostatics off.
    """

    name: int
    row: Line
    joints: tuple[Joint, Joint]
    sides: Float[np.ndarray, "end 2"]
    wall: Float[np.ndarray, " end"]
    is_round: bool
    spin: float
    in_database: bool
    is_buoyant: bool
    coefficients: Coefficients
    growth: Growth

    @property
    def length(self) -> float:
        return math.dist(self.joints[0].position, self.joints[1].position)

    @property
    def axis(self) -> Float[np.ndarray, "3"]:
        return (self.joints[1].position - self.joints[0].position) / self.length

    @property
    def side_directions(self) -> Float[np.ndarray, "2 3"]:
        level = np.cross(self.axis, [0.0, 0.0, 1.0])
        a = level / np.linalg.norm(level) if np.linalg.norm(level) > 1e-6 else np.array([1.0, 0.0, 0.0])
        a = a * np.cos(self.spin) + np.cross(self.axis, a) * np.sin(self.spin)
        return np.array([a, np.cross(self.axis, a)])

    def position(self, shares: Float[np.ndarray, " point"]) -> Float[np.ndarray, "point 3"]:
        return np.outer(1 - shares, self.joints[0].position) + np.outer(shares, self.joints[1].position)

    def bare_sides(self, shares: Float[np.ndarray, " point"]) -> Float[np.ndarray, "point 2"]:
        return np.outer(1 - shares, self.sides[0]) + np.outer(shares, self.sides[1])

    def outer_sides(self, shares: Float[np.ndarray, " point"]) -> Float[np.ndarray, "point 2"]:
        """With the marine growth."""
        return self.bare_sides(shares) + 2 * self.growth.at(self.position(shares)[:, 2])[0][:, None]

    def area(self, sides: Float[np.ndarray, "point 2"]) -> Float[np.ndarray, " point"]:
        return sides.prod(axis=1) * (np.pi / 4 if self.is_round else 1.0)

    def coefficient(self, name: str, shares: Float[np.ndarray, " point"]) -> Float[np.ndarray, " point"]:
        z, (values, heights) = self.position(shares)[:, 2], self.coefficients
        places, knots = (shares, [0.0, 1.0]) if heights is None else (z, heights)
        bare, grown = (np.interp(places, knots, values[key]) for key in (name, f"{name}MG"))
        return np.where(self.growth.at(z)[0] > 0, grown, bare)

    def slices(self, top: float = 0.0, bottom: float = -math.inf) -> "Slices":
        """Of the part whose axis is below `top` and not below `bottom`. There may be none."""
        first, second = (joint.position[2] for joint in self.joints)
        if first == second:
            start, stop = (0.0, 1.0) if bottom <= first < top else (0.0, 0.0)
        else:
            start, stop = sorted(np.clip([(z - first) / (second - first) for z in (bottom, top)], 0, 1))
        count = min(math.ceil((stop - start) * self.length / _SLICE_M), _MOST_SLICES)
        edges = np.linspace(start, stop, count + 1)
        shares = (edges[1:] + edges[:-1]) / 2
        widening = np.diff(self.area(self.outer_sides(edges)))
        return Slices(shares, self.position(shares), np.diff(edges) * self.length, self.outer_sides(shares), widening)


class Slices(NamedTuple):
    """Short lengths of a member. `widening` is how much the area of its section grows over each."""

    shares: Float[np.ndarray, " slice"]
    position: Float[np.ndarray, "slice 3"]
    length: Float[np.ndarray, " slice"]
    sides: Float[np.ndarray, "slice 2"]
    widening: Float[np.ndarray, " slice"]


class Face(NamedTuple):
    """A member's end. `normal` points out of it."""

    normal: Float[np.ndarray, "3"]
    area: float


def wet_faces(members: Sequence[Member]) -> dict[Joint, list[Face]]:
    """The ends that meet at each joint under water."""
    faces: dict[Joint, list[Face]] = {}
    for member in members:
        areas = member.area(member.outer_sides(np.array([0.0, 1.0])))
        for joint, sign, area in zip(member.joints, (-1, 1), areas, strict=True):
            if joint.position[2] < 0:
                faces.setdefault(joint, []).append(Face(sign * member.axis, float(area)))
    return faces


def _by_id(table: Table, what: str) -> dict[int, int]:
    """Each row's index by the ID in its first column."""
    indices: dict[int, int] = {}
    for index, row in enumerate(table.rows):
        name = row.number(row.words[0], f"The ID of the {what}")
        if name in indices or name != int(name):
            raise row.error(f"The ID {name:g} is repeated or not whole. Give each {what} its own.")
        indices[int(name)] = index
    return indices


def _index(indices: Mapping[int, int], name: float, row: Line, what: str) -> int:
    if name not in indices:
        raise row.error(f"No {what} has the ID {name:g}. Add it to its table, or correct this row.")
    return indices[int(name)]


def _not_negative(table: Table, heading: str, default: float | None = None) -> Float[np.ndarray, " row"]:
    values = table.column(heading, default=default)
    if np.any(values < 0):
        raise table.rows[int(values.argmin())].error(f"{heading} is {values.min():g}. Give zero or a positive number.")
    return values


def _joints(hydro: InputFile) -> tuple[dict[int, int], list[Joint]]:
    hydro.integer("NJoints", most=_MOST_JOINTS)
    table, axial = hydro.table("NJoints"), hydro.table("NAxCoef")
    coefficients = np.column_stack([_not_negative(axial, heading) for heading in ("AxCd", "AxCa", "AxCp")])
    positions = np.column_stack([table.column(f"Joint{axis}i") for axis in "xyz"])
    sets, joints = _by_id(axial, "set of axial coefficients"), []
    for row, position, name in zip(table.rows, positions, table.column("JointAxID"), strict=True):
        if abs(position).max() > _FARTHEST_M:
            raise row.error(f"The joint is over {_FARTHEST_M:g} m from the origin. Give its position in m.")
        joints.append(Joint(position, *coefficients[_index(sets, name, row, "set of axial coefficients")]))
    return _by_id(table, "joint"), joints


def _rising(table: Table, heading: str) -> tuple[Float[np.ndarray, " row"], np.ndarray]:
    """A column of heights in rising order, and that order."""
    heights = table.column(heading)
    order = np.argsort(heights, kind="stable")
    return heights[order], order


def _growth(hydro: InputFile) -> Growth:
    table = hydro.table("NMGDepths")
    heights, order = _rising(table, "MGDpth")
    return Growth(heights, _not_negative(table, "MGThck")[order], _not_negative(table, "MGDens")[order])


def _shape_table(hydro: InputFile, count_key: str, is_round: bool) -> Table:
    """The count keys end in Cyl or Rec since HydroDyn has had rectangular members."""
    if is_round and hydro.has(count_key):
        return hydro.table(count_key)
    return hydro.table(count_key + ("Cyl" if is_round else "Rec"))


def _sections(hydro: InputFile, row: Line, names: Sequence[float], is_round: bool) -> Float[np.ndarray, "end 3"]:
    """Sides A and B and the wall, at each end."""
    table = _shape_table(hydro, "NPropSets", is_round)
    indices = _by_id(table, "property set")
    used = Table(table.headings, [table.rows[_index(indices, name, row, "property set")] for name in names])
    headings = ("PropD", "PropD", "PropThck") if is_round else ("PropA", "PropB", "PropThck")
    return np.column_stack([_not_negative(used, heading) for heading in headings])


def _simple_table(hydro: InputFile, is_round: bool) -> Table:
    heading = "SimplCd" if is_round else "SimplCdA"
    for index, line in enumerate(hydro.lines):
        if line.words[0].lower() == heading.lower():
            rows = [row for row in hydro.lines[index + 1 : index + 3] if row.leading_numbers(heading)]
            if rows:
                return Table(line, rows[:1])
    raise hydro.error(heading, f"It has no values under {heading}, which MCoefMod 1 needs. Restore that table.")


def _coefficients(hydro: InputFile, row: Line, model: float, is_round: bool, in_database: bool) -> Coefficients:
    """Only those that the member's loads need."""
    heights, order = None, np.zeros(2, int)
    if model == 1:
        table, prefix, ends = _simple_table(hydro, is_round), "Simpl", [""]
    elif model == 2:
        table, prefix, ends = _shape_table(hydro, "NCoefDpth", is_round), "Dpth", [""]
        heights, order = _rising(table, "Dpth")
        if not len(table):
            raise row.error("MCoefMod is 2, but the table of coefficients by depth is empty. Fill it.")
    elif model == 3:
        table, prefix, ends = _shape_table(hydro, "NCoefMembers", is_round), "Member", ["1", "2"]
        what = "row of member-based coefficients"
        index = _index(_by_id(table, what), row.number(row.words[0], "MemberID"), row, what)
        table, order = Table(table.headings, [table.rows[index]]), np.arange(2)
    else:
        raise row.error(f"MCoefMod is {model:g}. Give 1, 2 or 3.")
    if not in_database and any(unquoted(word).upper() == "MCF" for line in table.rows for word in line.words):
        raise table.rows[0].error("MacCamy and Fuchs's diffraction (MCF) is not modelled. Give Cp as a number.")
    names = [*(["Cd"] if is_round else ["CdA", "CdB"]), "AxCd", *([] if in_database else _OF_STRIP_THEORY)]
    values = {}
    for name in names:
        for key in (name, f"{name}MG"):
            columns = [_not_negative(table, f"{prefix}{key}{end}", _DEFAULTS.get(name)) for end in ends]
            values[key] = np.concatenate(columns)[order]
    return Coefficients(values, heights)


def _member(hydro: InputFile, one: Table, joints: tuple[Joint, Joint], growth: Growth) -> Member:
    """From a table of its own row."""
    (row,) = one.rows
    geometry = one.column("MSecGeom", default=1)[0]
    if geometry not in (1, 2):
        raise row.error(f"MSecGeom is {geometry:g}. Give 1 for a round member or 2 for a rectangular one.")
    is_round, in_database = bool(geometry == 1), row.flag(one.words("PropPot", "PropWAMIT")[0], "PropPot")
    if not is_round and not in_database:
        raise row.error("Strip theory is not modelled for a rectangular member. Put it in the potential flow.")
    if np.array_equal(joints[0].position, joints[1].position):
        raise row.error("The member has no length. Give it two joints that lie apart.")
    sections = _sections(hydro, row, [one.column(f"MPropSetID{end}")[0] for end in "12"], is_round)
    return Member(
        name=int(row.number(row.words[0], "MemberID")),
        row=row,
        joints=joints,
        sides=sections[:, :2],
        wall=sections[:, 2],
        is_round=is_round,
        spin=math.radians(one.column("MSpinOrient", default=0)[0]),
        in_database=in_database,
        is_buoyant=bool(one.column("MHstLMod", default=1)[0]),
        coefficients=_coefficients(hydro, row, one.column("MCoefMod")[0], is_round, in_database),
        growth=growth,
    )


def _require_coefficients_to_cover(member: Member) -> None:
    heights, wet = member.coefficients.heights, member.slices().position[:, 2]
    if heights is not None and wet.size and (wet.min() < heights[0] or wet.max() > heights[-1]):
        raise member.row.error(
            f"The coefficients by depth run from z = {heights[0]:g} to {heights[-1]:g} m, and the member goes beyond. "
            "Extend the table. Dpth is negative under water."
        )


def read_members(hydro: InputFile) -> list[Member]:
    if not hydro.integer("NMembers", most=_MOST_MEMBERS):
        return []
    table, (indices, joints), growth = hydro.table("NMembers"), _joints(hydro), _growth(hydro)
    _by_id(table, "member")
    members = []
    for row, *names in zip(table.rows, table.column("MJointID1"), table.column("MJointID2"), strict=True):
        first, second = (joints[_index(indices, name, row, "joint")] for name in names)
        members.append(_member(hydro, Table(table.headings, [row]), (first, second), growth))
        _require_coefficients_to_cover(members[-1])
    return members
