"""A load model's damage over a site."""

import dataclasses
import functools
from collections.abc import Callable
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array
from fatjax._counting.rainflow import rainflow
from fatjax._data.sites import Site, binned
from fatjax._engine.engine import Engine, Grid, Runner
from fatjax._environment.sea import SeaState, picked
from fatjax._methods.base import Method
from fatjax._methods.damage import checks
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._studies.damage_job import Analysis, DamageJob, Damages, require_finite
from fatjax._studies.site.response import SiteDamage, binned_counts
from fatjax._studies.site.sampling import Sampled, sample
from fatjax._studies.site.spectral import Expected, Quadrature, SpectralJob, annual_damage, knows_spectra

_BATCH, _PILOT_STATES, _GRADIENT_STATES = 32, 96, 2000
_STEP = 0.02
_PILOT = 2**31  # the first realisation of the pilot, which the estimate never uses


class Counted(NamedTuple):
    damages: Damages
    parameters: Float[Array, "record parameter"]
    extremes: Float[Array, "record 2"]
    cycle_rates: Float[Array, "record range"] | None


class CountingJob(DamageJob):
    ranges: bool = eqx.field(static=True)

    def __init__(
        self, model: LoadModel, component: Component, analysis: Analysis, methods: tuple[Method, ...], ranges: bool
    ) -> None:
        super().__init__(model, component, analysis, methods)
        self.ranges = ranges

    def record(self, condition: SeaState, noise: Array) -> tuple:  # pyright: ignore[reportIncompatibleMethodOverride]
        response, per_unit, rates = self.model(condition, noise), self.component.stress_per(self.model.unit), None
        stress, mean = response.fluctuation * per_unit, response.mean * per_unit
        if self.ranges:
            cycles = rainflow(stress, self.analysis.residue, peaks=self.analysis.peaks)
            rates = (
                binned_counts(self.component.effective_range(cycles.range, cycles.mean + mean), cycles.count)
                / self.model.duration
            )
        parameters = noise[: self.model.random_parameters + 1]  # one more, because JAX cannot map to an empty array
        return self.analyse(response), parameters, jnp.stack([stress.min(), stress.max()]) + mean, rates

    def finish(self, records: tuple) -> Counted:  # pyright: ignore[reportIncompatibleMethodOverride]
        if not self.methods:
            return Counted(Damages(records[0][0], records[0][0][:, None], []), *records[1:])
        return Counted(super().finish(records[0]), *records[1:])


def _with_stress(component: Component, factor: Array) -> Component:
    return eqx.tree_at(lambda tree: tree.stress_concentration, component, component.stress_concentration * factor)


def _range_warnings(methods: tuple[Method, ...], outside: list[np.ndarray], damage: np.ndarray) -> list[str]:
    """Ranges that are left where it matters."""
    shares = [damage @ flags / (damage.sum() or 1) for flags in outside]
    return [
        f"{method.name} {check}, for {share:.0%} of the damage."
        for method, its_shares in zip(methods, shares, strict=True)
        for check, share in zip(checks(method), its_shares, strict=True)
        if share >= 0.005
    ]


@dataclasses.dataclass
class Modelled:
    """`methods` starts with the control."""

    model: LoadModel
    site: Site
    component: Component
    methods: tuple[Method, ...]
    analysis: Analysis
    engine: Engine
    tolerance: float
    most_records: int
    ranges: bool

    @functools.cached_property
    def _runner(self) -> Runner:
        methods = () if knows_spectra(self.model) else self.methods
        job = CountingJob(self.model, _with_stress(self.component, np.ones(())), self.analysis, methods, self.ranges)
        return Runner(self.engine, job, _BATCH, 1)

    def _count(self, sea: SeaState, states: np.ndarray, first: int, stress: float = 1.0) -> Counted:
        job = eqx.tree_at(lambda tree: tree.component, self._runner.job, _with_stress(self.component, np.array(stress)))
        counted = self._runner(sea, np.column_stack([states, first + np.arange(states.size)]), job)
        require_finite(counted.damages.rainflow, picked(sea, states))
        return jax.tree.map(lambda leaf: leaf.astype(float) if leaf.dtype.kind == "f" else leaf, counted)

    def _sample(self, control: np.ndarray, guide: Callable | None) -> tuple[Sampled, Counted]:
        sea, rounds = self.site.sea_states, []

        def simulate(states: np.ndarray, done: int) -> tuple[np.ndarray, np.ndarray]:
            rounds.append(self._count(sea, states, done))
            return rounds[-1].damages.rainflow, guide(states, rounds[-1]) if guide else control[states]

        limits = (self.tolerance, self.most_records, self.engine.seed)
        sampled = sample(simulate, self.site.probability, control, sea.hs, np.argsort(sea.tp, kind="stable"), *limits)
        return sampled, jax.tree.map(lambda *parts: np.concatenate(parts), *rounds)

    def expected(self) -> tuple[Expected, Quadrature]:
        sea, split = self.site.sea_states, None if self.analysis.spectra == "known" else self.analysis.split
        quadrature = Quadrature.of(self.model, sea.hs.size)
        job = SpectralJob(self.model, self.component, self.methods, quadrature, split)
        expected = jax.tree.map(lambda leaf: leaf[:, 0], Grid(self.engine, job, sea, 1).run())
        require_finite(expected.rates, sea)
        return expected, quadrature

    def _gradients(self) -> dict[str, float]:
        sea, cell = binned(self.site, self.model.uses, _GRADIENT_STATES)
        site = Site(sea, np.bincount(cell, self.site.probability))

        def damage(factors: dict[str, Array]) -> Array:
            climate = site.shifted(**{name: factor for name, factor in factors.items() if name != "stress"})
            return jnp.log(
                annual_damage(self.model, climate, _with_stress(self.component, factors["stress"]), self.methods[0])
            )

        with jax.enable_x64(True):
            return {
                name: float(value)
                for name, value in jax.jit(jax.grad(damage))(dict.fromkeys(self._factors, 1.0)).items()
            }

    @property
    def _factors(self) -> list[str]:
        return ["hs", "tp", "stress", *(name for name in self.model.uses if name == "wind_speed")]

    def _differences(self, sampled: Sampled, counted: np.ndarray) -> dict[str, float]:
        """The first records again, with the same noise and one quantity a little larger."""
        states, weights, found = sampled.states[: 2 * _BATCH], sampled.weights[: 2 * _BATCH], {}
        for name in self._factors:
            site = self.site if name == "stress" else self.site.shifted(**{name: 1 + _STEP})
            again = self._count(site.sea_states, states, 0, 1 + _STEP * (name == "stress")).damages.rainflow
            found[name] = float(np.log(weights @ again / (weights @ counted[: states.size])) / np.log1p(_STEP))
        return found

    def _details(self, sampled: Sampled, pilot: int) -> dict:
        records = sampled.states.size + pilot
        return {
            "control": self.methods[0].name,
            "records": records,
            "simulated_hours": records * self.model.duration / 3600,
        }

    def _from_spectra(self, state_s: float, sensitivities: bool) -> SiteDamage:
        (expected, quadrature), probability = self.expected(), self.site.probability
        control = expected.rates[:, 0].astype(float)

        def guide(states: np.ndarray, counted: Counted) -> np.ndarray:
            return np.sum(expected.first_at_nodes[states] * quadrature.basis(counted.parameters), axis=1)

        sampled, counted = self._sample(control, guide)
        rates = {method.name: probability @ rate for method, rate in zip(self.methods, expected.rates.T, strict=True)}
        reach = expected.std * np.sqrt(2 * np.log(np.maximum(expected.crossing_rate * state_s, np.e)))
        return SiteDamage(
            {"RFC": sampled.rate} | rates,
            sampled.half_width,
            control,
            expected.mean[:, None] + reach[:, None] * [-1, 1],
            self._gradients() if sensitivities and control.any() else {},
            self._details(sampled, 0),
            _range_warnings(self.methods, expected.outside, probability * control),
            None if counted.cycle_rates is None else sampled.weights @ counted.cycle_rates,
        )

    def _from_records(self, sensitivities: bool) -> SiteDamage:
        """With no spectra known, the control is the method's damage on a pilot record near each sea state."""
        near, cell = binned(self.site, self.model.uses, _PILOT_STATES)
        pilot = self._count(near, np.arange(near.hs.size), _PILOT)
        growth = (self.site.sea_states.hs + 0.1) / (near.hs[cell] + 0.1)
        control = pilot.damages.methods[cell, 0] * growth**2
        sampled, counted = self._sample(control, None)
        damages, total = counted.damages, sampled.weights @ counted.damages.rainflow
        ratios = sampled.weights @ damages.methods / (total or np.inf)
        return SiteDamage(
            {"RFC": sampled.rate}
            | {method.name: sampled.rate * r for method, r in zip(self.methods, ratios, strict=True)},
            sampled.half_width,
            control,
            pilot.extremes[cell],
            self._differences(sampled, damages.rainflow) if sensitivities and total else {},
            self._details(sampled, near.hs.size),
            _range_warnings(self.methods, damages.outside, sampled.weights * damages.rainflow),
            None if counted.cycle_rates is None else sampled.weights @ counted.cycle_rates,
        )

    def damage(self, state_s: float, sensitivities: bool) -> SiteDamage:
        found = (
            self._from_spectra(state_s, sensitivities)
            if knows_spectra(self.model)
            else self._from_records(sensitivities)
        )
        if found.half_width > self.tolerance * found.rates["RFC"]:
            found.warnings.insert(
                0, f"The tolerance was not met in {found.details['records']:,} records. Raise most_records."
            )
        shares = self.site.probability * found.by_state
        order = np.argsort(-shares)
        important = order[: np.searchsorted(np.cumsum(shares[order]), 0.999 * shares.sum()) + 1]
        return found._replace(warnings=self.model.caveats(picked(self.site.sea_states, important)) + found.warnings)
