"""What the columns of an RAO table are: loads, the headings of one load, or neither."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, Severity, some_of
from fatjax._io import names
from fatjax._io.table import Channel
from fatjax._models.rao import covers_the_circle
from fatjax._resistance import units

DEGREES = ("deg", "°", "degs", "degree", "degrees", "degr")
RADIANS = ("rad", "radian", "radians")
_NUMBER = r"(?<![\d.])(?P<number>\d+(?:\.\d+)?)"
_WORD = r"(?P<word>heading|direction|dir|beta)[\s_=:-]*"
_MARKED = (
    re.compile(rf"(?:{_WORD})?{_NUMBER}[\s_]*(?:degrees?|deg|°)", re.IGNORECASE),
    re.compile(rf"{_WORD}{_NUMBER}", re.IGNORECASE),
)
_SEAS = re.compile(r"(head|beam|following|(bow|stern)?(quarter|quartering)|bow|stern|oblique)(sea|seas|waves)?")
_NO_LOAD_NAMED = re.compile(r"(rao|tf)?(amp|ampl|amplitude|mod|abs|mag|magnitude)?|h")
_MOTION = re.compile(r"\(?(m|cm|mm|ft|deg|°|rad)(/s(\^?2|²)?)?\)?\s*/\s*(m|ft)", re.IGNORECASE)
_AXIS = re.compile(r"(angular|circular|wave)?(freq|frequency|omega|ω|period|number|length)(hz|rads|s)?")


class Label(NamedTuple):
    """A column's name as a load and a number that may be a heading."""

    load: str
    angle: float
    marked: bool
    """Whether the name says that the number is an angle."""
    of_waves: bool
    """Whether it says that the angle is a heading."""
    before: str
    """The part of the name before the number, with any hyphens."""


class LoadColumns(NamedTuple):
    name: str
    columns: list[int]
    """Positions in the list of channels."""
    headings: list[float] | None
    """One for each column; None for a load in one column."""


def _label(channel: Channel) -> Label | None:
    """With the angle's size alone."""
    marks = [match for pattern in _MARKED for match in pattern.finditer(channel.name)]
    numbers = marks[:1] or list(re.finditer(_NUMBER, channel.name))
    if not numbers:
        return None
    match = numbers[-1]
    rest = f"{channel.name[: match.start()].rstrip('-')} {channel.name[match.end() :]}"
    load = " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", rest).split()).strip(" _-,:=@")
    marked = bool(marks) or names.folded(channel.unit or "") in DEGREES
    of_waves = bool(match.groupdict().get("word"))
    return Label(load, float(match["number"]), marked, of_waves, channel.name[: match.start("number")])


def _signed(label: Label, labels: Sequence[Label]) -> Label:
    """A hyphen is a minus sign, unless every column of that load has one there, as in T-0, T-90 and T-180."""
    siblings = [other for other in labels if names.folded(other.load) == names.folded(label.load)]
    is_separator = all(re.search(r"[A-Za-z\d-]-$", other.before) for other in siblings)
    before = label.before[:-1] if is_separator else label.before
    return label._replace(angle=-label.angle) if before.endswith("-") and label.angle else label


def _labels(channels: Sequence[Channel]) -> list[Label | None]:
    labels = [_label(channel) for channel in channels]
    numbered = [label for label in labels if label is not None]
    return [None if label is None else _signed(label, numbered) for label in labels]


def without_heading(name: str) -> str:
    """The name of a column's load, if the column's own says that its number is an angle."""
    label = _label(Channel(name, None))
    return label.load if label is not None and label.marked else name


def per_metre(unit: str | None) -> str | None:
    """What a unit such as kN/m is a metre's worth of."""
    match = re.fullmatch(r"\(?(.+?)\)?\s*/\s*m(?: wave(?: amp(?:litude)?)?)?", unit or "", re.IGNORECASE)
    return None if match is None else match[1]


def is_load_unit(unit: str | None) -> bool:
    return units.find(per_metre(unit) or "") is not None


def is_angle(unit: str | None) -> bool:
    return names.folded(unit or "") in DEGREES + RADIANS


def is_motion(unit: str | None) -> bool:
    return bool(_MOTION.fullmatch(names.folded(unit or "")))


def is_no_load(channel: Channel, among: Sequence[Channel]) -> bool:
    """An angle, a motion or a second axis of frequency."""
    unit = names.folded(channel.unit or "")
    if unit in DEGREES:  # a heading's column may be headed "45 [deg]", but then all the loads' columns are
        return any(not is_angle(other.unit) and not is_no_load(other, []) for other in among)
    if is_motion(unit) or unit in ("hz", "rad/s", "s", "sec", *RADIANS):
        return True
    return not unit and bool(_AXIS.fullmatch(names.letters(channel.name)))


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


def _doubt(labels: Sequence[Label]) -> Severity:
    """That these columns are headings, and not lines round a hull or places on a structure."""
    loads = {names.folded(label.load) for label in labels}
    angles = np.sort([label.angle for label in labels])
    steps = np.diff(angles)
    usual = 0 in angles and (np.ptp(steps) < 1e-6 or not (angles % 15).any()) and 180 % steps.min() == 0
    if all(label.of_waves for label in labels) and len(loads) == 1:
        return "note"
    if loads == {""} and (usual or all(label.marked for label in labels)):
        return "note"
    # After the name of a load, as in "Tension 90deg", an angle may as well be a place round its section.
    words = [names.letters(load) for load in loads]
    of_waves = all(map(_SEAS.fullmatch, words)) or (len(words) == 1 and _NO_LOAD_NAMED.fullmatch(words[0]))
    return "caution" if usual and of_waves else "serious"


def _taken_as_headings(titles: Sequence[str], labels: Sequence[Label]) -> Finding:
    what = f"The columns {some_of(titles)} were taken for one load at {len(titles)} wave headings."
    return Finding(
        Code.RAO_COLUMNS, _doubt(labels), what, "Pass rao_columns=headings to confirm, or rao_columns=loads."
    )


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
    labels = [None] * len(channels) if meaning == "loads" else _labels(channels)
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
