"""Opens a file of any format, which is found from its content."""

import contextlib
import gzip
import os
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from fatjax._errors import InputError
from fatjax._io import arrays, openfast, sima, spreadsheet
from fatjax._io.table import MOST_BYTES, Dialect, Table
from fatjax._io.text.body import text_table
from fatjax._io.text.layout import as_utf8

_HDF5 = b"\x89HDF\r\n\x1a\n"
_BROKEN = (OSError, ValueError, KeyError, EOFError, SyntaxError, struct.error, zlib.error, zipfile.BadZipFile)


@contextlib.contextmanager
def library_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _BROKEN as error:
        cause = getattr(error, "strerror", None) or (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(f"Cannot read it ({cause}). If it is damaged or cut short, save it again.") from None


def _require_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"It holds over {MOST_BYTES // 2**30} GiB, the limit. Split it, or save fewer channels.")


def _first_bytes(path: Path) -> bytes:
    if not os.path.isfile(path):
        raise InputError("It is not a regular file." if os.path.exists(path) else "There is no such file.")
    _require_bytes(path.stat().st_size)
    with path.open("rb") as stream:
        head = stream.read(64)
    if not head:
        raise InputError("The file is empty.")
    return head


def _text(path: Path, head: bytes, dialect: Dialect) -> tuple[bytes, str | None]:
    if head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            _require_bytes(sum(member.file_size for member in archive.infolist()))
        return spreadsheet.as_text(path, dialect.sheet), "\t"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    if not head.startswith(b"\x1f\x8b"):
        return as_utf8(path.read_bytes()), None
    content = bytearray()
    with gzip.open(path) as stream:
        while piece := stream.read(2**24):
            _require_bytes(len(content) + len(piece))
            content += piece
    return as_utf8(bytes(content)), None


def read_text(path: str | Path, dialect: Dialect) -> tuple[bytes, str | None] | None:
    """A text file or a worksheet in UTF-8, with its delimiter if that is known. None for other formats."""
    with library_errors():
        head = _first_bytes(Path(path))
        return None if head.startswith((_HDF5, b"CDF", b"\x93NUMPY")) else _text(Path(path), head, dialect)


def _open(path: Path, dialect: Dialect) -> Table:
    head = _first_bytes(path)
    if head.startswith(_HDF5):
        return sima.hdf5_table(path) or arrays.netcdf_table(path, "h5netcdf")
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        return arrays.netcdf_table(path, "scipy")
    if head.startswith(b"\x93NUMPY"):
        return arrays.npy_table(path)
    if openfast.recognises(head):
        return openfast.binary_table(path, dialect)
    if (table := sima.binary_table(path, head, dialect)) is not None:
        return table
    return text_table(*_text(path, head, dialect), dialect)


def open_table(path: str | Path, dialect: Dialect) -> Table:
    with library_errors():
        table = _open(Path(path), dialect)
    table.read = library_errors()(table.read)
    return table
