"""The places on a structure at which fatigue is assessed."""

import dataclasses
import re

from fatjax._checks import require_count

FEWEST_POINTS, MOST_POINTS = 4, 360

SIDES = ("chord", "brace")

_AT_AN_ANGLE = re.compile(r"(.+) at (\d+(?:\.\d+)?) deg")
_JOINT_SIDE = re.compile(r"(.+), (?:chord|brace) side")


@dataclasses.dataclass(frozen=True)
class HotSpot:
    """A place with a load of its own: a line's fairlead, a channel, a column of an RAO table.

    Args:
        name: unique within its structure.
        unit: of the load; None where a file gives none.
        place: where it is, in words, if its name does not say.
        section, angle: for one of several that lie evenly round a section: that section's name, and degrees round it.
        prescribed: a standard fixes that section's points, so that nothing between them counts.
    """

    name: str
    unit: str | None
    place: str = ""
    _: dataclasses.KW_ONLY
    section: str | None = None
    angle: float | None = None
    prescribed: bool = False


def require_points(key: str, points: int) -> None:
    require_count(key, points, FEWEST_POINTS, MOST_POINTS)


def round_section(section: str, unit: str | None, points: int, place: str = "") -> tuple[HotSpot, ...]:
    """Evenly round the whole turn, from 0 degrees.

    >>> [hot_spot.name for hot_spot in round_section("tower base", "MPa", 4)][:2]
    ['tower base at 0 deg', 'tower base at 90 deg']
    """
    angles = [360 * index / points for index in range(points)]
    return tuple(
        HotSpot(f"{section} at {angle:.4g} deg", unit, place, section=section, angle=angle) for angle in angles
    )


def section_of(name: str) -> str:
    """The section in a name that `round_section` made. Any other name is its own."""
    match = _AT_AN_ANGLE.fullmatch(name)
    return match[1] if match else name


def by_angle(name: str) -> tuple[str, float]:
    """Sorts names as text, but those of one section by their angles."""
    match = _AT_AN_ANGLE.fullmatch(name)
    return (match[1], float(match[2])) if match else (name, 0.0)


def joint_side(joint: str, side: str) -> str:
    """The name of the section on one side of a joint's weld."""
    return f"{joint}, {side} side"


def names_for(name: str) -> list[str]:
    """The names by which a user may mean this hot spot: its own, its section's and its joint's.

    >>> names_for("K3, chord side at 45 deg")
    ['K3, chord side at 45 deg', 'K3, chord side', 'K3']
    """
    section = section_of(name)
    joint = _JOINT_SIDE.fullmatch(section)
    return list(dict.fromkeys([name, section, joint[1] if joint else section]))
