"""What the network sees of a PSD: its variance along ln f, about a frequency of the PSD's own."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._methods.spectrum import Spectrum, unscaled_psd, variance_and_rate
from fatjax._spectra.bands import variance_below

_BANDS = 49
_EDGES = np.linspace(-5.0, 3.0, 101)
_LIMITS = np.concatenate([[0.0], np.exp(_EDGES[1:-1]), [1e12]])
_CENTRES = (_EDGES[1:] + _EDGES[:-1]) / 2


def _filters() -> Float[np.ndarray, "cell feature"]:
    """From the variance in each cell to smooth bands, all below a frequency, and all above it."""
    offset = _CENTRES[:, None] - np.linspace(-4.8, 2.8, _BANDS)
    # At a slope of 3 a band does damage as its variance times f^(2/3).
    damage = np.exp(2 / 3 * _CENTRES)[:, None]
    step = 1 / (1 + np.exp(offset[:, ::2] / 0.1))
    return np.hstack([np.exp(-0.5 * (offset / 0.12) ** 2) * np.sqrt(damage), step, (1 - step) * damage])


_FILTERS = _filters()
SIZE = _FILTERS.shape[1] + 3


class Features(NamedTuple):
    values: Float[Array, "*batch feature"]
    width: Float[Array, "*batch"]
    """From 0 for a line to 1 for a wide spectrum."""


def outline(seen: Features) -> Float[Array, "*batch coarse"]:
    """A few of the features, which leave out the detail of the bands."""
    return ar.namespace(seen.values).concat([seen.values[..., _BANDS::2], seen.width[..., None]], axis=-1)


def _variance_in_cells(spectrum: Spectrum, reference: Array) -> Float[Array, "*batch cell"]:
    """Shares of the variance. The end cells take what lies beyond them."""
    xp, psd, (variance, _) = spectrum.xp, unscaled_psd(spectrum), variance_and_rate(spectrum)
    below = variance_below(psd, reference[..., None] * ar.like(_LIMITS, reference))
    return xp.clip(below[..., 1:] - below[..., :-1], 0.0, None) / variance[..., None]


def features(spectrum: Spectrum) -> Features:
    """No moment above the first is used, so a floor of measurement noise hardly changes them."""
    xp = spectrum.xp
    quarter, half, most, whole = (xp.log(spectrum.moment(order)) / order for order in (0.25, 0.5, 0.75, 1))
    _, crossing_rate = variance_and_rate(spectrum)
    cells = _variance_in_cells(spectrum, xp.exp(3 * most - 2 * half) * crossing_rate)
    spreads = xp.clip(ar.stack([half - quarter, most - half, whole - half]), 0.0, None)
    # A small mode adds to a large one's range by its amplitude, hence the roots.
    values = xp.sqrt(xp.concat([ar.matmul(cells, ar.like(_FILTERS, cells)), spreads], axis=-1) + 1e-4)
    return Features(values, spreads[..., 2] / (spreads[..., 2] + 0.03))
