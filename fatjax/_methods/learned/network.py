"""The network behind `learned`, and its weights file. scripts/learning/train.py makes the weights."""

import functools
import io
import math
from importlib import resources

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.learned.features import Features

FORMAT_VERSION = 1
LOWEST_SLOPE, HIGHEST_SLOPE = 2.0, 10.0


def in_slope(coefficients: Float[Array, "*batch term"], slope: Scalar) -> Float[Array, "*batch"]:
    """The slope times a Chebyshev series in its logarithm. Beyond the trained slopes the series is held."""
    xp, slope = ar.namespace(coefficients), ar.like(slope, coefficients)
    held = xp.clip(slope, LOWEST_SLOPE, HIGHEST_SLOPE)
    x = 2 * xp.log(held / LOWEST_SLOPE) / math.log(HIGHEST_SLOPE / LOWEST_SLOPE) - 1
    terms = [xp.ones_like(x), x]
    while len(terms) < coefficients.shape[-1]:
        terms.append(2 * x * terms[-1] - terms[-2])
    return slope * xp.sum(coefficients * ar.stack(terms), axis=-1)


class Network(eqx.Module):
    """From a PSD's features to a series, in the slope, for ln(rainflow damage / single-moment damage)."""

    layers: list[tuple[Float[Array, "in out"], Float[Array, " out"]]]
    centre: Float[Array, " feature"]
    whitening: Float[Array, "feature feature"]
    """Scaled so that 1 training spectrum in 500 has a novelty above 1."""
    interval: Float[Array, " term"]
    """A series for the 95% half-width of that logarithm, per unit of `doubt`."""

    def _centred(self, seen: Features) -> Array:
        return seen.values - ar.like(self.centre, seen.values)

    def __call__(self, seen: Features) -> Float[Array, "*batch term"]:
        xp, x = ar.namespace(seen.values), self._centred(seen)
        for index, (weight, bias) in enumerate(self.layers):
            x = x * (1 + xp.tanh(x)) if index else x
            x = ar.matmul(x, ar.like(weight, x)) + ar.like(bias, x)
        return x * seen.width[..., None]

    def novelty(self, seen: Features) -> Float[Array, "*batch"]:
        """The Mahalanobis distance from the training spectra."""
        whitened = ar.matmul(self._centred(seen), ar.like(self.whitening, seen.values))
        return ar.sqrt(ar.namespace(whitened).sum(whitened**2, axis=-1))

    def doubt(self, seen: Features) -> Float[Array, "*batch"]:
        """What the error grows with."""
        return ar.sqrt(seen.width) * self.novelty(seen)

    def to_bytes(self) -> bytes:
        arrays = {name: getattr(self, name) for name in ("centre", "whitening", "interval")}
        for index, (weight, bias) in enumerate(self.layers):
            arrays |= {f"weight{index}": weight, f"bias{index}": bias}
        stream, arrays = io.BytesIO(), {name: np.asarray(array, np.float32) for name, array in arrays.items()}
        np.savez(stream, allow_pickle=False, format_version=FORMAT_VERSION, depth=len(self.layers), **arrays)
        return stream.getvalue()


@functools.cache
def shipped() -> Network:
    stored = np.load(io.BytesIO(resources.files("fatjax._methods.learned").joinpath("weights.npz").read_bytes()))
    layers = [(stored[f"weight{index}"], stored[f"bias{index}"]) for index in range(stored["depth"])]
    return Network(layers, stored["centre"], stored["whitening"], stored["interval"])
