"""The waves, the current and the wind at a floating turbine's place at rest, as smooth functions of time."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._models import water
from fatjax._models.floating.hydrodynamics import Hydrodynamics, excitation_at, slow_drift
from fatjax._models.lines.flow import waves_at

HIGHEST_OMEGA = 2.5


class DiscWind(NamedTuple):
    """The harmonics of the wind round the rotor's disc."""

    steady: Complex[Array, " term"]
    gusts: Complex[Array, "2 term frequency"]
    """Of their real and of their imaginary parts."""


class Weather(NamedTuple):
    """One period of it, of `samples` steps of `dt`. The amplitudes start at one cycle in that period."""

    waves: Complex[Array, " frequency"]
    gusts: Complex[Array, " frequency"]
    """Over the rotor."""
    direction: Scalar
    """Of the waves, in degrees."""
    wind_speed: Array
    wind_direction: Scalar
    samples: int
    dt: float
    disc: DiscWind | None = None
    """With it the gusts, but not the waves, go on to higher frequencies."""


class Series(NamedTuple):
    """With time as the first axis, the coefficients of periodic cubic B-splines. Without it, values at an instant."""

    force: Float[Array, "*time 6"]
    gust: Float[Array, "*time"]
    onwards: Float[Array, "*time point"]
    upwards: Float[Array, "*time point"]
    """The water's velocity in the waves."""
    disc: Float[Array, "*time 2 term"] | None = None


def frequencies(samples: int, dt: float, highest: float = HIGHEST_OMEGA) -> Float[np.ndarray, " frequency"]:
    """In rad/s."""
    step = 2 * np.pi / (samples * dt)
    return step * np.arange(1, int(highest / step) + 1)


def _splined(amplitudes: Complex[Array, "*batch frequency"], samples: int) -> Float[Array, "*batch time"]:
    """The coefficients of the splines that pass through the samples."""
    phase_steps = 2 * np.pi / samples * np.arange(1, amplitudes.shape[-1] + 1)
    return water.in_time(amplitudes * jnp.asarray(3 / (2 + np.cos(phase_steps))), 1, samples)


def series_of(weather: Weather, database: Hydrodynamics, points: Float[Array, "3 point"], depth: float) -> Series:
    samples, dt, direction = weather.samples, weather.dt, jnp.asarray(weather.direction)
    omega, in_time = frequencies(samples, dt), functools.partial(water.in_time, first=1, samples=samples)
    sharpened = 3 / (2 + np.cos(omega * dt))  # so that the splines pass through the samples
    waves = weather.waves * jnp.asarray(sharpened)
    force = in_time(excitation_at(database, omega, direction) * waves)
    force += slow_drift(
        database, weather.waves, omega, direction, lambda each: jnp.fft.ifft(each, samples, norm="forward")
    )
    onwards = upwards = jnp.zeros((samples, 0))
    if points.shape[1]:
        onwards, upwards, *_ = waves_at(points, waves, samples, dt, direction, depth)
    if weather.disc is None:
        return Series(force.T, in_time(weather.gusts * jnp.asarray(sharpened)), onwards, upwards)
    steady, gusts = weather.disc
    disc = jnp.stack([jnp.real(steady), jnp.imag(steady)]) + jnp.moveaxis(_splined(gusts, samples), -1, 0)
    return Series(force.T, _splined(weather.gusts, samples), onwards, upwards, disc)


def spline_weights(steps: int) -> Float[np.ndarray, "step 2 4"]:
    """At each step after a sample, for the value and for its change in a sample: those of the four nearest samples."""
    t = np.arange(steps) / steps
    values = (1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, 1 + 3 * (t + t**2 - t**3), t**3
    slopes = -3 * (1 - t) ** 2, 9 * t**2 - 12 * t, 3 + 6 * t - 9 * t**2, 3 * t**2
    return np.moveaxis(np.array([values, slopes]), -1, 0) / 6


def near(series: Series, sample: Array) -> Series:
    """The four coefficients that count between this sample and the next."""
    return jax.tree.map(lambda values: values[(sample + np.arange(-1, 3)) % len(values)], series)


def weighted(coefficients: Series, weights: Float[Array, "4"]) -> Series:
    return jax.tree.map(lambda values: ar.add_up(values[at] * weights[at] for at in range(4)), coefficients)
