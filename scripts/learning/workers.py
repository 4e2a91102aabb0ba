"""Seeded simulations on every core, kept in outputs/learning. Delete that folder after changing one."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from tqdm import tqdm

FOLDER = Path(__file__).resolve().parents[2] / "outputs" / "learning"
_MOST_WORKERS = 8


def kept(name: str, simulate: Callable[[int], Sequence[np.ndarray]], count: int) -> list[np.ndarray]:
    """Each of the arrays that `simulate` gives, stacked for the numbers below `count`."""
    path = FOLDER / f"{name}-{count}.npz"
    if not path.exists():
        # glibc would hand each freed record back to the system, and fetch it again.
        os.environ.update(MALLOC_MMAP_THRESHOLD_=str(2**25), MALLOC_TRIM_THRESHOLD_=str(2**30), OMP_NUM_THREADS="1")
        workers = min(os.cpu_count() or 1, _MOST_WORKERS)
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            results = pool.map(simulate, range(count), chunksize=max(1, count // 200))
            arrays = [np.array(each) for each in zip(*tqdm(results, name, count, disable=None), strict=True)]
        FOLDER.mkdir(parents=True, exist_ok=True)
        np.savez(path, *arrays)
    with np.load(path) as stored:
        return list(stored.values())
