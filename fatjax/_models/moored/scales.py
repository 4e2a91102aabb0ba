"""The period and the poses that a body's mesh is made for, from its RAOs and its drift alone."""

import numpy as np
from jaxtyping import Float

from fatjax._environment.sea import SeaState
from fatjax._models.moored.drift import Drift
from fatjax._models.moored.raos import MotionRAOs

_PERIOD, _HS = 8.0, 6.0  # s and m, of a storm that does much of a site's damage
_HS_PER_DEPTH = 0.3
_DIRECTIONS = np.arange(0.0, 360.0, 60.0)
_DEVIATIONS = 2.0


def usual_period(raos: MotionRAOs) -> float:
    """That of ocean waves, unless the table holds only shorter ones, as at model scale."""
    low, high = raos.frequency[0], raos.frequency[-1]
    return _PERIOD if low <= 1 / _PERIOD else float(f"{(low * high) ** -0.5:.2g}")


def expected_poses(raos: MotionRAOs, drift: Drift, period: float, depth: float) -> Float[np.ndarray, "pose 6"]:
    """The ends of the body's travel along the waves in a storm, from every side that they may come from."""
    hs = min(_HS * (period / _PERIOD) ** 2, _HS_PER_DEPTH * depth)
    frequency = np.linspace(0.3, 3.0, 200) / period
    waves = np.asarray(SeaState(hs, 1.4 * period).psd(frequency).density) * (frequency[1] - frequency[0])
    poses = []
    for direction in _DIRECTIONS if len(raos.headings) > 1 else raos.headings:
        variance = abs(np.asarray(raos.at(frequency, np.asarray(direction)))) ** 2 @ waves
        travel = _DEVIATIONS * np.sqrt(variance[0] + variance[1] + drift.std(hs) ** 2)
        along = np.array([np.cos(np.radians(direction)), np.sin(np.radians(direction)), 0, 0, 0, 0])
        poses.append((drift.mean(hs) + travel) * along)
        if len(raos.headings) == 1:
            poses.append((drift.mean(hs) - travel) * along)
    return np.array(poses)
