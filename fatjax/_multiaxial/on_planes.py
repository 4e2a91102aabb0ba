"""Spectral criteria that take the stress on a critical plane."""

import math

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_positive
from fatjax._multiaxial import search
from fatjax._multiaxial.grids import CONJUGATES, best_of
from fatjax._multiaxial.kinds import PlaneForm, check_limits, check_single
from fatjax._multiaxial.search import Moments
from fatjax._multiaxial.tensors import XZ, YZ, ZZ, outer, stress_rotation, transformed, turned

_CROSSINGS = 1000.0


def weights_in(frame: Float[Array, "*batch 3 3"], on_plane: Float[Array, " 6"]) -> Float[Array, "*batch 6"]:
    """The weights on the stress components, from those on the components in a frame's axes."""
    return ar.matmul(on_plane, stress_rotation(frame))


def _largest(forms: Float[Array, "place choice 6 6"], moments: Moments) -> Float[Array, "place 6 6"]:
    covariance = search.favouring_fast(search.scaled(moments))
    return best_of(forms, ar.namespace(forms).sum(forms * covariance[:, None, ...], axis=(-2, -1)))


class _OneStress(PlaneForm):
    """Given the S-N curve's slope k, the plane is that of the largest moment of order 2 / k, not of most variance.

    That is the plane of most damage by the single-moment method, so a smaller but faster stress is not overlooked.
    """

    slope: Scalar | None = None

    def __check_init__(self) -> None:
        if self.slope is not None:
            check_single(slope=self.slope)
            require(lambda slope: np.isfinite(slope) & (slope >= 1), self.slope, "slope must be at least 1")

    @property
    def order(self) -> Scalar:
        return 0 if self.slope is None else 2 / self.slope


class MaxNormal(_OneStress):
    """The normal stress on the plane where its variance is largest (Nieslony and Macha, 2007)."""

    def on_plane(self, reference: Array) -> Float[Array, " 6"]:
        return ar.like(ZZ, reference)

    def form(self, moments: Moments) -> Float[Array, "place 6 6"]:
        return outer(weights_in(search.most_normal_stress(moments), self.on_plane(moments)))


class MaxShear(_OneStress):
    """Twice the shear stress, on the plane and along the direction where its variance is largest."""

    def on_plane(self, reference: Array) -> Float[Array, " 6"]:
        return ar.like(2 * YZ, reference)

    def form(self, moments: Moments) -> Float[Array, "place 6 6"]:
        return outer(weights_in(search.most_shear(moments), self.on_plane(moments)))


class MaxNormalAndShear(PlaneForm):
    """2 (shear + K normal) / (1 + K) on the plane of most shear variance, with K = 2 torsion_limit / tension_limit - 1.

    Two conjugate planes have that shear, each in two senses. The one of the four with most variance is taken.
    """

    tension_limit: Scalar
    torsion_limit: Scalar

    def __check_init__(self) -> None:
        check_limits(self.tension_limit, self.torsion_limit)

    def on_plane(self, reference: Array) -> Float[Array, " 6"]:
        k = 2 * ar.like(self.torsion_limit, reference) / ar.like(self.tension_limit, reference) - 1
        return 2 * (ar.like(YZ, reference) + k * ar.like(ZZ, reference)) / (1 + k)

    def form(self, moments: Moments) -> Float[Array, "place 6 6"]:
        on_plane = self.on_plane(moments)
        frame = search.most_shear_deciding(moments, outer(on_plane))
        conjugates = ar.matmul(ar.like(CONJUGATES, moments), frame[:, None, ...])
        return _largest(outer(weights_in(conjugates, on_plane)), moments)


class CarpinteriSpagnoli(PlaneForm):
    """The normal stress's PSD plus tension_limit / torsion_limit times the shear's (Carpinteri et al., 2014).

    The plane's normal is the direction of the largest expected peak, tilted towards that of its shear by
    3 pi / 8 (1 - (torsion_limit / tension_limit)^2), in the sense that gives more variance. A uniaxial stress does
    not come back: steel's has 0.7 of its variance.

    Args:
        duration: the time in s over which the peak is expected. By default it is 1,000 of the stress's mean periods,
            so that the plane is the same at any speed. FLife's is 1 / (2 pi).
    """

    tension_limit: Scalar
    torsion_limit: Scalar
    duration: Scalar | None = None

    def __check_init__(self) -> None:
        check_limits(self.tension_limit, self.torsion_limit)
        if self.duration is not None:
            check_single(duration=self.duration)
            require_positive("duration", self.duration)

    def _crossings(self, moments: Moments) -> Scalar:
        if self.duration is None:
            return _CROSSINGS
        sizes = search.sizes(moments)
        return ar.like(self.duration, moments) * ar.sqrt(ar.divide(sizes[:, 1], sizes[:, 0]))

    def form(self, moments: Moments) -> Float[Array, "place 6 6"]:
        xp, ratio = ar.namespace(moments), ar.like(self.torsion_limit, moments) / ar.like(self.tension_limit, moments)
        tilt = 3 * math.pi / 8 * (1 - ratio**2)
        turns = 2 * xp.tan(tilt / 2) * ar.like([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]], moments)
        tilts = stress_rotation(turned(ar.like(np.eye(3), moments), turns))
        normal, all_shear = ar.like(np.diag(ZZ), moments), ar.like(np.diag(XZ + YZ), moments)
        if_proportional = xp.mean(transformed(normal + all_shear / ratio, tilts.mT), axis=0)
        peak = search.largest_peak(moments, self._crossings(moments), if_proportional)
        rotation = ar.matmul(tilts, stress_rotation(peak)[:, None, ...])
        local = transformed(search.favouring_fast(search.scaled(moments))[:, None, ...], rotation)
        on_plane = normal + search.most_shear_form(local) / ratio
        return _largest(transformed(on_plane, rotation.mT), moments)
