"""A turbine's mooring as catenaries and as a deck. Quasi-static lines need the first, and dynamic ones the second."""

import dataclasses
import math

import equinox as eqx
import jax
import numpy as np

from fatjax import _arrays as ar
from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._errors import InputError
from fatjax._models.floating.catenary import Mooring, NamedMooring, line_names
from fatjax._models.water import GRAVITY

OC4_CHAIN = LineType(
    name="chain",
    diameter=0.0766,
    mass=113.35,
    stiffness=7.536e8,
    drag=2.0,
    added_mass=0.8,
    axial_drag=0.4,
    axial_added_mass=0.25,
)
"""Scaled to its weight, this stands for a line whose drag and added mass are not known."""

_ON_SEABED = 0.01  # m


class DeckMooring(eqx.Module):
    """Lines that are more than catenaries: in parts, with weights or buoys, of rope that creeps, or with bending."""

    deck: Deck = eqx.field(static=True)


def weight_in_water(kind: LineType, deck: Deck) -> float:
    # 9.81 is standard gravity rounded, and the platform that these lines hold has the standard value.
    gravity = GRAVITY if math.isclose(deck.gravity, GRAVITY, rel_tol=1e-3) else deck.gravity
    return (kind.mass - deck.density * np.pi / 4 * kind.diameter**2) * gravity


def why_no_catenary(line: Line, deck: Deck) -> str | None:
    """The end of a sentence about the line, unless it is one."""
    ends, kind = {line.a.role: line.a, line.b.role: line.b}, line.type
    if ends.keys() != {"fixed", "coupled"}:
        return "does not join a fixed point to the platform"
    if kind.bending_stiffness or kind.dynamic_stiffness is not None:
        return "has a bending stiffness, or a rope's dynamic stiffness"
    if abs(height := ends["fixed"].position[2] + deck.depth) > _ON_SEABED:
        return f"has its anchor {height:.3g} m above the seabed"
    if not -deck.depth < ends["coupled"].position[2] < 0 or weight_in_water(kind, deck) <= 0:
        return "floats, or has its fairlead out of the water"
    return None


def catenaries_of(deck: Deck, friction: float, source: Deck | None) -> Mooring:
    """Of lines that each join a fixed point to a coupled one. `source` has their drag and added mass."""
    ends = [(line.a, line.b) if line.a.role == "fixed" else (line.b, line.a) for line in deck.lines]
    names = tuple(line.name for line in deck.lines)
    return NamedMooring(
        np.array([anchor.position for anchor, _ in ends]),
        np.array([fairlead.position for _, fairlead in ends]),
        np.array([line.length for line in deck.lines]),
        np.array([weight_in_water(line.type, deck) for line in deck.lines]),
        np.array([line.type.stiffness for line in deck.lines]),
        friction,
        names=names if len(set(names)) == len(names) else tuple(str(at + 1) for at in range(len(names))),
        deck=source,
    )


def as_mooring(mooring: Mooring | DeckMooring | Deck) -> Mooring | DeckMooring:
    if not isinstance(mooring, Deck):
        return mooring
    if not any("coupled" in (line.a.role, line.b.role) for line in mooring.lines):
        raise InputError(
            f"No line of {mooring.name} ends on the platform. Make its fairleads Coupled or Vessel points."
        )
    if not any(why_no_catenary(line, mooring) for line in mooring.lines):
        return catenaries_of(mooring, mooring.axial_friction, mooring)
    return DeckMooring(mooring)


def source_deck(mooring: Mooring | DeckMooring) -> Deck | None:
    """The deck that it was read from, if that gave the lines' drag and added mass."""
    if isinstance(mooring, DeckMooring):
        return mooring.deck
    deck = mooring.deck if isinstance(mooring, NamedMooring) else None
    return deck if deck is not None and len(deck.lines) == len(mooring.anchors) else None


def is_known(parts: object) -> bool:
    """Whether none of their numbers is traced."""
    return not any(map(ar.is_traced, jax.tree.leaves(parts)))


def deck_of(mooring: Mooring | DeckMooring) -> Deck:
    """For catenaries, with each line from its anchor. Where their numbers are traced, only the line types are true."""
    if isinstance(mooring, DeckMooring):
        return mooring.deck
    count, deck = len(mooring.anchors), source_deck(mooring) or Deck(lines=(), depth=1.0, name="the mooring")
    kinds = [line.type for line in deck.lines] or [OC4_CHAIN] * count
    if not is_known(mooring):
        mooring = Mooring(np.tile([1.0, 0, -1], (count, 1)), np.zeros((count, 3)), 1.5, 1.0, 1.0)
    anchors, fairleads = np.asarray(mooring.anchors, float), np.asarray(mooring.fairleads, float)
    sizes = (np.broadcast_to(size, count).tolist() for size in (mooring.length, mooring.weight, mooring.stiffness))
    lines = []
    for at, (name, kind, length, weight, stiffness) in enumerate(zip(line_names(mooring), kinds, *sizes, strict=True)):
        scale = weight / weight_in_water(kind, deck)
        sized = {"mass": kind.mass * scale, "diameter": kind.diameter * scale**0.5, "stiffness": stiffness}
        kind = dataclasses.replace(kind, **sized)
        anchor = Point(name=f"anchor {name}", role="fixed", position=tuple(anchors[at].tolist()))
        fairlead = Point(name=f"fairlead {name}", role="coupled", position=tuple(fairleads[at].tolist()))
        lines.append(Line(name=name, type=kind, a=anchor, b=fairlead, length=length))
    return dataclasses.replace(deck, lines=tuple(lines), depth=-float(anchors[:, 2].min()))
