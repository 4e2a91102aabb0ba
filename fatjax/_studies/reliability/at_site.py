"""The reliability of a structure at a site: every hot spot by the S-N curve, and the likeliest to fail in full."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Literal

from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._studies.hot_spots import TIE
from fatjax._studies.reliability.crack import Crack, Loading
from fatjax._studies.reliability.inspection import Detection
from fatjax._studies.reliability.limit_states import CurveLife, Uncertainty
from fatjax._studies.reliability.outcome import HotSpotReliability, SiteReliability
from fatjax._studies.reliability.study import failure_probability
from fatjax._studies.result import Result, arrays_of, result_of
from fatjax._studies.site import verdict
from fatjax._studies.site.arrays import cycles_per_year
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.damage import RANGES, HotSpotDamage
from fatjax._studies.site.outcome import SiteLife
from fatjax._studies.site.runs import Simulations
from fatjax._studies.site.study import site_damage, site_result


@dataclasses.dataclass(frozen=True, kw_only=True)
class ReliabilityCase:
    """As the arguments of `failure_probability`."""

    crack_of: Callable[[Component], Crack | None]
    mean_stress_mpa: float | None
    years: int
    uncertainty: Uncertainty
    calibrate: Literal["initial", "geometry"] | None
    inspections: Mapping[int, bool]
    detection: Detection
    target: float | None
    samples: int
    seed: int


def _stress_per_hs(damage: HotSpotDamage) -> float:
    """d ln(stress) / d ln(Hs); that of a linear response where the site does not tell."""
    if "hs" not in damage.sensitivities:
        return 1.0
    return damage.sensitivities["hs"] / (
        damage.sensitivities.get("stress") or float(damage.detail.component.curve.slope)
    )


def _probability_by_curve(damage: HotSpotDamage, case: ReliabilityCase) -> float:
    per_year = cycles_per_year(damage)
    if not per_year.any():
        return 0.0
    curve = damage.detail.component.curve
    return CurveLife.of(Loading(RANGES, per_year), curve, case.uncertainty, _stress_per_hs(damage)).fails_by(case.years)


def _likeliest(hot_spots: list[HotSpotDamage], probabilities: list[float], years: int) -> int:
    """Between hot spots that are as good as sure to fail, or sure not to, the damage decides."""
    lives = [verdict.hot_spot_life(damage, years) for damage in hot_spots]
    least = max(probabilities) * (1 - TIE)
    usage = [life.annual_damage if chance >= least else 0.0 for life, chance in zip(lives, probabilities, strict=True)]
    return verdict.governing(lives, usage)


def site_reliability(
    response: LoadModel | Simulations, site_case: SiteCase, case: ReliabilityCase
) -> tuple[Result[SiteReliability], Result[SiteLife]]:
    """Also returns the fatigue of the site, which the loading comes from."""
    site_case = dataclasses.replace(site_case, ranges=True, sensitivities=True, by_utilisation=False)
    damage = site_damage(response, site_case)
    probabilities = [_probability_by_curve(own, case) for own in damage.hot_spots]
    governing = _likeliest(damage.hot_spots, probabilities, case.years)
    fatigue, own = site_result(site_case, damage, governing), damage.hot_spots[governing]
    failure = failure_probability(
        Loading.from_site(fatigue, case.mean_stress_mpa),
        own.detail.component.curve,
        case.crack_of(own.detail.component),
        years=case.years,
        uncertainty=case.uncertainty,
        stress_per_hs=_stress_per_hs(own),
        calibrate=case.calibrate,
        findings=case.inspections,
        detection=case.detection,
        target=case.target,
        samples=case.samples,
        seed=case.seed,
    )
    life, findings = fatigue.outcome, failure.findings + fatigue.findings
    outcome = SiteReliability(
        **vars(failure.outcome),
        site=life.site,
        mean_hs_m=life.mean_hs_m,
        governing=life.governing,
        hot_spots=[
            HotSpotReliability(**vars(hot_spot), failure_probability=probability)
            for hot_spot, probability in zip(life.hot_spots, probabilities, strict=True)
        ],
        annual_damage=life.annual_damage,
        annual_damage_interval=life.annual_damage_interval,
        life_years=life.life_years,
        design=verdict.design(life.hot_spots, life.design.life_years, findings),
        stress_per_hs=_stress_per_hs(own),
        runs=life.runs,
    )
    return result_of(outcome, findings, arrays_of(failure)), fatigue
