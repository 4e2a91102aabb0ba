"""The learned estimator as a spectral method."""

from typing import NamedTuple

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.base import Limit, Method
from fatjax._methods.distribution import RangeDistribution
from fatjax._methods.learned import gaussian, interval, non_gaussian
from fatjax._methods.learned.features import Features, features
from fatjax._methods.learned.interval import Steepness
from fatjax._methods.learned.mixture import Mixture
from fatjax._methods.learned.non_gaussian import LEAST_KURTOSIS, MOST_KURTOSIS, MOST_SKEWNESS
from fatjax._methods.spectrum import Spectrum, computed_once, unscaled_psd
from fatjax._spectra.psd import EstimatedPSD

EDITION = 2


class _Evaluated(NamedTuple):
    seen: Features
    novelty: Array
    ranges: Mixture
    """Of a Gaussian load that has exactly this PSD."""


def _evaluate(spectrum: Spectrum) -> _Evaluated:
    network, seen = gaussian.shipped(), features(spectrum)
    return _Evaluated(seen, network.novelty(seen), network(seen, spectrum.moment(2 / 3) ** 1.5))


def _gaussian_ranges(spectrum: Spectrum) -> Mixture:
    ranges, psd = computed_once(_evaluate, spectrum).ranges, unscaled_psd(spectrum)
    return ranges.without_chance(psd.chance_variance) if isinstance(psd, EstimatedPSD) else ranges


class Learned(Method):
    """The rainflow ranges of a Gaussian load, by a small network that was trained on rainflow counts.

    It needs no split, and is exact in the narrow-band limit. On one slope it never exceeds the narrow-band damage. A
    PSD unlike its training set has a novelty above 1, and is reported as out of range.

    Args:
        bound: -1 and 1 give the ends of the 95% interval on one slope. `damage_interval` gives them on any curve.
    """

    name, title, reference = "learned", "Learned estimator", "fatjax"
    family = "rainflow approximation"
    limits = (Limit("slope", 2, 10), Limit("novelty", high=1))

    bound: float = 0.0
    _edition: int = eqx.field(default=EDITION, static=True, repr=False, kw_only=True)
    """Of the weights. Fits and checkpoints know them by it."""

    def quantity(self, spectrum: Spectrum, name: str) -> Array:
        return computed_once(_evaluate, spectrum).novelty if name == "novelty" else super().quantity(spectrum, name)

    def _ranges(self, spectrum: Spectrum) -> Mixture:
        return computed_once(_gaussian_ranges, spectrum)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
        distribution = self._ranges(spectrum).topped_up(spectrum.peak_rate).as_distribution()
        if ar.is_number(self.bound) and self.bound == 0:
            return distribution
        return distribution.scaled(rate=spectrum.xp.exp(self.bound * half_width(self, spectrum, Steepness(slope))))

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        return spectrum.xp.clip(super().correction(spectrum, slope), None, 1.0)


class LearnedWithMoments(Learned):
    """`Learned` for a load with this skewness and kurtosis, which broadcast against the batch."""

    limits = (  # pyright: ignore[reportAssignmentType]
        *Learned.limits,
        Limit("skewness", -MOST_SKEWNESS, MOST_SKEWNESS),
        Limit("kurtosis", LEAST_KURTOSIS, MOST_KURTOSIS),
        Limit("kurtosis_less_skewness_squared", low=non_gaussian.LEAST_MARGIN),
        Limit("skewness_squared_over_bandwidth", high=non_gaussian.MOST_SKEWNESS_FOR_WIDTH),
    )

    skewness: Scalar = 0.0
    kurtosis: Scalar = 3.0

    def quantity(self, spectrum: Spectrum, name: str) -> Array:
        skewness, kurtosis = ar.like(self.skewness, spectrum.std), ar.like(self.kurtosis, spectrum.std)
        own = {
            "skewness": skewness,
            "kurtosis": kurtosis,
            "kurtosis_less_skewness_squared": kurtosis - skewness**2,
            "skewness_squared_over_bandwidth": skewness**2 / (computed_once(_evaluate, spectrum).seen.width + 1e-3),
        }
        return own[name] if name in own else super().quantity(spectrum, name)

    def _ranges(self, spectrum: Spectrum) -> Mixture:
        seen, _, ranges = computed_once(_evaluate, spectrum)
        return non_gaussian.shipped()(ranges, seen, non_gaussian.departure(self.skewness, self.kurtosis, seen.width))

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        return Method.correction(self, spectrum, slope)  # heavy tails pass the narrow band's damage


def half_width(method: Learned, spectrum: Spectrum, steep: Steepness) -> Array:
    """Of the 95% interval of ln(damage)."""
    seen, novelty, _ = computed_once(_evaluate, spectrum)
    own = interval.half_width(interval.gaussian_terms(steep, seen.width, novelty), gaussian.shipped().interval)
    if not isinstance(method, LearnedWithMoments):
        return own
    away = non_gaussian.departure(method.skewness, method.kurtosis, seen.width)
    terms = interval.non_gaussian_terms(steep, seen.width, away)
    return spectrum.xp.hypot(own, interval.half_width(terms, non_gaussian.shipped().interval))
