"""Cummins' equation of a moored platform, stepped by Runge and Kutta's classical rule."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._models.floating import catenary
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.hydrodynamics import Hydrodynamics, radiation_memory
from fatjax._models.floating.platform import Platform, mass_matrix, parts_in_wind, weight_stiffness
from fatjax._models.water import AIR_DENSITY, DENSITY

_BLOCK = 100  # steps that a gradient computes again, so as not to keep them all
_WORST_MISS_M = 0.01
_RUNGE_KUTTA = np.array([0, 1, 1, 2], np.int32), np.array([1, 2, 2, 1], np.int32)  # half steps ahead, and weights


class Surroundings(NamedTuple):
    """What acts on the platform. Time is the first axis, at half steps."""

    force: Float[Array, "*time dof"]
    water: Float[Array, "*time 3 element"]
    """Its velocity."""
    wind: Float[Array, "*time part"]


class Body:
    def __init__(
        self,
        platform: Platform,
        hydrodynamics: Hydrodynamics,
        mooring: Mooring,
        wind_direction: Array,
        wind_speed: Array,
    ) -> None:
        self.mooring, self.memory = mooring, jax.tree.map(jnp.asarray, radiation_memory(hydrodynamics))
        self.inverse_mass = jnp.linalg.inv(mass_matrix(platform) + self.memory.infinite_added_mass)
        self.stiffness = hydrodynamics.hydrostatic + weight_stiffness(platform)
        self.at_rest = mooring.force(jnp.zeros(6)) * jnp.array([0, 0, 1, 1, 1, 0])  # ballast and buoyancy carry this
        elements = np.array(platform.drag, float)
        turning = np.cross(elements[None, :, :3], np.eye(3)[:, None])
        self.to_elements = jnp.asarray(
            np.concatenate([np.broadcast_to(np.eye(3)[:, None], turning.shape), turning], axis=-1)
        )
        self.drag_areas = jnp.asarray(elements[:, 3:].T)
        heights, self.wind_areas = parts_in_wind(platform, wind_speed)
        cos, sin = jnp.cos(jnp.radians(wind_direction)), jnp.sin(jnp.radians(wind_direction))
        self.to_downwind = ar.stack([cos, sin, 0.0, -sin * heights, cos * heights, 0.0])

    def loads(self, position: Array, velocity: Array, around: Surroundings) -> Float[Array, " dof"]:
        """All but the moorings and the radiation (Eqs. 6 and 7)."""
        flow = around.water - ar.matmul(self.to_elements, velocity)
        level = self.drag_areas[0] * jnp.sqrt(flow[0] ** 2 + flow[1] ** 2 + 1e-12)
        drag = DENSITY / 2 * jnp.stack([level, level, self.drag_areas[1] * abs(flow[2])]) * flow
        wind = around.wind - ar.matmul(self.to_downwind, velocity)
        pushes = ar.matmul(drag.ravel(), self.to_elements.reshape(-1, 6))
        pushes += ar.matmul(AIR_DENSITY / 2 * self.wind_areas * wind * abs(wind), self.to_downwind)
        return around.force + pushes - ar.matmul(self.stiffness, position) - self.at_rest

    def equilibrium(self, around: Surroundings) -> Float[Array, " dof"]:
        def unbalanced(position: Array) -> Array:
            return self.loads(position, jnp.zeros(6), around) + self.mooring.force(position)

        def newton(position: Array, _: None) -> tuple[Array, None]:
            # Only the residual sets where this ends, so the derivative need not pass through the Jacobian.
            slopes, residual = jax.jacfwd(lambda at: (unbalanced(at),) * 2, has_aux=True)(position)
            step = -jnp.linalg.solve(jax.lax.stop_gradient(slopes), residual)
            return position + step / jnp.maximum(1, abs(step / jnp.array([5, 5, 1, 0.1, 0.1, 0.1])).max()), None

        return jax.lax.scan(newton, jnp.zeros(6), length=15)[0]

    def _rates(self, state: tuple, forces: tuple, around: Surroundings) -> tuple[tuple, tuple, Array]:
        """The state's rate of change, the lines' forces by Newton's method from the last ones, and their tensions."""
        position, velocity, memory = state
        fairleads = catenary.fairleads_at(self.mooring, position)
        x, z = fairleads.span, fairleads.height

        def newton(_: Array, forces: tuple[Array, Array]) -> tuple[Array, Array]:
            return catenary.improved(catenary.line_properties(self.mooring), x, z, *forces)

        forces = jax.lax.fori_loop(0, 2, newton, forces)
        total = self.loads(position, velocity, around) + catenary.total_force(fairleads, *forces)
        total -= ar.matmul(self.memory.outputs.real, memory.real) - ar.matmul(self.memory.outputs.imag, memory.imag)
        driven = jax.lax.complex(
            *(ar.matmul(part, velocity) for part in (self.memory.inputs.real, self.memory.inputs.imag))
        )
        settled = catenary.misses(catenary.line_properties(self.mooring), x, z, *forces) < _WORST_MISS_M
        rates = velocity, ar.matmul(self.inverse_mass, total), self.memory.poles * memory + driven
        return rates, forces, jnp.where(settled, jnp.hypot(*forces), jnp.nan)

    def simulate(
        self, around: Surroundings, dt: float, lead_in: int
    ) -> tuple[Float[Array, "time dof"], Float[Array, "time line"]]:
        """One period of the motions and the fairlead tensions. A tension that did not converge is NaN."""
        halves = len(around.force)

        def step(carry: tuple, index: Array) -> tuple:
            state, forces = carry

            def stage(inner: tuple, rule: tuple[Array, Array]) -> tuple:
                (rates, total, forces), (ahead, weight) = inner, rule
                trial = jax.tree.map(lambda value, rate: value + ahead * dt / 2 * rate, state, rates)
                rates, forces, tension = self._rates(
                    trial, forces, jax.tree.map(lambda each: each[(2 * index + ahead) % halves], around)
                )
                return (
                    rates,
                    jax.tree.map(lambda value, rate: value + weight * dt / 6 * rate, total, rates),
                    forces,
                ), tension

            start = jax.tree.map(jnp.zeros_like, state), state, forces
            (_, after, forces), tensions = jax.lax.scan(stage, start, _RUNGE_KUTTA)
            return (after, forces), (state[0], tensions[0])

        position = self.equilibrium(jax.tree.map(lambda each: each.mean(axis=0), around))
        start = (position, jnp.zeros(6), jnp.zeros_like(self.memory.poles)), self.mooring.fairlead_forces(position)
        blocks = -(-(halves // 2 + lead_in) // _BLOCK)
        indices = jnp.arange(halves // 2 - blocks * _BLOCK, halves // 2).reshape(blocks, _BLOCK)
        run_block = jax.checkpoint(lambda carry, block: jax.lax.scan(step, carry, block))  # pyright: ignore[reportPrivateImportUsage]
        motions, tensions = (
            each.reshape(blocks * _BLOCK, -1)[-(halves // 2) :] for each in jax.lax.scan(run_block, start, indices)[1]
        )
        return motions, tensions
