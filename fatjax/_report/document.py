"""What a command hands over to be printed and saved."""

import csv
import dataclasses
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fatjax._findings import Finding, Severity
from fatjax._report.assessed import Topic
from fatjax._studies.result import Result, plain

_FORMULA_STARTS = ("=", "+", "-", "@")


class Column(NamedTuple):
    key: str
    """Of the rows, and the heading in the CSV file, which holds unrounded values."""
    heading: str
    format: str = ""


def shown(value: object, format_spec: str = "") -> str:
    value = plain(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "-"
    text = value if isinstance(value, str) else format(value, format_spec)
    return printable(text)


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _csv_cell(value: object) -> object:
    # A spreadsheet would run text that starts like a formula.
    risky = isinstance(value, str) and (value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r")))
    return f"'{value}" if risky else plain(value)


class Table(NamedTuple):
    name: str
    """Of its CSV file."""
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    most_printed: int = 8
    most_shown: int = 200
    """In the report. The CSV file has all."""

    def cells(self, most: int) -> list[list[str]]:
        return [[shown(row.get(column.key), column.format) for column in self.columns] for row in self.rows[:most]]

    def as_csv(self) -> str:
        stream = io.StringIO()
        writer = csv.writer(stream)
        writer.writerow(_csv_cell(column.key) for column in self.columns)
        writer.writerows([_csv_cell(row.get(column.key)) for column in self.columns] for row in self.rows)
        return stream.getvalue()

    def as_lines(self) -> list[str]:
        """For the terminal, with numbers to the right."""
        table = [[column.heading for column in self.columns], *self.cells(self.most_printed)]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines = []
        for row in table:
            cells = zip(self.columns, row, widths, strict=True)
            padded = [cell.rjust(width) if column.format else cell.ljust(width) for column, cell, width in cells]
            lines.append("  ".join(padded).rstrip())
        if len(self.rows) > self.most_printed:
            lines.append(f"... {len(self.rows) - self.most_printed} more in {self.name}.csv")
        return lines


class Figure(NamedTuple):
    title: str
    svg: str


class Section(NamedTuple):
    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    folded: bool = False
    """Whether its tables are hidden until they are asked for."""


@dataclasses.dataclass(kw_only=True)
class Document:
    title: str
    lead: str
    result: Result[Any]
    headlines: dict[str, str]
    """The answer, on the terminal and in the report."""
    further_headlines: dict[str, str] = dataclasses.field(default_factory=dict)
    """For the report alone."""
    assessed: Sequence[Topic]
    sections: list[Section]
    printed: Sequence[Table]
    """The tables for the terminal, each a part of one in a section."""
    csv_only: Sequence[Table] = ()
    attachments: dict[str, str] = dataclasses.field(default_factory=dict)
    """Further text files to save, by name."""
    failures: Sequence[str] = ()
    """The errors of files that could not be used."""

    @property
    def assessed_table(self) -> Table:
        rows = [{"topic": topic.title} | vars(fact) for topic in self.assessed for fact in topic.facts]
        return Table("assessed", [Column(key, key) for key in ("topic", "item", "value", "default")], rows)

    @property
    def tables(self) -> list[Table]:
        return [*(table for section in self.sections for table in section.tables), *self.csv_only, self.assessed_table]

    def findings(self, severity: Severity) -> list[Finding]:
        """For the top of the report. A note on a method that has a row in a table is beside it there."""
        beside = {row["method"] for table in self.tables if table.name == "methods" for row in table.rows}
        own = [finding for finding in self.result.findings if finding.severity == severity]
        return [finding for finding in own if severity != "note" or finding.method not in beside]
