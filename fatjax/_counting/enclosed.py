"""All the cycles of a list of reversals at once, however deeply they nest, by searching a tree.

From a peak, look each way as far as the first higher peak, and take the lowest valley on the way. The peak closes a
cycle with the higher of those two valleys, if a higher peak does stand behind it (Rychlik 1987). Of two equal
reversals the later counts as the more extreme, which makes these the ASTM stack's very cycles.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int, Real


class _Tree(NamedTuple):
    """Node 1 spans all reversals, and node k's halves are 2k and 2k + 1. The reversals are the second half."""

    highest: Real[Array, " node"]
    lowest: Real[Array, " node"]
    lowest_at: Int[Array, " node"]


class _Sight(NamedTuple):
    """What lies between each peak and the first higher one, before it in row 0 and after it in row 1."""

    edge: Int[Array, "2 peak"]
    """The reversal at which the search stands."""
    lowest: Real[Array, "2 peak"]
    node: Int[Array, "2 peak"]
    """Of the lowest valley; 0 if there is none."""


def levels(size: int) -> int:
    """Of the tree over so many reversals. A search goes once up them and once down."""
    return max(size - 1, 1).bit_length()


def _tree(heights: Real[Array, " reversal"], count: Int[Array, ""]) -> _Tree:
    place = jnp.minimum(jnp.arange(2 ** levels(heights.size), dtype=jnp.int32), count - 1)
    rows = [_Tree(heights[place], heights[place], place)]
    while rows[0].highest.size > 1:
        highest, lowest, lowest_at = (field.reshape(-1, 2) for field in rows[0])
        at = lax.select(lowest[:, 1] <= lowest[:, 0], lowest_at[:, 1], lowest_at[:, 0])
        rows.insert(0, _Tree(highest.max(axis=1), lowest.min(axis=1), at))
    return _Tree(*(jnp.concatenate([field[0], *field]) for field in zip(*rows, strict=True)))


def _look(tree: _Tree, peaks: Int[Array, " peak"], tops: Real[Array, " peak"], count: Int[Array, ""]) -> _Sight:
    """Pass over ever larger nodes that hold no higher peak, and then over ever smaller ones."""
    leaves, ahead = tree.highest.size // 2, jnp.array([[False], [True]])
    depth, direction = levels(leaves), jnp.array([[-1], [1]], jnp.int32)

    def step(done: Array, sight: _Sight) -> _Sight:
        level = jnp.where(done < depth, done, 2 * depth - 1 - done)
        node, border = (leaves + sight.edge) >> level, sight.edge + ~ahead
        starts_here = (border & ((1 << level) - 1) == 0) & ((done >= depth) | ((border >> level) & 1 == 1))
        highest, lowest = tree.highest[node], tree.lowest[node]
        passes = starts_here & (sight.edge >= 0) & (sight.edge < count)
        passes &= jnp.where(ahead, highest < tops, highest <= tops)
        lower = passes & jnp.where(ahead, lowest <= sight.lowest, lowest < sight.lowest)
        edge = jnp.where(passes, sight.edge + direction * (1 << level), sight.edge)
        return _Sight(edge, jnp.where(lower, lowest, sight.lowest), jnp.where(lower, node, sight.node))

    edges = peaks + direction
    start = _Sight(edges, jnp.stack([tops, tops]), jnp.zeros_like(edges))
    return lax.fori_loop(jnp.int32(0), jnp.int32(2 * depth), step, start)


def enclosed_cycles(
    heights: Real[Array, " reversal"], count: Int[Array, ""], closed: bool
) -> tuple[Int[Array, " peak"], Int[Array, " peak"], Bool[Array, " peak"]]:
    """For each peak of the first `count` reversals: its cycle's two reversals in order, and whether it has one."""
    peaks = 2 * jnp.arange((heights.size + 1) // 2, dtype=jnp.int32) + (heights[1] > heights[0])
    tree = _tree(heights, count)
    sight = _look(tree, peaks, heights[peaks], count)
    higher_before, higher_after = sight.edge[0] >= 0, sight.edge[1] < count
    deeper_before = sight.lowest[0] < sight.lowest[1]
    with_earlier = higher_before & ~deeper_before
    with_later = higher_after & (deeper_before | (closed & ~higher_before))
    earlier, later = tree.lowest_at[sight.node]
    first, second = jnp.where(with_earlier, earlier, peaks), jnp.where(with_earlier, peaks, later)
    return first, second, (with_earlier | with_later) & (peaks < count)
