"""Which of a file's stations or grid points is the site."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from fatjax._errors import InputError, unknown
from fatjax._findings import Code, Finding, Severity, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading

_EARTH_RADIUS_KM = 6371.0
_NEAR_KM, _FAR_KM = 30.0, 100.0  # half a cell of a global hindcast, and more than two cells
_LISTED = 8


class Stations(NamedTuple):
    """A file's places. It may give their names, their positions in degrees, both or neither."""

    size: int
    names: Sequence[str] | None = None
    latitude: Float[np.ndarray, " station"] | None = None
    longitude: Float[np.ndarray, " station"] | None = None
    at_sea: Bool[np.ndarray, " station"] | None = None
    """False for a point that holds no waves."""


def distance_km(
    latitude: np.ndarray, longitude: np.ndarray, other_latitude: float, other_longitude: float
) -> np.ndarray:
    north, other_north = np.radians(latitude), np.radians(other_latitude)
    across = np.cos(north) * np.cos(other_north) * np.sin(np.radians(longitude - other_longitude) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(np.sin((north - other_north) / 2) ** 2 + across, 0, 1)))


def _described(stations: Stations, index: int) -> str:
    words = [] if stations.names is None else [f"station {stations.names[index]}"]
    if stations.latitude is not None and stations.longitude is not None:
        words.append(f"latitude {stations.latitude[index]:g}, longitude {stations.longitude[index]:g}")
    return " at ".join(words) or f"station {index + 1}"


def _labels(stations: Stations) -> list[str]:
    """Stations with no names go by their numbers from 1."""
    return [str(number) for number in range(1, stations.size + 1)] if stations.names is None else list(stations.names)


def which_station(stations: Stations) -> InputError:
    answers = []
    if stations.names is not None or stations.latitude is None:
        answers.append(f"station= one of {some_of(_labels(stations), _LISTED)}")
    if stations.latitude is not None and stations.longitude is not None:
        north, east = (
            f"{np.nanmin(each):g} to {np.nanmax(each):g}" for each in (stations.latitude, stations.longitude)
        )
        answers.append(f"latitude= ({north}) and longitude= ({east}) for the nearest")
    return InputError(f"It holds {stations.size:,} stations or grid points. Pass {', or '.join(answers)}.")


def _same_name(label: str, wanted: str) -> bool:
    try:
        return float(label) == float(wanted)
    except ValueError:
        return names.folded(label) == names.folded(wanted)


def _by_name(stations: Stations, wanted: str) -> int:
    labels = _labels(stations)
    matches = [index for index, label in enumerate(labels) if label == wanted]
    matches = matches or [index for index, label in enumerate(labels) if _same_name(label, wanted)]
    if not matches:
        raise unknown("station", wanted, labels[:30])
    if len(matches) > 1:
        raise InputError(f"{len(matches)} of its stations are named {wanted}. Pass latitude= and longitude=.")
    return matches[0]


def _severity(distance: float) -> Severity:
    if distance > _FAR_KM:
        return "serious"
    return "caution" if distance > _NEAR_KM else "note"


def _named(stations: Stations, options: SiteReading) -> tuple[int, list[Finding]]:
    index = _by_name(stations, str(options.station))
    findings = []
    if stations.size > 1:
        what = f"Of its {stations.size:,} stations, {_described(stations, index)} was used."
        findings.append(Finding(Code.STATION, "note", what, "station= chooses it."))
    if stations.latitude is None or stations.longitude is None or options.latitude is None or options.longitude is None:
        return index, findings
    distance = distance_km(stations.latitude, stations.longitude, options.latitude, options.longitude)[index]
    if distance > _NEAR_KM:
        what = f"The station named is {distance:,.1f} km from the latitude and longitude given, and was used."
        findings.append(Finding(Code.STATION, _severity(distance), what, "Pass the name or the position, not both."))
    return index, findings


def _nearest(stations: Stations, latitude: float, longitude: float) -> tuple[int, Finding]:
    assert stations.latitude is not None and stations.longitude is not None
    distances = np.nan_to_num(distance_km(stations.latitude, stations.longitude, latitude, longitude), nan=np.inf)
    at_sea = distances if stations.at_sea is None else np.where(stations.at_sea, distances, np.inf)
    index = int(at_sea.argmin())
    if not np.isfinite(at_sea[index]):
        raise InputError("None of its points has both a position and waves.")
    alike = (stations.latitude == stations.latitude[index]) & (stations.longitude == stations.longitude[index])
    twins = np.flatnonzero(alike & np.isfinite(at_sea))
    if twins.size > 1:
        labels = _labels(stations)
        listed = some_of([labels[twin] for twin in twins], _LISTED)
        raise InputError(f"{twins.size} of its stations are at the nearest position. Pass station= one of {listed}.")
    what = f"The nearest point was used: {_described(stations, index)}, {distances[index]:,.1f} km away."
    severity = _severity(distances[index])
    if distances.min() < distances[index]:
        what += " A nearer one has no waves."
        severity = "serious" if severity == "serious" else "caution"
    return index, Finding(Code.STATION, severity, what, "North and east are positive.")


def chosen_station(stations: Stations, options: SiteReading) -> tuple[int, list[Finding]]:
    """The index of the one that the options name. Several with no answer is a question."""
    if options.station is not None and (stations.size > 1 or stations.names is not None):
        return _named(stations, options)
    has_positions = stations.latitude is not None and stations.longitude is not None
    if options.latitude is not None and options.longitude is not None and has_positions:
        index, finding = _nearest(stations, options.latitude, options.longitude)
        return index, [finding]
    if stations.size > 1:
        raise which_station(stations)
    if options.station is None and options.latitude is None:
        return 0, []
    what = "It holds one place and does not say which, so the one asked for could not be checked."
    return 0, [Finding(Code.STATION, "caution", what, "Check that this is the site's file.")]
