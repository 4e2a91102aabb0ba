"""RIFLEX's results, .bin and .asc, with the key file that says what each column is."""

import dataclasses
import functools
import re
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.names import SECONDS_IN
from fatjax._io.readers import companions
from fatjax._io.table import Channel, Dialect, Table, cut_short, from_arrays, numbered, require_size, stated_unit

_ELEMENT_ROW = re.compile(r"(\S+) (\d+) (\d+) \d+ (\d+)(?: ?- ?(\d+))?")


class _Entry(NamedTuple):
    column: int
    channel: Channel
    short_name: str


def key_name(path: Path) -> str:
    return f"key_{path.stem}.txt"


def _element_entries(rows: list[list[str]], has_forces: bool, series: int) -> list[_Entry]:
    """From rows of a line, a segment, an element or a node, a count, and the columns that hold its responses."""
    entries = []
    for row in rows:
        if not (found := _ELEMENT_ROW.fullmatch(" ".join(row))):
            continue
        line, segment, element, first, last = found.groups()
        if int(last or first) > series + 1:
            raise InputError(f"Its key file does not match it, at column {first}. Use the two files of one run.")
        for dof, column in enumerate(range(int(first), int(last or first) + 1), 1):
            quantity = "axial" if dof == 1 and has_forces else f"dof{dof}"
            entries.append(_Entry(column, Channel(f"{line}_{segment}_{element}_{quantity}"), quantity))
    return entries


def _turbine_entry(row: list[str], at: int) -> _Entry:
    """From a column's number, perhaps a turbine, a name in cell `at`, perhaps a blade's element, and a unit."""
    name, rest = row[at], row[at + 1 :]
    element = rest[:3] if len(rest) > 3 and rest[1].isdigit() and rest[2].isdigit() else []
    turbine = [cell for cell in row[1:at] if cell != "-"]
    unit = stated_unit(rest[len(element)]) if rest else None
    return _Entry(int(row[0]), Channel("_".join([*turbine, *element, name]), unit), name)


def _turbine_entries(rows: list[list[str]]) -> list[_Entry]:
    """The time first. Empty if the key is not a wind turbine's."""
    rows = [row for row in rows if len(row) > 1 and row[0].isdigit() and "FORTRAN" not in " ".join(row).upper()]
    heading = [cell.lower() for cell in rows[0][:3]] if rows else []
    if "time" not in heading:
        return []
    at = heading.index("time")
    time, *series = (_turbine_entry(row, at) for row in rows if len(row) > at)
    unit = time.channel.unit if time.channel.unit in SECONDS_IN else None
    return [time._replace(channel=time.channel._replace(unit=unit)), *series]


def _one_off(channels: list[Channel], index: int) -> list[Finding]:
    """The key of a binary file counts a record's length as column 1, and fatjax does not."""
    number = index + 1
    what = (
        f"channel={number} is {channels[index].name}, which the key file calls column {number + 1}. "
        f"The key's column {number} is {channels[index - 1].name if index else 'no channel'}."
    )
    return [Finding(Code.CHANNELS_NUMBERED, "caution", what, "Choose by name, or by the key's column less one.")]


def _named(table: Table, path: Path, key: Path, is_binary: bool) -> Table:
    """The time is column 2 in the key of a binary file, which may also stand beside a copy of it as text."""
    text, series = companions.header_text(key), len(table.channels)
    rows = [line.split() for line in text.splitlines() if not line.lstrip().startswith("'")]
    entries = _turbine_entries(rows)
    if entries and entries[-1].channel.unit and text.endswith(f" {entries[-1].channel.unit}"):  # kNm cut to kN
        raise companions.header_cut(key)
    if not entries:
        has_forces = "axial force" in " ".join(text.lower().split())
        entries = _element_entries(rows, has_forces, series)
        is_binary = is_binary or (bool(entries) and entries[0].column == 3)
        entries.insert(0, _Entry(2 if is_binary else 1, Channel("time"), "time"))
    time_column = 2 if is_binary or entries[0].column == 2 else 1
    for column, entry in enumerate(entries, time_column):
        if entry.column != column:
            raise InputError(f"{key.name} does not match it, at column {entry.column}. Use the two files of one run.")
    if len(entries) != series:
        raise companions.another_run(key, f"{len(entries)} series", path, str(series))
    channels, short_names = [entry.channel for entry in entries], dict(enumerate(each.short_name for each in entries))
    named = dataclasses.replace(table, channels=channels, named=True, short_names=short_names)
    if time_column == 2:
        named.when_numbered = functools.partial(_one_off, channels)
    return named


def record_length(path: Path, head: bytes) -> int | None:
    """None unless the file is of Fortran records, one for each time step, with their length at both ends."""
    length = struct.unpack_from("<i", head)[0] if len(head) >= 16 else 0
    if not 8 <= length < 2**21 or length % 4:
        return None
    with path.open("rb") as stream:
        stream.seek(length + 4)
        return length if stream.read(8) == head[:4] * 2 else None


def binary_table(path: Path, length: int, dialect: Dialect) -> Table:
    (rows, rest), notes = divmod(path.stat().st_size, length + 8), []
    require_size(rows)
    if rest:
        notes.append(cut_short(f"It ends inside time step {rows + 1:,}", dialect))
    words = np.memmap(path, "<i4", "r", shape=(rows, length // 4 + 2))
    broken = np.flatnonzero((words[:, 0] != length) | (words[:, -1] != length))
    if broken.size:
        raise InputError(f"It is damaged at time step {broken[0] + 1:,}. Export it again.")
    data = words[:, 1:-1].view("<f4").T
    table = from_arrays([Channel("time"), *numbered(len(data))[1:]], data.__getitem__, notes=notes)
    key = companions.beside(path, key_name(path))
    if key is None:
        table.notes.append(companions.no_key(key_name(path)))
        what = "A channel's number is one less than its column in RIFLEX's key file."
        caution = Finding(Code.CHANNELS_NUMBERED, "caution", what, "Copy that file here, and choose by name.")
        table.when_numbered = lambda index: [caution]
        return table
    return _named(table, path, key, is_binary=True)


def text_key(path: Path) -> Path | None:
    """The key file of a .asc. Without one, that is a table like any other."""
    return companions.beside(path, key_name(path)) if path.suffix.lower() == ".asc" else None


def text_table(path: Path, key: Path, dialect: Dialect) -> Table:
    return _named(companions.text_numbers(path, dialect), path, key, is_binary=False)
