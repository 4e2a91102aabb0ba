"""How many records a device takes at once."""

import re
from typing import Any

from fatjax._engine.program import Layout
from fatjax._platform import accelerator_memory

_CPU_CHUNK_SAMPLES = 80_000  # a chunk's arrays then stay in the processor's cache
_CPU_STEPPED_SAMPLES = 240_000  # twice this is 13% faster on the floating turbine, and takes 1 GB more
_CPU_GROUP_SAMPLES = 160_000
_BATCH_SAMPLES = 2_700_000
_BYTES_IN_FLIGHT = 200  # a sample, in float64: noise, record, transforms and the counter's indices
_SHARE_OF_MEMORY = 0.5  # the rest is for the next batch, which is queued, and for the FFT library's own workspace
_OUT_OF_MEMORY = re.compile(r"RESOURCE_EXHAUSTED|out.of.memory|failed to allocate|cuFFT.*plan", re.IGNORECASE)


def allowed_bytes(device: Any) -> int | None:
    """For one program on an accelerator; None for a CPU."""
    memory = accelerator_memory(device)
    return None if memory is None else int(_SHARE_OF_MEMORY * memory)


def chunk_for(device: Any, samples: int, stepped: bool = False) -> int:
    """Records in flight on one device: what fits the cache of a CPU, or a first guess at what fits an accelerator."""
    allowed = allowed_bytes(device)
    if allowed is None:
        return max(1, (_CPU_STEPPED_SAMPLES if stepped else _CPU_CHUNK_SAMPLES) // samples)
    return max(1, allowed // (_BYTES_IN_FLIGHT * (10 if stepped else 1)) // samples)


def group_for(device: Any, samples: int, stepped: bool) -> int:
    """The most realisations in an item. Checkpoints are keyed by it, so on a CPU it is the one of format 1."""
    if allowed_bytes(device) is None and not stepped:
        return max(1, _CPU_GROUP_SAMPLES // samples)
    return chunk_for(device, samples, stepped)


def parts_of(total: int, size: int) -> int:
    """How many parts of this size hold `total`."""
    return -(-total // size)


def even_share(total: int, most: int) -> int:
    """The size, at most `most`, of the fewest equal parts that hold `total`."""
    return parts_of(total, parts_of(total, most))


def layout_for(chunk: int, items: int, group: int, devices: int, samples: int) -> Layout:
    """For so many items of `group` realisations. An item is cut up if it is over a chunk, or a device would idle."""
    own_group = even_share(group, min(chunk, parts_of(items * group, devices)))
    share = parts_of(items * parts_of(group, own_group), devices)
    width = even_share(share, max(1, chunk // own_group))
    steps = even_share(parts_of(share, width), max(1, _BATCH_SAMPLES // (width * own_group * samples)))
    return Layout(steps, width, own_group)


def needed_bytes(compiled: Any) -> int:
    """On each device, by the compiler's own account. Zero where it gives none."""
    figures = compiled.memory_analysis()
    if figures is None:
        return 0
    return figures.temp_size_in_bytes + figures.argument_size_in_bytes + figures.output_size_in_bytes


def is_out_of_memory(error: Exception) -> bool:
    """JAX has no type for it: it comes as a RuntimeError or a ValueError, from compiling, launching or fetching."""
    return isinstance(error, MemoryError) or bool(_OUT_OF_MEMORY.search(str(error)))
