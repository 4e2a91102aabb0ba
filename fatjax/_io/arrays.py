"""NumPy and NetCDF files."""

import math
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._io.names import is_time, split_unit
from fatjax._io.table import Channel, Table, from_arrays, numbered, optional

_MOST_SERIES = 10_000


def npy_table(path: Path) -> Table:
    """One series, a structured array, or a matrix whose longer axis is time."""
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.dtype.names and array.ndim == 1:
        return from_arrays([split_unit(name) for name in array.dtype.names], lambda at: array[array.dtype.names[at]])
    if array.ndim not in (1, 2):
        raise InputError(f"Its array has shape {array.shape}. Save one series, or a matrix with one in each column.")
    series = np.atleast_2d(array.T if array.shape[0] > array.shape[-1] else array)
    return from_arrays(numbered(len(series)), series.__getitem__, named=False)


def netcdf_table(path: Path, engine: str) -> Table:
    """The variables along the time dimension, or else along the longest. Each index of another is a channel."""
    import xarray

    if engine == "h5netcdf":
        optional(engine)
    options: dict = {"phony_dims": "access"} if engine == "h5netcdf" else {}
    dataset = xarray.open_dataset(path, engine=engine, decode_timedelta=False, create_default_indexes=False, **options)
    if not dataset.sizes:
        raise InputError("It has no series at its top level.")
    along = max(dataset.sizes, key=lambda name: (is_time(str(name)), dataset.sizes[name]))
    channels, series = [], []
    for name, variable in sorted(dataset.variables.items(), key=lambda item: item[0] != along):
        if along not in variable.dims:
            continue
        others = {dim: size for dim, size in variable.sizes.items() if dim != along}
        if len(series) + math.prod(others.values()) > _MOST_SERIES:
            raise InputError(f"It holds over {_MOST_SERIES:,} series. Save the few that you need.")
        for index in np.ndindex(*others.values()):
            place = "_".join(str(at) for at, size in zip(index, others.values(), strict=True) if size > 1)
            channels.append(Channel(f"{name}_{place}" if place else str(name), variable.attrs.get("units")))
            series.append(variable.isel(dict(zip(others, index, strict=True))))
    return from_arrays(channels, series.__getitem__)
