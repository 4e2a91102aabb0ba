"""The axes of an RAO table: its column of frequencies or periods, and its column of headings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names, spectra
from fatjax._io.raos.columns import RADIANS, is_angle, is_load_unit, is_no_load
from fatjax._io.records import Reading
from fatjax._io.table import Channel, Table

_PERIOD = re.compile(r"t|(time|wave|regularwave)?periode?(s|sec)?")
_OMEGA = re.compile(r"(angular|circular).*|(wave)?(omega|ω)|.*rads")
_HEADING = re.compile(r"(mwd|vmdr|(mean)?(wave(from)?)?(dir|direction|heading))(deg)?")
_HEADING_WITH_CONVENTION = re.compile(
    r"(wave)?((coming)?from|compass)?(dir|direction|heading)"
    r"((coming|going|travell?ing)?(from|to|towards)|(anti|counter)?clockwise|compass|(true)?north|nautical)*(deg|rad)?"
)
_PERIOD_WORD = re.compile(r"period|^t(?![a-z])")
_FREQUENCY_WORD = re.compile(r"freq|omega|ω|^[fw](?![a-z])")
_ENCOUNTER = re.compile(r"encounter|(?<![a-z])(enc|(omega|ω|w|f|t)[ _]?e)(?![a-z])")
_NO_AXIS = re.compile(r"natural|eigen|peak|resonan")
_RARER_HEADING = re.compile(r"(beta|β|mu|μ|hdg|(wave|heading|incidence)angle|rel(ative)?(wave)?(heading|direction))s?")
_DIRECTION_WORD = re.compile(r"(?<![a-z])(dir|hdg|beta)(?![a-z])|direction|heading")
_WAVES_HZ = (0.08, 0.15)
"""A table that is meant for a sea spans at least these."""


class Axis(NamedTuple):
    column: int
    frequency: Float[np.ndarray, " row"]
    """In Hz. It is negative for a period of zero, whose row is not used."""
    read_as: str
    findings: list[Finding]


class Headings(NamedTuple):
    columns: list[int]
    """All that hold directions. The first was used."""
    degrees: Float[np.ndarray, " row"]
    findings: list[Finding]


def names_frequency(name: str) -> bool:
    """Whether this may be the name of the frequencies or the periods."""
    return bool(_PERIOD.fullmatch(names.letters(name))) or spectra.frequency_among([Channel(name)]) is not None


def names_heading(name: str) -> bool:
    return any(
        pattern.fullmatch(names.letters(name)) for pattern in (_HEADING, _HEADING_WITH_CONVENTION, _RARER_HEADING)
    )


def _is_period(table: Table, index: int) -> bool:
    """A lone T may be a tension. Its unit tells, or else whether it falls as the frequency rises."""
    name, unit = table.channels[index].name, table.channels[index].unit
    if not _PERIOD.fullmatch(names.letters(name)):
        return False
    if unit is not None:
        return names.SECONDS_IN.get(names.folded(unit)) == 1
    frequency = spectra.frequency_among(table.channels)
    if frequency is None or not names.letters(name).startswith("t") or "period" in names.letters(name):
        return True
    products = np.prod([column.values for column in table.read([index, frequency])], axis=0)
    return bool(np.allclose(products, np.median(products), rtol=0.05))


def _spans_waves(frequency: Float[np.ndarray, " row"]) -> bool:
    return bool(frequency.min() <= _WAVES_HZ[0] and frequency.max() >= _WAVES_HZ[1])


def _doubt_of_values(name: str, values: Float[np.ndarray, " row"], read_as: str) -> list[Finding]:
    """The table misses the waves as it was read, and would span them in another unit."""
    with np.errstate(divide="ignore"):
        readings = {"in Hz": values, "in rad/s": values / (2 * np.pi), "periods in s": 1 / values}
    likely = [reading for reading, frequency in readings.items() if _spans_waves(frequency)]
    if read_as in likely or not likely:
        return []
    low, high = readings[read_as].min(), readings[read_as].max()
    what = (
        f"The values of {name}, taken to be {read_as}, run from {low:.3g} to {high:.3g} Hz and miss common waves. "
        f"They would span them if they were {' or '.join(likely)}."
    )
    cure = "Mend the unit, or extend the table over periods of 6 to 13 s, with zeros if there is no response."
    return [Finding(Code.UNIT_ASSUMED, "caution" if low <= 0.1 <= high else "serious", what, cure)]


def _doubt_of_name(channel: Channel, read_as: str) -> list[Finding]:
    name = names.letters(channel.name)
    says_omega = _OMEGA.fullmatch(name) is not None and read_as == "in Hz"
    says_hertz = name.endswith("hz") and read_as == "in rad/s"
    if not (says_omega or says_hertz or "period" in name):
        return []
    what = f"The values of {channel.name} were taken to be {read_as}, which its name denies."
    return [Finding(Code.UNIT_ASSUMED, "serious", what, "Mend the name or the unit.")]


def _is_encounter(channel: Channel) -> bool:
    return bool(_ENCOUNTER.search(names.folded(channel.name)))


def _states_axis(channel: Channel) -> bool:
    """By both its name and its unit, as in "Period 2 [s]" and "f_L2 [Hz]"."""
    unit, name = names.folded(channel.unit or ""), names.folded(channel.name)
    if _NO_AXIS.search(name):
        return False
    is_period = names.SECONDS_IN.get(unit) == 1
    return bool(_PERIOD_WORD.search(name) if is_period else unit in spectra.PER_HZ and _FREQUENCY_WORD.search(name))


def _axis_columns(table: Table) -> dict[int, bool]:
    """Each column of frequencies or periods, and whether it is of periods."""
    channels = table.channels
    found = {at: True for at in range(len(channels)) if _is_period(table, at)}
    if (frequency := spectra.frequency_among(channels)) is not None:
        found.setdefault(frequency, False)
    # A later T or F with no unit may be a load. It is an axis only if it repeats the name of the first.
    doubtful = [at for at in found if channels[at].unit is None and len(channels[at].name) == 1 and at > min(found)]
    if any(found[at] for at in found if at not in doubtful):
        found = {at: is_period for at, is_period in found.items() if at not in doubtful}
    stems = {_stem(channels[at]): kind for at, kind in found.items() if channels[at].unit is None}
    for at, channel in enumerate(channels):
        if _states_axis(channel):
            found.setdefault(at, names.folded(channel.unit or "") not in spectra.PER_HZ)
        elif channel.unit is None and _stem(channel) in stems:
            found.setdefault(at, stems[_stem(channel)])
        elif channel.unit is None and len(channel.name) > 2 and spectra.frequency_among([channel]) is not None:
            found.setdefault(at, False)
    return dict(sorted(found.items()))


def _stem(channel: Channel) -> str:
    """Without the number that tells one Period from the next. T1 and F1 keep theirs, since they may be loads."""
    name = names.letters(channel.name)
    return name.rstrip("0123456789") if len(name.rstrip("0123456789")) > 1 else name


def _doubt_of_both(table: Table, axis: Axis, other: int, is_period: bool) -> list[Finding]:
    """Two axes over the same loads must give the same waves."""
    channel, values = table.channels[other], table.read([other])[0].values
    if np.ptp(values) == 0:  # a remark, such as a natural frequency
        return []
    usable = (values > 0) & (axis.frequency > 0)
    ratios = (1 / values[usable] if is_period else values[usable]) / axis.frequency[usable]
    right = [1, 2 * np.pi] if channel.unit is None else [spectra.PER_HZ.get(names.folded(channel.unit), 1)]
    if not ratios.size or any(np.mean(abs(ratios / ratio - 1) < 0.05) > 0.75 for ratio in right):
        return []
    used = "periods were" if axis.read_as == "periods in s" and not is_period else "first was"
    what = f"{table.channels[axis.column].name} and {channel.name} are not the same waves. The {used} used."
    cure = "Mend or remove the column that is wrong, or put each before its own loads."
    return [Finding(Code.RAO_COLUMNS, "serious", what, cure)]


def frequency_axis(table: Table, columns: dict[int, bool], options: Reading) -> Axis:
    """Of one section. Periods come before frequencies, and those of the waves before those of encounter."""
    index, *others = sorted(columns, key=lambda at: (_is_encounter(table.channels[at]), not columns[at]))
    channel, (column,) = table.channels[index], table.read([index])
    spectra.require_numbers(table, [index], [column])
    if columns[index]:
        frequency, read_as, findings = 1 / np.where(column.values > 0, column.values, -1), "periods in s", []
        if channel.unit is None:
            what = f"{channel.name} has no unit, and was read as periods in s."
            findings.append(Finding(Code.UNIT_ASSUMED, "note", what, f"Head it {channel.name} [s]."))
    else:
        per_hz = spectra.units_per_hz(channel.unit, options.frequency_unit)
        frequency, read_as = column.values / per_hz, "in Hz" if per_hz == 1 else "in rad/s"
        findings = _doubt_of_name(channel, read_as)
    if _is_encounter(channel):
        what = f"{channel.name} was taken for the waves' own, which it is only with no speed ahead."
        findings.append(Finding(Code.RAO_COLUMNS, "serious", what, "Add the wave frequency, or rename it if it is."))
    axis = Axis(index, frequency, read_as, findings + _doubt_of_values(channel.name, column.values, read_as))
    for other in (at for at in others if not _is_encounter(table.channels[at])):
        axis.findings.extend(_doubt_of_both(table, axis, other, columns[other]))
    return axis


def axis_sections(table: Table) -> list[dict[int, bool]]:
    """The columns of `_axis_columns`, parted wherever one stands between loads. A load's axis is the one before it."""
    columns, channels = _axis_columns(table), table.channels
    if not columns:
        found = f"It has: {names.listing(table, range(len(channels)))}."
        cure = found if table.named else "Give each column a heading, and part the headings by two blanks or a tab."
        raise InputError(f"No column is called frequency, omega or period, in Hz, rad/s or s. {cure}")
    loads = [at for at, each in enumerate(channels) if at not in columns and not is_no_load(each, channels)]
    loads = [at for at in loads if is_load_unit(channels[at].unit) or not names_heading(channels[at].name)]
    sections: list[dict[int, bool]] = []
    for at, is_period in columns.items():
        # A frequency with no unit cannot stand alone where the first axis has one.
        stands_alone = is_period or channels[at].unit is not None or channels[min(columns)].unit is None
        if not sections or (stands_alone and any(max(sections[-1]) < load < at for load in loads) and at < loads[-1]):
            sections.append({})
        sections[-1][at] = is_period
    return sections


def _degrees(table: Table, index: int) -> Float[np.ndarray, " row"]:
    """An empty cell has the heading above it, as under a merged cell."""
    channel, (column,) = table.channels[index], table.read([index])
    values = column.values.copy()
    for row in np.flatnonzero(np.isnan(values)).tolist():
        cell = "nan" if table.cells is None else (column.texts or {}).get(row, "")
        if cell or row == 0:
            raise InputError(f"{channel.name} is {cell!r} at {table.place(row)}. It must be a heading in degrees.")
        values[row] = values[row - 1]
    in_radians = names.folded(channel.unit or re.split(r"[\W_]", channel.name)[-1]) in RADIANS
    return np.degrees(values).round(1) if in_radians else values


def _is_other_direction(channel: Channel) -> bool:
    name = names.folded(channel.name)
    of_waves = not re.search("wind|current|phase", name)
    return of_waves and bool(_DIRECTION_WORD.search(name)) and (is_angle(channel.unit) or not re.search(r"\d\d", name))


def _doubt_of_directions(table: Table, used: int, others: Sequence[int]) -> list[Finding]:
    if not others:
        return []
    first, *rest = (column.values for column in table.read([used, *others]))
    differing = [at for at, values in zip(others, rest, strict=True) if not np.array_equal(values, first)]
    if not differing:
        what = f"{some_of([table.channels[at].name for at in others])} repeats {table.channels[used].name}."
        return [Finding(Code.RAO_COLUMNS, "note", what, "Remove the copy to end this note.")]
    what = (
        f"It has several columns of directions. {table.channels[used].name} was taken for the waves' heading, "
        f"and {some_of([table.channels[at].name for at in differing])} was not used."
    )
    return [Finding(Code.RAO_COLUMNS, "serious", what, "Keep only the heading of the waves relative to the structure.")]


def row_headings(table: Table, axis: Axis) -> Headings:
    """From a column called "Heading", but not from one called "Heading 0". Zeros if there is none."""
    channels = {at: each for at, each in enumerate(table.channels) if at != axis.column and not is_load_unit(each.unit)}
    candidates = [at for at, channel in channels.items() if _HEADING.fullmatch(names.letters(channel.name))]
    if np.unique(axis.frequency).size < axis.frequency.size:
        candidates += [at for at, channel in channels.items() if at not in candidates and names_heading(channel.name)]
    if not candidates:
        return Headings([], np.zeros(axis.frequency.size), [])
    used, degrees = candidates[0], _degrees(table, candidates[0])
    others = [at for at, each in channels.items() if at != used and (at in candidates or _is_other_direction(each))]
    findings = _doubt_of_directions(table, used, others)
    if np.ptp(degrees) == 0:
        if others and np.unique(axis.frequency).size < axis.frequency.size:
            listed = some_of([table.channels[at].name for at in (used, *others)])
            raise InputError(f"Which of {listed} is the waves' heading? Call it Heading, and remove the others.")
        what = f"It has one heading, {degrees[0]:g} degrees, which was used for waves of every direction."
        findings.append(Finding(Code.RAO_COLUMNS, "caution", what, "Check that it is the worst, or add the others."))
    return Headings([used, *others], degrees, findings)
