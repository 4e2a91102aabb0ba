"""Opens a file of any format, which is found from its content, or from the header file beside it."""

import contextlib
import functools
import gzip
import os
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from fatjax._errors import InputError
from fatjax._io.readers import (
    bladed,
    companions,
    gtsdf,
    hawc2,
    matlab,
    netcdf,
    numpy_files,
    openfast,
    parquet,
    riflex,
    sima,
    simo,
    spreadsheet,
    tdms,
    unread,
)
from fatjax._io.table import MOST_BYTES, Dialect, Table, optional, require_bytes
from fatjax._io.text.body import text_table
from fatjax._io.text.layout import as_utf8

Reader = Callable[[Dialect], Table]

_HDF5, _ZIP, _GZIP = b"\x89HDF\r\n\x1a\n", b"PK\x03\x04", b"\x1f\x8b"
_HEAD_BYTES = 2000
_BROKEN = (OSError, ValueError, KeyError, EOFError, SyntaxError, struct.error, zlib.error, zipfile.BadZipFile)
_BROKEN += (NotImplementedError, OverflowError)


@contextlib.contextmanager
def library_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _BROKEN as error:
        cause = getattr(error, "strerror", None) or (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(f"Cannot read it ({cause}). If it is damaged or cut short, save it again.") from None


def _first_bytes(path: Path) -> bytes:
    if not os.path.isfile(path):
        raise InputError("It is not a regular file." if os.path.exists(path) else "There is no such file.")
    require_bytes(path.stat().st_size, MOST_BYTES)
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if not head:
        raise InputError("The file is empty.")
    return head


def _is_binary(head: bytes) -> bool:
    try:
        as_utf8(head)
    except InputError:
        return True
    return False


def _hdf5_table(path: Path, dialect: Dialect) -> Table:
    file = optional("h5py").File(path, "r")
    if gtsdf.recognises(file):
        return gtsdf.table(file, dialect)
    if (table := sima.table(file)) is not None:
        return table
    is_pandas = any("pandas_type" in item.attrs for item in file.values() if item is not None)
    file.close()
    if is_pandas:
        raise InputError("It is a pandas HDFStore, which fatjax does not read. Save it as Parquet or CSV.")
    return netcdf.netcdf_table(path, "h5netcdf")


def _by_companion(path: Path, head: bytes) -> Reader | None:
    """The formats whose numbers have no mark of their own, and may start like anything."""
    if bladed.is_group(path) and bladed.header_of(path).is_file():
        return functools.partial(bladed.group_table, path)
    if bladed.is_group(path):
        return functools.partial(bladed.headless_table, path, _is_binary(head))
    if (header := hawc2.header_of(path)) is not None:
        pair = functools.partial(hawc2.table, path, header)
        return pair if path == header else functools.partial(companions.or_plain, pair, path, header)
    if (key := riflex.text_key(path)) is not None:
        return functools.partial(companions.or_plain, functools.partial(riflex.text_table, path, key), path, key)
    return None


def _by_mark(path: Path, head: bytes) -> Reader | None:
    if matlab.recognises(head):
        return functools.partial(matlab.table, path, head)
    if head.startswith(_HDF5):
        return functools.partial(_hdf5_table, path)
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        return lambda dialect: netcdf.netcdf_table(path, "scipy")
    if head.startswith(b"\x93NUMPY"):
        return functools.partial(numpy_files.npy_table, path)
    if head.startswith(parquet.MARK) and _is_binary(head):
        return functools.partial(parquet.table, path)
    if head.startswith(tdms.MARK):
        return functools.partial(tdms.table, path)
    return None


def _zip_reader(path: Path) -> Reader | None:
    """None for a workbook."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if any(member.flag_bits & 1 for member in members):
        raise InputError("It is a zip archive with a password. Unpack it, and give the files or their folder.")
    if all(member.filename.endswith(".npy") for member in members):
        return functools.partial(numpy_files.npz_table, path)
    unread.refuse_zip([member.filename for member in members])
    require_bytes(sum(member.file_size for member in members), MOST_BYTES)
    return None


def _by_sizes(path: Path, head: bytes) -> Reader | None:
    """The binary formats that start with bare numbers, from the one that can be told most surely."""
    if (length := riflex.record_length(path, head)) is not None:
        return functools.partial(riflex.binary_table, path, length)
    if (sizes := simo.sizes(head)) is not None:
        return functools.partial(simo.table, path, sizes)
    if openfast.recognises(head):
        return functools.partial(openfast.binary_table, path)
    return None


def _reader(path: Path) -> Reader | None:
    """None for a text file or a workbook. A format that is not read is refused."""
    if bladed.is_run(path):
        return functools.partial(bladed.run_table, path)
    head = _first_bytes(path)
    if reader := _by_companion(path, head) or _by_mark(path, head):
        return reader
    if head.startswith(_ZIP):
        with contextlib.suppress(zipfile.BadZipFile):
            return _zip_reader(path)
        raise InputError("Cannot read it: it is a zip, .npz or .xlsx file that is cut short. Get the whole file.")
    unread.refuse_by_mark(head)
    is_binary = _is_binary(head)
    if is_binary:
        unread.refuse_by_suffix(path)
        if path.suffix.lower() == ".mat":
            return functools.partial(matlab.table, path, head)
    reader = _by_sizes(path, head)
    if reader is None and is_binary and not head.startswith(_GZIP):
        raise unread.unknown_binary(path)
    return reader


def _text(path: Path, dialect: Dialect) -> tuple[bytes, str | None]:
    head = _first_bytes(path)
    if head.startswith(_ZIP):
        return spreadsheet.as_text(path, dialect.sheet), "\t"
    if not head.startswith(_GZIP):
        return as_utf8(path.read_bytes()), None
    content = bytearray()
    with gzip.open(path) as stream:
        while piece := stream.read(2**24):
            require_bytes(len(content) + len(piece), MOST_BYTES)
            content += piece
    head = bytes(content[:_HEAD_BYTES])
    unread.refuse_by_mark(head)
    if _is_binary(head):
        raise InputError("It is a binary file packed with gzip. Only text is read that way: unpack it.")
    return as_utf8(bytes(content)), None


def read_text(path: str | Path, dialect: Dialect) -> tuple[bytes, str | None] | None:
    """A text file or a worksheet in UTF-8, with its delimiter if that is known. None for other formats."""
    with library_errors():
        return _text(Path(path), dialect) if _reader(Path(path)) is None else None


def open_table(path: str | Path, dialect: Dialect) -> Table:
    with library_errors():
        reader = _reader(Path(path))
        table = text_table(*_text(Path(path), dialect), dialect) if reader is None else reader(dialect)
    table.read = library_errors()(table.read)
    if table.clock is not None:
        table.clock = library_errors()(table.clock)
    if table.cells is not None:
        table.cells = library_errors()(table.cells)
    return table
