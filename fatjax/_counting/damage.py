"""Rainflow damage without the list of cycles, which is what makes it fast."""

import functools

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Real

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require
from fatjax._counting.cycles import miner
from fatjax._counting.host import damage_on_host
from fatjax._counting.peaks import parabolic_peaks
from fatjax._counting.rainflow import Peaks, Residue, checked_length, from_its_maximum, rainflow
from fatjax._counting.stack import ranges_by_stack
from fatjax._errors import check_choice
from fatjax._platform import by_platform
from fatjax._resistance.component import numbers_as_arrays
from fatjax._resistance.curve import SNCurve, cycle_damage
from fatjax._time_axis import signal


def _from_cycles(x: Array, curve: SNCurve, residue: Residue, peaks: Peaks) -> Array:
    return miner(rainflow(x, residue, peaks=peaks), curve)


def _from_ranges(x: Array, curve: SNCurve, residue: Residue, peaks: Peaks) -> Array:
    refine = peaks == "parabolic"
    if residue == "repeat":
        x, refine = from_its_maximum(parabolic_peaks(x) if refine else x)[0], False
    ranges = ranges_by_stack(x, residue == "repeat", refine)
    damage = jnp.sum(jnp.where(ranges < 0, 0.5, 1.0) * cycle_damage(curve, abs(ranges)))
    return jnp.where(jnp.isfinite(x).all(), damage, jnp.nan)


@eqx.filter_custom_jvp
def _record_damage(x: Float[Array, " time"], curve: SNCurve, *, residue: Residue, peaks: Peaks) -> Array:
    cpu, accelerator = (
        functools.partial(way, curve=curve, residue=residue, peaks=peaks) for way in (_from_ranges, _from_cycles)
    )
    return by_platform(x, cpu=cpu, accelerator=accelerator)


@_record_damage.def_jvp
def _through_cycles(primals: tuple, tangents: tuple, *, residue: Residue, peaks: Peaks) -> tuple:
    """A derivative needs to know which samples each cycle joins."""
    return eqx.filter_jvp(functools.partial(_from_cycles, residue=residue, peaks=peaks), primals, tangents)


@eqx.filter_jit
def _batch_damage(x: Float[Array, "record time"], curve: SNCurve, residue: Residue, peaks: Peaks) -> Array:
    def one(record: Array) -> Array:
        return _record_damage(record, curve, residue=residue, peaks=peaks)

    if len(x) == 1:
        return one(x[0])[None]
    # A CPU takes one record at a time, which then stays in its cache.
    return by_platform(x, cpu=functools.partial(jax.lax.map, one), accelerator=jax.vmap(one))


def rainflow_damage(
    x: Real[ArrayLike, "*batch time"], curve: SNCurve, residue: Residue = "half", *, peaks: Peaks = "sampled"
) -> Float[Array, "*batch"]:
    """`miner(rainflow(x, residue, peaks=peaks), curve)`, several times faster on a CPU and with little memory."""
    check_choice("residue", residue, "half", "repeat")
    check_choice("peaks", peaks, "sampled", "parabolic")
    x, parameters = checked_length(signal(x)), jax.tree.leaves(curve)
    xp = ar.namespace(x, *parameters)
    is_float = xp in (np, jnp) and x.dtype in (np.float32, np.float64)
    if not is_float or x.shape[-1] < 4 or not x.size or any(map(np.ndim, parameters)):
        return _from_cycles(x, curve, residue, peaks)
    if xp is np:
        repeat, refine = residue == "repeat", peaks == "parabolic"
        if repeat and refine:
            require(np.isfinite, x, "A record must be finite")
            x, refine = parabolic_peaks(x), False
        return damage_on_host(np.asarray(x), curve, repeat, refine)
    damage = _batch_damage(x.reshape(-1, x.shape[-1]), numbers_as_arrays(curve, x.dtype), residue, peaks)
    if not ar.is_traced(damage) and not np.isfinite(damage).all():
        require(np.isfinite, x, "A record must be finite")
    return damage.reshape(x.shape[:-1])
