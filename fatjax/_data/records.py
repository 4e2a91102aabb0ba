"""A user's load, as the studies take it."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._checks import require, require_moments, require_positive
from fatjax._data.hot_spots import HotSpot
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, as_findings
from fatjax._spectra.psd import PSD
from fatjax._time_axis import signal

FEWEST_SAMPLES = 8


@dataclasses.dataclass(frozen=True)
class Record:
    """One channel of a simulation or a measurement, evenly sampled.

    Args:
        values: the load.
        dt: the time step in s.
        unit: of the load. Without one, only equivalent loads can be computed.
        file, channel: name it in results.
        start_s: the time of its first sample.
        notes: what was assumed or repaired on reading it, each a `Finding` or plain text.
        read_as: where its unit and its time came from, for the report.
    """

    values: Float[np.ndarray, " time"]
    dt: float
    unit: str | None
    _: dataclasses.KW_ONLY
    file: str = ""
    channel: str = ""
    start_s: float = 0.0
    notes: tuple[str, ...] = ()
    read_as: str = ""
    _measured: Float[np.ndarray, " sample"] | None = dataclasses.field(default=None, repr=False)
    """The samples before resampling, which rainflow counts so that no peak is lost."""
    _hot_spot: HotSpot | None = dataclasses.field(default=None, repr=False)
    """For a combination of channels, where it lies round its section."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.asarray(ar.to_numpy(ar.floats(signal(self.values))[0]), float))
        if self.values.ndim != 1 or self.values.size < FEWEST_SAMPLES:
            raise InputError(f"A record is one series of at least {FEWEST_SAMPLES} samples, got {self.values.shape}.")
        require(np.isfinite, self.values, "A record must be finite")
        require_positive("dt", self.dt)

    @property
    def duration_s(self) -> float:
        return (self.values.size - 1) * self.dt


def counted_samples(record: Record) -> Float[np.ndarray, " sample"]:
    """What rainflow counts: the samples as they were measured, even if the record was resampled."""
    return record.values if record._measured is None else record._measured


@dataclasses.dataclass(frozen=True)
class LoadSpectrum:
    """A load known by its PSD alone, in `unit`^2/Hz, that acts for `duration_s` about `mean`.

    It is Gaussian unless it has a `kurtosis`, and perhaps a `skewness`.
    """

    psd: PSD
    unit: str | None
    _: dataclasses.KW_ONLY
    duration_s: float = 3600.0
    mean: float | None = None
    skewness: float | None = None
    kurtosis: float | None = None
    file: str = ""
    channel: str = ""
    notes: tuple[str, ...] = ()
    read_as: str = ""

    def __post_init__(self) -> None:
        if self.psd.density.ndim != 1:
            raise InputError("A LoadSpectrum holds one PSD, not a batch.")
        require_positive("duration_s", self.duration_s)
        if self.mean is not None:
            require(np.isfinite, self.mean, "mean must be a number")
        if self.skewness is not None or self.kurtosis is not None:
            require_moments(self.skewness, self.kurtosis)


Load = Record | LoadSpectrum


def hot_spot_of(load: Load) -> HotSpot:
    if isinstance(load, Record) and load._hot_spot is not None:
        return load._hot_spot
    return HotSpot(load.channel, load.unit)


def gaps_of(record: Record) -> list[Finding]:
    return [note for note in as_findings(record.notes) if note.code == Code.GAPS]


def stretch(record: Record, start: int, end: int) -> Record:
    """Its samples from `start` to before `end`."""
    start_s = record.start_s + start * record.dt
    return dataclasses.replace(record, values=record.values[start:end], start_s=start_s, _measured=None)


def measured_together(records: Sequence[Record]) -> Float[np.ndarray, "record sample"] | None:
    """The samples before resampling, if the records were all resampled from the same times."""
    measured = [record._measured for record in records if record._measured is not None]
    has_same_gaps = all(gaps_of(record) == gaps_of(records[0]) for record in records)
    if len(measured) < len(records) or len({own.size for own in measured}) > 1 or not has_same_gaps:
        return None
    return np.array(measured)


def _read_as(records: Sequence[Record]) -> str:
    channels: dict[str, list[str]] = {}
    for record in records:
        channels.setdefault(record.read_as, []).append(record.channel)
    return "; ".join(f"{' and '.join(names)} {read_as}".strip() for read_as, names in channels.items())


def combined_records(
    records: Sequence[Record], weights: Float[np.ndarray, "hot_spot record"], hot_spots: Sequence[HotSpot]
) -> list[Record]:
    """A weighted sum for each hot spot, of records that have the same times."""
    first, measured = records[0], measured_together(records)
    values = weights @ np.array([record.values for record in records])
    as_measured = [None] * len(hot_spots) if measured is None else weights @ measured
    notes = tuple(dict.fromkeys(note for record in records for note in record.notes))
    return [
        dataclasses.replace(
            first,
            values=own,
            unit=hot_spot.unit,
            channel=hot_spot.name,
            notes=notes,
            read_as=_read_as(records),
            _measured=own_as_measured,
            _hot_spot=hot_spot,
        )
        for hot_spot, own, own_as_measured in zip(hot_spots, values, as_measured, strict=True)
    ]
