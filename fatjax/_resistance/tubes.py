"""The cross-section of a round tube."""

import math

from fatjax._arrays import Scalar
from fatjax._checks import require, require_positive


def require_tube(diameter_mm: Scalar, wall_mm: Scalar, prefix: str = "") -> None:
    """`prefix` starts the names of the two keys in an error."""
    require_positive(f"{prefix}diameter_mm", diameter_mm)
    require_positive(f"{prefix}wall_mm", wall_mm)
    message = f"{prefix}wall_mm over {prefix}diameter_mm must be at most 0.5, with both in mm"
    require(lambda share: share <= 0.5, wall_mm / diameter_mm, message)


def tube_area(diameter_mm: Scalar, wall_mm: Scalar) -> Scalar:
    """In mm^2, from the outer diameter."""
    return math.pi * wall_mm * (diameter_mm - wall_mm)


def tube_modulus(diameter_mm: Scalar, wall_mm: Scalar) -> Scalar:
    """The section modulus at the outer face, in mm^3.

    >>> round(tube_modulus(100.0, 50.0))
    98175
    """
    bore = diameter_mm - 2 * wall_mm
    return tube_area(diameter_mm, wall_mm) * (diameter_mm**2 + bore**2) / (8 * diameter_mm)
