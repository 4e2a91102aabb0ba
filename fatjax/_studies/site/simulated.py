"""The damage over a site, from the user's own simulations of some of its sea states."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int
from scipy.spatial import KDTree

from fatjax._data.sites import Site
from fatjax._environment.sea import SeaState, listed
from fatjax._findings import Code, Finding, grouped
from fatjax._studies.assess.ranking import range_findings
from fatjax._studies.result import YEAR_S
from fatjax._studies.site import chronology
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.damage import HotSpotDamage, SiteDamage
from fatjax._studies.site.outcome import Run
from fatjax._studies.site.runs import CountedRuns, Simulations, count_runs, naming_findings
from fatjax._studies.site.sampling import half_width

_SAME, _FAR = 0.01, 0.35  # distances between sea states
_SOME_FILLED_IN, _MUCH_FILLED_IN = 0.01, 0.1  # shares of the damage


class _Layout(NamedTuple):
    """Where the simulated sea states lie among the site's."""

    points: Float[np.ndarray, "point axis"]
    point_of_run: Int[np.ndarray, " run"]
    wanted: Float[np.ndarray, "state axis"]
    nearest: Int[np.ndarray, " state"]
    distance: Float[np.ndarray, " state"]

    def summed(self, values: Float[np.ndarray, "run column"]) -> Float[np.ndarray, "point column"]:
        """Over the seeds of each simulated sea state."""
        return np.stack([np.bincount(self.point_of_run, column) for column in values.T], axis=1)

    @property
    def seeds(self) -> Int[np.ndarray, " point"]:
        return np.bincount(self.point_of_run)


class _PowerLaw(NamedTuple):
    """The damage as a power of Hs and of Tp."""

    exponents: Float[np.ndarray, "2"]
    settled: Bool[np.ndarray, "2"]
    """Whether the simulations tell each exponent."""


def _coordinates(sea: SeaState, uses: tuple[str, ...]) -> Float[np.ndarray, "state axis"]:
    """Axes on which a step of 0.1 changes the damage about as much as a tenth more Hs does."""
    axes = [np.log(np.maximum(sea.hs, 0.01)), np.log(sea.tp)]
    if "wind_speed" in uses:
        axes.append(np.asarray(sea.wind_speed) / 15)
    if "direction" in uses:
        angle = np.radians(sea.direction)
        axes += [np.cos(angle) / 3, np.sin(angle) / 3]
    return np.column_stack(axes)


def _layout(simulations: Simulations, site: Site) -> _Layout:
    simulated = _coordinates(listed(simulations.sea_states), simulations.uses)
    points, point_of_run = np.unique(simulated.round(6), axis=0, return_inverse=True)
    wanted = _coordinates(site.sea_states, simulations.uses)
    distance, nearest = KDTree(points).query(wanted)
    return _Layout(points, point_of_run, wanted, np.asarray(nearest), np.asarray(distance))


def _power_law(points: np.ndarray, rates: Float[np.ndarray, " point"], slope: float) -> _PowerLaw:
    """What the simulations leave open follows a linear response's law."""
    used, prior = rates > 0, np.array([slope, 0.0])
    if used.sum() < 2:
        return _PowerLaw(prior, np.zeros(2, bool))
    x, y = points[used, :2] - points[used, :2].mean(axis=0), np.log(rates[used])
    separable = np.linalg.svd(x, compute_uv=False).min() > 0.05 or np.ptp(x, axis=0).min() < 1e-9
    exponents = prior + np.linalg.solve(x.T @ x + 1e-4 * np.eye(2), x.T @ (y - y.mean() - x @ prior))
    return _PowerLaw(exponents, (np.ptp(x, axis=0) > 0.1) & separable)


def _half_width(counted: CountedRuns, layout: _Layout, rates: np.ndarray, weights: np.ndarray) -> float:
    """From the seeds' scatter. It is pooled over the sea states, because two or three seeds cannot tell their own."""
    durations = np.array([run.outcome.duration_s for run in counted.runs])
    own_rates = np.array([run.outcome.damage["RFC"] for run in counted.runs], float) / durations
    mean_rates = rates[layout.point_of_run]
    relative = np.divide(own_rates, mean_rates, out=np.ones(durations.size), where=mean_rates > 0) - 1
    freedom = int(np.sum(layout.seeds - 1))
    if freedom:
        variance_of_a_second = durations @ relative**2 / freedom
    else:
        within_records = np.array([run.outcome.scatter for run in counted.runs], float) ** 2 * durations
        variance_of_a_second = 4 * np.nanmean([0, *within_records])
    variance = variance_of_a_second * np.sum((weights * rates) ** 2 / np.bincount(layout.point_of_run, durations))
    return half_width(np.array([variance]), np.array([freedom + 1 if freedom else 1000]))


def _filled_in_findings(filled_in: float, far: float, law: _PowerLaw) -> list[Finding]:
    if filled_in <= _SOME_FILLED_IN:
        return []
    what = (
        f"{filled_in:.0%} of the damage is from sea states that were not simulated, {far:.0%} from ones far from any "
        f"that was. It is scaled as Hs^{law.exponents[0]:.1f} Tp^{law.exponents[1]:.1f}, and the interval does not "
        "cover that."
    )
    severity = "serious" if filled_in > _MUCH_FILLED_IN else "caution"
    return [Finding(Code.NOT_SIMULATED, severity, what, "Simulate those that do the most.", size=filled_in)]


def _hot_spot_damage(counted: CountedRuns, layout: _Layout, site: Site) -> tuple[HotSpotDamage, np.ndarray]:
    """Also returns how many times a year each run's damage counts."""
    outcomes, component = [run.outcome for run in counted.runs], counted.detail.component
    seconds = np.bincount(layout.point_of_run, [outcome.duration_s for outcome in outcomes])
    rates = layout.summed(np.array([list(outcome.damage.values()) for outcome in outcomes], float)) / seconds[:, None]
    law = _power_law(layout.points, rates[:, 0], float(component.curve.slope))
    offsets = layout.wanted[:, :2] - layout.points[layout.nearest, :2]
    scale = np.where(layout.distance < _SAME, 1.0, np.exp(offsets @ law.exponents))
    weights = np.bincount(layout.nearest, site.probability * scale, len(layout.points))
    by_state = scale * rates[layout.nearest, 0]

    shares = np.asarray(site.probability) * by_state / (weights @ rates[:, 0] or 1)
    filled_in, far = shares[layout.distance > _SAME].sum(), shares[layout.distance > _FAR].sum()
    extremes = layout.summed(np.array([run.extremes for run in counted.runs])) / layout.seeds[:, None]
    times_a_second = (weights / seconds)[layout.point_of_run]
    damage = HotSpotDamage(
        detail=counted.detail,
        rates=dict(zip(outcomes[0].damage, (weights @ rates).tolist(), strict=True)),
        half_width=_half_width(counted, layout, rates[:, 0], weights),
        by_state=by_state,
        slow_rate=chronology.slow_rate(site, extremes[layout.nearest], component),
        sensitivities={name: float(law.exponents[at]) for at, name in enumerate(("hs", "tp")) if law.settled[at]},
        cycle_rates=times_a_second @ np.array([run.counts for run in counted.runs]),
        findings=_filled_in_findings(filled_in, far, law) + naming_findings(counted),
        method_findings=range_findings(outcomes, "RFC"),
        share_not_simulated=float(filled_in),
    )
    return damage, times_a_second * YEAR_S


def _runs(counted: CountedRuns, sea: SeaState, times_a_year: np.ndarray) -> list[Run]:
    return [
        Run(
            file=outcome.file,
            hot_spot=counted.detail.name,
            unit=outcome.unit,
            read_as=outcome.read_as,
            hs_m=float(sea.hs[index]),
            tp_s=float(sea.tp[index]),
            start_s=outcome.start_s or 0.0,
            dt_s=outcome.dt_s or np.nan,
            duration_s=outcome.duration_s,
            damage=outcome.damage["RFC"] or 0.0,
            times_a_year=times_a_year[index],
            warnings=outcome.warnings,
        )
        for index, (outcome, *_) in enumerate(counted.runs)
    ]


def simulated_damage(simulations: Simulations, case: SiteCase) -> SiteDamage:
    """Each of the site's sea states takes the nearest simulated one's damage, scaled by a fitted power law."""
    all_counted, layout = count_runs(simulations, case), _layout(simulations, case.site)
    hot_spots, runs = [], []
    for counted in all_counted:
        damage, times_a_year = _hot_spot_damage(counted, layout, case.site)
        hot_spots.append(damage)
        runs += _runs(counted, listed(simulations.sea_states), times_a_year)
    findings = grouped(finding for counted in all_counted for run in counted.runs for finding in run.findings)
    if layout.seeds.max() == 1:
        what = "No sea state has two seeds, so the interval is a rough one, from the cycles in each record."
        findings.insert(0, Finding(Code.ONE_SEED, "caution", what, "Add a second seed."))
    first = all_counted[0].runs
    hours = sum(run.outcome.duration_s for run in first) / 3600
    return SiteDamage(hot_spots=hot_spots, records=len(first), simulated_hours=hours, findings=findings, runs=runs)
