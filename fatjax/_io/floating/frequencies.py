"""A database's frequencies that could not be read."""

import numpy as np
from jaxtyping import Bool, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of

_MOST_DROPPED = 0.25
_WAVE_BAND = (0.3, 1.5)


def dropped(omega: Float[np.ndarray, " frequency"], spoilt: Bool[np.ndarray, " frequency"], name: str) -> list[Finding]:
    """The finding for going on without the spoilt ones, unless they are too many."""
    if not spoilt.any():
        return []
    listed = some_of([f"{each:.3g}" for each in omega[spoilt]])
    what = f"Coefficients are missing or not finite at {spoilt.sum()} of {omega.size} frequencies: {listed} rad/s."
    in_waves = (omega >= _WAVE_BAND[0]) & (omega <= _WAVE_BAND[1])
    kept = omega[~spoilt]
    too_few = kept.size < 10 or kept[0] > 0.3001 or kept[-1] < 1.2999
    if too_few or np.sum(spoilt & in_waves) > _MOST_DROPPED * in_waves.sum():
        raise InputError(f"{what} Is the file whole? Solve those again.")
    severity = "caution" if np.any(spoilt & in_waves) else "note"
    return [Finding(Code.DATABASE_ASSUMED, severity, f"{what} They are left out.", "Solve those again.", place=name)]
