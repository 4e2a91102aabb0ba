"""The gusts over a rotor's disc, as harmonics of the angle round it.

The gust at radius r and angle a is the sum over all whole n of u_n(r) exp(i n a). If its coherence falls with distance
alone, the harmonics are independent. A blade feels a weighted mean of each along its length.
"""

import functools
from typing import Literal

import jax.numpy as jnp
import numpy as np
import scipy
from jaxtyping import Float

from fatjax._arrays import Array

Load = Literal["thrust", "moment", "in_plane"]

_ROOT, _TIP, _TAPER = 0.18, 0.98, 0.7
SPAN = _ROOT + (_TIP - _ROOT) * (np.arange(96) + 0.5) / 96
"""Points on the part of a blade that lifts, as shares of the radius."""

_DECAYS = np.geomspace(1e-3, 1e4, 71)
_WAVENUMBERS = np.geomspace(1e-3, 200.0, 300)


def weights(load: Load) -> Float[np.ndarray, " span"]:
    """Each point's share of the change that a gust makes in a blade's load.

    Lift changes as the chord times the blade's own speed, and the chord tapers in a straight line. Each ring gives
    power in proportion to its area, so the force in the rotor's plane is even along the blade.
    """
    thrust = SPAN * (1 - _TAPER * SPAN)
    own = {"thrust": thrust, "moment": thrust * SPAN, "in_plane": np.ones_like(SPAN)}[load]
    return own / own.sum()


@functools.cache
def _shares(load: Load, harmonic: int) -> Float[np.ndarray, " decay"]:
    """A coherence of exp(-c d) has the density c k / (c^2 + k^2)^1.5 over the wavenumber k, and a plane wave's
    harmonics are Bessel functions."""
    felt = scipy.special.jv(harmonic, np.outer(_WAVENUMBERS, SPAN)) @ weights(load)
    density = _DECAYS[:, None] * _WAVENUMBERS / np.hypot(_DECAYS[:, None], _WAVENUMBERS) ** 3
    return np.trapezoid(density * felt**2 * _WAVENUMBERS, np.log(_WAVENUMBERS))


def harmonic_share(load: Load, harmonic: int, decay: Float[Array, " frequency"]) -> Float[Array, " frequency"]:
    """The density of one harmonic over that of the gusts at a point. Their coherence is exp(-decay) at one radius."""
    return jnp.exp(jnp.interp(jnp.log(decay), np.log(_DECAYS), np.log(_shares(load, harmonic))))
