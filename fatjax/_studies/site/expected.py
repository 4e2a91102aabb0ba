"""Runs the spectral methods over a site's sea states: in NumPy where they are few, and compiled where they are many.

Compiling all methods takes as long as NumPy needs for tens of thousands of spectra.
"""

import dataclasses
import functools
from collections.abc import Iterator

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

    def at_node(self, sea: SeaState, parameters: Float[Array, " parameter"]) -> PyTree:
        return spectra_of(self.model, sea, parameters)

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> PyTree:
        return jax.vmap(functools.partial(self.at_node, condition))(jnp.asarray(self.quadrature.normals))


def _is_users_own(node: object) -> bool:
    return isinstance(node, Method) and not type(node).__module__.startswith("fatjax.")


def suits_numpy(job: SpectralJob, states: int) -> bool:
    """A user's own method may be written for JAX alone, and a correction for the mean has thousands of cycles."""
    is_small = states * NodeSpectraJob(job.model, job.quadrature).spectra <= _MOST_SPECTRA_IN_NUMPY
    are_built_in = not any(map(_is_users_own, jax.tree.leaves(job.methods, is_leaf=_is_users_own)))  # or in a fit
    return is_small and are_built_in and not any(group.component.depends_on_mean for group in job.groups)


def _items(first: int, last: int) -> np.ndarray:
    return np.column_stack([np.arange(first, last), np.zeros(last - first, int)])


def in_blocks(job: NodeSpectraJob, sea: SeaState, engine: Engine) -> Iterator[PyTree]:
    """Its results in float64, for some sea states at a time. One program serves any number of them."""
    quiet = dataclasses.replace(engine, precision="float64", progress=False, checkpoint=None)
    runner, step = Runner(quiet, job, _STATES_A_BATCH, 1), max(1, _SPECTRA_AT_ONCE // job.spectra)
    for first in range(0, sea.hs.size, step):
        results = runner(sea, _items(first, min(first + step, sea.hs.size)))
        yield jax.tree.map(lambda leaf: np.asarray(leaf, float), results)


def by_numpy(job: SpectralJob, spectra: LoadSpectra) -> Expected | None:
    """None if the frequencies differ between sea states, or one is broken. The compiled program takes those."""
    frequency, density = np.asarray(spectra.psd.frequency), np.asarray(spectra.psd.density)
    if np.any(frequency != frequency[0, 0]) or not np.all(np.isfinite(density) & (density >= 0)):
        return None
    by_hot_spot = jax.tree.map(lambda leaf: np.moveaxis(leaf, 2, 0), spectra)
    with np.errstate(all="ignore"):
        return job.of_spectra(eqx.tree_at(lambda tree: tree.psd.frequency, by_hot_spot, frequency[0, 0]))


def expected_damages(job: SpectralJob, sea: SeaState, engine: Engine) -> Expected:
    count = sea.hs.size
    if suits_numpy(job, count):
        blocks = in_blocks(NodeSpectraJob(job.model, job.quadrature), sea, engine)
        parts = [by_numpy(job, spectra) for spectra in blocks]
        if all(part is not None for part in parts):
            return jax.tree.map(lambda *leaves: np.concatenate(leaves), *parts)
    return Runner(engine, job, 1 << (count - 1).bit_length(), 1)(sea, _items(0, count))  # like sizes share a program
