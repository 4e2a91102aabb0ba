"""Methods fitted to the distribution of rainflow ranges, or to its moments."""

import math

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require
from fatjax._methods.base import USUAL_SLOPES, Limit, Method, between_slopes
from fatjax._methods.distribution import RAYLEIGH_SCALE, RangeDistribution, half_normal, rayleigh, weibull
from fatjax._methods.spectrum import Spectrum, widening

_RAYLEIGH_MEAN = math.sqrt(math.pi / 2)
_HALF_NORMAL_MEAN = math.sqrt(2 / math.pi)


class _RainflowFit(Method):
    family = "rainflow approximation"
    limits = (USUAL_SLOPES,)


def _over_narrow_band(spectrum: Spectrum, range_moment: Array, slope: Scalar) -> Array:
    """The correction of a method that gives E[range^slope] per peak at unit variance."""
    return spectrum.peak_rate * range_moment / (RAYLEIGH_SCALE**slope * ar.gamma(1 + slope / 2))


class Dirlik(_RainflowFit):
    """An exponential and two Rayleigh distributions (Eqs. 17 and 18)."""

    name, title, reference = "DK", "Dirlik", "Dirlik (1985)"

    exponential_weight: float = 2.0
    exponential_scale: float = 1.25

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        xp, alpha2 = spectrum.xp, spectrum.alpha2
        mean_frequency = spectrum.alpha1 * alpha2
        d1 = self.exponential_weight * (mean_frequency - alpha2**2) / (1 + alpha2**2)
        remainder = 1 - alpha2 - d1 + d1**2
        r = ar.divide(alpha2 - mean_frequency - d1**2, remainder)
        # As R nears 1 the two Rayleigh terms merge, and their weights are lost to rounding.
        r = xp.clip(r, None, 1 - float(xp.finfo(r.dtype).eps) ** 0.5)
        d2 = remainder / (1 - r)
        q = self.exponential_scale * d1  # Eq. 18's alpha2 - D3 - D2 R is D1^2
        terms = weibull(d1, q, 1.0) + rayleigh(d2, xp.abs(r)) + rayleigh(1 - d1 - d2, spectrum.std)
        return terms.scaled(rate=spectrum.peak_rate)


class ZhaoBaker(_RainflowFit):
    """A Weibull and a Rayleigh distribution (Eq. 19).

    `refined` takes the Weibull scale from the authors' cubic in alpha_0.75, which they derived for a slope
    of 3. By default it is used at that slope alone, as in the 2024 benchmark. Where the cubic has no
    positive root, the plain scale 8 - 7 alpha2 is used.
    """

    name, title, reference = "ZB", "Zhao-Baker", "Zhao and Baker (1992)"
    limits = (Limit("slope", 2, 6), Limit("alpha2", low=0.13))

    scale: tuple[float, float] = (8.0, -7.0)
    shape: float = 1.1
    damage_ratio: tuple[float, float] = (-0.4154, 1.392)
    refined: bool | None = eqx.field(default=None, static=True)

    def _refined_scale(self, spectrum: Spectrum, b: Array, plain: Array) -> Array:
        xp, alpha2 = spectrum.xp, spectrum.alpha2
        rho = xp.clip(ar.polynomial(self.damage_ratio, spectrum.alpha075), 0.28, None)
        cubic = ar.gamma(1 + 3 / b) * (1 - alpha2)
        linear = 3 * ar.gamma(1 + 1 / b) * (1 - rho * alpha2)
        constant = 3 * _RAYLEIGH_MEAN * alpha2 * (1 - rho)
        # The smallest positive root of cubic p^3 - linear p + constant, by Viete's substitution.
        reach = 2 * ar.sqrt(linear / (3 * cubic))
        sine = ar.divide(3 * constant, linear * reach)
        solvable = (sine > 0) & (sine < 1)
        root = reach * xp.sin(xp.asin(xp.where(solvable, sine, xp.zeros_like(sine))) / 3)
        return xp.where(solvable, ar.power(root, -b), plain)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        xp, alpha2 = spectrum.xp, spectrum.alpha2
        b = self.shape + 9 * xp.clip(alpha2 - 0.9, 0.0, None)
        a = ar.polynomial(self.scale, alpha2)
        if self.refined is None:
            a = xp.where(ar.like(slope, a) == 3, self._refined_scale(spectrum, b, a), a)
        elif self.refined:
            a = self._refined_scale(spectrum, b, a)
        scale = ar.power(a, -1 / b)
        w = ar.divide(1 - alpha2, 1 - ar.gamma(1 + 1 / b) * scale / _RAYLEIGH_MEAN)
        return (weibull(w, scale, b) + rayleigh(1 - w, spectrum.std)).scaled(rate=spectrum.peak_rate)


def _matching_moments(
    spectrum: Spectrum,
    slope: Scalar,
    moments: tuple[Array, Array, Array],
    other_weight: Scalar = 0.0,
    other_mean: Scalar = 0.0,
) -> RangeDistribution:
    """Two Rayleigh terms that match the second and third moments, and a half-normal to match the first."""
    first, second, third = moments
    sigma = spectrum.alpha2
    narrow = (second - third) / (sigma**2 * (1 - sigma))
    standard = (third - sigma * second) / (1 - sigma)
    rest = 1 - other_weight - narrow - standard
    spread = ar.divide(first - other_mean - narrow * sigma - standard, rest) * _RAYLEIGH_MEAN / _HALF_NORMAL_MEAN
    # The half-normal is for small cycles. Where its weight passes through zero the quotient is unbounded.
    xp = spectrum.xp
    spread = xp.clip(spread, -2.0, 2.0)
    # A negative spread has a power only at whole slopes. Its real part joins those values smoothly.
    rest = xp.where(spread < 0, rest * xp.cos(math.pi * ar.like(slope, rest)), rest)
    return rayleigh(narrow, sigma) + rayleigh(standard, spectrum.std) + half_normal(rest, xp.abs(spread))


class Park(_RainflowFit):
    """Two Rayleigh distributions and a half-normal (Eqs. 20 to 22)."""

    name, title, reference = "PK", "Park", "Park, Choung and Kim (2014)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        alpha = spectrum.alpha
        moments = spectrum.alpha2, alpha(0.95) * alpha(1.97), alpha(0.54) * alpha(0.93) * alpha(1.95)
        return _matching_moments(spectrum, slope, moments).scaled(rate=spectrum.peak_rate)


class JunPark(_RainflowFit):
    """Park's distributions and an exponential, times a fitted polynomial (Eqs. 23 to 32)."""

    name, title, reference = "JP", "Jun-Park", "Jun and Park (2020)"
    limits = (USUAL_SLOPES, Limit("vanmarcke", low=0.3))

    in_gap: tuple[float, ...] = (0.903, -0.28, 4.448, -15.739, 19.57, -8.054)
    in_alpha2: tuple[float, ...] = (1.013, -4.178, 8.362, -7.993, 2.886)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        xp, alpha1, alpha2 = spectrum.xp, spectrum.alpha1, spectrum.alpha2

        def mu(order: float) -> Array:
            shifted = spectrum.moment(order + 0.01) / xp.sqrt(spectrum.moment(0.01) * spectrum.moment(2 * order + 0.01))
            return shifted * xp.exp(-(order**2) / 2 * widening(spectrum))

        rho = alpha1**1.1 * alpha2**0.9
        moments = rho * mu(1) ** -0.96, rho * mu(1) ** -0.02, rho * mu(0.52)
        d1 = 2 * alpha2 * (alpha1 - alpha2) / (1 + alpha2**2)
        terms = weibull(d1, d1 * _RAYLEIGH_MEAN, 1.0) + _matching_moments(spectrum, slope, moments, d1, d1**2)
        factor = ar.polynomial(self.in_gap, alpha1 - alpha2) + alpha2 * ar.polynomial(self.in_alpha2, alpha2)
        return terms.scaled(rate=factor * spectrum.peak_rate)


class Wu(_RainflowFit):
    """The range moment as a cubic in two bandwidths (Eqs. 33 and 34)."""

    name, title, reference = "WU", "Wu", "Wu et al. (2023)"
    limits = (Limit("slope", 3, 7),)

    by_slope: dict[int, tuple[float, ...]] = eqx.field(
        default_factory=lambda: {
            3: (29.7, 0.2, -10.0, -198.3, 200.0, -34.2, -52.1, 294.0, -265.4, 36.0),
            4: (124.0, -43.0, -19.0, -1146.0, 1323.0, -315.0, -371.0, 1872.0, -1774.0, 348.0),
            5: (570.0, -510.0, 100.0, -6100.0, 7960.0, -2270.0, -2300.0, 10700.0, -10590.0, 2430.0),
            7: (15e3, -34e3, 17e3, -172e3, 283e3, -103e3, -84e3, 344e3, -367e3, 101e3),
        }
    )

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        e1, e2 = spectrum.vanmarcke, spectrum.spectral_width
        monomials = [math.prod([e1] * (i - j) + [e2] * j) for i in range(4) for j in range(i + 1)]

        def at(slope: int, row: tuple[float, ...]) -> Array:
            return _over_narrow_band(
                spectrum, ar.add_up(a * term for a, term in zip(row, monomials, strict=True)), slope
            )

        return between_slopes(self.by_slope, slope, at)


class PetrucciZuccarello(_RainflowFit):
    """The moment of the Goodman-corrected range (Eqs. 69 to 73).

    `stress_ratio` is the largest stress over the tensile strength, from 0.15 to 0.9. As printed, the
    formula gives several times the Goodman-corrected rainflow damage; it is here for completeness.
    """

    name, title, reference = "PZ", "Petrucci-Zuccarello", "Petrucci and Zuccarello (2004)"
    family = "mean-stress correction"
    limits = (Limit("slope", 3, 9),)

    psi: tuple[tuple[float, ...], ...] = (
        (-1.994, -9.381, 18.349, 15.261, -1.483, -15.402),
        (8.229, -26.510, 21.522, 27.748, 4.338, -20.026),
        (-0.946, -8.025, 15.692, 11.867, 0.382, -13.198),
        (8.780, -26.058, 21.628, 26.487, 5.379, -19.967),
    )
    stress_ratio: float = eqx.field(default=0.15, static=True)

    def __check_init__(self) -> None:
        require(lambda r: (r >= 0.15) & (r <= 0.9), self.stress_ratio, "stress_ratio must be from 0.15 to 0.9")

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        a1, a2 = spectrum.alpha1, spectrum.alpha2
        basis = 1.0, a2, a1, a1 * a2, a2**2, a1**2
        p1, p2, p3, p4 = (sum(c * term for c, term in zip(row, basis, strict=True)) for row in self.psi)
        with_ratio = 2 / 9 * (p4 - p3 - p2 + p1) * (slope - 3) + 4 / 3 * (p3 - p1)
        psi = p1 + (p2 - p1) / 6 * (slope - 3) + with_ratio * (self.stress_ratio - 0.15)
        return _over_narrow_band(spectrum, spectrum.xp.exp(psi), slope)
