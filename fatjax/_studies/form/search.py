"""The first-order reliability method: the most likely point of failure."""

from collections.abc import Callable
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fatjax._checks import require, require_count, require_positive
from fatjax._errors import InputError

LimitState = Callable[[Float[Array, " variable"]], Array]

_STEPS = (1.0, 0.6, 0.35, 0.2, 0.1, 0.04)
_SURFACE_WEIGHT = 4.0


class DesignPoints(NamedTuple):
    """Where each start ended. `best` picks one."""

    u: Float[np.ndarray, "*start variable"]
    beta: Float[np.ndarray, "*start"]
    """The distance from the origin; negative if the origin is on the failing side of the tangent plane."""
    converged: Bool[np.ndarray, "*start"]
    iterations: Int[np.ndarray, "*start"]

    @property
    def probability(self) -> Float[np.ndarray, "*start"]:
        """Of failure, if this is the only design point and the surface is flat."""
        return ndtr(-self.beta)

    def best(self) -> "DesignPoints":
        """The nearest that converged, with a positive `beta` if any has one. Check `converged`: none may have."""
        distance = np.nan_to_num(abs(self.beta), nan=np.inf)
        return DesignPoints(*(field[np.lexsort((distance, ~(self.beta > 0), ~self.converged))[0]] for field in self))


class _Point(NamedTuple):
    u: Array
    value: Array
    gradient: Array

    def misses(self, free: Array) -> tuple[Array, Array]:
        """How far it is from the surface (Eq. 2), and from the normal through the origin (Eq. 3)."""
        size = jnp.linalg.norm(self.gradient)
        normal, u = self.gradient / size, self.u * free
        return abs(self.value) / size, jnp.linalg.norm(u - (normal @ u) * normal)


@eqx.filter_jit
def _search(
    limit_state: LimitState, starts: Array, line_search: bool, screening: float, tolerance: float, most: int
) -> tuple:
    def at(u: Array, free: Array) -> _Point:
        value, gradient = jax.value_and_grad(limit_state)(u)
        return _Point(u, value, gradient * free)

    def done(point: _Point, free: Array) -> Array:
        off_surface, off_normal = point.misses(free)
        return (off_surface <= tolerance / 4) & (off_normal <= tolerance * jnp.maximum(jnp.linalg.norm(point.u), 1))

    def step(carry: tuple) -> tuple:
        point, free, count = carry
        moving = point.u * free
        target = (moving @ point.gradient - point.value) * point.gradient / (point.gradient @ point.gradient)  # Eq. 7
        shares = jnp.asarray(_STEPS if line_search else _STEPS[:1])
        tried = jax.vmap(at, (0, None))(point.u + shares[:, None] * (target - moving), free)
        off_surface, off_normal = jax.vmap(_Point.misses, (0, None))(tried, free)
        merit = jnp.nan_to_num(off_normal**2 + _SURFACE_WEIGHT * off_surface**2, nan=jnp.inf)  # Eq. 9
        point = jax.tree.map(lambda field: field[jnp.argmin(merit)], tried)
        significant = abs(point.gradient) >= screening * jnp.linalg.norm(point.gradient)  # Eq. 33
        free = jnp.where(count == 0, significant, free)
        return point._replace(gradient=point.gradient * free), free, count + 1

    def from_start(u: Array) -> tuple:
        free = jnp.ones(u.size, bool)
        point, free, count = jax.lax.while_loop(
            lambda carry: ~done(*carry[:2]) & (carry[2] < most) & jnp.isfinite(carry[0].value),
            step,
            (at(u, free), free, 0),
        )
        return point.u, -jnp.sign(point.gradient @ point.u) * jnp.linalg.norm(point.u), done(point, free), count

    return jax.vmap(from_start)(starts)


def form(
    limit_state: LimitState,
    starts: ArrayLike,
    *,
    line_search: bool = True,
    screening: float = 0.0,
    tolerance: float = 1e-3,
    most_iterations: int = 100,
) -> DesignPoints:
    """Find design points by Hasofer and Lind's iteration, from several starts at once, with exact gradients.

    Args:
        limit_state: a JAX function of independent standard-normal variables, negative on failure.
        line_search: shorten each step to lower Liu and Der Kiureghian's (1991) merit function.
        screening: after the first step, hold each variable whose share of the gradient's length is below this.
        tolerance: of the angle between the point and the gradient; and, times 4, of the distance to the surface.

    >>> form(lambda u: 5 - 3 * u[0] - 4 * u[1], [[0.0, 0.0]]).best().beta.round(6).item()
    1.0
    """
    require(np.isfinite, starts, "The starts must be finite")
    require(lambda share: (share >= 0) & (share < 1), screening, "screening must be from 0 to below 1")
    require_positive("tolerance", tolerance)
    require_count("most_iterations", most_iterations)
    if np.ndim(starts) not in (1, 2):
        raise InputError("starts must be one point, or a row for each.")
    points = jnp.atleast_2d(jnp.asarray(starts, float))
    return DesignPoints(
        *map(np.asarray, _search(limit_state, points, line_search, screening, tolerance, most_iterations))
    )
