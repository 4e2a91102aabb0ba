"""The error that the mesh and the step leave, from the most damaging stretch repeated with both halved."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import naming
from fatjax._findings import Code, Finding
from fatjax._studies.lines import counting, simulation
from fatjax._studies.lines.counting import Assessed
from fatjax._studies.lines.options import LineOptions
from fatjax._studies.lines.outcome import MeshError
from fatjax._studies.lines.runs import Case, Stretch

_MOST_REFINEMENTS = 2
_MOST_NODE_STEPS, _MOST_BYTES = 2e8, 1.4e9  # of a refined run: of all its motions and its check, and of each
_FINER_COST = 6  # halving the segments doubles the nodes, and takes two to four times the steps
_LEFT = 4 / 3  # times the change, if each halving leaves a quarter of the error
_MINOR = 0.1  # a place with less than this share of the largest damage has its error measured against that share
_SERIOUS = 0.1


class Refined(NamedTuple):
    assessed: Assessed
    refinements: int
    error: MeshError
    stopped: str
    """Why it was refined no further, if it is still outside the tolerance."""


class _Measures(NamedTuple):
    usage: Float[np.ndarray, "line 3"]
    """At end A, at end B and at the worst station."""
    scales: np.ndarray
    curvature: Float[np.ndarray, " cable"]


def _measures(assessed: Assessed, stretch: Stretch, options: LineOptions) -> _Measures:
    lines = assessed.lines
    with naming(stretch.motion.file):
        run = simulation.simulated(lines, stretch.motion, stretch.first, options)
    damage = counting.counted(assessed, run, stretch.motion.dt, ()).damage_rate
    keys = np.array(counting.key_spots(assessed, damage))
    cables = [index for index, line in enumerate(lines.deck.lines) if line.type.bending_stiffness > 0]
    curvature = np.array([run.peak_curvature[lines.line == index].max() for index in cables])
    return _Measures((damage * assessed.factors)[keys], assessed.scales[keys], curvature)


def _errors(coarse: np.ndarray, fine: np.ndarray, least: np.ndarray | float) -> np.ndarray:
    return _LEFT * (coarse - fine) / np.maximum(np.maximum(fine, least), 1e-300)


def _error(coarse: _Measures, fine: _Measures, governing_line: int, stretch: Stretch) -> MeshError:
    either = np.maximum(coarse.usage, fine.usage)
    largest = np.array([either[fine.scales == scale].max() for scale in fine.scales.ravel()]).reshape(either.shape)
    errors, motion = _errors(coarse.usage, fine.usage, _MINOR * largest), stretch.motion
    curvature = None
    if fine.curvature.size:
        curvature = float(abs(_errors(coarse.curvature, fine.curvature, _MINOR * fine.curvature.max())).max())
    return MeshError(
        governing=float(errors[governing_line, 2]),
        worst=float(abs(errors).max()),
        curvature=curvature,
        file=motion.file,
        start_s=motion.start_s + stretch.first * motion.dt,
        duration_s=motion.duration_s - stretch.first * motion.dt,
    )


def _obstacle(finer: Assessed, refinements: int, stretch: Stretch, cases: Sequence[Case], options: LineOptions) -> str:
    """What keeps the motions from being run on `finer`, if anything does."""
    if options.mesh == "deck":
        return "mesh=deck is never refined. Drop that key, or give the deck more segments."
    if refinements == _MOST_REFINEMENTS:
        return "It is refined at most twice. Allow for this error."
    costs = [
        simulation.cost_of(finer.lines, case.survey.duration_s, case.dt, case.survey.has_waves, bool(options.cables))
        for case in cases
    ]
    check = simulation.cost_of(finer.lines, stretch.motion.duration_s, stretch.motion.dt, False, False)
    is_cheap = sum(cost.node_steps for cost in costs) + _FINER_COST * check.node_steps <= _MOST_NODE_STEPS
    if is_cheap and all(cost.bytes <= _MOST_BYTES and simulation.is_possible(cost) for cost in costs):
        return ""
    limits = f"{_MOST_NODE_STEPS:.0g} nodes x steps or {_MOST_BYTES / 1e9:g} GB"
    return f"A finer mesh would take over the limit of {limits}. Allow for this error, or give less motion."


def refined(
    assessed: Assessed,
    meshed: Callable[[int], Assessed],
    stretch: Stretch,
    governing_line: int,
    cases: Sequence[Case],
    options: LineOptions,
) -> Refined:
    """The coarsest mesh within the tolerance, or the finest allowed. `meshed` gives one of so many refinements."""
    refinements, coarse = 0, _measures(assessed, stretch, options)
    while True:
        finer = meshed(refinements + 1)
        fine = _measures(finer, stretch, options)
        error = _error(coarse, fine, governing_line, stretch)
        if error.largest <= options.tolerance:
            return Refined(assessed, refinements, error, "")
        if obstacle := _obstacle(finer, refinements, stretch, cases, options):
            return Refined(assessed, refinements, error, obstacle)
        assessed, refinements, coarse = finer, refinements + 1, fine


def mesh_finding(check: Refined) -> Finding:
    error = check.error
    what = (
        f"The mesh and the step leave an error of about {error.governing:+.1%} in the largest damage, "
        f"and up to {error.worst:.1%} at the lines' ends and worst stations."
    )
    if error.curvature is not None:
        what += f" In the peak curvature it is up to {error.curvature:.1%}."
    if error.largest > _SERIOUS:
        return Finding(Code.MESH_ERROR, "serious", what, check.stopped or "Lower tolerance=.", size=error.largest)
    return Finding(Code.MESH_ERROR, "caution" if check.stopped else "note", what, check.stopped, size=error.largest)
