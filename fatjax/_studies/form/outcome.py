"""The figures of `form_study`. Their fields are the keys of its summary."""

import dataclasses

import numpy as np
from jaxtyping import Float

from fatjax._studies.result import optional


@dataclasses.dataclass(frozen=True, kw_only=True)
class Exceedance:
    """The probability that a record's damage exceeds the extreme one."""

    form: float
    subset: float
    subset_error: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class SeaStateTail:
    """The last three fields are by estimator, at the cost of 10 seeds, and the ratios are to the plain average's."""

    hs_m: float
    tp_s: float
    wind_speed: float
    annual_damage: float
    extreme_annual_damage: float
    beta: float
    converged: bool
    iterations: int
    betas: Float[np.ndarray, " start"]
    """Of the starts that converged."""
    beta_subset: float
    beta_monte_carlo: float
    probability: Exceedance
    std_ratio: dict[str, float]
    bias: dict[str, float]
    error_ratio: dict[str, float]


@dataclasses.dataclass(frozen=True, kw_only=True)
class FormStudy:
    sea_states: list[SeaStateTail]
    variables: int
    realisations: int
    repeats: int
    control_cost: float | None
    """In runs of the full model."""
    recommended: str
    timing: dict[str, float]
    natural_periods_s: list[float] | None = optional()
    aerodynamic_damping: float | None = optional()
