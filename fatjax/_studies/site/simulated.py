"""The damage over a site, from the user's own simulations of some of its sea states."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from jaxtyping import Float
from scipy.spatial import KDTree

from fatjax._data.records import Load, Record
from fatjax._data.sites import Site
from fatjax._environment.sea import SeaState, listed
from fatjax._errors import InputError, naming
from fatjax._methods.base import Method
from fatjax._resistance.component import Component
from fatjax._studies.assess.one import Options, assess_one, stress_per_unit
from fatjax._studies.site.response import SiteDamage, binned_counts
from fatjax._studies.site.sampling import half_width

_SAME, _FAR = 0.01, 0.35
_MOST_LISTED = 10


@dataclasses.dataclass(frozen=True)
class Simulations:
    """The user's records as a site's response, one or more for each sea state.

    Args:
        sea_states: the one that each record was run in.
        records: in the same order. A generator keeps only one in memory.
        options: as in `assess`.
    """

    sea_states: SeaState
    records: Iterable[Load]
    options: dict[str, Any] = dataclasses.field(default_factory=dict)

    @property
    def uses(self) -> tuple[str, ...]:
        return tuple(name for name in ("wind_speed", "direction") if np.ptp(getattr(self.sea_states, name)) > 0)


def _coordinates(sea: SeaState, uses: tuple[str, ...]) -> Float[np.ndarray, "state axis"]:
    """Axes on which a step of 0.1 changes the damage about as much as a tenth more Hs does."""
    angle = np.radians(sea.direction)
    others = {"wind_speed": [sea.wind_speed / 15], "direction": [np.cos(angle) / 3, np.sin(angle) / 3]}
    return np.column_stack(
        [np.log(np.maximum(sea.hs, 0.01)), np.log(sea.tp), *(a for name in uses for a in others[name])]
    )


def _exponents(points: np.ndarray, rates: np.ndarray, slope: float) -> tuple[np.ndarray, np.ndarray]:
    """The power law in Hs and Tp through the simulations, and which of its exponents they settle."""
    used, prior = rates > 0, np.array([slope, 0.0])
    if used.sum() < 2:
        return prior, np.zeros(2, bool)
    x, y = points[used, :2] - points[used, :2].mean(axis=0), np.log(rates[used])
    settled = (np.ptp(x, axis=0) > 0.1) & (
        np.linalg.svd(x, compute_uv=False).min() > 0.05 or np.ptp(x, axis=0).min() < 1e-9
    )
    return prior + np.linalg.solve(x.T @ x + 1e-4 * np.eye(2), x.T @ (y - y.mean() - x @ prior)), settled


def simulated_damage(
    simulations: Simulations, site: Site, component: Component, methods: tuple[Method, ...]
) -> SiteDamage:
    """Each of the site's sea states takes the nearest simulated one's damage, scaled by a fitted power law."""
    options, rows, extremes, counts, said = Options(**simulations.options), [], [], [], []
    for record in simulations.records:
        if not isinstance(record, Record):
            raise InputError(f"{record.file}: A site's simulations must be time series.")
        with naming(record.file):
            one = assess_one(record, component, methods, options)
        assert one.cycles is not None
        rows.append(one.row)
        counts.append(binned_counts(one.cycles.range, one.cycles.count))
        extremes.append(stress_per_unit(record, component) * np.array([record.values.min(), record.values.max()]))
        said += [f"{record.file}: {warning}" for warning in one.warnings]
    given = _coordinates(listed(simulations.sea_states), simulations.uses)
    if len(given) != len(rows):
        raise InputError(f"There are {len(rows)} records for {len(given)} sea states: each needs exactly one.")
    points, group = np.unique(given.round(6), axis=0, return_inverse=True)
    durations, seeds = np.array([row["duration_s"] for row in rows]), np.bincount(group)
    damages, time = np.array([list(row["damage"].values()) for row in rows], float), np.bincount(group, durations)
    rates = np.stack([np.bincount(group, column) / time for column in damages.T], axis=1)

    wanted = _coordinates(site.sea_states, simulations.uses)
    distance, nearest = map(np.asarray, KDTree(points).query(wanted))
    exponents, settled = _exponents(points, rates[:, 0], float(component.curve.slope))
    scale = np.where(distance < _SAME, 1.0, np.exp((wanted[:, :2] - points[nearest, :2]) @ exponents))
    by_state, weights = scale * rates[nearest, 0], np.bincount(nearest, site.probability * scale, len(points))
    total, warnings = weights @ rates[:, 0], []

    # The relative variance of one second of record is pooled, because two or three seeds cannot tell their own.
    relative = (
        np.divide(damages[:, 0] / durations, rates[group, 0], out=np.ones(len(rows)), where=rates[group, 0] > 0) - 1
    )
    freedom = int(np.sum(seeds - 1))
    pooled = (
        durations @ relative**2 / freedom
        if freedom
        else np.nanmean([0, *(np.array([r["scatter"] for r in rows]) ** 2 * durations)]) * 4
    )
    variance = np.array([pooled * np.sum((weights * rates[:, 0]) ** 2 / time)])
    if not freedom:
        warnings.append("No sea state has two seeds, so the interval is a rough one, from the cycles in each record.")
    shares = [site.probability[distance > limit] @ by_state[distance > limit] / (total or 1) for limit in (_SAME, _FAR)]
    if shares[0] > 0.01:
        warnings.append(
            f"{shares[0]:.0%} of the damage is from sea states that were not simulated, {shares[1]:.0%} from ones far "
            f"from any that was. It is scaled as Hs^{exponents[0]:.1f} Tp^{exponents[1]:.1f}, and the interval does "
            "not cover that."
        )
    more = [f"The simulations have {len(said) - _MOST_LISTED} more warnings: run assess on them."] * (
        len(said) > _MOST_LISTED
    )
    return SiteDamage(
        dict(zip(rows[0]["damage"], weights @ rates, strict=True)),
        half_width(variance, np.array([freedom + 1 if freedom else 1000])),
        by_state,
        np.stack([np.bincount(group, column) / seeds for column in np.transpose(extremes)], axis=1)[nearest],
        {name: float(value) for name, value, known in zip(("hs", "tp"), exponents, settled, strict=True) if known},
        {"records": len(rows), "simulated_hours": durations.sum() / 3600, "share_not_simulated": shares[0]},
        warnings + said[:_MOST_LISTED] + more,
        (weights / time)[group] @ np.array(counts),
    )
