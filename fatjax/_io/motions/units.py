"""The units of a floater's motions. None is ever guessed."""

import math
import re
from typing import NamedTuple

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names


class Quantity(NamedTuple):
    key: str
    """That gives the unit where the file does not."""
    factors: dict[str, float]
    """To m or to rad."""


LENGTH = Quantity("length_unit", {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048})
ANGLE = Quantity("angle_unit", {"deg": math.pi / 180, "rad": 1.0})

_SPELLINGS = {
    "m": "m|met(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "mm": "mm|millimet(?:er|re)s?",
    "ft": "ft|feet|foot",
    "deg": "deg|degs|degr|degrees?|°",
    "rad": "rad|rads|radians?",
}
_SUFFIX = re.compile(rf"(.+?)(?:\s+in\s+|[\s_,/]+)({'|'.join(_SPELLINGS.values())})", re.IGNORECASE)


def without_suffix(name: str) -> str:
    """
    >>> without_suffix("surge_mm"), without_suffix("Roll in degrees"), without_suffix("PtfmYaw")
    ('surge', 'Roll', 'PtfmYaw')
    """
    match = _SUFFIX.fullmatch(name)
    return name if match is None else match[1]


def _stated(name: str, unit: str | None) -> str | None:
    """In its short spelling, if it has one."""
    if unit is None and (match := _SUFFIX.fullmatch(name)):
        unit = match[2]
    if unit is None:
        return None
    return next((short for short, spellings in _SPELLINGS.items() if re.fullmatch(spellings, names.folded(unit))), unit)


def settled_unit(name: str, unit: str | None, quantity: Quantity, given: str | None) -> tuple[str, list[Finding]]:
    """Of the channel `name`, for which the file has `unit` and the user has `given`."""
    stated, choices = _stated(name, unit), " or ".join(quantity.factors)
    if stated is not None and stated in quantity.factors:
        if given not in (None, stated):
            raise InputError(f"{name} is in {stated}, but {quantity.key}={given}. Drop that key, or mend the file.")
        return stated, []
    if stated is not None and (names.spells_unit(stated) or "/" in stated):
        raise InputError(f"{name} is in {stated}, where {choices} is needed. Choose another column, or mend the file.")
    if given is None:
        says = "no unit" if stated is None else f"the unknown unit {stated!r}"
        raise InputError(f"The file gives {says} for column {name}. Pass {quantity.key}={choices}.")
    if stated is None:
        return given, []
    what = f"The file gives {stated!r} for the unit of {name}, which fatjax does not know. It was read in {given}."
    return given, [Finding(Code.UNIT_ASSUMED, "caution", what, f"Check that {quantity.key}= means the same.")]


def has_unit(name: str, unit: str | None) -> bool:
    return _stated(name, unit) is not None
