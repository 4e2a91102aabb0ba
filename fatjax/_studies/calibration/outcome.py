"""The figures of `calibrate`. Their fields are the keys of its summary."""

import dataclasses

from fatjax._studies.benchmark.errors import ErrorStatistics


@dataclasses.dataclass(frozen=True, kw_only=True)
class HeldOutErrors(ErrorStatistics):
    """Its means are weighted as the cases are."""

    safe_share: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class HeldOut:
    before: HeldOutErrors
    after: HeldOutErrors


@dataclasses.dataclass(frozen=True, kw_only=True)
class Coefficient:
    published: float
    fitted: float
    interval: tuple[float, float] | None


@dataclasses.dataclass(frozen=True, kw_only=True)
class Provenance:
    """What a fit's file keeps of how it was made."""

    method: str
    source: str
    cases: int
    groups: int
    loss: str
    safe_share: float | None
    folds: int
    bootstrap: int
    seed: int
    held_out: HeldOut
    coefficients: dict[str, Coefficient]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Calibration(Provenance):
    name: str
    range: list[str]
