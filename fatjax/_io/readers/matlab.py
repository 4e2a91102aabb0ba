"""MATLAB's .mat files: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

import dataclasses
import io
import struct
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.names import is_time, letters
from fatjax._io.readers import variables
from fatjax._io.readers.sima import attribute
from fatjax._io.readers.variables import Struct, Variable
from fatjax._io.table import (
    Column,
    Dialect,
    Table,
    cut_short,
    optional,
    require_bytes,
    require_series,
    require_size,
)

_HEADER_BYTES, _COMPRESSED = 128, 15
_DEEPEST = 16
_NUMERIC = {"double", "single", "logical"} | {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_DAY_NUMBER_NAMES = ("datenum", "datenums", "dnum", "mtime", "matlabtime", "dates")
_DAY_OF_1900, _DAY_OF_1970, _DAY_OF_2200 = 693_962, 719_529, 803_535


def recognises(head: bytes) -> bool:
    """Version 4 has no mark of its own."""
    return head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or head.startswith(b"MATLAB 7.3 MAT-file")


def _whole_variables(stream: BinaryIO, size: int) -> int:
    """The byte at which the last whole variable ends. Each says how large it is when unpacked, and that is checked."""
    order = "<" if stream.read(_HEADER_BYTES).endswith(b"IM") else ">"
    end, unpacked = _HEADER_BYTES, 0
    while end + 8 <= size:
        stream.seek(end)
        kind, length = struct.unpack(f"{order}II", stream.read(8))
        if end + 8 + length > size:
            break
        end += 8 + length
        if kind == _COMPRESSED:
            _, length = struct.unpack(f"{order}II", zlib.decompressobj().decompress(stream.read(4096), 8))
        unpacked += length
        require_bytes(unpacked)
    return end


def _element(name: str, index: int, count: int) -> str:
    return name if count == 1 else f"{name}_{index + 1}"


def _texts(cells: Sequence[Any]) -> np.ndarray | None:
    """A cell array as one array, if each cell is a text or empty."""
    if all(isinstance(cell, np.ndarray) and (not cell.size or cell.dtype.kind == "U") for cell in cells):
        return np.array(["".join(cell.ravel()) for cell in cells], str)
    return None


def _unpacked(inside: Struct, name: str, value: Any) -> Iterator[Variable]:
    """The arrays in what SciPy gives for a variable. Objects and sparse matrices have types of their own."""
    if type(value) is not np.ndarray or len(inside) > _DEEPEST:
        yield Variable(inside, name, None)
    elif value.dtype.names:
        require_series(value.size)
        for index, element in enumerate(value.ravel("F")):
            for field in value.dtype.names:
                yield from _unpacked((*inside, _element(name, index, value.size)), field, element[field])
    elif value.dtype.kind != "O":
        yield Variable(inside, name, value)
    elif (texts := _texts(list(value.ravel("F")))) is not None:
        yield Variable(inside, name, texts.reshape(value.shape, order="F"))
    else:
        require_series(value.size)
        for index, cell in enumerate(value.ravel("F")):
            yield from _unpacked(inside, _element(name, index, value.size), cell)


def _before_hdf5(path: Path, head: bytes, dialect: Dialect) -> tuple[list[Variable], list[Finding]]:
    import scipy.io

    size, notes = path.stat().st_size, []
    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        end, source = _whole_variables(stream, size) if recognises(head) else size, stream
        if end < size:
            notes.append(cut_short("It ends inside a variable", dialect, "variables"))
            stream.seek(0)
            source = io.BytesIO(stream.read(end))
        try:
            for shape in _shapes(source):
                require_size(max(shape, default=0))
            content = scipy.io.loadmat(source)
        except (scipy.io.matlab.MatReadError, TypeError, IndexError) as error:
            raise ValueError(error) from None
    names = [name for name in content if not name.startswith("__")]
    return [found for name in names for found in _unpacked((), name, content[name])], notes


def _shapes(source: BinaryIO) -> list[tuple[int, ...]]:
    import scipy.io

    try:
        return [shape for _, shape, _ in scipy.io.whosmat(source)]
    except TypeError:  # an object has no shape; the bytes have been checked
        return []


def _stored(item: Any) -> np.ndarray | None:
    """An HDF5 dataset's numbers or text, with MATLAB's order of axes. An object is stored as a number that finds it."""
    kind = str(attribute(item, "MATLAB_class"))
    if attribute(item, "MATLAB_empty"):
        return np.zeros(0)
    if kind == "char" and item.ndim == 2:
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in item[()].T], str)
    return np.asarray(item[()]).T if kind in _NUMERIC or not kind else None


def _walked(inside: Struct, name: str, item: Any) -> Iterator[Variable]:
    """The arrays in a variable of version 7.3. A cell array, and a field of an array of structs, hold references."""
    h5py = optional("h5py")
    if len(inside) > _DEEPEST or "MATLAB_sparse" in item.attrs or "MATLAB_object_decode" in item.attrs:
        yield Variable(inside, name, None)
    elif isinstance(item, h5py.Group):
        for field, member in item.items():
            if isinstance(member, h5py.Dataset) and member.dtype.kind == "O" and "MATLAB_class" not in member.attrs:
                require_series(member.size)
                for index, reference in enumerate(np.ravel(member)):
                    yield from _walked((*inside, _element(name, index, member.size)), field, item.file[reference])
            else:
                yield from _walked((*inside, name), field, member)
    elif item.dtype.kind != "O":
        yield Variable(inside, name, _stored(item))
    else:
        cells = [item.file[reference] for reference in np.ravel(item)]
        plain = [_stored(cell) if isinstance(cell, h5py.Dataset) else None for cell in cells]
        if (texts := _texts(plain)) is not None:
            yield Variable(inside, name, texts.reshape(item.shape).T)
            return
        require_series(len(cells))
        for index, (cell, array) in enumerate(zip(cells, plain, strict=True)):
            if isinstance(cell, h5py.Group):
                yield from _walked(inside, _element(name, index, len(cells)), cell)
            else:
                yield Variable(inside, _element(name, index, len(cells)), array)


def _in_hdf5(path: Path) -> list[Variable]:
    h5py, sizes = optional("h5py"), []

    def measure(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape:
            require_size(max(item.shape))
            sizes.append(item.nbytes)

    with h5py.File(path, "r") as file:
        file.visititems(measure)
        require_bytes(sum(sizes))
        return [found for name in file if not name.startswith("#") for found in _walked((), name, file[name])]


def _as_dates(column: Column) -> Column | None:
    """None unless the numbers are all MATLAB's day numbers of the years 1900 to 2200."""
    days = column.values[np.isfinite(column.values)]
    if column.stamps or days.size < 2 or days.min() < _DAY_OF_1900 or days.max() > _DAY_OF_2200:
        return None
    seconds = (column.values - _DAY_OF_1970) * 86400
    # A day number is exact to 10 microseconds.
    on_milliseconds = np.nanmax(abs(seconds - seconds.round(3))) < 3e-5
    return Column(seconds.round(3) if on_milliseconds else seconds, stamps=True, day_numbers=True)


def _with_time_named(found: list[Variable]) -> list[Variable]:
    """Day numbers under a name such as datenum are the time, where their struct has no other."""
    timed = {each.struct for each in found if is_time(each.name) and each.name != "T"}
    renamed = []
    for each in found:
        is_candidate = letters(each.name) in _DAY_NUMBER_NAMES and each.struct not in timed
        if is_candidate and each.array is not None and each.array.dtype.kind == "f" and _as_dates(Column(each.array)):
            timed.add(each.struct)
            each = each._replace(name="time")
        renamed.append(each)
    return renamed


def _with_dates(table: Table) -> Table:
    """A time with no unit is given as dates if it holds day numbers."""

    def dated(index: int, column: Column) -> Column:
        channel, name = table.channels[index], table.short_names.get(index, "")
        may_be = channel.unit is None and is_time(name)
        # A lone T with another time beside it is a tension, which may well be 700,000 N.
        is_load = letters(name) == "t" and not (np.diff(column.values) >= 0).all()
        dates = _as_dates(column) if may_be and not is_load else None
        if dates is None:
            return column
        start = np.datetime64(int(np.nanmin(dates.values)), "s")
        what = f"The numbers in {channel.name} were taken for MATLAB's day numbers, which start at {start}."
        note = Finding(Code.TIME_ASSUMED, "note", what, "Check that date.")
        if note not in table.notes:
            table.notes.append(note)
        return dates

    def read(indices: Sequence[int]) -> list[Column]:
        return [dated(index, column) for index, column in zip(indices, table.read(indices), strict=True)]

    return dataclasses.replace(table, read=read)


def table(path: Path, head: bytes, dialect: Dialect) -> Table:
    if head.startswith(b"MATLAB 7.3") or head[124:128] == b"\0\2IM":
        found, notes = _in_hdf5(path), []
    else:
        found, notes = _before_hdf5(path, head, dialect)
    if notes and not found:
        raise InputError("It is cut short inside its first variable. Get the whole file.")
    series = variables.table(_with_time_named(found), dialect, first=1)
    series.notes.extend(notes)
    return _with_dates(series)
