"""Mooring lines and cables as a deck describes them, in SI units. z is up, from the still-water line."""

import dataclasses
from typing import Literal

from fatjax._findings import Finding

Vector = tuple[float, float, float]


@dataclasses.dataclass(frozen=True, kw_only=True)
class LineType:
    """A chain, rope or cable, with MoorDyn's conventions.

    Args:
        diameter: of the cylinder with the same volume. For chain that is 1.8 to 1.9 times the bar's.
        mass: in air, in kg/m.
        stiffness: EA. For a rope with a `dynamic_stiffness`, the static one.
        damping: BA in N s, or if negative the share of critical damping of one segment.
        bending_stiffness: EI.
        drag, added_mass: across the line, on the diameter and on the displaced volume.
        axial_drag, axial_added_mass: along it, on the circumference and on the displaced volume.
        dynamic_stiffness, stiffness_per_tension: a rope's EA under quick loads is the first, plus the second times
            its mean tension. `damping` then belongs to its slow creep.
        dynamic_damping: that rope's BA under quick loads, in N s.
    """

    name: str
    diameter: float
    mass: float
    stiffness: float
    damping: float = -1.0
    bending_stiffness: float = 0.0
    drag: float = 0.0
    added_mass: float = 0.0
    axial_drag: float = 0.0
    axial_added_mass: float = 0.0
    dynamic_stiffness: float | None = None
    stiffness_per_tension: float = 0.0
    dynamic_damping: float = 0.0


@dataclasses.dataclass(frozen=True, kw_only=True)
class Point:
    """Where lines end.

    Args:
        role: a "coupled" point moves with the floater. A "free" one's position is only a first guess.
        mass, volume, drag_area, added_mass: of a clump weight or a buoy at a free point. `drag_area` is Cd A.
        force: a constant one on a free point.
        is_rigid: a free point that passes the bending moment between its two lines. Otherwise it is a hinge.
        clamp: the unit vector in which lines leave a fixed or a coupled point that does not let them turn.
    """

    name: str
    role: Literal["fixed", "coupled", "free"]
    position: Vector
    mass: float = 0.0
    volume: float = 0.0
    drag_area: float = 0.0
    added_mass: float = 0.0
    force: Vector = (0.0, 0.0, 0.0)
    is_rigid: bool = False
    clamp: Vector | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class Line:
    """A uniform length from its end A to its end B.

    Args:
        length: unstretched.
        segments: the deck's own number, which is used only on request.
    """

    name: str
    type: LineType
    a: Point
    b: Point
    length: float
    segments: int = 20


@dataclasses.dataclass(frozen=True, kw_only=True)
class Deck:
    """Lines over a flat seabed. Lines that end at equal points are joined there.

    Args:
        depth: of the water.
        seabed_stiffness, seabed_damping: in Pa/m and Pa s/m, on a line's diameter.
        friction, axial_friction: the seabed's coefficients across and along a line.
        findings: what was assumed in reading it, and what looks wrong in it.
    """

    lines: tuple[Line, ...]
    depth: float
    density: float = 1025.0
    gravity: float = 9.81
    seabed_stiffness: float = 3e6
    seabed_damping: float = 3e5
    friction: float = 0.0
    axial_friction: float = 0.0
    name: str = "the deck"
    findings: tuple[Finding, ...] = ()
