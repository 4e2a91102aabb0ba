"""The pile and the tower as Euler-Bernoulli finite elements on soil springs, reduced to their lowest modes."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar

_ELEMENT_POINTS = 4


def shapes(
    nodes: Float[np.ndarray, " node"], z: Float[np.ndarray, " point"], curvature: bool = False
) -> Float[np.ndarray, "point dof"]:
    """From each node's deflection and slope to the deflection, or the curvature, at the heights `z`."""
    element = np.clip(np.searchsorted(nodes, z) - 1, 0, nodes.size - 2)
    length = np.diff(nodes)[element]
    s = (z - nodes[element]) / length
    if curvature:
        local = np.array([12 * s - 6, length * (6 * s - 4), 6 - 12 * s, length * (6 * s - 2)]) / length**2
    else:
        local = np.array(
            [1 - 3 * s**2 + 2 * s**3, length * s * (1 - s) ** 2, 3 * s**2 - 2 * s**3, length * s**2 * (s - 1)]
        )
    matrix = np.zeros((z.size, 2 * nodes.size))
    np.put_along_axis(matrix, 2 * element[:, None] + np.arange(4), local.T, axis=1)
    return matrix


def integration_points(nodes: Float[np.ndarray, " node"]) -> tuple[np.ndarray, np.ndarray]:
    """Heights, and the length that each stands for."""
    points, weights = ar.gauss_legendre(_ELEMENT_POINTS)
    lengths = np.diff(nodes)[:, None]
    return (nodes[:-1, None] + lengths * points).ravel(), (lengths * weights).ravel()


class Modes(NamedTuple):
    omega: Float[Array, " mode"]
    vectors: Float[Array, "dof mode"]
    """With unit modal mass."""
    nodes: Float[np.ndarray, " node"]

    def at(self, z: np.ndarray) -> Float[Array, "point mode"]:
        return ar.matmul(shapes(self.nodes, np.atleast_1d(z)), self.vectors)


def lowest_modes(
    nodes: Float[np.ndarray, " node"],
    bending: Float[Array, " point"],
    masses: tuple[np.ndarray, Array],
    springs: tuple[np.ndarray, Scalar],
    count: int,
) -> Modes:
    """`bending` is EI at the integration points. Masses and springs are each (heights, sizes)."""

    def assembled(basis: np.ndarray, sizes: Scalar) -> Array:
        return ar.matmul(basis.T * sizes, basis)

    z, lengths = integration_points(nodes)
    stiffness = assembled(shapes(nodes, z, curvature=True), bending * lengths) + assembled(
        shapes(nodes, springs[0]), springs[1]
    )
    mass = assembled(shapes(nodes, masses[0]), masses[1])
    # Solving for flexibility puts the lowest modes at the well-resolved end of the spectrum.
    xp = ar.namespace(stiffness, mass)
    inverse = xp.linalg.inv(xp.linalg.cholesky(stiffness))
    flexibility, vectors = xp.linalg.eigh(ar.matmul(ar.matmul(inverse, mass), inverse.T))
    omega = flexibility[::-1][:count] ** -0.5
    return Modes(omega, ar.matmul(inverse.T, vectors[:, ::-1][:, :count]) * omega, nodes)
