"""A row of a deck's points."""

import math
from collections.abc import Mapping, Sequence

from fatjax._data.decks import Point
from fatjax._findings import Code, Finding
from fatjax._io.decks.holders import Holder, holder
from fatjax._io.decks.sections import Row, identifier
from fatjax._io.text.cells import is_number

_COLUMNS = "ID Attachment X Y Z Mass Volume CdA Ca"
_COLUMNS_WITH_FORCE = "ID Attachment X Y Z Mass Volume FX FY FZ CdA Ca"


def _force_findings(row: Row, units: Row | None) -> list[Finding]:
    if units is None or not any("kn" in unit.lower() for unit in units.cells[7:10]):
        return []
    what = f"The force on point {row.cells[0]} is headed kN, but MoorDyn reads it in N, and so does fatjax."
    return [row.finding(Code.DECK_ASSUMED, "serious", what, "Give the force and its heading in N.")]


def _has_force(row: Row, version: int) -> bool:
    """Version 2 may have the columns of a force too. Any more numbers than nine columns hold must be those."""
    return version == 1 or any(map(is_number, row.cells[9:10]))


def require_point_columns(rows: Sequence[Row], version: int, *, static: bool) -> None:
    """Most columns of a held point are not used, but a missing one would shift its coordinates."""
    longest = max((len(row.cells) for row in rows), default=0)
    for row in rows:
        columns = _COLUMNS_WITH_FORCE if _has_force(row, version) else _COLUMNS
        if static and len(row.cells) == longest:
            columns = "ID Attachment X Y Z"
        row.require_columns(columns)


def read_point(
    row: Row, version: int, bodies: Mapping[str, Holder], units: Row | None, findings: list[Finding]
) -> Point:
    """A point given as on the seabed has a z of NaN, until the depth is known. It adds to `findings`."""
    name, held_by = identifier(row.cells[0]), holder(row, 1, bodies)
    if row.cells[4].lower() in ("seabed", "ground", "floor"):
        if held_by.is_body or held_by.role == "coupled":
            raise row.error(
                f"Point {name} is on the floater or a body, so its Z cannot be {row.cells[4]}. Give a number."
            )
        x, y = row.numbers(2, "X Y")
        position = (x, y, math.nan)
    else:
        position = held_by.in_world(row.numbers(2, "X Y Z"))
    if held_by.role != "free":
        return Point(name=name, role=held_by.role, position=position)

    has_force = _has_force(row, version)
    row.require_columns(_COLUMNS_WITH_FORCE if has_force else _COLUMNS)
    mass, volume = row.numbers(5, "Mass Volume")
    fx, fy, fz = row.numbers(7, "FX FY FZ") if has_force else (0.0, 0.0, 0.0)
    drag_area, added_mass = row.numbers(10 if has_force else 7, "CdA Ca")
    if fx or fy or fz:
        findings += _force_findings(row, units)
    return Point(
        name=name,
        role="free",
        position=position,
        mass=mass,
        volume=volume,
        drag_area=drag_area,
        added_mass=added_mass,
        force=(fx, fy, fz),
    )
