"""Reads the columns of a text table, block by block. Clean blocks go through NumPy's compiled parser."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.table import Column, Dialect, Table, cut_short, require_size
from fatjax._io.text import compact
from fatjax._io.text.cells import CLOCK, DATE, Numbers, is_missing, is_number, is_stamp, is_value
from fatjax._io.text.layout import decode, filled, find_delimiter, find_layout, is_comment, split
from fatjax._io.text.quotes import whole_rows
from fatjax._io.text.stamps import to_seconds

_HEAD_LINES, _BLOCK_BYTES, _TEXTS_KEPT = 400, 2**22, 1000
_MARKED_LINE = re.compile(rb"^[ \t]*[#%!/].*", re.MULTILINE)
_SUMMARY = re.compile(r"(grand )?(total|sum|summe|mean|average|max|maximum|min|minimum|std)\W*", re.IGNORECASE)


def _blocks(content: bytes, start: int, stop: int) -> Iterator[bytes]:
    while start < stop:
        end = content.find(b"\n", start + _BLOCK_BYTES, stop) + 1 or stop
        yield content[start:end]
        start = end


class _Stamp(NamedTuple):
    """The columns that hold a time stamp, which may be a date beside a clock time."""

    columns: list[int]
    clock_digits: int = 0
    """Of a clock time such as 0300, which may have lost its first zeros."""

    def text(self, cells: Sequence[str]) -> str:
        date, *clock = (cells[at] for at in self.columns)
        if self.clock_digits and not clock[0]:
            return ""
        return " ".join([date, *(cell.zfill(self.clock_digits) for cell in clock)])


class Body:
    """A text table. `head` is its first lines, and `lines` the number of each row's line once it has been read."""

    def __init__(self, content: bytes, delimiter: str | None, dialect: Dialect) -> None:
        content, self._emptied = whole_rows(content, delimiter, dialect.decimal)
        stream = io.BytesIO(content)
        head = [stream.readline(2**21) for _ in range(_HEAD_LINES)]
        self.head = lines = [decode(line).rstrip("\n") for line in head]
        self.layout = layout = find_layout(lines, delimiter or find_delimiter(lines, dialect.decimal))
        self._content, self._dialect, self._start = content, dialect, sum(map(len, head[: layout.first]))
        self.lines, self.notes = np.zeros(0, int), []
        require_size(content.count(b"\n", self._start) - _HEAD_LINES)
        self._stop = self._end_of_whole_lines()
        self._leave_out_summaries()
        self._note_marked_rows()
        lines = lines[: content.count(b"\n", 0, self._stop)] if self._stop < len(content) else lines
        rows = [row for line in lines[layout.first :] if len(row := split(line, layout.delimiter)) >= layout.needed]
        self._numbers = Numbers((cell for row in rows[:100] for cell in row), layout.delimiter, dialect.decimal)
        self._columns = list(zip(*(row[: layout.needed] for row in rows), strict=True))

    def _leave_out_summaries(self) -> None:
        """Below a first column of text, a last row such as "Total" has the very form of data."""
        content, layout = self._content, self.layout
        if layout.anchor == 0 or _SUMMARY.fullmatch(split(self.head[layout.first], layout.delimiter)[0]):
            return
        end = self._stop
        while (start := content.rfind(b"\n", 0, end - 1) + 1) > self._start:
            cells = split(decode(content[start:end]).rstrip("\n"), layout.delimiter)
            if filled(cells):
                if not _SUMMARY.fullmatch(cells[0]):
                    return
                self._note_footer(content.count(b"\n", 0, start) + 1, cells)
                self._stop = start
            end = start

    def _note_marked_rows(self) -> None:
        """In a first column of text, a label such as #2 makes its row a comment."""
        layout, starts = self.layout, []
        for match in _MARKED_LINE.finditer(self._content, 0, self._stop) if layout.anchor else ():
            cells = split(line := decode(match[0]), layout.delimiter)
            fits = layout.needed <= len(cells) and filled(cells) <= layout.width
            if is_comment(line) and fits and is_value(cells[layout.anchor]):
                starts.append(match.start())
        if starts:
            first = self._content.count(b"\n", 0, starts[0]) + 1
            what = f"Rows that look like data were skipped as comments: {len(starts):,}, from line {first:,}."
            cure = "If they are data, quote their first cell or remove its mark."
            self.notes.append(Finding(Code.LINES_SKIPPED, "caution" if len(starts) == 1 else "serious", what, cure))

    def _note_footer(self, number: int, cells: list[str]) -> None:
        what = f"Line {number:,} comes after the table and was not used: {' '.join(cells)[:60]!r}."
        self.notes.append(Finding(Code.LINES_SKIPPED, "note", what, "Mend it if it is data."))

    def _end_of_whole_lines(self) -> int:
        """A last line with no line feed may stop inside a number. Then it is shorter than those before it."""
        content, layout = self._content, self.layout
        start = content.rfind(b"\n") + 1
        if start <= self._start or not content[start:].strip():
            return len(content)
        *before, last = (split(line, layout.delimiter) for line in decode(content[-(2**16) :]).split("\n")[-21:])
        if len(last) != layout.width or len(before) < 10 or not is_value(last[layout.anchor]):
            return len(content)
        lengths = {len(row[-1].lstrip("-")) for row in before if len(row) == layout.width}
        if len(last[-1].lstrip("-")) >= min(lengths, default=0) - (0 if len(lengths) == 1 else 2):
            return len(content)
        self.notes.append(cut_short(f"Its last line ends in {last[-1]!r}, with no line break", self._dialect))
        return start

    def place(self, row: int) -> str:
        return f"line {self.lines[row]:,}"

    def skipped(self) -> int | None:
        jumps = np.flatnonzero(np.diff(self.lines - np.searchsorted(self._emptied, self.lines)) > 1)
        return int(jumps[0]) if jumps.size else None

    def _mostly(self, index: int, test: Callable[[str], object]) -> bool:
        cells = self._columns[index] if index < len(self._columns) else ()
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def _compact_stamp(self, index: int) -> _Stamp | None:
        """The stamp in digits alone that starts in this column."""
        channels, columns = self.layout.channels, self._columns
        if not 0 <= index < len(columns) or not compact.holds_stamps(channels[index], columns[index]):
            return None
        dates = columns[index]
        if max(map(len, dates)) > len("yyyymmdd"):
            return _Stamp([index])
        if index + 1 < len(columns):
            digits = compact.clock_digits(channels[index + 1], columns[index + 1])
            if digits is not None:
                return _Stamp([index, index + 1], digits)
        # Dates that repeat have their times of day somewhere else, and alone would say that the rows repeat.
        return _Stamp([index]) if len(set(dates)) == len(dates) else None

    def _stamp(self, index: int) -> _Stamp | None:
        for date in (index, index - 1):
            if date >= 0 and self._mostly(date, DATE.fullmatch) and self._mostly(date + 1, CLOCK.fullmatch):
                return _Stamp([date, date + 1])
            if (stamp := self._compact_stamp(date)) and index in stamp.columns:
                return stamp
        return _Stamp([index]) if self._mostly(index, is_stamp) else None

    def _clean(self, block: bytes) -> np.ndarray | None:
        if self._numbers.decimal == "," and self.layout.delimiter != "," and b"." not in block:
            block = block.replace(b",", b".")
        elif self._numbers.decimal != "." and b"." in block:
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                values = np.loadtxt(io.BytesIO(block), delimiter=self.layout.delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape == (block.count(b"\n", 0, -1) + 1, self.layout.width) else None

    def _rows(self, block: bytes, first: int, odd: list[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        """Each line of data with its number. Other lines wait in `odd`: they may only end the table."""
        layout = self.layout
        for number, line in enumerate(decode(block).split("\n"), first):
            cells = split(line, layout.delimiter)
            if not filled(cells) or is_comment(line):
                continue
            fits = layout.needed <= len(cells) and filled(cells) <= layout.width
            if not fits or not (is_value(cells[layout.anchor]) or is_missing(cells[layout.anchor])):
                odd.append((number, cells))
            elif odd:
                raise self._stray(*odd[0])
            else:
                yield number, cells + [""] * (layout.width - len(cells))

    def _stray(self, number: int, cells: list[str]) -> InputError:
        if self.layout.needed <= len(cells) and filled(cells) <= self.layout.width:
            return InputError(
                f"Line {number:,} has {cells[self.layout.anchor][:40]!r} for a number. Mend or remove it."
            )
        return InputError(f"Line {number:,} has {filled(cells)} cells, and the table {self.layout.needed}. Mend it.")

    def _close(self, odd: list[tuple[int, list[str]]]) -> None:
        """Judge the lines after the table: a footer, or a last row that was cut."""
        for number, cells in odd:
            if not is_value(cells[min(self.layout.anchor, len(cells) - 1)]):
                self._note_footer(number, cells)
            elif number == odd[-1][0] and len(cells) < self.layout.needed:
                self.notes.append(
                    cut_short(f"Line {number:,} has {len(cells)} of {self.layout.needed} cells", self._dialect)
                )
            else:
                raise self._stray(number, cells)

    def _parse(self, rows: list[tuple[int, list[str]]], index: int, before: int, texts: dict[int, str]) -> np.ndarray:
        values = np.empty(len(rows))
        for at, (number, cells) in enumerate(rows):
            try:
                values[at] = self._numbers(cells[index])
            except InputError as error:
                raise InputError(f"Line {number:,}: {error}") from None
            if len(texts) < _TEXTS_KEPT and not is_number(cells[index]):
                texts[before + at] = cells[index][:40]
        return values

    def cells(self, index: int) -> list[str]:
        blocks = _blocks(self._content, self._start, self._stop)
        return [cells[index] for block in blocks for _, cells in self._rows(block, 1, [])]

    def read(self, indices: Sequence[int]) -> list[Column]:
        stamps = {index: self._stamp(index) for index in indices}
        parts: dict[int, list] = {index: [] for index in indices}
        texts: dict[int, dict[int, str]] = {index: {} for index in indices}
        lines, odd, first = [np.zeros(0, np.int32)], [], self.layout.first + 1
        for block in _blocks(self._content, self._start, self._stop):
            clean = None if odd or any(stamps.values()) else self._clean(block)
            rows = list(self._rows(block, first, odd)) if clean is None else []
            for index, part in parts.items():
                if stamp := stamps[index]:
                    part.extend(stamp.text(cells) for _, cells in rows)
                elif clean is None:
                    part.append(self._parse(rows, index, sum(map(len, lines)), texts[index]))
                else:
                    part.append(clean[:, index].copy())
            numbers = [number for number, _ in rows] if clean is None else np.arange(first, first + len(clean))
            lines.append(np.array(numbers, np.int32))
            first += block.count(b"\n")
        self._close(odd)
        self.lines = np.concatenate(lines)
        return [
            Column(to_seconds(parts[index], self._dialect.dates), stamps=True)
            if stamps[index]
            else Column(np.concatenate(parts[index]), texts=texts[index])
            for index in indices
        ]

    def table(self) -> Table:
        channels, named = self.layout.channels, self.layout.named
        return Table(channels, self.read, self.place, named, skipped=self.skipped, notes=self.notes, cells=self.cells)


def text_table(content: bytes, delimiter: str | None, dialect: Dialect) -> Table:
    return Body(content, delimiter, dialect).table()
