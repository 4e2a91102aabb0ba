"""The power spectral density, its moments and its bandwidth parameters."""

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative
from fatjax._errors import InputError


class PSD(eqx.Module):
    """A one-sided power spectral density per Hz, on any rising frequency grid.

    Leading axes of `density` are batch axes. Integrals use the trapezoidal rule.

    >>> PSD([0.0, 1.0, 2.0], [0.0, 4.0, 0.0]).variance.item()
    4.0
    """

    frequency: Float[Array, " frequency"]
    density: Float[Array, "*batch frequency"]

    def __init__(
        self, frequency: Float[ArrayLike, " frequency"], density: Float[ArrayLike, "*batch frequency"]
    ) -> None:
        self.density, self.frequency = ar.floats(density, frequency)
        if self.frequency.ndim != 1 or self.frequency.shape != self.density.shape[-1:]:
            raise InputError(
                "A PSD needs one frequency for each value on the last axis of its density, got shapes "
                f"{tuple(self.frequency.shape)} and {tuple(self.density.shape)}."
            )
        if self.frequency.shape[0] < 2:
            raise InputError("A PSD needs at least two frequencies.")
        require_not_negative("A one-sided PSD's frequency", frequency)
        require(lambda f: np.diff(f, prepend=-1) > 0, frequency, "A PSD's frequencies must rise")
        require_not_negative("A PSD's density", density)

    def moment(self, order: Scalar) -> Float[Array, "*batch"]:
        """The integral of f^order S(f) df, with f in Hz, for any real order.

        Multiply by (2 pi)^order for the moment in rad/s. Negative orders leave out f = 0.
        """
        return moment(self, order)

    @property
    def variance(self) -> Float[Array, "*batch"]:
        return self.moment(0)

    @property
    def zero_crossing_rate(self) -> Float[Array, "*batch"]:
        """Mean up-crossings per second."""
        return ar.sqrt(ar.divide(self.moment(2), self.variance))

    @property
    def peak_rate(self) -> Float[Array, "*batch"]:
        """Local maxima per second."""
        return ar.sqrt(ar.divide(self.moment(4), self.moment(2)))

    def alpha(self, order: Scalar) -> Float[Array, "*batch"]:
        """The bandwidth parameter m_n / sqrt(m_0 m_2n): 1 for a narrow band, less for a wide one."""
        return ar.divide(self.moment(order), ar.sqrt(self.variance) * ar.sqrt(self.moment(2 * order)))

    @property
    def vanmarcke(self) -> Float[Array, "*batch"]:
        """Vanmarcke's bandwidth, sqrt(1 - alpha_1^2)."""
        return ar.sqrt(1 - self.alpha(1) ** 2)

    @property
    def spectral_width(self) -> Float[Array, "*batch"]:
        """Cartwright and Longuet-Higgins' bandwidth, sqrt(1 - alpha_2^2)."""
        return ar.sqrt(1 - self.alpha(2) ** 2)


def cell_edges(psd: PSD) -> Float[Array, " frequency+1"]:
    """The limits of the interval that the trapezoidal rule gives to each frequency."""
    f = psd.frequency
    return ar.namespace(f).concat([f[:1], (f[:-1] + f[1:]) / 2, f[-1:]])


def cell_widths(psd: PSD) -> Float[Array, " frequency"]:
    edges = cell_edges(psd)
    return edges[1:] - edges[:-1]


def share_below(psd: PSD, split: Scalar) -> Float[Array, "*batch frequency"]:
    """The part of each frequency's cell that lies below `split`."""
    share = (ar.like(split, psd.frequency)[..., None] - cell_edges(psd)[:-1]) / cell_widths(psd)
    return ar.namespace(share).clip(share, 0.0, 1.0)


def moment(psd: PSD, order: Scalar, share: Scalar = 1.0) -> Float[Array, "*batch"]:
    """The spectral moment of the given share of each cell."""
    xp = ar.namespace(psd.density)
    exponent = ar.like(order, psd.frequency)[..., None]
    at_rest = xp.astype((psd.frequency == 0) & (exponent == 0), exponent.dtype)
    weights = (ar.power(psd.frequency, exponent) + at_rest) * cell_widths(psd) * share
    return ar.matmul(psd.density, weights) if weights.ndim == 1 else xp.sum(psd.density * weights, axis=-1)


def variance_below(psd: PSD, limits: Float[Array, " limit"]) -> Float[Array, "*batch limit"]:
    """The exact integral of the piecewise-linear PSD up to each limit."""
    xp = ar.namespace(psd.density)
    f, density = psd.frequency, psd.density
    areas = (density[..., 1:] + density[..., :-1]) / 2 * (f[1:] - f[:-1])
    running = xp.cumulative_sum(areas, axis=-1, include_initial=True)
    limits = xp.minimum(xp.maximum(limits, f[0]), f[-1])
    left = xp.clip(xp.searchsorted(f, limits) - 1, 0, f.shape[0] - 2)
    height = (xp.take(density, left, axis=-1) + ar.interpolate(limits, f, density)) / 2
    return xp.take(running, left, axis=-1) + height * (limits - xp.take(f, left))
