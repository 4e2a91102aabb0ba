"""The assessment of one load: counted, estimated, diagnosed and pictured."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._counting.cycles import Cycles
from fatjax._data.records import Load, LoadSpectrum, Record, hot_spot_of
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, as_findings
from fatjax._methods.base import Method
from fatjax._methods.tables import psd_table_findings
from fatjax._resistance.component import Component
from fatjax._spectra.psd import PSD
from fatjax._studies.assess import diagnosis, pictures
from fatjax._studies.assess.counted import Counted, count, stress_per_unit
from fatjax._studies.assess.described import Described, describe
from fatjax._studies.assess.estimated import ByMethods, Estimated, by_methods, estimate
from fatjax._studies.assess.options import Options
from fatjax._studies.assess.outcome import RecordOutcome
from fatjax._studies.hot_spots import governing
from fatjax._studies.result import YEAR_S, Labelled, life_years


class AssessedLoad(NamedTuple):
    outcome: RecordOutcome
    findings: list[Finding]
    pictures: dict[str, Labelled]
    psd: PSD
    """Of the effective stress, or of the load where there is no component."""
    split: float
    cycles: Cycles | None
    """With the ranges that the curve was read with."""


def _bare_outcome(load: Load, described: Described, findings: list[Finding]) -> RecordOutcome:
    return RecordOutcome(
        file=load.file,
        channel=load.channel,
        unit=load.unit,
        section=hot_spot_of(load).section,
        angle=hot_spot_of(load).angle,
        read_as=load.read_as,
        duration_s=load.duration_s,
        **described.statistics._asdict(),
        damage={"RFC": None},
        split_hz=described.split if described.split < described.psd.frequency[-1] else None,
        warnings=[finding.text for finding in findings],
    )


def _with_cycles(outcome: RecordOutcome, record: Record, counted: Counted) -> RecordOutcome:
    return dataclasses.replace(
        outcome,
        dt_s=record.dt,
        start_s=record.start_s,
        cycles=float(counted.cycles.count.sum()),
        equivalent_load=counted.equivalent_loads,
        scatter=diagnosis.scatter(counted.damages),
    )


def _with_damage(outcome: RecordOutcome, counted: Counted | None, estimated: Estimated) -> RecordOutcome:
    damage = {"RFC": None if counted is None else float(counted.damages.sum())} | estimated.damage
    years = outcome.duration_s / YEAR_S
    return dataclasses.replace(
        outcome,
        damage=damage,
        life_years={name: life_years((value or 0.0) / years) for name, value in damage.items()},
        non_gaussian_factor=estimated.non_gaussian_factors or None,
        out_of_range=estimated.out_of_range,
        learned_interval=estimated.learned_interval,
        combined_spectrum=estimated.combined_spectrum,
    )


def _diagnosed(
    record: Record, described: Described, counted: Counted, component: Component | None, options: Options
) -> list[Finding]:
    findings = diagnosis.of_record(record, described.statistics)
    if described.statistics.std == 0:
        return findings
    findings += diagnosis.of_cycles(record, counted, refined=options.peaks == "parabolic")
    if component is not None:
        findings += diagnosis.of_spectrum(described.psd, described.statistics)
    return findings


def _assessed(
    load: Load,
    described: Described,
    by_method: ByMethods | None,
    component: Component | None,
    options: Options,
    in_full: bool,
) -> AssessedLoad:
    per_unit = None if component is None else stress_per_unit(load, component)
    findings = as_findings(load.notes)
    drawn = pictures.of_spectrum(*described.bands) if in_full else {}
    if component is not None and per_unit is not None:
        findings += diagnosis.of_stress(load, described.statistics, per_unit, component)

    counted = None
    if isinstance(load, Record):
        counted = count(load, described.statistics.std, component, options)
        findings += _diagnosed(load, described, counted, component, options)
        if in_full:
            drawn |= pictures.of_record(load, counted.cycles, counted.effective)
    estimated = None
    if component is not None and by_method is not None:
        estimated = estimate(load, described, component, by_method, options, in_full)
        findings += diagnosis.of_moments(
            load, described.statistics, estimated.non_gaussian_factors, options.non_gaussian
        )
        if counted is not None and estimated.learned_interval is not None and options.non_gaussian is None:
            is_coarse = any(finding.code == Code.STEP_TOO_COARSE for finding in findings)
            findings += diagnosis.of_interval(
                float(counted.damages.sum()), estimated.learned_interval, estimated.damage["learned"], is_coarse
            )
    if isinstance(load, LoadSpectrum) and component is not None and estimated is not None:
        findings += psd_table_findings(estimated.psd, component.curve)
    outcome = _bare_outcome(load, described, findings)
    if isinstance(load, Record) and counted is not None:
        outcome = _with_cycles(outcome, load, counted)
    cycles = None if counted is None else counted.effective
    if component is None or estimated is None:
        return AssessedLoad(outcome, findings, drawn, described.psd, described.split, cycles)

    if in_full:
        drawn |= pictures.of_methods(estimated.psd, component.curve, estimated.learned, load.duration_s, cycles)
    outcome = _with_damage(outcome, counted, estimated)
    return AssessedLoad(outcome, findings, drawn, estimated.psd, described.split, cycles)


def _assess_alike(
    loads: Sequence[Load],
    component: Component | None,
    methods: tuple[Method, ...],
    options: Options,
    in_full: bool,
    known: Sequence[Described | None],
) -> list[AssessedLoad]:
    if component is None and isinstance(loads[0], LoadSpectrum):
        raise InputError("A PSD has no cycles to count, so it needs a component.")
    if component is not None:
        stress_per_unit(loads[0], component)  # a unit that does not fit is the first thing to say
    described = [own or describe(load, options) for load, own in zip(loads, known, strict=True)]
    estimates = [None] * len(loads) if component is None else by_methods(loads, described, component, methods)
    return [
        _assessed(load, own, by_method, component, options, in_full)
        for load, own, by_method in zip(loads, described, estimates, strict=True)
    ]


def assess_load(
    load: Load, component: Component | None, methods: tuple[Method, ...], options: Options, in_full: bool = True
) -> AssessedLoad:
    """Unless it is wanted `in_full`, it has no pictures, and none of the figures that only `assess` reports."""
    return _assess_alike([load], component, methods, options, in_full, [None])[0]


def _severity(outcome: RecordOutcome) -> float:
    """Its damage, or with no component its first equivalent load."""
    if outcome.life_years is not None:
        return outcome.damage["RFC"] or 0.0
    return next(iter((outcome.equivalent_load or {}).values()), outcome.std)


def assess_together(
    loads: Sequence[Load],
    component: Component | None,
    methods: tuple[Method, ...],
    options: Options,
    in_full: bool,
    known: Sequence[Described | None] = (),
) -> list[AssessedLoad]:
    """One load, or those round a section as one batch.

    Only the worst of them is assessed `in_full`, and its findings speak for the others, but for serious ones.
    `known` has those of their descriptions that are already made.
    """
    known = known or [None] * len(loads)
    if len(loads) == 1:
        return _assess_alike(loads, component, methods, options, in_full, known)
    assessed = _assess_alike(loads, component, methods, options, False, known)
    worst = governing([_severity(own.outcome) for own in assessed], [load.channel for load in loads])
    leader = assess_load(loads[worst], component, methods, options) if in_full else assessed[worst]
    return [
        leader if at == worst else own._replace(findings=[each for each in own.findings if each.severity == "serious"])
        for at, own in enumerate(assessed)
    ]


def alike(loads: Sequence[Load], settings: Sequence[object]) -> list[list[int]]:
    """The indices of the loads, in runs that lie round one section and have equal `settings`."""
    kinds = [(hot_spot_of(load).section, own) for load, own in zip(loads, settings, strict=True)]
    runs: list[list[int]] = []
    for at, (section, _) in enumerate(kinds):
        if section is not None and at > 0 and kinds[at] == kinds[at - 1]:
            runs[-1].append(at)
        else:
            runs.append([at])
    return runs
