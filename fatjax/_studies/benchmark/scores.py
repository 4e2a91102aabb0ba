"""The scoring scheme of Martinez-Puente et al. (2024): its Tables 2, 3 and 7."""

import bisect
from typing import NamedTuple

from fatjax._studies.benchmark.errors import ErrorStatistics

ERROR_STEPS, ERROR_POINTS = (0.05, 0.10, 0.15, 0.30), (2.0, 1.5, 1.0, 0.5, 0.0)
SPREAD_SHARE, RISK_POINTS = 0.75, -0.25
_COST_STEPS = (0.2, 0.4, 0.6, 0.8)
_CONVERGENCE_STEPS_S = (2000, 4000, 6000, 8000)

# The columns of Table 7 that its authors judged: simple formulation, parameter quantity, popularity.
_JUDGED = {
    "NB": (1, 1, 0.75), "WL": (1, 0.75, 1), "OC": (1, 0.5, 0), "TB": (1, 0.75, 1), "A75": (1, 1, 0),
    "MTB": (1, 0.75, 0), "DK": (1, 0.5, 1), "ZB": (1, 0.5, 0.75), "PK": (1, 0.5, 0.75), "JP": (1, 0.5, 0.25),
    "WU": (1, 0.75, 0), "JM": (1, 0.75, 0.75), "DNB": (1, 0.75, 0.25), "SO": (1, 1, 0.5), "FC": (0, 1, 0),
    "MFC": (0, 1, 0.5), "LWB": (0.25, 0.5, 0.25), "LOW": (1, 0.75, 1), "HMa": (1, 1, 0.5), "SM": (1, 1, 0.5),
    "LB": (1, 0.75, 0.25), "HM": (1, 0.75, 0.25), "BM": (0.75, 0.75, 1), "GZ": (0.75, 0.75, 0.5),
    "IBM": (0.75, 0.5, 0.75),
}  # fmt: skip


def _error_points(error: float) -> float:
    return ERROR_POINTS[bisect.bisect_left(ERROR_STEPS, error)]


class Score(NamedTuple):
    """A row of Table 7. A method that the paper did not judge has no total `performance`."""

    formulation: float | None
    parameters: float | None
    convergence: float
    cost: float
    risk: float
    precision: float
    accuracy: float
    performance: float | None
    popularity: float | None


def score(name: str, errors: ErrorStatistics, converged_s: float, relative_cost: float) -> Score:
    convergence = 1 - 0.25 * bisect.bisect_right(_CONVERGENCE_STEPS_S, converged_s)
    cost = 1 - 0.25 * bisect.bisect_left(_COST_STEPS, relative_cost)
    risk = sum(RISK_POINTS for error in (errors.mean_signed_error, errors.lower_whisker) if error < 0)
    spread, worst = _error_points(errors.q3 - errors.q1), _error_points(errors.max_abs_error)
    precision = SPREAD_SHARE * spread + (1 - SPREAD_SHARE) * worst
    computed = convergence, cost, risk, precision, _error_points(errors.mean_abs_error)
    if name not in _JUDGED:
        return Score(None, None, *computed, None, None)
    formulation, parameters, popularity = _JUDGED[name]
    return Score(formulation, parameters, *computed, formulation + parameters + sum(computed), popularity)
