"""What any kind of response says of a site."""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float


class SiteDamage(NamedTuple):
    rates: dict[str, float]
    """Mean damage per second, by rainflow ("RFC") and by each method."""
    half_width: float
    """Of rainflow's 95% interval."""
    by_state: Float[np.ndarray, " state"]
    """Damage per second in each sea state, up to a common factor."""
    extremes: Float[np.ndarray, "state 2"]
    """The lowest and the highest stress in each."""
    sensitivities: dict[str, float]
    """d ln(damage) / d ln(quantity)."""
    details: dict[str, Any]
    warnings: list[str]
