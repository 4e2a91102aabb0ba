"""Rainflow pairing for CPUs: the ASTM E1049 stack, one record at a time.

XLA compiles a `while_loop` to a single native loop if its body touches only a few scalars. The loops
here are shaped to qualify, which makes them about a hundred times faster than loops that do not:

- every access is a scalar slice, with no wrapping of negative indices;
- an array that is written is only read after the write, into the carry. A read before it would make XLA
  copy the whole array at every step.

tests/counting/test_paths.py checks both in the compiled program.
"""

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, Real, UInt32

from fatjax import _arrays as ar
from fatjax._counting.peaks import vertex

_WORD = 32


def get(array: Array, index: Array) -> Array:
    return lax.dynamic_index_in_dim(array, index, keepdims=False, allow_negative_indices=False)


def put(array: Array, index: Array, value: ar.Array) -> Array:
    return lax.dynamic_update_index_in_dim(array, value, index, 0, allow_negative_indices=False)


def _trailing_zeros(word: Array) -> Array:
    return lax.population_count(~word & (word - 1)).astype(jnp.int32)


def _step_masks(x: Real[Array, " time"]) -> tuple[UInt32[Array, " word"], UInt32[Array, " word"]]:
    """One bit for each step between samples: where the record falls, and where it rises."""
    words = -(-x.size // _WORD)
    padded = jnp.concatenate([x, jnp.broadcast_to(x[-1], words * _WORD + 1 - x.size)])
    before, after = padded[:-1].reshape(words, _WORD), padded[1:].reshape(words, _WORD)
    bit = jnp.uint32(1) << jnp.arange(_WORD, dtype=jnp.uint32)
    falls, rises = (jnp.where(step, bit, 0).sum(-1, jnp.uint32) for step in (after < before, after > before))
    return falls, rises


def _reversals(x: Real[Array, " time"]) -> tuple[Int[Array, " time"], Int[Array, ""]]:
    """The indices of the reversals, both ends included, and how many there are.

    The loop jumps from one reversal to the next step in the other direction, so it passes plateaus and
    runs once a reversal rather than once a sample.
    """
    falls, rises = _step_masks(x)
    first_word = jnp.argmax((falls | rises) != 0)
    starts_falling = _trailing_zeros(falls[first_word]) < _trailing_zeros(rises[first_word])
    masks = jnp.where(starts_falling, jnp.stack([falls, rises], -1), jnp.stack([rises, falls], -1)).ravel()

    def seek(state: tuple[Array, ...]) -> tuple[Array, ...]:
        at, count, indices = state
        ahead = get(masks, (at >> 5) * 2 + (count & 1)) >> (at & 31).astype(jnp.uint32)
        found = ahead != 0
        at = jnp.where(found, at + _trailing_zeros(ahead), (at | 31) + 1)
        return at, count + found, put(indices, count, at)

    start = (jnp.int32(0), jnp.int32(1), jnp.zeros(x.size, jnp.int32))
    _, count, indices = lax.while_loop(lambda state: state[0] < x.size - 1, seek, start)
    moves = (falls | rises)[first_word] != 0
    return put(indices, count, jnp.int32(x.size - 1)), count + moves


def _pair(x: Real[Array, " time"], closed: bool) -> tuple[Array, Array, Array]:
    reversals, count = _reversals(x)

    def read(state: tuple[Array, ...]) -> tuple[Array, ...]:
        at, depth, found, last, before, stack, starts, ends = state
        new = get(reversals, at)
        a, b, c = get(x, before), get(x, last), get(x, new)
        closes = (depth >= 2) & jnp.where(b > a, c <= a, c >= a)
        half = closes & (depth == 2) & (not closed)
        stack = put(stack, jnp.where(half, 0, depth), jnp.where(half, last, new))
        depth = jnp.where(closes, depth - 2 + half, depth + 1)
        starts = put(starts, found, jnp.where(half, ~before, before))  # the sign marks a half cycle
        ends = put(ends, found, jnp.where(closes, last, 0))
        return (
            at + ~closes,
            depth,
            found + closes,
            get(stack, depth - 1),
            get(stack, depth - 2),
            stack,
            starts,
            ends,
        )

    zero, empty = jnp.int32(0), jnp.zeros(x.size, jnp.int32)
    state = (zero + 1, zero + 1, zero, zero, zero, empty, empty, empty)
    _, depth, found, _, _, stack, starts, ends = lax.while_loop(lambda state: state[0] < count, read, state)

    def drain(at: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        return put(state[0], found + at, ~get(stack, at)), put(state[1], found + at, get(stack, at + 1))

    starts, ends = lax.fori_loop(zero, depth - 1, drain, (starts, ends))
    return jnp.where(starts < 0, ~starts, starts), ends, starts < 0


def pair_by_stack(
    x: Real[Array, " time"], closed: bool
) -> tuple[Int[Array, " time"], Int[Array, " time"], Bool[Array, " time"]]:
    """Each cycle's first and second sample, and whether it is a half cycle. Padding has `end` 0.

    `closed` says that the record starts and ends at its maximum, so that all cycles are whole.
    """
    return jax.custom_batching.sequential_vmap(lambda record: _pair(record, closed))(x)


def _ranges(x: Float[Array, " time"], closed: bool, refine: bool) -> Float[Array, " time"]:
    reversals, count = _reversals(x)

    def height(at: Array, heights: Array) -> Array:
        index = get(reversals, at)
        around = (get(x, jnp.clip(index + offset, 0, x.size - 1)) for offset in (-2, -1, 0, 1))
        return put(heights, at, vertex(*around) if refine else get(x, index))

    zero, empty = jnp.int32(0), jnp.zeros_like(x)
    heights = lax.fori_loop(zero, count, height, empty)

    def read(state: tuple[Array, ...]) -> tuple[Array, ...]:
        at, depth, found, b, a, stack, ranges = state
        c = get(heights, at)
        closes = (depth >= 2) & jnp.where(b > a, c <= a, c >= a)
        half = closes & (depth == 2) & (not closed)
        stack = put(stack, jnp.where(half, 0, depth), jnp.where(half, b, c))
        ranges = put(ranges, found, jnp.where(closes, jnp.where(half, -abs(b - a), abs(b - a)), 0))
        depth = jnp.where(closes, depth - 2 + half, depth + 1)
        return at + ~closes, depth, found + closes, get(stack, depth - 1), get(stack, depth - 2), stack, ranges

    state = (zero, zero, zero, x[0], x[0], empty, empty)
    _, depth, found, _, _, stack, ranges = lax.while_loop(lambda state: state[0] < count, read, state)

    def drain(at: Array, ranges: Array) -> Array:
        return put(ranges, found + at, -abs(get(stack, at + 1) - get(stack, at)))

    return lax.fori_loop(zero, depth - 1, drain, ranges)


def ranges_by_stack(x: Float[ar.Array, " time"], closed: bool, refine: bool) -> Float[Array, " time"]:
    """The ranges alone, a half cycle's with a minus sign, then zeros. A stack of heights saves a look-up a step."""
    return jax.custom_batching.sequential_vmap(lambda record: _ranges(record, closed, refine))(x)
