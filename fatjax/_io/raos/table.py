"""Tables of response amplitude operators: a column for each load, or for each load and heading."""

import dataclasses
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Inexact

from fatjax._data.facts import Fact
from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Code, Finding, grouped, located, some_of
from fatjax._io import names, spectra
from fatjax._io.formats import library_errors, open_table, read_text
from fatjax._io.raos.arrays import array_raos
from fatjax._io.raos.axes import Axis, axis_sections, frequency_axis, row_headings
from fatjax._io.raos.columns import DEGREES, LoadColumns, load_columns, per_metre
from fatjax._io.raos.conventions import doubt_of_convention, require_degrees
from fatjax._io.raos.grids import common_grid, early_ends, regridded
from fatjax._io.raos.loads import load_amplitudes
from fatjax._io.raos.phases import complex_loads
from fatjax._io.raos.text import RAOFile, text_raos
from fatjax._io.records import Reading, settle_unit
from fatjax._io.selection import distinct
from fatjax._io.table import Channel, Table
from fatjax._spectra.segments import lines_named

_BELOW_WAVES_HZ = 0.02
_ROUNDING = 2e-3


class TabledRAO(NamedTuple):
    """One load's amplitude per metre of wave amplitude. It is complex if it was read with its phases."""

    frequency: Float[np.ndarray, " frequency"]
    amplitude: Inexact[np.ndarray, "heading frequency"]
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
    require_degrees(headings)
    grid = np.empty((headings.size, frequencies.size), amplitude.dtype)
    grid[row, column] = amplitude
    frequencies, grid = frequencies[frequencies >= 0], grid[:, frequencies >= 0]
    if frequencies.size > 1 and frequencies[0] == 0 and frequencies[1] > _BELOW_WAVES_HZ:
        # An RAO starts above 0 Hz, so that row moves along its line to where there are still no waves.
        frequencies[0] = _BELOW_WAVES_HZ / 10
        grid[:, 0] += (grid[:, 1] - grid[:, 0]) * frequencies[0] / frequencies[1]
    return TabledRAO(frequencies[frequencies > 0], grid[:, frequencies > 0], unit, headings)


def _tabled(
    load: LoadColumns, units: Sequence[str], values: Sequence[np.ndarray], axes: Sequence[Axis], headings: np.ndarray
) -> TabledRAO:
    own_units = sorted({units[at] for at in load.columns})
    if len(own_units) > 1:
        raise InputError(f"The columns of {load.name} are in different units: {', '.join(own_units)}.")
    heading = headings if load.headings is None else np.repeat(load.headings, headings.size)
    amplitude = np.concatenate([values[at] for at in load.columns])
    frequency = np.concatenate([axes[at].frequency for at in load.columns])
    return _on_grid(heading, frequency, amplitude, own_units[0])


def _on_one_grid(loads: dict[str, TabledRAO], interpolation: str | None) -> tuple[dict[str, TabledRAO], list[Finding]]:
    axes = [load.frequency for load in loads.values()]
    if all(np.array_equal(axis, axes[0]) for axis in axes) or min(map(len, axes)) < 2:
        return loads, []
    grid, log_lines = common_grid(axes), lines_named(interpolation) == lines_named("log")
    what = "Its loads have frequencies of their own. Each was read against the column of them before it."
    findings = [Finding(Code.RAO_COLUMNS, "note", what, "Check that each belongs to that column.")]
    shared = {}
    for name, load in loads.items():
        findings += early_ends(name, load.frequency, load.amplitude, grid)
        amplitude = regridded(load.frequency, load.amplitude, grid, log_lines)
        shared[name] = load._replace(frequency=grid, amplitude=amplitude)
    return shared, findings


def _section_of(index: int, sections: list[dict[int, bool]]) -> int:
    """A load before the first axis has that one."""
    return max(0, sum(min(section) < index for section in sections) - 1)


def _named_apart(table: Table, sections: list[dict[int, bool]], indices: Sequence[int]) -> Table:
    """Loads of one name under different axes are different loads, even where their numbers are equal."""
    channels, first_under = list(table.channels), {}
    for at in indices:
        section = _section_of(at, sections)
        if first_under.setdefault(names.folded(channels[at].name), section) != section:
            channels[at] = channels[at]._replace(name=f"{channels[at].name} ({section + 1})")
    return dataclasses.replace(table, channels=channels)


def _own_axes(table: Table, sections: list[dict[int, bool]], indices: Sequence[int], options: Reading) -> list[Axis]:
    """For each of these columns. Axes that differ by rounding alone are one."""
    own = [_section_of(index, sections) for index in indices]
    axes = {at: frequency_axis(table, sections[at], options) for at in set(own)}
    first = axes[min(own)].frequency
    for at, axis in axes.items():
        if np.allclose(axis.frequency, first, rtol=_ROUNDING, atol=0):
            axes[at] = axis._replace(frequency=first)
    return [axes[at] for at in own]


def _facts(table: Table, axis: Axis, loads: dict[str, TabledRAO]) -> list[Fact]:
    first = next(iter(loads.values()))
    low, high = first.frequency.min(initial=np.inf), first.frequency.max(initial=0)
    span = f"{first.frequency.size} from {low:.4g} to {high:.4g} Hz"
    facts = [Fact("Frequencies", f"{table.channels[axis.column].name}, {axis.read_as}: {span}")]
    for name, load in loads.items():
        headings = ", ".join(f"{heading:g}" for heading in load.headings)
        directions = f"at headings of {headings} degrees" if load.headings.size > 1 else "for any direction"
        facts.append(Fact(name, f"in {load.unit} per metre of wave amplitude, {directions}"))
    return facts


def _rao_table(file: RAOFile, options: Reading, meaning: str | None, with_phases: bool) -> RAOTable:
    sections = axis_sections(file.table)
    first = frequency_axis(file.table, sections[0], options)
    headings = row_headings(file.table, first)
    no_loads = {first.column, *headings.columns, *(min(section) for section in sections[1:])}
    others = [at for at in range(len(file.table.channels)) if at not in no_loads]
    table, indices, passed_over = load_amplitudes(file, others, options.channel)
    table = _named_apart(table, sections, indices)
    chosen = distinct(table, indices)
    indices = [selected.column for selected in chosen]
    channels = [Channel(selected.name, table.channels[selected.column].unit) for selected in chosen]
    units = [_unit(channel, options.unit) for channel in channels]
    columns = table.read(indices)
    spectra.require_numbers(table, indices, columns)

    groups, assumed = load_columns(channels, "loads" if headings.columns else meaning)
    values = [column.values for column in columns]
    if with_phases:
        values, of_phases = complex_loads(file.table, others, indices)
        passed_over = [each for each in passed_over if each.severity != "note"] + of_phases
    axes = _own_axes(file.table, sections, indices, options)
    loads = {load.name: _tabled(load, units, values, axes, headings.degrees) for load in groups}
    if len(loads) < len(groups):
        raise InputError("Two of its loads have the same name. Rename one, or choose with channel=.")
    loads, of_grid = _on_one_grid(loads, options.interpolation)
    if any(load.headings.size > 1 for load in loads.values()):
        titles = [f"{each.name} {each.unit or ''}" for each in file.table.channels]
        assumed += doubt_of_convention("\n".join([file.header, *titles]))
    facts = _facts(table, axes[0], loads)
    if options.channel is not None and len(indices) < len(others):
        facts.append(Fact("Not chosen", some_of([table.channels[at].name for at in others if at not in indices], 8)))
    repeats = [note for selected in chosen for note in selected.notes]
    of_axes = [*dict.fromkeys(finding for axis in axes for finding in axis.findings), *of_grid]
    findings = [*dict.fromkeys(table.notes), *of_axes, *passed_over, *headings.findings, *repeats, *assumed]
    return RAOTable(loads, facts, findings)


def _each_kind_once(findings: Sequence[Finding], path: str) -> list[Finding]:
    """Findings of one code are of one kind only if they have one cure."""
    by_cure: dict[str, list[Finding]] = {}
    for finding in findings:
        by_cure.setdefault(finding.cure, []).append(located(finding, path))
    return [finding for alike in by_cure.values() for finding in grouped(alike)]


def read_raos(path: str, options: Reading, meaning: str | None = None, *, with_phases: bool = False) -> RAOTable:
    """Every load of a table. `meaning` says what numbered columns are, where their names leave that open."""
    if meaning is not None:
        check_choice("value of rao_columns", meaning, "loads", "headings")
    with naming(path):
        table = _rao_table(_open(path, options), options, meaning, with_phases)
    return table._replace(findings=_each_kind_once(table.findings, path))
