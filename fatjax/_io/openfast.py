"""The binary output of FAST and OpenFAST (.outb), format ids 1 to 4."""

import struct
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._io.table import Channel, Dialect, Table, cut_short, from_arrays, require_size
from fatjax._io.text.layout import decode

_PACKED_TIME, _UNCOMPRESSED, _LONG_NAMES = 1, 3, 4


def recognises(head: bytes) -> bool:
    return head[:2] in (b"\1\0", b"\2\0", b"\3\0", b"\4\0")


def binary_table(path: Path, dialect: Dialect) -> Table:
    content, at = np.memmap(path, np.uint8, "r"), 0

    def take(dtype: str, count: int) -> np.ndarray:
        nonlocal at
        size = count * np.dtype(dtype).itemsize
        if count < 0 or at + size > content.size:
            raise InputError(f"Its OpenFAST header claims more than the file's {content.size:,} bytes hold.")
        at += size
        return content[at - size : at].view(dtype)

    kind = take("<i2", 1).item()
    name_size = take("<i2", 1).item() if kind == _LONG_NAMES else 10
    count, rows, first, second = struct.unpack("<iidd", take("u1", 24).tobytes())
    if min(name_size, count, rows) < 1:
        raise InputError(f"Its OpenFAST header gives {count} channels and {rows} time steps.")
    packing = None if kind == _UNCOMPRESSED else take("<f4", 2 * count).reshape(2, count).astype(float)
    take("u1", take("<i4", 1).item())  # the description
    names, units = ([decode(text).strip() for text in take(f"S{name_size}", count + 1)] for _ in range(2))
    packed_time = take("<i4", rows) if kind == _PACKED_TIME else None
    dtype, notes = "<f8" if packing is None else "<i2", []
    held = (content.size - at) // (count * np.dtype(dtype).itemsize)
    if held < rows:
        notes.append(cut_short(f"Its header claims {rows:,} time steps and it holds {held:,}", dialect))
        rows = held
    require_size(rows)
    data = take(dtype, rows * count).reshape(rows, count)

    def column(index: int) -> np.ndarray:
        with np.errstate(all="ignore"):  # a broken scale gives values that are reported as missing
            if index == 0:
                return (
                    first + second * np.arange(rows) if packed_time is None else (packed_time[:rows] - second) / first
                )
            values = data[:, index - 1]
            return values if packing is None else (values - packing[1, index - 1]) / packing[0, index - 1]

    channels = [Channel(name, unit.strip("()") or None) for name, unit in zip(names, units, strict=True)]
    return from_arrays(channels, column, notes=notes)
