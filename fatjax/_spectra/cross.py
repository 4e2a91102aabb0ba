"""The cross-spectra of several loads, and those of their linear combinations."""

from typing import Literal

import equinox as eqx
import numpy as np
from jaxtyping import Float, Inexact

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require
from fatjax._errors import InputError
from fatjax._spectra.cross_checks import check_layout, check_values
from fatjax._spectra.psd import PSD
from fatjax._spectra.segments import Lines


class CrossPSD(eqx.Module):
    """The one-sided cross-spectral densities per Hz of several loads, on any rising frequency grid.

    Entry (i, j) is the mean of conj(X_i) X_j, as in `scipy.signal.csd`: its phase is positive where j leads i. The
    matrix must be whole, Hermitian and positive semidefinite, to the rounding of a table with three digits.

    Args:
        density: complex, or real where the loads are in phase. Leading axes are batch axes.
        interpolation: `"linear"`, the default, or `"bins"`, as for a `PSD`.

    >>> cross = CrossPSD([0.0, 1.0], [[[4.0, 4.0], [2.0, 2.0]], [[2.0, 2.0], [9.0, 9.0]]])
    >>> cross.combined([1.0, -1.0]).variance.item()
    9.0
    """

    frequency: Float[Array, " frequency"]
    density: Inexact[Array, "*batch load load frequency"]
    interpolation: Lines | Literal["bins"] | None = eqx.field(default=None, static=True)

    def __init__(
        self,
        frequency: Float[ArrayLike, " frequency"],
        density: Inexact[ArrayLike, "*batch load load frequency"],
        *,
        interpolation: str | None = None,
    ) -> None:
        given = ar.as_array(density)
        real, self.frequency = ar.floats(ar.real_part(given), frequency)
        check_layout(tuple(self.frequency.shape), tuple(real.shape))
        xp = ar.namespace(real)
        self.interpolation = PSD(frequency, xp.ones_like(self.frequency), interpolation=interpolation).interpolation
        if self.interpolation == "log":
            raise InputError("Cross-spectra change sign, so they have no log-log lines. Use linear ones, or bins.")
        whole = ar.complex_of(real, ar.like(ar.imaginary_part(given), real)) if ar.is_complex(given) else real
        if not ar.is_traced(whole) and not ar.is_traced(self.frequency):
            check_values(ar.to_numpy(self.frequency), ar.to_numpy(whole))
        mirrored = xp.moveaxis(whole, -3, -2)
        self.density = (whole + (xp.conj(mirrored) if ar.is_complex(whole) else mirrored)) / 2

    def moment(self, order: Scalar) -> Float[Array, "*batch load load"]:
        """The integral of f^order times the real part, with f in Hz, as for a `PSD`."""
        ones = ar.namespace(self.frequency).ones_like(self.frequency)
        grid = PSD(self.frequency, ones, interpolation=self.interpolation)
        signed = eqx.tree_at(lambda psd: psd.density, grid, ar.real_part(self.density))
        return signed.moment(ar.along_last(ar.along_last(order)))

    @property
    def covariance(self) -> Float[Array, "*batch load load"]:
        return self.moment(0)

    @property
    def diagonal(self) -> PSD:
        """The loads' own PSDs, with a density of shape (*batch, load, frequency)."""
        own = [ar.real_part(self.density[..., load, load, :]) for load in range(self.density.shape[-2])]
        return psd_on(self, ar.namespace(self.density).stack(own, axis=-2))

    def mapped(self, matrix: Float[ArrayLike, "*batch out load"]) -> "CrossPSD":
        """The cross-spectra of `matrix @ loads`. The batch axes broadcast."""
        cross, matrix = with_factors(self, matrix, "matrix", axes=2)
        density = mapped_density(ar.real_part(cross.density), matrix)
        if ar.is_complex(cross.density):
            density = ar.complex_of(density, mapped_density(ar.imaginary_part(cross.density), matrix))
        return eqx.tree_at(lambda old: old.density, cross, density)

    def combined(self, weights: Float[ArrayLike, "*batch load"]) -> PSD:
        """The PSD of the sum of the loads times their weights. The batch axes broadcast."""
        cross, weights = with_factors(self, weights, "weights", axes=1)
        form = weights[..., :, None] * weights[..., None, :]
        if cross.density.ndim == 3 and form.ndim > 2:
            return psd_on(cross, form_density(cross.density, form))
        return psd_on(cross, form_density(cross.density, form[..., None, :, :])[..., 0, :])


def psd_on(cross: CrossPSD, density: Float[Array, "*batch frequency"]) -> PSD:
    """A PSD on the same frequencies. What rounding made negative is zero."""
    xp = ar.namespace(density)
    density = xp.where(density < 0, xp.zeros_like(density), density)
    return PSD(cross.frequency, density, interpolation=cross.interpolation)


def in_kind_of(cross: CrossPSD, reference: Array) -> CrossPSD:
    """In the library and precision of a real array."""
    if ar.namespace(cross.frequency) is ar.namespace(reference) and cross.frequency.dtype == reference.dtype:
        return cross
    density = ar.like(ar.real_part(cross.density), reference)
    if ar.is_complex(cross.density):
        density = ar.complex_of(density, ar.like(ar.imaginary_part(cross.density), reference))
    return eqx.tree_at(lambda old: (old.frequency, old.density), cross, (ar.like(cross.frequency, reference), density))


def with_factors(cross: CrossPSD, factors: ArrayLike, name: str, axes: int) -> tuple[CrossPSD, Array]:
    """Cross-spectra and checked factors on their loads, in one library and precision."""
    require(np.isfinite, factors, f"{name} must be finite")
    factors, loads = ar.floats(factors, cross.frequency)[0], cross.density.shape[-2]
    if factors.ndim < axes or factors.shape[-1] != loads:
        raise InputError(
            f"{name} needs {axes} or more axes, with the {loads} loads of the cross-spectra on the last. "
            f"Got shape {tuple(factors.shape)}."
        )
    return in_kind_of(cross, factors), factors


def mapped_density(
    density: Float[Array, "*batch load load frequency"], matrix: Float[Array, "*batch out load"]
) -> Float[Array, "*batch out out frequency"]:
    xp, (loads, frequencies) = ar.namespace(density), density.shape[-2:]
    rows = ar.matmul(matrix, xp.reshape(density, (*density.shape[:-3], loads, loads * frequencies)))
    return ar.matmul(matrix[..., None, :, :], xp.reshape(rows, (*rows.shape[:-1], loads, frequencies)))


def form_density(
    density: Inexact[Array, "*batch load load frequency"], form: Float[Array, "*batch place load load"]
) -> Float[Array, "*batch place frequency"]:
    """trace(form @ density) for symmetric forms, as one matrix product over the pairs of loads."""
    xp, loads = ar.namespace(density), density.shape[-2]
    row, column = np.triu_indices(loads)
    pairs = xp.asarray(row * loads + column)
    flat = xp.reshape(ar.real_part(density), (*density.shape[:-3], loads**2, density.shape[-1]))
    factors = xp.take(xp.reshape(form, (*form.shape[:-2], loads**2)), pairs, axis=-1)
    return ar.matmul(factors * ar.like(np.where(row == column, 1.0, 2.0), form), xp.take(flat, pairs, axis=-2))
