"""ROSCO's DISCON.IN, of any version 2. A version is known by the keys that it has."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fatjax._data.facts import Fact
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, Severity
from fatjax._io.openfast.inputs import InputFile, Line, read_text
from fatjax._models.rotor.filters import Chain, FirstOrder, SecondOrder
from fatjax._models.rotor.lookup import Curve
from fatjax._models.rotor.rosco import (
    FloatingFeedback,
    KalmanEstimator,
    PitchLoop,
    Rosco,
    Smoother,
    TorqueLaw,
    TorqueLoop,
)

_ENTRY = re.compile(r"""((?:"[^"]*"|'[^']*'|[^!"'])*)!\s*([A-Za-z]\w*)""")
_VALUE = re.compile(r""""[^"]*"|'[^']*'|[^\s,]+""")
_DECIMAL_COMMA = re.compile(r"(?<![\d.])\d+,\d")

_LEAST_ROTATIONAL_GAIN = 1.0  # in s; gains on the speed are a tower's height smaller
# What the versions without a key for them have built in.
_WIND_CORNER, _HIGH_PASS_CORNER = 0.20944, 0.0167

_LAWS: dict[int, TorqueLaw] = {1: "square", 2: "wind", 3: "power", 4: "torque"}
_LAW_WORDS = {
    "square": "torque as the square of the speed",
    "wind": "tip-speed ratio tracked from the wind",
    "power": "tip-speed ratio tracked from the power",
    "torque": "tip-speed ratio tracked from the torque",
}
_NOT_MODELLED: dict[Severity, dict[str, str]] = {
    "serious": {
        "PRC_Mode": "power reference control",
        "OL_Mode": "open-loop control",
        "Ext_Mode": "an external controller",
        "AWC_Mode": "active wake control",
        "CC_Mode": "cable control",
        "StC_Mode": "structural control",
    },
    "caution": {
        "IPC_ControlMode": "individual pitch control",
        "Y_ControlMode": "yaw control",
        "TD_Mode": "the tower damper",
        "TRA_Mode": "tower resonance avoidance",
        "Twr_Mode": "tower control",
        "Flp_Mode": "flaps",
        "PF_Mode": "pitch faults",
        "SU_Mode": "start-up",
        "SD_Mode": "shutdown",
        "ZMQ_Mode": "commands over ZeroMQ",
    },
}


class ReadRosco(NamedTuple):
    controller: Rosco
    facts: list[Fact]
    findings: list[Finding]


def read_discon(path: Path) -> InputFile:
    """Lines of `values ! Key - description`."""
    lines: list[Line] = []
    entries: dict[str, list[tuple[int, tuple[str, ...]]]] = {}
    for at, text in enumerate(read_text(path).split("\n"), 1):
        entry = _ENTRY.match(text)
        values = tuple(_VALUE.findall(entry[1])) if entry else ()
        if entry and values:
            line = Line(path, at, (*values, entry[2]))
            if _DECIMAL_COMMA.search(entry[1]) and "." not in entry[1] and not entry[2].endswith(("Ind", "Index")):
                raise line.error(f"{entry[2]} has a comma between digits. Use decimal points, and spaces in a list.")
            entries.setdefault(entry[2].lower(), []).append((len(lines), values))
            lines.append(line)
    return InputFile(path, lines, entries)


def is_rosco(discon: InputFile) -> bool:
    return discon.has("PC_GS_KP") or discon.has("VS_ControlMode")


def table_path(discon: InputFile, tree: Path) -> Path | None:
    """The table that it names. A path from another machine is looked for by its name, near the file and the tree."""
    if not discon.has("PerfFileName"):
        return None
    named = discon.file("PerfFileName")
    if os.path.isfile(named):
        return named
    for folder, depth in ((discon.path.parent, 0), (tree, 0), (tree, 1), (tree, 2), (tree.resolve().parent, 1)):
        paths = sorted(folder.glob("*/" * depth + "*" + named.suffix))
        matches = [path for path in paths if path.name.casefold() == named.name.casefold() and os.path.isfile(path)]
        if len({read_text(path) for path in matches}) > 1:
            raise discon.error(
                "PerfFileName",
                f"PerfFileName is not there, and could be {matches[0]} or {matches[1]}, which differ. "
                "Correct it, or choose with model.rotor_table=FILE.",
            )
        if matches:
            return matches[0]
    return None


def operating_winds(discon: InputFile) -> tuple[float, float] | None:
    """Cut-in and cut-out, which are the ends of the tables that the toolbox tunes."""
    for key in ("WE_FOPoles_v", "PS_WindSpeeds"):
        winds = discon.numbers(key) if discon.has(key) else [0.0]
        if 0 < winds[0] <= 6 and 18 <= winds[-1] <= 50:
            return winds[0], winds[-1]
    return None


def read_rosco(discon: InputFile, interval: float) -> ReadRosco:
    """`interval` is the time between OpenFAST's calls to it, which its estimate of the wind depends on."""
    if not is_rosco(discon):
        raise InputError(f"{discon.path} is not ROSCO's input. Give its DISCON.IN as model.controller=FILE.")
    _refuse_fixed_pitch(discon)
    wind_filter = Chain((FirstOrder(discon.positive("F_WECornerFreq", _WIND_CORNER)),))
    controller = Rosco(
        rated_speed=discon.positive("PC_RefSpd"),
        speed_filter=Chain((_low_pass(discon, "F_LPFType", "F_LPFCornerFreq", "F_LPFDamping"), *_notches(discon, 1))),
        estimator=_estimator(discon, interval),
        wind_filter=wind_filter,
        pitch=_pitch_loop(discon),
        torque=_torque_loop(discon, wind_filter),
        smoother=_smoother(discon),
        feedback=_feedback(discon),
    )
    return ReadRosco(controller, _facts(discon, controller), _ignored(discon) + _assumed(discon, controller))


def _refuse_fixed_pitch(discon: InputFile) -> None:
    for key, needed in (("PC_ControlMode", 1), ("VS_FBP", 0)):
        if discon.integer(key, needed) != needed:
            raise discon.error(key, f"{key} fixes the blades' pitch, which is not modelled. Set it to {needed}.")


def _estimator(discon: InputFile, interval: float) -> KalmanEstimator | FirstOrder:
    if discon.integer("WE_Mode", most=2):
        radius, inertia, gear_ratio = map(discon.positive, ("WE_BladeRadius", "WE_Jtot", "WE_GearboxRatio"))
        return KalmanEstimator(radius, inertia, gear_ratio, interval)
    # Version 2.10, which has SU_Mode, filters a measured wind ten times as slowly.
    return FirstOrder(discon.positive("F_WECornerFreq", _WIND_CORNER) / (10 if discon.has("SU_Mode") else 1))


def _low_pass(discon: InputFile, order: str, corner: str, damping: str) -> FirstOrder | SecondOrder:
    if discon.integer(order, least=1, most=2) == 1:
        return FirstOrder(discon.positive(corner))
    return SecondOrder(discon.positive(corner), discon.positive(damping))


def _list(discon: InputFile, key: str, count: int) -> np.ndarray:
    values = discon.numbers(key)
    if len(values) != count:
        raise discon.error(key, f"{key} has {len(values)} values. Give {count}, or correct the count above it.")
    return np.array(values)


def _curve(discon: InputFile, count: int, x_key: str, y: np.ndarray) -> Curve:
    if count == 1:
        return Curve.constant(float(y[0]))
    x = _list(discon, x_key, count)
    if np.any(np.diff(x) < 0) or x[-1] == x[0]:
        raise discon.error(x_key, f"{x_key} does not rise. Give its values in rising order.")
    return Curve.through(x, y)


def _notches(discon: InputFile, signal: int) -> list[SecondOrder]:
    """Those on the generator's speed, which is signal 1, or the nacelle's motion, which is 2."""
    if discon.has("F_NotchType"):
        key = "F_NotchCornerFreq"
        if discon.integer("F_NotchType", most=3) not in (signal, 3):
            return []
        chosen = [(discon.number(key), *_list(discon, "F_NotchBetaNumDen", 2))]
    else:
        key, prefix = "F_NotchFreqs", "F_GenSpdNotch" if signal == 1 else "F_TwrTopNotch"
        used = discon.integer(f"{prefix}_N", 0, most=20)
        if not used:
            return []
        count, indices = discon.integer("F_NumNotchFilts"), _list(discon, f"{prefix}_Ind", used)
        if any(index not in range(1, count + 1) for index in indices):
            raise discon.error(f"{prefix}_Ind", f"Give notches from 1 to F_NumNotchFilts, which is {count}.")
        every = np.array([_list(discon, name, count) for name in (key, "F_NotchBetaNum", "F_NotchBetaDen")]).T
        chosen = every[indices.astype(int) - 1]
    if any(frequency <= 0 or depth < 0 or damping <= 0 for frequency, depth, damping in chosen):
        raise discon.error(key, "A notch is in use. Give it a positive frequency and a positive damping.")
    return [SecondOrder(float(frequency), float(damping), float(depth)) for frequency, depth, damping in chosen]


def _pitch_loop(discon: InputFile) -> PitchLoop:
    count = discon.integer("PC_GS_n", least=1)
    proportional, integral = -_list(discon, "PC_GS_KP", count), -_list(discon, "PC_GS_KI", count)
    if np.any(integral <= 0):
        raise discon.error("PC_GS_KI", "PC_GS_KI would not hold the rated speed. Give negative gains, as ROSCO takes.")
    stop, most = discon.number("PC_MinPit"), discon.number("PC_MaxPit")
    fine = max(discon.number("PC_FinePit"), stop)
    if not -0.2 < fine < 0.2:
        raise discon.error(
            "PC_FinePit", f"PC_FinePit and PC_MinPit make the least pitch {fine:g}. Give them in radians."
        )
    if not 0.5 < most < 3.2:
        raise discon.error("PC_MaxPit", f"PC_MaxPit is {most:g}. Give the feathered pitch in radians, such as 1.57.")
    if discon.number("PC_MinRat") >= 0:
        raise discon.error("PC_MinRat", "PC_MinRat would never let the pitch fall. Give a negative rate.")
    if max(discon.numbers("PC_GS_angles")) > np.pi:
        raise discon.error("PC_GS_angles", "PC_GS_angles go past feather. Give them in radians.")
    has_actuator = discon.integer("PA_Mode", 0, most=2) > 0
    return PitchLoop(
        proportional_gain=_curve(discon, count, "PC_GS_angles", proportional),
        integral_gain=_curve(discon, count, "PC_GS_angles", integral),
        schedule_filter=Chain((SecondOrder(discon.positive("F_LPFCornerFreq") / 4, 0.7),)),
        least=_least_pitch(discon, fine),
        most=most,
        stop=stop,
        rates=(discon.number("PC_MinRat"), discon.positive("PC_MaxRat")),
        actuator=Chain((_low_pass(discon, "PA_Mode", "PA_CornerFreq", "PA_Damping"),) if has_actuator else ()),
    )


def _least_pitch(discon: InputFile, fine: float) -> Curve:
    if not discon.integer("PS_Mode", most=3):
        return Curve.constant(fine)
    count = discon.integer("PS_BldPitchMin_N", least=1)
    pitches = _list(discon, "PS_BldPitchMin", count)
    if pitches.max() > np.pi / 2:
        raise discon.error("PS_BldPitchMin", "PS_BldPitchMin goes past feather. Give it in radians.")
    curve = _curve(discon, count, "PS_WindSpeeds", pitches)
    return Curve(curve.first, curve.spacing, np.maximum(curve.values, fine))


def _torque_mode(discon: InputFile) -> tuple[TorqueLaw, bool]:
    """The law below rated, and whether power is constant above. Until version 2.9, one key chose both."""
    if not any(map(discon.has, ("VS_ConstPower", "F_NumNotchFilts", "PRC_Mode"))):
        mode = discon.integer("VS_ControlMode", most=3)
        return "wind" if mode >= 2 else "square", mode in (1, 3)
    mode = discon.integer("VS_ControlMode", most=4)
    if not mode:
        raise discon.error("VS_ControlMode", "VS_ControlMode is 0, so the generator has no torque. Choose 1 to 4.")
    return _LAWS[mode], bool(discon.integer("VS_ConstPower", 0, most=1))


def _torque_loop(discon: InputFile, wind_filter: Chain) -> TorqueLoop:
    law, constant_power = _torque_mode(discon)
    efficiency = discon.number("VS_GenEff")
    if not 50 <= efficiency <= 100:
        raise discon.error("VS_GenEff", f"VS_GenEff is {efficiency:g}. Give it in percent, such as 94.4.")
    speeds = discon.positive("VS_MinOMSpd", or_zero=True), discon.positive("VS_RefSpd")
    rated_speed = discon.positive("PC_RefSpd")
    if not speeds[0] <= speeds[1] <= rated_speed * 1.001:
        raise discon.error("VS_RefSpd", "Give VS_RefSpd between VS_MinOMSpd and PC_RefSpd, all in rad/s.")
    gains = [-discon.numbers(key)[0] for key in ("VS_KP", "VS_KI")]
    if gains[0] < 0 or gains[1] <= 0:
        raise discon.error("VS_KP", "VS_KP and VS_KI would not hold the speed. Give negative gains, as ROSCO takes.")
    rated, power = discon.positive("VS_RtTq"), discon.positive("VS_RtPwr") / (efficiency / 100)
    if not 0.8 < rated * rated_speed / power < 1.25:
        raise discon.error("VS_RtTq", "VS_RtTq times PC_RefSpd is far from VS_RtPwr. Give them in N m, rad/s and W.")

    square_gain = discon.positive("VS_Rgn2K") if law != "wind" else 0.0
    reference_filter = wind_filter if law == "wind" else Chain()
    if law != "square" and discon.has("F_VSRefSpdCornerFreq"):
        reference_filter = Chain((FirstOrder(discon.positive("F_VSRefSpdCornerFreq")),))
    elif law in ("power", "torque"):
        reference_filter = Chain((FirstOrder(discon.positive("VS_PwrFiltF")),))
        square_gain /= efficiency / 100  # version 2.9 tracks the electrical power
    ratio = discon.positive("VS_TSRopt") if law == "wind" else 0.0
    return TorqueLoop(
        law=law,
        constant_power=constant_power,
        proportional_gain=gains[0],
        integral_gain=gains[1],
        speeds=(min(speeds[0], rated_speed), min(speeds[1], rated_speed)),
        speed_per_wind=ratio * discon.positive("WE_GearboxRatio") / discon.positive("WE_BladeRadius"),
        square_gain=square_gain,
        reference_filter=reference_filter,
        least=discon.positive("VS_MinTq", or_zero=True),
        rated=rated,
        most=discon.positive("VS_MaxTq"),
        transition_most=discon.positive("VS_ArSatTq") if law == "square" else rated,
        rated_power=power,
        rate=discon.positive("VS_MaxRat"),
        switch_pitch=discon.positive("PC_Switch", or_zero=True),
    )


def _smoother(discon: InputFile) -> Smoother:
    if not discon.integer("SS_Mode", most=1):
        return Smoother(0.0, 0.0, Chain())
    gains = discon.positive("SS_VSGain", or_zero=True), discon.positive("SS_PCGain", or_zero=True)
    return Smoother(*gains, Chain((FirstOrder(discon.positive("F_SSCornerFreq")),)))


def _is_mode_ambiguous(discon: InputFile) -> bool:
    """Fl_Mode 1 first meant the pitch rate. It came to mean the speed before version 2.5 added a key to tell by."""
    return discon.integer("Fl_Mode") == 1 and not discon.has("F_FlHighPassFreq")


def _feedback(discon: InputFile) -> FloatingFeedback | None:
    mode = discon.integer("Fl_Mode", 0, most=2)
    if not mode:
        return None
    frequency, damping = _list(discon, "F_FlCornerFreq", 2)
    if frequency <= 0 or damping <= 0:
        raise discon.error("F_FlCornerFreq", "Fl_Mode is on. Give F_FlCornerFreq a positive frequency and damping.")
    count = discon.integer("Fl_n", 1, least=1)
    high_pass = FirstOrder(discon.positive("F_FlHighPassFreq", _HIGH_PASS_CORNER, or_zero=True), high_pass=True)
    gains = -_list(discon, "Fl_Kp", count)
    is_large = bool(np.abs(gains).max() >= _LEAST_ROTATIONAL_GAIN)
    if mode == 1 and is_large and not _is_mode_ambiguous(discon):
        raise discon.error(
            "Fl_Kp", "Fl_Kp is as large as a gain on the pitch rate, but Fl_Mode is 1. Set Fl_Mode to 2."
        )
    return FloatingFeedback(
        rotational=mode == 2 or is_large,
        gain=_curve(discon, count, "Fl_U", gains),
        filter=Chain((SecondOrder(float(frequency), float(damping)), *_notches(discon, 2), high_pass)),
    )


def _facts(discon: InputFile, controller: Rosco) -> list[Fact]:
    above = "power" if controller.torque.constant_power else "torque"
    feedback = "off"
    if controller.feedback:
        motion = "pitch rate" if controller.feedback.rotational else "speed"
        feedback = f"the nacelle's {motion}, Fl_Kp {' '.join(f'{gain:g}' for gain in discon.numbers('Fl_Kp'))}"
    return [
        Fact("Controller", f"ROSCO, from {discon.path.name}"),
        Fact("Torque control", f"{_LAW_WORDS[controller.torque.law]}; constant {above} above rated"),
        Fact("Peak shaving", "on" if discon.integer("PS_Mode") else "off"),
        Fact("Floating feedback", feedback),
    ]


def _ignored(discon: InputFile) -> list[Finding]:
    findings = []
    for severity, modes in _NOT_MODELLED.items():
        names = [f"{words} ({key})" for key, words in modes.items() if discon.number(key, 0)]
        has_switch = discon.has("TD_Mode") or discon.has("Twr_Mode")
        if severity == "caution" and not has_switch and discon.number("FA_KI", 0) > 0:
            names.append("the tower damper (FA_KI)")
        if names:
            what = f"These are on in the controller, and are not modelled: {', '.join(names)}."
            cure = "Turn them off to accept that, or assess OpenFAST's own runs."
            findings.append(Finding(Code.DESIGN_IGNORED, severity, what, cure, place=str(discon.path)))
    return findings


def _assumed(discon: InputFile, controller: Rosco) -> list[Finding]:
    findings = []
    if controller.torque.law == "wind" or discon.integer("PS_Mode"):
        what = "The wind over the rotor, through a low-pass filter, stands in for the wind that ROSCO estimates."
        if discon.integer("WE_Mode") == 2:
            what += " Up to the rated wind, that changed the thrust's standard deviation by as much as 4% in trials."
        findings.append(Finding(Code.ROTOR_ASSUMED, "caution", what, place=str(discon.path)))
    if controller.feedback and _is_mode_ambiguous(discon):
        motion = "pitch rate" if controller.feedback.rotational else "speed"
        what = f"Before version 2.5, Fl_Mode 1 has two meanings. By the size of Fl_Kp it is the nacelle's {motion}."
        cure = "To choose, add F_FlHighPassFreq, and set Fl_Mode to 1 for the speed or 2 for the pitch rate."
        findings.append(Finding(Code.ROTOR_ASSUMED, "caution", what, cure, place=str(discon.path)))
    if controller.feedback and np.any(controller.feedback.gain.values < 0):
        what = "Fl_Kp is positive, so the feedback adds thrust as the nacelle moves downwind. It is used as it stands."
        cure = "Check its sign: ROSCO's tuning gives a negative gain."
        findings.append(Finding(Code.ROTOR_ASSUMED, "caution", what, cure, place=str(discon.path)))
    return findings
