"""The cost of `learned`, over that of the network that format 1's fits keep."""

import jax
import numpy as np
from harness import seconds

import fatjax as fj
from fatjax._methods.learned.format_1 import FirstLearned

CURVES = {"one slope": fj.SNCurve(3.0, 1e12), "a knee": fj.SNCurve((3.0, 5.0), 1e7 * 20.0**3, knee_cycles=1e7)}
SIZES = (1, 2049), (1000, 2049), (4000, 200)


def _ratio(frequency: np.ndarray, density: np.ndarray, curve: fj.SNCurve, compiled: bool) -> float:
    """The two take turns, and the median is given."""

    def work(method: fj.methods.Method) -> object:
        def rate(rows: np.ndarray) -> jax.Array:
            return fj.damage_rate(fj.PSD(frequency, rows), curve, method)

        run, rows = (jax.jit(rate), jax.numpy.asarray(density)) if compiled else (rate, density)
        return lambda: jax.block_until_ready(run(rows))

    now, first = work(fj.methods.Learned()), work(FirstLearned())
    return float(np.median([seconds(now, 5) / seconds(first, 5) for _ in range(5)]))


def costs() -> dict:
    random, found = np.random.default_rng(0), {}
    for count, points in SIZES:
        frequency = np.linspace(0, 1, points)
        heights, periods = random.uniform(5, 20, (2, count)), random.uniform([[40], [5]], [[60], [14]], (2, count))
        density = fj.jonswap(frequency, heights, periods).density.sum(axis=0).squeeze()
        found[f"{count:,} x {points:,} frequencies"] = {
            f"{name}, {library}": _ratio(frequency, density, curve, library == "jit")
            for name, curve in CURVES.items()
            for library in ("NumPy", "jit")
        }
    return found
