"""How a text table is laid out: its encoding, its delimiter, its header and its first row of data."""

import codecs
import csv
import itertools
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.table import Channel, numbered
from fatjax._io.text.cells import CLOCK, COMPACT_CLOCK, COMPACT_DATE, DATE, is_missing, is_value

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
    if b"\r" not in content:
        return content
    # Where lines end in a carriage return alone, a quoted cell may still hold line feeds.
    mostly_returns = b"\r\n" not in content and content.count(b"\r") > content.count(b"\n")
    return content.replace(b"\r", b"\n" if mostly_returns or b"\n" not in content.rstrip(b"\n") else b"")


def _split_plainly(line: str, delimiter: str | None) -> list[str]:
    return re.findall(r"[^ \t]+", line) if delimiter is None else [cell.strip() for cell in line.split(delimiter)]


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line. A delimiter of None is any run of blanks."""
    if len(line) > _LONGEST_LINE:
        raise InputError("It has a line of over a million characters. Save each series as a column.")
    line = line if line.isascii() else line.translate(_FULL_WIDTH)
    if '"' not in line:
        return _split_plainly(line, delimiter)
    line = line.strip().replace("\t", " ") if delimiter is None else line
    reader = csv.reader([line, ""], delimiter=delimiter or " ", skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return [line]
    never_closed = reader.line_num > 1
    return _split_plainly(line, delimiter) if never_closed else [cell.strip() for cell in cells]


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
    if best is None:
        # The digits of a name such as "46042 Monterey" count against the true delimiter. The headings vouch for it.
        as_good = [
            mark for mark in options[:-1] if scores[None][0] or split(numeric[-1], mark) == split(numeric[-1], None)
        ]
        return next((mark for mark in as_good if _fits_headings(lines, numeric, mark)), None)
    return best


def _fits_headings(lines: Sequence[str], numeric: Sequence[str], delimiter: str | None) -> bool:
    rows = [split(line, delimiter) for line in numeric]
    width = statistics.mode(map(len, rows))
    if width == 1 or 2 * sum(any(map(is_value, row)) for row in rows) <= len(rows):
        return False
    above = (split(line, delimiter) for line in lines[: lines.index(numeric[-1])])
    return any(len(cells) == width and not any(map(is_value, cells)) for cells in above)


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


def uncommented(line: str) -> str:
    return re.sub(r"^\s*(#+|!|%+|//)(?![,;\t])", "", line)


def _clock_after_date(row: Sequence[str]) -> int | None:
    """The column of a clock time that a blank parts from its date, so that the two may have one heading."""
    for at, (date, clock) in enumerate(itertools.pairwise(row), 1):
        compact = COMPACT_DATE.fullmatch(date)
        if (compact or DATE.fullmatch(date)) and CLOCK.fullmatch(clock):
            return at
        if compact and len(clock) > 2 and COMPACT_CLOCK.fullmatch(clock):
            return at
    return None


def heading_cells(line: str, layout: Layout, example: Sequence[str]) -> list[str] | None:
    """The line's cells if it has one for each column."""
    line = uncommented(line)
    options = [split(line, layout.delimiter)]
    if layout.delimiter is None:
        wide = re.split(r"\s{2,}|\t", line.strip())
        options = [re.findall(r"\S+(?: ?(?:\([^)]*\)|\[[^]]*\]))?", line), wide, options[0], split(line, ",")]
        bracketed = re.findall(r"\([^)]*\)|\[[^]]*\]|\S+", line)
        if names.is_unit_row(bracketed):
            options.insert(0, bracketed)
        closed = re.findall(r"\s*(\S.*?(?:\([^)]*\)|\[[^]]*\]))", line)  # names with blanks, each with a unit
        if line.rstrip().endswith((")", "]")) and all(
            names.is_unit(names.split_unit(cell).unit or "") for cell in closed
        ):
            options.append(closed)
        if (at := _clock_after_date(example)) is not None:
            options += [
                [*cells[:at], "" if names.is_unit_row(cells) else "clock", *cells[at:]] for cells in options if cells
            ]
    for cells in options:
        exact = len(cells) == layout.width if layout.delimiter is None else filled(cells) <= layout.width
        if exact and len(cells) >= layout.needed and filled(cells):
            return (cells + [""] * layout.width)[: layout.width]
    return None


def _with_header(layout: Layout, lines: Sequence[str], example: Sequence[str]) -> Layout:
    rows = [cells for line in lines[: layout.first] if (cells := heading_cells(line, layout, example))][-4:]
    complete = [
        at
        for at, row in enumerate(rows)
        if not names.is_unit_row(row, below_headings=at > 0)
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


def _is_flawed_data(row: Sequence[str], anchor: int, text_columns: Sequence[int]) -> bool:
    """A row just above the data that is no header. It must be refused, not passed over."""
    others = [cell for at, cell in enumerate(row) if at != anchor and at not in text_columns]
    return (
        any(map(is_value, row))
        and all(is_value(cell) or is_missing(cell) for cell in others)
        and bool(re.search(r"[\d#]|^$", "".join(row[anchor : anchor + 1])))
    )


def _sample_of_data(valued: Sequence[list[str]]) -> list[list[str]]:
    """The last rows that are mostly values, unless a longer and wider table that is mostly text follows them."""
    numeric = [at for at, row in enumerate(valued) if _mostly_values(row)]
    if not numeric:
        return list(valued[-30:])
    wider = [row for row in valued[numeric[-1] + 1 :] if filled(row) > filled(valued[numeric[-1]])]
    shapes = [tuple(map(is_value, row)) for row in wider]
    if shapes and shapes.count(statistics.mode(shapes)) > max(len(numeric), 2):
        return wider[-30:]
    return [valued[at] for at in numeric[-30:]]


def find_layout(lines: Sequence[str], delimiter: str | None) -> Layout:
    rows = {at: split(line, delimiter) for at, line in enumerate(lines) if not is_comment(line)}
    valued = [row for row in rows.values() if any(map(is_value, row))]
    sample = _sample_of_data(valued)
    if not sample:
        raise InputError("It holds no table of numbers.")
    width = max(statistics.multimode(map(len, sample)))
    sample = [row for row in sample if len(row) == width]
    needed = max(statistics.multimode(map(filled, sample)))
    anchor = max(range(width), key=lambda at: (2 * sum(is_value(row[at]) for row in sample) > len(sample), -at))
    text_columns = [at for at in range(width) if not any(is_value(row[at]) or is_missing(row[at]) for row in sample)]

    def is_data(row: list[str]) -> bool:
        words = [cell.strip("()") if is_value(cell) else cell for cell in row]  # (1+2j) is no unit
        if len(row) <= anchor or names.is_unit_row(words, below_headings=False):
            return False
        return len(row) >= needed and (is_value(row[anchor]) or (is_missing(row[anchor]) and bool(row[anchor])))

    # Numbers in a preamble are told from data by the text that follows them.
    order = [at for at, row in rows.items() if filled(row)]
    pairs = zip(order, [*order[1:], order[-1]], strict=True)
    first = next((at for at, after in pairs if is_data(rows[at]) and is_data(rows[after])), None)
    if first is None:
        raise InputError("It holds no table of numbers with the same columns on each line.")
    for earlier in reversed(order[: order.index(first)]):
        if not _is_flawed_data(rows[earlier], anchor, text_columns):
            break
        first = earlier
    return _with_header(Layout(delimiter, first, width, needed, anchor, numbered(width), False), lines, sample[0])
