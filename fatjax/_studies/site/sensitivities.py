"""d ln(damage) / d ln(quantity) at each hot spot of a load model."""

import collections
from collections.abc import Callable

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from fatjax._arrays import Scalar
from fatjax._data.sites import Site, binned
from fatjax._engine.engine import Engine
from fatjax._environment.sea import SeaState, changed
from fatjax._models.base import LoadModel, LoadSpectra
from fatjax._models.structure import spectra_of
from fatjax._resistance.component import Component, scaled
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.expected import NodeSpectraJob, by_numpy, in_blocks, suits_numpy
from fatjax._studies.site.groups import Group, hot_spot_count
from fatjax._studies.site.spectral import Quadrature, SpectralJob, annual_damages

_MOST_STATES = 2000
_STEP, _TINY_STEP = 0.02, 1e-7

Sensitivities = dict[str, Float[np.ndarray, " hot_spot"]]


def _quantities(model: LoadModel) -> list[str]:
    return ["hs", "tp", "stress", "wind_speed"] if "wind_speed" in model.uses else ["hs", "tp", "stress"]


class _ChangesJob(NodeSpectraJob):
    """The spectra, and their exact derivatives in the logarithm of each quantity of the sea state."""

    def at_node(
        self, sea: SeaState, parameters: Float[Array, " parameter"]
    ) -> tuple[LoadSpectra, dict[str, LoadSpectra]]:
        def shifted(factors: dict[str, Array]) -> LoadSpectra:
            fields = {name: getattr(sea, name) * factor for name, factor in factors.items()}
            spectra = spectra_of(self.model, changed(sea, **fields), parameters)
            return jax.tree.map(lambda leaf: jnp.asarray(leaf, float), spectra)

        names = [name for name in _quantities(self.model) if name != "stress"]
        along = {name: jnp.asarray(row) for name, row in zip(names, np.eye(len(names)), strict=True)}
        ones = dict.fromkeys(names, jnp.ones(()))
        spectra, slopes = jax.vmap(lambda step: jax.jvp(shifted, (ones,), (step,)), out_axes=(None, 0))(along)
        return spectra, {name: jax.tree.map(lambda leaf, at=at: leaf[at], slopes) for at, name in enumerate(names)}


def _stressed(job: SpectralJob, factor: Scalar) -> SpectralJob:
    components = [scaled(group.component, "stress_concentration", factor) for group in job.groups]
    return eqx.tree_at(lambda tree: [group.component for group in tree.groups], job, components)


def _moved(spectra: LoadSpectra, slopes: LoadSpectra, step: float) -> LoadSpectra:
    moved = jax.tree.map(lambda value, slope: value + step * slope, spectra, slopes)
    moved = moved._replace(low=None if moved.low is None else np.maximum(moved.low, 0))
    return eqx.tree_at(lambda tree: tree.psd.density, moved, replace_fn=lambda density: np.maximum(density, 0))


def _in_numpy(job: SpectralJob, site: Site, engine: Engine) -> Sensitivities | None:
    """JAX differentiates the model, which may have steps and corners. The method is smooth, so a difference does."""
    rates: dict[str, list[np.ndarray]] = collections.defaultdict(list)
    for spectra, slopes in in_blocks(_ChangesJob(job.model, job.quadrature), site.sea_states, engine):
        cases = {"usual": (job, spectra), "stress": (_stressed(job, np.exp(_TINY_STEP)), spectra)}
        cases |= {name: (job, _moved(spectra, own, _TINY_STEP)) for name, own in slopes.items()}
        for name, case in cases.items():
            if (expected := by_numpy(*case)) is None:
                return None
            rates[name].append(np.asarray(expected.rates[..., 0]))
    damages = {name: np.asarray(site.probability) @ np.concatenate(rates[name]) for name in sorted(rates)}
    usual = damages.pop("usual")
    with np.errstate(divide="ignore", invalid="ignore"):  # where a hot spot has no damage
        return {name: np.log(damage / usual) / _TINY_STEP for name, damage in damages.items()}


def _compiled(job: SpectralJob, site: Site) -> Sensitivities:
    def log_damages(factors: dict[str, Array]) -> Float[Array, " hot_spot"]:
        climate = site.shifted(**{name: factor for name, factor in factors.items() if name != "stress"})
        return jnp.log(annual_damages(_stressed(job, factors["stress"]), climate))

    # Reverse mode takes a pass for each hot spot, and forward mode one for each quantity.
    jacobian = jax.jacrev if hot_spot_count(job.groups) == 1 else jax.jacfwd
    with jax.enable_x64(True):
        gradients = jax.jit(jacobian(log_damages))(dict.fromkeys(_quantities(job.model), 1.0))
    return {name: np.asarray(values) for name, values in gradients.items()}


def by_gradients(model: LoadModel, case: SiteCase, groups: tuple[Group, ...]) -> Sensitivities:
    """Of the control's damage, for a model that knows its spectra."""
    sea, cell = binned(case.site, model.uses, _MOST_STATES)
    coarse = Site(sea, np.bincount(cell, case.site.probability))
    job = SpectralJob(model, groups, (case.control,), Quadrature.of(model, sea.hs.size), None)
    quick = _in_numpy(job, coarse, case.engine) if suits_numpy(job, sea.hs.size) else None
    return quick or _compiled(job, coarse)


def by_differences(
    model: LoadModel, site: Site, usual: Float[np.ndarray, " hot_spot"], again: Callable[[Site, float], np.ndarray]
) -> Sensitivities:
    """`again` gives the damage that was `usual`, from the same noise, at another site and factor on the stress."""
    sensitivities = {}
    for name in _quantities(model):
        larger = again(site, 1 + _STEP) if name == "stress" else again(site.shifted(**{name: 1 + _STEP}), 1.0)
        with np.errstate(divide="ignore", invalid="ignore"):  # where a hot spot has no damage
            sensitivities[name] = np.log(larger / usual) / np.log1p(_STEP)
    return sensitivities


def of_life(of_damage: dict[str, float], component: Component) -> dict[str, float]:
    """d ln(life) / d ln(quantity). A diameter acts through the stress alone: the load is held."""
    sensitivities = {name: -value for name, value in of_damage.items()}
    if "stress" in sensitivities and component.section and component.diameter_mm and not component.depends_on_mean:
        thinner, thicker = (
            float(scaled(component, "diameter_mm", np.exp(step)).stress_per("N")) for step in (-_TINY_STEP, 0.0)
        )
        sensitivities["diameter"] = sensitivities["stress"] * float(np.log(thicker / thinner)) / _TINY_STEP
    return sensitivities
