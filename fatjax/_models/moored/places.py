"""Which of the places along the lines are assessed."""

import numpy as np
from jaxtyping import Float

from fatjax._data.decks import Deck
from fatjax._errors import InputError
from fatjax._models.lines.spots import Spot
from fatjax._models.lines.system import DynamicLines

_TENSION_STATIONS = 5  # on a line whose load is its tension, which changes slowly along it
_MOST_SPOTS = 480
_EQUAL_TENSION = 0.02


def fairleads(deck: Deck) -> Float[np.ndarray, "point 3"]:
    ends = {end.position for line in deck.lines for end in (line.a, line.b) if end.role == "coupled"}
    if not ends:
        raise InputError(f"No line of {deck.name} ends on the body. Make its fairleads Coupled or Vessel points.")
    return np.array(sorted(ends))


def top_station(lines: DynamicLines, direction: float) -> int:
    """The end on the body with the most tension at rest. Between equals, that whose line leads most into the waves."""
    on_body = np.array([[line.a.role == "coupled", line.b.role == "coupled"] for line in lines.deck.lines])
    tops, far_ends = lines.ends[on_body], lines.ends[:, ::-1][on_body]
    tension = np.asarray(lines.rest.tension)[np.asarray(lines.stations.near)[tops]]
    x, y, _ = np.asarray(lines.rest.position)[:, np.asarray(lines.stations.node)]
    downwave = np.cos(np.arctan2(y[far_ends] - y[tops], x[far_ends] - x[tops]) - np.radians(direction))
    is_tight = tension >= tension.max() - _EQUAL_TENSION * abs(tension.max())
    return int(tops[np.where(is_tight, downwave.round(6), np.inf).argmin()])


def _stations(lines: DynamicLines, cable_lines: set[int], stride: int) -> set[int]:
    stations, arcs = set(lines.ends.ravel().tolist()), lines.arc
    for line, (first, last) in enumerate(lines.ends):
        if line in cable_lines:
            stations.update(range(first, last, stride))
        else:
            wanted = np.linspace(0, arcs[last], _TENSION_STATIONS)
            stations.update((first + abs(arcs[first : last + 1] - wanted[:, None]).argmin(axis=1)).tolist())
    return stations


def assessed_spots(lines: DynamicLines, spots: list[Spot], top: int, also: str | None) -> tuple[Spot, ...]:
    """A few on a chain or a rope, and on a cable as many as a site has room for. That at station `top` comes first."""
    cable_lines = {spot.line for spot in spots if spot.factors is not None}
    kept = spots
    for stride in range(1, lines.arc.size):
        stations = _stations(lines, cable_lines, stride)
        kept = [spot for spot in spots if spot.station in stations or spot.name == also]
        if len(kept) <= _MOST_SPOTS or not cable_lines:
            break
    return tuple(sorted(kept, key=lambda spot: spot.station != top))
