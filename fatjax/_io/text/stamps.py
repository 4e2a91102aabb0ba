"""Dates and clock times as seconds."""

import re
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._io.text.cells import CLOCK, DATE
from fatjax._io.text.compact import spelled_out


def _clock_seconds(text: str, after_date: bool) -> float:
    """Seconds after midnight in UTC."""
    if after_date and re.fullmatch(r"\d{0,2}", text):
        return 3600.0 * int(text or 0)
    if not CLOCK.fullmatch(text):
        return np.nan
    digits, half, sign, zone_hours, zone_minutes = re.findall(
        r"([\d:.,]+) ?([aApP]?)[^-+]*(?:([-+])(..):?(..))?", text
    )[0]
    parts = [float(part) for part in digits.replace(",", ".").split(":")]
    if len(parts) == 2:
        fraction = not digits.replace(":", "").isdigit()
        if not (fraction or after_date or half):
            raise InputError(f"The time {text} may be in hours or in minutes. Write it as hh:mm:ss.")
        parts = [0, *parts] if fraction else [*parts, 0]
    hours = parts[0] % 12 + 12 * (half in "pP") if half else parts[0]
    zone = int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes)) if sign else 0
    return 3600 * hours + 60 * parts[1] + parts[2] - zone


def _readings(date: str, order: str | None) -> list[str]:
    """The formats that a date may be in, once its parts are joined by hyphens."""
    first, middle, last = re.split("[-/. ]", date)
    year = "%Y" if len(last) == 4 else "%y"
    if len(first) == 4 or middle.isalpha():
        return ["%Y-%m-%d"] if len(first) == 4 else [f"%d-%b-{year}", f"%d-%B-{year}"]
    formats = {"day_first": f"%d-%m-{year}", "month_first": f"%m-%d-{year}"}
    order = order or ("day_first" if "." in date else None)
    return list(formats.values()) if order is None else [formats[order]]


def to_seconds(cells: Sequence[str], order: str | None) -> Float[np.ndarray, " row"]:
    """Since 1970, or since midnight for clock times alone. NaN for any other cell."""
    cells = [spelled_out(cell) for cell in cells]
    found = [DATE.match(cell) for cell in cells]
    example = next((date[0] for date in found if date), None)
    rests = [cell[date.end() :].lstrip(" T_-") if date else cell for cell, date in zip(cells, found, strict=True)]
    clocks = {rest: _clock_seconds(rest, example is not None) for rest in set(rests)}
    clock = np.array([clocks[rest] for rest in rests])
    if example is None:
        return clock
    import pandas as pd  # slow to import, and only dates need it

    dates = pd.Series([date[0] if date else "" for date in found]).str.replace("[/. ]", "-", regex=True)
    days = (pd.to_datetime(dates, format=form, errors="coerce").to_numpy() for form in _readings(example, order))
    options = [(day - np.datetime64(0, "s")) / np.timedelta64(1, "s") + clock for day in days]
    fewest = min(np.isnan(option).sum() for option in options)
    options = [option for option in options if np.isnan(option).sum() == fewest]
    if len(options) == 2 and not np.allclose(*np.diff(options), rtol=0, atol=1e-3, equal_nan=True):
        options = [option for option in options if np.ptp(np.diff(option)) < 1e-3]
        if len(options) != 1:
            raise InputError(f"The date {example} can be read two ways. Pass dates=day_first or dates=month_first.")
    return options[0]
