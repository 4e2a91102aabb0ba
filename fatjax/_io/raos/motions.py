"""Tables of a body's motion RAOs, with their phases."""

import os
from collections.abc import Mapping

import numpy as np
from jaxtyping import Complex, Float

from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Code, Finding, located, some_of
from fatjax._io.formats import library_errors, open_table, read_text
from fatjax._io.raos.arrays import array_raos
from fatjax._io.raos.axes import axis_sections, frequency_axis, names_heading, row_headings
from fatjax._io.raos.conventions import doubt_of_convention, require_degrees
from fatjax._io.raos.motion_checks import Phases, missing_findings, phase_convention, scale_findings
from fatjax._io.raos.motion_columns import Key, motion_columns, read_motion
from fatjax._io.raos.text import RAOFile, text_raos
from fatjax._io.records import Reading
from fatjax._io.table import Table
from fatjax._models.lines.floater import MOTIONS
from fatjax._models.moored.raos import MotionRAOs

_ZERO_HZ = 1e-6  # stands for a row at 0 Hz


def _open(path: str, options: Reading) -> RAOFile:
    with library_errors():
        if os.path.isfile(path) and (file := array_raos(path)) is not None:
            if file.table.notes:
                raise InputError("The phases of complex arrays are not read. Save their real and imaginary parts.")
            return file
        if (text := read_text(path, options)) is not None:
            return text_raos(*text, options)
    table = open_table(path, options)
    return RAOFile(table, table.channels)


def _frequencies(table: Table, options: Reading) -> tuple[Float[np.ndarray, " row"], set[int], list[Finding]]:
    """In Hz; the columns that hold them, which may repeat before each motion; and what is in doubt."""
    sections = axis_sections(table)
    first, *others = (frequency_axis(table, section, options) for section in sections)
    if any(not np.allclose(axis.frequency, first.frequency, rtol=2e-3) for axis in others):
        raise InputError("Its motions have frequencies of their own. Table them all against one column.")
    frequency = np.where(first.frequency == 0, _ZERO_HZ, first.frequency)
    return frequency, {at for section in sections for at in section}, first.findings


def _on_grid(
    columns: Mapping[Key, Complex[np.ndarray, " row"]], frequency: np.ndarray, row_heading: np.ndarray
) -> MotionRAOs:
    heading = {key: row_heading if key.heading is None else np.full(frequency.size, key.heading) for key in columns}
    headings, frequencies = np.unique(list(heading.values())), np.unique(frequency)
    require_degrees(headings)
    values = np.zeros((headings.size, 6, frequencies.size), complex)
    counts = np.zeros(values.shape, int)
    for key, column in columns.items():
        cells = np.searchsorted(headings, heading[key]), key.motion, np.searchsorted(frequencies, frequency)
        values[cells] = column
        np.add.at(counts.reshape(-1), np.ravel_multi_index(cells, counts.shape), 1)
    for motion in {key.motion for key in columns}:
        if (counts[:, motion] != 1).any():
            raise InputError(
                f"Each heading must have each frequency of {MOTIONS[motion]} exactly once. Give the headings in a "
                "column called Heading, or in a line such as Heading 45 above each block."
            )
    return MotionRAOs(frequencies[frequencies > 0], values[..., frequencies > 0], headings)


def _skipped(table: Table, columns: list[int]) -> list[Finding]:
    if not columns:
        return []
    listed = some_of([table.channels[at].name for at in columns], 8)
    what = f"These columns are no motions, and were not used: {listed}."
    return [Finding(Code.COLUMNS_SKIPPED, "note", what, f"A motion is called {', '.join(MOTIONS)}.")]


def _motion_raos(file: RAOFile, options: Reading, phases: Phases | None, phase_unit: str | None) -> MotionRAOs:
    table = file.table
    frequency, axes, findings = _frequencies(table, options)
    headings = row_headings(table, frequency_axis(table, axis_sections(table)[0], options))
    others = [at for at in range(len(table.channels)) if at not in axes and at not in headings.columns]
    # With one heading no frequency repeats, and a column called Beta is not yet known for the headings.
    if unread := [table.channels[at].name for at in others if names_heading(table.channels[at].name)]:
        raise InputError(f"If {unread[0]} holds the waves' headings, call it Heading. If not, remove it.")
    columns = motion_columns(table, others)
    motions = {key: read_motion(table, key.motion, own, phase_unit) for key, own in columns.items()}
    raos = _on_grid({key: motion.values for key, motion in motions.items()}, frequency, headings.degrees)

    header = "\n".join([file.header, *(f"{each.name} {each.unit or ''}" for each in table.channels)])
    without_phase = {key.motion for key, motion in motions.items() if not motion.has_phase}
    has_phase = np.array([motion not in without_phase for motion in range(6)])
    phased = MotionRAOs(raos.frequency, raos.values * has_phase[:, None], raos.headings)
    convention, of_phases = phase_convention(phased, header, phases)

    used = {at for own in columns.values() for at in own.values()}
    findings += [note for note in table.notes if note.code != Code.UNIT_CONVERTED]  # no modulus was taken
    findings += [finding for finding in headings.findings if finding.severity != "caution"]  # the model tells of one
    findings += [finding for motion in motions.values() for finding in motion.findings]
    findings += of_phases + missing_findings({key.motion for key in motions}, without_phase, np.array(raos.headings))
    findings += scale_findings(raos, header) + doubt_of_convention(header)
    findings += _skipped(table, [at for at in others if at not in used])
    if not headings.columns and all(key.heading is None for key in motions):
        what = "It has no column of headings, so its waves were taken to travel along x."
        findings.append(Finding(Code.DIRECTION_ASSUMED, "caution", what, "Add a column called Heading."))
    values = raos.values if convention == "lead" else raos.values.conj()
    return MotionRAOs(raos.frequency, values, raos.headings, list(dict.fromkeys(findings)))


def read_motion_raos(
    file: str | os.PathLike,
    *,
    phases: Phases | None = None,
    phase_unit: str | None = None,
    frequency_unit: str | None = None,
    sheet: str | None = None,
) -> MotionRAOs:
    """A table of surge, sway, heave, roll, pitch and yaw per metre of wave amplitude, against frequency or period.

    Args:
        phases: `"lead"` if a motion is cos(wt + phase) where the elevation is cos(wt), or `"lag"` if it is
            cos(wt - phase). By default the motion in long waves decides, with a finding.
        phase_unit, frequency_unit: `"deg"` or `"rad"`, and `"Hz"` or `"rad/s"`, where the table does not say.
        sheet: of a workbook.
    """
    if phases is not None:
        check_choice("value of phases", phases, "lead", "lag")
    if phase_unit is not None:
        check_choice("phase_unit", phase_unit, "deg", "rad")
    path, options = os.fspath(file), Reading(frequency_unit=frequency_unit, sheet=sheet)
    with naming(path):
        raos = _motion_raos(_open(path, options), options, phases, phase_unit)
    return MotionRAOs(raos.frequency, raos.values, raos.headings, [located(each, path) for each in raos.findings])
