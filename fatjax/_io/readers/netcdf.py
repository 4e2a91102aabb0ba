"""NetCDF files."""

import math
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._io.names import is_time
from fatjax._io.table import Channel, Table, from_compressed, optional, require_series


def netcdf_table(path: Path, engine: str) -> Table:
    """The variables along the time dimension, or else along the longest. Each index of another is a channel."""
    import xarray

    if engine == "h5netcdf":
        optional(engine)
    options: dict = {"phony_dims": "access"} if engine == "h5netcdf" else {}
    dataset = xarray.open_dataset(path, engine=engine, decode_timedelta=False, create_default_indexes=False, **options)
    if not dataset.sizes:
        raise InputError("It has no series at its top level. Export them as NetCDF, Parquet or CSV.")
    along = max(dataset.sizes, key=lambda name: (is_time(str(name)), dataset.sizes[name]))
    channels, series = [], []
    for name, variable in sorted(dataset.variables.items(), key=lambda item: item[0] != along):
        if along not in variable.dims:
            continue
        others = {dim: size for dim, size in variable.sizes.items() if dim != along}
        require_series(len(series) + math.prod(others.values()))
        for index in np.ndindex(*others.values()):
            place = "_".join(str(at) for at, size in zip(index, others.values(), strict=True) if size > 1)
            channels.append(Channel(f"{name}_{place}" if place else str(name), variable.attrs.get("units")))
            series.append(variable.isel(dict(zip(others, index, strict=True))))
    return from_compressed(channels, series)
