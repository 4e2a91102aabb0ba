"""A user's file as loads: the channels chosen, their units settled, their time checked."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from fatjax._checks import require, require_positive
from fatjax._data.records import FEWEST_SAMPLES, Load, LoadSpectrum, Record
from fatjax._errors import InputError, check_option_names, naming, unknown
from fatjax._findings import Code, Finding
from fatjax._io import names, spectra
from fatjax._io.formats import open_table
from fatjax._io.sampling import Repairs, even_step, regular
from fatjax._io.selection import Selected, Wanted, distinct, select, select_all
from fatjax._io.table import Channel, Column, Dialect, Table
from fatjax._resistance import units
from fatjax._spectra.psd import PSD
from fatjax._spectra.segments import lines_named


@dataclasses.dataclass(frozen=True, kw_only=True)
class Reading(Dialect, Repairs):
    """The options of `read`."""

    channel: Wanted | None = None
    unit: str | None = None
    dt: float | None = None
    start_s: float | None = None
    time: str | None = None
    time_unit: str | None = None
    frequency_unit: str | None = None
    interpolation: str | None = None
    duration_s: float = 3600.0
    mean: float | None = None

    def __post_init__(self) -> None:
        Dialect.__post_init__(self)
        Repairs.__post_init__(self)
        lines_named(self.interpolation)
        if self.dt is not None:
            require_positive("dt", self.dt)
        if self.start_s is not None:
            require(np.isfinite, self.start_s, "start_s must be a number")
        if self.unit is not None and not names.is_unit(str(self.unit)):
            units.parse(str(self.unit))
        if self.time_unit is not None and self.time_unit not in names.SECONDS_IN:
            raise unknown("time_unit", self.time_unit, ("s", "ms", "min", "h", "d"))


def settle_unit(channel: Channel, given: str | None) -> str | None:
    stated = channel.unit
    if given is None or stated is None or not names.is_unit(stated):
        return given or stated
    if units.find(stated) != units.find(given) or (units.find(given) is None and stated != given):
        raise InputError(f"{channel.name} is in {stated}, but unit={given}. Drop unit=, or mend the file.")
    return given


def _one_channel(table: Table, among: list[int]) -> bool:
    same_name = len({names.folded(table.channels[at].name) for at in among}) == 1
    return same_name and len(distinct(table, among)) == 1


def _chosen(table: Table, among: list[int], wanted: Wanted | None) -> list[Selected]:
    if not among:
        raise InputError("It has no channel besides its first column. If that is the load, pass time=none and dt=.")
    if wanted is None and len(among) > 1 and not _one_channel(table, among):
        raise InputError(f"Choose with channel=NAME, or a pattern. It has: {names.listing(table, among)}.")
    return distinct(table, among if wanted is None else select_all(table, wanted, among))


def _unit_origin(channel: Channel, unit: str | None) -> str:
    if unit is None:
        return "no unit"
    return f"in {unit}, as the file says" if unit == channel.unit else f"in {unit}, from unit="


def _time_origin(table: Table, clock: int | None, options: Reading) -> str:
    if clock is None:
        return "time from the file's header" if table.clock is not None and options.time != "none" else "time from dt="
    name, unit = table.channels[clock].name, table.channels[clock].unit
    return f"time from column {name}, in {options.time_unit or unit or 's (assumed)'}"


def _time_column(table: Table, options: Reading) -> int | None:
    everything = range(len(table.channels))
    if options.time is not None:
        return None if options.time == "none" else select(table, str(options.time), everything, "time")[0]
    if not table.named:
        return 0 if options.dt is None and len(table.channels) > 1 else None
    named = [at for at in everything if names.is_time(table.channels[at].name)]
    # A lone T may be a tension, and is taken for time only in the first column.
    named = [at for at in named if units.find(table.channels[at].unit or "") is None]
    named = [at for at in named if at == 0 or names.letters(table.channels[at].name) != "t"]
    timed = [at for at in everything[:1] if names.folded(table.channels[at].unit or "") in names.SECONDS_IN]
    named.sort(key=lambda at: names.letters(table.channels[at].name) in ("date", "datum"))
    return next(iter(named + timed), None)


def _seconds_in(stated: str | None, given: str | None) -> float:
    factor = names.SECONDS_IN.get(names.folded(stated or ""))
    if given is None and stated is not None and factor is None:
        raise InputError(f"Its time is in {stated!r}, which is no known unit. Pass time_unit=s, ms, min, h or d.")
    if given is not None and factor not in (None, names.SECONDS_IN[given]):
        raise InputError(f"Its time is in {stated}, but time_unit={given}. Drop that key, or mend the file.")
    return factor or names.SECONDS_IN[given or "s"]


def _seconds(table: Table, index: int, column: Column, options: Reading) -> np.ndarray:
    time = column.values
    if column.stamps:
        return np.round(time - time[np.isfinite(time).argmax()], 6)
    if not table.named and options.time is None and time.size >= FEWEST_SAMPLES:
        if np.mean(np.diff(time) > 0) < 0.95 or even_step(time) == 1:
            raise InputError("It has no header, and column 1 may not be time. Pass dt=, or time=1 if it is.")
        if options.time_unit is None and table.channels[index].unit is None:
            what = "It has no header. Column 1 was taken for time in seconds."
            table.notes.append(Finding(Code.TIME_ASSUMED, "caution", what, "Pass time_unit= to confirm or change it."))
    name, unit = table.channels[index].name, table.channels[index].unit
    if unit is None and options.time_unit is None and time.size > 1:
        day_numbers = 20_000 < time[0] < 80_000 and np.nanmedian(np.diff(time)) < 0.005  # as spreadsheets keep dates
        if day_numbers or names.letters(name).startswith(("dat", "timestamp")):
            raise InputError(f"The numbers in {name} may be days or seconds. Pass time_unit=d, s or ms.")
    factor = _seconds_in(table.channels[index].unit, options.time_unit)
    return time if factor == 1 else time * factor


def _own_time(table: Table, index: int, size: int, options: Reading) -> np.ndarray:
    """The times of a channel in a file with no time column."""
    if table.clock is not None and options.time != "none":
        start, step, unit = table.clock(index)
        return (start + step * np.arange(size)) * _seconds_in(unit or None, options.time_unit)
    if options.dt is None:
        raise InputError("No column is called time. Pass time=NAME, or the time step as dt=SECONDS.")
    if (row := table.skipped()) is not None:
        what = f"A blank line follows {table.place(row)}. With no time column, it was taken for no sample."
        table.notes.append(Finding(Code.LINES_SKIPPED, "caution", what, "Write NaN there if a sample is missing."))
    return options.dt * np.arange(size)


def _records(table: Table, file: str, options: Reading) -> list[Load]:
    clock = _time_column(table, options)
    chosen = _chosen(table, [at for at in range(len(table.channels)) if at != clock], options.channel)
    indices = [selected.column for selected in chosen]
    settled = [settle_unit(table.channels[index], options.unit) for index in indices]
    columns = table.read(indices if clock is None else [*indices, clock])
    shared, time_origin = None, _time_origin(table, clock, options)
    if clock is not None:
        times = columns.pop()
        shared = _seconds(table, clock, times, options)
        if times.stamps:
            time_origin = f"time from the dates or clock times of column {table.channels[clock].name}"
    records: list[Load] = []
    for (index, name, notes), column, unit in zip(chosen, columns, settled, strict=True):
        if column.stamps:
            raise InputError(f"{name} holds dates or times, not a load.")
        time = _own_time(table, index, column.values.size, options) if shared is None else shared
        samples = regular(time, column, name, table.place, options.start_s, options)
        if options.dt is not None and abs(samples.dt / options.dt - 1) > 1e-3:
            raise InputError(f"Its time step is {samples.dt:.6g} s, but dt={options.dt:g}. Drop dt=, or add time=none.")
        record = Record(
            samples.values,
            samples.dt,
            unit,
            file=file,
            channel=name,
            start_s=float(samples.start),
            notes=tuple(dict.fromkeys(table.notes + notes + samples.notes)),
            read_as=f"{_unit_origin(table.channels[index], unit)}; {time_origin}",
            _measured=samples.measured,
        )
        records.append(record)
    return records


def _spectra(table: Table, file: str, options: Reading) -> list[Load]:
    axis = spectra.frequency_column(table) or 0
    per_hz = spectra.units_per_hz(table.channels[axis].unit, options.frequency_unit)
    chosen = _chosen(table, [at for at in range(len(table.channels)) if at != axis], options.channel)
    indices = [axis, *(selected.column for selected in chosen)]
    frequency, *columns = table.read(indices)
    spectra.require_numbers(table, indices, [frequency, *columns])
    order = spectra.rising(table, frequency.values)
    against = f"against column {table.channels[axis].name}, in {'Hz' if per_hz == 1 else 'rad/s'}"
    loads: list[Load] = []
    for (index, name, notes), column in zip(chosen, columns, strict=True):
        stated, factor = spectra.density_unit(table.channels[index].unit, per_hz)
        channel = Channel(name, stated)
        unit = settle_unit(channel, options.unit)
        density = f"a one-sided PSD per {'Hz' if factor == 1 else 'rad/s'}"
        spectrum = LoadSpectrum(
            PSD(frequency.values[order] / per_hz, column.values[order] * factor, interpolation=options.interpolation),
            unit,
            duration_s=options.duration_s,
            mean=options.mean,
            file=file,
            channel=name,
            notes=tuple(dict.fromkeys(table.notes + notes)),
            read_as=f"{density} of a load {_unit_origin(channel, unit)}; {against}",
        )
        loads.append(spectrum)
    return loads


def read_with(file: str | os.PathLike, options: Reading) -> list[Load]:
    with naming(os.fspath(file)):
        table = open_table(os.fspath(file), options)
        is_spectrum = spectra.frequency_column(table) is not None and options.dt is None
        return (_spectra if is_spectrum or options.frequency_unit else _records)(table, os.fspath(file), options)


def read(file: str | os.PathLike, channel: str | int | Sequence[str | int] | None = None, **options: Any) -> list[Load]:
    """The channels of a file: a `Record` for each time series, or a `LoadSpectrum` for each PSD.

    Args:
        file: in any of the formats in docs/formats.md.
        channel: a name, a column's number, a pattern such as `"Fair*Ten"`, or a list of these.
        options: the keys in docs/formats.md, such as `unit`, `dt`, `start_s` and `gaps`.
    """
    check_option_names(Reading, options)
    return read_with(file, Reading(channel=channel, **options))
