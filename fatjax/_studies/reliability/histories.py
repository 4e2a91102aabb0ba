"""Many cracks grown at once, and the likeliest of them to have a given life."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax._platform import accelerator_memory
from fatjax._studies.reliability.estimates import FURTHEST_NORMAL
from fatjax._studies.reliability.importance import even_normals
from fatjax._studies.reliability.limit_states import CrackLife

VARIABLES = 4
"""Those of `CrackLife.history`. The initial depth is the last."""

_CHUNK = 512
_DEVICE_CHUNKS = 10  # chunks that a device is given at once, where there are many
_BYTES_A_CRACK = 2**13  # ten times what XLA needs on a CPU


class Histories(NamedTuple):
    """Each crack's depths are evenly spaced in their logarithm, from its own first to the critical one."""

    first: Float[np.ndarray, " crack"]
    critical: float
    years: Float[np.ndarray, "crack depth"]

    @property
    def lives(self) -> Float[np.ndarray, " crack"]:
        return np.ascontiguousarray(self.years[:, -1])

    def depth(self, year: float) -> Float[np.ndarray, " crack"]:
        steps = self.years.shape[1] - 1
        at = np.clip((self.years <= year).sum(axis=1) - 1, 0, steps - 1)
        before, after = (self.years[np.arange(at.size), index] for index in (at, at + 1))
        place = at + np.clip((year - before) / np.maximum(after - before, 1e-30), 0, 1)
        return np.exp(self.first + (np.log(self.critical) - self.first) * place / steps)


@eqx.filter_jit
def _grow(life: CrackLife, normals: Float[jax.Array, "crack variable"]) -> tuple[jax.Array, jax.Array]:
    logs, years = jax.vmap(life.history)(normals)
    return logs[:, 0], years.astype(jnp.float32)


def grown(life: CrackLife, normals: Float[np.ndarray, "crack variable"], start: int = 0) -> Histories:
    """The cracks at these variables, from the end of the year `start`."""
    devices, count = jax.local_devices(), len(normals)
    size = _CHUNK if count <= _CHUNK * _DEVICE_CHUNKS else _CHUNK * _DEVICE_CHUNKS
    if size > _CHUNK and (memory := accelerator_memory(devices[0])) is not None:
        size = max(size, min(memory // _BYTES_A_CRACK, -(-count // len(devices))))
    chunks = np.pad(normals, [(0, -count % size), (0, 0)]).reshape(-1, size, VARIABLES)

    def grow(index: int) -> tuple[np.ndarray, np.ndarray]:
        with jax.enable_x64(True):
            first, years = _grow(life, jax.device_put(chunks[index], devices[index % len(devices)]))
        return np.asarray(first), np.asarray(years) + start

    if size == _CHUNK:
        devices = devices[:1]
    with ThreadPoolExecutor(len(devices)) as pool:
        parts = list((pool.map if len(devices) > 1 else map)(grow, range(len(chunks))))
    first, years = (np.concatenate(field)[:count] for field in zip(*parts, strict=True))
    return Histories(first, float(life.crack.critical_mm), years)


def _adverse_directions() -> Float[np.ndarray, "direction variable"]:
    """Unit vectors along which every variable shortens the life."""
    directions = abs(even_normals(_CHUNK, VARIABLES)) * CrackLife.adverse[-VARIABLES:]
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


_DIRECTIONS = _adverse_directions()


def at_indices(
    life: CrackLife, indices: Float[np.ndarray, " index"]
) -> tuple[Float[np.ndarray, " index"], Float[np.ndarray, "index variable"]]:
    """To first order, ln(years) until the reliability index has fallen to each of these, and the design points.

    That is the shortest life at that distance from the origin, or the longest for a negative index. The search takes
    no gradients, which a threshold would upset.
    """
    points = indices[:, None, None] * _DIRECTIONS
    lives = grown(life, points.reshape(-1, VARIABLES)).lives.reshape(indices.size, -1)
    logs = np.log(np.maximum(lives, 1e-30), dtype=float)
    rows, best = np.arange(indices.size), np.argmin(np.sign(indices)[:, None] * logs, axis=1)
    return logs[rows, best], points[rows, best]


def design_points(life: CrackLife, years: Float[np.ndarray, " year"]) -> Float[np.ndarray, "year variable"]:
    """Roughly the likeliest variables at which the life is each of these."""
    logs, points = at_indices(life, np.linspace(FURTHEST_NORMAL, -FURTHEST_NORMAL, 30))
    return np.column_stack([np.interp(np.log(years), np.maximum.accumulate(logs), column) for column in points.T])
