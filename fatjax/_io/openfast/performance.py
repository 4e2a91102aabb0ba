"""A rotor's table of power, thrust and torque coefficients, as the ROSCO toolbox writes it."""

import re
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._io.openfast.inputs import Line, read_text, split_line
from fatjax._models.rotor.aerodynamics import Performance

_HEADINGS = {
    "pitch": r"pitch angle",
    "tip-speed ratio": r"\btsr\b|tip.speed",
    "wind": r"wind speed",
    "power": r"power\s+coef",
    "thrust": r"thrust\s+coef",
    "torque": r"torque\s+coef",
}
_LAYOUT = "Give a table as the ROSCO toolbox writes it (Cp_Ct_Cq.txt)."
_LEAST_POINTS, _MOST_POINTS = 4, 1000
_POWER_RANGE = (0.2, 0.62)
_THRUST_RANGE = (0.4, 1.3)  # where the power is greatest


def read_performance(path: Path) -> Performance:
    blocks = _blocks(path)
    pitches, ratios = _axis(path, blocks, "pitch"), _axis(path, blocks, "tip-speed ratio")
    if ratios[0] < 0 or not 8 <= ratios[-1] <= 100:
        raise blocks["tip-speed ratio"][0].error(
            f"The tip-speed ratios run from {ratios[0]:g} to {ratios[-1]:g}. Give positive ones that reach 8 or more."
        )
    if not (-90 <= pitches[0] <= 5 and 10 <= pitches[-1] <= 180):
        raise blocks["pitch"][0].error(
            f"The pitches run from {pitches[0]:g} to {pitches[-1]:g}. Give them in degrees, from fine pitch to past 10."
        )
    if "thrust" not in blocks or not blocks.keys() & {"power", "torque"}:
        raise InputError(f"{path} needs a block of thrust coefficients, and one of power or torque. {_LAYOUT}")
    turning = ratios > 0
    matrices = {
        name: _matrix(path, name, blocks[name], len(ratios), len(pitches))[turning]
        for name in ("power", "thrust", "torque")
        if name in blocks
    }
    ratios = ratios[turning]
    torque = matrices["torque"] if "torque" in matrices else matrices["power"] / ratios[:, None]
    swept = _swept_share(path, matrices["power"], torque * ratios[:, None]) if "power" in matrices else 1.0
    table = Performance(ratios, np.radians(pitches), matrices["thrust"] * swept**2, torque * swept**3)
    _check_plausible(path, table)
    return table


def _blocks(path: Path) -> dict[str, list[Line]]:
    """The rows of numbers under each heading."""
    blocks: dict[str, list[Line]] = {}
    rows = None
    for at, text in enumerate(read_text(path).split("\n"), 1):
        line = split_line(path, at, text)
        if text.lstrip(' \t"').startswith("#"):
            name = next((name for name, words in _HEADINGS.items() if re.search(words, text, re.IGNORECASE)), None)
            if name and blocks.get(name):
                raise line.error(f"A second block of {name} starts here. Keep one.")
            if name:
                rows = blocks[name] = []
        elif line.words and rows is not None:
            rows.append(Line(path, at, tuple(text.partition("#")[0].replace(",", " ").replace(";", " ").split())))
    return blocks


def _values(line: Line, name: str) -> list[float]:
    return [line.number(word, f"A value of {name}") for word in line.words]


def _axis(path: Path, blocks: dict[str, list[Line]], name: str) -> np.ndarray:
    if not blocks.get(name):
        raise InputError(f"{path} has no vector of {name} under a # heading. {_LAYOUT}")
    values = np.array([value for line in blocks[name] for value in _values(line, name)])
    if not _LEAST_POINTS < len(values) <= _MOST_POINTS or np.any(np.diff(values) <= 0):
        raise blocks[name][0].error(
            f"Give {_LEAST_POINTS + 1} to {_MOST_POINTS} values of {name}, each above the last, with decimal points."
        )
    return values


def _matrix(path: Path, name: str, lines: list[Line], rows: int, columns: int) -> np.ndarray:
    cure = f"Give a row for each of the {rows} tip-speed ratios, with a value for each of the {columns} pitches."
    if rows != columns and len(lines) == columns and len(lines[0].words) == rows:
        raise lines[0].error(f"The block of {name} is transposed. {cure}")
    for line in lines:
        if len(line.words) != columns:
            raise line.error(f"This row of {name} has {len(line.words)} values. {cure}")
    if len(lines) != rows:
        raise InputError(f"{path}: The block of {name} has {len(lines)} rows. {cure}")
    return np.array([_values(line, name) for line in lines])


def _swept_share(path: Path, power: np.ndarray, from_torque: np.ndarray) -> float:
    """The radius that the coefficients are on, over the tip radius. CCBlade's are on the coned rotor's.

    The tip-speed ratio is by the tip radius, so this share is the power coefficient over the ratio times the torque's.
    """
    is_large = np.abs(from_torque) > 0.1
    share = float(np.median(power[is_large] / from_torque[is_large])) if is_large.any() else 1.0
    if not 0.97 < share < 1.03 or np.any(np.abs(power - share * from_torque) > 0.02 * (1 + np.abs(power))):
        raise InputError(
            f"{path}: The power coefficients are not the torque's times the tip-speed ratio, so a block is transposed, "
            f"damaged or under the wrong heading. {_LAYOUT}"
        )
    return min(share, 1.0)


def _check_plausible(path: Path, table: Performance) -> None:
    power = table.torque * table.ratios[:, None]
    row, column = np.unravel_index(np.argmax(power), power.shape)
    best, thrust = power[row, column], table.thrust[row, column]
    feathers = table.thrust[row, -1] < thrust and table.thrust[0, column] < thrust
    if not (_POWER_RANGE[0] < best < _POWER_RANGE[1] and _THRUST_RANGE[0] < thrust < _THRUST_RANGE[1] and feathers):
        raise InputError(
            f"{path} is not like a wind turbine's table: its best power coefficient is {best:.3g}, where the thrust's "
            f"is {thrust:.3g}. Expect about 0.47 and 0.8, with less thrust at high pitch and at low tip-speed ratio. "
            "Check that no block is transposed or under the wrong heading."
        )
