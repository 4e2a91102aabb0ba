"""Spectral methods against rainflow on a load model: the benchmark, and its convergence with record length."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._checks import require_positive
from fatjax._engine.engine import Engine
from fatjax._engine.runner import Grid
from fatjax._environment.sea import SeaState, listed
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._methods.registry import MethodLike, get_all
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._studies import method_ranges
from fatjax._studies.benchmark.cost import relative_costs
from fatjax._studies.benchmark.errors import Errors, ErrorStatistics
from fatjax._studies.benchmark.outcome import Benchmark, Convergence, GridRun, MethodBenchmark, MethodConvergence
from fatjax._studies.benchmark.scores import score
from fatjax._studies.damage_job import Analysis, DamageJob, Damages, require_finite
from fatjax._studies.hot_spots import one_load_findings
from fatjax._studies.result import Labelled, Result, result_of

_TOLERANCE = 0.01
_QUICK_LENGTHS_S = (200.0, 1000.0, 3000.0, 5000.0)
_QUICK_REALISATIONS = 10
_LENGTHS_S = (100.0, 250.0, 500.0, 1000.0, 1500.0, 2000.0, 3000.0, 4000.0, 5000.0, 7500.0)
_FEWEST_SAMPLES = 16


def _run(grid: Grid, job: DamageJob, realisations: int | None = None) -> Damages:
    damages: Damages = grid.run(job, realisations)
    require_finite(damages.rainflow, grid.conditions, job.model)
    return damages


def _shorter(model: LoadModel, lengths: Iterable[float]) -> list[float]:
    return [length for length in lengths if _FEWEST_SAMPLES * model.dt <= length < model.duration]


class _ByLength(NamedTuple):
    """Each method's mean signed error on the starts of the records, and last on the whole."""

    lengths: Float[np.ndarray, " length"]
    errors: Float[np.ndarray, "length method"]
    half_widths: Float[np.ndarray, "length method"]

    def converged_s(self, tolerance: float) -> Float[np.ndarray, " method"]:
        """The length from which the error stays near that of the whole record."""
        near = abs(self.errors - self.errors[-1]) <= tolerance
        settled = np.logical_and.accumulate(near[::-1])[::-1]
        return self.lengths[settled.argmax(axis=0)]

    def arrays(self) -> dict[str, Labelled]:
        return {
            "length": Labelled("length", self.lengths, "s"),
            "error_by_length": Labelled("length estimator", self.errors),
            "error_half_width": Labelled("length estimator", self.half_widths),
        }


def _by_length(grid: Grid, job: DamageJob, whole: Damages, lengths: Sequence[float], realisations: int) -> _ByLength:
    steps = [Errors.of(_run(grid, job.first(length), realisations)) for length in lengths]
    steps.append(Errors.of(Damages(whole.rainflow[:, :realisations], whole.methods[:, :realisations], [])))
    errors = np.array([step.signed.mean(axis=0) for step in steps])
    return _ByLength(np.array([*lengths, job.model.duration]), errors, np.array([step.half_width for step in steps]))


def _grid_run(grid: Grid, job: DamageJob, damages: Damages) -> GridRun:
    sea_states = len(damages.rainflow)
    return GridRun(
        signals=damages.rainflow.size, sea_states=sea_states, duration_s=job.model.duration, timing=grid.timing
    )


def _findings(job: DamageJob, sea: SeaState, damages: Damages) -> list[Finding]:
    outside = method_ranges.by_records(job.methods, damages.outside)
    return one_load_findings(job.model, sea) + Errors.of(damages).findings() + outside


def _arrays(job: DamageJob, sea: SeaState, damages: Damages) -> dict[str, Labelled]:
    return {
        "estimator": Labelled("estimator", [method.name for method in job.methods]),
        "family": Labelled("estimator", [method.family for method in job.methods]),
        "hs": Labelled("sea_state", sea.hs, "m"),
        "tp": Labelled("sea_state", sea.tp, "s"),
        "rainflow_damage_rate": Labelled("sea_state realisation", damages.rainflow, "1/s"),
        "damage_rate": Labelled("sea_state realisation estimator", damages.methods, "1/s"),
        "error": Labelled("sea_state estimator", Errors.of(damages).everywhere()),
    }


def _scored(outcome: Benchmark, job: DamageJob, by_length: _ByLength) -> Benchmark:
    costs, psd_cost = relative_costs(job.methods, job.component.curve)
    methods = {}
    for (name, row), length, cost in zip(
        outcome.methods.items(), by_length.converged_s(_TOLERANCE), costs, strict=True
    ):
        methods[name] = dataclasses.replace(row, converged_s=length, cost=cost, score=score(name, row, length, cost))
    return dataclasses.replace(outcome, psd_cost=psd_cost, methods=methods)


def benchmark(
    model: LoadModel,
    sea_states: SeaState,
    component: Component,
    *,
    realisations: int = 50,
    methods: Iterable[MethodLike] | MethodLike = "all",
    analysis: Analysis = Analysis(),
    engine: Engine = Engine(),
    scores: bool = True,
) -> Result[Benchmark]:
    """Hold spectral methods against rainflow, as Martinez-Puente et al. (2024) do.

    A sea state's error is its mean damage by a method over its mean damage by rainflow, less 1.

    Args:
        scores: also measure each method's cost and, on up to 10 realisations, its convergence, and score it.
    """
    job, sea = DamageJob(model, component, analysis, get_all(methods)), listed(sea_states)
    grid = Grid(engine, job, sea, realisations)
    damages = _run(grid, job)
    rows = {
        method.name: MethodBenchmark(**vars(ErrorStatistics.of(signed)), out_of_range=float(flags.any(axis=-1).mean()))
        for method, signed, flags in zip(job.methods, Errors.of(damages).signed.T, damages.outside, strict=True)
    }
    outcome, arrays = Benchmark(**vars(_grid_run(grid, job, damages)), methods=rows), _arrays(job, sea, damages)
    if scores:
        by_length = _by_length(grid, job, damages, _shorter(model, _QUICK_LENGTHS_S), _QUICK_REALISATIONS)
        outcome = _scored(outcome, job, by_length)
        arrays |= by_length.arrays()
    return result_of(outcome, _findings(job, sea, damages), arrays)


def convergence(
    model: LoadModel,
    sea_states: SeaState,
    component: Component,
    *,
    lengths_s: Sequence[float] | None = None,
    tolerance: float = _TOLERANCE,
    realisations: int = 20,
    methods: Iterable[MethodLike] | MethodLike = "all",
    analysis: Analysis = Analysis(),
    engine: Engine = Engine(),
) -> Result[Convergence]:
    """Each method's error when only the start of each record is used, with its 95% band.

    A method has converged at the shortest length from which its mean signed error stays within
    `tolerance` of its value for the model's whole duration.

    Args:
        lengths_s: the shorter lengths to try; by default ten, from 100 s up.
    """
    require_positive("tolerance", tolerance)
    if lengths_s is not None:
        require_positive("lengths_s", lengths_s)
    lengths = _shorter(model, _LENGTHS_S) if lengths_s is None else sorted(set(lengths_s) - {model.duration})
    if lengths != _shorter(model, lengths):
        shortest = _FEWEST_SAMPLES * model.dt
        raise InputError(f"lengths_s must be from {shortest:g} s to the model's duration, {model.duration:g} s.")
    job, sea = DamageJob(model, component, analysis, get_all(methods)), listed(sea_states)
    grid = Grid(engine, job, sea, realisations)
    damages = _run(grid, job)
    by_length = _by_length(grid, job, damages, lengths, realisations)
    columns = by_length.converged_s(tolerance), by_length.errors[-1], by_length.half_widths[-1]
    rows = {
        method.name: MethodConvergence(converged_s=length, mean_signed_error=error, half_width=width)
        for method, length, error, width in zip(job.methods, *columns, strict=True)
    }
    findings = _findings(job, sea, damages)
    late = [name for name, row in rows.items() if row.converged_s == model.duration]
    if late:
        what = f"{', '.join(late)}: still changing at the longest length, so not shown to converge."
        findings.insert(0, Finding(Code.NOT_CONVERGED, "caution", what, "Use a longer model.duration."))
    outcome = Convergence(**vars(_grid_run(grid, job, damages)), tolerance=tolerance, methods=rows)
    return result_of(outcome, findings, _arrays(job, sea, damages) | by_length.arrays())
