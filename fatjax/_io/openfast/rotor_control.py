"""The controller of an OpenFAST model: ROSCO, or one of NREL's compiled baselines."""

import os
import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from fatjax._data.facts import Fact
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.rosco import is_rosco, read_discon, read_rosco
from fatjax._models.rotor import baseline, nrel5mw
from fatjax._models.rotor.control import Controller

_CURE = "Give a ROSCO input for this turbine as model.controller=DISCON.IN."
_BLADED_INTERFACE = 5
_LAND_LIBRARY = re.compile(r"discon([_-](win32|win64|x64|x86|glin32|glin64|gwin32|gwin64))?", re.IGNORECASE)
_RADIUS_TOLERANCE, _GEAR_TOLERANCE = 0.02, 0.005
_TIP_SPEEDS = (40.0, 140.0)
_NEVER = 9999.0
_USUAL_STEP = 0.025


class ReadControl(NamedTuple):
    """`discon` is ROSCO's input, if that is the controller. `best_ratio` is the tip-speed ratio that it aims for."""

    controller: Controller
    discon: InputFile | None
    best_ratio: float
    facts: list[Fact]
    findings: list[Finding]


def read_control(main: InputFile, elasto: InputFile, given: Path | None) -> ReadControl:
    interval = main.positive("DT", _USUAL_STEP)
    if given is not None:
        return _rosco(read_discon(given), elasto, interval)
    if main.integer("CompServo") != 1:
        raise main.error(
            "CompServo",
            "CompServo is not 1, so the rotor has no controller. Set it, or give model.controller=DISCON.IN.",
        )
    servo = main.open("ServoFile")
    for key, what in (("PCMode", "pitch"), ("VSContrl", "torque")):
        if servo.integer(key) != _BLADED_INTERFACE:
            raise servo.error(
                key,
                f"{key} is {servo.integer(key)}, but only {what} control by a library (5) is modelled, and not "
                f"ServoDyn's simple, fixed or user-written control. {_CURE}",
            )
    named = servo.file("DLL_InFile")
    discon = read_discon(named) if os.path.isfile(named) else None
    library = PureWindowsPath(servo.text("DLL_FileName"))
    # The baseline libraries read no input, so a file left beside one is not its own.
    if discon and is_rosco(discon) and "oc3hywind" not in library.stem.lower():
        control = _rosco(discon, elasto, servo.positive("DLL_DT", interval))
    else:
        control = _baseline(servo, elasto, library, named)
    return control._replace(findings=control.findings + _ignored_events(main, servo))


def _is_near(value: float, expected: float, tolerance: float) -> bool:
    return abs(value / expected - 1) <= tolerance


def _rosco(discon: InputFile, elasto: InputFile, interval: float) -> ReadControl:
    controller, facts, findings = read_rosco(discon, interval)
    for key, own, tolerance in (
        ("WE_BladeRadius", "TipRad", _RADIUS_TOLERANCE),
        ("WE_GearboxRatio", "GBRatio", _GEAR_TOLERANCE),
    ):
        if not _is_near(discon.number(key), elasto.positive(own), tolerance):
            raise discon.error(
                key,
                f"{key} is {discon.number(key):g}, but {own} is {elasto.number(own):g} in {elasto.path}, so this is "
                f"another turbine's controller. {_CURE}",
            )
    tip_speed = controller.rated_speed / elasto.number("GBRatio") * elasto.number("TipRad")
    if not _TIP_SPEEDS[0] < tip_speed < _TIP_SPEEDS[1]:
        raise discon.error(
            "PC_RefSpd", f"PC_RefSpd makes the tips move at {tip_speed:.3g} m/s. Give the generator's speed in rad/s."
        )
    return ReadControl(controller, discon, discon.number("VS_TSRopt", 0), facts, findings)


def _baseline(servo: InputFile, elasto: InputFile, library: PureWindowsPath, named: Path) -> ReadControl:
    is_floating = "oc3hywind" in library.stem.lower()
    is_known = is_floating or bool(_LAND_LIBRARY.fullmatch(library.stem))
    is_5mw = _is_near(elasto.number("TipRad"), nrel5mw.RADIUS, 0.002) and elasto.number("GBRatio") == nrel5mw.GEAR_RATIO
    if not (is_known and is_5mw):
        reason = "is the name of the NREL 5 MW's, which this turbine is not" if is_known else "is not one that is known"
        raise InputError(
            f"{servo.path}, line {servo.line('DLL_FileName').at}: A compiled controller cannot be read, "
            f"{library.name} {reason}, and DLL_InFile ({named}) is no ROSCO input. {_CURE}"
        )
    name = f"NREL's baseline for the 5 MW, {'as tuned for OC3-Hywind' if is_floating else 'as tuned on land'}"
    what = f"A compiled controller cannot be read. From its name, {library.name} is taken to be {name}."
    if not is_floating:
        what += " Those gains can make a floating platform's pitch unstable above the rated wind."
    finding = Finding(
        Code.ROTOR_ASSUMED, "caution", what, "If it is not, give model.controller=DISCON.IN.", place=str(servo.path)
    )
    controller = baseline.OC3_HYWIND if is_floating else baseline.ON_LAND
    return ReadControl(controller, None, baseline.BEST_RATIO, [Fact("Controller", name, default=True)], [finding])


def _ignored_events(main: InputFile, servo: InputFile) -> list[Finding]:
    end = min(main.number("TMax", _NEVER), _NEVER)
    names = [key for key in ("TPitManS(1)", "TimGenOf", "TYawManS") if servo.number(key, _NEVER) < end]
    names += [key for key in ("TPCOn", "TimGenOn", "YCMode") if servo.number(key, 0) > 0]
    if servo.number("HSSBrMode", 0) and servo.number("THSSBrDp", _NEVER) < end:
        names.append("THSSBrDp")
    if not names:
        return []
    what = f"Starts, stops and yawing are not modelled ({', '.join(names)}). The rotor runs or is parked throughout."
    return [Finding(Code.DESIGN_IGNORED, "caution", what, place=str(servo.path))]
