"""What a criterion is, and the checks of its material constants."""

import abc

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_positive
from fatjax._errors import InputError


class Criterion(eqx.Module):
    """A rule that makes one PSD of a stress tensor's cross-spectra. Its leaves are its material constants."""


class FixedForm(Criterion):
    """The PSD is trace(Q S), with one Q for any load."""

    @abc.abstractmethod
    def form(self, reference: Array) -> Float[Array, "6 6"]:
        """Q, in the library and precision of `reference`."""


class PlaneForm(Criterion):
    """The PSD is trace(Q S), with the Q of a plane that the load's moments choose."""

    @property
    def order(self) -> Scalar:
        """Of the moment that the plane makes largest."""
        return 0

    @abc.abstractmethod
    def form(self, moments: Float[Array, "place 2 6 6"]) -> Float[Array, "place 6 6"]:
        """Q, from the moments of that order and of order 2."""


class EachFrequency(Criterion):
    """The PSD at a frequency is a function of the cross-spectra there, but not a linear one."""

    @abc.abstractmethod
    def density(self, real: Float[Array, "*batch 6 6"], imaginary: Float[Array, "*batch 6 6"]) -> Array:
        """From the parts of cross-spectra that are scaled to a size near 1."""


def check_single(**constants: Scalar) -> None:
    for name, value in constants.items():
        if not ar.is_number(value) and getattr(value, "ndim", None) != 0:
            raise InputError(f"{name} must be one number, got {value!r}. For several materials, call once for each.")


def check_limits(tension_limit: Scalar, torsion_limit: Scalar) -> None:
    check_single(tension_limit=tension_limit, torsion_limit=torsion_limit)
    require_positive("tension_limit", tension_limit)
    require_positive("torsion_limit", torsion_limit)
    message = (
        "torsion_limit over tension_limit must be from 0.5 to 1 (check that they are in one unit, and not swapped)"
    )
    require(lambda ratio: (ratio >= 0.5) & np.less_equal(ratio, 1), torsion_limit / tension_limit, message)
