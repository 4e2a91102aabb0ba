"""The air's thrust and torque on a rotor, from a table of its steady coefficients."""

import dataclasses
from types import ModuleType
from typing import Any, Self

import equinox as eqx
import jax.numpy as jnp
import numpy as np
import scipy
from jaxtyping import Float

from fatjax._models.rotor.lookup import entries, locate

# Loads are tabled over the square of a pace, |wind| + tip speed / _TYPICAL_RATIO, against the wind's share of that
# pace. Both stay finite in still air and at a standstill, where the tip-speed ratio or its inverse does not.
_TYPICAL_RATIO = 6.0
_SHARES = np.linspace(-0.25, 1.0, 126)
_PITCH_SPACING = np.radians(0.5)
_MOST_PITCH = np.radians(50.0)
_LEAST_PACE = 1e-3
_TANGENT_REACH = 1.0  # of tip-speed ratio, below the table


@dataclasses.dataclass(frozen=True)
class Performance:
    """Coefficients of thrust and torque on the disc of the tip radius, against tip-speed ratio and pitch in radians."""

    ratios: Float[np.ndarray, " ratio"]
    pitches: Float[np.ndarray, " pitch"]
    thrust: Float[np.ndarray, "ratio pitch"]
    torque: Float[np.ndarray, "ratio pitch"]

    @property
    def best_ratio(self) -> float:
        """The tip-speed ratio of most power."""
        return float(self.ratios[np.argmax(self.ratios * self.torque.max(axis=1))])


class Aerodynamics(eqx.Module):
    """A `Performance` on an even grid that reaches every wind and speed."""

    first_pitch: float
    thrust: Float[np.ndarray, "share pitch"]
    torque: Float[np.ndarray, "share pitch"]
    ratio_range: tuple[float, float] = eqx.field(static=True)
    pitch_range: tuple[float, float] = eqx.field(static=True)

    @classmethod
    def of(cls, table: Performance) -> Self:
        pitches = np.arange(min(table.pitches[0], 0.0), _MOST_PITCH + _PITCH_SPACING / 2, _PITCH_SPACING)
        thrust = _over_shares(table.ratios, _extended(table.pitches, table.thrust.T, pitches).T, degree=1)
        torque = _over_shares(table.ratios, _extended(table.pitches, table.torque.T, pitches).T, degree=2)
        # Still air can only brake a rotor, and a wind from behind is taken to do the same.
        torque[_SHARES < 1e-9] = np.minimum(torque[np.argmin(np.abs(_SHARES))], 0.0)
        ratio_range = float(table.ratios[0]), float(table.ratios[-1])
        return cls(float(pitches[0]), thrust, torque, ratio_range, (float(table.pitches[0]), float(table.pitches[-1])))

    def __call__(self, wind: Any, tip_speed: Any, pitch: Any, xp: ModuleType = jnp) -> tuple[Any, Any]:
        """The coefficients of thrust and torque, each times the square of the wind."""
        pace = xp.maximum(xp.abs(wind) + tip_speed * (1 / _TYPICAL_RATIO), _LEAST_PACE)
        rows, columns = self.thrust.shape
        row, down = locate(wind / pace, float(_SHARES[0]), float(_SHARES[1] - _SHARES[0]), rows, xp)
        column, across = locate(pitch, self.first_pitch, float(_PITCH_SPACING), columns, xp)
        corner = row * columns + column

        def interpolated(values: np.ndarray) -> Any:
            a, b, c, d = (entries(values.ravel(), corner + at, pace, xp) for at in (0, 1, columns, columns + 1))
            upper = a + across * (b - a)
            return (upper + down * (c + across * (d - c) - upper)) * pace**2

        return interpolated(self.thrust), interpolated(self.torque)


def _extended(
    x: Float[np.ndarray, " given"], y: Float[np.ndarray, "given other"], at: Float[np.ndarray, " wanted"]
) -> Float[np.ndarray, "wanted other"]:
    """A cubic spline, continued beyond each end by the line through the last two points."""
    inside = np.clip(at, x[0], x[-1])
    line = scipy.interpolate.make_interp_spline(x, y, k=1)
    return scipy.interpolate.make_interp_spline(x, y, k=3)(inside) + line(at) - line(inside)


def _over_shares(
    ratios: Float[np.ndarray, " ratio"], coefficients: Float[np.ndarray, "ratio pitch"], degree: int
) -> Float[np.ndarray, "share pitch"]:
    """Above the table, a load at a fixed rotor speed is a polynomial in the wind, fitted to the table's top quarter.

    With attached flow, lift is linear in the wind. So is thrust, and torque is quadratic.
    """
    tip_speed = _TYPICAL_RATIO * (1 - np.abs(_SHARES))
    is_above = tip_speed > ratios[-1] * _SHARES
    loads = np.empty((len(_SHARES), coefficients.shape[1]))

    shares = _SHARES[~is_above]
    wanted = np.maximum(tip_speed[~is_above] / shares, ratios[0] - _TANGENT_REACH)
    loads[~is_above] = _extended(ratios, coefficients, wanted) * shares[:, None] ** 2

    top = slice(-max(degree + 1, np.count_nonzero(ratios >= 0.75 * ratios[-1])), None)
    per_tip_speed = coefficients[top] / ratios[top, None] ** 2
    powers = np.arange(1, degree + 1)
    known = (1 / ratios[top] - 1 / ratios[-1])[:, None] ** powers
    fit = np.linalg.lstsq(known, per_tip_speed - per_tip_speed[-1], rcond=None)[0]
    beyond = (_SHARES[is_above] / tip_speed[is_above] - 1 / ratios[-1])[:, None] ** powers
    loads[is_above] = (per_tip_speed[-1] + beyond @ fit) * tip_speed[is_above, None] ** 2
    return loads
