"""Rainflow at every hot spot along the lines, and the statistics of every station."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from fatjax._counting.cycles import Cycles, equivalent_load
from fatjax._counting.rainflow import rainflow
from fatjax._models.lines.spots import Spot, loads_at, spots_of
from fatjax._models.lines.system import DynamicLines, LineLoads
from fatjax._resistance.component import Component
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.lines import sizes
from fatjax._studies.lines.options import LineOptions
from fatjax._studies.lines.simulation import Simulated

_PLAIN_SLOPE = 3.0

BySpot = Float[np.ndarray, " spot"]
ByStation = Float[np.ndarray, " station"]


class Assessed(NamedTuple):
    """Meshed lines, with their hot spots and the component of each."""

    lines: DynamicLines
    spots: list[Spot]
    specifications: list[Specification]

    @classmethod
    def of(cls, lines: DynamicLines, components: ByName[Specification], options: LineOptions) -> "Assessed":
        spots = spots_of(lines, options.cables, options.angles)
        kinds = [lines.deck.lines[spot.line].type for spot in spots]
        return cls(lines, spots, sizes.fitted(lines.deck, [spot.hot_spot for spot in spots], kinds, components))

    @property
    def components(self) -> list[Component | None]:
        return [specification.component for specification in self.specifications]

    @property
    def has_component(self) -> Bool[np.ndarray, " spot"]:
        return np.array([component is not None for component in self.components])

    @property
    def factors(self) -> BySpot:
        """The design fatigue factors."""
        return np.array([1.0 if own is None else float(own.design_fatigue_factor) for own in self.components])

    @property
    def scales(self) -> np.ndarray:
        """Damages compare within a scale: 2 has a component, and without one 1 is a stress and 0 a tension."""
        return np.where(self.has_component, 2, [spot.factors is not None for spot in self.spots])

    def usage(self, damage: BySpot) -> BySpot:
        """What decides which hot spot governs."""
        scales = self.scales
        return np.where(scales == scales.max(), damage * self.factors, -1.0)


class Counted(NamedTuple):
    """Of one motion, or pooled over several."""

    mean: ByStation
    std: ByStation
    least: ByStation
    most: ByStation
    curvature: ByStation
    end_loads: Float[np.ndarray, "line slope"]
    """The equivalent loads of the tension at end B."""
    spot_loads: Float[np.ndarray, "spot slope"]
    largest_load: BySpot
    damage_rate: BySpot
    """A second. With no component it is the sum of the cubed ranges, which serves only to compare."""


def load_of(spot: Spot, loads: LineLoads) -> Float[np.ndarray, " time"]:
    return np.asarray(loads_at([spot], loads, [spot.station])[0])


def cycle_damages(cycles: Cycles, spot: Spot, component: Component | None) -> Float[np.ndarray, " cycle"]:
    if component is None:
        return np.asarray(cycles.count * cycles.range**_PLAIN_SLOPE)
    per_unit = float(component.stress_per(str(spot.hot_spot.unit)))
    ranges = component.effective_range(cycles.range * per_unit, cycles.mean * per_unit)
    return np.asarray(cycles.count * component.curve.damage(ranges))


def counted(assessed: Assessed, run: Simulated, dt: float, slopes: Sequence[float]) -> Counted:
    tension = np.asarray(run.loads.tension)
    duration = (tension.shape[1] - 1) * dt

    def equivalent_loads(cycles: Cycles) -> list[float]:
        return [float(equivalent_load(cycles, slope, duration)) for slope in slopes]

    spot_loads, largest, damage = [], [], []
    for spot, component in zip(assessed.spots, assessed.components, strict=True):
        load = load_of(spot, run.loads)
        cycles = rainflow(load).trimmed()
        spot_loads.append(equivalent_loads(cycles))
        largest.append(abs(load).max())
        damage.append(cycle_damages(cycles, spot, component).sum())
    return Counted(
        mean=tension.mean(axis=1),
        std=np.array([row.std() for row in tension]),
        least=tension.min(axis=1),
        most=tension.max(axis=1),
        curvature=run.peak_curvature,
        end_loads=np.array([equivalent_loads(rainflow(tension[end]).trimmed()) for end in assessed.lines.ends[:, 1]]),
        spot_loads=np.array(spot_loads),
        largest_load=np.array(largest),
        damage_rate=np.array(damage) / duration,
    )


def pooled(motions: Sequence[Counted], shares: Float[np.ndarray, " motion"], slopes: Sequence[float]) -> Counted:
    """Time that no motion stands for does no damage. A motion with no share has no part in the extremes."""
    each = Counted(*(np.array(values)[shares > 0] for values in zip(*motions, strict=True)))
    shares, powers = shares[shares > 0], np.array(slopes)
    weights = shares / shares.sum()
    mean = weights @ each.mean

    def pooled_loads(loads: Float[np.ndarray, "motion place slope"]) -> Float[np.ndarray, "place slope"]:
        largest = np.maximum(loads.max(axis=0), 1e-300)  # relative loads cannot overflow
        return largest * np.tensordot(shares, (loads / largest) ** powers, 1) ** (1 / powers)

    return Counted(
        mean=mean,
        std=np.sqrt(weights @ (each.std**2 + (each.mean - mean) ** 2)),
        least=each.least.min(axis=0),
        most=each.most.max(axis=0),
        curvature=each.curvature.max(axis=0),
        end_loads=pooled_loads(each.end_loads),
        spot_loads=pooled_loads(each.spot_loads),
        largest_load=each.largest_load.max(axis=0),
        damage_rate=shares @ each.damage_rate,
    )


def key_spots(assessed: Assessed, damage: BySpot) -> list[tuple[int, int, int]]:
    """For each line, the most used hot spot at end A, at end B and anywhere. One with a component comes first."""
    usage, scales = damage * assessed.factors, assessed.scales
    station = np.array([spot.station for spot in assessed.spots])

    def most_used(first: int, last: int) -> int:
        among = np.flatnonzero((station >= first) & (station <= last))
        return int(max(among, key=lambda index: (scales[index], usage[index])))

    return [(most_used(a, a), most_used(b, b), most_used(a, b)) for a, b in assessed.lines.ends]
