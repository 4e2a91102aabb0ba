"""The choice between the code for a CPU and that for an accelerator."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeVar

import jax
import numpy as np

Path = Literal["cpu", "accelerator"]
Results = TypeVar("Results")

_UNREPORTED_MEMORY = 2**32

_path = jax.make_user_context(None)
"""It is part of what `jit` keys its programs by. None leaves the choice to the moment of compiling."""


@dataclasses.dataclass
class _Rehearsal:
    """It holds for all threads, as a real card would."""

    memory: int | None = None


_rehearsal = _Rehearsal()


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def keep_freed_memory() -> None:
    """Once it has freed so large a block, glibc keeps smaller ones for reuse. Fresh pages cost NumPy a third more."""
    np.empty(30 * 2**20, np.uint8)


def accelerator_memory(device: Any) -> int | None:
    """The bytes that JAX may use on an accelerator; None for a CPU."""
    if device.platform == "cpu":
        return _rehearsal.memory
    return (device.memory_stats() or {}).get("bytes_limit", _UNREPORTED_MEMORY)


def on_accelerator() -> bool:
    return accelerator_memory(jax.local_devices()[0]) is not None


def by_platform(*arrays: Any, cpu: Callable[..., Results], accelerator: Callable[..., Results]) -> Results:
    """The one function or the other of the arrays. Both are traced, unless the device is known."""
    if _path.value is None:
        return jax.lax.platform_dependent(*arrays, cpu=cpu, default=accelerator)
    return cpu(*arrays) if _path.value == "cpu" else accelerator(*arrays)


def taking(path: Path | None) -> contextlib.AbstractContextManager:
    """What this thread traces in here has only that path."""
    return _path(path)


def tracing_for(device: Any) -> contextlib.AbstractContextManager:
    return taking("cpu" if accelerator_memory(device) is None else "accelerator")


def host_device() -> Any:
    """A CPU, unless JAX_PLATFORMS leaves it out."""
    try:
        return jax.local_devices(backend="cpu")[0]
    except RuntimeError:
        return jax.local_devices()[0]


@contextlib.contextmanager
def on_host(precision: str = "float64") -> Iterator[None]:
    """On a CPU. For a few runs of many small steps, each of which an accelerator would have to launch."""
    device = contextlib.nullcontext() if jax.default_backend() == "cpu" else jax.default_device(host_device())
    with jax.enable_x64(precision == "float64"), device:
        yield


@contextlib.contextmanager
def as_accelerator(memory: int) -> Iterator[None]:
    """The CPU stands in for an accelerator with so many bytes, and runs that one's code and batches."""
    before, _rehearsal.memory = _rehearsal.memory, memory
    try:
        with taking("accelerator"):
            yield
    finally:
        _rehearsal.memory = before
