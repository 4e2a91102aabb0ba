"""The figures of `site_fatigue`. Their fields are the keys of its summary."""

import dataclasses
from typing import NamedTuple

from fatjax._studies.result import optional


@dataclasses.dataclass(frozen=True, kw_only=True)
class HotSpotLife:
    """By rainflow, but for `annual_damage_by_method`."""

    name: str
    place: str
    section: str | None = optional()
    angle: float | None = optional()
    """In degrees round that section."""
    unit: str
    """Of its load."""
    component: str
    annual_damage: float
    annual_damage_interval: tuple[float, float]
    life_years: float | None
    slow_cycles_annual_damage: float
    fatigue_factor: float
    utilisation: float
    annual_damage_by_method: dict[str, float]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Design:
    life_years: float
    fatigue_factor: float
    utilisation: float
    """The largest of any hot spot."""
    passes: bool | None
    """Whether the upper end of every hot spot's interval does. None in place of True while a serious finding stands."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class EquivalentLoad:
    """The constant range at zero mean that does the design life's damage in `cycles` cycles."""

    cycles: float
    stress_range: float
    stress_unit: str
    load_range: float | None = optional()
    load_unit: str | None = optional()


@dataclasses.dataclass(frozen=True, kw_only=True)
class Run:
    """One hot spot of one of the user's simulations. Its annual damage is the sum of damage x times_a_year."""

    file: str
    hot_spot: str
    unit: str | None
    read_as: str
    hs_m: float
    tp_s: float
    wind_speed: float | None = optional()
    direction: float | None = optional()
    condition: str | None = optional()
    share_of_sea_state: float
    """Of the time in its sea state."""
    start_s: float
    dt_s: float
    duration_s: float
    damage: float
    times_a_year: float
    warnings: list[str]


class IntervalFactors(NamedTuple):
    """The 95% interval runs from the damage over `total` to the damage times it. The others are its causes."""

    seeds: float
    filling_in: float
    total: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class NextRun:
    """A sea state to simulate as the others were, or with `more_seeds` one to run as many seeds of again."""

    hs_m: float
    tp_s: float
    wind_speed: float | None = optional()
    direction: float | None = optional()
    more_seeds: bool
    interval_factor: float
    """The total expected after it and those before it."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class SiteLife:
    """Figures outside `hot_spots` are those of the governing one."""

    site: str
    sea_states: int
    mean_hs_m: float
    probability_covered: float
    rows_dropped: int | None = optional()
    period_in_file: str | None = optional()
    control: str | None = optional()
    records: int
    simulated_hours: float
    share_not_simulated: float | None = optional()
    interval_factors: IntervalFactors | None = optional()
    next_runs: list[NextRun] | None = optional()
    governing: str
    hot_spots: list[HotSpotLife]
    annual_damage: dict[str, float]
    annual_damage_interval: tuple[float, float]
    life_years: float | None
    life_interval_years: tuple[float | None, float | None]
    slow_cycles_annual_damage: float | None = optional()
    design: Design
    equivalent_load: EquivalentLoad
    sensitivities: dict[str, float]
    """d ln(life) / d ln(quantity)."""
    runs: list[Run] | None = optional()
