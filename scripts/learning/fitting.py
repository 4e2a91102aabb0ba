"""What the training of both networks shares."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Float
from scipy.optimize import minimize

from fatjax._methods.learned.perceptron import Layers

_OUTLIER = 5.0


def joined(parts: Sequence[Any]) -> Any:
    return jax.tree.map(lambda *arrays: np.concatenate(arrays).astype(np.float32), *parts)


def untrained(widths: Sequence[int]) -> Layers:
    random, gains = np.random.default_rng(0), [*[1.0] * (len(widths) - 2), 0.01]
    return [
        (jnp.asarray(gain * random.normal(size=(rows, columns)) / np.sqrt(rows)), jnp.zeros(columns))
        for gain, rows, columns in zip(gains, widths, widths[1:], strict=False)
    ]


def whitening_of(values: Float[np.ndarray, "case feature"], floor: float) -> Float[np.ndarray, "feature feature"]:
    """`floor` is added to the variance in every direction."""
    variances, directions = np.linalg.eigh(np.cov(values.T))
    return (directions / np.sqrt(variances + floor)).astype(np.float32)


def after(matrix: np.ndarray, layers: Layers) -> Layers:
    """The layers, with their input multiplied by `matrix` first."""
    (weight, bias), *others = layers
    return [(matrix @ weight, bias), *others]


def misfit(estimate: jax.Array, counted: jax.Array, exposure: jax.Array | float, noise: jax.Array) -> jax.Array:
    """A loss whose gradient vanishes where `counted` is `estimate` times `exposure` on average, however noisy."""
    residual = jnp.clip((exposure - counted / estimate) / noise, -_OUTLIER, _OUTLIER)
    return jnp.mean(jax.lax.stop_gradient(residual / noise) * jnp.log(estimate))


def trained(loss: Callable, layers: Layers, data: Any, *, steps: int, batch: int, rate: float, decay: float) -> Layers:
    """By Muon, on random batches of `data`."""
    schedule = optax.warmup_cosine_decay_schedule(0, rate, steps // 50, steps)
    muon = optax.contrib.muon(schedule, weight_decay=decay, ns_steps=4)
    optimiser, count = optax.chain(optax.clip_by_global_norm(1.0), muon), len(jax.tree.leaves(data)[0])

    @jax.jit
    def run(layers: Layers, data: Any) -> Layers:
        def step(carry: tuple, key: jax.Array) -> tuple:
            layers, state = carry
            chosen = jax.random.randint(key, (batch,), 0, count)
            gradient = jax.grad(loss)(layers, jax.tree.map(lambda array: array[chosen], data))
            updates, state = optimiser.update(gradient, state, layers)
            return (optax.apply_updates(layers, updates), state), None

        return jax.lax.scan(step, (layers, optimiser.init(layers)), jax.random.split(jax.random.key(0), steps))[0][0]

    return jax.tree.map(np.asarray, run(layers, data))


def covering(terms: Float[np.ndarray, "case term"], errors: Float[np.ndarray, " case"], share: float) -> np.ndarray:
    """Coefficients such that exp(terms @ coefficients) exceeds this share of the errors, by quantile regression."""

    def pinball(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        excess = np.log(errors + 1e-9) - terms @ coefficients
        slope = share - (1 - np.tanh(excess / 0.1)) / 2
        return np.mean((share - 1) * excess + 0.05 * np.logaddexp(0, excess / 0.05)), -slope @ terms / len(terms)

    return minimize(pinball, np.zeros(terms.shape[1]), jac=True, method="BFGS").x
