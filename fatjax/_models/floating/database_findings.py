"""What to know of a hydrodynamic database before it is used in some seas."""

import numpy as np

from fatjax._arrays import Array
from fatjax._environment.sea import SeaState, listed, thinned
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._models.floating.drift import MeanDrift, Qtf
from fatjax._models.floating.headings import SAME, WIDEST_GAP, gap_at, neighbours, spans, turned
from fatjax._models.floating.hydrodynamics import Hydrodynamics, covers, drift_forces, own_findings, radiation_memory
from fatjax._models.floating.radiation import spikes

_FINE_HEADINGS = 15.0
_WAVE_BAND = (0.3, 1.5)
_HIGHEST_WAVE = 2.5


def require_covered(database: Hydrodynamics, directions: Array | float) -> None:
    directions = np.asarray(directions, float).ravel()
    uncovered = directions[~np.asarray(covers(database, directions))][:1]
    if uncovered.size == 0:
        return
    part, headings, drift = "The hydrodynamic database", database.headings, drift_forces(database)
    if drift is not None and spans(headings, uncovered).all():
        part, headings = "The database's QTF or mean drift", drift.headings
    if len(headings) == 1:
        cause = f"its one heading is {headings[0]:g}"
    else:
        _, below, above = neighbours(headings, uncovered)
        cause = (
            f"its nearest headings, {below[0]:g} and {above[0]:g}, are over {WIDEST_GAP:g} degrees apart, "
            "and only a body that its coefficients show to be symmetric is mirrored"
        )
    raise InputError(
        f"{part} has no data for a direction of {uncovered[0]:g} degrees: {cause}. "
        f"Solve it for headings at most {_FINE_HEADINGS:g} degrees apart, or keep the waves to those that it has."
    )


def _of_radiation(database: Hydrodynamics) -> list[Finding]:
    omega, findings = np.array(database.omega), []
    error = radiation_memory(database).error
    if error > 0.05:
        what = f"The radiation fit misses the database by {error:.0%}."
        cure = "Use finer frequencies and panels, and check that its added mass and damping belong together."
        findings.append(Finding(Code.RADIATION_FIT, "serious" if error > 0.25 else "caution", what, cure))
    spoilt = omega[spikes(omega, np.asarray(database.damping)) & (omega <= _HIGHEST_WAVE)]
    if spoilt.size:
        what = (
            f"The database's damping is negative or has a spike at {some_of([f'{each:.3g}' for each in spoilt])} "
            "rad/s, as at an irregular frequency. The radiation fit passes over it, but the excitation keeps it."
        )
        severity = "caution" if spoilt[0] < _WAVE_BAND[1] else "note"
        findings.append(Finding(Code.RADIATION_FIT, severity, what, "Solve it with a lid on the waterplane."))
    return findings


def _of_frequencies(database: Hydrodynamics, sample: SeaState) -> list[Finding]:
    omega, findings = np.array(database.omega), []
    inside = sample.psd(np.linspace(omega[0], min(omega[-1], 2 * _HIGHEST_WAVE), 300) / (2 * np.pi)).variance
    short = np.mean(inside < 0.9 * (sample.hs / 4) ** 2)
    if short:
        what = f"In {short:.0%} of the sea states, over 10% of the wave energy is outside the database."
        findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, "Extend its frequencies."))
    steps = np.diff(np.clip(omega, *_WAVE_BAND))
    at = steps.argmax()
    if steps[at] > 0.201:
        what = f"The database has no frequency between {omega[at]:.3g} and {omega[at + 1]:.3g} rad/s."
        severity = "serious" if steps[at] > 0.4 else "caution"
        findings.append(Finding(Code.DATABASE_ASSUMED, severity, what, "Solve it in steps of 0.05 rad/s."))
    return findings


def _error_between_headings(database: Hydrodynamics, sample: SeaState) -> float:
    """Of the wave loads in the worst sea, as a share of their size. It is found by leaving out each heading in turn."""
    omega, headings = np.array(database.omega), np.array(database.headings)
    loads = turned(np.asarray(database.excitation), -headings)
    before, after = np.diff(headings)[:-1], np.diff(headings)[1:]
    inner = np.maximum(before, after) <= WIDEST_GAP + SAME
    if not inner.any():
        return np.nan
    between = (loads[:, :-2] * after[:, None] + loads[:, 2:] * before[:, None]) / (before + after)[:, None]
    energy = np.asarray(sample.psd(omega / (2 * np.pi)).density) * np.gradient(omega)
    missed, whole = (
        energy @ (abs(each[:, inner]) ** 2).reshape(omega.size, -1, 2, 3).sum(axis=(1, 3))
        for each in (between - loads[:, 1:-1], loads[:, 1:-1])
    )
    # Half the gap has a quarter of the error where headings are close, and more where they are not.
    return float(np.sqrt(missed / (whole + 1e-30)).max() / 3)


def _widest_used(headings: tuple[float, ...], directions: np.ndarray) -> float:
    gaps = np.asarray(gap_at(headings, directions))
    return float(gaps[gaps <= WIDEST_GAP + SAME].max(initial=0))


def _of_headings(database: Hydrodynamics, sample: SeaState, directions: np.ndarray) -> list[Finding]:
    findings, cure = [], f"Solve the database every {_FINE_HEADINGS:g} degrees or less."
    widest, drift = _widest_used(database.headings, directions), drift_forces(database)
    if widest > _FINE_HEADINGS + SAME:
        error = _error_between_headings(database, sample)
        size = "" if np.isnan(error) else f", which may miss them by about {error:.0%}"
        what = f"The wave forces are interpolated between headings {widest:g} degrees apart{size}."
        severity = "serious" if error > 0.1 else "note" if error < 0.01 else "caution"
        findings.append(Finding(Code.DATABASE_ASSUMED, severity, what, cure))
    if drift is not None and drift.headings != database.headings:
        widest = _widest_used(drift.headings, directions)
        if widest > _FINE_HEADINGS + SAME:
            what = f"The drift forces come from headings {widest:g} degrees apart, which may miss their peaks."
            findings.append(Finding(Code.DATABASE_ASSUMED, "caution", what, cure))
    return findings


def _of_drift(drift: MeanDrift | Qtf | None, sample: SeaState, directions: np.ndarray) -> list[Finding]:
    if drift is None:
        what = "The database has no drift forces, so the slow motion from waves is missing."
        return [Finding(Code.NO_SLOW_DRIFT, "serious", what, "Give model.qtf.")]
    mean, findings = abs(drift.mean_along_waves()).mean(axis=1), []
    if not mean.any():
        what = "The database's drift forces along the waves are all zero, so the slow motion from waves is missing."
        return [Finding(Code.NO_SLOW_DRIFT, "serious", what, "Give model.qtf.")]
    if not np.all(spans(drift.headings, directions)):
        what = (
            f"The drift forces are for waves at {some_of([f'{each:g}' for each in drift.headings])} degrees. "
            "In other directions they are turned with the waves, as for a body of revolution."
        )
        findings.append(Finding(Code.DATABASE_ASSUMED, "caution", what, "Give them for more headings."))
    omega = np.linspace(0.1, _HIGHEST_WAVE, 200)
    shares = np.asarray(sample.psd(omega / (2 * np.pi)).density) * np.interp(omega, drift.omega, mean)
    outside = (omega < drift.omega[0]) | (omega > drift.omega[-1])
    guessed = np.mean(shares[..., outside].sum(axis=-1) > 0.25 * shares.sum(axis=-1))
    if guessed:
        what = (
            f"In {guessed:.0%} of the sea states, over a quarter of the mean drift may come from waves outside its "
            f"{drift.omega[0]:.3g} to {drift.omega[-1]:.3g} rad/s. Longer ones give none, shorter ones the last value."
        )
        findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, "Extend the drift forces' frequencies."))
    return findings


def database_findings(database: Hydrodynamics, sea: SeaState) -> list[Finding]:
    """Those that were made in reading it, and those of its use in these seas. `require_covered` does the refusing."""
    sea = listed(sea)
    sample, directions = thinned(sea), np.unique(np.asarray(sea.direction, float))
    return [
        *own_findings(database),
        *_of_frequencies(database, sample),
        *_of_radiation(database),
        *_of_headings(database, sample, directions),
        *_of_drift(drift_forces(database), sample, directions),
    ]
