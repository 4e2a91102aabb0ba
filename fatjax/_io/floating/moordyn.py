"""The line layout of a MoorDyn input file, version 1 or 2."""

import os
import re

import numpy as np

from fatjax._errors import InputError, naming
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._io.text.cells import Numbers
from fatjax._io.text.layout import decode
from fatjax._models.floating.catenary import Mooring, NamedMooring, line_names
from fatjax._models.water import DENSITY, GRAVITY

_SECTIONS = {
    "types": "LINE (TYPES|DICTIONARY)",
    "points": "POINT|CONNECTION|NODE",
    "lines": r"LINES|LINE (PROPERTIES|LIST)",
    "rods or bodies": r"RODS|ROD (LIST|PROPERTIES)|BOD",
    "options": "OPTIONS",
}
_NUMBER = Numbers((), None, ".")

Row = tuple[int, list[str]]


def _sections(text: str) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for at, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("---"):
            name = next((name for name, pattern in _SECTIONS.items() if re.search(pattern, line.upper())), "")
            rows = found.setdefault(name, [])
        elif cells := line.partition("#")[0].split():
            rows.append((at, cells))
    return found


def _table(sections: dict[str, list[Row]], name: str) -> tuple[list[str], list[Row]]:
    """The headings, and the rows below the row of units."""
    rows = sections.get(name, [])
    units = next((at for at, (_, cells) in enumerate(rows) if at and cells[0].startswith("(")), None)
    return ([], []) if units is None else ([cell.lower() for cell in rows[units - 1][1]], rows[units + 1 :])


def _numbers(row: Row, start: int, count: int) -> list[float]:
    values = [_NUMBER(cell) for cell in row[1][start : start + count]]
    if len(values) < count or not np.isfinite(values).all():
        raise InputError(f"Line {row[0]} must hold plain numbers. Nonlinear stiffness and its like are not supported.")
    return values


def _line(row: Row, first_version: bool, types: dict[str, Row], points: dict[str, Row]) -> tuple:
    at, cells = row
    ends = cells[4:6] if first_version else cells[2:4]
    if len(ends) < 2 or cells[1] not in types or not all(end in points for end in ends):
        raise InputError(f"Line {at} names a line type or a point that the file does not define.")
    roles = {"fix": 0, "anc": 0, "ves": 1, "cou": 1, "fai": 1}
    by_role = {roles.get(points[end][1][1][:3].lower()): points[end] for end in ends}
    if by_role.keys() != {0, 1}:
        raise InputError(
            f"Line {at} must join a fixed point to the vessel. Free points and lines in parts are not supported."
        )
    diameter, mass, stiffness = _numbers(types[cells[1]], 1, 3)
    weight = (mass - DENSITY * np.pi / 4 * diameter**2) * GRAVITY
    return (
        _numbers(by_role[0], 2, 3),
        _numbers(by_role[1], 2, 3),
        *_numbers(row, 2 if first_version else 4, 1),
        weight,
        stiffness,
    )


def read_moordyn(file: str | os.PathLike, *, friction: float = 1.0) -> Mooring:
    """Uniform lines, each from a fixed point on the seabed to the vessel. Anything else is refused."""
    with naming(os.fspath(file)):
        text = read_text(os.fspath(file), Dialect())
        sections = _sections(decode(text[0] if text else b""))
        (_, types), (_, points), (headings, lines) = (_table(sections, name) for name in ("types", "points", "lines"))
        if not (types and points and lines):
            raise InputError("It lacks MoorDyn's sections of line types, points or lines.")
        if _table(sections, "rods or bodies")[1]:
            raise InputError("Rods and bodies are not supported.")
        named = [{row[1][0]: row for row in rows if len(row[1]) > 1} for rows in (types, points)]
        found = [_line(row, any("len" in name for name in headings[2:3]), *named) for row in lines]
        anchors, fairleads, length, weight, stiffness = map(np.array, zip(*found, strict=True))
        for at, cells in sections.get("options", []):
            if (
                cells[1:2]
                and cells[1].lower() in ("wtrdpth", "depth")
                and np.any(abs(anchors[:, 2] + _NUMBER(cells[0])) > 1)
            ):
                raise InputError(
                    f"An anchor is not at the depth of line {at}. Anchors off the seabed are not supported."
                )
        mooring, ids = (
            Mooring(anchors, fairleads, length, weight, stiffness, friction),
            tuple(row[0] for _, row in lines),
        )
        if ids == line_names(mooring) or len(set(ids)) < len(ids):
            return mooring
        return NamedMooring(anchors, fairleads, length, weight, stiffness, friction, names=ids)
