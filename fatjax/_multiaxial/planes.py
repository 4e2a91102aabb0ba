"""Critical-plane rainflow: count the stress on every plane, and take the plane of most damage."""

import math
from collections.abc import Callable, Sequence
from typing import cast

import equinox as eqx
import jax
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require, require_not_negative
from fatjax._counting.damage import rainflow_damage
from fatjax._counting.rainflow import Peaks, Residue
from fatjax._errors import InputError
from fatjax._multiaxial import grids
from fatjax._multiaxial.ascent import ANY_TURN, TILTS
from fatjax._multiaxial.criteria import as_criterion
from fatjax._multiaxial.histories import checked_stress
from fatjax._multiaxial.kinds import Criterion
from fatjax._multiaxial.on_planes import MaxNormal, MaxNormalAndShear, MaxShear, weights_in
from fatjax._multiaxial.refinement import worst_frame
from fatjax._multiaxial.tensors import embedding
from fatjax._resistance.curve import SNCurve

PLANE_NAMES = ("max_normal", "max_shear", "max_normal_and_shear")

Counted = MaxNormal | MaxShear | MaxNormalAndShear
Damage = Callable[[Float[Array, "*batch plane time"]], Float[Array, "*batch plane"]]

_SPACING_DEG = 15.0
_SAMPLES_AT_ONCE = 2**23


class CriticalPlane(eqx.Module):
    """The plane of most damage.

    Attributes:
        damage: on that plane, summed over the records.
        normal: its unit normal, of either sense.
        direction: the unit vector in it along which the shear is taken. It means nothing for `max_normal`.
        weights: on (xx, yy, zz, xy, xz, yz). `weights @ stress` is the history that was counted.
    """

    damage: Float[Array, "*batch"]
    normal: Float[Array, "*batch 3"]
    direction: Float[Array, "*batch 3"]
    weights: Float[Array, "*batch 6"]


def _counted(criterion: str | Criterion) -> Counted:
    if isinstance(criterion, str) and criterion.casefold() in PLANE_NAMES:
        criterion = as_criterion(criterion)
    if not isinstance(criterion, Counted):
        raise InputError(f"Critical-plane rainflow cannot count {criterion!r}. Choose from: {', '.join(PLANE_NAMES)}.")
    return criterion


def _grid(criterion: Counted, spacing_deg: float, both_senses: bool) -> grids.Grid:
    least = 2 if isinstance(criterion, MaxNormal) else 8
    require(lambda deg: (deg >= least) & (deg <= 30), spacing_deg, f"spacing_deg must be from {least} to 30")
    spacing = math.radians(spacing_deg)
    if isinstance(criterion, MaxNormal):
        return grids.normal_grid(spacing)
    return grids.shear_grid(spacing, 4 if isinstance(criterion, MaxNormalAndShear) else 2 if both_senses else 1)


def plane_weights(
    criterion: str | Criterion = "max_normal", *, spacing_deg: float = _SPACING_DEG, both_senses: bool = False
) -> Float[Array, "plane 6"]:
    """An even grid of planes. `weights @ stress` is the history that is counted on each.

    At the default spacing the best of them can have a quarter less damage than the critical plane, at a slope of 5.

    Args:
        criterion: `"max_normal"`, `"max_shear"` (twice the resolved shear) or a `max_normal_and_shear` criterion.
        spacing_deg: about how far apart the planes are.
        both_senses: give each shear of `max_shear` with both signs, for a damage that depends on the mean stress.
    """
    criterion = _counted(criterion)
    frames = _grid(criterion, spacing_deg, both_senses).frames.copy()
    frames = ar.floats(frames, *jax.tree.leaves(criterion))[0]
    return weights_in(frames, criterion.on_plane(frames))


def plane_normals(
    criterion: str | Criterion = "max_normal", *, spacing_deg: float = _SPACING_DEG, both_senses: bool = False
) -> Float[np.ndarray, "plane 3"]:
    """The unit normals of the planes of `plane_weights`, for the same arguments."""
    return _grid(_counted(criterion), spacing_deg, both_senses).frames[:, 2].copy()


def _records(stress: ArrayLike | Sequence[ArrayLike], several: bool) -> list[Array]:
    if several and not (isinstance(stress, (list, tuple)) and stress):
        raise InputError("With repeats, stress must be a list of records. For an array's first axis pass list(stress).")
    given = cast(Sequence[ArrayLike], stress if several else [stress])
    records = ar.floats(*map(checked_stress, given))
    if len({tuple(record.shape[:-2]) for record in records}) != 1:
        shapes = ", ".join(str(tuple(record.shape)) for record in records)
        raise InputError(f"The records must have the same batch axes, got shapes [{shapes}].")
    return records


def _checked_repeats(repeats: ArrayLike, records: list[Array], material: object) -> Float[Array, " record"]:
    """In the records' precision, and in the library of any argument that has another than NumPy."""
    require_not_negative("repeats", repeats)
    xp = ar.namespace(records[0], repeats, *jax.tree.leaves(material))
    times = ar.like(repeats, records[0] if xp is ar.namespace(records[0]) else xp.asarray(records[0][..., :1]))
    if tuple(times.shape) != (len(records),):
        raise InputError(f"repeats needs one number for each of the {len(records)} records, got shape {times.shape}.")
    return times


def _counting(curve: SNCurve | Damage, residue: Residue, peaks: Peaks) -> Damage:
    if not isinstance(curve, SNCurve):
        if not callable(curve):
            raise InputError(f"curve must be an SNCurve or a function that gives damage, got {type(curve).__name__}.")
        return curve
    if any(getattr(leaf, "ndim", 0) for leaf in jax.tree.leaves(curve)):
        raise InputError("critical_plane takes one S-N curve, not a batch of them. Call it for each, or use jax.vmap.")
    # The added axis says that these are records, however short.
    return lambda histories: rainflow_damage(histories[..., None, :], curve, residue, peaks=peaks)[..., 0]


def _record_damage(record: Array, weights: Float[Array, "*batch plane 6"], damage: Damage) -> Array:
    xp = ar.namespace(record)
    weights = ar.matmul(weights, ar.like(embedding(record.shape[-2], "A stress"), record))
    samples = math.prod(record.shape[:-2]) * record.shape[-1]

    def of_planes(some: Float[Array, "plane *batch component"]) -> Array:
        histories = ar.matmul(xp.moveaxis(some, 0, -2), record)
        damages = ar.like(damage(histories), record)
        if tuple(damages.shape) != tuple(histories.shape[:-1]):
            shapes = f"{tuple(damages.shape)} for histories of shape {tuple(histories.shape)}"
            raise InputError(f"The damage function must give one value for each history, but gave shape {shapes}.")
        return xp.moveaxis(damages, -1, 0)

    return xp.moveaxis(ar.in_blocks(of_planes, xp.moveaxis(weights, -2, 0), _SAMPLES_AT_ONCE // max(samples, 1)), 0, -1)


def critical_plane(
    stress: Float[ArrayLike, "*batch component time"] | Sequence[ArrayLike],
    curve: SNCurve | Damage | Sequence[SNCurve | Damage],
    criterion: str | Criterion = "max_normal",
    *,
    repeats: Float[ArrayLike, " record"] | None = None,
    residue: Residue = "half",
    peaks: Peaks = "sampled",
    spacing_deg: float = _SPACING_DEG,
) -> CriticalPlane:
    """The plane on which rainflow counting gives most damage, which is the reference for every other criterion.

    It counts a grid of planes and refines the best twelve, a few planes at a time. Gradients are those of the damage.

    Args:
        stress: (xx, yy, zz, xy, xz, yz), or plane stress (xx, yy, xy). With `repeats`, a list of such records, of
            any lengths.
        curve: an S-N curve, or a function from histories (*batch, plane, time) to their damages (*batch, plane), such
            as one with a mean-stress correction. With `repeats` it may be a list, with one for each record.
        criterion: `"max_normal"`, `"max_shear"` (twice the resolved shear) or a `max_normal_and_shear` criterion.
        repeats: how often each record occurs, say in a year. Each plane is summed over the records before the worst
            is taken.
        residue, peaks: as for `rainflow`, where `curve` is an S-N curve.
        spacing_deg: about how far apart the grid's planes are.
    """
    criterion, records = _counted(criterion), _records(stress, several=repeats is not None)
    curves = list(curve) if isinstance(curve, Sequence) else [curve] * len(records)
    if len(curves) != len(records):
        raise InputError(f"A list of curves needs one for each of the {len(records)} records, got {len(curves)}.")
    damages = [_counting(curve, residue, peaks) for curve in curves]
    times = _checked_repeats([1.0] if repeats is None else repeats, records, (curves, criterion))
    records = [ar.like(record, times) for record in records]

    def damage_on(frames: Float[Array, "*batch plane 3 3"], records: list[Array]) -> Float[Array, "*batch plane"]:
        weights = weights_in(frames, criterion.on_plane(frames))
        each = (_record_damage(record, weights, damage) for record, damage in zip(records, damages, strict=True))
        return ar.add_up(damage * times[index] for index, damage in enumerate(each))

    def searched(frames: Array) -> Array:
        return ar.constant(damage_on(frames, [ar.constant(record) for record in records]))

    grid = _grid(criterion, spacing_deg, both_senses=not all(isinstance(curve, SNCurve) for curve in curves))
    axes = TILTS if isinstance(criterion, MaxNormal) else ANY_TURN
    frame = worst_frame(searched, grid, axes, math.radians(spacing_deg), times)
    damage = damage_on(frame[..., None, :, :], records)[..., 0]
    return CriticalPlane(damage, frame[..., 2, :], frame[..., 1, :], weights_in(frame, criterion.on_plane(frame)))
