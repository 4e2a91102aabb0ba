"""What three turning blades make of a wind that differs across their disc.

Only harmonics 3, 6, ... of that wind change the thrust. Those next to a multiple of 3 tilt the rotor and push it
sideways. So its loads lie about zero, and about 3 and 6 times its speed, which is as far as they are taken.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax._arrays import Array, Scalar
from fatjax._environment.disc import SPAN, Load, harmonic_share, weights
from fatjax._environment.turbulence import npd_profile, speed_at_10m
from fatjax._models.rotor.rotor import Rotor

HIGHEST_HARMONIC = 7
_UNEVEN = (-1, 2, -4, 5, -7)
TERMS: tuple[tuple[Load, int], ...] = (
    *(("thrust", harmonic) for harmonic in (3, 6)),
    *(("moment", harmonic) for harmonic in _UNEVEN),
    *(("in_plane", harmonic) for harmonic in _UNEVEN),
)
"""The harmonics that reach the hub. A blade's angle is from straight up, in the sense of its turning."""

_ANGLES = 2 * np.pi * np.arange(128) / 128
_LOWEST_M = 1.0

Harmonics = Float[Array, "2 term"]
"""Their real and their imaginary parts, in m/s."""


def gust_shares(decay: Float[Array, " frequency"]) -> Float[Array, "term frequency"]:
    return jnp.stack([harmonic_share(load, abs(harmonic), decay) for load, harmonic in TERMS])


def harmonics_of(wind: Float[Array, "span angle"]) -> Complex[Array, " term"]:
    """Of a wind at even angles from 0."""
    rings = jnp.fft.fft(wind, norm="forward")
    return jnp.stack([jnp.sum(weights(load) * rings[:, harmonic]) for load, harmonic in TERMS])


def steady_harmonics(
    speed: Array, radius: Scalar, apex: Float[Array, "3"], shaft: Float[Array, "3"], tower_diameter: Scalar
) -> Complex[Array, " term"]:
    """Of the wind's shear, and of the potential flow round the tower. A blade's cone and its bending about cancel."""
    up, across = (radius * np.outer(SPAN, way(_ANGLES)) for way in (np.cos, np.sin))
    wind = npd_profile(speed_at_10m(speed, apex[2]), jnp.maximum(apex[2] + up * shaft[0], _LOWEST_M))
    clearance = jnp.maximum(abs(apex[0] - up * shaft[2]), tower_diameter / 2)
    slowed = (tower_diameter / 2) ** 2 * (clearance**2 - across**2) / (clearance**2 + across**2) ** 2
    return harmonics_of(wind * (1 - jnp.where(up < 0, slowed, 0.0)))


class Felt(NamedTuple):
    """Means over the blades of the wind that each feels. Pairs are of that times the cosine and sine of its angle."""

    thrust: Array
    moment: Float[Array, "2"]
    in_plane: Float[Array, "2"]


def felt(harmonics: Harmonics, angle: Array) -> Felt:
    """With the first blade at this angle."""
    cos, sin = jnp.cos(3 * angle), jnp.sin(3 * angle)
    twice = cos * cos - sin * sin, 2 * cos * sin
    carriers = {0: (1.0, 0.0), 3: (cos, sin), -3: (cos, -sin), 6: twice, -6: (twice[0], -twice[1])}
    sums = dict.fromkeys(Felt._fields, (0.0, 0.0))
    for (load, harmonic), real, imaginary in zip(TERMS, *harmonics, strict=True):
        (c, s), (first, second) = carriers[harmonic if load == "thrust" else harmonic + 1], sums[load]
        sums[load] = first + real * c - imaginary * s, second + real * s + imaginary * c
    return Felt(jnp.asarray(2 * sums["thrust"][0]), jnp.stack(sums["moment"]), jnp.stack(sums["in_plane"]))


class Gains(NamedTuple):
    """The hub's loads for each m/s, with the rotor at rest in the mean wind."""

    moment: Array
    in_plane: Array
    """For those of `Felt`."""
    damping: Array
    """Against the hub's own speed in the rotor's plane, which adds to one blade's speed and takes from another's."""
    tilting: Array
    """The moment against each rad/s of the rotor's tilting, which the blades feel as they do harmonic 1."""

    @classmethod
    def of(cls, rotor: Rotor, wind: Array) -> "Gains":
        per_wind, per_speed = rotor.slopes(wind)
        arms, in_plane = rotor.radius * SPAN, weights("in_plane")
        return cls(
            per_wind.thrust * jnp.sum(weights("thrust") * arms),
            per_wind.torque / jnp.sum(in_plane * arms),
            jnp.maximum(-per_speed.torque, 0.0) / (2 * jnp.sum(in_plane * arms**2)),
            jnp.maximum(per_wind.thrust, 0.0) * jnp.sum(weights("thrust") * arms**2) / 2,
        )
