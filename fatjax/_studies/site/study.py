"""Long-term fatigue at a site."""

from collections.abc import Iterable
from typing import Any

import jax
import numpy as np
from scipy.optimize import brentq

from fatjax._checks import require_count, require_positive
from fatjax._data.sites import Site
from fatjax._engine.engine import MOST_RECORDS, Engine
from fatjax._methods import registry
from fatjax._methods.registry import MethodLike
from fatjax._models.base import LoadModel
from fatjax._resistance import units
from fatjax._resistance.component import Component, scaled, thickness_factor
from fatjax._studies.damage_job import Analysis
from fatjax._studies.result import YEAR_S, Labelled, Result
from fatjax._studies.site import chronology
from fatjax._studies.site.modelled import Modelled
from fatjax._studies.site.response import RANGES, SiteDamage
from fatjax._studies.site.simulated import Simulations, simulated_damage


def _edges(values: np.ndarray, step: float) -> np.ndarray:
    """A table's own bins, or else even ones."""
    centres = np.unique(values.round(6))
    if 1 < centres.size <= 45:
        middles = (centres[1:] + centres[:-1]) / 2
        return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
    step *= np.ceil(np.ptp(values) / (40 * step)) or 1
    return step * np.arange(values.min() // step, values.max() // step + 2)


def _maps(site: Site, shares: np.ndarray) -> dict[str, Labelled]:
    sea = site.sea_states
    edges = [_edges(sea.hs, 0.5), _edges(sea.tp, 1.0)]
    probability, damage = (np.histogram2d(sea.hs, sea.tp, edges, weights=w)[0] for w in (site.probability, shares))
    return {
        "hs_edge": Labelled("hs_edge", edges[0], "m"),
        "tp_edge": Labelled("tp_edge", edges[1], "s"),
        "probability_map": Labelled("hs_bin tp_bin", probability),
        "damage_map": Labelled("hs_bin tp_bin", damage),
    }


def _equivalent_load(component: Component, unit: str | None, damage: float, cycles: float) -> dict[str, Any]:
    """The constant range at zero mean that does `damage` in `cycles` cycles, on the component's own curve."""
    found: dict[str, Any] = {"cycles": cycles, "stress_range": 0.0, "stress_unit": component.stress_unit}
    if damage > 0:
        log = brentq(lambda log: float(component.curve.damage(np.exp(log))) * cycles - damage, -60, 20)
        found["stress_range"] = np.exp(np.asarray(log)) / thickness_factor(component)
    if unit is not None and units.parse(unit).quantity != "stress":
        found |= {"load_range": found["stress_range"] / component.stress_per(unit), "load_unit": unit}
    return found


def _life_sensitivities(found: SiteDamage, component: Component) -> dict[str, float]:
    """d ln(life) / d ln(quantity). A diameter acts through the stress alone: the load is held."""
    sensitivities = {name: -value for name, value in found.sensitivities.items()}
    if "stress" in sensitivities and component.section and component.diameter_mm and not component.depends_on_mean:

        def stress(log: Any) -> Any:
            return jax.numpy.log(scaled(component, "diameter_mm", jax.numpy.exp(log)).stress_per("N"))

        sensitivities["diameter"] = sensitivities["stress"] * float(jax.grad(stress)(0.0))
    return sensitivities


def site_fatigue(
    response: LoadModel | Simulations,
    site: Site,
    component: Component,
    *,
    methods: Iterable[MethodLike] | MethodLike = "all",
    control: MethodLike = "learned",
    tolerance: float = 0.01,
    most_records: int = 5000,
    design_life_years: float = 25.0,
    reference_cycles: float = 1e7,
    sensitivities: bool = True,
    ranges: bool = False,
    analysis: Analysis = Analysis(),
    engine: Engine = Engine(),
) -> Result:
    """Annual damage and life by rainflow, with a 95% interval, and by spectral methods.

    Args:
        response: a load model, or the user's own simulations.
        control: the method that guides the sampling of a model. A poor one costs time, not accuracy.
        tolerance: a model is simulated until the interval's half-width is this share of the damage, or until
            `most_records` records are spent.
        reference_cycles: of the lifetime equivalent load.
        ranges: also give the long-term distribution of stress ranges, as `cycles_per_year` at each `range`.
    """
    for name, value in (
        ("tolerance", tolerance),
        ("design_life_years", design_life_years),
        ("reference_cycles", reference_cycles),
    ):
        require_positive(name, value)
    require_count("most_records", most_records, 16, MOST_RECORDS)
    chosen, control, step = registry.get_all(methods), registry.get(control), chronology.step_s(site.time)
    if isinstance(response, Simulations):
        found, unit = simulated_damage(response, site, component, chosen), None
    else:
        ordered = (control, *(method for method in chosen if method.name != control.name))
        modelled = Modelled(response, site, component, ordered, analysis, engine, tolerance, most_records, ranges)
        found, unit = modelled.damage(step, sensitivities), response.unit
    annual, width = {name: rate * YEAR_S for name, rate in found.rates.items()}, found.half_width * YEAR_S
    interval = [max(annual["RFC"] - width, 0.0), annual["RFC"] + width]
    rates = found.by_state * found.rates["RFC"] / (site.probability @ found.by_state or np.inf)
    shares, warnings = site.probability * rates / (found.rates["RFC"] or np.inf), [*site.notes, *found.warnings]
    summary: dict[str, Any] = {"site": site.name, "sea_states": site.probability.size, "mean_hs_m": site.mean_hs}
    summary |= {"probability_covered": site.probability.sum()} | site._input | found.details
    summary |= {"annual_damage": annual, "annual_damage_interval": interval}
    summary["life_years"], *summary["life_interval_years"] = (
        1 / d if d else None for d in (annual["RFC"], *interval[::-1])
    )
    arrays = {
        name: Labelled("sea_state", getattr(site.sea_states, name), unit) for name, unit in (("hs", "m"), ("tp", "s"))
    }
    arrays |= {
        "probability": Labelled("sea_state", site.probability),
        "damage_rate": Labelled("sea_state", rates, "1/s"),
    }
    arrays |= {
        "estimator": Labelled("estimator", list(annual)),
        "annual_damage": Labelled("estimator", list(annual.values())),
    }
    if found.cycle_rates is not None and ranges:
        # Scaled to the damage, which the control variate gives more precisely than the counts do.
        per_year = found.cycle_rates * annual["RFC"] / (found.cycle_rates @ component.curve.damage(RANGES) or np.inf)
        arrays |= {
            "range": Labelled("range", RANGES, component.stress_unit),
            "cycles_per_year": Labelled("range", per_year),
        }
    slow = 0.0
    if site.time is not None:
        arrays |= chronology.by_calendar(site.time, rates)
        summary["slow_cycles_annual_damage"] = slow = (
            chronology.slow_cycle_rate(found.extremes, step, component) * YEAR_S
        )
        if slow > 0.01 * annual["RFC"]:
            warnings.append(
                f"Slow cycles between sea states add {slow:.3g} a year. The design check has them; the life does not."
            )
    if not annual["RFC"]:
        warnings.append("Rainflow found no damage, so the life has no bound.")
    factor = design_life_years * component.design_fatigue_factor
    summary["design"] = {"life_years": design_life_years, "fatigue_factor": component.design_fatigue_factor}
    summary["design"] |= {"utilisation": factor * (annual["RFC"] + slow), "passes": factor * (interval[1] + slow) <= 1}
    summary["equivalent_load"] = _equivalent_load(
        component, unit, design_life_years * (annual["RFC"] + slow), reference_cycles
    )
    summary["sensitivities"] = _life_sensitivities(found, component)
    return Result(summary, warnings, arrays | _maps(site, shares))
