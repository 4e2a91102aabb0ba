"""Dynamic mooring lines and power cables."""

from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._io.decks.deck import read_deck
from fatjax._models.lines.spots import CableFactors
from fatjax._models.lines.system import DynamicLines, LineLoads

__all__ = ["CableFactors", "Deck", "DynamicLines", "Line", "LineLoads", "LineType", "Point", "read_deck"]
