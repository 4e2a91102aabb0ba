"""Wave spectra."""

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._spectra.psd import PSD

_WIDTH_BELOW_PEAK, _WIDTH_ABOVE_PEAK = 0.07, 0.09


def _fully_developed(x: Array) -> Array:
    """The Pierson-Moskowitz shape with unit area, over frequency / peak frequency."""
    xp = ar.namespace(x)
    inverse = 1 / xp.clip(x, 0.1, None)  # below 0.1 the exponential is zero in any precision
    return 5 * inverse**5 * xp.exp(-1.25 * inverse**4)


def _peak(x: Array, gamma: Array) -> Array:
    xp = ar.namespace(x)
    width = xp.where(x <= 1, ar.like(_WIDTH_BELOW_PEAK, x), ar.like(_WIDTH_ABOVE_PEAK, x))
    return xp.exp(xp.log(gamma) * xp.exp(-0.5 * ((x - 1) / width) ** 2))


def _enhanced(x: Array, gamma: Array) -> Array:
    return _fully_developed(x) * _peak(x, gamma)


def _area_of_enhancement(gamma: Array) -> Array:
    nodes, weights = ar.gauss_legendre(24)
    reach = np.array([[-7 * _WIDTH_BELOW_PEAK], [7 * _WIDTH_ABOVE_PEAK]])
    x = ar.like((1 + reach * nodes).ravel(), gamma)
    excess = (_enhanced(x, gamma) - _fully_developed(x)) * ar.like((abs(reach) * weights).ravel(), gamma)
    return ar.namespace(gamma).sum(excess, axis=-1, keepdims=True)


def jonswap(
    frequency: Float[ArrayLike, " frequency"],
    hs: ArrayLike,
    tp: ArrayLike,
    gamma: ArrayLike = 3.3,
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
    require_not_negative("hs", hs)
    require_positive("tp", tp)
    require_positive("gamma", gamma)
    f, *parameters = ar.floats(frequency, hs, tp, gamma)
    hs, tp, gamma = (parameter[..., None] for parameter in parameters)
    xp = ar.namespace(f)
    shape, area = _enhanced(f * tp, gamma), 1 + _area_of_enhancement(gamma)
    if cutoff is not None:
        require(lambda c: c >= 2, cutoff, "cutoff is a multiple of the peak frequency, at least 2")
        # The margin keeps a grid point that lies on the cut on one side of it in every precision.
        shape = shape * xp.astype(f * tp <= cutoff * (1 + 1e-6), f.dtype)
        area = area + float(np.expm1(-1.25 / cutoff**4))
    return PSD(f, shape * (hs**2 * tp / (16 * area)))


def pierson_moskowitz(
    frequency: Float[ArrayLike, " frequency"], hs: ArrayLike, tp: ArrayLike, *, cutoff: float | None = None
) -> PSD:
    """The Pierson-Moskowitz (Bretschneider) spectrum in m^2/Hz: `jonswap` with gamma = 1."""
    return jonswap(frequency, hs, tp, 1.0, cutoff=cutoff)


def dnv_gamma(hs: ArrayLike, tp: ArrayLike) -> Array:
    """JONSWAP's peak enhancement by DNV-RP-C205: 5 in steep seas, 1 in swell.

    >>> dnv_gamma(4.0, 8.0).round(2).item()
    3.16
    """
    hs, tp = ar.floats(hs, tp)
    xp = ar.namespace(hs)
    return xp.clip(xp.exp(5.75 - 1.15 * tp / xp.sqrt(xp.clip(hs, 1e-6, None))), 1.0, 5.0)


def fully_developed_wind(hs: Scalar) -> Scalar:
    """The wind speed in m/s that raises a Pierson-Moskowitz sea of this Hs."""
    return (hs * 9.81 / 0.21) ** 0.5


def ochi_hubble(frequency: Float[ArrayLike, " frequency"], hs: ArrayLike, tp: ArrayLike | None = None) -> PSD:
    """The most probable member of Ochi and Hubble's (1976) two-peak family, in m^2/Hz, scaled exactly to `hs`.

    Its peaks follow from Hs alone. Given `tp`, both move so that the swell's is there.
    """
    require_not_negative("hs", hs)
    f, hs, _ = ar.floats(frequency, hs, 1.0 if tp is None else tp)
    xp, hs = ar.namespace(f), hs[..., None]
    swell, wind = (size / (2 * np.pi) * xp.exp(-decay * hs) for size, decay in ((0.70, 0.046), (1.15, 0.039)))
    if tp is not None:
        require_positive("tp", tp)
        moved = 1 / ar.like(tp, f)[..., None]
        swell, wind = moved, wind / swell * moved

    def part(peak: Array, shape: Scalar) -> Array:
        x, q = xp.clip(f / peak, 0.1, None), shape + 0.25
        return q**shape * xp.exp(-4 * q * xp.log(x) - q / x**4) / (4 * peak * ar.gamma(shape))

    parts = 0.84**2 * part(swell, 3.0) + 0.54**2 * part(wind, 1.54 * xp.exp(-0.062 * hs))
    return PSD(f, hs**2 * parts / (0.84**2 + 0.54**2))


def torsethaugen(frequency: Float[ArrayLike, " frequency"], hs: ArrayLike, tp: ArrayLike) -> PSD:
    """Torsethaugen and Haver's (2004) simplified two-peak spectrum in m^2/Hz.

    It was fitted for Hs from 0.5 to 11 m and Tp from 3.5 to 19 s. Its tail falls as f^-4, so its fourth
    moment grows with the highest frequency.
    """
    require_not_negative("hs", hs)
    require_positive("tp", tp)
    f, hs, tp = ar.floats(frequency, hs, tp)
    xp, height, tp = ar.namespace(f), hs[..., None], tp[..., None]
    hs = xp.clip(height, 1e-6, None)
    developed = 6.6 * hs ** (1 / 3)
    windy = tp <= developed
    reach = xp.clip((tp - developed) / xp.where(windy, 2 * xp.sqrt(hs) - developed, 25 - developed), None, 1.0)
    share = xp.where(windy, 0.7 + 0.3 * xp.exp(-((reach / 0.5) ** 2)), 0.6 + 0.4 * xp.exp(-((reach / 0.3) ** 2)))
    steepness = 2 * np.pi / 9.81 * xp.where(windy, share * hs / tp**2, hs / developed**2)
    gamma = xp.clip(35 * steepness ** (6 / 7) * xp.where(windy, xp.ones_like(reach), 1 + 6 * reach), 1.0, None)
    second = xp.where(windy, developed + 2, 6.6 * xp.clip((1 - share**2) * hs**2, 1e-12, None) ** (1 / 6))

    def part(period: Array) -> Array:
        inverse = 1 / xp.clip(f * period, 0.1, None)
        return 3.26 * period * inverse**4 * xp.exp(-(inverse**4))

    first = part(tp) * _peak(f * tp, gamma) * (1 + 1.1 * ar.power(xp.log(gamma), 1.19)) / gamma
    return PSD(f, height**2 / 16 * (share**2 * first + (1 - share**2) * part(second)))


def spreading(angle: Float[ArrayLike, "..."], exponent: Scalar = 2.0) -> Float[Array, "..."]:
    """The share of wave energy per degree, at `angle` degrees from the main direction: cos^exponent within 90."""
    require_positive("exponent", exponent)
    angle, exponent = ar.floats(angle, exponent)
    size = ar.gamma(1 + exponent / 2) / ar.gamma(0.5 + exponent / 2) * np.pi**0.5 / 180
    return size * ar.power(ar.namespace(angle).cos(angle * (np.pi / 180)), exponent)
