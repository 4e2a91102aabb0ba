"""Runs each kernel on the device in use, in both precisions, against the CPU in float64."""

import dataclasses
import functools
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np

from fatjax._checks import require_count
from fatjax._findings import Code, Finding
from fatjax._platform import accelerator_memory, host_device, taking, tracing_for
from fatjax._studies.check import installation
from fatjax._studies.check.kernels import Kernel, kernels
from fatjax._studies.result import Labelled, Result, result_of

TOLERANCES = {"float64": 1e-5, "float32": 5e-3}
"""The random numbers are made in float32 in either precision, and devices round their last digits differently."""
WORTH_FLOAT32 = 2.0
"""How many times faster it must be."""
_RECORDS_ON_CPU, _RECORDS_ON_ACCELERATOR, _MOST_RECORDS = 128, 1024, 16_384


@dataclasses.dataclass(frozen=True)
class Trial:
    """A kernel in one precision. Its figures are None where it did not run."""

    error: float | None
    """The largest difference from the reference, over the largest value of that record."""
    speed: float | None
    """The time of the CPU in float64, over this one's."""
    agrees: bool


@dataclasses.dataclass(frozen=True)
class Check:
    versions: dict[str, str]
    extras: dict[str, bool]
    platform: str
    device_kind: str
    devices: int
    memory_gb: float | None
    records: int
    kernels: dict[str, dict[str, Trial]]
    float32_speed: float | None
    """Over float64's on the same device: the geometric mean of the kernels."""
    precision: str | None
    """The one to use; None if neither agrees."""


class _Run(NamedTuple):
    values: np.ndarray
    seconds: float


def _run(compiled_for: Callable[[], Any], kernel: Kernel, device: Any, precision: str) -> _Run:
    given = kernel.given.astype(precision if kernel.given.dtype.kind == "f" else kernel.given.dtype)
    with jax.enable_x64(precision == "float64"), jax.default_device(device), compiled_for():
        work, given, times = jax.jit(kernel.work), jax.device_put(given, device), []
        values = np.asarray(work(given), float)
        while len(times) < 3 or sum(times) < 0.1:
            started = time.perf_counter()
            work(given).block_until_ready()
            times.append(time.perf_counter() - started)
    return _Run(values, min(times))


def _trials(kernel: Kernel, device: Any) -> tuple[dict[str, Trial], list[Finding]]:
    on_cpu = _run(functools.partial(taking, "cpu"), kernel, host_device(), "float64")
    reference = np.asarray(kernel.work(kernel.given)) if kernel.takes_numpy else on_cpu.values
    trials, findings = {}, []
    for precision, tolerance in TOLERANCES.items():
        is_that_run = precision == "float64" and accelerator_memory(device) is None
        try:
            run = on_cpu if is_that_run else _run(functools.partial(tracing_for, device), kernel, device, precision)
        except (RuntimeError, ValueError, MemoryError) as failure:
            trials[precision], fault = Trial(None, None, False), f"fails: {str(failure).partition(chr(10))[0][:200]}"
        else:
            error = float(np.max(abs(run.values - reference).max(axis=1) / abs(reference).max(axis=1)))
            trials[precision] = Trial(error, on_cpu.seconds / run.seconds, error <= tolerance)
            fault = f"differs from the CPU's by {error:.2g}, where {tolerance:g} is allowed"
        if not trials[precision].agrees:
            findings.append(_disagreement(f"In {precision} on this device, {kernel.name} {fault}.", precision))
    return trials, findings


def _disagreement(what: str, precision: str) -> Finding:
    if precision == "float32":
        return Finding(Code.DEVICE_DISAGREES, "caution", what, "Do not use precision=float32 on it.")
    cure = "Trust no result from it. Set JAX_PLATFORMS=cpu, or install another version of JAX."
    return Finding(Code.DEVICE_DISAGREES, "serious", what, cure)


def _float32_speed(trials: list[dict[str, Trial]]) -> float | None:
    speeds = np.array([[own[precision].speed for precision in TOLERANCES] for own in trials], float)
    gain = float(np.exp(np.mean(np.log(speeds[:, 1] / speeds[:, 0]))))
    return gain if np.isfinite(gain) else None


def _better_precision(trials: list[dict[str, Trial]], float32_speed: float | None) -> str | None:
    usable = [precision for precision in TOLERANCES if all(own[precision].agrees for own in trials)]
    if len(usable) == 2 and (float32_speed or 0) >= WORTH_FLOAT32:
        return "float32"
    return "float64" if "float64" in usable else None


def check(records: int | None = None) -> Result[Check]:
    devices = jax.local_devices()
    memory = accelerator_memory(devices[0])
    if records is None:
        records = _RECORDS_ON_CPU if memory is None else _RECORDS_ON_ACCELERATOR
    require_count("records", records, 1, _MOST_RECORDS)
    by_kernel, findings = {}, installation.unused_gpu_findings()
    for kernel in kernels(records):
        by_kernel[kernel.name], own_findings = _trials(kernel, devices[0])
        findings += own_findings
    trials = list(by_kernel.values())
    outcome = Check(
        versions=installation.versions(),
        extras=installation.extras(),
        platform=devices[0].platform,
        device_kind=devices[0].device_kind,
        devices=len(devices),
        memory_gb=None if memory is None else memory / 1e9,
        records=records,
        kernels=by_kernel,
        float32_speed=_float32_speed(trials),
        precision=_better_precision(trials, _float32_speed(trials)),
    )
    arrays = {"kernel": Labelled("kernel", list(by_kernel)), "precision": Labelled("precision", list(TOLERANCES))}
    for name in ("error", "speed"):
        values = [[getattr(trial, name) for trial in own.values()] for own in trials]
        arrays[name] = Labelled("kernel precision", np.array(values, float))
    return result_of(outcome, findings, arrays)
