"""Damage, life and equivalent loads of users' own records."""

import collections
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fatjax._checks import require_not_negative, require_positive
from fatjax._data.records import Load, LoadSpectrum, Record
from fatjax._errors import InputError, check_option_names
from fatjax._methods.base import Method
from fatjax._methods.registry import MethodLike, get_all
from fatjax._resistance import units
from fatjax._resistance.component import Component
from fatjax._studies.assess.one import Options, assess_one
from fatjax._studies.assess.pictures import DISTRIBUTIONS
from fatjax._studies.result import YEAR_S, Labelled, Result

_ROUNDING = 1.005  # of probabilities that were typed with few digits


def _shares(weights: Sequence[float] | None, probabilities: Sequence[float] | None) -> np.ndarray | None:
    """The share of the time that each load stands for; None to pool them by their durations."""
    if weights is not None and probabilities is not None:
        raise InputError("Give weights or probabilities, not both.")
    name, given = ("weights", weights) if probabilities is None else ("probabilities", probabilities)
    if given is None:
        return None
    require_not_negative(name, given)
    shares = np.ravel(given).astype(float)
    if not shares.any():
        raise InputError(f"The {name} are all zero.")
    if probabilities is not None and shares.sum() > _ROUNDING:
        raise InputError(f"The probabilities add up to {shares.sum():g}, over 1. For counts or percent use weights.")
    return shares if weights is None else shares / shares.sum()


def _pooled_loads(rows: Sequence[dict], shares: np.ndarray) -> dict[str, Any]:
    """Equivalent loads over the whole time, in the first record's unit."""
    first = units.find(rows[0]["unit"] or "")
    factors = []
    for row in rows:
        own = units.find(row["unit"] or "")
        if own and first and own.quantity == first.quantity:
            factors.append(own.factor / first.factor)
        elif row["unit"] == rows[0]["unit"]:
            factors.append(1.0)
    if len(factors) < len(rows) or not all("equivalent_load" in row for row in rows):
        return {}
    loads = {
        slope: np.multiply(factors, [row["equivalent_load"][slope] for row in rows])
        for slope in rows[0]["equivalent_load"]
    }
    return {slope: (shares @ each ** float(slope)) ** (1 / float(slope)) for slope, each in loads.items()}


class Batch:
    """Assesses files one at a time and keeps only their results."""

    def __init__(
        self,
        component: Component | None,
        methods: tuple[Method, ...],
        options: Options,
        weights: Sequence[float] | None = None,
        probabilities: Sequence[float] | None = None,
        design_life_years: float | None = None,
    ) -> None:
        if design_life_years is not None:
            require_positive("design_life_years", design_life_years)
        self._component, self._methods, self._options = component, methods if component else (), options
        self._shares, self._design_life = _shares(weights, probabilities), design_life_years
        self._rows: list[dict[str, Any]] = []
        self._pictures: list[dict[str, Labelled]] = []
        self._sources: list[int] = []
        self._files = 0
        self.failures: list[dict[str, str]] = []
        self.warnings: list[str] = []

    def require_files(self, count: int) -> None:
        if self._shares is not None and self._shares.size != count:
            raise InputError(f"There are {self._shares.size} weights or probabilities for {count} files.")

    def add(self, loads: Sequence[Load]) -> None:
        """The channels of the next file. If one fails, none is kept."""
        for each in [assess_one(load, self._component, self._methods, self._options) for load in loads]:
            label = " ".join(filter(None, (each.row["file"], each.row["channel"]))) or f"Record {len(self._rows) + 1}"
            self.warnings += [f"{label}: {warning}" for warning in each.warnings]
            self._rows.append(each.row | {"warnings": each.warnings})
            self._pictures.append(each.pictures)
            self._sources.append(self._files)
        self._files += 1

    def fail(self, file: str, error: InputError) -> None:
        self.failures.append({"file": file, "error": str(error)})
        self._files += 1

    def _total(self, members: list[int], warnings: list[str]) -> dict[str, Any]:
        rows = [self._rows[at] for at in members]
        durations = np.array([row["duration_s"] for row in rows])
        shares = (
            durations / durations.sum() if self._shares is None else self._shares[[self._sources[at] for at in members]]
        )
        if shares.sum() < 1 / _ROUNDING:
            warnings.append(
                f"{rows[0]['channel']}: the records cover {shares.sum():.1%} of the time. The rest does no damage."
            )
        total = {key: rows[0][key] for key in ("channel", "unit")} | {
            "records": len(rows),
            "time_covered": shares.sum(),
        }
        total["equivalent_load"] = _pooled_loads(rows, shares)
        if self._component is None:
            return total
        annual = {
            name: YEAR_S * (shares / durations) @ np.array([row["damage"][name] for row in rows], float)
            for name in rows[0]["damage"]
        }
        total |= {"annual_damage": annual, "life_years": {name: 1 / d if d else None for name, d in annual.items()}}
        if self._design_life is not None:
            factor = self._design_life * self._component.design_fatigue_factor
            total["utilisation"] = {name: factor * damage for name, damage in annual.items()}
        return total

    def _ranking(self) -> dict[str, dict[str, float]]:
        """Each method against rainflow, over the records that rainflow finds damage in."""
        rows, ranking = [row for row in self._rows if row["damage"]["RFC"]], {}
        for name in (method.name for method in self._methods if rows):
            errors = np.array([row["damage"][name] / row["damage"]["RFC"] - 1 for row in rows])
            outside = np.mean([name in row["out_of_range"] for row in rows])
            ranking[name] = {"mean_abs_error": abs(errors).mean(), "mean_signed_error": errors.mean()}
            ranking[name] |= {"lowest_error": errors.min(), "out_of_range": outside}
        return ranking

    def _range_warnings(self) -> list[str]:
        by_check = collections.defaultdict(collections.Counter)
        for row in self._rows:
            for name, failed in row.get("out_of_range", {}).items():
                for check in failed:
                    by_check[check][name] += 1
        several = len(self._rows) > 1
        return [
            f"{'Each of ' * (len(counts) > 1)}{', '.join(counts)} {check}"
            + (f", for up to {max(counts.values())} of {len(self._rows)} records." if several else ".")
            for check, counts in by_check.items()
        ]

    def _arrays(self) -> dict[str, Labelled]:
        rows, names = self._rows, list(self._rows[0]["damage"])
        arrays = {key: Labelled("record", [row[key] or "-" for row in rows]) for key in ("file", "channel", "unit")}
        arrays["duration"] = Labelled("record", [row["duration_s"] for row in rows], "s")
        arrays["estimator"], arrays["distribution"] = (
            Labelled("estimator", names),
            Labelled("distribution", DISTRIBUTIONS),
        )
        arrays["damage"] = Labelled("record estimator", np.array([list(row["damage"].values()) for row in rows], float))
        for name, first in self._pictures[0].items():
            arrays[name] = Labelled(
                f"record {first.axes}", np.array([each[name].values for each in self._pictures]), first.units
            )
        return arrays

    def result(self) -> Result:
        if not self._rows:
            raise InputError(
                "\nfatjax: ".join(failure["error"] for failure in self.failures[:10]) or "There is no record."
            )
        warnings, channels = [failure["error"] for failure in self.failures], collections.defaultdict(list)
        for at, row in enumerate(self._rows):
            channels[row["channel"].casefold()].append(at)
        if self.failures:
            warnings.append("A total without the files that failed would mislead, so none is given.")
        totals = [] if self.failures else [self._total(members, warnings) for members in channels.values()]
        ranking = self._ranking()
        summary = {"records": self._rows, "totals": totals, "methods": ranking, "failures": self.failures}
        summary |= {"advice": _advice(ranking, self._rows), "reference_hz": self._options.reference_hz}
        return Result(summary, warnings + self.warnings + self._range_warnings(), self._arrays())


def _advice(ranking: dict[str, dict[str, float]], rows: Sequence[dict]) -> str:
    if not ranking:
        return "With no rainflow damage to compare with, choose by the table in docs/methods.md: learned, then TB."
    usable = sorted(
        (n for n, row in ranking.items() if row["out_of_range"] <= 0.1), key=lambda n: ranking[n]["mean_abs_error"]
    )
    text = "For these records themselves, use rainflow."
    if usable:
        closest = ", ".join(f"{name} ({ranking[name]['mean_abs_error']:.1%})" for name in usable[:3])
        text += f" Of the spectral methods within their range, the closest to it are {closest}."
    for name in itertools.islice((name for name in usable if 0 <= ranking[name]["lowest_error"] < 0.5), 1):
        text += f" The closest that is never below it is {name} ({ranking[name]['mean_abs_error']:.1%})."
    if any(row["warnings"] for row in rows):
        text += " On loads with warnings, a method may be close only because two errors cancel."
    noise = np.sqrt(1 / sum(row["scatter"] ** -2 for row in rows if row["damage"]["RFC"]))
    return f"{text} Rainflow itself scatters by {noise:.0%} or more on this much data: smaller differences are chance."


def assess(
    loads: Iterable[Load] | Load,
    component: Component | None,
    *,
    methods: Iterable[MethodLike] | MethodLike = "all",
    weights: Sequence[float] | None = None,
    probabilities: Sequence[float] | None = None,
    design_life_years: float | None = None,
    **options: Any,
) -> Result:
    """Damage by rainflow and by spectral methods, life, equivalent loads and warnings, for each load and channel.

    Args:
        loads: from `read`, or your own `Record`s. A generator keeps only one in memory.
        component: None gives equivalent loads alone.
        weights, probabilities: one for each load, where neighbours from one file count as one. Weights are
            scaled to add up to 1. By default loads count by their durations.
        options: `split`, `psd`, `segment_s`, `residue`, `peaks`, `non_gaussian`, `slopes` and `reference_hz`,
            as in docs/assess.md.
    """
    check_option_names(Options, options)
    batch = Batch(component, get_all(methods), Options(**options), weights, probabilities, design_life_years)
    files, numbers = 0, itertools.count()
    listed = [loads] if isinstance(loads, (Record, LoadSpectrum)) else loads
    for _, group in itertools.groupby(listed, key=lambda load: load.file or next(numbers)):
        batch.add(list(group))
        files += 1
    batch.require_files(files)
    return batch.result()
