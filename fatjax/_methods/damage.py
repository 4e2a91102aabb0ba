"""Damage from a PSD, by any method on any S-N curve, and whether the method was in its range."""

import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import equinox as eqx
import jax
import numpy as np
from jaxtyping import Bool, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require_moments, require_positive
from fatjax._errors import InputError, OutOfRangeWarning, check_choice
from fatjax._methods import registry
from fatjax._methods.base import Method
from fatjax._methods.distribution import RangeDistribution, damage_on_leg, rayleigh
from fatjax._methods.learned.interval import steepness
from fatjax._methods.learned.method import Learned, LearnedWithMoments, half_width
from fatjax._methods.registry import MethodLike
from fatjax._methods.spectrum import Spectrum, Split, SplitLike, is_empty, is_still, variance_and_rate
from fatjax._resistance.curve import SNCurve, legs
from fatjax._spectra.psd import PSD
from fatjax._spectra.valley import valley


class Estimate(NamedTuple):
    rate: Float[Array, "*batch"]
    outside: Bool[Array, "*batch check"]
    """One flag for each of the method's `checks`."""


def checks(method: Method) -> list[str]:
    """What each flag of an `Estimate` means, in words that follow the method's name."""
    found = [f"is outside its range ({limit})" for limit in method.limits]
    found.append("gives no positive damage, so the narrow-band value stands in")
    if method.needs_split:
        found.append("has an empty band, so the narrow-band value stands in")
    return found


def _scale(spectrum: Spectrum) -> tuple[Array, Array]:
    """The zero-crossing rate in Hz, zero for a load that does not move, and the standard deviation."""
    xp, (variance, rate) = spectrum.xp, variance_and_rate(spectrum)
    return xp.where(is_still(spectrum), xp.zeros_like(rate), rate), xp.sqrt(variance)


def _failures(method: Method, spectrum: Spectrum, corrections: Sequence[Array]) -> list[Array]:
    """Where the formula gives nothing to use, in the order of the last `checks`."""
    xp = spectrum.xp
    invalid = xp.any(ar.stack([ar.like(~(xp.isfinite(c) & (c > 0)), c) for c in corrections]) > 0, axis=-1)
    if not method.needs_split:
        return [invalid]
    empty = is_empty(spectrum.low)
    return [invalid & ~empty, empty]


def estimate(method: Method, spectrum: Spectrum, curve: SNCurve) -> Estimate:
    """Damage per second.

    On a curve with several legs, a method with a range distribution is integrated exactly. Any other
    takes the narrow-band damage of each leg times its correction at that leg's slope.
    """
    xp = spectrum.xp
    rate, std = _scale(spectrum)
    parts = legs(curve, std)
    distribution = method.distribution(spectrum, parts[0].slope) if parts[0].low is not None else None
    corrections = [method.correction(spectrum, leg.slope) for leg in (parts if distribution is None else parts[:1])]
    failures = _failures(method, spectrum, corrections)
    failed = failures[0] | failures[-1]
    narrow = [damage_on_leg(rayleigh(rate, std), leg) for leg in parts]
    if distribution is None:
        damage = ar.add_up(xp.where(failed, xp.ones_like(c), c) * d for c, d in zip(corrections, narrow, strict=True))
    else:
        damage = xp.where(failed, sum(narrow), distribution.scaled(rate, std).damage_rate(curve))

    flags = []
    for limit in method.limits:
        if limit.quantity == "slope":
            values = ar.stack([ar.like(leg.slope, std) for leg in parts])
        else:
            values = method.quantity(spectrum, limit.quantity)[..., None]
        flags.append(xp.any((values < limit.low) | (values > limit.high), axis=-1) & ~failed)
    outside = xp.stack(xp.broadcast_arrays(*(flag & ~is_still(spectrum) for flag in flags + failures)), axis=-1)
    return Estimate(damage, outside)


def _estimate_all(methods: tuple[Method, ...], psd: PSD, curve: SNCurve, split: Split) -> list[Estimate]:
    spectrum = Spectrum(psd, split)
    return [estimate(method, spectrum, curve) for method in methods]


_estimate_all_in_jax = eqx.filter_jit(_estimate_all)


def prepared(methods: Sequence[Method], psd: PSD, split: SplitLike, *others: object) -> tuple[PSD, Split]:
    """Check the arguments, and bring the PSDs into the array library that any of them uses."""
    if not isinstance(psd, PSD):
        raise InputError(f"Expected a fatjax.PSD(frequency, density), got {type(psd).__name__}.")
    for method in methods:
        if method.needs_split and split is None:
            raise InputError(f"{method.name} needs two bands: pass split, the frequency in Hz that parts them.")
    if isinstance(split, (tuple, list)):
        if len(split) != 2 or not all(isinstance(band, PSD) for band in split):
            raise InputError("split must be one frequency in Hz, or the PSDs of the two bands.")
        split = (split[0], split[1])
    elif isinstance(split, str):
        check_choice("split", split, "auto")
        split = valley(psd) if any(method.needs_split for method in methods) else None
    elif split is not None:
        require_positive("split", split)
    foreign = [leaf for leaf in jax.tree.leaves((methods, split, others)) if ar.namespace(leaf) is not np]
    reference = ar.floats(psd.density, *foreign)[0]
    return jax.tree.map(lambda leaf: ar.like(leaf, reference), (psd, split))


def estimate_all(methods: tuple[Method, ...], psd: PSD, curve: SNCurve, split: SplitLike) -> list[Estimate]:
    """The estimates of several methods, which share the PSD's moments."""
    psd, split = prepared(methods, psd, split, curve)
    if ar.namespace(psd.density) is not jax.numpy or ar.is_traced(psd.density):
        with np.errstate(all="ignore"):  # a formula that breaks down is flagged
            return _estimate_all(methods, psd, curve, split)
    curve = jax.tree.map(lambda leaf: ar.like(leaf, psd.density), curve)  # one compilation for all curves
    return _estimate_all_in_jax(methods, psd, curve, split)


def _for_moments(method: MethodLike, psd: PSD, skewness: Scalar | None, kurtosis: Scalar | None) -> Method:
    """The method for a load with these moments, or for a Gaussian one if there are none."""
    method = registry.get(method)
    if skewness is None and kurtosis is None:
        return method
    if type(method) is not Learned:  # a subclass would lose what it changed
        raise InputError(f"{method.name} takes no skewness or kurtosis. Use learned, or Hermite's damage_factor.")
    skewness, kurtosis = ar.floats(*require_moments(skewness, kurtosis))
    batch = tuple(psd.density.shape[:-1]) if isinstance(psd, PSD) else ()
    try:
        np.broadcast_shapes(batch, skewness.shape, kurtosis.shape)
    except ValueError:
        shape = np.broadcast_shapes(skewness.shape, kurtosis.shape)
        raise InputError(f"The moments have the shape {shape}, which does not fit PSDs of the shape {batch}.") from None
    return LearnedWithMoments(method.bound, skewness, kurtosis)


def _warn(method: Method, outside: Bool[Array, "*batch check"]) -> None:
    """At the caller of the public function."""
    if ar.is_traced(outside):
        return
    flags = ar.to_numpy(outside).reshape(-1, outside.shape[-1])
    for check, count in zip(checks(method), flags.sum(axis=0), strict=True):
        if count:
            share = f" for {count} of {len(flags)} PSDs" if len(flags) > 1 else ""
            warnings.warn(f"{method.name} {check}{share}.", OutOfRangeWarning, stacklevel=3)


def damage_rate(
    psd: PSD,
    curve: SNCurve,
    method: MethodLike = "TB",
    split: SplitLike = None,
    *,
    skewness: Scalar | None = None,
    kurtosis: Scalar | None = None,
) -> Float[Array, "*batch"]:
    """The expected damage per second of a stationary stress with the spectrum `psd`, by default a Gaussian one.

    Leaving the method's range gives an `OutOfRangeWarning`. Under a JAX transformation nothing can warn:
    use `out_of_range` there.

    Args:
        psd: in MPa^2/Hz.
        curve: the S-N curve.
        method: a method object or its abbreviation.
        split: for methods with two bands, the frequency in Hz that parts them, `"auto"` for the valley between
            the modes, or the two bands' PSDs.
        skewness, kurtosis: of a load that is not Gaussian, for `learned`. A Gaussian load's are 0 and 3.

    >>> psd = PSD([0.099, 0.1, 0.101], [0.0, 1e5, 0.0])
    >>> f"{damage_rate(psd, SNCurve(slope=3.0, intercept=1.2e11), 'NB'):.3e}"
    '2.507e-08'
    """
    method = _for_moments(method, psd, skewness, kurtosis)
    ((rate, outside),) = estimate_all((method,), psd, curve, split)
    _warn(method, outside)
    return rate


def damage_rates(
    psd: PSD, curve: SNCurve, methods: Iterable[MethodLike] | MethodLike = "all", split: SplitLike = "auto"
) -> dict[str, Float[Array, "*batch"]]:
    """`damage_rate` by several methods, under their names. They share the PSD's moments, which is most of the work.

    Methods with two bands part the PSD at its valley, unless `split` says otherwise.

    >>> psd = PSD([0.099, 0.1, 0.101], [0.0, 1e5, 0.0])
    >>> list(damage_rates(psd, SNCurve(slope=3.0, intercept=1.2e11), ["NB", "SM"]))
    ['NB', 'SM']
    """
    chosen, rates = registry.get_all(methods), {}
    for method, (rate, outside) in zip(chosen, estimate_all(chosen, psd, curve, split), strict=True):
        _warn(method, outside)
        rates[method.name] = rate
    return rates


def _in_units(method: Method, spectrum: Spectrum, slope: Scalar) -> RangeDistribution:
    distribution = method.distribution(spectrum, slope)
    if distribution is None:
        raise InputError(f"{method.name} gives a damage but no range distribution; learned, TB and DK give both.")
    rate, std = _scale(spectrum)
    failures = _failures(method, spectrum, [method.correction(spectrum, slope)])
    failed = ar.like(failures[0] | failures[-1], rate)
    return distribution.scaled(rate * (1 - failed), std) + rayleigh(rate * failed, std)


def _interval(method: Learned, psd: PSD, curve: SNCurve) -> tuple[Array, Array, Array]:
    spectrum = Spectrum(psd)
    rate, outside = estimate(method, spectrum, curve)
    steep = steepness(_in_units(method, spectrum, 3.0), curve)
    factor = spectrum.xp.exp(half_width(method, spectrum, steep))
    return rate / factor, rate * factor, outside


_interval_in_jax = eqx.filter_jit(_interval)


def learned_interval(method: Learned, psd: PSD, curve: SNCurve) -> tuple[Array, Array, Array]:
    """Its two ends, and the estimate's `outside`."""
    psd, _ = prepared((method,), psd, None, curve)
    if ar.namespace(psd.density) is not jax.numpy or ar.is_traced(psd.density):
        with np.errstate(all="ignore"):
            return _interval(method, psd, curve)
    return _interval_in_jax(method, psd, jax.tree.map(lambda leaf: ar.like(leaf, psd.density), curve))


def damage_interval(
    psd: PSD, curve: SNCurve, *, skewness: Scalar | None = None, kurtosis: Scalar | None = None
) -> tuple[Float[Array, "*batch"], Float[Array, "*batch"]]:
    """The 95% interval of the damage per second by `learned`, on this curve. The arguments are `damage_rate`'s.

    It covers the estimator's own error, and with a kurtosis how its training loads with the same moments differ. It
    does not cover the error of the PSD or of the moments, nor impacts such as snap loads and whipping.
    """
    method = cast(Learned, _for_moments(Learned(), psd, skewness, kurtosis))
    low, high, outside = learned_interval(method, psd, curve)
    _warn(method, outside)
    return low, high


def out_of_range(
    psd: PSD,
    curve: SNCurve,
    method: MethodLike = "TB",
    split: SplitLike = None,
    *,
    skewness: Scalar | None = None,
    kurtosis: Scalar | None = None,
) -> Bool[Array, "*batch"]:
    """Where `damage_rate` would warn. Works under jit and vmap."""
    ((_, outside),) = estimate_all((_for_moments(method, psd, skewness, kurtosis),), psd, curve, split)
    return ar.namespace(outside).any(outside, axis=-1)


def ranges_by(method: MethodLike, psd: PSD, split: SplitLike, slope: Scalar) -> RangeDistribution:
    method = registry.get(method)
    return _in_units(method, Spectrum(*prepared((method,), psd, split, slope)), slope)


def range_distribution(
    psd: PSD,
    method: MethodLike = "TB",
    split: SplitLike = None,
    *,
    slope: Scalar = 3.0,
    skewness: Scalar | None = None,
    kurtosis: Scalar | None = None,
) -> RangeDistribution:
    """The stress ranges that a method expects, in cycles per second. The arguments are `damage_rate`'s.

    `slope` matters only to ZB, whose distribution is refined at a slope of 3. A method that gives only a
    damage raises an error.
    """
    method = _for_moments(method, psd, skewness, kurtosis)
    if isinstance(method, Learned):
        _warn(method, estimate_all((method,), psd, SNCurve(3.0, 1.0), None)[0].outside)
    return ranges_by(method, psd, split, slope)
