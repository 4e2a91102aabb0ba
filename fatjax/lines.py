"""Dynamic mooring lines and power cables."""

from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._data.motions import Motion
from fatjax._io.decks.deck import read_deck
from fatjax._io.motions.motion import read_motion
from fatjax._models.lines.spots import CableFactors
from fatjax._models.lines.system import DynamicLines, LineLoads
from fatjax._studies.lines.outcome import LineAssessment
from fatjax._studies.lines.study import assess_lines

__all__ = [
    "CableFactors",
    "Deck",
    "DynamicLines",
    "Line",
    "LineAssessment",
    "LineLoads",
    "LineType",
    "Motion",
    "Point",
    "assess_lines",
    "read_deck",
    "read_motion",
]
