"""The mooring of an OpenFAST model, from MoorDyn's file or from MAP++'s."""

import dataclasses
import os
from pathlib import Path

from fatjax._data.deck_checks import faults, require_sound
from fatjax._data.decks import Deck
from fatjax._data.facts import Fact
from fatjax._errors import InputError, naming
from fatjax._io.decks.deck import parse_deck, read_deck
from fatjax._io.openfast.account import Account
from fatjax._io.openfast.environment import Environment
from fatjax._io.openfast.inputs import InputFile, read_text
from fatjax._io.openfast.map_file import is_map_file, read_map

_MAP, _MOORDYN = 1, 3
_NOT_READ = {0: "so nothing moors the turbine", 2: "and FEAMooring is not read", 4: "and OrcaFlex is not read"}
_CURE = "Give a MoorDyn or a MAP++ file as model.mooring=."


def read_mooring_file(path: str | os.PathLike, depth: float | None = None) -> Deck:
    """The lines of a MoorDyn or a MAP++ file, whichever it is. `depth` is in place of the file's."""
    if is_map_file(read_text(Path(path))):
        return read_map(Path(path), depth)
    return read_deck(path, depth=depth)


def _in_water(path: Path, is_map: bool, water: Environment, is_depth_given: bool) -> Deck:
    """As in OpenFAST, the model's water holds wherever MoorDyn's own options do not say otherwise."""
    of_water = {"density": water.density, "gravity": water.gravity}
    if is_map:
        return dataclasses.replace(read_map(path, water.depth), **of_water)
    with naming(path):
        parsed = parse_deck(os.fspath(path), depth=water.depth)
        if parsed.stated_depth and not is_depth_given:
            parsed = parse_deck(os.fspath(path))
        unstated = {field: value for field, value in of_water.items() if ("option", field) not in parsed.rows}
        deck = dataclasses.replace(parsed.deck, **unstated)
        parsed.refuse(faults(deck))
    return deck


def _own_mooring(main: InputFile, water: Environment, is_depth_given: bool) -> Deck:
    module = main.integer("CompMooring", most=4)
    if module in _NOT_READ:
        raise main.error("CompMooring", f"CompMooring is {module}, {_NOT_READ[module]}. {_CURE}")
    path = main.file("MooringFile")
    if not os.path.isfile(path):
        raise main.error("MooringFile", f"MooringFile names {path}, which is not a file. {_CURE}")
    if is_map_file(read_text(path)) and module == _MOORDYN:
        raise main.error("CompMooring", f"CompMooring is 3, for MoorDyn, but {path.name} is for MAP++. Set it to 1.")
    if module == _MAP and "numsegs" in read_text(path).lower():
        raise main.error("CompMooring", f"CompMooring is 1, for MAP++, but {path.name} is for MoorDyn. Set it to 3.")
    return _in_water(path, module == _MAP, water, is_depth_given)


def read_mooring(
    main: InputFile, given: Deck | str | os.PathLike | None, water: Environment, is_depth_given: bool, account: Account
) -> Deck:
    """`given` is in place of MooringFile. The deck keeps the findings about its own file."""
    if given is None:
        deck = _own_mooring(main, water, is_depth_given)
    elif isinstance(given, Deck):
        deck = dataclasses.replace(given, depth=water.depth) if is_depth_given else given
        require_sound(deck)
    else:
        deck = _in_water(Path(given), is_map_file(read_text(Path(given))), water, is_depth_given)
    roles = {point.role for line in deck.lines for point in (line.a, line.b)}
    if not {"coupled", "fixed"} <= roles:
        raise InputError(f"{deck.name}: Its lines do not join the platform to an anchor. Give vessel and fixed points.")
    for name, own, models in (("depth", deck.depth, water.depth), ("density", deck.density, water.density)):
        if abs(own / models - 1) > 1e-3:
            what = f"The water's {name} is {models:g} for the hull, but {own:g} for the lines of {deck.name}."
            account.assumed(main, "caution", what, "Make them agree.")
    types = ", ".join(dict.fromkeys(line.type.name for line in deck.lines))
    length = sum(line.length for line in deck.lines)
    account.facts.append(Fact("Mooring", f"{len(deck.lines)} lines of {types}, {length:,.1f} m in all ({deck.name})"))
    return deck
