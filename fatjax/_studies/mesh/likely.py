"""A quick guess at each place's critical plane, where the cases or the mean stresses pull it different ways."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._multiaxial.planes import plane_normals
from fatjax._multiaxial.tensors import transformed
from fatjax._resistance.component import Component
from fatjax._studies.mesh.counters import Tensors, strength_checked

Normals = Float[np.ndarray, "place plane 3"]

_PLACES_AT_ONCE, _PAIRS_AT_ONCE = 256, 2**14  # the second of places and cases
_STEPS_DEG = (6.0, 3.0, 1.5, 0.75)
_MOVES = np.array([[0, 0, 0], *np.eye(3), *-np.eye(3)])


def normal_weights(normals: Float[np.ndarray, "*batch 3"]) -> Float[np.ndarray, "*batch 6"]:
    """On the stress components, for the normal stress on a plane."""
    x, y, z = np.moveaxis(normals, -1, 0)
    return np.stack([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z], axis=-1)


def mean_factor(component: Component, std: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """What the mean stress multiplies the damage by, judged at a narrow band's most damaging range."""
    slope = float(component.curve.slope)
    usual = 2 * np.sqrt(slope + 1) * std
    with strength_checked(component):
        effective = np.asarray(component.effective_range(usual, mean))
    return np.divide(effective, usual, out=np.zeros_like(usual), where=usual > 0) ** slope


class Guess(NamedTuple):
    """Damage by the single-moment method, up to a factor. Each case adds its own, on a straight curve."""

    component: Component
    shares: Float[np.ndarray, " case"]
    moments: Float[np.ndarray, "case 2 load load"]
    """Of order 2 / slope, and of order 0."""
    means: Float[np.ndarray, "load+1 case"] | None
    """None if the damage does not depend on them."""

    def _best(self, normals: Normals, moments: np.ndarray, means: np.ndarray | None) -> Normals:
        """Between equals, the first."""
        weights = normal_weights(normals)
        forms = (weights[..., :, None] * weights[..., None, :]).reshape(*weights.shape[:2], -1)
        damage = np.maximum(forms @ moments[0], 0) ** (float(self.component.curve.slope) / 2)
        if means is not None:
            damage *= mean_factor(self.component, np.sqrt(np.maximum(forms @ moments[1], 0)), weights @ means)
        return np.take_along_axis(normals, (damage @ self.shares).argmax(axis=1)[:, None, None], axis=1)

    def _of_some(self, tensors: Tensors, starts: Float[np.ndarray, "place 3"]) -> Float[np.ndarray, "place 3"]:
        moments = np.asarray(transformed(self.moments, tensors[:, None, None, :, :-1]))
        moments = np.ascontiguousarray(moments.reshape(*moments.shape[:3], -1).transpose(2, 0, 3, 1))
        means, grid = None if self.means is None else tensors @ self.means, plane_normals()
        tried = np.concatenate([starts[:, None], np.broadcast_to(grid, (len(starts), *grid.shape))], axis=1)
        best = self._best(tried, moments, means)
        for step in np.radians(np.repeat(_STEPS_DEG, 2)):
            tried = best + step * _MOVES
            best = self._best(tried / np.linalg.norm(tried, axis=-1, keepdims=True), moments, means)
        return best[:, 0]

    def normals(self, tensors: Tensors, starts: Float[np.ndarray, "place 3"]) -> Float[np.ndarray, "place 3"]:
        """The best of each place's start and a grid of planes, refined."""
        count = max(1, min(_PLACES_AT_ONCE, _PAIRS_AT_ONCE // len(self.shares)))
        parts = (slice(at, at + count) for at in range(0, len(tensors), count))
        return np.concatenate([self._of_some(tensors[part], starts[part]) for part in parts])
