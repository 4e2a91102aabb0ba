"""Fits any method's coefficients with optax, once for each of many weightings of the cases."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.flatten_util import ravel_pytree
from jaxtyping import Array, Float

from fatjax._methods.base import Method
from fatjax._methods.damage import estimate, prepared
from fatjax._methods.fit import Fit
from fatjax._methods.spectrum import Spectrum
from fatjax._studies.calibration.cases import Cases
from fatjax._studies.calibration.losses import Loss

_MOST_STEPS, _TOLERANCE = 150, 1e-5
# Holds coefficients that the data leave free near their published values: doubling one costs as much as
# this share of the published method's loss.
_PULL = 0.02


class Fitter:
    """Use it with 64-bit floats switched on. A point is the coefficients, then the overall factor."""

    def __init__(self, method: Method, cases: Cases, chosen: np.ndarray, with_factor: bool) -> None:
        psd, split = prepared((method,), cases.psd, cases.split, jnp.zeros(()))
        self.spectrum, self._curve, self._chosen = Spectrum(psd, split), cases.curve, chosen
        start, self._unravel = ravel_pytree(jax.tree.map(lambda leaf: jnp.asarray(leaf, float), Fit(method)))
        self.start = np.asarray(start)
        # Run outside any trace, this leaves the moments cached in the spectrum, so no step computes them again.
        estimate(method, self.spectrum, self._curve)
        self.predict: Callable[[np.ndarray], Array] = jax.jit(self._predict)

        self._size = size = np.maximum(abs(self.start), 0.1 * np.median(abs(self.start)) or 0.1)
        slopes = np.nan_to_num(jax.jit(jax.jacfwd(lambda point: jnp.log(self._predict(point))))(start)) * size
        self.free = np.asarray(slopes.any(axis=0))
        self.free[-1] = with_factor or not self.free[:-1].any()
        # Steps are taken along directions of equal effect, because fitted polynomials are nearly collinear.
        curvature, directions = np.linalg.eigh(slopes[:, self.free].T @ slopes[:, self.free] / len(slopes))
        self._directions = np.zeros((self.start.size, self.free.sum()))
        self._directions[self.free] = 0.03 * directions / np.sqrt(curvature.clip(0) + 1e-6)

    def method(self, point: Float[np.ndarray, " coefficient"]) -> Fit:
        return jax.tree.map(
            lambda leaf: np.asarray(leaf) if leaf.ndim else float(leaf), self._unravel(jnp.asarray(point))
        )

    def _predict(self, point: Float[Array, " coefficient"]) -> Float[Array, " case"]:
        rates = estimate(self._unravel(point), self.spectrum, self._curve).rate
        return rates.reshape(len(rates), -1).mean(axis=1)[self._chosen]

    def fit(
        self, loss: Loss, reference: np.ndarray, weightings: Float[np.ndarray, "fit case"]
    ) -> Float[np.ndarray, "fit coefficient"]:
        def point(steps: Array) -> Array:
            return jnp.asarray(self.start + self._size * (self._directions @ steps))

        def solve(weights: Array) -> Array:
            unfitted = abs(loss(self._predict(jnp.asarray(self.start)), reference, weights)) + 1e-12

            def objective(steps: Array) -> Array:
                value = loss(self._predict(point(steps)), reference, weights) / unfitted
                return jnp.nan_to_num(value, nan=jnp.inf) + _PULL * jnp.sum((self._directions @ steps) ** 2)

            optimiser, value_and_grad = optax.lbfgs(), optax.value_and_grad_from_state(objective)

            def step(carry: tuple) -> tuple:
                steps, state, best, lowest, count, stalled = carry
                value, grad = value_and_grad(steps, state=state)
                updates, state = optimiser.update(grad, state, steps, value=value, grad=grad, value_fn=objective)
                stalled = jnp.where(value < lowest - _TOLERANCE * abs(value), 0, stalled + 1)
                best, lowest = jnp.where(value < lowest, steps, best), jnp.fmin(value, lowest)
                return optax.apply_updates(steps, updates), state, best, lowest, count + 1, stalled

            zero = jnp.zeros(self._directions.shape[1])
            first = (zero, optimiser.init(zero), zero, jnp.inf, 0, 0)
            return point(jax.lax.while_loop(lambda carry: (carry[4] < _MOST_STEPS) & (carry[5] < 3), step, first)[2])

        compiled = jax.jit(solve)
        return np.array([compiled(weights) for weights in weightings])
