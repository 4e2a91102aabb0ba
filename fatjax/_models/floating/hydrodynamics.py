"""A floating body's linear and second-order wave forces."""

import copy
from collections.abc import Sequence
from typing import Any

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._checks import require
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._models.floating import drift as slow
from fatjax._models.floating import radiation
from fatjax._models.floating.drift import Envelope, MeanDrift, Qtf
from fatjax._models.floating.headings import SAME, along_waves, mirrored, spans, symmetries, turned
from fatjax._models.floating.radiation import Radiation


class Hydrodynamics(eqx.Module):
    """A hydrodynamic database in SI units, about the still-water line, for waves exp(i omega t).

    Args:
        omega: rising, in rad/s.
        added_mass, damping: with axes (frequency, 6, 6).
        hydrostatic: the stiffness of buoyancy alone, without that of the weight.
        headings: the directions that the waves travel in, rising, in degrees. Those on one side of the body are
            mirrored, if its coefficients show it to be symmetric.
        excitation: per metre of wave amplitude, with axes (frequency, heading, 6).
        drift: the mean drift per squared amplitude, likewise. It gives the slow drift by Newman's approximation.
        qtf: in place of `drift`: frequencies, the difference-frequency QTF with axes (6, frequency, frequency),
            and the heading that it holds for. Several headings are one more axis, the first.
    """

    omega: tuple[float, ...] = eqx.field(static=True)
    headings: tuple[float, ...] = eqx.field(static=True)
    added_mass: Float[Array, "frequency 6 6"]
    damping: Float[Array, "frequency 6 6"]
    hydrostatic: Float[Array, "6 6"]
    excitation: Complex[Array, "frequency heading 6"]
    _memory: Radiation
    _slow: MeanDrift | Qtf | None
    _any_heading: bool = eqx.field(static=True)
    _symmetric: tuple[bool, bool] = eqx.field(static=True)
    _depth: float | None = eqx.field(static=True)
    _findings: tuple[Finding, ...] = eqx.field(static=True)
    drift: Float[Array, "frequency heading 6"] | None

    def __init__(
        self,
        omega: Array | Sequence[float],
        added_mass: Array,
        damping: Array,
        hydrostatic: Array,
        headings: Array | Sequence[float],
        excitation: Array,
        *,
        drift: Array | None = None,
        qtf: tuple[Array, Array, float | Array] | None = None,
    ) -> None:
        omega, headings = np.asarray(omega, float), np.asarray(headings, float)
        require(lambda each: np.diff(each, prepend=0) > 0, omega, "omega must rise from above zero")
        require(lambda each: np.diff(each, prepend=-np.inf) > 0, headings, "headings must rise")
        if omega.size < 10 or omega[0] > 0.3001 or omega[-1] < 1.2999:
            raise InputError("A database needs at least 10 frequencies, from 0.3 rad/s or less to 1.3 or more.")
        if headings.size == 0 or headings[-1] - headings[0] > 360 + SAME:
            raise InputError("A database needs headings in degrees, within one turn.")
        square, by_heading = (omega.size, 6, 6), (omega.size, headings.size, 6)
        given = (added_mass, damping, hydrostatic, excitation, np.zeros(by_heading) if drift is None else drift)
        for array, shape in zip(given, (square, square, (6, 6), by_heading, by_heading), strict=True):
            if np.shape(array) != shape or not np.isfinite(array).all():
                raise InputError(f"Expected finite coefficients of shape {shape}, got shape {np.shape(array)}.")
        self.added_mass, self.damping, self.hydrostatic = (np.asarray(each, float) for each in given[:3])
        excitation, smooth = np.asarray(excitation, complex), omega <= 1.3  # below the irregular frequencies
        self._symmetric = symmetries(headings, self.added_mass[smooth], excitation[smooth])
        all_headings, rows, signs = mirrored(headings, self._symmetric)
        self.omega, self.headings = tuple(omega.tolist()), tuple(all_headings.tolist())
        self.excitation = excitation[:, rows] * signs
        self.drift = None if drift is None else np.asarray(drift, float)[:, rows] * signs
        self._memory = radiation.fit(omega, self.added_mass, self.damping)
        if qtf is not None:
            self._slow = slow.decomposed(qtf, self._symmetric)
        else:
            self._slow = None if self.drift is None else slow.mean_drift(omega, all_headings, np.asarray(self.drift))
        self._any_heading, self._depth, self._findings = False, None, ()
        if all_headings.size > headings.size:
            what = (
                f"The database's headings, {headings[0]:g} to {headings[-1]:g} degrees, are mirrored, "
                "since its coefficients are those of a symmetric body."
            )
            self._findings = (Finding(Code.DATABASE_ASSUMED, "note", what),)

    def with_qtf(self, qtf: tuple[Array, Array, float | Array]) -> "Hydrodynamics":
        return _replaced(self, drift=None, _slow=slow.decomposed(qtf, self._symmetric))


def _replaced(database: Hydrodynamics, **fields: Any) -> Hydrodynamics:
    changed = copy.copy(database)
    for name, value in fields.items():
        object.__setattr__(changed, name, value)
    return changed


def with_coefficients(database: Hydrodynamics, **coefficients: np.ndarray) -> Hydrodynamics:
    """With another `added_mass`, `damping`, `hydrostatic` or `excitation`. Its drift and its findings stay."""
    changed = _replaced(database, **coefficients)
    if coefficients.keys().isdisjoint({"added_mass", "damping"}):
        return changed
    memory = radiation.fit(np.array(changed.omega), np.asarray(changed.added_mass), np.asarray(changed.damping))
    return _replaced(changed, _memory=memory)


def with_mean_drift(
    database: Hydrodynamics, omega: np.ndarray, headings: np.ndarray, table: Float[np.ndarray, "frequency heading 6"]
) -> Hydrodynamics:
    """With a mean drift that has frequencies and headings of its own."""
    symmetric = database._symmetric if headings.size > 1 else (False, False)
    return _replaced(database, drift=None, _slow=slow.mean_drift(omega, headings, table, symmetric))


def with_findings(database: Hydrodynamics, findings: Sequence[Finding]) -> Hydrodynamics:
    """With these besides its own."""
    return _replaced(database, _findings=tuple(dict.fromkeys([*database._findings, *findings])))


def without_findings(database: Hydrodynamics) -> Hydrodynamics:
    return _replaced(database, _findings=())


def solved_in(database: Hydrodynamics, depth: float) -> Hydrodynamics:
    """With a record of the water depth that it holds for."""
    return _replaced(database, _depth=depth)


def at_any_heading(database: Hydrodynamics) -> Hydrodynamics:
    """Its drift forces are turned with the waves where it has none of their direction, as for a body of revolution."""
    return _replaced(database, _any_heading=True)


def in_other_axes(database: Hydrodynamics, motion: Float[np.ndarray, "6 6"]) -> Hydrodynamics:
    """`motion` gives the old degrees of freedom from the new ones."""
    matrices = {name: motion.T @ getattr(database, name) @ motion for name in ("added_mass", "damping", "hydrostatic")}
    return _replaced(
        with_coefficients(database, excitation=np.asarray(database.excitation) @ motion, **matrices),
        drift=None if database.drift is None else database.drift @ motion,
        _slow=None if database._slow is None else database._slow.transformed(motion),
    )


def own_findings(database: Hydrodynamics) -> tuple[Finding, ...]:
    """What was assumed, converted or dropped in making it."""
    return database._findings


def water_depth(database: Hydrodynamics) -> float | None:
    """That it was solved for, if that is known."""
    return database._depth


def radiation_memory(database: Hydrodynamics) -> Radiation:
    """The state-space system that was fitted to its added mass and damping."""
    return database._memory


def drift_forces(database: Hydrodynamics) -> MeanDrift | Qtf | None:
    return database._slow


def has_slow_drift(database: Hydrodynamics) -> bool:
    return database._slow is not None


def covers(database: Hydrodynamics, direction: Array) -> Array:
    """Whether it has data for waves in this direction, or close enough on both sides of it."""
    inside = spans(database.headings, direction)
    if database._slow is None or database._any_heading:
        return inside
    return inside & spans(database._slow.headings, direction)


def excitation_at(database: Hydrodynamics, omega: np.ndarray, direction: Array) -> Complex[Array, "6 frequency"]:
    """The linear wave force per metre of wave amplitude. It is zero outside the database's frequencies."""
    table = turned(along_waves(database.excitation, database.headings, direction), direction)
    return ar.interpolate(jnp.asarray(omega), jnp.asarray(database.omega), table.T)


def slow_drift(database: Hydrodynamics, waves: Array, omega: np.ndarray, direction: Array, envelope: Envelope) -> Array:
    """Eq. 4, with axes (6, time), or zero. `envelope` sums complex waves in time, along the last axis."""
    if database._slow is None:
        return jnp.zeros((6, 1))
    forces = database._slow
    if database.drift is not None and isinstance(forces, MeanDrift):  # a program may have changed the public field
        forces = MeanDrift(forces.omega, forces.headings, forces.dofs, database.drift)
    return slow.force(forces, waves, omega, direction, envelope)
