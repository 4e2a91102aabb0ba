"""A MoorDyn file split into its sections, and those into rows that know their place in the file."""

import dataclasses
import math
import re
from collections.abc import Sequence

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, Severity
from fatjax._io.text.cells import Numbers, is_number

_HEADERS = {
    "line types": "LINE (TYPES|DICTIONARY)",
    "rod types": "ROD (TYPES|DICTIONARY)",
    "bodies": "BODIES|BODY (LIST|PROPERTIES)",
    "rods": "RODS|ROD (LIST|PROPERTIES)",
    "failures": "FAILURE",
    "control": "CONTROL",
    "external loads": "EXTERNAL LOADS",
    "points": "POINT|CONNECTION|NODE",
    "lines": "LINES|LINE (LIST|PROPERTIES)",
    "options": "(SOLVER )?OPTIONS",
    "outputs": "OUTPUT",
}
_COUNT = re.compile(r"\d+ N(Types|Connects|Points|Nodes|Lines|Rods|Bodies)\b", re.IGNORECASE)
_WITH_POINT = Numbers((), None, ".")
_WITH_COMMA = Numbers((), None, ",")


@dataclasses.dataclass(frozen=True)
class Row:
    """The words of one line of the file, without its comment. `decimal` is the mark that the file proves, if any."""

    at: int
    cells: tuple[str, ...]
    decimal: str | None = "."

    def error(self, text: str) -> InputError:
        return InputError(f"Line {self.at} of the file: {text}")

    def finding(self, code: Code, severity: Severity, what: str, cure: str = "") -> Finding:
        return Finding(code, severity, what, cure, place=f"line {self.at}")

    def require_columns(self, columns: str) -> None:
        """`columns` names those that the row must have, with spaces between them."""
        needed = len(columns.split())
        if len(self.cells) < needed:
            raise self.error(f"It has {len(self.cells)} columns, and needs {needed}. Give {columns}.")

    def value(self, cell: str, what: str) -> float:
        read = _WITH_COMMA if self.decimal == "," else _WITH_POINT
        value = read(cell)
        if not math.isfinite(value):
            raise self.error(f"{what} is {cell[:40]!r}. Give a plain number, in SI units.")
        if "," in cell and self.decimal is None and _WITH_COMMA(cell) != value:
            raise self.error(f"{what} is {cell}, whose comma may mark decimals or thousands. Write it without one.")
        return value

    def numbers(self, start: int, columns: str) -> list[float]:
        """The values of the named columns, the first of which is column `start`."""
        return [self.value(self.cells[start + index], name) for index, name in enumerate(columns.split())]


@dataclasses.dataclass(frozen=True)
class Section:
    """A table. `headings` and `units` are None where the file has none, and `count` is FAST 8's `3 NLines`."""

    rows: Sequence[Row] = ()
    headings: Row | None = None
    units: Row | None = None
    count: Row | None = None

    def heading_words(self) -> list[str]:
        return [cell.lower() for cell in self.headings.cells] if self.headings else []


def identifier(cell: str) -> str:
    """An ID as it is compared: 01 and 1 are the same."""
    return (cell.lstrip("0") or "0") if cell.isdecimal() else cell


def by_id(rows: Sequence[Row], what: str) -> dict[str, Row]:
    """The rows by their first column, which must differ."""
    named: dict[str, Row] = {}
    for row in rows:
        name = identifier(row.cells[0])
        if name in named:
            raise row.error(f"{what} {name} is already defined on line {named[name].at}. Give each its own ID.")
        named[name] = row
    return named


def _section_name(line: str, is_first: bool) -> str | None:
    """None for a line that is no header, and an empty name for a header that is not known."""
    if "---" not in line:
        return None
    words = " ".join(line.upper().replace("-", " ").split())
    for name, pattern in _HEADERS.items():
        if re.fullmatch(pattern, words):
            return name
    if not line.lstrip().startswith("---"):
        return None
    # The first header is usually a title, which may well speak of lines or bodies.
    find = re.match if is_first or "INPUT FILE" in words else re.search
    return next((name for name, pattern in _HEADERS.items() if find(pattern, words)), "")


def _cells(line: str) -> tuple[str, ...]:
    words = (word.rstrip(",").strip("\"'") for word in re.sub(r"\s*\|\s*", "|", line).split())
    return tuple(word for word in words if word)


def _table(rows: list[Row]) -> Section:
    count = None
    if rows and _COUNT.match(" ".join(rows[0].cells)):
        count, rows = rows[0], rows[1:]
    for index, row in enumerate(rows):
        if index and row.cells[0].startswith(("(", "[")):
            above = rows[: index - 1]
            if not any(sum(map(is_number, other.cells)) > 2 for other in above):
                return Section(rows[index + 1 :], rows[index - 1], row, count)
    labels: list[Row] = []
    for row in rows[:2]:
        if any(map(is_number, row.cells)):
            break
        labels.append(row)
    headings = labels[0] if labels else None
    units = labels[1] if len(labels) > 1 else None
    return Section(rows[len(labels) :], headings, units, count)


def _table_findings(name: str, table: Section) -> list[Finding]:
    findings = []
    if table.count and int(table.count.cells[0]) != len(table.rows):
        what = f"The count of {name} is {table.count.cells[0]}, but {len(table.rows)} follow. All of them are read."
        findings.append(table.count.finding(Code.DECK_ASSUMED, "serious", what, "Make the count and the rows agree."))
    if table.rows and table.units is None:
        what = f"The {name} lack a row of headings or of units. Every row is read, though MoorDyn skips the first two."
        findings.append(table.rows[0].finding(Code.DECK_ASSUMED, "caution", what, "Add the missing row."))
    return findings


def _skipped_findings(header: Row, skipped: Sequence[Row]) -> list[Finding]:
    if not any(is_number(cell) for row in skipped for cell in row.cells):
        return []
    title = " ".join(header.cells).strip("- ")
    # People keep old rows below the closing line on purpose.
    severity = "note" if title.lower() == "need this line" else "serious"
    what = f"The rows below {title or 'this line'!r} are in no section that is known, and are not read."
    return [header.finding(Code.DECK_IGNORED, severity, what, "Move them into one, or remove them.")]


def _rows_by_section(text: str, findings: list[Finding]) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    rows: list[Row] = []
    unknown: list[tuple[Row, list[Row]]] = []
    is_first = True
    for at, whole_line in enumerate(text.split("\n"), 1):
        line = re.split(r"#|(?<!\S)!", whole_line.replace("(#", "("), maxsplit=1)[0]
        name, row = _section_name(line, is_first), Row(at, _cells(line))
        if name is None:
            if len(row.cells) == 1 and row.cells[0].upper() == "END":
                rows = []
                unknown.append((row, rows))
            elif row.cells:
                rows.append(row)
            continue
        is_first, rows = False, []
        if name in ("options", "outputs"):
            rows = sections.setdefault(name, [])
        elif name:
            if _table(sections.get(name, [])).rows:
                raise row.error(f"This is a second section of {name}. Put them all in one.")
            sections[name] = rows
        elif sections:
            unknown.append((row, rows))
    for header, skipped in unknown:
        findings += _skipped_findings(header, skipped)
    return sections


def read_sections(text: str, findings: list[Finding]) -> dict[str, Section]:
    """Every kind of section by its name, empty where the file has none. It adds to `findings`."""
    found = _rows_by_section(text, findings)
    sections = {name: _table(found.get(name, [])) for name in _HEADERS if name not in ("options", "outputs")}
    for name, table in sections.items():
        findings += _table_findings(name, table)
    table_rows = [row for table in sections.values() for row in table.rows]
    decimal = Numbers((cell for row in table_rows for cell in row.cells), None, None).decimal
    with_commas = [row for row in table_rows if any("," in cell and is_number(cell) for cell in row.cells)]
    if with_commas:
        what = "Numbers with commas are read as people write them. MoorDyn would misread them."
        findings.append(with_commas[0].finding(Code.DECK_ASSUMED, "caution", what, "Write them as 1234.5."))
    sections["options"] = Section(found.get("options", []))
    return {
        name: dataclasses.replace(section, rows=[Row(row.at, row.cells, decimal) for row in section.rows])
        for name, section in sections.items()
    }
