"""Whether a motion's values suit their names, and the deck that they are to drive."""

import dataclasses
import math

import numpy as np

from fatjax._data.deck_checks import faults
from fatjax._data.decks import Deck, Point
from fatjax._data.motions import Motion
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._models.lines.floater import rotation
from fatjax._studies.lines.survey import Survey, coupled_points, in_metres

_FEW_SAMPLES, _TOO_FEW_SAMPLES = 8, 5  # a period
_NOISY, _TOO_NOISY = 0.03, 0.15  # of the motion's own speed
_JUMP = 8.0  # times the usual change of speed in a sample
_FAR_AWAY = 100.0  # m
_SOME_PHASE, _MUCH_PHASE = 0.1, 0.5  # rad
_FAR_HEAVE = 5.0  # m
_BREAKING = 0.6  # Hs over the depth


def _moved(deck: Deck, pose: np.ndarray) -> Deck:
    def place(point: Point) -> Point:
        if point.role != "coupled":
            return point
        return dataclasses.replace(
            point, position=tuple((rotation(pose) @ np.array(point.position) + pose[:3]).tolist())
        )

    lines = (dataclasses.replace(line, a=place(line.a), b=place(line.b)) for line in deck.lines)
    return dataclasses.replace(deck, lines=tuple(lines))


def require_within_reach(deck: Deck, motion: Motion) -> None:
    if not coupled_points(deck) and motion.waves is None:
        raise InputError(f"{deck.name} has no coupled point, so a motion moves nothing. Make the fairleads Coupled.")
    for sample in np.unique([motion.pose.argmin(axis=1), motion.pose.argmax(axis=1)]):
        pose = motion.pose[:, sample]
        if found := faults(_moved(deck, pose)):
            where = f"At {motion.start_s + sample * motion.dt:.6g} s the floater is at {pose[:3].round(2).tolist()} m"
            raise InputError(
                f"{where}, where the deck is not sound. Check the motion's units, and that it is from the deck's own "
                f"position. There: {found[0].text}"
            )
    if motion.waves is not None and 4 * motion.waves.std() > _BREAKING * deck.depth:
        height = 4 * motion.waves.std()
        raise InputError(f"The waves have Hs {height:.3g} m in {deck.depth:g} m of water. Check waves= and its unit.")


def _position_findings(deck: Deck, motion: Motion) -> list[Finding]:
    """A fairlead's own position would be added to the one that the deck gives it."""
    mean = motion.pose[:3].mean(axis=1)
    cure = "Give the floater's displacement from its position in the deck."
    for point in coupled_points(deck):
        place = np.array(point.position)
        at_its_depth = abs(place[2]) > 2 and abs(mean[2] - place[2]) < 0.25 * abs(place[2])
        at_its_place = np.linalg.norm(mean - place) < 0.1 * np.linalg.norm(place)
        if at_its_depth or at_its_place:
            what = (
                f"Its mean, {mean.round(2).tolist()} m, looks like the position of point {point.name}, "
                f"{place.round(2).tolist()} m, to which it is added."
            )
            is_sure = at_its_depth or np.linalg.norm(place) > 10  # a floater may well drift a few metres
            return [Finding(Code.IMPLAUSIBLE_VALUES, "serious" if is_sure else "caution", what, cure)]
    if abs(mean[2]) > min(_FAR_HEAVE, 0.1 * deck.depth):
        what = f"Its mean heave is {mean[2]:.3g} m, so it may be the position of some point of the floater."
        return [Finding(Code.IMPLAUSIBLE_VALUES, "caution", what, cure, size=abs(mean[2]))]
    return []


def _sampling_findings(survey: Survey) -> list[Finding]:
    period = min(survey.points.period, survey.waves.period)
    samples = period / survey.dt
    if samples >= _FEW_SAMPLES:
        return []
    what = f"It has only {samples:.1f} samples in its usual period of {period:.3g} s, so its quicker part is lost."
    severity = "serious" if samples < _TOO_FEW_SAMPLES else "caution"
    return [Finding(Code.STEP_TOO_COARSE, severity, what, "Save 20 samples a period.", size=1 / samples)]


def _jump_findings(deck: Deck, motion: Motion, survey: Survey) -> list[Finding]:
    change = np.linalg.norm(np.diff(in_metres(deck, motion.pose), 2), axis=0) / motion.dt
    times = motion.start_s + motion.dt * np.arange(1, change.size + 1)
    counted = times >= survey.counted_from_s
    largest = change[counted].max()
    if largest <= max(_JUMP * np.quantile(change[counted], 0.98), survey.points.speed, 1e-6):
        return []
    time = times[counted][change[counted].argmax()]
    what = f"It has a jump or a spike at {time:.6g} s, where its speed changes by {largest:.3g} m/s in one sample."
    return [Finding(Code.SPIKES, "serious", what, "That jerks the lines. Mend it, or leave it out.", size=largest)]


def _lever_findings(deck: Deck, motion: Motion) -> list[Finding]:
    """A deck in a farm's axes has its floater far from the origin, about which the motion turns it."""
    places = np.array([point.position[:2] for point in coupled_points(deck)]).reshape(-1, 2)
    if not places.size or not np.ptp(motion.pose[3:], axis=1).any():
        return []
    away, spread = np.linalg.norm(places.mean(axis=0)), np.linalg.norm(np.ptp(places, axis=0))
    what = f"It turns the floater about the deck's origin, and the coupled points lie {away:.0f} m to one side of that."
    cure = "If the floater turns about its own centre, move the deck so that this is the origin."
    return [Finding(Code.MOTION_ASSUMED, "serious", what, cure)] if away > max(_FAR_AWAY, spread) else []


def _wandering_findings(deck: Deck, survey: Survey) -> list[Finding]:
    """The waves are taken where the lines lie on average."""
    if not survey.waves.speed:
        return []
    travel = float(np.linalg.norm(survey.poses[:, :2] - survey.poses[0, :2], axis=1).max())
    phase = travel * (2 * np.pi / survey.waves.period) ** 2 / 9.81
    if phase < _SOME_PHASE:
        return []
    what = (
        f"The floater often strays {travel:.2g} m from its mean, where the waves on the lines were taken. That puts "
        f"them out by {np.degrees(phase):.0f} degrees, which matters to light lines near the surface."
    )
    is_light = any(line.type.bending_stiffness for line in deck.lines)
    severity = "serious" if is_light and phase > _MUCH_PHASE else "caution"
    return [Finding(Code.MOTION_ASSUMED, severity, what, "Compare with a run in still water.", size=phase)]


def motion_findings(deck: Deck, motion: Motion, survey: Survey) -> list[Finding]:
    findings = _position_findings(deck, motion) + _sampling_findings(survey) + _jump_findings(deck, motion, survey)
    findings += _lever_findings(deck, motion) + _wandering_findings(deck, survey)
    if not np.ptp(motion.pose, axis=1).any() and not survey.waves.speed:
        what = "The floater does not move, and there are no waves."
        findings.append(Finding(Code.CONSTANT_LOAD, "caution", what, "Check that these are the right channels."))
    return findings


def noise_findings(survey: Survey, dt: float) -> list[Finding]:
    """A line answers a quick motion in proportion to its speed. `dt` is the step that the motion is resampled to."""
    shaking = survey.points.noise * math.pi / (math.sqrt(3) * max(dt, survey.dt))
    if shaking <= max(_NOISY * survey.points.speed, 1e-6):
        return []
    what = (
        f"Noise or rounding of about {1e3 * survey.points.noise:.2g} mm shakes the lines at {shaking:.2g} m/s, "
        f"beside the motion's own {survey.points.speed:.2g} m/s. That adds damage."
    )
    severity = "serious" if shaking > _TOO_NOISY * survey.points.speed else "caution"
    cure = "Filter the motion, or save it with more digits."
    return [Finding(Code.IMPLAUSIBLE_VALUES, severity, what, cure, size=shaking)]
