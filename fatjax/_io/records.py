"""A user's file as loads: the channels chosen, their units settled, their time checked."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from fatjax._checks import require, require_positive
from fatjax._data.records import FEWEST_SAMPLES, Load, LoadSpectrum, Record
from fatjax._errors import InputError, check_option_names, naming, unknown
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names, rival_times, spectra, stacked
from fatjax._io.formats import open_table
from fatjax._io.sampling import Repairs, Samples, Times, even_step, even_stretch, regular
from fatjax._io.selection import Selected, Wanted, distinct, patterns_of, select, select_all
from fatjax._io.table import Channel, Column, Dialect, Table
from fatjax._resistance import units
from fatjax._spectra.psd import PSD
from fatjax._spectra.segments import lines_named

_LATEST_S = 1e11  # seconds since 1970 stay far below this, and milliseconds are above it
_SLOWEST_LOAD_S = 60.0
_MOTION_UNITS = {"m", "m/s", "m/s2", "m/s^2", "deg", "deg/s", "rad", "rad/s", "rpm"}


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
    skewness: float | None = None
    kurtosis: float | None = None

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
            raise unknown("time_unit", self.time_unit, ("s", "ms", "us", "ns", "min", "h", "d"))


def settle_unit(channel: Channel, given: str | None) -> str | None:
    stated = channel.unit
    if given is None or stated is None or not names.is_unit(stated):
        return given or stated
    if units.find(stated) != units.find(given) or (units.find(given) is None and stated != given):
        raise InputError(f"{channel.name} is in {stated}, but unit={given}. Drop unit=, or mend the file.")
    return given


def _unit_findings(channel: Channel, given: str | None) -> list[Finding]:
    if given is None or channel.unit is None or names.is_unit(channel.unit):
        return []
    what = f"The file gives {channel.unit!r} for the unit, which fatjax does not know. It was read in {given}."
    return [Finding(Code.UNIT_ASSUMED, "caution", what, "Check that unit= means the same.")]


def _one_channel(table: Table, among: list[int]) -> bool:
    same_name = len({names.folded(table.channels[at].name) for at in among}) == 1
    return same_name and len(distinct(table, among)) == 1


def _only_load(table: Table, among: list[int]) -> Selected | None:
    """The one channel in a unit of load, if each of the others is in a unit of motion."""
    loads = [at for at in among if names.folded(table.channels[at].unit or "") not in _MOTION_UNITS]
    if len(loads) != 1 or units.find(table.channels[loads[0]].unit or "") is None:
        return None
    what = f"It is the only load. Not used: {some_of([table.channels[at].name for at in among if at != loads[0]], 8)}."
    note = Finding(Code.COLUMNS_SKIPPED, "note", what, "channel= chooses another.")
    return Selected(loads[0], table.channels[loads[0]].name, [note])


def _chosen(table: Table, among: list[int], wanted: Wanted | None) -> list[Selected]:
    if not among and (left_out := names.not_read(table)):
        first = table.channels[0].name
        raise InputError(f"It has no series but {first}. If that is the load, pass time=none and dt=. {left_out}")
    if not among:
        raise InputError("It has no channel besides its first column. If that is the load, pass time=none and dt=.")
    if wanted is None and len(among) > 1 and not _one_channel(table, among):
        if (only := _only_load(table, among)) is not None:
            return [only]
        raise InputError(f"Choose with channel=NAME, or a pattern. It has: {names.listing(table, among)}.")
    return distinct(table, among if wanted is None else select_all(table, wanted, among))


def _unit_origin(channel: Channel, unit: str | None) -> str:
    if unit is None:
        return "no unit"
    return f"in {unit}, as the file says" if unit == channel.unit else f"in {unit}, from unit="


def _time_origin(channel: Channel, column: Column, options: Reading) -> str:
    name, unit = channel.name, channel.unit
    if column.stamps:
        return f"time from the dates or clock times of column {name}"
    return f"time from column {name}, in {options.time_unit or unit or 's (assumed)'}"


def _knows_its_time(table: Table) -> bool:
    return table.clock is not None or bool(table.time_columns)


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


def _time_columns(table: Table, options: Reading) -> dict[int, int]:
    """The time column of each channel that has one."""
    if options.time is None and _knows_its_time(table):
        return table.time_columns
    column = _time_column(table, options)
    return {} if column is None else dict.fromkeys(range(len(table.channels)), column)


def _seconds_in(stated: str | None, given: str | None) -> float:
    factor = names.SECONDS_IN.get(names.folded(stated or ""))
    if given is None and stated is not None and factor is None:
        raise InputError(f"Its time is in {stated!r}, which is no known unit. Pass time_unit=s, ms, min, h or d.")
    if given is not None and factor not in (None, names.SECONDS_IN[given]):
        raise InputError(f"Its time is in {stated}, but time_unit={given}. Drop that key, or mend the file.")
    return factor or names.SECONDS_IN[given or "s"]


def _require_days(name: str, time: np.ndarray, given: str | None) -> None:
    """Numbers that look like MATLAB's days may be seconds, if as days they are too far apart for a load."""
    if given != "d" and (given is not None or np.nanmedian(np.diff(time)) > _SLOWEST_LOAD_S):
        raise InputError(
            f"The numbers in {name} may be MATLAB's day numbers. Pass time_unit=d if so, or else time=none with dt=."
        )


def _seconds(table: Table, index: int, column: Column, options: Reading) -> Times:
    time = column.values
    if column.day_numbers:
        _require_days(table.channels[index].name, time, options.time_unit)
    if column.stamps and time.size:
        return Times(np.round(time - time[np.isfinite(time).argmax()], 6), stamps=True)
    if not table.named and options.time is None and time.size >= FEWEST_SAMPLES:
        if np.mean(np.diff(time) > 0) < 0.95 or even_step(time) == 1:
            raise InputError("It has no header, and column 1 may not be time. Pass dt=, or time=1 if it is.")
        if options.time_unit is None and table.channels[index].unit is None:
            what = "It has no header. Column 1 was taken for time in seconds."
            table.notes.append(Finding(Code.TIME_ASSUMED, "caution", what, "Pass time_unit= to confirm or change it."))
    name, unit = table.channels[index].name, table.channels[index].unit
    if unit is None and options.time_unit is None and time.size > 1:
        day_numbers = 20_000 < time[0] < 80_000 and np.nanmedian(np.diff(time)) < 0.005  # as spreadsheets keep dates
        if time[0] > _LATEST_S:
            since_1970 = next((each for each in ("ms", "us") if time[0] * names.SECONDS_IN[each] < _LATEST_S), "ns")
            raise InputError(
                f"The numbers in {name} are too large for seconds. "
                f"Pass time_unit={since_1970} if they count from 1970, or time=none and dt=."
            )
        if day_numbers or names.letters(name).startswith(("dat", "timestamp")):
            raise InputError(f"The numbers in {name} may be days or seconds. Pass time_unit=d, s or ms.")
    factor = _seconds_in(table.channels[index].unit, options.time_unit)
    if time.size > 1 and time[0] * factor > _LATEST_S and np.nanmedian(np.diff(time)) * factor > _SLOWEST_LOAD_S:
        raise InputError(
            f"The numbers in {name} are too large for {options.time_unit or unit}. Give a finer unit, such as us or ns."
        )
    return Times(time if factor == 1 else time * factor, factor, column.rounding * factor)


def _own_time(table: Table, index: int, size: int, options: Reading) -> tuple[Times, str]:
    """The times of a channel that has no time column, and where they came from."""
    is_overruled = options.time == "none" and options.dt is not None
    clock = None if table.clock is None or is_overruled else table.clock(index)
    if clock is not None:
        start, step, unit = clock
        seconds = (start + step * np.arange(size)) * _seconds_in(unit or None, options.time_unit)
        return Times(seconds), "time from the file's header"
    if options.dt is None:
        raise InputError("No column is called time. Pass time=NAME, or the time step as dt=SECONDS.")
    if (row := table.skipped()) is not None:
        what = f"A blank line follows {table.place(row)}. With no time column, it was taken for no sample."
        table.notes.append(Finding(Code.LINES_SKIPPED, "caution", what, "Write NaN there if a sample is missing."))
    return Times(options.dt * np.arange(size)), "time from dt="


def _timed_channels(
    table: Table, options: Reading, wanted: Sequence[int] | None
) -> tuple[list[Selected], dict[int, int]]:
    """The channels chosen, and the time column of each that has one."""
    first_of = _time_columns(table, options)
    rivals = {}
    for first in set(first_of.values()) if options.time is None else ():
        group = [at for at, time in first_of.items() if time == first]
        rivals[first] = rival_times.rivals_of(table, first, group, options.time_unit)
    times = {*first_of.values(), *(at for others in rivals.values() for at in others)}
    if wanted is None:
        selected = _chosen(table, sorted(set(range(len(table.channels))) - times), options.channel)
    elif taken := times.intersection(wanted):
        raise InputError(f"Column {min(taken) + 1} is taken for the time. If it is not, pass time=none and dt=.")
    else:
        selected = [Selected(at, table.channels[at].name, []) for at in wanted]
    chosen, clock_of = [], dict(first_of)
    for index, name, notes in selected:
        if str(index + 1) in patterns_of(options.channel):
            notes = notes + table.when_numbered(index)
        if index in first_of and options.time is None:
            clock_of[index], findings = rival_times.own_time(table, index, first_of[index], rivals[first_of[index]])
            notes = notes + findings
        chosen.append(Selected(index, name, notes))
    return chosen, clock_of


def _as_they_are(time: Times, column: Column, stretch: tuple[int, float] | None) -> Samples | None:
    """A channel with no missing value, on times that were found to be even."""
    if stretch is None or column.values.size != time.seconds.size or not np.isfinite(column.values).all():
        return None
    first, dt = stretch
    return Samples(column.values[first:], dt, time.seconds[first], [])


def records_of(table: Table, file: str, options: Reading, wanted: Sequence[int] | None = None) -> list[Record]:
    """Those that `options` chooses, or else one for each of the columns `wanted`."""
    chosen, clock_of = _timed_channels(table, options, wanted)
    indices = [selected.column for selected in chosen]
    settled = [settle_unit(table.channels[index], options.unit) for index in indices]
    clocks = sorted({clock_of[index] for index in indices if index in clock_of})
    columns = dict(zip(indices + clocks, table.read(indices + clocks), strict=True))
    times = {
        at: (_seconds(table, at, columns[at], options), _time_origin(table.channels[at], columns[at], options))
        for at in clocks
    }
    stretches = {at: even_stretch(time, options.start_s) for at, (time, _) in times.items() if len(chosen) > 1}
    sources = stacked.several_sources(table, indices + clocks)
    records: list[Record] = []
    for (index, name, notes), unit in zip(chosen, settled, strict=True):
        column = columns[index]
        if column.stamps:
            raise InputError(f"{name} holds dates or times, not a load.")
        if index in clock_of:
            time, time_origin = times[clock_of[index]]
        else:
            time, time_origin = _own_time(table, index, column.values.size, options)
        try:
            samples = _as_they_are(time, column, stretches.get(clock_of.get(index, -1))) or regular(
                time, column, name, table.place, options.start_s, options
            )
        except InputError as error:
            raise InputError(" ".join([*sources, str(error)])) from None
        notes = notes + sources + _unit_findings(table.channels[index], options.unit)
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
            skewness=options.skewness,
            kurtosis=options.kurtosis,
            file=file,
            channel=name,
            notes=tuple(dict.fromkeys(table.notes + notes + _unit_findings(channel, options.unit))),
            read_as=f"{density} of a load {_unit_origin(channel, unit)}; {against}",
        )
        loads.append(spectrum)
    return loads


def _is_spectrum(table: Table, options: Reading) -> bool:
    """An F with no unit may be a force. It is a frequency only if it keeps to one direction."""
    axis = spectra.frequency_column(table)
    if axis is None or options.dt is not None or _knows_its_time(table):
        return False
    if table.channels[axis].unit is not None or len(table.channels[axis].name) > 1:
        return True
    steps = np.diff(table.read([axis])[0].values)
    return not (np.any(steps > 0) and np.any(steps < 0))


def read_each(file: str | os.PathLike, readings: Sequence[Reading]) -> list[list[Load]]:
    """The loads that each reading chooses. The file is opened once, in the first one's dialect."""
    with naming(os.fspath(file)):
        table, loads = open_table(os.fspath(file), readings[0]), []
        for options in readings:
            is_spectrum = options.frequency_unit or _is_spectrum(table, options)
            if not is_spectrum and (options.skewness is not None or options.kurtosis is not None):
                raise InputError("It is a time series, with a skewness and a kurtosis of its own. Drop those keys.")
            loads.append(list((_spectra if is_spectrum else records_of)(table, os.fspath(file), options)))
        return loads


def read_with(file: str | os.PathLike, options: Reading) -> list[Load]:
    return read_each(file, [options])[0]


def read(file: str | os.PathLike, channel: str | int | Sequence[str | int] | None = None, **options: Any) -> list[Load]:
    """The channels of a file: a `Record` for each time series, or a `LoadSpectrum` for each PSD.

    Args:
        file: in any of the formats in docs/formats.md.
        channel: a name, a column's number, a pattern such as `"Fair*Ten"`, or a list of these.
        options: the keys in docs/formats.md, such as `unit`, `dt`, `start_s` and `gaps`.
    """
    check_option_names(Reading, options)
    return read_with(file, Reading(channel=channel, **options))
