"""Bladed's results. A run has many groups, each a header (.%NN) and numbers (.$NN). Each station is a channel."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io.readers import bladed_header, companions
from fatjax._io.readers.bladed_header import Header
from fatjax._io.table import Channel, Column, Dialect, Table, cut_short, from_arrays, require_bytes

ALL_GROUPS = ".$*"
"""The suffix that stands for a whole run, as that of its project file does."""


def is_group(path: Path) -> bool:
    return bool(re.fullmatch(r"\.[$%]\d{2,}", path.suffix))


def is_run(path: Path) -> bool:
    return path.suffix.upper() in (".$PJ", ALL_GROUPS)


def data_of(path: Path) -> Path:
    return path.with_suffix(f".${path.suffix[2:]}")


def header_of(path: Path) -> Path:
    return path.with_suffix(f".%{path.suffix[2:]}")


def _channels(header: Header) -> list[Channel]:
    """In the file's order: every variable at the first station, then at the second."""
    return [
        Channel(f"{variable.name} @ {station}" if station else variable.name, variable.unit)
        for station in header.stations
        for variable in header.variables
    ]


def _binary_table(header: Header, dtype: str, data: Path, dialect: Dialect) -> Table:
    channels, size, notes = _channels(header), data.stat().st_size, []
    require_bytes(size)
    step_bytes = len(channels) * np.dtype(dtype).itemsize
    held = size // step_bytes
    if not held or 0 < header.steps * step_bytes < size:
        raise companions.another_run(header.path, f"{header.steps * step_bytes:,} bytes", data, f"{size:,}")
    if held != header.steps:  # a run that was stopped leaves 0 in its header
        notes.append(
            cut_short(f"{header.path.name} gives {header.steps:,} time steps, and {held:,} are there", dialect)
        )
    values = np.memmap(data, dtype, "r", shape=(held, len(channels))).T
    return from_arrays(channels, values.__getitem__, notes=notes)


def _text_table(header: Header, data: Path, dialect: Dialect) -> Table:
    """A time step has a line for each station, or one line for them all."""
    channels, numbers = _channels(header), companions.text_numbers(data, dialect)
    width = len(numbers.channels)
    if width not in (len(header.variables), len(channels)):
        raise companions.another_run(header.path, f"{len(header.variables)} variables", data, f"{width} columns")
    lines = len(channels) // width
    numbers = companions.counted(numbers, header.steps * lines, header.path, data, dialect)

    def at_station(column: Column, station: int) -> Column:
        whole = column.values.size // lines * lines
        texts = {row // lines: text for row, text in (column.texts or {}).items() if row % lines == station}
        return Column(column.values[station:whole:lines], texts=texts)

    def read(indices: Sequence[int]) -> list[Column]:
        wanted = sorted({index % width for index in indices})
        columns = dict(zip(wanted, numbers.read(wanted), strict=True))
        return [at_station(columns[index % width], index // width) for index in indices]

    return Table(channels, read, lambda row: f"time step {row + 1:,}", notes=numbers.notes)


def group_table(path: Path, dialect: Dialect) -> Table:
    """Given either file of the group."""
    with naming("" if path == header_of(path) else header_of(path).name):
        header, data = bladed_header.read(header_of(path)), data_of(path)
    return _group(header, data, dialect)


def _group(header: Header, data: Path, dialect: Dialect) -> Table:
    if not data.is_file():
        raise InputError(f"Its numbers are in {data.name}, which is not beside it. Copy that file here.")
    if header.dtype is None:
        table = _text_table(header, data, dialect)
    else:
        table = _binary_table(header, header.dtype, data, dialect)
    table.clock = lambda index: (header.start_s, header.dt, "s")
    table.short_names = dict(enumerate(variable.name for _ in header.stations for variable in header.variables))
    return table


def headless_table(path: Path, is_binary: bool, dialect: Dialect) -> Table:
    """A group's numbers with no header, which are right only if it has no stations."""
    absent, cure = f"Its Bladed header, {header_of(path).name}, is not beside it", "Copy that file here."
    if is_binary:
        raise InputError(f"{absent}. {cure}")
    table = companions.text_numbers(path, dialect)
    what = f"{absent}. If the group has stations, their lines were merged into one series, which is wrong."
    table.notes.append(Finding(Code.CHANNELS_NUMBERED, "serious", what, cure))
    return table


def _joined(groups: list[Table], notes: list[Finding]) -> Table:
    places = [(group, index) for group in groups for index in range(len(group.channels))]

    def read(indices: Sequence[int]) -> list[Column]:
        columns: dict[int, Column] = {}
        for group in groups:
            wanted = [at for at in indices if places[at][0] is group]
            if wanted:
                columns.update(zip(wanted, group.read([places[at][1] for at in wanted]), strict=True))
                notes.extend(note for note in group.notes if note not in notes)
        return [columns[at] for at in indices]

    def clock(at: int) -> tuple[float, float, str] | None:
        group, index = places[at]
        return group.clock and group.clock(index)

    short_names = dict(enumerate(group.short_names[index] for group, index in places))
    channels = [group.channels[index] for group, index in places]
    return Table(channels, read, clock=clock, notes=notes, short_names=short_names)


def run_table(path: Path, dialect: Dialect) -> Table:
    """The channels of all the run's groups that are against time."""
    headers = {header_of(each) for each in path.parent.iterdir() if each.stem == path.stem and is_group(each)}
    groups, others, notes = [], [], []
    for file in sorted(headers, key=lambda each: int(each.suffix[2:])):
        if not file.is_file():
            raise InputError(f"The header of {data_of(file).name} is not beside it. Copy {file.name} here.")
        with naming(file.name):
            try:
                groups.append(_group(bladed_header.read(file), data_of(file), dialect))
            except bladed_header.NoTimeSeries:
                others.append(data_of(file).name)
    if not groups:
        raise InputError(f"No Bladed time series is beside it. Copy the run's {path.stem}.%NN and .$NN files here.")
    if others:
        what = f"These groups are not against time, and were left out: {some_of(others)}."
        notes.append(Finding(Code.COLUMNS_SKIPPED, "note", what, "They hold no load histories."))
    return _joined(groups, notes)
