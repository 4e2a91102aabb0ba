"""A MoorDyn input file, version 1 or 2, as a `Deck`."""

import dataclasses
import math
import os
from collections.abc import Iterable, Mapping, Sequence

from fatjax._data.deck_checks import MOST_LINES, Fault, faults
from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, revised, some_of
from fatjax._io.decks.holders import Holder, read_bodies
from fatjax._io.decks.line_types import line_type, static_line_type
from fatjax._io.decks.lines import End, line_ends, read_line, type_row
from fatjax._io.decks.options import read_options
from fatjax._io.decks.points import read_point, require_point_columns
from fatjax._io.decks.rods import read_rod
from fatjax._io.decks.seabed import seabed_depth
from fatjax._io.decks.sections import Row, Section, by_id, read_sections
from fatjax._io.decks.version import find_version, heading_findings, refuse_other_files
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._io.text.layout import decode

_MOST_BYTES = 2**21
_DEFAULT_GRAVITY = {1: 9.80665, 2: 9.81}
_NOT_MODELLED = {
    "failures": "Line failures are not modelled. Remove this row, and assess the damaged mooring as a deck of its own.",
    "control": "Active control of a line's length is not modelled. Remove this row, and give the length in service.",
    "external loads": "External loads are not modelled. Remove this row. A free point takes a mass and a volume.",
}


@dataclasses.dataclass(frozen=True)
class ParsedDeck:
    """A deck that is not yet checked, with where it came from.

    Args:
        rows: where each part is defined, by a `Fault`'s kind and name.
        stated_depth: the file's own, if it has one.
    """

    deck: Deck
    sections: Mapping[str, Section]
    bodies: Mapping[str, Holder]
    rows: Mapping[tuple[str, str], Row]
    stated_depth: float | None

    def refuse(self, found: Iterable[Fault]) -> None:
        """Raise the first fault, if there is one, with its line of the file."""
        fault = next(iter(found), None)
        if fault is not None:
            row = self.rows.get((fault.kind, fault.name))
            raise row.error(fault.text) if row else InputError(fault.text)


def _sections(file: str, findings: list[Finding]) -> dict[str, Section]:
    text = read_text(file, Dialect())
    if text is None or len(text[0]) > _MOST_BYTES:
        raise InputError("It is not a MoorDyn input file, which is a short text. Give the file that lists the lines.")
    sections = read_sections(decode(text[0]), findings)
    refuse_other_files(sections)
    for name, reason in _NOT_MODELLED.items():
        if sections[name].rows:
            raise sections[name].rows[0].error(reason)
    if len(sections["lines"].rows) > MOST_LINES:
        raise sections["lines"].rows[MOST_LINES].error(f"A deck may have {MOST_LINES} lines. Split it into several.")
    return sections


def _id_findings(named: Mapping[str, Row], what: str) -> list[Finding]:
    for expected, (name, row) in enumerate(named.items(), 1):
        if name != str(expected):
            text = f"The {what} are not numbered 1, 2, 3 in order, as MoorDyn needs. Lines find them by their IDs."
            return [row.finding(Code.DECK_ASSUMED, "note", text)]
    return []


def _end_points(
    sections: Mapping[str, Section],
    version: int,
    bodies: Mapping[str, Holder],
    ends: Sequence[End],
    findings: list[Finding],
) -> dict[End, tuple[Point, Row]]:
    """The point at each of the lines' `ends`, with the row that defines it."""
    point_rows, rod_rows = by_id(sections["points"].rows, "Point"), by_id(sections["rods"].rows, "Rod")
    findings += _id_findings(point_rows, "points") + _id_findings(rod_rows, "rods")
    points: dict[End, tuple[Point, Row]] = {}
    unused = []
    for name, row in point_rows.items():
        if End(name) in ends:
            points[End(name)] = read_point(row, version, bodies, sections["points"].units, findings), row
        else:
            unused.append(f"point {name}")
    rod_types = by_id(sections["rod types"].rows, "Rod type")
    for name, row in rod_rows.items():
        used_ends = [end.rod_end for end in ends if end.rod_end and end.id == name]
        if not used_ends:
            unused.append(f"rod {name}")
            continue
        at_ends = read_rod(row, rod_types, bodies, used_ends, findings)
        points |= {End(name, letter): (at_ends[letter], row) for letter in used_ends}
    if unused:
        what = f"No line ends at {some_of(unused)}, so this is left out."
        findings.append(Finding(Code.DECK_IGNORED, "caution", what, "Check that no line is missing."))
    return points


def _placed(point: Point, depth: float) -> Point:
    x, y, z = point.position
    return dataclasses.replace(point, position=(x, y, -depth)) if math.isnan(z) else point


def _in_file(finding: Finding, file: str) -> Finding:
    return revised(finding, place=f"{file}, {finding.place}" if finding.place else file)


def parse_deck(file: str, *, depth: float | None = None, static: bool = False) -> ParsedDeck:
    """With `static`, the columns that only a line's dynamics need are not read, and may be absent."""
    findings: list[Finding] = []
    sections = _sections(file, findings)
    version = find_version(sections)
    findings += heading_findings(sections, version)
    options = read_options(sections["options"].rows, findings)
    bodies = read_bodies(sections["bodies"].rows, findings)
    require_point_columns(sections["points"].rows, version, static=static)
    line_rows = sections["lines"].rows
    point_ids, rod_ids = by_id(sections["points"].rows, "Point"), by_id(sections["rods"].rows, "Rod")
    ends = [line_ends(row, version, point_ids, rod_ids) for row in line_rows]
    points = _end_points(sections, version, bodies, [end for pair in ends for end in pair], findings)

    rows = {("option", field): option.row for field, option in options.items()}
    rows |= {("point", point.name): row for point, row in points.values()}
    stated = options.pop("depth", None)
    if stated and stated.value == 0:  # MoorDyn's way to give none
        stated = None
    if depth is not None:
        rows.pop(("option", "depth"), None)
    depth = seabed_depth(depth, stated, (point for point, _ in points.values()), findings)

    type_rows = by_id(sections["line types"].rows, "Line type")
    types: dict[Row, LineType] = {}
    lines: list[Line] = []
    for row, pair in zip(line_rows, ends, strict=True):
        defined = type_row(row, type_rows)
        if defined not in types:
            types[defined] = static_line_type(defined) if static else line_type(defined, version, findings)
        a, b = (_placed(points[end][0], depth) for end in pair)
        lines.append(read_line(row, version, types[defined], a, b, static=static))
        rows["line type", types[defined].name] = defined
        rows["line", lines[-1].name] = row

    deck = Deck(
        lines=tuple(lines),
        depth=depth,
        name=os.path.basename(file),
        findings=tuple(_in_file(finding, file) for finding in findings),
        **({"gravity": _DEFAULT_GRAVITY[version]} | {field: option.value for field, option in options.items()}),
    )
    return ParsedDeck(deck, sections, bodies, rows, stated.value if stated else None)


def read_deck(file: str | os.PathLike, *, depth: float | None = None) -> Deck:
    """The lines of a MoorDyn input file, version 1 or 2. What is not modelled is refused by name.

    Args:
        depth: of the water in m, in place of the file's. With neither, the seabed is at the lowest fixed point.
    """
    with naming(os.fspath(file)):
        parsed = parse_deck(os.fspath(file), depth=depth)
        parsed.refuse(faults(parsed.deck))
        return parsed.deck
