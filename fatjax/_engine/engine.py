"""How a study is run."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from fatjax._checks import require_count
from fatjax._engine.checkpoint import Checkpoints
from fatjax._errors import InputError, check_choice


class Timing(NamedTuple):
    compile_s: float = 0.0
    """Tracing and compiling, or loading from the cache."""
    run_s: float = 0.0

    def __add__(self, other: Any) -> "Timing":
        return Timing(self.compile_s + other.compile_s, self.run_s + other.run_s)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Engine:
    """How a study is run. Only `seed` changes its results by more than rounding.

    Args:
        seed: a realisation's noise depends on this and on its own indices alone.
        precision: of the whole program, whatever JAX's own setting.
        chunk: records in flight on a device. By default it follows the cache or the device's memory. It is
            halved if memory runs out.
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
        if (checkpoints := checkpoints_of(self)) is not None:
            checkpoints.verify()


def checkpoints_of(engine: Engine) -> Checkpoints | None:
    if engine.checkpoint is None or isinstance(engine.checkpoint, Checkpoints):
        return engine.checkpoint
    return Checkpoints(Path(engine.checkpoint), json.dumps({"seed": int(engine.seed), "precision": engine.precision}))
