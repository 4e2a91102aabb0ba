"""Spectral criteria that need no plane."""

import equinox as eqx
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require
from fatjax._multiaxial.kinds import EachFrequency, FixedForm, check_limits, check_single
from fatjax._multiaxial.tensors import ENTRIES, TRACE, energy_form, transformed

_DEVIATOR = np.array(
    [
        [1, -0.5, -0.5, 0, 0, 0],
        [0, 0.75**0.5, -(0.75**0.5), 0, 0, 0],
        *(3**0.5 * np.eye(6)[3:]),
    ]
)
"""Five stresses whose squares add up to von Mises' square."""


class VonMises(FixedForm):
    """The spectrum whose variance is the mean square of von Mises' stress (Preumont and Piefort, 1994)."""

    def form(self, reference: Array) -> Float[Array, "6 6"]:
        return energy_form(0.5, reference)


class Lemaitre(FixedForm):
    """As von Mises, with the whole strain energy, so that hydrostatic stress counts (Ge, Sun and Zhou, 2015)."""

    poisson_ratio: Scalar

    def __check_init__(self) -> None:
        check_single(poisson_ratio=self.poisson_ratio)
        require(lambda ratio: (ratio >= 0) & (ratio <= 0.5), self.poisson_ratio, "poisson_ratio must be from 0 to 0.5")

    def form(self, reference: Array) -> Float[Array, "6 6"]:
        return energy_form(self.poisson_ratio, reference)


class Thermoelastic(FixedForm):
    """The sum of the normal stresses, which a thermal camera sees. It is blind to shear (Sonc et al., 2025)."""

    def form(self, reference: Array) -> Float[Array, "6 6"]:
        return ar.like(np.outer(TRACE, TRACE), reference)


class MultiaxialRainflow(EachFrequency):
    """At each frequency, the largest PSD of a unit combination of the stresses (Pitoiset and Preumont, 2000).

    The combination has unit size as a tensor, so that the axes do not matter.

    Args:
        in_given_axes: give the components' weights unit length instead, as FLife does. Shear in the given axes then
            has half the weight, and the result changes when they turn.
    """

    in_given_axes: bool = eqx.field(default=False, static=True)

    def density(self, real: Float[Array, "*batch 6 6"], imaginary: Float[Array, "*batch 6 6"]) -> Array:
        weights = 1.0 if self.in_given_axes else ar.like(np.sqrt(np.outer(ENTRIES, ENTRIES)), real)
        return ar.namespace(real).linalg.eigvalsh(real * weights)[..., -1]


class VonMisesOutOfPhase(EachFrequency):
    """At each frequency, the peak of von Mises' stress over a cycle (Bonte, de Boer and Liebregts, 2007).

    Only the coherent part of the stresses has a phase, so only that lowers the result below von Mises'.
    """

    def density(self, real: Float[Array, "*batch 6 6"], imaginary: Float[Array, "*batch 6 6"]) -> Array:
        xp = ar.namespace(real)
        von_mises = xp.sum(real * energy_form(0.5, real), axis=(-2, -1))
        quadrature = xp.sum(transformed(imaginary, ar.like(_DEVIATOR, real)) ** 2, axis=(-2, -1))
        return (von_mises + ar.sqrt(von_mises**2 - 2 * quadrature)) / 2


class Nieslony(EachFrequency):
    """Von Mises' and the hydrostatic stress, weighed to meet both fatigue limits (Nieslony et al., 2025).

    The phase between the two is that of the stresses which are coherent with the hydrostatic one. The result is for
    an S-N curve in tension.
    """

    tension_limit: Scalar
    torsion_limit: Scalar

    def __check_init__(self) -> None:
        check_limits(self.tension_limit, self.torsion_limit)

    def density(self, real: Float[Array, "*batch 6 6"], imaginary: Float[Array, "*batch 6 6"]) -> Array:
        xp, mean = ar.namespace(real), ar.like(TRACE / 3, real)
        von_mises = xp.sum(real * energy_form(0.5, real), axis=(-2, -1))
        hydrostatic = ar.matmul(ar.matmul(real, mean), mean)
        in_phase, across = (ar.matmul(ar.matmul(part, mean), ar.like(_DEVIATOR.T, real)) for part in (real, imaginary))
        # The phase of the sum of the five complex squares is twice that sought. Rounding alone gives none.
        along = xp.sum(in_phase**2 - across**2, axis=-1) + (100 * xp.finfo(real.dtype).eps) ** 2
        size = ar.sqrt(along**2 + xp.sum(2 * in_phase * across, axis=-1) ** 2)
        cosine = ar.sqrt(1 - ar.divide(size - along, 2 * size))
        b = ar.like(self.tension_limit, real) / ar.like(self.torsion_limit, real) / 3**0.5
        a = 3 * (ar.sqrt(1 - b**2 * (1 - cosine**2)) - b * cosine)
        return a**2 * hydrostatic + b**2 * von_mises + 2 * a * b * cosine * ar.sqrt(hydrostatic * von_mises)
