"""Hot spots along the lines. A chain's or a rope's load is its tension, and a cable's the stress round its section."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._checks import require_count, require_not_negative
from fatjax._data.hot_spots import HotSpot
from fatjax._errors import unknown
from fatjax._findings import Code, Finding, some_of
from fatjax._models.lines.system import DynamicLines, LineLoads


class CableFactors(NamedTuple):
    """The maker's, for the layer that fatigue governs: stress = mpa_per_kn x tension + mpa_m x curvature."""

    mpa_per_kn: float
    mpa_m: float
    """MPa for a curvature of 1/m."""


class Spot(NamedTuple):
    name: str
    """It ends with its line type's name in brackets, so `* (chain)` is a pattern for that type."""
    line: int
    station: int
    arc: float
    factors: CableFactors | None = None
    angle: float = 0.0
    """In degrees round a cable's section, from its top towards its left as seen from end A."""

    @property
    def hot_spot(self) -> HotSpot:
        return HotSpot(self.name, "N" if self.factors is None else "MPa", f"{self.arc:.4g} m from end A")


def _places(arcs: Float[np.ndarray, " station"]) -> list[str]:
    """With as few decimals as tell them apart."""
    decimals = next(count for count in range(12) if np.all(np.diff(arcs.round(count)) > 0))
    return ["end A", *(f"at {arc:.{decimals}f} m" for arc in arcs[1:-1]), "end B"]


def spots_of(lines: DynamicLines, cables: Mapping[str, CableFactors], angles: int = 8) -> list[Spot]:
    """At every station. `cables` has the factors by the name of the line type."""
    types = sorted({line.type.name for line in lines.deck.lines})
    require_count("angles", angles, 2, 72)
    for name, factors in cables.items():
        if name not in types:
            raise unknown("line type", name, types)
        require_not_negative(f"A stress factor of {name}", np.array(factors))
    spots, arcs = [], lines.arc
    for index, (line, (first, last)) in enumerate(zip(lines.deck.lines, lines.ends, strict=True)):
        factors = cables.get(line.type.name)
        for station, place in enumerate(_places(arcs[first : last + 1]), first):
            for angle in [None] if factors is None else np.arange(angles) * 360 / angles:
                name = f"line {line.name} {place}{'' if angle is None else f', {angle:.4g} deg'} ({line.type.name})"
                spots.append(Spot(name, index, station, float(arcs[station]), factors, float(angle or 0)))
    return spots


def loads_at(spots: list[Spot], loads: LineLoads, rows: list[int]) -> Float[Array, "spot time"]:
    """In N or MPa. `rows` has the row of `loads` that holds each spot's station."""
    tension = loads.tension[np.array(rows)]
    if all(spot.factors is None for spot in spots):
        return tension
    assert loads.curvature is not None
    per_newton = np.array([1.0 if spot.factors is None else spot.factors.mpa_per_kn / 1e3 for spot in spots])
    per_curvature = np.array([0.0 if spot.factors is None else spot.factors.mpa_m for spot in spots])
    angle = np.radians([spot.angle for spot in spots])
    # A line that bends upwards shortens its top.
    shares = per_newton, -per_curvature * np.cos(angle), -per_curvature * np.sin(angle)
    terms = tension, *loads.curvature[:, np.array(rows)]
    return ar.add_up(ar.like(share[:, None], tension) * term for share, term in zip(shares, terms, strict=True))


def bending_findings(lines: DynamicLines, cables: Mapping[str, CableFactors]) -> list[Finding]:
    types = {line.type.name: line.type for line in lines.deck.lines}
    unfactored = [name for name, own in types.items() if own.bending_stiffness > 0 and name not in cables]
    limp = [name for name in cables if not types[name].bending_stiffness]
    findings = []
    if unfactored:
        what = (
            f"The damage of {some_of(unfactored)} is that of its tension alone, though bending mostly governs a cable."
        )
        findings.append(Finding(Code.BENDING_IGNORED, "serious", what, "Give the maker's stress factors as cables=."))
    if limp:
        what = f"{some_of(limp)} has stress factors but no bending stiffness, so its curvature depends on the mesh."
        findings.append(Finding(Code.BENDING_IGNORED, "serious", what, "Give it its EI in the deck."))
    return findings
