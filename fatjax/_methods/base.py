"""What a spectral method is."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar, TypeVar

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.distribution import RAYLEIGH_SCALE, RangeDistribution, damage_on_leg
from fatjax._methods.spectrum import Spectrum
from fatjax._resistance.curve import Leg

Row = TypeVar("Row")


@dataclasses.dataclass(frozen=True)
class Limit:
    """A method holds while `quantity`, "slope" or an attribute of `Spectrum`, is from `low` to `high`."""

    quantity: str
    low: float = -math.inf
    high: float = math.inf
    published: bool = True
    """False for a limit that fatjax sets where the method's authors state none."""

    def __str__(self) -> str:
        name = self.quantity.replace("_", " ")
        if self.low == self.high:
            return f"{name} {self.low:g}"
        if math.isinf(self.low):
            return f"{name} at most {self.high:.3g}"
        return (
            f"{name} at least {self.low:.3g}" if math.isinf(self.high) else f"{name} {self.low:.3g} to {self.high:.3g}"
        )


USUAL_SLOPES = Limit("slope", 2, 8, published=False)
DISTINCT_MODES = Limit("frequency_ratio", low=2, published=False)


class Method(eqx.Module):
    """A spectral estimate of fatigue damage. Its leaves are its empirical coefficients.

    A subclass sets `name` and defines `correction` or `distribution`, using `spectrum.xp` for array
    functions:

    >>> class Quartic(Method):
    ...     name = "Q"
    ...     exponent: float = 0.25
    ...     def correction(self, spectrum, slope):
    ...         return spectrum.alpha2**self.exponent
    """

    name: ClassVar[str]
    """The abbreviation that tables use."""
    title: ClassVar[str] = ""
    reference: ClassVar[str] = ""
    family: ClassVar[str] = "other"
    limits: ClassVar[tuple[Limit, ...]] = ()
    needs_split: ClassVar[bool] = False

    def quantity(self, spectrum: Spectrum, name: str) -> Array:
        """The value that a `Limit` of this name bounds."""
        return getattr(spectrum, name)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution | None:
        """The ranges at unit variance and unit zero-crossing rate; None if the method has no distribution."""
        return None

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        """The method's damage over the narrow-band damage, on a curve with one slope."""
        distribution = self.distribution(spectrum, slope)
        if distribution is None:
            raise NotImplementedError(f"{type(self).__name__} must define correction or distribution.")
        return damage_on_leg(distribution, Leg(slope, RAYLEIGH_SCALE, None, None)) / ar.gamma(1 + slope / 2)


def _weight_of_tabulated(slopes: list[int], index: int, slope: Scalar) -> Scalar:
    """1 at `slopes[index]`, falling in a straight line to 0 at its neighbours."""
    weight: Scalar = 1.0
    for neighbour in slopes[max(index - 1, 0) : index] + slopes[index + 1 : index + 2]:
        ramp = (slope - neighbour) / (slopes[index] - neighbour)
        weight = weight * (min(max(ramp, 0), 1) if ar.is_number(ramp) else ar.namespace(ramp).clip(ramp, 0, 1))
    return weight


def between_slopes(table: Mapping[int, Row], slope: Scalar, correction: Callable[[int, Row], Array]) -> Array:
    """Interpolate linearly between the corrections at the tabulated slopes, and hold the end ones beyond."""
    slopes = sorted(table)

    def terms() -> Iterator[Array]:
        for index, tabulated in enumerate(slopes):
            weight = _weight_of_tabulated(slopes, index, slope)
            if not ar.is_number(weight) or weight > 0:
                yield weight * correction(tabulated, table[tabulated])

    return ar.add_up(terms())
