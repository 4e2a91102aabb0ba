"""A table over columns that each have a type of their own: numbers, dates, flags or text."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, Severity, some_of
from fatjax._io.names import SECONDS_IN, folded, is_time, letters, split_unit
from fatjax._io.table import Channel, Column, Dialect, Table, as_column, require_size, stated_unit
from fatjax._io.text.cells import is_stamp
from fatjax._io.text.layout import decode
from fatjax._io.text.stamps import to_seconds
from fatjax._resistance import units

_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_TEXTS_KEPT = 1000


def channel_of(heading: str, unit_field: str = "") -> Channel:
    """The unit is in the format's field for it, or in the heading. Two must agree."""
    channel, stated = split_unit(heading), stated_unit(unit_field)
    if stated is None or stated == "-":
        return channel
    in_heading, in_field = units.find(channel.unit or ""), units.find(stated)
    seconds = {SECONDS_IN.get(folded(unit)) for unit in (channel.unit or "", stated)} - {None}
    if (in_heading and in_field and in_heading != in_field) or len(seconds) > 1:
        raise InputError(f"The unit of {heading} is given as {stated} too. Mend one of the two.")
    return Channel(channel.name if channel.unit == stated or in_heading or is_time(channel.name) else heading, stated)


def time_among(channels: Sequence[Channel]) -> int | None:
    """A full word comes before a lone t, and that before a T, which may be a tension. A date comes after a time."""
    named = [at for at, (name, unit, *_) in enumerate(channels) if is_time(name) and units.find(unit or "") is None]
    named = [at for at in named if at == 0 or channels[at].name != "T"]

    def rank(at: int) -> tuple[bool, bool, bool]:
        name = channels[at].name
        return name == "T", letters(name) == "t", letters(name) in ("date", "datum")

    return min(named, key=rank, default=None)


def left_out(names: Sequence[str], why: str, severity: Severity = "note") -> list[Finding]:
    if not names:
        return []
    what = f"Not read, {why}: {some_of(names, 8)}."
    return [Finding(Code.COLUMNS_SKIPPED, severity, what, "Save any that you need as plain series like the others.")]


def cells_of(array: Any) -> list[str]:
    """Empty for a missing value."""
    require_size(array.size)
    if array.dtype.kind == "M":
        return [text.removesuffix("NaT") for text in np.datetime_as_string(array)]
    cells = []
    for value in array.tolist():
        if value is None or (isinstance(value, float) and math.isnan(value)):
            cells.append("")
        else:
            cells.append((decode(value) if isinstance(value, bytes) else str(value)).strip())
    return cells


def _from_text(cells: list[str], dialect: Dialect) -> Column:
    filled = [cell for cell in cells[:_TEXTS_KEPT] if cell]
    if 2 * sum(map(is_stamp, filled)) > len(filled):
        return Column(to_seconds(cells, dialect.dates), stamps=True)
    values = np.array([float(cell) if _PLAIN_NUMBER.fullmatch(cell) else np.nan for cell in cells])
    return Column(values, texts={int(row): cells[row][:40] for row in np.flatnonzero(np.isnan(values))[:_TEXTS_KEPT]})


def table(channels: list[Channel], array_of: Callable[[int], Any], dialect: Dialect, **fields: Any) -> Table:
    def column(index: int) -> Column:
        array = array_of(index)
        if array.dtype.kind in "USO":
            return _from_text(cells_of(array), dialect)
        return as_column(array.astype(np.uint8) if array.dtype.kind == "b" else array, channels[index].name)

    def read(indices: Sequence[int]) -> list[Column]:
        return [column(index) for index in indices]

    return Table(channels, read, cells=lambda index: cells_of(array_of(index)), **fields)
