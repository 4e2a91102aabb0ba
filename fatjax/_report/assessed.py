"""The "What was assessed" block: every input as it was taken, so that a checker can redo the sum."""

import collections
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._data.facts import Fact
from fatjax._data.hot_spots import FEWEST_POINTS, HotSpot, section_of
from fatjax._findings import some_of
from fatjax._resistance import units
from fatjax._resistance.component import Component, breaking_load, net_area, net_diameter, thickness_factor
from fatjax._resistance.curve import SNCurve
from fatjax._resistance.presets import SOURCES
from fatjax._studies.hot_spots import ByName, Specification

_NAMES_LISTED = 20


class Topic(NamedTuple):
    title: str
    facts: list[Fact]
    brief: str = ""
    """One line for the terminal, if the topic deserves one."""


def _curve_facts(curve: SNCurve, unit: str) -> list[Fact]:
    facts, knees = [], [float(knee) for knee in curve.knees]
    for leg, (slope, log) in enumerate(zip(curve.slopes, curve.log10_intercepts, strict=True)):
        limits = [f"from {knee:.5g}" for knee in knees[leg : leg + 1]]
        if leg:
            limits.append(f"below {knees[leg - 1]:.5g}")
        ranges = f"S {' and '.join(limits)} {unit}" if limits else f"the range S in {unit}"
        formula = f"N = {10 ** float(log):.5g} S^-{float(slope):g} (log10 a = {float(log):.5g}), for {ranges}"
        facts.append(Fact("S-N curve" if len(curve.slopes) == 1 else f"S-N curve, leg {leg + 1}", formula))
    limit = "none" if curve.fatigue_limit is None else f"{float(curve.fatigue_limit):g} {unit}"
    return [*facts, Fact("Fatigue limit", limit)]


def _diameter_facts(component: Component, given: frozenset[str]) -> list[Fact]:
    if component.diameter_mm is None:
        return []
    allowance = component.corrosion_allowance_mm
    corrosion = (
        "none" if allowance is None else f"{allowance:g} mm, half of which leaves {net_diameter(component):g} mm"
    )
    return [
        Fact("Diameter", f"{component.diameter_mm:g} mm", default="diameter_mm" not in given),
        Fact("Corrosion allowance", corrosion, default="corrosion_allowance_mm" not in given),
    ]


def _size_facts(component: Component, given: frozenset[str], quantities: set[str]) -> list[Fact]:
    """Of the sizes that loads of these quantities go through."""
    facts, needs_strength = [], component.basis == "breaking_load" or component.mean_load_sensitivity is not None
    needs_area = component.basis == "stress" and ("force" in quantities or needs_strength)
    if (needs_area and component.area_mm2 is None) or (needs_strength and component.breaking_load_n is None):
        facts += _diameter_facts(component, given)
    if needs_area:
        formula = {"chain": ", both legs of a link: pi d^2 / 2", "rope": ": pi d^2 / 4"}.get(
            component.section or "", ""
        )
        facts.append(Fact("Area", f"{net_area(component):.6g} mm^2{formula if component.area_mm2 is None else ''}"))
    if needs_strength:
        grade = f", of grade {component.grade}" if component.breaking_load_n is None else ""
        facts.append(Fact("Breaking load", f"{breaking_load(component):.6g} N{grade}"))
    if "moment" in quantities:
        facts.append(Fact("Section modulus", f"{component.section_modulus_mm3:.6g} mm^3"))
    return facts


def _mean_stress(component: Component) -> str:
    rule = component.mean_stress
    if component.mean_load_sensitivity is not None:
        return f"log10 N falls by {component.mean_load_sensitivity:g} x the mean tension / the breaking load"
    if rule is None:
        return "none"
    if rule.strength_mpa is not None:
        return f"{rule.rule}, with a strength of {rule.strength_mpa:g} MPa"
    return rule.rule if rule.exponent is None else f"{rule.rule}, with an exponent of {rule.exponent:g}"


def _factor_facts(component: Component, given: frozenset[str]) -> list[Fact]:
    thickness = "none"
    if component.thickness_mm is not None:
        ratio = f"{component.thickness_mm:g} mm / {component.reference_thickness_mm:g} mm"
        thickness = (
            f"{thickness_factor(component):.5g} on every range: max(1, {ratio})^{component.thickness_exponent:g}"
        )
    return [
        Fact("Stress concentration", f"{component.stress_concentration:g}", "stress_concentration" not in given),
        Fact("Thickness factor", thickness, "thickness_mm" not in given),
        Fact("Mean-stress correction", _mean_stress(component), not given & {"mean_stress", "mean_load_sensitivity"}),
        Fact("Design fatigue factor", f"{component.design_fatigue_factor:g}", "design_fatigue_factor" not in given),
    ]


def _marked(fact: Fact) -> str:
    return f"{fact.value} (default)" if fact.default else fact.value


def _brief(component: Component, facts: Sequence[Fact]) -> str:
    by_item, curve = {fact.item: fact for fact in facts}, component.curve
    parts = [_marked(by_item["Component"])]
    parts += [_marked(by_item[item]) for item in ("Diameter", "Section modulus") if item in by_item]
    if "Diameter" not in by_item:
        parts += [by_item[item].value for item in ("Area", "Breaking load") if item in by_item]
    parts.append(
        f"N = {float(curve.intercept):.3g} S^-{float(curve.slope):g}" + (" to its knee" if curve.knees else "")
    )
    if component.stress_concentration != 1:
        parts.append(f"SCF {component.stress_concentration:g}")
    return ", ".join([*parts, f"design fatigue factor {_marked(by_item['Design fatigue factor'])}"])


def _names(hot_spots: Sequence[HotSpot]) -> list[str]:
    """A section goes by its own name, unless only a few of its hot spots are among these."""
    names = list(dict.fromkeys(hot_spot.name for hot_spot in hot_spots))
    counts = collections.Counter(map(section_of, names))
    brief = (section_of(name) if counts[section_of(name)] >= FEWEST_POINTS else name for name in names)
    return list(dict.fromkeys(brief))


def _topic(specification: Specification, hot_spots: Sequence[HotSpot], alone: bool) -> Topic:
    component, given, preset = specification.component, specification.given, specification.preset
    names = _names(hot_spots)
    title = "Component" if alone else f"Component of {some_of(names)}"
    facts = [Fact("Hot spots", some_of(names, _NAMES_LISTED))]
    if component is None:
        return Topic(title, [*facts, Fact("Component", "none: equivalent loads alone")])
    load_units = list(dict.fromkeys(hot_spot.unit for hot_spot in hot_spots if hot_spot.unit is not None))
    source = f"{SOURCES[preset]}, from public transcriptions: check your edition" if preset in SOURCES else "your own"
    facts += [
        Fact("Component", component.name.replace("_", " "), not given & {"preset", "detail", "environment", "edition"}),
        Fact("Source of the curve", source),
        *_curve_facts(component.curve, component.stress_unit),
        *_size_facts(component, given, {units.parse(unit).quantity for unit in load_units}),
        *_factor_facts(component, given),
    ]
    for unit in load_units:
        stress = f"{component.stress_per(unit):.6g} {component.stress_unit}, with the stress concentration"
        facts.append(Fact(f"1 {unit} of load", stress))
    return Topic(title, facts, _brief(component, facts))


def component_topics(hot_spots: Sequence[HotSpot], specifications: ByName[Specification]) -> list[Topic]:
    """One for each component that a hot spot has."""
    members: dict[int, list[HotSpot]] = {}
    for hot_spot in hot_spots:
        members.setdefault(id(specifications[hot_spot.name]), []).append(hot_spot)
    return [_topic(specifications[own[0].name], own, alone=len(members) == 1) for own in members.values()]
