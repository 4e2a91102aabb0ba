"""Spectra of wind speed in (m/s)^2/Hz, as Mangia et al. (2026) list them, and wind statistics."""

import functools
import math
from typing import TypeAlias

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._errors import check_choice
from fatjax._spectra.psd import PSD

Frequency: TypeAlias = Float[ArrayLike, " frequency"]

_WAVENUMBERS = np.linspace(-9, 7, 97)  # logarithms, in units of Mann's length scale


def _checked(frequency: Frequency, **parameters: Scalar) -> list[Array]:
    """The frequencies, and the positive parameters with an axis for them."""
    for name, value in parameters.items():
        require_positive(name, value)
    f, *values = ar.floats(frequency, *parameters.values())
    return [f, *(value[..., None] for value in values)]


def normal_turbulence(speed: Scalar, intensity: Scalar = 0.14) -> Scalar:
    """The standard deviation of the wind at hub height by IEC 61400-1. Classes A to C are 0.16, 0.14, 0.12."""
    return intensity * (0.75 * speed + 5.6)


def kaimal(frequency: Frequency, speed: Scalar, std: Scalar, length: Scalar = 340.2) -> PSD:
    """IEC 61400-1's spectrum. The default `length`, in m, is the along-wind scale for hubs above 60 m."""
    f, speed, std, length = _checked(frequency, speed=speed, std=std, length=length)
    return PSD(f, 4 * std**2 * length / speed * (1 + 6 * f * length / speed) ** (-5 / 3))


def froya(frequency: Frequency, speed_10m: Scalar, height: Scalar = 10.0) -> PSD:
    """The Froya (NPD) spectrum at `height` m above the sea, from the one-hour mean speed at 10 m."""
    f, speed, height = _checked(frequency, speed_10m=speed_10m, height=height)
    reduced = 172 * f * (height / 10) ** (2 / 3) * (speed / 10) ** -0.75
    return PSD(
        f, 320 * (speed / 10) ** 2 * (height / 10) ** 0.45 * (1 + ar.power(reduced, 0.468)) ** (-5 / (3 * 0.468))
    )


def ochi_shin(frequency: Frequency, speed: Scalar, height: Scalar, friction_velocity: Scalar) -> PSD:
    """Ochi and Shin's offshore spectrum, from the ten-minute mean speed at `height` m."""
    f, speed, height, friction = _checked(frequency, speed=speed, height=height, friction_velocity=friction_velocity)
    xp, x = ar.namespace(f), f * height / speed
    above = xp.clip(x, 0.003, None)
    tail = xp.where(x <= 0.1, 420 * above**-0.3, ar.like(838.0, x)) / (1 + above**0.35) ** 11.5
    return PSD(f, friction**2 * height / speed * xp.where(x <= 0.003, ar.like(583.0, x), tail))


def simiu_leigh(
    frequency: Frequency,
    speed: Scalar,
    height: Scalar,
    friction_velocity: Scalar,
    length: Scalar = 180.0,
    *,
    peak: float = 0.07,
    inertial: float = 0.2,
) -> PSD:
    """Simiu and Leigh's spectrum, whose variance is six times the friction velocity squared.

    f S(f) is highest at the reduced frequency `peak`, and the inertial range starts at `inertial`.
    """
    given = {"speed": speed, "height": height, "friction_velocity": friction_velocity, "length": length}
    f, speed, height, friction, length = _checked(frequency, **given)
    xp, x, m, s = ar.namespace(f), f * height / speed, peak, inertial
    a1, beta1, log = 24 * length / height, 0.26 * s ** (-2 / 3), math.log(s / m)
    below = 5 / 6 * (m - s) ** 2 + (m**2 - s**2) / 2 + 2 * m * (s - m) + s * (s - 2 * m) * log
    b2 = (a1 * m / 3 + (7 / 3 + log) * beta1 - 6) / below
    d1 = 2 / m**3 * (a1 * m / 2 - beta1 + b2 * (m - s) ** 2)
    message = "Simiu and Leigh's shape has no peak at this length over height: change either, or `peak`"
    require(lambda curvature: curvature < 0, b2, message)
    above = xp.clip(x, m, None)
    middle = (beta1 + b2 * (above - s) * (above + s - 2 * m)) / above
    shape = xp.where(x <= m, a1 - (a1 / (2 * m) + 1.5 * m * d1) * x + d1 * x**2, middle)
    return PSD(f, friction**2 * height / speed * xp.where(x > s, 0.26 * above ** (-5 / 3), shape))


@functools.lru_cache(maxsize=8)
def _mann_table(shear: float) -> Float[np.ndarray, "component wavenumber"]:
    """The logarithm of the sheared spectral tensor's diagonal, integrated across the wind."""
    from scipy.special import hyp2f1

    sizes = np.exp(np.linspace(-11, 13, 400))
    lifetimes = np.log(sizes ** (-2 / 3) / np.sqrt(hyp2f1(1 / 3, 17 / 6, 4 / 3, -(sizes**-2))))
    logs, angles = np.linspace(-13, 12, 150), (np.arange(64) + 0.5) * np.pi / 64
    radius = np.exp(logs)[:, None]
    k2, k3, area = radius * np.sin(angles), radius * np.cos(angles), 2 * radius**2 * (logs[1] - logs[0]) * np.pi / 64

    def across(k1: float) -> list[float]:
        squared, level = k1**2 + radius**2, k1**2 + k2**2
        beta = shear * np.exp(np.interp(np.log(squared) / 2, np.log(sizes), lifetimes))
        k30 = k3 + beta * k1
        initial = level + k30**2
        c1 = beta * k1**2 * (level - k3 * k30) / (squared * level)
        c2 = k2 * initial / level**1.5 * np.arctan2(beta * k1 * np.sqrt(level), level + k3 * k30)
        energy = 1.453 / (4 * np.pi) * (1 + initial) ** (-17 / 6) * area
        flat = [
            initial - k**2 - 2 * k * k30 * z + level * z**2
            for k, z in ((k1, c1 - k2 / k1 * c2), (k2, k2 / k1 * c1 + c2))
        ]
        return [(energy * term).sum() for term in (*flat, initial**2 / squared**2 * level)]

    return np.log([across(k1) for k1 in np.exp(_WAVENUMBERS)]).T


def mann(
    frequency: Frequency, speed: Scalar, std: Scalar, length: Scalar = 33.6, *, shear: float = 3.9, component: str = "u"
) -> PSD:
    """A one-dimensional spectrum of Mann's (1994) uniform shear model, with IEC 61400-1's parameters.

    The isotropic standard deviation is 0.55 `std`, which at the default `shear` gives the along-wind
    component `"u"` about `std`. `"v"` is across the wind and `"w"` is up.
    """
    check_choice("component", component, "u", "v", "w")
    require_not_negative("shear", shear)
    f, speed, std, length = _checked(frequency, speed=speed, std=std, length=length)
    xp, scale = ar.namespace(f), 2 * np.pi * length / speed
    log = xp.log(xp.clip(f * scale, math.exp(_WAVENUMBERS[0]), None))
    inside = xp.clip(log, _WAVENUMBERS[0].item(), _WAVENUMBERS[-1].item())
    table = ar.like(_mann_table(float(shear))["uvw".index(component)], f)
    found = xp.reshape(ar.interpolate(xp.reshape(inside, (-1,)), ar.like(_WAVENUMBERS, f), table), log.shape)
    return PSD(f, 2 * scale * (0.55 * std) ** 2 * xp.exp(found - 5 / 3 * (log - inside)))


def weibull_bins(edges: Float[ArrayLike, " edge"], scale: Scalar, shape: Scalar = 2.0) -> Float[Array, "*batch edge-1"]:
    """The probability of a mean wind speed between each pair of `edges`, in m/s."""
    require(lambda e: (np.diff(e, prepend=-1) > 0) & (e >= 0), edges, "edges must rise from zero or more")
    edges, scale, shape = _checked(edges, scale=scale, shape=shape)
    above = ar.namespace(edges).exp(-ar.power(edges / scale, shape))
    return above[..., :-1] - above[..., 1:]
