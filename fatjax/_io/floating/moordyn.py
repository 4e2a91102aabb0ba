"""A MoorDyn input file as a quasi-static mooring."""

import math
import os

import numpy as np

from fatjax._data.deck_checks import layout_faults
from fatjax._data.decks import Deck, Line, Point
from fatjax._errors import InputError, naming
from fatjax._io.decks.deck import ParsedDeck, parse_deck
from fatjax._io.decks.seabed import ANCHOR_TOLERANCE
from fatjax._io.decks.sections import Row
from fatjax._models.floating.catenary import Mooring, NamedMooring, line_names
from fatjax._models.water import GRAVITY


def _refuse_rods_and_offsets(parsed: ParsedDeck) -> None:
    rods = parsed.sections["rods"].rows
    if rods:
        raise rods[0].error("Quasi-static lines cannot have rods. Use points, or fatjax lines.")
    # A `Mooring` has no findings, so it could not say how a pose was understood.
    for body, row in zip(parsed.bodies.values(), parsed.sections["bodies"].rows, strict=True):
        if body.is_displaced:
            raise row.error("Quasi-static lines need a body's X0 to y0 to be zero. Move its points instead.")


def _anchor_and_fairlead(line: Line, row: Row) -> tuple[Point, Point]:
    by_role = {line.a.role: line.a, line.b.role: line.b}
    if by_role.keys() != {"fixed", "coupled"}:
        raise InputError(
            f"Line {row.at} must join a fixed point to the vessel. Free points and lines in parts need fatjax lines."
        )
    return by_role["fixed"], by_role["coupled"]


def _weight_in_water(line: Line, deck: Deck) -> float:
    # 9.81 is standard gravity rounded, and the platform that these lines hold has the standard value.
    gravity = GRAVITY if math.isclose(deck.gravity, GRAVITY, rel_tol=1e-3) else deck.gravity
    return (line.type.mass - deck.density * np.pi / 4 * line.type.diameter**2) * gravity


def _refuse_raised_anchors(parsed: ParsedDeck, mooring: Mooring) -> None:
    """The catenary rests on a seabed at its own anchor, which is wrong for a line that would sag below that."""
    depth = parsed.stated_depth or parsed.deck.depth
    heights = np.asarray(mooring.anchors)[:, 2] + depth
    refused = heights > ANCHOR_TOLERANCE
    if refused.any() and parsed.stated_depth is None:
        _, vertical = mooring.fairlead_forces()
        lifts_anchor = np.asarray(vertical > mooring.weight * mooring.length)
        refused &= ~lifts_anchor
    if refused.any():
        index = int(np.argmax(refused))
        seabed = f"{depth:g} m down" if parsed.stated_depth else f"at the lowest fixed point, {depth:g} m down"
        row = parsed.sections["lines"].rows[index]
        raise row.error(
            f"This line's anchor is {heights[index]:g} m above the seabed, which is {seabed}. "
            "Quasi-static lines need their anchors on the seabed: correct the depths, or use fatjax lines."
        )


def read_moordyn(file: str | os.PathLike, *, friction: float = 1.0) -> Mooring:
    """Uniform lines, each from a fixed point on the seabed to the vessel. Anything else is refused."""
    with naming(os.fspath(file)):
        parsed = parse_deck(os.fspath(file), static=True)
        _refuse_rods_and_offsets(parsed)
        lines, rows = parsed.deck.lines, parsed.sections["lines"].rows
        ends = [_anchor_and_fairlead(line, row) for line, row in zip(lines, rows, strict=True)]
        parsed.refuse(layout_faults(parsed.deck))
        anchors = np.array([anchor.position for anchor, _ in ends])
        fairleads = np.array([fairlead.position for _, fairlead in ends])
        length = np.array([line.length for line in lines])
        weight = np.array([_weight_in_water(line, parsed.deck) for line in lines])
        stiffness = np.array([line.type.stiffness for line in lines])
        mooring = Mooring(anchors, fairleads, length, weight, stiffness, friction)
        _refuse_raised_anchors(parsed, mooring)
        names = tuple(line.name for line in lines)
        if names == line_names(mooring) or len(set(names)) < len(names):
            return mooring
        return NamedMooring(anchors, fairleads, length, weight, stiffness, friction, names=names)
