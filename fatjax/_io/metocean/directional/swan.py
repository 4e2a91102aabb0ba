"""SWAN's text files of directional spectra. wavespectra reads them, once what it takes on trust has been checked."""

import itertools
import re
import warnings
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.formats import read_text
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.directional.bins import (
    CONVENTIONS,
    MOST_VALUES,
    Spectra,
    binned,
    coming_from,
    require_room,
    settled_convention,
)
from fatjax._io.metocean.stations import Stations, chosen_station
from fatjax._io.table import cut_short, optional

_BLOCK = re.compile(rb"^ *(FACTOR|ZERO|NODATA)\b.*", re.MULTILINE)
_DATE = re.compile(rb"^\d{8}\.\d{6}", re.MULTILINE)
_LISTS = ("LONLAT", "LOCATIONS", "AFREQ", "RFREQ", "NDIR", "CDIR")
_UNITS = {"vadens": "m2/hz/deg", "endens": "j/m2/hz/deg"}


class _Header(NamedTuple):
    lists: dict[str, list[list[str]]]
    """The cells of the lines under each keyword."""
    has_time: bool
    is_energy: bool

    def under(self, *keywords: str) -> list[list[str]]:
        return next((self.lists[keyword] for keyword in keywords if keyword in self.lists), [])

    @property
    def locations(self) -> list[list[str]]:
        return self.under("LONLAT", "LOCATIONS")

    @property
    def bins(self) -> int:
        return len(self.under("AFREQ", "RFREQ")) * len(self.under("NDIR", "CDIR"))


def is_swan(head: str) -> bool:
    return bool(re.match(r"SWAN +\d", head)) and bool(re.search(r"^(LONLAT|LOCATIONS)", head, re.MULTILINE))


def _header(content: bytes) -> _Header:
    quantities = re.search(rb"^QUANT.*\n(.*\n){4}", content, re.MULTILINE)
    if quantities is None:
        raise InputError("Its header ends before the unit of its spectra. If it is cut short, save it again.")
    text = content[: quantities.end()].decode()
    *lines, _, _, quantity, unit, _ = [line.split() or [""] for line in text.splitlines() if not line.startswith("$")]
    lists, has_time = {}, False
    for at, (cells, following) in enumerate(itertools.pairwise(lines)):
        if cells[0] in _LISTS:
            lists[cells[0]] = lines[at + 2 : at + 2 + int(following[0])]
        if cells[0] == "TIME" and following[0] != "1":
            raise InputError(f"Its time coding option is {following[0]}. Write it with SWAN's default, which is 1.")
        has_time |= cells[0] == "TIME"
    header = _Header(lists, has_time, quantity[0].lower() == "endens")
    if not header.bins or not header.locations:
        raise InputError("It holds SWAN spectra with no directions, which are not read. Write them with SPEC2D.")
    if not unit[0].lower().startswith(_UNITS.get(quantity[0].lower(), "\n")):
        raise InputError(
            f"It holds {quantity[0]} in {unit[0]}, not VaDens in m2/Hz/degr or EnDens in J/m2/Hz/degr. "
            "Write it with SWAN's SPECOUT."
        )
    return header


def _has_waves(
    content: bytes, header: _Header, options: SiteReading
) -> tuple[Bool[np.ndarray, "time place"], list[Finding]]:
    """For each whole record, from its keywords alone."""
    keywords, end = [], 0
    for block in _BLOCK.finditer(content):
        keywords.append(block[1] == b"FACTOR")
        end = block.end()
    last_is_cut = bool(keywords) and keywords[-1] and len(content[end:].split()) < 1 + header.bins
    places = len(header.locations)
    records = (len(keywords) - last_is_cut) // places
    if not records:
        raise InputError("It has no whole record. If it is cut short, save it again.")
    begun = len(_DATE.findall(content)) if header.has_time else 1
    if begun not in (records, records + 1):
        raise InputError(f"It has {begun:,} times and spectra for {records:,}. If it is damaged, save it again.")
    is_cut = begun > records or len(keywords) > records * places
    notes = [cut_short("Its last record is not whole", options)] if is_cut else []
    return np.reshape(keywords[: records * places], (records, places)), notes


def _stations(header: _Header, at_sea: Bool[np.ndarray, " place"]) -> Stations:
    cells = header.locations
    names = [line[2].strip("'\"") for line in cells] if all(len(line) == 3 for line in cells) else None
    if "LONLAT" not in header.lists:
        return Stations(len(cells), names)
    longitude, latitude = np.array([line[:2] for line in cells], float).T
    return Stations(len(cells), names, latitude, longitude, at_sea if len(cells) > 1 else None)


def _read(
    path: str, records: int, index: int
) -> tuple[Float[np.ndarray, " time"] | None, np.ndarray, np.ndarray, Float[np.ndarray, "time frequency direction"]]:
    """The times, the frequencies, the coming-from bearings and the density in m^2/Hz/degree."""
    optional("wavespectra", "waves")
    from wavespectra.core.swan import SwanSpecFile

    with open(path, "rb") as stream:
        if (stream.read(2) == b"\x1f\x8b") != path.endswith(".gz"):
            raise InputError("A SWAN file's name must end in .gz if it is gzipped, and only then. Rename it.")
    try:
        file = SwanSpecFile(path)
    except (TypeError, IndexError):
        raise InputError("Its header is not in SWAN's order. Keep comments directly under its first line.") from None
    density = np.empty((records, file.freqs.size, file.dirs.size))
    try:
        with warnings.catch_warnings(action="error"):  # a row of the wrong length is only warned of
            for record in range(records):
                density[record] = (file.read() or [])[index]
    except (UserWarning, IndexError):
        raise InputError("A spectrum lacks a number for a frequency and direction. Save the file again.") from None
    finally:
        file.close()
    density[(density < 0).any(axis=(1, 2))] = np.nan  # SWAN's exception value
    time = np.array(file.times, "datetime64[s]").astype(float) if file.times else None
    return time, file.freqs, coming_from(file.dirs, "from"), density


def _assumptions(header: _Header) -> list[Finding]:
    findings = []
    if header.is_energy:
        what = "Its energy density became a variance density with SWAN's default 1025 kg/m^3 and 9.81 m/s^2."
        findings.append(Finding(Code.UNIT_CONVERTED, "note", what))
    if "RFREQ" in header.lists:
        what = "Its frequencies are relative to the current, and were taken as those that a fixed point sees."
        findings.append(Finding(Code.UNIT_ASSUMED, "caution", what, "If the run had a current, write them with ABS."))
    if "CDIR" in header.lists and "LOCATIONS" in header.lists:
        what = "Its directions are measured from the model's x axis, which was taken to point east."
        findings.append(Finding(Code.DIRECTION_ASSUMED, "caution", what, "If it does not, use SWAN's SET NAUTICAL."))
    return findings


def swan_spectra(path: str, options: SiteReading, held: int) -> Spectra:
    text = read_text(path, options)
    assert text is not None
    header = _header(text[0])
    if header.bins * len(header.locations) > MOST_VALUES:
        raise InputError(f"Each of its records has over {MOST_VALUES:,} values. Write fewer locations.")
    has_waves, notes = _has_waves(text[0], header, options)
    require_room(len(has_waves) * header.bins, held)
    index, chosen = chosen_station(_stations(header, np.asarray(has_waves.any(axis=0))), options)
    convention, turned = settled_convention("cartesian" if "CDIR" in header.lists else "from", options)
    quantity = "energy density in J/m^2/Hz/degree" if header.is_energy else "variance density in m^2/Hz/degree"
    layout = f"SWAN's directional wave spectra, as {quantity}, over {CONVENTIONS[convention]}"
    return binned(*_read(path, len(has_waves), index), layout, notes + chosen + turned + _assumptions(header))
