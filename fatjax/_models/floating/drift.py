"""The slow drift force as a sum of squares: each term is a weight times the squared envelope of filtered waves."""

from collections.abc import Callable, Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float, Inexact

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._checks import require
from fatjax._errors import InputError
from fatjax._models.floating.headings import along_waves, mirrored, turned

Envelope = Callable[[Array], jax.Array]

_NEGLIGIBLE = 1e-3
_ALIKE = ([0, 1], [2], [3, 4, 5])


class Terms(eqx.Module):
    """Of the force in one direction. The weights are in axes that turn with the waves."""

    weights: Float[Array, "term 6"]
    filters: Inexact[Array, "term frequency"]


class MeanDrift(eqx.Module):
    """Newman's approximation. `dofs` are those that have any drift, in axes that turn with the waves."""

    omega: tuple[float, ...] = eqx.field(static=True)
    headings: tuple[float, ...] = eqx.field(static=True)
    dofs: tuple[int, ...] = eqx.field(static=True)
    table: Float[Array, "frequency heading 6"]

    def terms(self, omega: np.ndarray, direction: Array) -> Terms:
        dofs = np.array(self.dofs, int)
        mean = _at(omega, self.omega, along_waves(self.table, self.headings, direction).T[dofs])
        return Terms(np.vstack([np.eye(6)[dofs], -np.eye(6)[dofs]]), ar.sqrt(jnp.concatenate([mean, -mean])))

    def mean_along_waves(self) -> Float[np.ndarray, "frequency heading"]:
        return turned(np.asarray(self.table), -np.array(self.headings))[..., 0]

    def transformed(self, matrix: Float[np.ndarray, "6 6"]) -> "MeanDrift":
        return mean_drift(self.omega, self.headings, np.asarray(self.table) @ matrix)


class Qtf(eqx.Module):
    """Difference-frequency QTFs by their eigenvectors. A direction takes that of the nearest heading, turned."""

    omega: tuple[float, ...] = eqx.field(static=True)
    headings: tuple[float, ...] = eqx.field(static=True)
    weights: Float[Array, "heading term 6"]
    filters: Complex[Array, "heading term frequency"]

    def terms(self, omega: np.ndarray, direction: Array) -> Terms:
        headings = jnp.asarray(self.headings)
        nearest = jnp.argmin(abs((direction - headings + 180) % 360 - 180))
        weights = turned(jnp.asarray(self.weights)[nearest], -headings[nearest])
        return Terms(weights, _at(omega, self.omega, jnp.asarray(self.filters)[nearest]))

    def mean_along_waves(self) -> Float[np.ndarray, "frequency heading"]:
        mean: np.ndarray = np.einsum("htd,htw->whd", np.asarray(self.weights), np.abs(self.filters) ** 2)
        return turned(mean, -np.array(self.headings))[..., 0]

    def transformed(self, matrix: Float[np.ndarray, "6 6"]) -> "Qtf":
        return Qtf(self.omega, self.headings, np.asarray(self.weights) @ matrix, self.filters)


def _at(omega: np.ndarray, known: Sequence[float], table: Array) -> Array:
    """Nothing below the known frequencies. Above them the last value holds, since short waves are reflected whole."""
    return ar.interpolate(jnp.asarray(np.minimum(omega, known[-1])), jnp.asarray(known), table)


def _significant(sizes: Float[np.ndarray, "6"]) -> list[int]:
    """The degrees of freedom that are more than the rounding errors of a symmetric body."""
    floor = 1e-9 * sizes.max()
    return [dof for alike in _ALIKE for dof in alike if sizes[dof] > max(_NEGLIGIBLE * sizes[alike].max(), floor)]


def mean_drift(
    omega: Sequence[float] | np.ndarray,
    headings: Sequence[float] | np.ndarray,
    table: Float[np.ndarray, "frequency heading 6"],
    symmetric: tuple[bool, bool] = (False, False),
) -> MeanDrift:
    headings, rows, signs = mirrored(np.asarray(headings, float), symmetric)
    table = table[:, rows] * signs
    dofs = _significant(abs(turned(table, -headings)).max(axis=(0, 1)))
    return MeanDrift(tuple(map(float, omega)), tuple(headings.tolist()), tuple(dofs), table)


def _eigenmodes(table: Complex[np.ndarray, "6 frequency frequency"]) -> Terms:
    values, vectors = np.linalg.eigh(table)
    largest = abs(values).max(axis=1)
    needed = np.isin(np.arange(6), _significant(largest))[:, None] & (abs(values) > _NEGLIGIBLE * largest[:, None])
    dof, mode = np.nonzero(needed)
    return Terms(np.eye(6)[dof] * values[dof, mode][:, None], vectors[dof, :, mode])


def decomposed(qtf: tuple[Array, Array, float | Array], symmetric: tuple[bool, bool]) -> Qtf:
    omega, given = np.asarray(qtf[0], float), np.atleast_1d(np.asarray(qtf[2], float))
    tables = np.asarray(qtf[1], complex)
    tables = tables[None] if tables.ndim == 3 else tables
    shape = (given.size, 6, omega.size, omega.size)
    if tables.shape != shape or omega.size < 2 or not np.isfinite(tables).all():
        raise InputError(f"Expected a finite QTF of shape {shape[1:]} for each heading, got {np.shape(qtf[1])}.")
    require(lambda each: np.diff(each, prepend=0) > 0, omega, "A QTF's frequencies must rise from above zero")
    require(lambda each: np.diff(each, prepend=-np.inf) > 0, given, "A QTF's headings must rise")
    if abs(tables - tables.conj().swapaxes(2, 3)).max() > 0.05 * abs(tables).max():
        raise InputError("A difference-frequency QTF must equal its conjugate transpose. Fill both of its triangles.")
    modes = [_eigenmodes(table) for table in tables]
    most = max(len(each.weights) for each in modes)
    weights, filters = np.zeros((given.size, most, 6)), np.zeros((given.size, most, omega.size), complex)
    for row, each in enumerate(modes):
        weights[row, : len(each.weights)], filters[row, : len(each.weights)] = each.weights, each.filters
    headings, rows, signs = mirrored(given, symmetric if given.size > 1 else (False, False))
    return Qtf(tuple(omega.tolist()), tuple(headings.tolist()), weights[rows] * signs[:, None], filters[rows])


def _sum_of_squares(terms: Terms, waves: Array, envelope: Envelope) -> Float[Array, "6 time"]:
    def add(total: Array, term: Terms) -> tuple[Array, None]:
        wave = envelope(term.filters * waves)
        return total + term.weights[:, None] * (wave.real**2 + wave.imag**2), None

    return jax.lax.scan(add, jnp.zeros((6, jax.eval_shape(envelope, waves).size)), terms)[0]


def force(
    drift: MeanDrift | Qtf, waves: Array, omega: np.ndarray, direction: Array, envelope: Envelope
) -> Float[Array, "6 time"]:
    from scipy.fft import next_fast_len

    terms, count, waves = drift.terms(omega, direction), len(omega), jnp.asarray(waves) + 0j
    terms = Terms(turned(jnp.asarray(terms.weights), direction), terms.filters)
    if count < 3 or not np.allclose(np.diff(omega), omega[1] - omega[0], rtol=1e-9, atol=0):
        return _sum_of_squares(terms, waves, envelope)
    # Evenly spaced waves have only `count` difference frequencies, so twice as many samples hold the squares exactly.
    samples = next_fast_len(2 * count, real=True)
    coarse = _sum_of_squares(terms, waves, lambda each: jnp.fft.ifft(each, samples, norm="forward"))
    differences = jnp.fft.rfft(coarse, norm="forward")[:, :count].at[:, 1:].multiply(2)
    first_wave = envelope(jnp.zeros_like(waves).at[0].set(1))
    return (envelope(differences) * first_wave.conj()).real
