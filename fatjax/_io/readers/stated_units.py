"""Units that a file states beside its series, in variables or attributes such as F_unit and time_units."""

import re
from collections.abc import Mapping, Sequence

from fatjax._findings import Code, Finding, some_of
from fatjax._io.names import SECONDS_IN, folded, letters
from fatjax._io.readers.typed_columns import channel_of, time_among

_KEY = re.compile(r"(?P<before>.*?)[\W_]*units?|units?[\W_]+(?P<after>.+)", re.IGNORECASE)


def is_unit_key(key: str) -> bool:
    return _KEY.fullmatch(key) is not None


def _meant(owner: str, unit: str, headings: Sequence[str]) -> list[str]:
    """The series that a key may be about. A key that names none is about the time if its unit is one of time."""
    channels = [channel_of(heading) for heading in headings]
    at = time_among(channels)
    time = [] if at is None else [headings[at]]
    if not owner:
        return time if time and folded(unit) in SECONDS_IN else [each for each in headings if each not in time]
    if owner in headings:
        return [owner]
    named = [each for each, channel in zip(headings, channels, strict=True) if letters(channel.name) == letters(owner)]
    return named or (time if letters(owner) == "time" else [])


def units_of(headings: Sequence[str], texts: Mapping[str, str]) -> tuple[dict[str, str], list[Finding]]:
    """The unit of each series that has one among these texts, and a finding on those that fit no single series."""
    found: dict[str, str] = {}
    unplaced = []
    keys = [(key, match) for key in texts if (match := _KEY.fullmatch(key)) and texts[key]]
    # The keys that name their series come first.
    for key, match in sorted(keys, key=lambda pair: not (pair[1]["before"] or pair[1]["after"])):
        meant = _meant(match["before"] or match["after"] or "", texts[key], headings)
        open_ = [heading for heading in meant if heading not in found]
        if len(open_) == 1:
            found[open_[0]] = texts[key]
        elif not meant or any(found.get(heading) != texts[key] for heading in meant):
            unplaced.append(f"{key}={texts[key]}")
    if not unplaced:
        return found, []
    what = f"It states {some_of(unplaced)}, which was not used, since it fits no single series."
    return found, [Finding(Code.UNIT_ASSUMED, "caution", what, "Name each after its series, as in F_unit.")]
