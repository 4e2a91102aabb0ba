"""The phases of an RAO table's columns."""

import math
import re
from collections.abc import Sequence

import numpy as np
from jaxtyping import Complex

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, revised
from fatjax._io import names
from fatjax._io.raos.columns import DEGREES, RADIANS
from fatjax._io.raos.parts import partners
from fatjax._io.table import Channel, Table
from fatjax._io.text.cells import complex_number

IN_RADIANS: dict[str, float] = {unit: math.pi / 180 if unit in DEGREES else 1.0 for unit in DEGREES + RADIANS}

_UNIT_IN_NAME = re.compile(r"(?<![a-z])([a-z°]+(?:/|[ _]per[ _])[a-z]+|deg|rad)[\])]?$")
_COMPLEX_CELL = re.compile(r"(im|[ijIJ])\)?\s*$")


def stated_unit(channel: Channel) -> str:
    in_name = _UNIT_IN_NAME.search(names.folded(channel.name))
    return in_name[1] if in_name and (channel.unit is None or "per" in in_name[1]) else names.folded(channel.unit or "")


def complex_cells(table: Table, index: int) -> Complex[np.ndarray, " row"]:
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


def phase_in_radians(table: Table, index: int, given: str | None) -> tuple[np.ndarray, list[Finding]]:
    """In rad."""
    name, stated = table.channels[index].name, stated_unit(table.channels[index])
    values = np.real(complex_cells(table, index))
    per_unit = IN_RADIANS.get(stated or given or "")
    if per_unit is None:
        problem = f"is in {stated}" if stated else "has no unit"
        raise InputError(f"{name} {problem}. Head it [deg] or [rad], or give bare phases a phase_unit, deg or rad.")
    if given is not None and per_unit != IN_RADIANS[given]:
        raise InputError(f"{name} is in {stated}, but phase_unit is {given}. Drop that key, or mend the file.")
    largest = abs(values).max()
    is_doubtful = largest > 8 * np.pi if per_unit == 1 else 1.4 < largest < 6.3 and np.ptp(values) > 2.5
    if not is_doubtful:
        return values * per_unit, []
    used, other = ("radians", "degrees") if per_unit == 1 else ("degrees", "radians")
    what = f"{name} was taken in {used}, but it reaches {largest:.3g}, as phases in {other} do."
    return values * per_unit, [Finding(Code.UNIT_ASSUMED, "serious", what, "Check its unit.")]


def has_complex_cells(table: Table, index: int) -> bool:
    return table.cells is not None and any(map(_COMPLEX_CELL.search, table.cells(index)))


def complex_loads(
    table: Table, among: Sequence[int], loads: Sequence[int]
) -> tuple[list[Complex[np.ndarray, " row"]], list[Finding]]:
    """The columns `loads` with their phases, which are in their own cells or in others of the columns `among`."""
    imaginary, phase = partners(table, among)
    values, findings = [], []
    for index in loads:
        own = complex_cells(table, index)
        if index in imaginary:
            own = own + 1j * complex_cells(table, imaginary[index])
        elif index in phase:
            if stated_unit(table.channels[phase[index]]) not in IN_RADIANS:
                raise InputError(f"{table.channels[phase[index]].name} needs its unit. Head it [deg] or [rad].")
            angle, doubts = phase_in_radians(table, phase[index], None)
            own = own * np.exp(1j * angle)
            findings += [revised(doubt, severity="caution") for doubt in doubts]  # a stiff pile's phases are small
        elif not has_complex_cells(table, index) and own.any():
            raise InputError(
                f"{table.channels[index].name} has no phase, without which loads cannot be combined. "
                "Give it one in the next column, or real and imaginary parts."
            )
        values.append(own)
    return values, findings
