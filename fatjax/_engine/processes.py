"""Work shared between the processes of `jax.distributed`, whose devices may differ in number and in size."""

from collections.abc import Sequence

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jaxtyping import Int


def from_each(array: np.ndarray) -> np.ndarray:
    """Every process's array, along a new first axis.

    It goes through one device of each. JAX's own `process_allgather` takes all to have equally many.
    """
    if jax.process_count() == 1:
        return array[None]
    first_of = {device.process_index: device for device in reversed(jax.devices())}
    mesh = Mesh(np.array([first_of[process] for process in sorted(first_of)]), ("process",))
    parted, whole = NamedSharding(mesh, PartitionSpec("process")), NamedSharding(mesh, PartitionSpec())
    with jax.enable_x64(True):
        own = jax.device_put(array[None], first_of[jax.process_index()])
        joined = jax.make_array_from_single_device_arrays((len(first_of), *array.shape), parted, [own])
        return np.asarray(jax.jit(_same, out_shardings=whole)(joined).addressable_data(0))


def _same(array: jax.Array) -> jax.Array:
    return array


def shares(items: int, devices: Int[np.ndarray, " process"]) -> Int[np.ndarray, "process 2"]:
    """Each process's first item and its number of them, in proportion to its devices. They may run past the end."""
    counts = -(-items * devices // devices.sum())
    return np.column_stack([np.cumsum(counts) - counts, counts])


def gathered(arrays: Sequence[np.ndarray], rows: Int[np.ndarray, " process"]) -> list[np.ndarray]:
    """The processes' arrays end to end, where each has so many rows."""
    if rows.size == 1:
        return list(arrays)

    def gather(array: np.ndarray) -> np.ndarray:
        padded = np.pad(array, [(0, rows.max() - len(array))] + [(0, 0)] * (array.ndim - 1))
        return np.concatenate([part[:count] for part, count in zip(from_each(padded), rows, strict=True)])

    return [gather(array) for array in arrays]
