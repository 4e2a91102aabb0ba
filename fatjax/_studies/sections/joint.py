"""The hot spots of a tubular joint, by DNV-RP-C203 (3.3.1)."""

import dataclasses
import warnings
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.facts import Fact
from fatjax._data.hot_spots import SIDES, HotSpot, joint_side, round_section
from fatjax._data.sections import FACTORS, Joint
from fatjax._errors import InputError, OutOfRangeWarning
from fatjax._findings import Code, Finding
from fatjax._resistance.component import Component
from fatjax._resistance.joints import RANGES, efthymiou
from fatjax._resistance.tubes import tube_area, tube_modulus
from fatjax._studies.sections.combination import Combination, Size, cosines_and_sines
from fatjax._studies.sections.tube import sign_findings, size_facts

_GEOMETRY = ("brace_diameter_mm", "brace_wall_mm", "chord_diameter_mm", "chord_wall_mm", "chord_length_mm", "angle")
_PLACES = ("crown", "between crown and saddle", "saddle", "between crown and saddle")
_LEAST_USUAL_FACTOR, _HIGH_FACTOR = 1.5, 10.0
_ROUNDING = 1e-9


class _Side(NamedTuple):
    name: str
    factors: dict[str, float]
    """Those that the joint's loads need."""
    estimated: list[str]
    """Which of them are Efthymiou's."""


def _missing_geometry(joint: Joint) -> str:
    return ", ".join(f"joint.{key}" for key in _GEOMETRY if getattr(joint, key) is None)


def _parameters(joint: Joint) -> dict[str, float]:
    brace, brace_wall, chord, chord_wall, length, angle = (float(getattr(joint, key)) for key in _GEOMETRY)
    return {
        "beta": brace / chord,
        "gamma": chord / (2 * chord_wall),
        "tau": brace_wall / chord_wall,
        "alpha": 2 * length / chord,
        "angle": angle,
    }


def _efthymiou(joint: Joint, side: str) -> dict[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OutOfRangeWarning)  # it becomes a finding
        factors = efthymiou(**_parameters(joint))
    keys = (f"axial_{side}_crown", f"axial_{side}_saddle", f"in_plane_{side}", f"out_of_plane_{side}")
    return {name: float(factors[key]) for name, key in zip(FACTORS, keys, strict=True)}


def _side(joint: Joint, side: str) -> _Side | None:
    """None if nothing is known of its factors."""
    loads = (joint.axial, joint.axial, joint.in_plane, joint.out_of_plane)
    needed = [name for name, channel in zip(FACTORS, loads, strict=True) if channel is not None]
    given = dict(joint.chord_factors if side == "chord" else joint.brace_factors)
    lacking = [name for name in needed if name not in given]
    if lacking and _missing_geometry(joint):
        if not given:
            return None
        cure = f"Give that, or for Efthymiou's {_missing_geometry(joint)}."
        raise InputError(f"joint.{side}_factors lacks {', '.join(lacking)}. {cure}")
    factors = _efthymiou(joint, side) | given if lacking else given
    return _Side(side, {name: factors[name] for name in needed}, lacking)


def _hot_spots(joint: Joint, side: _Side) -> list[HotSpot]:
    ring = round_section(joint_side(joint.name, side.name), None, 8)
    return [
        dataclasses.replace(hot_spot, place=f"point {index + 1}, {_PLACES[index % 4]}", prescribed=True)
        for index, hot_spot in enumerate(ring)
    ]


def _factors(side: _Side, hot_spots: list[HotSpot]) -> Float[np.ndarray, "8 3"]:
    crown, saddle, in_plane, out_of_plane = (side.factors.get(name, 0.0) for name in FACTORS)
    cosine, sine = cosines_and_sines(hot_spots)
    return np.column_stack([crown * cosine**2 + saddle * sine**2, in_plane * cosine, -out_of_plane * sine])


def _size(joint: Joint) -> Size:
    diameter, wall = joint.brace_diameter_mm, joint.brace_wall_mm
    if diameter is None or wall is None:
        return Size(None, None, "Give joint.brace_diameter_mm and joint.brace_wall_mm.")
    return Size(float(tube_area(diameter, wall)), float(tube_modulus(diameter, wall)), "")


def _efthymiou_findings(joint: Joint, sides: list[_Side]) -> list[Finding]:
    cure = "Give your own as joint.chord_factors and joint.brace_factors."
    what = "Efthymiou's factors are those of a T or Y joint whose chord has fixed ends, and not of a K or an X."
    findings = [Finding(Code.JOINT_FACTORS, "caution", what, cure)]
    outside = [
        f"{name} is {value:.3g}, not {RANGES[name][0]:g} to {RANGES[name][1]:g}"
        for name, value in _parameters(joint).items()
        if not RANGES[name][0] - _ROUNDING <= value <= RANGES[name][1] + _ROUNDING
    ]
    if outside:
        what = f"It is outside the range of Efthymiou's formulas: {'; '.join(outside)}."
        findings.append(Finding(Code.JOINT_FACTORS, "serious", what, cure))
    least = min(side.factors[name] for side in sides for name in side.estimated)
    if least < _LEAST_USUAL_FACTOR:
        what = f"One of Efthymiou's factors is {least:.3g}, and was not raised to a minimum."
        findings.append(Finding(Code.JOINT_FACTORS, "caution", what, "Give your standard's minimum, often 1.5."))
    return findings


def _findings(joint: Joint, sides: list[_Side], component: Component | None) -> list[Finding]:
    findings = _efthymiou_findings(joint, sides) if any(side.estimated for side in sides) else []
    keys = ("axial", "in_plane", "out_of_plane")
    if absent := [f"joint.{key}" for key, channel in zip(keys, joint.channels, strict=True) if channel is None]:
        what = f"Nothing is given for {' and '.join(absent)}, so that load is zero."
        findings.append(Finding(Code.SECTION_ASSUMED, "caution", what, "Name its channel."))
    for side in set(SIDES) - {side.name for side in sides}:
        what = f"Its {side} side has no factors, and was not assessed. It may govern."
        findings.append(Finding(Code.JOINT_FACTORS, "caution", what, f"Give joint.{side}_factors."))
    if component is not None and component.stress_concentration != 1:
        what = f"The component's stress concentration of {component.stress_concentration:g} multiplies the joint's own."
        findings.append(Finding(Code.JOINT_FACTORS, "caution", what, "Drop it, unless both are meant."))
    highest = max(factor for side in sides for factor in side.factors.values())
    if component is not None and highest > _HIGH_FACTOR and (component.thickness_exponent or 0) < 0.3:
        what = f"A factor is {highest:.3g}. Above 10, DNV-RP-C203 of 2012 and 2014 has a thickness exponent of 0.30."
        findings.append(Finding(Code.JOINT_FACTORS, "caution", what, "If so, give component.thickness_exponent=0.3."))
    what = "Only the brace's loads count. The chord's own stress at the crowns is left out."
    return [*findings, Finding(Code.SECTION_ASSUMED, "note", what, "Assess the chord as a tube too.")]


def _facts(joint: Joint, sides: list[_Side]) -> list[Fact]:
    formula = "Ka x + in_plane y cos a - out_of_plane z sin a, with Ka = axial_crown cos^2 a + axial_saddle sin^2 a"
    loads = ", ".join(f"{letter} of {channel or 'none'}" for letter, channel in zip("xyz", joint.channels, strict=True))
    facts = [Fact("Stress at the angle a from the crown", formula), Fact("The brace's nominal stresses", loads)]
    facts += size_facts(_size(joint))
    if not _missing_geometry(joint):
        facts.append(Fact("Geometry", ", ".join(f"{name} {value:.4g}" for name, value in _parameters(joint).items())))
    for side in sides:
        for name, factor in side.factors.items():
            source = "Efthymiou's" if name in side.estimated else "given"
            facts.append(Fact(f"{side.name.capitalize()} side, {name}", f"{factor:.5g}, {source}"))
    return facts


def joint_combination(joint: Joint, component: Component | None) -> Combination:
    sides = [side for name in SIDES if (side := _side(joint, name)) is not None]
    if not sides:
        raise InputError(
            "A joint needs its factors: joint.chord_factors and joint.brace_factors, "
            f"or for Efthymiou's {_missing_geometry(joint)}."
        )
    rings = [_hot_spots(joint, side) for side in sides]
    walls = {"chord": joint.chord_wall_mm, "brace": joint.brace_wall_mm}
    return Combination(
        name=joint.name,
        channels=joint.channels,
        hot_spots=tuple(hot_spot for ring in rings for hot_spot in ring),
        factors=np.concatenate([_factors(side, ring) for side, ring in zip(sides, rings, strict=True)]),
        size=_size(joint),
        walls_mm={joint_side(joint.name, side): wall for side, wall in walls.items() if wall is not None},
        facts=_facts(joint, sides),
        findings=_findings(joint, sides, component) + sign_findings(joint.axial, component),
    )
