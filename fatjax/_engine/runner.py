"""Runs the program over as many batches as a study needs."""

import itertools
import sys
import time
from collections.abc import Iterator
from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh
from jaxtyping import Int, PyTree
from tqdm import tqdm

from fatjax._checks import require_count
from fatjax._engine import format_1, processes, sizing
from fatjax._engine.checkpoint import Progress, fingerprint
from fatjax._engine.compiling import compiled_program
from fatjax._engine.engine import Engine, Timing, checkpoints_of
from fatjax._engine.program import Job, split_job
from fatjax._errors import InputError
from fatjax._models.monopile import format_1 as monopile_format_1
from fatjax._platform import accelerator_memory

MOST_RECORDS = 20_000_000

Items = Int[np.ndarray, "item 2"]
"""Each one's condition, and its first realisation."""


def _devices(engine: Engine) -> list[Any]:
    devices = jax.local_devices()
    if (engine.devices or 0) > len(devices):
        raise InputError(f"devices={engine.devices}, but JAX has {len(devices)}.")
    return devices[: engine.devices]


def _smallest(devices: list[Any]) -> Any:
    return min(devices, key=lambda device: accelerator_memory(device) or 0)


def _first_chunk(engine: Engine, job: Job) -> int:
    return engine.chunk or sizing.chunk_for(_smallest(_devices(engine)), job.samples, job.stepped)


class Runner:
    """One compiled program for a job, sized for about `items` items of `group` realisations.

    The chunk shrinks where the program does not fit the device, which changes no result.
    """

    def __init__(self, engine: Engine, job: Job, items: int, group: int) -> None:
        self.engine, self.job, self.group, self.timing = engine, job, group, Timing()
        self.mesh = Mesh(np.array(_devices(engine)), ("device",))
        self._devices_of = processes.from_each(np.array(self.mesh.size))
        self._items = int(processes.shares(items, self._devices_of)[jax.process_index(), 1])
        self._lay_out(_first_chunk(engine, job))

    def _lay_out(self, chunk: int) -> None:
        self.layout = sizing.layout_for(chunk, self._items, self.group, self.mesh.size, self.job.samples)
        self.batch = self.mesh.size * self.layout.steps * self.layout.width
        self._compiled: Any = None

    @property
    def chunk(self) -> int:
        return self.layout.width * self.layout.group

    def arguments(self, job: Job, conditions: PyTree, items: Items) -> tuple[tuple, dict]:
        """The program's arguments for up to one batch of items."""

        def in_precision(leaf: Any) -> np.ndarray:
            leaf = np.asarray(leaf)
            kinds = {"f": self.engine.precision, "c": np.result_type(self.engine.precision, np.complex64)}
            return leaf.astype(kinds.get(leaf.dtype.kind, leaf.dtype))

        items = np.pad(items, [(0, self.batch - len(items)), (0, 0)], mode="edge")
        arrays, fixed = split_job(job)
        chosen = jax.tree.map(lambda leaf: np.asarray(leaf)[items[:, 0]], conditions)
        seed = np.array(divmod(int(self.engine.seed), 2**32), np.uint32)
        dynamic = (*jax.tree.map(in_precision, (arrays, chosen)), items.astype(np.uint32), seed)
        return dynamic, {"fixed": fixed, "layout": self.layout, "mesh": self.mesh}

    def compile(self, job: Job, conditions: PyTree, items: Items) -> Any:
        """Again with a smaller chunk for as long as the compiler's own figures are over an accelerator's allowance."""
        allowed = None if self.engine.chunk else sizing.allowed_bytes(_smallest(list(self.mesh.devices)))
        while self._compiled is None:
            started = time.perf_counter()
            self._compiled = compiled_program(job, *self.arguments(job, conditions, items[:1]))
            self.timing += Timing(time.perf_counter() - started, 0.0)
            if allowed is not None and self.chunk > 1 and (needed := sizing.needed_bytes(self._compiled)) > allowed:
                self._lay_out(max(1, int(0.95 * self.chunk * allowed / needed)))
        return self._compiled

    def _halve(self, error: Exception) -> None:
        if self.chunk == 1:
            device = self.mesh.devices[0].device_kind
            cure = "Shorten model.duration, use precision=float32, or free the device's memory."
            raise InputError(f"One record does not fit the memory of the {device}. {cure}") from error
        self._lay_out(self.chunk // 2)
        if self.engine.progress:
            tqdm.write(f"fatjax: memory ran out. It goes on with chunk={self.chunk}.", sys.stderr)

    def _batches(self, job: Job, conditions: PyTree, items: Items) -> Iterator[tuple[list[np.ndarray], int]]:
        """Each batch's arrays and its number of items. The next is queued before one is awaited, so no device idles."""
        offsets = np.arange(0, self.group, self.layout.group)
        at_once, padded_group = max(1, self.batch // offsets.size), offsets.size * self.layout.group

        def launch(some: Items) -> tuple[list[PyTree], int]:
            parts = (some[:, None] + np.outer(offsets, [0, 1])).reshape(-1, 2)
            batches = (parts[at : at + self.batch] for at in range(0, len(parts), self.batch))
            return [self._compiled(*self.arguments(job, conditions, batch)[0]) for batch in batches], len(some)

        def fetch(leaves: tuple[jax.Array, ...], count: int) -> np.ndarray:
            rows = np.concatenate(leaves)[: count * padded_group]
            wanted = rows.reshape(count, padded_group, *rows.shape[1:])[:, : self.group]
            return wanted.reshape(count * self.group, *rows.shape[1:])

        launched = (launch(items[at : at + at_once]) for at in range(0, len(items), at_once))
        for (results, count), _ in itertools.pairwise(itertools.chain(launched, [([], 0)])):
            jax.block_until_ready(results)  # a device's error is raised here
            yield [fetch(leaves, count) for leaves in zip(*map(jax.tree.leaves, results), strict=True)], count

    def _own_share(self, job: Job, conditions: PyTree, items: Items) -> list[np.ndarray]:
        engine, group, checkpoints, key = self.engine, self.group, checkpoints_of(self.engine), ""
        if checkpoints is not None:
            known = monopile_format_1.known_as(job.identity), format_1.known_as(conditions)
            key = fingerprint(*known, items, group, engine.seed, engine.precision)
        progress, hidden = Progress(checkpoints, key), None if engine.progress else True
        with tqdm(
            total=len(items) * group, initial=progress.done * group, unit=" records", disable=hidden, leave=False
        ) as bar:
            while self._compiled is None or progress.done < len(items):
                try:
                    self.compile(job, conditions, items)
                    for arrays, count in self._batches(job, conditions, items[progress.done :]):
                        progress.add(arrays, count)
                        bar.update(count * group)
                except (RuntimeError, ValueError, MemoryError) as error:
                    if not sizing.is_out_of_memory(error):
                        raise
                    self._halve(error)
        # Stored parts may lack an axis of length 1, that of a single hot spot.
        shapes = [leaf.shape[1:] for leaf in jax.tree.leaves(self._compiled.out_info)]
        return [
            np.concatenate([part.reshape(len(part), *shape) for part in parts])
            for shape, *parts in zip(shapes, *progress.parts, strict=True)
        ]

    def __call__(self, conditions: PyTree, items: Items, job: Job | None = None) -> PyTree:
        """The records of each item, along the first axis, in NumPy.

        Another `job` may differ from the first in the values of its arrays alone. Under `jax.distributed`
        each process runs its share, and all get every result.
        """
        shares = processes.shares(len(items), self._devices_of)
        first, count = shares[jax.process_index()]
        own = items[np.minimum(first + np.arange(count), len(items) - 1)]
        started, compile_s = time.perf_counter(), self.timing.compile_s
        with jax.enable_x64(self.engine.precision == "float64"):
            arrays = processes.gathered(self._own_share(job or self.job, conditions, own), shares[:, 1] * self.group)
        self.timing += Timing(0.0, time.perf_counter() - started - (self.timing.compile_s - compile_s))
        return jax.tree.unflatten(self._compiled.out_tree, [array[: len(items) * self.group] for array in arrays])


def in_rounds(engine: Engine, job: Job, usual: int, most: int) -> Runner:
    """For a study that draws single records in rounds, of at least `usual` and at most `most`.

    A CPU takes the fewest at a time, so that little is padding. An accelerator takes what fits it.
    """
    devices = _devices(engine)
    if accelerator_memory(devices[0]) is None:
        return Runner(engine, job, usual, 1)
    fitting = _first_chunk(engine, job) * len(devices) * jax.process_count()
    return Runner(engine, job, max(usual, min(fitting, most)), 1)


class Grid(Runner):
    """A runner for the same number of realisations in every condition."""

    def __init__(self, engine: Engine, job: Job, conditions: PyTree, realisations: int) -> None:
        require_count("realisations", realisations)
        count = len(jax.tree.leaves(conditions)[0])
        if count * realisations > MOST_RECORDS:
            raise InputError(f"{count} conditions x {realisations:,} realisations is over {MOST_RECORDS:,} records.")
        # All processes must list the same items, whatever their own devices.
        own = engine.chunk or sizing.group_for(_smallest(_devices(engine)), job.samples, job.stepped)
        most = int(processes.from_each(np.array(own)).min())
        group = sizing.even_share(realisations, min(most, sizing.parts_of(count * realisations, jax.process_count())))
        self.conditions, self._shape = conditions, (count, realisations)
        self.items = np.mgrid[:count, :realisations:group].reshape(2, -1).T
        super().__init__(engine, job, len(self.items), group)

    def run(self, job: Job | None = None, realisations: int | None = None) -> PyTree:
        """The results, with axes (condition, realisation, ...); only the first `realisations`, if given."""
        count, wanted = self._shape[0], min(realisations or self._shape[1], self._shape[1])
        records = self(self.conditions, self.items[self.items[:, 1] < wanted], job)
        return jax.tree.map(lambda leaf: leaf.reshape(count, len(leaf) // count, *leaf.shape[1:])[:, :wanted], records)
