"""Sections whose hot spots are combinations of a user's channels: a tube, and a tubular joint."""

import dataclasses
from collections.abc import Mapping, Sequence

from fatjax._checks import require, require_positive
from fatjax._data.hot_spots import require_points
from fatjax._errors import InputError, check_choice
from fatjax._resistance.tubes import require_tube

FACTORS = ("axial_crown", "axial_saddle", "in_plane", "out_of_plane")


def _require_distinct(channels: Sequence[str | None], kind: str) -> None:
    named = [str(channel).casefold() for channel in channels if channel is not None]
    if len(set(named)) < len(named):
        raise InputError(f"Each load of a {kind} needs a channel of its own, got {', '.join(filter(None, channels))}.")


def _require_sizes(diameter_mm: float | None, wall_mm: float | None, prefix: str) -> None:
    if diameter_mm is not None and wall_mm is not None:
        require_tube(diameter_mm, wall_mm, prefix)
    elif diameter_mm is not None:
        require_positive(f"{prefix}diameter_mm", diameter_mm)
    elif wall_mm is not None:
        require_positive(f"{prefix}wall_mm", wall_mm)


@dataclasses.dataclass(frozen=True)
class Tube:
    """Hot spots round a tube. At the angle a the stress is N / area + (A cos a + B sin a) / section modulus.

    With no size and no component, they are the moments A cos a + B sin a: a load rose.

    Args:
        moments: the channels A and B, about two perpendicular axes that are fixed in the section.
        axial: the channel N, with tension positive.
        points: how many hot spots lie evenly round the whole turn.
        diameter_mm, wall_mm: the outer diameter and the wall. By default the component's `diameter_mm` and
            `thickness_mm`, or its `section_modulus_mm3` and `area_mm2`. Channels that are stresses need none.
        name: starts each hot spot's, as in "section at 45 deg".
    """

    moments: Sequence[str]
    _: dataclasses.KW_ONLY
    axial: str | None = None
    points: int = 72
    diameter_mm: float | None = None
    wall_mm: float | None = None
    name: str = "section"

    def __post_init__(self) -> None:
        if not isinstance(self.moments, (list, tuple)) or len(self.moments) != 2:
            raise InputError(f"around.moments takes two channels, as in [TwrBsMyt,TwrBsMxt]; got {self.moments}.")
        object.__setattr__(self, "moments", tuple(map(str, self.moments)))
        _require_distinct(self.channels, "tube")
        require_points("around.points", self.points)
        _require_sizes(self.diameter_mm, self.wall_mm, "around.")

    @property
    def channels(self) -> tuple[str | None, ...]:
        """Of the axial force and the two moments."""
        return (self.axial, *self.moments)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Joint:
    """Eight hot spots on each side of the weld between a brace and a chord, as DNV-RP-C203 combines them.

    Args:
        axial, in_plane, out_of_plane: the channels of the brace's force and moments, or of its nominal stresses.
        brace_diameter_mm, brace_wall_mm: turn those loads into nominal stresses.
        chord_diameter_mm, chord_wall_mm, chord_length_mm, angle: with the brace's, they give Efthymiou's factors of
            a T or Y joint. The angle between the two is in degrees.
        chord_factors, brace_factors: your own stress concentration factors, in place of those. Their keys are
            `axial_crown`, `axial_saddle`, `in_plane` and `out_of_plane`.
        name: starts each hot spot's, as in "joint, chord side at 45 deg". The crowns are at 0 and 180 degrees.
    """

    axial: str | None = None
    in_plane: str | None = None
    out_of_plane: str | None = None
    brace_diameter_mm: float | None = None
    brace_wall_mm: float | None = None
    chord_diameter_mm: float | None = None
    chord_wall_mm: float | None = None
    chord_length_mm: float | None = None
    angle: float | None = None
    chord_factors: Mapping[str, float] = dataclasses.field(default_factory=dict)
    brace_factors: Mapping[str, float] = dataclasses.field(default_factory=dict)
    name: str = "joint"

    def __post_init__(self) -> None:
        if all(channel is None for channel in self.channels):
            raise InputError("A joint needs the brace's channels: joint.axial, joint.in_plane and joint.out_of_plane.")
        _require_distinct(self.channels, "joint")
        _require_sizes(self.brace_diameter_mm, self.brace_wall_mm, "joint.brace_")
        _require_sizes(self.chord_diameter_mm, self.chord_wall_mm, "joint.chord_")
        if self.chord_length_mm is not None:
            require_positive("joint.chord_length_mm", self.chord_length_mm)
        if self.angle is not None:
            require(lambda angle: (angle > 2) & (angle <= 90), self.angle, "joint.angle is the acute one, in degrees")
        if self.brace_diameter_mm and self.chord_diameter_mm and self.brace_diameter_mm > self.chord_diameter_mm:
            raise InputError("joint.brace_diameter_mm is larger than joint.chord_diameter_mm. Are the two swapped?")
        for side, factors in (("chord", self.chord_factors), ("brace", self.brace_factors)):
            if not isinstance(factors, Mapping):
                raise InputError(f"joint.{side}_factors takes numbers by these names: {', '.join(FACTORS)}.")
            for key, factor in factors.items():
                check_choice("factor", key, *FACTORS)
                require_positive(f"joint.{side}_factors.{key}", factor)

    @property
    def channels(self) -> tuple[str | None, ...]:
        """Of the axial force and the two moments."""
        return self.axial, self.in_plane, self.out_of_plane


Section = Tube | Joint
