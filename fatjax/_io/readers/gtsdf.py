"""The General Time Series Data Format, which HAWC2 writes: blocks of rows in HDF5, each packed on its own."""

import re
from typing import Any

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._io.readers import hawc2
from fatjax._io.readers.sima import attribute
from fatjax._io.table import Dialect, Table, cut_short, from_arrays, require_bytes, require_series, require_size
from fatjax._io.text.layout import decode


def recognises(file: Any) -> bool:
    return str(attribute(file, "type")).strip().lower() == "general time series data format"


def _texts(file: Any, name: str, count: int) -> list[str]:
    if name not in file:
        return [""] * count
    if file[name].size != count:
        raise InputError(f"It has {file[name].size} {name} for {count} channels. Export it again.")
    return [(decode(text) if isinstance(text, bytes) else str(text)).strip() for text in np.ravel(file[name])]


def _require_shapes(blocks: list[Any]) -> None:
    if not blocks:
        raise InputError("It is a gtsdf file with no block of data. Run the simulation again.")
    for block in blocks:
        shape = block["data"].shape
        if len(shape) != 2 or shape[1] != blocks[0]["data"].shape[1]:
            raise InputError(f"The data of {block.name} have shape {shape}, which does not fit. Export it again.")
        for name, size in (("time", shape[0]), ("gains", shape[1]), ("offsets", shape[1])):
            if name in block and block[name].size != size:
                raise InputError(f"{block[name].name} must hold {size:,} values. Export it again.")
    require_size(sum(len(block["data"]) for block in blocks))
    require_bytes(sum(block["data"].nbytes for block in blocks))
    require_series(blocks[0]["data"].shape[1])


def _time(block: Any) -> Float[np.ndarray, " row"]:
    ticks = np.ravel(block["time"]).astype(float) if "time" in block else np.arange(len(block["data"]), dtype=float)
    step = float(attribute(block, "time_step")) if "time_step" in block.attrs else 1.0
    return ticks * step + float(attribute(block, "time_start") or 0)


def _values(block: Any, index: int) -> Float[np.ndarray, " row"]:
    stored = block["data"][:, index]
    values = stored.astype(float)
    if stored.dtype.kind in "iu":
        values[stored == np.iinfo(stored.dtype).max] = np.nan  # the format's mark for a missing value
    if "gains" in block:
        values *= np.ravel(block["gains"])[index]
    if "offsets" in block:
        values += np.ravel(block["offsets"])[index]
    return values


def table(file: Any, dialect: Dialect) -> Table:
    """The time is column 1, so that the channels have the numbers that a .sel would give them."""
    names = sorted((name for name in file if re.fullmatch(r"block\d+", name)), key=lambda name: int(name[5:]))
    blocks, notes = [file[name] for name in names if "data" in file[name]], []
    _require_shapes(blocks)
    claimed = int(attribute(file, "no_blocks") or 0)
    if len(blocks) < claimed:
        notes.append(cut_short(f"It claims {claimed:,} blocks and holds {len(blocks):,}", dialect))
    has_time = all("time" in block or "time_step" in block.attrs for block in blocks)
    described = [hawc2.Described("Time", "s", "")] if has_time else []
    count, first = blocks[0]["data"].shape[1], len(described)
    texts = (_texts(file, f"attribute_{kind}", count) for kind in ("names", "units", "descriptions"))
    for name, unit, description in zip(*texts, strict=True):
        described.append(hawc2.Described(name or str(len(described) + 1), unit, description))

    def column(index: int) -> Float[np.ndarray, " row"]:
        return np.concatenate([_time(block) if index < first else _values(block, index - first) for block in blocks])

    return from_arrays(hawc2.channels_of(described), column, notes=notes, short_names=hawc2.short_names_of(described))
