"""Parts of a PSD between two frequencies: their variance and their moments."""

import functools
import math
from collections.abc import Callable

import numpy as np
from jaxtyping import Float, Int

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._spectra.psd import PSD, segment_edges, segments, weighted_sum, weighted_sums
from fatjax._spectra.segments import Segments

_BEYOND_THE_CACHE = 2**21  # values
_ORDERS_OF_THE_WHOLE = (0, 0.75, 1, 1.5, 2, 4, 2 / 3, 2 / 3 + 2)  # the last two are 2 / m and 2 / m + 2 at a slope of 3
_ORDERS_OF_A_BAND = (0, 1, 2)
_FEWEST_IN_NUMPY = 5  # its matrix product takes as long as so many products with a vector


def _taken(values: Float[Array, "*batch n"], index: Int[Array, "*batch limit"]) -> Float[Array, "*batch limit"]:
    """Along the last axis. The batch axes broadcast."""
    xp = ar.namespace(values)
    if values.ndim == 1 or index.ndim == 1:
        flat = xp.take(values, xp.reshape(index, (-1,)), axis=-1)
        return xp.reshape(flat, (*values.shape[:-1], *index.shape))
    batch = xp.broadcast_arrays(values[..., 0], index[..., 0])[0].shape
    values, index = (xp.broadcast_to(array, (*batch, array.shape[-1])) for array in (values, index))
    return xp.take_along_axis(values, index, axis=-1)


def _picked(psd: PSD, index: Int[Array, "*batch limit"]) -> Segments:
    edges, first = segment_edges(psd), _taken(psd.density, index)
    last = first if psd.interpolation == "bins" else _taken(psd.density, index + 1)
    return Segments.joining(_taken(edges, index), _taken(edges, index + 1), first, last, psd.interpolation)


def _located(psd: PSD, limits: Array) -> tuple[Array, Array]:
    """The limits, kept within the PSD's frequencies, and the segment that holds each."""
    xp, edges = ar.namespace(psd.density), segment_edges(psd)
    limits = xp.minimum(xp.maximum(limits, edges[0]), edges[-1])
    after = xp.reshape(xp.searchsorted(edges, xp.reshape(limits, (-1,))), limits.shape)
    return limits, xp.clip(after - 1, 0, edges.shape[0] - 2)


def _running_variance(psd: PSD) -> Float[Array, "*batch edge"]:
    return ar.running_sum(segments(psd).moment(0))


def variance_below(psd: PSD, limits: Float[Array, "*batch limit"]) -> Float[Array, "*batch limit"]:
    """The exact integral of the PSD up to each limit."""
    limits, index = _located(psd, limits)
    cut = _picked(psd, index)
    return _taken(_running_variance(psd), index) + cut.between(cut.start, limits).moment(0)


def quantiles(psd: PSD, shares: Float[Array, " share"]) -> Float[Array, "*batch share"]:
    """The frequencies below which lie these shares of the variance."""
    xp, running = ar.namespace(psd.density), _running_variance(psd)
    wanted = running[..., -1:] * shares
    last = running.shape[-1] - 2
    # The segment is found in two counts, of blocks and then within one, so most of the values are never read.
    size = math.isqrt(last) + 1
    start = size * xp.count_nonzero(running[..., size : last + 1 : size][..., None, :] < wanted[..., None], axis=-1)
    block = xp.clip(start[..., None] + xp.arange(1, size + 1), 0, last)
    within = xp.reshape(_taken(running, xp.reshape(block, (*start.shape[:-1], -1))), block.shape)
    index = xp.clip(start + xp.count_nonzero(within < wanted[..., None], axis=-1), 0, last)
    cut = _picked(psd, index)
    return cut.holding(xp.clip(ar.divide(wanted - _taken(running, index), cut.moment(0)), 0.0, 1.0))


def _bins_between(psd: PSD, low: Scalar | None, high: Scalar | None) -> Float[Array, "*batch frequency"]:
    """The share of each bin."""
    xp, edges = ar.namespace(psd.density), segment_edges(psd)

    def below(limit: Scalar) -> Array:
        return xp.clip((ar.like(limit, edges)[..., None] - edges[:-1]) / (edges[1:] - edges[:-1]), 0.0, 1.0)

    share = xp.ones_like(psd.frequency) if high is None else below(high)
    return share if low is None else share - below(low)


def _cut_pieces(psd: PSD, limits: Float[Array, "*batch 2"], index: Int[Array, "*batch 2"]) -> Segments:
    """A band's parts of the segments that its limits cut. If both cut the same one, the first piece is all of it."""
    xp, cut, high = ar.namespace(psd.density), _picked(psd, index), limits[..., 1:]
    apart = index[..., :1] < index[..., 1:]
    starts = xp.concat([limits[..., :1], xp.where(apart, cut.start[..., 1:], high)], axis=-1)
    return cut.between(starts, xp.concat([xp.where(apart, cut.end[..., :1], high), high], axis=-1))


def _outer_ramps(psd: PSD, index: Int[Array, "*batch 2"]) -> Segments:
    """What the two outermost points of a band's whole segments add to those, on straight lines."""
    xp, low, high = ar.namespace(psd.density), index[..., :1] + 1, index[..., 1:] - 1
    outer = _picked(psd, xp.clip(xp.concat([low, high], axis=-1), 0, psd.frequency.shape[0] - 2))
    of_first = ar.like(low <= high, outer.first) * ar.like([1.0, 0.0], outer.first)
    return outer._replace(first=outer.first * of_first, last=outer.last * xp.flip(of_first, axis=-1))


def _sums_by_order(psd: PSD, share: Array | None, usual: tuple[float, ...]) -> Callable[[Scalar], Array]:
    """A batch that outgrows the cache is read once for all the `usual` orders."""
    is_large = psd.density.ndim > 1 and math.prod(psd.density.shape) >= _BEYOND_THE_CACHE
    are_few = len(usual) < _FEWEST_IN_NUMPY and isinstance(psd.density, np.ndarray)
    if not is_large or are_few or (share is not None and share.ndim > 1):
        return functools.partial(weighted_sum, psd, share=share)
    known = functools.cache(lambda: dict(zip(usual, weighted_sums(psd, usual, share), strict=True)))
    return lambda order: (
        known()[float(order)] if ar.is_number(order) and order in usual else weighted_sum(psd, order, share)
    )


def band_moments(psd: PSD, low: Scalar | None, high: Scalar | None) -> Callable[[Scalar], Float[Array, "*batch"]]:
    """The moments, by their order, of the PSD's part from `low` to `high` in Hz. None is no limit."""
    if low is None and high is None:
        return psd.moment if psd.interpolation == "log" else _sums_by_order(psd, None, _ORDERS_OF_THE_WHOLE)
    if psd.interpolation == "bins":
        return _sums_by_order(psd, _bins_between(psd, low, high), _ORDERS_OF_A_BAND)
    xp, f = ar.namespace(psd.density), psd.frequency
    limits = ar.stack([f[0] if low is None else ar.like(low, f), f[-1] if high is None else ar.like(high, f)])
    limits, index = _located(psd, limits)
    pieces, numbers = _cut_pieces(psd, limits, index), xp.arange(f.shape[0])

    def of(lines: Segments, order: Scalar, share: Scalar = 1.0) -> Array:
        return xp.sum(lines.moment(ar.along_last(order)) * share, axis=-1)

    if psd.interpolation == "log":
        whole = ar.like((numbers[:-1] > index[..., :1]) & (numbers[:-1] < index[..., 1:]), f)
        return lambda order: of(pieces, order) + of(segments(psd), order, whole)
    # The points with a whole segment of the band on each side take the grid's own weights.
    inner = ar.like((numbers > index[..., :1] + 1) & (numbers < index[..., 1:]), f)
    fields = zip(pieces[:4], _outer_ramps(psd, index)[:4], strict=True)
    ends = Segments(*(xp.concat(list(pair), axis=-1) for pair in fields))
    of_inner = _sums_by_order(psd, inner, _ORDERS_OF_A_BAND)
    return lambda order: of(ends, order) + of_inner(order)
