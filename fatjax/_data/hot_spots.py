"""The places on a structure at which fatigue is assessed."""

import dataclasses


@dataclasses.dataclass(frozen=True)
class HotSpot:
    """A place with a load of its own: a line's fairlead, a channel, a column of an RAO table.

    Args:
        name: unique within its structure.
        unit: of the load; None where a file gives none.
        place: where it is, in words, if its name does not say.
    """

    name: str
    unit: str | None
    place: str = ""
