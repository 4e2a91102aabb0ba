"""RAO tables printed as a block of rows for each heading, under a line such as "Heading 45"."""

import math
import re
from typing import NamedTuple

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.raos.columns import RADIANS
from fatjax._io.text.cells import is_value
from fatjax._io.text.layout import decode, is_comment

_UNIT = r"[\[(]?(deg(?:rees?|s)?|°|rad(?:ians?)?)[\])]?"
_TITLE = re.compile(
    rf"\W*(?:wave|rao)?[ _]?(?:heading|direction|dir|beta)(?: angle)?\s*(?:{_UNIT})?[\s:=,;|\"]*"
    rf"([-+\u2212]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)[\s,;|\"]*(?:{_UNIT})?(?:\s*\([a-z ]+\))?\W*",
    re.IGNORECASE,
)
_COLUMN_UNIT = re.compile(r"/\s*m\b|hz|rad/s", re.IGNORECASE)
_IN_TITLE = re.compile(r".*(heading|direction)[\s:=]*-?[\d.]+\s*(deg\w*|°)?[\s,;]*", re.IGNORECASE)


class Blocks(NamedTuple):
    content: bytes
    """One table, with empty lines in place of the blocks' titles and of the headings that they repeat."""
    headings: dict[int, float]
    """In degrees, by the number of the title's line."""
    titles: list[str]


def _heading(line: str) -> float | None:
    title = _TITLE.fullmatch(line)
    if title is None:
        return None
    angle = float(title[2].replace(",", ".").replace("\u2212", "-"))
    return round(math.degrees(angle), 1) if names.folded(title[1] or title[3] or "") in RADIANS else angle


def _is_data(line: str) -> bool:
    cells = re.findall(r"[^\s,;|\"]+", line)
    return not is_comment(line) and len(cells) > 1 and is_value(cells[0])


def _heads_block(number: int, line: str, titles: list[int], data: list[int]) -> bool:
    title = max(each for each in titles if each < number)
    return is_comment(line) or not any(title < row < number for row in data)


def heading_blocks(content: bytes) -> Blocks:
    """No headings unless a title stands between rows of data."""
    lines = dict(enumerate(decode(content).split("\n"), 1))
    data = [number for number, line in lines.items() if _is_data(line)]
    headings = {number: angle for number, line in lines.items() if (angle := _heading(line)) is not None}
    for number in range(data[0], data[-1]) if data else ():
        line = lines[number]
        is_title = number not in headings and not _is_data(line) and not is_comment(line) and _IN_TITLE.fullmatch(line)
        if is_title and not headings:
            raise InputError(f"Line {number} seems to start a block. Write its heading alone, as in Heading 45.")
    if not data or not any(data[0] < number < data[-1] for number in headings):
        return Blocks(content, {}, [])
    if min(headings) > data[0]:
        raise InputError(f"Line {min(headings)} gives a heading, and the rows above it have none. Give each block one.")
    titles = list(headings)
    for title, following in zip(titles, [*titles[1:], len(lines) + 1], strict=True):
        if not any(title < number < following for number in data):
            raise InputError(f"Line {title} gives a heading with no rows below it. Give each block one heading.")
    texts = [lines[number] for number in titles]
    header = {names.folded(lines[number]) for number in range(1, data[0])}
    for number, line in lines.items():
        if number in headings or (number > data[0] and names.folded(line) in header):
            lines[number] = ""
        elif (
            data[0] < number < data[-1]
            and not _is_data(line)
            and _COLUMN_UNIT.search(line)
            and _heads_block(number, line, titles, data)
        ):
            raise InputError(f"Line {number} heads its block unlike the first. Give all the same columns and units.")
    return Blocks("\n".join(lines.values()).encode(), headings, texts)
