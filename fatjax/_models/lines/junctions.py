"""Points where three lines or more meet, as in a bridle.

Each strand has its own copy of such a node, and all copies are given the whole junction's mass and force. The tensions
of the segments that meet there depend on each other, which is a small correction to the tridiagonal solve (Woodbury).
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from fatjax._arrays import Array
from fatjax._models.lines.lumping import ByNode
from fatjax._models.lines.mesh import Mesh
from fatjax._models.lines.vectors import Symmetric, Vector


def solved(bands: tuple[ByNode, ByNode, ByNode], known: Float[Array, "node case"]) -> Float[Array, "node case"]:
    """Of tridiagonal equations, from their lower, middle and upper bands."""
    lower, middle, upper = map(jnp.asarray, bands)
    return jax.lax.linalg.tridiagonal_solve(lower, middle, upper, jnp.asarray(known))


class Junctions(NamedTuple):
    node: Int[Array, " copy"]
    segment: Int[Array, " copy"]
    is_last: Int[Array, " copy"]
    """1 where the copy ends its strand, and 0 where it starts it."""
    others: Float[Array, "copy copy"]
    """1 for another copy of the same junction."""
    on_strand: Float[Array, "copy node"]

    @classmethod
    def of(cls, mesh: Mesh) -> "Junctions | None":
        original = mesh.original
        node = np.flatnonzero(np.bincount(original, minlength=mesh.size)[original] > 1)
        if not node.size:
            return None
        is_last = (~mesh.is_real[node]).astype(int)
        others = (original[node][:, None] == original[node]) - np.eye(node.size)
        return cls(node, node - is_last, is_last, others, 1.0 * (mesh.strand[node][:, None] == mesh.strand))

    def summed(self, values: ByNode) -> ByNode:
        return jnp.asarray(values).at[self.node].add(jnp.sum(self.others * values[self.node], axis=1))

    def coupling(self, unit: Vector, mobility: Symmetric) -> Float[Array, "copy copy"]:
        """How fast a newton in one of a junction's segments shortens another."""
        pull = Vector(*(component[self.segment] * (1 - 2 * self.is_last) for component in unit))
        moves = Symmetric(*(entry[self.node] for entry in mobility)).times(pull)
        return self.others * Vector(*(component[:, None] for component in moves)).dot(pull)

    def with_coupled(self, values: ByNode, coupling: Float[Array, "copy copy"], change: ByNode) -> ByNode:
        return jnp.asarray(values).at[self.segment].add(jnp.sum(coupling * change[self.segment], axis=1))

    def solve(self, bands: tuple[ByNode, ByNode, ByNode], known: ByNode, coupling: Float[Array, "copy copy"]) -> ByNode:
        loads = jnp.zeros((known.size, 2), known.dtype).at[self.segment, self.is_last].set(1.0)
        influence = solved(bands, loads).T[self.is_last] * self.on_strand
        alone = solved(bands, known[:, None])[:, 0]
        system = jnp.eye(self.node.size) + jnp.sum(influence[:, self.segment].T[:, :, None] * coupling, axis=1)
        at_junctions = jnp.linalg.solve(system, alone[self.segment])
        return alone - jnp.sum(influence * jnp.sum(coupling * at_junctions, axis=1)[:, None], axis=0)
