"""Rainflow pairing for accelerators: remove all closed cycles at once, and go on in arrays a quarter as long.

A range closes if the one before it is larger and the one after it is no smaller. Two such ranges never touch, and
removing one leaves the others closed, so the order of removal does not matter and the result is the ASTM stack's.
An ordinary record loses half its reversals in such a round. Nested cycles and regular waves lose only a few, so what
a few rounds have not shortened enough goes to `enclosed`. Every record takes about log n rounds.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, Real

from fatjax._counting.enclosed import enclosed_cycles, levels

_SHRINKING, _ROUNDS_A_STAGE = 4, 3
_SHORTEST_STAGE = 256


class Paired(NamedTuple):
    partners: Int[Array, " place"]
    """At each cycle's start its end, with a minus sign for a half cycle; elsewhere 0."""
    work: Float[Array, ""]
    """The lengths of the arrays, summed over the rounds."""
    rounds: Int[Array, ""]
    """A level of the tree counts as one."""


class _Left(NamedTuple):
    """The reversals that are in no cycle yet."""

    places: Int[Array, " place"]
    length: Int[Array, ""]


def _compact(values: Array, keep: Array) -> _Left:
    place = jnp.cumsum(keep, dtype=jnp.int32)
    target = jnp.where(keep, place - 1, values.size)
    return _Left(jnp.zeros_like(values).at[target].set(values, mode="drop"), place[-1])


def _written(partners: Array, starts: Array, ends: Array, wanted: Array) -> Array:
    return partners.at[jnp.where(wanted, starts, partners.size)].set(ends, mode="drop")


def _reversals(x: Real[Array, " time"]) -> _Left:
    index = jnp.arange(x.size, dtype=jnp.int32)
    after = jnp.append(x[1:], x[-1])
    moves, rises = after != x, after > x
    previous_move = jnp.append(-1, lax.cummax(jnp.where(moves, index, -1))[:-1])
    turns = moves & (previous_move >= 0) & (rises != rises[previous_move])
    return _compact(index, turns | (index == 0) | ((index == x.size - 1) & moves.any()))


def _round(x: Real[Array, " place"], left: _Left, paired: Paired, closed: bool) -> tuple[_Left, Paired]:
    index, b = jnp.arange(x.size, dtype=jnp.int32), x[left.places]
    a, c, d = (jnp.roll(b, shift) for shift in (1, -1, -2))
    inside = jnp.where(index == 0, closed, jnp.where(c > b, a > c, a < c))
    closes = inside & jnp.where(c > b, d <= b, d >= b) & (index + 2 < left.length)
    partners = _written(paired.partners, left.places, jnp.roll(left.places, -1), closes)
    kept = _compact(left.places, (index < left.length) & ~closes & ~jnp.roll(closes, 1))
    return kept, Paired(partners, paired.work + x.size, paired.rounds + 1)


def _all_the_rest(x: Real[Array, " place"], left: _Left, paired: Paired, closed: bool) -> tuple[_Left, Paired]:
    index = jnp.arange(x.size, dtype=jnp.int32)
    first, second, closes = enclosed_cycles(x[left.places], left.length, closed)
    partners = _written(paired.partners, left.places[first], left.places[second], closes)
    free = index < left.length
    for end in (first, second):
        free = _written(free, end, jnp.zeros_like(closes), closes)
    residue = _compact(left.places, free)
    partners = _written(partners, residue.places, -jnp.roll(residue.places, -1), index + 1 < residue.length)
    depth = levels(x.size)
    return _Left(left.places, jnp.int32(0)), Paired(partners, paired.work + depth * x.size, paired.rounds + depth)


def _stage(x: Real[Array, " place"], left: _Left, closed: bool) -> Paired:
    """Both steps are loops, not branches: under `vmap` a loop that no record needs is skipped."""
    room = x.size // _SHRINKING if x.size >= _SHRINKING * _SHORTEST_STAGE else 0
    state = left, Paired(jnp.zeros(x.size, jnp.int32), jnp.zeros((), jnp.float32), jnp.int32(0))
    if room:
        state = lax.while_loop(
            lambda state: (state[0].length > room) & (state[1].rounds < _ROUNDS_A_STAGE),
            lambda state: _round(x, *state, closed),
            state,
        )
    left, paired = lax.while_loop(
        lambda state: state[0].length > room, lambda state: _all_the_rest(x, *state, closed), state
    )
    if not room:
        return paired
    places = left.places[:room]
    later = _stage(x[places], _Left(jnp.arange(room, dtype=jnp.int32), left.length), closed)
    ends = jnp.sign(later.partners) * places[abs(later.partners)]
    partners = _written(paired.partners, places, ends, later.partners != 0)
    return Paired(partners, paired.work + later.work, paired.rounds + later.rounds)


def remove_closed_cycles(x: Real[Array, " time"], closed: bool) -> Paired:
    return _stage(x, _reversals(x), closed)


def pair_in_rounds(
    x: Real[Array, " time"], closed: bool
) -> tuple[Int[Array, " time"], Int[Array, " time"], Bool[Array, " time"]]:
    """The cycles of `pair_by_stack`, in the order of their first samples."""
    index, partners = jnp.arange(x.size, dtype=jnp.int32), remove_closed_cycles(x, closed).partners
    starts, found = _compact(index, partners != 0)
    return starts, jnp.where(index < found, abs(partners[starts]), 0), partners[starts] < 0
