"""What a command hands over to be printed and saved."""

import csv
import dataclasses
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fatjax._studies.result import Result, plain


class Column(NamedTuple):
    key: str
    """Of the rows, and the heading in the CSV file, which holds unrounded values."""
    heading: str
    format: str = ""


def shown(value: Any, format_spec: str = "") -> str:
    value = plain(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "-"
    text = value if isinstance(value, str) else format(value, format_spec)
    return printable(text)


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _csv_cell(value: Any) -> Any:
    # A spreadsheet would run text that starts like a formula.
    risky = isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r"))
    return f"'{value}" if risky else plain(value)


class Table(NamedTuple):
    name: str
    """Of its CSV file."""
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]

    def cells(self, most: int) -> list[list[str]]:
        return [[shown(row.get(column.key), column.format) for column in self.columns] for row in self.rows[:most]]

    def as_csv(self) -> str:
        stream = io.StringIO()
        writer = csv.writer(stream)
        writer.writerow(_csv_cell(column.key) for column in self.columns)
        writer.writerows([_csv_cell(row.get(column.key)) for column in self.columns] for row in self.rows)
        return stream.getvalue()

    def as_text(self, most: int = 40) -> str:
        lines = [[printable(column.heading) for column in self.columns], *self.cells(most)]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        aligns = [str.rjust if column.format else str.ljust for column in self.columns]
        text = "\n".join(
            "  ".join(align(cell, width) for align, cell, width in zip(aligns, line, widths, strict=True)).rstrip()
            for line in lines
        )
        return text + (f"\n... {len(self.rows) - most} more in {self.name}.csv" if len(self.rows) > most else "")


class Figure(NamedTuple):
    title: str
    svg: str


class Section(NamedTuple):
    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()


@dataclasses.dataclass
class Document:
    title: str
    lead: str
    result: Result
    headlines: dict[str, str]
    sections: list[Section]
    printed: Sequence[Table]
    """The tables for the terminal. Each is also in a section."""
    csv_only: Sequence[Table] = ()
    attachments: dict[str, str] = dataclasses.field(default_factory=dict)
    """Further text files to save, by name."""

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables] + list(self.csv_only)
