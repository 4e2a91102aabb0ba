"""The criteria by name, and the equivalent PSD that one gives for a stress or for each place of a structure."""

import dataclasses
import functools
import math
from collections.abc import Callable

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Float, Inexact

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._errors import InputError, unknown
from fatjax._multiaxial.invariants import (
    Lemaitre,
    MultiaxialRainflow,
    Nieslony,
    Thermoelastic,
    VonMises,
    VonMisesOutOfPhase,
)
from fatjax._multiaxial.kinds import Criterion, EachFrequency, FixedForm, PlaneForm
from fatjax._multiaxial.on_planes import CarpinteriSpagnoli, MaxNormal, MaxNormalAndShear, MaxShear
from fatjax._multiaxial.search import sizes
from fatjax._multiaxial.tensors import embedding, transformed
from fatjax._platform import on_accelerator
from fatjax._spectra.cross import CrossPSD, form_density, mapped_density, psd_on, with_factors
from fatjax._spectra.psd import PSD

_CRITERIA: dict[str, type[Criterion]] = {
    "von_mises": VonMises,
    "lemaitre": Lemaitre,
    "thermoelastic": Thermoelastic,
    "max_normal": MaxNormal,
    "max_shear": MaxShear,
    "max_normal_and_shear": MaxNormalAndShear,
    "carpinteri_spagnoli": CarpinteriSpagnoli,
    "multiaxial_rainflow": MultiaxialRainflow,
    "von_mises_out_of_phase": VonMisesOutOfPhase,
    "nieslony": Nieslony,
}
NAMES = tuple(_CRITERIA)

_FLIFE_NAMES = {"evms": "von_mises", "cs": "carpinteri_spagnoli", "evms_out_of_phase": "von_mises_out_of_phase"}
_FLIFE_CONSTANTS = {"s_af": "tension_limit", "tau_af": "torsion_limit"}
_VALUES_AT_ONCE = 2**21
_PLANES_IN_CACHE, _PLANES_A_CALL = 64, 512  # the second pays for Python's calls, or for an accelerator's launches


def criterion_named(name: str, **constants: Scalar) -> Criterion:
    """The criterion with one of `NAMES`, or with FLife's name for it, and its material constants.

    `lemaitre` needs `poisson_ratio`. `max_normal_and_shear`, `carpinteri_spagnoli` and `nieslony` need the fully
    reversed fatigue limits `tension_limit` and `torsion_limit` (FLife's `s_af` and `tau_af`), in any one unit.
    `max_normal` and `max_shear` may take the S-N curve's `slope`, and then choose their plane by damage, not variance.

    >>> criterion_named("Lemaitre", poisson_ratio=0.3)
    Lemaitre(poisson_ratio=0.3)
    """
    spelled = str(name).casefold()
    if spelled in ("liwi", "coin_liwi"):
        raise InputError(f"{name} takes complex amplitudes, not cross-spectra. Use equivalent_amplitude.")
    kind = _CRITERIA.get(_FLIFE_NAMES.get(spelled, spelled))
    if kind is None:
        raise unknown("criterion", name, NAMES)
    given = {_FLIFE_CONSTANTS.get(key, key): value for key, value in constants.items()}
    if len(given) < len(constants):
        raise InputError(f"A fatigue limit is given twice among {', '.join(constants)}. Give each once.")
    fields = dataclasses.fields(kind)
    known = [field.name for field in fields]
    if extra := [key for key in given if key not in known]:
        raise InputError(f"The criterion {name} has no {extra[0]}. It takes {', '.join(known) or 'no constants'}.")
    if missing := [field.name for field in fields if field.default is dataclasses.MISSING and field.name not in given]:
        example = ", ".join(f"{key}=..." for key in missing)
        raise InputError(
            f"The criterion {name} needs the material's {' and '.join(missing)}: criterion_named({name!r}, {example})."
        )
    return kind(**given)


def as_criterion(criterion: str | Criterion) -> Criterion:
    return criterion if isinstance(criterion, Criterion) else criterion_named(criterion)


def _on_planes(
    criterion: PlaneForm, moments: Float[Array, "batch 2 load load"], unit: Float[Array, "place 6 load"]
) -> Float[Array, "batch place load load"]:
    """The criterion's form in the loads."""
    xp = ar.namespace(unit)
    of_stress = transformed(moments[:, None, ...], unit[:, None, ...])
    forms = criterion.form(xp.reshape(of_stress, (-1, 2, 6, 6)))
    return transformed(xp.reshape(forms, (moments.shape[0], unit.shape[0], 6, 6)), unit.mT)


def _at_each_frequency(
    criterion: EachFrequency, density: Inexact[Array, "batch load load frequency"], unit: Array
) -> Float[Array, "batch place frequency"]:
    xp = ar.namespace(unit)
    real, imaginary = (
        xp.moveaxis(mapped_density(part[:, None, ...], unit), -1, -3)
        for part in (ar.real_part(density), ar.imaginary_part(density))
    )
    size = ar.constant(sizes(real))
    size = xp.where(size < xp.finfo(size.dtype).smallest_normal ** 0.9, xp.zeros_like(size), size)
    scale = ar.divide(1.0, size)[..., None, None]
    return size * criterion.density(real * scale, imaginary * scale)


def _in_blocks(function: Callable[[Array, Array], Array], spectra: Array, unit: Array, at_once: int) -> Array:
    """`function(spectra, unit)`, of shape (batch, place, ...), for at most so many pairs of the two at a time."""
    xp = ar.namespace(unit)

    def of_spectra(some: Array) -> Array:
        def of_places(places: Array) -> Array:
            return xp.moveaxis(function(some, places), 1, 0)

        return xp.moveaxis(ar.in_blocks(of_places, unit, at_once // some.shape[0]), 0, 1)

    return ar.in_blocks(of_spectra, spectra, at_once)


def _densities(
    criterion: Criterion, cross: CrossPSD, unit: Float[Array, "place 6 load"]
) -> Float[Array, "batch place frequency"]:
    xp, (loads, frequencies) = ar.namespace(unit), cross.density.shape[-2:]
    density = xp.reshape(cross.density, (-1, loads, loads, frequencies))
    if isinstance(criterion, FixedForm):
        return form_density(density, transformed(criterion.form(unit), unit.mT))
    if isinstance(criterion, PlaneForm):
        moments = xp.reshape(xp.stack([cross.moment(criterion.order), cross.moment(2)], axis=-3), (-1, 2, loads, loads))
        at_once = _PLANES_IN_CACHE if xp is jnp and not on_accelerator() else _PLANES_A_CALL
        return form_density(density, _in_blocks(functools.partial(_on_planes, criterion), moments, unit, at_once))
    assert isinstance(criterion, EachFrequency)
    at_once = _VALUES_AT_ONCE // (6 * max(loads, 6) * frequencies)
    return _in_blocks(functools.partial(_at_each_frequency, criterion), density, unit, at_once)


_compiled_densities = eqx.filter_jit(_densities)


def equivalent_psd(
    cross: CrossPSD,
    criterion: str | Criterion = "von_mises",
    *,
    unit_stress: Float[ArrayLike, "*place component load"] | None = None,
) -> PSD:
    """The PSD of a uniaxial stress that stands for a multiaxial one, for any spectral method.

    Args:
        cross: of the stress components (xx, yy, zz, xy, xz, yz), or of plane stress (xx, yy, xy). With
            `unit_stress`, of the loads or the modes.
        criterion: one of `NAMES`, or what `criterion_named` gives for one with material constants.
        unit_stress: the stress components at each place, for one unit of each load. The result then has a density
            of shape (*batch, *place, frequency), and the places' cross-spectra are never held.

    >>> torsion = CrossPSD([0.0, 1.0], [[[1.0, 1.0]]])
    >>> equivalent_psd(torsion, unit_stress=[[0.0], [0.0], [1.0]]).variance.item()
    3.0
    """
    if not isinstance(cross, CrossPSD):
        raise InputError(f"Expected cross-spectra, got {type(cross).__name__}. Pass CrossPSD(frequency, density).")
    criterion, loads = as_criterion(criterion), cross.density.shape[-2]
    if unit_stress is None:
        unit_stress = ar.like(embedding(loads, "Without unit_stress, the cross-spectra"), cross.frequency)
    cross, unit = with_factors(cross, unit_stress, "unit_stress", axes=2)
    xp = ar.namespace(unit, *jax.tree.leaves(criterion))
    if xp is not ar.namespace(unit):
        cross, unit = with_factors(cross, xp.asarray(unit), "unit_stress", axes=2)
    places, components = unit.shape[:-2], unit.shape[-2]
    to_six = ar.like(embedding(components, "unit_stress, of shape (place, component, load),"), unit)
    shape = (*cross.density.shape[:-3], *places, cross.density.shape[-1])
    if 0 in shape:
        return psd_on(cross, xp.zeros(shape, dtype=unit.dtype))
    unit = xp.reshape(unit if components == 6 else ar.matmul(to_six, unit), (math.prod(places), 6, loads))
    density = (_compiled_densities if xp is jnp else _densities)(criterion, cross, unit)
    return psd_on(cross, xp.reshape(density, shape))
