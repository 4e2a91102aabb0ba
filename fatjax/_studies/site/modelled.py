"""A load model's damage over a site, at every hot spot."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Bool, Float, Int

from fatjax._data.sites import Site, binned
from fatjax._engine.runner import in_rounds
from fatjax._environment.sea import SeaState, picked
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel, cheaper, require_runnable
from fatjax._models.moored.model import MooredBody
from fatjax._models.structure import all_hot_spots, assessed_hot_spots, knows_spectra
from fatjax._studies import method_ranges
from fatjax._studies.assess.diagnosis import implausible_stress
from fatjax._studies.damage_job import require_finite
from fatjax._studies.hot_spots import details
from fatjax._studies.line_sizes import size_findings
from fatjax._studies.site import chronology, correction, sensitivities
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.counting import Counted, CountingJob
from fatjax._studies.site.damage import HotSpotDamage, SiteDamage, SlowCycles
from fatjax._studies.site.expected import expected_damages
from fatjax._studies.site.groups import groups_of
from fatjax._studies.site.sampling import Goal, Population, Sampled, sample
from fatjax._studies.site.sensitivities import Sensitivities
from fatjax._studies.site.spectral import Expected, Quadrature, SpectralJob
from fatjax._studies.site.tabled import caveats_at, sampled_for

BATCH, PILOT_STATES = 32, 96
LARGE_ROUND = 32
"""Batches. Few rounds draw more, so an accelerator would spend more on padding than it gains."""
ROUGH_CONTROL = "coarse lines"
PILOT = 2**31  # the first realisation of the pilot, which the estimate never uses

States = Int[np.ndarray, " record"]


class _Control(NamedTuple):
    """What is known of each sea state before any is drawn."""

    rates: Float[np.ndarray, "state hot_spot"]
    extremes: Float[np.ndarray, "state hot_spot 2"]
    of_records: Callable[[States, Counted], Float[np.ndarray, "record hot_spot"]]
    """Its damage per second for drawn records."""
    pilot_records: int


class _ByMethods(NamedTuple):
    rates: Float[np.ndarray, "hot_spot method"]
    outside: list[Bool[np.ndarray, "case hot_spot check"]]
    damage: Float[np.ndarray, "case hot_spot"]
    """What each case, a sea state or a record, adds to the site's."""


def _important(damage: Float[np.ndarray, " state"]) -> Int[np.ndarray, " state"]:
    """The fewest sea states that do 99.9% of the damage."""
    order = np.argsort(-damage)
    return order[: np.searchsorted(np.cumsum(damage[order]), 0.999 * damage.sum()) + 1]


def _joined(rounds: list[Counted]) -> Counted:
    return jax.tree.map(lambda *parts: np.concatenate(parts), *rounds)


class _Sampler:
    """Simulates one model at one site."""

    def __init__(self, model: LoadModel, case: SiteCase, batch: int = BATCH, *, counts_only: bool = False) -> None:
        self.model, self.case, self.site = model, case, case.site
        self.details = details(assessed_hot_spots(model), case.components)
        case.require_room_for(len(self.details))
        self.groups = groups_of(self.details)
        self.methods = (case.control, *(method for method in case.methods if method.name != case.control.name))
        self.factors = np.array([float(detail.component.design_fatigue_factor) for detail in self.details])
        if not case.by_utilisation:
            self.factors = np.ones_like(self.factors)
        on_records = () if counts_only or knows_spectra(model) else self.methods
        self._job = CountingJob(model, self.groups, on_records, case.analysis, case.ranges)
        self._runner = in_rounds(case.engine, self._job, batch, min(case.most_records, LARGE_ROUND * batch))

    def count(self, sea: SeaState, states: States, numbers: States, stress: float = 1.0) -> Counted:
        """A record's noise follows from its sea state and its number."""
        items = np.column_stack([states, numbers])
        counted: Counted = self._runner(sea, items, self._job.with_stress(stress))
        require_finite(counted.damages.rainflow, picked(sea, states), self.model)
        return jax.tree.map(lambda leaf: leaf.astype(float) if leaf.dtype.kind == "f" else leaf, counted)

    def expected(self) -> tuple[Expected, Quadrature]:
        sea, analysis = self.site.sea_states, self.case.analysis
        quadrature = Quadrature.of(self.model, sea.hs.size)
        split = None if analysis.spectra == "known" else analysis.split
        job = SpectralJob(self.model, self.groups, self.methods, quadrature, split)
        expected = expected_damages(job, sea, self.case.engine)
        require_finite(expected.rates, sea, self.model)
        return expected, quadrature

    def slow_cycles(self, control: _Control) -> list[SlowCycles]:
        extremes = zip(np.swapaxes(control.extremes, 0, 1), self.details, strict=True)
        return [chronology.slow_cycles(self.site, own, detail.component) for own, detail in extremes]

    def goal(self, slow: list[SlowCycles], for_all: bool) -> Goal:
        slow_rates = np.array([cycles.rate for cycles in slow])
        return Goal(self.case.tolerance, self.case.most_records, self.factors, slow_rates, for_all)

    def sample(self, control: _Control, goal: Goal) -> tuple[Sampled, Counted]:
        sea, rounds = self.site.sea_states, []

        def simulate(states: States, done: int) -> tuple[np.ndarray, np.ndarray]:
            rounds.append(self.count(sea, states, done + np.arange(states.size)))
            return rounds[-1].damages.rainflow, control.of_records(states, rounds[-1])

        probability, hs, tp = np.asarray(self.site.probability), np.asarray(sea.hs), np.asarray(sea.tp)
        sampled = sample(simulate, Population(probability, hs, tp, control.rates), goal, self.case.engine.seed)
        return sampled, _joined(rounds)

    def correct(self, rough: Sampled, counted: Counted, goal: Goal) -> tuple[Sampled, Counted]:
        """What a rough model's records gave, by some of the same records of this one."""
        rounds = []

        def again(records: States) -> np.ndarray:
            rounds.append(self.count(self.site.sea_states, rough.states[records], records))
            return np.asarray(rounds[-1].damages.rainflow)

        sampled = correction.corrected(rough, np.asarray(counted.damages.rainflow), again, goal, self.case.engine.seed)
        return sampled, _joined(rounds)

    def differences(self, sampled: Sampled, counted: Counted, every: int) -> Sensitivities:
        """From the first records again, or from every so many of them."""
        records = np.arange(min(2 * BATCH, sampled.states.size))[::every]
        states, weights = sampled.states[records], sampled.weights[records]

        def again(site: Site, stress: float) -> np.ndarray:
            return weights @ np.asarray(self.count(site.sea_states, states, records, stress).damages.rainflow)

        usual = weights @ np.asarray(counted.damages.rainflow[records])
        return sensitivities.by_differences(self.model, self.site, usual, again)


def _control_from_spectra(expected: Expected, quadrature: Quadrature, site: Site) -> _Control:
    def of_records(states: States, counted: Counted) -> np.ndarray:
        basis = quadrature.basis(np.asarray(counted.parameters))
        return np.sum(expected.first_at_nodes[states] * basis[:, None], axis=-1)

    crossings = expected.crossing_rate * chronology.step_s(site.time)
    reach = expected.std * np.sqrt(2 * np.log(np.maximum(crossings, np.e)))
    extremes = np.stack([expected.mean - reach, expected.mean + reach], axis=-1)
    return _Control(np.asarray(expected.rates[..., 0], float), extremes.astype(float), of_records, 0)


def _control_from_pilot(sampler: _Sampler) -> _Control:
    """With no spectra known, the control is the method's damage on a pilot record near each sea state."""
    near, cell = binned(sampler.site, sampler.model.uses, PILOT_STATES)
    pilot = sampler.count(near, np.arange(near.hs.size), PILOT + np.arange(near.hs.size))
    growth = (sampler.site.sea_states.hs + 0.1) / (near.hs[cell] + 0.1)
    rates = np.asarray(pilot.damages.methods[cell, :, 0] * growth[:, None] ** 2)
    return _Control(rates, np.asarray(pilot.extremes[cell]), lambda states, _: rates[states], near.hs.size)


def _methods_from_spectra(expected: Expected, control: _Control, site: Site) -> _ByMethods:
    probability = np.asarray(site.probability)
    outside = [np.asarray(flags) for flags in expected.outside]
    return _ByMethods(np.tensordot(probability, expected.rates, 1), outside, probability[:, None] * control.rates)


def _methods_from_records(sampled: Sampled, counted: Counted) -> _ByMethods:
    """Each method's ratio to rainflow on the records, times rainflow's estimate."""
    damage = sampled.weights[:, None] * np.asarray(counted.damages.rainflow)
    totals = damage.sum(axis=0)
    scale = np.divide(sampled.rates, totals, out=np.zeros_like(totals), where=totals > 0)
    rates = np.tensordot(sampled.weights, counted.damages.methods, 1) * scale[:, None]
    return _ByMethods(rates, [np.asarray(flags) for flags in counted.damages.outside], damage)


def _findings(sampler: _Sampler, control: _Control, sampled: Sampled, records: int) -> list[Finding]:
    """The model's own are for the sea states that matter to the most used hot spot."""
    model, site = sampler.model, sampler.site
    leading = np.argmax(sampler.factors * sampled.rates)
    important = _important(np.asarray(site.probability) * control.rates[:, leading])
    findings = size_findings(model, sampler.details)
    findings += caveats_at(model, site, sampler.details, picked(site.sea_states, important))
    if len(all_hot_spots(model)) > len(sampler.details):
        what = f"Only {sampler.details[0].name} was assessed, of {len(all_hot_spots(model))}. Another may govern."
        key = "hot_spot" if isinstance(model, MooredBody) else "line"
        findings.append(Finding(Code.ONE_HOT_SPOT, "caution", what, f"Drop model.{key} to assess them all."))
    if not sampled.converged:
        what = f"The tolerance was not met in {records:,} records."
        findings.append(Finding(Code.TOLERANCE_NOT_MET, "caution", what, "Raise most_records."))
    return findings


def modelled_damage(model: LoadModel, case: SiteCase) -> SiteDamage:
    model, chosen = sampled_for(model, case.site)
    site, rough_model = case.site, None if knows_spectra(model) else cheaper(model)
    require_runnable(model, site.sea_states)
    if rough_model is None:
        sampler = drawing = _Sampler(model, case)
    else:
        sampler, drawing = _Sampler(model, case, correction.AT_ONCE), _Sampler(rough_model, case, counts_only=True)
    spectra = sampler.expected() if knows_spectra(model) else None
    control = _control_from_pilot(drawing) if spectra is None else _control_from_spectra(*spectra, site)
    slow = sampler.slow_cycles(control)
    goal = sampler.goal(slow, for_all=rough_model is not None)
    if rough_model is None:
        sampled, counted = drawn = sampler.sample(control, goal)
        records = control.pilot_records + sampled.states.size
    else:
        drawn = drawing.sample(control, goal._replace(tolerance=correction.ROUGH_SHARE * goal.tolerance))
        sampled, counted = sampler.correct(*drawn, goal)
        records = control.pilot_records + drawn[0].states.size + sampled.states.size
    if spectra is None:
        by_methods = _methods_from_records(sampled, counted)
    else:
        by_methods = _methods_from_spectra(spectra[0], control, site)

    slopes: Sensitivities = {}
    if case.sensitivities and by_methods.damage.any():
        if spectra is None:
            slopes = drawing.differences(*drawn, every=1 if rough_model is None else 2)
        else:
            slopes = sensitivities.by_gradients(model, case, sampler.groups)

    hot_spots, names = [], [method.name for method in sampler.methods]
    for row, detail in enumerate(sampler.details):
        damage, outside = by_methods.damage[:, row], [flags[:, row] for flags in by_methods.outside]
        important = _important(np.asarray(site.probability) * control.rates[:, row])
        own = HotSpotDamage(
            detail=detail,
            rates=dict(zip(["RFC", *names], map(float, [sampled.rates[row], *by_methods.rates[row]]), strict=True)),
            interval=sampled.interval(row),
            by_state=control.rates[:, row],
            slow=slow[row],
            sensitivities={name: float(values[row]) for name, values in slopes.items()} if damage.any() else {},
            findings=implausible_stress(abs(control.extremes[important, row]).max(), detail.component),
            method_findings=method_ranges.by_damage(sampler.methods, outside, damage),
        )
        hot_spots.append(own)
    return SiteDamage(
        model=model,
        hot_spots=hot_spots,
        records=records,
        simulated_hours=records * model.duration / 3600,
        findings=chosen + _findings(sampler, control, sampled, records),
        control=case.control.name if rough_model is None else ROUGH_CONTROL,
    )
