"""What a time-ordered series adds: damage by year and month, and the slow cycles between sea states."""

import numpy as np
from jaxtyping import Float

from fatjax._counting.rainflow import rainflow
from fatjax._data.sites import Site
from fatjax._resistance.component import Component
from fatjax._studies.damage_job import component_damage
from fatjax._studies.result import YEAR_S, Labelled


def step_s(time: Float[np.ndarray, " state"] | None) -> float:
    """How long a sea state lasts."""
    return 3 * 3600.0 if time is None or time.size < 2 else float(np.median(np.diff(time)))


def by_calendar(time: Float[np.ndarray, " state"], rates: Float[np.ndarray, " state"]) -> dict[str, Labelled]:
    """Mean annual rates over the hours that the series has, so a gap does not count as calm."""
    months = time.astype("datetime64[s]").astype("datetime64[M]").astype(int)
    years, year = np.unique(months // 12 + 1970, return_inverse=True)
    in_month, in_year = np.bincount(months % 12, minlength=12), np.bincount(year)
    monthly = np.bincount(months % 12, rates, 12) / np.where(in_month, in_month, np.nan) * YEAR_S / 12
    return {
        "year": Labelled("year", years),
        "damage_by_year": Labelled("year", np.bincount(year, rates) / in_year * YEAR_S),
        "year_covered": Labelled("year", np.minimum(in_year * step_s(time) / YEAR_S, 1)),
        "month": Labelled("month", np.arange(1, 13)),
        "damage_by_month": Labelled("month", monthly),
    }


def slow_cycle_rate(extremes: Float[np.ndarray, "state 2"], step: float, component: Component) -> float:
    """The damage per second that counting the sea states one by one misses.

    In a sea state that goes on, every cycle closes but the one from its lowest to its highest stress, so
    that pair is its residue. The residues are joined in order and counted, less their own cycles.
    """
    joined = component_damage(component, rainflow(extremes.ravel(), "repeat").trimmed())
    apart = component.curve.damage(component.effective_range(np.ptp(extremes, axis=1), extremes.mean(axis=1))).sum()
    return max(0.0, float(joined - apart)) / (len(extremes) * step)


def slow_rate(site: Site, extremes: Float[np.ndarray, "state 2"], component: Component) -> float:
    """Zero for a site that is no time-ordered series."""
    return 0.0 if site.time is None else slow_cycle_rate(extremes, step_s(site.time), component)
