"""The error left in the damage, from one record that was simulated twice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._counting.damage import rainflow_damage
from fatjax._findings import Code, Finding, severity_of
from fatjax._models.lines.spots import Spot, loads_at
from fatjax._models.lines.system import DynamicLines, LineLoads
from fatjax._resistance.curve import SNCurve

_CAUTION = 0.03
_LIMITS = (_CAUTION, 0.10)
_SLOPE = 3.0
_AT_ONCE = 256


class Trial(NamedTuple):
    """One record on one mesh."""

    lines: DynamicLines
    spots: Sequence[Spot]
    loads: LineLoads
    """At every station."""

    def worst_by_type(self, every: int = 1) -> dict[str, float]:
        """The largest damage on each line type, counted on every so many samples."""
        damages = []
        for start in range(0, len(self.spots), _AT_ONCE):
            spots = list(self.spots[start : start + _AT_ONCE])
            damages.extend(_damage(np.asarray(loads_at(spots, self.loads, [s.station for s in spots]))[:, ::every]))
        worst: dict[str, float] = {}
        for spot, damage in zip(self.spots, damages, strict=True):
            name = self.lines.deck.lines[spot.line].type.name
            worst[name] = max(worst.get(name, 0.0), float(damage))
        return worst


def _damage(loads: Float[np.ndarray, "spot time"]) -> Float[np.ndarray, " spot"]:
    return np.asarray(rainflow_damage(loads, SNCurve(slope=_SLOPE, intercept=1.0), peaks="parabolic"))


def _largest_error(used: dict[str, float], better: dict[str, float]) -> tuple[str, float]:
    errors = {name: used[name] / better[name] - 1 if better[name] > 0 else 0.0 for name in used}
    return max(errors.items(), key=lambda item: abs(item[1]))


def _in_words(name: str, error: float) -> str:
    return f"the worst damage on line type {name} is {abs(error):.1%} {'higher' if error > 0 else 'lower'}"


def error_findings(own: Trial, assessed: Sequence[Spot], finer: Trial, where: str, refinements: int) -> list[Finding]:
    """`finer` has half the segments' length, half the step and twice the samples. `where` names the sea state."""
    on_own, on_finer = own.worst_by_type(), finer.worst_by_type(every=2)
    name, error = _largest_error(on_own, on_finer)
    what = f"{where}, {_in_words(name, error)} than with half the segments' length and half the step."
    cure = f"model.refinements={refinements + 1} halves them."
    findings = [Finding(Code.MESH_ERROR, severity_of(error, _LIMITS), what, cure, size=abs(error))]

    name, error = _largest_error(on_finer, finer.worst_by_type())
    if abs(error) > _CAUTION:
        what = f"{where}, {_in_words(name, error)} than with twice as many samples."
        findings.append(
            Finding(Code.STEP_TOO_COARSE, severity_of(error, _LIMITS), what, "Halve model.dt.", size=abs(error))
        )

    name, error = _largest_error(own._replace(spots=assessed).worst_by_type(), on_own)
    if abs(error) > _CAUTION:
        what = f"{where}, {_in_words(name, error)} at the hot spots than between them."
        cure = "Raise model.angles for a cable, or assess a place between them with model.hot_spot."
        findings.append(Finding(Code.MESH_ERROR, severity_of(error, _LIMITS), what, cure, size=abs(error)))
    return findings
