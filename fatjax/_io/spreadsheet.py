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


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        # The exponent says that the point is a decimal one, whatever the sheet's text cells use.
        return f"{value!r}e0" if "e" not in repr(value) else repr(value)
    return "" if value is None else " ".join(str(value).split())


def as_text(path: Path, sheet: str | None) -> bytes:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # of styles that openpyxl drops
        book = optional("openpyxl").load_workbook(file, read_only=True, data_only=True)
        for page in book.worksheets:
            page.reset_dimensions()  # some programs save wrong ones
        used = {
            page.title: page
            for page in book.worksheets
            if any(value is not None for row in itertools.islice(page.values, 200) for value in row)
        }
        if sheet is None and len(used) != 1:
            raise InputError(f"Choose a sheet with sheet=: {', '.join(used)}." if used else "The workbook is empty.")
        chosen = [page for title, page in used.items() if sheet is None or title.casefold() == str(sheet).casefold()]
        if not chosen:
            raise unknown("sheet", sheet, used)
        rows = [[_text(cell) for cell in row] for row in chosen[0].iter_rows()]
    stream, width = io.StringIO(), max(map(len, rows))
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return stream.getvalue().encode()
