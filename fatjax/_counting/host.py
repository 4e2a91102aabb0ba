"""Rainflow for records in NumPy. NumPy finds the reversals, so no new size, batch or curve is compiled."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
from jaxtyping import Float, Int

from fatjax._checks import require
from fatjax._counting.peaks import vertex
from fatjax._counting.stream import pair_stream
from fatjax._platform import cores, keep_freed_memory
from fatjax._resistance.curve import SNCurve, cycle_damage

Records = Float[np.ndarray, "record time"]
Results = TypeVar("Results")

_SAMPLES_A_BLOCK = 2**20
_LAST, _OVER = 2, 3  # in place of a step's sign: a record's last sample, and the gap after it
_FEW_REVERSALS = 1024
_WORTHWHILE = 16  # a round must close one range in so many, or the stack is quicker


class _Reversals(NamedTuple):
    """Of all records in a row, each record's followed by a NaN."""

    heights: Float[np.ndarray, " reversal"]
    samples: Int[np.ndarray, " reversal"]
    """Counted through all records. That of a record's first reversal may lie at the end of a plateau."""
    gaps: Int[np.ndarray, " record"]
    """The places of the NaNs."""


def _reversals(x: Records) -> _Reversals:
    """Both ends, and each sample from which a record moves the other way: so the last of a plateau."""
    count, size = x.shape
    steps = np.empty((count, size + 1), np.int8)
    np.subtract((x[:, 1:] > x[:, :-1]).view(np.int8), (x[:, 1:] < x[:, :-1]).view(np.int8), out=steps[:, :-2])
    steps[:, -2:] = _LAST, _OVER
    places = _changes(steps.ravel())
    signs = steps.take(places)
    if not signs.all():
        moving = np.flatnonzero(signs)
        places = places[moving[_changes(signs[moving])]]
        signs = steps.take(places)
    places -= places // (size + 1)
    heights, gaps = x.take(places, mode="clip").astype(float, copy=False), (signs == _OVER).nonzero()[0]
    heights[gaps] = np.nan
    return _Reversals(heights, places, gaps)


def _changes(values: np.ndarray) -> Int[np.ndarray, " change"]:
    """The places of the first value, and of each that differs from the one before."""
    differs = np.empty(values.size, bool)
    differs[0] = True
    np.not_equal(values[1:], values[:-1], out=differs[1:])
    return differs.nonzero()[0]


def _from_their_maxima(x: Records) -> tuple[Records, Int[np.ndarray, " record"]]:
    """One turn of each repeating history, from its maximum back to it, and the samples at which they start."""
    tops = x.argmax(axis=1)
    turns = np.lib.stride_tricks.sliding_window_view(np.concatenate([x, x], axis=1), x.shape[1] + 1, axis=1)
    return turns[np.arange(len(x)), tops], tops


def _in_blocks(work: Callable[[Records], Results], x: Records) -> list[Results]:
    """A few records at a time, which stay in the cache, on every core."""
    rows = max(1, _SAMPLES_A_BLOCK // x.shape[1])
    if len(x) <= rows:
        return [work(np.ascontiguousarray(x))]
    keep_freed_memory()
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(lambda at: work(np.ascontiguousarray(x[at : at + rows])), range(0, len(x), rows)))


def _pairs(x: Records, repeat: bool) -> Int[np.ndarray, "3 record cycle"]:
    turned, tops = _from_their_maxima(x) if repeat else (x, None)
    heights, samples, gaps = _reversals(turned)
    samples[0], samples[gaps[:-1] + 1] = 0, turned.shape[1] * np.arange(1, len(x))
    first, second, half = pair_stream(heights, repeat)
    fields = np.array([samples.take(first), samples.take(second), 2 - half])
    records = fields[0] // turned.shape[1]
    fields[:2] -= records * turned.shape[1]
    if tops is not None:
        fields[:2] = (fields[:2] + tops[records]) % x.shape[1]
    if len(x) == 1:
        return fields[:, None]
    counts = np.bincount(records, minlength=len(x))
    table = np.zeros((3, len(x), counts.max()), fields.dtype)
    table[:, np.arange(counts.max()) < counts[:, None]] = fields
    return table


def pair_on_host(x: Float[np.ndarray, "*batch time"], repeat: bool) -> Int[np.ndarray, "3 *batch cycle"]:
    """Each cycle's two samples and its count in halves, with room for the record that has most."""
    blocks = _in_blocks(lambda block: _pairs(block, repeat), x.reshape(-1, x.shape[-1]))
    most = max(block.shape[-1] for block in blocks)
    if len(blocks) > 1:
        blocks = [np.concatenate([np.pad(part, [(0, 0), (0, 0), (0, most - part.shape[-1])]) for part in blocks], 1)]
    return blocks[0].reshape(3, *x.shape[:-1], most)


def _refined(x: Records, reversals: _Reversals) -> Float[np.ndarray, " reversal"]:
    """The heights at the vertices of the parabolas. A plateau at a record's start is no peak."""
    heights, samples, gaps = reversals
    starts = samples // x.shape[1] * x.shape[1]
    neighbours = (x.take((samples + at).clip(starts, starts + x.shape[1] - 1), mode="clip") for at in (-2, -1, 0, 1))
    kept = np.concatenate([[0], gaps, gaps[:-1] + 1])
    refined = np.array(vertex(*neighbours), float)
    refined[kept] = heights[kept]
    return refined


class _Ranges(NamedTuple):
    """In lots, each of which has some cycles of every record, record by record."""

    ranges: Float[np.ndarray, " cycle"]
    halves: Int[np.ndarray, " half"]
    """Which of them are half cycles."""
    ends: Int[np.ndarray, "lot record"]

    def damage(self, curve: SNCurve) -> Float[np.ndarray, " record"]:
        damages = np.asarray(cycle_damage(curve, self.ranges))
        damages[self.halves] /= 2
        if self.ends.shape[1] == 1:
            return damages.sum(keepdims=True)
        edges = np.append(0, self.ends)
        sums = np.add.reduceat(np.append(damages, 0.0), edges[:-1])
        return np.where(edges[:-1] < edges[1:], sums, 0.0).reshape(self.ends.shape).sum(axis=0)


def _ranges(heights: Float[np.ndarray, " reversal"], gaps: Int[np.ndarray, " record"], closed: bool) -> _Ranges:
    """The cycles go in rounds, as in `wide`, while that pays. The stack takes the rest."""
    lots, ends, done = [], [], 0
    while heights.size > _FEW_REVERSALS:
        ranges = heights[1:] - heights[:-1]
        np.abs(ranges, out=ranges)
        closes = (ranges[:-2] > ranges[1:-1]) & (ranges[1:-1] <= ranges[2:])
        found = closes.nonzero()[0]
        if found.size * _WORTHWHILE < heights.size:
            break
        before_gaps, gone = found.searchsorted(gaps), np.zeros(heights.size, bool)
        lots.append(ranges[1:].take(found))
        ends.append(done + before_gaps)
        gone[1:-2] = closes
        gone[2:-1] |= closes
        heights, gaps = heights.take((~gone).nonzero()[0]), gaps - 2 * before_gaps
        done += found.size
    first, second, half = pair_stream(heights, closed)
    lots.append(np.abs(heights.take(second) - heights.take(first)))
    ends.append(done + first.searchsorted(gaps))  # they are in no order within a record, but this search needs none
    return _Ranges(np.concatenate(lots), done + half.nonzero()[0], np.array(ends))


def damage_on_host(
    x: Float[np.ndarray, "*batch time"], curve: SNCurve, repeat: bool, refine: bool
) -> Float[np.ndarray, "*batch"]:
    """`refine` moves each peak to its parabola's vertex. A repeating history must come with that done."""

    def damage(block: Records) -> np.ndarray:
        if not np.isfinite(block).all():
            require(np.isfinite, x, "A record must be finite")
        reversals = _reversals(_from_their_maxima(block)[0] if repeat else block)
        heights = _refined(block, reversals) if refine else reversals.heights
        return _ranges(heights, reversals.gaps, repeat).damage(curve)

    return np.concatenate(_in_blocks(damage, x.reshape(-1, x.shape[-1]))).astype(x.dtype).reshape(x.shape[:-1])[()]
