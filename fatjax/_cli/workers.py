"""A long list of files, shared between a process for each core."""

import contextlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any, TypeVar

from fatjax._platform import cores, keep_freed_memory

Done = TypeVar("Done")

_WORTH_STARTING_S = 8.0  # of work still to do; a process takes about two seconds to start
_MOST_WORKERS, _LARGEST_FILE = 16, 50 * 2**20  # each worker holds a file, at many times its size
_FILES_A_TASK = 4
_WORKERS_ENVIRONMENT = {"JAX_PLATFORMS": "cpu", "JAX_ENABLE_X64": "1", "OPENBLAS_NUM_THREADS": "1"}

_work: list[Callable[[str], Any]] = []
"""In a worker, the one thing that it does."""


def _end_with_the_command() -> None:
    if (command := multiprocessing.parent_process()) is not None:
        command.join()
        os.kill(os.getpid(), signal.SIGTERM)


def _start(build: Callable[[], Callable[[str], Any]]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command itself answers it
    threading.Thread(target=_end_with_the_command, daemon=True).start()
    keep_freed_memory()
    _work.append(build())


def _do(path: str) -> Any:
    return _work[0](path)


@contextlib.contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit that, so Ctrl-C does not break into their imports."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if os.name == "posix" else None
    try:
        yield
    finally:
        if before is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _by_workers(build: Callable[[], Callable[[str], Done]], paths: Sequence[str]) -> Iterator[Done]:
    """It ends early if they cannot start, or one is killed."""
    with contextlib.suppress(BrokenExecutor, OSError, NotImplementedError):
        context = multiprocessing.get_context("spawn")  # a fork would copy JAX's threads in the middle of their work
        pool = ProcessPoolExecutor(min(cores(), _MOST_WORKERS), context, _start, (build,))
        try:
            with _environment(_WORKERS_ENVIRONMENT), _interrupts_held():
                results = pool.map(_do, paths, chunksize=_FILES_A_TASK)
            yield from results
        finally:
            pool.shutdown(cancel_futures=True)


def _are_small(paths: Sequence[str]) -> bool:
    return all(os.path.getsize(path) <= _LARGEST_FILE for path in paths if os.path.isfile(path))


def each_file(
    work: Callable[[str], Done], build: Callable[[], Callable[[str], Done]], paths: Sequence[str]
) -> Iterator[Done]:
    """The work on each, in order. The first few tell whether workers would be quicker.

    A worker makes its own `work`, by calling `build`.
    """
    done, seconds, may_share = 0, 0.0, cores() > 1 and _are_small(paths)
    while done < len(paths):
        started = time.perf_counter()
        result = work(paths[done])
        if done > 0:  # the first file also pays for imports
            seconds += time.perf_counter() - started
        done += 1
        yield result
        if may_share and done > 1 and seconds / (done - 1) * (len(paths) - done) > _WORTH_STARTING_S:
            may_share = False
            for result in _by_workers(build, paths[done:]):
                done += 1
                yield result
