"""What a table of motion RAOs leaves open, and whether a floating body could move as it says."""

import re
from collections.abc import Collection
from typing import Literal

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._models.lines.floater import MOTIONS
from fatjax._models.moored.raos import MotionRAOs, turned
from fatjax._models.water import GRAVITY

Phases = Literal["lead", "lag"]

_LONG_WAVES_HZ = (0.04, 0.1)
_CLEAR = 0.7  # the sine of the phase, beyond which a motion clearly leads or lags
_OTHER_WAVE = re.compile(r"per[ _](unit |m |met(er|re) )?(of )?(wave[ _]?)?(height|slope|steepness)")


def _by_physics(raos: MotionRAOs) -> Phases | Literal["neither"] | None:
    """In long waves a body follows the water, whose travel along them lags the elevation by 90 degrees."""
    frequency = np.array(raos.frequency)
    first = min(int(np.searchsorted(frequency, _LONG_WAVES_HZ[0])), frequency.size - 1)
    is_long = (frequency >= frequency[first]) & (frequency <= max(_LONG_WAVES_HZ[1], frequency[first]))
    rows = zip(raos.values[..., is_long], raos.headings, strict=True)
    along = np.array([turned(values, np.asarray(-heading))[0] for values, heading in rows])
    if abs(along).max() < 0.1:
        return None
    sine = np.imag(along).sum() / abs(along).sum()
    if abs(sine) < _CLEAR:
        return "neither"
    return "lead" if sine < 0 else "lag"


def _stated(header: str, given: Phases | None) -> Phases | None:
    said = set(re.findall(r"phases?[\W_]*(?:angles? )?(?:are |is )?(lead|lag)", header.casefold()))
    if len(said) > 1:
        raise InputError("It speaks of both phase leads and phase lags. Give all motions the one or the other.")
    if given is not None and said - {given}:
        raise InputError(f"It says that its phases {said.pop()}, but phases is {given}. Drop that key.")
    return given or next(iter(said), None)


def phase_convention(as_read: MotionRAOs, header: str, given: Phases | None) -> tuple[Phases, list[Finding]]:
    """Whether a positive phase leads the elevation or lags it. `as_read` has only the motions with phases."""
    stated, physical = _stated(header, given), _by_physics(as_read)
    used = stated or ("lag" if physical == "lag" else "lead")
    if not np.imag(as_read.values).any() and physical is None:
        return used, []
    if physical not in (None, used):
        what = (
            f"Its phases were taken to {used}. In long waves the body's travel along them should then lag the "
            "elevation by 90 degrees, and it does not."
        )
        cure = (
            "Check model.phases, that headings are where the waves travel towards, and that phases are from the crest "
            "at the origin. A stiff mooring may also explain it."
        )
        is_confirmed = stated is not None and physical == "neither"
        return used, [Finding(Code.MOTION_ASSUMED, "caution" if is_confirmed else "serious", what, cure)]
    if stated is not None:
        return used, []
    cure = "Give model.phases=lead if a motion is cos(wt + phase), or lag if it is cos(wt - phase)."
    if physical is None:
        what = "Its phases were taken to lead the elevation. It has no surge or sway in long waves to check that by."
        return used, [Finding(Code.MOTION_ASSUMED, "serious", what, cure)]
    what = (
        f"Its phases were taken to {used}, since the body then follows the water in long waves. "
        "Headings that the waves come from would give the opposite."
    )
    return used, [Finding(Code.MOTION_ASSUMED, "caution", what, cure)]


def missing_findings(present: Collection[int], without_phase: Collection[int], headings: np.ndarray) -> list[Finding]:
    findings = []
    if absent := [motion for motion in range(6) if motion not in present]:
        is_symmetry = not (headings % 180).any() and set(absent) <= {1, 3, 5}
        what = f"It has no {some_of([MOTIONS[motion] for motion in absent], 6)}, which was taken as zero."
        cure = "Add each as a column, of zeros if the body does not move that way."
        findings.append(Finding(Code.MOTION_ASSUMED, "note" if is_symmetry else "caution", what, cure))
    if without_phase:
        listed = some_of([MOTIONS[motion] for motion in sorted(without_phase)], 6)
        what = f"It has no phase for {listed}, which was taken to peak with the wave's crest."
        cure = "Add the phases: they decide whether the motions add or cancel at a fairlead."
        findings.append(Finding(Code.MOTION_ASSUMED, "serious" if len(present) > 1 else "caution", what, cure))
    return findings


def scale_findings(raos: MotionRAOs, header: str) -> list[Finding]:
    findings = []
    if words := _OTHER_WAVE.search(header.casefold()):
        what = f"It says {words[0]!r}, but its numbers were taken for amplitudes per metre of wave amplitude."
        findings.append(Finding(Code.UNIT_ASSUMED, "serious", what, "Convert them, and remove those words."))
    slope = (2 * np.pi * np.array(raos.frequency)) ** 2 / GRAVITY
    rotation = abs(raos.values[:, 3:]).max(axis=(0, 1))
    if (rotation > np.maximum(0.3, 10 * slope)).any():
        what = f"The body turns by up to {np.degrees(rotation.max()):.0f} degrees for a metre of wave."
        findings.append(Finding(Code.UNIT_ASSUMED, "serious", what, "Check whether that is deg/m and not rad/m."))
    return findings
