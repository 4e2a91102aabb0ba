"""The units of metocean quantities."""

import re

import numpy as np

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.metocean.meaning.vocabulary import is_remark

_METRES = dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0) | {"cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_SECONDS = {name: factor for name, factor in names.SECONDS_IN.items() if factor == 1}
_SPEEDS = dict.fromkeys(("m/s", "m s-1", "m s**-1", "m s^-1", "ms-1", "m.s-1", "m/sec", "meters/second"), 1.0)
_SPEEDS |= dict.fromkeys(("kt", "kts", "kn", "knot", "knots"), 1852 / 3600) | {"km/h": 1 / 3.6, "mph": 0.44704}
_ANGLES = dict.fromkeys(("deg", "degrees"), 1.0) | dict.fromkeys(("rad", "radian", "radians"), 180 / np.pi)
_DEGREES = re.compile(
    r"((deg|degr|degrees?|°|o)[ _.,-]*|(?=.* north))"
    r"((t|true|n|north|coming|going|from|to|towards|relative|rel|clockwise|cw|nautical|oceanographic)\b[ _.,-]*)*"
)
_FACTORS = {"hs": _METRES, "period": _SECONDS, "direction": _ANGLES, "wind_direction": _ANGLES}
_FACTORS |= dict.fromkeys(("wind_speed", "wind_east", "wind_north"), _SPEEDS)
_PHYSICAL = re.compile(r"k?w.*|[hkm]?pa|m?bar|mb|hz|kg|t|[kM]?n|mm|deg.*|°.*|rad.*|m", re.IGNORECASE)


def stated(unit: str | None) -> str | None:
    """The brackets of a heading such as "Wave height (Hs)" hold no unit."""
    return None if unit is None or is_remark(unit) else unit


def _factor(role: str, unit: str) -> float | None:
    if role.endswith("direction") and _DEGREES.fullmatch(names.folded(unit).replace("_", " ")):
        return 1.0
    return _FACTORS[role].get(names.folded(unit))


def objection(role: str, unit: str | None) -> str | None:
    """Why a column in this unit cannot play this role."""
    unit = stated(unit)
    if unit is None:
        return None
    if role == "probability":
        is_physical = _PHYSICAL.fullmatch(unit) or names.folded(unit) in _SPEEDS
        return f"is in {unit!r}" if is_physical else None
    if role not in _FACTORS or _factor(role, unit) is not None:
        return None
    return f"is in {unit!r}, which is not one of: {', '.join(_FACTORS[role])}"


def factor(role: str, unit: str | None) -> float:
    """To m, s, m/s or degrees, which is what a column with no unit is in."""
    unit = stated(unit)
    if unit is None or role not in _FACTORS:
        return 1.0
    found = _factor(role, unit)
    if found is None:
        raise InputError(f"Its {role} {objection(role, unit)}.")
    return found
