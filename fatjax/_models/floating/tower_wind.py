"""The wind that shakes a tower: quick gusts, and the differences across the rotor."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._environment.turbulence import Turbulence, coherence_decay, gust_density
from fatjax._models.floating.design import Design
from fatjax._models.floating.surroundings import DiscWind, Weather, frequencies
from fatjax._models.floating.weather import components, over_rotor
from fatjax._models.rotor import sampling
from fatjax._spectra.synthesis import Amplitudes

_LEAST_TOP_OMEGA, _PAST_THE_MODE, _OF_NYQUIST = 2 * np.pi, 1.5, 0.8
_OWN_NOISE = np.array([abs(harmonic) - 1 for _, harmonic in sampling.TERMS])
"""The loads that come from one harmonic share its noise."""


class TowerWind(NamedTuple):
    design: Design
    tower_diameter_mm: Scalar
    """At its base. It is taken for the whole height."""
    tower_omega: float
    """Of its first modes, or a little more."""

    def _omega(self, samples: int, dt: float) -> Float[np.ndarray, " frequency"]:
        wanted = max(_LEAST_TOP_OMEGA, _PAST_THE_MODE * self.tower_omega)
        return frequencies(samples, dt, min(wanted, _OF_NYQUIST * np.pi / dt))

    def noise_size(self, samples: int, dt: float) -> int:
        count = self._omega(samples, dt).size
        return 4 * sampling.HIGHEST_HARMONIC * count + 2 * (count - frequencies(samples, dt).size)

    def added_to(
        self,
        weather: Weather,
        turbulence: Turbulence,
        amplitudes: Amplitudes,
        noise: Float[Array, " noise"],
        level: float = 1.0,
    ) -> Weather:
        """`level` multiplies the turbulence's density."""
        design, speed, period = self.design, weather.wind_speed, weather.samples * weather.dt
        height, radius, slow = design.apex[2], design.rotor.radius, weather.gusts.size
        frequency = jnp.asarray(self._omega(weather.samples, weather.dt) / (2 * np.pi))
        at_hub = level * gust_density(turbulence, frequency, speed, height)
        of_mean, of_disc = jnp.split(jnp.asarray(noise), [2 * (frequency.size - slow)])

        felt = at_hub[slow:] * over_rotor(design, turbulence, frequency[slow:], speed)
        gusts = jnp.concatenate([weather.gusts, components(felt, of_mean, amplitudes, period)])
        shares = sampling.gust_shares(coherence_decay(turbulence, frequency, speed, height, radius))
        of_terms = of_disc.reshape(2, sampling.HIGHEST_HARMONIC, -1)[:, _OWN_NOISE]
        steady = sampling.steady_harmonics(speed, radius, design.apex, design.shaft, self.tower_diameter_mm / 1e3)
        disc = DiscWind(steady, components(at_hub * shares / 2, of_terms, amplitudes, period))
        return weather._replace(gusts=gusts, disc=disc)
