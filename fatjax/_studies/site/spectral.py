"""Spectral damage in each sea state, for a load model that knows its spectra."""

import functools
import itertools
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Float
from scipy.special import ndtri

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._data.sites import Site
from fatjax._engine.program import Job
from fatjax._environment.sea import SeaState
from fatjax._errors import InputError
from fatjax._methods import registry
from fatjax._methods.base import Method
from fatjax._methods.damage import estimate_all
from fatjax._methods.effective import spectral_factor
from fatjax._methods.registry import MethodLike
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._spectra.psd import PSD
from fatjax._studies.result import YEAR_S

_FEW_STATES = 20_000
_VALUES_A_SPECTRUM = 512


class Quadrature(NamedTuple):
    """A Gauss rule over the random parameters that a model's spectrum depends on."""

    parameters: int
    order: int

    @classmethod
    def of(cls, model: LoadModel, states: int) -> "Quadrature":
        return cls(model.random_parameters, 4 if states <= _FEW_STATES and model.random_parameters <= 3 else 2)

    def _indices(self) -> np.ndarray:
        return np.array(list(itertools.product(range(self.order), repeat=self.parameters)), int)

    @property
    def normals(self) -> Float[np.ndarray, "node parameter"]:
        return ndtri(ar.gauss_legendre(self.order)[0])[self._indices()]

    @property
    def weights(self) -> Float[np.ndarray, " node"]:
        return ar.gauss_legendre(self.order)[1][self._indices()].prod(axis=1)

    def basis(self, normals: Float[np.ndarray, "record parameter"]) -> Float[np.ndarray, "record node"]:
        """Lagrange's polynomials. Their means are exactly `weights`, so a control built on them has no bias."""
        powers = ar.normal_cdf(normals[:, : self.parameters])[..., None] ** np.arange(self.order)
        along = powers @ np.linalg.inv(np.vander(ar.gauss_legendre(self.order)[0], increasing=True))
        return along[:, np.arange(self.parameters), self._indices()].prod(axis=-1)


class Expected(NamedTuple):
    rates: Float[Array, "state method"]
    outside: list[Bool[Array, "state check"]]
    first_at_nodes: Float[Array, "state node"]
    """The first method's damage per second at each node of the quadrature."""
    mean: Float[Array, " state"]
    std: Float[Array, " state"]
    crossing_rate: Float[Array, " state"]


class SpectralJob(Job):
    model: LoadModel
    component: Component
    methods: tuple[Method, ...]
    quadrature: Quadrature = eqx.field(static=True)
    split: float | None = eqx.field(static=True)
    """In Hz. None takes the model's own slow part."""

    @property
    def noise_size(self) -> int:
        return 0

    @property
    def samples(self) -> int:
        return _VALUES_A_SPECTRUM * self.quadrature.weights.size

    def record(self, condition: SeaState, noise: Array) -> Expected:
        def at(parameters: Array) -> tuple:
            spectra, per_unit = self.model.spectra(condition, parameters), self.component.stress_per(self.model.unit)
            assert spectra is not None
            frequency, mean = spectra.psd.frequency, spectra.mean * per_unit
            stress = PSD(frequency, spectra.psd.density * per_unit**2)
            scale = spectral_factor(self.component, stress, mean) ** 2
            psd, split = PSD(frequency, stress.density * scale), self.split
            if split is None and spectra.low is not None:
                low = spectra.low * per_unit**2 * scale
                split = PSD(frequency, low), PSD(frequency, jnp.maximum(psd.density - low, 0))
            found = estimate_all(self.methods, psd, self.component.curve, frequency[-1] if split is None else split)
            sizes = jnp.asarray(mean, float), ar.sqrt(stress.variance), stress.zero_crossing_rate
            return ar.stack([each.rate for each in found]), [each.outside for each in found], sizes

        rates, outside, sizes = jax.vmap(at)(jnp.asarray(self.quadrature.normals))
        average = functools.partial(ar.matmul, jnp.asarray(self.quadrature.weights))
        return Expected(average(rates), [flags.any(axis=0) for flags in outside], rates[:, 0], *map(average, sizes))


def knows_spectra(model: LoadModel) -> bool:
    return type(model).spectra is not LoadModel.spectra


@eqx.filter_jit
def _rates(job: SpectralJob, sea: SeaState) -> Float[Array, " state"]:
    one = jax.checkpoint(lambda state: job.record(state, None).rates[0])  # pyright: ignore[reportPrivateImportUsage]
    return jax.lax.map(one, sea, batch_size=min(256, sea.hs.size))


def annual_damage(model: LoadModel, site: Site, component: Component, method: MethodLike = "learned") -> Scalar:
    """A year's damage by one spectral method, differentiable in the model, the site and the component.

    It reports no method's range: `site_fatigue` does. The model must know its spectra.
    """
    if not knows_spectra(model):
        raise InputError(f"{type(model).__name__} has no spectra of its own. site_fatigue works with any model.")
    quadrature = Quadrature.of(model, site.probability.size)
    job = SpectralJob(model, component, (registry.get(method),), quadrature, None)
    return YEAR_S * jnp.sum(site.probability * _rates(job, site.sea_states))
