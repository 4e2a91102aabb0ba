"""One station of a table that holds several, in its rows or in its columns' names."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.meaning import roles
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.metocean.probability import whole_of
from fatjax._io.metocean.stations import Stations, chosen_station, distance_km, which_station
from fatjax._io.text.cells import is_number

_WATCH_CIRCLE_KM = 20.0


class Place(NamedTuple):
    tag: str
    """In the names of its columns."""
    other_tags: Sequence[str]
    columns: list[int]
    """Those that told the stations apart."""
    findings: list[Finding]
    position: tuple[float, float] | None = None


def _position(sheet: Sheet, options: SiteReading) -> dict[int, Values]:
    """The columns of latitude and longitude, if there are both."""
    found = [roles.candidates(sheet, options, role) for role in ("latitude", "longitude")]
    if all(len(columns) == 1 for columns in found):
        with contextlib.suppress(InputError):
            position = {columns[0].at: sheet.column(columns[0].at).values for columns in found}
            if all(np.isfinite(values).any() for values in position.values()):
                return position
    return {}


def _filled_down(labels: np.ndarray) -> np.ndarray:
    """Merged cells leave a name in a station's first row alone."""
    return labels[np.maximum.accumulate(np.where(labels != "", np.arange(labels.size), 0))]


def _labels(sheet: Sheet, options: SiteReading) -> dict[int, np.ndarray]:
    """The column that names each row's station. One with a number for nearly every row only numbers them."""
    if roles.is_switched_off(options, "station"):
        return {}
    if given := roles.named(sheet, options, "station"):
        return {given.at: _filled_down(sheet.texts(given.at))}
    found = [each for each in roles.candidates(sheet, options, "station") if not each.meaning.tag]
    labels = {each.at: _filled_down(sheet.texts(each.at)) for each in found}
    counts = {at: np.unique(own).size for at, own in labels.items()}
    only_numbers = [at for at, own in labels.items() if 1 < counts[at] > own.size / 2 and all(map(is_number, own))]
    usable = [at for at in labels if options.station is not None or at not in only_numbers]
    return {at: labels[at] for at in sorted(usable, key=counts.__getitem__)[-1:]}


def _cannot_be_one_site(sheet: Sheet, options: SiteReading, station: np.ndarray, time: Values | None) -> bool:
    """Their times overlap, or the probabilities of each make a whole."""
    if time is not None:
        known = np.isfinite(time)
        pairs = np.unique(np.column_stack([time[known], station[known]]), axis=0)
        return np.unique(pairs[:, 0]).size < 0.9 * len(pairs)
    for candidate in roles.candidates(sheet, options, "probability"):
        with contextlib.suppress(InputError):
            totals = np.bincount(station, np.nan_to_num(sheet.numbers("probability", candidate.at)))
            if all(whole_of(total, False, None) for total in totals):
                return True
    return False


def _by_rows(sheet: Sheet, options: SiteReading, time: Values | None) -> Place | None:
    """Narrows the sheet to the station's rows. None if no column tells stations."""
    labels, position = _labels(sheet, options), _position(sheet, options)
    if not labels and (not position or roles.is_switched_off(options, "station")):
        return None
    keys = [np.unique(values, return_inverse=True)[1] for values in labels.values()]
    if not keys or not keys[0].any():
        keys += [np.unique(values.round(4), return_inverse=True)[1] for values in position.values()]
    _, first, station = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
    station, columns = station.ravel(), [*labels, *position]
    own_names = next(([str(label) for label in own[first]] for own in labels.values()), None)
    latitude, longitude = [values[first] for values in position.values()] or (None, None)
    stations = Stations(first.size, own_names, latitude, longitude)
    apart = first.size > 1 and _cannot_be_one_site(sheet, options, station, time)
    if latitude is not None and longitude is not None and not apart and len(set(own_names or ())) <= 1:
        middle = float(np.nanmedian(latitude)), float(np.nanmedian(longitude))
        if np.nanmax(distance_km(latitude, longitude, *middle)) < _WATCH_CIRCLE_KM:
            stations = Stations(1, own_names and own_names[:1], np.array(middle[:1]), np.array(middle[1:]))
    if stations.size == 1 or options.station is not None or options.latitude is not None:
        index, findings = chosen_station(stations, options)
        if stations.size > 1:
            sheet.rows = np.flatnonzero(station == index)
        if stations.latitude is None or stations.longitude is None:
            return Place("", (), columns, findings)
        return Place("", (), columns, findings, (stations.latitude[index], stations.longitude[index]))
    if apart:
        raise which_station(stations)
    what = (
        f"Its rows are of {stations.size:,} places, by {sheet.channels[columns[0]].name}, and were taken for one site."
    )
    cure = "Choose one with station=, or latitude= and longitude=; or pass columns.station=none to keep all."
    return Place("", (), columns, [Finding(Code.STATION, "serious", what, cure)])


def _by_names(sheet: Sheet, options: SiteReading) -> Place | None:
    """None if the names of the columns of wave height carry no stations."""
    heights = [meaning for meaning in sheet.meanings if meaning is not None and meaning.role == "hs"]
    tags = list(dict.fromkeys(meaning.tag for meaning in heights))
    given = roles.named(sheet, options, "hs") or roles.named(sheet, options, "sea_hs", "hs")
    wanted = " ".join(names.folded(str(options.station)).replace("_", " ").split())
    matching = [tag for tag in tags if tag and wanted in (tag, *tag.split()[-1:])]
    if given is not None:
        tag, findings = given.meaning.tag, []
    elif options.station is not None and len(matching) == 1:
        tag, findings = matching[0], []
    elif len(tags) > 1 and "" not in tags:
        try:
            index, findings = chosen_station(Stations(len(tags), tags), options)
        except InputError as error:
            shown = some_of([sheet.channels[each.at].name for each in roles.candidates(sheet, options, "hs")])
            raise InputError(f"{error} If {shown} are something else, pass columns.hs=NAME.") from None
        tag = tags[index]
    elif "" in tags or not tags:
        return None
    else:
        return Place(tags[0], (), [], [])
    return Place(tag, [other for other in tags if other not in (tag, "")], [], findings)


def one_place(sheet: Sheet, options: SiteReading, time: Values | None) -> Place:
    by_names = _by_names(sheet, options)
    if by_names is not None and by_names.other_tags:
        return by_names
    by_rows = _by_rows(sheet, options, time)
    if by_rows is not None:
        return by_rows._replace(tag=by_names.tag if by_names else "")
    if by_names is not None and by_names.tag == names.folded(str(options.station)):
        return by_names
    return Place(by_names.tag if by_names else "", (), [], chosen_station(Stations(1), options)[1])
