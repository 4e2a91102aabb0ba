"""The speed and pitch at which a rotor and its controller rest, for each wind."""

from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from fatjax._models.rotor.control import Controller

_SCANNED, _HALVINGS = 48, 36
_MOST_PITCH = np.radians(50.0)

Winds = Float[np.ndarray, " wind"]


def operating_points(
    driving: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray], controller: Controller, winds: Winds
) -> tuple[Winds, Winds]:
    """The generator's speed and the pitch. `driving` is the air's torque on the generator, by wind, speed and pitch."""
    rated = np.full_like(winds, controller.rated_speed)
    least = controller.steady_pitch(winds)
    rated_torque = controller.steady_torque(rated * (1 + 1e-9), winds)
    pitch = _last_positive(lambda pitch: driving(winds, rated, pitch) - rated_torque, least, _MOST_PITCH)
    speed = _last_positive(
        lambda speed: driving(winds, speed, least) - controller.steady_torque(speed, winds), 0 * rated, rated
    )
    return np.where(pitch > least, rated, speed), pitch


def _last_positive(excess: Callable[[np.ndarray], np.ndarray], low: Winds, high: Winds | float) -> Winds:
    """The largest value at which `excess` is positive, or else `low`. Smaller roots are those of a stalled rotor."""
    trials = np.linspace(low, high, _SCANNED)
    last = np.max(np.where(excess(trials) > 0, np.arange(_SCANNED)[:, None], 0), axis=0)
    each = np.arange(len(low))
    low, high = trials[last, each], trials[np.minimum(last + 1, _SCANNED - 1), each]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_positive = excess(middle) > 0
        low, high = np.where(is_positive, middle, low), np.where(is_positive, high, middle)
    return low
