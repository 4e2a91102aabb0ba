"""The error of `learned` on an S-N curve. Its 95% half-width, in ln(damage), is a product of powers of these terms."""

import math
from typing import NamedTuple

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.distribution import RangeDistribution, damage_on_leg
from fatjax._resistance.curve import SNCurve, legs

_STEP, _STEEPEST, _WIDEST = 1.02, 40.0, 5.0
LEAST_DEPARTURE = 0.1


class Steepness(NamedTuple):
    """How a curve weighs a load's ranges."""

    slope: Scalar
    """The power of the load that the damage grows with. It tells how far into the tail the damage lies."""
    at_limit: Scalar = 0.0
    """The part of that which comes from cycles that rise over the fatigue limit."""
    spread: Scalar = 0.0
    """The standard deviation of the legs' slopes, by their shares of the damage."""


def steepness(distribution: RangeDistribution, curve: SNCurve) -> Steepness:
    xp, parts = ar.namespace(distribution.rate), legs(curve, distribution.rate)
    if parts[0].low is None:
        return Steepness(parts[0].slope)
    damages = [damage_on_leg(distribution, leg) for leg in parts]
    shares = [(ar.divide(damage, ar.add_up(damages)), leg.slope) for damage, leg in zip(damages, parts, strict=True)]
    mean = ar.add_up(share * slope for share, slope in shares)
    spread = ar.sqrt(ar.add_up(share * (slope - mean) ** 2 for share, slope in shares))
    if curve.fatigue_limit is None:
        return Steepness(mean, 0.0, spread)
    growth = ar.divide(distribution.scaled(stress=_STEP).damage_rate(curve), ar.add_up(damages))
    at_limit = xp.clip(xp.log(xp.clip(growth, 1.0, None)) / math.log(_STEP) - mean, 0.0, _STEEPEST)
    return Steepness(mean + at_limit, at_limit, spread)


def _of_curve(steep: Steepness, reference: Array) -> list[Array]:
    xp = ar.namespace(reference)
    slope, at_limit, spread = (ar.like(each, reference) for each in steep)
    depth = xp.log(xp.clip(slope, 1.0, _STEEPEST) / 3)
    return [xp.ones_like(reference), depth, depth**2, at_limit / (at_limit + 0.3), spread]


def gaussian_terms(steep: Steepness, width: Array, novelty: Array) -> Float[Array, "*batch term"]:
    xp = ar.namespace(width)
    return ar.stack([*_of_curve(steep, width), xp.log(width + 1e-9), width, xp.log(novelty + 1e-9)])


def non_gaussian_terms(steep: Steepness, width: Array, away: Float[Array, "*batch 2"]) -> Float[Array, "*batch term"]:
    """A Gaussian's moments do not make a load Gaussian, so the interval does not close on the way to them."""
    xp = ar.namespace(width)
    distance = xp.clip(xp.sum(away**2, axis=-1), LEAST_DEPARTURE**2, None)
    return ar.stack([*_of_curve(steep, width), width, xp.log(distance)])


def half_width(terms: Float[Array, "*batch term"], coefficients: Float[Array, " term"]) -> Float[Array, "*batch"]:
    xp = ar.namespace(terms)
    return xp.exp(xp.clip(xp.sum(terms * ar.like(coefficients, terms), axis=-1), None, math.log(_WIDEST)))
