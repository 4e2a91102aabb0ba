"""Tables of a quantity against frequency, in Hz or rad/s."""

import math
import re
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError, check_choice
from fatjax._io import names
from fatjax._io.table import Channel, Column, Table

_FREQUENCY = re.compile(r"(angular|circular|wave)?(f|freq|frequency|frequenz|omega|w|ω)(hz|rads)?")
PER_HZ = {"hz": 1.0, "1/s": 1.0, "rad/s": 2 * math.pi, "rad/sec": 2 * math.pi}
_SQUARED_MOMENT = re.compile(r"([kM]?N)(?:\^2|²|\*\*2)[ *·.]?m")  # what kN^2 m^2 leaves
_DENSITY = re.compile(r"\(?(.+?)\)?\s*(?:\^2|²|\*\*2|2)\s*[*·. ]?(/\s*hz|/\s*\(?rad/s\)?|s/rad|s)", re.IGNORECASE)


def frequency_among(channels: Sequence[Channel]) -> int | None:
    for index, (name, unit, _) in enumerate(channels):
        in_hz = names.folded(unit or "") in PER_HZ
        if (in_hz and index == 0) or (_FREQUENCY.fullmatch(names.letters(name)) and (in_hz or unit is None)):
            return index
    return None


def frequency_column(table: Table) -> int | None:
    """None if the table is against time, or has no frequency."""
    if any(names.is_time(channel.name) for channel in table.channels):
        return None
    return frequency_among(table.channels)


def units_per_hz(stated: str | None, given: str | None) -> float:
    """1 for a frequency in Hz, 2 pi for one in rad/s."""
    if given is not None:
        check_choice("frequency_unit", names.folded(given), "hz", "rad/s")
    found = {PER_HZ.get(names.folded(unit)) for unit in (stated, given) if unit is not None}
    if not found or found == {None}:
        raise InputError("The unit of its frequencies is not clear. Pass frequency_unit=Hz or frequency_unit=rad/s.")
    if len(found) > 1:
        raise InputError(
            f"Its frequencies are in {stated}, but frequency_unit={given}. Drop that key, or mend the file."
        )
    return found.pop() or 1.0


def density_unit(text: str | None, of_frequency: float) -> tuple[str | None, float]:
    """The unit of load in a PSD's unit, and the factor that makes the PSD one per Hz."""
    found = _DENSITY.fullmatch(text or "")
    if found is None:
        if text is not None:
            raise InputError(f"{text!r} is not the unit of a PSD. Write it as MPa^2/Hz or kN^2 s/rad.")
        return None, of_frequency
    per, moment = found[2].casefold(), _SQUARED_MOMENT.fullmatch(found[1])
    return f"{moment[1]} m" if moment else found[1], of_frequency if per == "s" else 1.0 if "hz" in per else 2 * math.pi


def require_numbers(table: Table, indices: Sequence[int], columns: Sequence[Column]) -> None:
    """Every cell must be a number that is not negative."""
    for index, column in zip(indices, columns, strict=True):
        usable = np.isfinite(column.values) & (column.values >= 0)
        if not usable.all():
            row = int(usable.argmin())
            cell = (column.texts or {}).get(row, f"{column.values[row]:g}")
            name, place = table.channels[index].name, table.place(row)
            raise InputError(f"{name} is {cell!r} at {place}. It must be a number that is not negative.")


def rising(table: Table, frequency: np.ndarray) -> slice:
    """The order that makes the frequencies rise."""
    order = slice(None, None, -1 if frequency[-1] < frequency[0] else 1)
    turning = np.diff(frequency) * order.step <= 0
    if turning.any():
        place = table.place(int(turning.argmax()) + 1)
        raise InputError(f"The frequency repeats or turns back at {place}. Sort the rows.")
    return order
