"""The narrow-band formula, and the factors that correct it for bandwidth.

Equation numbers, here and in the other families, are those of Martinez-Puente et al. (2024).
"""

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.base import USUAL_SLOPES, Limit, Method, between_slopes
from fatjax._methods.distribution import RangeDistribution, rayleigh
from fatjax._methods.spectrum import Spectrum


class _CorrectionFactor(Method):
    family = "narrow-band correction"
    limits = (USUAL_SLOPES,)


class NarrowBand(_CorrectionFactor):
    """One Rayleigh cycle at each zero up-crossing (Eq. 5): an upper bound for any Gaussian load."""

    name, title, reference = "NB", "Narrow band", "Miles (1954)"
    limits = (Limit("alpha075", low=0.95, published=False),)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        return rayleigh(1.0, spectrum.std)


class WirschingLight(_CorrectionFactor):
    """A factor fitted to the spectral width and the slope (Eqs. 6 to 8)."""

    name, title, reference = "WL", "Wirsching-Light", "Wirsching and Light (1980)"
    limits = (Limit("slope", 3, 6),)

    floor: tuple[float, float] = (0.926, -0.033)
    exponent: tuple[float, float] = (-2.323, 1.587)

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        a, b = ar.polynomial(self.floor, slope), ar.polynomial(self.exponent, slope)
        return a + (1 - a) * ar.power(1 - spectrum.spectral_width, b)


class OrtizChen(_CorrectionFactor):
    """A factor from a bandwidth that depends on the slope (Eqs. 9 and 10)."""

    name, title, reference = "OC", "Ortiz-Chen", "Ortiz and Chen (1987)"

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        beta_squared = spectrum.moment(2 / slope) / spectrum.moment(2 / slope + 2)
        return beta_squared ** (slope / 2) / spectrum.alpha2


def _between_bounds(spectrum: Spectrum, weight: Array) -> RangeDistribution:
    """A blend of Rychlik's bounds on rainflow: the narrow-band cycles, and the range count (Eq. 13)."""
    weight = spectrum.xp.clip(weight, 0.0, 1.0)
    return rayleigh(weight, spectrum.std) + rayleigh((1 - weight) * spectrum.peak_rate, spectrum.alpha2)


class TovoBenasciutti(_CorrectionFactor):
    """A blend of the upper and lower bounds on rainflow damage, with the weight of 2005 (Eq. 14)."""

    name, title, reference = "TB", "Tovo-Benasciutti", "Benasciutti and Tovo (2005)"

    scale: float = 1.112
    growth: float = 2.11
    quadratic: float = 1.0

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        alpha1, alpha2 = spectrum.alpha1, spectrum.alpha2
        gap = (alpha1 - alpha2) / (1 - alpha2)  # Eq. 14 with the common factor 1 - alpha2 cancelled
        linear = self.scale * (1 - alpha1) * spectrum.xp.exp(self.growth * alpha2)
        return _between_bounds(spectrum, gap * (linear + self.quadratic * gap))


class Alpha075(_CorrectionFactor):
    """The square of the bandwidth parameter of order 0.75 (Eq. 15)."""

    name, title, reference = "A75", "Empirical alpha 0.75", "Benasciutti and Tovo (2004)"
    limits = (Limit("slope", 2, 5, published=False),)

    exponent: float = 2.0

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        return spectrum.alpha075**self.exponent


class ModifiedTovoBenasciutti(_CorrectionFactor):
    """Tovo-Benasciutti with a weight that depends on the slope, skewness and kurtosis (Eq. 16).

    The load is Gaussian unless `skewness` and `kurtosis` are given. The weight has a pole at
    alpha2 = 1 / P4, close to 1; it is kept from 0 to 1, where the bounds on rainflow put it.
    """

    name, title, reference = "MTB", "Modified Tovo-Benasciutti", "Yuan and Sun (2023)"
    limits = (Limit("slope", 3, 6),)

    by_slope: dict[int, tuple[float, ...]] = eqx.field(
        default_factory=lambda: {
            3: (1.021, 0.815, 2.038, 1.003, -0.274, -0.019, 0.212, 0.048),
            4: (0.975, 1.591, 2.923, 1.02, -0.287, -0.024, 0.262, 0.052),
            5: (0.938, 2.235, 3.661, 1.032, -0.293, -0.029, 0.311, 0.054),
            6: (0.913, 2.82, 4.325, 1.036, -0.28, -0.035, 0.357, 0.054),
        }
    )
    skewness: Scalar | None = None
    kurtosis: Scalar | None = None

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        alpha1, alpha2 = spectrum.alpha1, spectrum.alpha2
        skew = 0.0 if self.skewness is None else self.skewness
        kurtosis = 3.0 if self.kurtosis is None else self.kurtosis

        def at(slope: int, p: tuple[float, ...]) -> Array:
            pole = spectrum.xp.clip((1 - p[3] * alpha2) ** 2, 1e-12, None)
            gaussian = (alpha1 - alpha2) * (p[0] + p[1] * alpha2 - p[2] * alpha1 * alpha2) / pole
            shape = 1 + skew**2 * (p[4] + p[7] * kurtosis) + p[5] * (kurtosis**2 - 9) + p[6] * (kurtosis - 3)
            weight = spectrum.xp.clip(gaussian * shape, 0.0, 1.0)
            return weight + (1 - weight) * alpha2 ** (slope - 1)

        return between_slopes(self.by_slope, slope, at)
