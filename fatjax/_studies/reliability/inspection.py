"""Failure probabilities from simulated lives, and what inspections teach."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float
from scipy.special import expit, gammaincinv

from fatjax._checks import require
from fatjax._errors import InputError

_FEWEST_FAILURES = 5
_FEWEST_HISTORIES = 100


@dataclasses.dataclass(frozen=True)
class Detection:
    """The probability of finding a crack is 1 - 1 / (1 + (depth / half_mm)^steepness)."""

    half_mm: float = 1.0
    steepness: float = 1.5

    def __post_init__(self) -> None:
        require(lambda size: size > 0, (self.half_mm, self.steepness), "half_mm and steepness must be positive")

    def __call__(self, depth_mm: Float[np.ndarray, "..."]) -> Float[np.ndarray, "..."]:
        return expit(self.steepness * (np.log(depth_mm) - np.log(self.half_mm)))


class Histories(NamedTuple):
    """Each crack's depths are evenly spaced in their logarithm, from its own first to the critical one."""

    first: Float[np.ndarray, " crack"]
    critical: float
    years: Float[np.ndarray, "crack depth"]

    def depth(self, year: float) -> Float[np.ndarray, " crack"]:
        steps = self.years.shape[1] - 1
        at = np.clip((self.years <= year).sum(axis=1) - 1, 0, steps - 1)
        before, after = (self.years[np.arange(at.size), index] for index in (at, at + 1))
        place = at + np.clip((year - before) / np.maximum(after - before, 1e-30), 0, 1)
        return np.exp(self.first + (np.log(self.critical) - self.first) * place / steps)


class Estimate(NamedTuple):
    value: Float[np.ndarray, " year"]
    """Where too few histories failed to tell, a 95% upper bound."""
    error: Float[np.ndarray, " year"]
    """One standard deviation; NaN for a bound."""
    is_bound: Bool[np.ndarray, " year"]


def _estimate(probability: np.ndarray, variance: np.ndarray, histories: np.ndarray) -> Estimate:
    failures = np.divide(probability**2, variance, out=probability * histories, where=variance > 0)
    few = failures < _FEWEST_FAILURES - 0.5
    bound = np.maximum(
        gammaincinv(failures + 1, 0.95) / histories,
        probability * gammaincinv(failures + 1, 0.95) / np.maximum(failures, 1),
    )
    return Estimate(np.where(few, np.minimum(bound, 1), probability), np.where(few, np.nan, np.sqrt(variance)), few)


class Outcome(NamedTuple):
    cumulative: Estimate
    annual: Estimate
    """Given survival to the start of the year."""
    planned: list[int]


def _year(lives: np.ndarray, weights: np.ndarray, year: int) -> tuple[float, float, float]:
    """The probability of failing in this year, its variance, and the effective number of histories."""
    alive = weights * (lives > year - 1)
    total, squares = alive.sum(), alive @ alive
    if total == 0:
        return 1.0, 0.0, 1.0
    failing = alive[lives <= year]
    share, theirs = failing.sum() / total, failing @ failing
    return share, (theirs * (1 - share) ** 2 + max(squares - theirs, 0) * share**2) / total**2, total**2 / squares


def through_the_years(
    lives: Float[np.ndarray, " history"],
    years: int,
    grow: Callable[[int], Histories] | None = None,
    findings: Mapping[int, bool] | None = None,
    detection: Detection | None = None,
    target: float | None = None,
) -> Outcome:
    """Each year's probability uses what was known at its start. Inspections are at the end of a year.

    Args:
        grow: the histories of cracks that start anew at the end of a year, in the same steel and loading.
        findings: by year, whether a crack was found, and so repaired.
        target: after the last of `findings`, plan an inspection whenever the next year would exceed this.
    """
    findings, detection = dict(findings or {}), detection or Detection()
    weights, rows, planned, cracks = np.ones(lives.size), [], [], grow(0) if grow else None
    for year in range(1, years + 1):
        row, before = _year(lives, weights, year), year - 1
        if target is not None and row[0] > target and before > max(findings, default=0):
            planned.append(before)
        if grow is not None and cracks is not None and (before in findings or before in planned):
            seen = detection(cracks.depth(before))
            weights = weights * (seen * (lives > before) if findings.get(before) else 1 - seen)
            if not weights.any() or weights.sum() ** 2 / (weights @ weights) < _FEWEST_HISTORIES:
                if before in planned:
                    planned.pop()
                    weights, target = np.zeros_like(weights), None
                else:
                    raise InputError(f"The finding of year {before} is too unlikely to learn from. Raise samples.")
            if findings.get(before):
                cracks = grow(before)
                lives = cracks.years[:, -1]
            row = _year(lives, weights, year)
        rows.append(row)
    annual, variance, histories = np.transpose(rows)
    surviving = np.cumprod(1 - annual)
    spread = surviving**2 * np.cumsum(variance / np.maximum(1 - annual, 1e-12) ** 2)  # Greenwood's formula
    return Outcome(
        _estimate(1 - surviving, spread, np.minimum.accumulate(histories)),
        _estimate(annual, variance, histories),
        planned,
    )
