"""Stress concentration in tubular joints."""

import warnings

import numpy as np

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require_positive
from fatjax._errors import OutOfRangeWarning

RANGES = {"beta": (0.2, 1), "gamma": (8, 32), "tau": (0.2, 1), "alpha": (4, 40), "angle": (20, 90)}


def efthymiou(beta: Scalar, gamma: Scalar, tau: Scalar, alpha: Scalar, angle: Scalar = 90.0) -> dict[str, Array]:
    """Efthymiou's (1988) stress concentration factors of a T or Y joint whose chord has fixed ends.

    Outside their usual range, which is given here unchecked against the standard, there is a warning.

    Args:
        beta: brace over chord diameter, 0.2 to 1.
        gamma: chord radius over its wall, 8 to 32.
        tau: brace over chord wall, 0.2 to 1.
        alpha: chord length over its radius, 4 to 40.
        angle: between the two, 20 to 90 degrees.
    """
    given = (beta, gamma, tau, alpha, angle)
    for (name, (low, high)), value in zip(RANGES.items(), given, strict=True):
        require_positive(name, value)
        if not ar.is_traced(value) and np.any((ar.to_numpy(value) < low) | (ar.to_numpy(value) > high)):
            warnings.warn(f"Efthymiou's {name} is outside {low} to {high}.", OutOfRangeWarning, stacklevel=2)
    b, g, t, a, angle = ar.floats(*given)
    xp = ar.namespace(b)
    s, short = xp.sin(angle * np.pi / 180), ar.like(a < 12, a)
    axial = 1 - short * (0.83 * b - 0.56 * b**2 - 0.02) * g**0.23 * xp.exp(-0.21 * g**-1.16 * a**2.5)
    bent = 1 - short * 0.55 * b**1.8 * g**0.16 * xp.exp(-0.49 * g**-0.89 * a**1.8)
    out_of_plane = bent * g * t * b * (1.7 - 1.05 * b**3) * s**1.6
    return {
        "axial_chord_saddle": axial * g * t**1.1 * (1.11 - 3 * (b - 0.52) ** 2) * s**1.6,
        "axial_chord_crown": g**0.2 * t * (2.65 + 5 * (b - 0.65) ** 2) + t * b * (a / 4 - 3) * s,
        "axial_brace_saddle": axial
        * (1.3 + g * t**0.52 * a**0.1 * (0.187 - 1.25 * b**1.1 * (b - 0.96)) * s ** (2.7 - 0.01 * a)),
        "axial_brace_crown": 3 + g**1.2 * (0.12 * xp.exp(-4 * b) + 0.011 * b**2 - 0.045) + b * t * (0.1 * a - 1.2),
        "in_plane_chord": 1.45 * b * t**0.85 * g ** (1 - 0.68 * b) * s**0.7,
        "in_plane_brace": 1 + 0.65 * b * t**0.4 * g ** (1.09 - 0.77 * b) * s ** (0.06 * g - 1.16),
        "out_of_plane_chord": out_of_plane,
        "out_of_plane_brace": out_of_plane * t**-0.54 * g**-0.05 * (0.99 - 0.47 * b + 0.08 * b**4),
    }
