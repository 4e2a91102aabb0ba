"""One step in time.

Positions are known at whole steps, and velocities between them. Whatever is stiff is implicit: the tensions, by one
tridiagonal solve along the row, and the seabed, its friction and the drag, node by node. So the step is limited only by
waves across a line, which are tens of times slower than those along it.
"""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._models.lines.junctions import Junctions
from fatjax._models.lines.lumping import ByNode, Nodes, after, before
from fatjax._models.lines.tensions import Equations, tension_change
from fatjax._models.lines.vectors import Symmetric, Vector

_CREEP_SPEED = 0.01  # m/s, below which friction is viscous
_MARGIN = 1.6  # on the least mass that keeps a node stable


class Springs(NamedTuple):
    """A segment's tension is its stiffness times a weighted mean of its stretch at the next, this and the last step.

    A rope has a creeping part in series, whose next stretch is `kept` of this one's, plus `creep` times the tension.
    """

    compliance: ByNode
    """The next stretch for each newton."""
    weight_now: ByNode
    weight_last: ByNode
    """Each over that of the next step."""
    kept: ByNode
    creep: ByNode
    least: ByNode
    """The least tension: 0, or without limit for a cable."""


class Problem(eqx.Module):
    """All that stays the same from step to step. Positions are counted from rest, which keeps float32's digits."""

    nodes: Nodes
    springs: Springs
    rest: Vector
    chord: Vector
    """Of each segment at rest. A dummy's is a unit vector."""
    length: ByNode
    stretch: ByNode
    misfit: ByNode
    """Stretch that is brought in during the lead-in, where the lengths are not those that were solved at rest."""
    is_real: ByNode
    is_free: ByNode
    is_coupled: ByNode
    force: Vector
    clamp: Vector
    wetness: tuple[ByNode, ByNode]
    """The wet share of a node is the first, less the second times its rise."""
    depth: Scalar
    gravity: Scalar
    seabed: tuple[ByNode, ByNode]
    """Each node's stiffness and damping."""
    friction: tuple[Scalar, Scalar] | None
    """Across and along."""
    junctions: Junctions | None
    step: float = eqx.field(static=True)
    bends: bool = eqx.field(static=True)
    creeps: bool = eqx.field(static=True)


class State(NamedTuple):
    moved: Vector
    velocity: Vector
    """Half a step ago."""
    tension: ByNode
    """A step ago."""
    stretch: ByNode
    last_stretch: ByNode
    """Elastic, now and a step ago. A slack segment has none, so that it tightens without a rebound."""
    crept: ByNode | None


class Drive(NamedTuple):
    """What acts during one step."""

    turn: Float[Array, "3 3"]
    """The floater's rotation matrix at the next step, less the identity."""
    shift: Float[Array, "3"]
    started: Scalar
    """From 0 to 1 during the lead-in."""
    water: Vector | None = None
    water_acceleration: Vector | None = None


class Geometry(NamedTuple):
    unit: Vector
    """Along each segment; zero for a dummy."""
    length: ByNode
    tangent: Vector
    """At each node."""


def _stretch(problem: Problem, moved: Vector, started: Scalar) -> ByNode:
    """How much longer each segment is than unstretched."""
    change = (moved.after() - moved) * problem.is_real
    chord = problem.chord + change
    gained = change.dot(problem.chord + chord) / (chord.size() + problem.length)
    return problem.stretch + started * problem.misfit + gained


def geometry(problem: Problem, moved: Vector) -> Geometry:
    chord = problem.chord + (moved.after() - moved) * problem.is_real
    length = chord.size()
    unit = chord * (problem.is_real / length)
    across = unit + unit.before()
    return Geometry(unit, length, across * (1 / across.size()))


def _turned(turn: Float[Array, "3 3"], vector: Vector) -> Vector:
    return Vector(*(row[0] * vector.x + row[1] * vector.y + row[2] * vector.z for row in turn))


def bend(problem: Problem, unit: Vector, turn: Float[Array, "3 3"]) -> Vector:
    """The change of the unit tangent over each node."""
    clamp = problem.clamp + _turned(turn, problem.clamp) * problem.is_coupled
    return unit - unit.before() + clamp * (1 - 2 * problem.is_real)


def _pulls(problem: Problem, state: State, shape: Geometry, drive: Drive) -> Vector:
    """On each node from its two segments, with the last step's tensions."""
    pull = shape.unit * state.tension
    if problem.bends:
        moment = bend(problem, shape.unit, drive.turn) * problem.nodes.hinge_stiffness
        couple = moment - moment.after()
        pull += (couple - shape.unit * couple.dot(shape.unit)) * (problem.is_real / shape.length)
    return pull - pull.before()


def _least_mass(problem: Problem, state: State, shape: Geometry) -> ByNode:
    """That keeps the waves across the line stable. Only a snap load makes it more than a node has."""
    stiffness = abs(state.tension) / shape.length
    if problem.bends:
        hinge = problem.nodes.hinge_stiffness
        stiffness += 2 * (hinge + after(hinge)) * problem.is_real / shape.length**2
    return _MARGIN * problem.step**2 / 2 * (stiffness + before(stiffness))


def _surroundings(problem: Problem, state: State, shape: Geometry, drive: Drive) -> tuple[Vector, Symmetric]:
    """Weight, buoyancy and the water's forces; and the mass, with the drag's rate of change over a step."""
    nodes, tangent = problem.nodes, shape.tangent
    wet = jnp.clip(problem.wetness[0] - problem.wetness[1] * state.moved.z, 0, 1)
    flow = state.velocity * -1.0 if drive.water is None else drive.water - state.velocity
    along = flow.dot(tangent)
    across = flow - tangent * along
    of_point = nodes.drag_of_point * flow.size()
    drag_across = wet * (nodes.drag_across * across.size() + of_point)
    drag_along = wet * (nodes.drag_along * abs(along) + of_point)
    force = problem.force + across * drag_across + tangent * (along * drag_along)
    if drive.water_acceleration is not None:
        force += (
            Symmetric.along(tangent, nodes.displaced + nodes.added_along, nodes.displaced + nodes.added_across).times(
                drive.water_acceleration
            )
            * wet
        )
    force = force._replace(z=force.z + problem.gravity * (wet * nodes.displaced - nodes.mass))
    mass_across = nodes.mass + wet * nodes.added_across + problem.step * drag_across
    mass_along = nodes.mass + wet * nodes.added_along + problem.step * drag_along
    return force, Symmetric.along(tangent, mass_along, jnp.maximum(mass_across, _least_mass(problem, state, shape)))


def _with_friction(
    problem: Problem, state: State, tangent: Vector, pressed: ByNode, force: Vector, mass: Symmetric
) -> tuple[Vector, Symmetric]:
    """Coulomb's, as a damper whose rate follows the last speed."""
    assert problem.friction is not None
    velocity, flat = state.velocity, jnp.zeros_like(pressed)
    rate = pressed / jnp.sqrt(velocity.x**2 + velocity.y**2 + _CREEP_SPEED**2)
    across, along = (coefficient * rate for coefficient in problem.friction)
    damper = Symmetric.along(tangent._replace(z=flat), along, across)._replace(zz=flat)
    return force - damper.times(velocity), Symmetric(
        *(own + problem.step * more for own, more in zip(mass, damper, strict=True))
    )


def _on_seabed(problem: Problem, sunk: ByNode, velocity: Vector, mobility: Symmetric) -> tuple[Vector, Symmetric]:
    """The velocity with the seabed's push, where the node would end below it, and what a further force then adds."""
    stiffness, damping = problem.seabed
    sinking = sunk - problem.step * velocity.z
    up, spring = mobility.vertical, stiffness + damping / problem.step
    held = jnp.where(sinking > 0, spring / (1 + spring * problem.step * up.z), 0.0)
    lost = Symmetric.along(up, problem.step * held, jnp.zeros_like(held))
    return velocity + up * (held * sinking), Symmetric(*(own - less for own, less in zip(mobility, lost, strict=True)))


def advance(problem: Problem, state: State, drive: Drive) -> tuple[State, Vector]:
    """The next state, and the force on each node at this step, without its inertia."""
    step, springs = problem.step, problem.springs
    shape = geometry(problem, state.moved)
    force, mass = _surroundings(problem, state, shape, drive)
    force += _pulls(problem, state, shape, drive)
    sunk = -problem.depth - problem.rest.z - state.moved.z
    if problem.friction is not None:
        pressed = problem.seabed[0] * jnp.maximum(sunk, 0)
        force, mass = _with_friction(problem, state, shape.tangent, pressed, force, mass)
    own_force = force
    if problem.junctions is not None:
        force, mass = Vector(*map(problem.junctions.summed, force)), Symmetric(*map(problem.junctions.summed, mass))
    force = force._replace(z=force.z - problem.seabed[1] / step * jnp.maximum(sunk, 0))

    mobility = mass.inverse(step * problem.is_free)
    driven = (_turned(drive.turn, problem.rest) + Vector(*drive.shift) - state.moved) * (problem.is_coupled / step)
    velocity = state.velocity * problem.is_free + driven + mobility.times(force)
    velocity, mobility = _on_seabed(problem, sunk, velocity, mobility)

    remembered = springs.weight_now * state.stretch + springs.weight_last * state.last_stretch
    excess = (
        _stretch(problem, state.moved + velocity * step, drive.started)
        + remembered
        - springs.compliance * state.tension
    )
    if state.crept is not None:
        excess -= springs.kept * state.crept
    least = springs.least - state.tension
    equations = Equations.of(
        shape.unit, mobility, springs.compliance, excess * problem.is_real, least, problem.junctions, step
    )
    change = tension_change(equations, problem.junctions)

    pull = shape.unit * change
    pull -= pull.before()
    velocity += mobility.times(pull if problem.junctions is None else Vector(*map(problem.junctions.summed, pull)))
    tension = state.tension + change
    crept = None if state.crept is None else springs.kept * state.crept + springs.creep * tension
    stretch = jnp.where(change > least, (springs.compliance - springs.creep) * tension - remembered, 0.0)
    return State(state.moved + velocity * step, velocity, tension, stretch, state.stretch, crept), own_force + pull
