"""Exact rainflow counting.

Only the pairing of samples is a JAX loop, and its result is integers. Ranges and means are then read
from the caller's own array, which keeps its library, its precision and its gradients.
"""

import functools
from typing import Literal

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Real

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require
from fatjax._counting.cycles import Cycles
from fatjax._counting.host import pair_on_host
from fatjax._counting.peaks import parabolic_peaks
from fatjax._counting.stack import pair_by_stack
from fatjax._counting.wide import pair_in_rounds
from fatjax._errors import InputError, check_choice
from fatjax._platform import by_platform
from fatjax._time_axis import signal

Residue = Literal["half", "repeat"]
Peaks = Literal["sampled", "parabolic"]

_MOST_SAMPLES = 2**30


def checked_length(x: Array) -> Array:
    if x.ndim == 0 or x.shape[-1] > _MOST_SAMPLES:
        raise InputError(f"A record needs a time axis of at most {_MOST_SAMPLES} samples, got shape {x.shape}.")
    return x


def from_its_maximum(x: Array) -> tuple[jax.Array, jax.Array]:
    """One turn of a repeating history, from its maximum back to it, and the sample at which that starts."""
    top = jnp.argmax(x).astype(jnp.int32)
    return jnp.append(jnp.roll(x, -top), x[top]), top


def _pair_record(x: jax.Array, repeat: bool) -> tuple[jax.Array, jax.Array, jax.Array]:
    size, (x, top) = x.size, from_its_maximum(x) if repeat else (x, 0)
    start, end, half = by_platform(
        x,
        cpu=functools.partial(pair_by_stack, closed=repeat),
        accelerator=functools.partial(pair_in_rounds, closed=repeat),
    )
    used = end > 0
    if repeat:
        start, end = (start + top) % size, (end + top) % size
    halves = jnp.where(used, 2 - half.astype(jnp.int8), 0)
    return jnp.where(used, start, 0)[: size - 1], jnp.where(used, end, 0)[: size - 1], halves[: size - 1]


@functools.partial(jax.jit, static_argnames="repeat")
def _pair(x: jax.Array, repeat: bool) -> tuple[jax.Array, ...]:
    """Each cycle's two samples, and its count in halves."""
    pairs = jax.vmap(lambda record: _pair_record(record, repeat))(x.reshape(-1, x.shape[-1]))
    return tuple(field.reshape(*x.shape[:-1], -1) for field in pairs)


def _read_cycles(x: Array, start: Array, end: Array, halves: Array) -> Cycles:
    xp = ar.namespace(x)
    first, second = xp.take_along_axis(x, start, axis=-1), xp.take_along_axis(x, end, axis=-1)
    if xp is jnp and jnp.issubdtype(x.dtype, jnp.integer):
        # The difference of two integers always fits the unsigned type, and may not fit float32's digits.
        span = (jnp.maximum(first, second) - jnp.minimum(first, second)).astype(f"uint{x.itemsize * 8}")
        span, first, second = ar.floats(span, first, second)
    else:
        span = xp.abs(second - first)
    count = xp.astype(halves, span.dtype) / 2
    mean = xp.where(halves > 0, first / 2 + second / 2, xp.zeros_like(span))
    return Cycles(span, mean, count, start, end)


def _padded(field: Array, size: int) -> Array:
    xp = ar.namespace(field)
    shape = (*field.shape[:-1], size - field.shape[-1])
    if xp is np:  # zeros that are never written take no memory
        whole = np.zeros((*field.shape[:-1], size), field.dtype)
        whole[..., : field.shape[-1]] = field
        return whole
    return xp.concat([field, xp.zeros(shape, dtype=field.dtype, device=field.device)], axis=-1)


@functools.partial(jax.jit, static_argnames=("repeat", "parabolic"))
def _count_in_jax(x: Array, repeat: bool, parabolic: bool) -> Cycles:
    finite = jnp.isfinite(x).all(axis=-1, keepdims=True)
    x = parabolic_peaks(x) if parabolic else x
    cycles = _read_cycles(x, *_pair(jax.lax.stop_gradient(x), repeat))
    span, count = (jnp.where(finite, field, jnp.nan) for field in (cycles.range, cycles.count))
    return Cycles(span, cycles.mean, count, cycles.start, cycles.end)


def rainflow(x: Real[ArrayLike, "*batch time"], residue: Residue = "half", *, peaks: Peaks = "sampled") -> Cycles:
    """Count the rainflow cycles of a record exactly, with no bins. Works under jit, vmap and grad.

    The result has room for `time - 1` cycles, the most that a record can hold, so none is ever dropped.
    A sample that is not finite is an error; under a JAX transformation it makes the counts NaN.

    Args:
        x: the record, with time on its last axis. An array that plainly has it on another is an error.
        residue: `"half"` counts what never closes as half cycles (ASTM E1049). `"repeat"` takes the
            history to repeat, so that all cycles close.
        peaks: `"parabolic"` recovers the part of each peak that falls between samples.

    >>> rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2]).count.sum().item()
    4.0
    """
    check_choice("residue", residue, "half", "repeat")
    check_choice("peaks", peaks, "sampled", "parabolic")
    x = checked_length(signal(x))
    require(np.isfinite, x, "A record must be finite")
    xp, repeat, parabolic = ar.namespace(x), residue == "repeat", peaks == "parabolic"
    if parabolic or xp is not jnp or not jnp.issubdtype(x.dtype, jnp.integer):
        (x,) = ar.floats(x)
    if x.shape[-1] < 2 or 0 in x.shape:
        nothing = xp.zeros_like(ar.floats(x)[0])[..., min(1, x.shape[-1]) :]
        return Cycles(nothing, nothing, nothing, xp.astype(nothing, xp.int32), xp.astype(nothing, xp.int32))
    if xp is jnp:
        return _count_in_jax(x, repeat, parabolic)
    x = parabolic_peaks(x) if parabolic else x
    pairs = (xp.asarray(field, dtype=xp.int64, device=x.device) for field in pair_on_host(ar.to_numpy(x), repeat))
    return jax.tree.map(lambda field: _padded(field, x.shape[-1] - 1), _read_cycles(x, *pairs))


def trimmed_cycles(x: Float[np.ndarray, " time"], residue: Residue, peaks: Peaks) -> Cycles:
    """`rainflow(x, residue, peaks=peaks).trimmed()` of one record that is known to be finite, and sooner."""
    x = np.asarray(parabolic_peaks(x)) if peaks == "parabolic" else x
    return _read_cycles(x, *pair_on_host(x, residue == "repeat"))
