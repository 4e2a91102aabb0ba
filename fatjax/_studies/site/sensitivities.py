"""d ln(damage) / d ln(quantity) at each hot spot of a load model."""

import dataclasses
from collections.abc import Callable

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax._data.sites import Site, binned
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component, scaled
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.expected import Survey
from fatjax._studies.site.groups import Group
from fatjax._studies.site.spectral import SpectralJob

_MOST_STATES = 2000
_STEP, _TINY_STEP = 0.02, 1e-6

Sensitivities = dict[str, Float[np.ndarray, " hot_spot"]]


def _quantities(model: LoadModel) -> list[str]:
    return ["hs", "tp", "stress", "wind_speed"] if "wind_speed" in model.uses else ["hs", "tp", "stress"]


def _log_slopes(lower: np.ndarray, usual: np.ndarray, higher: np.ndarray) -> np.ndarray:
    """Central differences. Where a model jumps at a sea state, as between classes of Hs, the smooth side's."""
    down, up = usual - lower, higher - usual
    jumps = abs(up - down) > 0.01 * (abs(up) + abs(down))
    return np.where(jumps, np.where(abs(up) < abs(down), up, down), (up + down) / 2) / _TINY_STEP


def by_spectra(model: LoadModel, case: SiteCase, groups: tuple[Group, ...], survey: Survey) -> Sensitivities:
    """Of the control's damage, for a model that knows its spectra. A gradient would take longer to compile."""
    sea, cell = binned(case.site, model.uses, _MOST_STATES)
    coarse = Site(sea, np.bincount(cell, case.site.probability))
    if coarse.probability.size < cell.size or case.engine.precision != "float64":
        survey = Survey(model, sea.hs.size, dataclasses.replace(case.engine, precision="float64"))

    def rates(name: str, factor: float) -> Float[np.ndarray, "state hot_spot"]:
        climate, own = coarse, groups
        if name == "stress":
            stressed = [scaled(group.component, "stress_concentration", factor) for group in groups]
            own = eqx.tree_at(lambda tree: [group.component for group in tree], groups, stressed)
        else:
            climate = coarse.shifted(**{name: factor})
        job = SpectralJob(model, own, (case.control,), survey.quadrature, None)
        return np.asarray(survey.expected(job, climate.sea_states).rates[..., 0])

    usual, probability, sensitivities = rates("stress", 1.0), np.asarray(coarse.probability), {}
    for name in _quantities(model):
        slopes = _log_slopes(rates(name, np.exp(-_TINY_STEP)), usual, rates(name, np.exp(_TINY_STEP)))
        with np.errstate(divide="ignore", invalid="ignore"):  # where a hot spot has no damage
            sensitivities[name] = (probability @ slopes) / (probability @ usual)
    return sensitivities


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
