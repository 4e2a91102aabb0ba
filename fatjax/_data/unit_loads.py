"""The loads that stress fields were computed for, and which of a file's channels each is."""

import fnmatch
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fatjax._errors import InputError, nearest
from fatjax._findings import some_of
from fatjax._resistance import units

_SIZE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d].*|°|)")
_FOOT, _INCH, _POUND = 0.3048, 0.0254, units.UNITS["lbf"].factor
_OTHER_UNITS = {
    "moment": {"Nmm": 1e-3, "kNmm": 1.0, "lbfin": _POUND * _INCH, "lbfft": _POUND * _FOOT}
    | {"kipin": 1e3 * _POUND * _INCH, "kipft": 1e3 * _POUND * _FOOT},
    "length": {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "ft": _FOOT, "in": _INCH},
    "angle": {"rad": 1.0, "deg": math.pi / 180, "°": math.pi / 180},
    "acceleration": {"m/s2": 1.0, "mm/s2": 1e-3, "g": 9.80665},
}


class UnitLoad(NamedTuple):
    size: float
    unit: str | None
    """None for a modal coordinate."""

    def __str__(self) -> str:
        return f"{self.size:g} {self.unit or ''}".strip()


def _parsed(given: object) -> UnitLoad:
    found = _SIZE.fullmatch(str(given))
    if found is None or not 0 < abs(float(found[1])) < math.inf:
        raise InputError(f"per takes the size of a unit load with its unit, such as '1 kN', or 1; got {given!r}.")
    return UnitLoad(float(found[1]), found[2].strip() or None)


def by_load(loads: Sequence[str], given: Mapping[str, object], key: str) -> list[object]:
    """Each load's value: that of its own name, or else of the first pattern that fits."""
    values, used = [], set()
    for load in loads:
        exact = [name for name in given if str(name).casefold() == load.casefold()]
        fitting = exact or [name for name in given if fnmatch.fnmatchcase(load.casefold(), str(name).casefold())]
        if not fitting:
            raise InputError(f"{key} gives nothing for the load {load}, only for: {some_of(list(map(str, given)), 8)}.")
        values.append(given[fitting[0]])
        used.add(fitting[0])
    for name in given:
        if name not in used and name != "*":
            raise InputError(
                f"{key} has {name}, which is no load.{nearest(name, loads)} They are: {some_of(loads, 8)}."
            )
    return values


def unit_loads(loads: Sequence[str], per: object) -> tuple[UnitLoad, ...]:
    return tuple(map(_parsed, by_load(loads, per if isinstance(per, Mapping) else {"*": per}, "per")))


def _measure(unit: str | None) -> tuple[str, float]:
    """What the unit measures, and its size. One that fatjax does not know agrees only with itself."""
    if (known := units.find(unit or "")) is not None:
        return known
    plain = re.sub(r"[\s·⋅*.^-]", "", units.unbracketed(unit or "")).replace("²", "2")
    for quantity, sizes in _OTHER_UNITS.items():
        if plain in sizes:
            return quantity, sizes[plain]
    return "" if plain == "1" else plain, 1.0


def unit_loads_in(channel: str, unit: str | None, per: UnitLoad) -> float:
    """How many unit loads one `unit` of the channel is.

    >>> unit_loads_in("My", "kN-m", UnitLoad(1.0, "MN m"))
    0.001
    """
    (quantity, size), (wanted, wanted_size) = _measure(unit), _measure(per.unit)
    if quantity == wanted:
        return size / (per.size * wanted_size)
    if not quantity:
        raise InputError(
            f"{channel} has no unit, but its stresses are per {per}. Give unit=, or put it in the heading."
        )
    cure = f"Convert the load that caused them to {unit}, and give it as in 'per={{{channel}:SIZE {unit}}}'."
    raise InputError(f"{channel} is in {unit}, but its stresses are per {per}. {cure}")


def _bare(name: str) -> str:
    return re.sub(r"[\s_]", "", name.casefold())


def _without_unit(name: str) -> str:
    stem, _, last = name.rpartition("_")
    return stem if stem and len(last) > 1 and units.find(last) is not None else name


def channels_called(load: str, channels: Sequence[str]) -> list[str]:
    """Those with the load's very name; or else in any letter case, without spaces, underscores and a unit's suffix."""
    exact = [name for name in channels if name == load]
    alike = [name for name in channels if _bare(load) in (_bare(name), _bare(_without_unit(name)))]
    return list(dict.fromkeys(exact or alike))


def channels_of(loads: Sequence[str], channels: Sequence[str]) -> list[str]:
    """Each load's channel. A lone field that has only a number for a name takes a lone channel."""
    if len(loads) == len(channels) == 1 and loads[0].isdigit():
        return list(channels)
    chosen = []
    for load in loads:
        called = channels_called(load, channels)
        if len(called) != 1 or called[0] in chosen:
            problem = f"could be {' or '.join(called)}, which is not clear" if called else "has no channel of its name"
            raise InputError(
                f"The field of the load {load} {problem}.{'' if called else nearest(load, channels)} Pair them as in "
                f"'fields={{CHANNEL:FIELD}}'. The channels are: {some_of(list(channels), 30)}."
            )
        chosen += called
    return chosen
