"""What the headings of columns say: their names, their units, and which one is time."""

import re
import unicodedata
from collections.abc import Sequence

from fatjax._findings import Code
from fatjax._io.table import Channel, Table
from fatjax._resistance import units

SECONDS_IN = {"s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}
SECONDS_IN |= {"us": 1e-6, "μs": 1e-6, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hr": 3600.0, "hours": 3600.0}
SECONDS_IN |= {"d": 86400.0, "day": 86400.0, "days": 86400.0, "ns": 1e-9}

_OTHER_UNITS = {"m", "cm", "mm", "ft", "deg", "degt", "°", "rad", "m/s", "m/sec", "m/s^2", "m/s2", "rpm", "kw", "kg"}
_OTHER_UNITS |= {"hz", "rad/s", "1/m", "%", "yr", "mo", "dy", "v", "mv"}
_METOCEAN_UNIT = re.compile(
    r"deg(r|rees?)?([ _.]?(t|true|n|north|e|east|c|celsius|k))?|°[ctn]|radians?|celsius|kelvin|k"
    r"|(centi|kilo)?met(er|re)s?|feet|km"
    r"|(m|cm|mm|km|met(er|re)s?)(/| per )(s|sec|second|h|hr|hour)|(m|cm|mm)[ .](s|h)(\*\*|\^)?-1|kts?|knots?"
    r"|k?w/m|k?w m-1|hpa|mbar|nmi|hertz|percent|utc"
)
_METOCEAN_SUFFIX = re.compile(r".+?[_ ,](degrees?_true|degreeT|degT|degC|hPa|kW/m|mm/h|m s-1)")
_BRACKETED = re.compile(r"\[([^][]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_NAME_AND_UNIT = re.compile(r"[^][()/^*²]*\w\s*[\[(].*(\^2|²|\*\*2).*[])]")  # as A [kN^2/Hz], which is no unit itself
_SUFFIX = re.compile(r"(.+?)(?:\s*[_/,]\s*|\s+in\s+|\s+)(kN|MN|kNm|MNm|Nm|MPa|kPa|Pa|s|ms|min|Hz|m)", re.IGNORECASE)
_TIME = re.compile(
    r"(simulation|sim|elapsed|valid)?(t|time|times|zeit|tid|temps|tiempo|tempo|date|datum|datetime|timestamp)"
    r"(index|utc|stamp)?|elapsed|seconds"
)
_LISTED = 30


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def letters(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(letters(name)))


def is_unit(text: str) -> bool:
    squared = re.fullmatch(r".+(\^2|²|\*\*2).*|.+/hz", text, re.IGNORECASE)
    return (
        bool(squared)
        or units.find(text.removesuffix("/m")) is not None
        or units.find(text) is not None
        or folded(text) in _OTHER_UNITS | SECONDS_IN.keys()
    )


def spells_unit(text: str) -> bool:
    """Also true of the many spellings in metocean files.

    `is_unit` leaves those out, because `unit=` may overrule them: K may be kips, and degree is deg.
    """
    return is_unit(text) or bool(_METOCEAN_UNIT.fullmatch(folded(text)))


def bare_unit(cell: str) -> str | None:
    """A cell of a row of units, without its brackets. None if it gives no unit."""
    found = _BRACKETED.fullmatch(cell)
    text = (cell if found is None else found[1] or found[2] or "").strip()
    return None if text in ("", "-") else text


def is_unit_row(cells: Sequence[str], below_headings: bool = True) -> bool:
    """With no headings above it, a row of words such as meter and K is itself the headings."""
    known = spells_unit if below_headings else is_unit
    filled = [cell for cell in cells if cell]
    bare = [cell for cell in filled if not _NAME_AND_UNIT.fullmatch(cell)]
    return 2 * sum(cell == "-" or bool(_BRACKETED.fullmatch(cell)) or known(cell) for cell in bare) > len(filled)


def split_unit(heading: str) -> Channel:
    """A heading such as "Tension [kN]", "Effective tension (kN) at End A" or "tension_kN"."""
    groups = list(_BRACKETED.finditer(heading))
    known = [group for group in groups if is_unit(bare_unit(group[0]) or "")]
    closing = [group for group in groups if group.end() == len(heading) and not re.fullmatch(r".\d+.", group[0])]
    for group in (known or closing)[-1:]:
        if name := " ".join(f"{heading[: group.start()]} {heading[group.end() :]}".split()):
            return Channel(name, bare_unit(group[0]))
    # A suffix stays in the name. A lone N is not taken for a unit, because it may as well mean north.
    suffix = _SUFFIX.fullmatch(heading)
    if suffix and is_time(suffix[1]):
        return Channel(suffix[1], suffix[2])
    if suffix and len(suffix[2]) > 1:
        return Channel(heading, suffix[2])
    # So does a metocean unit, at the end or in brackets before it.
    if suffix := _METOCEAN_SUFFIX.fullmatch(heading):
        return Channel(heading, suffix[1])
    inner = [bare_unit(group[0]) or "" for group in groups if group[0] != heading]
    return Channel(heading, next((unit for unit in inner if len(unit) > 1 and spells_unit(unit)), None))


def not_read(table: Table) -> str:
    """What the reader left out, for a refusal that may be due to it."""
    return " ".join(note for note in table.notes if note.code == Code.COLUMNS_SKIPPED)


def listing(table: Table, indices: Sequence[int]) -> str:
    """The channels for a message, loads first."""
    channels = sorted((table.channels[at] for at in indices), key=lambda each: units.find(each.unit or "") is None)
    shown = channels if sum(len(each.name) for each in channels) < 2500 else channels[:_LISTED]
    text = ", ".join(each.name + (f" [{each.unit}]" if each.unit else "") for each in shown)
    return text + (f" and {len(channels) - len(shown)} more" if len(shown) < len(channels) else "")
