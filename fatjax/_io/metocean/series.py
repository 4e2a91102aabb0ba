"""Hindcasts and buoy records, NDBC's among them."""

import re

import numpy as np
import pandas as pd

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean import columns
from fatjax._io.metocean.columns import Raw, SiteReading
from fatjax._io.table import Column, Table
from fatjax._io.text.cells import is_missing, is_number
from fatjax._spectra.psd import PSD

_CALENDAR = (r"y|yy|yyyy|year", r"m|mm|month", r"d|dd|day", r"h|hh|hour", r"mm|mn|min|minute")
_MARKS = (999.0, 999.9, 9999.0, -9.0, -9.9, -99.0, -99.9, -999.0, -999.9, -9999.0, -32767.0)
_LARGEST = {"hs": 30.0, "period": 40.0, "wind_speed": 90.0, "direction": 360.0}
_FEWEST_BANDS = 10


def _calendar_columns(table: Table) -> list[int]:
    titles = [names.letters(channel.name) for channel in table.channels]
    start = next((at for at, title in enumerate(titles) if re.fullmatch(_CALENDAR[0], title)), len(titles))
    matches = [bool(re.fullmatch(pattern, title)) for pattern, title in zip(_CALENDAR, titles[start:], strict=False)]
    count = [*matches, False].index(False)
    return list(range(start, start + count)) if count >= 3 else []


def _time(table: Table) -> np.ndarray | None:
    """Seconds since 1970."""
    if calendar := _calendar_columns(table):
        year, *rest = (column.values for column in table.read(calendar))
        year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
        parts = dict(zip(("year", "month", "day", "hour", "minute"), (year, *rest), strict=False))
        return (
            pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy() - np.datetime64(0, "s")
        ) / np.timedelta64(1, "s")
    timed = [at for at, channel in enumerate(table.channels) if names.is_time(channel.name)] or [0]
    return next((column.values for column in table.read(timed[:1]) if column.stamps), None)


def _checked(table: Table, quantity: str, index: int, column: Column) -> np.ndarray:
    """In SI units, with NaN for the marks of missing values."""
    name, values = table.channels[index].name, column.values
    for row, cell in (column.texts or {}).items():
        if not is_missing(cell):
            raise InputError(
                f"{name} is {cell!r} at {table.place(row)}, which is not a number. Mend or empty that cell."
            )
    marked = np.isin(values.astype(np.float32), np.array(_MARKS, np.float32)) | ~(abs(values) < 1e20)
    if quantity in ("hs", "period", "wind_speed"):
        marked |= np.isin(values.round(2), (99.0, 99.9, 99.99)) & (
            columns.factor(quantity, table.channels[index].unit) == 1
        )
    values = np.where(marked, np.nan, values) * columns.factor(quantity, table.channels[index].unit)
    lowest = -180 if quantity == "direction" else 0
    impossible = (values < lowest) | (values > _LARGEST.get(quantity, np.inf))
    if impossible.any():
        row = int(impossible.argmax())
        what = "negative" if values[row] < 0 else "too large for its unit"
        raise InputError(
            f"{name} is {column.values[row]:g} at {table.place(row)}, which is {what}. Mend or empty that cell."
        )
    return np.where(values > 0, values, np.nan) if quantity == "period" else values


def _kept(raw: Raw, needs: tuple[str, ...]) -> Raw:
    """The rows that have what is needed, in order of time, each time once."""
    quantities, size, notes = raw.quantities, raw.quantities["hs"].size, list(raw.notes)
    needed = [key for key in ("hs", "period", "time", *needs) if key in quantities]
    rows = np.flatnonzero(np.isfinite([quantities[key] for key in needed]).all(axis=0))
    if not rows.size:
        raise InputError(f"None of its {size:,} rows has all of: {', '.join(needed)}.")
    if rows.size < size:
        what = f"{size - rows.size:,} of {size:,} rows lack a value and were dropped."
        severity = "caution" if rows.size < 0.99 * size else "note"
        notes.append(Finding(Code.ROWS_DROPPED, severity, what, "Check that they were not the storms."))
    if "time" in quantities:
        once = rows[np.unique(quantities["time"][rows], return_index=True)[1]]
        if once.size < 0.9 * rows.size:
            raise InputError(
                "Most of its times occur more than once. Keep one place in a file, and give each row its hour."
            )
        if once.size < rows.size:
            what = f"{rows.size - once.size:,} rows repeat a time and were dropped."
            notes.append(Finding(Code.TIME_REPEATED, "caution", what, "Check that the first of each is the right one."))
        rows = once
    kept = {key: values[rows] for key, values in quantities.items() if np.isfinite(values[rows]).all()}
    measured = raw.measured and PSD(raw.measured.frequency, raw.measured.density[rows])
    return raw._replace(quantities=kept, notes=notes, dropped=size - rows.size, measured=measured)


def _spectra(table: Table, bands: list[int], time: np.ndarray | None) -> Raw:
    frequency = np.array([float(table.channels[at].name) for at in bands])
    density = np.column_stack(
        [_checked(table, "density", at, c) for at, c in zip(bands, table.read(bands), strict=True)]
    )
    whole = np.array(np.isfinite(density).all(axis=1) & density.any(axis=1))
    psd = PSD(frequency, np.where(whole[:, None], density, 0.0))
    quantities = {
        "hs": np.where(whole, 4 * np.sqrt(psd.variance), np.nan),
        "period": 1 / frequency[psd.density.argmax(axis=1)],
    }
    if time is not None:
        quantities["time"] = time
    layout = f"measured wave spectra in m^2/Hz, from {frequency[0]:g} to {frequency[-1]:g} Hz, which give Hs and Tp"
    return _kept(Raw(quantities, "tp", list(table.notes), layout, {}, measured=psd), ())


def as_plain_spectra(content: bytes) -> bytes:
    """NDBC's real-time spectra give each value's frequency after it. Move those to the header."""
    header, _, body = content.partition(b"\n")
    if b"Sep_Freq" not in header:
        return content
    bands = re.findall(rb"\(([\d.]+)\)", body.partition(b"\n")[0])
    return b"#YY MM DD hh mm separation " + b" ".join(bands) + b"\n" + re.sub(rb" *\([\d.]+\)", b"", body)


def series(table: Table, options: SiteReading) -> Raw:
    bands = [at for at, channel in enumerate(table.channels) if table.named and is_number(channel.name)]
    if len(bands) >= _FEWEST_BANDS and _calendar_columns(table):
        return _spectra(table, bands, _time(table))
    found, kind = columns.find(table.channels, options)
    for key in ("hs", "period"):
        if key not in found:
            listing = names.listing(table, range(len(table.channels)))
            raise InputError(
                f"It is no scatter table, and no column looks like {key}. Pass columns.{key}=NAME. It has: {listing}."
            )
    if kind is None:
        raise columns.unclear_period()
    used = {key: found[key] for key in ("hs", "period", "probability", *options.needs) if key in found}
    quantities = {
        key: _checked(table, key, at, c)
        for (key, at), c in zip(used.items(), table.read(list(used.values())), strict=True)
    }
    if "probability" not in quantities and (time := _time(table)) is not None:
        quantities["time"] = time
    layout = "a dated series of sea states" if "time" in quantities else "a table with a line for each sea state"
    raw = Raw(quantities, kind, list(table.notes), layout, {key: table.channels[at] for key, at in used.items()})
    return _kept(raw, (*options.needs, "probability"))
