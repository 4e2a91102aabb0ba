"""From each hot spot's damage to its life, to the one that governs, and to whether the design passes."""

from collections.abc import Sequence

from fatjax._findings import Code, Finding, any_serious, some_of
from fatjax._studies import hot_spots
from fatjax._studies.result import YEAR_S, life_years
from fatjax._studies.site.damage import HotSpotDamage
from fatjax._studies.site.outcome import Design, HotSpotLife


def hot_spot_life(damage: HotSpotDamage, design_life_years: float) -> HotSpotLife:
    detail, factor = damage.detail, float(damage.detail.component.design_fatigue_factor)
    annual, slow = YEAR_S * damage.rates["RFC"], YEAR_S * damage.slow.rate
    return HotSpotLife(
        name=detail.name,
        place=detail.place,
        section=detail.hot_spot.section,
        angle=detail.hot_spot.angle,
        unit=detail.unit,
        component=detail.component.description,
        annual_damage=annual,
        annual_damage_interval=(YEAR_S * damage.interval[0], YEAR_S * damage.interval[1]),
        life_years=life_years(annual),
        slow_cycles_annual_damage=slow,
        fatigue_factor=factor,
        utilisation=design_life_years * factor * (annual + slow),
        annual_damage_by_method={name: YEAR_S * rate for name, rate in damage.rates.items()},
    )


def governing(lives: Sequence[HotSpotLife], usage: Sequence[float]) -> int:
    return hot_spots.governing(usage, [f"{life.place} {life.name}" for life in lives])


def _upper_utilisation(life: HotSpotLife, design_life_years: float) -> float:
    return design_life_years * life.fatigue_factor * (life.annual_damage_interval[1] + life.slow_cycles_annual_damage)


def design(lives: Sequence[HotSpotLife], design_life_years: float, findings: Sequence[Finding]) -> Design:
    most_used = lives[governing(lives, [life.utilisation for life in lives])]
    passes = all(_upper_utilisation(life, design_life_years) <= 1 for life in lives)
    return Design(
        life_years=design_life_years,
        fatigue_factor=most_used.fatigue_factor,
        utilisation=most_used.utilisation,
        passes=None if passes and any_serious(findings) else passes,
    )


def life_findings(damage: HotSpotDamage, life: HotSpotLife, governs: bool) -> list[Finding]:
    component = damage.detail.component
    findings = hot_spots.factor_findings(component, damage.detail.given)
    if life.slow_cycles_annual_damage > 0.01 * life.annual_damage:
        slow = life.slow_cycles_annual_damage
        what = f"Slow cycles between sea states add {slow:.3g} a year. The design check has them; the life does not."
        findings.append(Finding(Code.SLOW_CYCLES, "caution", what, "Go by the utilisation.", size=slow))
    if not life.annual_damage:
        # Without a fatigue limit, only a load that never moves does no damage.
        severity = "serious" if governs and component.curve.fatigue_limit is None else "caution"
        what = "Rainflow found no damage, so the life has no bound."
        findings.append(Finding(Code.NO_DAMAGE, severity, what, "Check the load, and the sea states' periods."))
    return findings


def rival_findings(lives: Sequence[HotSpotLife], leader: HotSpotLife, design_life_years: float) -> list[Finding]:
    """Of hot spots that only the sampling may have kept from governing. Those of its own section are always close."""
    others = [life for life in lives if life is not leader and (life.section is None or life.section != leader.section)]
    rivals = [
        life.name
        for life in others
        if life.utilisation <= leader.utilisation < _upper_utilisation(life, design_life_years)
    ]
    if not rivals:
        return []
    what = f"The interval of {some_of(rivals)} reaches the utilisation of {leader.name}, so either may govern."
    return [Finding(Code.CLOSE_HOT_SPOTS, "note", what, "Size them alike.", hot_spots=[leader.name, *rivals])]
