"""The result files of SIMO (.ts), RIFLEX (.bin) and SIMA (.h5)."""

import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.table import Channel, Dialect, Table, cut_short, from_arrays, numbered, optional
from fatjax._io.text.layout import as_utf8, decode

_KEY_ROW = re.compile(r"^ *(\S+) +(\d+) +(\d+) +\d+ +(\d+)(?: *- *(\d+))? *$", re.MULTILINE)
_MOST_KEY_BYTES = 2**24


def _key(path: Path, name: str) -> str | None:
    for other in path.parent.iterdir():
        if other.name.casefold() == name.casefold() and other.is_file() and other.stat().st_size < _MOST_KEY_BYTES:
            return decode(as_utf8(other.read_bytes()))
    return None


def _with_key(names: list[str] | None, key_name: str, data: np.ndarray, notes: list[Finding]) -> Table:
    """`data` has one row for each series, time first."""
    if names is None:
        what = f"{key_name} is not beside it, so its channels are numbered."
        notes.append(Finding(Code.CHANNELS_NUMBERED, "note", what, "Copy that file here to get their names."))
        names = ["time", *(channel.name for channel in numbered(len(data))[1:])]
    if len(names) != len(data):
        raise InputError(f"{key_name} names {len(names)} series, and the file holds {len(data)}.")
    return from_arrays([Channel(name) for name in names], data.__getitem__, notes=notes)


def _simo(path: Path, samples: int, records: int) -> Table:
    """Records of equal length: one of sizes, one of times, then one for each series."""
    if path.stat().st_size < 4 * samples * records:
        raise InputError(f"Its SIMO header claims {records:,} records of {samples:,} values: more than it holds.")
    key_name = f"{path.stem}.key"
    key = _key(path, key_name)
    lines = [] if key is None else [line.strip() for line in key.splitlines()]
    names = [line for line in lines if line and line != "END" and not line.startswith(("**", "'"))]
    return _with_key(names or None, key_name, np.memmap(path, "<f4", "r", shape=(records, samples))[1:], [])


def _riflex_names(key: str, series: int) -> list[str]:
    names = ["time"]
    for line, segment, element, first, last in _KEY_ROW.findall(key):
        if int(first) != len(names) + 2 or int(last or first) > series + 1:
            raise InputError(f"Its key file does not match it, at column {first}.")
        for dof in range(1, int(last or first) - int(first) + 2):
            quantity = "axial" if dof == 1 and "Axial force" in key else f"dof{dof}"
            names.append(f"{line}_{segment}_{element}_{quantity}")
    return names


def _riflex(path: Path, length: int, dialect: Dialect) -> Table:
    """One Fortran record for each time step, with its length in bytes at both ends."""
    (rows, rest), notes = divmod(path.stat().st_size, length + 8), []
    if rest:
        notes.append(cut_short(f"It ends inside time step {rows + 1:,}", dialect))
    words = np.memmap(path, "<i4", "r", shape=(rows, length // 4 + 2))
    broken = np.flatnonzero((words[:, 0] != length) | (words[:, -1] != length))
    if broken.size:
        raise InputError(f"It is damaged at time step {broken[0] + 1:,}. Export it again.")
    key_name = f"key_{path.stem}.txt"
    key = _key(path, key_name)
    names = None if key is None else _riflex_names(key, length // 4)
    return _with_key(names, key_name, words[:, 1:-1].view("<f4").T, notes)


def binary_table(path: Path, head: bytes, dialect: Dialect) -> Table | None:
    """None if the file is neither SIMO's nor RIFLEX's."""
    if len(head) < 16:
        return None
    first, second = struct.unpack_from("<ii", head)
    if first > 3 and 2 < second < 2**16 and not any(head[8:16]):
        return _simo(path, first, second)
    if 8 <= first < 2**21 and first % 4 == 0:
        with path.open("rb") as stream:
            stream.seek(first + 4)
            if stream.read(8) == head[:4] * 2:
                return _riflex(path, first, dialect)
    return None


def _attribute(dataset: Any, name: str) -> Any:
    value = np.ravel(dataset.attrs.get(name, ""))[0]
    return decode(value) if isinstance(value, bytes) else value


def hdf5_table(path: Path) -> Table | None:
    """The evenly sampled series of a SIMA export; None if it has none."""
    h5py, series = optional("h5py"), []

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.ndim == 1 and "delta" in item.attrs:
            series.append((Channel(name, str(_attribute(item, "yunit")) or None), item))

    h5py.File(path, "r").visititems(visit)

    def clock(index: int) -> tuple[float, float, str]:
        start, step, unit = (_attribute(series[index][1], name) for name in ("start", "delta", "xunit"))
        return float(start or 0), float(step), str(unit)

    return from_arrays([channel for channel, _ in series], lambda at: series[at][1], clock=clock) if series else None
