"""Distributions of the stress range, as mixtures of generalised gamma distributions.

The Rayleigh, exponential, half-normal and Weibull distributions are all of this family. So is any
homogeneous function of several Rayleigh amplitudes once their direction is fixed, which turns the
bimodal methods' integrals into short sums. One formula then gives the damage on any leg of any S-N curve.
"""

import math
from collections.abc import Sequence

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require_not_negative
from fatjax._resistance.curve import Leg, SNCurve, legs

RAYLEIGH_SCALE = 2 * math.sqrt(2)
"""A Gaussian narrow band's range is this times its standard deviation times sqrt(G), G ~ Gamma(1)."""


class Term(eqx.Module):
    """Cycles at `rate`, whose range is scale * G^(1 / exponent) with G ~ Gamma(shape)."""

    rate: Float[Array, "*batch part"]
    scale: Float[Array, "*batch part"]
    shape: float = eqx.field(static=True)
    exponent: Scalar = 2.0

    def _reduced(self, stress_range: Array) -> Array:
        """G at a range. The cap, far out in the tail, stands for a part of zero scale too."""
        xp, cap = ar.namespace(self.scale), 1e4 ** (1 / self.exponent)
        far = stress_range >= cap * self.scale
        ratio = ar.divide(stress_range, xp.where(far, xp.zeros_like(self.scale), self.scale))
        return ar.power(xp.where(far, ar.like(cap, ratio), ratio), self.exponent)

    def share_above(self, stress_range: Array, slope: Scalar = 0.0) -> Array:
        """The share of E[range^slope] that comes from above `stress_range`."""
        reduced = self._reduced(stress_range)
        xp = ar.namespace(reduced)
        share = ar.upper_gamma(self.shape + slope / self.exponent, xp.clip(reduced, 1e-30, None))
        return xp.where(reduced == 0, xp.ones_like(share), share)

    def density(self, stress_range: Array) -> Array:
        """Cycles per second and per unit of range."""
        xp, reduced = ar.namespace(stress_range), self._reduced(stress_range)
        height = ar.power(reduced, self.shape) * xp.exp(-reduced) / math.gamma(self.shape)
        return xp.sum(ar.divide(self.rate * self.exponent * height, stress_range), axis=-1)

    def damage_rate(self, leg: Leg) -> Float[Array, "*batch"]:
        slope = ar.along_last(leg.slope)
        mean = ar.gamma(self.shape + slope / self.exponent) / math.gamma(self.shape)
        share = 1.0 if leg.low is None else self.share_above(leg.low[..., None], slope)
        if leg.high is not None:
            share = share - self.share_above(leg.high[..., None], slope)
        damage = self.rate * share * mean * ar.power(self.scale / ar.along_last(leg.strength), slope)
        return ar.namespace(damage).sum(damage, axis=-1)


class RangeDistribution(eqx.Module):
    """How often cycles of each stress range occur, according to a spectral method."""

    _terms: tuple[Term, ...]

    def __add__(self, other: "RangeDistribution") -> "RangeDistribution":
        """The cycles of both."""
        return RangeDistribution(self._terms + other._terms)

    def scaled(self, rate: Scalar = 1.0, stress: Scalar = 1.0) -> "RangeDistribution":
        """With `rate` times as many cycles, each `stress` times as large."""
        rate, stress = ar.along_last(rate), ar.along_last(stress)
        return RangeDistribution(tuple(Term(t.rate * rate, t.scale * stress, t.shape, t.exponent) for t in self._terms))

    @property
    def rate(self) -> Float[Array, "*batch"]:
        """Cycles per second."""
        return ar.add_up(ar.namespace(term.rate).sum(term.rate, axis=-1) for term in self._terms)

    def _at_ranges(self, ranges: ArrayLike) -> list[tuple[Term, Array]]:
        """Each term with an axis for the ranges before that of its parts."""

        def widened(term: Term) -> Term:
            rate, scale = term.rate[..., None, :], term.scale[..., None, :]
            exponent = term.exponent if ar.is_number(term.exponent) else term.exponent[..., None, :]
            return Term(rate, scale, term.shape, exponent)

        require_not_negative("A stress range", ranges)
        return [(widened(term), ar.like(ranges, term.scale)[..., None]) for term in self._terms]

    def exceedance(self, ranges: Float[ArrayLike, " range"]) -> Float[Array, "*batch range"]:
        """Cycles per second that are larger than each of `ranges`."""
        parts = [term.rate * term.share_above(at) for term, at in self._at_ranges(ranges)]
        return ar.add_up(ar.namespace(part).sum(part, axis=-1) for part in parts)

    def density(self, ranges: Float[ArrayLike, " range"]) -> Float[Array, "*batch range"]:
        """Cycles per second and per unit of range, at positive `ranges`. Its integral is `rate`."""
        return ar.add_up(term.density(at) for term, at in self._at_ranges(ranges))

    def damage_rate(self, curve: SNCurve) -> Float[Array, "*batch"]:
        """Damage per second, exact for any number of legs."""
        return ar.add_up(damage_on_leg(self, leg) for leg in legs(curve, self._terms[0].scale))


def damage_on_leg(distribution: RangeDistribution, leg: Leg) -> Float[Array, "*batch"]:
    return ar.add_up(term.damage_rate(leg) for term in distribution._terms)


def mixture(rate: Scalar, scale: Array, shape: float, exponent: Scalar = 2.0) -> RangeDistribution:
    """One term, whose parts lie along the last axis."""
    rate, scale = ar.floats(rate, scale)
    rate, scale = ar.namespace(rate).broadcast_arrays(rate, scale)
    return RangeDistribution((Term(rate, scale, shape, exponent),))


def _single(rate: Scalar, scale: Array, shape: float, exponent: Scalar) -> RangeDistribution:
    return mixture(ar.along_last(rate), scale[..., None], shape, ar.along_last(exponent))


def rayleigh(rate: Scalar, std: Array) -> RangeDistribution:
    """Cycles whose amplitude is Rayleigh distributed, as a narrow band's of standard deviation `std`."""
    return _single(rate, RAYLEIGH_SCALE * std, 1.0, 2.0)


def half_normal(rate: Scalar, std: Array) -> RangeDistribution:
    return _single(rate, RAYLEIGH_SCALE * std, 0.5, 2.0)


def weibull(rate: Scalar, amplitude_scale: Array, exponent: Scalar) -> RangeDistribution:
    return _single(rate, 2 * amplitude_scale, 1.0, exponent)


def directions(count: int, order: int) -> tuple[Float[np.ndarray, "count node"], Float[np.ndarray, " node"]]:
    """Quadrature over the direction of `count` independent unit Rayleigh amplitudes."""
    nodes, weights = ar.gauss_legendre(order)
    cos, sin = np.cos(nodes * np.pi / 2), np.sin(nodes * np.pi / 2)
    unit, probability = np.ones((1, 1)), np.ones(1)
    for known in range(1, count):
        unit = np.vstack([np.kron(unit, sin), np.tile(cos, unit.shape[1])])
        probability = np.kron(probability, np.pi * known * sin ** (2 * known - 1) * cos * weights)
    return unit, probability


def rayleigh_sum(rate: Array, stds: Sequence[Array]) -> RangeDistribution:
    """Cycles whose amplitude is the sum of independent Rayleigh amplitudes."""
    unit, probability = directions(len(stds), 16 if len(stds) == 2 else 12)
    amplitude = ar.add_up(std[..., None] * ar.like(along, rate) for std, along in zip(stds, unit, strict=True))
    return mixture(rate[..., None] * ar.like(probability, rate), RAYLEIGH_SCALE * amplitude, float(len(stds)))
