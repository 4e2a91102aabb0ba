"""From the damage along the lines to the hot spots that are reported, and to whether the design passes."""

from collections.abc import Sequence

import numpy as np

from fatjax._findings import Code, Finding, any_serious, grouped, located, revised
from fatjax._models.lines.spots import bending_findings
from fatjax._studies import hot_spots
from fatjax._studies.assess.diagnosis import implausible_stress
from fatjax._studies.lines import counting, sizes
from fatjax._studies.lines.counting import Assessed, Counted
from fatjax._studies.lines.options import LineOptions
from fatjax._studies.lines.outcome import SpotLife
from fatjax._studies.result import YEAR_S, life_years
from fatjax._studies.site.outcome import Design


def spot_lives(assessed: Assessed, total: Counted, design_life_years: float | None) -> dict[int, SpotLife]:
    """Of each line's ends and worst station, by the index of the hot spot."""
    lives, components = {}, assessed.components
    for index in np.unique(counting.key_spots(assessed, total.damage_rate)).tolist():
        spot, component = assessed.spots[index], components[index]
        if component is None:
            continue
        annual, factor = YEAR_S * float(total.damage_rate[index]), float(component.design_fatigue_factor)
        lives[index] = SpotLife(
            name=spot.name,
            line=assessed.lines.deck.lines[spot.line].name,
            arc_m=spot.arc,
            unit=str(spot.hot_spot.unit),
            component=component.description,
            annual_damage=annual,
            life_years=life_years(annual),
            fatigue_factor=factor,
            utilisation=None if design_life_years is None else design_life_years * factor * annual,
        )
    return lives


def governing(lives: dict[int, SpotLife]) -> int | None:
    if not lives:
        return None
    usage = [life.annual_damage * life.fatigue_factor for life in lives.values()]
    return list(lives)[hot_spots.governing(usage, [life.name for life in lives.values()])]


def design(leader: SpotLife, design_life_years: float | None, findings: Sequence[Finding]) -> Design | None:
    if design_life_years is None or leader.utilisation is None:
        return None
    passes = leader.utilisation <= 1
    return Design(
        life_years=design_life_years,
        fatigue_factor=leader.fatigue_factor,
        utilisation=leader.utilisation,
        passes=None if passes and any_serious(findings) else passes,
    )


def _unassessed_findings(assessed: Assessed) -> list[Finding]:
    """A verdict says nothing of lines that have no component."""
    bare = [spot for spot, own in zip(assessed.spots, assessed.components, strict=True) if own is None]
    if not bare or len(bare) == len(assessed.spots):
        return []
    names = ", ".join(dict.fromkeys(assessed.lines.deck.lines[spot.line].name for spot in bare))
    what = f"{len(bare)} hot spots have no component, and so no damage. They are on the lines {names}, and may govern."
    return [Finding(Code.NO_DAMAGE, "caution", what, "Give them one in hot_spots.")]


def _bending_findings(assessed: Assessed, options: LineOptions) -> list[Finding]:
    findings = bending_findings(assessed.lines, options.cables)
    if assessed.has_component.any() or options.cables:
        return findings
    return [revised(finding, severity="caution") for finding in findings]  # no damage is given that could be wrong


def component_findings(assessed: Assessed, total: Counted, options: LineOptions) -> list[Finding]:
    deck, findings = assessed.lines.deck, []
    for spot, specification, largest in zip(assessed.spots, assessed.specifications, total.largest_load, strict=True):
        component = specification.component
        if component is None:
            continue
        own = implausible_stress(largest * float(component.stress_per(str(spot.hot_spot.unit))), component)
        if options.design_life_years is not None:
            own += hot_spots.factor_findings(component, specification.given)
        findings += [located(finding, hot_spot=f"line {deck.lines[spot.line].name}") for finding in own]
    in_tension = [index for index, spot in enumerate(assessed.spots) if spot.factors is None]
    kinds = [deck.lines[assessed.spots[index].line].type for index in in_tension]
    return [
        *sizes.size_findings(deck, kinds, [assessed.specifications[index] for index in in_tension]),
        *_bending_findings(assessed, options),
        *_unassessed_findings(assessed),
        *grouped(dict.fromkeys(findings)),
    ]
