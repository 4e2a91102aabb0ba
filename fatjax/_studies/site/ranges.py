"""A load model's long-term distribution of ranges, which is the same whatever the S-N curve.

The records that estimate a damage are drawn where that curve's damage is, and so say little of the ranges that it
ignores. The distribution has records of its own. Its level is that of the site's damage on one plain curve.
"""

import dataclasses

import numpy as np
from jaxtyping import Float, Int

from fatjax._data.sites import binned
from fatjax._engine.runner import in_rounds
from fatjax._environment.sea import SeaState, picked
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel, cheaper
from fatjax._models.structure import knows_spectra
from fatjax._resistance.component import Component
from fatjax._resistance.curve import SNCurve
from fatjax._studies.damage_job import require_finite
from fatjax._studies.site import range_guide
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.counting import CountingJob
from fatjax._studies.site.damage import HotSpotDamage, SiteDamage
from fatjax._studies.site.groups import groups_of
from fatjax._studies.site.modelled import BATCH, LARGE_ROUND, PILOT, PILOT_STATES, modelled_damage
from fatjax._studies.site.range_sampling import RangeGoal, SampledRanges, sample_ranges

_PLAIN_SLOPE = 3.0
_PLAIN_INTERCEPTS = {"stress": 1e12, "breaking_load": 1e3}
_DRAWS = 2**30  # the first realisation, apart from those of the damage and of the pilot


def _is_plain(curve: SNCurve) -> bool:
    return len(curve.slopes) == 1 and float(curve.slope) == _PLAIN_SLOPE and not curve.fatigue_limit


def _on_plain_curve(component: Component | None) -> Component | None:
    """With the same effective ranges. A sensitivity to the mean load acts on them through the curve's slope."""
    if component is None:
        return None
    sensitivity = component.mean_load_sensitivity
    return dataclasses.replace(
        component,
        curve=SNCurve(_PLAIN_SLOPE, _PLAIN_INTERCEPTS[component.basis]),
        mean_load_sensitivity=None if sensitivity is None else sensitivity * _PLAIN_SLOPE / component.curve.slope,
    )


def _plain_case(case: SiteCase) -> SiteCase:
    plain = {
        name: dataclasses.replace(specification, component=_on_plain_curve(specification.component))
        for name, specification in case.components.values.items()
    }
    components = dataclasses.replace(case.components, values=plain)
    return dataclasses.replace(case, components=components, methods=(case.control,), by_utilisation=False)


def _relative_error(damage: HotSpotDamage) -> float:
    """The standard error of the rainflow damage, as a share of it."""
    low, high = damage.interval
    return (high - low) / 4 / (damage.rates["RFC"] or np.inf)


def _stress_per_hs(damage: HotSpotDamage) -> float | None:
    """d ln(stress) / d ln(Hs), if the damage's sensitivities tell it."""
    if "hs" not in damage.sensitivities:
        return None
    per_stress = damage.sensitivities.get("stress") or float(damage.detail.component.curve.slope)
    ratio = damage.sensitivities["hs"] / per_stress
    return ratio if np.isfinite(ratio) else None


def _cubes(plain: HotSpotDamage, tolerance: float) -> float | None:
    """The sum of range^3 a second, if the damage on the plain curve tells it to the tolerance."""
    if not plain.rates["RFC"] or 2 * _relative_error(plain) > tolerance:
        return None
    return plain.rates["RFC"] * float(plain.detail.component.curve.intercept)


def _sampled(model: LoadModel, case: SiteCase, damage: SiteDamage, goal: RangeGoal) -> SampledRanges:
    site, groups = case.site, groups_of([own.detail for own in damage.hot_spots])
    job = CountingJob(model, groups, (), case.analysis, True)
    runner = in_rounds(case.engine, job, BATCH, min(case.most_records, LARGE_ROUND * BATCH))

    def count_in(sea: SeaState, first: int) -> tuple[np.ndarray, np.ndarray]:
        """A record's noise follows from its number, and not from its sea state's row."""
        rows = np.arange(sea.hs.size)
        counted = runner(sea, np.column_stack([rows, first + rows]))
        require_finite(counted.damages.rainflow, sea, model)
        return np.asarray(counted.cycle_rates, float), np.asarray(counted.parameters, float)

    def count(states: Int[np.ndarray, " record"], done: int) -> tuple[np.ndarray, np.ndarray]:
        return count_in(picked(site.sea_states, states), _DRAWS + done)

    if knows_spectra(model):
        return sample_ranges(count, site, range_guide.from_spectra(model, site, case.engine), goal, case.engine.seed)
    near, cell = binned(site, model.uses, PILOT_STATES)
    guide = range_guide.from_pilot(site, near, cell, count_in(near, PILOT)[0])
    sampled = sample_ranges(count, site, guide, goal, case.engine.seed)
    return sampled._replace(records=sampled.records + near.hs.size)


def _errors(
    sampled: SampledRanges, hot_spot: int, plain: HotSpotDamage, cubes: float | None
) -> Float[np.ndarray, "half range"]:
    """Of the shape, and of the level where that came from the plain curve."""
    cycle_rates, halves = sampled.cycle_rates[hot_spot], sampled.half_samples[hot_spot]
    level = 0.0 if cubes is None else _relative_error(plain)
    return halves - cycle_rates + np.outer(level * (-1.0) ** np.arange(len(halves)), cycle_rates)


def with_ranges(damage: SiteDamage, case: SiteCase) -> SiteDamage:
    """A model's damage with each hot spot's distribution of ranges, if the case asks for them."""
    if not case.ranges:
        return damage
    model, plain, records = damage.model, damage, damage.records
    assert model is not None
    if not all(_is_plain(own.detail.component.curve) for own in damage.hot_spots):
        plain = modelled_damage(model, _plain_case(case))
        records += plain.records
    cubes = [_cubes(own, case.tolerance) for own in plain.hot_spots]
    rough = None if None in cubes else cheaper(model)  # with the level known, only the shape is wanted
    sampled = _sampled(rough or model, case, plain, RangeGoal(case.tolerance, case.most_records, cubes))
    records += sampled.records

    hot_spots = [
        dataclasses.replace(
            own,
            cycle_rates=sampled.cycle_rates[row],
            cycle_rate_errors=_errors(sampled, row, plain.hot_spots[row], cubes[row]),
            stress_per_hs=_stress_per_hs(plain.hot_spots[row]),
        )
        for row, own in enumerate(damage.hot_spots)
    ]
    findings = list(damage.findings)
    if not sampled.converged:
        what = f"The distribution of ranges did not meet the tolerance in {sampled.records:,} records."
        findings.append(Finding(Code.TOLERANCE_NOT_MET, "caution", what, "Raise most_records."))
    hours = records * model.duration / 3600
    return dataclasses.replace(damage, hot_spots=hot_spots, records=records, simulated_hours=hours, findings=findings)
