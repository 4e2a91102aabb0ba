"""The response of `site` and `reliability`: a load model, a table of RAOs, or the user's own simulations."""

from fatjax._cli import building, climate, components, described, moored, sections
from fatjax._cli.call import Call
from fatjax._cli.inputs import Inputs
from fatjax._cli.raos import from_raos
from fatjax._cli.settings import MetoceanSettings, ModelSettings, ResponseSettings
from fatjax._cli.simulations import from_simulations
from fatjax._data.hot_spots import HotSpot, section_of
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._methods.base import Method
from fatjax._models.base import LoadModel
from fatjax._models.floating.model import FloatingTurbine
from fatjax._models.floating.moorings import deck_of
from fatjax._models.monopile.model import Monopile
from fatjax._models.moored.model import MooredBody
from fatjax._models.structure import all_hot_spots, assessed_hot_spots
from fatjax._models.synthetic import RM3
from fatjax._report.assessed import Topic, component_topics
from fatjax._report.roses import Plan
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.outcome import SiteLife

_EAST = 90.0
_SYNTHETIC = Finding(
    Code.SYNTHETIC_LOAD,
    "caution",
    "The load is the benchmark's synthetic tension.",
    "For your own structure give rao=, simulations= or model=.",
)
_ALIGNED = Finding(
    Code.DIRECTIONS_MERGED,
    "caution",
    "Wind and waves were put along one line. Waves across the wind do many times the damage.",
    "around.points=24 takes each from its own side.",
)


def _require_sections_used(settings: MetoceanSettings, model: LoadModel) -> None:
    """A model knows its own loads. Only some have a section, and only the floating turbine lacks its size."""
    taken = ["around.points"] if any(hot_spot.section for hot_spot in all_hot_spots(model)) else []
    if taken and isinstance(model, FloatingTurbine):
        taken += ["around.diameter_mm", "around.wall_mm"]
    for key in sections.given_keys(settings):
        if key not in taken:
            raise InputError(
                f"{key} does not apply to the {type(model).__name__} model. For your own runs give simulations=. "
                "model=monopile takes around.points, and model=floating that with its tower's sizes."
            )


def _from_model(call: Call[MetoceanSettings], settings: ModelSettings) -> Inputs:
    entries, model = components.entries(call), building.model(settings)
    _require_sections_used(call.settings, model)
    load = described.model_topic(call, model, assessed_hot_spots(model))
    findings = [_SYNTHETIC] if isinstance(model, RM3) else []
    if isinstance(model, Monopile) and model.points is None and call.files:
        findings.append(_ALIGNED)
    entries = moored.entries_for(model, entries)
    bearing = _EAST if isinstance(model, (FloatingTurbine, Monopile, MooredBody)) else None
    site = climate.site_for(call, model.uses, usual_bearing=bearing)
    if isinstance(model, (FloatingTurbine, Monopile)) and "shift.wind_speed" not in call.given:
        site = climate.with_severity(site, Code.WIND_HEIGHT, "serious")  # their wind is at the hub
    return Inputs(model, site, components.specifications(entries), findings, load)


def inputs(call: Call[MetoceanSettings]) -> Inputs:
    settings = call.settings
    if isinstance(settings, ModelSettings):
        return _from_model(call, settings)
    assert isinstance(settings, ResponseSettings)
    if settings.simulations is not None and settings.rao is None:
        return from_simulations(call, settings, settings.simulations)
    if settings.rao is not None and settings.simulations is None:
        return from_raos(call, settings, settings.rao)
    raise InputError("Give rao= or simulations=, not both." if settings.rao else "Give rao= or simulations= a file.")


def site_case(
    call: Call[MetoceanSettings], given: Inputs, methods: tuple[Method, ...], sensitivities: bool
) -> SiteCase:
    """With no methods, the control is the only one."""
    settings, control = call.settings, building.method(call.settings.control)
    return SiteCase(
        site=given.site,
        components=given.components,
        methods=methods or (control,),
        control=control,
        tolerance=settings.tolerance,
        most_records=settings.most_records,
        design_life_years=settings.design_life_years,
        reference_cycles=settings.reference_cycles,
        sensitivities=sensitivities,
        ranges=False,
        analysis=building.analysis(settings),
        engine=building.engine(call),
        findings=tuple(given.findings),
    )


def plan(call: Call[MetoceanSettings], given: Inputs) -> Plan | None:
    """The structure from above, if the response depends on the direction."""
    response, origin = given.response, given.site.origin
    if "direction" not in response.uses:
        return None
    lines = {}
    if isinstance(response, FloatingTurbine):
        lines = moored.anchors(deck_of(response.mooring))
    if isinstance(response, MooredBody):
        lines = moored.anchors(response.lines.deck)
    bearing = call.settings.bearing if origin is None or origin.bearing is None else origin.bearing
    coming_from = origin is not None and origin.coming_from and call.settings.direction is None
    return Plan(bearing, coming_from, lines, given.site.sea_states.parts)


def topics(call: Call[MetoceanSettings], given: Inputs, life: SiteLife) -> list[Topic]:
    settings, loads = call.settings, [given.load, *given.sections]
    if life.runs is not None and isinstance(settings, ResponseSettings):
        on_records = call.narrowed(settings)
        loads.append(described.records_topic(on_records, life.runs, [section_of(run.hot_spot) for run in life.runs]))
        analysis = described.record_analysis(on_records)
    else:
        sampling = [call.fact("Control", "control"), call.fact("Tolerance", "tolerance"), call.fact("Seed", "seed")]
        analysis = described.simulated_analysis(call) + sampling
    hot_spots = [HotSpot(hot_spot.name, hot_spot.unit) for hot_spot in life.hot_spots]
    hot_spots += [HotSpot(run.hot_spot, run.unit) for run in life.runs or ()]  # each run has a unit of its own
    return [
        climate.site_topic(call, given.site, given.response.uses, has_waves=life.runs is None),
        *loads,
        *component_topics(hot_spots, given.components),
        Topic("Analysis", [call.fact("Design life", "design_life_years", "{} years"), *analysis]),
    ]
