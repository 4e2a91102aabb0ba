"""The header of one of Bladed's output groups (.%NN): its variables, its stations and its time step."""

import itertools
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._io.readers import companions
from fatjax._io.table import Channel, require_series, require_size

# A list goes on over the lines that start with no keyword. Unit codes, such as FLL, are not keywords.
_KEYWORD = re.compile(r"^[ \t]*(?![FLTAMP]+\s)([A-Z]{3,})(?=\s)", re.MULTILINE)
_WORD = re.compile(r"'((?:[^'\n]|'(?=\S))*?)'(?=\s|$)|(\S+)")
_AXIS_KEYWORDS = ("AXIUNIT", "AXIMETH", "AXIVAL", "AXITICK", "MIN", "STEP")
_NEUTRAL = {"HEADREC": 0.0, "VAROFFSET": 0.0, "VARSCALE": 1.0}
_DTYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}
_SI = {"F": "N", "L": "m", "T": "s", "M": "kg", "A": "rad", "P": "W"}

Entries = dict[str, list[str]]


class NoTimeSeries(InputError):
    """A group against something else than time, such as a power curve."""


class Header(NamedTuple):
    path: Path
    variables: list[Channel]
    stations: list[str]
    """One empty label for a group that has none."""
    steps: int
    start_s: float
    dt: float
    dtype: str | None
    """None for a text file."""


def unit_of(code: str) -> str:
    """Bladed writes SI values, and gives their dimensions. Its N is a pure number, not newtons.

    >>> [unit_of(code) for code in ("F", "FL", "F/LL", "L/TT", "N", "Q")]
    ['N', 'Nm', 'N/m^2', 'm/s^2', '-', 'code Q']
    """
    if code == "N":
        return "-"
    if not re.fullmatch(r"([FLTMAP]+|1)(/[FLTMAP]+)?", code):
        return f"code {code}"
    powers = ((_SI.get(letter, letter), len(list(run))) for letter, run in itertools.groupby(code))
    return "".join(name if power == 1 else f"{name}^{power}" for name, power in powers)


def _entries(text: str) -> tuple[Entries, list[Entries]]:
    """The words after each keyword: those of the group, and those of each axis."""
    group: Entries = {}
    axes: list[Entries] = []
    parts = _KEYWORD.split(text + "\n")
    for keyword, value in zip(parts[1::2], parts[2::2], strict=True):
        words = [(quoted or bare).strip() for quoted, bare in _WORD.findall(value)]
        if keyword == "AXISLAB":
            axes.append({keyword: words})
        elif keyword in _AXIS_KEYWORDS and axes:
            axes[-1].setdefault(keyword, words)
        else:
            group.setdefault(keyword, words)
    return group, axes


def _words(entries: Entries, keyword: str, count: int) -> list[str]:
    words = entries.get(keyword, [])
    if len(words) != count:
        raise InputError(f"It has {len(words)} values of {keyword}, and needs {count}. Use it as Bladed wrote it.")
    return words


def _numbers(entries: Entries, keyword: str, count: int) -> list[float]:
    words = _words(entries, keyword, count)
    if not all(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", word.upper()) for word in words):
        raise InputError(f"Its {keyword} is {' '.join(words)[:40]!r}, not numbers. Use it as Bladed wrote it.")
    return [float(word) for word in words]


def _single(number: float) -> float:
    """Bladed prints single precision with a digit too many: 0.05 as 5.0000001E-002."""
    return float(str(np.float32(number))) if abs(number) < 1e30 else number


def _labels(axis: Entries, count: int) -> list[str]:
    if "AXITICK" in axis:
        return _words(axis, "AXITICK", count)
    if "AXIVAL" in axis:
        positions = _numbers(axis, "AXIVAL", count)
    else:
        positions = _numbers(axis, "MIN", 1)[0] + _numbers(axis, "STEP", 1)[0] * np.arange(count)
    unit = unit_of("".join(axis.get("AXIUNIT", [])) or "N")
    return [f"{position:g}" if unit == "-" else f"{position:g} {unit}" for position in positions]


def _dtype(group: Entries) -> str | None:
    for keyword, neutral in _NEUTRAL.items():
        if any(number != neutral for number in _numbers(group, keyword, len(group.get(keyword, [])))):
            raise InputError(f"It has a {keyword}, which fatjax does not apply. Export the group as text.")
    if _words(group, "ACCESS", 1)[0].upper() == "S":
        return None
    form = _words(group, "FORMAT", 1)[0].upper()
    if form not in _DTYPES:
        raise InputError(f"Its FORMAT is {form}, and not one of {', '.join(_DTYPES)}. Export the group as text.")
    return _DTYPES[form]


def read(path: Path) -> Header:
    text = companions.header_text(path)
    group, axes = _entries(text)
    # A step that has lost the end of its exponent is still a number, but shorter than the start before it.
    ending = re.search(r"MIN\s+-?(\S+E\S+)\s+STEP\s+(\S+)\Z", text)
    if ending and len(ending[2]) < len(ending[1]):
        raise companions.header_cut(path)
    if "DIMENS" not in group:
        raise InputError("It is no Bladed header: it has no DIMENS.")
    sizes = [int(size) for size in _numbers(group, "DIMENS", len(group["DIMENS"]))]
    if len(sizes) != len(axes) + 1 or min(sizes[:-1], default=1) < 1 or sizes[-1] < 0:
        raise InputError(f"Its DIMENS do not fit its {len(axes)} axes. Use it as Bladed wrote it.")
    against = " ".join(axes[-1]["AXISLAB"]) if axes else "nothing"
    if not against.lower().startswith("time") or axes[-1].get("AXIUNIT", ["T"]) != ["T"]:
        raise NoTimeSeries(f"Its variables are against {against}, not time. Give a group of time series.")
    count, *stations, steps = sizes
    require_series(count * math.prod(stations))
    require_size(steps)
    units = [unit_of(code) for code in _words(group, "VARUNIT", count)] if "VARUNIT" in group else [None] * count
    variables = [Channel(name, unit) for name, unit in zip(_words(group, "VARIAB", count), units, strict=True)]
    # In the file, an earlier axis runs faster than a later one.
    labels = [_labels(axis, size) for axis, size in zip(axes, stations, strict=False)]
    places = [" ".join(reversed(place)) for place in itertools.product(*reversed(labels))]
    start_s, dt = (_single(_numbers(axes[-1], keyword, 1)[0]) for keyword in ("MIN", "STEP"))
    return Header(path, variables, places, steps, start_s, dt, _dtype(group))
