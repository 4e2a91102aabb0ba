"""SIMO's direct-access files, .ts and .tda: records of equal length, one of sizes, one of times, then the series."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._io.names import is_time
from fatjax._io.readers import companions
from fatjax._io.table import Channel, Dialect, Table, cut_short, from_arrays, numbered, require_size


class Sizes(NamedTuple):
    samples: int
    records: int
    """Some programs count the record of sizes, and some do not."""
    is_tda: bool


def sizes(head: bytes) -> Sizes | None:
    """None if the file is not SIMO's. A .tda has its sizes as floats, with the time's step and start after them."""
    if len(head) < 24:
        return None
    samples, records = struct.unpack_from("<ii", head)
    if samples > 3 and 1 < records < 2**16 and not any(head[8:16]):
        return Sizes(samples, records, is_tda=False)
    samples, records = struct.unpack_from("<ff", head)
    if samples > 5 and 1 < records < 2**16 and samples.is_integer() and records.is_integer() and not any(head[16:24]):
        return Sizes(int(samples), int(records), is_tda=True)
    return None


def key_names(path: Path, is_tda: bool) -> list[str]:
    """What the file's list of names may be called."""
    return [f"{path.stem}.txt", f"{path.stem}.key"] if is_tda else [f"{path.stem}.key"]


def _names(key: Path) -> list[str]:
    """Of the time and the series."""
    lines = [line.strip() for line in companions.header_text(key).splitlines()]
    names = [line for line in lines if line and line.upper() != "END" and not line.startswith(("**", "'"))]
    return ["time" if name.lower() == "time_arr" else name for name in names if name.lower() != "info_arr"]


def _key_fits(names: list[str], claimed: int, held: int) -> bool:
    """The file may hold more, which is padding, or less, if it is cut short."""
    if len(names) == held or (len(names) == claimed - 1 and held != claimed):
        return True
    return len(names) in (claimed - 1, claimed) and is_time(names[0])


def table(path: Path, header: Sizes, dialect: Dialect) -> Table:
    whole, rest = divmod(path.stat().st_size, 4 * header.samples)
    held, notes = whole - 1, []
    if held < 2:
        raise InputError(f"Its SIMO header claims series of {header.samples:,} values, and it holds no whole one.")
    require_size(header.samples)
    spellings = key_names(path, header.is_tda)
    key = next((found for name in spellings if (found := companions.beside(path, name))), None)
    names = [] if key is None else _names(key)
    if key is None or not names:
        notes.append(companions.no_key(spellings[0]))
        count = header.records if held + bool(rest) == header.records else header.records - 1
        names = ["time", *(channel.name for channel in numbered(count)[1:])]
    elif not _key_fits(names, header.records, held):
        raise companions.another_run(key, f"{len(names)} series", path, str(held))
    if len(names) > held:
        notes.append(cut_short(f"It holds {held:,} of its {len(names):,} series", dialect, "series"))
    data = np.memmap(path, "<f4", "r", shape=(whole, header.samples))[1:]
    return from_arrays([Channel(name) for name in names[:held]], data.__getitem__, notes=notes)
