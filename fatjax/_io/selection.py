"""Which of a table's columns the user has asked for. A column that a file repeats is taken once."""

import fnmatch
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError, nearest
from fatjax._findings import Code, Finding
from fatjax._io.names import folded, listing, split_unit
from fatjax._io.table import Channel, Table

Wanted = str | int | Sequence[str | int]


class Selected(NamedTuple):
    column: int
    name: str
    """The column's own, with a number after it if other data in the file have that name too."""
    notes: list[Finding]


def _spelling(channel: Channel) -> tuple[str, str]:
    return folded(channel.name), folded(channel.unit or "")


def _copies(table: Table, indices: Sequence[int]) -> list[list[int]]:
    """The columns, in groups of the same unit and values."""
    if len(indices) == 1:
        return [list(indices)]
    values = dict(zip(indices, (column.values for column in table.read(indices)), strict=True))
    groups: list[list[int]] = []
    for index in indices:
        for group in groups:
            same_unit = table.channels[group[0]].unit == table.channels[index].unit
            if same_unit and np.array_equal(values[group[0]], values[index], equal_nan=True):
                group.append(index)
                break
        else:
            groups.append([index])
    return groups


def _by_short_name(table: Table, wanted: str, among: Sequence[int], key: str) -> list[int]:
    """A name without its group or its station will do where only one channel has it."""
    matches = [index for index in among if index in table.short_names]
    matches = [index for index in matches if folded(table.short_names[index]) == folded(wanted)]
    if len({table.channels[index].name for index in matches}) > 1:
        choices = listing(table, matches)
        raise InputError(f"{key}={wanted} may mean any of: {choices}. Give one in full, or a pattern with * for all.")
    return matches


def select(table: Table, wanted: str, among: Sequence[int], key: str) -> list[int]:
    """The columns that a name, a heading with its unit, a column's number or a pattern picks."""
    names = {index: table.channels[index].name for index in among}
    tests: tuple[Callable[[int], bool], ...] = (
        lambda index: names[index] == wanted,
        lambda index: folded(names[index]) == folded(wanted),
        lambda index: _spelling(table.channels[index]) == _spelling(split_unit(wanted)),
        lambda index: str(index + 1) == wanted,
        lambda index: folded(names[index]) == folded(wanted) + "_",  # weio heads a column F_[kN]
    )
    for test in tests:
        matches = [index for index in among if test(index)]
        if not matches:
            continue
        if len(_copies(table, matches)) > 1:
            numbers = " or ".join(f"{key}={index + 1}" for index in matches)
            raise InputError(f"{len(matches)} columns are called {wanted!r}. Pick one by its number: {numbers}.")
        return matches
    matches = [index for index in among if fnmatch.fnmatchcase(folded(names[index]), folded(wanted))]
    matches = matches or _by_short_name(table, wanted, among, key)
    if not matches:
        hint = nearest(wanted, names.values())
        raise InputError(f"No channel matches {key}={wanted}.{hint} It has: {listing(table, among)}.")
    return matches


def patterns_of(wanted: Wanted | None) -> list[str]:
    if wanted is None:
        return []
    return [str(pattern) for pattern in ([wanted] if isinstance(wanted, (str, int, np.integer)) else wanted)]


def select_all(table: Table, wanted: Wanted, among: Sequence[int]) -> list[int]:
    """The columns that `channel` picks: one name or pattern, or a list of them."""
    patterns = patterns_of(wanted)
    if not patterns:
        raise InputError("channel is an empty list.")
    return list(dict.fromkeys(index for pattern in patterns for index in select(table, pattern, among, "channel")))


def _numbers(indices: Sequence[int]) -> str:
    return " and ".join(str(index + 1) for index in indices)


def distinct(table: Table, indices: Sequence[int]) -> list[Selected]:
    """Each of these columns' loads once, under a name of its own."""
    namesakes: dict[str, list[int]] = {}
    for index in indices:
        namesakes.setdefault(folded(table.channels[index].name), []).append(index)
    selected = []
    for columns in namesakes.values():
        # Names that differ in letter case are numbered by their spelling, so that files may order them as they like.
        groups = sorted(_copies(table, columns), key=lambda copies: table.channels[copies[0]].name, reverse=True)
        for number, copies in enumerate(groups, 1):
            name, notes = table.channels[copies[0]].name, []
            if len(copies) > 1:
                what = f"Columns {_numbers(copies)} are the same channel, which was taken once."
                notes.append(Finding(Code.CHANNEL_REPEATED, "note", what, "Remove the copy to end this note."))
            if number > 1:
                what = f"Column {copies[0] + 1} is called {name} too, and differs, so it is assessed apart."
                notes.append(Finding(Code.CHANNEL_REPEATED, "caution", what, "Give it a name of its own."))
                name = f"{name} ({number})"
            selected.append(Selected(copies[0], name, notes))
    return selected
