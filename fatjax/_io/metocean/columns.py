"""The options for reading a metocean file, and what is read from one."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from fatjax._arrays import Scalar
from fatjax._data.facts import Fact
from fatjax._environment.periods import PERIODS, Period
from fatjax._environment.sea import WaveSpectrum
from fatjax._errors import InputError, check_choice, check_optional_choices
from fatjax._findings import Finding
from fatjax._io.table import Channel, Dialect
from fatjax._spectra.psd import PSD

Convention = Literal["from", "towards", "cartesian", "structure"]
CONVENTIONS: tuple[Convention, ...] = ("from", "towards", "cartesian", "structure")

PART_KEYS = tuple(f"{part}_{role}" for part in ("sea", "swell") for role in ("hs", "period", "direction"))
_COLUMN_KEYS = ("hs", "period", "probability", "wind_speed", "direction", "wind_direction", "station", *PART_KEYS)


@dataclasses.dataclass(frozen=True, kw_only=True)
class SiteReading(Dialect):
    """The options of `read_site`."""

    period: Period | None = None
    total: float | Literal["sum"] | None = None
    rows: Literal["hs", "period"] | None = None
    labels: Literal["centre", "lower", "upper"] | None = None
    columns: dict[str, str | None] = dataclasses.field(default_factory=dict)
    spectrum: WaveSpectrum = "jonswap"
    gamma: Scalar = 3.3
    needs: Sequence[str] = ()
    station: str | int | None = None
    latitude: float | None = None
    longitude: float | None = None
    directions: Convention | None = None
    wind_directions: Convention | None = None
    bearing: float | None = None
    partitions: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.period is not None:
            object.__setattr__(self, "period", str(self.period).lower())
        check_optional_choices(self, period=PERIODS, rows=("hs", "period"), labels=("centre", "lower", "upper"))
        check_optional_choices(self, directions=CONVENTIONS, wind_directions=CONVENTIONS)
        for key in self.columns:
            check_choice("key of columns", key, *_COLUMN_KEYS, *PERIODS, "file")
        if self.total not in (None, "sum") and not (isinstance(self.total, (int, float)) and self.total > 0):
            raise InputError(f"total must be sum or a positive number, got {self.total!r}.")
        for key, most in (("latitude", 90), ("longitude", 360), ("bearing", 360)):
            value = getattr(self, key)
            if value is not None and not (math.isfinite(value) and abs(value) <= most):
                raise InputError(f"{key} must be from -{most} to {most} degrees, got {value!r}.")
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("A position needs both latitude= and longitude=.")


class Compass(NamedTuple):
    """What is known of the convention of a column of directions."""

    column: str
    convention: Convention | None
    source: str | None = None
    """Whose convention it is, if the file does not state it and only the column's name tells."""
    is_converted: bool = False
    """Its reader has already heeded the user's key, and turned the values to this convention."""


class Raw(NamedTuple):
    """A file's sea states, before their periods are converted and their probabilities scaled."""

    quantities: dict[str, np.ndarray]
    """By name, with a row for each sea state: hs, period, and any of wind_speed, direction, wind_direction,
    probability and time. Those of partitions, part_hs, part_tp and part_direction, have a column for each."""
    period: Period
    notes: list[Finding]
    layout: str
    """What kind of file it is, in words."""
    columns: dict[str, Channel]
    """Where each quantity came from."""
    percent: bool = False
    dropped: int = 0
    measured: PSD | None = None
    """With an axis of directions between the rows and the frequencies, if there is a part_direction."""
    compasses: Mapping[str, Compass] = {}
    """Of direction and wind_direction."""
    if_used: Mapping[str, Sequence[Finding]] = {}
    """Findings that matter only to a response that depends on the wind_speed, or on the direction."""
    facts: Sequence[Fact] = ()
    position: tuple[float, float] | None = None
    """Its latitude and longitude."""


def with_findings(raw: Raw, quantity: str, findings: Sequence[Finding]) -> Raw:
    """For a response that depends on this quantity."""
    return raw._replace(if_used={**raw.if_used, quantity: [*raw.if_used.get(quantity, ()), *findings]})


def rows_of(raw: Raw, rows: np.ndarray) -> Raw:
    measured = raw.measured and PSD(raw.measured.frequency, raw.measured.density[rows])
    return raw._replace(quantities={key: values[rows] for key, values in raw.quantities.items()}, measured=measured)


def unclear_period() -> InputError:
    return InputError("It does not say which wave period it holds. Pass period=tp, tz, te or tm01.")
