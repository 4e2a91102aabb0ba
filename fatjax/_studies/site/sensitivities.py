"""d ln(damage) / d ln(quantity) at each hot spot of a load model."""

from collections.abc import Callable

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from fatjax._data.sites import Site, binned
from fatjax._methods.base import Method
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component, scaled
from fatjax._studies.site.groups import Group, hot_spot_count
from fatjax._studies.site.spectral import annual_damages

_GRADIENT_STATES = 2000
_STEP = 0.02

Sensitivities = dict[str, Float[np.ndarray, " hot_spot"]]


def _quantities(model: LoadModel) -> list[str]:
    return ["hs", "tp", "stress", "wind_speed"] if "wind_speed" in model.uses else ["hs", "tp", "stress"]


def by_gradients(model: LoadModel, site: Site, groups: tuple[Group, ...], control: Method) -> Sensitivities:
    """Of the control's damage, for a model that knows its spectra."""
    sea, cell = binned(site, model.uses, _GRADIENT_STATES)
    coarse = Site(sea, np.bincount(cell, site.probability))

    def log_damages(factors: dict[str, Array]) -> Float[Array, " hot_spot"]:
        climate = coarse.shifted(**{name: factor for name, factor in factors.items() if name != "stress"})
        stressed = [scaled(group.component, "stress_concentration", factors["stress"]) for group in groups]
        changed = eqx.tree_at(lambda tree: [group.component for group in tree], groups, stressed)
        return jnp.log(annual_damages(model, climate, changed, control))

    # Reverse mode takes a pass for each hot spot, and forward mode one for each quantity.
    jacobian = jax.jacrev if hot_spot_count(groups) == 1 else jax.jacfwd
    with jax.enable_x64(True):
        gradients = jax.jit(jacobian(log_damages))(dict.fromkeys(_quantities(model), 1.0))
    return {name: np.asarray(values) for name, values in gradients.items()}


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

        def log_stress(log_factor: Array) -> Array:
            return jnp.log(scaled(component, "diameter_mm", jnp.exp(log_factor)).stress_per("N"))

        sensitivities["diameter"] = sensitivities["stress"] * float(jax.grad(log_stress)(0.0))
    return sensitivities
