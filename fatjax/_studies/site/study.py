"""Long-term fatigue at a site."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from fatjax._data.sites import Origin, Site
from fatjax._engine.engine import Engine
from fatjax._findings import Finding, as_findings
from fatjax._methods import registry
from fatjax._methods.registry import MethodLike
from fatjax._models.base import LoadModel
from fatjax._resistance import units
from fatjax._resistance.component import thickness_factor
from fatjax._resistance.curve import SNCurve
from fatjax._studies import hot_spots
from fatjax._studies.damage_job import Analysis
from fatjax._studies.hot_spots import ComponentsLike, Detail
from fatjax._studies.result import Result, life_years, result_of
from fatjax._studies.sections.peaks import angle_findings
from fatjax._studies.site import sensitivities, verdict
from fatjax._studies.site.arrays import site_arrays
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.damage import SiteDamage
from fatjax._studies.site.directions import site_findings
from fatjax._studies.site.modelled import modelled_damage
from fatjax._studies.site.outcome import EquivalentLoad, HotSpotLife, SiteLife
from fatjax._studies.site.ranges import with_ranges
from fatjax._studies.site.runs import Simulations
from fatjax._studies.site.simulated.study import simulated_damage


def _range_doing(curve: SNCurve, damage: float) -> float:
    """The range of which one cycle does this damage, by bisection of its logarithm."""
    low, high = -60.0, 20.0
    while high - low > 1e-13:
        middle = (low + high) / 2
        low, high = (middle, high) if curve.damage(np.exp(middle)) < damage else (low, middle)
    return float(np.exp(high))


def _equivalent_load(detail: Detail, damage: float, cycles: float) -> EquivalentLoad:
    """On the component's own curve."""
    component, stress = detail.component, 0.0
    if damage > 0:
        stress = _range_doing(component.curve, damage / cycles) / float(thickness_factor(component))
    is_stress = units.parse(detail.unit).quantity == "stress"
    return EquivalentLoad(
        cycles=cycles,
        stress_range=stress,
        stress_unit=component.stress_unit,
        load_range=None if is_stress else stress / float(component.stress_per(detail.unit)),
        load_unit=None if is_stress else detail.unit,
    )


def _findings(case: SiteCase, damage: SiteDamage, lives: list[HotSpotLife], governing: int) -> list[Finding]:
    by_hot_spot = {
        life.name: own.findings + verdict.life_findings(own, life, index == governing)
        for index, (own, life) in enumerate(zip(damage.hot_spots, lives, strict=True))
    }
    details = [own.detail for own in damage.hot_spots]
    slopes = [float(max(detail.component.curve.slopes)) for detail in details]
    return [
        *case.findings,
        *as_findings(case.site.notes),
        *damage.findings,
        *hot_spots.unused_findings(case.components, list(by_hot_spot)),
        *hot_spots.about_each(by_hot_spot),
        *angle_findings([detail.hot_spot for detail in details], [life.annual_damage for life in lives], slopes),
        *verdict.rival_findings(lives, lives[governing], case.design_life_years),
        *damage.hot_spots[governing].method_findings,
    ]


def site_damage(response: LoadModel | Simulations, case: SiteCase) -> SiteDamage:
    if isinstance(response, Simulations):
        damage = simulated_damage(response, case)
    else:
        damage = with_ranges(modelled_damage(response, case), case)
    return dataclasses.replace(damage, findings=site_findings(response, case.site) + damage.findings)


def site_result(case: SiteCase, damage: SiteDamage, governing: int | None = None) -> Result[SiteLife]:
    """By default the hot spot with the largest utilisation governs."""
    site, years = case.site, case.design_life_years
    lives = [verdict.hot_spot_life(own, years) for own in damage.hot_spots]
    if governing is None:
        governing = verdict.governing(lives, [life.utilisation for life in lives])
    life, own = lives[governing], damage.hot_spots[governing]
    findings = _findings(case, damage, lives, governing)
    origin = site.origin or Origin(facts=(), probability_covered=float(site.probability.sum()))
    low, high = life.annual_damage_interval
    lifetime_damage = years * (life.annual_damage + life.slow_cycles_annual_damage)
    outcome = SiteLife(
        site=site.name,
        sea_states=site.probability.size,
        mean_hs_m=float(site.mean_hs),
        probability_covered=origin.probability_covered,
        rows_dropped=origin.rows_dropped,
        period_in_file=origin.period_in_file,
        control=damage.control,
        records=damage.records,
        simulated_hours=damage.simulated_hours,
        share_not_simulated=own.share_not_simulated,
        interval_factors=own.interval_factors,
        next_runs=own.next_runs,
        governing=life.name,
        hot_spots=lives,
        annual_damage=life.annual_damage_by_method,
        annual_damage_interval=(low, high),
        life_years=life.life_years,
        life_interval_years=(life_years(high), life_years(low)),
        slow_cycles_annual_damage=None if site.time is None else life.slow_cycles_annual_damage,
        design=verdict.design(lives, years, findings),
        equivalent_load=_equivalent_load(own.detail, lifetime_damage, case.reference_cycles),
        sensitivities=sensitivities.of_life(own.sensitivities, own.detail.component),
        runs=damage.runs,
    )
    return result_of(outcome, findings, site_arrays(site, damage.hot_spots, own, case.ranges))


def site_fatigue(
    response: LoadModel | Simulations,
    site: Site,
    component: ComponentsLike,
    *,
    methods: Iterable[MethodLike] | MethodLike = "all",
    control: MethodLike = "learned",
    tolerance: float = 0.01,
    most_records: int = 5000,
    design_life_years: float = 25.0,
    reference_cycles: float = 1e7,
    sensitivities: bool = True,
    ranges: bool = False,
    analysis: Analysis = Analysis(),
    engine: Engine = Engine(),
) -> Result[SiteLife]:
    """Every hot spot's annual damage and life by rainflow, with a 95% interval, and by spectral methods.

    The hot spot with the largest utilisation governs, and the figures outside `hot_spots` are its own.

    Args:
        response: a load model, or the user's own simulations.
        component: one for all hot spots, or a dict of them by name or pattern, such as `{"line *": chain}`.
        control: the method that guides the sampling of a model. A poor one costs time, not accuracy.
        tolerance: a model is simulated until the half-width of the governing hot spot's interval is this share of
            its damage, and no other's interval reaches higher, or until `most_records` records are spent.
        reference_cycles: of the lifetime equivalent load.
        ranges: also give the long-term distribution of stress ranges, as `cycles_per_year` at each `range`.
    """
    case = SiteCase(
        site=site,
        components=hot_spots.specifications(component),
        methods=registry.get_all(methods),
        control=registry.get(control),
        tolerance=tolerance,
        most_records=most_records,
        design_life_years=design_life_years,
        reference_cycles=reference_cycles,
        sensitivities=sensitivities,
        ranges=ranges,
        analysis=analysis,
        engine=engine,
    )
    return site_result(case, site_damage(response, case))
