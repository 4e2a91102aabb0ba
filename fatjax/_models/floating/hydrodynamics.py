"""A floating body's linear and second-order wave forces."""

import functools
from collections.abc import Callable, Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._checks import require
from fatjax._errors import InputError
from fatjax._models.floating import radiation
from fatjax._models.floating.radiation import Radiation

_MIRRORED = np.array([1, -1, 1, -1, 1, -1])


class Hydrodynamics(eqx.Module):
    """A hydrodynamic database in SI units, about the still-water line, for waves exp(i omega t).

    Args:
        omega: rising, in rad/s.
        added_mass, damping: with axes (frequency, 6, 6).
        hydrostatic: the stiffness of buoyancy alone, without that of the weight.
        headings: the directions that the waves travel in, rising, in degrees. 0 to 180 is mirrored.
        excitation: per metre of wave amplitude, with axes (frequency, heading, 6).
        drift: the mean drift per squared amplitude, likewise. It gives the slow drift by Newman's approximation.
        qtf: in place of `drift`: frequencies, the difference-frequency QTF with axes (6, frequency, frequency),
            and the one heading that it holds for.
    """

    omega: tuple[float, ...] = eqx.field(static=True)
    headings: tuple[float, ...] = eqx.field(static=True)
    added_mass: Float[Array, "frequency 6 6"]
    damping: Float[Array, "frequency 6 6"]
    hydrostatic: Float[Array, "6 6"]
    excitation: Complex[Array, "frequency heading 6"]
    drift: Float[Array, "frequency heading 6"] | None
    _memory: Radiation
    _qtf_grid: tuple[tuple[float, ...], float] | None = eqx.field(static=True)
    _qtf_modes: tuple[Array, Array] | None
    """The QTF as a sum of squares: each one's weight in each degree of freedom, and its linear filter."""

    def __init__(
        self,
        omega: Array | Sequence[float],
        added_mass: Array,
        damping: Array,
        hydrostatic: Array,
        headings: Array | Sequence[float],
        excitation: Array,
        *,
        drift: Array | None = None,
        qtf: tuple[Array, Array, float] | None = None,
    ) -> None:
        omega, headings = np.asarray(omega, float), np.asarray(headings, float)
        require(lambda each: np.diff(each, prepend=0) > 0, omega, "omega must rise from above zero")
        require(lambda each: np.diff(each, prepend=-np.inf) > 0, headings, "headings must rise")
        if omega.size < 10 or omega[0] > 0.3 or omega[-1] < 1.3:
            raise InputError("A database needs at least 10 frequencies, from 0.3 rad/s or less to 1.3 or more.")
        square, by_heading = (omega.size, 6, 6), (omega.size, headings.size, 6)
        given = (added_mass, damping, hydrostatic, excitation, np.zeros(by_heading) if drift is None else drift)
        for array, shape in zip(given, (square, square, (6, 6), by_heading, by_heading), strict=True):
            if np.shape(array) != shape or not np.isfinite(array).all():
                raise InputError(f"Expected finite coefficients of shape {shape}, got shape {np.shape(array)}.")
        self.added_mass, self.damping, self.hydrostatic = (np.asarray(each, float) for each in given[:3])
        rows, signs = np.arange(headings.size), np.ones((headings.size, 6))
        if (headings[0], headings[-1]) == (0, 180):
            rows, signs = np.append(rows[:0:-1], rows), np.vstack([signs[1:] * _MIRRORED, signs])
            headings = np.append(-headings[:0:-1], headings)
        self.omega, self.headings = tuple(omega.tolist()), tuple(headings.tolist())
        self.excitation = np.asarray(excitation, complex)[:, rows] * signs
        self.drift = None if drift is None else np.asarray(drift, float)[:, rows] * signs
        self._memory = radiation.fit(omega, self.added_mass, self.damping)
        self._qtf_grid = self._qtf_modes = None
        if qtf is not None:
            weights, filters = np.linalg.eigh(qtf[1])
            largest = abs(weights).max(axis=1, keepdims=True)
            dof, mode = np.nonzero((abs(weights) > 1e-3 * largest) & (largest > 1e-6 * largest.max()))
            self._qtf_grid = tuple(np.asarray(qtf[0], float).tolist()), float(qtf[2])
            self._qtf_modes = np.eye(6)[dof] * weights[dof, mode][:, None], filters[dof, :, mode]

    def with_qtf(self, qtf: tuple[Array, Array, float]) -> "Hydrodynamics":
        return Hydrodynamics(
            self.omega, self.added_mass, self.damping, self.hydrostatic, self.headings, self.excitation, qtf=qtf
        )


def radiation_memory(database: Hydrodynamics) -> Radiation:
    """The state-space system that was fitted to its added mass and damping."""
    return database._memory


def has_slow_drift(database: Hydrodynamics) -> bool:
    return database.drift is not None or database._qtf_grid is not None


def _turned(database: Hydrodynamics, direction: Array) -> Array:
    """The same direction, within one turn above the first heading."""
    return (direction - database.headings[0] + 1e-4) % 360 + database.headings[0] - 1e-4


def covers(database: Hydrodynamics, direction: Array) -> Array:
    """Whether it has data for waves in this direction. A QTF holds for one heading alone."""
    inside = _turned(database, direction) <= database.headings[-1] + 1e-3
    if database._qtf_grid is None:
        return inside
    _, qtf_heading = database._qtf_grid
    return inside & (abs((direction - qtf_heading + 180) % 360 - 180) < 1e-3)


def _interpolated(database: Hydrodynamics, table: Array, omega: np.ndarray, direction: Array) -> Array:
    """A table by frequency and heading, with axes (6, frequency). It is zero outside its frequencies."""
    count = len(database.headings)
    place = jnp.interp(_turned(database, direction), jnp.asarray(database.headings), jnp.arange(count) * 1.0)
    shares = jnp.maximum(1 - abs(place - jnp.arange(count)), 0)
    return ar.interpolate(jnp.asarray(omega), jnp.asarray(database.omega), jnp.sum(table * shares[:, None], axis=1).T)


def excitation_at(database: Hydrodynamics, omega: np.ndarray, direction: Array) -> Complex[Array, "6 frequency"]:
    """The linear wave force per metre of wave amplitude."""
    return _interpolated(database, database.excitation, omega, direction)


def slow_drift(
    database: Hydrodynamics, waves: Array, omega: np.ndarray, direction: Array, envelope: Callable[[Array], jax.Array]
) -> Array:
    """Eq. 4, with axes (6, time), or zero. `envelope` sums complex waves in time."""
    if database._qtf_modes is not None and database._qtf_grid is not None:
        on_grid = functools.partial(ar.interpolate, jnp.asarray(omega), jnp.asarray(database._qtf_grid[0]))

        def add(total: Array, mode: tuple[Array, Array]) -> tuple[Array, None]:
            return total + mode[0][:, None] * _squared(envelope(on_grid(mode[1]) * waves)), None

        return jax.lax.scan(add, jnp.zeros((6, envelope(waves).size)), database._qtf_modes)[0]
    if database.drift is None:
        return jnp.zeros((6, 1))
    mean = _interpolated(database, database.drift, omega, direction)
    return _squared(envelope(ar.sqrt(mean) * waves)) - _squared(envelope(ar.sqrt(-mean) * waves))


def _squared(z: jax.Array) -> Array:
    return z.real**2 + z.imag**2
