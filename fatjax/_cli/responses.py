"""The response of `site` and `reliability`: a load model, a table of RAOs, or the user's own simulations."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fatjax._cli import building, climate, components, described
from fatjax._cli.call import Call, in_words, options_from, without_nulls
from fatjax._cli.components import Entry
from fatjax._cli.loads import with_progress
from fatjax._cli.settings import MetoceanSettings, ModelSettings, ResponseSettings
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._data.records import Load
from fatjax._data.sites import Site
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io.metocean.site import simulation_table
from fatjax._io.rao import RAOTable, read_raos
from fatjax._io.records import Reading, read_with
from fatjax._methods.base import Method
from fatjax._models.base import LoadModel
from fatjax._models.rao import RAO
from fatjax._models.rao_set import RAOSet
from fatjax._models.structure import assessed_hot_spots
from fatjax._models.synthetic import RM3
from fatjax._report.assessed import Topic, component_topics
from fatjax._studies.assess.options import Options
from fatjax._studies.hot_spots import ByName
from fatjax._studies.site.case import SiteCase
from fatjax._studies.site.outcome import SiteLife
from fatjax._studies.site.runs import Simulations

_RAO_LOADS = ("mean", "mean_per_hs2", "low_std_per_hs2")
"""The terms that are in the unit of a load, and that `hot_spots` may give for each."""

_SYNTHETIC = Finding(
    Code.SYNTHETIC_LOAD,
    "caution",
    "The load is the benchmark's synthetic tension.",
    "For your own structure give rao=, simulations= or model=.",
)


class Inputs(NamedTuple):
    """A response at a site."""

    response: LoadModel | Simulations
    site: Site
    entries: ByName[Entry]
    findings: list[Finding]
    load: Topic
    """For simulations, only their table: what the runs hold is known after the study."""


def _from_model(call: Call[MetoceanSettings], settings: ModelSettings) -> Inputs:
    entries, model = components.entries(call), building.model(settings)
    load = described.model_topic(call, model, assessed_hot_spots(model))
    findings = [_SYNTHETIC] if isinstance(model, RM3) else []
    return Inputs(model, climate.site_for(call, model.uses), entries, findings, load)


def _reading(settings: ResponseSettings, channels: list[str] | None = None) -> Reading:
    """`sheet` is for the site's file."""
    return options_from(
        settings, Reading, sheet=None, channel=channels if settings.channel is None else settings.channel
    )


def _raos(table: RAOTable, settings: ResponseSettings, entries: ByName[Entry]) -> RAOSet:
    entries.require_used(list(table.loads))
    raos = {}
    for name, load in table.loads.items():
        component, own = entries[name].specification.component, entries[name].others
        terms = without_nulls(vars(settings.model)) | own
        with naming(name if len(table.loads) > 1 else ""):
            if component is not None and component.depends_on_mean and "mean" not in terms:
                raise InputError(
                    "This component's damage depends on the mean load, which an RAO lacks. Pass model.mean=."
                )
            if not all(isinstance(value, (int, float)) for value in own.values()):
                raise InputError(f"{', '.join(own)} in hot_spots must be numbers.")
            raos[name] = RAO(**load._asdict(), **terms)
    return RAOSet(raos)


def _shared_terms(table: RAOTable, settings: ResponseSettings, entries: ByName[Entry]) -> list[Finding]:
    """One mean or slow part for several loads is an assumption, and for loads in different units it has no meaning."""
    findings = []
    for key in (key for key in _RAO_LOADS if getattr(settings.model, key) is not None):
        sharing = [name for name in table.loads if key not in entries[name].others]
        units = sorted({table.loads[name].unit for name in sharing})
        cure = f"Give each its own {key} in hot_spots."
        if len(units) > 1:
            raise InputError(f"model.{key} has no one unit, as the loads are in {' and '.join(units)}. {cure}")
        if len(sharing) > 1:
            what = f"model.{key} was given to each of {some_of(sharing)} alike."
            findings.append(Finding(Code.SHARED_RAO_TERMS, "caution", what, cure, hot_spots=sharing))
    return findings


def _from_raos(call: Call[MetoceanSettings], settings: ResponseSettings, path: str) -> Inputs:
    entries = components.entries(call, _RAO_LOADS)
    table = read_raos(path, _reading(settings), settings.rao_columns)
    model = _raos(table, settings, entries)
    facts = [Fact("RAO table", path), *table.facts, Fact("Between and beyond its points", "straight lines; zero")]
    facts += [call.fact(f"model.{key}", f"model.{key}") for key in without_nulls(vars(settings.model))]
    facts += [
        Fact(f"{name}: {key}", in_words(value)) for name in table.loads for key, value in entries[name].others.items()
    ]
    loads = some_of([f"{name} [{load.unit}/m]" for name, load in table.loads.items()])
    findings = table.findings + _shared_terms(table, settings, entries)
    return Inputs(
        model, climate.site_for(call, model.uses), entries, findings, Topic("Load", facts, f"{loads} of {path}")
    )


def _runs(paths: Sequence[str], reading: Reading) -> Iterator[list[Load]]:
    for path in with_progress(paths):
        yield read_with(path, reading)


def _from_simulations(call: Call[MetoceanSettings], settings: ResponseSettings, path: str) -> Inputs:
    entries, has_site = components.entries(call), bool(call.files)
    reading = dataclasses.replace(climate.site_reading(call.settings, ()), sheet=None)
    table = simulation_table(path, dataclasses.replace(reading, period=None) if has_site else reading, not has_site)
    runs = _runs(table.files, _reading(settings, components.named_channels(entries)))
    simulations = Simulations(table.sea_states, runs, vars(options_from(settings, Options)))
    site = (
        climate.site_for(call, simulations.uses) if table.site is None else climate.adjusted(table.site, call.settings)
    )
    findings = components.channel_findings(settings.channel, entries) + table.findings
    return Inputs(simulations, site, entries, findings, Topic("Table of runs", [Fact("File", path), *table.facts]))


def inputs(call: Call[MetoceanSettings]) -> Inputs:
    settings = call.settings
    if isinstance(settings, ModelSettings):
        return _from_model(call, settings)
    assert isinstance(settings, ResponseSettings)
    if settings.simulations is not None and settings.rao is None:
        return _from_simulations(call, settings, settings.simulations)
    if settings.rao is not None and settings.simulations is None:
        return _from_raos(call, settings, settings.rao)
    raise InputError("Give rao= or simulations=, not both." if settings.rao else "Give rao= or simulations= a file.")


def site_case(
    call: Call[MetoceanSettings], given: Inputs, methods: tuple[Method, ...], sensitivities: bool
) -> SiteCase:
    """With no methods, the control is the only one."""
    settings, control = call.settings, building.method(call.settings.control)
    return SiteCase(
        site=given.site,
        components=components.specifications(given.entries),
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


def topics(call: Call[MetoceanSettings], given: Inputs, life: SiteLife) -> list[Topic]:
    settings, loads = call.settings, [given.load]
    if life.runs is not None and isinstance(settings, ResponseSettings):
        on_records = call.narrowed(settings)
        loads.append(described.records_topic(on_records, life.runs, [run.hot_spot for run in life.runs]))
        analysis = described.record_analysis(on_records)
    else:
        sampling = [call.fact("Control", "control"), call.fact("Tolerance", "tolerance"), call.fact("Seed", "seed")]
        analysis = described.simulated_analysis(call) + sampling
    hot_spots = [HotSpot(hot_spot.name, hot_spot.unit) for hot_spot in life.hot_spots]
    hot_spots += [HotSpot(run.hot_spot, run.unit) for run in life.runs or ()]  # each run has a unit of its own
    return [
        climate.site_topic(call, given.site, given.response.uses, has_waves=life.runs is None),
        *loads,
        *component_topics(hot_spots, components.specifications(given.entries)),
        Topic("Analysis", [call.fact("Design life", "design_life_years", "{} years"), *analysis]),
    ]
