"""The baseline controller of the NREL 5 MW (NREL/TP-500-38060), and its form for OC3-Hywind (NREL/TP-500-47535)."""

import math
from types import ModuleType
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np

from fatjax._models.rotor.control import Command, Controller, Signals, proportional_integral, rate_limited
from fatjax._models.rotor.filters import FirstOrder, Memory

_SPEED_FILTER = FirstOrder(1.570796)
_CUT_IN_SPEED, _REGION_2_SPEED, _REGION_3_SPEED = 70.16224, 91.21091, 121.6805
_SYNCHRONOUS_SPEED = _REGION_3_SPEED / 1.1
_REGION_2_GAIN = 2.332287
_RATED_POWER = 5_296_610.0
_MOST_TORQUE, _TORQUE_RATE = 47_402.91, 15_000.0
_REGION_3_PITCH, _MOST_PITCH, _PITCH_RATE = math.radians(1), math.radians(90), math.radians(8)
_HALF_GAIN_PITCH = 0.1099965


class Baseline(Controller):
    """Torque by a law of the speed, and pitch by gains that fall as the pitch grows."""

    proportional_gain: float
    integral_gain: float
    constant_power: bool = eqx.field(static=True)
    rated_speed: float = 122.9096

    def steady_pitch(self, wind: np.ndarray) -> np.ndarray:
        return np.zeros_like(wind)

    def steady_torque(self, speed: np.ndarray, wind: np.ndarray) -> np.ndarray:
        return self._torque(speed, 0.0, np)

    def rest(self, signals: Signals) -> tuple[Memory, jax.Array]:
        return _SPEED_FILTER.rest(signals.speed), signals.pitch * (1 + signals.pitch / _HALF_GAIN_PITCH)

    def command(self, memory: tuple[Memory, jax.Array], signals: Signals, step: float) -> Command:
        filtered, speed = _SPEED_FILTER.advance(memory[0], signals.speed, step)
        error = speed - self.rated_speed
        most = _MOST_PITCH * (1 + _MOST_PITCH / _HALF_GAIN_PITCH)
        integral, demand = proportional_integral(
            memory[1], self.proportional_gain * error, self.integral_gain * step * error, 0.0, most
        )
        # The schedule scales the whole integral: pitch = demand / (1 + pitch / _HALF_GAIN_PITCH). This is its root.
        pitch = 2 * demand / (1 + jnp.sqrt(1 + demand * (4 / _HALF_GAIN_PITCH)))
        pitch = rate_limited(pitch, signals.pitch, -_PITCH_RATE, _PITCH_RATE, step)
        torque = rate_limited(self._torque(speed, pitch, jnp), signals.torque, -_TORQUE_RATE, _TORQUE_RATE, step)
        return Command(pitch, torque, (filtered, integral))

    def _torque(self, speed: Any, pitch: Any, xp: ModuleType) -> Any:
        rated = _RATED_POWER / (xp.maximum(speed, 1.0) if self.constant_power else self.rated_speed)
        corner = _RATED_POWER / (_REGION_3_SPEED if self.constant_power else self.rated_speed)
        starting = (speed - _CUT_IN_SPEED) * (_REGION_2_GAIN * _REGION_2_SPEED**2 / (_REGION_2_SPEED - _CUT_IN_SPEED))
        slipping = (speed - _SYNCHRONOUS_SPEED) * (corner / (_REGION_3_SPEED - _SYNCHRONOUS_SPEED))
        below = xp.where(speed < _REGION_2_SPEED, starting, xp.maximum(_REGION_2_GAIN * speed**2, slipping))
        is_rated = (speed >= _REGION_3_SPEED) | (pitch >= _REGION_3_PITCH)
        return xp.clip(xp.where(is_rated, rated, below), 0.0, _MOST_TORQUE)


ON_LAND = Baseline(proportional_gain=0.01882681, integral_gain=0.008068634, constant_power=True)
OC3_HYWIND = Baseline(proportional_gain=0.006275604, integral_gain=0.0008965149, constant_power=False)
BEST_RATIO = 7.55
