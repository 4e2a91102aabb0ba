"""The hot spots on a floating turbine's lines."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from fatjax._data.decks import Line
from fatjax._data.hot_spots import HotSpot
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.moorings import DeckMooring, deck_of, is_known
from fatjax._models.lines.mesh import Mesh


class Place(NamedTuple):
    hot_spot: HotSpot
    line: int
    share: float
    """Of the line's length, from its end A."""


def _top_is_a(line: Line) -> bool:
    rank = {"fixed": 0, "free": 1, "coupled": 2}
    return (rank[line.a.role], line.a.position[2]) > (rank[line.b.role], line.b.position[2])


def places_on(mooring: Mooring | DeckMooring, count: int) -> list[Place]:
    """Every line's top end, in the deck's order. Then `count` - 1 more on each line, evenly down to its other end."""
    tops, others = [], []
    for index, line in enumerate(deck_of(mooring).lines):
        top, (x, y, _) = 0.0 if _top_is_a(line) else 1.0, line.a.position
        if isinstance(mooring, DeckMooring):
            kind, where = f" ({line.type.name})", f"end {'B' if top else 'A'}; model.line={index}"
        else:
            kind, where = "", f"anchor at x = {x:.0f} m, y = {y:.0f} m; model.line={index}" if is_known(mooring) else ""
        tops.append(Place(HotSpot(f"line {line.name}{kind}", "N", where), index, top))
        for down in np.linspace(0, 1, count)[1:].tolist():
            where = f"{down * line.length:.4g} m from its top end" if is_known(mooring) else ""
            others.append(
                Place(HotSpot(f"line {line.name}, {down:.0%} down{kind}", "N", where), index, abs(top - down))
            )
    return tops + others


def stations_at(mesh: Mesh, places: list[Place]) -> Int[np.ndarray, " place"]:
    """The nearest to each."""
    first = np.cumsum([0, *(arc.size for arc in mesh.arcs)])
    return np.array(
        [first[line] + abs(mesh.arcs[line] / mesh.arcs[line][-1] - share).argmin() for _, line, share in places]
    )
