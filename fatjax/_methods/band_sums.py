"""Methods that combine the narrow-band damages of frequency bands."""

from collections.abc import Sequence

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.base import DISTINCT_MODES, USUAL_SLOPES, Limit, Method, between_slopes
from fatjax._methods.distribution import RangeDistribution, rayleigh
from fatjax._methods.spectrum import Spectrum

_CHECKED_VARIANCES = Limit("variance_ratio", 0.05, 20, published=False)


class _BandSum(Method):
    family = "narrow-band combination"
    limits = (DISTINCT_MODES,)
    needs_split = True


class SingleMoment(_BandSum):
    """The narrow-band formula on the moment of order 2 / slope (Eq. 54)."""

    name, title, reference = "SM", "Single moment", "Lutes and Larsen (1990)"
    limits = (USUAL_SLOPES,)
    needs_split = False

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        return spectrum.moment(2 / slope) ** (slope / 2)


class Bands(SingleMoment):
    """Every narrow band moved to one frequency at equal damage (Eqs. 59 to 61).

    With each frequency of the PSD as a band, Eq. 60 is the moment of order 2 / slope: it equals SM.
    """

    name, title, reference = "BM", "Bands", "Braccesi, Cianetti and Tomassini (2015)"


class Lotsberg(_BandSum):
    """At the low band's rate, cycles of the two standard deviations added (Eqs. 55 to 57)."""

    name, title, reference = "LB", "Lotsberg", "Lotsberg (2005)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        low, high = spectrum.low, spectrum.high
        small = rayleigh(high.zero_crossing_rate - low.zero_crossing_rate, high.std)
        return small + rayleigh(low.zero_crossing_rate, low.std + high.std)


class HuangMoan(_BandSum):
    """Rayleigh cycles of the whole variance, at the crossing rate times two lines' alpha2 (Eq. 58)."""

    name, title, reference = "HM", "Huang-Moan", "Huang and Moan (2006)"

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        low, high, xp = spectrum.low, spectrum.high, spectrum.xp
        m0, m2, m4 = (
            low.variance * low.zero_crossing_rate**n + high.variance * high.zero_crossing_rate**n for n in (0, 2, 4)
        )
        return rayleigh(m2 / m0 * xp.sqrt(m2 / m4), xp.sqrt(m0))


def _rational(spectrum: Spectrum, p: Sequence[Scalar]) -> Array:
    """The form that Gao-Zheng and the improved bands method fit their coupling with."""
    xp = spectrum.xp
    x, y = xp.log(spectrum.frequency_ratio), xp.log(spectrum.variance_ratio)
    terms = x, y, x**2, y**2, x * y
    above = p[0] + ar.add_up(c * term for c, term in zip(p[1:6], terms, strict=True))
    return ar.divide(above, 1 + ar.add_up(c * term for c, term in zip(p[6:], terms, strict=True)))


class GaoZheng(_BandSum):
    """The single-moment method with a fitted cross term between the two modes (Eqs. 62 to 65).

    Each mode is cut into bands of equal energy, so the cross term is xi sqrt(low moment x high moment).
    The rows of each table are the terms in 1, slope and slope^2.
    """

    name, title, reference = "GZ", "Gao-Zheng", "Gao and Zheng (2019)"
    limits = (USUAL_SLOPES, Limit("frequency_ratio", low=2), _CHECKED_VARIANCES)

    up_to_ratio_4: tuple[tuple[float, ...], ...] = (
        (-14.5495, 46.3878, -10.851, -14.2695, 0.1915, 13.335, 203.4813, -0.0486, 20.8779, 10.325, 56.3776),
        (-13.6189, 27.1178, 7.0653, -13.4855, -0.0838, -9.663, -3.2088, -11.2238, -18.3121, 1.2937, 7.792),
        (-1.7305, 2.5926, -0.0151, -0.7394, -0.0002, 0.1395, 6.4657, 3.1149, -1.0359, 0.7107, -2.2805),
    )
    above_ratio_4: tuple[tuple[float, ...], ...] = (
        (0.1312, -0.1205, -0.0132, 0.0442, -0.01, -0.003, -0.6535, -0.1837, 0.2871, -0.0419, 0.0393),
        (-0.0105, 0.0166, -0.0384, -0.0133, 0.0095, 0.0265, -0.1117, -0.0632, -0.008, 0.0227, 0.0577),
        (-0.0031, 0.0052, 0.0086, -0.001, -0.0008, -0.0067, 0.0142, 0.0055, 0.0034, 0.0008, -0.0033),
    )

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        xp = spectrum.xp
        near, far = (
            _rational(spectrum, [ar.polynomial(column, slope) for column in zip(*table, strict=True)])
            for table in (self.up_to_ratio_4, self.above_ratio_4)
        )
        low, high = spectrum.low.moment(2 / slope), spectrum.high.moment(2 / slope)
        coupling = xp.where(spectrum.frequency_ratio <= 4, near, far)
        return ar.power(low + high + coupling * xp.sqrt(low * high), slope / 2)


class ImprovedBands(_BandSum):
    """The bands method with a fitted weight on the high mode (Eqs. 66 and 67).

    One table is for a high band with a Vanmarcke bandwidth of at most 0.1, the other for a wider one.
    """

    name, title, reference = "IBM", "Improved bands", "Yuan, Jin and Chai (2023)"
    limits = (Limit("slope", 3, 5), DISTINCT_MODES, _CHECKED_VARIANCES)

    narrow_by_slope: dict[int, tuple[float, ...]] = eqx.field(
        default_factory=lambda: {
            3: (1.118, -0.5818, 0.1947, 0.1369, 0.05659, 0.03104, -0.4979, 0.2341, 0.1242, 0.0525, 0.01831),
            4: (1.112, -0.6308, 0.1213, 0.1372, 0.05294, 0.03733, -0.5555, 0.1689, 0.1282, 0.04615, 0.02246),
            5: (1.108, -0.6301, 0.06409, 0.1274, 0.0442, 0.03809, -0.5622, 0.1178, 0.121, 0.03535, 0.02295),
        }
    )
    wide_by_slope: dict[int, tuple[float, ...]] = eqx.field(
        default_factory=lambda: {
            3: (1.021, -0.289, 0.1204, 0.1964, 0.07312, 0.1692, -0.3553, 0.1524, 0.2125, 0.06772, 0.1667),
            4: (0.9841, -0.2251, 0.1132, 0.1524, 0.08618, 0.1541, -0.3301, 0.1477, 0.1759, 0.07799, 0.1591),
            5: (0.927, -0.09982, 0.1266, 0.1536, 0.1189, 0.1874, -0.2593, 0.1458, 0.1813, 0.1097, 0.2111),
        }
    )

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        def at(slope: int, narrow: tuple[float, ...]) -> Array:
            weights = _rational(spectrum, narrow), _rational(spectrum, self.wide_by_slope[slope])
            weight = spectrum.xp.where(spectrum.high.vanmarcke <= 0.1, *weights)
            return ar.power(spectrum.low.moment(2 / slope) + weight * spectrum.high.moment(2 / slope), slope / 2)

        return between_slopes(self.narrow_by_slope, slope, at)
