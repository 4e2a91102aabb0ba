"""What `assess_mesh` finds."""

import dataclasses

from fatjax._studies.site.outcome import Design


@dataclasses.dataclass(frozen=True, kw_only=True)
class PlaceLife:
    """One of the worst distinct places."""

    name: str
    index: int
    """Of the point or the cell, from 0."""
    coordinates: tuple[float, float, float] | None
    annual_damage: float
    life_years: float | None
    utilisation: float | None
    stress_std_mpa: float
    """The root of the variance of all nine entries of the tensor, over all the cases."""
    non_proportionality: float
    """The share of that variance which is not along the tensor's main direction: 0 for a proportional stress."""
    critical_plane_annual_damage: float
    """By rainflow where the loads are histories, and otherwise by the spectral method."""
    critical_plane_normal: tuple[float, float, float]
    annual_damage_by_criterion: dict[str, float]
    """By the run's method."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class Check:
    """The worst critical plane of the places where every plane was searched."""

    method: str
    places: int
    name: str
    annual_damage: float
    life_years: float | None


@dataclasses.dataclass(frozen=True, kw_only=True)
class FieldLoad:
    name: str
    field: str
    """Its array, and how its components were read."""
    per: str
    channel: str
    unit: str | None
    """The channel and its unit are those of the first case."""
    stress_std_mpa: float
    """What this load alone would cause at the governing place."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class CaseOutcome:
    file: str
    duration_s: float
    dt_s: float | None
    start_s: float | None
    share_of_time: float
    share_of_damage: float | None
    """At the governing place."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class MeshAssessment:
    on: str
    """Whether the places are points or cells."""
    places: int
    assessed_places: int
    stress_unit: str
    criterion: str
    method: str
    governing: str
    annual_damage: float
    life_years: float | None
    hot_spots: list[PlaceLife]
    """The governing one is first."""
    critical_plane: Check
    design: Design | None
    loads: list[FieldLoad]
    records: list[CaseOutcome]
