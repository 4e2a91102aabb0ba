"""What is known of the ranges in each sea state before any record is drawn. No S-N curve has a part in it."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from fatjax._data.sites import Site
from fatjax._engine.engine import Engine
from fatjax._engine.runner import Grid
from fatjax._environment.sea import SeaState
from fatjax._models.base import LoadModel
from fatjax._studies.site.damage import RANGES
from fatjax._studies.site.expected import NodeSpectraJob
from fatjax._studies.site.spectral import Quadrature

POWERS = np.array([0, 3, 5, 8])
"""The sums of range^power that the draws serve: from the number of cycles to the far tail."""


class Guide(NamedTuple):
    """Each sum of range^power is about proportional to rate x size^power."""

    rate: Float[np.ndarray, "state node hot_spot"]
    size: Float[np.ndarray, "state node hot_spot"]
    quadrature: Quadrature
    """Over the random parameters of the model's spectrum."""

    def _sums(self, states: Int[np.ndarray, " row"] | slice, hot_spot: int) -> Float[np.ndarray, "row node power"]:
        relative = self.size[states, :, hot_spot] / (self.size[..., hot_spot].max() or 1)
        return self.rate[states, :, hot_spot, None] * relative[..., None] ** POWERS

    def of_states(self, hot_spot: int) -> Float[np.ndarray, "state power"]:
        """The exact mean of `of_records` in each sea state."""
        return np.einsum("n,snp->sp", self.quadrature.weights, self._sums(slice(None), hot_spot))

    def of_records(
        self, states: Int[np.ndarray, " record"], parameters: Float[np.ndarray, "record parameter"], hot_spot: int
    ) -> Float[np.ndarray, "record power"]:
        return np.einsum("rn,rnp->rp", self.quadrature.basis(parameters), self._sums(states, hot_spot))


class SizeJob(NodeSpectraJob):
    """Each hot spot's crossing rate and standard deviation in a sea state, at each node of the quadrature."""

    def at_node(self, sea: SeaState, parameters: Float[Array, " parameter"]) -> Float[Array, "2 hot_spot"]:
        psd = super().at_node(sea, parameters).psd
        return jnp.stack([psd.zero_crossing_rate, jnp.sqrt(psd.variance)])


def from_spectra(model: LoadModel, site: Site, engine: Engine) -> Guide:
    quadrature = Quadrature.of(model, site.probability.size)
    values = Grid(engine, SizeJob(model, quadrature), site.sea_states, 1).run()[:, 0].astype(float)
    return Guide(values[:, :, 0], values[:, :, 1], quadrature)


def from_pilot(
    site: Site, near: SeaState, cell: Int[np.ndarray, " state"], cycle_rates: Float[np.ndarray, "cell hot_spot range"]
) -> Guide:
    """From one record in a sea state near each of the site's, with ranges that grow as Hs does."""
    first, third = cycle_rates @ RANGES, cycle_rates @ RANGES**3
    size = np.sqrt(np.divide(third, first, out=np.zeros_like(first), where=first > 0))
    rate = np.divide(first, size, out=np.zeros_like(first), where=size > 0)
    growth = np.asarray((site.sea_states.hs + 0.1) / (near.hs[cell] + 0.1))
    return Guide(rate[cell, None], (size[cell] * growth[:, None])[:, None], Quadrature(parameters=0, order=1))
