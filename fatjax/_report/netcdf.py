"""A result's arrays as a NetCDF file that xarray opens as `Result.to_xarray` gives them.

SciPy writes it. Importing xarray, and pandas with it, would take a tenth of a short command's time.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from fatjax._studies.result import Labelled


def _encoded(array: Labelled) -> tuple[list[str], np.ndarray, dict[str, Any]]:
    """Its axes, values and attributes, in the types that NetCDF 3 has."""
    axes, values = array.axes.split(), np.asarray(array.values)
    attributes: dict[str, Any] = {"units": array.units.encode()} if array.units else {}
    if values.dtype.kind == "U":
        text = np.char.encode(values, "utf-8", "replace").copy(order="C")
        letters = text.reshape(*text.shape, 1).view("S1")
        return [*axes, f"string{text.itemsize}"], letters, attributes | {"_Encoding": b"utf-8"}
    if values.dtype.kind == "b":
        return axes, values.astype(np.int8), attributes | {"dtype": b"bool"}
    if values.dtype.kind in "iu":
        narrow = values.astype(np.int32)
        if not np.array_equal(narrow, values):
            raise ValueError("NetCDF 3 holds no whole number beyond 32 bits.")
        return axes, narrow, attributes
    return axes, values, attributes | {"_FillValue": np.array([np.nan], values.dtype)}


def write_netcdf(arrays: Mapping[str, Labelled], attributes: Mapping[str, str | int], path: Path) -> None:
    with scipy.io.netcdf_file(path, "w", version=2) as file:
        for name, value in attributes.items():
            setattr(file, name, value.encode() if isinstance(value, str) else np.int32(value))
        for name, array in arrays.items():
            axes, values, own_attributes = _encoded(array)
            for axis, size in zip(axes, values.shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, size)
                elif file.dimensions[axis] != size:
                    raise ValueError(f"{name} has {size} along {axis}, and an earlier array {file.dimensions[axis]}.")
            variable = file.createVariable(name, values.dtype, axes)
            variable.data[...] = values
            for key, value in own_attributes.items():
                setattr(variable, key, value)
