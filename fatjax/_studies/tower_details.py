"""Whether a component suits the hot spots round a floating turbine's tower."""

import dataclasses
from collections.abc import Sequence

from fatjax._data.hot_spots import HotSpot
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, revised
from fatjax._models.base import LoadModel
from fatjax._models.floating.model import tower_base_of
from fatjax._models.floating.tower import SECTION
from fatjax._resistance.component import Component
from fatjax._studies.hot_spots import ByName, Detail, Specification

CURE = (
    "Give it an entry with your own weld's curve, such as "
    f"'hot_spots=[{{name:{SECTION},component:c203,detail:D,environment:air,edition:2016}}]'."
)


def names(model: LoadModel) -> list[str]:
    """Of the hot spots round its tower, if it has any."""
    base = tower_base_of(model)
    return [] if base is None else [hot_spot.name for hot_spot in base.hot_spots]


def _is_for_lines(component: Component) -> bool:
    return component.section is not None or component.basis != "stress"


def _with_wall(specification: Specification, wall_mm: float) -> Specification:
    component = specification.component
    if component is None or _is_for_lines(component):
        name = "none" if component is None else component.name
        raise InputError(f"The tower needs a curve for the stress in its wall, not {name}. {CURE}")
    if component.thickness_mm is not None or component.thickness_exponent is None:
        return specification
    return dataclasses.replace(specification, component=dataclasses.replace(component, thickness_mm=wall_mm))


def fitted(model: LoadModel, hot_spots: Sequence[HotSpot], given: ByName[Specification]) -> dict[str, Specification]:
    """Of those that are on the tower. Its wall is the thickness where none is given. Equal ones share one object."""
    base, in_tower = tower_base_of(model), set(names(model))
    if base is None:
        return {}
    own = {hot_spot.name: given[hot_spot.name] for hot_spot in hot_spots if hot_spot.name in in_tower}
    known = {id(specification): _with_wall(specification, float(base.wall_mm)) for specification in own.values()}
    return {name: known[id(specification)] for name, specification in own.items()}


def _finding(detail: Detail, wall_mm: float) -> Finding | None:
    component = detail.component
    if _is_for_lines(component):
        what = f"It has the curve of a mooring line, {component.name}."
        return Finding(Code.SECTION_ASSUMED, "serious", what, f"Give {SECTION!r} a component of its own.")
    if component.thickness_mm is None and wall_mm > component.reference_thickness_mm:
        what = f"Its wall is {wall_mm:g} mm thick, and its curve has no correction for thickness."
        missing = "thickness_exponent" if component.thickness_exponent is None else "thickness_mm"
        return Finding(Code.SECTION_ASSUMED, "caution", what, f"Give its component a {missing}.")
    if component.thickness_mm is not None and "thickness_mm" not in detail.given:
        what = f"The curve's correction for thickness takes the wall, {wall_mm:g} mm."
        return Finding(Code.SECTION_ASSUMED, "note", what, "A thickness_mm in its entry replaces that.")
    return None


def findings(model: LoadModel, details: Sequence[Detail]) -> list[Finding]:
    base, in_tower = tower_base_of(model), set(names(model))
    if base is None:
        return []
    concerned: dict[Finding, list[str]] = {}
    for detail in details:
        if detail.name in in_tower and (finding := _finding(detail, float(base.wall_mm))) is not None:
            concerned.setdefault(finding, []).append(detail.name)
    return [revised(finding, place=SECTION, hot_spots=own) for finding, own in concerned.items()]
