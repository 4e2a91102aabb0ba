"""How a turbine floats in calm weather, and its natural periods there. All in NumPy."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._errors import InputError
from fatjax._models.floating import meshing
from fatjax._models.floating.body import FREEDOMS, RIGID, Body, Matrix, body_of, held
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.design import Design
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.floating.moorings import DeckMooring
from fatjax._models.floating.platform import Platform
from fatjax._models.lines.floater import MOTIONS
from fatjax._platform import on_host

_MODES = (*MOTIONS, "the tower's fore-aft bending", "the tower's side-to-side bending")
_SCALES = np.array([5, 5, 1, 0.1, 0.1, 0.1, 1, 1])  # the longest step of Newton's method
_MOST_STEPS, _SETTLED = 40, 1e-3
_CAUSES = {
    "heave": "Check the database's hydrostatics.",
    "roll": "Check the height of the centre of mass, and that the database's hydrostatics hold no weight.",
    "yaw": "Check the fairleads' places. OC3's bridles, for one, are an added stiffness in yaw.",
}

Pose = Float[np.ndarray, "6"]


class Balance(NamedTuple):
    """With the nacelle facing along x."""

    position: Float[np.ndarray, " freedom"]
    mass: Matrix
    stiffness: Matrix
    """With the lines'."""
    is_free: Float[np.ndarray, " freedom"]
    pull: Pose
    """Of the lines on the upright platform."""


def _force_of(mooring: Mooring | DeckMooring) -> Callable[[Pose], Pose]:
    if isinstance(mooring, DeckMooring):
        return lambda pose: meshing.static_force(mooring.deck, pose)

    own = ar.copied(mooring)

    def force(pose: Pose) -> Pose:
        with on_host():
            return np.asarray(_catenary_force(own, pose))

    return force


_catenary_force = jax.jit(Mooring.force)


def mooring_stiffness(mooring: Mooring | DeckMooring, pose: Pose) -> Float[np.ndarray, "6 6"]:
    """Lumped masses land one by one, so theirs is taken over a longer way."""
    force, steps = _force_of(mooring), np.diag(_SCALES[:6] * (0.2 if isinstance(mooring, DeckMooring) else 1e-3))
    return np.column_stack([(force(pose - step) - force(pose + step)) / (2 * step.sum()) for step in steps])


def pretensions(mooring: Mooring | DeckMooring) -> Float[np.ndarray, " line"]:
    """At each line's top end, with the platform upright."""
    if isinstance(mooring, DeckMooring):
        return meshing.end_tensions(mooring.deck).max(axis=1)
    with on_host():
        return np.hypot(*ar.copied(mooring).fairlead_forces())


def _require_stable(body: Body, stiffness: Matrix) -> None:
    squares, shares = _modes(held(body, body.mass), held(body, stiffness))
    if np.real(squares).min() > -1e-9:
        return
    mode = _MODES[shares[:, np.real(squares).argmin()].argmax()]
    cause = _CAUSES.get(mode.replace("pitch", "roll"), "Check its stiffness and the masses.")
    raise InputError(f"The turbine is unstable in {mode}: nothing brings it back once it moves. {cause}")


def _modes(mass: Matrix, stiffness: Matrix) -> tuple[np.ndarray, Float[np.ndarray, "freedom mode"]]:
    """Their squared frequencies, and each freedom's participation in them, which no unit changes."""
    squares, modes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    return squares, abs(modes * np.linalg.inv(modes).T)


def balance_of(platform: Platform | Design, database: Hydrodynamics, mooring: Mooring | DeckMooring) -> Balance:
    force, position = _force_of(mooring), np.zeros(FREEDOMS)
    pull = force(position[:6])
    with on_host():
        body = body_of(*ar.copied((platform, database.hydrostatic)), 0.0, pull)
    body = body._replace(mass=np.asarray(body.mass), stiffness=np.asarray(body.stiffness), force=np.asarray(body.force))
    stiffness = body.stiffness + RIGID.T @ mooring_stiffness(mooring, position[:6]) @ RIGID
    _require_stable(body, stiffness)
    for _ in range(_MOST_STEPS):
        unbalanced = body.force - body.stiffness @ position + force(position[:6]) @ RIGID
        step = np.linalg.lstsq(held(body, stiffness), unbalanced * body.is_free, rcond=1e-13)[0]
        size = abs(step / _SCALES).max()
        position = position + step / max(size, 1)
        if size < _SETTLED:
            return Balance(position, held(body, body.mass), held(body, stiffness), body.is_free, pull)
        if size > 0.2 or isinstance(mooring, Mooring):
            stiffness = body.stiffness + RIGID.T @ mooring_stiffness(mooring, position[:6]) @ RIGID
    raise InputError(
        f"The turbine finds no place of rest: it had moved {position[0]:.3g} m in surge and {position[2]:.3g} m in "
        "heave. Check its mass against its displaced volume, and that its lines hold it from all sides."
    )


def natural_periods(balance: Balance, database: Hydrodynamics) -> Float[np.ndarray, " freedom"]:
    """In s, of the mode that is mostly each freedom, with the added mass at its own frequency. NaN if not free."""
    omega, known = np.full(FREEDOMS, 0.2), np.array(database.omega)
    for freedom in np.tile(np.arange(FREEDOMS), 5):
        at = np.clip(omega[freedom : freedom + 1], known[0], known[-1])
        added_mass = ar.interpolate(at, known, np.asarray(database.added_mass).T).T[0]
        squares, shares = _modes(balance.mass + RIGID.T @ added_mass @ RIGID, balance.stiffness)
        omega[freedom] = np.sqrt(abs(squares[shares[freedom].argmax()])) + 1e-12
    return np.where(balance.is_free, 2 * np.pi / omega, np.nan)
