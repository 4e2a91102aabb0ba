"""The scale-free view of a PSD that spectral methods work on.

Every method is homogeneous in stress and in frequency, so it needs only the spectrum's shape. Scaling to
unit variance and unit crossing rate here, once, also deals with zero spectra and empty bands for all.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypeVar

from fatjax import _arrays as ar
from fatjax._arrays import Array, Number, Scalar
from fatjax._errors import InputError
from fatjax._spectra.bands import band_moments, quantiles
from fatjax._spectra.psd import PSD

Split: TypeAlias = Scalar | tuple[PSD, PSD] | None
"""A frequency in Hz that parts the two bands, or the bands' own PSDs (low, high)."""

SplitLike: TypeAlias = Split | Literal["auto"]
"""A split as users give it. `"auto"` stands for the valley between the modes."""

Derived = TypeVar("Derived")


class _Moments:
    """The moments of a PSD, or of its part from `low` to `high` in Hz. Each constant order is computed once."""

    def __init__(self, psd: PSD, low: Scalar | None = None, high: Scalar | None = None) -> None:
        self._of_order = band_moments(psd, low, high)
        self._known: dict[Number, Array] = {}

    def __call__(self, order: Scalar) -> Array:
        if not ar.is_number(order):
            return self._of_order(order)
        if order not in self._known:
            self._known[order] = self._of_order(order)
        return self._known[order]


class Band:
    """A part of a spectrum, in units of the whole spectrum's variance and zero-crossing rate."""

    def __init__(self, moments: _Moments, whole: "Spectrum", empty: Array, stand_in: tuple[float, float]) -> None:
        self._moments, self._whole, self._empty, self._stand_in = moments, whole, empty, stand_in
        self._scaled: dict[Number, Array] = {}
        self.xp = ar.namespace(empty)
        """The array namespace of this spectrum."""

    def moment(self, order: Scalar) -> Array:
        if ar.is_number(order) and order in self._scaled:
            return self._scaled[order]
        variance, rate = self._whole._units
        scaled = self._moments(order) / variance / rate**order
        # An empty band is given the moments of one harmless line, so no formula divides by zero.
        share, frequency = self._stand_in
        scaled = self.xp.where(self._empty, ar.like(share * frequency**order, scaled), scaled)
        if ar.is_number(order):
            self._scaled[order] = scaled
        return scaled

    @property
    def variance(self) -> Array:
        return self.moment(0)

    @cached_property
    def std(self) -> Array:
        return self.xp.sqrt(self.variance)

    @cached_property
    def zero_crossing_rate(self) -> Array:
        return self.xp.sqrt(self.moment(2) / self.variance)

    def _exact_alpha(self, order: Scalar) -> Array:
        return self.moment(order) / (self.std * self.xp.sqrt(self.moment(2 * order)))

    @cached_property
    def _widening(self) -> Array:
        # At zero width several formulas are 0/0. A lognormal line of log-variance v has
        # alpha_n = exp(-n^2 v / 2), so a too narrow spectrum is widened by one that rounding can resolve.
        narrowest = float(self.xp.finfo(self.variance.dtype).eps) ** 0.5
        return self.xp.clip(narrowest + self.xp.log(self._exact_alpha(2)) / 2, 0.0, None)

    def alpha(self, order: Scalar) -> Array:
        """The bandwidth parameter m_n / sqrt(m_0 m_2n), always a little below 1."""
        return self._exact_alpha(order) * self.xp.exp(-(order**2) / 2 * self._widening)

    @cached_property
    def alpha075(self) -> Array:
        return self.alpha(0.75)

    @cached_property
    def alpha1(self) -> Array:
        return self.alpha(1)

    @cached_property
    def alpha2(self) -> Array:
        return self.alpha(2)

    @cached_property
    def peak_rate(self) -> Array:
        return self.zero_crossing_rate / self.alpha2

    @cached_property
    def vanmarcke(self) -> Array:
        """sqrt(1 - alpha1^2)"""
        return ar.sqrt(1 - self._exact_alpha(1) ** 2)

    @cached_property
    def spectral_width(self) -> Array:
        """sqrt(1 - alpha2^2)"""
        return ar.sqrt(1 - self._exact_alpha(2) ** 2)


class Spectrum(Band):
    """What a `Method` sees of a PSD: its shape, scaled to unit variance and unit zero-crossing rate."""

    def __init__(self, psd: PSD, split: Split = None) -> None:
        self._psd, self._split = psd, split
        self._results: dict[Callable, Any] = {}
        raw = _Moments(psd)
        xp = ar.namespace(psd.density)
        self._still = (raw(0) == 0) | (raw(2) == 0)
        variance, second = (xp.where(self._still, xp.ones_like(raw(0)), raw(n)) for n in (0, 2))
        self._units = variance, xp.sqrt(second / variance)
        super().__init__(raw, self, self._still, (1.0, 1.0))

    def _is_negligible(self, moments: _Moments) -> Array:
        variance, rate = self._units
        tiny = float(self.xp.finfo(variance.dtype).eps)
        return (moments(0) / variance <= tiny) | (moments(2) / variance / rate**2 <= tiny**2)

    def _bands(self, *parts: _Moments) -> list[Band]:
        empty = self._still
        for part in parts:
            empty = empty | self._is_negligible(part)
        return [Band(part, self, empty, (1 / len(parts), 0.25 * 5.0**i)) for i, part in enumerate(parts)]

    @cached_property
    def _two_bands(self) -> list[Band]:
        if self._split is None:
            raise InputError("This method needs two bands: pass split, the frequency in Hz that parts them.")
        if isinstance(self._split, tuple):
            return self._bands(*map(_Moments, self._split))
        return self._bands(_Moments(self._psd, high=self._split), _Moments(self._psd, low=self._split))

    @property
    def low(self) -> Band:
        return self._two_bands[0]

    @property
    def high(self) -> Band:
        return self._two_bands[1]

    @cached_property
    def frequency_ratio(self) -> Array:
        """The high band's zero-crossing rate over the low band's."""
        return self.high.zero_crossing_rate / self.low.zero_crossing_rate

    @cached_property
    def variance_ratio(self) -> Array:
        """The high band's variance over the low band's."""
        return self.high.variance / self.low.variance


def three_bands(spectrum: Spectrum, splits: tuple[float, float] | None) -> list[Band]:
    """Bands parted at two frequencies in Hz, or else into thirds of the variance."""
    psd = spectrum._psd
    if splits is None:
        thirds = quantiles(psd, ar.like([1 / 3, 2 / 3], psd.frequency))
        first, second = thirds[..., 0], thirds[..., 1]
    else:
        first, second = splits
    return spectrum._bands(_Moments(psd, high=first), _Moments(psd, first, second), _Moments(psd, low=second))


def is_still(spectrum: Spectrum) -> Array:
    """Where the load does not move: it has no variance, or all of it at zero frequency."""
    return spectrum._still


def is_empty(band: Band) -> Array:
    """Where this band, or another of the same split, is negligible, so that its moments are a stand-in's."""
    return band._empty


def widening(band: Band) -> Array:
    """The log-variance that `alpha` adds to a band too narrow for rounding to resolve; zero for any other."""
    return band._widening


def unscaled_psd(spectrum: Spectrum) -> PSD:
    """The PSD as it was given."""
    return spectrum._psd


def variance_and_rate(spectrum: Spectrum) -> tuple[Array, Array]:
    """What the PSD was scaled by: its variance, and its zero-crossing rate in Hz. Both are 1 for a still load."""
    return spectrum._units


def computed_once(function: Callable[[Spectrum], Derived], spectrum: Spectrum) -> Derived:
    """`function(spectrum)`, kept with the spectrum for the next method or leg that asks for it."""
    if function not in spectrum._results:
        spectrum._results[function] = function(spectrum)
    return spectrum._results[function]
