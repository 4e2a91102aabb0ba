"""The power spectral density, its moments and its bandwidth parameters."""

from collections.abc import Sequence
from typing import Literal

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative
from fatjax._errors import InputError
from fatjax._spectra.segments import Lines, Segments, lines_named, straight_weights


class PSD(eqx.Module):
    """A one-sided power spectral density per Hz, on any rising frequency grid, and zero beyond it.

    Leading axes of `density` are batch axes. Every integral is exact, however coarse the grid.

    Args:
        interpolation: what lies between the points. `"linear"`, the default, is straight lines. `"log"` is straight
            lines on log-log axes, as test specifications mean; a line to a zero stays linear. `"bins"` is for
            an FFT's estimate, where each value is the variance of its own bin, at its own frequency.

    >>> PSD([0.0, 1.0, 2.0], [0.0, 4.0, 0.0]).variance.item()
    4.0
    >>> PSD([1.0, 10.0], [100.0, 1.0], interpolation="log").variance.round(9).item()
    90.0
    """

    frequency: Float[Array, " frequency"]
    density: Float[Array, "*batch frequency"]
    interpolation: Lines | Literal["bins"] | None = eqx.field(default=None, static=True)

    def __init__(
        self,
        frequency: Float[ArrayLike, " frequency"],
        density: Float[ArrayLike, "*batch frequency"],
        *,
        interpolation: str | None = None,
    ) -> None:
        self.interpolation = "bins" if interpolation == "bins" else lines_named(interpolation)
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

        Multiply by (2 pi)^order for the moment in rad/s. An order that would diverge at f = 0 leaves that point out.
        """
        if self.interpolation == "log":
            return ar.namespace(self.density).sum(segments(self).moment(ar.along_last(order)), axis=-1)
        return weighted_sum(self, order)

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


class EstimatedPSD(PSD):
    """A study's estimate from one of its records, of which many will be averaged."""

    record_s: Scalar = np.inf

    def __init__(
        self, frequency: Array, density: Array, *, interpolation: str | None = "bins", record_s: Scalar = np.inf
    ) -> None:
        super().__init__(frequency, density, interpolation=interpolation)
        self.record_s = ar.like(record_s, self.density)

    @property
    def chance_variance(self) -> Float[Array, "*batch"]:
        """The relative variance, over a Gaussian load's records, of the moment that damage at a slope of 4 follows."""
        scaled = self.density * ar.divide(1.0, self.moment(0.5))[..., None]
        return PSD(self.frequency, scaled**2, interpolation="bins").moment(1) / self.record_s


def with_density(psd: PSD, density: Float[Array, "*batch frequency"]) -> PSD:
    """Other values at the same frequencies, with the same interpolation."""
    if isinstance(psd, EstimatedPSD):
        return EstimatedPSD(psd.frequency, density, record_s=psd.record_s)
    return PSD(psd.frequency, density, interpolation=psd.interpolation)


def without_steps(psd: PSD) -> PSD:
    """Bins joined by straight lines, for work that follows the PSD's shape. The variance is the same."""
    return PSD(psd.frequency, psd.density) if psd.interpolation == "bins" else psd


def bin_edges(frequency: Float[Array, " frequency"]) -> Float[Array, " frequency+1"]:
    """Half way between the frequencies, and at their two ends."""
    return ar.namespace(frequency).concat([frequency[:1], (frequency[:-1] + frequency[1:]) / 2, frequency[-1:]])


def segment_edges(psd: PSD) -> Float[Array, " segment+1"]:
    return bin_edges(psd.frequency) if psd.interpolation == "bins" else psd.frequency


def segments(psd: PSD) -> Segments:
    """The PSD as a function: lines along the last axis. A bin is a level one."""
    edges, density = segment_edges(psd), psd.density
    if psd.interpolation == "bins":
        return Segments(edges[:-1], edges[1:], density, density)
    return Segments.joining(edges[:-1], edges[1:], density[..., :-1], density[..., 1:], psd.interpolation)


def _weights(psd: PSD, order: Scalar) -> Float[Array, "*batch frequency"]:
    """Of each value of a PSD that is linear in them. They depend on the grid alone, so a batch shares them."""
    xp, edges = ar.namespace(psd.density), segment_edges(psd)
    if psd.interpolation == "bins":
        exponent = ar.like(order, edges)
        at_rest = xp.astype((psd.frequency == 0) & (exponent == 0), exponent.dtype)
        return (ar.power(psd.frequency, exponent) + at_rest) * (edges[1:] - edges[:-1])
    first, last = straight_weights(edges[:-1], edges[1:], order)
    return xp.concat([first[..., :1], first[..., 1:] + last[..., :-1], last[..., -1:]], axis=-1)


def weighted_sums(psd: PSD, orders: Sequence[float], share: Float[Array, " frequency"] | None = None) -> list[Array]:
    """`weighted_sum` of each order, in one pass over a batch."""
    weights = ar.namespace(psd.density).stack([_weights(psd, order) for order in orders])
    sums = ar.matmul(psd.density, (weights if share is None else weights * share).T)
    return [sums[..., at] for at in range(len(orders))]


def weighted_sum(psd: PSD, order: Scalar, share: Float[Array, "*batch frequency"] | None = None) -> Array:
    """The moment of a PSD of straight lines or bins, with each value times its share."""
    density, weights = psd.density, _weights(psd, ar.along_last(order))
    if share is not None:
        density, weights = (density, weights * share) if share.ndim == 1 else (density * share, weights)
    return ar.matmul(density, weights) if weights.ndim == 1 else ar.namespace(density).sum(density * weights, axis=-1)
