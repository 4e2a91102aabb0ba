"""Which motion each column of a table of motion RAOs belongs to, which part of it, and in which unit."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.raos.columns import DEGREES, RADIANS
from fatjax._io.raos.parts import Kind, part_of
from fatjax._io.table import Channel, Table
from fatjax._io.text.cells import complex_number
from fatjax._models.lines.floater import MOTIONS

_MOTION = re.compile("|".join(MOTIONS))
_NO_MOTION = re.compile(r"veloc|accel|force|moment|drift|damping|mass|excit|natural")
_HEADING = re.compile(r"(?:heading|direction|dir|beta)[\s_=:]*(-?\d+(?:\.\d+)?)")
_RATIO = re.compile(r"\(?([a-z°]+)\)?\s*(?:/|[ _]per[ _])\s*([a-z]+)")
_UNIT_IN_NAME = re.compile(r"(?<![a-z])([a-z°]+(?:/|[ _]per[ _])[a-z]+|deg|rad)[\])]?$")
_COMPLEX_CELL = re.compile(r"(im|[ijIJ])\)?\s*$")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_RADIANS: dict[str, float] = {unit: math.pi / 180 if unit in DEGREES else 1.0 for unit in DEGREES + RADIANS}


class Key(NamedTuple):
    motion: int
    heading: float | None
    """Where the column's name gives one."""


Columns = dict[Kind, int]


class Motion(NamedTuple):
    """In m/m or rad/m, with the table's own sign of phase."""

    values: Complex[np.ndarray, " row"]
    has_phase: bool
    findings: list[Finding]


def _unit(channel: Channel) -> str:
    in_name = _UNIT_IN_NAME.search(names.folded(channel.name))
    return in_name[1] if in_name and (channel.unit is None or "per" in in_name[1]) else names.folded(channel.unit or "")


def motion_columns(table: Table, among: Sequence[int]) -> dict[Key, Columns]:
    """A column that is only called Phase or Im belongs to the motion just before it."""
    found: dict[Key, Columns] = {}
    key = None
    for at in among:
        channel = table.channels[at]
        name, part = names.folded(channel.name), part_of(channel.name)
        motion, heading = _MOTION.search(name), _HEADING.search(name)
        kind = part.kind or (part_of(_MOTION.sub(" ", name)).kind if motion else None) or "amplitude"
        if motion and not _NO_MOTION.search(name):
            key = Key(MOTIONS.index(motion[0]), float(heading[1]) if heading else None)
        elif kind not in ("phase", "imaginary") or not re.fullmatch(r"(lag|deg|rad)*\d*", names.letters(part.load)):
            key = None
        if key is None:
            continue
        if kind in found.setdefault(key, {}):
            raise InputError(
                f"{table.channels[found[key][kind]].name} and {channel.name} are both the {kind} of "
                f"{MOTIONS[key.motion]}. Keep one body, name its phases Phase, and put headings in a column, Heading."
            )
        found[key][kind] = at
    if not found:
        raise InputError(f"No column is called {', '.join(MOTIONS)}. It has: {names.listing(table, among)}.")
    return found


def _numbers(table: Table, index: int) -> Complex[np.ndarray, " row"]:
    """A table gives the modulus of complex cells, so they are read again from their text."""
    channel, values = table.channels[index], table.read([index])[0].values.astype(complex)
    cells = [] if table.cells is None else table.cells(index)
    for row, cell in enumerate(cells):
        if _COMPLEX_CELL.search(cell):
            values[row] = complex_number(cell.strip())
    if not np.isfinite(values).all():
        row = int(np.isfinite(values).argmin())
        cell = cells[row] if cells else str(values[row].real)
        raise InputError(f"{channel.name} is {cell!r} at {table.place(row)}. It must be a number.")
    return values


def _to_si(channel: Channel, motion: int, unit: str) -> float:
    scales, wanted = (_METRES, "m/m") if motion < 3 else (_RADIANS, "deg/m or rad/m")
    ratio = _RATIO.fullmatch(unit)
    if ratio is None or ratio[1] not in scales or ratio[2] not in _METRES:
        stated = f"is in {unit}" if unit else "has no unit"
        raise InputError(
            f"{channel.name} {stated}. Give {MOTIONS[motion]} per metre of wave amplitude, in {wanted}, "
            f"and head it as in {channel.name} [{wanted.split()[0]}]."
        )
    return scales[ratio[1]] / _METRES[ratio[2]]


def _scaled(table: Table, index: int, motion: int, partner: int | None = None) -> Complex[np.ndarray, " row"]:
    """A real and an imaginary part may state their unit once."""
    unit = _unit(table.channels[index]) or ("" if partner is None else _unit(table.channels[partner]))
    return _numbers(table, index) * _to_si(table.channels[index], motion, unit)


def _phase(table: Table, index: int, given: str | None) -> tuple[np.ndarray, list[Finding]]:
    """In rad."""
    name, stated = table.channels[index].name, _unit(table.channels[index])
    values = np.real(_numbers(table, index))
    per_unit = _RADIANS.get(stated or given or "")
    if per_unit is None:
        problem = f"is in {stated}" if stated else "has no unit"
        raise InputError(f"{name} {problem}. Head it [deg] or [rad], or give bare phases a phase_unit, deg or rad.")
    if given is not None and per_unit != _RADIANS[given]:
        raise InputError(f"{name} is in {stated}, but phase_unit is {given}. Drop that key, or mend the file.")
    largest = abs(values).max()
    is_doubtful = largest > 8 * np.pi if per_unit == 1 else 1.4 < largest < 6.3 and np.ptp(values) > 2.5
    if not is_doubtful:
        return values * per_unit, []
    used, other = ("radians", "degrees") if per_unit == 1 else ("degrees", "radians")
    what = f"{name} was taken in {used}, but it reaches {largest:.3g}, as phases in {other} do."
    return values * per_unit, [Finding(Code.UNIT_ASSUMED, "serious", what, "Check its unit.")]


def _from_parts(table: Table, motion: int, columns: Columns) -> Complex[np.ndarray, " row"] | None:
    if "real" not in columns and "imaginary" not in columns:
        return None
    if "real" not in columns or "imaginary" not in columns:
        raise InputError(f"{MOTIONS[motion]} has only one of its real and imaginary parts. Give both.")
    real, imaginary = columns["real"], columns["imaginary"]
    return _scaled(table, real, motion, imaginary) + 1j * _scaled(table, imaginary, motion, real)


def read_motion(table: Table, motion: int, columns: Columns, phase_unit: str | None) -> Motion:
    parts = _from_parts(table, motion, columns)
    if "amplitude" not in columns:
        if parts is None:
            raise InputError(f"{MOTIONS[motion]} has a phase and no amplitude. Give both.")
        return Motion(parts, True, [])
    values = _scaled(table, columns["amplitude"], motion)
    is_complex = table.cells is not None and any(map(_COMPLEX_CELL.search, table.cells(columns["amplitude"])))
    if "phase" not in columns and parts is None:
        return Motion(values, is_complex or not values.any(), [])
    findings = []
    if "phase" in columns:
        if is_complex:
            raise InputError(f"{MOTIONS[motion]} has both complex cells and a phase. Keep one of them.")
        phase, findings = _phase(table, columns["phase"], phase_unit)
        values = values * np.exp(1j * phase)
    if parts is None:
        return Motion(values, True, findings)
    if abs((parts if "phase" in columns else abs(parts)) - values).max() > 0.03 * abs(values).max():
        raise InputError(f"The real and imaginary parts of {MOTIONS[motion]} contradict its other columns. Keep one.")
    return Motion(parts, True, findings)
