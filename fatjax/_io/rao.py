"""Tables of response amplitude operators: a column for each load, or for each load and heading."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.facts import Fact
from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Code, Finding, grouped, located, some_of
from fatjax._io import names, spectra
from fatjax._io.formats import open_table
from fatjax._io.metocean.meaning.vocabulary import quantity_of
from fatjax._io.rao_columns import (
    DEGREES,
    LoadColumns,
    is_load_unit,
    is_no_load,
    load_columns,
    per_metre,
    refuse_complex,
)
from fatjax._io.records import Reading, settle_unit
from fatjax._io.selection import distinct, select_all
from fatjax._io.table import Channel, Table

_ROW_NUMBER = re.compile(r"|1|i|n|no|nr|id|index|row|unnamed0")  # a first column with no heading is called 1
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


class _Axis(NamedTuple):
    column: int
    frequency: Float[np.ndarray, " row"]
    """In Hz. It is negative for a period of zero, whose row is not used."""
    read_as: str


def _is_period(table: Table, index: int) -> bool:
    """A lone T may be a tension. Its unit tells, or else whether it falls as the frequency rises."""
    name, unit = table.channels[index].name, table.channels[index].unit
    if names.letters(name) not in ("t", "period", "waveperiod"):
        return False
    if unit is not None:
        return names.SECONDS_IN.get(names.folded(unit)) == 1
    frequency = spectra.frequency_among(table.channels)
    if frequency is None or names.letters(name) != "t":
        return True
    products = np.prod([column.values for column in table.read([index, frequency])], axis=0)
    return bool(np.allclose(products, np.median(products), rtol=0.05))


def _axis(table: Table, options: Reading) -> _Axis:
    periods = [at for at in range(len(table.channels)) if _is_period(table, at)]
    index = periods[0] if periods else spectra.frequency_among(table.channels)
    if index is None:
        raise InputError("No column is called frequency, omega or period, in Hz, rad/s or s.")
    (column,) = table.read([index])
    spectra.require_numbers(table, [index], [column])
    if periods:
        return _Axis(index, 1 / np.where(column.values > 0, column.values, -1), "periods in s")
    per_hz = spectra.units_per_hz(table.channels[index].unit, options.frequency_unit)
    return _Axis(index, column.values / per_hz, "in Hz" if per_hz == 1 else "in rad/s")


def _unit(channel: Channel, given: str | None) -> str:
    stated = per_metre(channel.unit)
    if channel.unit is not None and stated is None and names.folded(channel.unit) not in DEGREES:
        raise InputError(
            f"{channel.name} is in {channel.unit}. An RAO's unit is a load per metre, such as kN/m. "
            "Mend it, or choose the loads with channel=."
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
        raise InputError("Each heading must have each frequency exactly once.")
    grid = np.empty((headings.size, frequencies.size))
    grid[row, column] = amplitude
    frequencies, grid = frequencies[frequencies >= 0], grid[:, frequencies >= 0]
    if frequencies.size > 1 and frequencies[0] == 0 and frequencies[1] > _BELOW_WAVES_HZ:
        # An RAO starts above 0 Hz, so that row moves along its line to where there are still no waves.
        frequencies[0] = _BELOW_WAVES_HZ / 10
        grid[:, 0] += (grid[:, 1] - grid[:, 0]) * frequencies[0] / frequencies[1]
    return TabledRAO(frequencies[frequencies > 0], grid[:, frequencies > 0], unit, headings)


def _tabled(
    load: LoadColumns, units: Sequence[str], values: Sequence[np.ndarray], axis: _Axis, row_headings: np.ndarray
) -> TabledRAO:
    own_units = sorted({units[at] for at in load.columns})
    if len(own_units) > 1:
        raise InputError(f"The columns of {load.name} are in different units: {', '.join(own_units)}.")
    heading = row_headings if load.headings is None else np.repeat(load.headings, axis.frequency.size)
    amplitude = np.concatenate([values[at] for at in load.columns])
    return _on_grid(heading, np.tile(axis.frequency, len(load.columns)), amplitude, own_units[0])


def _holds_headings(channel: Channel) -> bool:
    """As a column called "Heading" does, and one called "Heading 0" does not."""
    numbered = any(letter.isdigit() for letter in channel.name)
    return quantity_of(channel.name) == "direction" and not numbered and not is_load_unit(channel.unit)


def _is_label(table: Table, index: int) -> bool:
    """A column with no unit that holds remarks, or that numbers the rows."""
    name, unit = table.channels[index].name, table.channels[index].unit
    if unit is not None:
        return False
    values = table.read([index])[0].values
    numbers_rows = _ROW_NUMBER.fullmatch(names.letters(name)) is not None and bool(np.all(np.diff(values) == 1))
    return numbers_rows or not np.isfinite(values).any()


def _load_indices(table: Table, among: list[int], options: Reading) -> tuple[list[int], list[Finding]]:
    """The columns that hold amplitudes of loads, and a note of those that do not."""
    chosen = among if options.channel is None else select_all(table, options.channel, among)
    channels = [table.channels[at] for at in chosen]
    indices = [at for at in chosen if not is_no_load(table.channels[at], channels) and not _is_label(table, at)]
    if not indices:
        raise InputError(f"No column is a load per metre of wave, such as kN/m. It has: {names.listing(table, among)}.")
    refuse_complex([table.channels[at] for at in indices])
    skipped = [table.channels[at].name for at in chosen if at not in indices]
    if not skipped:
        return indices, []
    what = f"These columns are no amplitudes of loads, and were not used: {some_of(skipped, 8)}."
    return indices, [Finding(Code.COLUMNS_SKIPPED, "note", what, "A load's unit is such as kN/m.")]


def _facts(table: Table, axis: _Axis, loads: dict[str, TabledRAO]) -> list[Fact]:
    first = next(iter(loads.values()))
    span = f"{first.frequency.size} from {first.frequency.min(initial=np.inf):.4g} to {axis.frequency.max():.4g} Hz"
    facts = [Fact("Frequencies", f"{table.channels[axis.column].name}, {axis.read_as}: {span}")]
    for name, load in loads.items():
        headings = ", ".join(f"{heading:g}" for heading in load.headings)
        directions = f"at headings of {headings} degrees" if load.headings.size > 1 else "for any direction"
        facts.append(Fact(name, f"in {load.unit} per metre of wave amplitude, {directions}"))
    return facts


def _rao_table(table: Table, options: Reading, meaning: str | None) -> RAOTable:
    axis = _axis(table, options)
    others = [at for at in range(len(table.channels)) if at != axis.column]
    by_heading = [at for at in others if _holds_headings(table.channels[at])]
    indices, findings = _load_indices(table, [at for at in others if at not in by_heading], options)
    chosen = distinct(table, indices)
    indices = [selected.column for selected in chosen]
    channels = [Channel(selected.name, table.channels[selected.column].unit) for selected in chosen]
    units = [_unit(channel, options.unit) for channel in channels]
    columns = table.read(indices)
    spectra.require_numbers(table, indices, columns)
    row_headings = np.zeros(axis.frequency.size)
    if by_heading:
        in_radians = names.folded(table.channels[by_heading[0]].unit or "") == "rad"
        row_headings = table.read(by_heading[:1])[0].values
        row_headings = np.degrees(row_headings).round(1) if in_radians else row_headings
        if np.ptp(row_headings) == 0:
            what = f"It has one heading, {row_headings[0]:g} degrees, which was used for waves of every direction."
            findings.append(
                Finding(Code.RAO_COLUMNS, "caution", what, "Check that it is the worst, or add the others.")
            )

    groups, assumed = load_columns(channels, "loads" if by_heading else meaning)
    values = [column.values for column in columns]
    loads = {load.name: _tabled(load, units, values, axis, row_headings) for load in groups}
    if len(loads) < len(groups):
        raise InputError("Two of its loads have the same name. Rename one, or choose with channel=.")
    repeats = [note for selected in chosen for note in selected.notes]
    findings = [*dict.fromkeys(table.notes), *findings, *repeats, *assumed]
    return RAOTable(loads, _facts(table, axis, loads), findings)


def read_raos(path: str, options: Reading, meaning: str | None = None) -> RAOTable:
    """Every load of a table. `meaning` says what numbered columns are, where their names leave that open."""
    if meaning is not None:
        check_choice("value of rao_columns", meaning, "loads", "headings")
    with naming(path):
        table = _rao_table(open_table(path, options), options, meaning)
    return table._replace(findings=grouped(located(finding, path) for finding in table.findings))
