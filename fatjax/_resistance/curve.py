"""The S-N curve."""

import itertools
from typing import NamedTuple, TypeAlias

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._errors import InputError

PerLeg: TypeAlias = Scalar | tuple[Scalar, ...] | list[float]
"""One value, or one for each leg of a curve."""


class Leg(NamedTuple):
    """One straight part of a curve, for ranges from `low` to below `high`. None means no limit."""

    slope: Scalar
    strength: Scalar
    """The range that fails in one cycle. (range / strength)^slope overflows in no precision or unit."""
    low: Array | None
    high: Array | None


def _per_leg(name: str, value: PerLeg) -> tuple[Scalar, ...]:
    values = tuple(value) if isinstance(value, (tuple, list)) else (value,)
    values = tuple(float(each) if ar.is_number(each) else each for each in values)
    for each in values:
        require_positive(name, each)
    return values


class SNCurve(eqx.Module):
    """N = intercept * range^-slope, with the stress range in MPa, in one leg or several.

    Args:
        slope: a number, or a tuple with one for each leg, the highest ranges first. An array is a batch
            of one-leg curves.
        intercept: one for each leg; or the first leg's alone, if `knee_cycles` is given.
        knee_cycles: the cycles at which each leg ends. By default legs end where they cross.
        fatigue_limit: ranges below it do no damage.

    >>> SNCurve(slope=3.0, intercept=1.2e11).cycles(100.0).round().item()
    120000.0
    >>> round(SNCurve(slope=(3.0, 5.0), intercept=10**12.164, knee_cycles=1e7).knees[0], 2)
    52.64
    """

    slopes: tuple[Scalar, ...]
    log10_intercepts: tuple[Scalar, ...]
    knees: tuple[Scalar, ...]
    """The stress ranges at which the legs meet."""
    fatigue_limit: Scalar | None

    def __init__(
        self,
        slope: PerLeg,
        intercept: PerLeg,
        *,
        knee_cycles: PerLeg | None = None,
        fatigue_limit: Scalar | None = None,
    ) -> None:
        slopes = _per_leg("An S-N slope", slope)
        logs = [ar.log10(each) for each in _per_leg("An S-N intercept", intercept)]
        ends = () if knee_cycles is None else _per_leg("knee_cycles", knee_cycles)
        complete = len(logs) == len(slopes) and len(ends) in (0, len(slopes) - 1)
        if not complete and (len(logs), len(ends)) != (1, len(slopes) - 1):
            raise InputError(
                f"An S-N curve with {len(slopes)} slopes needs as many intercepts, or the first intercept "
                f"and {len(slopes) - 1} knee_cycles; got {len(logs)} intercepts and {len(ends)} knee_cycles."
            )
        log_knees = []
        for leg, (upper, lower) in enumerate(itertools.pairwise(slopes)):
            if ends:
                log_knees.append((logs[leg] - ar.log10(ends[leg])) / upper)
            else:
                require(lambda gap: gap != 0, lower - upper, "Legs cross only if their slopes differ")
                log_knees.append((logs[leg + 1] - logs[leg]) / (lower - upper))
            if not complete:
                logs.append(ar.log10(ends[leg]) + lower * log_knees[-1])
        for higher, lower in itertools.pairwise(log_knees):
            require(lambda gap: gap > 0, higher - lower, "Each knee must lie below the one before it")
        if fatigue_limit is not None:
            require_not_negative("fatigue_limit", fatigue_limit)
        self.slopes, self.log10_intercepts = slopes, tuple(logs)
        self.knees = tuple(10**log for log in log_knees)
        self.fatigue_limit = fatigue_limit

    @property
    def slope(self) -> Scalar:
        """The slope of the first leg, that of the highest ranges."""
        return self.slopes[0]

    @property
    def intercept(self) -> Scalar:
        """The intercept of the first leg."""
        return 10 ** self.log10_intercepts[0]

    def damage(self, stress_range: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        """The damage of one cycle, 1 / N."""
        return cycle_damage(self, ar.as_array(stress_range)[..., None])[..., 0]

    def cycles(self, stress_range: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        """Cycles to failure; infinite below the fatigue limit."""
        with np.errstate(divide="ignore"):
            return 1 / self.damage(stress_range)


def aligned(curve: SNCurve, value: Array) -> Array:
    """`value` in the curve's array library, where that is not NumPy: the curve may be what is traced."""
    parameters = (*curve.slopes, *curve.log10_intercepts, curve.fatigue_limit)
    return ar.floats(value, *(each for each in parameters if ar.is_foreign(each)))[0]


def legs(curve: SNCurve, reference: Array) -> list[Leg]:
    """The curve's legs, cut off at its fatigue limit, for use with arrays like `reference`."""
    xp = ar.namespace(reference)

    def convert(value: Scalar) -> Scalar:
        return float(value) if ar.is_number(value) else ar.like(value, reference)

    limits: list[Array | None] = [None, *(ar.like(knee, reference) for knee in curve.knees), None]
    if curve.fatigue_limit is not None:
        floor = ar.like(curve.fatigue_limit, reference)
        limits = [None, *(xp.maximum(knee, floor) for knee in limits[1:-1]), floor]
    return [
        Leg(convert(slope), convert(10 ** (log / slope)), low, high)
        for slope, log, high, low in zip(curve.slopes, curve.log10_intercepts, limits, limits[1:], strict=False)
    ]


def _cycle_damage_on_leg(leg: Leg, stress_range: Float[Array, "*batch cycle"]) -> Float[Array, "*batch cycle"]:
    """Zero for the ranges that belong to another leg."""
    xp = ar.namespace(stress_range)
    damage = ar.power(stress_range / ar.along_last(leg.strength), ar.along_last(leg.slope))
    if leg.low is not None:
        damage = xp.where(stress_range < leg.low[..., None], xp.zeros_like(damage), damage)
    if leg.high is not None:
        damage = xp.where(stress_range >= leg.high[..., None], xp.zeros_like(damage), damage)
    return damage


def cycle_damage(curve: SNCurve, stress_range: Float[Array, "*batch cycle"]) -> Float[Array, "*batch cycle"]:
    """1 / N for each range. A batch of curves broadcasts against the batch axes."""
    stress_range = aligned(curve, stress_range)
    return ar.add_up(_cycle_damage_on_leg(leg, stress_range) for leg in legs(curve, stress_range))
