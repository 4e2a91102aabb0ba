"""From a file's convention for directions to the structure's.

A structure's directions are those that waves and wind travel towards, in degrees anticlockwise from its x axis.
"""

import re

import numpy as np

from fatjax._data.facts import Fact
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean.columns import Compass, Convention, Raw, SiteReading, with_findings

_IN_WORDS = {
    "from": "coming from, clockwise from north",
    "towards": "going towards, clockwise from north",
    "cartesian": "going towards, anticlockwise from east",
    "structure": "the structure's own",
}
_ANSWERS = "from, towards (both clockwise from north), cartesian (towards, anticlockwise from east) or structure"
_RELATIVE = re.compile(r".*heading.*")
_ALWAYS_FROM = "NDBC and ERA5", "CMEMS", "CDIP", "NORA10"


def coming_from(degrees: np.ndarray, convention: Convention) -> np.ndarray:
    """Clockwise from north."""
    if convention == "towards":
        return (degrees + 180) % 360
    return (270 - degrees) % 360 if convention == "cartesian" else degrees


def in_structure(from_north: np.ndarray, bearing: float) -> np.ndarray:
    """`bearing` is that of the structure's x axis, clockwise from north."""
    return (bearing - 180 - from_north) % 360


def _settled(compass: Compass, given: Convention | None, key: str) -> tuple[Convention | None, list[Finding]]:
    """The key answers what the file leaves open. It overrules a name's usual meaning, but not the file's own word."""
    own, words = compass.convention, _IN_WORDS.get(compass.convention or "")
    if compass.is_converted and given != "structure":
        return own, []
    if given is None and compass.source is not None:
        what = f"{compass.column} was read as {words}, as in {compass.source}."
        severity = "note" if compass.source in _ALWAYS_FROM else "caution"
        return own, [Finding(Code.DIRECTION_CONVENTION, severity, what, f"If it is not, pass {key}=.")]
    if given in (None, "structure") or own in (None, given):
        return given or own, []
    if compass.source is None:
        raise InputError(f"It says that {compass.column} is {words}, but {key}={given}. Drop that key.")
    what = f"{compass.column} was read as {key}={given}, though in {compass.source} it is {words}."
    return given, [Finding(Code.DIRECTION_CONVENTION, "caution", what, "Check which holds for this file.")]


def _of_wind(raw: Raw, options: SiteReading, of_waves: Convention | None) -> tuple[Convention | None, list[Finding]]:
    """A wind is named for where it comes from, except beside waves in a model's own axes."""
    compass = raw.compasses["wind_direction"]
    convention, findings = _settled(compass, options.wind_directions, "wind_directions")
    if convention is not None or of_waves is None:
        return convention, findings
    convention = "from" if of_waves == "towards" else of_waves
    what = f"It does not say how {compass.column} is measured. It was read as {_IN_WORDS[convention]}."
    severity = "serious" if of_waves == "towards" else "caution" if of_waves == "cartesian" else "note"
    return convention, [Finding(Code.DIRECTION_CONVENTION, severity, what, "Say so with wind_directions=.")]


def _unknown(compass: Compass, options: SiteReading) -> Finding:
    if options.bearing is not None:
        raise InputError(f"It does not say how {compass.column} is measured. Pass directions={_ANSWERS}.")
    what = (
        f"It does not say how {compass.column} is measured, so that was taken as the structure's own: towards, "
        "anticlockwise from x. Most metocean data are coming from, clockwise from north."
    )
    severity = "caution" if _RELATIVE.fullmatch(names.letters(compass.column)) else "serious"
    cure = "Pass directions=from, towards or cartesian, with bearing=; or directions=structure."
    return Finding(Code.DIRECTION_CONVENTION, severity, what, cure)


def _no_bearing(usual_bearing: float | None) -> Finding:
    cure = "Pass bearing=, the compass bearing of its x axis."
    if usual_bearing is not None:
        what = f"The site's directions are by the compass. The structure's x axis was taken to bear {usual_bearing:g}."
        return Finding(Code.BEARING_ASSUMED, "serious", what, cure)
    what = (
        "The site's directions are by the compass, and the structure has no bearing. Its headings were taken to be "
        "compass directions too: coming from, clockwise from north."
    )
    return Finding(Code.BEARING_ASSUMED, "serious", what, f"{cure} If they are, pass directions=structure.")


def _turned(degrees: np.ndarray, convention: Convention | None, bearing: float | None) -> np.ndarray:
    if convention is None or convention == "structure":
        return degrees
    from_north = coming_from(degrees, convention)
    return from_north if bearing is None else in_structure(from_north, bearing)


def _with_wind_turned(raw: Raw, options: SiteReading, of_waves: Convention | None, bearing: float | None) -> Raw:
    convention, findings = _of_wind(raw, options, of_waves)
    same_as_waves = raw.compasses["wind_direction"].convention == raw.compasses["direction"].convention
    if of_waves == "structure" and options.wind_directions is None and same_as_waves:
        convention, findings = "structure", []
    elif (of_waves == "structure") != (convention == "structure") and bearing is None:
        what = "One of the wind's and the waves' directions is by the compass and the other is not."
        findings.append(Finding(Code.BEARING_ASSUMED, "serious", what, "Pass bearing=, or wind_directions=structure."))
    turned = _turned(raw.quantities["wind_direction"], convention, bearing)
    fact = Fact("Wind directions", _IN_WORDS[convention or "structure"], default=convention is None)
    raw = raw._replace(quantities=raw.quantities | {"wind_direction": turned}, facts=[*raw.facts, fact])
    return with_findings(raw, "wind_direction", findings)


def oriented(raw: Raw, options: SiteReading, usual_bearing: float | None = None) -> Raw:
    """With its directions in the structure's convention, and the waves' compass as it was settled.

    With no bearing at all, compass directions are all made "coming from", and left at that.
    """
    if "direction" not in raw.compasses:
        return raw
    compass = raw.compasses["direction"]
    convention, findings = _settled(compass, options.directions, "directions")
    bearing = options.bearing
    if convention is None:
        findings.append(_unknown(compass, options))
    elif convention != "structure" and bearing is None:
        findings.append(_no_bearing(usual_bearing))
        bearing = usual_bearing
    keys = [key for key in ("direction", "part_direction") if key in raw.quantities]
    turned = {key: _turned(raw.quantities[key], convention, bearing) for key in keys}
    facts = [Fact("Wave directions", _IN_WORDS[convention or "structure"], default=convention is None)]
    if bearing is not None:
        facts.append(Fact("Bearing of the x axis", f"{bearing:g} degrees", default=options.bearing is None))
    raw = raw._replace(quantities=raw.quantities | turned, facts=[*raw.facts, *facts])
    if "wind_direction" in raw.compasses:
        raw = _with_wind_turned(raw, options, convention, bearing)
    settled = {**raw.compasses, "direction": compass._replace(convention=convention)}
    return with_findings(raw._replace(compasses=settled), "direction", findings)
