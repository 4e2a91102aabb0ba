"""`fatjax reliability`"""

from typing import Any

from fatjax._checks import require_count
from fatjax._cli import site
from fatjax._cli.config import Config
from fatjax._errors import InputError
from fatjax._report.document import Document
from fatjax._report.reliability import reliability_document
from fatjax._resistance.component import Component
from fatjax._resistance.crack_law import CrackLaw
from fatjax._studies.reliability.crack import Crack, Loading
from fatjax._studies.reliability.inspection import Detection
from fatjax._studies.reliability.limit_states import Uncertainty
from fatjax._studies.reliability.study import failure_probability
from fatjax._studies.result import Result
from fatjax._studies.site.study import site_fatigue


def _crack(options: Config, component: Component) -> Crack | None:
    if options["law"] == "none":
        return None
    if component.basis != "stress":
        raise InputError(
            f"The {component.name} curve is not for stresses, so it has no crack growth. Pass crack.law=none."
        )
    critical = options["critical_mm"] or component.thickness_mm or (component.diameter_mm or 0) / 3
    if not critical:
        raise InputError("Give crack.critical_mm, the depth at which the part has failed, or crack.law=none.")
    return Crack(
        CrackLaw.preset(options["law"], walker=options["walker"]), options["initial_mm"], critical, options["geometry"]
    )


def run(settings: Config, files: list[str]) -> Document:
    arguments, subject = site.inputs(settings, files)
    crack, inspections = _crack(settings["crack"], arguments["component"]), settings["inspections"]
    require_count(
        "design_life_years", int(years) if (years := settings["design_life_years"]) % 1 == 0 else years, 1, 200
    )
    options: dict[str, Any] = {key: settings[key] for key in ("target", "samples", "seed")}
    options |= {"uncertainty": Uncertainty(**settings["uncertainty"]), "years": int(years)}
    options["detection"] = Detection(inspections["half_mm"], inspections["steepness"])
    options["findings"] = {
        year: key == "repaired" for key in ("nothing_found", "repaired") for year in inspections[key]
    }
    options["calibrate"] = None if settings["crack"]["calibrate"] == "none" else settings["crack"]["calibrate"]
    fatigue = site_fatigue(**arguments, methods=arguments["control"], ranges=True)
    slopes = fatigue.summary["sensitivities"]
    growth = (
        slopes["hs"] / (slopes.get("stress") or -arguments["component"].curve.slope)
        if slopes.get("hs") is not None
        else 1.0
    )
    loading = Loading.from_site(fatigue, settings["crack"]["mean_stress_mpa"])
    found = failure_probability(loading, arguments["component"].curve, crack, stress_per_hs=growth, **options)
    kept = {
        key: fatigue.summary[key]
        for key in ("site", "mean_hs_m", "annual_damage", "annual_damage_interval", "life_years")
    }
    result = Result(kept | {"stress_per_hs": growth} | found.summary, found.warnings + fatigue.warnings, found._arrays)
    return reliability_document(result, f"{subject} at {kept['site']}")
