"""A moored body from the keys of `model=moored`, and what the report says of it."""

from collections.abc import Sequence
from typing import Any

from fatjax._cli import components
from fatjax._cli.components import Entry
from fatjax._data.decks import Deck
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._errors import InputError
from fatjax._io.decks.deck import read_deck
from fatjax._io.raos.motions import read_motion_raos
from fatjax._models.base import LoadModel
from fatjax._models.moored.model import MooredBody
from fatjax._models.structure import assessed_hot_spots
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.line_sizes import typed_deck
from fatjax._studies.lines.sizes import fitted

_TABLE_KEYS = ("phases", "phase_unit", "frequency_unit", "sheet")


def from_files(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `MooredBody`, with each path replaced by what it holds."""
    arguments = dict(arguments)
    if "deck" not in arguments or "motions" not in arguments:
        raise InputError("A moored body needs model.deck=, a MoorDyn file, and model.motions=, a table of motion RAOs.")
    arguments["deck"] = read_deck(str(arguments["deck"]), depth=arguments.pop("depth", None))
    reading = {key: str(arguments.pop(key)) for key in _TABLE_KEYS if key in arguments}
    arguments["motions"] = read_motion_raos(str(arguments["motions"]), **reading)  # pyright: ignore[reportArgumentType]
    if "cables" in arguments:
        arguments["cables"] = components.cable_factors(arguments["cables"], "model.cables")
    return arguments


def fitted_to(model: LoadModel, hot_spots: Sequence[HotSpot], given: ByName[Specification]) -> list[Specification]:
    """Each one's component. On a deck, chain with no size takes the one that its weight suggests."""
    if (typed := typed_deck(model)) is None:
        return [given[hot_spot.name] for hot_spot in hot_spots]
    deck, types = typed
    return fitted(deck, hot_spots, [types[hot_spot.name] for hot_spot in hot_spots], given)


def entries_for(model: LoadModel, entries: ByName[Entry]) -> ByName[Entry]:
    """On a deck, one for each hot spot that is assessed, by its own name."""
    if (typed := typed_deck(model)) is None:
        return entries
    entries = components.by_line_type(entries, {kind.name for kind in typed[1].values()})
    entries.require_used(list(typed[1]))
    hot_spots = assessed_hot_spots(model)
    own = zip(hot_spots, fitted_to(model, hot_spots, components.specifications(entries)), strict=True)
    return ByName({spot.name: entries[spot.name]._replace(specification=fit) for spot, fit in own})


def anchors(deck: Deck) -> dict[str, tuple[float, float]]:
    """The x and y of each line's fixed end."""
    ends = ((line, end) for line in deck.lines for end in (line.a, line.b))
    return {f"line {line.name}": end.position[:2] for line, end in ends if end.role == "fixed"}


def facts(body: MooredBody) -> list[Fact]:
    lines, raos = body.lines, body.motions
    segments, step = lines.arc.size - len(lines.deck.lines), body.dt / lines.steps_in(body.dt)
    headings = ", ".join(f"{heading:g}" for heading in raos.headings)
    span = f"{len(raos.frequency)} frequencies from {raos.frequency[0]:.3g} to {raos.frequency[-1]:.3g} Hz"
    return [
        Fact("Lines", f"dynamic, in {lines.deck.depth:g} m of water; {segments} segments, and steps of {step:.3g} s"),
        Fact("Motions", f"about the deck's origin, in long-crested waves; {span}; headings of {headings} degrees"),
        Fact("Records", f"{body.duration:g} s, sampled every {body.dt:g} s"),
        Fact("Directions", "towards, anticlockwise from x"),
    ]
