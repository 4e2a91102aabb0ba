"""Damage and life at every place of a mesh."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fatjax._data.file_order import order_findings
from fatjax._data.load_spectra import LoadSpectra
from fatjax._data.meshes import StressField
from fatjax._data.records import Record
from fatjax._errors import InputError, check_option_names, naming
from fatjax._findings import Finding, any_serious, as_findings, grouped
from fatjax._multiaxial.histories import HISTORY_NAMES
from fatjax._resistance.component import Component
from fatjax._studies import hot_spots
from fatjax._studies.assess import totals
from fatjax._studies.hot_spots import Specification
from fatjax._studies.mesh import findings as checks
from fatjax._studies.mesh import places, survey
from fatjax._studies.mesh.cases import Case, Given, cases_of, separate
from fatjax._studies.mesh.counters import ByRainflow, BySpectrum, Counter
from fatjax._studies.mesh.options import MeshOptions
from fatjax._studies.mesh.outcome import CaseOutcome, Check, FieldLoad, MeshAssessment, PlaceLife
from fatjax._studies.mesh.stresses import Stresses
from fatjax._studies.mesh.survey import Plane, Survey
from fatjax._studies.result import Labelled, Result, life_years, result_of
from fatjax._studies.site.outcome import Design

_COMPARED_SPECTRA = ("max_normal", "von_mises", "max_shear")


class _Worst(NamedTuple):
    damage: np.ndarray
    """At every place, by the criterion."""
    peaks: list[int]
    own_planes: dict[int, Plane]
    """The critical planes by the run's method, where its criterion is theirs."""
    planes: dict[int, Plane]
    """Those of the check."""
    findings: list[Finding]


def _name(counter: Counter) -> str:
    return counter.method.name if isinstance(counter, BySpectrum) else "RFC"


def _counters(
    cases: list[Case], shares: np.ndarray, component: Component, options: MeshOptions
) -> tuple[Counter, Counter]:
    """The run's, and that of the check."""
    has_histories = all(case.samples is not None for case in cases)
    method, rainflow = options.spectral_method(has_histories), ByRainflow(cases, shares, component, options)
    for case in cases:
        if component.depends_on_mean and case.mean is None:
            with naming(case.file):
                raise InputError("This component depends on the mean, which spectra lack. Give 'means={CHANNEL:MEAN}'.")
    counter = rainflow if method is None else BySpectrum(cases, shares, component, options, method)
    return counter, rainflow if has_histories else counter


def _worst(stresses: Stresses, counter: Counter, checker: Counter, found: Survey) -> _Worst:
    damage, own_planes, findings = found.damage, {}, []
    if counter.options.criterion == "critical_plane":
        search = survey.searched(stresses, counter, found)
        damage, own_planes, findings = search.damage, search.planes, checks.of_search(search)
    planes = own_planes
    if not own_planes or checker is not counter:
        planes = survey.critical_planes(stresses, checker, survey.suspects(stresses, found, damage))
    else:  # the likely plane was one of those tried
        planes = {place: plane._replace(damage=float(damage[place])) for place, plane in planes.items()}
    return _Worst(damage, survey.hot_spots(stresses, found, damage), own_planes, planes, findings)


def _lives(stresses: Stresses, counter: Counter, found: Survey, worst: _Worst) -> list[PlaceLife]:
    field, options, tensors = stresses.field, counter.options, stresses.tensors(np.array(worst.peaks))
    by_criterion = {options.criterion: worst.damage[worst.peaks]}
    for name in _COMPARED_SPECTRA if isinstance(counter, BySpectrum) else ("max_normal", *HISTORY_NAMES):
        if name not in by_criterion:
            others = dataclasses.replace(options, criterion=name, constants=None)
            try:
                by_criterion[name] = counter.annual(*survey.as_counted(stresses, tensors, others))
            except InputError:  # only this criterion's mean reaches the strength
                continue
    coordinates = None if field.mesh is None else field.mesh.coordinates(field.on)
    years, factor = options.design_life_years, float(counter.component.design_fatigue_factor)
    off_direction = stresses.non_proportionality(tensors)
    return [
        PlaceLife(
            name=field.name_of(place),
            index=place,
            coordinates=None if coordinates is None else tuple(coordinates[place].tolist()),
            annual_damage=float(worst.damage[place]),
            life_years=life_years(float(worst.damage[place])),
            utilisation=None if years is None else years * factor * float(worst.damage[place]),
            stress_std_mpa=float(found.std[place]),
            non_proportionality=float(off_direction[at]),
            critical_plane_annual_damage=worst.planes[place].damage,
            critical_plane_normal=tuple(worst.planes[place].normal.tolist()),
            annual_damage_by_criterion={name: float(damage[at]) for name, damage in by_criterion.items()},
        )
        for at, place in enumerate(worst.peaks)
    ]


def _check(field: StressField, checker: Counter, worst: _Worst) -> Check:
    most = max(plane.damage for plane in worst.planes.values())
    ties = [
        place for place in [*worst.peaks, *worst.planes] if worst.planes[place].damage >= most * (1 - hot_spots.TIE)
    ]
    damage = worst.planes[ties[0]].damage
    return Check(
        method=_name(checker),
        places=len(worst.planes),
        name=field.name_of(ties[0]),
        annual_damage=damage,
        life_years=life_years(damage),
    )


def _at_governing(stresses: Stresses, counter: Counter, worst: _Worst) -> tuple[list[CaseOutcome], list[Finding]]:
    place = worst.peaks[0]
    if worst.own_planes:
        counted = worst.own_planes[place].factors[None], None
    else:
        counted = survey.as_counted(stresses, stresses.tensors(np.array([place])), counter.options)
    damage = counter.by_case(*counted)[:, 0]
    shares = damage / (damage.sum() or 1.0)
    records = [
        CaseOutcome(
            file=case.file,
            duration_s=case.duration_s,
            dt_s=case.dt_s,
            start_s=case.start_s,
            share_of_time=float(of_time),
            share_of_damage=float(of_damage) if damage.any() else None,
        )
        for case, of_time, of_damage in zip(counter.cases, counter.shares, shares, strict=True)
    ]
    on_plane = worst.planes[place].factors[None]
    return records, checks.of_governing(counter, counted, on_plane, shares, stresses.field.name_of(place))


def _loads(stresses: Stresses, place: int) -> list[FieldLoad]:
    field, first = stresses.field, stresses.cases[0]
    alone = stresses.tensors(np.array([place])) * np.eye(len(field.loads), len(field.loads) + 1)[:, None, :]
    columns = field.loads, field.sources, field.per, first.channels, first.units, stresses.std(stresses.sizes(alone))
    return [
        FieldLoad(name=name, field=source, per=str(per), channel=channel, unit=unit, stress_std_mpa=float(std))
        for name, source, per, channel, unit, std in zip(*columns, strict=True)
    ]


def _design(leader: PlaceLife, component: Component, years: float | None, findings: list[Finding]) -> Design | None:
    if years is None or leader.utilisation is None:
        return None
    passes = leader.utilisation <= 1
    return Design(
        life_years=years,
        fatigue_factor=float(component.design_fatigue_factor),
        utilisation=leader.utilisation,
        passes=None if passes and any_serious(findings) else passes,
    )


def _arrays(field: StressField, found: Survey, worst: _Worst) -> dict[str, Labelled]:
    on_planes = np.full(len(field.stress), np.nan)
    on_planes[list(worst.planes)] = [plane.damage for plane in worst.planes.values()]
    with np.errstate(divide="ignore", over="ignore"):
        lives = 1 / worst.damage
    arrays = {
        "annual_damage": Labelled("place", worst.damage),
        "life_years": Labelled("place", lives, "years"),
        "stress_std": Labelled("place", found.std, "MPa"),
        "critical_plane_annual_damage": Labelled("place", on_planes),
    }
    if field.mesh is not None:
        arrays |= {
            "axis": Labelled("axis", list("xyz")),
            "coordinates": Labelled("place axis", field.mesh.coordinates(field.on)),
        }
    return arrays


def _time_shares(cases: Sequence[Case], shares: np.ndarray | None) -> np.ndarray:
    durations = np.array([case.duration_s for case in cases])
    if shares is not None and shares.size != len(cases):
        raise InputError(f"There are {shares.size} weights or probabilities for {len(cases)} files.")
    return durations / durations.sum() if shares is None else shares


def mesh_study(
    field: StressField,
    cases: list[Case],
    specification: Specification,
    shares: np.ndarray | None,
    options: MeshOptions,
    file_findings: Sequence[Finding] = (),
) -> Result[MeshAssessment]:
    component = specification.component
    if component is None:
        raise InputError("A mesh needs an S-N curve for its stresses, such as that of the c203 component.")
    shares = _time_shares(cases, shares)
    stresses, (counter, checker) = (
        Stresses(field, component, cases, shares),
        _counters(cases, shares, component, options),
    )
    chosen, place_findings = places.assessed(field, options)
    survey.require_work(counter, len(chosen))
    found = survey.survey(stresses, counter, chosen)
    worst = _worst(stresses, counter, checker, found)
    lives, check = _lives(stresses, counter, found, worst), _check(field, checker, worst)
    records, governing_findings = _at_governing(stresses, counter, worst)
    findings = [
        *file_findings,
        *as_findings(field.notes),
        *place_findings,
        *checks.of_stress(stresses, found),
        *checks.of_check(check, lives[0], options.criterion, _name(counter)),
        *worst.findings,
        *grouped(places.peak_findings(field, found.std, worst.peaks)),
        *checks.of_means(stresses, counter),
        *checks.of_proportionality(lives[0]),
        *governing_findings,
        *grouped(dict.fromkeys(finding for case in cases for finding in case.findings)),
        *totals.coverage_findings(float(shares.sum()), len(cases), len(cases), related=True),
    ]
    if options.design_life_years is not None:
        findings += hot_spots.factor_findings(component, specification.given)
    outcome = MeshAssessment(
        on=field.on,
        places=len(field.stress),
        assessed_places=len(chosen),
        stress_unit=field.unit,
        criterion=options.criterion,
        method=_name(counter),
        governing=lives[0].name,
        annual_damage=lives[0].annual_damage,
        life_years=lives[0].life_years,
        hot_spots=lives,
        critical_plane=check,
        design=_design(lives[0], component, options.design_life_years, findings),
        loads=_loads(stresses, worst.peaks[0]),
        records=records,
    )
    return result_of(outcome, findings, _arrays(field, found, worst))


def assess_mesh(
    field: StressField,
    loads: Iterable[Record | Given] | Record | LoadSpectra,
    component: Component,
    *,
    weights: Sequence[float] | None = None,
    probabilities: Sequence[float] | None = None,
    **options: Any,
) -> Result[MeshAssessment]:
    """The damage and the life at every place of a stress field, and its worst places.

    `result["annual_damage"]` and `result["life_years"]` have a value for each place, and NaN where it is not assessed.

    Args:
        loads: one case, or a list of them. A case is a list of `Record`s at the same times, with one for each of the
            field's loads, or a `LoadSpectra`.
        weights, probabilities: one for each case, as in `assess`.
        options: `criterion`, `constants`, `method`, `split`, `segment_s`, `residue`, `peaks`, `exclude`, `missing`
            and `design_life_years`, as in docs/mesh.md.
    """
    check_option_names(MeshOptions, options)
    if not isinstance(field, StressField):
        raise InputError(f"Expected a StressField, got {type(field).__name__}. read_mesh makes one from a file.")
    settings, shares = MeshOptions(**options), totals.file_shares(weights, probabilities)
    specification = hot_spots.specifications({"*": component})["*"]
    cases = cases_of(field, separate(loads), settings.segment_s)
    files = [case.file for case in cases]
    in_order = order_findings(files, "weights", weights) + order_findings(files, "probabilities", probabilities)
    return mesh_study(field, cases, specification, shares, settings, in_order)
