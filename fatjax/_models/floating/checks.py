"""What can be said of a floating turbine before it is run."""

import numpy as np

from fatjax._data.deck_checks import findings_in_water, property_findings
from fatjax._environment.sea import SeaState
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, severity_of, some_of
from fatjax._models.floating.assembly import Parts, peak_thrust
from fatjax._models.floating.balance import Balance, balance_of, natural_periods
from fatjax._models.floating.body import hub_height, whole_mass
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.consistency import contradictions
from fatjax._models.floating.database_findings import database_findings, require_covered
from fatjax._models.floating.design import Design
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.floating.moorings import OC4_CHAIN, DeckMooring, deck_of, source_deck
from fatjax._models.floating.platform import Platform
from fatjax._models.lines.floater import MOTIONS

_SINKS_M, _TILTS_DEGREES = (0.75, 2.0), (3.0, 8.0)  # at rest: a caution, and serious
_STEEP_DEGREES, _CAPSIZES_DEGREES = 12.0, 45.0
_SAME_DEPTH, _ON_SEABED_M = 0.1, 5.0
_LONGEST_PERIOD_S = 600.0
NPD_WIND = Finding(
    Code.WIND_ASSUMED,
    "caution",
    "The gusts are NPD's, for open sea. IEC's classes, and a farm's wakes, are mostly more turbulent.",
    "Give model.turbulence: npd, a class such as B, or a reference intensity.",
)
_QUASI_STATIC = Finding(
    Code.QUASI_STATIC_LINES,
    "serious",
    "The lines are quasi-static, which is unsafe: their own drag and inertia multiply the damage several times, "
    "and more in high seas.",
    "Pass model.lines=dynamic.",
)


def net_buoyancy(design: Design, balance: Balance) -> float:
    """In N, upwards: buoyancy less the weight and the lines' pull, on the upright platform."""
    return float(design.hull.force[2] - whole_mass(design) * design.gravity + balance.pull[2])


def _tilt_under_thrust(platform: Platform | Design, balance: Balance) -> float:
    """In degrees, by the stiffness at rest."""
    push = peak_thrust(platform) * np.array([1, 0, 0, 0, float(hub_height(platform)), 0, 0, 0])
    return float(np.degrees(np.linalg.lstsq(balance.stiffness, push, rcond=1e-13)[0][4]))


def _has_thrust(platform: Platform | Design, sea: SeaState) -> bool:
    if isinstance(platform, Design):
        return bool(np.any((sea.wind_speed >= platform.rotor.cut_in) & (sea.wind_speed <= platform.rotor.cut_out)))
    return bool(np.any(np.interp(sea.wind_speed, *np.transpose(platform.thrust_curve), left=0, right=0) > 0))


def require_runnable(
    platform: Platform | Design, database: Hydrodynamics, mooring: Mooring | DeckMooring, sea: SeaState
) -> None:
    require_covered(database, sea.direction)
    balance = balance_of(platform, database, mooring)
    tilt = np.degrees(abs(balance.position[3:5]).max())
    if tilt > _CAPSIZES_DEGREES:
        raise InputError(
            f"The turbine would capsize at rest: it tilts by {tilt:.0f} degrees. "
            "Check its centres of mass and of buoyancy, and the database's hydrostatics."
        )


def _balance_findings(design: Design, balance: Balance) -> list[Finding]:
    findings, heave, tilt = [], balance.position[2], np.degrees(np.hypot(*balance.position[3:5]))
    if abs(heave) > _SINKS_M[0]:
        share = net_buoyancy(design, balance) / design.hull.force[2]
        what = (
            f"At rest the platform floats {abs(heave):.2f} m {'higher' if heave > 0 else 'deeper'} than its database "
            f"was made for: its weight and its lines' pull differ from its buoyancy by {abs(share):.1%}."
        )
        cure = "Check the masses, the ballast, PtfmVol0 and the lines' pretension."
        findings.append(Finding(Code.DESIGN_UNBALANCED, severity_of(abs(heave), _SINKS_M), what, cure))
    if tilt > _TILTS_DEGREES[0]:
        what, cure = f"At rest the platform tilts by {tilt:.1f} degrees.", "Check its centres of mass and of buoyancy."
        findings.append(Finding(Code.DESIGN_UNBALANCED, severity_of(tilt, _TILTS_DEGREES), what, cure))
    return findings


def _platform_findings(parts: Parts, sea: SeaState) -> list[Finding]:
    platform, balance = parts.platform, balance_of(parts.platform, parts.database, parts.mooring)
    findings = []
    if isinstance(platform, Design):
        findings += [*platform.findings, *_balance_findings(platform, balance)]
        findings += platform.rotor.caveats(np.asarray(sea.wind_speed))
    elif _has_thrust(platform, sea):
        what = (
            "The rotor has a fixed thrust coefficient and feels the gusts at its hub. That overstates the gusts, and "
            "misses a controller's negative damping above rated wind."
        )
        findings.append(Finding(Code.ROTOR_ASSUMED, "caution", what, "Give the OpenFAST model as model.design."))
    periods = natural_periods(balance, parts.database)[:6]
    if periods.max() > _LONGEST_PERIOD_S:
        what = (
            f"At rest the platform is hardly held in {MOTIONS[periods.argmax()]}: that period is "
            f"{periods.max():,.0f} s. It may drift far, and a record may hold its start or too few slow cycles."
        )
        findings.append(Finding(Code.LARGE_MOTION, "serious", what, "Check the lines' lengths and their anchors."))
    tilt = abs(np.degrees(balance.position[4]) + _tilt_under_thrust(platform, balance))
    if tilt > _STEEP_DEGREES and _has_thrust(platform, sea):
        what = f"Rated thrust would tilt the platform by about {tilt:.0f} degrees, and its hydrostatics are linear."
        cure = "Check the centre of mass, the hydrostatics and the rotor's size."
        findings.append(Finding(Code.LARGE_MOTION, "serious", what, cure))
    return findings


def _database_findings(parts: Parts, sea: SeaState) -> list[Finding]:
    """A database that was read in Python has not yet met the platform."""
    found = database_findings(parts.database, sea)
    if isinstance(parts.platform, Platform):
        found += contradictions(parts.database, float(parts.platform.mass), depth=parts.depth)
    return list(dict.fromkeys(found))


def _water_findings(parts: Parts) -> list[Finding]:
    findings, depth = [], deck_of(parts.mooring).depth
    if abs(parts.depth / depth - 1) > _SAME_DEPTH:
        what = f"The waves are those of {parts.depth:g} m of water, but the seabed is {depth:g} m down."
        findings.append(Finding(Code.DESIGN_ASSUMED, "caution", what, f"Pass model.depth={depth:g}."))
    anchors = [end for line in deck_of(parts.mooring).lines for end in (line.a, line.b) if end.role == "fixed"]
    height = min((depth + anchor.position[2] for anchor in anchors), default=0.0)
    if height > _ON_SEABED_M:
        what = f"No anchor is on the seabed: the lowest is {height:.3g} m above it, so the lines hang in mid-water."
        findings.append(Finding(Code.DESIGN_ASSUMED, "serious", what, "Move the anchors down, or correct the depth."))
    if np.any(parts.current) and isinstance(parts.platform, Design) and not parts.platform.hull.drag.position:
        what = "The hull has no members, so the current pushes on it through its quadratic damping alone."
        findings.append(Finding(Code.DESIGN_ASSUMED, "note", what))
    return findings


def _line_findings(parts: Parts) -> list[Finding]:
    if parts.mesh is None:
        return [_QUASI_STATIC]
    findings, deck = [], source_deck(parts.mooring)
    if deck is not None:
        findings += findings_in_water(deck, parts.waves_on_lines, bool(np.any(parts.current))) + property_findings(deck)
    elif any(abs(line.type.mass / OC4_CHAIN.mass - 1) > 0.01 for line in parts.mesh.deck.lines):
        what = (
            "The mooring gives no drag or added mass, so each line was taken for OC4's chain, scaled to its weight, "
            "on a seabed with no friction."
        )
        findings.append(Finding(Code.DECK_ASSUMED, "caution", what, "Give a whole MoorDyn deck as model.mooring."))
    bending = list(dict.fromkeys(line.type.name for line in parts.mesh.deck.lines if line.type.bending_stiffness > 0))
    if bending:
        what = f"The damage of {some_of(bending)} is that of its tension alone, though bending mostly governs a cable."
        findings.append(Finding(Code.BENDING_IGNORED, "serious", what, "Give the platform's motions to fatjax lines."))
    if not parts.waves_on_lines:
        what = (
            "The waves move the platform, but do not act on the lines themselves, as by default in OpenFAST. "
            "In high seas they can change a line's damage by 10 to 15% either way."
        )
        findings.append(Finding(Code.STILL_WATER, "caution", what, "model.waves_on_lines=true adds them."))
    return findings


def findings(parts: Parts, sea: SeaState) -> list[Finding]:
    return [
        *_platform_findings(parts, sea),
        *_database_findings(parts, sea),
        *_water_findings(parts),
        *_line_findings(parts),
    ]
