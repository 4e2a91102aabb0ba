"""Time stamps in digits alone, such as 2021010122 and SWAN's 20210101.220000, and how they are told from seconds."""

import re
from collections.abc import Sequence

import numpy as np

from fatjax._io import names
from fatjax._io.table import Channel
from fatjax._io.text.cells import CLOCK, COMPACT_CLOCK, COMPACT_DATE, is_missing, is_number

_STAMP = re.compile(rf"({COMPACT_DATE.pattern})(?:(?:[ T_-]?|[.,](?=\d{{6}}))({COMPACT_CLOCK.pattern})Z?)?(?:\.0)?")
_SAYS_DATE = re.compile(r"date|datum|dato|ymd|yymmdd")
_SAYS_TIME = re.compile(r"time|utc|gmt")
_HOUR = re.compile(r"h|hh|hr|hour")
_CLOCK_NAME = re.compile(r"clock|hhmm(ss)?|hrmn")
_FEWEST_SECONDS = 8


def spelled_out(cell: str) -> str:
    """A compact stamp in ISO's form. Any other cell stays as it is.

    >>> spelled_out("20210101.220000"), spelled_out("2021010122"), spelled_out("20210101 22:00")
    ('2021-01-01 22:00:00', '2021-01-01 22:00:00', '2021-01-01 22:00')
    """
    if not COMPACT_DATE.match(cell):
        return cell
    date, stamp = f"{cell[:4]}-{cell[4:6]}-{cell[6:8]}", _STAMP.fullmatch(cell)
    if stamp is None:
        return date + cell[8:] if CLOCK.fullmatch(cell[9:]) and cell[8] in " T" else cell
    clock = (stamp[2] or "").ljust(6, "0")
    return f"{date} {clock[:2]}:{clock[2:4]}:{clock[4:]}"


def _has_unit_of_time(channel: Channel) -> bool:
    return names.folded(channel.unit or "") in names.SECONDS_IN


def _could_be_seconds(cells: Sequence[str]) -> bool:
    """A load record's time rises in even, short steps. Stamps in digits jump at each new hour, day or month."""
    if len(cells) < _FEWEST_SECONDS or not all(map(is_number, cells)):
        return False
    steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
    return bool(np.ptp(steps) < 1e-5 and 0 < steps[0] <= 1)


def holds_stamps(channel: Channel, cells: Sequence[str]) -> bool:
    """Whether a column's heading and all of its first cells say that it holds compact stamps."""
    heading = names.letters(f"{channel.name} {channel.unit or ''}")
    says_date = bool(_SAYS_DATE.search(heading))
    if _has_unit_of_time(channel) or not (says_date or _SAYS_TIME.search(heading) or names.is_time(channel.name)):
        return False
    cells = [cell for cell in cells if not is_missing(cell)]
    if len(set(map(len, cells))) != 1 or not all(map(_STAMP.fullmatch, cells)):
        return False
    return says_date or not _could_be_seconds(cells)


def clock_digits(channel: Channel, cells: Sequence[str]) -> int | None:
    """How many digits the times of day have, in the column after a compact date. None if it holds something else."""
    name, cells = names.letters(channel.name), [cell for cell in cells if not is_missing(cell)]
    if not cells:
        return None
    if all(map(CLOCK.fullmatch, cells)):
        return 0
    longest = max(map(len, cells))
    digits = longest + longest % 2
    if not all(COMPACT_CLOCK.fullmatch(cell.zfill(digits)) for cell in cells):
        return None
    if _HOUR.fullmatch(name) or _CLOCK_NAME.fullmatch(name):
        return digits
    if not names.is_time(channel.name) or _has_unit_of_time(channel):
        return None
    padded = digits > 2 and all(len(cell) == digits for cell in cells) and not _could_be_seconds(cells)
    starts_again = bool(np.any(np.diff([int(cell) for cell in cells]) < 0))
    return digits if padded or starts_again else None
