"""A MAP++ input file as a `Deck`."""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from fatjax._data import decks
from fatjax._data.deck_checks import MOST_LINES, require_sound
from fatjax._data.decks import Deck, LineType, Point
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.decks.seabed import seabed_depth
from fatjax._io.openfast.inputs import Line, is_number, read_text

_SECTIONS = {"types": "LINE DICTIONARY", "nodes": "NODE PROP", "lines": "LINE PROP", "options": "SOLVER OPT"}
_ROLES = {"fix": "fixed", "fixed": "fixed", "vessel": "coupled", "connect": "free"}
_NOT_MODELLED = {
    "linear_spring": "A line as a linear spring is not modelled. Remove the flag, to make it a catenary.",
    "damage_time": "Line failures are not modelled. Remove the flag, and assess the damaged mooring by itself.",
}
_DRAG, _AXIAL_DRAG, _ADDED_MASS, _DAMPING_RATIO = 1.6, 0.1, 1.0, 0.8


def is_map_file(text: str) -> bool:
    """MoorDyn's first version has the same sections, but other columns."""
    has_columns = re.search(r"\bCB[\s,]+CIntDamp\b", text, re.IGNORECASE)
    return bool(has_columns) and not re.search(r"\bNumSegs\b", text, re.IGNORECASE)


def _sections(path: Path) -> dict[str, list[Line]]:
    """Each one's rows, without its headings and its units."""
    sections: dict[str, list[Line]] = {name: [] for name in _SECTIONS}
    rows: list[Line] | None = None
    for at, text in enumerate(read_text(path).split("\n"), 1):
        # A # marks a guess, so it starts a comment only at the start of a line.
        words = tuple(text.partition("!")[0].split())
        if text.lstrip().startswith("---"):
            title = " ".join(words).upper()
            rows = next((sections[name] for name, header in _SECTIONS.items() if header in title), None)
        elif words and words[0][0] not in "#(":
            row = Line(path, at, words)
            if rows is not None:
                rows.append(row)
            elif sections["types"] and any(map(is_number, words)):
                raise row.error("This row is in no section of MAP++. Correct the header above it, or remove it.")
    for name in ("types", "nodes", "lines"):
        if sections[name] and not any(map(is_number, sections[name][0].words[:3])):
            del sections[name][0]
        if not sections[name]:
            raise InputError(f"{path}: It has no {name}. List them below a header --- {_SECTIONS[name]}... ---.")
    return sections


def _require_columns(row: Line, columns: str) -> None:
    if len(row.words) < len(columns.split()):
        raise row.error(f"It has {len(row.words)} columns. Give {columns}.")


def _by_name(rows: Sequence[Line], what: str) -> dict[str, Line]:
    named: dict[str, Line] = {}
    for row in rows:
        if named.setdefault(row.words[0], row) is not row:
            raise row.error(f"{what} {row.words[0]} is defined twice. Give each its own name.")
    return named


def _require_numbered(rows: Sequence[Line], what: str) -> None:
    for number, row in enumerate(rows, 1):
        if row.words[0].lstrip("0") != str(number):
            raise row.error(f"MAP++ counts its {what} in order, so this is number {number}. Number it so.")


def _line_type(row: Line) -> tuple[LineType, float]:
    """With its friction on the seabed."""
    columns = "LineType Diam MassDenInAir EA CB"
    _require_columns(row, columns)
    diameter, mass, stiffness, friction = (
        row.number(*pair) for pair in zip(row.words[1:5], columns.split()[1:], strict=True)
    )
    line_type = LineType(
        name=row.words[0],
        diameter=diameter,
        mass=mass,
        stiffness=stiffness,
        damping=-_DAMPING_RATIO,
        drag=_DRAG,
        axial_drag=_AXIAL_DRAG,
        added_mass=_ADDED_MASS,
    )
    return line_type, friction


def _node(row: Line) -> Point:
    """One on the seabed has a z of NaN, until the depth is known."""
    _require_columns(row, "Node Type X Y Z M B FX FY FZ")
    role = _ROLES.get(row.words[1].lower())
    if role is None:
        raise row.error(f"The node's type is {row.words[1][:40]!r}. Choose from: fix, vessel, connect.")
    written = [(word.removeprefix("#") or "0") if role == "free" else word for word in row.words[2:5]]
    x, y = row.number(written[0], "X"), row.number(written[1], "Y")
    on_seabed = written[2].lower() == "depth" and role != "coupled"
    position = x, y, math.nan if on_seabed else row.number(written[2], "Z")
    if role != "free":
        return Point(name="", role="fixed" if role == "fixed" else "coupled", position=position)
    if any(row.number(word, "A force") for word in row.words[7:10] if not word.startswith("#")):
        raise row.error("A force on a connect node is not read. Give it as a mass M or a volume B.")
    mass, volume = row.number(row.words[5], "M"), row.number(row.words[6], "B")
    return Point(name="", role="free", position=position, mass=mass, volume=volume)


def _placed(node: Point, number: int, degrees: float, depth: float) -> Point:
    (x, y, z), cos, sin = node.position, math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    position = x * cos - y * sin, x * sin + y * cos, -depth if math.isnan(z) else z
    return dataclasses.replace(node, name=str(number), position=position)


def _repeats(options: Sequence[Line]) -> list[float]:
    """The angles of the pattern and of its copies, in degrees."""
    angles = [0.0]
    for row in options:
        name = row.words[0].lower()
        if name == "repeat":
            angles += [row.number(word.rstrip(","), "An angle") for word in row.words[1:]]
            if len(angles) > MOST_LINES or len({round(angle % 360, 6) for angle in angles}) < len(angles):
                raise row.error("It repeats the lines on top of each other, or too often. Give each angle once.")
        elif name == "ref_position" and any(row.number(word, name) for word in row.words[1:4]):
            raise row.error("ref_position is not read. Give the vessel's nodes from the origin, and remove it.")
        elif name.startswith("rep"):
            raise row.error(f"The option {row.words[0][:40]!r} is not known. Write it as: repeat 120 240.")
    return angles


def _line(row: Line, number: int, types: Mapping[str, LineType], nodes: Sequence[Point]) -> decks.Line:
    _require_columns(row, "Line LineType UnstrLen NodeAnch NodeFair")
    if row.words[1] not in types:
        raise row.error(f"The line type {row.words[1][:40]} is not defined. Add it to the LINE DICTIONARY.")
    for flag in row.words[5:]:
        if flag.lower() in _NOT_MODELLED:
            raise row.error(_NOT_MODELLED[flag.lower()])
    ends = [row.number(word, "A node") for word in row.words[3:5]]
    if not all(end in range(1, len(nodes) + 1) for end in ends):
        raise row.error(f"The line ends at a node that is not defined. Give two from 1 to {len(nodes)}.")
    a, b = (nodes[int(end) - 1] for end in ends)
    return decks.Line(name=str(number), type=types[row.words[1]], a=a, b=b, length=row.number(row.words[2], "UnstrLen"))


def read_map(path: Path, depth: float | None = None) -> Deck:
    """As in MAP++, the file's lines come first, and then their copies at each angle of `repeat` in turn."""
    sections, findings = _sections(path), []
    _require_numbered(sections["nodes"], "nodes")
    _require_numbered(sections["lines"], "lines")
    with_friction = {name: _line_type(row) for name, row in _by_name(sections["types"], "Line type").items()}
    types = {name: line_type for name, (line_type, _) in with_friction.items()}
    pattern, angles = [_node(row) for row in sections["nodes"]], _repeats(sections["options"])
    if max(len(sections["lines"]), len(pattern) / 2) * len(angles) > MOST_LINES:
        raise InputError(f"{path}: A mooring may have {MOST_LINES} lines, with their copies. Give fewer.")
    if depth is None and any(math.isnan(node.position[2]) for node in pattern):
        raise InputError(f"{path}: Its anchors are at `depth`, which a MAP++ file does not give. Give depth=.")
    with naming(path):
        depth = seabed_depth(depth, None, pattern, findings)
    lines: list[decks.Line] = []
    for copy, angle in enumerate(angles):
        nodes = [_placed(node, number, angle, depth) for number, node in enumerate(pattern, copy * len(pattern) + 1)]
        lines += [_line(row, number, types, nodes) for number, row in enumerate(sections["lines"], len(lines) + 1)]

    what = (
        f"MAP++ has no dynamics, so the lines are given Cd {_DRAG:g}, CdAx {_AXIAL_DRAG:g} and Ca {_ADDED_MASS:g}, "
        "as OC3's are in MoorDyn. Clump weights and buoys have no drag."
    )
    cure = "Give a MoorDyn file with the lines' own coefficients as model.mooring=."
    findings.append(Finding(Code.DECK_ASSUMED, "caution", what, cure, place=path.name))
    anchored = [line for line in lines if "fixed" in (line.a.role, line.b.role)]
    frictions = sorted({with_friction[line.type.name][1] for line in anchored}) or [0.0]
    if len(frictions) > 1:
        what = f"The lines at the anchors differ in their friction CB. All have the least, {frictions[0]:g}."
        findings.append(Finding(Code.DECK_ASSUMED, "caution", what, place=path.name))
    if any(word.lower() == "omit_contact" for row in sections["lines"] for word in row.words):
        what = "omit_contact is not used: the seabed stops any line that reaches it."
        findings.append(Finding(Code.DECK_IGNORED, "note", what, place=path.name))
    deck = Deck(lines=tuple(lines), depth=depth, axial_friction=frictions[0], name=path.name, findings=tuple(findings))
    with naming(path):
        require_sound(deck)
    return deck
