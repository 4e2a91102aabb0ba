"""The ASTM E1049 stack over a stream of reversals in NumPy. One small compiled program serves every size and batch.

A NaN ends each record of the stream. The loop keeps to the rules of `stack`, so that it is a native one.
"""

import functools
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int

from fatjax._counting.stack import get, put
from fatjax._platform import host_device

ROOM = 4096
"""Reversals in one call."""


def stack_loop(given: Float[Array, " room+2"]) -> Int[Array, " 3*room+3"]:
    """From the heights, their number and whether all cycles close: starts, ends, the stack, and three counts.

    They are one array each way, because every further one costs a call some microseconds.
    """
    heights, count, closed = given[:-2], given[-2].astype(jnp.int32), given[-1] > 0

    def read(state: tuple[Array, ...]) -> tuple[Array, ...]:
        at, base, top, found, before, last, stack, starts, ends = state
        a, b, c = get(heights, before), get(heights, last), get(heights, at)
        is_over, depth = jnp.isnan(c), top - base
        closes = (depth >= 2) & (is_over | jnp.where(b > a, c <= a, c >= a))
        half = closes & (is_over | ((depth == 2) & ~closed))
        stack = put(stack, top, at)
        starts, ends = put(starts, found, jnp.where(half, ~before, before)), put(ends, found, last)
        top = jnp.where(closes, jnp.where(half, top, top - 2), top + 1)
        base = jnp.where(is_over & ~closes, top, base + half)
        at = at + ~closes
        # What is left at a record's end is read from the bottom of the stack.
        pair = jnp.where(jnp.isnan(get(heights, at)), base, top - 2)
        return at, base, top, found + closes, get(stack, pair), get(stack, pair + 1), stack, starts, ends

    zero, empty = jnp.int32(0), jnp.zeros(heights.size, jnp.int32)
    state = lax.while_loop(lambda state: state[0] < count, read, (*[zero] * 6, empty, empty, empty))
    _, base, top, found, _, _, stack, starts, ends = state
    return jnp.concatenate([starts, ends, stack, jnp.stack([found, base, top])])


@functools.cache
def _compiled(room: int) -> Any:
    given = jax.ShapeDtypeStruct((room + 2,), np.float64, sharding=jax.sharding.SingleDeviceSharding(host_device()))
    return jax.jit(stack_loop).lower(given).compile()


def _one_call(heights: np.ndarray, room: int, closed: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts, the ends, and what stays on the stack."""
    given = np.zeros(room + 2)
    given[: heights.size], given[-2], given[-1] = heights, heights.size, closed
    with jax.enable_x64(True), jax.disable_jit(False), jax.core.eval_context():  # pyright: ignore[reportAttributeAccessIssue]
        results = np.asarray(_compiled(room)(given))
    (starts, ends, stack), (found, base, top) = results[:-3].reshape(3, room), results[-3:].tolist()
    return starts[:found], ends[:found], stack[base:top]


def pair_stream(heights: Float[np.ndarray, " reversal"], closed: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cycle's two places in the stream and whether it is a half cycle, in the order in which they close."""
    if heights.size < ROOM:
        starts, ends, _ = _one_call(heights, ROOM, closed)
        half = starts < 0
        return np.where(half, ~starts, starts), ends, half
    parts, held, done, room = [], np.zeros(0, int), 0, ROOM
    while done < heights.size:
        if 2 * held.size > room:  # only a very long decay fills the stack
            room *= 16
        # The stack goes in again before the next reversals. Its ranges fall, so it closes no cycle by itself.
        new = np.arange(done, min(done + room - 1 - held.size, heights.size))
        places, done = np.concatenate([held, new]), done + new.size
        starts, ends, stack = _one_call(heights[places], room, closed)
        half, held = starts < 0, places[stack]
        parts.append((places[np.where(half, ~starts, starts)], places[ends], half))
    first, second, half = map(np.concatenate, zip(*parts, strict=True))
    return first, second, half
