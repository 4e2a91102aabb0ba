"""Each hot spot's component, and whether it suits the line that the deck describes."""

import dataclasses
import math
from collections.abc import Sequence

from fatjax._data.deck_checks import chain_bar_mm
from fatjax._data.decks import Deck, LineType
from fatjax._data.hot_spots import HotSpot
from fatjax._data.steel_lines import diameters_for
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, revised, some_of
from fatjax._resistance.component import Component
from fatjax._studies.hot_spots import ByName, Specification

_SLACK = 0.02
_ALIKE = 0.05  # line types whose mass and stiffness are this close may share a component


def _weight(deck: Deck, kind: LineType) -> float:
    """In water, in N/m."""
    return (kind.mass - deck.density * math.pi / 4 * kind.diameter**2) * deck.gravity


def _sized_by_diameter(component: Component) -> bool:
    own_size = component.area_mm2 if component.basis == "stress" else component.breaking_load_n
    return component.section is not None and own_size is None


def _entry(kind: LineType) -> str:
    return f"hot_spots=[{{name:{kind.name},component:NAME,...}}]"


def _fitted(deck: Deck, kind: LineType, unit: str | None, specification: Specification) -> Specification:
    """Chain with no size takes the one that its weight suggests."""
    component = specification.component
    if component is None:
        return specification
    if unit == "MPa":
        if component.section is not None or component.basis != "stress":
            raise InputError(
                f"Line type {kind.name} has stress factors, so it needs a curve for the stress in its governing layer, "
                f"not {component.name}. Give component=custom with component.slope and component.intercept, "
                f"or {_entry(kind)}."
            )
        return specification
    if component.section == "chain" and component.diameter_mm is None and _sized_by_diameter(component):
        if chain_bar_mm(kind) is None or _weight(deck, kind) <= 0:
            raise InputError(
                f"Line type {kind.name} does not look like chain, and its component is {component.name} with no size. "
                f"Give it its own with {_entry(kind)}, a cable its cables= too, or pass component=none."
            )
        stud, studless = diameters_for(_weight(deck, kind), "chain")
        diameter = float(f"{studless if 'studless' in component.name else stud:.3g}")
        component = dataclasses.replace(component, diameter_mm=diameter)
        specification = dataclasses.replace(specification, component=component)
    try:
        component.stress_per("N")
    except InputError as error:
        raise InputError(f"Line type {kind.name}: {error}") from None
    return specification


def fitted(
    deck: Deck, hot_spots: Sequence[HotSpot], kinds: Sequence[LineType], components: ByName[Specification]
) -> list[Specification]:
    """For each hot spot, on a line of the type in `kinds`. Those that are alike share one object."""
    known: dict[tuple[int, str], Specification] = {}
    specifications = []
    for hot_spot, kind in zip(hot_spots, kinds, strict=True):
        given = components[hot_spot.name]
        if (id(given), kind.name) not in known:
            known[id(given), kind.name] = _fitted(deck, kind, hot_spot.unit, given)
        specifications.append(known[id(given), kind.name])
    return specifications


def _size_findings(deck: Deck, kind: LineType, specification: Specification) -> list[Finding]:
    component, weight = specification.component, _weight(deck, kind)
    if component is None or component.section is None or component.diameter_mm is None:
        return []
    if not _sized_by_diameter(component):
        return []
    diameter = float(component.diameter_mm)
    least, greatest = diameters_for(max(weight, 0.0), component.section)
    weighs = f"{weight:,.0f} N/m in water, as steel {component.section} of {least:.0f} to {greatest:.0f} mm does"
    if "diameter_mm" not in specification.given:
        what = f"The size of {diameter:g} mm is a default, for {component.name}. The line weighs {weighs}."
        return [Finding(Code.DEFAULT_SIZE, "caution", what, "Give its nominal size as component.diameter_mm.")]
    if least * (1 - _SLACK) <= diameter <= greatest * (1 + _SLACK):
        return []
    what = f"The size is {diameter:g} mm, but the simulated line weighs {weighs}."
    return [Finding(Code.SIZE_CONTRADICTS_MOORING, "caution", what, "Check component.diameter_mm against the deck.")]


def _sharing_findings(component: Component, kinds: Sequence[LineType]) -> list[Finding]:
    masses, stiffnesses = [kind.mass for kind in kinds], [kind.stiffness for kind in kinds]
    if all(max(values) <= (1 + _ALIKE) * min(values) for values in (masses, stiffnesses)):
        return []
    names = some_of([kind.name for kind in kinds], 6)
    what = f"One component, {component.description}, stands for line types that differ in mass or stiffness: {names}."
    return [Finding(Code.SIZE_CONTRADICTS_MOORING, "serious", what, f"Give each its own: {_entry(kinds[-1])}.")]


def size_findings(deck: Deck, kinds: Sequence[LineType], specifications: Sequence[Specification]) -> list[Finding]:
    """Of the hot spots whose load is a tension, each with its line type and its component."""
    shared: dict[int, tuple[Specification, dict[str, LineType]]] = {}
    for kind, specification in zip(kinds, specifications, strict=True):
        shared.setdefault(id(specification), (specification, {}))[1][kind.name] = kind
    findings = []
    for specification, own in shared.values():
        if specification.component is not None:
            findings += _sharing_findings(specification.component, list(own.values()))
        for name, kind in own.items():
            findings += [revised(one, place=f"line type {name}") for one in _size_findings(deck, kind, specification)]
    return findings
