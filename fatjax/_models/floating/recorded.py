"""A floating turbine in a recorded wind and sea."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import scipy
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require, require_not_negative
from fatjax._environment.turbulence import Turbulence, gust_density
from fatjax._errors import InputError
from fatjax._models.floating import assembly
from fatjax._models.floating.assembly import Initial, Parts
from fatjax._models.floating.body import hub_height
from fatjax._models.floating.design import Design
from fatjax._models.floating.motion import TurbineRecord
from fatjax._models.floating.platform import Platform
from fatjax._models.floating.surroundings import Weather, frequencies
from fatjax._models.floating.tower_wind import TowerWind
from fatjax._models.floating.weather import over_rotor
from fatjax._models.lines.floater import eased
from fatjax._platform import on_host

_FEWEST_SAMPLES = 16
_STEEPEST = 0.5  # rad
_TAIL_S = 60.0  # beyond each end of the record, over which it fades
_PREDICTION_DT, _PREDICTION_LAGS = 0.75, 32
_IEC = "B"  # every class has the same coherence, and the same shape of spectrum
_SAMPLED_HZ = (0.02, 0.3)


class Recording(NamedTuple):
    waves: Float[np.ndarray, " time"]
    wind: Float[np.ndarray, " time"]
    dt: float
    direction: float
    wind_direction: float
    at_hub: bool

    @classmethod
    def of(
        cls, waves: ArrayLike, wind: ArrayLike, dt: float, direction: float, wind_direction: float | None, at_hub: bool
    ) -> "Recording":
        require(lambda step: (step >= 0.005) & (step <= 0.5), dt, "dt must be from 0.005 to 0.5 s")
        waves = _checked("waves", waves)
        wind = _checked("wind", wind, waves.size)
        if waves.size * dt > assembly.LONGEST_RECORD_S:
            raise InputError(f"A record may last {assembly.LONGEST_RECORD_S:g} s; got {waves.size * dt:g}.")
        require_not_negative("The mean wind", wind.mean())
        return cls(waves, wind, dt, direction, direction if wind_direction is None else wind_direction, at_hub)


class Unseen(NamedTuple):
    """The wind that a tower feels, and that one point cannot record."""

    wind: TowerWind
    turbulence: Turbulence | None
    """None for IEC's, as strong as the recording's."""
    seed: int


def _initial(
    position: ArrayLike,
    velocity: ArrayLike | None,
    platform: Platform | Design,
    mean_wind: Float[np.ndarray, ""],
    gusts: Complex[np.ndarray, " frequency"],
) -> Initial:
    position, velocity = np.asarray(position, float), np.zeros(6) if velocity is None else np.asarray(velocity, float)
    if position.shape != (6,) or velocity.shape != (6,) or not np.isfinite([position, velocity]).all():
        raise InputError(
            "start and start_velocity each take six numbers, surge to yaw, with lengths in m and angles in rad."
        )
    if abs(position[3:5]).max() > _STEEPEST:
        raise InputError(f"start has a tilt of {abs(position[3:5]).max():.3g}, but its angles are in rad.")
    wind = float(mean_wind)
    if isinstance(platform, Design) and platform.rotor.cut_in <= wind <= platform.rotor.cut_out:
        wind = float(np.clip(wind + np.real(gusts).sum(), platform.rotor.cut_in, platform.rotor.cut_out))
    return Initial(position, velocity, wind)


def _checked(name: str, values: ArrayLike, count: int | None = None) -> Float[np.ndarray, " time"]:
    series = np.asarray(values, float)
    if series.ndim == 0 and count is not None:
        series = np.full(count, series)
    if series.ndim != 1 or series.size < _FEWEST_SAMPLES or not np.isfinite(series).all():
        raise InputError(
            f"{name} must be one series of {_FEWEST_SAMPLES} finite samples or more; got shape {series.shape}."
        )
    if count is not None and series.size != count:
        raise InputError(f"{name} has {series.size} samples, and the waves have {count}. Give both at the same times.")
    return series


def _period_for(count: int, dt: float, lead_in: float) -> int:
    """In samples: the record, its lead-in and their tails."""
    return scipy.fft.next_fast_len(count + math.ceil((lead_in + 3 * _TAIL_S) / dt), real=True) or count


def _predictor(series: Float[np.ndarray, " time"], order: int) -> Float[np.ndarray, " lag"]:
    """Burg's filter of the error of a linear prediction. It is stable, and holds both forwards and backwards."""
    ahead, behind, weights = series[1:], series[:-1], np.ones(1)
    for _ in range(order):
        reflection = -2 * (ahead @ behind) / (ahead @ ahead + behind @ behind + 1e-12 * (series @ series) + 1e-300)
        weights = np.append(weights, 0) + reflection * np.append(0, weights[::-1])
        ahead, behind = (ahead + reflection * behind)[1:], (behind + reflection * ahead)[:-1]
    return weights


def _continued(series: Float[np.ndarray, " time"], dt: float, count: int) -> Float[np.ndarray, " later"]:
    """The likeliest next samples. A wave force depends on the waves just before and after it."""
    from scipy.interpolate import CubicSpline
    from scipy.signal import lfilter, lfiltic

    every = max(1, min(round(_PREDICTION_DT / dt), series.size // _FEWEST_SAMPLES))
    known = series[::-1][::every][::-1]
    weights = _predictor(known, min(_PREDICTION_LAGS, known.size // 3))
    later = lfilter([1.0], weights, np.zeros(count // every + 2), zi=lfiltic([1.0], weights, known[::-1]))[0]
    both = np.concatenate([known[-4:], later])
    return CubicSpline(every * (np.arange(both.size) - 3), both)(np.arange(1, count + 1))


def _amplitudes(series: Float[np.ndarray, " time"], dt: float, samples: int) -> Complex[np.ndarray, " frequency"]:
    """Of the series about its mean. It is continued beyond both ends, where it fades."""
    series, after = series - series.mean(), math.ceil(1.5 * _TAIL_S / dt)
    before = samples - series.size - after
    padded = np.concatenate([_continued(series[::-1], dt, before)[::-1], series, _continued(series, dt, after)])
    from_end = np.minimum(np.arange(samples), np.arange(samples)[::-1])
    spectrum = np.fft.rfft(np.roll(padded * eased(from_end * dt / _TAIL_S), -before)) * (2 / samples)
    return spectrum[1 : frequencies(samples, dt).size + 1]


def _turbulence_level(recording: Recording, platform: Platform | Design) -> float:
    """The recorded wind's density over that of IEC's spectrum, in the band that the blades carry to the tower."""
    from scipy.signal import periodogram

    frequency, density = periodogram(recording.wind, 1 / recording.dt, ("tukey", 0.2), detrend="linear")  # pyright: ignore[reportArgumentType]
    inside, speed = (frequency >= _SAMPLED_HZ[0]) & (frequency <= _SAMPLED_HZ[1]), np.asarray(recording.wind.mean())
    if not inside.any():
        return 0.0
    expected = gust_density(_IEC, frequency[inside], speed, hub_height(platform))
    if not recording.at_hub:
        expected = expected * over_rotor(platform, _IEC, frequency[inside], speed)
    return float(np.mean(density[inside] / expected))


def replay(
    parts: Parts,
    recording: Recording,
    lead_in: float,
    start: ArrayLike | None,
    start_velocity: ArrayLike | None,
    unseen: Unseen | None,
) -> TurbineRecord:
    count, dt, speed = recording.waves.size, recording.dt, np.asarray(recording.wind.mean())
    samples = _period_for(count, dt, max(lead_in, assembly.EASED_LEAD_IN))
    gusts = _amplitudes(recording.wind, dt, samples)
    if recording.at_hub:
        gusts = gusts * np.sqrt(over_rotor(parts.platform, _IEC, frequencies(samples, dt) / (2 * np.pi), speed))
    initial = None if start is None else _initial(start, start_velocity, parts.platform, speed, gusts)
    turbulence, level, noise = _IEC, 1.0, np.zeros(0)
    if unseen is not None:
        noise = np.random.default_rng(unseen.seed).standard_normal(unseen.wind.noise_size(samples, dt))
        if unseen.turbulence is None:
            level = _turbulence_level(recording, parts.platform)
        else:
            turbulence = unseen.turbulence

    def run(waves: Array, gusts: Array, noise: Array) -> TurbineRecord:
        weather = Weather(waves, gusts, recording.direction, jnp.asarray(speed), recording.wind_direction, samples, dt)
        if unseen is not None:
            weather = ar.copied(unseen.wind).added_to(weather, turbulence, "fixed", noise, level)
        return assembly.run(ar.copied(parts), weather, lead_in, count, initial)

    with on_host():
        return jax.tree.map(np.asarray, jax.jit(run)(_amplitudes(recording.waves, dt, samples), gusts, noise))
