"""All the motions on one mesh, one at a time."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from tqdm import tqdm

from fatjax._counting.rainflow import rainflow
from fatjax._data.motions import Motion
from fatjax._data.records import Record
from fatjax._errors import naming
from fatjax._findings import Code, Finding, located
from fatjax._models.lines.events import event_findings, surface_findings
from fatjax._models.lines.system import DynamicLines
from fatjax._studies.assess.load import assess_load
from fatjax._studies.assess.options import Options
from fatjax._studies.lines import counting, simulation
from fatjax._studies.lines.counting import Assessed, Counted
from fatjax._studies.lines.options import LineOptions
from fatjax._studies.lines.survey import Survey

_STRETCH_PERIODS, _RUN_UP_PERIODS = 30, 2


class Case(NamedTuple):
    """A motion that is read when it is needed."""

    read: Callable[[], Motion]
    survey: Survey
    share: float
    """Of the time."""
    dt: float
    """That it is resampled to."""


class Stretch(NamedTuple):
    motion: Motion
    first: int
    """The first sample that is counted."""


class Kept(NamedTuple):
    """What is kept of the most damaging motion."""

    file: str
    time: Float[np.ndarray, " time"]
    tension: Float[np.ndarray, "line 2 time"]
    stretch: Stretch
    """Its most damaging one."""


class Runs(NamedTuple):
    each: list[Counted]
    total: Counted
    worst: Kept
    findings: list[Finding]


def _worst_stretch(assessed: Assessed, spot: int, load: np.ndarray, motion: Motion, first: int) -> Stretch:
    """`load` is that of the hot spot `spot`, from the motion's sample `first`."""
    length, run_up = (round(n * assessed.lines.period / motion.dt) for n in (_STRETCH_PERIODS, _RUN_UP_PERIODS))
    if motion.pose.shape[1] <= 1.5 * length:
        return Stretch(motion, first)
    length = min(length, load.size)
    cycles = rainflow(load).trimmed()
    halves = counting.cycle_damages(cycles, assessed.spots[spot], assessed.components[spot]) / 2
    by_sample = np.bincount(np.append(cycles.start, cycles.end).astype(int), np.tile(halves, 2), load.size)
    so_far = np.append(0, np.cumsum(by_sample))
    in_window = so_far[length:] - so_far[:-length]
    # Of the windows that are about as damaging the middle one is taken, so that no large cycle lies at its edge.
    best = np.flatnonzero(in_window >= 0.98 * in_window.max())
    start = first + int(best[best.size // 2])
    run_up = min(run_up, start)
    return Stretch(simulation.stretch_of(motion, start - run_up, run_up + length), run_up)


def _record_findings(record: Record) -> list[Finding]:
    """Those of `assess` that bear on a rainflow count."""
    findings = assess_load(record, None, (), Options(), in_full=False).findings
    return [finding for finding in findings if finding.code in (Code.TRANSIENT, Code.RECORD_TOO_SHORT)]


def _events(lines: DynamicLines, tension: Float[np.ndarray, "station time"], motion: Motion) -> list[Finding]:
    return [located(event, motion.file, event.place) for event in event_findings(lines, tension, motion.dt)]


def _run(assessed: Assessed, case: Case, options: LineOptions) -> tuple[Counted, Kept, list[Finding]]:
    motion = simulation.resampled(case.read(), case.dt)
    first = math.ceil((case.survey.counted_from_s - motion.start_s) / motion.dt - 1e-3)
    lines = assessed.lines
    run = simulation.simulated(lines, motion, first, options)
    counted = counting.counted(assessed, run, motion.dt, options.slopes)

    leader = int(assessed.usage(counted.damage_rate).argmax())
    load, tension = counting.load_of(assessed.spots[leader], run.loads), np.asarray(run.loads.tension)
    time = motion.start_s + motion.dt * np.arange(first, motion.pose.shape[1])
    findings = _events(lines, tension, motion)
    findings += surface_findings(lines, 0.0 if motion.waves is None else float(np.ptp(motion.waves)) / 2)
    if case.survey.points.speed or case.survey.waves.speed:
        record = Record(load, motion.dt, assessed.spots[leader].hot_spot.unit, start_s=float(time[0]))
        findings += [located(one, motion.file, assessed.spots[leader].name) for one in _record_findings(record)]
    stretch = _worst_stretch(assessed, leader, load, motion, first)
    return counted, Kept(motion.file, time, tension[lines.ends], stretch), findings


def run_all(assessed: Assessed, cases: Sequence[Case], options: LineOptions) -> Runs:
    each, findings, worst, most = [], [], None, -math.inf
    for case in tqdm(cases, unit=" files", disable=None if len(cases) > 1 else True, leave=False):
        with naming(case.survey.file):
            counted, kept, own_findings = _run(assessed, case, options)
        each.append(counted)
        findings += own_findings
        damage = case.share * assessed.usage(counted.damage_rate).max()
        if worst is None or damage > most:
            worst, most = kept, damage
    assert worst is not None
    return Runs(each, counting.pooled(each, np.array([case.share for case in cases]), options.slopes), worst, findings)
