"""HAWC2's results: a .sel that describes the channels, and a .dat of text or of scaled 16-bit numbers."""

import collections
import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._io.names import is_time
from fatjax._io.readers import companions
from fatjax._io.table import Channel, Column, Dialect, Table, cut_short, require_bytes, require_size, stated_unit

_SIZES = re.compile(r"Scans\s+Channels.*\n\s*(\d+)\s+(\d+)\s+(\d\S*)\s+(ASCII|BINARY)", re.IGNORECASE)
_SCALES = re.compile(r"Scale\s+factors:?", re.IGNORECASE)
_NAME_AT, _UNIT_AT, _DESCRIPTION_AT = 12, 43, 54


class Described(NamedTuple):
    name: str
    unit: str
    description: str


class _Header(NamedTuple):
    path: Path
    scans: int
    duration_s: float
    channels: list[Described]
    scales: list[float] | None
    """None for a text file."""


def is_header(path: Path) -> bool:
    """False for another file that ends in .sel. An empty one is a header that was cut short."""
    with path.open("rb") as stream:
        head = stream.read(2000).replace(b"\0", b"").strip()
    return not head or re.search(rb"_{20}|version id|scans\s+channels|hawc", head, re.IGNORECASE) is not None


def header_of(path: Path) -> Path | None:
    """The .sel, given either file of a pair. None for any other file."""
    if path.suffix.lower() == ".sel":
        return path if is_header(path) else None
    header = companions.with_suffix(path, ".sel") if path.suffix.lower() == ".dat" else None
    return header if header is not None and _SIZES.search(companions.header_text(header)) else None


def channels_of(described: Sequence[Described]) -> list[Channel]:
    """HAWC2 gives a load one name at every node. Those that share a name get their descriptions after it."""
    descriptions = collections.defaultdict(set)
    for name, _, description in described:
        descriptions[name.casefold()].add(description)
    channels = []
    for name, unit, description in described:
        full = f"{name} @ {description}" if description and len(descriptions[name.casefold()]) > 1 else name
        channels.append(Channel(" ".join(full.split()), stated_unit(unit)))
    return channels


def short_names_of(described: Sequence[Described]) -> dict[int, str]:
    return {index: channel.name for index, channel in enumerate(described)}


def _described(line: str, header: Path) -> Described:
    """Names and descriptions hold blanks, so a channel's line is read by its columns where it keeps to them."""
    padded = line.ljust(_DESCRIPTION_AT + 1)
    name, unit = padded[_NAME_AT:_UNIT_AT], padded[_UNIT_AT:_DESCRIPTION_AT]
    in_columns = padded[:_NAME_AT].strip().isdigit() and name[0] != " " and name[-1] == " " and unit[-1] == " "
    if in_columns and "\t" not in line and "  " not in unit.strip():
        return Described(name.strip(), unit.strip(), padded[_DESCRIPTION_AT:].strip())
    cells = re.split(r"\s{2,}|\t", line.split(maxsplit=1)[1].strip(), maxsplit=2)
    if len(cells) < 3:
        raise InputError(f"{header.name} has lost its columns, at {line.strip()[:40]!r}. Use it as HAWC2 wrote it.")
    return Described(*cells)


def _scales(text: str, count: int, header: Path) -> list[float]:
    cells = text.split()
    # The last factor may have lost the digits of its exponent.
    if len(cells) != count or not all(re.fullmatch(r"[-+]?\d*\.\d+(E[-+]\d\d+)?", cell.upper()) for cell in cells):
        raise InputError(f"{header.name} must end in {count} scale factors. Use it as HAWC2 wrote it.")
    if len({"E" in cell.upper() for cell in cells}) > 1:
        raise companions.header_cut(header)
    return [float(cell) for cell in cells]


def _header(path: Path) -> _Header:
    text = companions.header_text(path)
    sizes = _SIZES.search(text)
    if sizes is None:
        if "bhawc" in text[:200].lower():
            raise InputError("It is BHawC's list of channels, which fatjax does not read. Give the .dat itself.")
        raise InputError("It is no HAWC2 .sel file: it gives no scans, channels and format under those headings.")
    listing, *factors = _SCALES.split(text[sizes.end() :], maxsplit=1)
    lines = [line for line in listing.splitlines() if re.match(r"\s*\d+\s+\S", line)]
    scans, count = int(sizes[1]), int(sizes[2])
    if not count or len(lines) != count or [int(line.split()[0]) for line in lines] != list(range(1, count + 1)):
        raise InputError(f"{path.name} must list channels 1 to {count} in order. Use it as HAWC2 wrote it.")
    if not scans:
        raise InputError(f"{path.name} gives no scans. Run the simulation again.")
    require_size(scans)
    scales = _scales("".join(factors), count, path) if sizes[4].upper() == "BINARY" else None
    channels = [_described(line, path) for line in lines]
    if text.endswith(lines[-1]) and not channels[-1].description:  # kNm may have been cut to kN
        raise companions.header_cut(path)
    return _Header(path, scans, float(sizes[3].replace(",", ".")), channels, scales)


def _time(stored: Float[np.ndarray, " scan"], rounding: float, step: float) -> Column:
    """Sixteen bits are too few for a long run's times. They give the start, and check the header's step."""
    elapsed = step * np.arange(stored.size)
    starts = stored - elapsed
    if not step > 0 or np.ptp(starts) > 1.5 * rounding:
        return Column(stored, rounding=rounding)
    start = float(starts.mean())
    on_step = step * round(start / step)
    return Column((on_step if abs(on_step - start) <= rounding else start) + elapsed)


def _binary_table(header: _Header, scales: list[float], data: Path, dialect: Dialect) -> Table:
    """The channels follow each other whole."""
    channels, size, notes = channels_of(header.channels), data.stat().st_size, []
    require_bytes(size)
    held, needed = size // (2 * header.scans), 2 * header.scans * len(channels)
    if size > needed or not held:
        raise companions.another_run(header.path, f"{needed:,} bytes", data, f"{size:,}")
    if size < needed:
        notes.append(cut_short(f"{data.name} holds {held} of its {len(channels)} channels", dialect, "channels"))
    counts = np.memmap(data, "<i2", "r", shape=(held, header.scans))

    def column(index: int) -> Column:
        values = np.array(counts[index], float) * scales[index]
        if is_time(channels[index].name):
            return _time(values, scales[index], header.duration_s / header.scans)
        return Column(values)

    return Table(channels[:held], lambda indices: [column(index) for index in indices], notes=notes)


def _text_table(header: _Header, data: Path, dialect: Dialect) -> Table:
    numbers = companions.text_numbers(data, dialect)
    if len(numbers.channels) != len(header.channels):
        raise companions.another_run(header.path, f"{len(header.channels)} channels", data, f"{len(numbers.channels)}")
    numbers = companions.counted(numbers, header.scans, header.path, data, dialect)
    return dataclasses.replace(numbers, channels=channels_of(header.channels), named=True)


def table(path: Path, sel: Path, dialect: Dialect) -> Table:
    header, data = _header(sel), companions.with_suffix(path, ".dat") if path == sel else path
    if data is None:
        raise InputError(f"Its numbers are in {path.stem}.dat, which is not beside it. Copy that file here.")
    if header.scales is None:
        found = _text_table(header, data, dialect)
    else:
        found = _binary_table(header, header.scales, data, dialect)
    found.short_names = short_names_of(header.channels)
    if not any(is_time(channel.name) for channel in header.channels):
        step = header.duration_s / header.scans
        found.clock = lambda index: (step, step, "s")
    return found
