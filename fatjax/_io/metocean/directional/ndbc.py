"""NDBC's five text files of directional wave spectra, historical and real-time."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.formats import library_errors, read_text
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.directional.bins import Spectra, require_room
from fatjax._io.metocean.directional.buoy import BUOY_DIRECTIONS, buoy_spectra
from fatjax._io.table import cut_short

DENSITY = "w"
_PARTS = {
    "w": "spectral density (w, swden or data_spec)",
    "d": "alpha1 (d or swdir)",
    "i": "alpha2 (i or swdir2)",
    "j": "r1 (j or swr1)",
    "k": "r2 (k or swr2)",
}
_BY_HEADING = {"spec_1": "w", "alpha1_1": "d", "alpha2_1": "i", "r1_1": "j", "r2_1": "k"}
_BY_WORD = {"swden": "w", "data_spec": "w", "swdir2": "i", "swdir": "d", "swr1": "j", "swr2": "k"}
_WORD = re.compile("|".join(_BY_WORD))
_HISTORICAL_NAME = re.compile(r"(?<![a-z0-9])(?=[a-z]{0,4}\d)([a-z0-9]{5})([wdijk])b?(?:19|20)\d\d")
_CALENDAR = re.compile(r"#?\s*YY(?:YY)?\s+MM\s+DD\s+hh(\s+mm)?\s")
_BANDS = re.compile(r"(\s*\d*\.\d+){3,}\s*")
_BRACKETED = re.compile(r"\(([\d.]+)\)")


class Part(NamedTuple):
    """One of the five files."""

    path: str
    letter: str
    """NDBC's own: w, d, i, j or k."""
    family: tuple[Path, str]
    """What it shares with its four companions: the folder, and the rest of the name."""
    station: str | None


class _Bands(NamedTuple):
    time: Float[np.ndarray, " time"]
    frequency: Float[np.ndarray, " frequency"]
    values: Float[np.ndarray, "time frequency"]
    notes: list[Finding]


def _cannot_be_density(bands: str, lines: Sequence[str]) -> bool:
    """Directions and hundredths are whole numbers, and far above any sea's density at the highest frequency."""
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    if float(bands.split()[-1]) < 0.3 or not all(cell.isdigit() for row in rows for cell in row):
        return False
    highest = [int(cell) for row in rows for cell in row[-3:] if cell != "999"]
    return bool(highest) and bool(np.median(highest) >= 3)


def ndbc_part(path: str, head: str) -> Part | None:
    """Which of the five a file is. A real-time file says so in its header, and a historical one only in its name."""
    header, *lines = head.splitlines() or [""]
    calendar = _CALENDAR.match(header)
    if calendar is None:
        return None
    bands, file = header[calendar.end() :], Path(path).absolute()
    letter = next((letter for heading, letter in _BY_HEADING.items() if heading in bands.split()), None)
    if letter is None and not _BANDS.fullmatch(bands):
        return None
    name, folder = file.name.lower().removesuffix(".gz"), file.parent
    by_folder = _BY_WORD.get(folder.name.lower())
    if historical := _HISTORICAL_NAME.search(name):
        letter, station = letter or historical[2], historical[1]
        name = name[: historical.start(2)] + name[historical.end(2) :]
    else:
        word, leading = _WORD.search(name), re.match(r"\d{5}|[a-z]{4}\d(?=\.)", name)
        letter, station = letter or (_BY_WORD[word[0]] if word else by_folder), leading[0] if leading else None
    if letter in (None, DENSITY) and _BANDS.fullmatch(bands) and _cannot_be_density(bands, lines[:-1] or lines):
        raise InputError(
            "It looks like one of NDBC's files of wave directions (d, i, j or k), not a spectral density. "
            "Give all five files, with NDBC's names, such as 46042w2020.txt and 46042d2020.txt."
        )
    return Part(path, letter or DENSITY, (folder.parent if by_folder else folder, _WORD.sub("", name)), station)


def sets_of_five(parts: Sequence[Part]) -> list[dict[str, Part]]:
    families: dict[tuple[Path, str], dict[str, Part]] = {}
    for part in parts:
        known = families.setdefault(part.family, {}).setdefault(part.letter, part)
        if not Path(known.path).samefile(part.path):
            raise InputError(f"Both {known.path} and {part.path} hold NDBC's {_PARTS[part.letter]}. Pass one of them.")
    # Files that have lost NDBC's names can only belong together if there is one of each.
    if sorted(part.letter for part in parts) == sorted(_PARTS) and not any(part.station for part in parts):
        return [{part.letter: part for part in parts}]
    for family in sorted(families.values(), key=lambda family: family.keys() == {DENSITY}):
        if missing := [words for letter, words in _PARTS.items() if letter not in family]:
            part = next((part for part in family.values() if part.letter != DENSITY), None) or family[DENSITY]
            raise InputError(
                f"{part.path}: It holds NDBC's {_PARTS[part.letter]}, one of five files that make directional spectra. "
                f"Pass its companions too: {', '.join(missing)}. Or pass only files of spectral density."
            )
    return list(families.values())


def _bands(path: str, options: SiteReading, held: int) -> _Bands:
    text = read_text(path, options)
    assert text is not None
    header, *lines = text[0].decode().splitlines()
    calendar = _CALENDAR.match(header)
    assert calendar is not None
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    if not lines:
        raise InputError("It has a header and no rows.")
    bands = _BRACKETED.findall(lines[0]) or header[calendar.end() :].split()
    require_room(len(lines) * len(bands) * BUOY_DIRECTIONS.size, held)
    date_cells = 5 if calendar[1] else 4
    width = date_cells + ("Sep_Freq" in header) + len(bands)
    rows, notes = [_BRACKETED.sub(" ", line).replace("MM", "nan").split() for line in lines], []
    last_is_cut = len(rows[-1]) < width or ("(" in lines[0] and not lines[-1].rstrip().endswith(")"))
    if len(rows) > 1 and last_is_cut:
        notes.append(cut_short("Its last row is not whole", options))
        del rows[-1]
    for number, (line, row) in enumerate(zip(lines, rows, strict=False), 1):
        if len(row) != width or _BRACKETED.findall(line) not in ([], bands):
            raise InputError(f"Row {number:,} does not have the file's {len(bands)} frequencies. Mend or remove it.")
    cells = np.array(rows, float)
    import pandas as pd  # slow to import, and only dates need it

    dates = pd.DataFrame(dict(zip(("year", "month", "day", "hour", "minute"), cells.T[:date_cells], strict=False)))
    dates["year"] = np.where(cells[:, 0] < 100, cells[:, 0] + np.where(cells[:, 0] < 50, 2000, 1900), cells[:, 0])
    time = (pd.to_datetime(dates).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    time, once = np.unique(time, return_index=True)
    if once.size < len(rows):
        what = f"{len(rows) - once.size:,} rows of {Path(path).name} repeat a time and were dropped."
        notes.append(Finding(Code.TIME_REPEATED, "caution", what, "Check that the first of each is the right one."))
    return _Bands(time, np.array(bands, float), cells[once, -len(bands) :], notes)


def _aligned(bands: _Bands, density: _Bands) -> Float[np.ndarray, "time frequency"]:
    """At the density's times and frequencies, with NaN where the file has none."""
    _, rows, own_rows = np.intersect1d(density.time, bands.time, return_indices=True)
    _, columns, own_columns = np.intersect1d(density.frequency, bands.frequency, return_indices=True)
    if not rows.size or not columns.size:
        raise InputError("It shares no times, or no frequencies, with the spectral density. Pass one buoy's year.")
    values = np.full(density.values.shape, np.nan)
    values[np.ix_(rows, columns)] = bands.values[np.ix_(own_rows, own_columns)]
    return values


def ndbc_spectra(family: dict[str, Part], options: SiteReading, held: int) -> Spectra:
    with naming(family[DENSITY].path), library_errors():
        density = _bands(family[DENSITY].path, options, held)
    parts, notes = [density.values], list(density.notes)
    for letter in "dijk":
        with naming(family[letter].path), library_errors():
            bands = _bands(family[letter].path, options, held)
            parts.append(_aligned(bands, density))
        notes += bands.notes
    with naming(f"{family[DENSITY].path} and its companions"), library_errors():
        spectra = buoy_spectra(density.time, density.frequency, parts, "five text files", options)
    return spectra._replace(notes=notes + spectra.notes)
