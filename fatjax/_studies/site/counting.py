"""The engine's job for a site: one simulation, counted at every hot spot."""

import functools
from typing import NamedTuple, Self

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from fatjax import _arrays as ar
from fatjax._counting.rainflow import rainflow
from fatjax._engine.program import Job
from fatjax._environment.sea import SeaState
from fatjax._methods.base import Method
from fatjax._models.base import LoadModel, Response, is_stepped, weighed_samples
from fatjax._models.structure import responses_of
from fatjax._resistance.component import scaled
from fatjax._spectra.estimators import Prefix
from fatjax._studies.damage_job import Analysed, Analyser, Analysis, Damages, as_stress
from fatjax._studies.site import format_1
from fatjax._studies.site.damage import binned_counts
from fatjax._studies.site.groups import Group, hot_spot_count, joined


class _Kept(NamedTuple):
    """Of one group's hot spots, until the methods are applied to many records at once."""

    analysed: Analysed
    extremes: Float[Array, "*batch 2"]
    cycle_rates: Float[ar.Array, "*batch range"] | None


class Counted(NamedTuple):
    damages: Damages
    """With the axes (record, hot spot). With no methods, rainflow's stand in for theirs."""
    parameters: Float[ar.Array, "record parameter"]
    """The random numbers that the model's spectrum depends on."""
    extremes: Float[ar.Array, "record hot_spot 2"]
    """The lowest and the highest stress."""
    cycle_rates: Float[ar.Array, "record hot_spot range"] | None


class CountingJob(Job):
    model: LoadModel
    groups: tuple[Group, ...]
    methods: tuple[Method, ...]
    prefix: Prefix
    stress_factor: Float[ar.Array, ""]
    """On every stress. It is an array, so that another value needs no new program."""
    analysis: Analysis = eqx.field(static=True)
    ranges: bool = eqx.field(static=True)

    def __init__(
        self, model: LoadModel, groups: tuple[Group, ...], methods: tuple[Method, ...], analysis: Analysis, ranges: bool
    ) -> None:
        self.model, self.groups, self.methods, self.analysis, self.ranges = model, groups, methods, analysis, ranges
        self.prefix = Prefix.of(model.samples, model.samples, analysis.segment)
        self.stress_factor = np.ones(())

    def with_stress(self, factor: float) -> Self:
        return eqx.tree_at(lambda job: job.stress_factor, self, np.array(factor))

    @property
    def noise_size(self) -> int:
        return self.model.noise_size

    @property
    def stepped(self) -> bool:
        return is_stepped(self.model)

    @property
    def samples(self) -> int:
        """A stepped model's own state outweighs its hot spots' records."""
        return weighed_samples(self.model) * (1 if self.stepped else hot_spot_count(self.groups))

    @property
    def identity(self) -> eqx.Module:
        if hot_spot_count(self.groups) > 1:
            return self
        model, component = format_1.one_load(self.model), self._analyser(self.groups[0]).component
        return format_1.CountingJob(model, component, self.analysis, self.prefix, self.methods, self.ranges)

    def _analyser(self, group: Group) -> Analyser:
        component = scaled(group.component, "stress_concentration", self.stress_factor)
        return Analyser(component, self.analysis, self.prefix, self.model.dt)

    def _hot_spot(self, group: Group, load: Response) -> _Kept:
        analyser = self._analyser(group)
        stress, cycle_rates = as_stress(load, analyser.component, group.unit), None
        if self.ranges:
            cycles = rainflow(stress.fluctuation, self.analysis.residue, peaks=self.analysis.peaks)
            ranges = analyser.component.effective_range(cycles.range, cycles.mean + stress.mean)
            cycle_rates = binned_counts(ranges, cycles.count) / self.model.duration
        extremes = jnp.stack([stress.fluctuation.min(), stress.fluctuation.max()]) + stress.mean
        return _Kept(analyser.analyse(stress), extremes, cycle_rates)

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> tuple[list[_Kept], Array]:
        loads = responses_of(self.model, condition, noise)
        kept = [jax.vmap(functools.partial(self._hot_spot, group))(group.own(loads)) for group in self.groups]
        return kept, noise[: self.model.random_parameters + 1]  # one more, because JAX cannot map to an empty array

    def _damages(self, group: Group, analysed: Analysed) -> Damages:
        if not self.methods:
            return Damages(analysed.rainflow, analysed.rainflow[..., None], [])
        return self._analyser(group).damages(analysed, self.methods)

    def finish(self, records: tuple[list[_Kept], Array]) -> Counted:
        kept, parameters = records
        parts = [
            (self._damages(group, own.analysed), own.extremes, own.cycle_rates)
            for group, own in zip(self.groups, kept, strict=True)
        ]
        damages, extremes, cycle_rates = joined(self.groups, parts, axis=1)
        return Counted(damages, parameters, extremes, cycle_rates)
