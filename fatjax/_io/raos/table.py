"""Tables of response amplitude operators: a column for each load, or for each load and heading."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.facts import Fact
from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Finding, grouped, located, some_of
from fatjax._io import names, spectra
from fatjax._io.formats import library_errors, open_table, read_text
from fatjax._io.raos.arrays import array_raos
from fatjax._io.raos.axes import Axis, frequency_axis, row_headings
from fatjax._io.raos.columns import DEGREES, LoadColumns, load_columns, per_metre
from fatjax._io.raos.loads import load_amplitudes
from fatjax._io.raos.text import RAOFile, text_raos
from fatjax._io.records import Reading, settle_unit
from fatjax._io.selection import distinct
from fatjax._io.table import Channel, Table

_BELOW_WAVES_HZ = 0.02


class TabledRAO(NamedTuple):
    """One load's amplitude per metre of wave amplitude."""

    frequency: Float[np.ndarray, " frequency"]
    amplitude: Float[np.ndarray, "heading frequency"]
    unit: str
    headings: Float[np.ndarray, " heading"]


class RAOTable(NamedTuple):
    loads: dict[str, TabledRAO]
    facts: list[Fact]
    findings: list[Finding]


def _open(path: str, options: Reading) -> RAOFile:
    with library_errors():
        if os.path.isfile(path) and (file := array_raos(path)) is not None:
            file.table.read = library_errors()(file.table.read)
            return file
        if (text := read_text(path, options)) is not None:
            return text_raos(*text, options)
    table = open_table(path, options)
    return RAOFile(table, table.channels)


def _unit(channel: Channel, given: str | None) -> str:
    stated = per_metre(channel.unit)
    if channel.unit is not None and stated is None and names.folded(channel.unit) not in DEGREES:
        raise InputError(
            f"{channel.name} is in {channel.unit}. An RAO's unit is a load per metre of wave amplitude, such as kN/m. "
            "Convert it, or choose the loads with channel=."
        )
    unit = settle_unit(Channel(channel.name, stated), given and given.removesuffix("/m"))
    if unit is None:
        raise InputError(
            f"It gives no unit for {channel.name}. Pass unit=kN, MPa or whichever it is per metre of wave, "
            "or choose the loads with channel=."
        )
    return unit


def _on_grid(heading: np.ndarray, frequency: np.ndarray, amplitude: np.ndarray, unit: str) -> TabledRAO:
    """From one value of each for every cell."""
    headings, row = np.unique(heading, return_inverse=True)
    frequencies, column = np.unique(frequency, return_inverse=True)
    cells = len(set(zip(row, column, strict=True)))
    if not np.isfinite(headings).all() or not cells == amplitude.size == headings.size * frequencies.size:
        raise InputError(
            "Each heading must have each frequency exactly once. Give each load a column of its own, "
            "and the headings in a column called Heading, or in a line such as Heading 45 above each block."
        )
    grid = np.empty((headings.size, frequencies.size))
    grid[row, column] = amplitude
    frequencies, grid = frequencies[frequencies >= 0], grid[:, frequencies >= 0]
    if frequencies.size > 1 and frequencies[0] == 0 and frequencies[1] > _BELOW_WAVES_HZ:
        # An RAO starts above 0 Hz, so that row moves along its line to where there are still no waves.
        frequencies[0] = _BELOW_WAVES_HZ / 10
        grid[:, 0] += (grid[:, 1] - grid[:, 0]) * frequencies[0] / frequencies[1]
    return TabledRAO(frequencies[frequencies > 0], grid[:, frequencies > 0], unit, headings)


def _tabled(
    load: LoadColumns, units: Sequence[str], values: Sequence[np.ndarray], axis: Axis, headings: np.ndarray
) -> TabledRAO:
    own_units = sorted({units[at] for at in load.columns})
    if len(own_units) > 1:
        raise InputError(f"The columns of {load.name} are in different units: {', '.join(own_units)}.")
    heading = headings if load.headings is None else np.repeat(load.headings, axis.frequency.size)
    amplitude = np.concatenate([values[at] for at in load.columns])
    return _on_grid(heading, np.tile(axis.frequency, len(load.columns)), amplitude, own_units[0])


def _facts(table: Table, axis: Axis, loads: dict[str, TabledRAO]) -> list[Fact]:
    first = next(iter(loads.values()))
    span = f"{first.frequency.size} from {first.frequency.min(initial=np.inf):.4g} to {axis.frequency.max():.4g} Hz"
    facts = [Fact("Frequencies", f"{table.channels[axis.column].name}, {axis.read_as}: {span}")]
    for name, load in loads.items():
        headings = ", ".join(f"{heading:g}" for heading in load.headings)
        directions = f"at headings of {headings} degrees" if load.headings.size > 1 else "for any direction"
        facts.append(Fact(name, f"in {load.unit} per metre of wave amplitude, {directions}"))
    return facts


def _rao_table(file: RAOFile, options: Reading, meaning: str | None) -> RAOTable:
    axis = frequency_axis(file.table, options)
    headings = row_headings(file.table, axis)
    others = [at for at in range(len(file.table.channels)) if at != axis.column and at not in headings.columns]
    table, indices, passed_over = load_amplitudes(file, others, options.channel)
    chosen = distinct(table, indices)
    indices = [selected.column for selected in chosen]
    channels = [Channel(selected.name, table.channels[selected.column].unit) for selected in chosen]
    units = [_unit(channel, options.unit) for channel in channels]
    columns = table.read(indices)
    spectra.require_numbers(table, indices, columns)

    groups, assumed = load_columns(channels, "loads" if headings.columns else meaning)
    values = [column.values for column in columns]
    loads = {load.name: _tabled(load, units, values, axis, headings.degrees) for load in groups}
    if len(loads) < len(groups):
        raise InputError("Two of its loads have the same name. Rename one, or choose with channel=.")
    facts = _facts(table, axis, loads)
    if options.channel is not None and len(indices) < len(others):
        facts.append(Fact("Not chosen", some_of([table.channels[at].name for at in others if at not in indices], 8)))
    repeats = [note for selected in chosen for note in selected.notes]
    findings = [*dict.fromkeys(table.notes), *axis.findings, *passed_over, *headings.findings, *repeats, *assumed]
    return RAOTable(loads, facts, findings)


def read_raos(path: str, options: Reading, meaning: str | None = None) -> RAOTable:
    """Every load of a table. `meaning` says what numbered columns are, where their names leave that open."""
    if meaning is not None:
        check_choice("value of rao_columns", meaning, "loads", "headings")
    with naming(path):
        table = _rao_table(_open(path, options), options, meaning)
    return table._replace(findings=grouped(located(finding, path) for finding in table.findings))
