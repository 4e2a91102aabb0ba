"""`fatjax reliability`"""

import functools

from fatjax._checks import require_count
from fatjax._cli import responses
from fatjax._cli.call import Call, options_from
from fatjax._cli.settings import CrackSettings, FailureSettings
from fatjax._data.facts import Fact
from fatjax._errors import InputError, check_choice
from fatjax._report.assessed import Topic
from fatjax._report.document import Document
from fatjax._report.reliability import reliability_document
from fatjax._resistance.component import Component
from fatjax._resistance.crack_law import CrackLaw
from fatjax._studies.reliability.at_site import ReliabilityCase, site_reliability
from fatjax._studies.reliability.crack import Crack
from fatjax._studies.reliability.inspection import Detection, Inspections
from fatjax._studies.reliability.limit_states import Uncertainty
from fatjax._studies.reliability.outcome import SiteReliability
from fatjax._studies.reliability.study import CALIBRATIONS, FailureCase


def _crack(settings: CrackSettings, component: Component) -> Crack | None:
    if settings.law == "none":
        return None
    if component.basis != "stress":
        raise InputError(
            f"The {component.name} curve is not for stresses, so it has no crack growth. Pass crack.law=none."
        )
    critical = settings.critical_mm or component.thickness_mm or (component.diameter_mm or 0) / 3
    if not critical:
        raise InputError("Give crack.critical_mm, the depth at which the part has failed, or crack.law=none.")
    law = CrackLaw.preset(settings.law, walker=settings.walker)
    return Crack(law, settings.initial_mm, critical, settings.geometry)


def _case(settings: FailureSettings) -> ReliabilityCase:
    years, inspections, calibrate = settings.design_life_years, settings.inspections, settings.crack.calibrate
    require_count("design_life_years", int(years) if years % 1 == 0 else years, 1, 200)
    check_choice("way to calibrate", calibrate, *CALIBRATIONS, "none")
    findings = dict.fromkeys(inspections.nothing_found, False) | dict.fromkeys(inspections.repaired, True)
    failure = FailureCase(
        years=int(years),
        uncertainty=options_from(settings.uncertainty, Uncertainty),
        calibrate=calibrate if calibrate in CALIBRATIONS else None,
        inspections=Inspections(findings, Detection(inspections.half_mm, inspections.steepness), settings.target),
        samples=settings.samples,
        seed=settings.seed,
    )
    crack_of = functools.partial(_crack, settings.crack)
    return ReliabilityCase(crack_of=crack_of, mean_stress_mpa=settings.crack.mean_stress_mpa, failure=failure)


def _topic(call: Call[FailureSettings], outcome: SiteReliability) -> Topic:
    settings, crack = call.settings, outcome.crack
    facts = [call.fact(f"uncertainty.{key}", f"uncertainty.{key}") for key in vars(settings.uncertainty)]
    facts += [
        Fact("Percent of stress for 1% of Hs", f"{outcome.stress_per_hs:.3g}"),
        call.fact("Crack law", "crack.law"),
    ]
    if crack is not None:
        law = CrackLaw.preset(settings.crack.law)
        stages = zip(law.coefficients, law.exponents, strict=True)
        growth = "; then ".join(f"{size:.3g} dK^{exponent:g}" for size, exponent in stages)
        facts += [
            Fact("Growth in mm a cycle", f"{growth}, above a dK of {law.threshold:g} N/mm^1.5"),
            Fact("Initial depth", f"{crack.initial_mm:.4g} mm", default="crack.initial_mm" not in call.given),
            Fact("Deepest initial crack", f"{crack.deepest_initial_mm:.4g} mm"),
            Fact("Critical depth", f"{crack.critical_mm:.4g} mm", default=settings.crack.critical_mm is None),
            call.fact("Geometry", "crack.geometry", f"{{}}, times {crack.geometry_factor:.4g} from the calibration"),
            Fact("Scatter of the crack's life", f"as above, times {crack.scatter_factor:.3g} from the calibration"),
            Fact("Rate of growth", f"as above, times {crack.growth_factor:.3g} from the calibration"),
            call.fact("Calibrated by", "crack.calibrate"),
            call.fact("Histories", "samples"),
            call.fact("Depth found half of the time", "inspections.half_mm", "{} mm"),
            call.fact("Steepness of detection", "inspections.steepness"),
            call.fact("Annual target", "target"),
        ]
    return Topic("Uncertainty and crack growth", facts)


def run(call: Call[FailureSettings]) -> Document:
    inputs, case = responses.inputs(call), _case(call.settings)
    site_case = responses.site_case(call, inputs, methods=(), sensitivities=True)
    first, *others = site_case.components.values.values()
    if first.component is not None and not others and not site_case.components.fitted:
        case.crack_of(first.component)  # with one component, a crack that it cannot have is refused before any work
    result, fatigue = site_reliability(inputs.response, site_case, case)
    topics = [*responses.topics(call, inputs, fatigue.outcome), _topic(call, result.outcome)]
    return reliability_document(result, fatigue, topics)
