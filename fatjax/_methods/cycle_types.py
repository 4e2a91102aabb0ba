"""Bimodal and trimodal methods that add the damage of small and of large cycles."""

import math

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._errors import InputError
from fatjax._methods.base import DISTINCT_MODES, USUAL_SLOPES, Limit, Method
from fatjax._methods.distribution import (
    RAYLEIGH_SCALE,
    RangeDistribution,
    directions,
    mixture,
    rayleigh,
    rayleigh_sum,
)
from fatjax._methods.spectrum import Band, Spectrum, is_empty, three_bands


class _CycleTypes(Method):
    family = "cycle-type combination"
    limits = (DISTINCT_MODES,)
    needs_split = True


def _own_cycles(band: Band) -> RangeDistribution:
    return rayleigh(band.zero_crossing_rate, band.std)


def _envelope_rate(low: Band, high: Band, bandwidth: Scalar) -> Array:
    """The zero-crossing rate of the low band plus the high band's envelope (Eq. 38)."""
    return low.std / (low.variance + high.variance) * low.xp.sqrt(low.moment(2) + high.moment(2) * bandwidth**2)


def _envelope_cycles(low: Band, high: Band) -> RangeDistribution:
    return rayleigh_sum(_envelope_rate(low, high, high.vanmarcke), (low.std, high.std))


def _jiao_moan(spectrum: Spectrum, slope: Scalar, bandwidth: Scalar) -> Array:
    """Eq. 39."""
    low, high = spectrum.low, spectrum.high
    total = low.variance + high.variance  # 1, unless the bands are given as estimates of their own
    slow, fast = low.variance / total, high.variance / total
    gammas = slope * ar.gamma(slope / 2 + 0.5) / ar.gamma(slope / 2 + 1)
    large = slow ** (slope / 2 + 2) * (1 - high.std / low.std) + spectrum.xp.sqrt(math.pi * slow * fast) * gammas
    rate = _envelope_rate(low, high, bandwidth)
    return (rate * large + high.zero_crossing_rate * fast ** (slope / 2)) * total ** (slope / 2)


class JiaoMoan(_CycleTypes):
    """The high band's cycles, and the large cycles of its envelope on the low band (Eqs. 35 to 39).

    By default it is the closed form of Eq. 39. `exact` integrates the sum of the two Rayleigh amplitudes.
    """

    name, title, reference = "JM", "Jiao-Moan", "Jiao and Moan (1990)"

    exact: bool = eqx.field(default=False, static=True)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution | None:
        return _own_cycles(spectrum.high) + _envelope_cycles(spectrum.low, spectrum.high) if self.exact else None

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        if self.exact:
            return super().correction(spectrum, slope)
        return _jiao_moan(spectrum, slope, spectrum.high.vanmarcke)


class DualNarrowBand(_CycleTypes):
    """Jiao-Moan's closed form with the high band's bandwidth fixed, as the mooring standards have it."""

    name, title, reference = "DNB", "Dual narrow band", "DNV-OS-E301; API RP 2SK"

    bandwidth: float = 0.1

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        return _jiao_moan(spectrum, slope, self.bandwidth)


class GaoMoan(_CycleTypes):
    """Jiao-Moan's method for three modes (Eqs. 40 and 41).

    The bands are parted at the two frequencies `splits`, in Hz. Without them, each band has a third of
    the variance, which suits a wide spectrum without distinct modes.
    """

    name, title, reference = "GM", "Gao-Moan", "Gao and Moan (2008)"
    limits = (USUAL_SLOPES, Limit("vanmarcke", low=0.3, published=False))
    needs_split = False

    splits: tuple[float, float] | None = eqx.field(default=None, static=True)

    def __check_init__(self) -> None:
        if self.splits is not None and not (len(self.splits) == 2 and 0 < self.splits[0] < self.splits[1]):
            raise InputError(f"splits must be two rising frequencies in Hz, got {self.splits}.")

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        xp = spectrum.xp
        low, middle, high = three_bands(spectrum, self.splits)
        speed = xp.sqrt(low.moment(2) + middle.moment(2) * middle.vanmarcke**2 + high.moment(2) * high.vanmarcke**2)
        cross = middle.std * high.std
        rate = speed * (low.std - cross * xp.atan(low.std / cross))
        cycles = (
            _own_cycles(high) + _envelope_cycles(middle, high) + rayleigh_sum(rate, (low.std, middle.std, high.std))
        )
        return cycles.scaled(rate=1 - ar.like(is_empty(low), rate))  # an empty band leaves no estimate


class SakaiOkamura(_CycleTypes):
    """The two bands' narrow-band damages, added with no interaction (Eq. 42). It underestimates."""

    name, title, reference = "SO", "Sakai-Okamura", "Sakai and Okamura (1995)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        return _own_cycles(spectrum.low) + _own_cycles(spectrum.high)


def _fu_cebon(spectrum: Spectrum, large_rate: Array) -> RangeDistribution:
    low, high = spectrum.low, spectrum.high
    return rayleigh(high.zero_crossing_rate - large_rate, high.std) + rayleigh_sum(large_rate, (low.std, high.std))


class FuCebon(_CycleTypes):
    """At the low band's rate, a cycle with both bands' amplitudes; the rest are small (Eqs. 43 and 44)."""

    name, title, reference = "FC", "Fu-Cebon", "Fu and Cebon (2000)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        return _fu_cebon(spectrum, spectrum.low.zero_crossing_rate)


class ModifiedFuCebon(_CycleTypes):
    """Fu-Cebon with Jiao and Moan's rate of large cycles."""

    name, title, reference = "MFC", "Modified Fu-Cebon", "Benasciutti and Tovo (2007)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        return _fu_cebon(spectrum, _envelope_rate(spectrum.low, spectrum.high, spectrum.high.vanmarcke))


def _flat_mixture(rate: Array, amplitude: Array) -> RangeDistribution:
    """The cycles of a two-dimensional quadrature over functions of two Rayleigh amplitudes."""
    xp = ar.namespace(rate)
    rate, amplitude = xp.broadcast_arrays(rate, amplitude)
    shape = (*rate.shape[:-2], rate.shape[-2] * rate.shape[-1])
    return mixture(xp.reshape(rate, shape), RAYLEIGH_SCALE * xp.reshape(amplitude, shape), 2.0)


class LowBimodal(_CycleTypes):
    """Small cycles shortened by the low band's slope, and large ones by the bands' phase (Eqs. 45 to 50).

    Both triple integrals are homogeneous in the two amplitudes, so the radial one is a gamma function and
    the other two are fixed Gauss-Legendre sums. No series is used, and the slope need not be whole.
    """

    name, title, reference = "LWB", "Low's bimodal", "Low (2010)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        xp = spectrum.xp
        ratio = xp.clip(spectrum.frequency_ratio, 1.0, None)
        rate, ratio, slow, fast = (
            value[..., None, None]
            for value in (spectrum.low.zero_crossing_rate, ratio, spectrum.low.std, spectrum.high.std)
        )
        phase, phase_weight = (ar.like(column[:, None], rate) for column in ar.gauss_legendre(6))

        # Small cycles exist only in the directions where the high amplitude exceeds the shortening.
        theta = math.pi / (4 * ratio) + (math.pi / 2 - math.pi / (4 * ratio)) * phase
        shortening = math.pi / (2 * ratio) * slow * xp.sin(theta)
        opening = xp.atan(fast / shortening)
        node, weight = (ar.like(row, rate) for row in ar.gauss_legendre(12))
        cos, sin = xp.cos(opening * node), xp.sin(opening * node)
        share = 2 * sin * cos * opening * weight * phase_weight
        small = _flat_mixture(rate * (ratio - 1) * share, fast * cos - shortening * sin)

        unit, probability = (ar.like(table, rate) for table in directions(2, 16))
        a_slow, a_fast, psi = slow * unit[0, :], fast * unit[1, :], math.pi * phase
        c = a_fast * ratio / (a_slow + a_fast * ratio**2)
        amplitude = a_slow * xp.cos(c * psi) + a_fast * xp.cos((ratio * c - 1) * psi)
        return small + _flat_mixture(rate * probability * phase_weight, xp.clip(amplitude, 0.0, None))


class Low(_CycleTypes):
    """A surrogate fitted to rainflow counts of two narrow modes (Eqs. 51 and 52)."""

    name, title, reference = "LOW", "Low", "Low (2014)"
    limits = (Limit("slope", 3, 8), Limit("frequency_ratio", low=3))

    b1: tuple[tuple[float, ...], ...] = ((1.111, 0.7421, -0.0724), (2.403, -2.483))
    b2: tuple[tuple[float, ...], ...] = ((-10.45, 2.65), (2.607, 2.63, -0.0133))

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        xp, ratio = spectrum.xp, spectrum.frequency_ratio
        share = spectrum.high.variance / (spectrum.low.variance + spectrum.high.variance)
        sigma = xp.sqrt(share)
        b1, b2 = (
            ar.polynomial(first, slope) / ratio + ar.polynomial(second, slope) / ratio**2
            for first, second in (self.b1, self.b2)
        )
        over_low = (b1 * sigma + b2 * share - (b1 + b2) * sigma * share + sigma**slope) * (ratio - 1) + 1
        return over_low / xp.sqrt(1 - share + ratio**2 * share)


class HanMa(_CycleTypes):
    """The two bands' damages, added to the power 2 / slope (Eq. 53)."""

    name, title, reference = "HMa", "Han-Ma", "Han et al. (2016)"

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        low, high = (band.variance * band.zero_crossing_rate ** (2 / slope) for band in (spectrum.low, spectrum.high))
        return (low + high) ** (slope / 2)
