"""A row of a deck's rods, as the points at which lines meet the rod."""

import math
from collections.abc import Mapping, Sequence

from fatjax._data.decks import Point, Vector
from fatjax._findings import Code, Finding
from fatjax._io.decks.holders import Holder, holder
from fatjax._io.decks.sections import Row, identifier


def _direction(start: Vector, end: Vector) -> Vector:
    length = math.dist(start, end)
    x, y, z = ((to - origin) / length for origin, to in zip(start, end, strict=True))
    return x, y, z


def _joint(row: Row, name: str, position: Vector, used_ends: Sequence[str]) -> Point:
    if len(used_ends) > 2:
        raise row.error(
            f"Rod {name} joins {len(used_ends)} lines, and a rigid joint of more than two is not modelled. "
            "Join them at a free point, which is a hinge."
        )
    if len(set(used_ends)) < len(used_ends):
        raise row.error(
            f"Both lines of rod {name} are at its end {used_ends[0]}, which folds one back along the other. "
            f"Attach one to R{name}A and the other to R{name}B."
        )
    return Point(name=f"R{name}", role="free", position=position, is_rigid=len(used_ends) == 2)


def _end_findings(row: Row, name: str, types: Mapping[str, Row]) -> list[Finding]:
    type_row = types[identifier(row.cells[1])]
    type_row.require_columns("Name Diam Mass Cd Ca CdEnd CaEnd")
    if not any(type_row.numbers(5, "CdEnd CaEnd")):
        return []
    what = f"Rod {name} is a joint of no length. The drag and the added mass of its ends are left out."
    return [row.finding(Code.DECK_IGNORED, "note", what)]


def read_rod(
    row: Row, types: Mapping[str, Row], bodies: Mapping[str, Holder], used_ends: Sequence[str], findings: list[Finding]
) -> dict[str, Point]:
    """The points at its ends "A" and "B". `used_ends` has a letter for each line there. It adds to `findings`."""
    row.require_columns("ID RodType Attachment Xa Ya Za Xb Yb Zb NumSegs")
    name, held_by = identifier(row.cells[0]), holder(row, 2, bodies)
    if identifier(row.cells[1]) not in types:
        raise row.error(f"Rod {name} is of type {row.cells[1]}, which is not defined. Add it to ROD TYPES.")
    a, b = held_by.in_world(row.numbers(3, "Xa Ya Za")), held_by.in_world(row.numbers(6, "Xb Yb Zb"))
    # To MoorDyn a rod of no segments has no length, wherever its end B is.
    has_length = row.value(row.cells[9], "NumSegs") != 0 and a != b
    if has_length:
        if held_by.role == "free" or held_by.is_pinned:
            raise row.error(
                f"Rod {name} is {'pinned' if held_by.is_pinned else 'free'} and has a length, which is not modelled. "
                "Make it a stiff line, or a joint with NumSegs 0."
            )
        return {
            "A": Point(name=f"R{name}A", role=held_by.role, position=a, clamp=_direction(b, a)),
            "B": Point(name=f"R{name}B", role=held_by.role, position=b, clamp=_direction(a, b)),
        }
    if a != b:
        what = f"Rod {name} has no segments, so it has no length and lies at its end A, as in MoorDyn."
        findings.append(row.finding(Code.DECK_ASSUMED, "note", what))
    if held_by.role == "free":
        findings += _end_findings(row, name, types)
        return dict.fromkeys("AB", _joint(row, name, a, used_ends))
    if len(used_ends) > 1:
        what = f"Rod {name} is read as a hinge, so no bending moment passes between its lines."
        findings.append(row.finding(Code.DECK_ASSUMED, "serious", what, "Use a point if a hinge is meant."))
    elif not held_by.is_pinned:
        what = f"Rod {name} has no length and so no direction. It is a hinge, as in MoorDyn."
        cure = "To clamp the line, give the rod a length and one segment."
        findings.append(row.finding(Code.DECK_ASSUMED, "caution", what, cure))
    return dict.fromkeys("AB", Point(name=f"R{name}", role=held_by.role, position=a))
