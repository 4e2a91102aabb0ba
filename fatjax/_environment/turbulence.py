"""The wind at a turbine: its profile, its gusts at the hub, and how much of them is left over a whole rotor."""

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._environment.wind import froya, kaimal, normal_turbulence
from fatjax._errors import InputError

Turbulence = str | float
"""`"npd"`, one of IEC 61400-1's classes, or its reference intensity."""

_CLASSES = {"a+": 0.18, "a": 0.16, "b": 0.14, "c": 0.12}
_CALM = 1e-6
_DISTANCES, _ANGLES = 16, 3


def reference_intensity(turbulence: Turbulence) -> float | None:
    """None for NPD's wind, which has no free parameter."""
    if isinstance(turbulence, str) and turbulence.lower() in ("npd", *_CLASSES):
        return _CLASSES.get(turbulence.lower())
    if isinstance(turbulence, (int, float)) and 0 <= turbulence <= 0.5:
        return float(turbulence)
    raise InputError(
        "turbulence takes npd, an IEC class (A+, A, B or C), or IEC's reference intensity as a fraction such as 0.14; "
        f"got {turbulence!r}."
    )


def npd_profile(speed_10m: Array, height: Scalar) -> Array:
    xp = ar.namespace(speed_10m, height)
    return speed_10m * (1 + 0.0573 * xp.sqrt(1 + 0.15 * speed_10m) * xp.log(height / 10))


def speed_at_10m(speed: Array, height: Scalar) -> Array:
    """Of the NPD profile that has this speed at this height."""
    at_10m = speed + _CALM
    for _ in range(6):
        at_10m = (speed + _CALM) * at_10m / npd_profile(at_10m, height)
    return at_10m


def _iec_length(height: Scalar) -> Array:
    """The integral scale of the gusts along the wind."""
    (height,) = ar.floats(height)
    return 8.1 * 0.7 * ar.namespace(height).clip(height, None, 60.0)


def gust_density(
    turbulence: Turbulence, frequency: Float[Array, " frequency"], speed: Array, height: Scalar
) -> Float[Array, " frequency"]:
    """At one point, where the mean wind has this speed."""
    intensity = reference_intensity(turbulence)
    if intensity is None:
        return froya(frequency, speed_at_10m(speed, height), height).density
    shape = kaimal(frequency, speed + _CALM, 1.0, _iec_length(height)).density
    return shape * normal_turbulence(speed, intensity) ** 2


def _separations() -> tuple[Float[np.ndarray, " pair"], Float[np.ndarray, " pair"], Float[np.ndarray, " pair"]]:
    """Between two random points of a disc of radius 1: across, upwards, and the chance of each."""
    nodes, weights = ar.gauss_legendre(_DISTANCES)
    half = nodes**2  # most nodes are near together, where quick gusts are still alike
    chance = weights * nodes * half * (np.arccos(half) - half * np.sqrt(1 - half**2))
    angle = (np.arange(_ANGLES) + 0.5) * np.pi / 2 / _ANGLES
    across, upwards = (np.outer(2 * half, way(angle)).ravel() for way in (np.cos, np.sin))
    return across, upwards, np.repeat(chance / chance.sum() / _ANGLES, _ANGLES)


def coherence_decay(
    turbulence: Turbulence, frequency: Float[Array, " frequency"], speed: Array, height: Scalar, distance: Scalar
) -> Float[Array, " frequency"]:
    """The coherence at this distance is exp(-decay). NPD's is the geometric mean of those sideways and upwards."""
    xp = ar.namespace(frequency, speed, height, distance)
    if reference_intensity(turbulence) is not None:
        return 12 * distance * xp.hypot(frequency / (speed + _CALM), 0.12 / _iec_length(height))
    sideways, vertical = _npd_decays(frequency, height, distance, distance)
    return xp.sqrt(sideways * vertical) / speed_at_10m(speed, height)


def _npd_decays(frequency: Array, height: Scalar, across: Scalar, upwards: Scalar) -> tuple[Array, Array]:
    """Each times the speed at 10 m."""
    sideways = 45 * frequency**0.92 * across * (height / 10) ** -0.4
    return sideways, 13 * frequency**0.85 * upwards**1.25 * (height / 10) ** -0.5


def rotor_share(
    turbulence: Turbulence, frequency: Float[Array, " frequency"], speed: Array, height: Scalar, radius: Scalar
) -> Float[Array, " frequency"]:
    """The density of the wind's mean over a rotor, over that at its hub: the mean coherence between its points."""
    xp, frequency = ar.namespace(frequency, speed, height, radius), frequency[:, None]
    across, upwards, chance = (ar.like(values, frequency) for values in _separations())
    across, upwards = across * radius, upwards * radius
    if reference_intensity(turbulence) is None:
        decay = xp.hypot(*_npd_decays(frequency, height, across, upwards)) / speed_at_10m(speed, height)
    else:
        decay = coherence_decay(turbulence, frequency, speed, height, xp.hypot(across, upwards))
    return xp.sum(chance * xp.exp(-decay), axis=-1)
