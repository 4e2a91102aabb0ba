"""Small, fixed pieces of work that between them use everything a study asks of a device."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._counting.damage import rainflow_damage
from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._engine.program import noise
from fatjax._environment.sea import SeaState
from fatjax._environment.waves import jonswap
from fatjax._methods.damage import estimate_all
from fatjax._methods.registry import get_all
from fatjax._models.lines.system import DynamicLines
from fatjax._models.monopile.model import Monopile
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.estimators import welch
from fatjax._spectra.psd import PSD
from fatjax._spectra.synthesis import harmonics, sum_harmonics

_SAMPLES, _DT, _SEGMENT, _SPLIT = 8192, 0.5, 2048, 0.04
_CURVE = SNCurve((3.0, 5.0), 10**12.164, knee_cycles=1e7)
_METHODS = ("TB", "JM", "learned")


class Kernel(NamedTuple):
    name: str
    work: Callable[[Array], Array]
    """From one row of input for each record to one row of results."""
    given: np.ndarray
    takes_numpy: bool = True
    """Whether NumPy can run it too, which makes a reference that owes nothing to JAX's compiler."""


def _random_numbers(indices: Array) -> Array:
    return jax.vmap(lambda index: noise(jnp.zeros(2, jnp.uint32), index, index, _SAMPLES))(indices)


def _synthesis(normals: Array) -> Array:
    density = jonswap(harmonics(_SAMPLES, _DT), [60.0, 40.0], [70.0, 10.0]).density.sum(axis=0)
    return sum_harmonics(ar.like(density / (_SAMPLES * _DT), normals), normals, _SAMPLES, "fixed")


def _rainflow(records: Array) -> Array:
    return rainflow_damage(records, _CURVE, peaks="parabolic")[:, None]


def _methods(densities: Array) -> Array:
    psd = PSD(np.fft.rfftfreq(_SEGMENT, _DT), densities, interpolation="bins")
    return ar.stack([estimate.rate for estimate in estimate_all(get_all(_METHODS), psd, _CURVE, _SPLIT)])


def _nested(count: int) -> np.ndarray:
    """Regular waves that die away and grow again, so that each cycle lies within the next."""
    time = np.arange(_SAMPLES)
    return (5 + 50 * abs(time / _SAMPLES - 0.5)) * np.sin(np.outer(np.linspace(0.3, 0.9, count), time))


def _monopile(count: int, random: np.random.Generator) -> Kernel:
    model, sea = Monopile(duration=30.0), SeaState(3.0, 6.2, wind_speed=14.0)
    normals = random.standard_normal((count, model.noise_size))

    def stress(own: Array) -> Array:
        return ar.copied(model)(ar.copied(sea), own).fluctuation

    return Kernel("monopile", jax.vmap(stress), normals, takes_numpy=False)


def _chain(count: int) -> Kernel:
    chain = LineType(name="chain", diameter=0.14, mass=115.0, stiffness=7.5e8, drag=1.2, added_mass=1.0)
    anchor = Point(name="anchor", role="fixed", position=(-400.0, 0.0, -100.0))
    fairlead = Point(name="fairlead", role="coupled", position=(0.0, 0.0, -10.0))
    line = Line(name="1", type=chain, a=anchor, b=fairlead, length=420.0, segments=12)
    lines, motions = DynamicLines(Deck(lines=(line,), depth=100.0), mesh="deck"), np.zeros((count, 6, 100))
    motions[:, 0] = np.outer(np.linspace(0.5, 1.0, count), np.sin(0.15 * np.arange(100)))

    def tension(motion: Array) -> Array:
        return ar.copied(lines).simulate(motion, 0.2).tension[-1]

    return Kernel("dynamic line", jax.vmap(tension), motions, takes_numpy=False)


def kernels(records: int) -> list[Kernel]:
    random = np.random.default_rng(0)
    normals = random.standard_normal((records, _SAMPLES))
    loads = np.asarray(_synthesis(normals))
    return [
        Kernel("random numbers", _random_numbers, np.arange(records, dtype=np.uint32), takes_numpy=False),
        Kernel("synthesis", _synthesis, normals),
        Kernel("Welch's PSD", lambda x: welch(x, _DT, _SEGMENT).density, loads),
        Kernel("rainflow", _rainflow, loads),
        Kernel("rainflow, nested", _rainflow, _nested(records)),
        Kernel("spectral methods", _methods, np.asarray(welch(loads, _DT, _SEGMENT).density)),
        _monopile(records, random),
        _chain(records),
    ]
