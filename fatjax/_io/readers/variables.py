"""Named arrays, as MATLAB and NumPy save them, as a table: which are series, and which time goes with each."""

import collections
from typing import NamedTuple

import numpy as np

from fatjax._data.records import FEWEST_SAMPLES
from fatjax._errors import InputError
from fatjax._findings import Finding, some_of
from fatjax._io.names import letters
from fatjax._io.readers import stated_units, typed_columns
from fatjax._io.table import Channel, Dialect, Table, numbered, require_series

Struct = tuple[str, ...]
"""The names that lead to a struct. Empty for the file's top level."""

_NAME_LISTS = ("channames", "channelnames", "channels", "columns", "names", "labels", "header", "headers")
_NAME_LISTS += ("channame", "channelname")
_UNIT_LISTS = ("chanunits", "channelunits", "units", "chanunit", "channelunit")


class Variable(NamedTuple):
    struct: Struct
    name: str
    array: np.ndarray | None
    """None for what is no plain array, such as an object."""

    @property
    def path(self) -> str:
        return ".".join([*self.struct, self.name])


class _Series(NamedTuple):
    struct: Struct
    channel: Channel
    values: np.ndarray
    is_lone_matrix: bool = False
    """It is a column of a matrix that has no list of names."""


def _spellings(matrix: str, words: tuple[str, ...], is_only: bool) -> tuple[str, ...]:
    return tuple(letters(matrix) + word for word in words) + (words if is_only else ())


def _take_list(arrays: dict[str, np.ndarray], spellings: tuple[str, ...], count: int) -> list[str] | None:
    for name, array in arrays.items():
        if letters(name) in spellings and array.dtype.kind in "US" and array.shape == (count,):
            return typed_columns.cells_of(arrays.pop(name))
    return None


def _columns(name: str, matrix: np.ndarray, lengths: set[int]) -> np.ndarray:
    """A row for each series. Time is the axis that is as long as a time vector, or else the longer one."""
    rows, columns = matrix.shape
    if rows == columns and rows in lengths:
        raise InputError(f"{name} is square, so either axis may be time. Save each series under a name of its own.")
    if (rows in lengths) != (columns in lengths):
        return matrix.T if rows in lengths else matrix
    return matrix.T if rows >= columns else matrix


def _series_of(
    struct: Struct, arrays: dict[str, np.ndarray], stated: dict[str, str], lengths: set[int], first: int
) -> list[_Series]:
    """A struct's vectors and the columns of its matrices, with the units that are `stated` for them.

    Lists of names and units go with the matrix that they are named after, or else with the only one that they fit.
    """
    matrices = {name: _columns(name, array, lengths) for name, array in arrays.items() if array.ndim == 2}
    widths = collections.Counter(len(matrix) for matrix in matrices.values())
    require_series(sum(widths.elements()))
    arrays, columns = dict(arrays), {}
    for name, matrix in matrices.items():
        whole, is_only = typed_columns.channel_of(name, stated.get(name, "")), widths[len(matrix)] == 1
        headings = _take_list(arrays, _spellings(name, _NAME_LISTS, is_only), len(matrix))
        units = _take_list(arrays, _spellings(name, (*_UNIT_LISTS, "unit"), is_only), len(matrix))
        units = units or [whole.unit or ""] * len(matrix)
        names = headings or [f"{whole.name}_{number}" for number in range(first, first + len(matrix))]
        is_lone = headings is None and not any(units)
        columns[name] = [
            _Series(struct, typed_columns.channel_of(heading, unit), values, is_lone)
            for heading, unit, values in zip(names, units, matrix, strict=True)
        ]
    series = []
    for name, array in arrays.items():
        series += columns.get(name) or [_Series(struct, typed_columns.channel_of(name, stated.get(name, "")), array)]
    return series


def _time_of(series: list[_Series]) -> _Series | None:
    at = typed_columns.time_among([each.channel for each in series])
    return None if at is None else series[at]


def _nearest(struct: Struct, times: dict[Struct, _Series]) -> _Series | None:
    """A struct's own time, or else that of the nearest one that holds it."""
    return next((times[struct[:depth]] for depth in range(len(struct), -1, -1) if struct[:depth] in times), None)


def _all_series(variables: list[Variable], first: int) -> tuple[dict[Struct, list[_Series]], list[str], list[Finding]]:
    """The series of each struct, the names of the variables that are none, and findings on the units stated."""
    unit_texts: dict[Struct, dict[str, str]] = {}
    structs: dict[Struct, dict[str, np.ndarray]] = {}
    others = []
    for variable in variables:
        array = None if variable.array is None else np.squeeze(variable.array)
        if array is not None and array.ndim in (1, 2) and array.size and array.dtype.kind in "biufmMUS":
            structs.setdefault(variable.struct, {})[variable.name] = array
        elif array is None:
            others.append(variable.path)
        elif array.ndim == 0 and array.dtype.kind in "US" and stated_units.is_unit_key(variable.name):
            unit_texts.setdefault(variable.struct, {})[variable.name] = typed_columns.cells_of(array.reshape(1))[0]
        elif array.dtype.kind == "c":
            others.append(f"{variable.path} (complex numbers)")
        else:
            others.append(f"{variable.path} ({array.ndim} dimensions)" if array.ndim > 2 else variable.path)
    lengths = set()
    for arrays in structs.values():
        vectors = [name for name, array in arrays.items() if array.ndim == 1]
        at = typed_columns.time_among([typed_columns.channel_of(name) for name in vectors])
        if at is not None:
            lengths.add(arrays[vectors[at]].size)
    series, findings = {}, []
    for struct in dict.fromkeys([*structs, *unit_texts]):
        arrays = structs.get(struct, {})
        numeric = [name for name, array in arrays.items() if array.dtype.kind not in "US"]
        stated, unplaced = stated_units.units_of(numeric, unit_texts.get(struct, {}))
        findings += unplaced
        if arrays:
            series[struct] = _series_of(struct, arrays, stated, lengths, first)
    return series, others, findings


def _shared_depth(structs: set[Struct]) -> int:
    """How many structs hold all the series. Their names are left out, since they tell no two channels apart."""
    depths = range(min(map(len, structs)) + 1)
    return max(depth for depth in depths if len({struct[:depth] for struct in structs}) == 1)


def table(variables: list[Variable], dialect: Dialect, first: int) -> Table:
    """`first` is the number of a matrix's first column, as the file's own language counts."""
    structs, others, notes = _all_series(variables, first)
    times = {struct: time for struct, series in structs.items() if (time := _time_of(series)) is not None}
    longest = max((each.values.size for series in structs.values() for each in series), default=0)
    kept, misfits = [], []
    for struct, series in structs.items():
        time = _nearest(struct, times)
        length = max(each.values.size for each in series) if time is None else time.values.size
        for each in sorted(series, key=lambda each: each is not time):
            name = ".".join([*struct, each.channel.name])
            if each.values.size < min(FEWEST_SAMPLES, longest):
                others.append(name)
            elif each.values.size == length:
                kept.append(each)
            else:
                misfits.append(name)
    if not kept:
        found = f", only {some_of(others + misfits, 8)}" if others or misfits else ""
        raise InputError(f"It holds no series{found}. Save vectors or matrices of numbers, not tables or objects.")
    require_series(len(kept))
    notes += typed_columns.left_out(others, "since they are no plain series")
    notes += typed_columns.left_out(misfits, "since their length is not that of the time or the others", "caution")

    shared = _shared_depth({each.struct for each in kept})
    channels = [each.channel._replace(name=".".join([*each.struct[shared:], each.channel.name])) for each in kept]
    matrices = {(each.struct, each.channel.name.rpartition("_")[0]) for each in kept}
    if len(matrices) == 1 and all(each.is_lone_matrix for each in kept):
        return typed_columns.table(numbered(len(kept)), lambda at: kept[at].values, dialect, named=False, notes=notes)
    found = typed_columns.table(channels, lambda at: kept[at].values, dialect, notes=notes)
    found.ordered, found.asks_for_time = False, True
    found.short_names = {at: each.channel.name for at, each in enumerate(kept)}
    column_of = {id(each): at for at, each in enumerate(kept)}
    for at, each in enumerate(kept):
        time = _nearest(each.struct, times)
        if id(time) in column_of:
            found.time_columns[at] = column_of[id(time)]
    return found
