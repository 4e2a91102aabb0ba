"""A rigid rotor with a speed of its own, under torque and pitch control, or parked."""

import math
from types import ModuleType
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Float

from fatjax._arrays import Scalar
from fatjax._checks import require_positive
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._models.rotor.aerodynamics import Aerodynamics, Performance
from fatjax._models.rotor.control import Controller, Signals
from fatjax._models.rotor.lookup import Curve
from fatjax._models.rotor.schedule import operating_points

PARKED_THRUST_COEFFICIENT = 0.02
_FEATHERED = math.pi / 2
_WIND_SPACING = 0.02


class Steady(NamedTuple):
    """The low-speed shaft's speed [rad/s], the pitch [rad], and the air's thrust [N] and torque [N m]."""

    speed: Float[jax.Array, "*wind"]
    pitch: Float[jax.Array, "*wind"]
    thrust: Float[jax.Array, "*wind"]
    torque: Float[jax.Array, "*wind"]


class RotorLoads(NamedTuple):
    """The air's thrust [N] along the shaft, and its torque [N m] about it."""

    thrust: Float[jax.Array, "*batch"]
    torque: Float[jax.Array, "*batch"]


class RotorState(NamedTuple):
    """`speed` is that of the coming instant. The rest are of the last, and `generator_torque` is on its own shaft."""

    speed: Float[jax.Array, "*batch"]
    pitch: Float[jax.Array, "*batch"]
    generator_torque: Float[jax.Array, "*batch"]
    acceleration: Float[jax.Array, "*batch"]
    parked: Bool[jax.Array, "*batch"]
    controller: Any


class Rotor(eqx.Module):
    """A rotor, its drivetrain and its controller. Units are SI.

    Args:
        performance: its steady coefficients.
        controller: its control, in terms of the generator's speed and torque.
        radius: from the apex to a blade's tip.
        inertia: of the rotor and the generator, on the low-speed shaft.
        cut_in, cut_out: it is parked for a whole record if the mean wind is outside these.
    """

    radius: float
    inertia: float
    air_density: float
    cut_in: float
    cut_out: float
    gear_ratio: float
    gearbox_efficiency: float
    aerodynamics: Aerodynamics
    controller: Controller
    steady_speed: Curve
    steady_pitch: Curve

    def __init__(
        self,
        performance: Performance,
        controller: Controller,
        *,
        radius: float,
        inertia: float,
        air_density: float = 1.225,
        cut_in: float = 3.0,
        cut_out: float = 25.0,
        gear_ratio: float = 1.0,
        gearbox_efficiency: float = 1.0,
    ) -> None:
        self.radius, self.inertia, self.air_density = float(radius), float(inertia), float(air_density)
        self.cut_in, self.cut_out = float(cut_in), float(cut_out)
        self.gear_ratio, self.gearbox_efficiency = float(gear_ratio), float(gearbox_efficiency)
        for name in ("radius", "inertia", "air_density", "cut_in", "gear_ratio", "gearbox_efficiency"):
            require_positive(name, getattr(self, name))
        if not cut_in + _WIND_SPACING < cut_out < math.inf:
            raise InputError(f"cut_out is {cut_out:g} m/s. Give a wind above cut_in, which is {cut_in:g} m/s.")
        self.aerodynamics = Aerodynamics.of(performance)
        self.controller = controller

        def driving(wind: np.ndarray, speed: np.ndarray, pitch: np.ndarray) -> np.ndarray:
            return self._on_generator(self._loads(wind, speed / gear_ratio, pitch, np).torque)

        winds = np.linspace(cut_in, cut_out, round((cut_out - cut_in) / _WIND_SPACING) + 1)
        speeds, pitches = operating_points(driving, controller, winds)
        self.steady_speed = Curve(self.cut_in, float(winds[1] - winds[0]), speeds / gear_ratio)
        self.steady_pitch = Curve(self.cut_in, float(winds[1] - winds[0]), pitches)

    @property
    def rated_wind(self) -> float:
        """The least wind at which the blades pitch to hold the speed. It is infinite if they never do."""
        winds = np.linspace(self.cut_in, self.cut_out, len(self.steady_pitch.values))
        is_pitched = np.asarray(self.steady_pitch.values) > self.controller.steady_pitch(winds) + 1e-6
        return float(winds[np.argmax(is_pitched)]) if is_pitched.any() else math.inf

    def steady(self, wind: Scalar) -> Steady:
        """Where it rests in a steady wind."""
        wind = _floating(wind)
        parked = self._is_parked(wind)
        speed, pitch = self.steady_speed(wind), self.steady_pitch(wind)
        loads = self._unless_parked(parked, wind, self._loads(wind, speed, pitch, jnp))
        return Steady(jnp.where(parked, 0.0, speed), jnp.where(parked, _FEATHERED, pitch), *loads)

    def slopes(self, wind: Scalar) -> tuple[RotorLoads, RotorLoads]:
        """Of the loads at rest in this wind: against the wind and against its own speed, with the pitch held."""
        wind = _floating(wind)
        steady, parked = self.steady(wind), self._is_parked(wind)

        def loads(wind: jax.Array, speed: jax.Array) -> RotorLoads:
            return self._unless_parked(parked, wind, self._loads(wind, speed, steady.pitch, jnp))

        return jax.jacfwd(loads, 0)(wind, steady.speed), jax.jacfwd(loads, 1)(wind, steady.speed)

    def start(self, mean_wind: Scalar) -> RotorState:
        """The state at rest in this wind. Its shape and precision are the wind's, and `advance` keeps them."""
        wind = _floating(mean_wind)
        steady, zero = self.steady(wind), jnp.zeros_like(wind)
        torque = jnp.maximum(self._on_generator(steady.torque), 0.0)
        memory = self.controller.rest(Signals(steady.speed * self.gear_ratio, steady.pitch, torque, wind, zero, zero))
        state = RotorState(steady.speed, steady.pitch, torque, zero, self._is_parked(wind), memory)
        return _in_precision(state, wind.dtype)

    def advance(
        self, state: RotorState, wind: Scalar, nacelle_speed: Scalar, nacelle_pitch_rate: Scalar, step: float
    ) -> tuple[RotorState, RotorLoads]:
        """The state a step later, and the air's loads at this instant. The error is of second order in the step.

        Args:
            state: from `start`, or the last step.
            wind: averaged over the rotor, and relative to the moving hub.
            nacelle_speed: positive downwind.
            nacelle_pitch_rate: positive when the tower's top moves downwind.
            step: in seconds, and the same for a whole record.
        """
        dtype = state.speed.dtype
        wind, nacelle_speed, nacelle_pitch_rate = (
            jnp.asarray(value, dtype) for value in (wind, nacelle_speed, nacelle_pitch_rate)
        )
        generator_speed = state.speed * self.gear_ratio
        signals = Signals(generator_speed, state.pitch, state.generator_torque, wind, nacelle_speed, nacelle_pitch_rate)
        command = self.controller.command(state.controller, signals, step)
        loads = self._unless_parked(state.parked, wind, self._loads(wind, state.speed, command.pitch, jnp))

        braking = command.torque * (self.gear_ratio / self.gearbox_efficiency)
        acceleration = jnp.where(state.parked, 0.0, (loads.torque - braking) * (1 / self.inertia))
        speed = jnp.maximum(state.speed + step * (1.5 * acceleration - 0.5 * state.acceleration), 0.0)
        pitch = jnp.where(state.parked, _FEATHERED, command.pitch)
        advanced = RotorState(speed, pitch, command.torque, acceleration, state.parked, command.memory)
        return _in_precision((advanced, loads), dtype)

    def caveats(self, wind_speeds: Float[np.ndarray, " state"]) -> list[Finding]:
        """What is assumed for sea states of these mean winds."""
        winds = np.asarray(wind_speeds, float).ravel()
        parked = self._is_parked(winds)
        return self._parked_findings(winds) + self._extrapolated_findings(winds[~parked], len(winds))

    def _parked_findings(self, winds: np.ndarray) -> list[Finding]:
        calm, stormy = np.count_nonzero(winds < self.cut_in), np.count_nonzero(winds > self.cut_out)
        if not calm + stormy:
            return []
        what = (
            f"The rotor is parked in {calm + stormy} of {len(winds)} sea states: {calm} with a mean wind below "
            f"{self.cut_in:g} m/s and {stormy} above {self.cut_out:g} m/s. Its thrust coefficient is then taken as "
            f"{PARKED_THRUST_COEFFICIENT:g} on the disc."
        )
        cure = "Check that against the parked turbine's drag if storms govern." if stormy else ""
        return [
            Finding(Code.ROTOR_PARKED, "caution" if stormy else "note", what, cure, size=(calm + stormy) / len(winds))
        ]

    def _extrapolated_findings(self, winds: np.ndarray, total: int) -> list[Finding]:
        ratios, pitches = self.steady_speed(winds, np) * self.radius / winds, self.steady_pitch(winds, np)
        (least_ratio, most_ratio), (least_pitch, most_pitch) = (
            self.aerodynamics.ratio_range,
            self.aerodynamics.pitch_range,
        )
        is_loaded = (ratios < least_ratio) | (pitches < least_pitch - 1e-6) | (pitches > most_pitch)
        outside = winds[is_loaded | (ratios > most_ratio)]
        if not len(outside):
            return []
        what = (
            f"In {len(outside)} of {total} sea states, with winds of {outside.min():.3g} to {outside.max():.3g} m/s, "
            f"the rotor runs outside its table (tip-speed ratios {least_ratio:g} to {most_ratio:g}, pitches "
            f"{math.degrees(least_pitch):.3g} to {math.degrees(most_pitch):.3g} degrees). Its loads are extrapolated."
        )
        severity = "caution" if is_loaded.any() else "note"
        return [Finding(Code.ROTOR_ASSUMED, severity, what, "Give a wider table as model.rotor_table=FILE.")]

    def _is_parked(self, wind: Any) -> Any:
        return (wind < self.cut_in) | (wind > self.cut_out)

    def _on_generator(self, torque: Any) -> Any:
        return torque * (self.gearbox_efficiency / self.gear_ratio)

    def _force_scale(self) -> float:
        return 0.5 * self.air_density * math.pi * self.radius**2

    def _loads(self, wind: Any, speed: Any, pitch: Any, xp: ModuleType) -> RotorLoads:
        thrust, torque = self.aerodynamics(wind, speed * self.radius, pitch, xp)
        return RotorLoads(thrust * self._force_scale(), torque * (self._force_scale() * self.radius))

    def _unless_parked(self, parked: jax.Array, wind: jax.Array, running: RotorLoads) -> RotorLoads:
        drag = PARKED_THRUST_COEFFICIENT * self._force_scale() * wind * jnp.abs(wind)
        return RotorLoads(jnp.where(parked, drag, running.thrust), jnp.where(parked, 0.0, running.torque))


def _floating(wind: Scalar) -> jax.Array:
    wind = jnp.asarray(wind)
    return wind.astype(jnp.result_type(wind, float))


def _in_precision(tree: Any, dtype: Any) -> Any:
    return jax.tree.map(lambda leaf: leaf if leaf.dtype == bool else leaf.astype(dtype), tree)
