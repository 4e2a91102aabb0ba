"""A component's corrections for thickness and mean load, as spectral methods can take them."""

import functools
from collections.abc import Callable

import equinox as eqx
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.cycle_means import cycle_table
from fatjax._methods.spectrum import Spectrum
from fatjax._resistance.component import Component, thickness_factor
from fatjax._resistance.curve import SNCurve, cycle_damage
from fatjax._spectra.psd import PSD

_NEWTON_STEPS, _SLOPE_STEP, _LIMIT_SHARPNESS = 3, 1.05, 16
_DEEP_COMPRESSION, _NARROW = 1.5, 0.95  # standard deviations; alpha 0.75


def _follows_peaks(component: Component) -> bool:
    """As Smith-Watson-Topper's and Walker's rules do."""
    return component.mean_stress is not None and component.mean_stress.strength_mpa is None


def _short_of_strength(component: Component, means: Array, mean: Scalar) -> Array:
    """A Gaussian's tail would pass any strength, so it stops three quarters of the way there."""
    if component.mean_stress is None or component.mean_stress.strength_mpa is None:
        return means
    return ar.namespace(means).minimum(means, ar.like((mean + 3 * component.mean_stress.strength_mpa) / 4, means))


def _damage(curve: SNCurve, ranges: Float[Array, "*batch cycle"], counts: Array) -> Float[Array, "*batch"]:
    """With a fatigue limit rounded off, so that a few ranges can sum it."""
    xp = ar.namespace(ranges)
    if curve.fatigue_limit is not None:
        limit = ar.like(ar.along_last(curve.fatigue_limit), ranges)
        share = ar.divide(ranges, ranges + limit)
        counts = counts * share**_LIMIT_SHARPNESS / (share**_LIMIT_SHARPNESS + (1 - share) ** _LIMIT_SHARPNESS)
        curve = eqx.tree_at(lambda tree: tree.fatigue_limit, curve, None)
    return xp.sum(counts * cycle_damage(curve, ranges), axis=-1)


def _matching(curve: SNCurve, ranges: Array, counts: Array, wanted: Array, factor: Array) -> Float[Array, "*batch"]:
    """The factor on the ranges that gives the damage `wanted`, by Newton's method in logarithms from `factor`."""
    xp = ar.namespace(ranges)
    for _ in range(_NEWTON_STEPS):
        here, ahead = (_damage(curve, ranges * (factor * step)[..., None], counts) for step in (1.0, _SLOPE_STEP))
        usable = (here > 0) & (ahead > here) & (wanted > 0) & xp.isfinite(ahead + wanted)
        here, ahead, goal = (
            xp.log(xp.where(usable, damage, ar.like(otherwise, damage)))
            for damage, otherwise in ((here, 1.0), (ahead, 2.0), (wanted, 1.0))
        )
        factor = factor * _SLOPE_STEP ** ((goal - here) / (ahead - here))
    return factor


def spectral_factor(component: Component, psd: PSD, mean: Scalar) -> Float[Array, "*batch"]:
    """One factor on a stress with this PSD that stands for `Component.effective_range`.

    It gives the same damage for `learned`'s ranges, with means that scatter about the record's.
    """
    if not component.depends_on_mean:
        return ar.like(thickness_factor(component), psd.density)
    xp, curve, table = ar.namespace(psd.density), component.curve, cycle_table(Spectrum(psd))
    std, mean = ar.sqrt(psd.variance)[..., None], ar.along_last(mean)
    ranges, means = std * table.ranges, _short_of_strength(component, mean + std * table.pair_means, mean)
    effective = component.effective_range(std * table.pair_ranges, means)

    def corrected(damage: Callable[[Array, Array], Array], factor: Scalar) -> Array:
        """The damage of the effective ranges. `factor` is the best guess so far."""
        if not _follows_peaks(component):
            return damage(effective, table.pair_counts)

        def gain(spans: Array, counts: Array) -> Array:
            """Of the correction, were each cycle centred and as high as it is."""
            plain = damage(spans * ar.along_last(factor), counts)
            return ar.divide(damage(component.effective_range(spans, mean), counts), plain)

        # The table's own peaks are approximate, so its damage is scaled by what the exact ones would change.
        exact = gain(ranges, table.peak_counts)
        own = gain(std * xp.clip(table.pair_ranges + 2 * table.pair_means, 0.0, None), table.pair_counts)
        return damage(effective, table.pair_counts) * (1 + ar.divide(exact - own, own))

    def on_first_slope(stress_ranges: Array, counts: Array) -> Array:
        return xp.sum(counts * ar.power(ar.divide(stress_ranges, std), ar.along_last(curve.slope)), axis=-1)

    factor = ar.power(ar.divide(corrected(on_first_slope, 1.0), on_first_slope(ranges, table.counts)), 1 / curve.slope)
    if not curve.knees and curve.fatigue_limit is None:
        return factor
    return _matching(curve, ranges, table.counts, corrected(functools.partial(_damage, curve), factor), factor)


def is_unsure(component: Component, psd: PSD, mean: float) -> bool:
    """Whether only the highest peaks reach tension, in a wide band or near a limit, where the factor is poor."""
    if not _follows_peaks(component):
        return False
    sensitive = component.curve.fatigue_limit is not None or psd.alpha(0.75) < _NARROW
    return bool(sensitive and mean < -_DEEP_COMPRESSION * ar.sqrt(psd.variance))
