"""Timing, and running each measurement in a process of its own so that its memory and compiling are its own."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs."""

    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return min(once() for _ in range(repeats))


def fft_floor() -> float:
    """The grid's FFTs alone: 2 inverse of 15,000 and 12 forward of 4,096 for each of 3,500 records."""
    random = np.random.default_rng(0)
    coefficients, segments = random.normal(size=(100, 7501)) + 0j, random.normal(size=(600, 4096))

    def transforms() -> None:
        for _ in range(70):
            scipy.fft.irfft(coefficients, 15_000, workers=CORES)
            scipy.fft.rfft(segments, workers=CORES)

    return seconds(transforms, 3)


def against_floor(work: Callable[[], object], repeats: int = 1) -> dict[str, float]:
    """The run with the median ratio to the floor. A shared machine's speed drifts, so the two take turns."""
    floors, runs = [fft_floor()], []
    for _ in range(repeats):
        taken = seconds(work, 1)
        floors.append(fft_floor())
        runs.append({"seconds": taken, "floor": (floors[-2] + floors[-1]) / 2})
    return sorted(runs, key=lambda run: run["seconds"] / run["floor"])[repeats // 2]


def apart(function: Callable[..., dict], *arguments: Any) -> dict[str, Any]:
    """`function(*arguments)` in a new process with an empty compilation cache, and its peak memory in GB."""
    with tempfile.TemporaryDirectory() as cache:
        call = [sys.executable, __file__, function.__module__, function.__name__, json.dumps(arguments)]
        environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": cache}
        printed = subprocess.run(call, stdout=subprocess.PIPE, text=True, check=True, env=environment).stdout
    return json.loads(printed.splitlines()[-1])


def _peak_gb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # ru_maxrss would start from the parent's
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


if __name__ == "__main__":
    from fatjax._cli.launch import set_up_jax

    set_up_jax()
    found = getattr(__import__(sys.argv[1]), sys.argv[2])(*json.loads(sys.argv[3]))
    print(json.dumps(found | {"peak_gb": _peak_gb()}))
