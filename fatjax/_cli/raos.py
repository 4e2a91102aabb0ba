"""A table of RAOs as the response of `site` and `reliability`."""

from collections.abc import Sequence
from typing import Any

from fatjax._cli import climate, components, described
from fatjax._cli.call import Call, in_words, without_nulls
from fatjax._cli.components import Entry
from fatjax._cli.inputs import Inputs, load_reading
from fatjax._cli.sections import ENTRY_KEYS, FileChannels
from fatjax._cli.settings import MetoceanSettings, RAOSettings, ResponseSettings
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot, names_for, section_of
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io.raos.parts import part_of
from fatjax._io.raos.table import RAOTable, TabledRAO, read_raos
from fatjax._io.records import Reading
from fatjax._models.rao import RAO
from fatjax._models.rao_sampling import Sampling
from fatjax._models.rao_set import PlacedRAOs, RAOSet
from fatjax._report.assessed import Topic
from fatjax._studies.hot_spots import ByName
from fatjax._studies.sections.channel_names import naming_findings
from fatjax._studies.sections.combination import Combination
from fatjax._studies.sections.transfer import amplitudes_at_hot_spots
from fatjax._studies.site.tabled import sampled_for

_RAO_LOADS = ("mean", "mean_per_hs2", "low_std_per_hs2")
"""The terms that are in the unit of a load, and that `hot_spots` may give for each."""


def _terms(call: Call[MetoceanSettings], settings: ResponseSettings) -> dict[str, Any]:
    """The model's keys. A step or a length that the user did not give is left for the site to decide."""
    terms = without_nulls(vars(settings.model))
    return {key: value for key, value in terms.items() if key not in Sampling._fields or _is_given(call, key, value)}


def _is_given(call: Call[MetoceanSettings], key: str, value: float) -> bool:
    return f"model.{key}" in call.given or value != getattr(RAOSettings, key)


def _one_load(path: str, reading: Reading, meaning: str | None) -> RAOTable:
    table = read_raos(path, reading, meaning, with_phases=True)
    if len(table.loads) > 1:
        raise InputError(f"{path}: {reading.channel} matches {some_of(list(table.loads))}. A section takes one.")
    return table


def _section_table(path: str, settings: ResponseSettings, channels: FileChannels, combination: Combination) -> RAOTable:
    wanted = [channel for channel in combination.channels if channel is not None]
    tables = [_one_load(path, channels.readings[channel], settings.rao_columns) for channel in wanted]
    names = [part_of(name).load or name for table in tables for name in table.loads]
    loads = [load for table in tables for load in table.loads.values()]
    with naming(path):
        combined = amplitudes_at_hot_spots(combination, names, loads)
    at_hot_spots = {
        hot_spot.name: TabledRAO(loads[0].frequency, amplitude, combined.unit, combined.headings)
        for hot_spot, amplitude in zip(combination.hot_spots, combined.values, strict=True)
    }
    facts = [fact for table in tables for fact in table.facts if fact.item != "Not chosen"]
    findings = [finding for table in tables for finding in table.findings]
    return RAOTable(at_hot_spots, facts, findings + combined.findings + naming_findings(combination, names))


def _table(path: str, settings: ResponseSettings, channels: FileChannels) -> RAOTable:
    """The loads that are hot spots themselves, and those of the sections."""
    combinations = channels.sections.combinations
    if not combinations:
        return read_raos(path, load_reading(settings), settings.rao_columns)
    if shared := [key for key in _RAO_LOADS if getattr(settings.model, key) is not None]:
        raise InputError(f"model.{shared[0]} does not tell a section's stresses. Give it in hot_spots, there in MPa.")
    tables = [] if channels.plain is None else [read_raos(path, channels.plain, settings.rao_columns)]
    tables += [_section_table(path, settings, channels, combination) for combination in combinations]
    return RAOTable(
        loads={name: load for table in tables for name, load in table.loads.items()},
        facts=list(dict.fromkeys(fact for table in tables for fact in table.facts)),
        findings=list(dict.fromkeys(finding for table in tables for finding in table.findings)) + channels.findings,
    )


def _own_terms(entries: ByName[Entry], name: str) -> dict[str, Any]:
    """An angle that is set apart keeps those of its section."""
    sections = [entry for key, entry in entries.values.items() if key.casefold() in names_for(name.casefold())[1:]]
    given = [entry.others for entry in (*sections, entries[name])]
    return {key: value for others in given for key, value in others.items() if key in _RAO_LOADS}


def _raos(
    table: RAOTable, settings: ResponseSettings, shared: dict[str, Any], entries: ByName[Entry]
) -> dict[str, RAO]:
    entries.require_used(list(table.loads))
    raos = {}
    for name, load in table.loads.items():
        component, own = entries[name].specification.component, _own_terms(entries, name)
        terms = shared | own
        with naming(name if len(table.loads) > 1 else ""):
            if component is not None and component.depends_on_mean and "mean" not in terms:
                cure = "Pass model.mean=" if section_of(name) == name else "Give its entry in hot_spots a mean, in MPa"
                raise InputError(f"This component's damage depends on the mean load, which an RAO lacks. {cure}.")
            if not all(isinstance(value, (int, float)) for value in own.values()):
                raise InputError(f"{', '.join(own)} in hot_spots must be numbers.")
            raos[name] = RAO(**load._asdict(), interpolation=settings.interpolation, **terms)
    return raos


def _model(raos: dict[str, RAO], of_sections: Sequence[HotSpot]) -> RAOSet:
    if not of_sections:
        return RAOSet(raos)
    places = {hot_spot.name: hot_spot for hot_spot in of_sections}
    return PlacedRAOs({places.get(name, HotSpot(name, None)): rao for name, rao in raos.items()})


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


def from_raos(call: Call[MetoceanSettings], settings: ResponseSettings, path: str) -> Inputs:
    entries = components.entries(call, (*_RAO_LOADS, *ENTRY_KEYS))
    channels = FileChannels(call.settings, entries, load_reading(settings))
    table = _table(path, settings, channels)
    terms = _terms(call, settings)
    model = _model(_raos(table, settings, terms, entries), channels.sections.hot_spots)
    site = climate.site_for(call, model.uses)
    model, chosen = sampled_for(model, site)
    facts = [Fact("RAO table", path), *table.facts, described.lines_fact(settings.interpolation)]
    facts += [call.fact(f"model.{key}", f"model.{key}") for key in terms]
    for key in (key for key in Sampling._fields if key not in terms):
        facts.append(Fact(f"model.{key}", f"{getattr(model, key):g}, chosen for this site", default=True))
    facts += [
        Fact(f"{name}: {key}", in_words(value))
        for name in table.loads
        for key, value in _own_terms(entries, name).items()
    ]
    loads = some_of([f"{name} [{load.unit}/m]" for name, load in table.loads.items()])
    if call.settings.directions == "structure":  # the user says that the site's directions are the table's own
        table = table._replace(findings=[each for each in table.findings if each.code != Code.DIRECTION_CONVENTION])
    findings = table.findings + _shared_terms(table, settings, entries) + chosen
    load = Topic("Load", facts, f"{loads} of {path}")
    return Inputs(model, site, channels.sections.components, findings, load, channels.topics)
