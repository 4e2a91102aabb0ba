"""The job at the heart of every study: one record's damage by rainflow and by each spectral method."""

import dataclasses
import functools
from typing import Literal, NamedTuple, Self

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from fatjax import _arrays as ar
from fatjax._arrays import Scalar
from fatjax._checks import require_count, require_positive
from fatjax._counting.cycles import Cycles, miner, round_ranges_up
from fatjax._counting.damage import rainflow_damage
from fatjax._counting.rainflow import Peaks, Residue, rainflow
from fatjax._engine.program import Job
from fatjax._environment.sea import SeaState, picked
from fatjax._errors import InputError, check_choice
from fatjax._methods.base import Method
from fatjax._methods.damage import estimate_all
from fatjax._methods.effective import spectral_factor
from fatjax._methods.spectrum import Split
from fatjax._models.base import LoadModel, Response, is_stepped, require_runnable, weighed_samples, why_not_finite
from fatjax._resistance.component import Component, thickness_factor
from fatjax._spectra.estimators import Prefix, prefix_density, prefix_transforms
from fatjax._spectra.psd import PSD, EstimatedPSD


@dataclasses.dataclass(frozen=True, kw_only=True)
class Analysis:
    """How a simulated record is counted, and what the spectral methods see of it.

    Args:
        spectra: `"known"` gives two-band methods the spectra of the model's own slow and wave parts, where
            it has them. `"split"` parts the one spectrum at `split`, as a user with one signal must.
        split: in Hz.
        segment: samples in a segment of Welch's estimate.
        residue, peaks: as in `rainflow`.
        bins: round ranges up into this many bins, to mimic a binning counter.
    """

    spectra: Literal["known", "split"] = "known"
    split: float = 0.04
    segment: int = 4096
    residue: Residue = "half"
    peaks: Peaks = "parabolic"
    bins: int | None = None

    def __post_init__(self) -> None:
        check_choice("spectra", self.spectra, "known", "split")
        check_choice("residue", self.residue, "half", "repeat")
        check_choice("peaks", self.peaks, "sampled", "parabolic")
        require_positive("split", self.split)
        require_count("segment", self.segment, 16, 2**22)
        if self.bins is not None:
            require_count("bins", self.bins)


def component_damage(component: Component, cycles: Cycles, mean: Scalar = 0.0) -> ar.Array:
    """Miner's sum of stress cycles that were counted about `mean`."""
    ranges = component.effective_range(cycles.range, cycles.mean + mean)
    return miner(eqx.tree_at(lambda tree: tree.range, cycles, ranges), component.curve)


def counted_damage(component: Component, analysis: Analysis, stress: Float[ar.Array, " time"], mean: Scalar) -> Array:
    if analysis.bins is None and not component.depends_on_mean:
        effective = stress * thickness_factor(component)
        return jnp.asarray(rainflow_damage(effective, component.curve, analysis.residue, peaks=analysis.peaks))
    cycles = rainflow(stress, analysis.residue, peaks=analysis.peaks)
    if analysis.bins is not None:
        cycles = round_ranges_up(cycles, analysis.bins)
    return jnp.asarray(component_damage(component, cycles, mean))


def as_stress(response: Response, component: Component, unit: str) -> Response:
    """A load in `unit` as the component's local stress."""
    per_unit = component.stress_per(unit)
    return jax.tree.map(lambda part: part * per_unit, response)


class Spectra(NamedTuple):
    """Densities of the effective stress, on the job's `frequency`."""

    whole: Float[ar.Array, "*batch frequency"]
    bands: tuple[Float[ar.Array, "*batch frequency"], Float[ar.Array, "*batch frequency"]] | None


class Analysed(NamedTuple):
    """What is kept of a record."""

    rainflow: Float[ar.Array, "*batch"]
    """Damage per second."""
    spectra: Spectra


class Damages(NamedTuple):
    """Damage per second."""

    rainflow: Float[ar.Array, "*batch"]
    methods: Float[ar.Array, "*batch method"]
    outside: list[Bool[ar.Array, "*batch check"]]


class Analyser(NamedTuple):
    """Counts one component's stress records, and applies the spectral methods to them."""

    component: Component
    analysis: Analysis
    prefix: Prefix
    dt: float

    @property
    def frequency(self) -> Float[np.ndarray, " frequency"]:
        return np.fft.rfftfreq(self.prefix.window.shape[0], self.dt)

    def _psd(self, density: Float[ar.Array, "*batch frequency"]) -> PSD:
        return EstimatedPSD(self.frequency, density, record_s=self.prefix.effective_samples * self.dt)

    def _count(self, stress: Float[ar.Array, " time"], mean: Scalar) -> Array:
        length = jnp.asarray(self.prefix.length)
        stress = jnp.where(jnp.arange(stress.size) < length, stress, stress[length - 1])
        return counted_damage(self.component, self.analysis, stress, mean) / (length * self.dt)

    def analyse(self, stress: Response) -> Analysed:
        density = functools.partial(prefix_density, prefix=self.prefix, dt=self.dt)
        whole, bands = prefix_transforms(stress.fluctuation, self.prefix), None
        if stress.low is not None and self.analysis.spectra == "known":
            low = prefix_transforms(stress.low, self.prefix)
            bands = density(low), density(whole - low)
        spectra = Spectra(density(whole), bands)
        mean = stress.mean + stress.fluctuation.mean()
        scale = spectral_factor(self.component, self._psd(spectra.whole), mean) ** 2
        return Analysed(self._count(stress.fluctuation, stress.mean), jax.tree.map(lambda part: part * scale, spectra))

    def as_psds(self, spectra: Spectra) -> tuple[PSD, Split]:
        whole = self._psd(spectra.whole)
        if spectra.bands is None:
            return whole, self.analysis.split
        return whole, (self._psd(spectra.bands[0]), self._psd(spectra.bands[1]))

    def damages(self, analysed: Analysed, methods: tuple[Method, ...]) -> Damages:
        psd, split = self.as_psds(analysed.spectra)
        estimates = estimate_all(methods, psd, self.component.curve, split)
        rates = ar.stack([estimate.rate for estimate in estimates])
        return Damages(analysed.rainflow, rates, [estimate.outside for estimate in estimates])


class ModelJob(Job):
    """Work on each record of a load model."""

    model: LoadModel
    component: Component
    analysis: Analysis = eqx.field(static=True)

    @property
    def noise_size(self) -> int:
        return self.model.noise_size

    @property
    def samples(self) -> int:
        return weighed_samples(self.model)

    @property
    def stepped(self) -> bool:
        return is_stepped(self.model)

    def stress(self, condition: SeaState, noise: Float[Array, " noise"]) -> Response:
        return as_stress(self.model(condition, noise), self.component, self.model.unit)


class SpectraJob(ModelJob):
    """A record's rainflow damage per second, and its spectra."""

    prefix: Prefix

    def __init__(self, model: LoadModel, component: Component, analysis: Analysis) -> None:
        component.stress_per(model.unit)  # a missing size is reported before anything is compiled
        self.model, self.component, self.analysis = model, component, analysis
        self.prefix = Prefix.of(model.samples, model.samples, analysis.segment)

    def first(self, seconds: float) -> Self:
        """The job for only the start of each record. It runs in the same compiled program."""
        prefix = Prefix.of(round(seconds / self.model.dt), self.model.samples, self.analysis.segment)
        return eqx.tree_at(lambda job: job.prefix, self, prefix)

    @property
    def analyser(self) -> Analyser:
        return Analyser(self.component, self.analysis, self.prefix, self.model.dt)

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> Analysed:
        return self.analyser.analyse(self.stress(condition, noise))


class DamageJob(SpectraJob):
    """A record's damage per second by rainflow and by each method."""

    methods: tuple[Method, ...]

    def __init__(self, model: LoadModel, component: Component, analysis: Analysis, methods: tuple[Method, ...]) -> None:
        super().__init__(model, component, analysis)
        self.methods = methods

    def finish(self, records: Analysed) -> Damages:
        return self.analyser.damages(records, self.methods)


def require_finite(damage: Float[ar.Array, "sea_state ..."], sea: SeaState, model: LoadModel) -> None:
    broken = np.flatnonzero(~np.isfinite(damage).reshape(len(damage), -1).all(axis=1))
    if broken.size:
        state = picked(sea, broken[0])
        require_runnable(model, state)
        cause = why_not_finite(model, state) or (
            "the load model diverged or lacks that direction, or a mean stress is above the component's strength."
        )
        raise InputError(f"The damage is not finite at Hs = {state.hs:g} m, Tp = {state.tp:g} s: {cause}")
