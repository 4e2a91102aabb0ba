"""A user's load by the spectral methods."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._data.records import Load, Record
from fatjax._errors import InputError
from fatjax._methods.base import Method
from fatjax._methods.combined import bands_of, combined_spectrum
from fatjax._methods.damage import Estimate, checks, estimate_all, learned_interval
from fatjax._methods.effective import is_unsure, spectral_factor
from fatjax._methods.learned.method import Learned
from fatjax._resistance.component import Component
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.hermite import Hermite, braccesi_factor
from fatjax._spectra.psd import PSD, with_density
from fatjax._studies.assess.counted import governing_slope, stress_per_unit
from fatjax._studies.assess.described import Described, welch_of
from fatjax._studies.assess.diagnosis import Statistics
from fatjax._studies.assess.options import Options
from fatjax._studies.assess.outcome import CombinedSpectrum
from fatjax._studies.assess.with_moments import WithMoments, even_psd, has_moments, with_moments

_MOST_SAMPLES_FOR_ROUTES = 2**20
_IN_COMPRESSION = "may be out by 25% or more, as only the highest peaks reach tension"


class ByMethods(NamedTuple):
    factor: float
    """The effective stress for each unit of the load."""
    estimates: dict[str, tuple[float, list[str]]]
    """Each method's damage per second, and the checks that it failed."""
    with_moments: WithMoments | None
    """Where `learned` is among the methods."""


class Estimated(NamedTuple):
    psd: PSD
    """Of the effective stress."""
    damage: dict[str, float]
    out_of_range: dict[str, list[str]]
    non_gaussian_factors: dict[str, float]
    learned: tuple[Learned, PSD]
    """As it was used, and what it saw."""
    learned_interval: tuple[float, float] | None
    combined_spectrum: dict[str, CombinedSpectrum] | None


def _scaled(psd: PSD, factor: float) -> PSD:
    return with_density(psd, psd.density * factor**2)


def _effective_stress_per_unit(load: Load, described: Described, component: Component) -> float:
    """With the corrections for the thickness and the mean load."""
    per_unit, mean = stress_per_unit(load, component), described.statistics.mean
    if component.depends_on_mean and np.isnan(mean):
        raise InputError("This component's damage depends on the mean load, which a PSD lacks. Pass mean=.")
    return per_unit * float(spectral_factor(component, _scaled(described.psd, per_unit), mean * per_unit))


def _non_gaussian_factors(statistics: Statistics, slope: float) -> dict[str, float]:
    if not statistics.std > 0:
        return {"braccesi": 1.0, "hermite": 1.0}
    try:
        hermite = float(Hermite(statistics.skewness, statistics.kurtosis).damage_factor(slope))
    except InputError:
        hermite = np.nan
    with np.errstate(over="ignore"):
        return {"braccesi": float(braccesi_factor(statistics.skewness, statistics.kurtosis, slope)), "hermite": hermite}


def _routes(record: Record, factor: float, by_welch: PSD, split: float, curve: SNCurve) -> dict[str, CombinedSpectrum]:
    routes = {"welch": bands_of(by_welch, split)}
    if 16 <= record.values.size <= _MOST_SAMPLES_FOR_ROUTES:
        for route in ("filter", "thomson"):
            routes[route] = combined_spectrum(record.values * factor, record.dt, split, route)
    return {
        route: CombinedSpectrum(**bands._asdict(), damage=float(bands.damage_rate(curve)) * record.duration_s)
        for route, bands in routes.items()
    }


def _of_one_load(methods: tuple[Method, ...], estimates: Sequence[Estimate]) -> dict[str, tuple[float, list[str]]]:
    return {
        method.name: (float(rate), [check for check, failed in zip(checks(method), outside, strict=True) if failed])
        for method, (rate, outside) in zip(methods, estimates, strict=True)
    }


def _estimates(
    stresses: Sequence[PSD], splits: Sequence[float], curve: SNCurve, methods: tuple[Method, ...]
) -> list[dict[str, tuple[float, list[str]]]]:
    if len(stresses) == 1:
        return [_of_one_load(methods, estimate_all(methods, stresses[0], curve, splits[0]))]
    together = with_density(stresses[0], np.array([psd.density for psd in stresses]))
    batch = estimate_all(methods, together, curve, np.array(splits))
    return [
        _of_one_load(methods, [Estimate(rate[at], outside[at]) for rate, outside in batch])
        for at in range(len(stresses))
    ]


def by_methods(
    loads: Sequence[Load], described: Sequence[Described], component: Component, methods: tuple[Method, ...]
) -> list[ByMethods]:
    """Of loads with the same frequencies. As one batch they cost little more than one."""
    factors = [_effective_stress_per_unit(load, own, component) for load, own in zip(loads, described, strict=True)]
    stresses = [_scaled(own.psd, factor) for own, factor in zip(described, factors, strict=True)]
    estimates = _estimates(stresses, [own.split for own in described], component.curve, methods)
    learned = next((method for method in methods if type(method) is Learned), None)
    by_moments = [None] * len(loads)
    if learned is not None:
        even = [
            _scaled(even_psd(load, own.psd), factor)
            for load, own, factor in zip(loads, described, factors, strict=True)
        ]
        by_moments = with_moments(learned, even, [own.statistics for own in described], component.curve)
    return [ByMethods(*own) for own in zip(factors, estimates, by_moments, strict=True)]


def estimate(
    load: Load, described: Described, component: Component, by_method: ByMethods, options: Options, in_full: bool
) -> Estimated:
    factor, curve, estimates = by_method.factor, component.curve, dict(by_method.estimates)
    psd = _scaled(described.psd, factor)
    factors = {}
    if in_full or options.non_gaussian in ("hermite", "braccesi"):
        factors = _non_gaussian_factors(described.statistics, governing_slope(curve, described.statistics.std * factor))
    applied = factors.get(options.non_gaussian or "none", 1.0)
    if not np.isfinite(applied):
        raise InputError(f"It is too far from Gaussian for non_gaussian={options.non_gaussian}. Drop that key.")
    learned, learned_psd = Learned(), psd
    if (moments := by_method.with_moments) is not None:
        factors["learned"] = moments.factor
        if options.non_gaussian is None and has_moments(load):
            learned, learned_psd, estimates["learned"] = moments.method, moments.psd, (moments.rate, moments.failed)

    damage = {name: rate * applied * load.duration_s for name, (rate, _) in estimates.items()}
    out_of_range = {name: failed for name, (_, failed) in estimates.items() if failed}
    if is_unsure(component, described.psd, described.statistics.mean):
        out_of_range = {name: [*out_of_range.get(name, []), _IN_COMPRESSION] for name in damage}
    interval = None
    if in_full and "learned" in damage:
        low, high, _ = learned_interval(learned, learned_psd, curve)
        interval = float(low) * applied * load.duration_s, float(high) * applied * load.duration_s
    routes = None
    if in_full and isinstance(load, Record):
        by_welch = psd if options.psd == "welch" else _scaled(welch_of(load.values, load.dt, options), factor)
        routes = _routes(load, factor, by_welch, described.split, curve)
    return Estimated(psd, damage, out_of_range, factors, (learned, learned_psd), interval, routes)
