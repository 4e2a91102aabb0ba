"""Tension, curvature and damage along a deck's lines, under recorded motions."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from fatjax._data.deck_checks import findings_in_water, property_findings, require_sound
from fatjax._data.decks import Deck
from fatjax._data.file_order import order_findings
from fatjax._data.motions import Motion
from fatjax._errors import InputError, check_option_names, naming
from fatjax._findings import Code, Finding, as_findings, grouped, located, some_of
from fatjax._models.lines.system import DynamicLines, LineLoads
from fatjax._platform import on_host
from fatjax._resistance.component import Component
from fatjax._studies import hot_spots
from fatjax._studies.assess.totals import coverage_findings, file_shares
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.lines import arrays, lives, mesh_check, motion_checks, simulation, survey, water
from fatjax._studies.lines.counting import Assessed, Counted
from fatjax._studies.lines.options import LineOptions
from fatjax._studies.lines.outcome import Curvature, LineAssessment, LineOutcome, MotionOutcome, Resolution, Tension
from fatjax._studies.lines.runs import Case, Runs, run_all
from fatjax._studies.lines.survey import Survey
from fatjax._studies.result import Result, result_of

Reader = Callable[[], Motion]
Shares = Float[np.ndarray, " motion"]

_FEWEST_SAMPLES = 16  # that are counted, after resampling


def _lines_at_rest(lines: DynamicLines, rest: LineLoads) -> list[LineOutcome]:
    assert rest.curvature is not None
    curvature = np.hypot(*rest.curvature)
    if not (np.isfinite(rest.tension).all() and np.isfinite(curvature).all()):
        raise InputError(f"The lines of {lines.deck.name} have no finite shape at rest. Check their lengths and ends.")
    return [
        LineOutcome(
            name=line.name,
            type=line.type.name,
            length_m=line.length,
            segments=int(b - a),
            tension_n=Tension(static=float(rest.tension[b])),
            curvature=Curvature(static=float(curvature[a : b + 1].max())),
        )
        for line, (a, b) in zip(lines.deck.lines, lines.ends, strict=True)
    ]


def _lines_in_motion(
    at_rest: Sequence[LineOutcome], lines: DynamicLines, total: Counted, slopes: Sequence[float]
) -> list[LineOutcome]:
    outcomes = []
    for line, (a, b), loads in zip(at_rest, lines.ends, total.end_loads, strict=True):
        tension = Tension(
            static=line.tension_n.static,
            mean=float(total.mean[b]),
            std=float(total.std[b]),
            min=float(total.least[b]),
            max=float(total.most[b]),
            equivalent_load={f"{slope:g}": float(load) for slope, load in zip(slopes, loads, strict=True)},
        )
        curvature = Curvature(static=line.curvature.static, max=float(total.curvature[a : b + 1].max()))
        outcomes.append(dataclasses.replace(line, segments=int(b - a), tension_n=tension, curvature=curvature))
    return outcomes


def _segments(lines: DynamicLines) -> int:
    return lines.arc.size - len(lines.deck.lines)


def _at_rest(deck: Deck, options: LineOptions) -> Result[LineAssessment]:
    for key in ("start_s", "wave_direction", "current", "design_life_years"):
        if getattr(options, key) is not None:
            raise InputError(f"{key} needs a motion. Without one the lines are at rest, in still water.")
    refinements = 0 if options.mesh == "deck" else 1  # which costs little here
    lines = DynamicLines(deck, mesh=options.mesh, refinements=refinements)
    rest = lines.at_rest
    outcome = LineAssessment(
        deck=deck.name,
        depth_m=deck.depth,
        lines=_lines_at_rest(lines, rest),
        mesh=Resolution(kind=options.mesh, refinements=refinements, segments=_segments(lines)),
    )
    still = Finding(Code.STILL_WATER, "note", "The lines are at rest, in still water.", "motion= moves them.")
    return result_of(outcome, [*deck.findings, *property_findings(deck), still], arrays.at_rest(lines, rest))


def _surveyed(deck: Deck, readers: Sequence[Reader], options: LineOptions) -> tuple[list[Survey], list[Finding]]:
    """Every motion is read and checked before any is simulated."""
    surveys, findings = [], []
    for read in readers:
        motion = read()
        with naming(motion.file):
            motion_checks.require_within_reach(deck, motion)
            surveys.append(survey.survey(deck, motion, options.start_s))
        own = as_findings(motion.notes) + motion_checks.motion_findings(deck, motion, surveys[-1])
        findings += [located(finding, motion.file) for finding in own]
    if options.wave_direction is not None and not any(own.has_waves for own in surveys):
        raise InputError("wave_direction goes with waves=.")
    return surveys, findings


def _over_files(findings: Sequence[Finding]) -> list[Finding]:
    """Grouped by their cure too, because one code may stand for several faults of a motion."""
    by_cure: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        by_cure.setdefault((finding.code, finding.cure), []).append(finding)
    return [finding for alike in by_cure.values() for finding in grouped(alike)]


def _cases(
    lines: DynamicLines, readers: Sequence[Reader], surveys: Sequence[Survey], shares: Shares | None, has_cables: bool
) -> list[Case]:
    durations, cases = np.array([own.counted_s for own in surveys]), []
    for read, own, share in zip(
        readers, surveys, durations / durations.sum() if shares is None else shares, strict=True
    ):
        dt = simulation.sample_step(lines, own.dt)
        with naming(own.file):
            if own.counted_s < _FEWEST_SAMPLES * dt:
                raise InputError(f"Only {own.counted_s:.3g} s are counted. Give a longer motion, or a lower start_s.")
            cost = simulation.cost_of(lines, own.duration_s, dt, own.has_waves, has_cables)
            simulation.require_possible(lines, own.duration_s, cost)
        cases.append(Case(read, own, float(share), dt))
    return cases


def _records(cases: Sequence[Case], runs: Runs, leader: int | None) -> list[MotionOutcome]:
    records = []
    for case, counted in zip(cases, runs.each, strict=True):
        share_of_damage = None
        if leader is not None and runs.total.damage_rate[leader] > 0:
            share_of_damage = float(case.share * counted.damage_rate[leader] / runs.total.damage_rate[leader])
        record = MotionOutcome(
            file=case.survey.file,
            read_as=case.survey.read_as,
            dt_s=case.survey.dt,
            start_s=case.survey.counted_from_s,
            duration_s=case.survey.counted_s,
            share_of_time=case.share,
            share_of_damage=share_of_damage,
        )
        records.append(record)
    return records


def _end_findings(deck: Deck) -> list[Finding]:
    downwards = [line.name for line in deck.lines if line.a.role == "coupled" and line.b.role != "coupled"]
    what = f"End B, whose tension the table gives, is not at the floater in line {some_of(downwards)}."
    return (
        [Finding(Code.DECK_ASSUMED, "caution", what, "The hot spots and stations.csv have both ends.")]
        if downwards
        else []
    )


def _setting_findings(deck: Deck, cases: Sequence[Case], options: LineOptions) -> list[Finding]:
    """Of the deck, the water and the time that the motions stand for."""
    has_waves = all(case.survey.waves.speed for case in cases)
    findings = [
        *findings_in_water(deck, all(case.survey.has_waves for case in cases), options.current is not None),
        *property_findings(deck),
        *water.water_findings(options, has_waves),
        *coverage_findings(sum(case.share for case in cases), len(cases), len(cases), related=True),
    ]
    findings += _end_findings(deck)
    if not any(case.survey.points.speed or case.survey.waves.speed for case in cases if case.share):
        what = "Nothing moves the lines to and fro, so any damage is only that of noise."
        findings.append(Finding(Code.NO_DAMAGE, "serious", what, "Check the motion's channels."))
    return findings


def _in_motion(
    deck: Deck,
    readers: Sequence[Reader],
    components: ByName[Specification],
    shares: Shares | None,
    options: LineOptions,
    findings: Sequence[Finding],
) -> Result[LineAssessment]:
    surveys, of_motions = _surveyed(deck, readers, options)
    period, start, poses = (
        survey.shared_period(deck, surveys),
        survey.furthest_mean(surveys),
        survey.shared_poses(surveys),
    )

    def meshed(refinements: int) -> Assessed:
        lines = DynamicLines(deck, period=period, pose=start, poses=poses, mesh=options.mesh, refinements=refinements)
        return Assessed.of(lines, components, options)

    assessed = meshed(0)
    names = [spot.name for spot in assessed.spots]
    components.require_used(names)
    if options.design_life_years is not None and not assessed.has_component.any():
        raise InputError("design_life_years needs a component.")
    cases = _cases(assessed.lines, readers, surveys, shares, bool(options.cables))
    for case in cases:
        of_motions += [located(one, case.survey.file) for one in motion_checks.noise_findings(case.survey, case.dt)]

    runs = run_all(assessed, cases, options)
    governing_line = assessed.spots[assessed.usage(runs.total.damage_rate).argmax()].line
    check = mesh_check.refined(assessed, meshed, runs.worst.stretch, governing_line, cases, options)
    if check.refinements:
        assessed = check.assessed
        components.require_used([spot.name for spot in assessed.spots])
        runs = run_all(assessed, cases, options)

    findings = [
        *findings,
        *_over_files(of_motions),
        *lives.component_findings(assessed, runs.total, options),
        *hot_spots.unused_findings(components, names),
        mesh_check.mesh_finding(check),
        *grouped(runs.findings),
        *_setting_findings(deck, cases, options),
    ]
    return _result(check, cases, runs, options, findings)


def _result(
    check: mesh_check.Refined, cases: Sequence[Case], runs: Runs, options: LineOptions, findings: Sequence[Finding]
) -> Result[LineAssessment]:
    lines = check.assessed.lines
    unmoved = DynamicLines(lines.deck, period=lines.period, mesh=options.mesh, refinements=check.refinements)
    rest = unmoved.at_rest
    reported = lives.spot_lives(check.assessed, runs.total, options.design_life_years)
    leader = lives.governing(reported)
    outcome = LineAssessment(
        deck=lines.deck.name,
        depth_m=lines.deck.depth,
        lines=_lines_in_motion(_lines_at_rest(unmoved, rest), lines, runs.total, options.slopes),
        mesh=Resolution(
            kind=options.mesh,
            refinements=check.refinements,
            segments=_segments(lines),
            period_s=lines.period,
            step_s=max(case.dt / lines.steps_in(case.dt) for case in cases),
            error=check.error,
        ),
        hot_spots=list(reported.values()),
        governing=None if leader is None else reported[leader].name,
        design=None if leader is None else lives.design(reported[leader], options.design_life_years, findings),
        records=_records(cases, runs, leader),
        history_file=runs.worst.file,
    )
    labelled = arrays.at_rest(unmoved, rest) | arrays.in_motion(check.assessed, runs, options.slopes)
    return result_of(outcome, findings, labelled)


def lines_study(
    deck: Deck,
    readers: Sequence[Reader],
    components: ByName[Specification],
    shares: Shares | None,
    options: LineOptions,
    findings: Sequence[Finding] = (),
) -> Result[LineAssessment]:
    """Each reader gives its motion whenever it is called. `findings` are those of finding and listing the files."""
    if not isinstance(deck, Deck):
        raise InputError(f"Expected a Deck, got {type(deck).__name__}. fatjax.lines.read_deck reads one.")
    require_sound(deck)
    if shares is not None and shares.size != len(readers):
        raise InputError(f"There are {shares.size} weights or probabilities for {len(readers)} motions.")
    with on_host():
        if not readers:
            return _at_rest(deck, options)
        return _in_motion(deck, readers, components, shares, options, findings)


def assess_lines(
    deck: Deck,
    motions: Motion | Iterable[Motion] = (),
    component: Component | Mapping[str, Component | None] | None = None,
    *,
    weights: Sequence[float] | None = None,
    probabilities: Sequence[float] | None = None,
    **options: Any,
) -> Result[LineAssessment]:
    """Tension, curvature and damage along the lines. The mesh and the step are chosen, and checked on finer ones.

    Args:
        deck: from `read_deck`.
        motions: from `read_motion`, or your own `Motion`s. With none, the lines are at rest.
        component: one for all lines, or a dict of them by a pattern of hot spots, such as `"* (chain)"` for the line
            type chain. None gives equivalent loads alone.
        weights, probabilities: one for each motion. By default motions count by their durations.
        options: `start_s`, `wave_direction`, `current`, `current_direction`, `cables`, `angles`, `mesh`, `tolerance`,
            `slopes` and `design_life_years`, as in docs/lines.md. `cables` has `CableFactors` by line type.
    """
    check_option_names(LineOptions, options)
    listed = list(motions) if isinstance(motions, Iterable) else [motions]
    if not all(isinstance(motion, Motion) for motion in listed):
        raise InputError("motions takes a Motion, or several. fatjax.lines.read_motion reads one from a file.")
    files = [motion.file for motion in listed]
    return lines_study(
        deck,
        [lambda motion=motion: motion for motion in listed],
        hot_spots.specifications(component),
        file_shares(weights, probabilities),
        LineOptions(**options),
        order_findings(files, "weights", weights) + order_findings(files, "probabilities", probabilities),
    )
