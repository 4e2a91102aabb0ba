"""Hindcasts and buoy records, NDBC's among them."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean.columns import PART_KEYS, Raw, SiteReading, rows_of
from fatjax._io.metocean.meaning import rows, wind
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.table import Table
from fatjax._io.text.cells import is_number
from fatjax._spectra.psd import PSD

_CALENDAR = (r"y|yy|yyyy|year", r"m|mm|month", r"d|dd|day", r"h|hh|hour", r"mm|mn|min|minute")
_OF_WAVES, _OF_WIND = ("hs", "period", "direction"), ("wind_speed", "wind_direction")
_SAME_SEAS = 0.1
_LIKELY = 10
_FEWEST_BANDS = 10
_FIRST_COLUMNS = 3  # among which dates are looked for, whatever their heading


def _calendar_columns(table: Table) -> list[int]:
    titles = [names.letters(channel.name) for channel in table.channels]
    start = next((at for at, title in enumerate(titles) if re.fullmatch(_CALENDAR[0], title)), len(titles))
    matches = [bool(re.fullmatch(pattern, title)) for pattern, title in zip(_CALENDAR, titles[start:], strict=False)]
    count = [*matches, False].index(False)
    return list(range(start, start + count)) if count >= 3 else []


def time_of(sheet: Sheet) -> tuple[Values | None, list[int]]:
    """Seconds since 1970, and the columns that give them."""
    if calendar := _calendar_columns(sheet.table):
        sheet.load(calendar)
        year, *rest = (sheet.column(at).values for at in calendar)
        year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
        parts = dict(zip(("year", "month", "day", "hour", "minute"), (year, *rest), strict=False))
        import pandas as pd  # slow to import, and only dates need it

        stamps = pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy()
        return (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s"), calendar
    timed = [at for at, channel in enumerate(sheet.channels) if names.is_time(channel.name)]
    first = [at for at, meaning in enumerate(sheet.meanings[:_FIRST_COLUMNS]) if meaning is None]
    for at in (*timed, *first):
        if sheet.has_stamps(at):
            return sheet.column(at).values, [at, *(other for other in timed if abs(other - at) == 1)]
    return None, []


def kept(raw: Raw, needs: Sequence[str]) -> Raw:
    """The rows that have what is needed, in order of time, each time once."""
    quantities, size, notes = raw.quantities, raw.quantities["hs"].size, list(raw.notes)
    wanted = ["hs", "period", "time", "probability", *needs, *(f"part_{key}" for key in needs)]
    needed = [key for key in wanted if key in quantities]
    whole = np.flatnonzero(np.all([np.isfinite(quantities[key]).reshape(size, -1).all(axis=1) for key in needed], 0))
    if not whole.size:
        raise InputError(f"None of its {size:,} rows has all of: {', '.join(needed)}.")
    if whole.size < size:
        what = f"{size - whole.size:,} of {size:,} rows lack a value and were dropped."
        severity = "caution" if whole.size < 0.99 * size else "note"
        cure = "Check that they were not the storms."
        weights, cubes = quantities.get("probability", np.ones(size)), quantities["hs"] ** 3
        known = np.isfinite(cubes * weights)
        change = (
            np.average(cubes[whole], weights=weights[whole] + 1e-300)
            / (np.average(cubes[known], weights=weights[known] + 1e-300) or np.inf)
            - 1
        )
        if abs(change) > _SAME_SEAS and cubes[known].any():
            severity, cure = "serious", "Fill in what they lack."
            what += f" That changes the mean of Hs^3, which damage follows, by {change:+.0%}."
        notes.append(Finding(Code.ROWS_DROPPED, severity, what, cure, size=1 - whole.size / size))
    if "time" in quantities:
        once = whole[np.unique(quantities["time"][whole], return_index=True)[1]]
        if once.size < 0.9 * whole.size:
            raise InputError(
                "Most of its times occur more than once. If it holds several places, pass columns.station=NAME and "
                "station=. Otherwise give each row its hour."
            )
        if once.size < whole.size:
            what = f"{whole.size - once.size:,} rows repeat a time and were dropped."
            notes.append(Finding(Code.TIME_REPEATED, "caution", what, "Check that the first of each is the right one."))
        whole = once
    return rows_of(raw, whole)._replace(notes=notes, dropped=size - whole.size)


def measured_quantities(psd: PSD) -> dict[str, np.ndarray]:
    """Hs and Tp. A row with no energy has no Hs."""
    density, frequency = np.asarray(psd.density), np.asarray(psd.frequency)
    hs = np.where(density.any(axis=1), 4 * np.sqrt(psd.variance), np.nan)
    return {"hs": hs, "period": 1 / frequency[density.argmax(axis=1)]}


def _spectra(sheet: Sheet, bands: list[int], time: Values | None) -> Raw:
    frequency = np.array([float(sheet.channels[at].name) for at in bands])
    sheet.load(bands)
    density = np.column_stack([sheet.values("density", at) for at in bands])
    psd = PSD(frequency, np.where(np.isfinite(density).all(axis=1, keepdims=True), density, 0.0))
    quantities = measured_quantities(psd) | ({} if time is None else {"time": time})
    layout = f"measured wave spectra in m^2/Hz, from {frequency[0]:g} to {frequency[-1]:g} Hz, which give Hs and Tp"
    return Raw(quantities, "tp", [], layout, {}, measured=psd)


def as_plain_spectra(content: bytes) -> bytes:
    """NDBC's real-time spectra give each value's frequency after it. Move those to the header."""
    header, _, body = content.partition(b"\n")
    if b"Sep_Freq" not in header:
        return content
    bands = re.findall(rb"\(([\d.]+)\)", body.partition(b"\n")[0])
    return b"#YY MM DD hh mm separation " + b" ".join(bands) + b"\n" + re.sub(rb" *\([\d.]+\)", b"", body)


def _likely_columns(sheet: Sheet, options: SiteReading) -> list[int]:
    """Each pass through a text file takes as long as several columns do."""
    timed = [at for at, channel in enumerate(sheet.channels) if at == 0 or names.is_time(channel.name)]
    wanted = ("hs", "period", "latitude", "longitude", *options.needs)
    known = [at for at, meaning in enumerate(sheet.meanings) if meaning and meaning.role in wanted and not meaning.part]
    return [*timed, *_calendar_columns(sheet.table), *known[:_LIKELY]]


def _with_own_columns(options: SiteReading, table: Table, elsewhere: Sequence[str]) -> SiteReading:
    """These keys of `columns` may name a column of another file."""
    titles = {names.folded(channel.name) for channel in table.channels}
    absent = [
        key for key in elsewhere if options.columns.get(key) and names.folded(str(options.columns[key])) not in titles
    ]
    return dataclasses.replace(options, columns=options.columns | dict.fromkeys(absent, "none"))


def series(table: Table, options: SiteReading, among_others: bool = False) -> Raw:
    """`among_others` allows a file that holds only the wind."""
    sheet = Sheet(table)
    bands = [at for at, channel in enumerate(table.channels) if table.named and is_number(channel.name)]
    sheet.load(_likely_columns(sheet, options))
    time, time_columns = time_of(sheet)
    for at in time_columns:  # DD is a day here, and elsewhere a wind's direction
        sheet.meanings[at] = None
    if len(bands) >= _FEWEST_BANDS and _calendar_columns(table):
        raw = _spectra(sheet, bands, time)
    elif among_others and time is not None and wind.is_alone(sheet, options):
        raw = rows.wind_rows(sheet, _with_own_columns(options, table, PART_KEYS + _OF_WAVES), time)
    else:
        options = _with_own_columns(options, table, _OF_WIND if among_others else ())
        raw = rows.site_rows(sheet, options, options.needs, time, time_columns)
    return raw._replace(notes=[*dict.fromkeys(table.notes), *raw.notes])
