"""Many steps, with the loads taken at each sample."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Float

from fatjax._arrays import Array
from fatjax._models.lines.flow import Waves, as_vector
from fatjax._models.lines.stepping import Drive, Problem, Reactions, State, advance
from fatjax._models.lines.vectors import Vector


class History(NamedTuple):
    """What acts on the lines, for each sample and each of the steps after it."""

    turn: Float[Array, "sample step 3 3"]
    shift: Float[Array, "sample step 3"]
    started: Float[Array, "sample step"]
    waves: Waves | None
    """With one more sample."""
    current: Vector | None


Observer = Callable[[State, State, Reactions, Drive], Any]
"""Of the state at a sample, the next state, which holds that sample's tensions, the reactions and the drive."""


def run(problem: Problem, state: State, history: History, observe: Observer) -> Any:
    """The observations, with the samples along their first axis."""
    count, steps = history.started.shape

    def drive_at(sample: Array, step: Array | int) -> Drive:
        started, water, acceleration = history.started[sample, step], history.current, None
        surface = 0.0
        if history.waves is not None:
            onwards, upwards, elevation, direction = history.waves
            surface = started * (elevation[sample] + (elevation[sample + 1] - elevation[sample]) * (step / steps))
            now, coming = (as_vector(onwards[at], upwards[at], direction) for at in (sample, sample + 1))
            orbital, acceleration = (
                now + (coming - now) * (step / steps),
                (coming - now) * (started / (steps * problem.step)),
            )
            water = orbital if water is None else water + orbital
        water = None if water is None else water * started
        return Drive(history.turn[sample, step], history.shift[sample, step], started, water, acceleration, surface)

    def over_sample(state: State, sample: Array) -> tuple[State, Any]:
        drive = drive_at(sample, 0)
        following, reactions = advance(problem, state, drive)
        observed = observe(state, following, reactions, drive)
        if steps > 1:
            following = jax.lax.fori_loop(
                1, steps, lambda step, own: advance(problem, own, drive_at(sample, step))[0], following
            )
        return following, observed

    # A gradient keeps only the state at each sample, and takes the steps after it again.
    return jax.lax.scan(jax.checkpoint(over_sample, prevent_cse=False), state, jnp.arange(count))[1]
