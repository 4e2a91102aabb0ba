"""The units of load that fatjax knows."""

import re
from typing import Literal, NamedTuple

from fatjax._errors import InputError


class Unit(NamedTuple):
    quantity: Literal["force", "stress", "moment"]
    factor: float
    """To N, MPa or N m."""


_POUND = 4.4482216152605
_FORCES = {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "kip": 1e3 * _POUND, "te": 9806.65, "tf": 9806.65}
_STRESSES = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "N/mm2": 1.0, "N/m2": 1e-6, "kN/m2": 1e-3}
_STRESSES |= {"psi": _POUND / 25.4**2, "ksi": 1e3 * _POUND / 25.4**2}
UNITS = (
    {name: Unit("force", factor) for name, factor in _FORCES.items()}
    | {name: Unit("stress", factor) for name, factor in _STRESSES.items()}
    | {f"{name}m": Unit("moment", _FORCES[name]) for name in ("N", "kN", "MN")}
)
_BY_FOLDED = {name.casefold(): unit for name, unit in UNITS.items()}
_IN_WORDS = {"newton": "N", "kilonewton": "kN", "meganewton": "MN", "kip": "kip", "tonne": "te"}
_IN_WORDS |= {"pascal": "Pa", "kilopascal": "kPa", "megapascal": "MPa"}
_BY_FOLDED |= {word + plural: UNITS[name] for word, name in _IN_WORDS.items() for plural in ("", "s")}
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]|\{[^{}]*\}")


def unbracketed(text: str) -> str:
    text = text.strip()
    while inside := _BRACKETED.fullmatch(text):
        text = inside[0][1:-1].strip()
    return text


def find(text: str) -> Unit | None:
    """The unit as people write it (kN·m, KN, [N], N/mm^2, newtons); None if it is no unit of load."""
    plain = re.sub(r"[\s·⋅*.^-]", "", unbracketed(text)).replace("²", "2")
    # Letter case is free, except where it tells milli from mega.
    return None if plain.startswith("m") and not plain.startswith("mega") else _BY_FOLDED.get(plain.casefold())


def ratio(unit: str | None, wanted: str | None) -> float | None:
    """How many of `wanted` one `unit` is. None where the two are units of different things."""
    own, target = find(unit or ""), find(wanted or "")
    if own and target and own.quantity == target.quantity:
        return own.factor / target.factor
    return 1.0 if unit == wanted else None


def parse(text: str) -> Unit:
    unit = find(text)
    if unit is None:
        raise InputError(f"{text!r} is not a unit of force, stress or moment. Known are: {', '.join(UNITS)}.")
    return unit
