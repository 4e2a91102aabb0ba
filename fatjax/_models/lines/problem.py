"""From a mesh at rest to what the steps need."""

import jax.numpy as jnp
import numpy as np

from fatjax._models.lines.junctions import Junctions
from fatjax._models.lines.lumping import Fittings, Segments, after, nodes_of
from fatjax._models.lines.mesh import Mesh
from fatjax._models.lines.springs import springs_of
from fatjax._models.lines.statics import Rest
from fatjax._models.lines.stepping import Problem, Seabed, State
from fatjax._models.lines.vectors import Vector

_MEMORY_PERIODS = 3.0  # over which a rope's mean tension is taken


def problem_of(mesh: Mesh, segments: Segments, rest: Rest, step: float, period: float) -> tuple[Problem, State]:
    deck, fittings, real = mesh.deck, Fittings.of(mesh), mesh.is_real
    nodes, junctions = nodes_of(segments, fittings, deck.density), Junctions.of(mesh)
    chord = jnp.where(real, after(rest.position) - rest.position, np.eye(3, 1))
    footprint = nodes.footprint if junctions is None else junctions.summed(nodes.footprint)
    springs = springs_of(segments, rest.tension, step)
    stiffens = bool(np.any(mesh.of_type("stiffness_per_tension") > 0))
    creeps = stiffens or bool(np.any(mesh.of_type("dynamic_stiffness") > 0))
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
        stiffening=(segments, step / (_MEMORY_PERIODS * period)) if stiffens else None,
    )
    still = Vector(*jnp.zeros((3, mesh.size)))
    crept = springs.creep * rest.tension / (1 - springs.kept)
    elastic = jnp.where(springs.least < 0, rest.stretch - crept, jnp.maximum(rest.stretch - crept, 0))
    tension = jnp.asarray(rest.tension)
    memories = jnp.asarray(crept) if creeps else None, tension if stiffens else None
    return problem, State(still, still, tension, elastic, elastic, *memories)
