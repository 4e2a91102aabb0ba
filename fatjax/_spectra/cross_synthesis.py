"""Correlated Gaussian records from cross-spectra and standard-normal noise."""

from collections.abc import Iterator

from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require_positive
from fatjax._errors import InputError
from fatjax._spectra.cross import CrossPSD, in_kind_of
from fatjax._spectra.synthesis import Amplitudes, checked_cells, random_coefficients, record_of

_ROUNDINGS = 100


def _cell_integrals(
    frequency: Float[Array, " frequency"], density: Float[Array, "*batch frequency"], edges: Float[Array, " cell+1"]
) -> Float[Array, "*batch cell"]:
    """Of straight lines. A narrow cell is not a difference of running sums, whose rounding would spoil coherence."""
    xp = ar.namespace(density)
    edges = xp.minimum(xp.maximum(edges, frequency[0]), frequency[-1])
    line = xp.clip(xp.searchsorted(frequency, edges) - 1, 0, frequency.shape[0] - 2)
    height = ar.interpolate(edges, frequency, density)

    def at(values: Array, index: Array) -> Array:
        return xp.take(values, index, axis=-1)

    low, high, first, last = edges[:-1], edges[1:], line[:-1] + 1, line[1:]
    areas = (frequency[1:] - frequency[:-1]) * (density[..., 1:] + density[..., :-1]) / 2
    running = xp.cumulative_sum(areas, axis=-1, include_initial=True)
    head = (at(frequency, first) - low) * (height[..., :-1] + at(density, first)) / 2
    tail = (high - at(frequency, last)) * (height[..., 1:] + at(density, last)) / 2
    within_one_line = (high - low) * (height[..., :-1] + height[..., 1:]) / 2
    return xp.where(first > last, within_one_line, head + tail + (at(running, last) - at(running, first)))


def _cholesky_columns(
    matrix: Complex[Array, "*batch load load cell"],
) -> Iterator[Complex[Array, "*batch load cell"]]:
    """The columns of L in matrix = L L^H, for a matrix that may be singular, or indefinite by its rounding."""
    xp, loads = ar.namespace(matrix), matrix.shape[-2]
    own = xp.stack([xp.real(matrix[..., load, load, :]) for load in range(loads)], axis=-2)
    noise, left = _ROUNDINGS * xp.finfo(own.dtype).eps * xp.abs(own), own
    columns = []
    for load in range(loads):
        column = matrix[..., load, :]
        for earlier in columns:
            column = column - earlier * xp.conj(earlier[..., load : load + 1, :])
        pivot = xp.where(left > noise, left, xp.zeros_like(left))[..., load : load + 1, :]
        column = column * ar.divide(1.0, ar.sqrt(pivot))
        # No load gets more than the variance that it has left, however small the pivot.
        taken = xp.real(column) ** 2 + xp.imag(column) ** 2
        too_much = taken > left + noise
        share = xp.where(too_much, ar.divide(left, xp.where(too_much, taken, xp.ones_like(taken))), xp.ones_like(left))
        columns.append(column * ar.sqrt(share))
        left = left - taken * share
        yield columns[-1]


def synthesise_correlated(
    cross: CrossPSD, noise: Float[ArrayLike, "*batch load time"], dt: float, *, amplitudes: Amplitudes = "fixed"
) -> Float[Array, "*batch load time"]:
    """Zero-mean, periodic Gaussian records with the cross-spectra `cross`, as long as `noise`.

    The loads keep their phases, and may be fully coherent. The arguments and limits are those of `synthesise`, and
    the first load is the record that it gives. With `"fixed"` amplitudes each independent source has a fixed
    variance, so a load that mixes several varies a little from record to record.
    """
    require_positive("dt", dt)
    noise, loads = ar.floats(noise, cross.frequency)[0], cross.density.shape[-2]
    if noise.ndim < 2 or noise.shape[-2] != loads:
        raise InputError(f"The noise needs shape ({loads}, time), a row for each load, got {tuple(noise.shape)}.")
    xp, samples, edges = ar.namespace(noise), noise.shape[-1], checked_cells(cross.diagonal, noise, dt)
    cross = in_kind_of(cross, noise)
    parts = (ar.real_part(cross.density), ar.imaginary_part(cross.density))
    covariance = ar.complex_of(*(_cell_integrals(cross.frequency, part, edges) for part in parts))
    sources = ar.complex_of(*random_coefficients(xp.ones_like(edges[1:]), noise, samples, amplitudes))
    coefficients = ar.add_up(
        xp.conj(column) * sources[..., source : source + 1, :]
        for source, column in enumerate(_cholesky_columns(covariance))
    )
    return record_of(xp.real(coefficients), xp.imag(coefficients), samples)
