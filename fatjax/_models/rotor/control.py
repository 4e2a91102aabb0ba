"""What a rotor asks of its controller. Speeds and torques here are the generator's, on the high-speed shaft."""

import abc
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np

from fatjax._arrays import Scalar


class Signals(NamedTuple):
    """What a controller measures at an instant. `pitch` and `torque` are those of the instant before."""

    speed: jax.Array
    pitch: jax.Array
    torque: jax.Array
    wind: jax.Array
    nacelle_speed: jax.Array
    nacelle_pitch_rate: jax.Array


class Command(NamedTuple):
    """The blades' pitch and the generator's torque at an instant, and the controller's own state."""

    pitch: jax.Array
    torque: jax.Array
    memory: Any


class Controller(eqx.Module):
    """Control of a variable-speed rotor that pitches to feather."""

    rated_speed: eqx.AbstractVar[float]

    @abc.abstractmethod
    def steady_pitch(self, wind: np.ndarray) -> np.ndarray:
        """The pitch below the rated wind."""

    @abc.abstractmethod
    def steady_torque(self, speed: np.ndarray, wind: np.ndarray) -> np.ndarray:
        """The torque that it would settle to if the speed were held. It jumps at a speed that it regulates to."""

    @abc.abstractmethod
    def rest(self, signals: Signals) -> Any:
        """Its state after these signals have long been steady."""

    @abc.abstractmethod
    def command(self, memory: Any, signals: Signals, step: float) -> Command: ...


def proportional_integral(
    integral: jax.Array, proportional: jax.Array, increment: jax.Array, least: Scalar, most: Scalar
) -> tuple[jax.Array, jax.Array]:
    """The next integral and the output, both saturated. Integrals are half a step off the output, so it has no lag."""
    advanced = jnp.clip(integral + increment, least, most)
    return advanced, jnp.clip(proportional + (integral + advanced) / 2, least, most)


def rate_limited(wanted: jax.Array, before: jax.Array, least: float, most: float, step: float) -> jax.Array:
    return jnp.clip(wanted, before + least * step, before + most * step)
