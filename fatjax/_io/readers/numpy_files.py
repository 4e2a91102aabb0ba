"""NumPy's .npy and .npz. Arrays of objects are pickles, and are never loaded."""

import math
import zipfile
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._io.names import split_unit
from fatjax._io.readers import typed_columns, variables
from fatjax._io.readers.variables import Variable
from fatjax._io.table import Dialect, Table, from_arrays, numbered, require_bytes, require_size


def npy_table(path: Path, dialect: Dialect) -> Table:
    """One series, a structured array, or a matrix whose longer axis is time."""
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if (fields := array.dtype.names) and array.ndim == 1:
        return typed_columns.table([split_unit(name) for name in fields], lambda at: array[fields[at]], dialect)
    if array.ndim not in (1, 2):
        raise InputError(f"Its array has shape {array.shape}. Save one series, or a matrix with one in each column.")
    series = np.atleast_2d(array.T if array.shape[0] > array.shape[-1] else array)
    return from_arrays(numbered(len(series)), series.__getitem__, named=False)


def _is_plain(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """False for an array of objects. The size of any other is checked from its header."""
    with archive.open(member) as stream:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        return False
    require_size(max(shape, default=0))
    if math.prod(shape) * dtype.itemsize > member.file_size:
        raise InputError(f"The header of {member.filename} claims more than it holds. Save it again.")
    return True


def npz_table(path: Path, dialect: Dialect) -> Table:
    found = []
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        require_bytes(sum(member.file_size for member in members))
        for member, is_plain in [(member, _is_plain(archive, member)) for member in members]:
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as stream:
                array = np.lib.format.read_array(stream, allow_pickle=False) if is_plain else None
            if array is not None and array.dtype.names:
                found += [Variable((name,), field, array[field]) for field in array.dtype.names]
            else:
                found.append(Variable((), name, array))
    return variables.table(found, dialect, first=0)
