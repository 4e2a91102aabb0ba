"""The labelled arrays of a site's result."""

import numpy as np
from jaxtyping import Float

from fatjax._data.sites import Site
from fatjax._environment.sea import has_own_wind_direction
from fatjax._studies.result import YEAR_S, Labelled
from fatjax._studies.site import chronology
from fatjax._studies.site.damage import RANGES, HotSpotDamage


def _edges(values: Float[np.ndarray, " state"], step: float) -> Float[np.ndarray, " edge"]:
    """A table's own bins, or else even ones."""
    centres = np.unique(values.round(6))
    if 1 < centres.size <= 45:
        middles = (centres[1:] + centres[:-1]) / 2
        return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
    step *= np.ceil(np.ptp(values) / (40 * step)) or 1
    return step * np.arange(values.min() // step, values.max() // step + 2)


def _maps(site: Site, shares: Float[np.ndarray, " state"]) -> dict[str, Labelled]:
    hs, tp = np.asarray(site.sea_states.hs), np.asarray(site.sea_states.tp)
    edges = [_edges(hs, 0.5), _edges(tp, 1.0)]
    return {
        "hs_edge": Labelled("hs_edge", edges[0], "m"),
        "tp_edge": Labelled("tp_edge", edges[1], "s"),
        "probability_map": Labelled("hs_bin tp_bin", np.histogram2d(hs, tp, edges, weights=site.probability)[0]),
        "damage_map": Labelled("hs_bin tp_bin", np.histogram2d(hs, tp, edges, weights=shares)[0]),
    }


def _state_rates(site: Site, damage: HotSpotDamage) -> Float[np.ndarray, " state"]:
    """The damage per second in each sea state, scaled to add up to rainflow's over the site."""
    return damage.by_state * damage.rates["RFC"] / (site.probability @ damage.by_state or np.inf)


def cycles_per_year(damage: HotSpotDamage) -> Float[np.ndarray, " range"]:
    """In each bin of `RANGES`, with any slow cycles between sea states."""
    assert damage.cycle_rates is not None
    if not damage.slow.cycle_rates.any():
        return YEAR_S * damage.cycle_rates
    # Where more cycles join into slow ones than a bin was counted to have, they come out of the next below.
    above = np.maximum.accumulate(np.cumsum((damage.cycle_rates + damage.slow.cycle_rates)[::-1]).clip(0))
    return YEAR_S * np.diff(above, prepend=0)[::-1]


def site_arrays(
    site: Site, hot_spots: list[HotSpotDamage], governing: HotSpotDamage, ranges: bool
) -> dict[str, Labelled]:
    """Those with no axis of hot spots are of the governing one."""
    rates = _state_rates(site, governing)
    arrays = {
        "hs": Labelled("sea_state", site.sea_states.hs, "m"),
        "tp": Labelled("sea_state", site.sea_states.tp, "s"),
        "wind_speed": Labelled("sea_state", site.sea_states.wind_speed, "m/s"),
        "direction": Labelled("sea_state", site.sea_states.direction, "degree"),
        "probability": Labelled("sea_state", site.probability),
        "damage_rate": Labelled("sea_state", rates, "1/s"),
        "estimator": Labelled("estimator", list(governing.rates)),
        "annual_damage": Labelled("estimator", [YEAR_S * rate for rate in governing.rates.values()]),
        "hot_spot": Labelled("hot_spot", [damage.detail.name for damage in hot_spots]),
        "hot_spot_damage_rate": Labelled("hot_spot sea_state", [_state_rates(site, own) for own in hot_spots], "1/s"),
        "hot_spot_annual_damage": Labelled(
            "hot_spot estimator", YEAR_S * np.array([list(damage.rates.values()) for damage in hot_spots])
        ),
    }
    if has_own_wind_direction(site.sea_states):
        arrays["wind_direction"] = Labelled("sea_state", site.sea_states.wind_direction % 360, "degree")
    if ranges:
        arrays["range"] = Labelled("range", RANGES, governing.detail.component.stress_unit)
        arrays["cycles_per_year"] = Labelled("range", cycles_per_year(governing))
    if site.time is not None:
        arrays |= chronology.by_calendar(site, rates)
    return arrays | _maps(site, np.asarray(site.probability) * rates / (governing.rates["RFC"] or np.inf))
