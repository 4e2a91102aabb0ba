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
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.floating.platform import Platform
from fatjax._models.water import AIR_DENSITY, DENSITY

_BLOCK = 100  # steps that a gradient computes again, so as not to keep them all
_WORST_MISS_M = 0.01


class Surroundings(NamedTuple):
    """What acts on the platform. Time is the first axis, at half steps."""

    force: Float[Array, "*time dof"]
    water: Float[Array, "*time 3 element"]
    """Its velocity."""
    wind: Float[Array, "*time part"]


class Body:
    def __init__(
        self, platform: Platform, hydrodynamics: Hydrodynamics, mooring: Mooring, direction: Array, wind_speed: Array
    ) -> None:
        self.mooring, self.memory = mooring, jax.tree.map(jnp.asarray, hydrodynamics._memory)
        self.inverse_mass = jnp.linalg.inv(platform._mass_matrix + self.memory.infinite_added_mass)
        self.stiffness = hydrodynamics.hydrostatic + platform._weight_stiffness
        self.at_rest = mooring.force(jnp.zeros(6)) * jnp.array([0, 0, 1, 1, 1, 0])  # ballast and buoyancy carry this
        elements = np.array(platform.drag, float)
        turning = np.cross(elements[None, :, :3], np.eye(3)[:, None])
        self.to_elements = jnp.asarray(
            np.concatenate([np.broadcast_to(np.eye(3)[:, None], turning.shape), turning], axis=-1)
        )
        self.drag_areas = jnp.asarray(elements[:, 3:].T)
        heights, self.wind_areas = platform._wind_areas(wind_speed)
        cos, sin = jnp.cos(jnp.radians(direction)), jnp.sin(jnp.radians(direction))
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
            step = -jnp.linalg.solve(jax.jacfwd(unbalanced)(position), unbalanced(position))
            return position + step / jnp.maximum(1, abs(step / jnp.array([5, 5, 1, 0.1, 0.1, 0.1])).max()), None

        return jax.lax.scan(newton, jnp.zeros(6), length=15)[0]

    def _rates(self, state: tuple, forces: tuple, around: Surroundings) -> tuple[tuple, tuple]:
        """The state's rate of change, and the lines' forces, which Newton's method follows from the last ones."""
        position, velocity, memory = state
        arms, towards, x, z = self.mooring._placed(position)
        forces = jax.lax.fori_loop(0, 2, lambda _, each: catenary.improved(self.mooring._line, x, z, *each), forces)
        total = self.loads(position, velocity, around) + self.mooring._total(arms, towards, *forces)
        total -= ar.matmul(self.memory.outputs.real, memory.real) - ar.matmul(self.memory.outputs.imag, memory.imag)
        driven = jax.lax.complex(
            *(ar.matmul(part, velocity) for part in (self.memory.inputs.real, self.memory.inputs.imag))
        )
        return (velocity, ar.matmul(self.inverse_mass, total), self.memory.poles * memory + driven), forces

    def simulate(
        self, around: Surroundings, dt: float, lead_in: int
    ) -> tuple[Float[Array, "time dof"], Float[Array, "time line"]]:
        """One period of the motions and the fairlead tensions. A tension that did not converge is NaN."""
        halves = len(around.force)

        def step(carry: tuple, index: Array) -> tuple:
            state, forces = carry
            now, middle, end = (
                jax.tree.map(lambda each, at=at: each[(2 * index + at) % halves], around) for at in range(3)
            )
            rates, forces = self._rates(state, forces, now)
            miss = catenary.misses(self.mooring._line, *self.mooring._placed(state[0])[2:], *forces)
            seen, stages = (state[0], jnp.where(miss < _WORST_MISS_M, jnp.hypot(*forces), jnp.nan)), [rates]
            for share, then in ((0.5, middle), (0.5, middle), (1.0, end)):
                trial = jax.tree.map(lambda value, rate, share=share: value + share * dt * rate, state, stages[-1])
                rates, forces = self._rates(trial, forces, then)
                stages.append(rates)
            state = jax.tree.map(lambda value, a, b, c, d: value + dt / 6 * (a + 2 * b + 2 * c + d), state, *stages)
            return (state, forces), seen

        position = self.equilibrium(jax.tree.map(lambda each: each.mean(axis=0), around))
        start = (position, jnp.zeros(6), jnp.zeros_like(self.memory.poles)), self.mooring.fairlead_forces(position)
        blocks = -(-(halves // 2 + lead_in) // _BLOCK)
        indices = jnp.arange(halves // 2 - blocks * _BLOCK, halves // 2).reshape(blocks, _BLOCK)
        run_block = jax.checkpoint(lambda carry, block: jax.lax.scan(step, carry, block))  # pyright: ignore[reportPrivateImportUsage]
        motions, tensions = (
            each.reshape(blocks * _BLOCK, -1)[-(halves // 2) :] for each in jax.lax.scan(run_block, start, indices)[1]
        )
        return motions, tensions
