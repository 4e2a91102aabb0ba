"""Rigid masses, added up."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._models.floating.design import RigidMass


def point_mass(mass: float, centre: Float[np.ndarray, "3"]) -> RigidMass:
    return RigidMass(mass, centre, np.zeros((3, 3)))


def spread_mass(mass: float, centre: Float[np.ndarray, "3"], spread: Float[np.ndarray, "3 3"]) -> RigidMass:
    """`spread` is the integral of r r^T dm about the centre."""
    return RigidMass(mass, centre, np.trace(spread) * np.eye(3) - spread)


def lumped(
    masses: Float[np.ndarray, " part"], positions: Float[np.ndarray, "part 3"], own_spread: Float[np.ndarray, "3 3"]
) -> RigidMass:
    """Parts as one body. `own_spread` is the sum of each one's about its own centre."""
    mass = float(masses.sum())
    centre = masses @ positions / mass if mass else np.zeros(3)
    arms = positions - centre
    return spread_mass(mass, centre, own_spread + (arms.T * masses) @ arms)


def combined(parts: Sequence[RigidMass]) -> RigidMass:
    masses = np.array([float(part.mass) for part in parts])
    points = lumped(masses, np.reshape([part.centre for part in parts], (-1, 3)), np.zeros((3, 3)))
    return RigidMass(points.mass, points.centre, sum((part.inertia for part in parts), points.inertia))
