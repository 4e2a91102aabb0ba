"""Which motion each column of a table of motion RAOs belongs to, which part of it, and in which unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex

from fatjax._errors import InputError
from fatjax._findings import Finding
from fatjax._io import names
from fatjax._io.raos.parts import Kind, part_of
from fatjax._io.raos.phases import IN_RADIANS, complex_cells, has_complex_cells, phase_in_radians, stated_unit
from fatjax._io.table import Channel, Table
from fatjax._models.lines.floater import MOTIONS

_MOTION = re.compile("|".join(MOTIONS))
_NO_MOTION = re.compile(r"veloc|accel|force|moment|drift|damping|mass|excit|natural")
_HEADING = re.compile(r"(?:heading|direction|dir|beta)[\s_=:]*(-?\d+(?:\.\d+)?)")
_RATIO = re.compile(r"\(?([a-z°]+)\)?\s*(?:/|[ _]per[ _])\s*([a-z]+)")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}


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


def _to_si(channel: Channel, motion: int, unit: str) -> float:
    scales, wanted = (_METRES, "m/m") if motion < 3 else (IN_RADIANS, "deg/m or rad/m")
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
    unit = stated_unit(table.channels[index]) or ("" if partner is None else stated_unit(table.channels[partner]))
    return complex_cells(table, index) * _to_si(table.channels[index], motion, unit)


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
    is_complex = has_complex_cells(table, columns["amplitude"])
    if "phase" not in columns and parts is None:
        return Motion(values, is_complex or not values.any(), [])
    findings = []
    if "phase" in columns:
        if is_complex:
            raise InputError(f"{MOTIONS[motion]} has both complex cells and a phase. Keep one of them.")
        phase, findings = phase_in_radians(table, columns["phase"], phase_unit)
        values = values * np.exp(1j * phase)
    if parts is None:
        return Motion(values, True, findings)
    if abs((parts if "phase" in columns else abs(parts)) - values).max() > 0.03 * abs(values).max():
        raise InputError(f"The real and imaginary parts of {MOTIONS[motion]} contradict its other columns. Keep one.")
    return Motion(parts, True, findings)
