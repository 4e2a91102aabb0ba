"""Which version of MoorDyn a file is for. It does not say, and the two order their columns differently."""

import re
from collections.abc import Mapping

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.decks.sections import Row, Section, identifier
from fatjax._io.text.cells import is_number

TYPE_COLUMNS = {1: "Name Diam Mass EA BA Can Cat Cdn Cdt", 2: "Name Diam Mass EA BA EI Cd Ca CdAx CaAx"}
LINE_COLUMNS = {1: "ID Type Length Segments EndA EndB", 2: "ID Type EndA EndB Length Segments"}

_COEFFICIENT_HEADINGS = {
    "Cd": ("cd", "cdn"),
    "Ca": ("ca", "can"),
    "CdAx": ("cdax", "cdt", "cda"),
    "CaAx": ("caax", "cat", "caa"),
}


def refuse_other_files(sections: Mapping[str, Section]) -> None:
    types = sections["line types"]
    if types.headings and {"cb", "cintdamp"} <= set(types.heading_words()):
        lines = sections["lines"].heading_words()
        if not any("seg" in word for word in lines):
            raise types.headings.error(
                "This is a MAP++ file, which has no dynamics. Give the same mooring's MoorDyn file."
            )
    for name in ("line types", "lines"):
        if not sections[name].rows:
            raise InputError(
                f"It has no {name}. A MoorDyn file lists them below a header such as --- {name.upper()} ---."
            )


def value_columns(row: Row) -> int:
    """How many columns a line type has, without any words that follow them."""
    count = len(row.cells)
    for index in range(6, count):
        if not is_number(row.cells[index]):
            return index
    return count


def _fits(row: Row, version: int, points: set[str]) -> bool:
    cells = dict(zip(LINE_COLUMNS[version].split(), row.cells, strict=False))
    ends = [cells.get("EndA", ""), cells.get("EndB", "")]
    are_ends = all(identifier(end) in points or re.fullmatch(r"[A-Za-z]+\d+[ABab]?", end) for end in ends)
    return are_ends and is_number(cells.get("Length", "")) and cells.get("Segments", "1").isdecimal()


def _version_by_headings(lines: Section) -> int | None:
    words = lines.heading_words()
    for version, column in ((1, 2), (2, 4)):
        if len(words) > column and "len" in words[column]:
            return version
    return None


def find_version(sections: Mapping[str, Section]) -> int:
    """By the order in which the lines make sense. Failing that, by the line types' columns or else the headings."""
    points = {identifier(row.cells[0]) for row in sections["points"].rows}
    rows = sections["lines"].rows
    fitting = {version: sum(_fits(row, version, points) for row in rows) for version in (1, 2)}
    by_headings = _version_by_headings(sections["lines"])
    by_types = {9: 1, 10: 2}.get(min(value_columns(sections["line types"].rows[0]), 10))
    if by_types and by_types == by_headings and fitting[by_types]:
        return by_types
    if fitting[1] != fitting[2]:
        return 1 if fitting[1] > fitting[2] else 2
    return by_headings or by_types or 2


def _coefficient(heading: str) -> str | None:
    word = re.sub("[^a-z]", "", heading.lower())
    return next((name for name, spellings in _COEFFICIENT_HEADINGS.items() if word in spellings), None)


def heading_findings(sections: Mapping[str, Section], version: int) -> list[Finding]:
    """Headings that say something other than what MoorDyn reads below them."""
    findings = []
    types, lines = sections["line types"], sections["lines"]
    if types.headings:
        columns = TYPE_COLUMNS[version].split()[-4:]
        headed = [cell for cell in types.headings.cells if _coefficient(cell)]
        if len(headed) == 4 and list(map(_coefficient, headed)) != list(map(_coefficient, columns)):
            what = (
                f"The coefficients are headed {' '.join(headed)}, but MoorDyn {version} reads them by position as "
                f"{' '.join(columns)}, and so does fatjax. If the headings are right, drag and added mass are wrong."
            )
            cure = f"Put both the values and the headings in the order {' '.join(columns)}."
            findings.append(types.headings.finding(Code.DECK_ASSUMED, "serious", what, cure))
    if types.units:
        for column, unit in zip(TYPE_COLUMNS[version].split(), types.units.cells, strict=False):
            if re.match(r"[(\[](mm|cm|in|ft|kN|MN|t/m|te/m|lb|kip)", unit, re.IGNORECASE):
                what = f"{column} is headed {unit}, but MoorDyn reads m, kg and N whatever the heading, as fatjax does."
                cure = "Give the value and its heading in those units."
                findings.append(types.units.finding(Code.DECK_ASSUMED, "serious", what, cure))
    if lines.headings and _version_by_headings(lines) not in (None, version):
        what = f"The lines' headings are not those of MoorDyn {version}, but their values are, and are read as such."
        cure = f"Check that the columns are {LINE_COLUMNS[version]}."
        findings.append(lines.headings.finding(Code.DECK_ASSUMED, "caution", what, cure))
    return findings
