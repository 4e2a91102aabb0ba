"""The worst angle of each section, once every angle is summed over the files."""

from collections.abc import Sequence

from fatjax._data.hot_spots import HotSpot
from fatjax._findings import Finding
from fatjax._studies import hot_spots
from fatjax._studies.assess.outcome import Largest, SectionOutcome, Total
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.sections.peaks import angle_findings


def by_section(totals: Sequence[Total]) -> dict[str, list[Total]]:
    members: dict[str, list[Total]] = {}
    for total in totals:
        if total.section is not None:
            members.setdefault(total.section, []).append(total)
    return members


def _largest(ring: Sequence[Total], values: Sequence[float]) -> Largest:
    worst = hot_spots.governing(values, [total.channel for total in ring])
    return Largest(ring[worst].angle or 0.0, values[worst])


def shared_slopes(ring: Sequence[Total]) -> list[str]:
    return [slope for slope in ring[0].equivalent_load if all(slope in total.equivalent_load for total in ring)]


def annual_damages(ring: Sequence[Total]) -> list[float]:
    """By rainflow. Zero where there is no component."""
    return [0.0 if total.annual_damage is None else total.annual_damage["RFC"] for total in ring]


def _worst(name: str, ring: Sequence[Total]) -> SectionOutcome:
    loads = {slope: _largest(ring, [total.equivalent_load[slope] for total in ring]) for slope in shared_slopes(ring)}
    damage = _largest(ring, annual_damages(ring)) if any(total.annual_damage for total in ring) else None
    return SectionOutcome(name=name, points=len(ring), unit=ring[0].unit, equivalent_load=loads, annual_damage=damage)


def worst_of_each(totals: Sequence[Total]) -> list[SectionOutcome]:
    return [_worst(name, ring) for name, ring in by_section(totals).items()]


def findings(totals: Sequence[Total], places: Sequence[HotSpot], components: ByName[Specification]) -> list[Finding]:
    """Of points that are too few. With no component, the damage is that of the steepest equivalent load."""
    damages, slopes = [], []
    for total in totals:
        component = components[total.channel].component
        if component is not None and total.annual_damage is not None:
            slopes.append(float(max(component.curve.slopes)))
            damages.append(total.annual_damage["RFC"])
        else:
            steepest = max(total.equivalent_load, key=float, default="1")
            slopes.append(float(steepest))
            damages.append(total.equivalent_load.get(steepest, 0.0) ** float(steepest))
    return angle_findings(places, damages, slopes)
