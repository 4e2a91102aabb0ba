"""A MoorDyn input file as a quasi-static mooring."""

import os

import numpy as np

from fatjax._data.deck_checks import layout_faults
from fatjax._data.decks import Deck, Line
from fatjax._errors import InputError, naming
from fatjax._io.decks.deck import ParsedDeck, parse_deck, read_deck
from fatjax._io.decks.seabed import ANCHOR_TOLERANCE
from fatjax._io.decks.sections import Row
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.moorings import catenaries_of


def _refuse_rods_and_offsets(parsed: ParsedDeck) -> None:
    rods = parsed.sections["rods"].rows
    if rods:
        raise rods[0].error("Quasi-static lines cannot have rods. Use points, or fatjax lines.")
    # A `Mooring` has no findings, so it could not say how a pose was understood.
    for body, row in zip(parsed.bodies.values(), parsed.sections["bodies"].rows, strict=True):
        if body.is_displaced:
            raise row.error("Quasi-static lines need a body's X0 to y0 to be zero. Move its points instead.")


def _require_catenary(line: Line, row: Row) -> None:
    if {line.a.role, line.b.role} != {"fixed", "coupled"}:
        raise InputError(
            f"Line {row.at} must join a fixed point to the vessel. Free points and lines in parts need dynamic lines."
        )


def _whole_deck(file: str) -> Deck | None:
    """Quasi-static lines need fewer columns than dynamic ones, so a file may lack some."""
    try:
        return read_deck(file)
    except InputError:
        return None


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
        for line, row in zip(parsed.deck.lines, parsed.sections["lines"].rows, strict=True):
            _require_catenary(line, row)
        parsed.refuse(layout_faults(parsed.deck))
        _refuse_raised_anchors(parsed, catenaries_of(parsed.deck, friction, None))
        return catenaries_of(parsed.deck, friction, _whole_deck(os.fspath(file)))
