"""Plain networks, and the files that hold their weights. scripts/learning/train.py makes those."""

import io
from collections.abc import Mapping
from importlib import resources
from typing import TypeAlias

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array

Layers: TypeAlias = list[tuple[Float[Array, "in out"], Float[Array, " out"]]]


def through(layers: Layers, x: Float[Array, "*batch in"]) -> Float[Array, "*batch out"]:
    xp = ar.namespace(x)
    for index, (weight, bias) in enumerate(layers):
        x = x * (1 + xp.tanh(x)) if index else x
        x = ar.matmul(x, ar.like(weight, x)) + ar.like(bias, x)
    return x


def length(offset: Float[Array, "*batch feature"], whitening: Float[Array, "feature feature"]) -> Array:
    """Mahalanobis's, of an offset from the centre of a training set."""
    whitened = ar.matmul(offset, ar.like(whitening, offset))
    return ar.sqrt(ar.namespace(whitened).sum(whitened**2, axis=-1))


def to_bytes(format_version: int, layers: Layers, others: Mapping[str, Array]) -> bytes:
    arrays = dict(others)
    for index, (weight, bias) in enumerate(layers):
        arrays |= {f"weight{index}": weight, f"bias{index}": bias}
    stream, arrays = io.BytesIO(), {name: np.asarray(array, np.float32) for name, array in arrays.items()}
    np.savez(stream, allow_pickle=False, format_version=format_version, depth=len(layers), **arrays)
    return stream.getvalue()


def stored(name: str) -> tuple[Layers, dict[str, np.ndarray]]:
    """The layers in one of this package's files, and all of its arrays."""
    arrays = dict(np.load(io.BytesIO(resources.files("fatjax._methods.learned").joinpath(name).read_bytes())))
    return [(arrays[f"weight{index}"], arrays[f"bias{index}"]) for index in range(arrays["depth"])], arrays
