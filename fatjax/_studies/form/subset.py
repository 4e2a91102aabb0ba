"""Small probabilities by subset simulation (Au and Beck 2001), which needs no design point."""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from fatjax._checks import require, require_count
from fatjax._studies.form.search import LimitState

_CHAIN, _MOST_LEVELS, _ACCEPTANCE = 10, 12, 0.4


class Tail(NamedTuple):
    probability: float
    """If not `reached`, an upper bound."""
    relative_error: float
    """One standard deviation. It allows for correlation within a level, but not between levels."""
    reached: bool
    evaluations: int


@eqx.filter_jit
def _values(limit_state: LimitState, points: Array) -> Array:
    return jax.vmap(limit_state)(points)


def subset_simulation(limit_state: LimitState, variables: int, *, samples: int = 1000, seed: int = 0) -> Tail:
    """The probability that `limit_state`, a JAX function of standard-normal variables, is negative.

    Each level keeps the worst tenth of its `samples`, and grows Markov chains from them.
    """
    require_count("variables", variables)
    require_count("samples", samples, 10 * _CHAIN, 10**8 // variables)
    random, chains = np.random.default_rng(seed), samples // _CHAIN

    def evaluate(points: np.ndarray) -> np.ndarray:
        values = np.asarray(_values(limit_state, jnp.asarray(points)))
        require(lambda value: ~np.isnan(value), values, "The limit state must be a number")
        return values

    points = random.standard_normal((_CHAIN, chains, variables))
    values, probability, variance, spread = np.array(list(map(evaluate, points))), 1.0, 0.0, 0.6
    for level in range(1, _MOST_LEVELS + 1):
        worst = np.unravel_index(np.argsort(values, axis=None)[:chains], values.shape)
        bound = max(values[worst].max(), 0.0)
        shares = (values <= bound).mean(axis=0)  # chains are nearly independent, and their steps are not
        probability, variance = probability * shares.mean(), variance + shares.var(ddof=1) / chains / shares.mean() ** 2
        if bound == 0 or level == _MOST_LEVELS:
            break
        point, value = points[worst], values[worst]
        for step in range(_CHAIN):
            proposal = np.sqrt(1 - spread**2) * point + spread * random.standard_normal(point.shape)
            proposed = evaluate(proposal)
            accepted = proposed <= bound
            point, value = np.where(accepted[:, None], proposal, point), np.where(accepted, proposed, value)
            points[step], values[step] = point, value
            spread = min(1.0, spread * np.exp((accepted.mean() - _ACCEPTANCE) / np.sqrt(step + 1)))
    return Tail(float(probability), float(np.sqrt(variance)), bool(bound == 0), level * _CHAIN * chains)  # pyright: ignore[reportPossiblyUnboundVariable]
