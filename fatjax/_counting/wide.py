"""Rainflow pairing for accelerators: remove all closed cycles at once, compact, and repeat.

A range closes if the one before it is larger and the one after it is no smaller. Two such ranges never
touch, and removing one leaves the others closed, so the order of removal does not matter and the result
is the ASTM stack's. An ordinary record loses over half its reversals a round, so takes about log n
rounds. Nested cycles take a round each: slow, but exact.
"""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int, Real


def _compact(values: Array, keep: Array) -> tuple[Array, Array]:
    place = jnp.cumsum(keep, dtype=jnp.int32)
    target = jnp.where(keep, place - 1, values.size)
    return jnp.zeros_like(values).at[target].set(values, mode="drop"), place[-1]


def _reversals(x: Real[Array, " time"]) -> tuple[Int[Array, " time"], Int[Array, ""]]:
    index = jnp.arange(x.size, dtype=jnp.int32)
    after = jnp.append(x[1:], x[-1])
    moves, rises = after != x, after > x
    previous_move = jnp.append(-1, lax.cummax(jnp.where(moves, index, -1))[:-1])
    turns = moves & (previous_move >= 0) & (rises != rises[previous_move])
    return _compact(index, turns | (index == 0) | ((index == x.size - 1) & moves.any()))


def remove_closed_cycles(x: Real[Array, " time"], closed: bool) -> tuple[Array, Array, Array, Array]:
    """The residue's indices and length, the sample paired with each sample, and the rounds taken."""
    index = jnp.arange(x.size, dtype=jnp.int32)

    def remove(state: tuple[Array, ...]) -> tuple[Array, ...]:
        left, count, partner, rounds, _ = state
        a, b, c, d = (jnp.roll(x[left], shift) for shift in (1, 0, -1, -2))
        inside = jnp.where(index == 0, closed, jnp.where(c > b, a > c, a < c))
        closes = inside & jnp.where(c > b, d <= b, d >= b) & (index + 2 < count)
        partner = partner.at[jnp.where(closes, left, x.size)].set(jnp.roll(left, -1), mode="drop")
        left, count = _compact(left, (index < count) & ~closes & ~jnp.roll(closes, 1))
        return left, count, partner, rounds + 1, closes.any()

    state = (*_reversals(x), jnp.zeros_like(index), jnp.int32(0), jnp.bool_(True))
    left, count, partner, rounds, _ = lax.while_loop(lambda state: state[-1], remove, state)
    return left, count, partner, rounds


def pair_in_rounds(
    x: Real[Array, " time"], closed: bool
) -> tuple[Int[Array, " time"], Int[Array, " time"], Bool[Array, " time"]]:
    """The cycles of `pair_by_stack`, in the order of their first samples."""
    index = jnp.arange(x.size, dtype=jnp.int32)
    left, count, partner, _ = remove_closed_cycles(x, closed)
    whole = partner > 0
    partner = partner.at[jnp.where(index + 1 < count, left, x.size)].set(jnp.roll(left, -1), mode="drop")
    starts, found = _compact(index, partner > 0)
    return starts, jnp.where(index < found, partner[starts], 0), ~whole[starts]
