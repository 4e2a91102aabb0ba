"""Whether a table of motion RAOs covers the sea states that it is used in."""

import numpy as np
from jaxtyping import Float

from fatjax._environment.sea import SeaState
from fatjax._findings import Code, Finding, some_of
from fatjax._models.lines.floater import MOTIONS
from fatjax._models.moored.raos import MotionRAOs, at_points, passes_zero, phase_steps, round_the_circle

_CAUTION, _SERIOUS = 0.03, 0.10  # of the damage
_WIDE_GAP = 45.0  # degrees


def _grid(sea: SeaState) -> Float[np.ndarray, " frequency"]:
    return np.geomspace(0.4 / np.max(sea.tp), 6 / np.min(sea.tp), 400)


def _wave_variances(sea: SeaState) -> Float[np.ndarray, "state frequency"]:
    return np.asarray(sea.psd(_grid(sea)).density) * np.gradient(_grid(sea))


def speed_variances(
    raos: MotionRAOs, points: Float[np.ndarray, "point 3"], sea: SeaState, *, hold_ends: bool = False
) -> Float[np.ndarray, "state frequency"]:
    """Of the mean fairlead. Its speed stands in for the load, which is mostly the line's drag."""
    frequency, (directions, row) = _grid(sea), np.unique(np.round(sea.direction), return_inverse=True)
    motions = [np.asarray(raos.at(frequency, np.asarray(angle), hold_ends=hold_ends)) for angle in directions]
    squared = np.array([np.sum(abs(at_points(own, points)) ** 2, axis=-1).mean(axis=0) for own in motions])
    return squared[row] * (2 * np.pi * frequency) ** 2 * _wave_variances(sea)


def _end_findings(raos: MotionRAOs, points: Float[np.ndarray, "point 3"], sea: SeaState) -> list[Finding]:
    frequency, waves, (low, *_, high) = _grid(sea), _wave_variances(sea), raos.frequency
    findings = []
    missed = waves[:, (frequency < low) | (frequency > high)].sum() / max(waves.sum(), 1e-300)
    if missed > 0.05:
        what = f"{missed:.0%} of the wave energy is outside the RAOs' frequencies, and does not move the body."
        findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, "Extend the table.", size=missed))
    held = speed_variances(raos, points, sea, hold_ends=True)[:, frequency < 2 * high]
    damages = [np.sum(variances.sum(axis=1) ** 1.5) for variances in (speed_variances(raos, points, sea), held)]
    lost = 1 - damages[0] / damages[1] if damages[1] > 0 else 0.0
    if lost > _CAUTION:
        what = (
            f"The motion RAOs run from {low:.3g} to {high:.3g} Hz, and are zero beyond. "
            f"If their end values hold there, about {lost:.0%} of the damage is left out."
        )
        cure = "Extend the table, or end it with a row of zeros if the body is still there."
        findings.append(Finding(Code.TABLE_ENDS_EARLY, "serious" if lost > _SERIOUS else "caution", what, cure))
    return findings


def _resonance_findings(raos: MotionRAOs, sea: SeaState) -> list[Finding]:
    values, rows = raos.values, np.array(raos.frequency)
    is_large = abs(values[..., 1:]) > 0.3 * abs(values).max(axis=(0, 2))[:, None]
    is_large &= abs(values).max(axis=(0, 2))[:, None] > 1e-4 * abs(values).max()
    in_waves = (rows[1:] > 0.7 / np.max(sea.tp)) & (rows[:-1] < 2 / np.min(sea.tp))
    jumps = (abs(phase_steps(values)) > np.pi / 2) & ~passes_zero(values) & is_large & in_waves
    if not jumps.any():
        return []
    motions = some_of([name for name, own in zip(MOTIONS, jumps.any(axis=(0, 2)), strict=True) if own])
    near = rows[jumps.any(axis=(0, 1)).argmax()]
    what = f"The phase of {motions} turns by over 90 degrees between two rows at a peak, as after {near:.3g} Hz."
    return [Finding(Code.INTERPOLATION_ASSUMED, "caution", what, "Add rows there: a resonance may lie between them.")]


def _heading_findings(raos: MotionRAOs) -> list[Finding]:
    if len(raos.headings) == 1:
        what = f"The RAOs have one heading, so all waves travel towards {raos.headings[0]:g} degrees from x."
        return [Finding(Code.DIRECTION_ASSUMED, "caution", what, "Check that it is the worst, or add the others.")]
    findings = []
    gap = np.diff(round_the_circle(raos, raos.values)[0]).max()
    if gap > _WIDE_GAP:
        what = f"The RAOs' headings are up to {gap:g} degrees apart, which is enough only for a round body."
        findings.append(Finding(Code.INTERPOLATION_ASSUMED, "caution", what, "Give one every 30 degrees."))
    if raos.is_mirrored:
        in_line = abs(raos.values[[0, -1]]).max(axis=(0, 2))
        is_skew = in_line[1] > 0.05 * in_line[:3].max() or in_line[[3, 5]].max() > 0.05 * in_line[4] + 1e-6
        what = "The headings from 0 to 180 were mirrored about the x axis."
        if is_skew:
            what += " But the body sways, rolls or yaws in waves along that axis, so it is not symmetric."
        cure = "Give all 360 degrees for a body or a mooring that is not symmetric."
        findings.append(Finding(Code.MOTION_ASSUMED, "serious" if is_skew else "note", what, cure))
    return findings


def table_findings(raos: MotionRAOs, points: Float[np.ndarray, "point 3"], sea: SeaState) -> list[Finding]:
    return [*_heading_findings(raos), *_end_findings(raos, points, sea), *_resonance_findings(raos, sea)]
