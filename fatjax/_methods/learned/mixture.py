"""The form of the learned distribution: a mixture of Weibull ranges, at unit variance and unit zero-crossing rate."""

from typing import NamedTuple

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.distribution import RangeDistribution, mixture

_RIPPLE, _MOST_CHANCE = 0.002, 0.5


class Mixture(NamedTuple):
    """Ranges over r occur at the sum of rate * exp(-(r / scale)^exponent)."""

    rate: Float[Array, "*batch part"]
    scale: Float[Array, "*batch part"]
    exponent: Float[Array, "*batch part"]

    def moments(self, order: Scalar) -> Float[Array, "*batch part"]:
        """Each part's rate times its mean range to this power."""
        return self.rate * self.scale**order * ar.gamma(1 + order / self.exponent)

    def with_tails(self, heaviness: Float[Array, "*batch"]) -> "Mixture":
        """With the exponents divided by this, and each part's mean square as it was."""
        exponent = self.exponent / heaviness[..., None]
        stretch = ar.sqrt(ar.like(ar.gamma(1 + 2 / self.exponent) / ar.gamma(1 + 2 / exponent), exponent))
        return Mixture(self.rate, self.scale * stretch, exponent)

    def without_chance(self, variance: Float[Array, "*batch"]) -> "Mixture":
        """For a PSD whose size has this relative variance, from one record to the next.

        Damage grows faster than the PSD, so that scatter would raise its mean. Lighter tails take the excess out:
        the mean fourth power of the ranges falls by that share.
        """
        return self.with_tails(1 / (1 + ar.namespace(variance).clip(variance, None, _MOST_CHANCE)))

    def topped_up(self, peak_rate: Float[Array, "*batch"]) -> "Mixture":
        """With one cycle for every peak. Those that it lacked are ripples, too small to do damage."""
        xp = ar.namespace(self.rate)
        lacking = xp.clip(peak_rate[..., None] - xp.sum(self.rate, axis=-1, keepdims=True), 0.0, None)
        ripples = lacking, xp.full_like(lacking, _RIPPLE), xp.full_like(lacking, 2.0)
        return Mixture(*(xp.concat(list(pair), axis=-1) for pair in zip(self, ripples, strict=True)))

    def as_distribution(self) -> RangeDistribution:
        return mixture(self.rate, self.scale, 1.0, self.exponent)
