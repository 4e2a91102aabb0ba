"""A file of the loads that a mesh's stress fields belong to."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from typing import Any

from fatjax._checks import require
from fatjax._data.load_spectra import LoadSpectra
from fatjax._data.meshes import StressField
from fatjax._data.records import Record
from fatjax._data.unit_loads import channels_of
from fatjax._errors import InputError, check_option_names, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.formats import open_table
from fatjax._io.meshes import spectra
from fatjax._io.records import Reading, records_of
from fatjax._io.spectra import frequency_column
from fatjax._io.table import Table
from fatjax._spectra.cross import CrossPSD


def _unused_findings(unused: Sequence[str], paired: bool) -> tuple[Finding, ...]:
    """`paired` tells that the user named each load, and so has chosen among the channels."""
    if not unused:
        return ()
    what = f"These channels have no stress field, and were left out: {some_of(unused, 8)}."
    if paired:
        return (Finding(Code.COLUMNS_SKIPPED, "note", what),)
    cure = "Give them fields, or confirm the others by naming them, as in 'fields={CHANNEL:FIELD}'."
    return (Finding(Code.STRESS_FIELD, "serious", what, cure),)


def _holds_spectra(table: Table, options: Reading) -> bool:
    """An F with no unit may be a force, so it is a frequency only if frequency_unit= says so."""
    if options.frequency_unit is not None:
        return True
    axis = frequency_column(table)
    if axis is None or options.dt is not None or table.clock is not None or table.time_columns:
        return False
    return table.channels[axis].unit is not None or len(table.channels[axis].name) > 1


def _histories(table: Table, file: str, loads: Sequence[str], options: Reading, paired: bool) -> list[Record]:
    times = {
        names.folded(options.time or ""),
        *(names.folded(table.channels[at].name) for at in table.time_columns.values()),
    }
    called = [channel.name for channel in table.channels if names.folded(channel.name) not in times]
    called = [name for name in called if not names.is_time(name) or (name in loads and len(name) == 1)]
    first = table.channels[0]
    is_time = names.folded(first.unit or "") in names.SECONDS_IN or (not table.named and options.dt is None)
    called = list(dict.fromkeys(name for name in called if not (is_time and name == first.name)))
    channels = channels_of(loads, called)
    records = records_of(table, file, dataclasses.replace(options, channel=channels))
    unused = _unused_findings([name for name in called if name not in channels], paired)
    return [dataclasses.replace(records[0], notes=records[0].notes + unused), *records[1:]]


def loads_in(
    file: str,
    loads: Sequence[str],
    options: Reading,
    *,
    paired: bool,
    correlation: float | None = None,
    means: Mapping[str, float] | None = None,
) -> list[Record] | LoadSpectra:
    if correlation is not None:
        require(lambda r: abs(r) <= 1, correlation, "correlation must be from -1 to 1")
    with naming(file):
        if os.path.isfile(file) and spectra.holds_matrices(file):
            read = spectra.from_matrices(file, loads, options)
        elif _holds_spectra(table := open_table(file, options), options):
            read = spectra.from_table(table, loads, options, correlation)
        elif correlation is not None or means is not None:
            raise InputError("It holds histories, which have their own means and correlation. Drop those keys.")
        else:
            return _histories(table, file, loads, options, paired)
        CrossPSD(read.frequency, read.density)  # checks them before they are interpolated
        notes = (*read.findings, *_unused_findings(read.unused, paired))
        read = spectra.on_lines(read, options.interpolation)
        cross = CrossPSD(
            read.frequency, read.density, interpolation=None if options.interpolation is None else "linear"
        )
        return LoadSpectra(cross, read.channels, read.units, means=means, file=file, notes=notes)


def read_loads(
    file: str | os.PathLike,
    field: StressField,
    *,
    correlation: float | None = None,
    means: Mapping[str, float] | None = None,
    **options: Any,
) -> list[Record] | LoadSpectra:
    """The histories or the cross-spectra of a stress field's loads, as one case for `assess_mesh`.

    Args:
        file: time series in any of the formats in docs/formats.md, or spectra as in docs/mesh.md.
        correlation: of loads whose cross-spectrum a table lacks, from -1 to 1.
        means: each load's mean by its name, for spectra.
        options: those of `fatjax.read`, such as `unit`, `dt` and `start_s`.
    """
    check_option_names(Reading, options)
    reading = Reading(**options)
    return loads_in(os.fspath(file), field.loads, reading, paired=True, correlation=correlation, means=means)
