"""From a mesh at rest to what the steps need."""

import jax.numpy as jnp
import numpy as np

from fatjax import _arrays as ar
from fatjax._models.lines.junctions import Junctions
from fatjax._models.lines.lumping import ByNode, Fittings, Segments, after, nodes_of
from fatjax._models.lines.mesh import Mesh
from fatjax._models.lines.statics import Rest
from fatjax._models.lines.stepping import Problem, Seabed, Springs, State
from fatjax._models.lines.vectors import Vector

_LEAST_LAG = 0.05  # of a step: the damping of the waves along a line that the step cannot follow


def _springs(segments: Segments, tension: ByNode, step: float) -> Springs:
    """Newmark's rule. A segment's damping makes its tension lead its stretch by BA / EA."""
    xp = ar.namespace(*segments, tension)
    length = xp.where(segments.length > 0, segments.length, 1.0)
    critical = length * xp.sqrt(segments.stiffness * segments.mass)
    damping = xp.where(segments.damping < 0, -segments.damping * critical, segments.damping)
    quick = segments.dynamic_stiffness + segments.stiffness_per_tension * tension
    is_rope = quick > segments.stiffness
    stiffness = xp.where(is_rope, quick, segments.stiffness)
    lag = xp.maximum(xp.where(is_rope, segments.dynamic_damping, damping) / (stiffness * step), _LEAST_LAG)
    following = xp.where(lag < 1, (1 + lag) ** 2 / 4, lag)
    last = following - lag
    slow_compliance = 1 / segments.stiffness - 1 / stiffness  # of the creeping part, and 0 for all but ropes
    relaxation = damping * slow_compliance
    creep = length * slow_compliance * step / (relaxation + step)
    return Springs(
        compliance=length / (stiffness * following) + creep,
        weight_now=(1 - following - last) / following,
        weight_last=last / following,
        kept=relaxation / (relaxation + step),
        creep=creep,
        least=xp.where((segments.bending_stiffness > 0) | (segments.length == 0), -segments.stiffness, 0.0),
    )


def problem_of(mesh: Mesh, segments: Segments, rest: Rest, step: float) -> tuple[Problem, State]:
    deck, fittings, real = mesh.deck, Fittings.of(mesh), mesh.is_real
    nodes, junctions = nodes_of(segments, fittings, deck.density), Junctions.of(mesh)
    chord = jnp.where(real, after(rest.position) - rest.position, np.eye(3, 1))
    footprint = nodes.footprint if junctions is None else junctions.summed(nodes.footprint)
    springs = _springs(segments, rest.tension, step)
    creeps = bool(np.any(mesh.of_type("dynamic_stiffness") > 0))
    problem = Problem(
        nodes=nodes,
        springs=springs,
        rest=Vector(*rest.position),
        chord=Vector(*chord),
        length=Vector(*chord).size(),
        stretch=rest.stretch,
        misfit=rest.length - segments.length,
        is_real=1.0 * real,
        is_free=1.0 * ~mesh.with_role("fixed", "coupled"),
        is_coupled=1.0 * mesh.with_role("coupled"),
        force=Vector(*fittings.force),
        clamp=Vector(*rest.clamp),
        wetness=(0.5 - (rest.position[2] + rest.wet_centre) / rest.wet_height, 1 / rest.wet_height),
        gravity=deck.gravity,
        seabed=Seabed(
            -deck.depth - rest.position[2], deck.seabed_stiffness * footprint, deck.seabed_damping * footprint
        ),
        friction=(deck.friction, deck.axial_friction) if deck.friction or deck.axial_friction else None,
        junctions=junctions,
        step=step,
        bends=bool(np.any(mesh.of_type("bending_stiffness") > 0)),
        creeps=creeps,
    )
    still = Vector(*jnp.zeros((3, mesh.size)))
    crept = springs.creep * rest.tension / (1 - springs.kept)
    elastic = jnp.where(springs.least < 0, rest.stretch - crept, jnp.maximum(rest.stretch - crept, 0))
    return problem, State(
        still, still, jnp.asarray(rest.tension), elastic, elastic, jnp.asarray(crept) if creeps else None
    )
