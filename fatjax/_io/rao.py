"""Tables of a response amplitude operator."""

import re
from typing import Any

import numpy as np

from fatjax._errors import InputError, naming
from fatjax._io import names, spectra
from fatjax._io.formats import open_table
from fatjax._io.metocean.columns import quantity_of
from fatjax._io.records import Reading, settle_unit
from fatjax._io.table import Channel, Table

_HEADING = re.compile(r"(?<![\d.])-?\d+(?:\.\d+)?")


def _frequency(table: Table, options: Reading) -> tuple[int, np.ndarray]:
    periods = [
        at for at, each in enumerate(table.channels) if names.letters(each.name) in ("t", "period", "waveperiod")
    ]
    axis = periods[0] if periods else spectra.frequency_column(table)
    if axis is None:
        raise InputError("No column is called frequency, omega or period.")
    (column,) = table.read([axis])
    spectra.require_numbers(table, [axis], [column])
    if periods:
        return axis, 1 / np.where(column.values > 0, column.values, np.inf)
    return axis, column.values / spectra.units_per_hz(table.channels[axis].unit, options.frequency_unit)


def _unit(channel: Channel, given: str | None) -> str:
    stated = re.fullmatch(r"\(?(.+?)\)?\s*/\s*m", channel.unit or "", re.IGNORECASE)
    if channel.unit is not None and stated is None and names.folded(channel.unit) not in ("deg", "°"):
        raise InputError(f"{channel.name} is in {channel.unit}. An RAO's unit is a load per metre, such as kN/m.")
    unit = settle_unit(Channel(channel.name, stated and stated[1]), given and given.removesuffix("/m"))
    if unit is None:
        raise InputError(
            f"It gives no unit for {channel.name}. Pass unit=kN, MPa or whichever it is per metre of wave."
        )
    return unit


def _fields(table: Table, options: Reading) -> dict[str, Any]:
    axis, frequency = _frequency(table, options)
    others = [at for at, each in enumerate(table.channels) if at != axis and "phase" not in names.folded(each.name)]
    by_heading = [at for at in others if quantity_of(table.channels[at].name) == "direction"]
    others = [at for at in others if at not in by_heading]
    if options.channel is not None:
        others = names.select(table, str(options.channel), others, "channel")
    labels = [_HEADING.findall(table.channels[at].name) for at in others]
    if not others or (len(others) > 1 and (by_heading or not all(labels))):
        raise InputError(
            f"Choose the RAO with channel=, or name its columns by heading. It has: {names.listing(table, others)}."
        )
    columns, units = table.read(others), {_unit(table.channels[at], options.unit) for at in others}
    spectra.require_numbers(table, others, columns)
    if len(units) > 1:
        raise InputError(f"Its columns are in different units: {', '.join(sorted(units))}.")
    if by_heading:
        heading = table.read(by_heading[:1])[0].values
    else:
        heading = np.repeat([float(label[-1]) for label in labels] if len(others) > 1 else [0.0], frequency.size)
    frequency, amplitude = np.tile(frequency, len(others)), np.concatenate([column.values for column in columns])
    (headings, row), (frequencies, column) = (np.unique(each, return_inverse=True) for each in (heading, frequency))
    if (
        not np.isfinite(headings).all()
        or len(set(zip(row, column, strict=True))) != amplitude.size
        or amplitude.size != headings.size * frequencies.size
    ):
        raise InputError("Each heading must have each frequency exactly once.")
    grid = np.empty((headings.size, frequencies.size))
    grid[row, column] = amplitude
    return {
        "frequency": frequencies[frequencies > 0],
        "amplitude": grid[:, frequencies > 0],
        "unit": units.pop(),
        "headings": headings,
    }


def rao_fields(path: str, options: Reading) -> dict[str, Any]:
    """The arguments of `RAO` that a table holds: a column for each heading, or a column of headings."""
    with naming(path):
        return _fields(open_table(path, options), options)
