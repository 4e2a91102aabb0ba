"""The rotor of an OpenFAST model: its coefficients, its drivetrain and its controller."""

import math
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fatjax._data.facts import Fact
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.openfast import aerodyn, rosco
from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.performance import read_performance
from fatjax._io.openfast.rotor_control import ReadControl, read_control
from fatjax._models.rotor import bem, nrel5mw
from fatjax._models.rotor.aerodynamics import Performance
from fatjax._models.rotor.rotor import Rotor

_CURE = "Give the rotor's Cp_Ct_Cq table as model.rotor_table=FILE."
_GIVE = "give its table as model.rotor_table=FILE."
_AIR_DENSITY = 1.225
_OPERATING_WINDS = (3.0, 25.0)
_RATED_WINDS = (6.0, 17.0)
_AERODYN_15 = 2
_RATIO_TOLERANCE, _INERTIA_TOLERANCE = 0.1, 0.3


class ReadRotor(NamedTuple):
    rotor: Rotor
    facts: list[Fact]
    findings: list[Finding]


class _ReadTable(NamedTuple):
    performance: Performance
    fact: Fact
    findings: list[Finding]


def read_rotor(
    main: InputFile, elasto: InputFile, *, inertia: float, table: Path | None = None, controller: Path | None = None
) -> ReadRotor:
    """The rotor of the model whose .fst is `main`.

    Args:
        main, elasto: the model's main file, and ElastoDyn's.
        inertia: of the rotor and the generator, on the low-speed shaft.
        table: a table of coefficients, in place of the model's.
        controller: a ROSCO input, in place of the model's controller.
    """
    if table is None and main.integer("CompAero") == 0:
        raise main.error("CompAero", f"CompAero is 0, so the air does not load the rotor. Set it to 2, or {_GIVE}")
    control = read_control(main, elasto, controller)
    aero = _aerodyn(main)
    coefficients = _from_file(table) if table is not None else _own_table(main, elasto, aero, control.discon)
    sources = [file for file in (aero, main) if file and file.gives("AirDens")]
    density = _air_density(sources[0]) if sources else _AIR_DENSITY
    winds = rosco.operating_winds(control.discon) if control.discon else None
    cut_in, cut_out = winds or _OPERATING_WINDS
    radius, gear_ratio, efficiency = (
        elasto.positive("TipRad"),
        elasto.positive("GBRatio"),
        elasto.number("GBoxEff", 100),
    )
    if not 50 <= efficiency <= 100:
        raise elasto.error("GBoxEff", f"GBoxEff is {efficiency:g}. Give it in percent, such as 100.")
    with naming(elasto.path):
        rotor = Rotor(
            coefficients.performance,
            control.controller,
            radius=radius,
            inertia=inertia,
            air_density=density,
            cut_in=cut_in,
            cut_out=cut_out,
            gear_ratio=gear_ratio,
            gearbox_efficiency=efficiency / 100,
        )
    rated_rpm = control.controller.rated_speed / gear_ratio * 30 / math.pi
    facts = [
        coefficients.fact,
        *control.facts,
        Fact("Rated wind and rotor speed", f"{rotor.rated_wind:.1f} m/s, {rated_rpm:.2f} rpm"),
        Fact("Cut-in and cut-out", f"{cut_in:g} and {cut_out:g} m/s", default=winds is None),
        Fact("Air density", f"{density:g} kg/m3", default=not sources),
    ]
    findings = coefficients.findings + control.findings + _mismatches(main, rotor, coefficients, control)
    return ReadRotor(rotor, facts, findings + _ignored(elasto))


def _aerodyn(main: InputFile) -> InputFile | None:
    if main.integer("CompAero") and main.has("AeroFile") and os.path.isfile(main.file("AeroFile")):
        return main.open("AeroFile")
    return None


def _air_density(file: InputFile) -> float:
    density = file.number("AirDens")
    if not 0.7 < density < 1.6:
        raise file.error("AirDens", f"AirDens is {density:g}. Give the air's density in kg/m3, such as 1.225.")
    return density


def _from_file(path: Path) -> _ReadTable:
    return _ReadTable(read_performance(path), Fact("Rotor coefficients", path.name), [])


def _own_table(main: InputFile, elasto: InputFile, aero: InputFile | None, discon: InputFile | None) -> _ReadTable:
    path = rosco.table_path(discon, main.path.parent) if discon else None
    if discon and path:
        return _from_rosco(discon, path)
    if main.integer("CompAero") != _AERODYN_15:
        lack = f"CompAero is {main.integer('CompAero')}, and only AeroDyn 15's blades are read"
    elif aero is None:
        lack = f"{main.file('AeroFile')} is not there"
    elif missing := aerodyn.missing_file(aero):
        lack = f"{missing} is not there"
    else:
        fact = Fact("Rotor coefficients", f"by blade-element momentum, from {aero.path.name}")
        return _ReadTable(bem.performance(aerodyn.read_blades(aero, elasto)), fact, [])
    if discon and discon.has("PerfFileName"):
        lack += f", and ROSCO's {discon.text('PerfFileName')} was not found"
    if not _is_nrel5mw(elasto):
        raise main.error("AeroFile", f"The rotor's aerodynamics are unknown: {lack}. {_CURE}")
    what = (
        f"The rotor's aerodynamics could not be read: {lack}. Its radii, angles, gear ratio and blade mass are the "
        "NREL 5 MW's, so that turbine's coefficients are used."
    )
    finding = Finding(Code.ROTOR_ASSUMED, "caution", what, f"If its blades differ, {_GIVE}", place=str(main.path))
    return _ReadTable(nrel5mw.performance(), Fact("Rotor coefficients", "the NREL 5 MW's, built in", True), [finding])


def _from_rosco(discon: InputFile, path: Path) -> _ReadTable:
    table = _from_file(path)
    if path == discon.file("PerfFileName"):
        return table
    what = f"PerfFileName is not there, so {path}, which has the same name, is used."
    finding = Finding(Code.ROTOR_ASSUMED, "note", what, f"If that is another table, {_GIVE}", place=str(discon.path))
    return table._replace(findings=[finding])


def _is_nrel5mw(elasto: InputFile) -> bool:
    expected = {
        "NumBl": 3,
        "TipRad": nrel5mw.RADIUS,
        "HubRad": nrel5mw.HUB_RADIUS,
        "GBRatio": nrel5mw.GEAR_RATIO,
        "PreCone(1)": nrel5mw.PRECONE_DEGREES,
        "ShftTilt": nrel5mw.TILT_DEGREES,
    }
    if any(abs(elasto.number(key) - value) > 0.05 for key, value in expected.items()):
        return False
    blade = elasto.open("BldFile(1)")
    stations = blade.table("NBlInpSt", "BlFract")
    per_length = np.trapezoid(stations.column("BMassDen"), stations.column("BlFract")) * blade.number("AdjBlMs", 1)
    return abs(float(per_length) * (nrel5mw.RADIUS - nrel5mw.HUB_RADIUS) / nrel5mw.BLADE_MASS - 1) < 0.06


def _mismatches(main: InputFile, rotor: Rotor, table: _ReadTable, control: ReadControl) -> list[Finding]:
    """A table names no turbine, so it is judged by how the controller would run it."""
    if not _RATED_WINDS[0] < rotor.rated_wind < _RATED_WINDS[1]:
        when = f"at {rotor.rated_wind:.3g} m/s" if math.isfinite(rotor.rated_wind) else "at no wind"
        raise InputError(
            f"{main.path}: With these coefficients ({table.fact.value}) the controller reaches its rated power {when}, "
            "so they are not of one turbine. Check model.rotor_table= and model.controller=."
        )
    findings = []
    best = table.performance.best_ratio
    if control.best_ratio > 0 and abs(best / control.best_ratio - 1) > _RATIO_TOLERANCE:
        what = (
            f"The coefficients ({table.fact.value}) give most power at a tip-speed ratio of {best:g}, but the "
            f"controller aims for {control.best_ratio:g}, so they may be another rotor's."
        )
        findings.append(Finding(Code.ROTOR_ASSUMED, "caution", what, _CURE, place=str(main.path)))
    tuned = control.discon.number("WE_Jtot", rotor.inertia) if control.discon else rotor.inertia
    if control.discon and abs(tuned / rotor.inertia - 1) > _INERTIA_TOLERANCE:
        what = f"The controller is tuned for an inertia of {tuned:.4g} kg m2, but the rotor's is {rotor.inertia:.4g}."
        cure = "Check that it is this turbine's."
        findings.append(Finding(Code.ROTOR_ASSUMED, "caution", what, cure, place=str(control.discon.path)))
    return findings


def _ignored(elasto: InputFile) -> list[Finding]:
    if elasto.flag("GenDOF", True):
        return []
    what = "GenDOF is False, which fixes the rotor's speed. Here the speed is free, and the controller holds it."
    return [Finding(Code.DESIGN_IGNORED, "caution", what, place=str(elasto.path))]
