"""What their names say of a section's channels: their place, their axes, and which one is the torsion."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._findings import Code, Finding, Severity
from fatjax._studies.sections.combination import Combination

_OPENFAST = re.compile(
    r"-?(?P<place>twrbs|twht\d|yawbr|root|spn\d|lssgag|lsstip|lsshft|m\dn\d|react|intf)"
    r"[fm](?P<kind>[lkm]?)(?P<axis>[xyz])(?P<axes>[a-z]*)(?P<blade>\d?)"
)
_MOMENT = re.compile(r"(?<![a-z])m_?([xyz]{1,2})(?![a-z])")  # as Bladed, HAWC2 and most people write it
_TORSION = re.compile(r"torsion|torq")
_SHAFT = ("lssgag", "lsstip", "lsshft")
_TURNING = {
    ("yawbr", "n"): "turn with the nacelle. Those that end in p are fixed in the tower",
    ("root", "c"): "do not pitch with the blade. Those with b in place of c do",
    **{(place, "s"): "do not turn with the shaft. Those that end in a do" for place in _SHAFT},
}


class _Channel(NamedTuple):
    place: str
    blade: str
    axes: str
    is_inertial: bool
    """SubDyn gives a member's elastic and inertial loads apart."""
    is_along: bool
    """Its axis is the member's own."""


def _parsed(name: str) -> _Channel | None:
    match = _OPENFAST.fullmatch(name.casefold())
    if match is None:
        return None
    along = "x" if match["place"] in _SHAFT else "z"
    return _Channel(match["place"], match["blade"], match["axes"], match["kind"] == "m", match["axis"] == along)


def _place(channel: _Channel) -> tuple[str, str]:
    return "shaft" if channel.place in _SHAFT else channel.place, channel.blade


def _doubt(what: str, severity: Severity = "serious") -> list[Finding]:
    return [Finding(Code.SECTION_ASSUMED, severity, what, "Choose the two bending moments and the axial force.")]


def _of_plain_names(moments: Sequence[str]) -> list[Finding]:
    """Programs differ in which axis is the member's, but it is never y."""
    matches = [match for name in moments if (match := _MOMENT.search(name.casefold()))]
    for name in moments:
        if (match := _MOMENT.search(name.casefold())) and len(set(match[1])) > 1:
            return _doubt(f"{name} is a resultant by its name, which has no sign and no fixed axis.")
    if len(matches) < 2:
        return []
    both, axes = " and ".join(moments), {match[1][0] for match in matches}
    if len(axes) == 1:
        return _doubt(f"By their names, {both} are about the same axis.")
    if len({_MOMENT.sub("", match.string) for match in matches}) > 1:
        return _doubt(f"The names {both} differ in more than their axes, so they may not be of one place.", "caution")
    if "z" in axes:
        other = "x" if "y" in axes else "y"
        return _doubt(f"One of {both} is the torsion, unless the member lies along {other}.", "caution")
    return []


def _of_moments(moments: Sequence[str]) -> list[Finding]:
    parsed = [_parsed(name) for name in moments]
    for name, channel in zip(moments, parsed, strict=True):
        if _TORSION.search(name.casefold()) or (channel is not None and channel.is_along):
            return _doubt(f"{name} is a torsion by its name, but it was taken for a bending moment.")
        if channel is not None and channel.is_inertial:
            return _doubt(f"{name} is an inertial load by its name. The elastic one has a K in place of that M.")
    known = [channel for channel in parsed if channel is not None]
    if len(set(known)) > 1:
        return _doubt(f"By their names, {' and '.join(moments)} are not of one place and one set of axes.")
    if known and (turning := _TURNING.get((known[0].place, known[0].axes))):
        what = f"The axes of {' and '.join(moments)} {turning}."
        return [Finding(Code.SECTION_ASSUMED, "caution", what, "Use axes that are fixed in the section.")]
    return _of_plain_names(moments)


def _of_axial(axial: str, moments: Sequence[str]) -> list[Finding]:
    channel = _parsed(axial)
    if channel is None:
        return []
    if not channel.is_along:
        return _doubt(f"{axial} is a shear force by its name, but it was taken for the axial one.")
    if any(_place(moment) != _place(channel) for moment in map(_parsed, moments) if moment is not None):
        return _doubt(f"By its name, {axial} is not at the place of {' and '.join(moments)}.")
    return []


def naming_findings(combination: Combination, names: Sequence[str]) -> list[Finding]:
    """`names` are those that a file gives the section's channels."""
    if combination.channels[0] is None:
        return _of_moments(names)
    return _of_moments(names[1:]) + _of_axial(names[0], names[1:])
