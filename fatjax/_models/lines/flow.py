"""The water's motion at the nodes' places at rest: long-crested linear waves, and a current."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import scipy
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._models import water
from fatjax._models.lines.floater import eased
from fatjax._models.lines.lumping import ByNode, Vectors
from fatjax._models.lines.vectors import Vector


class Waves(NamedTuple):
    """Their velocity, and their elevation over each node, at each sample."""

    onwards: Float[Array, "time node"]
    upwards: Float[Array, "time node"]
    elevation: Float[Array, "time node"]
    direction: Scalar
    """In degrees."""


def waves_at(
    position: Vectors, amplitudes: Complex[Array, " wave"], samples: int, dt: float, direction: Scalar, depth: float
) -> Waves:
    """Of one period of an elevation at the origin, whose amplitudes start at one cycle in that period."""
    omega = 2 * np.pi / (samples * dt) * np.arange(1, amplitudes.shape[0] + 1)
    k = ar.like(water.wavenumber(omega, depth), position)
    at_surface = amplitudes * water.GRAVITY * k / ar.like(omega, k) / (1 + jnp.exp(-2 * k * depth))
    angle = jnp.radians(direction)

    def at_node(place: Float[Array, "3"]) -> tuple[Array, ...]:
        phase = jnp.exp(-1j * k * (place[0] * jnp.cos(angle) + place[1] * jnp.sin(angle)))
        z = jnp.clip(place[2], -depth, 0)
        down, reflected = jnp.exp(k * z), jnp.exp(-k * (z + 2 * depth))
        spectra = at_surface * (down + reflected), 1j * at_surface * (down - reflected), amplitudes
        return tuple(water.in_time(spectrum * phase, 1, samples) for spectrum in spectra)

    onwards, upwards, elevation = jax.lax.map(at_node, position.T, batch_size=8)
    return Waves(onwards.T, upwards.T, elevation.T, direction)


def waves_of(
    elevation: Float[Array, " time"],
    lead_in: int,
    dt: float,
    highest: float,
    position: Vectors,
    direction: Scalar,
    depth: float,
) -> Waves:
    """With `lead_in` samples before the elevation's and one after, where it is mirrored. `highest` is in Hz."""
    count = lead_in + elevation.size + 1
    samples = scipy.fft.next_fast_len(count + lead_in // 2, real=True) or count
    padded = jnp.pad(elevation - elevation.mean(), (lead_in, samples - lead_in - elevation.size), "reflect")
    from_end = np.minimum(np.arange(samples), np.arange(samples)[::-1])
    amplitudes = jnp.fft.rfft(padded * ar.like(eased(from_end / (lead_in / 3)), padded)) * (2 / samples)
    waves = waves_at(
        position, amplitudes[1 : min(int(highest * samples * dt), samples // 2)], samples, dt, direction, depth
    )
    return Waves(waves.onwards[:count], waves.upwards[:count], waves.elevation[:count], direction)


def current_at(position: Vectors, profile: Float[Array, "level 2"], direction: Scalar) -> Vector:
    """The profile has rows of a depth below the surface, rising, and a speed. Its ends are held."""
    speed, angle = jnp.interp(-position[2], profile[:, 0], profile[:, 1]), jnp.radians(direction)
    return Vector(speed * jnp.cos(angle), speed * jnp.sin(angle), jnp.zeros_like(speed))


def as_vector(onwards: ByNode, upwards: ByNode, direction: Scalar) -> Vector:
    angle = jnp.radians(direction)
    return Vector(onwards * jnp.cos(angle), onwards * jnp.sin(angle), upwards)
