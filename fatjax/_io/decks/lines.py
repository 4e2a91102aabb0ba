"""A row of a deck's lines."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from fatjax._data.decks import Line, LineType, Point
from fatjax._errors import nearest
from fatjax._io.decks.sections import Row, identifier
from fatjax._io.decks.version import LINE_COLUMNS


class End(NamedTuple):
    """What a line ends at: a point's ID, or a rod's ID with the letter of the rod's end."""

    id: str
    rod_end: str = ""


def _cell(row: Row, version: int, column: str) -> str:
    return row.cells[LINE_COLUMNS[version].split().index(column)]


def _end(row: Row, cell: str, points: Collection[str], rods: Collection[str]) -> End:
    if identifier(cell) in points:
        return End(identifier(cell))
    point = re.fullmatch(r"(?:P|POINT|C|CON|CONNECT)(\d+)", cell.upper())
    if point and identifier(point[1]) in points:
        return End(identifier(point[1]))
    rod = re.fullmatch(r"(?:R|ROD)(\d+)([AB]?)", cell.upper())
    if rod and identifier(rod[1]) in rods:
        if not rod[2]:
            raise row.error(f"{cell} does not say which end of the rod is meant. Write {cell}A or {cell}B.")
        return End(identifier(rod[1]), rod[2])
    raise row.error(f"The line ends at {cell[:40]}, which the file does not define. Give the ID of a point or a rod.")


def line_ends(row: Row, version: int, points: Collection[str], rods: Collection[str]) -> tuple[End, End]:
    """Its ends A and B, among the IDs of `points` and `rods`."""
    row.require_columns(LINE_COLUMNS[version].removesuffix(" Segments"))
    return _end(row, _cell(row, version, "EndA"), points, rods), _end(row, _cell(row, version, "EndB"), points, rods)


def type_row(row: Row, types: Mapping[str, Row]) -> Row:
    """The row that defines this line's type."""
    name = identifier(row.cells[1])
    if name not in types:
        raise row.error(f"The line type {name[:40]} is not defined.{nearest(name, types)} Add it to LINE TYPES.")
    return types[name]


def read_line(row: Row, version: int, line_type: LineType, a: Point, b: Point, *, static: bool) -> Line:
    length = row.value(_cell(row, version, "Length"), "The length")
    if static:
        return Line(name=row.cells[0], type=line_type, a=a, b=b, length=length)
    row.require_columns(LINE_COLUMNS[version])
    segments = row.value(_cell(row, version, "Segments"), "NumSegs")
    if not segments.is_integer():
        raise row.error(f"NumSegs is {segments:g}. Give a whole number, with the columns as {LINE_COLUMNS[version]}.")
    return Line(name=row.cells[0], type=line_type, a=a, b=b, length=length, segments=int(segments))
