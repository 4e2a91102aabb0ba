"""One input file of OpenFAST, read by the names of its keys, since their lines move from version to version."""

import dataclasses
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._io.text.layout import as_utf8, decode

_MOST_BYTES = 4_000_000
_MOST_LINES = 50_000
_MOST_ROWS = 5_000
_MOST_INCLUDES = 200
_LONGEST_LINE = 4_000

_WORD = re.compile(r""""[^"]*"|'[^']*'|[!#%].*|[^\s,;!]+""")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
_KEY = re.compile(r"([a-z]\w*(\(\d+\))?)(-.*|:)?", re.IGNORECASE)
_FLAGS = {"true": True, "t": True, "false": False, "f": False}
_TYPOGRAPHY = str.maketrans("\u201c\u201d\u2018\u2019\u2212", "\"\"''-")


@dataclasses.dataclass(frozen=True)
class Line:
    """The words of one line, without its comment. Quoted ones keep their quotes."""

    path: Path
    at: int
    words: tuple[str, ...]
    has_comma_in_number: bool = False
    """Whether it has a number such as 1,5 among others that spaces part. Fortran would read that as two."""

    def error(self, text: str) -> InputError:
        return InputError(f"{self.path}, line {self.at}: {text}")

    def number(self, word: str, what: str) -> float:
        bare = unquoted(word)
        value = float(bare.lower().replace("d", "e")) if is_number(bare) else math.nan
        if not math.isfinite(value):
            raise self.error(f"{what} is {bare[:40]!r}. Give a number, such as 1234.5.")
        return value

    def flag(self, word: str, what: str) -> bool:
        bare = unquoted(word).strip(".").lower()
        if bare not in _FLAGS:
            raise self.error(f"{what} is {word[:40]!r}. Give True or False.")
        return _FLAGS[bare]

    def leading_numbers(self, what: str) -> list[float]:
        """The numbers that it starts with."""
        count = next((at for at, word in enumerate(self.words) if not is_number(word)), len(self.words))
        return [self.number(word, what) for word in self.words[:count]]


@dataclasses.dataclass(frozen=True)
class Table:
    """Rows under their headings, which match in any letter case."""

    headings: Line
    rows: Sequence[Line]

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, heading: str) -> bool:
        return _plain(heading) in map(_plain, self.headings.words)

    def words(self, *spellings: str) -> list[str]:
        """The column with any of these headings."""
        known = [_plain(word) for word in self.headings.words]
        column = next((known.index(_plain(name)) for name in spellings if _plain(name) in known), None)
        if column is None and self.rows:
            raise self.headings.error(f"The table has no column {spellings[0]}. Restore OpenFAST's headings.")
        for row in self.rows:
            if row.has_comma_in_number:
                raise row.error("A comma inside a number would shift the columns. Write numbers as 1234.5.")
            if len(row.words) <= (column or 0):
                raise row.error(f"The row ends before its {spellings[0]}. Give a value under each heading.")
        return [row.words[column or 0] for row in self.rows]

    def column(self, *spellings: str, default: float | None = None) -> Float[np.ndarray, " row"]:
        """The numbers under any of these headings. `default` stands for a column that the table lacks."""
        if default is not None and not any(map(self.has, spellings)):
            return np.full(len(self), default)
        return np.array(
            [row.number(word, spellings[0]) for row, word in zip(self.rows, self.words(*spellings), strict=True)]
        )


@dataclasses.dataclass(frozen=True)
class InputFile:
    """Lines of `value  Key  - description`. Keys match in any letter case, and BldFile(1) is BldFile1.

    A `default` stands both for a key that is absent and for the value "default". Without one, either is an error.
    """

    path: Path
    lines: Sequence[Line]
    entries: dict[str, list[tuple[int, tuple[str, ...]]]]
    """For each key, wherever it stands, the index of its line and its values."""

    @classmethod
    def read(cls, path: str | os.PathLike) -> Self:
        path = Path(path)
        lines = _lines(path, [])
        entries: dict[str, list[tuple[int, tuple[str, ...]]]] = {}
        has_title = bool(lines) and lines[0].words[0].startswith(("--", "=="))
        for index, line in enumerate(lines):
            if _plain(line.words[0]) == "outlist":
                break
            is_title = has_title and index == 1 and line.at == lines[0].at + 1 and not _is_value(line.words[0])
            entry = None if is_title else _entry(line.words)
            if entry:
                entries.setdefault(_plain(entry[0]), []).append((index, entry[1]))
        return cls(path, lines, entries)

    def has(self, key: str) -> bool:
        return _plain(key) in self.entries

    def gives(self, key: str) -> bool:
        """Whether the key is there, with a value other than "default"."""
        return self.has(key) and self.text(key).lower() != "default"

    def line(self, key: str) -> Line:
        return self.lines[self._entry(key)[0]]

    def error(self, key: str, text: str) -> InputError:
        """An error at the key's line, or about the whole file if it lacks the key."""
        if self.has(key):
            return self.lines[self.entries[_plain(key)][0][0]].error(text)
        return InputError(f"{self.path}: {text}")

    def text(self, key: str) -> str:
        """The first value, without its quotes."""
        return unquoted(self._entry(key)[1][0])

    def number(self, key: str, default: float | None = None) -> float:
        if default is not None and not self.gives(key):
            return default
        values = self.numbers(key)
        if len(values) > 1:
            raise self.error(key, f"{key} has {len(values)} values. Give one, with no comma or space in it.")
        return values[0]

    def numbers(self, key: str) -> list[float]:
        return [self.line(key).number(word, key) for word in self._entry(key)[1]]

    def integer(self, key: str, default: int | None = None, *, least: int = 0, most: int = _MOST_ROWS) -> int:
        value = self.number(key, default)
        if value != int(value) or not least <= value <= most:
            raise self.error(key, f"{key} is {value:g}. Give a whole number from {least} to {most}.")
        return int(value)

    def positive(self, key: str, default: float | None = None, *, or_zero: bool = False) -> float:
        value = self.number(key, default)
        if value < 0 or (value == 0 and not or_zero):
            raise self.error(key, f"{key} is {value:g}. Give {'zero or ' if or_zero else ''}a positive number.")
        return value

    def flag(self, key: str, default: bool | None = None) -> bool:
        if default is not None and not self.gives(key):
            return default
        return self.line(key).flag(self.text(key), key)

    def file(self, key: str) -> Path:
        """The file that the key names, which may not exist."""
        return find_path(self.line(key).path.parent, self.text(key))

    def open(self, key: str) -> "InputFile":
        """The input file that the key names, which must exist."""
        path = self.file(key)
        if not os.path.isfile(path):
            raise self.error(key, f"{key} names {path}, which is not a file. Copy it there, or correct the path.")
        return InputFile.read(path)

    def after(self, key: str) -> Sequence[Line]:
        """The lines below the key's first line. Blank lines and comments are never among a file's lines."""
        if not self.has(key):
            raise self._absent(key)
        return self.lines[self.entries[_plain(key)][0][0] + 1 :]

    def table(self, count_key: str, heading: str | None = None) -> Table:
        """The table whose rows `count_key` counts. Its headings are the next line, or the next that holds `heading`."""
        count, below = self.integer(count_key), self.after(count_key)
        if not count:
            return Table(self.line(count_key), ())
        starts = (at for at, line in enumerate(below) if not heading or _plain(heading) in map(_plain, line.words))
        start = next(starts, None)
        if start is None or is_number(below[start].words[0]):
            raise self.error(count_key, f"No headings of a table follow {count_key}. Restore OpenFAST's headings.")
        rows = []
        for offset, line in enumerate(below[start + 1 :]):
            # People keep spare rows below a blank line or a comment, where OpenFAST never looks.
            if len(rows) == count and line.at != rows[-1].at + 1:
                break
            if is_number(line.words[0]) and not _is_keyed(line):
                rows.append(line)
            elif offset:
                break
        if len(rows) != count:
            raise self.error(count_key, f"{count_key} is {count}, but {len(rows)} rows follow. Make them agree.")
        return Table(below[start], rows)

    def _absent(self, key: str) -> InputError:
        return InputError(f"{self.path}: It has no line for {key}. Add one, as `value  {key}`, or name the right file.")

    def _entry(self, key: str) -> tuple[int, tuple[str, ...]]:
        if not self.has(key):
            raise self._absent(key)
        first, *repeats = self.entries[_plain(key)]
        for index, values in repeats:
            if values != first[1]:
                raise self.lines[index].error(f"{key} has another value on line {self.lines[first[0]].at}. Keep one.")
        return first


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def unquoted(word: str) -> str:
    return word.strip("\"'").strip()


def find_path(folder: Path, written: str) -> Path:
    """A path as Windows would follow it from `folder`: with either slash, and in any letter case."""
    path = folder
    for part in Path(written.replace("\\", "/").replace("\0", "")).parts:
        if not os.path.exists(path / part) and os.path.isdir(path) and os.access(path, os.R_OK):
            matches = sorted(name for name in os.listdir(path) if name.casefold() == part.casefold())
            if len(matches) > 1:
                raise InputError(f"{path / part} could be {' or '.join(matches)}. Write it in its own letter case.")
            part = matches[0] if matches else part
        path = path / part
    return path


def read_text(path: Path) -> str:
    """The text of a small file, with plain line ends."""
    if not os.path.isfile(path):
        raise InputError(f"{path} is not a file. Correct the path.")
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path} is over {_MOST_BYTES / 1e6:g} MB, which no input file is. Name the right file.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    try:
        return decode(as_utf8(content)).translate(_TYPOGRAPHY)
    except InputError:
        raise InputError(f"{path} is not text. Name an input file, not an output.") from None


def split_line(path: Path, at: int, text: str) -> Line:
    words = _WORD.findall(text[:_LONGEST_LINE])
    values = re.split(r"[!#%]", text[:_LONGEST_LINE], maxsplit=1)[0]
    has_comma_in_number = bool(re.search(r"\d,\d", values) and re.search(r"\d[\s;]+[-+.\d]", values))
    return Line(path, at, tuple(word for word in words if word[0] not in "!#%"), has_comma_in_number)


def _plain(key: str) -> str:
    return re.sub(r"[()]", "", key).lower()


def _is_value(word: str) -> bool:
    return is_number(word) or word[0] in "\"'" or word.strip(".").lower() in (*_FLAGS, "default")


def _is_keyed(line: Line) -> bool:
    """Whether it is one value and a key, which ends a table."""
    return len(line.words) > 1 and not _is_value(line.words[1]) and bool(_KEY.fullmatch(line.words[1]))


def _entry(words: tuple[str, ...]) -> tuple[str, tuple[str, ...]] | None:
    """A line's key and values. The first value may be any word, such as a path without quotes."""
    if len(words) < 2 or words[0].startswith(("--", "==")):
        return None
    count = next((at for at in range(1, len(words)) if not _is_value(words[at])), len(words))
    if count > 1 and not _is_value(words[0]) and _KEY.fullmatch(words[0]):
        # OpenFAST's newer modules also take the key before its value.
        return words[0], words[1:count]
    key = _KEY.fullmatch(words[count]) if count < len(words) else None
    return (key[1], words[:count]) if key else None


def _lines(path: Path, included: list[Path]) -> list[Line]:
    """The lines that hold any word, with each `@file` replaced by that file's."""
    lines: list[Line] = []
    for at, text in enumerate(read_text(path).split("\n"), 1):
        is_include = text.lstrip().startswith("@")
        line = split_line(path, at, text.lstrip().removeprefix("@"))
        # An airfoil includes its outline, which no load depends on.
        if line.words and is_include and "numcoords" not in text.lower():
            lines += _included(line, included)
        elif line.words:
            lines.append(line)
        if len(lines) > _MOST_LINES:
            raise InputError(f"{path} has over {_MOST_LINES} lines, which no input file has. Name the right file.")
    return lines


def _included(line: Line, included: list[Path]) -> list[Line]:
    path = find_path(line.path.parent, unquoted(line.words[0]))
    if not os.path.isfile(path):
        raise line.error(f"It includes {path}, which is not a file. Copy it there, or correct the path.")
    if len(line.words) > 1 and line.words[1][0].isdigit():
        raise line.error("It includes a range of a file's lines, which is not read. Paste those lines here.")
    included.append(path)
    if len(included) > _MOST_INCLUDES:
        raise line.error(f"Over {_MOST_INCLUDES} files are included, so one may include itself. Remove that line.")
    return _lines(path, included)
