"""The figures of `assess`. Their fields are the keys of its summary."""

import dataclasses

from fatjax._studies.result import optional


@dataclasses.dataclass(frozen=True, kw_only=True)
class CombinedSpectrum:
    """The slow and the wave part of a stress by one route, and the damage of the mooring standards' method."""

    sigma_low: float
    sigma_wave: float
    rate_low: float
    rate_wave: float
    damage: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class RecordOutcome:
    """One channel of one file. A PSD has no cycles, and a load with no component has no damage."""

    file: str
    channel: str
    unit: str | None
    section: str | None = optional()
    angle: float | None = optional()
    """In degrees round that section."""
    duration_s: float
    mean: float
    std: float
    skewness: float
    kurtosis: float
    damage: dict[str, float | None]
    """By rainflow, "RFC", and by each method."""
    split_hz: float | None
    dt_s: float | None = optional()
    cycles: float | None = optional()
    equivalent_load: dict[str, float] | None = optional()
    """By slope."""
    scatter: float | None = optional()
    """The relative standard error of the rainflow damage."""
    non_gaussian_factor: dict[str, float] | None = optional()
    out_of_range: dict[str, list[str]] | None = optional()
    learned_interval: tuple[float, float] | None = optional()
    life_years: dict[str, float | None] | None = optional()
    combined_spectrum: dict[str, CombinedSpectrum] | None = optional()
    start_s: float | None = optional()
    read_as: str
    share_of_time: float | None = optional()
    """That it stands for in its channel's total."""
    warnings: list[str]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Total:
    """One channel over all files, as if its loads went on all year."""

    channel: str
    unit: str | None
    section: str | None = optional()
    angle: float | None = optional()
    records: int
    time_covered: float
    equivalent_load: dict[str, float]
    annual_damage: dict[str, float] | None = optional()
    life_years: dict[str, float | None] | None = optional()
    utilisation: dict[str, float] | None = optional()


@dataclasses.dataclass(frozen=True, kw_only=True)
class ChannelLife:
    """A channel that has a component, by the assessment's `lead_method`."""

    name: str
    annual_damage: float
    life_years: float | None
    fatigue_factor: float
    utilisation: float | None = optional()


@dataclasses.dataclass(frozen=True)
class Largest:
    angle: float
    value: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class SectionOutcome:
    """The worst of a section's totals."""

    name: str
    points: int
    unit: str | None
    equivalent_load: dict[str, Largest]
    """By slope."""
    annual_damage: Largest | None = optional()


@dataclasses.dataclass(frozen=True, kw_only=True)
class MethodError:
    """A method's damage over rainflow's, less 1, over the records."""

    mean_abs_error: float
    mean_signed_error: float
    lowest_error: float
    out_of_range: float
    """The share of the records."""


@dataclasses.dataclass(frozen=True)
class Failure:
    file: str
    error: str


@dataclasses.dataclass(frozen=True, kw_only=True)
class Assessment:
    records: list[RecordOutcome]
    totals: list[Total]
    hot_spots: list[ChannelLife]
    governing: str | None
    """The channel with the most damage times design fatigue factor."""
    sections: list[SectionOutcome] | None = optional()
    lead_method: str
    """Rainflow, "RFC", unless a load is known only by its PSD."""
    methods: dict[str, MethodError]
    failures: list[Failure]
    advice: str
    reference_hz: float
