"""Many files at once: those in a folder, and tables that say something of each."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

from fatjax._errors import InputError, naming
from fatjax._findings import Finding
from fatjax._io import folders
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._io.text.cells import Numbers, is_number
from fatjax._io.text.layout import decode, filled, is_comment, split
from fatjax._io.text.quotes import whole_rows

_MOST_LIST_BYTES = 2**24


def expand(arguments: Sequence[str], exclude: Sequence[str] = ()) -> tuple[list[str], list[Finding]]:
    """The files that files, folders and patterns name, and notes on what a folder holds besides."""
    files, notes = [], []
    for argument in arguments:
        if os.path.isdir(argument):
            inside, skipped = folders.in_folder(Path(argument), exclude)
            files += map(str, inside)
            notes += skipped
        else:
            files += [argument] if os.path.exists(argument) else folders.matching(argument) or [argument]
    files, seen = folders.without_companions(files), set()
    for file in files:
        if os.path.realpath(file) in seen:
            raise InputError(f"{file} is listed twice.")
        seen.add(os.path.realpath(file))
    return files, notes


def small_table(path: str, dialect: Dialect) -> tuple[list[tuple[int, list[str]]], Numbers]:
    found = read_text(path, dialect)
    if found is None:
        raise InputError("Expected a CSV or xlsx table.")
    return cells_of(*found, dialect)


def cells_of(content: bytes, delimiter: str | None, dialect: Dialect) -> tuple[list[tuple[int, list[str]]], Numbers]:
    """The line number and the cells of each line of a short table whose cells may be text."""
    if len(content) > _MOST_LIST_BYTES:
        raise InputError(f"A table of this kind may hold {_MOST_LIST_BYTES // 2**20} MiB.")
    content = whole_rows(content, delimiter, dialect.decimal).content
    lines = {
        at: line for at, line in enumerate(decode(content).split("\n"), 1) if line.strip() and not is_comment(line)
    }
    if not lines:
        raise InputError("The table is empty.")
    options = [delimiter] if delimiter else ["\t", ";", ",", "|", None]
    sample = list(lines.values())[-200:]

    def whole_numbers(mark: str | None) -> int:
        rows = [split(line, mark) for line in sample]
        return sum(len(cell) for row in rows if len(row) > 1 for cell in row if is_number(cell.rstrip("% ")))

    delimiter = max(options, key=whole_numbers)
    rows = [(at, cells) for at, line in lines.items() if filled(cells := split(line, delimiter))]
    return rows, Numbers((cell.rstrip("% ") for _, cells in rows for cell in cells), delimiter, dialect.decimal)


def value_by_file(path: str, files: Sequence[str], dialect: Dialect) -> list[float]:
    """From a table of two columns, a file's name or path and a number, the number of each of `files`."""
    with naming(path):
        rows, number = small_table(path, dialect)
        values: dict[str, float] = {}
        for line, cells in rows:
            name, cell = [*cells, ""][:2]
            value = number(cell.rstrip("% ")) / (100 if cell.endswith("%") else 1)
            beside = os.path.realpath(Path(path).parent / name)
            matches = [file for file in files if os.path.realpath(file) in (beside, os.path.realpath(name))]
            matches = matches or [file for file in files if Path(file).name == name]
            if not matches and not values and math.isnan(value):
                continue  # a title or the headings
            if filled(cells) != 2 or not 0 <= value < math.inf:
                raise InputError(f"Line {line} must have a file and one number that is not negative.")
            if len(matches) != 1 or matches[0] in values:
                raise InputError(f"Line {line}: {name} must name exactly one of the files assessed, and only once.")
            values[matches[0]] = value
        for file in files:
            if file not in values:
                raise InputError(f"It has no line for {file}.")
    return [values[file] for file in files]
