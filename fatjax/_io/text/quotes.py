"""Quoted cells that hold line breaks, as a spreadsheet saves a remark or a heading of two lines."""

import re
import statistics
from collections.abc import Callable, Iterator
from typing import NamedTuple

from fatjax._errors import InputError
from fatjax._io.text.cells import is_missing, is_value
from fatjax._io.text.layout import decode, filled, find_delimiter, is_comment, split

_ALL_BUT_QUOTES_AND_BREAKS = bytes(code for code in range(256) if code not in b'"\n')
_QUOTED_CELL = re.compile(rb'(?<![^\n,;\t| ])"(?:[^"]++|"")*+"(?![^\n,;\t| ])')
_SAMPLE_BYTES, _SAMPLE_LINES = 2**20, 400


class WholeRows(NamedTuple):
    content: bytes
    """With each row on the line where it began. The lines that it ran on to are empty, so all keep their numbers."""
    emptied: list[int]
    """The numbers of those lines, from 1."""


def _lines_round(content: bytes, start: int, end: int) -> tuple[int, int]:
    """Where the line of `start` begins, and where the line of `end` ends."""
    last = content.find(b"\n", end)
    return content.rfind(b"\n", 0, start) + 1, len(content) if last < 0 else last


def _broken_cells(content: bytes, is_cell: Callable[[int, int], bool]) -> Iterator[tuple[int, int]]:
    """Where each quoted cell with a line break starts and ends."""
    position = 0
    while match := _QUOTED_CELL.search(content, position):
        start, position = match.span()
        if b"\n" not in match[0]:
            continue
        before = decode(content[content.rfind(b"\n", 0, start) + 1 : start])
        in_comment = is_comment(before) and not re.search(r"[,;\t]$", before)
        if not in_comment and is_cell(start, position):
            yield start, position
        else:
            position = start + 1


def _test_of_rows(content: bytes, delimiter: str | None, decimal: str | None) -> Callable[[bytes], bool]:
    """Whether a line has numbers where most rows of this table have them."""
    joined = _QUOTED_CELL.sub(lambda match: match[0].replace(b"\n", b" "), content[:_SAMPLE_BYTES])
    lines = [line for line in decode(joined).split("\n")[:_SAMPLE_LINES] if not is_comment(line)]
    try:
        delimiter = delimiter or find_delimiter(lines, decimal)
    except InputError:  # the table's reader says why
        delimiter = None
    valued = [tuple(at for at, cell in enumerate(split(line, delimiter)) if is_value(cell)) for line in lines]
    usual = statistics.mode([columns for columns in reversed(valued) if columns] or [()])

    def is_row(line: bytes) -> bool:
        if not usual:
            return bool(re.search(rb"\d", line))
        cells = [cell.strip('"') for cell in split(decode(line), delimiter)]
        if len(cells) <= usual[-1] or not filled(cells):
            return False
        expected = [cells[at] for at in usual]
        return any(map(is_value, expected)) and all(is_value(cell) or is_missing(cell) for cell in expected)

    return is_row


def whole_rows(content: bytes, delimiter: str | None, decimal: str | None) -> WholeRows:
    """A line break in a quoted cell becomes a blank. Quotes round rows of data are stray ones, such as inch marks."""
    if b'"' not in content or b'"' not in content.translate(None, _ALL_BUT_QUOTES_AND_BREAKS).replace(b'""', b""):
        return WholeRows(content, [])
    is_row = _test_of_rows(content, delimiter, decimal)

    def loses_no_row(start: int, end: int) -> bool:
        first, last = _lines_round(content, start, end)
        lines = content[first:last].split(b"\n")
        rows = sum(map(is_row, lines))
        return rows == 0 or (rows == 1 and is_row(b" ".join(lines)))

    continued, number, counted = set(), 1, 0
    for start, end in _broken_cells(content, loses_no_row):
        first = number + content.count(b"\n", counted, start)
        number, counted = first + content.count(b"\n", start, end), end
        continued.update(range(first + 1, number + 1))
    if not continued:
        return WholeRows(content, [])
    lines = content.split(b"\n")
    for number in sorted(continued, reverse=True):
        lines[number - 2] += b" " + lines[number - 1]
        lines[number - 1] = b""
    return WholeRows(b"\n".join(lines), sorted(continued))
