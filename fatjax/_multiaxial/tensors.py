"""Stress as six components (xx, yy, zz, xy, xz, yz), and how they change when the axes turn.

A frame is a rotation matrix whose rows are its axes. On a plane, z is the normal and y the direction of shear.
"""

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._errors import InputError

ROW, COLUMN = np.array([0, 1, 2, 0, 0, 1]), np.array([0, 1, 2, 1, 2, 2])
XX, YY, ZZ, XY, XZ, YZ = np.eye(6)
TRACE = XX + YY + ZZ
ENTRIES = np.array([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])
"""How often each component stands in the tensor."""

SPINS = np.stack([np.cross(axis, np.eye(3)) for axis in np.eye(3)])
"""The rate at which a frame changes as it turns about each of its own axes."""


def embedding(components: int, what: str) -> Float[np.ndarray, "6 component"]:
    """The matrix that gives all six components from those given."""
    if components not in (3, 6):
        raise InputError(
            f"{what} must have 6 stress components (xx, yy, zz, xy, xz, yz), or 3 for plane stress (xx, yy, xy), "
            f"got {components}."
        )
    return np.eye(6) if components == 6 else np.stack([XX, YY, XY], axis=-1)


def energy_form(poisson_ratio: Scalar, reference: Array) -> Float[Array, "6 6"]:
    """Q for which s' Q s is 2 E times the strain energy. A ratio of 1/2 gives the square of von Mises' stress."""
    ratio = ar.like(poisson_ratio, reference)
    return (1 + ratio) * ar.like(np.diag(ENTRIES), reference) - ratio * ar.like(np.outer(TRACE, TRACE), reference)


def stress_rotation(frame: Float[Array, "*batch 3 3"]) -> Float[Array, "*batch 6 6"]:
    """The matrix that gives the components in a frame's axes."""
    xp = ar.namespace(frame)
    flat = xp.reshape(frame, (-1, 9))

    def entries(axis: np.ndarray, along: np.ndarray) -> Array:
        """Picked by a matrix product, which is faster than a gather."""
        return ar.matmul(flat, ar.like(np.eye(9)[:, (3 * axis[:, None] + along).ravel()], frame))

    products = entries(ROW, ROW) * entries(COLUMN, COLUMN) + entries(ROW, COLUMN) * entries(COLUMN, ROW)
    return xp.reshape(products, (*frame.shape[:-2], 6, 6)) * ar.like(ENTRIES / 2, frame)


def turned(frame: Float[Array, "*batch 3 3"], turn: Float[Array, "*batch 3"]) -> Float[Array, "*batch 3 3"]:
    """A frame turned about its own axes, by Cayley's formula. For a small turn the angles are in radians."""
    xp = ar.namespace(frame, turn)
    spin = xp.reshape(ar.matmul(turn, ar.like(SPINS.reshape(3, 9), turn)), (*turn.shape[:-1], 3, 3))
    squared = xp.sum(turn**2, axis=-1)[..., None, None]
    spin_twice = turn[..., :, None] * turn[..., None, :] - squared * ar.like(np.eye(3), turn)
    return frame + ar.matmul((spin + spin_twice / 2) / (1 + squared / 4), frame)


def transformed(matrix: Float[Array, "*batch n n"], by: Float[Array, "*batch m n"]) -> Float[Array, "*batch m m"]:
    """The covariance of `by @ x` from that of x."""
    return ar.matmul(ar.matmul(by, matrix), by.mT)


def outer(weights: Float[Array, "*batch n"]) -> Float[Array, "*batch n n"]:
    return weights[..., :, None] * weights[..., None, :]
