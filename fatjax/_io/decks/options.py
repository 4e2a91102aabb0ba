"""A deck's options, in the spellings of MoorDyn-C, of OpenFAST's MoorDyn and of MoorPy."""

from collections.abc import Sequence
from typing import NamedTuple

from fatjax._errors import nearest
from fatjax._findings import Code, Finding, some_of
from fatjax._io.decks.sections import Row
from fatjax._io.text.cells import is_number

# By the field of `Deck` that they set. MoorDyn-C has one friction coefficient for both directions.
_SPELLINGS = {
    "depth": "WtrDpth WaterDepth depth",
    "density": "WtrDnsty rhoW rho",
    "gravity": "g gravity",
    "seabed_stiffness": "kBot kb",
    "seabed_damping": "cBot cb",
    "friction": "mu_kT FrictionCoefficient",
    "axial_friction": "mu_kA FrictionCoefficient",
}
_SOLVER = (
    "dtM CFL tScheme dtIC ICdt TmaxIC ICTmax CdScaleIC ICDfac threshIC ICthresh ICgenDynamic fileIC dtOut dtWave "
    "writeLog WriteUnits OutSwitch disableOutput disableOutTime Echo UnifyCurrentGrid inertialF inertialF_rampT"
)
_FRICTION_LAW = "FricDamp StatDynFricScale mc cv"
_WATER = {
    "WaveKin": [Code.DECK_WAVES],
    "Currents": [Code.DECK_CURRENT],
    "WaterKin": [Code.DECK_WAVES, Code.DECK_CURRENT],
}
_IN_THEIR_PLACE = {
    Code.DECK_WAVES: ("waves", "Give waves= in their place."),
    Code.DECK_CURRENT: ("a current", "Give current= in its place, with 0 for none."),
}
_KNOWN = [*" ".join([*_SPELLINGS.values(), _SOLVER, _FRICTION_LAW]).split(), *_WATER, "SeafloorFile"]
_OFF = ("none", "false", "default", "unused", "-")


class Option(NamedTuple):
    value: float
    row: Row


def _is_one_of(name: str, spellings: str) -> bool:
    return name.lower() in spellings.lower().split()


def _is_off(cell: str) -> bool:
    return cell.lower() in _OFF or (is_number(cell) and not cell.strip("0.,+-"))


def _refuse_unread(row: Row) -> None:
    value, name = row.cells[:2]
    is_depth_file = _is_one_of(name, _SPELLINGS["depth"]) and value[0] not in "+-0123456789" and not is_number(value)
    if (is_depth_file or name.lower() == "seafloorfile") and not _is_off(value):
        raise row.error(f"A bathymetry file ({value}) is not modelled. Give the depth of a flat seabed as WtrDpth.")
    if _is_one_of(value, " ".join(_KNOWN)) and is_number(name):
        raise row.error(f"An option's value comes before its name. Write {name} {value}.")


def _values(rows: Sequence[Row], findings: list[Finding]) -> dict[str, Option]:
    options: dict[str, Option] = {}
    for row in rows:
        cell, name = row.cells[:2]
        for field, spellings in _SPELLINGS.items():
            if not _is_one_of(name, spellings) or cell.lower() == "default":
                continue
            option, earlier = Option(row.value(cell, name), row), options.get(field)
            if earlier and earlier.value != option.value:
                what = (
                    f"{name} is {option.value:g}, but line {earlier.row.at} gave {earlier.value:g}. The last is used."
                )
                findings.append(row.finding(Code.DECK_ASSUMED, "caution", what, "Remove one of them."))
            options[field] = option
    return options


def _unused_findings(rows: Sequence[Row], has_friction: bool) -> list[Finding]:
    findings = []
    for row in rows:
        value, name = row.cells[:2]
        asked = [code for option, codes in _WATER.items() if _is_one_of(name, option) for code in codes]
        for code in [] if not asked or _is_off(value) else asked:
            water, cure = _IN_THEIR_PLACE[code]
            what = f"{name} is {value}, which may ask for {water}. The deck's water kinematics are not read."
            findings.append(row.finding(code, "serious", what, cure))
        if has_friction and _is_one_of(name, _FRICTION_LAW):
            what = f"{name} is not used: of the seabed's friction, only the coefficients are read."
            findings.append(row.finding(Code.DECK_IGNORED, "caution", what))
        if not _is_one_of(name, " ".join(_KNOWN)):
            what = f"The option {name[:40]!r} is not known, and is not used.{nearest(name, _KNOWN)}"
            findings.append(row.finding(Code.DECK_IGNORED, "caution", what, "Correct it, or remove it."))
    solver = [row.cells[1] for row in rows if _is_one_of(row.cells[1], _SOLVER)]
    if solver:
        what = f"MoorDyn's solver and output settings are not used: {some_of(solver, 6)}."
        findings.append(Finding(Code.DECK_IGNORED, "note", what))
    return findings


def read_options(rows: Sequence[Row], findings: list[Finding]) -> dict[str, Option]:
    """Those that are used, by the field of `Deck` that they set. It adds the others to `findings`."""
    for row in rows:
        if len(row.cells) < 2:
            what = f"{''.join(row.cells)[:40]!r} is not a value followed by an option's name, and is not used."
            findings.append(row.finding(Code.DECK_IGNORED, "caution", what, "Write options as 200 WtrDpth."))
    rows = [row for row in rows if len(row.cells) > 1]
    for row in rows:
        _refuse_unread(row)
    options = _values(rows, findings)
    has_friction = any(options[field].value for field in ("friction", "axial_friction") if field in options)
    findings += _unused_findings(rows, has_friction)
    return options
