"""The ranges and the means of a Gaussian load's rainflow cycles together, as a few weighted cycles."""

import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._methods.learned.method import Learned
from fatjax._methods.spectrum import Spectrum

_RANGES, _LARGEST_RANGE = 40, 18.0
_NORMALS, _CHANCES = np.polynomial.hermite_e.hermegauss(9)


class CycleTable(NamedTuple):
    """At unit variance. Counts are in proportion only."""

    ranges: Float[Array, " range"]
    counts: Float[Array, "*batch range"]
    """By `learned`."""
    peak_counts: Float[Array, "*batch range"]
    """Of peaks at half of each range, by Rice. It is exact, since each peak is the top of one cycle."""
    pair_ranges: Float[Array, " pair"]
    """Each range, once for each of its means."""
    pair_means: Float[Array, "*batch pair"]
    pair_counts: Float[Array, "*batch pair"]


def _scatter_of_means(spectrum: Spectrum, ranges: Float[Array, " range"]) -> Float[Array, "*batch range"]:
    """The standard deviation of the means of the cycles with each range.

    The smallest cycles ride on the rest of the load, so their means scatter as its turning points' levels do, by
    sqrt(1 - alpha2^2). The largest are nearly centred. The constants are fitted to rainflow counts of seeded spectra.
    """
    alpha2, alpha075 = spectrum.alpha2[..., None], spectrum.alpha075[..., None]
    riding, width = (10.4 * alpha2 * ar.power(1 - alpha075, 0.75)) ** 2.8, 1 - alpha2**2
    return ar.sqrt(0.215**2 * ar.power(width, 0.25) + width * riding / (riding + ranges**2.8))


def _rice(spectrum: Spectrum, peaks: Float[Array, " peak"]) -> Float[Array, "*batch peak"]:
    xp, alpha2 = spectrum.xp, spectrum.alpha2[..., None]
    width = xp.sqrt(1 - alpha2**2)
    normal = width / math.sqrt(2 * math.pi) * xp.exp(-((peaks / width) ** 2) / 2)
    return normal + alpha2 * peaks * xp.exp(-(peaks**2) / 2) * ar.normal_cdf(alpha2 * peaks / width)


def cycle_table(spectrum: Spectrum) -> CycleTable:
    xp, reference, (nodes, weights) = spectrum.xp, spectrum.std, ar.gauss_legendre(_RANGES)
    ranges, widths = ar.like(_LARGEST_RANGE * nodes**2, reference), ar.like(weights * nodes, reference)
    counts = Learned().distribution(spectrum, 3.0).density(ranges) * widths
    pairs = xp.asarray(np.repeat(np.arange(_RANGES), _NORMALS.size))
    normals, chances = (ar.like(np.tile(each, _RANGES), reference) for each in (_NORMALS, _CHANCES / _CHANCES.sum()))
    return CycleTable(
        ranges=ranges,
        counts=counts,
        peak_counts=_rice(spectrum, ranges / 2) * widths,
        pair_ranges=xp.take(ranges, pairs),
        pair_means=xp.take(_scatter_of_means(spectrum, ranges), pairs, axis=-1) * normals,
        pair_counts=xp.take(counts, pairs, axis=-1) * chances,
    )
