"""The places along the lines at which loads are given: every line's nodes, from its end A."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from fatjax._arrays import Array
from fatjax._models.lines.lumping import ByNode, Segments
from fatjax._models.lines.mesh import Mesh
from fatjax._models.lines.stepping import Problem, Reactions, bend, geometry
from fatjax._models.lines.vectors import Vector

ByStation = Float[Array, " station"]


class Stations(NamedTuple):
    line: Int[np.ndarray, " station"]
    arc: ByStation
    node: Int[np.ndarray, " station"]
    near: Int[np.ndarray, " station"]
    far: Int[np.ndarray, " station"]
    """Two segments of its own line, from whose middles its tension is found."""
    share_of_far: ByStation
    held: ByStation
    """At a fixed or a coupled end, 1 if the row of nodes starts there and -1 if it ends there. Elsewhere 0."""
    side: Float[Array, "station 3"]
    """Level, and to the left of the line as seen from its end A."""
    sign: ByStation
    """-1 where the row of nodes runs from end B."""

    @classmethod
    def of(cls, mesh: Mesh, position: Float[np.ndarray, "3 node"]) -> "Stations":
        lines, is_held = [], mesh.with_role("fixed", "coupled")
        for line, (nodes, arc) in enumerate(zip(mesh.nodes, mesh.arcs, strict=True)):
            segments, middles, count = mesh.segments(line), (arc[1:] + arc[:-1]) / 2, arc.size
            near = (np.arange(count) - 1).clip(0, max(count - 3, 0))
            far = np.minimum(near + 1, count - 2)
            share = (arc - middles[near]) / np.where(far > near, middles[far] - middles[near], np.inf)
            sign = 1.0 if nodes[1] > nodes[0] else -1.0
            first, last = np.flatnonzero(mesh.strand == mesh.strand[nodes[0]])[[0, -1]]
            side = np.cross([0, 0, sign], position[:, last] - position[:, first])
            side = side / np.linalg.norm(side) if np.linalg.norm(side) > 1e-6 else np.array([0.0, 1.0, 0.0])
            own = np.full(count, line), arc, nodes, segments[near], segments[far], share
            lines.append(
                (
                    *own,
                    is_held[nodes] * (2.0 * mesh.is_real[nodes] - 1),
                    np.tile(side, (count, 1)),
                    np.full(count, sign),
                )
            )
        return cls(*map(np.concatenate, zip(*lines, strict=True)))

    def picked(self, indices: Int[np.ndarray, " fewer"]) -> "Stations":
        return jax.tree.map(lambda values: values[indices], self)

    def tension(self, problem: Problem, tension: ByNode, reactions: Reactions, as_moordyn: bool) -> ByStation:
        """At a held end, MoorDyn gives the size of the force on the node, and leaves out its inertia."""
        near, far = tension[self.near], tension[self.far]
        if as_moordyn:
            at_end = reactions.force.size()[self.node]
        else:
            at_end = self.held * (reactions.force - reactions.inertia).dot(reactions.tangent)[self.node]
        found = jnp.where(self.held != 0, at_end, near + self.share_of_far * (far - near))
        return jnp.maximum(found, jnp.asarray(problem.springs.least)[self.near])

    def curvature(
        self, problem: Problem, segments: Segments, moved: Vector, turn: Float[Array, "3 3"]
    ) -> Float[Array, "2 station"]:
        """Positive where the line bends upwards, and where it bends to its left.

        A cable's follows from its moment, so it jumps where its stiffness does. A hinge has none.
        """
        shape, stiffness = geometry(problem, moved), jnp.asarray(segments.bending_stiffness)[self.near]
        is_inside = (self.share_of_far > 0) & (self.share_of_far < 1)
        limp = is_inside / jnp.asarray(problem.nodes.reach)[self.node]
        stiff = jnp.asarray(problem.nodes.hinge_stiffness)[self.node] / jnp.where(stiffness > 0, stiffness, 1)
        curvature = Vector(*(each[self.node] for each in bend(problem, shape.unit, turn))) * jnp.where(
            stiffness > 0, stiff, limp
        )
        tangent = Vector(*(each[self.node] for each in shape.tangent)) * self.sign
        up = tangent.cross(Vector(*self.side.T))
        up *= 1 / up.size()
        return jnp.stack([curvature.dot(up), curvature.dot(up.cross(tangent))])
