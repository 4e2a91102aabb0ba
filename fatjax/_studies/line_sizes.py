"""Whether a component's size agrees with the weight of the mooring line that it stands for."""

import math
from collections.abc import Sequence

from fatjax._data.decks import Deck, LineType
from fatjax._data.steel_lines import diameters_for
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel
from fatjax._models.floating.model import FloatingTurbine
from fatjax._models.floating.moorings import DeckMooring, deck_of, weight_in_water
from fatjax._models.moored.model import MooredBody
from fatjax._resistance.component import Component
from fatjax._studies import tower_details
from fatjax._studies.hot_spots import Detail, Specification, about_each
from fatjax._studies.lines import sizes

_SLACK = 0.02


def _sized_by_diameter(component: Component) -> bool:
    own_size = component.area_mm2 if component.basis == "stress" else component.breaking_load_n
    return own_size is None


def _findings(detail: Detail, weight: float) -> list[Finding]:
    component = detail.component
    if component.section is None or component.diameter_mm is None or not _sized_by_diameter(component):
        return []
    diameter = float(component.diameter_mm)
    least, greatest = diameters_for(weight, component.section)
    agrees = least * (1 - _SLACK) <= diameter <= greatest * (1 + _SLACK)
    weighs = f"{weight:,.0f} N/m in water, as steel {component.section} of {least:.0f} to {greatest:.0f} mm does"
    miss = abs(math.log(diameter / greatest))
    if "diameter_mm" in detail.given:
        what = f"The size is {diameter:g} mm, but the simulated line weighs {weighs}."
        cure = "Check component.diameter_mm against model.mooring."
        return [] if agrees else [Finding(Code.SIZE_CONTRADICTS_MOORING, "caution", what, cure, size=miss)]
    cure = "Give its nominal size as component.diameter_mm."
    if not agrees:
        what = f"The size of {diameter:g} mm is a default, and the mooring contradicts it: the line weighs {weighs}."
        return [Finding(Code.SIZE_CONTRADICTS_MOORING, "serious", what, cure, size=miss)]
    what = f"The size of {diameter:g} mm is a default. The line weighs {weighs}."
    return [Finding(Code.DEFAULT_SIZE, "caution", what, cure)]


def typed_deck(model: LoadModel) -> tuple[Deck, dict[str, LineType]] | None:
    """The deck and each hot spot's line type, if their names tell their types."""
    if isinstance(model, MooredBody):
        return model.lines.deck, model.line_types
    if isinstance(model, FloatingTurbine) and isinstance(model.mooring, DeckMooring):
        return model.mooring.deck, model.line_types
    return None


def _deck_findings(deck: Deck, types: dict[str, LineType], details: Sequence[Detail]) -> list[Finding]:
    tensions = [detail for detail in details if detail.unit == "N"]
    shared = {id(detail.component): Specification(detail.component, detail.given) for detail in tensions}
    kinds = [types.get(detail.name) or next(iter(types.values())) for detail in tensions]
    return sizes.size_findings(deck, kinds, [shared[id(detail.component)] for detail in tensions])


def _line_findings(model: LoadModel, details: Sequence[Detail]) -> list[Finding]:
    if (typed := typed_deck(model)) is not None:
        return _deck_findings(*typed, details)
    if not isinstance(model, FloatingTurbine):
        return []
    deck, types = deck_of(model.mooring), model.line_types
    kinds = [types.get(detail.name) or deck.lines[model.line].type for detail in details]
    own = zip(details, kinds, strict=True)
    return about_each({detail.name: _findings(detail, weight_in_water(kind, deck)) for detail, kind in own})


def size_findings(model: LoadModel, details: Sequence[Detail]) -> list[Finding]:
    """For the lines of a floating model or a moored body, and for a tower. Other models know nothing of a size."""
    in_tower = tower_details.names(model)
    on_lines = [detail for detail in details if detail.name not in in_tower]
    return _line_findings(model, on_lines) + tower_details.findings(model, details)
