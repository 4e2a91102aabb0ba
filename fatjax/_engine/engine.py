"""Runs the program over as many batches as a study needs."""

import dataclasses
import itertools
import json
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jax
import numpy as np
from jax.experimental import multihost_utils
from jax.sharding import Mesh
from jaxtyping import Int, PyTree
from tqdm import tqdm

from fatjax._checks import require_count
from fatjax._engine import format_1
from fatjax._engine.checkpoint import Checkpoints, Progress, fingerprint
from fatjax._engine.program import Job, Layout, program, split_job
from fatjax._errors import InputError, check_choice
from fatjax._models.monopile import format_1 as monopile_format_1

MOST_RECORDS = 20_000_000

_CPU_CHUNK_SAMPLES = 160_000  # a chunk's arrays then stay in the processor's cache
_CPU_STEPPED_SAMPLES = 240_000  # twice this is 13% faster on the floating turbine, and takes 1 GB more
_CPU_BATCH_SAMPLES = 2_700_000
_BYTES_IN_FLIGHT = 200  # a sample, in float64: noise, record, transforms and the counter's indices


class Timing(NamedTuple):
    compile_s: float = 0.0
    """Tracing and compiling, or loading from the cache."""
    run_s: float = 0.0

    def __add__(self, other: Any) -> "Timing":
        return Timing(self.compile_s + other.compile_s, self.run_s + other.run_s)


def chunk_for(device: Any, samples: int, stepped: bool = False) -> int:
    """Records in flight on one device: what fits the cache of a CPU, or half an accelerator's memory."""
    memory = None if device.platform == "cpu" else (device.memory_stats() or {}).get("bytes_limit", 2**32)
    if memory is None:
        return max(1, (_CPU_STEPPED_SAMPLES if stepped else _CPU_CHUNK_SAMPLES) // samples)
    return max(1, memory // (2 * _BYTES_IN_FLIGHT * (10 if stepped else 1)) // samples)


def _even_share(total: int, most: int) -> int:
    """The size, at most `most`, of the fewest equal parts that hold `total`."""
    return -(-total // -(-total // most))


@dataclasses.dataclass(frozen=True, kw_only=True)
class Engine:
    """How a study is run. Only `seed` changes its results by more than rounding.

    Args:
        seed: a realisation's noise depends on this and on its own indices alone.
        precision: of the whole program, whatever JAX's own setting.
        chunk: records in flight on a device. By default it follows the cache or the device's memory.
        devices: how many of JAX's devices to use; all by default. On a CPU, JAX has one unless
            `jax_num_cpu_devices` is set before its first use, as the command line does.
        progress: show a progress bar on a terminal.
        checkpoint: a folder in which a long run saves finished batches, and from which it resumes. A batch is
            only used again for the very same work.
    """

    seed: int = 0
    precision: Literal["float64", "float32"] = "float64"
    chunk: int | None = None
    devices: int | None = None
    progress: bool = False
    checkpoint: str | os.PathLike | Checkpoints | None = None

    def __post_init__(self) -> None:
        check_choice("precision", self.precision, "float64", "float32")
        if not isinstance(self.seed, (int, np.integer)) or not 0 <= self.seed < 2**64:
            raise InputError(f"seed must be a whole number from 0 to below 2^64, got {self.seed!r}.")
        for name in ("chunk", "devices"):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name))
        if (checkpoints := self._checkpoints) is not None:
            checkpoints.verify()

    @property
    def _checkpoints(self) -> Checkpoints | None:
        if self.checkpoint is None or isinstance(self.checkpoint, Checkpoints):
            return self.checkpoint
        return Checkpoints(Path(self.checkpoint), json.dumps({"seed": int(self.seed), "precision": self.precision}))


class Runner:
    """One compiled program for a job, sized for about `items` items of `group` realisations."""

    def __init__(self, engine: Engine, job: Job, items: int, group: int) -> None:
        devices = jax.local_devices()
        if (engine.devices or 0) > len(devices):
            raise InputError(f"devices={engine.devices}, but JAX has {len(devices)}.")
        devices = devices[: engine.devices]
        share = -(-items // (len(devices) * jax.process_count()))
        width = _even_share(share, max(1, (engine.chunk or chunk_for(devices[0], job.samples, job.stepped)) // group))
        steps = _even_share(-(-share // width), max(1, _CPU_BATCH_SAMPLES // (width * group * job.samples)))
        self.engine, self.job, self.timing = engine, job, Timing()
        self.layout, self.mesh = Layout(steps, width, group), Mesh(np.array(devices), ("device",))
        self.batch = len(devices) * steps * width
        self._compiled: Any = None

    def arguments(self, job: Job, conditions: PyTree, items: Int[np.ndarray, "item 2"]) -> tuple[tuple, dict]:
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

    def _compile(self, job: Job, conditions: PyTree, items: np.ndarray) -> Any:
        dynamic, static = self.arguments(job, conditions, items[: self.batch])
        started = time.perf_counter()
        self._compiled = program.lower(*dynamic, **static).compile()
        self.timing += Timing(time.perf_counter() - started, 0.0)
        return self._compiled

    def _batches(self, job: Job, conditions: PyTree, items: np.ndarray) -> Iterator[tuple[list[np.ndarray], int]]:
        """Each batch's arrays and its number of items. The next is queued before one is awaited, so no device idles."""
        parts = (items[at : at + self.batch] for at in range(0, len(items), self.batch))
        launched = ((self._compiled(*self.arguments(job, conditions, part)[0]), len(part)) for part in parts)
        for (results, count), _ in itertools.pairwise(itertools.chain(launched, [(None, 0)])):
            yield [np.asarray(leaf)[: count * self.layout.group] for leaf in jax.tree.leaves(results)], count

    def _own_share(self, job: Job, conditions: PyTree, items: np.ndarray) -> list[np.ndarray]:
        engine, group = self.engine, self.layout.group
        key = ""
        if engine._checkpoints is not None:
            known = monopile_format_1.known_as(job.identity), format_1.known_as(conditions)
            key = fingerprint(*known, items, group, engine.seed, engine.precision)
        progress, hidden = Progress(engine._checkpoints, key), None if engine.progress else True
        with tqdm(
            total=len(items) * group, initial=progress.done * group, unit=" records", disable=hidden, leave=False
        ) as bar:
            for arrays, count in self._batches(job, conditions, items[progress.done :]):
                progress.add(arrays, count)
                bar.update(count * group)
        # Stored parts may lack an axis of length 1, that of a single hot spot.
        shapes = [leaf.shape[1:] for leaf in jax.tree.leaves(self._compiled.out_info)]
        return [
            np.concatenate([part.reshape(len(part), *shape) for part in parts])
            for shape, *parts in zip(shapes, *progress.parts, strict=True)
        ]

    def __call__(self, conditions: PyTree, items: Int[np.ndarray, "item 2"], job: Job | None = None) -> PyTree:
        """The records of each (condition, first realisation), along the first axis, in NumPy.

        Another `job` may differ from the first in the values of its arrays alone. Under `jax.distributed`
        each process runs an equal share, and all get every result.
        """
        job, processes = job or self.job, jax.process_count()
        shares = np.pad(items, [(0, -len(items) % processes), (0, 0)], mode="edge").reshape(processes, -1, 2)
        with jax.enable_x64(self.engine.precision == "float64"):
            compiled = self._compiled or self._compile(job, conditions, items)
            started = time.perf_counter()
            arrays = self._own_share(job, conditions, shares[jax.process_index()])
            if processes > 1:
                arrays = multihost_utils.process_allgather(arrays, tiled=True)
        self.timing += Timing(0.0, time.perf_counter() - started)
        return jax.tree.unflatten(compiled.out_tree, [array[: len(items) * self.layout.group] for array in arrays])


class Grid(Runner):
    """A runner for the same number of realisations in every condition."""

    def __init__(self, engine: Engine, job: Job, conditions: PyTree, realisations: int) -> None:
        require_count("realisations", realisations)
        count = len(jax.tree.leaves(conditions)[0])
        if count * realisations > MOST_RECORDS:
            raise InputError(f"{count} conditions x {realisations:,} realisations is over {MOST_RECORDS:,} records.")
        group = _even_share(realisations, engine.chunk or chunk_for(jax.local_devices()[0], job.samples, job.stepped))
        self.conditions, self._shape = conditions, (count, realisations)
        self.items = np.mgrid[:count, :realisations:group].reshape(2, -1).T
        super().__init__(engine, job, len(self.items), group)

    def run(self, job: Job | None = None, realisations: int | None = None) -> PyTree:
        """The results, with axes (condition, realisation, ...); only the first `realisations`, if given."""
        count, wanted = self._shape[0], min(realisations or self._shape[1], self._shape[1])
        records = self(self.conditions, self.items[self.items[:, 1] < wanted], job)
        return jax.tree.map(lambda leaf: leaf.reshape(count, len(leaf) // count, *leaf.shape[1:])[:, :wanted], records)
