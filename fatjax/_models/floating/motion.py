"""Cummins' equation of a moored turbine, stepped by leapfrog together with its rotor and its lines."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._models.floating import loads
from fatjax._models.floating.body import FREEDOMS, RIGID, Body, held
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.coupling import Dynamic, Flow, QuasiStatic
from fatjax._models.floating.disc_loads import Disc
from fatjax._models.floating.loads import Freedoms, times
from fatjax._models.floating.radiation import Radiation
from fatjax._models.floating.surroundings import Series, near, spline_weights, weighted
from fatjax._models.lines.floater import eased
from fatjax._models.lines.flow import as_vector
from fatjax._models.lines.stored import stored
from fatjax._models.lines.vectors import Vector

_BLOCK = 60  # samples that a gradient computes again, so as not to keep them all
_LINES_SETTLE_S = 10.0
_NEWTON_STEPS = 15
_LONGEST_NEWTON_STEP = (5, 5, 1, 0.1, 0.1, 0.1, 1, 1)


class TurbineRecord(NamedTuple):
    """A floating turbine's response in SI units, with angles in rad. What a `Platform` does not model is NaN."""

    motion: Float[Array, "6 time"]
    """Surge, sway, heave, roll, pitch and yaw."""
    tension: Float[Array, "hot_spot time"]
    thrust: Float[Array, " time"]
    rotor_speed: Float[Array, " time"]
    blade_pitch: Float[Array, " time"]
    tower_bending: Float[Array, "2 time"]
    """At its top, along the platform's x and y."""
    tower_base_moment: Float[Array, "2 time"]
    """About the platform's x and y."""
    tower_base_axial: Float[Array, " time"] = np.array(np.nan)
    """The force along the platform's z, with tension positive."""


class Means(NamedTuple):
    """The steady part of the surroundings."""

    wind_at_hub: Array
    wind_at_parts: Float[Array, " part"]
    current: Float[Array, "3"]
    wave_direction: Array


class Start(NamedTuple):
    position: Freedoms
    velocity: Freedoms
    rotor: Any
    pull: Float[Array, "6"]
    """Of the lines."""
    is_eased: bool = False
    """Whether the loads grow during the first half of the lead-in, from a platform that is upright and in balance."""


class Clock(NamedTuple):
    dt: float
    steps: int
    """In each sample."""
    lead_in: int
    samples: int

    @property
    def step(self) -> float:
        return self.dt / self.steps


class _State(NamedTuple):
    position: Freedoms
    velocity: Freedoms
    """Half a step ago."""
    acceleration: Freedoms
    pull: Freedoms
    """Both a step ago."""
    memory: Float[Array, "2 state"]
    """The radiation's states: their real and their imaginary parts."""
    rotor: Any
    lines: Any
    angle: Array | None
    """The rotor's, if the wind differs across it."""


def _steady_force(body: Body, means: Means, rotor: Any, position: Freedoms, step: float) -> Freedoms:
    still, current = jnp.zeros(FREEDOMS), times(RIGID[:3].T, means.current)
    force = loads.hull_force(body, position, still, Vector(*means.current), current)
    force += loads.windage_force(body, still, means.wind_at_parts)
    return force + loads.rotor_step(body, rotor, position, still, means.wind_at_hub, jnp.zeros(()), step).force


def equilibrium(body: Body, mooring: Mooring, means: Means, rotor: Any, drift: Float[Array, "6"]) -> Freedoms:
    def unbalanced(position: Freedoms) -> tuple[Freedoms, Freedoms]:
        force = _steady_force(body, means, rotor, position, 0.1) + times(RIGID.T, drift + mooring.force(position[:6]))
        return force, force

    level = 0.05 * jnp.max(mooring.fairleads[:, 2] - mooring.anchors[:, 2])  # offsets grow with the depth
    longest = jnp.asarray(_LONGEST_NEWTON_STEP).at[:2].max(level)

    def newton(position: Freedoms, _: None) -> tuple[Freedoms, None]:
        # Only the residual sets where this ends, so the derivative need not pass through the Jacobian.
        slopes, residual = jax.jacfwd(unbalanced, has_aux=True)(position)
        step = -jnp.linalg.solve(held(body, jax.lax.stop_gradient(slopes)), residual * body.is_free)
        return position + step / jnp.maximum(1, abs(step / longest).max()), None

    return jax.lax.scan(newton, jnp.zeros(FREEDOMS), length=_NEWTON_STEPS)[0]


def bent(body: Body, means: Means, rotor: Any, position: Freedoms) -> Freedoms:
    """With the tower bent as the mean loads bend it."""
    force = _steady_force(body, means, rotor, position, 0.1) * body.is_free
    return position + force / jnp.diag(held(body, body.stiffness)).at[:6].set(jnp.inf)


class _Memory(NamedTuple):
    """The radiation over one step, which is exact for a constant velocity, and so stable for any step."""

    kept: Float[Array, "2 state"]
    gained: Float[Array, "2 state freedom"]
    outputs: Float[Array, "freedom 2 state"]

    @classmethod
    def of(cls, radiation: Radiation, step: float) -> "_Memory":
        poles = jnp.asarray(radiation.poles)
        kept, gained = jnp.exp(poles * step), (jnp.expm1(poles * step) / poles)[:, None] * radiation.inputs
        outputs = jnp.stack([jnp.real(radiation.outputs), -jnp.imag(radiation.outputs)], axis=1)
        return cls(
            jnp.stack([kept.real, kept.imag]),
            ar.matmul(jnp.stack([gained.real, gained.imag]), RIGID),
            jnp.pad(outputs, [(0, FREEDOMS - 6), (0, 0), (0, 0)]),
        )

    def advanced(self, states: Float[Array, "2 state"], velocity: Freedoms) -> Float[Array, "2 state"]:
        (real, imaginary), (cos, sin) = states, self.kept
        return jnp.stack([cos * real - sin * imaginary, sin * real + cos * imaginary]) + times(self.gained, velocity)


def simulate(
    body: Body,
    radiation: Radiation,
    lines: QuasiStatic | Dynamic,
    means: Means,
    series: Series,
    start: Start,
    clock: Clock,
) -> TurbineRecord:
    """The `series` are periodic, so their end serves as the lead-in. Their points are the drag elements, then nodes."""
    step, elements, memory = clock.step, len(body.drag.position), _Memory.of(radiation, clock.step)
    added_mass = ar.matmul(ar.matmul(RIGID.T, radiation.infinite_added_mass), RIGID)
    mobility = jnp.linalg.inv(held(body, body.mass + added_mass)) * body.is_free
    disc_damping = loads.disc_damping(body, start.rotor, means.wind_at_hub, step)
    current, disc = Vector(*means.current), None if series.disc is None else Disc.of(body, means.wind_at_hub)

    def flow_at_nodes(now: Series, change: Series, share: Array, started: Array) -> Flow:
        if now.onwards.size == elements:
            return Flow(current * (share * started), None, started)
        waves, rate = (
            as_vector(each.onwards[elements:], each.upwards[elements:], means.wave_direction) for each in (now, change)
        )
        return Flow((waves + current) * (share * started), rate * (share * started / clock.dt), started)

    def turn_rotor(
        state: _State, position: Freedoms, velocity: Freedoms, now: Series
    ) -> tuple[loads.RotorStep, Array | None]:
        wind = means.wind_at_hub + now.gust
        if disc is None or now.disc is None or state.angle is None:
            return loads.rotor_step(body, state.rotor, position, velocity, wind, disc_damping, step), None
        sampled, uneven = stored(disc.loads(now.disc, state.angle, velocity))
        rotor = loads.rotor_step(body, state.rotor, position, velocity, wind + sampled, disc.gains.tilting, step)
        angle = (state.angle + step * (state.rotor.speed + rotor.state.speed) / 2) % (2 * jnp.pi)
        return rotor._replace(force=rotor.force + uneven), angle

    def advance(state: _State, now: Series, change: Series, elapsed: Array) -> tuple[_State, TurbineRecord]:
        position, velocity = stored((state.position, state.velocity + step / 2 * state.acceleration))
        share = eased(2 * elapsed / (clock.lead_in * clock.dt)) if start.is_eased else jnp.ones(())
        rotor, angle = turn_rotor(state, position, velocity, now)
        in_wind = rotor.force + loads.windage_force(body, velocity, means.wind_at_parts + now.gust)
        flow = as_vector(now.onwards[:elements], now.upwards[:elements], means.wave_direction) + current
        force = loads.hull_force(body, position, velocity, flow * share, times(RIGID[:3].T, means.current * share))
        force += share * (in_wind + times(RIGID.T, now.force)) - jnp.sum(memory.outputs * state.memory, axis=(1, 2))
        if start.is_eased:
            force -= (1 - share) * (body.force + times(RIGID.T, start.pull))

        force = stored(force)
        coming = stored(position + step * (state.velocity + step * times(mobility, force + state.pull)))
        at_nodes = flow_at_nodes(now, change, share, eased(elapsed / _LINES_SETTLE_S))
        lines_state, (pull, tension) = lines.advance(state.lines, position[:6], coming[:6], at_nodes)
        pull = stored(times(RIGID.T, pull))
        acceleration = stored(times(mobility, force + pull))
        velocity = state.velocity + step * acceleration

        base = loads.tower_base_loads(body, position, acceleration, in_wind)
        record = TurbineRecord(
            position[:6], tension, rotor.thrust, state.rotor.speed, state.rotor.pitch, position[6:], *base
        )
        radiating = memory.advanced(state.memory, velocity)
        return _State(
            position + step * velocity, velocity, acceleration, pull, radiating, rotor.state, lines_state, angle
        ), record

    def over_sample(state: _State, count: Array) -> tuple[_State, TurbineRecord]:
        coefficients = near(series, count - clock.lead_in)

        def over_step(state: _State, at: tuple[Array, Array]) -> tuple[_State, TurbineRecord]:
            (value, slope), elapsed = at
            return advance(state, stored(weighted(coefficients, value)), weighted(coefficients, slope), elapsed)

        elapsed = count * clock.dt + step * jnp.arange(clock.steps)
        state, records = jax.lax.scan(over_step, state, (jnp.asarray(spline_weights(clock.steps)), elapsed))
        return state, jax.tree.map(lambda values: values[0], records)

    def over_block(state: _State, counts: Array) -> tuple[_State, TurbineRecord]:
        return jax.lax.scan(jax.checkpoint(over_sample, prevent_cse=False), state, counts)  # pyright: ignore[reportPrivateImportUsage]

    still, silent = jnp.zeros(FREEDOMS), jnp.zeros_like(memory.kept)
    pull, angle = times(RIGID.T, start.pull), None if disc is None else jnp.zeros(())
    state = _State(start.position, start.velocity, still, pull, silent, start.rotor, lines.start, angle)
    blocks = -(-(clock.lead_in + clock.samples) // _BLOCK)
    counts = jnp.arange(blocks * _BLOCK).reshape(blocks, _BLOCK)
    records = jax.lax.scan(jax.checkpoint(over_block, prevent_cse=False), state, counts)[1]  # pyright: ignore[reportPrivateImportUsage]
    kept = slice(clock.lead_in, clock.lead_in + clock.samples)
    return jax.tree.map(lambda values: jnp.moveaxis(jax.lax.collapse(values, 0, 2)[kept], 0, -1), records)
