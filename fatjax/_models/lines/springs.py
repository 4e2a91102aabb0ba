"""How a segment's tension follows its stretch."""

from typing import NamedTuple

from fatjax import _arrays as ar
from fatjax._models.lines.lumping import ByNode, Segments

_LEAST_LAG = 0.05  # of a step: the damping of the waves along a line that the step cannot follow


class Springs(NamedTuple):
    """A segment's tension is its stiffness times a weighted mean of its stretch at the next, this and the last step.

    A rope has a creeping part in series, whose next stretch is `kept` of this one's, plus `creep` times the tension.
    """

    compliance: ByNode
    """The next stretch for each newton."""
    weight_now: ByNode
    weight_last: ByNode
    """Each over that of the next step."""
    kept: ByNode
    creep: ByNode
    least: ByNode
    """The least tension: 0, or without limit for a cable."""


def springs_of(segments: Segments, mean_tension: ByNode, step: float) -> Springs:
    """Newmark's rule. A segment's damping makes its tension lead its stretch by BA / EA."""
    xp = ar.namespace(*segments, mean_tension)
    length = xp.where(segments.length > 0, segments.length, 1.0)
    critical = length * xp.sqrt(segments.stiffness * segments.mass)
    damping = xp.where(segments.damping < 0, -segments.damping * critical, segments.damping)
    quick = segments.dynamic_stiffness + segments.stiffness_per_tension * mean_tension
    is_rope = quick > segments.stiffness
    stiffness = xp.where(is_rope, quick, segments.stiffness)
    lag = xp.maximum(xp.where(is_rope, segments.dynamic_damping, damping) / (stiffness * step), _LEAST_LAG)
    following = xp.where(lag < 1, (1 + lag) ** 2 / 4, lag)
    last = following - lag
    slow_compliance = 1 / segments.stiffness - 1 / stiffness  # of the creeping part, and 0 for all but ropes
    relaxation = damping * slow_compliance
    creep = length * slow_compliance * step / (relaxation + step)
    return Springs(
        compliance=length / (stiffness * following) + creep,
        weight_now=(1 - following - last) / following,
        weight_last=last / following,
        kept=relaxation / (relaxation + step),
        creep=creep,
        least=xp.where((segments.bending_stiffness > 0) | (segments.length == 0), -segments.stiffness, 0.0),
    )
