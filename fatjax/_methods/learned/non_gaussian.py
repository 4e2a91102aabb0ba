"""The network that turns a Gaussian load's ranges into those of a load with its PSD, a skewness and a kurtosis."""

import functools
import math
from typing import NamedTuple

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.learned import perceptron
from fatjax._methods.learned.features import Features, outline
from fatjax._methods.learned.gaussian import PARTS
from fatjax._methods.learned.mixture import Mixture
from fatjax._methods.learned.perceptron import Layers

FILE, FORMAT_VERSION = "non_gaussian.npz", 2
MOST_SKEWNESS, LEAST_KURTOSIS, MOST_KURTOSIS = 2.0, 2.0, 12.0
LEAST_MARGIN = 1.9
"""Of the kurtosis over the squared skewness. At 1 a load has only two values."""
MOST_SKEWNESS_FOR_WIDTH = 8.0
"""Of the squared skewness over `Features.width`. A skewed load has harmonics, so its band cannot be narrow."""
OUTPUTS = 6 * PARTS

HELD_AT = 1.3  # times the limits; the training loads reach that far
_REACH = 2.0, 1.0, 0.7  # of the change in the logarithm of each rate, scale and exponent
_NARROW = 0.02  # the width at which the network has half of its say


def departure(skewness: Scalar, kurtosis: Scalar, width: Float[Array, "*batch"]) -> Float[Array, "*batch 2"]:
    """From a Gaussian load. A load and its negative have the same ranges, so the skewness's sign is lost."""
    xp, skewness, kurtosis = ar.namespace(width), ar.like(skewness, width), ar.like(kurtosis, width)
    most = xp.clip(HELD_AT * MOST_SKEWNESS_FOR_WIDTH * width, None, (HELD_AT * MOST_SKEWNESS) ** 2)
    held = xp.clip(kurtosis, LEAST_KURTOSIS / HELD_AT, HELD_AT * MOST_KURTOSIS)
    return ar.stack([xp.log(1 + xp.minimum(skewness**2, most)), xp.log(held / 3)])


def _as_a_narrow_band(gaussian: Mixture, away: Float[Array, "*batch 2"]) -> Mixture:
    """A narrow band's Weibull amplitudes have the kurtosis 1.5 Gamma(1 + 2h) / Gamma(1 + h)^2 at a heaviness h.

    The power below inverts that. The share of a kurtosis that comes with the skewness hardly changes the ranges.
    """
    over_a_sine = ar.namespace(away).clip(1 + (away[..., 1] - away[..., 0] / 2) / math.log(2), 0.04, None)
    return gaussian.with_tails(over_a_sine**0.73)


def inputs(seen: Features, away: Float[Array, "*batch 2"]) -> Float[Array, "*batch input"]:
    xp, shape = ar.namespace(away), outline(seen)
    return xp.concat([xp.broadcast_to(shape, (*away.shape[:-1], shape.shape[-1])), away], axis=-1)


class NonGaussian(NamedTuple):
    layers: Layers
    centre: Float[Array, " input"]
    interval: Float[Array, " term"]
    """The coefficients of `interval.non_gaussian_terms`."""

    def changes(self, seen: Features, away: Float[Array, "*batch 2"]) -> Float[Array, "*batch change"]:
        """They vanish for a Gaussian load, and for a narrow band."""
        outputs = perceptron.through(self.layers, inputs(seen, away) - ar.like(self.centre, away))
        say, half = (seen.width / (seen.width + _NARROW))[..., None], OUTPUTS // 2
        return say * (away[..., :1] * outputs[..., :half] + away[..., 1:] * outputs[..., half:])

    def __call__(self, gaussian: Mixture, seen: Features, away: Float[Array, "*batch 2"]) -> Mixture:
        xp, changes = ar.namespace(away), self.changes(seen, away)
        factors = (
            xp.exp(reach * xp.tanh(changes[..., at * PARTS : (at + 1) * PARTS] / reach))
            for at, reach in enumerate(_REACH)
        )
        start = _as_a_narrow_band(gaussian, away)
        return Mixture(*(field * factor for field, factor in zip(start, factors, strict=True)))

    def to_bytes(self) -> bytes:
        return perceptron.to_bytes(FORMAT_VERSION, self.layers, {"centre": self.centre, "interval": self.interval})


@functools.cache
def shipped() -> NonGaussian:
    layers, arrays = perceptron.stored(FILE)
    return NonGaussian(layers, arrays["centre"], arrays["interval"])
