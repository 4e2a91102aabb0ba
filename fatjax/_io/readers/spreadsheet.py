"""A worksheet as tab-separated text, so that it is read like any other table."""

import csv
import datetime
import io
import itertools
import warnings
from pathlib import Path
from typing import Any

from fatjax._errors import InputError, unknown
from fatjax._io.table import optional
from fatjax._io.text.cells import is_number


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        # The exponent says that the point is a decimal one, whatever the sheet's text cells use.
        return f"{value!r}e0" if "e" not in repr(value) else repr(value)
    return "" if value is None else " ".join(str(value).split())


def _holds_numbers(page: Any) -> bool:
    return sum(any(is_number(_text(cell)) for cell in row) for row in itertools.islice(page.iter_rows(), 200)) > 1


def as_text(path: Path, sheet: str | None) -> bytes:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # of styles that openpyxl drops
        book = optional("openpyxl").load_workbook(file, read_only=True, data_only=True)
        for page in book.worksheets:
            page.reset_dimensions()  # some programs save wrong ones
        used = {page.title: page for page in book.worksheets}
        chosen = [page for title, page in used.items() if title.casefold() == str(sheet).casefold()]
        if sheet is None:
            chosen = [page for page in used.values() if _holds_numbers(page)]
            if len(chosen) != 1:
                titles = ", ".join(page.title for page in chosen)
                raise InputError(f"Choose a sheet with sheet=: {titles}." if chosen else "No sheet holds numbers.")
        if not chosen:
            raise unknown("sheet", sheet, used)
        rows = [[_text(cell) for cell in row] for row in chosen[0].iter_rows()]
    stream, width = io.StringIO(), max(map(len, rows), default=0)
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return stream.getvalue().encode()
