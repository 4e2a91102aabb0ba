"""One step in time.

Positions are known at whole steps, and velocities between them. Whatever is stiff is implicit: the tensions, by one
tridiagonal solve along the row, and the seabed, its friction and the drag, node by node. So the step is limited only by
waves across a line, which are tens of times slower than those along it.
"""

from typing import NamedTuple, TypeVar

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._models.lines.junctions import Junctions
from fatjax._models.lines.lumping import ByNode, Nodes, Segments, after, before
from fatjax._models.lines.springs import Springs, springs_of
from fatjax._models.lines.stored import stored
from fatjax._models.lines.tensions import Equations, tension_change
from fatjax._models.lines.vectors import Symmetric, Vector

Values = TypeVar("Values")

_LANDING = 0.3  # of the distance that a node falls in one step
_CREEP_SPEED = 0.01  # m/s, below which friction is viscous
_FURTHEST = 0.2  # of its own length, that a guess may move a node
_MARGIN = 1.6  # on the least mass that keeps a node stable


class Seabed(NamedTuple):
    sunk: ByNode
    """How far each node is below it at rest."""
    stiffness: ByNode
    damping: ByNode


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
    gravity: Scalar
    seabed: Seabed
    friction: tuple[Scalar, Scalar] | None
    """Across and along."""
    junctions: Junctions | None
    stiffening: tuple[Segments, float] | None
    """Where a rope's springs follow its mean tension: the segments, and the share of that mean that a step renews."""
    step: float = eqx.field(static=True)
    bends: bool = eqx.field(static=True)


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
    mean_tension: ByNode | None


class Drive(NamedTuple):
    """What acts during one step."""

    turn: Float[Array, "3 3"]
    """The floater's rotation matrix at the next step, less the identity."""
    shift: Float[Array, "3"]
    started: Scalar
    """From 0 to 1 during the lead-in."""
    water: Vector | None = None
    water_acceleration: Vector | None = None
    surface: ByNode | float = 0.0
    """The waves' elevation over each node."""


class Geometry(NamedTuple):
    unit: Vector
    """Along each segment; zero for a dummy."""
    length: ByNode
    tangent: Vector
    """At each node."""


class Reactions(NamedTuple):
    """What holds a node gets its `force`, less its `inertia`."""

    force: Vector
    inertia: Vector
    tangent: Vector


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


def _guessed(problem: Problem, tension: ByNode, shape: Geometry) -> ByNode:
    """The last step's tensions, as a first guess at this one's.

    After a snap they are so uneven that the guess would throw a light node past its neighbours. It is then scaled down.
    """
    nodes, squared = problem.nodes, problem.step**2
    pull = shape.unit * tension
    throw = abs((pull - pull.before()).dot(shape.tangent)) * problem.is_free * squared / nodes.mass
    if problem.junctions is not None:  # a copy has the pull of one line alone
        throw = jnp.asarray(throw).at[problem.junctions.node].set(0)
    allowed = _FURTHEST * nodes.reach + 2 * problem.gravity * squared
    return tension / jnp.maximum(jnp.max(throw / allowed), 1)


def _pulls(problem: Problem, tension: ByNode, shape: Geometry, drive: Drive) -> Vector:
    """On each node from its two segments, with these tensions."""
    pull = shape.unit * tension
    if problem.bends:
        moment = bend(problem, shape.unit, drive.turn) * problem.nodes.hinge_stiffness
        couple = moment - moment.after()
        pull += (couple - shape.unit * couple.dot(shape.unit)) * (problem.is_real / shape.length)
    return pull - pull.before()


def _least_mass(problem: Problem, tension: ByNode, shape: Geometry) -> ByNode:
    """That keeps the waves across the line stable. Only a snap load makes it more than a node has."""
    stiffness = abs(tension) / shape.length
    if problem.bends:
        hinge = problem.nodes.hinge_stiffness
        stiffness += 2 * (hinge + after(hinge)) * problem.is_real / shape.length**2
    return _MARGIN * problem.step**2 / 2 * (stiffness + before(stiffness))


def _surroundings(problem: Problem, state: State, shape: Geometry, drive: Drive) -> tuple[Vector, Symmetric]:
    """Weight, buoyancy and the water's forces; and the mass, with the drag's rate of change over a step."""
    nodes, tangent = problem.nodes, shape.tangent
    wet = jnp.clip(problem.wetness[0] - problem.wetness[1] * (state.moved.z - drive.surface), 0, 1)
    flow = state.velocity * -1.0 if drive.water is None else drive.water - state.velocity
    along = flow.dot(tangent)
    across = flow - tangent * along
    of_point = nodes.drag_of_point * flow.size()
    drag_across = wet * (nodes.drag_across * across.size() + of_point)
    drag_along = wet * (nodes.drag_along * abs(along) + of_point)
    drag_across, drag_along = stored((drag_across, drag_along))
    force = problem.force + across * drag_across + tangent * (along * drag_along)
    if drive.water_acceleration is not None:
        inertia = Symmetric.along(tangent, nodes.displaced + nodes.added_along, nodes.displaced + nodes.added_across)
        force += inertia.times(drive.water_acceleration) * wet
    force = force._replace(z=force.z + problem.gravity * (wet * nodes.displaced - nodes.mass))
    mass_across = nodes.mass + wet * nodes.added_across + problem.step * drag_across
    mass_along = nodes.mass + wet * nodes.added_along + problem.step * drag_along
    mass_across = jnp.maximum(mass_across, _least_mass(problem, state.tension, shape))
    return force, Symmetric.along(tangent, *stored((mass_along, mass_across)))


def _with_friction(
    problem: Problem, state: State, tangent: Vector, force: Vector, mass: Symmetric
) -> tuple[Vector, Symmetric]:
    """Coulomb's, as a damper whose rate follows the last speed."""
    assert problem.friction is not None
    pressed = problem.seabed.stiffness * jnp.maximum(problem.seabed.sunk - state.moved.z, 0)
    velocity, flat = state.velocity, jnp.zeros_like(pressed)
    rate = pressed / jnp.sqrt(velocity.x**2 + velocity.y**2 + _CREEP_SPEED**2)
    across, along = (coefficient * rate for coefficient in problem.friction)
    damper = Symmetric.along(tangent._replace(z=flat), along, across)._replace(zz=flat)
    mass = Symmetric(*(own + problem.step * more for own, more in zip(mass, damper, strict=True)))
    return force - damper.times(velocity), mass


def _on_seabed(problem: Problem, sunk: ByNode, velocity: Vector, mobility: Symmetric) -> tuple[Vector, Symmetric]:
    """With the seabed's push, where the node would end below it.

    A node that has only just landed is held only in part, so that the loads have no jumps, and so have a gradient.
    """
    step, up = problem.step, mobility.vertical
    sinking, spring = sunk - step * velocity.z, problem.seabed.stiffness + problem.seabed.damping / step
    rate = spring / (1 + spring * step * up.z)
    landed = jnp.clip(sinking / (_LANDING * problem.gravity * step**2 + 1e-12), 0, 1)
    lost = Symmetric.along(up, step * rate * landed, jnp.zeros_like(rate))
    mobility = Symmetric(*(own - less for own, less in zip(mobility, lost, strict=True)))
    return velocity + up * (rate * jnp.maximum(sinking, 0)), mobility


def _at_junctions(problem: Problem, values: Values) -> Values:
    return values if problem.junctions is None else jax.tree.map(problem.junctions.summed, values)


def _predicted(
    problem: Problem, state: State, drive: Drive, force: Vector, mass: Symmetric
) -> tuple[Vector, Symmetric]:
    """The next velocity if no tension changed, and the mobility: what each newton more would add to it."""
    step, sunk = problem.step, problem.seabed.sunk - state.moved.z
    force, mass = stored(_at_junctions(problem, (force, mass)))
    force = force._replace(z=force.z - problem.seabed.damping / step * jnp.maximum(sunk, 0))
    mobility = stored(mass.inverse(step * problem.is_free))
    driven = (_turned(drive.turn, problem.rest) + Vector(*drive.shift) - state.moved) * (problem.is_coupled / step)
    velocity = stored(state.velocity * problem.is_free + driven + mobility.times(force))
    return stored(_on_seabed(problem, sunk, velocity, mobility))


def advance(problem: Problem, state: State, drive: Drive) -> tuple[State, Reactions]:
    """The next state, and what the nodes bear at this step."""
    step, springs, mean_tension = problem.step, problem.springs, state.mean_tension
    if problem.stiffening is not None and mean_tension is not None:
        segments, renewed = problem.stiffening
        mean_tension += renewed * (state.tension - mean_tension)
        springs = stored(springs_of(segments, mean_tension, step))
    shape = stored(geometry(problem, state.moved))
    force, mass = _surroundings(problem, state, shape, drive)
    guess = stored(_guessed(problem, state.tension, shape))
    force += _pulls(problem, guess, shape, drive)
    if problem.friction is not None:
        force, mass = _with_friction(problem, state, shape.tangent, force, mass)
    velocity, mobility = _predicted(problem, state, drive, force, mass)

    remembered = springs.weight_now * state.stretch + springs.weight_last * state.last_stretch
    excess = _stretch(problem, state.moved + velocity * step, drive.started) + remembered
    excess -= springs.compliance * guess + (0 if state.crept is None else springs.kept * state.crept)
    least, junctions = springs.least - guess, problem.junctions
    equations = Equations.of(
        shape.unit, mobility, springs.compliance, stored(excess * problem.is_real), least, junctions, step
    )
    change = tension_change(equations, junctions)

    pull = shape.unit * change
    pull -= pull.before()
    tension = guess + change
    velocity = stored(velocity + mobility.times(_at_junctions(problem, pull)))
    crept = None if state.crept is None else springs.kept * state.crept + springs.creep * tension
    # A slack segment's stretch goes to nothing without a jump.
    stretch = (springs.compliance - springs.creep) * tension - remembered
    stretch = jnp.where(springs.least < 0, stretch, jnp.maximum(stretch, 0))
    reactions = Reactions(force + pull, mass.times(velocity - state.velocity) * (1 / step), shape.tangent)
    return State(
        state.moved + velocity * step, velocity, tension, stretch, state.stretch, crept, mean_tension
    ), reactions
