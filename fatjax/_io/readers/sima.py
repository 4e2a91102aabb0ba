"""SIMA's exports in HDF5."""

from typing import Any

import numpy as np

from fatjax._io.table import Channel, Table, from_compressed, optional, stated_unit
from fatjax._io.text.layout import decode


def attribute(item: Any, name: str) -> Any:
    """An HDF5 attribute's number or text, which is empty if there is none."""
    value = next(iter(np.ravel(item.attrs.get(name, ""))), "")
    return decode(value) if isinstance(value, bytes) else value


def table(file: Any) -> Table | None:
    """The evenly sampled series of an open file; None if it has none."""
    h5py, channels, series = optional("h5py"), [], []

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.ndim == 1 and "delta" in item.attrs:
            channels.append(Channel(name, stated_unit(str(attribute(item, "yunit")))))
            series.append(item)

    def clock(index: int) -> tuple[float, float, str]:
        start, step, unit = (attribute(series[index], name) for name in ("start", "delta", "xunit"))
        return float(start or 0), float(step), str(unit)

    file.visititems(visit)
    return from_compressed(channels, series, clock=clock) if series else None
