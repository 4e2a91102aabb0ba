"""The forces on the body, apart from those of the lines and of the waves that it radiates."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._models.floating.body import RIGID, Body, to_point
from fatjax._models.floating.platform import FixedThrust
from fatjax._models.lines.vectors import Vector
from fatjax._models.water import AIR_DENSITY

Freedoms = Float[Array, " freedom"]


def times(matrix: Float[Array, "*row column"], vector: Float[Array, " column"]) -> Float[Array, "*row"]:
    """Their product. For such small ones XLA's own is slower."""
    return jnp.sum(matrix * vector, axis=-1)


def drag_points(body: Body) -> Float[np.ndarray, "3 element"]:
    return np.reshape(body.drag.position, (-1, 3)).T


def hull_force(body: Body, position: Freedoms, velocity: Freedoms, flow: Vector, current: Freedoms) -> Freedoms:
    """Weight, buoyancy, the tower's bending and all drag. `flow` is the water's velocity at the drag elements."""
    through = velocity - current
    force = body.force - times(body.stiffness, position) - times(body.damping, velocity)
    force -= times(body.quadratic_damping, through * abs(through))
    if not body.drag.position:
        return force
    to_elements = jnp.moveaxis(to_point(drag_points(body).T)[:, :3] @ RIGID, 1, 0)
    flow, axis = flow - Vector(*times(to_elements, velocity)), Vector(*body.drag.axis.T)
    along = flow.dot(axis)
    across = flow - axis * along
    drag = across * (body.drag.area_across * across.size(1e-6)) + axis * (body.drag.area_along * along * abs(along))
    return force + body.water_density / 2 * jnp.sum(jnp.stack(drag)[:, :, None] * to_elements, axis=(0, 1))


def windage_force(body: Body, velocity: Freedoms, wind: Float[Array, " part"]) -> Freedoms:
    wind -= times(body.to_windage, velocity)
    return times(body.to_windage.T, AIR_DENSITY / 2 * body.windage[:, 1] * wind * abs(wind))


class RotorStep(NamedTuple):
    state: Any
    """At the next step."""
    force: Freedoms
    thrust: Array


def disc_damping(body: Body, state: Any, wind: Array, step: float) -> Array:
    """The moment against each rad/s of the rotor's tilting. One side meets more wind, which no controller sees."""
    if isinstance(body.rotor, FixedThrust):
        return jnp.zeros(())
    rotor, still = body.rotor, jnp.zeros(())
    per_speed = jax.jacfwd(lambda speed: rotor.advance(state, speed, still, still, step)[1].thrust)(wind)
    return jnp.maximum(per_speed, 0) * rotor.radius**2 / 4


def rotor_step(
    body: Body, state: Any, position: Freedoms, velocity: Freedoms, wind: Array, damping: Array, step: float
) -> RotorStep:
    shaft, downwind, hub = Vector(*body.shaft), Vector(*body.downwind), times(body.to_hub, velocity)
    turning, speed = Vector(*hub[3:]), Vector(*hub[:3]).dot(downwind)
    if isinstance(body.rotor, FixedThrust):
        thrust = state.thrust_per_speed2 * (wind - speed) * abs(wind - speed)
        return RotorStep(state, thrust * times(body.to_hub[:3].T, body.shaft), thrust)

    turn = Vector(*times(body.to_hub[3:], position))
    turned = shaft + turn.cross(shaft)
    turned *= 1 / turned.size()
    # The rotor's table is for the wind on its shaft when upright.
    inflow = (wind * turned.dot(downwind) - Vector(*hub[:3]).dot(shaft)) / shaft.dot(downwind)
    pitch_rate = turning.y * downwind.x - turning.x * downwind.y
    following, (thrust, torque) = body.rotor.advance(state, inflow, speed, pitch_rate, step)

    reaction = torque - body.rotor.inertia * (following.speed - state.speed) / step
    tilting = turning - shaft * turning.dot(shaft)
    moment = shaft * reaction - turning.cross(shaft) * (body.rotor.inertia * state.speed) - tilting * damping
    # The thrust turns with the nacelle, and so does its arm. Only its push on the whole platform changes.
    force = times(body.to_hub.T, jnp.stack([*(shaft * thrust), *moment]))
    return RotorStep(following, force + times(RIGID[:3].T, jnp.stack((turned - shaft) * thrust)), thrust)


def tower_base_loads(
    body: Body, position: Freedoms, acceleration: Freedoms, in_wind: Freedoms
) -> tuple[Float[Array, "2"], Array]:
    """In the platform's axes, as ElastoDyn's TwrBsMxt, TwrBsMyt and TwrBsFzt. `in_wind` is all that the air does."""
    if body.above_base is None:
        return jnp.full(2, jnp.nan), jnp.full((), jnp.nan)
    above = body.above_base
    force = in_wind + above.force - times(above.stiffness, position) - times(above.mass, acceleration)
    own_axes = force[:3] - jnp.cross(position[3:6], force[:3])
    return force[3:5] + body.tower_base * ar.stack([own_axes[1], -own_axes[0]]), own_axes[2]
