"""Random waves and gusts for a floating turbine."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._environment.sea import SeaState
from fatjax._environment.turbulence import Turbulence, gust_density, rotor_share
from fatjax._models.floating.body import hub_height
from fatjax._models.floating.design import Design
from fatjax._models.floating.platform import Platform
from fatjax._models.floating.surroundings import Weather, frequencies
from fatjax._spectra.synthesis import Amplitudes


def noise_size(samples: int, dt: float) -> int:
    return 4 * frequencies(samples, dt).size


def over_rotor(
    platform: Platform | Design, turbulence: Turbulence, frequency: Float[Array, " frequency"], speed: Array
) -> Array:
    """The share of the gusts' density that the rotor feels. A `Platform`'s feels those at its hub."""
    if isinstance(platform, Platform):
        return ar.like(1.0, frequency)
    return rotor_share(turbulence, frequency, speed, hub_height(platform), platform.rotor.radius)


def components(
    density: Float[Array, "*batch frequency"],
    noise: Float[Array, "*batch noise"],
    amplitudes: Amplitudes,
    period: float,
) -> Complex[Array, "*batch frequency"]:
    """Each takes two numbers of the noise."""
    unit = noise[..., ::2] + 1j * noise[..., 1::2]
    size = ar.divide(1.0, abs(unit)) if amplitudes == "fixed" else 0.5**0.5
    return ar.sqrt(2 * density / period) * size * unit


def random_weather(
    platform: Platform | Design,
    turbulence: Turbulence,
    amplitudes: Amplitudes,
    sea: SeaState,
    noise: Float[Array, " noise"],
    samples: int,
    dt: float,
) -> Weather:
    sea, frequency = jax.tree.map(jnp.asarray, sea), jnp.asarray(frequencies(samples, dt) / (2 * np.pi))
    at_hub = gust_density(turbulence, frequency, sea.wind_speed, hub_height(platform))
    of_waves, of_wind = jnp.split(jnp.asarray(noise), 2)
    waves = components(sea.psd(frequency).density, of_waves, amplitudes, samples * dt)
    felt = at_hub * over_rotor(platform, turbulence, frequency, sea.wind_speed)
    gusts = components(felt, of_wind, amplitudes, samples * dt)
    return Weather(waves, gusts, sea.direction, sea.wind_speed, sea.wind_direction, samples, dt)
