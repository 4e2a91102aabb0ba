"""What the formats share whose names are in one file and whose numbers are in another."""

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.table import Column, Dialect, Table, cut_short, require_bytes
from fatjax._io.text.body import text_table
from fatjax._io.text.layout import as_utf8, decode

_MOST_HEADER_BYTES = 2**24


def with_suffix(path: Path, suffix: str) -> Path | None:
    """The file beside this one that has the other suffix, in small letters or in capitals."""
    spellings = (path.with_suffix(suffix.lower()), path.with_suffix(suffix.upper()))
    return next((other for other in spellings if other.is_file()), None)


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in any letter case."""
    if path.with_name(name).is_file():
        return path.with_name(name)
    return next((each for each in path.parent.iterdir() if each.name.lower() == name.lower() and each.is_file()), None)


def header_text(path: Path) -> str:
    if path.stat().st_size > _MOST_HEADER_BYTES:
        raise InputError(f"{path.name} holds over {_MOST_HEADER_BYTES // 2**20} MiB, too much for a list of channels.")
    try:
        return decode(as_utf8(path.read_bytes())).replace("\N{NO-BREAK SPACE}", " ")
    except InputError:
        raise InputError(f"{path.name} should be text, and is not. Copy it again.") from None


def header_cut(path: Path) -> InputError:
    return InputError(f"{path.name} ends in the middle of a line, so it looks cut short. Copy it again.")


def no_key(key_name: str) -> Finding:
    what = f"{key_name} is not beside it, so its channels are numbered."
    return Finding(Code.CHANNELS_NUMBERED, "note", what, "Copy that file here to get their names.")


def another_run(header: Path, claim: str, data: Path, found: str) -> InputError:
    return InputError(f"{header.name} gives {claim}, and {data.name} holds {found}. Use the two files of one run.")


def text_numbers(data: Path, dialect: Dialect) -> Table:
    require_bytes(data.stat().st_size)
    return text_table(as_utf8(data.read_bytes()), None, dialect)


def or_plain(described: Callable[[Dialect], Table], data: Path, header: Path, dialect: Dialect) -> Table:
    """A text table is read by itself where the header file beside it does not fit it."""
    try:
        return described(dialect)
    except InputError as misfit:
        try:
            table = text_numbers(data, dialect)
        except InputError:
            raise misfit from None
        what = f"It was read as a plain table, without {header.name}."
        severity = "caution" if table.named else "serious"
        table.notes.append(Finding(Code.CHANNELS_NUMBERED, severity, what, str(misfit)))
        return table


def counted(table: Table, rows: int, header: Path, data: Path, dialect: Dialect) -> Table:
    """A text table that is checked, as it is read, against the number of rows that its header gives."""

    def read(indices: Sequence[int]) -> list[Column]:
        columns = table.read(indices)
        held = columns[0].values.size if columns else rows
        # Rows that are missing at the start would shift all that follow.
        if held > rows or (held < rows and table.place(0) != "line 1"):
            raise another_run(header, f"{rows:,} rows", data, f"{held:,} from {table.place(0)}")
        if held < rows:
            table.notes.append(cut_short(f"{header.name} gives {rows:,} rows, and {data.name} holds {held:,}", dialect))
        return columns

    return dataclasses.replace(table, read=read)
