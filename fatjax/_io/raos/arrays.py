"""RAOs in NumPy and NetCDF files, which may be complex, and may have dimensions of headings or of loads."""

import math
import zipfile
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.raos.axes import names_frequency, names_heading
from fatjax._io.raos.columns import RADIANS
from fatjax._io.raos.text import RAOFile, modulus_taken
from fatjax._io.table import MOST_BYTES, Channel, from_arrays, optional, require_size

_MOST_COLUMNS = 10_000
_COMPLEX_DIMENSIONS = ("complex", "ri", "reim", "realimag")


def _file(channels: list[Channel], as_written: list[Channel], arrays: list[Any]) -> RAOFile:
    def column(index: int) -> Any:
        require_size(arrays[index].size)
        return abs(np.asarray(arrays[index])) if arrays[index].dtype.kind == "c" else arrays[index]

    notes = [modulus_taken(each.name) for each, array in zip(channels, arrays, strict=True) if array.dtype.kind == "c"]
    return RAOFile(from_arrays(channels, column, notes=notes), as_written)


def _numpy_raos(arrays: dict[str, np.ndarray]) -> RAOFile | None:
    if not any(array.dtype.kind == "c" for array in arrays.values()):
        return None
    if len({array.shape for array in arrays.values()}) > 1 or any(array.ndim != 1 for array in arrays.values()):
        raise InputError("Its arrays must be columns of one length. Save one for each load and heading, or use NetCDF.")
    channels = [names.split_unit(name) for name in arrays]
    return _file(channels, channels, list(arrays.values()))


def _labels(dataset: Any, dimension: str) -> list[str]:
    """What each index of a dimension adds to a column's name."""
    size = dataset.sizes[dimension]
    if size == 1:
        return [""]
    if dimension not in dataset.variables:
        if size == 2 and names.letters(dimension) in _COMPLEX_DIMENSIONS:
            return ["real", "imaginary"]
        if names_heading(dimension):
            raise InputError(f"Its dimension {dimension} has no values. Save the headings as its coordinate.")
        return [f"{dimension} {number}" for number in range(1, size + 1)]
    values = dataset.variables[dimension].values
    if values.dtype.kind not in "iuf":
        return [value.decode() if isinstance(value, bytes) else str(value) for value in values]
    if names.letters(dimension) in _COMPLEX_DIMENSIONS:
        return ["real", "imaginary"] if size == 2 else [f"{dimension} {value:g}" for value in values]
    if not names_heading(dimension):
        return [f"{dimension} {value:g}" for value in values]
    in_radians = names.folded(dataset.variables[dimension].attrs.get("units", "")) in RADIANS
    return [f"heading {angle:g}" for angle in (np.degrees(values).round(1) if in_radians else values)]


def _netcdf_raos(path: str, engine: str) -> RAOFile | None:
    import xarray

    if engine == "h5netcdf":
        optional(engine)
    options: dict = {"phony_dims": "access"} if engine == "h5netcdf" else {}
    dataset = xarray.open_dataset(path, engine=engine, decode_timedelta=False, create_default_indexes=False, **options)
    along = next((name for name in dataset.sizes if names_frequency(str(name))), None)
    variables = {name: variable for name, variable in dataset.variables.items() if along in variable.dims}
    if not any(variable.ndim > 1 or variable.dtype.kind == "c" for variable in variables.values()):
        return None
    channels, as_written, arrays = [], [], []
    for name, variable in sorted(variables.items(), key=lambda item: item[0] != along):
        others = {str(dimension): size for dimension, size in variable.sizes.items() if dimension != along}
        if len(arrays) + math.prod(others.values()) > _MOST_COLUMNS:
            raise InputError(f"It holds over {_MOST_COLUMNS:,} RAOs. Save the few that you need.")
        labels, unit = [_labels(dataset, dimension) for dimension in others], variable.attrs.get("units")
        for index in np.ndindex(*others.values()):
            words = [str(name), *(label[at] for label, at in zip(labels, index, strict=True))]
            places = [str(at) for at, size in zip(index, others.values(), strict=True) if size > 1]
            channels.append(Channel(" ".join(filter(None, words)), unit))
            as_written.append(Channel("_".join([str(name), *places]), unit))
            arrays.append(variable.isel(dict(zip(others, index, strict=True))))
    headings = [variable for name, variable in dataset.variables.items() if names_heading(str(name))]
    header = "\n".join(f"heading: {text}" for variable in headings for text in variable.attrs.values())
    dimensions = [str(name) for name in dataset.sizes]
    return _file(channels, as_written, arrays)._replace(header="\n".join([header, *dimensions]))


def array_raos(path: str) -> RAOFile | None:
    """None for any other file, and for one that the reader of plain tables takes as it is."""
    with open(path, "rb") as stream:
        head = stream.read(8)
    if head.startswith((b"CDF\x01", b"CDF\x02", b"\x89HDF")):
        return _netcdf_raos(path, "scipy" if head.startswith(b"CDF") else "h5netcdf")
    if head.startswith(b"\x93NUMPY"):
        array = np.load(path, mmap_mode="r", allow_pickle=False)
        if array.dtype.kind == "c":
            raise InputError("Its array has no names. Save a structured array, or an .npz with the frequencies too.")
        return _numpy_raos({name: array[name] for name in array.dtype.names or ()})
    if not head.startswith(b"PK\x03\x04"):
        return None
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if (
        not all(each.filename.endswith(".npy") for each in members)
        or sum(each.file_size for each in members) > MOST_BYTES
    ):
        return None
    with np.load(path, allow_pickle=False) as arrays:
        return _numpy_raos(dict(arrays))
