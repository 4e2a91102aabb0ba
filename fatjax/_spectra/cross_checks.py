"""What a matrix of cross-spectra must be: square, Hermitian and positive semidefinite."""

import numpy as np
from jaxtyping import Inexact

from fatjax._checks import require
from fatjax._errors import InputError

_TOLERANCE = 0.02  # of coherency; a table typed to three digits is within it
_VALUES_AT_ONCE = 2**20


def check_layout(frequency: tuple[int, ...], density: tuple[int, ...]) -> None:
    """Of the two arrays' shapes."""
    if len(frequency) == 1 and len(density) >= 3:
        if density[-1] == frequency[0] and density[-2] == density[-3] > 0:
            return
        if density[-3] == frequency[0] and density[-1] == density[-2]:
            raise InputError(
                f"Frequency must be the last axis of cross-spectra, but shape {density} has it before the loads, "
                "as FLife does. Pass numpy.moveaxis(density, -3, -1)."
            )
    raise InputError(
        "Cross-spectra need a density of shape (load, load, frequency), after any batch axes, and one frequency for "
        f"each value on its last axis. Got frequencies of shape {frequency} and a density of shape {density}."
    )


def _place(bad: np.ndarray, frequency: np.ndarray) -> str:
    """The first entry of an array (batch, frequency, load, load) that is true."""
    _, at, row, column = np.argwhere(bad)[0]
    return f"entry ({row}, {column}) at {frequency[at]:g} Hz"


def _check_hermitian(coherency: Inexact[np.ndarray, "batch frequency load load"], frequency: np.ndarray) -> None:
    unequal = abs(coherency - coherency.conj().mT) > _TOLERANCE
    if not unequal.any():
        return
    for given, absent in (("upper", np.tril(coherency, -1)), ("lower", np.triu(coherency, 1))):
        if not absent.any() and not np.diagonal(unequal, axis1=-2, axis2=-1).any():
            raise InputError(
                f"The cross-spectra hold only their {given} triangle. Fill in the other: entry (j, i) is the complex "
                "conjugate of entry (i, j)."
            )
    raise InputError(
        f"Cross-spectra must be Hermitian, but {_place(unequal, frequency)} is not. Entry (j, i) must be the complex "
        "conjugate of entry (i, j), and the diagonal real."
    )


def _check_coherence(coherency: Inexact[np.ndarray, "batch frequency load load"], frequency: np.ndarray) -> None:
    too_large = abs(coherency) > 1 + _TOLERANCE
    if too_large.any():
        raise InputError(
            f"A coherence cannot exceed 1, but that of {_place(too_large, frequency)} is "
            f"{abs(coherency[too_large][0]) ** 2:.3g}. Check that the cross-spectra and the PSDs have the same units "
            "and are all one-sided."
        )
    impossible = np.linalg.eigvalsh(coherency)[..., 0] < -_TOLERANCE * np.sqrt(coherency.shape[-1] / 2)
    if impossible.any():
        raise InputError(
            f"The cross-spectra at {frequency[np.argwhere(impossible)[0, 1]]:g} Hz are not positive semidefinite: some "
            "sum of the loads would have a negative PSD. Check the signs and phases of the entries off the diagonal."
        )


def check_values(frequency: np.ndarray, density: Inexact[np.ndarray, "*batch load load frequency"]) -> None:
    require(np.isfinite, density, "Cross-spectra must be finite")
    rounding = 100 * np.finfo(density.dtype).eps
    matrices = np.moveaxis(density.reshape(-1, *density.shape[-3:]), -1, 1)
    rows = max(1, _VALUES_AT_ONCE // int(np.prod(density.shape[-3:])))
    for start in range(0, len(matrices), rows):
        some = matrices[start : start + rows].astype(np.result_type(density.dtype, float))
        noise = rounding * abs(some).max(axis=(-2, -1))[..., None] + float(np.finfo(density.dtype).tiny) / rounding
        own = np.real(np.diagonal(some, axis1=-2, axis2=-1))
        negative = (own < -noise)[..., None] & np.eye(own.shape[-1], dtype=bool)
        if negative.any():
            raise InputError(f"A load's own PSD cannot be negative, but {_place(negative, frequency)} is.")
        size = np.sqrt(abs(own) + noise / _TOLERANCE)
        coherency = some / size[..., :, None] / size[..., None, :]
        _check_hermitian(coherency, frequency)
        _check_coherence(coherency, frequency)
