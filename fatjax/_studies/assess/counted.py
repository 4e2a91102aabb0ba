"""A user's record by rainflow counting."""

from typing import NamedTuple

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._counting.cycles import Cycles, equivalent_range
from fatjax._counting.rainflow import trimmed_cycles
from fatjax._data.records import Load, Record, counted_samples
from fatjax._methods.distribution import rayleigh
from fatjax._resistance.component import Component
from fatjax._resistance.curve import SNCurve
from fatjax._studies import hot_spots
from fatjax._studies.assess.options import Options


class Counted(NamedTuple):
    cycles: Cycles
    """Of the load, in its own unit."""
    effective: Cycles
    """With the ranges that the curve was read with; the load's own where there is no component."""
    damages: Float[np.ndarray, " cycle"]
    """Each cycle's. With no component they are known only up to a factor."""
    slope: float
    """The one that governs those damages."""
    equivalent_loads: dict[str, float]


def stress_per_unit(load: Load, component: Component) -> float:
    return float(hot_spots.stress_per_unit(load.channel, load.unit, component))


def governing_slope(curve: SNCurve, std: float) -> float:
    """The slope of the one straight curve on which narrow-band damage grows as it does on this one."""
    lower, upper = (float(rayleigh(1.0, np.asarray(std * step)).damage_rate(curve)) for step in (1.0, 1.001))
    slope = np.log(upper / lower) / np.log(1.001) if lower > 0 else curve.slope
    return float(np.clip(slope, min(curve.slopes), max(curve.slopes)))


def count(record: Record, std: float, component: Component | None, options: Options) -> Counted:
    cycles = trimmed_cycles(counted_samples(record), options.residue, options.peaks)
    reference_cycles = options.reference_hz * record.duration_s
    loads = {
        f"{slope:g}": float(equivalent_range(cycles.range, cycles.count, slope, reference_cycles))
        for slope in options.slopes
    }
    if component is None:
        damages = cycles.count * ar.power(cycles.range / cycles.range.max(initial=0), options.first_slope)
        return Counted(cycles, cycles, np.asarray(damages), options.first_slope, loads)
    per_unit = stress_per_unit(record, component)
    ranges = component.effective_range(cycles.range * per_unit, cycles.mean * per_unit)
    effective = eqx.tree_at(lambda tree: tree.range, cycles, ranges)
    damages = np.asarray(cycles.count * component.curve.damage(ranges))
    return Counted(cycles, effective, damages, governing_slope(component.curve, std * per_unit), loads)
