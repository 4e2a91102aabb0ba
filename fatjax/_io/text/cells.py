"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable

from fatjax._errors import InputError

_SPACES = "[ '’\u00a0\u202f\u2009]"  # noqa: RUF001
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_NUMBER = re.compile(
    rf"[-+\u2212]?(?:(?:\d+(?:\.\d*|,\d+)?|[.,]\d+){_EXPONENT}|\d*\.\d+[-+]\d{{3}}"
    rf"|[1-9]\d{{0,2}}(?:(?:,\d{{3}})+(?:\.\d+)?|(?:\.\d{{3}})+(?:,\d+)?|(?:{_SPACES}\d{{3}})+(?:[.,]\d+)?))",
    re.ASCII,
)
_EITHER = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")
DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}")
CLOCK = re.compile(r"\d+:\d\d(?::\d\d)?(?:[.,]\d+)?(?: ?[AaPp][Mm])?(?: ?(?:Z|UTC|[-+]\d\d:?\d\d))?")
COMPACT_DATE = re.compile(r"(?:19|20|21)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
COMPACT_CLOCK = re.compile(r"(?:[01]\d|2[0-3])(?:[0-5]\d){0,2}|24(?:00){0,2}")
_STAMP = re.compile(
    rf"(?:{DATE.pattern})(?:[ T_-]+(?:{CLOCK.pattern}|\d\d))?|{CLOCK.pattern}"
    rf"|{COMPACT_DATE.pattern}(?:[ T_-](?:{COMPACT_CLOCK.pattern})Z?|[ T](?:{CLOCK.pattern}))"
)
_REAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_COMPLEX = re.compile(rf"\(?(?:(?P<real>[-+]?{_REAL})(?=[-+]))?(?P<sign>\+?-?)(?P<imaginary>{_REAL})?(?:im|[ijIJ])\)?")
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|#n/a|null|none|mm|-+|\*+|", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_stamp(cell) or bool((parts := _COMPLEX.fullmatch(cell)) and parts["real"])


def complex_number(cell: str) -> complex:
    """A cell such as 1.2+3.4j, (1.2+3.4j), 1,2-3,4i or 3i. NaN for any other."""
    parts = _COMPLEX.fullmatch(cell.replace("\u2212", "-"))
    if parts is None or not (parts["real"] or parts["imaginary"]):
        return complex(math.nan)
    real, imaginary = (float(text.replace(",", ".")) for text in (parts["real"] or "0", parts["imaginary"] or "1"))
    return complex(real, -imaginary if "-" in parts["sign"] else imaginary)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def _proven_mark(cell: str) -> str | None:
    """The decimal mark that this number alone proves. 1,234 and 1.234 prove none."""
    marks = re.findall("[.,]", cell)
    if not marks or _EITHER.fullmatch(cell):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


class Numbers:
    """Reads cells with the decimal mark that the user gives, or that a sample of the file proves."""

    def __init__(self, sample: Iterable[str], delimiter: str | None, decimal: str | None) -> None:
        numbers = [cell for cell in sample if is_number(cell)]
        proven = {_proven_mark(cell) for cell in numbers} - {None}
        if not proven and delimiter != ";" and not any("," in cell for cell in numbers):
            proven = {"."}
        self.decimal = decimal or (proven.pop() if len(proven) == 1 else None)

    def __call__(self, cell: str) -> float:
        """NaN for what is not a number."""
        if not is_number(cell):
            return math.nan
        mark = _proven_mark(cell) or self.decimal
        if mark is None and _EITHER.fullmatch(cell):
            raise InputError(f"{cell} may have a decimal mark or a thousands mark. Pass decimal=. or decimal=,")
        digits = re.sub(_SPACES + ("|[.]" if mark == "," else "|,"), "", cell).replace(",", ".")
        digits = re.sub(r"[dD]|(?<=\d)(?=[-+])", "e", digits.replace("\u2212", "-"))
        return float(digits)
