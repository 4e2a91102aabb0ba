"""Runs the spectral methods over a site's sea states: in NumPy where they are few, and compiled where they are many.

Compiling all methods takes as long as NumPy needs for tens of thousands of spectra.
"""

import dataclasses

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, PyTree

from fatjax._engine.engine import Engine
from fatjax._engine.program import Job
from fatjax._engine.runner import Runner
from fatjax._environment.sea import SeaState
from fatjax._methods.base import Method
from fatjax._models.base import LoadModel, LoadSpectra
from fatjax._models.structure import assessed_hot_spots, spectra_of
from fatjax._studies.site.spectral import VALUES_A_SPECTRUM, Expected, Quadrature, SpectralJob

_MOST_SPECTRA_IN_NUMPY, _SPECTRA_AT_ONCE = 2**15, 2**12
_STATES_A_BATCH = 64


class NodeSpectraJob(Job):
    """The load's spectra at each node. It knows no component, so one program serves them all."""

    model: LoadModel
    quadrature: Quadrature = eqx.field(static=True)

    @property
    def noise_size(self) -> int:
        return 0

    @property
    def spectra(self) -> int:
        return self.quadrature.weights.size * len(assessed_hot_spots(self.model))

    @property
    def samples(self) -> int:
        return VALUES_A_SPECTRUM * self.spectra

    def at_node(self, spectra: LoadSpectra) -> PyTree:
        """What is kept of them."""
        return spectra

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> PyTree:
        nodes = jnp.asarray(self.quadrature.normals)
        return jax.vmap(lambda at: self.at_node(spectra_of(self.model, condition, at)))(nodes)


def _takes_numpy(method: Method) -> bool:
    """A user's own method may be written for JAX alone."""
    return type(method).__module__.startswith("fatjax.")


def _items(first: int, last: int) -> np.ndarray:
    return np.column_stack([np.arange(first, last), np.zeros(last - first, int)])


def _on_one_grid(spectra: LoadSpectra) -> LoadSpectra | None:
    """With the axes (hot spot, state, node); None if the frequencies differ from one sea state to the next."""
    frequency = np.asarray(spectra.psd.frequency)
    if np.any(frequency != frequency[0, 0]):
        return None
    turned = jax.tree.map(lambda leaf: np.moveaxis(leaf, 2, 0), spectra)
    return eqx.tree_at(lambda tree: tree.psd.frequency, turned, frequency[0, 0])


class Survey:
    """One model's expected damages, for any sea states of about one number and any components and methods."""

    def __init__(self, model: LoadModel, states: int, engine: Engine) -> None:
        self.quadrature, self._engine = Quadrature.of(model, states), engine
        self._spectra_job = NodeSpectraJob(model, self.quadrature)
        quiet = dataclasses.replace(engine, precision="float64", progress=False, checkpoint=None)
        self._spectra = Runner(quiet, self._spectra_job, _STATES_A_BATCH, 1)
        self._compiled: dict[object, Runner] = {}

    def _in_numpy(self, job: SpectralJob, sea: SeaState) -> Expected | None:
        count, step, parts = sea.hs.size, max(1, _SPECTRA_AT_ONCE // self._spectra_job.spectra), []
        for first in range(0, count, step):
            spectra = _on_one_grid(self._spectra(sea, _items(first, min(first + step, count))))
            if spectra is None or not np.all(np.isfinite(spectra.psd.density) & (spectra.psd.density >= 0)):
                return None  # the compiled program lets a broken sea state through, to be named
            with np.errstate(all="ignore"):
                parts.append(job.of_spectra(spectra))
        return jax.tree.map(lambda *leaves: np.concatenate(leaves), *parts)

    def expected(self, job: SpectralJob, sea: SeaState) -> Expected:
        count = sea.hs.size
        is_small = count * self._spectra_job.spectra <= _MOST_SPECTRA_IN_NUMPY
        needs_means = any(group.component.depends_on_mean for group in job.groups)  # thousands of cycles a spectrum
        if is_small and not needs_means and all(map(_takes_numpy, job.methods)):
            expected = self._in_numpy(job, sea)
            if expected is not None:
                return expected
        names = tuple(method.name for method in job.methods)
        if names not in self._compiled:  # sites of like sizes share a program
            self._compiled[names] = Runner(self._engine, job, 1 << (count - 1).bit_length(), 1)
        return self._compiled[names](sea, _items(0, count), job)
