"""Gravity and the water, from whichever file holds them in this version of OpenFAST."""

from collections.abc import Sequence
from typing import NamedTuple

from fatjax._errors import InputError
from fatjax._io.openfast.account import Account
from fatjax._io.openfast.inputs import InputFile

# Wide enough for any site, and narrow enough to catch other units.
_RANGES = {"Gravity": (9.0, 10.5, "m/s2"), "WtrDens": (900.0, 1300.0, "kg/m3"), "WtrDpth": (0.1, 11_000.0, "m")}


class Environment(NamedTuple):
    gravity: float
    density: float
    depth: float


def _value(key: str, files: Sequence[InputFile], item: str, account: Account) -> float:
    """From the first file that gives it. The last is the main file."""
    file = next((file for file in files if file.gives(key)), None)
    if file is None:
        raise InputError(f"{' and '.join(str(file.path) for file in files)} give no {key}. Add it to one of them.")
    value, (least, most, unit) = file.number(key), _RANGES[key]
    if not least <= value <= most:
        raise file.error(key, f"{key} is {value:g}. Give it in {unit}, from {least:g} to {most:g}.")
    account.took(file, item, f"{value:g} {unit}")
    if files[-1].gives(key) and files[-1].number(key) != value:
        what = f"{key} is {value:g} here and {files[-1].number(key):g} in {files[-1].path.name}. {value:g} is used."
        account.assumed(file, "caution", what, "Make them agree.")
    return value


def read_environment(main: InputFile, elasto: InputFile, hydro: InputFile, account: Account) -> Environment:
    """A module's own value comes before the main file's, for which its "default" stands."""
    water_files = [hydro, main]
    if main.integer("CompSeaSt", 0):
        water_files.insert(0, main.open("SeaStFile" if main.has("SeaStFile") else "SeaState"))
    levelled = next((file for file in water_files if file.gives("MSL2SWL")), main)
    if levelled.number("MSL2SWL", 0.0):
        raise levelled.error(
            "MSL2SWL",
            "MSL2SWL is not 0, and a floater's heights must be from the water that it floats in. "
            "Set it to 0, and put the tide into the depth and the anchors.",
        )
    return Environment(
        _value("Gravity", [elasto, main], "Gravity", account),
        _value("WtrDens", water_files, "Water density", account),
        _value("WtrDpth", water_files, "Water depth", account),
    )
