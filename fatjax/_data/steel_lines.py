"""What steel chain and wire rope of a nominal diameter weigh."""

import math

# The weight in water over the squared diameter, in N/m per mm^2, of the lightest and the heaviest make.
# Chain is studless or stud, at 0.0199 or 0.0219 kg/m per mm^2 in air. Wire rope is stranded or spiral.
_WEIGHTS = {"chain": (0.170, 0.187), "rope": (0.031, 0.044)}


def diameters_for(weight: float, section: str) -> tuple[float, float]:
    """The least and the greatest nominal diameter in mm of a steel line of this weight in water, in N/m."""
    lightest, heaviest = _WEIGHTS[section]
    return math.sqrt(weight / heaviest), math.sqrt(weight / lightest)
