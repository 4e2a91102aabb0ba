"""The network from a PSD to the rainflow ranges of a Gaussian load."""

import functools
import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._methods.distribution import RAYLEIGH_SCALE
from fatjax._methods.learned import perceptron
from fatjax._methods.learned.features import Features
from fatjax._methods.learned.mixture import Mixture
from fatjax._methods.learned.perceptron import Layers

FILE, FORMAT_VERSION = "gaussian.npz", 2

# The first part is the narrow band's own. These are the usual scales of the others, over its scale.
_SCALES = np.array([0.03, 0.07, 0.14, 0.26, 0.42, 0.6, 0.78, 0.95, 1.15])
_SCALE_REACH = np.array([0.8, 0.8, 0.7, 0.6, 0.5, 0.45, 0.4, 0.35, 0.3])
_FAR = 12.0 / RAYLEIGH_SCALE  # beyond a range of 12 standard deviations, no part falls slower than the first
_NARROW_BAND_DAMAGE = RAYLEIGH_SCALE**3 * math.gamma(2.5)

PARTS = 1 + _SCALES.size
OUTPUTS = 1 + 3 * _SCALES.size


def _with_narrow_band(others: Float[Array, "*batch other"], first: float) -> Float[Array, "*batch part"]:
    xp = ar.namespace(others)
    return xp.concat([xp.full_like(others[..., :1], first), others], axis=-1)


class Gaussian(NamedTuple):
    layers: Layers
    centre: Float[Array, " feature"]
    whitening: Float[Array, "feature feature"]
    """Scaled so that 1 training spectrum in 500 has a novelty above 1."""
    interval: Float[Array, " term"]
    """The coefficients of `interval.gaussian_terms`."""

    def _offset(self, seen: Features) -> Array:
        return seen.values - ar.like(self.centre, seen.values)

    def __call__(self, seen: Features, single_moment: Float[Array, "*batch"]) -> Mixture:
        """`single_moment` is that method's damage over the narrow band's at a slope of 3, which the network corrects.

        As the band narrows, the correction and all parts but the first vanish with its width.
        """
        xp, width, count = ar.namespace(seen.values), seen.width[..., None], _SCALES.size
        outputs = perceptron.through(self.layers, self._offset(seen))
        rates, scales, exponents = (outputs[..., 1 + at * count : 1 + (at + 1) * count] for at in range(3))
        scale = ar.like(_SCALES, width) * xp.exp(ar.like(_SCALE_REACH, width) * xp.tanh(scales))
        least_exponent = 2 * math.log(_FAR) / xp.log(_FAR / xp.clip(scale, 1.0, None))
        shape = Mixture(
            _with_narrow_band(width * xp.exp(12 * xp.tanh(rates / 12)) / scale, 1.0),
            _with_narrow_band(scale, 1.0) * RAYLEIGH_SCALE,
            _with_narrow_band(least_exponent + 2 * (1 + xp.tanh(exponents - 1)), 2.0),
        )
        damage = _NARROW_BAND_DAMAGE * single_moment[..., None] * xp.exp(width * outputs[..., :1])
        return shape._replace(rate=shape.rate * damage / xp.sum(shape.moments(3), axis=-1, keepdims=True))

    def novelty(self, seen: Features) -> Float[Array, "*batch"]:
        return perceptron.length(self._offset(seen), self.whitening)

    def to_bytes(self) -> bytes:
        others = {name: getattr(self, name) for name in self._fields[1:]}
        return perceptron.to_bytes(FORMAT_VERSION, self.layers, others)


@functools.cache
def shipped() -> Gaussian:
    layers, arrays = perceptron.stored(FILE)
    return Gaussian(layers, *(arrays[name] for name in Gaussian._fields[1:]))
