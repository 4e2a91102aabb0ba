"""The network that turns a Gaussian load's ranges into those of a load with its PSD, a skewness and a kurtosis."""

import functools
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
OUTPUTS = 6 * PARTS

HELD_AT = 1.3  # times the limits; the training loads reach that far
_REACH = 2.0, 1.0, 1.0  # of the change in the logarithm of each rate, scale and exponent


def departure(skewness: Scalar, kurtosis: Scalar, reference: Array) -> Float[Array, "*batch 2"]:
    """From a Gaussian load. A load and its negative have the same ranges, so the skewness's sign is lost."""
    xp, skewness, kurtosis = ar.namespace(reference), ar.like(skewness, reference), ar.like(kurtosis, reference)
    squared = xp.clip(skewness**2, None, (HELD_AT * MOST_SKEWNESS) ** 2)
    held = xp.clip(kurtosis, LEAST_KURTOSIS / HELD_AT, HELD_AT * MOST_KURTOSIS)
    return ar.stack([xp.log(1 + squared) + 0 * reference, xp.log(held / 3)])


def inputs(seen: Features, away: Float[Array, "*batch 2"]) -> Float[Array, "*batch input"]:
    xp, shape = ar.namespace(away), outline(seen)
    return xp.concat([xp.broadcast_to(shape, (*away.shape[:-1], shape.shape[-1])), away], axis=-1)


class NonGaussian(NamedTuple):
    layers: Layers
    centre: Float[Array, " input"]
    interval: Float[Array, " term"]
    """The coefficients of `interval.non_gaussian_terms`."""

    def __call__(self, gaussian: Mixture, seen: Features, away: Float[Array, "*batch 2"]) -> Mixture:
        """Each change is a multiple of the departure, so a Gaussian load's ranges stay as they are."""
        xp, half = ar.namespace(away), OUTPUTS // 2
        outputs = perceptron.through(self.layers, inputs(seen, away) - ar.like(self.centre, away))
        changes = away[..., :1] * outputs[..., :half] + away[..., 1:] * outputs[..., half:]
        factors = (
            xp.exp(reach * xp.tanh(changes[..., at * PARTS : (at + 1) * PARTS] / reach))
            for at, reach in enumerate(_REACH)
        )
        return Mixture(*(field * factor for field, factor in zip(gaussian, factors, strict=True)))

    def to_bytes(self) -> bytes:
        return perceptron.to_bytes(FORMAT_VERSION, self.layers, {"centre": self.centre, "interval": self.interval})


@functools.cache
def shipped() -> NonGaussian:
    layers, arrays = perceptron.stored(FILE)
    return NonGaussian(layers, arrays["centre"], arrays["interval"])
