"""Spectral methods against rainflow on a load model: the benchmark, and its convergence with record length."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from fatjax._checks import require_positive
from fatjax._engine.engine import Engine, Grid
from fatjax._environment.sea import SeaState, listed
from fatjax._errors import InputError
from fatjax._methods.registry import MethodLike, get_all
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._studies.benchmark.cost import relative_costs
from fatjax._studies.benchmark.errors import Errors, statistics
from fatjax._studies.benchmark.scores import score
from fatjax._studies.damage_job import Analysis, DamageJob, Damages, require_finite
from fatjax._studies.result import Labelled, Result, range_warnings

_TOLERANCE = 0.01
_QUICK_LENGTHS_S = (200.0, 1000.0, 3000.0, 5000.0)
_QUICK_REALISATIONS = 10
_LENGTHS_S = (100.0, 250.0, 500.0, 1000.0, 1500.0, 2000.0, 3000.0, 4000.0, 5000.0, 7500.0)
_FEWEST_SAMPLES = 16


def _run(grid: Grid, job: Any, realisations: int | None = None) -> Damages:
    damages: Damages = grid.run(job, realisations)
    require_finite(damages.rainflow, grid.conditions)
    return damages


def _shorter(model: LoadModel, lengths: Iterable[float]) -> list[float]:
    return [length for length in lengths if _FEWEST_SAMPLES * model.dt <= length < model.duration]


def _converge(
    grid: Grid, job: DamageJob, whole: Damages, lengths: Sequence[float], realisations: int, tolerance: float
) -> tuple[Float[np.ndarray, " method"], dict[str, Labelled]]:
    """The length from which each method's mean signed error stays near that of the whole record."""
    steps = [Errors.of(_run(grid, job.first(length), realisations)) for length in lengths]
    steps.append(Errors.of(Damages(whole.rainflow[:, :realisations], whole.methods[:, :realisations], [])))
    all_lengths = np.array([*lengths, job.model.duration])
    error, width = np.array([(step.signed.mean(axis=0), step.half_width) for step in steps]).swapaxes(0, 1)
    settled = np.logical_and.accumulate((abs(error - error[-1]) <= tolerance)[::-1])[::-1]
    return all_lengths[settled.argmax(axis=0)], {
        "length": Labelled("length", all_lengths, "s"),
        "error_by_length": Labelled("length estimator", error),
        "error_half_width": Labelled("length estimator", width),
    }


def _result(grid: Grid, job: DamageJob, damages: Damages, summary: dict, arrays: dict[str, Labelled]) -> Result:
    errors, sea = Errors.of(damages), grid.conditions
    warnings = [*job.model.caveats(sea), *errors.caveats(), *range_warnings(job.methods, damages.outside, "records")]
    shared = {
        "estimator": Labelled("estimator", [method.name for method in job.methods]),
        "family": Labelled("estimator", [method.family for method in job.methods]),
        "hs": Labelled("sea_state", sea.hs, "m"),
        "tp": Labelled("sea_state", sea.tp, "s"),
        "rainflow_damage_rate": Labelled("sea_state realisation", damages.rainflow, "1/s"),
        "damage_rate": Labelled("sea_state realisation estimator", damages.methods, "1/s"),
        "error": Labelled("sea_state estimator", errors.everywhere()),
    }
    size = {"signals": damages.rainflow.size, "sea_states": len(sea.hs), "duration_s": job.model.duration}
    return Result(size | summary, warnings, shared | arrays)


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
) -> Result:
    """Hold spectral methods against rainflow, as Martinez-Puente et al. (2024) do.

    A sea state's error is its mean damage by a method over its mean damage by rainflow, less 1.

    Args:
        scores: also measure each method's cost and, on up to 10 realisations, its convergence, and score it.
    """
    job = DamageJob(model, component, analysis, get_all(methods))
    grid = Grid(engine, job, listed(sea_states), realisations)
    damages = _run(grid, job)
    summary: dict[str, Any] = {"timing": grid.timing._asdict()}
    rows: list[dict[str, Any]] = [
        statistics(signed) | {"out_of_range": flags.any(axis=-1).mean()}
        for signed, flags in zip(Errors.of(damages).signed.T, damages.outside, strict=True)
    ]
    arrays = {}
    if scores:
        lengths = _shorter(model, _QUICK_LENGTHS_S)
        converged, arrays = _converge(grid, job, damages, lengths, _QUICK_REALISATIONS, _TOLERANCE)
        costs, summary["psd_cost"] = relative_costs(job.methods, component.curve)
        for method, row, length, cost in zip(job.methods, rows, converged, costs, strict=True):
            row |= {"converged_s": length, "cost": cost}
            row["score"] = score(method.name, row)
    summary["methods"] = {method.name: row for method, row in zip(job.methods, rows, strict=True)}
    return _result(grid, job, damages, summary, arrays)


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
) -> Result:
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
    job = DamageJob(model, component, analysis, get_all(methods))
    grid = Grid(engine, job, listed(sea_states), realisations)
    damages = _run(grid, job)
    converged, arrays = _converge(grid, job, damages, lengths, realisations, tolerance)
    rows = {
        method.name: {"converged_s": length, "mean_signed_error": error, "half_width": width}
        for method, length, error, width in zip(
            job.methods,
            converged,
            arrays["error_by_length"].values[-1],
            arrays["error_half_width"].values[-1],
            strict=True,
        )
    }
    summary = {"tolerance": tolerance, "timing": grid.timing._asdict(), "methods": rows}
    result = _result(grid, job, damages, summary, arrays)
    if late := [name for name, row in rows.items() if row["converged_s"] == model.duration]:
        result.warnings.insert(0, f"{', '.join(late)}: still changing at the longest length, so not shown to converge.")
    return result
