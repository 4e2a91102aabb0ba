"""The columns of the wind: a speed and a direction, or two components."""

from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import Compass, Raw, SiteReading, with_findings
from fatjax._io.metocean.meaning import plausible, roles, waves
from fatjax._io.metocean.meaning.roles import Candidate
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.metocean.meaning.waves import Search

_BELOW_ANY_HUB = 30.0  # m


class Wind(NamedTuple):
    column: Candidate
    """Its speed, or its eastward component."""
    north: Candidate | None
    findings: list[Finding]


def _north_of(search: Search, east: Candidate) -> Candidate | None:
    found = roles.candidates(search.sheet, search.options, "wind_north")
    alike = [
        each for each in found if (each.meaning.height, each.meaning.tag) == (east.meaning.height, east.meaning.tag)
    ]
    return (alike or found)[0] if len(alike) == 1 or len(found) == 1 else None


def wind_candidates(search: Search) -> list[Candidate]:
    """Components stand in for a speed at their height, where there is none."""
    speeds = search.candidates("wind_speed")
    if search.options.columns.get("wind_speed") is not None:
        return speeds
    heights = {each.meaning.height for each in speeds}
    pairs = [each for each in search.candidates("wind_east") if _north_of(search, each)]
    return speeds + [each for each in pairs if not speeds or not {None, each.meaning.height} & heights]


def is_alone(sheet: Sheet, options: SiteReading) -> bool:
    """Whether the sheet has a wind and no waves."""
    titles = {names.folded(channel.name) for channel in sheet.channels}
    given = {key for key, name in options.columns.items() if names.folded(str(name)) in titles}
    present = given | {meaning.role for meaning in sheet.meanings if meaning is not None}
    return bool(present & {"wind_speed", "wind_east"}) and not present & {"hs", "sea_hs"}


def _speeds(search: Search, wind: Wind, checked: bool) -> Values:
    read = search.sheet.values if checked else search.sheet.numbers
    if wind.north is None:
        return read("wind_speed", wind.column.at)
    return np.hypot(read("wind_east", wind.column.at), read("wind_north", wind.north.at))


def _wind_of(search: Search, column: Candidate) -> Wind:
    return Wind(column, _north_of(search, column) if column.meaning.role == "wind_east" else None, [])


def find_wind(search: Search) -> Wind | None:
    def judge(_: Values, candidate: Candidate) -> plausible.Objection | None:
        wind = _wind_of(search, candidate)
        if wind.north is not None and not candidate.is_named:
            east, north = (search.sheet.numbers("wind_east", each.at) for each in (candidate, wind.north))
            if np.unique(east).size > 20 and not np.any((east < 0) | (north < 0)):
                return plausible.Objection(f"and {wind.north.name} are never negative, as components would be", False)
        return plausible.of_winds(_speeds(search, wind, False))

    choice = roles.choose(search.sheet, "wind_speed", "wind_speed", wind_candidates(search), judge)
    if choice.chosen is None and not choice.refused:
        return None
    return _wind_of(search, roles.required(search.sheet, "wind_speed", choice))._replace(findings=choice.findings)


def _low_wind_finding(name: str, height: float) -> Finding:
    where = f"{height:g} m" if height >= 10 else "a few metres"
    what = f"{name} is the wind {where} above the sea, and was used as it is. At a hub it is about a third stronger."
    return Finding(Code.WIND_HEIGHT, "caution", what, "shift.wind_speed scales it to the height needed.")


def with_wind_speed(raw: Raw, search: Search, wind: Wind) -> Raw:
    channels, findings, height = search.sheet.channels, list(wind.findings), wind.column.meaning.height
    columns = {"wind_speed": channels[wind.column.at]}
    if wind.north is not None:
        columns["wind_north"] = channels[wind.north.at]
    if height is not None and height < _BELOW_ANY_HUB:
        findings.append(_low_wind_finding(wind.column.name, height))
    quantities = raw.quantities | {"wind_speed": _speeds(search, wind, True)}
    return with_findings(raw._replace(quantities=quantities, columns=raw.columns | columns), "wind_speed", findings)


def _wind_direction(search: Search, wind: Wind | None) -> tuple[Values, Compass, Candidate, list[Finding]] | None:
    sheet, found = search.sheet, search.candidates("wind_direction")
    if wind is not None and not any(each.is_named for each in found):
        found = [each for each in found if each.meaning.height == wind.column.meaning.height] or found
        if wind.north is not None and not roles.is_switched_off(search.options, "wind_direction"):
            east, north = sheet.values("wind_east", wind.column.at), sheet.values("wind_north", wind.north.at)
            compass = Compass(f"{wind.column.name} and {wind.north.name}", "from")
            return np.degrees(np.arctan2(-east, -north)) % 360, compass, wind.column, []
    choice = waves.directions(search, "wind_direction", found)
    if choice.chosen is None:
        if any(not reason.endswith("has no values") for reason in choice.refused):
            raise InputError(f"{some_of(choice.refused)}.")
        return None
    values = sheet.values("wind_direction", choice.chosen.at)
    return values, waves.compass_of(sheet, choice.chosen), choice.chosen, choice.findings


def with_wind_direction(raw: Raw, search: Search, wind: Wind | None) -> Raw:
    """A file that is unclear about it still gives its sea states, with the wind along the waves."""
    try:
        found = _wind_direction(search, wind)
    except InputError as error:
        if search.options.columns.get("wind_direction") is not None:
            raise
        what = f"The wind was taken to blow along the waves, as its own direction could not be read. {error}"
        cure = "columns.wind_direction=none says that it does."
        return with_findings(raw, "wind_direction", [Finding(Code.DIRECTION_ASSUMED, "serious", what, cure)])
    if found is None:
        what = "It gives no direction for the wind, which was taken to blow along the waves."
        finding = Finding(Code.DIRECTION_ASSUMED, "caution", what, "If it has one, pass columns.wind_direction=NAME.")
        is_meant = roles.is_switched_off(search.options, "wind_direction")
        return raw if is_meant else with_findings(raw, "wind_direction", [finding])
    values, compass, column, findings = found
    own = {} if column.meaning.role == "wind_east" else {"wind_direction": search.sheet.channels[column.at]}
    raw = raw._replace(
        quantities=raw.quantities | {"wind_direction": values},
        columns=raw.columns | own,
        compasses={**raw.compasses, "wind_direction": compass},
    )
    return with_findings(raw, "wind_direction", findings)
