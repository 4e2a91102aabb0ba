"""Whether a model's hull is one for which fatjax has a database of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._io.openfast.members import Member


class PublishedHull(NamedTuple):
    """`sections` are x, y, z and the diameter there, in m."""

    name: str
    title: str
    volume: float
    draught: float
    sections: Sequence[tuple[float, float, float, float]]


_SPAR = ((-119.9, 9.4), (-12.1, 9.4), (-8.0, 7.95), (-3.9, 6.5), (-0.1, 6.5))
_COLUMN = ((-19.9, 24.0), (-14.1, 24.0), (-13.9, 12.0), (-0.1, 12.0))
_COLUMNS = [(x, y, *section) for x, y in ((-28.868, 0.0), (14.434, 25.0), (14.434, -25.0)) for section in _COLUMN]
_HULLS = (
    PublishedHull("oc3", "OC3 spar", 8029.21, 120.0, [(0.0, 0.0, *section) for section in _SPAR]),
    PublishedHull("oc4", "OC4 semisubmersible", 13917.0, 20.0, [(0, 0, -19.9, 6.5), (0, 0, -0.1, 6.5), *_COLUMNS]),
)
_TOLERANCE_M = 0.05


def _has_section(member: Member, x: float, y: float, z: float, diameter: float) -> bool:
    share = np.array([(np.array([x, y, z]) - member.joints[0].position) @ member.axis / member.length])
    misses = [*(member.position(share)[0] - (x, y, z)), member.bare_sides(share)[0, 0] - diameter]
    return member.is_round and 0 <= share[0] <= 1 and np.abs(misses).max() < _TOLERANCE_M


def published_hull(volume: float, members: Sequence[Member]) -> PublishedHull | None:
    """By the displaced volume and the members in the potential flow, which must have its columns and little else."""
    members = [member for member in members if member.in_database]
    draught = -min((joint.position[2] for member in members for joint in member.joints), default=0.0)
    wet = [(member, member.slices()) for member in members]
    of_members = sum(member.area(member.bare_sides(slices.shares)) @ slices.length for member, slices in wet)
    for hull in _HULLS:
        is_same_size = abs(volume / hull.volume - 1) < 1e-3 and abs(of_members / hull.volume - 1) < 0.01
        has_sections = all(any(_has_section(member, *section) for member in members) for section in hull.sections)
        if is_same_size and has_sections and abs(draught - hull.draught) < _TOLERANCE_M:
            return hull
    return None
