"""How much more damage may lie between the points round a section than at any of them."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._data.hot_spots import HotSpot
from fatjax._findings import Code, Finding, severity_of

_LIMITS = (0.02, 0.2)


def hidden_share(damage: Float[np.ndarray, " point"], slope: float) -> float:
    """An upper bound, for points that lie evenly round the turn.

    The root of a damage is nearly a norm of the stress. So between two points it stays below the sinusoid through
    them, which is exact for bending about one axis.

    >>> round(hidden_share(abs(np.cos(np.radians([45, 135, 225, 315]))) ** 4, slope=4.0), 9)
    3.0
    """
    if not damage.max() > 0:
        return 0.0
    step, first = 2 * np.pi / damage.size, (damage / damage.max()) ** (1 / slope)
    second = np.roll(first, -1)
    rise = (second - first * np.cos(step)) / np.sin(step)
    peak_at = np.clip(np.arctan2(rise, first), 0, step)
    return float(np.max(first * np.cos(peak_at) + rise * np.sin(peak_at)) ** slope - 1)


def rings(hot_spots: Sequence[HotSpot]) -> dict[str, list[int]]:
    """The indices of each section's hot spots, by rising angle."""
    members: dict[str, list[int]] = {}
    for index, hot_spot in enumerate(hot_spots):
        if hot_spot.section is not None:
            members.setdefault(hot_spot.section, []).append(index)
    return {section: sorted(own, key=lambda index: hot_spots[index].angle or 0.0) for section, own in members.items()}


def angle_findings(hot_spots: Sequence[HotSpot], damages: Sequence[float], slopes: Sequence[float]) -> list[Finding]:
    """Each hot spot's damage may be in any one unit. `slopes` has the steepest slope of each one's curve."""
    findings = []
    for section, own in rings(hot_spots).items():
        if hot_spots[own[0]].prescribed or len(own) < 4:
            continue
        hidden = hidden_share(np.array([damages[index] for index in own]), max(slopes[index] for index in own))
        if hidden > _LIMITS[0]:
            what = f"Between its {len(own)} points the damage may be up to {hidden:.0%} above the largest at them."
            cure = "Raise around.points: 72 leave at most 0.5% at a slope of 5."
            findings.append(Finding(Code.FEW_ANGLES, severity_of(hidden, _LIMITS), what, cure, place=section))
    return findings
