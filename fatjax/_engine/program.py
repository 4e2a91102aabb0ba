"""The compiled program: a job mapped over (condition, realisation), chunk by chunk, on every device."""

import abc
import functools
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
from jax.extend.random import threefry_2x32
from jax.sharding import Mesh, PartitionSpec
from jaxtyping import Array, Float, PyTree, UInt32

from fatjax import _arrays as ar
from fatjax._resistance.component import numbers_as_arrays


class Job(eqx.Module):
    """What the engine computes for each record."""

    @property
    @abc.abstractmethod
    def noise_size(self) -> int: ...

    @property
    @abc.abstractmethod
    def samples(self) -> int:
        """The length of a record's arrays, from which the engine sizes its chunks."""

    @property
    def stepped(self) -> bool:
        """Whether most of the work is small steps in time, which a wide chunk shares and a cache does not help."""
        return False

    @property
    def identity(self) -> PyTree:
        """What its checkpoints are keyed by. Jobs of equal identity give the same values in the same order."""
        return self

    @abc.abstractmethod
    def record(self, condition: Any, noise: Float[Array, " noise"]) -> PyTree:
        """The work on one record."""

    def finish(self, records: PyTree) -> PyTree:
        """Cheap work on many records at once, which lie along the first axis and must stay independent."""
        return records


class Layout(NamedTuple):
    """A device runs `steps` chunks, each of `width` conditions by `group` realisations."""

    steps: int
    width: int
    group: int


def _normals(key: UInt32[Array, "2"], counters: UInt32[Array, " noise"]) -> Float[Array, " noise"]:
    """As jax.random.normal, but using both words of each block that it would fold into one: twice as fast."""
    uniform = ((threefry_2x32(key, counters) >> 8).astype(jnp.int32) - 2**23).astype(jnp.float32) * 2.0**-23 + 2.0**-24
    return 2**0.5 * jax.lax.erf_inv(uniform)


def noise(seed: Array, condition: Array, realisation: Array, size: int) -> Float[Array, " noise"]:
    """A realisation's standard-normal numbers. They depend on nothing else, not even on the precision."""
    if size == 0:
        return jnp.zeros(0)
    key = jax.random.wrap_key_data(seed, impl="threefry2x32")
    key = jax.random.fold_in(jax.random.fold_in(key, condition), realisation)
    return ar.unfused(_normals, jax.random.key_data(key), jnp.arange(size, dtype=jnp.uint32)).astype(float)


@functools.partial(jax.jit, static_argnames=("fixed", "layout", "mesh"))
def program(
    arrays: list[Any],
    conditions: PyTree,
    indices: UInt32[Array, "item 2"],
    seed: UInt32[Array, "2"],
    *,
    fixed: tuple[tuple[Any, ...], Any],
    layout: Layout,
    mesh: Mesh,
) -> PyTree:
    """Run one batch. An item is a condition, with its index and that of its first realisation."""

    def on_device(arrays: list[Any], conditions: PyTree, indices: Array, seed: Array) -> PyTree:
        leaves = [array if constant is None else constant for array, constant in zip(arrays, fixed[0], strict=True)]
        job: Job = jax.tree.unflatten(fixed[1], leaves)

        def run_item(item: tuple[PyTree, Array]) -> PyTree:
            # The condition is not batched here, so what depends on it alone is computed once a group.
            condition, (index, first) = item
            return jax.vmap(lambda at: job.record(condition, noise(seed, index, at, job.noise_size)))(
                first + jnp.arange(layout.group, dtype=jnp.uint32)
            )

        records = jax.lax.map(run_item, (conditions, indices), batch_size=layout.width)
        return job.finish(jax.tree.map(lambda leaf: jax.lax.collapse(leaf, 0, 2), records))

    whole, parted = PartitionSpec(), PartitionSpec(mesh.axis_names[0])
    specs = {"in_specs": (whole, parted, parted, whole), "out_specs": parted}
    return jax.shard_map(on_device, mesh=mesh, check_vma=False, **specs)(arrays, conditions, indices, seed)


def split_job(job: Job) -> tuple[list[Any], tuple[tuple[Any, ...], Any]]:
    """The job's arrays, which are the program's arguments, and the rest, which is compiled in.

    A component's sizes and intercepts count as arrays, so that other ones need no new program.
    """
    leaves, structure = jax.tree.flatten(numbers_as_arrays(job))
    arrays = [leaf if eqx.is_array(leaf) else None for leaf in leaves]
    return arrays, (tuple(None if eqx.is_array(leaf) else leaf for leaf in leaves), structure)
