"""Compiles the engine's program for its devices."""

from typing import Any

import jax

from fatjax._engine.program import Job, program
from fatjax._platform import tracing_for

_QUICKER_ON_CPU = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_backend_optimization_level": 1,
    "xla_llvm_disable_expensive_passes": True,
    "xla_cpu_prefer_vector_width": 512,
}
"""They halve the time to compile a program with all methods in it, and it runs no slower."""


def compiled_program(job: Job, dynamic: tuple, static: dict[str, Any]) -> Any:
    device = static["mesh"].devices[0]
    with tracing_for(device):
        lowered = program.lower(*dynamic, **static)
    if device.platform != "cpu" or job.stepped or jax.config.values["jax_disable_most_optimizations"]:
        return lowered.compile()
    try:
        return lowered.compile(_QUICKER_ON_CPU)
    except jax.errors.JaxRuntimeError:  # XLA refuses an option that it has dropped
        return lowered.compile()
