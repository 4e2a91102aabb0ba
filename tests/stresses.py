"""Stress tensors in plain NumPy, for the tests of multiaxial fatigue."""

import numpy as np
from scipy.spatial.transform import Rotation

ROW, COLUMN = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
XX, YY, ZZ, XY, XZ, YZ = np.eye(6)
PLANE = [0, 1, 3]
LIMITS = {"tension_limit": 161.0, "torsion_limit": 97.0}
K = 2 * 97 / 161 - 1
CONSTANTS = {"lemaitre": {"poisson_ratio": 0.33}} | dict.fromkeys(
    ("max_normal_and_shear", "carpinteri_spagnoli", "nieslony"), LIMITS
)


def tensor(components):
    """From components on the last axis."""
    return components[..., [[0, 3, 4], [3, 1, 5], [4, 5, 2]]]


def resolving(normal, direction):
    """The weights that give the traction on a plane along a direction."""
    return np.einsum("...i,cij,...j->...c", normal, tensor(np.eye(6)), direction)


def frames(count, seed=0):
    return Rotation.random(count, random_state=seed).as_matrix()


def turnings(count, seed=0):
    """Matrices that give the components in random axes."""
    axes = frames(count, seed)
    return resolving(axes[:, ROW], axes[:, COLUMN])


def counted(name, frame):
    """The weights of a critical-plane criterion on the plane of a frame's last axis."""
    normal, shear = resolving(frame[..., 2, :], frame[..., 2, :]), resolving(frame[..., 2, :], frame[..., 1, :])
    return {"max_normal": normal, "max_shear": 2 * shear}.get(name, 2 * (shear + K * normal) / (1 + K))


def searched(value_of, tried=4000, kept=12, rounds=10):
    """The largest value over frames and its frame, by random frames and then ever smaller random turns of the best."""
    random, candidates = np.random.default_rng(0), frames(tried)
    values = value_of(candidates)
    best = np.argsort(-values)[:kept]
    candidates, values = candidates[best], values[best]
    for size in 0.12 * 0.65 ** np.arange(rounds):
        turns = Rotation.from_rotvec(size * random.standard_normal((30, 3)) * (np.arange(30) > 0)[:, None])
        near = turns.as_matrix() @ candidates[:, None]
        values = value_of(near.reshape(-1, 3, 3)).reshape(kept, -1)
        candidates, values = near[np.arange(kept), values.argmax(axis=1)], values.max(axis=1)
    return values.max(), candidates[values.argmax()]
