"""The stress at the places of a mesh under all the cases: how large it is, and its likely critical plane."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from jaxtyping import Float, Int

from fatjax._data.meshes import StressField
from fatjax._multiaxial.search import most_normal_stress
from fatjax._multiaxial.tensors import ENTRIES, transformed
from fatjax._resistance.component import Component
from fatjax._studies.mesh.cases import Case
from fatjax._studies.mesh.counters import TENSOR, Factors, Tensors
from fatjax._studies.mesh.likely import Guess, mean_factor, normal_weights

Places = Int[np.ndarray, " place"]


@dataclasses.dataclass(frozen=True)
class Stresses:
    field: StressField
    component: Component
    cases: Sequence[Case]
    shares: Float[np.ndarray, " case"]

    def tensors(self, places: Places) -> Tensors:
        """In MPa, with the stress concentration."""
        field = self.field
        static = np.zeros((len(places), len(ENTRIES))) if field.static is None else field.static[places]
        factor = float(self.component.stress_per(field.unit))
        return factor * np.concatenate([field.stress[places], static[..., None]], axis=-1)

    @cached_property
    def _moments(self) -> Float[np.ndarray, "case 2 load load"]:
        return np.stack([case.moments for case in self.cases])

    @cached_property
    def _damaging_moments(self) -> Float[np.ndarray, "case load load"]:
        """Damage grows with the moment of order 2 / slope."""
        return np.stack([case.moment(2 / float(self.component.curve.slope)) for case in self.cases])

    @cached_property
    def _means(self) -> Float[np.ndarray, "load+1 case"] | None:
        """With 1 for the static stress. None if the damage does not depend on them."""
        means = [np.append(case.mean, 1.0) for case in self.cases if case.mean is not None]
        return np.array(means).T if self.component.depends_on_mean else None

    def on_likely_plane(self, tensors: Tensors) -> Factors:
        """The normal stress on the one plane that its spectral moments and its mean make likely to have most damage."""
        moments = np.stack([self._damaging_moments, self._moments[:, 1]], axis=1)  # that of order 2 decides ties
        pooled = np.tensordot(self.shares, moments, 1)
        normals = np.asarray(most_normal_stress(transformed(pooled, tensors[:, None, :, :-1])))[:, 2]
        if len(self.cases) > 1 or self._means is not None:
            moments = np.stack([self._damaging_moments, self._moments[:, 0]], axis=1)
            normals = Guess(self.component, self.shares, moments, self._means).normals(tensors, normals)
        return np.einsum("pc,pcl->pl", normal_weights(normals), tensors)

    def sizes(self, tensors: Tensors) -> Float[np.ndarray, "place case 2"]:
        """The root of the moments, summed over the tensor's nine entries. No plane's normal stress has more."""
        unit = tensors[..., :-1]
        forms = ((unit.mT * ENTRIES) @ unit).reshape(len(unit), -1)
        moments = forms @ self._moments.reshape(-1, forms.shape[1]).T
        return np.sqrt(np.maximum(moments, 0)).reshape(len(unit), -1, 2)

    def std(self, sizes: Float[np.ndarray, "place case 2"]) -> Float[np.ndarray, " place"]:
        return np.sqrt(sizes[..., 0] ** 2 @ self.shares / self.shares.sum())

    def severity(self, tensors: Tensors, sizes: Float[np.ndarray, "place case 2"]) -> Float[np.ndarray, " place"]:
        """It ranks the places as narrow-band damage does, and is blind to no kind of stress, as criteria can be."""
        damage = sizes[..., 0] ** (float(self.component.curve.slope) - 1) * sizes[..., 1]
        if self._means is not None:
            highest = np.linalg.eigvalsh((tensors @ self._means).mT[..., TENSOR])[..., -1]
            damage = damage * mean_factor(self.component, sizes[..., 0], highest)
        return damage @ self.shares

    def non_proportionality(self, tensors: Tensors) -> Float[np.ndarray, " place"]:
        """The share of the tensor's variance that is not along its main direction."""
        root = np.sqrt(ENTRIES)
        covariance = transformed(np.tensordot(self.shares, self._moments[:, 0], 1), tensors[..., :-1])
        variances = np.linalg.eigvalsh(covariance * root * root[:, None])
        total = variances.sum(axis=1)
        return np.clip(variances[:, :-1].sum(axis=1) / np.where(total > 0, total, 1.0), 0, 1)
