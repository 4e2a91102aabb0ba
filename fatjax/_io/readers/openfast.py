"""The binary output of FAST and OpenFAST (.outb), format ids 1 to 4."""

import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._io.table import Channel, Column, Dialect, Table, as_column, cut_short, require_size, stated_unit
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

    def column(index: int) -> Column:
        if index > 0:
            values = data[:, index - 1]
            scaled = values if packing is None else (values - packing[1, index - 1]) / packing[0, index - 1]
            return as_column(scaled, names[index])
        if packed_time is None:
            return Column(first + second * np.arange(rows))
        time = (packed_time[:rows] - second) / first
        # The time was in single precision before it was packed into whole numbers.
        single = np.spacing(np.float32(abs(time).max(initial=0)))
        return Column(time, rounding=float(abs(np.divide(1, first)) + single))

    def read(indices: Sequence[int]) -> list[Column]:
        with np.errstate(all="ignore"):  # a broken scale gives values that are reported as missing
            return [column(index) for index in indices]

    # MAP++ puts its units in square brackets.
    channels = [Channel(name, stated_unit(unit.strip("()"))) for name, unit in zip(names, units, strict=True)]
    return Table(channels, read, notes=notes)
