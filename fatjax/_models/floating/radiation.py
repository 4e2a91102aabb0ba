"""The radiation memory as a stable state-space system, by Kung's Hankel singular-value method."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Complex, Float

_STEP_S, _LAGS = 0.5, 60
_ORDERS = (20, 30, 40, 50, 60, 80)
_GOOD_ENOUGH = 0.02
_JUDGED = (2 * np.pi / 25, 2 * np.pi / 5)


class Radiation(NamedTuple):
    """state' = poles * state + inputs @ velocity, and the memory force is Re(outputs @ state)."""

    poles: Complex[np.ndarray, " state"]
    inputs: Complex[np.ndarray, "state dof"]
    outputs: Complex[np.ndarray, "dof state"]
    infinite_added_mass: Float[np.ndarray, "dof dof"]
    error: float = 0.0
    """The largest miss of a diagonal added mass or damping over wave periods, as a share of its peak."""

    def coefficients(self, omega: Float[np.ndarray, " frequency"]) -> tuple[np.ndarray, np.ndarray]:
        """The added mass and the damping that it stands for."""
        ahead, behind = (
            np.einsum("is,ws,sj->wij", self.outputs, 1 / (1j * way[:, None] - self.poles), self.inputs)
            for way in (omega, -omega)
        )
        memory = (ahead + behind.conj()) / 2
        return self.infinite_added_mass + memory.imag / omega[:, None, None], memory.real


def _impulse_response(omega: np.ndarray, damping: np.ndarray) -> Float[np.ndarray, "lag dof dof"]:
    """Eq. 2. Beyond the data the damping fades smoothly, because a sudden end would ring."""
    from scipy.interpolate import CubicSpline

    fine = np.linspace(0, np.pi / _STEP_S, 1500)
    known = CubicSpline(np.append(0, omega), np.concatenate([0 * damping[:1], damping]))(np.minimum(fine, omega[-1]))
    faded = known * np.exp(-((np.maximum(fine / omega[-1] - 1, 0) / 0.3) ** 2))[:, None, None]
    waves = np.cos(np.outer(_STEP_S * np.arange(2 * _LAGS), fine))
    return 2 / np.pi * np.einsum("tw,wij->tij", waves, faded) * fine[1]


def fit(omega: np.ndarray, added_mass: Float[np.ndarray, "frequency dof dof"], damping: np.ndarray) -> Radiation:
    """With the fewest states that meet 2%. The added mass at infinite frequency is what fits the rest best."""
    judged = (omega >= _JUDGED[0]) & (omega <= _JUDGED[1])
    diagonals = [np.einsum("wii->wi", each[judged]) for each in (added_mass, damping)]
    peaks = [np.maximum(abs(each).max(axis=0), 1e-6 * abs(each).max()) for each in diagonals]
    scale = np.sqrt(peaks[1])
    response = _impulse_response(omega, (damping + damping.swapaxes(1, 2)) / 2 / np.outer(scale, scale))
    lags = np.add.outer(np.arange(_LAGS), np.arange(_LAGS))
    hankel, shifted = (response[lags + shift].swapaxes(1, 2).reshape(6 * _LAGS, -1) for shift in (0, 1))
    left, sizes, right = np.linalg.svd(hankel)
    fits = []
    for order in _ORDERS:
        root = np.sqrt(sizes[:order] + 1e-12 * sizes[0])
        steps, modes = np.linalg.eig(left[:, :order].T @ shifted @ right[:order].T / np.outer(root, root))
        poles, kept = np.log(steps + 0j) / _STEP_S, np.imag(steps) >= 0  # a conjugate pair is one complex state
        inputs = np.linalg.solve(modes, root[:, None] * right[:order, :6]) * scale
        outputs = scale[:, None] * (left[:6, :order] * root) @ modes * np.where(np.imag(steps) > 0, 2, 1)
        found = Radiation(
            (-abs(poles.real) + 1j * poles.imag)[kept], inputs[kept] + 0j, outputs[:, kept] + 0j, np.zeros((6, 6))
        )
        rest = (added_mass[judged] - found.coefficients(omega[judged])[0]).mean(axis=0)
        found = found._replace(infinite_added_mass=(rest + rest.T) / 2)
        fitted = (np.einsum("wii->wi", each) for each in found.coefficients(omega[judged]))
        error = max(
            np.max(abs(ours - given) / peak) for ours, given, peak in zip(fitted, diagonals, peaks, strict=True)
        )
        fits.append(found._replace(error=float(error)))
        if error < _GOOD_ENOUGH:
            break
    return min(fits, key=lambda each: each.error)
