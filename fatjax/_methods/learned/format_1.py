"""`learned` as fits of the first release know it: a correction at each slope, with no range distribution.

A fit's factor and bound make up for the errors of the network that they were fitted to, so they stay with that one.
"""

import functools
import math

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.base import Limit, Method
from fatjax._methods.learned import perceptron
from fatjax._methods.learned.features import features
from fatjax._methods.spectrum import Spectrum, computed_once

_LOWEST_SLOPE, _HIGHEST_SLOPE = 2.0, 10.0

_weights = functools.cache(functools.partial(perceptron.stored, "format_1.npz"))


def _in_slope(coefficients: Float[Array, "*batch term"], slope: Scalar) -> Float[Array, "*batch"]:
    """The slope times a Chebyshev series in its logarithm. Beyond the trained slopes the series is held."""
    xp, slope = ar.namespace(coefficients), ar.like(slope, coefficients)
    held = xp.clip(slope, _LOWEST_SLOPE, _HIGHEST_SLOPE)
    x = 2 * xp.log(held / _LOWEST_SLOPE) / math.log(_HIGHEST_SLOPE / _LOWEST_SLOPE) - 1
    terms = [xp.ones_like(x), x]
    while len(terms) < coefficients.shape[-1]:
        terms.append(2 * x * terms[-1] - terms[-2])
    return slope * xp.sum(coefficients * ar.stack(terms), axis=-1)


def _evaluate(spectrum: Spectrum) -> tuple[Array, Array, Array]:
    """The series for ln(rainflow damage / single-moment damage), the novelty, and what the error grows with."""
    (layers, arrays), seen = _weights(), features(spectrum)
    offset = seen.values - ar.like(arrays["centre"], seen.values)
    novelty = perceptron.length(offset, arrays["whitening"])
    return perceptron.through(layers, offset) * seen.width[..., None], novelty, ar.sqrt(seen.width) * novelty


class FirstLearned(Method):
    name, title, reference = "learned", "Learned estimator", "fatjax"
    family = "rainflow approximation"
    limits = (Limit("slope", _LOWEST_SLOPE, _HIGHEST_SLOPE), Limit("novelty", high=1))

    bound: float = 0.0

    def quantity(self, spectrum: Spectrum, name: str) -> Array:
        return computed_once(_evaluate, spectrum)[1] if name == "novelty" else super().quantity(spectrum, name)

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        xp = spectrum.xp
        series, _, doubt = computed_once(_evaluate, spectrum)
        margin = self.bound * doubt * _in_slope(ar.like(_weights()[1]["interval"], series), slope)
        single_moment = slope / 2 * xp.log(spectrum.moment(2 / slope))
        return xp.exp(xp.clip(single_moment + _in_slope(series, slope) + margin, None, 0.0))
