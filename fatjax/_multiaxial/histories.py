"""One signed stress history from a tensor's, for rainflow counting."""

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require, require_positive
from fatjax._counting.damage import rainflow_damage
from fatjax._errors import InputError, check_choice
from fatjax._multiaxial.tensors import ENTRIES, embedding
from fatjax._resistance.curve import SNCurve

HISTORY_NAMES = ("signed_von_mises", "largest_principal")

_PURE_SHEAR = 1e-4  # of the stress's size; finite-element results are stored to about six digits
_NEWTON_STEPS = 3


def checked_stress(stress: ArrayLike) -> Float[Array, "*batch component time"]:
    (stress,) = ar.floats(stress)
    shape = tuple(stress.shape)
    if len(shape) < 2 or not shape[-1]:
        raise InputError(f"A stress history needs shape (component, time), after any batch axes, got {shape}.")
    if shape[-2] not in (3, 6) and shape[-1] in (3, 6):
        raise InputError(f"Time must be the last axis of a stress history, got {shape}. Pass stress.swapaxes(-1, -2).")
    embedding(shape[-2], "A stress history, of shape (component, time),")
    require(np.isfinite, stress, "A stress history must be finite")
    return stress


def _von_mises(stress: Float[Array, "*batch component time"]) -> tuple[Array, Array]:
    """Its size, and the trace, which gives its sign."""
    parts = ar.namespace(stress).unstack(stress, axis=-2)
    if len(parts) == 3:
        xx, yy, xy = parts
        return ar.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2), xx + yy
    xx, yy, zz, xy, xz, yz = parts
    return ar.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + xz**2 + yz**2)), xx + yy + zz


def _extremes_of_deviator(deviator: list[Array]) -> tuple[Array, Array]:
    """The least and the largest eigenvalue, of a deviator whose von Mises stress is 3.

    The eigenvalue that stands apart is a well-conditioned root of e^3 - 3 e = determinant. The other two come from
    the tensor without it, not from the cubic, which would lose half the digits where they repeat.
    """
    xx, yy, zz, xy, xz, yz = deviator
    xp = ar.namespace(xx)
    cofactors = [yy * zz - yz**2, xx * zz - xz**2, xx * yy - xy**2]
    cofactors += [xz * yz - xy * zz, xy * yz - xz * yy, xy * xz - xx * yz]
    determinant = xx * cofactors[0] + xy * cofactors[3] + xz * cofactors[4]
    apart = xp.where(determinant < 0, -xp.ones_like(xx), xp.ones_like(xx)) * 3**0.5 + (1 - 3**0.5 / 2) * determinant
    for _ in range(_NEWTON_STEPS):
        apart = (2 * apart**3 + determinant) / (3 * apart**2 - 3)
    # The adjugate of (deviator - apart), over the cubic's slope, projects on that eigenvalue's direction.
    factor, squares = apart / (2 * apart**2 - 2), []
    for index, (entry, cofactor) in enumerate(zip(deviator, cofactors, strict=True)):
        rest = entry - factor * (cofactor + apart * entry)
        squares.append((rest + apart / 2 - factor * apart**2) ** 2 / 2 if index < 3 else rest**2)
    half_gap = ar.sqrt(ar.add_up(squares))
    return xp.minimum(apart, -apart / 2 - half_gap), xp.maximum(apart, -apart / 2 + half_gap)


def _principal(stress: Float[Array, "*batch component time"]) -> tuple[Array, Array]:
    """Half the difference of the extreme principal stresses, and their mean."""
    parts = ar.namespace(stress).unstack(stress, axis=-2)
    if len(parts) == 3:
        xx, yy, xy = parts
        return ar.sqrt((xx - yy) ** 2 / 4 + xy**2), (xx + yy) / 2
    size, trace = _von_mises(stress)
    scale = ar.divide(3.0, size)
    deviator = [(part - trace / 3 if index < 3 else part) * scale for index, part in enumerate(parts)]
    least, largest = _extremes_of_deviator(deviator)
    return (largest - least) * size / 6, trace / 3 + (largest + least) * size / 6


def _signed(stress: Float[Array, "*batch component time"], criterion: str) -> Float[Array, "*batch time"]:
    xp = ar.namespace(stress)
    radius, centre = _von_mises(stress) if criterion == "signed_von_mises" else _principal(stress)
    # Pure shear has no sign of its own, so it takes that of its likeness to the record's largest stress.
    index = xp.broadcast_to(xp.argmax(radius, axis=-1)[..., None, None], (*stress.shape[:-1], 1))
    entries = ar.like(ENTRIES @ embedding(stress.shape[-2], "A stress"), stress)[:, None]
    likeness = xp.sum(stress * (xp.take_along_axis(stress, index, axis=-1) * entries), axis=-2)
    negative = xp.where(xp.abs(centre) > _PURE_SHEAR * radius, centre, likeness) < 0
    signed = xp.where(negative, -radius, radius)
    return signed if criterion == "signed_von_mises" else centre + signed


def equivalent_stress(
    stress: Float[ArrayLike, "*batch component time"], criterion: str = "signed_von_mises"
) -> Float[Array, "*batch time"]:
    """One signed history from those of (xx, yy, zz, xy, xz, yz), or of plane stress (xx, yy, xy).

    Both criteria suit a stress that keeps its directions and passes through zero. Otherwise the sign can flip while
    the stress is large, as under a steady shear, which counts a full-size cycle that the material never saw.
    `sign_flip_share` detects that. A steady stress across the varying one also hides cycles, and nothing detects
    that but `critical_plane`, which has neither fault.

    Args:
        criterion: `"signed_von_mises"` has the sign of the hydrostatic stress. `"largest_principal"` is the
            principal stress of largest size.

    >>> equivalent_stress([[3.0, -3.0], [0.0, 0.0], [2.0, -2.0]], "largest_principal").tolist()
    [4.0, -4.0]
    """
    check_choice("criterion for a history", criterion, *HISTORY_NAMES)
    return _signed(checked_stress(stress), criterion)


def sign_flip_share(
    stress: Float[ArrayLike, "*batch component time"], criterion: str = "signed_von_mises", *, slope: float = 3.0
) -> Float[Array, "*batch"]:
    """The share of an equivalent stress's damage, at this S-N slope, that the jumps of its sign do by themselves.

    A jump is the part of a step that exceeds the tensor's own change, and counts as a half cycle. The share is 0 for
    a proportional load, and near 1 where flips are all the damage. It understates their effect, as a jump also
    lengthens the cycle that it is in: above about 0.01, use `critical_plane`.
    """
    check_choice("criterion for a history", criterion, *HISTORY_NAMES)
    require_positive("slope", slope)
    stress = checked_stress(stress)
    xp, history = ar.namespace(stress), _signed(stress, criterion)
    radius, centre = (_von_mises if criterion == "signed_von_mises" else _principal)(stress[..., 1:] - stress[..., :-1])
    change = radius if criterion == "signed_von_mises" else radius + xp.abs(centre)
    scale = ar.divide(1.0, xp.max(history, axis=-1, keepdims=True) - xp.min(history, axis=-1, keepdims=True))
    jumps = (xp.abs(history[..., 1:] - history[..., :-1]) - change) * scale
    damage = rainflow_damage((history * scale)[..., None, :], SNCurve(slope, 1.0))[..., 0]
    return ar.divide(xp.sum(ar.power(jumps, slope), axis=-1) / 2, damage)
