"""What a short record shows: the error of the mesh, the worst place on a line, slack, and why a run failed."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import jax
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._counting.damage import rainflow_damage
from fatjax._environment.sea import SeaState, picked
from fatjax._findings import Code, Finding, revised, severity_of
from fatjax._models.floating import assembly
from fatjax._models.floating.assembly import Parts
from fatjax._models.floating.meshing import PERIOD
from fatjax._models.floating.motion import TurbineRecord
from fatjax._models.floating.places import Place, stations_at
from fatjax._models.floating.surroundings import Weather
from fatjax._models.lines.events import events_on
from fatjax._models.lines.floater import MOTIONS
from fatjax._platform import on_host
from fatjax._resistance.curve import SNCurve

DURATION = 1200.0
_LEAD_IN = 200.0
_MESH_LIMITS, _ELSEWHERE_LIMITS = (0.05, 0.15), (0.05, 0.5)  # a caution, and serious
_STEEP_DEGREES, _OVERTURNED_DEGREES = 15.0, 45.0
_MATTERS = 0.2  # of the largest damage of any line

Damages = Float[np.ndarray, " station"]


class Runner:
    """Gives the tension at every station, in any sea state, from the same noise."""

    def __init__(self, parts: Parts, weather: Callable[[SeaState], Weather], places: list[Place]) -> None:
        self.places, self.mesh, parts = places, parts.mesh, ar.copied(parts)
        if parts.mesh is not None:
            parts = parts._replace(stations=np.arange(sum(arc.size for arc in parts.mesh.arcs)))

        def run(sea: SeaState) -> tuple[TurbineRecord, float]:
            own = weather(sea)
            return assembly.run(parts, own, _LEAD_IN, own.samples), own.dt

        self._run = jax.jit(run)

    def __call__(self, sea: SeaState) -> tuple[TurbineRecord, float]:
        """And its time step."""
        with on_host():
            record, dt = self._run(ar.copied(sea))
            return jax.tree.map(np.asarray, record), float(dt)


def _where(sea: SeaState) -> str:
    return f"a short record at Hs {sea.hs:.3g} m, Tp {sea.tp:.3g} s and a wind of {sea.wind_speed:.3g} m/s"


def _damages(record: TurbineRecord) -> Damages:
    return np.asarray(rainflow_damage(record.tension, SNCurve(slope=3.0, intercept=1.0), peaks="parabolic")) + 1e-30


def _mesh_finding(own: Runner, coarse: Damages, finer: Runner, fine: Damages, where: str, refinements: int) -> Finding:
    assert own.mesh is not None and finer.mesh is not None
    used, better = coarse[stations_at(own.mesh, own.places)], fine[stations_at(finer.mesh, own.places)]
    worst = int(better.argmax())
    error = float(used[worst] / better[worst] - 1)
    what = (
        f"In {where}, the damage of {own.places[worst].hot_spot.name} is {abs(error):.1%} "
        f"{'higher' if error > 0 else 'lower'} than with half the segments' length and half the step."
    )
    cure = f"model.refinements={refinements + 1} halves them."
    return Finding(Code.MESH_ERROR, severity_of(error, _MESH_LIMITS), what, cure, size=abs(error))


def _elsewhere_findings(runner: Runner, damages: Damages, where: str) -> list[Finding]:
    """Of the lines that matter, the one whose worst place is furthest above its hot spots."""
    assert runner.mesh is not None
    line = np.concatenate([np.full(arc.size, index) for index, arc in enumerate(runner.mesh.arcs)])
    assessed = np.isin(np.arange(line.size), stations_at(runner.mesh, runner.places))
    ratios = np.array([damages[at] / damages[assessed & (line == line[at])].max() for at in range(line.size)])
    worst = int(np.argmax(ratios * (damages > _MATTERS * damages.max())))
    if ratios[worst] - 1 <= _ELSEWHERE_LIMITS[0]:
        return []
    what = (
        f"In {where}, line {runner.mesh.deck.lines[line[worst]].name} has {ratios[worst]:.2f} times the damage of its "
        f"hot spots at {np.concatenate(runner.mesh.arcs)[worst]:.0f} m from its end A."
    )
    severity = severity_of(ratios[worst] - 1, _ELSEWHERE_LIMITS)
    return [Finding(Code.ONE_HOT_SPOT, severity, what, "model.places=11 assesses each line all along.")]


def _extreme_findings(runner: Runner, sea: SeaState) -> list[Finding]:
    assert runner.mesh is not None
    record, dt = runner(sea)
    if not np.isfinite(record.tension).all():
        return []  # the run itself fails, and says why
    tension = np.asarray(record.tension)
    events = events_on(runner.mesh.deck, runner.mesh.arcs, tension.mean(axis=1), tension, PERIOD, dt)
    findings = [revised(event, what=f"{event.what} That is in {_where(sea)}.", hot_spots=()) for event in events]
    tilt = np.degrees(np.hypot(*record.motion[3:5]).max())
    if tilt > _STEEP_DEGREES:
        what = f"In {_where(sea)}, the platform tilts by {tilt:.0f} degrees, and its hydrostatics are linear."
        findings.append(Finding(Code.LARGE_MOTION, "serious", what, "Check its stability, and its controller's gains."))
    return findings


def findings(own: Runner, finer: Runner, sea: SeaState, refinements: int) -> list[Finding]:
    """In the highest of the sea states, and in one halfway up by wave energy."""
    order = np.argsort(sea.hs, kind="stable")
    energy = np.cumsum(np.asarray(sea.hs)[order] ** 2)
    usual = picked(sea, order[np.searchsorted(energy, energy[-1] / 2)])
    with ThreadPoolExecutor(1) as beside:  # each compiles and runs on one core
        on_finer = beside.submit(finer, usual)
        coarse, found = _damages(own(usual)[0]), _extreme_findings(own, picked(sea, order[-1]))
        fine = _damages(on_finer.result()[0])
    if np.isfinite(coarse).all() and np.isfinite(fine).all():
        found.append(_mesh_finding(own, coarse, finer, fine, _where(usual), refinements))
        found += _elsewhere_findings(finer, fine, _where(usual))
    return found


def failure(runner: Runner, sea: SeaState) -> str | None:
    """Why a record in this sea state is not finite, if a short one shows it."""
    record, dt = runner(sea)
    is_finite = np.asarray(np.isfinite(np.vstack([record.tension, record.motion])).all(axis=0))
    sound = record.motion[:, : int(is_finite.argmin())] if not is_finite.all() else record.motion
    sizes = np.degrees(abs(sound[3:]).max(axis=1, initial=0.0))
    if sizes.max() > _OVERTURNED_DEGREES:
        return (
            f"the platform's {MOTIONS[3 + sizes.argmax()]} grew to {sizes.max():.0f} degrees. "
            "Check its stability, its damping and its controller's gains."
        )
    if is_finite.all():
        return None
    when = f"after {dt * is_finite.argmin():g} s" if is_finite[0] else "before the record began"
    if runner.mesh is None:
        return (
            f"a line had no catenary {when}: its fairlead sank to its anchor's depth, or the motion grew without "
            "limit. Check the platform's damping, or use model.lines=dynamic."
        )
    return f"the motion grew without limit {when}. Check the platform's damping, or raise model.refinements."
