"""A table of RAOs as the response of `site` and `reliability`."""

from typing import Any

from fatjax._cli import climate, components, described
from fatjax._cli.call import Call, in_words, without_nulls
from fatjax._cli.components import Entry
from fatjax._cli.inputs import Inputs, load_reading
from fatjax._cli.settings import MetoceanSettings, RAOSettings, ResponseSettings
from fatjax._data.facts import Fact
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io.raos.table import RAOTable, read_raos
from fatjax._models.rao import RAO
from fatjax._models.rao_sampling import Sampling
from fatjax._models.rao_set import RAOSet
from fatjax._report.assessed import Topic
from fatjax._studies.hot_spots import ByName
from fatjax._studies.site.tabled import sampled_for

_RAO_LOADS = ("mean", "mean_per_hs2", "low_std_per_hs2")
"""The terms that are in the unit of a load, and that `hot_spots` may give for each."""


def _terms(call: Call[MetoceanSettings], settings: ResponseSettings) -> dict[str, Any]:
    """The model's keys. A step or a length that the user did not give is left for the site to decide."""
    terms = without_nulls(vars(settings.model))
    return {key: value for key, value in terms.items() if key not in Sampling._fields or _is_given(call, key, value)}


def _is_given(call: Call[MetoceanSettings], key: str, value: float) -> bool:
    return f"model.{key}" in call.given or value != getattr(RAOSettings, key)


def _raos(table: RAOTable, settings: ResponseSettings, shared: dict[str, Any], entries: ByName[Entry]) -> RAOSet:
    entries.require_used(list(table.loads))
    raos = {}
    for name, load in table.loads.items():
        component, own = entries[name].specification.component, entries[name].others
        terms = shared | own
        with naming(name if len(table.loads) > 1 else ""):
            if component is not None and component.depends_on_mean and "mean" not in terms:
                raise InputError(
                    "This component's damage depends on the mean load, which an RAO lacks. Pass model.mean=."
                )
            if not all(isinstance(value, (int, float)) for value in own.values()):
                raise InputError(f"{', '.join(own)} in hot_spots must be numbers.")
            raos[name] = RAO(**load._asdict(), interpolation=settings.interpolation, **terms)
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


def from_raos(call: Call[MetoceanSettings], settings: ResponseSettings, path: str) -> Inputs:
    entries = components.entries(call, _RAO_LOADS)
    table = read_raos(path, load_reading(settings), settings.rao_columns)
    terms = _terms(call, settings)
    model = _raos(table, settings, terms, entries)
    site = climate.site_for(call, model.uses)
    model, chosen = sampled_for(model, site)
    facts = [Fact("RAO table", path), *table.facts, described.lines_fact(settings.interpolation)]
    facts += [call.fact(f"model.{key}", f"model.{key}") for key in terms]
    for key in (key for key in Sampling._fields if key not in terms):
        facts.append(Fact(f"model.{key}", f"{getattr(model, key):g}, chosen for this site", default=True))
    facts += [
        Fact(f"{name}: {key}", in_words(value)) for name in table.loads for key, value in entries[name].others.items()
    ]
    loads = some_of([f"{name} [{load.unit}/m]" for name, load in table.loads.items()])
    if call.settings.directions == "structure":  # the user says that the site's directions are the table's own
        table = table._replace(findings=[each for each in table.findings if each.code != Code.DIRECTION_CONVENTION])
    findings = table.findings + _shared_terms(table, settings, entries) + chosen
    return Inputs(model, site, entries, findings, Topic("Load", facts, f"{loads} of {path}"))
