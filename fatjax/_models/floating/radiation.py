"""The radiation memory as a stable, passive state-space system.

Kung's Hankel singular-value method gives the poles and the inputs. The outputs follow by least squares on the added
mass and the damping, with no force at rest and no negative damping in any combination of motions.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Complex, Float

_STEP_S, _LAGS = 0.5, 50
_ORDERS_PER_DOF = (2, 3, 4, 5, 6, 8, 10, 12)
_GOOD_ENOUGH = 0.02
_SHORTEST_JUDGED = 2 * np.pi / 5
_HIGHEST_FITTED = 3.0
_FASTEST_POLE, _SLOWEST_DECAY = 4.5, 0.02
_CHECKED = np.concatenate(
    [np.geomspace(0.01, 0.2, 16)[:-1], np.arange(0.2, 3, 0.0125), np.arange(3, 5, 0.025), np.geomspace(5, 60, 16)]
)
_MARGIN = 2e-3
"""Of the peak damping. Half as much is asked for at 1 rad/s, so that none is negative between checked frequencies."""


class Radiation(NamedTuple):
    """state' = poles * state + inputs @ velocity, and the memory force is Re(outputs @ state)."""

    poles: Complex[np.ndarray, " state"]
    inputs: Complex[np.ndarray, "state dof"]
    outputs: Complex[np.ndarray, "dof state"]
    infinite_added_mass: Float[np.ndarray, "dof dof"]
    error: float = 0.0
    """The largest miss of a diagonal added mass or damping at periods over 5 s, as a share of its peak."""

    def coefficients(self, omega: Float[np.ndarray, " frequency"]) -> tuple[np.ndarray, np.ndarray]:
        """The added mass and the damping that it stands for."""
        ahead, behind = (
            self.outputs @ (self.inputs / (1j * way[:, None] - self.poles)[..., None]) for way in (omega, -omega)
        )
        memory = (ahead + behind.conj()) / 2
        return self.infinite_added_mass + memory.imag / omega[:, None, None], memory.real


class _Coefficients(NamedTuple):
    omega: Float[np.ndarray, " frequency"]
    added_mass: Float[np.ndarray, "frequency dof dof"]
    damping: Float[np.ndarray, "frequency dof dof"]


def _diagonal(matrices: np.ndarray) -> Float[np.ndarray, "frequency dof"]:
    return np.einsum("wii->wi", matrices)


def _symmetric(matrices: np.ndarray) -> np.ndarray:
    return (matrices + matrices.conj().swapaxes(-1, -2)) / 2


def _above_rounding(peaks: Float[np.ndarray, "6"]) -> Bool[np.ndarray, "6"]:
    """Translations are compared with translations, and rotations with rotations."""
    return peaks > 1e-4 * np.repeat(peaks.reshape(2, 3).max(axis=1), 3)


def spikes(omega: np.ndarray, damping: Float[np.ndarray, "frequency 6 6"]) -> Bool[np.ndarray, " frequency"]:
    """Where a damping is negative, or leaps from that of close neighbours, as at an irregular frequency."""
    own = _diagonal(damping)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(own, ((2, 2), (0, 0)), "edge"), 5, axis=0)
    usual = np.median(windows, axis=-1)
    peaks = abs(usual).max(axis=0)
    # On a coarser grid, or at lower frequencies, a true peak may be as narrow.
    steps = np.gradient(omega)[:, None]
    leaps = (abs(own - usual) > np.maximum(0.5, 10 * steps) * peaks) & (steps < 0.11) & (omega[:, None] > 0.7)
    return ((leaps | (own < -0.05 * peaks)) & _above_rounding(peaks)).any(axis=1)


def _on_grid(given: _Coefficients, omega: np.ndarray) -> _Coefficients:
    """Beyond the data the damping fades smoothly, because a sudden end would ring."""
    from scipy.interpolate import CubicSpline

    top = min(given.omega[-1], _HIGHEST_FITTED)
    inside = np.clip(omega, given.omega[0], top)
    fading = np.minimum(omega / given.omega[0], 1) ** 3 * np.exp(-((np.maximum(omega / top - 1, 0) / 0.3) ** 2))
    added_mass, damping = (CubicSpline(given.omega, each)(inside) for each in given[1:])
    return _Coefficients(omega, added_mass, damping * fading[:, None, None])


class _Hankel:
    """Of the impulse response, Eq. 2."""

    def __init__(self, given: _Coefficients) -> None:
        omega, _, damping = _on_grid(given, np.linspace(0, np.pi / _STEP_S, 600))
        self.dofs = damping.shape[1]
        waves = np.cos(np.outer(_STEP_S * np.arange(2 * _LAGS), omega))
        response = 2 / np.pi * omega[1] * np.tensordot(waves, damping, 1)
        lags = np.add.outer(np.arange(_LAGS), np.arange(_LAGS))
        hankel, self.shifted = (response[lags + by].swapaxes(1, 2).reshape(self.dofs * _LAGS, -1) for by in (0, 1))
        values, vectors = np.linalg.eigh(hankel)
        order = np.argsort(-abs(values))
        self.values, self.vectors = values[order], vectors[:, order]

    def states(self, order: int) -> tuple[Complex[np.ndarray, " state"], Complex[np.ndarray, "state dof"]]:
        """Poles and inputs. A conjugate pair is one complex state."""
        root = np.sqrt(abs(self.values[:order]) + 1e-12 * abs(self.values[0]))
        left, right = self.vectors[:, :order], self.vectors[:, :order] * np.copysign(1, self.values[:order])
        steps, modes = np.linalg.eig(left.T @ self.shifted @ right / np.outer(root, root))
        inputs = np.linalg.lstsq(modes, root[:, None] * right[: self.dofs].T)[0] + 0j
        poles = np.log(steps + 1e-12 + 0j) / _STEP_S
        poles = -np.maximum(abs(poles.real), _SLOWEST_DECAY) + 1j * poles.imag
        kept = np.imag(steps) >= 0
        poles, inputs = poles[kept], inputs[kept]
        sizes = np.linalg.norm(inputs, axis=1, keepdims=True) + 1e-300
        return poles * np.minimum(1, _FASTEST_POLE / abs(poles)), inputs / sizes


def _basis(poles: np.ndarray, inputs: np.ndarray, omega: np.ndarray) -> Complex[np.ndarray, "frequency part dof"]:
    """The memory force that the real parts of the outputs give, and then their imaginary parts."""
    ahead = inputs / (1j * omega[:, None] - poles)[..., None]
    behind = inputs.conj() / (1j * omega[:, None] - poles.conj())[..., None]
    return np.concatenate([ahead + behind, 1j * (ahead - behind)], axis=1) / 2


def _made_passive(
    best: Float[np.ndarray, "dof part"], basis: Complex[np.ndarray, "checked part dof"], omega: np.ndarray
) -> Float[np.ndarray, "dof part"] | None:
    """The nearest weights that damp every motion. Each round forbids the motions that the last one fed."""
    from scipy.optimize import nnls

    weights, rows, bounds = best, np.zeros((0, best.size)), np.zeros(0)
    margin = _MARGIN * omega**2 / (1 + omega**4)
    for _ in range(40):
        damping, motions = np.linalg.eigh(_symmetric(weights @ basis))
        shares = damping / margin[:, None]
        if shares.min() > 0.25:
            return weights
        around = np.pad(shares, ((1, 1), (0, 0)), constant_values=np.inf)
        worst = (shares <= around[:-2]) & (shares <= around[2:]) | (np.arange(len(shares)) % 6 == 0)[:, None]
        at, which = np.nonzero(worst & (shares < 0.5))
        motion = motions[at, :, which]
        new = np.einsum("ci,cp->cip", motion.conj(), np.einsum("cpj,cj->cp", basis[at], motion)).real
        new = new.reshape(len(at), -1)
        sizes = np.linalg.norm(new, axis=1) + 1e-300
        rows = np.vstack([rows, new / sizes[:, None]])
        bounds = np.append(bounds, (margin[at] - new @ best.ravel()) / sizes)
        # The least distance under linear bounds, by non-negative least squares (Lawson and Hanson 1974).
        system, target = np.vstack([rows.T, bounds]), np.append(np.zeros(best.size), 1)
        try:
            multipliers = nnls(system, target, maxiter=30 * len(rows))[0]
        except RuntimeError:
            return None
        residual = system @ multipliers - target
        if residual[-1] > -1e-9:
            return None
        weights = best - residual[:-1].reshape(best.shape) / residual[-1]
        binding = rows @ (weights - best).ravel() - bounds < 1e-4
        rows, bounds = rows[binding], bounds[binding]
    return None


def _mass_weights(omega: np.ndarray) -> np.ndarray:
    """The added mass at low frequencies sets the natural periods."""
    return _damping_weights(omega) * np.maximum(omega / 2, np.interp(omega, [0.25, 0.4], [0.6, 0.25]))


def _damping_weights(omega: np.ndarray) -> np.ndarray:
    return np.interp(omega, [_SHORTEST_JUDGED, 1.6, 2.5], [1, 0.15, 0.03])


def _with_best_mass(memory: Radiation, target: _Coefficients) -> Radiation:
    """The added mass at infinite frequency is what fits the rest best, short of being negative."""
    rest = target.added_mass - memory.coefficients(target.omega)[0]
    mass = _symmetric(np.average(rest, axis=0, weights=_mass_weights(target.omega) ** 2))
    sizes = np.sqrt(abs(np.diag(mass))) + 1e-100
    values, vectors = np.linalg.eigh(mass / np.outer(sizes, sizes))
    mass -= (vectors * np.minimum(values, 0)) @ vectors.T * np.outer(sizes, sizes)
    return memory._replace(infinite_added_mass=mass)


def _fitted(poles: np.ndarray, inputs: np.ndarray, target: _Coefficients, *, passive: bool) -> Radiation | None:
    """With the best outputs for these states. None if they cannot make a passive system."""
    from scipy.linalg import null_space

    omega, dofs = target.omega, inputs.shape[1]
    free = null_space(np.real(_basis(poles, inputs, np.zeros(1))[0]).T)  # no force from a steady velocity
    if free.size == 0:
        return None
    basis, by_mass, by_damping = free.T @ _basis(poles, inputs, omega), _mass_weights(omega), _damping_weights(omega)

    def equations(added_mass: np.ndarray, damping: np.ndarray) -> np.ndarray:
        varying = added_mass - np.average(added_mass, axis=0, weights=by_mass**2)
        both = np.concatenate([varying * by_mass[:, None, None], damping * by_damping[:, None, None]])
        return both.swapaxes(0, 1).reshape(damping.shape[1], -1) / np.sqrt(omega.size)

    ours, wanted = equations(basis.imag / omega[:, None, None], basis.real), equations(*target[1:])
    wide = free.T @ _basis(poles, inputs, _CHECKED[::3])
    anywhere = np.real(np.tensordot(wide, wide.conj(), ((0, 2), (0, 2)))) / len(wide)  # keeps it small beyond the data
    values, vectors = np.linalg.eigh(ours @ ours.T + 1e-5 * anywhere)
    useful = values > 1e-12 * values[-1]
    whitening = vectors[:, useful] / np.sqrt(values[useful])
    weights = wanted @ ours.T @ whitening
    if passive:
        sharp = poles[np.real(poles) > -0.1, None]
        checked = np.union1d(_CHECKED, abs(np.imag(sharp) + np.real(sharp) * np.linspace(-2, 2, 17)).round(3) + 0.0025)
        weights = _made_passive(weights, (free @ whitening).T @ _basis(poles, inputs, checked), checked)
    if weights is None:
        return None
    real, imaginary = np.split(weights @ whitening.T @ free.T, 2, axis=1)
    return _with_best_mass(Radiation(poles, inputs, real + 1j * imaginary, np.zeros((dofs, dofs))), target)


def _peaks(given: _Coefficients) -> tuple[np.ndarray, np.ndarray]:
    """Of each added mass and damping over wave periods. A damping far below the inertia's force counts as that."""
    judged = given.omega <= _SHORTEST_JUDGED
    mass, damping = (abs(_diagonal(each[judged])).max(axis=0) for each in given[1:])
    return np.maximum(mass, damping / 2), np.maximum(damping, 0.02 * mass)


def _misses(memory: Radiation, given: _Coefficients) -> Float[np.ndarray, " dof"]:
    judged = given.omega <= _SHORTEST_JUDGED
    parts = zip(memory.coefficients(given.omega[judged]), given[1:], _peaks(given), strict=True)
    misses = [abs(_diagonal(ours - theirs[judged])).max(axis=0) / (peak + 1e-300) for ours, theirs, peak in parts]
    return np.maximum(*misses)


def _fit_coupled(given: _Coefficients, target: _Coefficients) -> Radiation:
    """With the fewest states that meet 2%, or else with the fewest that come close to the best."""
    hankel, dofs = _Hankel(given), given.damping.shape[1]

    def attempt(order: int, *, passive: bool) -> Radiation | None:
        memory = _fitted(*hankel.states(order), target, passive=passive)
        return None if memory is None else memory._replace(error=float(_misses(memory, given).max()))

    # Making a fit passive takes most of the time, so orders that miss without it are passed over.
    orders = sorted({2 * -(-each * dofs // 2) for each in _ORDERS_PER_DOF})
    unbound = {order: attempt(order, passive=False) for order in orders}
    errors = {order: memory.error for order, memory in unbound.items() if memory is not None}
    within_reach = max(_GOOD_ENOUGH, 1.5 * min(errors.values(), default=0))
    promising = [order for order, error in errors.items() if error <= within_reach]
    fits = []
    for order in [*promising, *sorted(errors.keys() - promising, reverse=True)]:
        if fits and order not in promising:
            break
        memory = attempt(order, passive=True)
        if memory is not None:
            fits.append(memory)
            if memory.error <= within_reach:
                break
    if not fits:
        return Radiation(np.zeros(0, complex), np.zeros((0, dofs)), np.zeros((dofs, 0)), np.zeros((dofs, dofs)))
    best = min(each.error for each in fits)
    return next(each for each in fits if each.error <= 1.2 * best)


def _coupled_groups(given: _Coefficients) -> list[np.ndarray]:
    """The degrees of freedom that make waves, in groups whose waves do not load each other."""
    from scipy.sparse.csgraph import connected_components

    sizes = abs(given.damping[given.omega <= 1.6]).max(axis=0)
    own = np.diag(sizes)
    radiating = np.flatnonzero(_above_rounding(own) & (own > 1e-4 * _peaks(given)[0]))
    coupled = (sizes > 0.01 * np.sqrt(np.outer(own, own)))[np.ix_(radiating, radiating)]
    count, labels = connected_components(coupled, directed=False)
    return [radiating[labels == label] for label in range(count)]


def _wave_making_motions(given: _Coefficients, dofs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From all forces to the group's, and likewise for velocities, in units that make each peak damping about 1.

    A combination that makes no waves at any frequency is left out, since no state could give it a margin of damping.
    """
    scale = np.sqrt(_peaks(given)[1][dofs] + 1e-100)
    forces, velocities = np.eye(6)[dofs] / scale[:, None], np.eye(6)[dofs] * scale[:, None]
    damping = forces @ given.damping[given.omega <= _HIGHEST_FITTED] @ forces.T
    _, sizes, motions = np.linalg.svd(damping.reshape(-1, dofs.size), full_matrices=False)
    making = motions[sizes > 2e-3 * sizes[0]]
    return (forces, velocities) if len(making) == dofs.size else (making @ forces, making @ velocities)


def fit(omega: np.ndarray, added_mass: Float[np.ndarray, "frequency 6 6"], damping: np.ndarray) -> Radiation:
    """A body that makes no waves gets one idle state."""
    sound = ~spikes(omega, damping)
    if np.sum(sound & (omega <= _SHORTEST_JUDGED)) < np.sum(omega <= _SHORTEST_JUDGED) * 0.75 or sound.sum() < 4:
        sound[:] = True  # these are no spikes, and the error is to show it
    given = _Coefficients(omega[sound], _symmetric(added_mass[sound]), _symmetric(damping[sound]))
    below = np.arange(0.04, given.omega[0], 0.15)  # few, since the coefficients there are a guess
    target = _on_grid(given, np.append(below, np.arange(given.omega[0], min(given.omega[-1], _HIGHEST_FITTED), 0.02)))
    poles, inputs, outputs = np.zeros(0, complex), np.zeros((0, 6), complex), np.zeros((6, 0), complex)
    for dofs in _coupled_groups(given):
        to_group, from_group = _wave_making_motions(given, dofs)
        scaled = (
            _Coefficients(each.omega, to_group @ each.added_mass @ to_group.T, to_group @ each.damping @ to_group.T)
            for each in (given, target)
        )
        part = _fit_coupled(*scaled)
        poles = np.append(poles, part.poles)
        inputs = np.vstack([inputs, part.inputs @ from_group])
        outputs = np.hstack([outputs, from_group.T @ part.outputs])
    if poles.size == 0:
        poles, inputs, outputs = np.array([-1 + 0j]), np.zeros((1, 6), complex), np.zeros((6, 1), complex)
    memory = _with_best_mass(Radiation(poles, inputs, outputs, np.zeros((6, 6))), target)
    misses = _misses(memory, given)[_above_rounding(_peaks(given)[0])]
    return memory._replace(error=float(misses.max(initial=0)))
