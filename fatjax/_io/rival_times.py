"""Files with several time columns that differ: which one goes with a channel."""

import re
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.table import Column, Table

_SAME_STEP = 0.01


class OwnTime(NamedTuple):
    column: int
    findings: list[Finding]


def _name(table: Table, index: int) -> str:
    return table.short_names.get(index, table.channels[index].name)


def _stem(table: Table, index: int) -> str:
    """What Time, Time 1 and Time.2 share."""
    return names.letters(_name(table, index)).rstrip("0123456789")


def _owner(name: str) -> str | None:
    """What a name such as t_F or "Wind time" says that it is the time of."""
    words = re.findall(r"[^\W_]+", name)
    if len(words) > 1 and words[0] != "T" and names.is_time(words[0]):
        return names.letters("".join(words[1:]))
    if len(words) > 1 and words[-1] != "T" and names.is_time(words[-1]):
        return names.letters("".join(words[:-1]))
    return None


def _is_named_for(table: Table, time: int, index: int) -> bool:
    return _owner(_name(table, time)) == names.letters(_name(table, index))


def _is_named_as_time(table: Table, index: int, owners: set[str]) -> bool:
    name, unit = _name(table, index), table.channels[index].unit
    if unit is not None and names.folded(unit) not in names.SECONDS_IN:
        return False
    if unit is None and re.fullmatch(r"T[\W_]*\d*", name):  # a tension
        return False
    return names.is_time(_stem(table, index)) or _owner(name) in owners


def mean_step(column: Column, unit: str | None) -> float:
    """In seconds. NaN if the column has no two times."""
    rows = np.flatnonzero(np.isfinite(column.values))
    if rows.size < 2:
        return np.nan
    factor = 1.0 if column.stamps else names.SECONDS_IN.get(names.folded(unit or ""), 1.0)
    return float(factor * (column.values[rows[-1]] - column.values[rows[0]]) / (rows[-1] - rows[0]))


def steps_differ(first: float, second: float) -> bool:
    return abs(first - second) > _SAME_STEP * abs(second)


def _differs(table: Table, first: int, other: int, time_unit: str | None) -> bool:
    try:
        used, rival = table.read([first, other])
    except InputError:  # such as dates that can be read two ways
        return False
    rises = np.diff(rival.values[np.isfinite(rival.values)]) > 0
    if not rises.size or rises.mean() < 0.95:
        return False
    used_unit, rival_unit = table.channels[first].unit, table.channels[other].unit
    step = mean_step(used, used_unit or time_unit)
    if rival_unit is None and not rival.stamps and (used.stamps or used_unit or time_unit):
        # Bare numbers beside a time with a unit may be the same time in any other, or a count of the rows.
        bare = mean_step(rival, None)
        is_count = bare == 1 and _stem(table, other) != _stem(table, first)
        return not is_count and all(steps_differ(bare * factor, step) for factor in names.SECONDS_IN.values())
    return steps_differ(mean_step(rival, rival_unit), step)


def rivals_of(table: Table, first: int, group: list[int], time_unit: str | None) -> list[int]:
    """The other time columns among the channels of `first`, whose steps are not its own."""
    owners = {names.letters(_name(table, at)) for at in group}
    named = [at for at in group if at != first and _is_named_as_time(table, at, owners)]
    return [at for at in named if _differs(table, first, at, time_unit)]


def _clear_time(table: Table, index: int, first: int, rivals: list[int]) -> int | None:
    """The time that is named for the channel; or the one before it, where each time heads channels of its own."""
    everything, times = range(len(table.channels)), sorted([first, *rivals])
    if named := [at for at in times if _is_named_for(table, at, index)]:
        return named[0]
    if all(any(_is_named_for(table, rival, at) for at in everything) for rival in rivals):
        return first
    alike = [at for at in everything if _stem(table, at) == _stem(table, first) and times[0] <= at <= times[-1]]
    head_channels = all(at + 1 in everything and at + 1 not in alike for at in alike)
    if table.ordered and head_channels and set(times) <= set(alike) and index > times[0]:
        return max(at for at in alike if at < index)
    return None


def own_time(table: Table, index: int, first: int, rivals: list[int]) -> OwnTime:
    """Of a channel for which the user has named no time."""
    if index in table.time_questions:
        raise InputError(table.time_questions[index])
    if not rivals:
        return OwnTime(first, [])
    listed = " and ".join(f"{table.channels[at].name} (time={at + 1})" for at in sorted([first, *rivals]))
    what, name = f"Its time columns differ: {listed}.", table.channels[index].name
    clear = _clear_time(table, index, first, rivals)
    if clear is None and table.asks_for_time:
        raise InputError(f"{what} Pass time= for the one that goes with {name}.")
    column = first if clear is None else clear
    what += f" {name} was read against column {column + 1}, {table.channels[column].name}."
    severity = "serious" if clear is None else "caution"
    return OwnTime(column, [Finding(Code.TIME_ASSUMED, severity, what, "Pass time= to confirm or change it.")])
