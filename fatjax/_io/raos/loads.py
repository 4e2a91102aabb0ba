"""Which columns of an RAO table are amplitudes of loads, and what must be said of the others."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.raos.columns import is_angle, is_load_unit, is_motion, is_no_load, per_metre, without_heading
from fatjax._io.raos.parts import Amplitudes, amplitudes, part_of
from fatjax._io.raos.text import RAOFile, modulus_taken
from fatjax._io.selection import Wanted, select_all
from fatjax._io.table import Channel, Table

_ROW_NUMBER = re.compile(r"|1|i|n|no|nr|id|index|row|unnamed0")  # a first column with no heading is called 1
_LOAD_WORD = re.compile(r"tension|force|stress|moment|load")
_OTHER_WAVE = re.compile(
    r"(per|/)[ _]*(unit|m|met(er|re))?[ _]*(of )?(wave[ _]?)?(height|slope|steepness)|(per[ _]|/)hs?(?![a-z])"
)
_OTHER_SCALE = re.compile(r"(?<![a-z])(db|decibels?|squared|range|double[ _]amplitude|peak.to.peak|rms)(?![a-z])|\^2")


def _is_label(table: Table, index: int) -> bool:
    """A column with no unit that holds remarks, or that numbers the rows."""
    name, unit = table.channels[index].name, table.channels[index].unit
    if unit is not None:
        return False
    values = table.read([index])[0].values
    numbers_rows = _ROW_NUMBER.fullmatch(names.letters(name)) is not None and bool(np.all(np.diff(values) == 1))
    return numbers_rows or not np.isfinite(values).any()


def _follows_unnamed(table: Table, index: int, among: Sequence[int]) -> bool:
    """A column with no heading of its own, just after one that has one, as under a merged cell."""
    if index - 1 not in among:
        return False
    before, own = (table.channels[at].name for at in (index - 1, index))
    return own == str(index + 1) and before != str(index)


def _is_of_load(channel: Channel, load: str) -> bool:
    """As My Amp and My heading 45 are of My."""
    return names.folded(without_heading(part_of(channel.name).load)) == names.folded(load)


def _chosen(file: RAOFile, parts: Amplitudes, among: list[int], wanted: Wanted | None) -> list[int]:
    """A load goes by its own name, by that of either part, by that in its lowest heading, or by what
    its columns' names share."""
    if wanted is None:
        return [at for at in among if at not in parts.pairs]
    spellings = (file.table, dataclasses.replace(file.table, channels=file.as_written))
    chosen: list[int] = []
    for pattern in [wanted] if isinstance(wanted, (str, int, np.integer)) else wanted:
        errors = []
        for table in (parts.table, *spellings):
            try:
                chosen += select_all(table, pattern, among)
                break
            except InputError as error:
                errors.append(error)
        else:
            of_that_load = [at for at in among if _is_of_load(file.table.channels[at], str(pattern))]
            if not of_that_load:
                raise errors[0]
            chosen += of_that_load
    return list(dict.fromkeys(parts.pairs.get(at, at) for at in chosen))


def _looks_like_load(table: Table, index: int) -> bool:
    """Of a column that was passed over: a load in a motion's unit, or numbers in a form that was not read."""
    channel, (column,) = table.channels[index], table.read([index])
    if is_motion(channel.unit):
        return bool(_LOAD_WORD.search(names.folded(channel.name)))
    cells = list((column.texts or {}).values())
    numeric = [cell for cell in cells if re.fullmatch(r"[-+(\[]?\d[^A-Za-z]*(e[^A-Za-z]+)*(deg|[ij])?\)?", cell)]
    return not is_angle(channel.unit) and 2 * len(numeric) > column.values.size


def _skipped(table: Table, skipped: Sequence[int]) -> list[Finding]:
    suspects = [at for at in skipped if _looks_like_load(table, at)]
    findings = []
    if suspects:
        what = f"These columns look like loads, and were not used: {names.listing(table, suspects)}."
        cure = "Give them plain or complex numbers and a unit such as kN/m, or choose the loads with channel=."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "serious", what, cure))
    if others := [table.channels[at].name for at in skipped if at not in suspects]:
        what = f"These columns are no amplitudes of loads, and were not used: {some_of(others, 8)}."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "note", what, "A load's unit is such as kN/m."))
    return findings


def _doubt_of_unnamed(table: Table, index: int) -> Finding:
    cure = "Give it a heading, such as Phase [deg] or Imaginary part."
    if is_load_unit(table.channels[index].unit):
        what = f"Column {index + 1} has no name, and was taken for a load. It may be a part of the one before it."
        return Finding(Code.RAO_COLUMNS, "serious", what, cure)
    what = f"Column {index + 1} has no name and no unit. It was taken for a phase, and not used."
    could_be_phase = np.all(abs(table.read([index])[0].values) <= 360)
    return Finding(Code.COLUMNS_SKIPPED, "caution" if could_be_phase else "serious", what, cure)


def _doubt_of_part(table: Table, index: int) -> Finding:
    """A name such as Line RE may be a load's own, unless the values are negative."""
    name = table.channels[index].name
    what = f"{name} looks like one part of a complex RAO, and no column is named as its other part."
    cure = "Name the two alike, as in T Re and T Im, or rename it if it is an amplitude."
    if np.any(table.read([index])[0].values < 0):
        raise InputError(f"{what} {cure}")
    return Finding(Code.RAO_COLUMNS, "serious", f"{what} It was taken for an amplitude.", cure)


def _doubt_of_scale(titles: Sequence[str], header: str) -> list[Finding]:
    """Words that say that the numbers are not amplitudes per metre of wave amplitude."""
    matches = [_OTHER_WAVE.search(names.folded(text)) for text in (*titles, header)]
    matches += [_OTHER_SCALE.search(names.folded(title)) for title in titles]
    words = next((match[0] for match in matches if match), None)
    if words is None:
        return []
    what = f"It says {words!r}, but its numbers were taken for amplitudes per metre of wave amplitude."
    cure = "Convert them if need be, and remove those words. A range per wave height needs no converting."
    return [Finding(Code.UNIT_ASSUMED, "serious", what, cure)]


def _doubt_of_units(channels: Sequence[Channel]) -> list[Finding]:
    """Units that `unit=` stands in for, though they say something else: 10^3 kN/m, or an angle that is no heading's."""
    scaled = [each for each in channels if re.search(r"^\d|x\s*\d", per_metre(each.unit) or "")]
    angles = [each for each in channels if is_angle(each.unit) and not re.search(r"\d", each.name)]
    if not scaled + angles:
        return []
    what = (
        f"unit= was used in place of the unit of {some_of([f'{each.name} [{each.unit}]' for each in scaled + angles])}."
    )
    return [Finding(Code.UNIT_ASSUMED, "serious", what, "Write a plain unit in the file, such as kN/m.")]


def load_amplitudes(file: RAOFile, among: list[int], wanted: Wanted | None) -> tuple[Table, list[int], list[Finding]]:
    """A table of amplitudes, its columns that are the loads wanted, and what was assumed or passed over."""
    parts = amplitudes(file.table, among)
    table, chosen = parts.table, _chosen(file, parts, among, wanted)
    indices = [at for at in chosen if at not in parts.not_loads and not _is_label(table, at)]
    channels = [table.channels[at] for at in indices]
    indices = [at for at in indices if not is_no_load(table.channels[at], channels)]
    unnamed = [at for at in indices if wanted is None and _follows_unnamed(table, at, among)]
    indices = [at for at in indices if at not in unnamed or table.channels[at].unit is not None]
    if not indices:
        found = f"It has: {names.listing(table, among or range(len(table.channels)))}. {names.not_read(table)}"
        raise InputError(f"No column is a load per metre of wave, such as kN/m. {found.strip()}")
    findings = [modulus_taken(table.channels[at].name) for at in indices if at in parts.pairs.values()]
    findings += [_doubt_of_part(table, at) for at in indices if at in parts.unpaired]
    findings += parts.findings + [_doubt_of_unnamed(table, at) for at in unnamed]
    findings += _skipped(table, [at for at in chosen if at not in indices and at not in unnamed])
    loads = [table.channels[at] for at in indices]
    findings += _doubt_of_scale([load.name for load in loads], file.header) + _doubt_of_units(loads)
    return table, indices, findings
