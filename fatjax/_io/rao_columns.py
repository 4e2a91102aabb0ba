"""What the columns of an RAO table are: loads, the headings of one load, or neither."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.table import Channel
from fatjax._models.rao import covers_the_circle

DEGREES = ("deg", "°")
_NUMBER = r"(?<![\d.])(-?\d+(?:\.\d+)?)"
_MARKED = (
    re.compile(rf"(?:(?:heading|direction|dir|beta)[\s_=:]*)?{_NUMBER}[\s_]*(?:degrees?|deg|°)", re.IGNORECASE),
    re.compile(rf"(?:heading|direction|dir|beta)[\s_=:]*{_NUMBER}", re.IGNORECASE),
)
_MOTION = re.compile(r"\(?(m|cm|mm|ft|deg|°|rad)(/s(\^?2|²)?)?\)?\s*/\s*(m|ft)", re.IGNORECASE)
_AXIS = re.compile(r"(angular|circular|wave)?(freq|frequency|omega|ω|period|number|length)(hz|rads|s)?")
_COMPLEX_PART = re.compile(r"(?<![a-z])(im|imag|imaginary)(?![a-z])")


class Label(NamedTuple):
    """A column's name as a load and a number that may be a heading."""

    load: str
    angle: float
    marked: bool
    """Whether the name says that the number is an angle."""


class LoadColumns(NamedTuple):
    name: str
    columns: list[int]
    """Positions in the list of channels."""
    headings: list[float] | None
    """One for each column; None for a load in one column."""


def _label(channel: Channel) -> Label | None:
    marks = [match for pattern in _MARKED for match in pattern.finditer(channel.name)]
    match = marks[0] if marks else next(reversed(list(re.finditer(_NUMBER, channel.name))), None)
    if match is None:
        return None
    rest = f"{channel.name[: match.start()]} {channel.name[match.end() :]}"
    load = " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", rest).split()).strip(" _-,:=@")
    return Label(load, float(match[1]), bool(marks) or names.folded(channel.unit or "") in DEGREES)


def is_no_load(channel: Channel, among: Sequence[Channel]) -> bool:
    """A phase, a motion or a second axis of frequency."""
    unit = names.folded(channel.unit or "")
    if "phase" in names.folded(channel.name) or _MOTION.fullmatch(unit):
        return True
    if unit in DEGREES:  # a heading's column may be headed "45 [deg]", but not beside columns with units of load
        return any(other.unit is not None and names.folded(other.unit) not in DEGREES for other in among)
    return unit in ("hz", "rad/s", "s", "rad") or bool(not unit and _AXIS.fullmatch(names.letters(channel.name)))


def refuse_complex(channels: Sequence[Channel]) -> None:
    for channel in channels:
        if _COMPLEX_PART.search(names.folded(channel.name)):
            raise InputError(f"{channel.name} looks like part of a complex RAO. Give a column of amplitudes.")


def _could_be_headings(labels: Sequence[Label]) -> bool:
    angles = sorted(label.angle for label in labels)
    return len(angles) > 1 and len(set(angles)) == len(angles) and covers_the_circle(angles)


def _look_like_angles(labels: Sequence[Label]) -> bool:
    return len(labels) > 1 and all(label.angle % 5 == 0 and abs(label.angle) <= 360 for label in labels)


def _are_headings(labels: Sequence[Label]) -> bool:
    """Of the columns of one name but for their numbers."""
    if len(labels) < 2:
        return False
    only_numbers = not any(label.load for label in labels)
    marked = any(label.marked for label in labels)
    return marked or _could_be_headings(labels) or (only_numbers and _look_like_angles(labels))


def _taken_as_headings(titles: Sequence[str], labels: Sequence[Label]) -> Finding:
    """The less the names say so, the more serious it is."""
    angles = np.sort([label.angle for label in labels])
    steps = np.diff(angles)
    usual = 0 in angles and (np.ptp(steps) < 1e-6 or not (angles % 15).any()) and 180 % steps.min() == 0
    if all(label.marked for label in labels) or (usual and not any(label.load for label in labels)):
        severity = "note"
    else:
        severity = "caution" if usual else "serious"
    what = f"The columns {some_of(titles)} were taken for one load at {len(titles)} wave headings."
    return Finding(Code.RAO_COLUMNS, severity, what, "Pass rao_columns=headings to confirm, or rao_columns=loads.")


def _families(labels: Sequence[Label | None], meaning: str | None) -> list[dict[int, Label]]:
    """The columns that may be headings of one load, by their positions."""
    numbered = {at: label for at, label in enumerate(labels) if label is not None}
    families: dict[str, dict[int, Label]] = {}
    for at, label in numbered.items():
        families.setdefault(names.folded(label.load), {})[at] = label
    # Each heading may have a word of its own, as in "Head 180" and "Beam 90".
    unique = len({label.angle for label in numbered.values()}) == len(labels)
    if unique and (meaning == "headings" or _could_be_headings(list(numbered.values()))):
        return [numbered]
    return list(families.values())


def load_columns(channels: Sequence[Channel], meaning: str | None) -> tuple[list[LoadColumns], list[Finding]]:
    """The loads that these columns hold, in the table's order, and what was assumed in telling them.

    `meaning` is "loads" or "headings", where the user has said what numbered columns are.
    """
    labels = [None if meaning == "loads" else _label(channel) for channel in channels]
    loads, findings = [], []
    for family in _families(labels, meaning):
        members, titles = list(family.values()), [channels[at].name for at in family]
        if (meaning == "headings" and len(family) > 1) or _are_headings(members):
            if not _could_be_headings(members):
                raise InputError(
                    f"The headings of {some_of(titles)} repeat, or leave a gap of over 90 degrees. Cover 0 to 180, "
                    "or all 360. If each column is a load of its own, pass rao_columns=loads."
                )
            name = members[0].load if len({label.load for label in members}) == 1 else ""
            loads.append(LoadColumns(name or "RAO", list(family), [label.angle for label in members]))
            if meaning is None:
                findings.append(_taken_as_headings(titles, members))
        elif _look_like_angles(members):
            what = f"The columns {some_of(titles)} were each taken for a load of its own, in waves of any direction."
            cure = "Pass rao_columns=loads to confirm. Headings must cover 0 to 180 degrees."
            findings.append(Finding(Code.RAO_COLUMNS, "caution", what, cure))
    taken = {at for load in loads for at in load.columns}
    loads += [LoadColumns(channel.name, [at], None) for at, channel in enumerate(channels) if at not in taken]
    return sorted(loads, key=lambda load: load.columns[0]), findings
