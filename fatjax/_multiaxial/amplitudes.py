"""The equivalent stress of a harmonic load, from its complex amplitudes."""

import numpy as np
from jaxtyping import Complex, Inexact

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative
from fatjax._errors import InputError, check_choice
from fatjax._multiaxial.kinds import check_single
from fatjax._multiaxial.tensors import ENTRIES, TRACE, embedding


def _constants(criterion: str, strength_ratio: Scalar | None, phase_factor: Scalar | None) -> tuple[Scalar, Scalar]:
    check_choice("criterion for amplitudes", criterion, "liwi", "coin_liwi")
    if criterion == "liwi":
        if strength_ratio is not None or phase_factor is not None:
            raise InputError("liwi has no material constants. Leave them out, or use coin_liwi.")
        return 3**0.5, 0.5
    if strength_ratio is None or phase_factor is None:
        raise InputError("coin_liwi needs the material's strength_ratio and phase_factor (FLife's k_a and k_phi).")
    check_single(strength_ratio=strength_ratio, phase_factor=phase_factor)
    message = "strength_ratio, the fatigue limit in tension over that in torsion, must be from 1 to sqrt(3)"
    require(lambda ratio: (ratio >= 1) & (ratio <= 1.7321), strength_ratio, message)
    require_not_negative("phase_factor", phase_factor)
    return strength_ratio, phase_factor


def equivalent_amplitude(
    amplitudes: Inexact[ArrayLike, "*batch component frequency"],
    criterion: str = "liwi",
    *,
    strength_ratio: Scalar | None = None,
    phase_factor: Scalar | None = None,
) -> Complex[Array, "*batch frequency"]:
    """One complex amplitude from those of (xx, yy, zz, xy, xz, yz), or of plane stress (xx, yy, xy).

    Its phase is that of the peak. Of the two peaks in a cycle, it is the one with hydrostatic tension.

    Args:
        criterion: `"liwi"` is the peak of von Mises' stress over a cycle (Schmidt and Pandiya, 2021). `"coin_liwi"`
            weighs the complex invariants by two material constants (Schmidt and Kraft, 2023).
        strength_ratio: for `"coin_liwi"`, the fatigue limit in tension over that in torsion.
        phase_factor: for `"coin_liwi"`. At 1 phases between the components do not matter, and 1/2 takes the peak.

    >>> abs(equivalent_amplitude([[4.0], [0.0], [1j]])).round(9).tolist()
    [4.0]
    """
    ratio, phase_factor = _constants(criterion, strength_ratio, phase_factor)
    given = ar.as_array(amplitudes)
    real, imaginary, ratio, phase_factor = ar.floats(ar.real_part(given), ar.imaginary_part(given), ratio, phase_factor)
    require(np.isfinite, given, "Amplitudes must be finite")
    to_six = embedding(real.shape[-2] if real.ndim > 1 else 1, "Amplitudes, of shape (component, frequency),")
    xp, trace = ar.namespace(real), ar.like(TRACE @ to_six, real)
    entries = ar.like(ENTRIES @ to_six, real)

    def product(first: Array, second: Array) -> Array:
        """I1^2 - ratio^2 I2, as a bilinear form."""
        traces = ar.matmul(trace, first) * ar.matmul(trace, second)
        return (1 - ratio**2 / 2) * traces + ratio**2 / 2 * ar.matmul(entries, first * second)

    of_real, of_imaginary, mixed = product(real, real), product(imaginary, imaginary), product(real, imaginary)
    swing = ar.sqrt((of_real - of_imaginary) ** 2 + 4 * mixed**2)
    size = ar.sqrt(phase_factor * (of_real + of_imaginary) + (1 - phase_factor) * swing)
    phase = xp.atan2(2 * mixed, xp.where(swing > 0, of_real - of_imaginary, xp.ones_like(swing))) / 2
    tension = ar.matmul(trace, real) * xp.cos(phase) + ar.matmul(trace, imaginary) * xp.sin(phase)
    size = xp.where(tension < 0, -size, size)
    return ar.complex_of(size * xp.cos(phase), size * xp.sin(phase))
