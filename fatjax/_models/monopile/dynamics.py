"""Modal equations with nonlinear forces, stepped exactly in their linear part."""

from collections.abc import Callable
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Float

from fatjax._arrays import Array

Modal: TypeAlias = Float[Array, "*plane mode"]


def integrate(
    omega: Modal,
    damping: Modal,
    dt: float,
    start: Modal,
    known: Float[Array, "time *plane mode"],
    inputs: Any,
    force: Callable[[Modal, Modal, Any], tuple[Modal, Array]],
    speed: Modal | None = None,
) -> tuple[Float[Array, "time *plane mode"], Float[Array, "time *plane mode"], Float[Array, " time"]]:
    """The displacements, the accelerations, and what `force` reports besides its force.

    A step before the first sample the modes are at `start`, with this `speed` or else at rest.
    Forces vary linearly over a step. Those that depend on the motion are predicted and then corrected,
    which is of second order and stable however stiff a mode is.
    """
    pole = omega * (-damping + 1j * jnp.sqrt(1 - damping**2))
    decay = jnp.exp(pole * dt)
    held, ramp = (decay - 1) / pole, (decay - 1 - pole * dt) / (pole**2 * dt)

    def motion(state: Array) -> tuple[Array, Array]:
        return jnp.imag(state) / jnp.imag(pole), jnp.imag(pole * state) / jnp.imag(pole)

    def step(carry: tuple, now: tuple) -> tuple:
        (state, old_known, old_own), (new_known, given) = carry, now
        predicted = decay * state + held * (old_known + old_own) + ramp * (new_known - old_known)
        own, reported = force(*motion(predicted), given)
        state = predicted + ramp * (own - old_own)
        displacement, velocity = motion(state)
        acceleration = new_known + own - 2 * damping * omega * velocity - omega**2 * displacement
        return (state, new_known, own), (displacement, acceleration, reported)

    speed = jnp.zeros_like(start) if speed is None else speed
    own = force(start, speed, jax.tree.map(lambda leaf: leaf[0], inputs))[0]
    return jax.lax.scan(step, (speed - pole.conj() * start, known[0], own), (known, inputs))[1]
