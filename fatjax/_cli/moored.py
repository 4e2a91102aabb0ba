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
from fatjax._models.floating.model import tower_base_of
from fatjax._models.moored.model import MooredBody
from fatjax._models.structure import all_hot_spots, assessed_hot_spots
from fatjax._studies import tower_details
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
    own = tower_details.fitted(model, hot_spots, given)
    others = [hot_spot for hot_spot in hot_spots if hot_spot.name not in own]
    if (typed := typed_deck(model)) is not None:
        deck, types = typed
        on_lines = fitted(deck, others, [types[hot_spot.name] for hot_spot in others], given)
        own |= {hot_spot.name: fit for hot_spot, fit in zip(others, on_lines, strict=True)}
    return [own[hot_spot.name] if hot_spot.name in own else given[hot_spot.name] for hot_spot in hot_spots]


def entries_for(model: LoadModel, entries: ByName[Entry]) -> ByName[Entry]:
    """On a deck, or with a tower, one for each hot spot that is assessed, by its own name."""
    hot_spots, has_tower = assessed_hot_spots(model), tower_base_of(model) is not None
    if has_tower and len(hot_spots) < len(all_hot_spots(model)):
        raise InputError("model.line assesses one line alone, and so not the tower. Leave out one or the other.")
    return entries_at(model, hot_spots, entries) if has_tower or typed_deck(model) is not None else entries


def entries_at(model: LoadModel, hot_spots: Sequence[HotSpot], entries: ByName[Entry]) -> ByName[Entry]:
    """One for each of these hot spots, by its own name."""
    types, in_tower = {} if (typed := typed_deck(model)) is None else typed[1], tower_details.names(model)
    entries = components.by_line_type(entries, {kind.name for kind in types.values()})
    entries.require_used([*(types or (spot.name for spot in all_hot_spots(model))), *in_tower])
    for name in in_tower:
        if not entries[name].listed:
            raise InputError(f"The tower needs a component of its own. {tower_details.CURE}")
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
