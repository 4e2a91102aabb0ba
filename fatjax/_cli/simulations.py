"""The user's own simulations as the response of `site` and `reliability`."""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from fatjax._cli import climate, components
from fatjax._cli.call import Call, options_from
from fatjax._cli.inputs import Inputs, load_reading
from fatjax._cli.loads import with_progress
from fatjax._cli.sections import ENTRY_KEYS, FileChannels
from fatjax._cli.settings import MetoceanSettings, ResponseSettings, WeibullSettings
from fatjax._data.facts import Fact
from fatjax._data.numbering import sea_state_numbers
from fatjax._data.records import Load
from fatjax._data.sites import Site
from fatjax._data.wind_bins import with_own_winds_weighted
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.runs import SimulationTable, simulation_table, site_of_runs
from fatjax._io.metocean.site import read_site_if_it_has
from fatjax._report.assessed import Topic
from fatjax._studies.assess.options import Options
from fatjax._studies.site.runs import Simulations
from fatjax._studies.site.simulated.unvaried import unreadable_finding, unvaried_findings


def _read(path: str, channels: FileChannels, has_decimal: bool) -> list[Load]:
    """`decimal` may be meant for the table of runs alone, so it settles only what a run's own file leaves open."""
    if has_decimal:
        with contextlib.suppress(InputError):
            return channels.read(path, decimal=None)
    return channels.read(path)


def _unvaried(
    call: Call[MetoceanSettings], table: SimulationTable, simulations: Simulations, site: Site
) -> list[Finding]:
    """Where all runs state one wind or direction. A series is read again for it, so that its gaps cost no sea state."""
    stated = [name for name in ("wind_speed", "direction") if name in table.columns and name not in simulations.uses]
    findings = unvaried_findings(simulations, site, stated)
    for name in stated:
        if call.files and getattr(call.settings, name) is None and not getattr(site.sea_states, name).any():
            try:
                own = read_site_if_it_has(call.files, climate.site_reading(call.settings, [name]))
            except InputError as error:
                findings.append(unreadable_finding(name, error))
            else:
                findings += [] if own is None else unvaried_findings(simulations, own, stated)
    return list({finding.code: finding for finding in findings}.values())


def _runs(paths: Sequence[str], channels: FileChannels, has_decimal: bool) -> Iterator[list[Load]]:
    for path in with_progress(paths):
        yield _read(path, channels, has_decimal)


def _weibull_site(table: SimulationTable, path: str, reading: SiteReading, weibull: WeibullSettings) -> Site:
    """Of a table whose waves follow its wind speeds."""
    assert weibull.scale is not None
    sea, notes = table.sea_states, []
    if table.by_case is None:
        if sea_state_numbers(sea).max() + 1 > np.unique(sea.wind_speed).size:
            raise InputError(
                f"{path}: One wind speed has several sea states, and nothing says how often each occurs. "
                "Add a probability column, or give the site's file."
            )
        table = table._replace(by_case=np.ones(len(table.files)))
    else:
        what = "The Weibull wind gives each wind speed its time. The table's probabilities only part it between runs."
        notes.append(Finding(Code.PROBABILITIES_SCALED, "caution", what, "Drop weibull.scale to use them as they are."))
    site = site_of_runs(table, path, dataclasses.replace(reading, total="sum"))
    return with_own_winds_weighted(dataclasses.replace(site, notes=notes), weibull.scale, weibull.shape)


def _site(call: Call[MetoceanSettings], table: SimulationTable, path: str, uses: Sequence[str]) -> Site:
    settings, reading = call.settings, climate.site_reading(call.settings, ())
    speeds = np.unique(table.sea_states.wind_speed) if "wind_speed" in uses else None
    if call.files:
        site = climate.site_for(call, uses, speeds)
        return climate.with_severity(site, Code.BEARING_ASSUMED, "note") if table.by_compass else site
    if settings.weibull.scale is None or speeds is None:
        return climate.adjusted(site_of_runs(table, path, reading), settings)
    site = _weibull_site(table, path, reading, settings.weibull)
    return climate.in_future(climate.with_constants(site, settings), settings)


def from_simulations(call: Call[MetoceanSettings], settings: ResponseSettings, path: str) -> Inputs:
    entries, has_site = components.entries(call, ENTRY_KEYS), bool(call.files)
    channels = FileChannels(call.settings, entries, load_reading(settings))
    table = simulation_table(path, dataclasses.replace(climate.site_reading(call.settings, ()), sheet=None), has_site)
    simulations = Simulations(
        table.sea_states,
        _runs(table.files, channels, settings.decimal is not None),
        vars(options_from(settings, Options)),
        probability=table.probability,
        repeated=table.repeated,
        conditions=table.conditions,
    )
    site = _site(call, table, path, simulations.uses)
    findings = list(table.findings)
    findings += _unvaried(call, table, simulations, site)
    if has_site and table.probability is not None:
        what = (
            f"The site's file tells how often each sea state occurs. The probabilities in {path} only weigh the runs "
            "of one sea state against each other."
        )
        findings.append(Finding(Code.PROBABILITIES_SCALED, "caution", what, "Give no site's file to use them alone."))
    load = Topic("Table of runs", [Fact("File", path), *table.facts])
    return Inputs(simulations, site, channels.sections.components, channels.findings + findings, load, channels.topics)
