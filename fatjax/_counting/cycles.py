"""Counted cycles, and the sums over them."""

import equinox as eqx
import jax
import numpy as np
from jaxtyping import Float, Int

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_positive
from fatjax._errors import InputError
from fatjax._resistance.curve import SNCurve, cycle_damage


class Cycles(eqx.Module):
    """Rainflow cycles, in arrays of fixed size. The cycles come first; the padding has `count` 0."""

    range: Float[Array, "*batch cycle"]
    mean: Float[Array, "*batch cycle"]
    count: Float[Array, "*batch cycle"]
    """1 for a whole cycle, 0.5 for a half."""
    start: Int[Array, "*batch cycle"]
    """The sample at which the cycle starts."""
    end: Int[Array, "*batch cycle"]
    """The sample at its other extreme."""

    def trimmed(self) -> "Cycles":
        """Without the padding that no record of the batch needs. Not for use under `jit`."""
        used = ar.to_numpy(self.count) != 0
        columns = np.flatnonzero(used.any(axis=tuple(range(used.ndim - 1))))
        size = int(columns[-1]) + 1 if columns.size else 0
        return self if size == used.shape[-1] else jax.tree.map(lambda field: field[..., :size], self)


def _worth_summing(cycles: Cycles) -> Cycles:
    # Most of the arrays is padding. JAX keeps it, because each new shape would be compiled anew.
    return cycles if ar.namespace(cycles.count) is jax.numpy else cycles.trimmed()


def miner(cycles: Cycles, curve: SNCurve) -> Float[Array, "*batch"]:
    """The Palmgren-Miner damage sum. Failure is expected at 1."""
    cycles = _worth_summing(cycles)
    damage = cycle_damage(curve, cycles.range)
    return ar.namespace(damage).sum(ar.like(cycles.count, damage) * damage, axis=-1)


def equivalent_load(cycles: Cycles, slope: Scalar, reference_cycles: Scalar) -> Float[Array, "*batch"]:
    """The constant range that does the same damage in `reference_cycles` cycles, in the record's unit.

    With the duration in seconds as `reference_cycles`, it is the 1 Hz damage-equivalent load.
    """
    require_positive("slope", slope)
    require_positive("reference_cycles", reference_cycles)
    cycles = _worth_summing(cycles)
    ranges, count, _ = ar.floats(cycles.range, cycles.count, slope)
    return equivalent_range(ranges, count, slope, reference_cycles)


def equivalent_range(
    ranges: Float[Array, "*batch cycle"], count: Float[Array, "*batch cycle"], slope: Scalar, reference_cycles: Scalar
) -> Float[Array, "*batch"]:
    xp = ar.namespace(ranges)
    if ranges.shape[-1] == 0:
        return xp.sum(ranges, axis=-1)
    largest = xp.max(ranges, axis=-1, keepdims=True)  # relative ranges cannot overflow
    total = xp.sum(count * ar.power(ar.divide(ranges, largest), ar.along_last(slope)), axis=-1)
    return largest[..., 0] * ar.power(total / reference_cycles, 1 / slope)


def range_histogram(cycles: Cycles, edges: Float[ArrayLike, " edge"]) -> Float[Array, "*batch edge-1"]:
    """The cycles in each bin of ranges. Bins are closed on the right, and must cover every cycle."""
    cycles = _worth_summing(cycles)
    require(lambda e: np.diff(e, prepend=-np.inf) > 0, edges, "Bin edges must rise")
    xp, edges = ar.namespace(cycles.range), ar.like(edges, cycles.range)
    if edges.shape[0] < 2:
        raise InputError("A histogram needs at least two bin edges.")
    outside = (cycles.count > 0) & ((cycles.range <= edges[0]) | (cycles.range > edges[-1]))
    require(lambda r: r == 0, cycles.range * ar.like(outside, edges), "Each range must lie within the bins")
    up_to = xp.stack(
        [
            xp.sum(cycles.count * xp.astype(cycles.range <= edges[i], edges.dtype), axis=-1)
            for i in range(edges.shape[0])
        ],
        axis=-1,
    )
    return up_to[..., 1:] - up_to[..., :-1]


def round_ranges_up(cycles: Cycles, bins: int) -> Cycles:
    """Each range at the top of its bin, with `bins` bins up to the largest, as binning counters do."""
    xp = ar.namespace(cycles.range)
    largest = xp.max(cycles.range, axis=-1, keepdims=True)
    rounded = xp.clip(xp.ceil(ar.divide(cycles.range, largest) * bins), 0, bins) * (largest / bins)
    return eqx.tree_at(lambda tree: tree.range, cycles, rounded)
