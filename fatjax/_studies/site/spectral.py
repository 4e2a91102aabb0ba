"""Spectral damage in each sea state, for a load model that knows its spectra."""

import itertools
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float
from scipy.special import ndtr, ndtri

from fatjax import _arrays as ar
from fatjax._data.sites import Site
from fatjax._engine.program import Job
from fatjax._environment.sea import SeaState
from fatjax._errors import InputError
from fatjax._methods import registry
from fatjax._methods.base import Method
from fatjax._methods.damage import estimate_all
from fatjax._methods.effective import spectral_factor
from fatjax._methods.registry import MethodLike
from fatjax._models.base import LoadModel, LoadSpectra
from fatjax._models.structure import assessed_hot_spots, knows_spectra, spectra_of
from fatjax._spectra.psd import with_density
from fatjax._studies.hot_spots import ComponentsLike, details, specifications
from fatjax._studies.result import YEAR_S
from fatjax._studies.site.groups import Group, groups_of, hot_spot_count, joined

_FEW_STATES = 20_000
VALUES_A_SPECTRUM = 512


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
        powers = ndtr(normals[:, : self.parameters])[..., None] ** np.arange(self.order)
        along = powers @ np.linalg.inv(np.vander(ar.gauss_legendre(self.order)[0], increasing=True))
        return along[:, np.arange(self.parameters), self._indices()].prod(axis=-1)


class Expected(NamedTuple):
    """Of the stress in a sea state, with damages per second."""

    rates: Float[ar.Array, "*state hot_spot method"]
    outside: list[Bool[ar.Array, "*state hot_spot check"]]
    first_at_nodes: Float[ar.Array, "*state hot_spot node"]
    """The first method's damage at each node of the quadrature."""
    mean: Float[ar.Array, "*state hot_spot"]
    std: Float[ar.Array, "*state hot_spot"]
    crossing_rate: Float[ar.Array, "*state hot_spot"]


class _AtNode(NamedTuple):
    rates: Float[ar.Array, "hot_spot *batch method"]
    outside: list[Bool[ar.Array, "hot_spot *batch check"]]
    mean: Float[ar.Array, " hot_spot *batch"]
    std: Float[ar.Array, " hot_spot *batch"]
    crossing_rate: Float[ar.Array, " hot_spot *batch"]


class SpectralJob(Job):
    model: LoadModel
    groups: tuple[Group, ...]
    methods: tuple[Method, ...]
    quadrature: Quadrature = eqx.field(static=True)
    split: float | None = eqx.field(static=True)
    """In Hz. None takes the model's own slow part."""

    @property
    def noise_size(self) -> int:
        return 0

    @property
    def samples(self) -> int:
        return VALUES_A_SPECTRUM * self.quadrature.weights.size * hot_spot_count(self.groups)

    def _of_group(self, group: Group, spectra: LoadSpectra) -> _AtNode:
        frequency, per_unit = spectra.psd.frequency, group.component.stress_per(group.unit)
        density, mean, low = group.own((spectra.psd.density, spectra.mean, spectra.low))
        stress, mean = with_density(spectra.psd, density * per_unit**2), ar.like(mean * per_unit, density)
        scale = spectral_factor(group.component, stress, mean)[..., None] ** 2
        effective = with_density(stress, stress.density * scale)
        if self.split is not None:
            split = self.split
        elif low is None:
            split = frequency[-1]
        else:
            low = low * per_unit**2 * scale
            split = (
                with_density(stress, low),
                with_density(stress, ar.namespace(low).maximum(effective.density - low, 0)),
            )
        estimates = estimate_all(self.methods, effective, group.component.curve, split)
        rates, outside = ar.stack([estimate.rate for estimate in estimates]), [flags for _, flags in estimates]
        return _AtNode(rates, outside, mean, ar.sqrt(stress.variance), stress.zero_crossing_rate)

    def _of_all_groups(self, spectra: LoadSpectra) -> _AtNode:
        return joined(self.groups, [self._of_group(group, spectra) for group in self.groups], axis=0)

    def _averaged(self, nodes: _AtNode) -> Expected:
        """Over the nodes, which lie along the first axis."""
        xp = ar.namespace(nodes.rates)

        def average(values: Float[ar.Array, "node ..."]) -> ar.Array:
            return ar.matmul(xp.moveaxis(values, 0, -1), ar.like(self.quadrature.weights, values))

        outside = jax.tree.map(lambda flags: flags.any(axis=0), nodes.outside)
        sizes = average(nodes.mean), average(nodes.std), average(nodes.crossing_rate)
        return Expected(average(nodes.rates), outside, xp.moveaxis(nodes.rates[..., 0], 0, -1), *sizes)

    def record(self, condition: SeaState, noise: Float[Array, " noise"] | None) -> Expected:
        def at_node(parameters: Float[Array, " parameter"]) -> _AtNode:
            return self._of_all_groups(spectra_of(self.model, condition, parameters))

        return self._averaged(jax.vmap(at_node)(jnp.asarray(self.quadrature.normals)))

    def of_spectra(self, spectra: LoadSpectra) -> Expected:
        """The same from NumPy's arrays with the axes (hot spot, state, node)."""
        return self._averaged(jax.tree.map(lambda leaf: leaf.swapaxes(0, 2), self._of_all_groups(spectra)))


@eqx.filter_jit
def _rates(job: SpectralJob, sea: SeaState) -> Float[Array, "state hot_spot"]:
    in_state = jax.checkpoint(lambda state: job.record(state, None).rates[:, 0])  # pyright: ignore[reportPrivateImportUsage]
    return jax.lax.map(in_state, sea, batch_size=min(256, sea.hs.size))


def annual_damages(job: SpectralJob, site: Site) -> Float[Array, " hot_spot"]:
    """By the job's first method."""
    return YEAR_S * jnp.sum(site.probability[:, None] * _rates(job, site.sea_states), axis=0)


def annual_damage(
    model: LoadModel, site: Site, component: ComponentsLike, method: MethodLike = "learned"
) -> Float[Array, "*hot_spot"]:
    """A year's damage by one spectral method, differentiable in the model, the site and the component.

    A model with several hot spots gives one for each, and takes components as `site_fatigue` does. It reports no
    method's range: `site_fatigue` does. The model must know its spectra.
    """
    if not knows_spectra(model):
        raise InputError(f"{type(model).__name__} has no spectra of its own. site_fatigue works with any model.")
    groups = groups_of(details(assessed_hot_spots(model), specifications(component)))
    job = SpectralJob(model, groups, (registry.get(method),), Quadrature.of(model, site.probability.size), None)
    damages = annual_damages(job, site)
    return damages if len(damages) > 1 else damages[0]
