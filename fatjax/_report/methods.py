"""What the reports' tables of spectral methods share."""

from collections.abc import Sequence

from fatjax._findings import Finding
from fatjax._report.document import Column, Table

METHOD = Column("method", "Method")
RECOMMENDED = 3
"""How many methods the terminal shows where none was asked for."""


def with_notes(table: Table, findings: Sequence[Finding]) -> Table:
    """With each method's findings beside it."""
    rows = []
    for row in table.rows:
        own = [finding.what for finding in findings if finding.method == row["method"]]
        rows.append({**row, "notes": " ".join(own)})
    return table._replace(columns=[*table.columns, Column("notes", "Notes")], rows=rows)


def only(table: Table, names: Sequence[str]) -> Table:
    """For the terminal: these methods' rows, in the table's order."""
    rows = [row for row in table.rows if row["method"] in names]
    return table._replace(rows=rows, most_printed=len(rows))
