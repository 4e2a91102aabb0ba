"""Loads that are not Gaussian: Winterstein's Hermite transform and Braccesi's factor."""

import math
from collections.abc import Sequence

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require
from fatjax._errors import InputError

_NORMAL = np.linspace(-9, 9, 721)
_WEIGHTS = np.exp(-(_NORMAL**2) / 2) / np.exp(-(_NORMAL**2) / 2).sum()


def braccesi_factor(skewness: Scalar, kurtosis: Scalar, slope: Scalar) -> Array:
    """The damage of a non-Gaussian load over that of a Gaussian one with its PSD. A Gaussian's kurtosis is 3.

    Reference: Braccesi et al. (2009), as Eq. A1 of Piscopo et al. (2022).
    """
    require(lambda k: k >= 1, kurtosis, "kurtosis (3 for a Gaussian load, not 0) must be at least 1")
    skewness, kurtosis, slope = ar.floats(skewness, kurtosis, slope)
    return ar.namespace(slope).exp(slope**1.5 / math.pi * ((kurtosis - 3) / 5 - skewness**2 / 4))


def _cubic(v: Array, shape: Sequence[float], inverse: bool) -> Array:
    """v + square v^2 + cube v^3, or its inverse. With a positive margin it rises everywhere."""
    square, margin = shape
    cube = square**2 / 3 + margin
    if not inverse:
        return v * (1 + v * (square + v * cube))
    xp, shift, reach = ar.namespace(v), square / (3 * cube), math.sqrt(margin / 3) / cube
    offset = v / cube + shift * (1 / cube - 2 * shift**2)
    root = 2 * reach * xp.sinh(xp.asinh(offset / (2 * reach**3)) / 3) - shift
    # One Newton step restores the digits that a large shift cancels.
    return root - (_cubic(root, shape, False) - v) / (1 + root * (2 * square + 3 * cube * root))


def _moments(values: Array) -> tuple[float, float, float, float]:
    mean = _WEIGHTS @ values
    std = math.sqrt(_WEIGHTS @ (values - mean) ** 2)
    return float(mean), std, _WEIGHTS @ ((values - mean) / std) ** 3, _WEIGHTS @ ((values - mean) / std) ** 4


class Hermite(eqx.Module):
    """A rising map from a standard Gaussian process to one with this skewness and kurtosis.

    Heavy tails take a cubic, light tails its inverse. The coefficients are solved for, so the moments are met
    exactly, not to first order. Moments that neither form can reach are an error.

    >>> Hermite(skewness=0.0, kurtosis=4.0).damage_factor(3.0).round(2).item()
    1.22

    Reference: Winterstein (1988), Journal of Engineering Mechanics 114(10).
    """

    _shape: tuple[float, float] = eqx.field(static=True)
    _hardening: bool = eqx.field(static=True)
    _mean: float = eqx.field(static=True)
    _std: float = eqx.field(static=True)

    def __init__(self, skewness: float, kurtosis: float) -> None:
        from scipy.optimize import least_squares  # slow to import

        require(np.isfinite, [skewness, kurtosis], "skewness and kurtosis must be numbers")
        for hardening in (True, False) if kurtosis < 3 else (False, True):

            def misfit(shape: np.ndarray, hardening: bool = hardening) -> np.ndarray:
                return np.subtract(_moments(_cubic(_NORMAL, shape.tolist(), hardening))[2:], (skewness, kurtosis))

            start = (skewness / (-6 if hardening else 6), 0.01)
            fit = least_squares(misfit, start, bounds=((-np.inf, 1e-6), np.inf), x_scale=0.05, gtol=1e-12, max_nfev=60)
            if abs(fit.fun).max() < 1e-4:
                self._shape, self._hardening = (float(fit.x[0]), float(fit.x[1])), hardening
                self._mean, self._std = _moments(_cubic(_NORMAL, self._shape, hardening))[:2]
                return
        raise InputError(f"No Hermite transform has a skewness of {skewness:.3g} with a kurtosis of {kurtosis:.3g}.")

    def __call__(self, gaussian: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        """Both sides have zero mean and unit variance."""
        return (_cubic(ar.floats(gaussian)[0], self._shape, self._hardening) - self._mean) / self._std

    def inverse(self, standardised: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        return _cubic(ar.floats(standardised)[0] * self._std + self._mean, self._shape, not self._hardening)

    def damage_factor(self, slope: Scalar) -> Array:
        """The damage of the transformed process over the Gaussian one's. It is exact for a narrow band."""
        (slope,) = ar.floats(slope)
        xp, (nodes, weights) = ar.namespace(slope), ar.gauss_legendre(96)
        amplitude = 14 * nodes
        density = ar.like(weights * amplitude * np.exp(-(amplitude**2) / 2), slope)
        changed, plain = (
            xp.sum(density * ar.like(half_range, slope) ** slope[..., None], axis=-1)
            for half_range in ((self(amplitude) - self(-amplitude)) / 2, amplitude)
        )
        return changed / plain
