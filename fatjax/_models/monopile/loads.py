"""Morison's wave load on a vertical pile, and the filtered thrust of the 10 MW rotor."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._models import water
from fatjax._models.water import DENSITY, GRAVITY, in_time

INERTIA_COEFFICIENT, DRAG_COEFFICIENT = 2.0, 1.0
_RADIUS, _RATED, _CUT_IN, _CUT_OUT, _TIP_SPEED_RATIO, _FILTER_S = 89.15, 11.4, 3.0, 25.0, 7.5, 3.0
_PARKED = 0.05
_LEVELS = 12


def levels(depth: float) -> tuple[np.ndarray, np.ndarray]:
    """Heights that crowd towards the surface, the last at it, and the length of pile that each stands for."""
    points, weights = ar.gauss_legendre(_LEVELS)
    return np.append(-depth * points**2, 0), np.append(2 * depth * points * weights, 0)


@functools.lru_cache(maxsize=4)
def _interactions(first: int, count: int, step: float, depth: float) -> list[np.ndarray]:
    omega = step * np.arange(first, first + count)
    return [water.interaction(omega, levels(depth)[0][:-1], depth, sign).velocity for sign in (1, -1)]


def second_order_velocity(
    waves: Complex[jax.Array, " wave"], first: int, step: float, depth: float
) -> Complex[Array, "level harmonic"]:
    """At each multiple of `step`, from zero."""
    count, (sums, differences) = (
        waves.size,
        (ar.like(each, waves.real) for each in _interactions(first, waves.size, step, depth)),
    )
    fast = water.sum_antidiagonals(sums * jnp.outer(waves, waves))
    slow = 2 * water.sum_antidiagonals((differences * jnp.outer(waves, waves.conj()))[..., ::-1])[:, count - 1 :]
    both = jnp.pad(fast, [(0, 0), (2 * first, 0)]).at[:, :count].add(slow)
    return jnp.pad(both, [(0, 1), (0, 0)])


def wave_forces(
    waves: Complex[Array, " wave"], first: int, samples: int, dt: float, depth: float, diameter: float, order: int
) -> Float[Array, "level time"]:
    """The force at each of `levels`. Order 0 is inertia alone, and order 1 adds drag.

    Order 2 adds the second-order potential, the convective acceleration and the force up to the moving surface.
    """
    step, (z, lengths) = 2 * np.pi / (samples * dt), levels(depth)
    omega = step * np.arange(first, first + waves.size)
    k = water.wavenumber(omega, depth)
    along, up = (GRAVITY * k / omega * water.with_depth(k, z[:, None], depth, sign) * waves for sign in (1, -1))
    series = functools.partial(in_time, first=first, samples=samples)
    acceleration, velocity = series(1j * omega * along), series(along)
    if order == 2:
        bound = second_order_velocity(jnp.asarray(waves), first, step, depth)
        convective = velocity * series(-1j * k * along) + series(1j * up) * series(k * up)
        acceleration = acceleration.at[:-1].add(
            (convective + in_time(1j * step * np.arange(bound.shape[1]) * bound, 0, samples))[:-1]
        )
        velocity = velocity + in_time(bound, 0, samples)
    per_metre = DENSITY * INERTIA_COEFFICIENT * np.pi / 4 * diameter**2 * acceleration
    if order > 0:
        per_metre = per_metre + DENSITY * DRAG_COEFFICIENT / 2 * diameter * velocity * abs(velocity)
    forces = per_metre * ar.like(lengths[:, None], per_metre)
    return forces.at[-1].set(per_metre[-1] * series(waves)) if order == 2 else forces


def thrust_coefficient(wind: Array, filtered: Array) -> Array:
    """Eqs. 41, 42 and 44, with the pitch in degrees."""
    above = jnp.maximum(filtered, _RATED)
    pitch = jnp.degrees((above - _RATED) / (1.8 * above - 6.7))
    ratio = _TIP_SPEED_RATIO * jnp.minimum(filtered, _RATED) / jnp.maximum(wind, 0.5)
    in_ratio = ar.polynomial((-0.27127, 0.19974, -0.007461), ratio)
    in_pitch = ar.polynomial((0.02822, -0.0088, -9.822e-5), ratio) + pitch * (-5.875e-5 - 6.342e-5 * ratio)
    return jnp.maximum(in_ratio + pitch * in_pitch, 0)


def rotor(
    gusts: Complex[Array, " gust"], mean: Array, steps: np.ndarray, samples: int, dt: float
) -> tuple[Array, Array]:
    """At each of `steps`, the thrust over the relative speed squared, and the wind with its 3P part (Eq. 46)."""
    omega = 2 * np.pi / (samples * dt) * np.arange(1, gusts.size + 1)
    wind, filtered = (
        mean + in_time(each, 1, samples)[steps % samples] for each in (gusts, gusts / (1 + 1j * omega * _FILTER_S))
    )
    running = (mean >= _CUT_IN) & (mean <= _CUT_OUT)
    coefficient = jnp.where(running, thrust_coefficient(wind, filtered), _PARKED)
    turning = _TIP_SPEED_RATIO * jnp.minimum(mean, _RATED) / _RADIUS
    return water.AIR_DENSITY / 2 * np.pi * _RADIUS**2 * coefficient, wind * (
        1 + 0.08 * running * jnp.sin(3 * turning * steps * dt)
    )
