"""A time series in any format, as a floater's motion."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from fatjax._data.motions import FREEDOMS, ROTATIONS, Motion
from fatjax._data.records import Record
from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Code, Finding, as_findings, revised
from fatjax._io.formats import open_table
from fatjax._io.motions.columns import absent_findings, chosen_columns
from fatjax._io.motions.units import ANGLE, LENGTH, has_unit, settled_unit
from fatjax._io.records import Reading, records_of

READING_KEYS = ("dt", "time", "time_unit", "gaps", "repeated", "uneven", "sheet", "decimal", "dates", "truncated")

_MOST_TILT = np.pi / 2
_DOUBTFUL_RAD, _UNLIKELY_RAD = 0.26, 0.52
_DOUBTFUL_DEG, _LIVELY_M = 0.15, 0.3

Series = Float[np.ndarray, " time"]


def _require_one_clock(records: Sequence[Record]) -> None:
    first = records[0]
    for other in records[1:]:
        apart = max(abs(other.start_s - first.start_s), abs(other.duration_s - first.duration_s))
        if other.values.size != first.values.size or apart > 0.01 * first.dt:
            raise InputError(
                f"{first.channel} and {other.channel} are not sampled at the same times. "
                "Save them on one clock; for missing samples, pass gaps=interpolate."
            )


def _for_a_motion(finding: Finding, reading: Reading) -> Finding:
    """Repairs that do a load no harm may shake a line."""
    if finding.code == Code.GAPS and reading.gaps == "join":
        cure = "The floater jumps at each join, which loads the lines. Split the file at its gaps."
        return revised(finding, severity="serious", cure=cure)
    if finding.code == Code.TIME_UNEVEN and reading.uneven is not None:
        what = "The time step is uneven. The motion was resampled by straight lines, whose corners may shake the lines."
        return revised(finding, severity="caution", what=what, cure="Resample it by a spline.")
    return finding


def _unwrapped(yaw: Series, unit: str) -> tuple[Series, list[Finding]]:
    """A heading that passes from 359 degrees to 0 has not turned back."""
    smooth = np.unwrap(yaw)
    smooth -= 2 * np.pi * np.round(smooth.mean() / (2 * np.pi))
    if np.allclose(smooth, yaw):
        return yaw, []
    what = f"The yaw, in {unit}, wraps round or lies beyond half a turn. Whole turns were taken off it."
    return smooth, [Finding(Code.MOTION_ASSUMED, "note", what)]


def _angle_findings(rows: Mapping[str, Series], units: Mapping[str, str]) -> list[Finding]:
    """Of angles whose size does not suit their unit."""
    largest = {name: float(abs(rows[name]).max()) for name in ROTATIONS if name in units}
    findings = []
    for name, size in largest.items():
        what = f"The {name} reaches {np.degrees(size):.3g} degrees, as read in {units[name]}."
        if name != "yaw" and size > _MOST_TILT:
            raise InputError(f"{what} If the numbers are degrees, mend the unit; otherwise choose another column.")
        if units[name] == "rad" and size > _DOUBTFUL_RAD:
            cure = "The numbers may be degrees. Mend the unit if so, or else save them in degrees."
            severity = "serious" if size > _UNLIKELY_RAD else "caution"
            findings.append(Finding(Code.IMPLAUSIBLE_VALUES, severity, what, cure, size=size))
        elif size > _UNLIKELY_RAD:
            cure = "Check that it is the floater's own, from its position in the deck."
            findings.append(Finding(Code.IMPLAUSIBLE_VALUES, "caution", what, cure, size=size))
    in_degrees = max((np.degrees(size) for name, size in largest.items() if units[name] == "deg"), default=0.0)
    if 0 < in_degrees < _DOUBTFUL_DEG and "heave" in rows and rows["heave"].std() > _LIVELY_M:
        what = f"No angle is over {in_degrees:.2g} degrees, though the floater heaves. The numbers may be radians."
        findings.append(Finding(Code.IMPLAUSIBLE_VALUES, "caution", what, "Check their unit.", size=in_degrees))
    return findings


def _motion(file: str, named: Mapping[str, str], given: Mapping[str, str | None], reading: Reading) -> Motion:
    table = open_table(file, reading)
    columns = chosen_columns(table, named)
    records = dict(zip(columns, records_of(table, file, reading, list(columns.values())), strict=True))
    first = next(iter(records.values()))
    _require_one_clock(list(records.values()))
    notes = [_for_a_motion(note, reading) for record in records.values() for note in as_findings(record.notes)]
    notes += absent_findings(table, columns, named)

    rows, units = {}, {}
    for role, record in records.items():
        quantity = ANGLE if role in ROTATIONS else LENGTH
        if not record.values.any() and not has_unit(record.channel, record.unit):
            rows[role] = record.values  # zero in any unit
            continue
        units[role], unit_notes = settled_unit(record.channel, record.unit, quantity, given[quantity.key])
        rows[role] = record.values * quantity.factors[units[role]]
        notes += unit_notes
    if converted := [f"{role} from {unit}" for role, unit in units.items() if unit in ("cm", "mm", "ft")]:
        notes.append(Finding(Code.UNIT_CONVERTED, "note", f"Converted to m: {', '.join(converted)}."))
    if "yaw" in units:
        rows["yaw"], wrap_notes = _unwrapped(rows["yaw"], units["yaw"])
        notes += wrap_notes
    notes += _angle_findings(rows, units)

    origins = [f"{role} from {record.channel} [{units.get(role, 'zero')}]" for role, record in records.items()]
    return Motion(
        np.array([rows.get(freedom, np.zeros(first.values.size)) for freedom in FREEDOMS]),
        first.dt,
        waves=rows.get("waves"),
        file=file,
        start_s=first.start_s,
        notes=tuple(dict.fromkeys(notes)),
        read_as=f"{', '.join(origins)}; {first.read_as.partition('; ')[2]}",
    )


def read_motion(
    file: str | os.PathLike,
    *,
    columns: Mapping[str, str | int] | None = None,
    waves: str | int | None = None,
    length_unit: str | None = None,
    angle_unit: str | None = None,
    **options: Any,
) -> Motion:
    """A floater's motion from the channels surge to yaw, or OpenFAST's PtfmSurge to PtfmYaw. An absent one is zero.

    Args:
        columns: a name or a number for any of surge to yaw that the file calls otherwise, or `"none"`.
        waves: the channel of the elevation at the origin.
        length_unit, angle_unit: m, cm, mm or ft, and deg or rad, where the file gives none.
        options: `dt`, `time`, `gaps` and the other keys of docs/formats.md that concern the time and the format.
    """
    for key in options:
        check_choice("option", key, *READING_KEYS)
    given = {LENGTH.key: length_unit, ANGLE.key: angle_unit}
    for quantity in (LENGTH, ANGLE):
        if given[quantity.key] is not None:
            check_choice(quantity.key, given[quantity.key], *quantity.factors)
    named = {}
    for freedom, name in (columns or {}).items():
        check_choice("motion", freedom, *FREEDOMS)
        named[freedom] = str(name)
    if waves is not None:
        named["waves"] = str(waves)
    reading = Reading(**options)
    with naming(os.fspath(file)):
        return _motion(os.fspath(file), named, given, reading)
