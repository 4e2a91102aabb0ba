"""Each file's loads, in unit loads and in the order of the stress fields."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._data.load_spectra import LoadSpectra
from fatjax._data.meshes import StressField
from fatjax._data.records import Record, measured_together
from fatjax._data.simultaneous import simultaneous
from fatjax._data.unit_loads import by_load, channels_of, unit_loads_in
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, as_findings, located, some_of
from fatjax._spectra.cross import CrossPSD
from fatjax._spectra.estimators import cross_welch
from fatjax._studies.assess import diagnosis

Given = Sequence[Record] | LoadSpectra

MOST_VALUES = 200_000_000
_SEGMENT_S, _LONGEST_SEGMENT = 2048.0, 2**15


@dataclasses.dataclass(kw_only=True)
class Case:
    file: str
    channels: list[str]
    units: list[str | None]
    duration_s: float
    mean: Float[np.ndarray, " load"] | None
    moments: Float[np.ndarray, "2 load load"]
    """The spectral moments of order 0 and 2."""
    findings: list[Finding]
    spectra: CrossPSD | None = None
    history: Float[np.ndarray, "load time"] | None = None
    """At even steps."""
    samples: Float[np.ndarray, "load sample"] | None = None
    """What rainflow counts."""
    dt_s: float | None = None
    start_s: float | None = None
    segment: int = 0

    @cached_property
    def cross(self) -> CrossPSD:
        if self.spectra is not None:
            return self.spectra
        assert self.history is not None and self.dt_s is not None
        return cross_welch(self.history, self.dt_s, self.segment, overlap=0.75)

    def moment(self, order: float) -> Float[np.ndarray, "load load"]:
        """Of a positive order. That of histories is from one transform of their whole length."""
        if self.history is None or self.dt_s is None:
            return np.asarray(self.cross.moment(order))
        samples = self.history.shape[1]
        transforms = np.fft.rfft(self.history - self.history[:, :1]) / samples
        return 2 * ((transforms * np.fft.rfftfreq(samples, self.dt_s) ** order) @ transforms.conj().T).real

    @property
    def frequencies(self) -> int:
        return self.segment // 2 + 1 if self.spectra is None else self.spectra.frequency.shape[0]


def separate(loads: Iterable[Record | Given] | Record | LoadSpectra) -> Iterator[Given]:
    """The cases. Neighbouring records from one file, or from none, are one."""
    listed = [loads] if isinstance(loads, (Record, LoadSpectra)) else loads
    for file, items in itertools.groupby(listed, lambda item: item.file if isinstance(item, Record) else None):
        if file is None:
            yield from items  # pyright: ignore[reportReturnType]
        else:
            yield list(items)  # pyright: ignore[reportReturnType]


def _positions(field: StressField, channels: Sequence[str]) -> list[int]:
    if repeated := [name for name in channels if channels.count(name) > 1]:
        raise InputError(
            f"Several loads of one case are called {repeated[0]!r}. Give each record its channel=, and each case a "
            "list of its own."
        )
    chosen = channels_of(field.loads, channels)
    if unused := [name for name in channels if name not in chosen]:
        raise InputError(f"There is no stress field for {some_of(unused, 8)}. Add the fields, or leave the loads out.")
    return [channels.index(name) for name in chosen]


def _factors(field: StressField, channels: Sequence[str], units: Sequence[str | None]) -> Float[np.ndarray, " load"]:
    return np.array([unit_loads_in(*load) for load in zip(channels, units, field.per, strict=True)])


def _of_records(field: StressField, given: Sequence[Record], segment_s: float | None) -> Case:
    records = simultaneous([given[at] for at in _positions(field, [record.channel for record in given])])
    first, channels, units = records[0], [record.channel for record in records], [record.unit for record in records]
    factors = _factors(field, channels, units)[:, None]
    history = samples = factors * [record.values for record in records]
    if (measured := measured_together(records)) is not None:
        samples = factors * measured
    findings = []
    for record in records:
        shared = [note for note in as_findings(record.notes) if note.code in (Code.STRESS_FIELD, Code.COLUMNS_SKIPPED)]
        own = [note for note in as_findings(record.notes) if note not in shared]
        own += diagnosis.of_record(record, diagnosis.Statistics.of(record.values))
        findings += [located(finding, record.file) for finding in shared]
        findings += [located(finding, record.file, record.channel) for finding in own]
    mean = history.mean(axis=1)
    centred, rates = history - mean[:, None], np.diff(history) / (2 * np.pi * first.dt)
    usual_segment = min(round(_SEGMENT_S / first.dt), first.values.size // 2, _LONGEST_SEGMENT)
    return Case(
        file=first.file,
        channels=channels,
        units=units,
        duration_s=first.duration_s,
        mean=mean,
        moments=np.stack([centred @ centred.T, rates @ rates.T]) / first.values.size,
        findings=findings,
        history=history,
        samples=samples,
        dt_s=first.dt,
        start_s=first.start_s,
        segment=min(max(usual_segment if segment_s is None else round(segment_s / first.dt), 4), first.values.size),
    )


def _of_spectra(field: StressField, given: LoadSpectra) -> Case:
    chosen = _positions(field, list(given.channels))
    channels, units = [given.channels[at] for at in chosen], [given.units[at] for at in chosen]
    factors = _factors(field, channels, units)
    density = np.asarray(ar.to_numpy(given.cross.density), complex)[np.ix_(chosen, chosen)]
    frequency = np.asarray(ar.to_numpy(given.cross.frequency), float)
    cross = CrossPSD(
        frequency, density * np.outer(factors, factors)[..., None], interpolation=given.cross.interpolation
    )
    return Case(
        file=given.file,
        channels=channels,
        units=units,
        duration_s=given.duration_s,
        mean=None if given.means is None else factors * np.array(by_load(channels, given.means, "means"), float),
        moments=np.stack([cross.moment(0), cross.moment(2)]),
        findings=[located(finding, given.file) for finding in as_findings(given.notes)],
        spectra=cross,
    )


def _case(field: StressField, given: Given, segment_s: float | None) -> Case:
    if isinstance(given, LoadSpectra):
        with naming(given.file):
            return _of_spectra(field, given)
    if not isinstance(given, Sequence) or not given or not all(isinstance(record, Record) for record in given):
        raise InputError(f"A case is a list of Records, or a LoadSpectra; got {type(given).__name__}.")
    with naming(given[0].file):
        return _of_records(field, given, segment_s)


def cases_of(field: StressField, loads: Iterable[Given], segment_s: float | None) -> list[Case]:
    cases, held = [], 0
    for given in loads:
        case = _case(field, given, segment_s)
        held += 2 * case.cross.density.size if case.history is None else case.history.size
        if held > MOST_VALUES:
            raise InputError(
                f"The loads hold over {MOST_VALUES:,} values, the limit. Give fewer files or fewer samples."
            )
        cases.append(case)
    if not cases:
        raise InputError("There are no loads.")
    return cases
