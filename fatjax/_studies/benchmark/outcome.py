"""The figures of `benchmark` and `convergence`. Their fields are the keys of the summaries."""

import dataclasses

from fatjax._engine.engine import Timing
from fatjax._studies.benchmark.errors import ErrorStatistics
from fatjax._studies.benchmark.scores import Score
from fatjax._studies.result import optional


@dataclasses.dataclass(frozen=True, kw_only=True)
class MethodBenchmark(ErrorStatistics):
    out_of_range: float
    """The share of the records."""
    converged_s: float | None = optional()
    cost: float | None = optional()
    """Its time from a PSD, over rainflow's."""
    score: Score | None = optional()


@dataclasses.dataclass(frozen=True, kw_only=True)
class MethodConvergence:
    converged_s: float
    mean_signed_error: float
    half_width: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class GridRun:
    signals: int
    sea_states: int
    duration_s: float
    timing: Timing


@dataclasses.dataclass(frozen=True, kw_only=True)
class Benchmark(GridRun):
    psd_cost: float | None = optional()
    """The time of Welch's estimate, over rainflow's."""
    methods: dict[str, MethodBenchmark]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Convergence(GridRun):
    tolerance: float
    methods: dict[str, MethodConvergence]
