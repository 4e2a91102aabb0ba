"""Wave spectra."""

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._spectra.psd import PSD

_WIDTH_BELOW_PEAK, _WIDTH_ABOVE_PEAK = 0.07, 0.09


def _fully_developed(x: Array) -> Array:
    """The Pierson-Moskowitz shape with unit area, over frequency / peak frequency."""
    xp = ar.namespace(x)
    inverse = 1 / xp.clip(x, 0.1, None)  # below 0.1 the exponential is zero in any precision
    return 5 * inverse**5 * xp.exp(-1.25 * inverse**4)


def _enhanced(x: Array, gamma: Array) -> Array:
    xp = ar.namespace(x)
    width = xp.where(x <= 1, ar.like(_WIDTH_BELOW_PEAK, x), ar.like(_WIDTH_ABOVE_PEAK, x))
    return _fully_developed(x) * xp.exp(xp.log(gamma) * xp.exp(-0.5 * ((x - 1) / width) ** 2))


def _area_of_enhancement(gamma: Array) -> Array:
    nodes, weights = ar.gauss_legendre(24)
    reach = np.array([[-7 * _WIDTH_BELOW_PEAK], [7 * _WIDTH_ABOVE_PEAK]])
    x = ar.like((1 + reach * nodes).ravel(), gamma)
    excess = (_enhanced(x, gamma) - _fully_developed(x)) * ar.like((abs(reach) * weights).ravel(), gamma)
    return ar.namespace(gamma).sum(excess, axis=-1, keepdims=True)


def jonswap(
    frequency: Float[Array, " frequency"],
    hs: Scalar,
    tp: Scalar,
    gamma: Scalar = 3.3,
    *,
    cutoff: float | None = None,
) -> PSD:
    """The JONSWAP spectrum in m^2/Hz, scaled exactly so that 4 sqrt(m0) = `hs`.

    The scale does not depend on the grid: a grid that misses part of the spectrum misses its variance.

    Args:
        frequency: in Hz.
        hs: significant wave height in m.
        tp: peak period in s.
        gamma: peak enhancement factor.
        cutoff: the spectrum is zero above this multiple (at least 2) of the peak frequency.

    Reference: Hasselmann et al. (1973).
    """
    ar.require_not_negative("hs", hs)
    ar.require_positive("tp", tp)
    ar.require_positive("gamma", gamma)
    f, *parameters = ar.floats(frequency, hs, tp, gamma)
    hs, tp, gamma = (parameter[..., None] for parameter in parameters)
    xp = ar.namespace(f)
    shape, area = _enhanced(f * tp, gamma), 1 + _area_of_enhancement(gamma)
    if cutoff is not None:
        ar.require(lambda c: c >= 2, cutoff, "cutoff is a multiple of the peak frequency, at least 2")
        # The margin keeps a grid point that lies on the cut on one side of it in every precision.
        shape = shape * xp.astype(f * tp <= cutoff * (1 + 1e-6), f.dtype)
        area = area + float(np.expm1(-1.25 / cutoff**4))
    return PSD(f, shape * (hs**2 * tp / (16 * area)))


def pierson_moskowitz(
    frequency: Float[Array, " frequency"], hs: Scalar, tp: Scalar, *, cutoff: float | None = None
) -> PSD:
    """The Pierson-Moskowitz (Bretschneider) spectrum in m^2/Hz: `jonswap` with gamma = 1."""
    return jonswap(frequency, hs, tp, 1.0, cutoff=cutoff)
