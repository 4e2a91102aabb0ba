"""How a text table is laid out: its encoding, its delimiter, its header and its first row of data."""

import codecs
import csv
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.table import Channel, numbered
from fatjax._io.text.cells import CLOCK, DATE, is_missing, is_value

COMMENT_MARKS = ("#", "!", "%", "//")
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"))
_MARKS += ((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_LONGEST_LINE = 2**20
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def decode(text: bytes) -> str:
    """UTF-8, or else the Western code page. Numbers read the same in every legacy code page."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def as_utf8(content: bytes) -> bytes:
    """Text with no byte-order mark, no wide characters, and lines that end in a line feed alone."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if encoding is None and high.count(0) > 0.8 * len(high) and low.count(0) == 0:
            encoding = name
    if encoding is not None:
        content = content.decode(encoding, errors="replace").encode()
    content = content.replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
    if b"\0" in content[:2000]:
        raise InputError("It is a binary file of a format that fatjax does not know. Export it as CSV.")
    return content.replace(b"\r", b"" if b"\n" in content.rstrip(b"\n") else b"\n")


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line. A delimiter of None is any run of blanks."""
    if len(line) > _LONGEST_LINE:
        raise InputError("It has a line of over a million characters. Save each series as a column.")
    line = line if line.isascii() else line.translate(_FULL_WIDTH)
    if '"' not in line:
        return re.findall(r"[^ \t]+", line) if delimiter is None else [cell.strip() for cell in line.split(delimiter)]
    line = line.strip().replace("\t", " ") if delimiter is None else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def filled(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT_MARKS) and not re.match(r"\s*#[A-Z/0]+[!?A]", line)


def find_delimiter(lines: Sequence[str], decimal: str | None) -> str | None:
    """The delimiter that leaves the least of the last lines unexplained as numbers or dates."""
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    sample = [line for line in lines if re.search(r"\d", line)][-30:]
    if not sample:
        raise InputError("It holds no numbers.")

    options = [*(mark for mark in "\t;,|" if 2 * sum(mark in line for line in sample) > len(sample)), None]
    numeric = [line for line in sample if any(_mostly_values(split(line, mark)) for mark in options)] or sample
    scores = {mark: _misfit([split(line, mark) for line in numeric]) for mark in options}
    best = min(options, key=scores.__getitem__)
    if best == "," and scores[None][0] <= scores[","][0] and all(len(split(line, None)) == 1 for line in numeric):
        # "0,5" is one number or two. A heading settles it.
        headings = [line for line in lines[: lines.index(numeric[0])] if not any(map(is_value, split(line, ",")))]
        if decimal is None and not headings:
            raise InputError(f"{numeric[0].strip()} may be one number or two. Pass decimal=, or decimal=.")
        return "," if (decimal == "." if decimal else len(split(headings[-1], ",")) > 1) else None
    return best


def _misfit(rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """The digits that are in no number or date, and the rows of an unusual length."""
    lengths = [len(row) for row in rows]
    stray = sum(len(re.findall(r"\d", cell)) for row in rows for cell in row if not is_value(cell))
    return stray, len(rows) - lengths.count(statistics.mode(lengths))


def _mostly_values(cells: Sequence[str]) -> bool:
    return 0 < sum(map(is_value, cells)) >= sum(not is_missing(cell) for cell in cells) / 2


class Layout(NamedTuple):
    delimiter: str | None
    first: int
    """The index of the first line of data."""
    width: int
    """Cells in a line of data, with empty ones at its end."""
    needed: int
    """Cells that a line of data must have."""
    anchor: int
    """The first column of values. A line with text there is not data."""
    channels: list[Channel]
    named: bool


def _heading_cells(line: str, layout: Layout, example: Sequence[str]) -> list[str] | None:
    """The line's cells if it has one for each column."""
    line = re.sub(r"^\s*(#+|!|%|//)(?![,;\t])", "", line)
    options = [split(line, layout.delimiter)]
    if layout.delimiter is None:
        wide = re.split(r"\s{2,}|\t", line.strip())
        options = [re.findall(r"\S+(?: ?(?:\([^)]*\)|\[[^]]*\]))?", line), wide, options[0], split(line, ",")]
        if len(example) > 1 and DATE.fullmatch(example[0]) and CLOCK.fullmatch(example[1]):
            options += [[*cells[:1], "clock", *cells[1:]] for cells in options if cells]
    for cells in options:
        exact = len(cells) == layout.width if layout.delimiter is None else filled(cells) <= layout.width
        if exact and len(cells) >= layout.needed and filled(cells):
            return (cells + [""] * layout.width)[: layout.width]
    return None


def _with_header(layout: Layout, lines: Sequence[str], example: Sequence[str]) -> Layout:
    rows = [cells for line in lines[: layout.first] if (cells := _heading_cells(line, layout, example))][-4:]
    complete = [
        at
        for at, row in enumerate(rows)
        if not names.is_unit_row(row)
        and sum(bool(cell) and not name for name, cell in zip(row, example, strict=False)) <= (layout.needed > 2)
        and not all(re.fullmatch(r"[-=_]*", name) for name in row)
    ]
    timed = [at for at in complete if any(names.is_time(names.split_unit(name).name) for name in rows[at])]
    unremarked = [
        at for at in complete if not any(is_comment(line) and rows[at][0] in line for line in lines[: layout.first])
    ]
    chosen = (timed or unremarked or complete or [-1])[-1]
    units = next((row for row in rows[chosen + 1 :] if names.is_unit_row(row)), [""] * layout.width)
    channels = []
    for at, number in enumerate(channel.name for channel in layout.channels):
        heading = names.split_unit(rows[chosen][at]) if chosen >= 0 else Channel("")
        channels.append(Channel(heading.name or number, names.bare_unit(units[at]) or heading.unit))
    used = max(layout.needed, filled(rows[chosen]) if chosen >= 0 else 0)
    return layout._replace(channels=channels[:used], named=chosen >= 0)


def _is_flawed_data(row: Sequence[str], anchor: int) -> bool:
    """A row just above the data that is no header. It must be refused, not passed over."""
    others = [cell for at, cell in enumerate(row) if at != anchor]
    return (
        any(map(is_value, row))
        and all(is_value(cell) or is_missing(cell) for cell in others)
        and bool(re.search(r"[\d#]|^$", "".join(row[anchor : anchor + 1])))
    )


def find_layout(lines: Sequence[str], delimiter: str | None) -> Layout:
    rows = {at: split(line, delimiter) for at, line in enumerate(lines) if not is_comment(line)}
    valued = [row for row in rows.values() if any(map(is_value, row))]
    sample = ([row for row in valued if _mostly_values(row)] or valued)[-30:]
    if not sample:
        raise InputError("It holds no table of numbers.")
    width = max(statistics.multimode(map(len, sample)))
    sample = [row for row in sample if len(row) == width]
    needed = max(statistics.multimode(map(filled, sample)))
    anchor = max(range(width), key=lambda at: (2 * sum(is_value(row[at]) for row in sample) > len(sample), -at))

    def is_data(row: list[str]) -> bool:
        if len(row) <= anchor or names.is_unit_row(row):
            return False
        return len(row) >= needed and (is_value(row[anchor]) or (is_missing(row[anchor]) and bool(row[anchor])))

    # Numbers in a preamble are told from data by the text that follows them.
    order = [at for at, row in rows.items() if filled(row)]
    pairs = zip(order, [*order[1:], order[-1]], strict=True)
    first = next((at for at, after in pairs if is_data(rows[at]) and is_data(rows[after])), None)
    if first is None:
        raise InputError("It holds no table of numbers with the same columns on each line.")
    for earlier in reversed(order[: order.index(first)]):
        if not _is_flawed_data(rows[earlier], anchor):
            break
        first = earlier
    return _with_header(Layout(delimiter, first, width, needed, anchor, numbered(width), False), lines, sample[0])
