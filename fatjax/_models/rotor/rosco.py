"""The collective pitch and torque control of ROSCO, NREL's reference open-source controller."""

from types import ModuleType
from typing import Any, Literal, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np

from fatjax._models.rotor.control import Command, Controller, Signals, proportional_integral, rate_limited
from fatjax._models.rotor.filters import Chain, FirstOrder, Memory, SecondOrder
from fatjax._models.rotor.lookup import Curve

TorqueLaw = Literal["square", "wind", "power", "torque"]
"""Below rated: torque as the square of the speed, or a speed to track that is found from one of the others."""

_SMOOTHER_PITCH = 0.524
_TRANSITION_MARGIN = 1.01
_TURBULENCE, _MEAN_WIND_DRIFT, _SPEED_VARIANCE = 0.18, 4 / 600, 0.02
_LEAST_ESTIMATED_TORQUE = 0.05  # of the rated, as gusts drive a rotor that idles in the mean wind
_LEAST_SHARE = 1e-3  # of a rated value, to keep roots and quotients differentiable


class PitchLoop(eqx.Module):
    """Gains are positive if overspeed raises the pitch. `least` is the peak shaving, against the estimated wind."""

    proportional_gain: Curve
    integral_gain: Curve
    schedule_filter: Chain
    least: Curve
    most: float
    stop: float
    rates: tuple[float, float]
    actuator: Chain


class TorqueLoop(eqx.Module):
    """Gains are positive if overspeed raises the torque. `rated_power` is mechanical."""

    law: TorqueLaw = eqx.field(static=True)
    constant_power: bool = eqx.field(static=True)
    proportional_gain: float
    integral_gain: float
    speeds: tuple[float, float]
    speed_per_wind: float
    square_gain: float
    reference_filter: Chain
    least: float
    rated: float
    most: float
    transition_most: float
    rated_power: float
    rate: float
    switch_pitch: float

    def ceiling(self, speed: Any, xp: ModuleType) -> Any:
        if self.constant_power:
            return xp.minimum(self.rated_power / xp.maximum(speed, _LEAST_SHARE * self.speeds[1]), self.most)
        return xp.minimum(self.rated, self.most)

    def tracked(self, signals: Signals, wind: jax.Array) -> jax.Array:
        """What the reference filter is given."""
        if self.law == "power":
            return signals.torque * signals.speed
        return signals.torque if self.law == "torque" else wind

    def reference(self, tracked: jax.Array) -> jax.Array:
        if self.law == "square":
            return jnp.full_like(tracked, self.speeds[1])
        if self.law == "wind":
            return jnp.clip(self.speed_per_wind * tracked, *self.speeds)
        exponent = 3 if self.law == "power" else 2
        least = (_LEAST_SHARE * self.speeds[1]) ** exponent
        return jnp.clip(jnp.maximum(tracked / self.square_gain, least) ** (1 / exponent), *self.speeds)


class Smoother(eqx.Module):
    """The setpoint smoother, which moves one loop's reference so that only the other acts."""

    torque_gain: float
    pitch_gain: float
    filter: Chain


class FloatingFeedback(eqx.Module):
    """Pitch added for the nacelle's motion. A positive gain sheds thrust as the nacelle moves downwind."""

    rotational: bool = eqx.field(static=True)
    gain: Curve
    filter: Chain


class KalmanEstimator(eqx.Module):
    """Stands in for ROSCO's extended Kalman filter, with the low-pass filter that it settles to in the mean wind.

    A wind that drifts with noise density q, and accelerates the rotor by f for each m/s, is seen in a speed with noise
    density r through a Butterworth filter of frequency (f^2 q / r)^(1/4). The noises are those built into ROSCO.
    """

    radius: float
    inertia: float
    gear_ratio: float
    interval: float
    """The time between the controller's calls."""

    def frequency(self, wind: jax.Array, torque: jax.Array) -> jax.Array:
        sensitivity = 3 * torque * self.gear_ratio / (self.inertia * wind)
        drift = jnp.pi * wind**3 * _TURBULENCE**2 / (6 * self.radius) + _MEAN_WIND_DRIFT
        return (sensitivity**2 * drift / (_SPEED_VARIANCE * self.interval)) ** 0.25


class _Memory(NamedTuple):
    estimator_frequency: jax.Array
    speed: tuple[Memory, ...]
    estimate: Memory
    slow_wind: tuple[Memory, ...]
    schedule: tuple[Memory, ...]
    feedback: tuple[Memory, ...]
    actuator: tuple[Memory, ...]
    smoother: tuple[Memory, ...]
    reference: tuple[Memory, ...]
    shift: jax.Array
    pitch_integral: jax.Array
    pitch_demand: jax.Array
    torque_integrals: tuple[jax.Array, ...]


class Rosco(Controller):
    """`estimator` is a plain filter if the free wind is measured. `wind_filter` smooths the estimate further."""

    rated_speed: float
    speed_filter: Chain
    estimator: KalmanEstimator | FirstOrder
    wind_filter: Chain
    pitch: PitchLoop
    torque: TorqueLoop
    smoother: Smoother
    feedback: FloatingFeedback | None

    def steady_pitch(self, wind: np.ndarray) -> np.ndarray:
        return self.pitch.least(wind, np)

    def steady_torque(self, speed: np.ndarray, wind: np.ndarray) -> np.ndarray:
        loop = self.torque
        ceiling = loop.ceiling(speed, np)
        if loop.law == "wind":
            return np.where(speed < np.clip(loop.speed_per_wind * wind, *loop.speeds), loop.least, ceiling)
        square = np.clip(loop.square_gain * speed**2, loop.least, ceiling)
        return np.where(speed < loop.speeds[0], loop.least, np.where(speed < loop.speeds[1], square, ceiling))

    def rest(self, signals: Signals) -> _Memory:
        shift = self._shift(signals, signals.pitch, self.pitch.least(signals.wind))
        integrals = (signals.torque,)
        if self.torque.law == "square":
            integrals = tuple(jnp.clip(signals.torque, *limits) for limits in self._transitions())
        frequency = jnp.zeros_like(signals.wind)
        if isinstance(self.estimator, KalmanEstimator):
            torque = jnp.maximum(signals.torque, _LEAST_ESTIMATED_TORQUE * self.torque.rated)
            frequency = self.estimator.frequency(jnp.maximum(signals.wind, 1.0), torque)
        return _Memory(
            estimator_frequency=frequency,
            speed=self.speed_filter.rest(signals.speed),
            estimate=self._estimating(frequency).rest(signals.wind),
            slow_wind=self.wind_filter.rest(signals.wind),
            schedule=self.pitch.schedule_filter.rest(signals.pitch),
            feedback=self.feedback.filter.rest(jnp.zeros_like(signals.wind)) if self.feedback else (),
            actuator=self.pitch.actuator.rest(signals.pitch),
            smoother=self.smoother.filter.rest(shift),
            reference=self.torque.reference_filter.rest(self.torque.tracked(signals, signals.wind)),
            shift=shift,
            pitch_integral=signals.pitch,
            pitch_demand=signals.pitch,
            torque_integrals=integrals,
        )

    def command(self, memory: _Memory, signals: Signals, step: float) -> Command:
        is_estimated = isinstance(self.estimator, KalmanEstimator)
        sensed = signals.wind if is_estimated else signals.wind + signals.nacelle_speed
        speed_memory, speed = self.speed_filter.advance(memory.speed, signals.speed, step)
        estimate_memory, wind = self._estimating(memory.estimator_frequency).advance(memory.estimate, sensed, step)
        slow_memory, slow_wind = self.wind_filter.advance(memory.slow_wind, wind, step)
        memory = memory._replace(speed=speed_memory, estimate=estimate_memory, slow_wind=slow_memory)

        least_pitch = self.pitch.least(slow_wind)
        memory, added = self._floating_pitch(memory, signals, slow_wind, step)
        memory, pitch = self._pitch(memory, signals, speed, least_pitch, added, step)
        smoother, shift = self.smoother.filter.advance(memory.smoother, self._shift(signals, pitch, least_pitch), step)
        memory = memory._replace(smoother=smoother, shift=shift)
        memory, torque = self._torque(memory, signals, speed, wind, pitch - least_pitch, step)
        return Command(pitch, torque, memory)

    def _estimating(self, frequency: jax.Array) -> FirstOrder | SecondOrder:
        return self.estimator if isinstance(self.estimator, FirstOrder) else SecondOrder(frequency, 0.5**0.5)

    def _shift(self, signals: Signals, pitch: jax.Array, least_pitch: jax.Array) -> jax.Array:
        """If positive it lowers the torque loop's reference, and if negative it raises the pitch loop's."""
        shortfall = 1 - signals.torque * signals.speed / self.torque.rated_power
        pitched = (pitch - least_pitch) / _SMOOTHER_PITCH
        return (pitched * self.smoother.torque_gain - shortfall * self.smoother.pitch_gain) * self.rated_speed

    def _floating_pitch(
        self, memory: _Memory, signals: Signals, slow_wind: jax.Array, step: float
    ) -> tuple[_Memory, jax.Array]:
        if self.feedback is None:
            return memory, jnp.zeros_like(slow_wind)
        motion = signals.nacelle_pitch_rate if self.feedback.rotational else signals.nacelle_speed
        filtered, motion = self.feedback.filter.advance(memory.feedback, motion, step)
        return memory._replace(feedback=filtered), self.feedback.gain(slow_wind) * motion

    def _pitch(
        self, memory: _Memory, signals: Signals, speed: jax.Array, least: jax.Array, added: jax.Array, step: float
    ) -> tuple[_Memory, jax.Array]:
        loop = self.pitch
        schedule, scheduled = loop.schedule_filter.advance(memory.schedule, signals.pitch, step)
        error = speed - self.rated_speed + jnp.minimum(memory.shift, 0.0)
        proportional, increment = (
            loop.proportional_gain(scheduled) * error,
            loop.integral_gain(scheduled) * error * step,
        )
        integral, demand = proportional_integral(memory.pitch_integral, proportional, increment, least, loop.most)
        demand = rate_limited(jnp.clip(demand + added, least, loop.most), memory.pitch_demand, *loop.rates, step)
        actuator, pitch = loop.actuator.advance(memory.actuator, demand, step)
        if loop.actuator.filters:
            pitch = rate_limited(jnp.clip(pitch, loop.stop, loop.most), signals.pitch, *loop.rates, step)
        return memory._replace(
            schedule=schedule, pitch_integral=integral, pitch_demand=demand, actuator=actuator
        ), pitch

    def _transitions(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The ranges of torque in which the square law gives way to holding the least speed, and the rated."""
        loop = self.torque
        at_least, at_rated = (loop.square_gain * speed**2 for speed in loop.speeds)
        return (loop.least, at_least), (at_rated, loop.transition_most)

    def _torque(
        self, memory: _Memory, signals: Signals, speed: jax.Array, wind: jax.Array, pitched: jax.Array, step: float
    ) -> tuple[_Memory, jax.Array]:
        loop = self.torque
        filtered, tracked = loop.reference_filter.advance(memory.reference, loop.tracked(signals, wind), step)
        reference = jnp.maximum(loop.reference(tracked) - jnp.maximum(memory.shift, 0.0), loop.speeds[0])
        ceiling = loop.ceiling(speed, jnp)

        def regulated(at: int, error: jax.Array, least: Any, most: Any) -> tuple[jax.Array, jax.Array]:
            proportional, increment = loop.proportional_gain * error, loop.integral_gain * step * error
            return proportional_integral(memory.torque_integrals[at], proportional, increment, least, most)

        if loop.law == "square":
            low_limits, high_limits = self._transitions()
            low_integral, low = regulated(0, speed - loop.speeds[0], *low_limits)
            high_integral, high = regulated(1, speed - reference, *high_limits)
            integrals = (low_integral, high_integral)
            torque = jnp.where(low < low_limits[1], low, loop.square_gain * speed**2)
            torque = jnp.where(high >= _TRANSITION_MARGIN * high_limits[0], high, torque)
            torque = jnp.clip(jnp.where(pitched >= loop.switch_pitch, ceiling, torque), loop.least, ceiling)
        else:
            integral, torque = regulated(0, speed - reference, loop.least, ceiling)
            integrals = (integral,)
        torque = rate_limited(torque, signals.torque, -loop.rate, loop.rate, step)
        return memory._replace(reference=filtered, torque_integrals=integrals), torque
