"""What to know before using a mesh's life."""

from collections.abc import Sequence

import numpy as np

from fatjax._data.records import Record
from fatjax._findings import Code, Finding, grouped, located, revised, severity_of, some_of
from fatjax._methods.effective import is_unsure
from fatjax._methods.tables import damage_in_words, damage_ratio, psd_table_findings
from fatjax._multiaxial.histories import HISTORY_NAMES, equivalent_stress, sign_flip_share
from fatjax._multiaxial.kinds import Criterion
from fatjax._spectra.psd import with_density
from fatjax._studies import method_ranges
from fatjax._studies.assess import diagnosis
from fatjax._studies.assess.counted import count
from fatjax._studies.assess.options import Options
from fatjax._studies.mesh.counters import BySpectrum, Counter, Factors, Tensors, history_of
from fatjax._studies.mesh.options import ON_A_PLANE, MeshOptions
from fatjax._studies.mesh.outcome import Check, PlaceLife
from fatjax._studies.mesh.stresses import Stresses
from fatjax._studies.mesh.survey import Searched, Survey

_UNSAFE, _WASTEFUL = (0.05, 0.25), 1.5
_DOUBT = (0.05, 0.3)
_FLIPS = (0.01, 0.1)
_NOT_PROPORTIONAL = 0.05
_FAINT_MPA, _NO_STRESS_MPA = 0.3, 0.01
_PEAK_FACTOR = 3
_MATTERS = 0.05  # of the governing damage


def _largest_stress(stresses: Stresses, place: int) -> float:
    tensors, largest = stresses.tensors(np.array([place])), []
    for case, size in zip(stresses.cases, stresses.sizes(tensors)[0, :, 0], strict=True):
        if case.samples is not None:
            largest.append(abs(equivalent_stress(history_of(case, tensors), "largest_principal")).max())
        else:
            mean = np.append(np.zeros(len(case.channels)) if case.mean is None else case.mean, 1.0)
            largest.append(abs(tensors @ mean).max() + _PEAK_FACTOR * size)
    return float(max(largest))


def of_stress(stresses: Stresses, found: Survey) -> list[Finding]:
    """A wrong unit is out by a thousand or a million, either way."""
    field, place = stresses.field, int(np.nanargmax(found.std))
    cure = "Check stress_unit=, per= and the loads' units."
    findings = diagnosis.implausible_stress(_largest_stress(stresses, place), stresses.component)
    findings = [located(revised(finding, cure=cure), hot_spot=field.name_of(place)) for finding in findings]
    if 0 < (std := found.std[place]) < _FAINT_MPA:
        what = f"The stress has a standard deviation of at most {std:.3g} MPa, which is too small to matter anywhere."
        findings.append(Finding(Code.IMPLAUSIBLE_STRESS, "serious" if std < _NO_STRESS_MPA else "caution", what, cure))
    if idle := [load for at, load in enumerate(field.loads) if not np.any(abs(field.stress[..., at]) > 0)]:
        what = f"The field of {some_of(idle)} is zero everywhere."
        findings.append(Finding(Code.STRESS_FIELD, "caution", what, "Check that it is the right array."))
    if not np.nanmax(found.damage) > 0:
        can_be = stresses.component.curve.fatigue_limit is not None or stresses.component.depends_on_mean
        what = "No place has any damage, so the life has no bound."
        findings.append(Finding(Code.NO_DAMAGE, "caution" if can_be and std > 0 else "serious", what, cure))
    return findings


def of_means(stresses: Stresses, counter: Counter) -> list[Finding]:
    static, criterion, findings = stresses.field.static, counter.options.criterion, []
    if not stresses.component.depends_on_mean:
        what = "The component does not depend on the mean stress, so the static stress changes no plane's damage."
        return [] if static is None else [Finding(Code.STRESS_FIELD, "note", what, "See component.mean_stress.")]
    if static is None:
        what = "The component depends on the mean stress, and that is the loads' alone: no weight, preload or residual."
        findings.append(Finding(Code.STRESS_FIELD, "caution", what, "Give static=ARRAY, of zeros if there is none."))
    if isinstance(counter, BySpectrum) and criterion not in ON_A_PLANE:
        what = f"{criterion} has no mean of its own, so the largest principal stress of the mean tensor was taken."
        findings.append(Finding(Code.CRITERION, "note", what))
    return findings


def of_search(search: Searched) -> list[Finding]:
    what = (
        f"Every plane was searched at {len(search.planes)} places, and had up to {damage_in_words(search.gain)} than "
        "the likely plane."
    )
    cure = "Assess the worst parts one at a time with region=."
    if search.doubt > _DOUBT[0]:
        what += f" The same at another place would give {damage_in_words(1 + search.doubt)}."
        return [Finding(Code.CRITERION, severity_of(search.doubt, _DOUBT), what, cure, size=search.doubt)]
    if search.gain > 1 + _DOUBT[1]:
        what += " That leaves the worst place as it is, but the others' damage may be as much too low."
        return [Finding(Code.CRITERION, "caution", what, cure)]
    return []


def of_check(check: Check, leader: PlaceLife, criterion: str, method: str) -> list[Finding]:
    if check.annual_damage == leader.annual_damage:
        return []
    ratio = damage_ratio(check.annual_damage, leader.annual_damage)
    reference = "Critical-plane rainflow" if check.method == "RFC" else f"The critical plane by {check.method}"
    what = f"{reference} gives {damage_in_words(ratio)}, at {check.name}"
    keys = ["criterion=critical_plane"] * (criterion != "critical_plane") + ["method=RFC"] * (method != check.method)
    if ratio > 1 + _UNSAFE[0]:
        what += f", so {criterion} by {method} is unsafe here."
        return [Finding(Code.CRITERION, severity_of(ratio - 1, _UNSAFE), what, f"Give {' '.join(keys)}.", size=ratio)]
    if ratio < 1 / _WASTEFUL:
        what += f", so {criterion} by {method} is on the safe side of the normal stress, which welds' curves take."
        return [Finding(Code.CRITERION, "note", what, size=ratio)]
    return []


def of_proportionality(leader: PlaceLife) -> list[Finding]:
    if leader.non_proportionality <= _NOT_PROPORTIONAL or not leader.annual_damage:
        return []
    ratios = {name: damage / leader.annual_damage for name, damage in leader.annual_damage_by_criterion.items()}
    others = ", ".join(f"{name} {ratio:.3g}" for name, ratio in ratios.items())
    what = (
        f"Its stress is not proportional: {leader.non_proportionality:.0%} of the variance is off its main direction, "
        f"and S-N curves come from tests where none is. As a multiple of this damage, the criteria give: {others}."
    )
    finding = Finding(Code.CRITERION, "caution", what, "Take the one that your material follows.")
    return [located(finding, hot_spot=leader.name)]


def _sign_flips(counter: Counter, tensors: Tensors, shares: np.ndarray) -> list[Finding]:
    criterion, slope = counter.options.criterion, float(counter.component.curve.slope)
    flips = [float(sign_flip_share(history_of(case, tensors), criterion, slope=slope)[0]) for case in counter.cases]
    share = float(shares @ flips)
    if share <= _FLIPS[0]:
        return []
    what = f"Its {criterion} flips sign while the stress is large. These jumps, which are no cycles of the material, "
    what += f"do at least {min(share, 1):.0%} of the damage."
    return [Finding(Code.CRITERION, severity_of(share, _FLIPS), what, "Give criterion=critical_plane.", size=share)]


def _of_cycles(counter: Counter, factors: Factors, shares: np.ndarray, options: MeshOptions) -> list[Finding]:
    """Those of `assess`, for the critical plane's stress in each file that matters."""
    findings, per_unit = [], float(counter.component.stress_per("MPa"))
    for case, share in zip(counter.cases, shares, strict=True):
        if case.samples is None or case.dt_s is None or share < min(_MATTERS, shares.max()) or not share:
            continue
        record = Record(history_of(case, factors)[0] / per_unit, case.dt_s, "MPa")
        counted = count(
            record, record.values.std(), counter.component, Options(residue=options.residue, peaks=options.peaks)
        )
        own = diagnosis.of_cycles(record, counted, refined=options.peaks == "parabolic")
        findings += [located(finding, case.file) for finding in own]
    return grouped(findings)


def _of_method(
    counter: BySpectrum, counted: Factors | Tensors, criterion: str | Criterion | None, shares: np.ndarray
) -> list[Finding]:
    findings, flags = [], []
    for case, share in zip(counter.cases, shares, strict=True):
        batch = counter.psd(case, counted, criterion)
        psd = with_density(batch, batch.density[0])
        flags.append(counter.estimate(psd).outside)
        if share < min(_MATTERS, shares.max()) or not share:
            continue
        if case.spectra is not None and psd.interpolation != "bins":
            findings += [located(own, case.file) for own in psd_table_findings(psd, counter.component.curve)]
        if criterion is None and case.mean is not None:
            plain = case.cross.combined(counted[0, :-1])
            if is_unsure(counter.component, plain, float(counted[0] @ np.append(case.mean, 1.0))):
                check = "may be out by 25% or more, as only the highest peaks reach tension"
                findings.append(
                    located(method_ranges.out_of_range(counter.method.name, check, "", "caution"), case.file)
                )
    outside = method_ranges.by_damage([counter.method], [np.array(flags)], shares)
    return grouped(findings) + [revised(finding, severity="caution") for finding in outside]


def of_governing(
    counter: Counter,
    counted: tuple[Factors | Tensors, str | Criterion | None],
    on_plane: Factors,
    shares: Sequence[float] | np.ndarray,
    name: str,
) -> list[Finding]:
    """`counted` is what the counter took there, and `shares` are the cases' of its damage."""
    shares = np.asarray(shares)
    findings = _of_cycles(counter, on_plane, shares, counter.options)
    if isinstance(counter, BySpectrum):
        findings += _of_method(counter, *counted, shares)
    elif counter.options.criterion in HISTORY_NAMES:
        findings += [located(finding, hot_spot=name) for finding in _sign_flips(counter, counted[0], shares)]
    return findings
