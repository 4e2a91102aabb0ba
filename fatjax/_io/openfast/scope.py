"""The features of an OpenFAST model that fatjax refuses, and those that it leaves out and reports."""

import os
from collections.abc import Iterable

from fatjax._errors import InputError
from fatjax._io.openfast.account import Account
from fatjax._io.openfast.inputs import InputFile, is_number

_PLATFORM_DOFS = ("PtfmSgDOF", "PtfmSwDOF", "PtfmHvDOF", "PtfmRDOF", "PtfmPDOF", "PtfmYDOF")
_FLEXIBILITY = {
    "the blades' bending": ("FlapDOF1", "FlapDOF2", "EdgeDOF"),
    "the drivetrain's twist": ("DrTrDOF",),
    "the yaw bearing's spring": ("YawDOF",),
    "the tower's second modes": ("TwFADOF2", "TwSSDOF2"),
}
_FLOATING_ONLY = "Only a floating turbine is read. For a monopile, use model=monopile."
_BODY_AT_ORIGIN = "A potential-flow body off the origin is not read. Run WAMIT with XBODY = 0, and set this to 0."
_TOWER_AT_ORIGIN = "The tower must stand on the z axis. Move the origin under it, and set this to 0."

# Each key, the values that are read, and why the others are not. An absent key has the first of them.
_MAIN = (
    ("NRotors", (1,), "Several rotors on one platform are not modelled."),
    ("MHK", (0,), "A marine turbine is not modelled."),
    ("CompElast", (1, 2), "Simplified ElastoDyn has no platform and no tower. Use ElastoDyn."),
    ("CompHydro", (1,), f"With no HydroDyn nothing floats. {_FLOATING_ONLY}"),
    (
        "CompSub",
        (0,),
        "SubDyn and ExtPtfm are not read, and the hull's mass is in them. "
        "For a floater, put its rigid mass and inertia in ElastoDyn, and set this to 0.",
    ),
    ("CompSoil", (0,), _FLOATING_ONLY),
)
_ELASTODYN = (
    ("NumBl", (3,), "Only a rotor of three blades is modelled."),
    ("PtfmRefxt", (0,), _TOWER_AT_ORIGIN),
    ("PtfmRefyt", (0,), _TOWER_AT_ORIGIN),
)
_POTENTIAL_FLOW = (
    ("PotMod", (0, 1), "Fluid-impulse theory is not modelled. Give WAMIT's files, with PotMod 1."),
    ("NBody", (1,), "Several potential-flow bodies are not read. Run WAMIT on the hull as one body."),
    ("NAddDOF", (0,), "A flexible hull's generalised modes are not modelled. Run WAMIT on the rigid hull."),
    *((key, (0,), _BODY_AT_ORIGIN) for key in ("PtfmRefxt", "PtfmRefyt", "PtfmRefzt", "PtfmRefztRot")),
)


def _refuse(file: InputFile, rules: Iterable[tuple[str, tuple[int, ...], str]]) -> None:
    for key, allowed, reason in rules:
        value = file.number(key, allowed[0])
        if value not in allowed:
            raise file.error(key, f"{key} is {value:g}. {reason}")


def refuse_main(main: InputFile) -> None:
    if not main.has("EDFile"):
        raise InputError(f"{main.path}: It names no EDFile. Give the main file (.fst) of FAST 8 or of OpenFAST.")
    _refuse(main, _MAIN)
    # These are in every version, so one that is absent was lost, and cannot be taken as off.
    for key in ("CompElast", "CompHydro", "CompSub", "CompMooring"):
        main.integer(key)


def refuse_modules(elasto: InputFile, hydro: InputFile) -> None:
    _refuse(elasto, _ELASTODYN)
    if elasto.flag("Furling", False):
        raise elasto.error("Furling", "Furling is true. A furling turbine is not modelled.")
    if hydro.number("PotMod", 1):
        _refuse(hydro, _POTENTIAL_FLOW)


def _report_structure(main: InputFile, elasto: InputFile, account: Account) -> None:
    held = [key for key in _PLATFORM_DOFS if not elasto.flag(key)]
    if held:
        what = f"The platform is free in all six motions here, though these are false: {', '.join(held)}."
        account.ignored(elasto, "caution", what, "To compare with OpenFAST, turn them on there.")
    flexible = [name for name, keys in _FLEXIBILITY.items() if any(elasto.flag(key, False) for key in keys)]
    if flexible:
        what = f"Left out: {', '.join(flexible)}. They matter little to the lines, and more to the tower."
        account.ignored(elasto, "caution", what)
    if main.integer("CompElast") == 2:
        what = "BeamDyn is not read. The blades are rigid, with the mass in ElastoDyn's blade files."
        account.ignored(main, "caution", what, "Check the rotor's mass.")


def _report_devices(main: InputFile, account: Account) -> None:
    if main.integer("CompIce", 0):
        account.ignored(main, "serious", "CompIce is on, but ice loads are not modelled.", "Assess them separately.")
    if not main.integer("CompServo", 0) or not os.path.isfile(main.file("ServoFile")):
        return
    servo = main.open("ServoFile")
    dampers = [key for key in ("CompNTMD", "CompTTMD") if servo.flag(key, False)]
    dampers += [key for key in ("NumBStC", "NumNStC", "NumTStC", "NumSStC") if servo.integer(key, 0)]
    if dampers:
        what = f"Structural controls ({', '.join(dampers)}) are left out, with their mass, damping and forces."
        account.ignored(servo, "serious", what, "Put their mass in ElastoDyn, and turn them off.")


def _has_drag_options(hydro: InputFile) -> bool:
    """They are optional columns, which a row may have with no heading, or lack under one."""
    if not hydro.integer("NMembers"):
        return False
    options = [row.words[4:6] for row in hydro.table("NAxCoef").rows]
    members = hydro.table("NMembers")
    if members.has("MSecGeom"):
        options += [row.words[11:14] for row in members.rows]
    return any(is_number(word) and float(word.lower().replace("d", "e")) > 0 for words in options for word in words)


def _report_waves(hydro: InputFile, account: Account) -> None:
    off = [key for key in ("ExctnMod", "RdtnMod") if hydro.number("PotMod", 1) and not hydro.integer(key, 1)]
    off += [key for key in ("PtfmSgF", "PtfmSwF", "PtfmHvF", "PtfmRF", "PtfmPF", "PtfmYF") if not hydro.flag(key, True)]
    if off:
        what = f"All of the wave and radiation forces act here, though these are off: {', '.join(off)}."
        account.ignored(hydro, "caution", what, "To compare with OpenFAST, turn them on there.")
    if hydro.number("PotMod", 1) and hydro.integer("SumQTF", 0):
        what = "SumQTF is on, but sum-frequency forces are left out. They matter to tendons and may ring the tower."
        account.ignored(hydro, "caution", what)
    if hydro.number("PtfmRefY", 0.0):
        what = f"PtfmRefY is {hydro.number('PtfmRefY'):g} degrees, but the platform's yaw is taken as small about 0."
        account.ignored(hydro, "serious", what, "Turn the mooring by minus that angle, and set it to 0.")
    if _has_drag_options(hydro):
        what = (
            "One-sided or high-pass filtered drag (FDMod, VnCOff) is taken as plain drag on both sides. "
            "That has no mean force, and damps slow motions more than a filter would."
        )
        account.ignored(hydro, "caution", what)


def report_ignored(main: InputFile, elasto: InputFile, hydro: InputFile, account: Account) -> None:
    _report_structure(main, elasto, account)
    _report_devices(main, account)
    _report_waves(hydro, account)
    what = (
        "The files' own waves, wind, current and initial conditions are not used, nor NacYaw, wave stretching or "
        "second-order kinematics. The sea states give the weather, and the nacelle faces the wind."
    )
    account.ignored(main, "note", what)
