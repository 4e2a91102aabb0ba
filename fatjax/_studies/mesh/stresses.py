"""The stress at the places of a mesh under all the cases: how large it is, and its likely critical plane."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from jaxtyping import Float, Int

from fatjax._data.meshes import StressField
from fatjax._multiaxial.on_planes import MaxNormal, weights_in
from fatjax._multiaxial.search import most_normal_stress
from fatjax._multiaxial.tensors import ENTRIES, transformed
from fatjax._resistance.component import Component
from fatjax._studies.mesh.cases import Case
from fatjax._studies.mesh.counters import Factors, Tensors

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
    def _damaging_moments(self) -> Float[np.ndarray, "2 load load"]:
        """Over all the cases. Damage grows with the moment of order 2 / slope, and that of order 2 decides ties."""
        order = 2 / float(self.component.curve.slope)
        return np.tensordot(self.shares, [(case.moment(order), case.moments[1]) for case in self.cases], 1)

    def on_likely_plane(self, tensors: Tensors) -> Factors:
        """The normal stress on the one plane that its spectral moments make likely to have most damage."""
        frames = most_normal_stress(transformed(self._damaging_moments, tensors[:, None, :, :-1]))
        return np.einsum("pc,pcl->pl", weights_in(frames, MaxNormal().on_plane(frames)), tensors)

    def sizes(self, tensors: Tensors) -> Float[np.ndarray, "place case 2"]:
        """The root of the moments, summed over the tensor's nine entries. No plane's normal stress has more."""
        unit = tensors[..., :-1]
        forms = ((unit.mT * ENTRIES) @ unit).reshape(len(unit), -1)
        moments = forms @ self._moments.reshape(-1, forms.shape[1]).T
        return np.sqrt(np.maximum(moments, 0)).reshape(len(unit), -1, 2)

    def std(self, sizes: Float[np.ndarray, "place case 2"]) -> Float[np.ndarray, " place"]:
        return np.sqrt(sizes[..., 0] ** 2 @ self.shares / self.shares.sum())

    def severity(self, sizes: Float[np.ndarray, "place case 2"]) -> Float[np.ndarray, " place"]:
        """It ranks the places as narrow-band damage does, and is blind to no kind of stress, as criteria can be."""
        return (sizes[..., 0] ** (float(self.component.curve.slope) - 1) * sizes[..., 1]) @ self.shares

    def non_proportionality(self, tensors: Tensors) -> Float[np.ndarray, " place"]:
        """The share of the tensor's variance that is not along its main direction."""
        root = np.sqrt(ENTRIES)
        covariance = transformed(np.tensordot(self.shares, self._moments[:, 0], 1), tensors[..., :-1])
        variances = np.linalg.eigvalsh(covariance * root * root[:, None])
        total = variances.sum(axis=1)
        return np.clip(variances[:, :-1].sum(axis=1) / np.where(total > 0, total, 1.0), 0, 1)
