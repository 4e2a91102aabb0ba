"""The sea states of a table with a row for each: every role is filled, and what is left over is accounted for."""

import re
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import Raw, SiteReading, with_findings
from fatjax._io.metocean.meaning import partitions, places, roles, waves, weights, wind
from fatjax._io.metocean.meaning.places import Place
from fatjax._io.metocean.meaning.roles import Choice
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.metocean.meaning.waves import Search

_UNUSED_LISTED = 40


def _waves(search: Search, directed: bool) -> Raw:
    sheet, options = search.sheet, search.options
    heights, parts = waves.heights(search), partitions.parts_of(search)
    asked = options.partitions or (options.partitions is None and partitions.are_named(search))
    if asked or (options.partitions is None and parts and heights.chosen is None and not heights.refused):
        return partitions.from_partitions(search, parts, heights.chosen, directed)
    hs = roles.required(sheet, "hs", heights)
    system = waves.system(search, hs)
    notes = heights.findings + system.findings
    if len(parts) > 1 and options.partitions is None and not hs.meaning.part:
        notes.append(partitions.unused_finding(search, parts))
    used = {"hs": hs.at, "period": system.period.at}
    quantities = {role: sheet.values(role, at) for role, at in used.items()}
    return Raw(quantities, system.kind, notes, "", {role: sheet.channels[at] for role, at in used.items()})


def _with_direction(raw: Raw, search: Search) -> Raw:
    choice = waves.directions(search, "direction", search.candidates("direction"))
    if "part_direction" in raw.quantities or (choice.chosen is None and not choice.refused):
        return raw
    column = roles.required(search.sheet, "direction", choice)
    raw = raw._replace(
        quantities=raw.quantities | {"direction": search.sheet.values("direction", column.at)},
        columns=raw.columns | {"direction": search.sheet.channels[column.at]},
        compasses={"direction": waves.compass_of(search.sheet, column)},
    )
    return with_findings(raw, "direction", choice.findings)


def with_unread(raw: Raw, quantity: str, error: InputError | None = None) -> Raw:
    """The file has this quantity, but it was not asked for, or could not be read."""
    code = Code.WIND_ASSUMED if quantity == "wind_speed" else Code.DIRECTION_ASSUMED
    what = f"The response depends on {quantity}, which was taken to be 0 as the file's was not read."
    cure = f"Read it with needs=[{quantity!r}]." if error is None else str(error)
    return with_findings(raw, quantity, [Finding(code, "serious", what, cure)])


def _with_wind_and_direction(raw: Raw, search: Search, wanted: Sequence[str], with_wind_direction: bool) -> Raw:
    """A flaw in a column that is wanted but not needed waits until a response depends on it."""
    needs, found = search.options.needs, None
    for quantity in ("wind_speed", "direction"):
        try:
            if quantity not in wanted:
                if wind.wind_candidates(search) if quantity == "wind_speed" else search.candidates("direction"):
                    raw = with_unread(raw, quantity)
            elif quantity == "direction":
                raw = _with_direction(raw, search)
            elif found := wind.find_wind(search):
                raw = wind.with_wind_speed(raw, search, found)
        except InputError as error:
            if quantity in needs or not with_wind_direction:
                raise
            raw = with_unread(raw, quantity, error)
    if with_wind_direction and "direction" in raw.compasses:
        raw = wind.with_wind_direction(raw, search, found or _wind_if_clear(search))
    return raw


def _wind_if_clear(search: Search) -> wind.Wind | None:
    """Components give the wind's direction even where its speed is not wanted."""
    pairs = [each for each in wind.wind_candidates(search) if each.meaning.role == "wind_east"]
    try:
        return wind.find_wind(search) if pairs else None
    except InputError:
        return None


def _search(sheet: Sheet, options: SiteReading, place: Place, probability: Choice) -> Search:
    chosen = probability.chosen
    return Search(sheet, options, place, None if chosen is None else sheet.values("probability", chosen.at))


def _with_probability(raw: Raw, search: Search, probability: Choice) -> Raw:
    raw = raw._replace(notes=raw.notes + probability.findings)
    if probability.chosen is None or search.weights is None:
        return raw
    channel = search.sheet.channels[probability.chosen.at]
    first_cell = next(iter((search.sheet.column(probability.chosen.at).texts or {}).values()), "")
    return raw._replace(
        quantities=raw.quantities | {"probability": search.weights},
        columns=raw.columns | {"probability": channel},
        percent=channel.unit == "%" or "percent" in channel.name.lower() or first_cell.endswith("%"),
    )


def _is_binned(raw: Raw) -> bool:
    """Whether its rows are the cells of a scatter table."""
    hs, period = raw.quantities["hs"], raw.quantities["period"]
    is_each_once = len(set(zip(hs, period, strict=True))) == hs.size
    return is_each_once and 2 * max(np.unique(hs).size, np.unique(period).size) <= hs.size


def load_cases(sheet: Sheet, options: SiteReading) -> Raw:
    """Of a table of runs, whose reader accounts for the other columns itself."""
    probability = weights.of_table(sheet, options)
    search = _search(sheet, options, Place("", (), [], []), probability)
    raw = _with_probability(_waves(search, True), search, probability)
    raw = _with_wind_and_direction(raw, search, ("wind_speed", "direction"), False)
    return raw._replace(layout="a table with a line for each sea state")


def _flag_findings(sheet: Sheet, options: SiteReading, raw: Raw, unused: Sequence[int]) -> list[Finding]:
    """A text file does not say what its quality flags mean."""
    if sheet.table.cells is None or options.columns.get("hs") is not None or "hs" not in raw.columns:
        return []
    pattern = rf"({re.escape(names.letters(raw.columns['hs'].name))})?(qc|qcflag|flag|quality(flag)?)"
    for at in unused:
        if re.fullmatch(pattern, names.letters(sheet.channels[at].name)) and np.unique(sheet.texts(at)).size > 1:
            what = f"All rows were used, whatever {sheet.channels[at].name} says of them."
            cure = f"Remove the bad ones, or pass columns.hs={raw.columns['hs'].name} to keep all."
            return [Finding(Code.COLUMNS_SKIPPED, "serious", what, cure)]
    return []


def wind_rows(sheet: Sheet, options: SiteReading, time: Values) -> Raw:
    """Of a dated file that holds the wind and no waves."""
    place = places.one_place(sheet, options, time)
    search = Search(sheet, options, place, None)
    raw = Raw({"time": time[sheet.rows]}, "tp", place.findings, "a dated series of winds", {})
    found = wind.find_wind(search) if "wind_speed" in options.needs else _wind_if_clear(search)
    if found is not None and "wind_speed" in options.needs:
        raw = wind.with_wind_speed(raw, search, found)
    return wind.with_wind_direction(raw, search, found) if "direction" in options.needs else raw


def site_rows(
    sheet: Sheet, options: SiteReading, wanted: Sequence[str], time: Values | None, time_columns: Sequence[int] = ()
) -> Raw:
    """Of one station. `wanted` are those of wind_speed and direction to read."""
    place = places.one_place(sheet, options, time)
    if time is None or roles.named(sheet, options, "probability"):
        probability = weights.of_table(sheet, options)
    else:
        probability = Choice(None, [])
    search = _search(sheet, options, place, probability)
    raw = _with_probability(_waves(search, "direction" in wanted), search, probability)
    raw = _with_wind_and_direction(raw, search, wanted, True)
    is_dated = time is not None and probability.chosen is None
    if time is not None and is_dated:
        raw = raw._replace(quantities=raw.quantities | {"time": time[sheet.rows]})

    accounted = {*place.columns, *time_columns}
    unused = [at for at, each in enumerate(sheet.channels) if each not in raw.columns.values() and at not in accounted]
    notes = [*place.findings, *raw.notes]
    if probability.chosen is None:
        notes += weights.overlooked(sheet, options, unused, is_dated, _is_binned(raw))
    notes += _flag_findings(sheet, options, raw, unused)
    listed = [sheet.channels[at].name for at in unused if sheet.channels[at].name]
    if listed:
        what = f"Not used: {some_of(listed, _UNUSED_LISTED)}."
        notes.append(Finding(Code.COLUMNS_SKIPPED, "note", what, "columns.hs=NAME and its like choose others."))
    layout = "a dated series of sea states" if is_dated else "a table with a line for each sea state"
    return raw._replace(notes=notes, layout=layout, position=place.position)
