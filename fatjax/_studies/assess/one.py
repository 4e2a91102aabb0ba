"""The assessment of one load."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import equinox as eqx
import numpy as np

from fatjax import _arrays as ar
from fatjax._checks import require, require_positive
from fatjax._counting.cycles import Cycles, equivalent_load
from fatjax._counting.rainflow import Peaks, Residue, rainflow
from fatjax._data.records import Load, LoadSpectrum, Record
from fatjax._errors import InputError, check_choice
from fatjax._methods.base import Method
from fatjax._methods.combined import bands_of, combined_spectrum
from fatjax._methods.damage import checks, damage_interval, estimate_all
from fatjax._methods.distribution import rayleigh
from fatjax._methods.effective import spectral_factor
from fatjax._resistance import units
from fatjax._resistance.component import Component
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.estimators import multitaper, welch
from fatjax._spectra.hermite import Hermite, braccesi_factor
from fatjax._spectra.psd import PSD
from fatjax._spectra.valley import valley
from fatjax._studies.assess import pictures
from fatjax._studies.assess.diagnosis import Statistics, diagnose, scatter
from fatjax._studies.result import YEAR_S, Labelled

_SEGMENT_S, _LONGEST_SEGMENT = 2048.0, 2**18
_MOST_SAMPLES_FOR_ROUTES = 2**20
_STRONGEST = {"stress": 2500.0, "breaking_load": 1.0}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `assess`."""

    split: float | Literal["auto"] = "auto"
    psd: Literal["welch", "thomson"] = "welch"
    segment_s: float | None = None
    residue: Residue = "half"
    peaks: Peaks = "sampled"
    non_gaussian: Literal["hermite", "braccesi"] | None = None
    slopes: Sequence[float] = (3.0, 4.0, 5.0)
    reference_hz: float = 1.0

    def __post_init__(self) -> None:
        if self.split != "auto":
            require(lambda f: np.isfinite(f) & (f > 0), self.split, "split must be auto or a frequency in Hz")
        check_choice("psd", self.psd, "welch", "thomson")
        check_choice("residue", self.residue, "half", "repeat")
        check_choice("peaks", self.peaks, "sampled", "parabolic")
        if self.non_gaussian is not None:
            check_choice("non_gaussian", self.non_gaussian, "hermite", "braccesi")
        if self.segment_s is not None:
            require_positive("segment_s", self.segment_s)
        require_positive("slopes", self.slopes)
        require_positive("reference_hz", self.reference_hz)


class Assessed(NamedTuple):
    row: dict[str, Any]
    pictures: dict[str, Labelled]
    warnings: list[str]
    psd: PSD
    """Of the effective stress, or of the load where there is no component."""
    split: float
    cycles: Cycles | None
    """With the ranges that the curve was read with."""


def stress_per_unit(load: Load, component: Component) -> float:
    if load.unit is None:
        raise InputError(f"The file gives no unit for {load.channel}. Pass unit=N, kN, MPa or whichever it is.")
    if units.find(load.unit) is None:
        raise InputError(
            f"{load.channel} is in {load.unit}, which is no force, stress or moment. Choose another channel."
        )
    return float(component.stress_per(load.unit))


def _welch(record: Record, options: Options) -> PSD:
    segment = min(round(_SEGMENT_S / record.dt), record.values.size // 2, _LONGEST_SEGMENT)
    if options.segment_s is not None:
        segment = round(options.segment_s / record.dt)
    return welch(record.values, record.dt, max(segment, 4), overlap=0.75)


def _scaled(psd: PSD, factor: float) -> PSD:
    return PSD(psd.frequency, psd.density * factor**2)


def cycle_damages(cycles: Cycles, component: Component, per_unit: float) -> tuple[np.ndarray, np.ndarray]:
    """The effective stress range and the damage of each cycle of a load."""
    ranges = component.effective_range(cycles.range * per_unit, cycles.mean * per_unit)
    return ranges, cycles.count * component.curve.damage(ranges)


def _governing_slope(curve: SNCurve, std: float) -> float:
    """The slope of the one straight curve on which narrow-band damage grows as it does on this one."""
    lower, upper = (float(rayleigh(1.0, np.asarray(std * step)).damage_rate(curve)) for step in (1.0, 1.001))
    slope = np.log(upper / lower) / np.log(1.001) if lower > 0 else curve.slope
    return float(np.clip(slope, min(curve.slopes), max(curve.slopes)))


def _non_gaussian(statistics: Statistics, slope: float) -> dict[str, float]:
    if not statistics.std > 0:
        return {"braccesi": 1.0, "hermite": 1.0}
    try:
        hermite = float(Hermite(statistics.skewness, statistics.kurtosis).damage_factor(slope))
    except InputError:
        hermite = np.nan
    with np.errstate(over="ignore"):
        return {"braccesi": float(braccesi_factor(statistics.skewness, statistics.kurtosis, slope)), "hermite": hermite}


def _routes(record: Record, factor: float, by_welch: PSD, split: float, curve: SNCurve) -> dict[str, dict]:
    found = {"welch": bands_of(by_welch, split)}
    if 16 <= record.values.size <= _MOST_SAMPLES_FOR_ROUTES:
        for route in ("filter", "thomson"):
            found[route] = combined_spectrum(record.values * factor, record.dt, split, route)
    return {
        route: bands._asdict() | {"damage": bands.damage_rate(curve) * record.duration_s}
        for route, bands in found.items()
    }


class _Assessment:
    def __init__(self, load: Load, component: Component | None, options: Options) -> None:
        self.load, self.options = load, options
        self.per_unit = 1.0 if component is None else stress_per_unit(load, component)
        self.warnings = list(load.notes)
        if isinstance(load, LoadSpectrum):
            self.psd = PSD(*(np.asarray(ar.to_numpy(part), float) for part in (load.psd.frequency, load.psd.density)))
            mean = np.nan if load.mean is None else load.mean
            self.statistics = Statistics(mean, float(np.sqrt(self.psd.variance)), 0.0, 3.0)
        else:
            self.psd = _welch(load, options) if options.psd == "welch" else multitaper(load.values, load.dt)
            self.statistics = Statistics.of(load.values)
        self.split = float(valley(self.psd) if options.split == "auto" else options.split)
        self.row: dict[str, Any] = {"file": load.file, "channel": load.channel, "unit": load.unit}
        self.row |= {"duration_s": load.duration_s, **self.statistics._asdict(), "damage": {"RFC": None}}
        self.row["split_hz"] = self.split if self.split < self.psd.frequency[-1] else None
        self.pictures = pictures.blank() | pictures.of_spectrum(self.psd)
        self.cycles: Cycles | None = None

    def count(self, record: Record, component: Component | None) -> None:
        options = self.options
        counted = record.values if record._measured is None else record._measured
        cycles = rainflow(counted, options.residue, peaks=options.peaks).trimmed()
        reference = options.reference_hz * record.duration_s
        loads = {f"{slope:g}": equivalent_load(cycles, slope, reference) for slope in options.slopes}
        if component is None:
            slope = float(options.slopes[0])
            ranges, damages = cycles.range, cycles.count * (cycles.range / cycles.range.max(initial=0)) ** slope
        else:
            ranges, damages = cycle_damages(cycles, component, self.per_unit)
            slope = _governing_slope(component.curve, self.statistics.std * self.per_unit)
            self.row["damage"]["RFC"] = damages.sum()
            largest = abs(counted).max() * self.per_unit
            if largest > _STRONGEST[component.basis]:
                self.warnings.append(f"It reaches {largest:.3g} {component.stress_unit}. Check its unit and the size.")
        self.row |= {"dt_s": record.dt, "cycles": cycles.count.sum(), "equivalent_load": loads}
        self.row["scatter"] = scatter(damages)
        self.warnings += diagnose(
            record, self.statistics, counted, cycles, damages, slope, options.peaks == "parabolic"
        )
        self.cycles = effective = eqx.tree_at(lambda each: each.range, cycles, ranges)
        self.pictures |= pictures.of_record(record, cycles, effective)

    def estimate(self, component: Component, methods: tuple[Method, ...]) -> None:
        load, (mean, std, _, _) = self.load, self.statistics
        if component.depends_on_mean and np.isnan(mean):
            raise InputError("This component's damage depends on the mean load, which a PSD lacks. Pass mean=.")
        factor = self.per_unit * float(
            spectral_factor(component, _scaled(self.psd, self.per_unit), mean * self.per_unit)
        )
        self.psd = _scaled(self.psd, factor)
        factors = _non_gaussian(self.statistics, _governing_slope(component.curve, std * factor))
        applied = 1.0 if self.options.non_gaussian is None else factors[self.options.non_gaussian]
        if not np.isfinite(applied):
            raise InputError(
                f"It is too far from Gaussian for non_gaussian={self.options.non_gaussian}. Drop that key."
            )
        self.row |= {"non_gaussian_factor": factors, "out_of_range": {}}
        for method, found in zip(methods, estimate_all(methods, self.psd, component.curve, self.split), strict=True):
            self.row["damage"][method.name] = found.rate * applied * load.duration_s
            if failed := [check for check, flag in zip(checks(method), found.outside, strict=True) if flag]:
                self.row["out_of_range"][method.name] = failed
        if "learned" in self.row["damage"]:
            self.row["learned_interval"] = np.multiply(
                damage_interval(self.psd, component.curve), applied * load.duration_s
            )
        damages = self.row["damage"].items()
        self.row["life_years"] = {
            name: load.duration_s / YEAR_S / damage if damage else None for name, damage in damages
        }
        self.pictures |= pictures.of_methods(
            self.psd, component.curve, load.duration_s, self.cycles and self.cycles.range
        )
        if isinstance(load, Record):
            by_welch = self.psd if self.options.psd == "welch" else _scaled(_welch(load, self.options), factor)
            self.row["combined_spectrum"] = _routes(load, factor, by_welch, self.split, component.curve)
            held = float(self.psd.variance) / (std * factor) ** 2 if std else 1.0
            if abs(held - 1) > 0.25:
                self.warnings.append(f"Its PSD holds {held:.0%} of its variance, so the spectral damages are unsure.")


def assess_one(load: Load, component: Component | None, methods: tuple[Method, ...], options: Options) -> Assessed:
    if component is None and isinstance(load, LoadSpectrum):
        raise InputError("A PSD has no cycles to count, so it needs a component.")
    work = _Assessment(load, component, options)
    if isinstance(load, Record):
        work.count(load, component)
    if component is not None:
        work.estimate(component, methods)
    return Assessed(work.row, work.pictures, work.warnings, work.psd, work.split, work.cycles)
