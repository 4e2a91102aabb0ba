"""Long-crested waves in water of constant depth, to second order. The waves are sums of exp(i omega t)."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax._arrays import Array

GRAVITY, DENSITY = 9.80665, 1025.0
AIR_DENSITY = 1.225


def wavenumber(omega: Float[np.ndarray, " wave"], depth: float) -> Float[np.ndarray, " wave"]:
    deep = omega**2 / GRAVITY
    k = deep / np.sqrt(np.tanh(deep * depth))
    for _ in range(6):
        tanh = np.tanh(k * depth)
        k = k - (k * tanh - deep) / (tanh + k * depth * (1 - tanh**2))
    return k


def with_depth(k: np.ndarray, z: np.ndarray, depth: float, sign: int = 1) -> np.ndarray:
    """cosh k(z + depth) / cosh(k depth), or with `sign` -1 the sinh over that cosh, without overflow."""
    return (np.exp(k * z) + sign * np.exp(-k * (z + 2 * depth))) / (1 + np.exp(-2 * k * depth))


class Interaction(NamedTuple):
    """What each ordered pair of unit waves adds at the sum or the difference of their frequencies."""

    elevation: Float[np.ndarray, "wave wave"]
    velocity: Float[np.ndarray, "level wave wave"]


def interaction(
    omega: Float[np.ndarray, " wave"], z: Float[np.ndarray, " level"], depth: float, sign: int
) -> Interaction:
    """Sharma and Dean (1981). The mean set-down of a wave with itself is left out."""
    k, root = wavenumber(omega, depth), omega / np.sqrt(GRAVITY)
    (ki, kj), (ri, rj) = ((each[:, None], each[None]) for each in (k, root))
    together, combined, crossed = ri + sign * rj, abs(ki + sign * kj), ki * kj - sign * (ri * rj) ** 2
    above = together * (rj * (ki**2 - ri**4) + sign * ri * (kj**2 - rj**4)) + 2 * together**2 * crossed
    bound = together != 0
    d = above / np.where(bound, together**2 - combined * np.tanh(combined * depth), 1)
    potential = GRAVITY**0.5 * d / (4 * ri * rj * np.where(bound, together, 1))
    velocity = (ki + sign * kj) * potential * with_depth(combined, z[:, None, None], depth)
    return Interaction(bound * ((d - crossed) / (ri * rj) + ri**2 + rj**2) / 4, velocity)


def sum_antidiagonals(pairs: Complex[Array, "*batch n n"]) -> Complex[Array, "*batch 2n-1"]:
    """For each s, the sum over i + j = s."""
    *batch, n, _ = pairs.shape
    padded = jnp.pad(pairs, [(0, 0)] * (pairs.ndim - 1) + [(0, n)]).reshape(*batch, -1)
    return padded[..., :-n].reshape(*batch, n, 2 * n - 1).sum(axis=-2)


def in_time(amplitudes: Complex[Array, "*batch wave"], first: int, samples: int) -> Float[jax.Array, "*batch time"]:
    """One period of waves whose first has `first` cycles in it, and each next one more."""
    return jnp.fft.irfft(jnp.pad(amplitudes, [(0, 0)] * (amplitudes.ndim - 1) + [(first, 0)]), samples) * (samples / 2)
