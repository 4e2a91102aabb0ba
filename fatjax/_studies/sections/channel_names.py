"""What OpenFAST's names say of a section's channels: their place, their axes, and which one is the torsion."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._findings import Code, Finding
from fatjax._studies.sections.combination import Combination

_NAME = re.compile(
    r"-?(?P<place>twrbs|twht\d|yawbr|root|spn\d|lssgag|lsstip|lsshft|m\dn\d|react|intf)"
    r"[fm][lkm]?(?P<axis>[xyz])(?P<axes>[a-z]*)(?P<blade>\d?)"
)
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
    is_along: bool
    """Its axis is the member's own."""


def _parsed(name: str) -> _Channel | None:
    match = _NAME.fullmatch(name.casefold())
    if match is None:
        return None
    along = "x" if match["place"] in _SHAFT else "z"
    return _Channel(match["place"], match["blade"], match["axes"], match["axis"] == along)


def _place(channel: _Channel) -> tuple[str, str]:
    return "shaft" if channel.place in _SHAFT else channel.place, channel.blade


def _serious(what: str) -> Finding:
    return Finding(Code.SECTION_ASSUMED, "serious", what, "Choose the two bending moments and the axial force.")


def _of_moments(moments: Sequence[str]) -> list[Finding]:
    parsed = [_parsed(name) for name in moments]
    for name, channel in zip(moments, parsed, strict=True):
        if _TORSION.search(name.casefold()) or (channel is not None and channel.is_along):
            return [_serious(f"{name} is a torsion by its name, but it was taken for a bending moment.")]
    known = [channel for channel in parsed if channel is not None]
    if len(set(known)) > 1:
        return [_serious(f"By their names, {' and '.join(moments)} are not of one place and one set of axes.")]
    if known and (turning := _TURNING.get((known[0].place, known[0].axes))):
        what = f"The axes of {' and '.join(moments)} {turning}."
        return [Finding(Code.SECTION_ASSUMED, "caution", what, "Use axes that are fixed in the section.")]
    return []


def _of_axial(axial: str, moments: Sequence[str]) -> list[Finding]:
    channel = _parsed(axial)
    if channel is None:
        return []
    if not channel.is_along:
        return [_serious(f"{axial} is a shear force by its name, but it was taken for the axial one.")]
    if any(_place(moment) != _place(channel) for moment in map(_parsed, moments) if moment is not None):
        return [_serious(f"By its name, {axial} is not at the place of {' and '.join(moments)}.")]
    return []


def naming_findings(combination: Combination, names: Sequence[str]) -> list[Finding]:
    """`names` are those that a file gives the section's channels."""
    if combination.channels[0] is None:
        return _of_moments(names)
    return _of_moments(names[1:]) + _of_axial(names[0], names[1:])
