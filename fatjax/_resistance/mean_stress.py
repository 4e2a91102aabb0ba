"""Mean-stress corrections: the range at zero mean that does the same damage."""

import equinox as eqx

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_positive
from fatjax._errors import InputError, check_choice

_STRENGTH_OF = {"goodman": "tensile", "gerber": "tensile", "soderberg": "yield"}


class MeanStress(eqx.Module):
    """A mean-stress correction. With r the range, m the mean and s = m + r / 2 the largest stress:

    | `rule` | equivalent range |
    |---|---|
    | `goodman` | r / (1 - m / tensile strength) |
    | `gerber` | r / (1 - (m / tensile strength)^2) |
    | `soderberg` | r / (1 - m / yield strength) |
    | `swt` (Smith-Watson-Topper) | sqrt(2 s r) |
    | `walker` | (2 s)^(1 - exponent) r^exponent |

    The first three give no credit for a compressive mean. By the last two, a cycle that stays in
    compression does no damage.

    >>> MeanStress("goodman", strength_mpa=800.0)(30.0, 200.0).item()
    40.0
    """

    rule: str = eqx.field(static=True)
    strength_mpa: Scalar | None = None
    exponent: Scalar | None = None

    def __check_init__(self) -> None:
        check_choice("mean-stress rule", self.rule, *_STRENGTH_OF, "swt", "walker")
        if (self.strength_mpa is None) == (self.rule in _STRENGTH_OF):
            need = f"needs strength_mpa, the {_STRENGTH_OF[self.rule]} strength" if self.strength_mpa is None else ""
            raise InputError(f"The {self.rule} correction {need or 'takes no strength_mpa'}.")
        if (self.exponent is None) == (self.rule == "walker"):
            raise InputError("The walker correction, and no other, needs an exponent.")
        if self.strength_mpa is not None:
            require_positive("strength_mpa", self.strength_mpa)
        if self.exponent is not None:
            require(lambda g: (g > 0) & (g <= 1), self.exponent, "Walker's exponent must be above 0, at most 1")

    def __call__(self, stress_range: ArrayLike, mean: ArrayLike) -> Array:
        """A mean at or above the strength is an error; under a JAX transformation, an infinite range."""
        stress_range, mean = ar.floats(stress_range, mean)
        xp = ar.namespace(mean)
        if self.strength_mpa is None:
            exponent = 0.5 if self.exponent is None else self.exponent
            return ar.power(2 * mean + stress_range, 1 - exponent) * ar.power(stress_range, exponent)
        used = xp.clip(mean / self.strength_mpa, 0.0, None)
        require(lambda share: share < 1, used, "The mean stress over strength_mpa must be below 1")
        reserve = 1 - (used**2 if self.rule == "gerber" else used)
        return xp.where(reserve > 0, ar.divide(stress_range, reserve), ar.like(float("inf"), reserve))
