"""The damage over a site, from the user's own simulations of some of its sea states."""

import dataclasses

import numpy as np
from jaxtyping import Float

from fatjax._environment.sea import listed
from fatjax._findings import Code, Finding, grouped
from fatjax._studies.assess.ranking import range_findings
from fatjax._studies.result import YEAR_S
from fatjax._studies.site import chronology
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.damage import RANGES, HotSpotDamage, SiteDamage
from fatjax._studies.site.outcome import IntervalFactors, NextRun, Run
from fatjax._studies.site.runs import NEUTRAL_SLOPE, CountedRuns, Simulations, count_runs, naming_findings
from fatjax._studies.site.simulated import limits
from fatjax._studies.site.simulated.cells import STEP, ByPair, Cells
from fatjax._studies.site.simulated.growth import Growth, scaled_counts
from fatjax._studies.site.simulated.interval import Error, Proposal, Shares
from fatjax._studies.site.simulated.layout import Points
from fatjax._studies.site.simulated.scaling import Factors, Scaling
from fatjax._studies.site.simulated.seeds import Seeds, scatter_of, shared_seed_factor
from fatjax._studies.site.simulated.unvaried import unvaried_findings


class _HotSpot:
    """One hot spot's runs, scaled to the site's sea states."""

    def __init__(self, counted: CountedRuns, simulations: Simulations, cells: Cells) -> None:
        self.counted, self.simulations, self.cells = counted, simulations, cells
        self.layout, self.curve = cells.climate.layout, counted.detail.component.curve
        self.durations = np.array([run.outcome.duration_s for run in counted.runs])
        self.damages = np.array([list(run.outcome.damage.values()) for run in counted.runs], float)
        seeds = Seeds.of(simulations, self.layout.points.of_run, self.durations, self._of_runs("glimpse"))
        noise = scatter_of(seeds, self._of_runs("neutral_blocks")).variance / NEUTRAL_SLOPE**2
        self.seeds, self.rates, self.counts = seeds, seeds.rate(self.damages), seeds.rate(self._of_runs("counts"))
        self.scaling = Scaling.fitted(self.layout.points, seeds.mean(self._of_runs("bands")), seeds.seconds, noise)
        self.growth = Growth.of_cycles(self.counts, self.rates[:, 0], self.curve)
        self.narrow_band = Growth.of_narrow_band(np.sqrt(seeds.mean(self._of_runs("effective_variance"))), self.curve)

        self.factors = self.scaling.factors(*cells.climate)
        self.shifted = {name: self.scaling.factors(*climate) for name, climate in cells.shifted.items()}
        self.time = cells.time(self.growth.slope)
        self.pair_rates = self._rates(self.factors)
        self.rate = float(self.time @ self.pair_rates)

    def _of_runs(self, field: str) -> np.ndarray:
        return np.array([getattr(run, field) for run in self.counted.runs])

    def _rates(self, factors: Factors, more_stress: float = 0.0) -> ByPair:
        return factors.frequency * self.growth.at(self.layout.pairs.point, factors.log_stress + more_stress)

    def _by_point(self, values: ByPair) -> Float[np.ndarray, " point"]:
        return np.bincount(self.layout.pairs.point, values, self.layout.points.size)

    def _shares(self) -> Shares:
        higher, lower = (self._rates(self.factors, step) for step in (STEP, -STEP))
        scale = self.time / (self.rate or np.inf)
        return Shares(scale * self.pair_rates, scale * (higher - lower) / (2 * STEP))

    def _method_rates(self) -> Float[np.ndarray, " method"]:
        """They grow as a narrow band's damage does."""
        point = self.layout.pairs.point
        after, before = (self.narrow_band.at(point, factor) for factor in (self.factors.log_stress, 0.0 * point))
        growth = np.divide(after, before, out=np.zeros_like(after), where=before > 1e-200)
        return self._by_point(self.time * self.factors.frequency * growth) @ self.rates[:, 1:]

    def _unseen(self) -> float:
        """The most damage per second that runs may hide by staying under a fatigue limit.

        It is a narrow band's, but no more than three cycles at the limit in the runs' whole length would do.
        """
        if self.curve.fatigue_limit is None:
            return 0.0
        point, cycles = self.layout.pairs.point, self.counts.sum(axis=1)
        gaussian = cycles[point] * self.narrow_band.at(point, self.factors.log_stress)
        rare = 3 / self.seeds.seconds[point] * float(self.curve.damage(self.curve.fatigue_limit))
        return float(self.time @ (self.factors.frequency * np.minimum(gaussian, rare) * (self.pair_rates == 0)))

    def _sensitivities(self) -> dict[str, float]:
        if not self.rate:
            return {}
        sensitivities = {}
        for name, factors in self.shifted.items():
            shifted = self.time @ self._rates(factors)
            sensitivities[name] = float(np.log(max(shifted / self.rate, 1e-9)) / np.log1p(STEP))
        higher = self.time @ self._rates(self.factors, np.log1p(STEP))
        return sensitivities | {"stress": float(np.log(higher / self.rate) / np.log1p(STEP))}

    def _neutral(self, factors: Factors) -> ByPair:
        """The damage on a straight curve, so that a limit or a knee has no part in it."""
        own = self.cells.time(NEUTRAL_SLOPE) * (self.counts @ RANGES**NEUTRAL_SLOPE)[self.layout.pairs.point]
        return own * factors.frequency * np.exp(NEUTRAL_SLOPE * factors.log_stress)

    def _stress_per_hs(self) -> float | None:
        before = self._neutral(self.factors).sum()
        if "hs" not in self.shifted or not before:
            return None
        return float(np.log(self._neutral(self.shifted["hs"]).sum() / before) / np.log1p(STEP) / NEUTRAL_SLOPE)

    def _error(self, shares: Shares, blocks: str) -> tuple[Error, float]:
        """Also returns what shared seeds multiply the variance by."""
        scatter = scatter_of(self.seeds, self._of_runs(blocks))
        by_seeds = self._by_point(shares.damage) ** 2 * np.log1p(scatter.variance)
        shared = shared_seed_factor(self.seeds, self._of_runs("glimpse"), by_seeds)
        return Error.of(self.layout, self.scaling, self.factors, shares, scatter, shared * by_seeds), shared

    def _cycle_rates(self, more_stress: float = 0.0) -> Float[np.ndarray, " range"]:
        times = self.cells.time(NEUTRAL_SLOPE) * self.factors.frequency
        return scaled_counts(self.counts, self.layout.pairs.point, self.factors.log_stress + more_stress, times)

    def with_ranges(self, damage: HotSpotDamage) -> HotSpotDamage:
        """Their error is taken as one of the stress, by a standard error up and down."""
        neutral = self._neutral(self.factors)
        shares = neutral / (neutral.sum() or 1)
        error, _ = self._error(Shares(shares, NEUTRAL_SLOPE * shares), "neutral_blocks")
        cycle_rates, step = self._cycle_rates(), error.widths.total / 2 / NEUTRAL_SLOPE
        errors = np.array([self._cycle_rates(step), self._cycle_rates(-step)]) - cycle_rates
        return dataclasses.replace(
            damage, cycle_rates=cycle_rates, cycle_rate_errors=errors, stress_per_hs=self._stress_per_hs()
        )

    def _extremes(self) -> Float[np.ndarray, "state 2"]:
        """The lowest and the highest stress in each of the site's sea states."""
        point, means = self.layout.pairs.point, self.seeds.mean(self._of_runs("mean"))
        about_mean = self.seeds.mean(self._of_runs("extremes")) - means[:, None]
        mean = self.cells.mean(means[point] + self.scaling.change_in(means, self.layout, self.factors))
        reach = [self.cells.mean(side[point] * np.exp(self.factors.log_stress)) for side in about_mean.T]
        return (mean + np.array(reach) * self.cells.within(1)).T

    def _next_run(self, proposal: Proposal) -> NextRun:
        more_seeds = proposal.point is not None
        sea, at = (self.layout.points.sea, proposal.point) if more_seeds else (self.layout.targets.sea, proposal.target)
        uses, turn = self.layout.points.uses, 0.0 if more_seeds else self.layout.targets.turn[at]
        return NextRun(
            hs_m=float(sea.hs[at]),
            tp_s=float(sea.tp[at]),
            wind_speed=float(sea.wind_speed[at]) if "wind_speed" in uses else None,
            direction=float(sea.direction[at] - turn) if "direction" in uses else None,
            more_seeds=more_seeds,
            interval_factor=float(np.exp(proposal.width)),
        )

    def damage(self) -> HotSpotDamage:
        layout, shares, site = self.layout, self._shares(), self.cells.site
        error, shared = self._error(shares, "blocks")
        widths, next_runs = error.widths, [self._next_run(proposal) for proposal in error.proposals()]
        filled_in = float(shares.damage @ layout.is_filled_in[layout.pairs.target])
        # Where nothing does damage, the energy of the waves tells which sea states matter.
        energy = self.time * np.asarray(layout.targets.sea.hs)[layout.pairs.target] ** 2
        weights = shares.damage if self.rate else energy / (energy.sum() or 1)
        findings = [
            *limits.interval_findings(filled_in, widths, next_runs),
            *limits.extrapolation_findings(layout, weights),
            *limits.confounding_findings(layout, weights),
            *limits.condition_findings(self.simulations, self.seeds, layout, weights, self._by_point(self.time)),
            *limits.seed_findings(shared),
            *naming_findings(self.counted),
        ]
        outcomes = [run.outcome for run in self.counted.runs]
        slow = chronology.NONE
        if site.time is not None:
            slow = chronology.slow_cycles(site, self._extremes(), self.counted.detail.component)
        return HotSpotDamage(
            detail=self.counted.detail,
            rates=dict(zip(outcomes[0].damage, [self.rate, *self._method_rates().tolist()], strict=True)),
            interval=(
                self.rate * float(np.exp(-widths.total)),
                self.rate * float(np.exp(widths.total)) + self._unseen(),
            ),
            by_state=self.cells.mean(self.pair_rates) * self.cells.within(self.growth.slope),
            slow=slow,
            sensitivities=self._sensitivities(),
            findings=findings,
            method_findings=range_findings(outcomes, "RFC"),
            share_not_simulated=filled_in,
            interval_factors=IntervalFactors(*np.exp(widths).tolist()),
            next_runs=next_runs,
        )

    def times_a_year(self) -> Float[np.ndarray, " run"]:
        """How often each run's damage counts. What is scaled up from runs with none falls to the others."""
        own, scaled = self.rates[:, 0], self._by_point(self.time * self.pair_rates)
        weights = np.divide(scaled, own, out=self._by_point(self.time), where=own > 0)
        if own @ weights > 0:
            weights[own > 0] *= self.rate / (own @ weights)
        return YEAR_S * weights[self.seeds.point] * self.seeds.share / self.durations

    def runs(self) -> list[Run]:
        sea, times = listed(self.simulations.sea_states), self.times_a_year()
        uses, conditions = self.layout.points.uses, self.simulations.conditions
        return [
            Run(
                file=outcome.file,
                hot_spot=self.counted.detail.name,
                unit=outcome.unit,
                read_as=outcome.read_as,
                hs_m=float(sea.hs[index]),
                tp_s=float(sea.tp[index]),
                wind_speed=float(sea.wind_speed[index]) if "wind_speed" in uses else None,
                direction=float(sea.direction[index]) if "direction" in uses else None,
                condition=None if conditions is None else str(conditions[index]),
                share_of_sea_state=float(self.seeds.share[index]),
                start_s=outcome.start_s or 0.0,
                dt_s=outcome.dt_s or np.nan,
                duration_s=outcome.duration_s,
                damage=outcome.damage["RFC"] or 0.0,
                times_a_year=float(times[index]),
                warnings=outcome.warnings,
            )
            for index, (outcome, *_) in enumerate(self.counted.runs)
        ]

    def findings_of_the_table(self) -> list[Finding]:
        """Those that are the same at every hot spot."""
        layout, site = self.layout, self.cells.site
        energy = np.bincount(layout.pairs.target, self.time) @ self.cells.climate.waves.stated
        findings = [
            *limits.period_findings(layout, float(energy @ self.scaling.transfer.unknown / (energy.sum() or 1))),
            *limits.row_findings(self.simulations, site, self.seeds),
        ]
        if not self.seeds.freedom.any():
            what = "No load case has two seeds, so the interval leans on the scatter within each record alone."
            findings.append(Finding(Code.ONE_SEED, "caution", what, "Add a second seed."))
        return findings


def simulated_damage(simulations: Simulations, case: SiteCase) -> SiteDamage:
    """Each of the site's sea states takes the cycles of the simulated ones around it, scaled to its waves and wind."""
    all_counted, of_sections = count_runs(simulations, case)
    cells = Cells.of(case.site, Points.of(simulations.sea_states, simulations.uses))
    hot_spots, runs, findings = [], [], []
    for counted in all_counted:
        hot_spot = _HotSpot(counted, simulations, cells)
        hot_spots.append(hot_spot.with_ranges(hot_spot.damage()) if case.ranges else hot_spot.damage())
        runs += hot_spot.runs()
        if counted is all_counted[0]:
            findings = hot_spot.findings_of_the_table()
    findings += of_sections
    told = {finding.code for finding in case.findings}
    findings += [own for own in unvaried_findings(simulations, case.site) if own.code not in told]
    findings += grouped(finding for counted in all_counted for run in counted.runs for finding in run.findings)
    first = all_counted[0].runs
    hours = sum(run.outcome.duration_s for run in first) / 3600
    return SiteDamage(hot_spots=hot_spots, records=len(first), simulated_hours=hours, findings=findings, runs=runs)
