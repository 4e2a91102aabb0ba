"""`fatjax site`"""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from fatjax._checks import require
from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._data.records import Load
from fatjax._data.sites import Site
from fatjax._environment.sea import changed
from fatjax._environment.waves import fully_developed_wind
from fatjax._errors import InputError
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.site import read_site_with, simulation_table
from fatjax._io.rao import rao_fields
from fatjax._io.records import Reading, read_with
from fatjax._models.rao import RAO
from fatjax._models.synthetic import RM3
from fatjax._report.document import Document
from fatjax._report.site import site_document
from fatjax._studies.assess.one import Options
from fatjax._studies.damage_job import Analysis
from fatjax._studies.site.simulated import Simulations
from fatjax._studies.site.study import site_fatigue


def _reading(settings: Config, uses: Sequence[str]) -> SiteReading:
    given = {"wind_speed": settings["wind_speed"] is not None or settings["weibull"]["scale"] is not None}
    given["direction"] = settings["direction"] is not None
    return parts.from_keys(SiteReading, settings | {"needs": tuple(name for name in uses if not given[name])})


def _adjusted(site: Site, settings: Config) -> Site:
    for name in ("wind_speed", "direction"):
        if name == "wind_speed" and settings[name] == "fully_developed":
            sea = changed(site.sea_states, wind_speed=fully_developed_wind(site.sea_states.hs))
            site = dataclasses.replace(
                site, sea_states=sea, notes=[*site.notes, "The wind is that of a fully developed sea."]
            )
        elif settings[name] is not None:
            require(lambda value: np.isfinite(value) & (value >= 0), settings[name], f"{name} must be 0 or more")
            sea = changed(site.sea_states, **{name: np.full(site.probability.size, float(settings[name]))})
            site = dataclasses.replace(site, sea_states=sea)
    if settings["weibull"]["scale"] is not None:
        site = site.with_weibull_wind(**settings["weibull"])
    site = site.shifted(**settings["shift"])
    return (
        site.with_trend(settings["design_life_years"], **settings["trend"]) if any(settings["trend"].values()) else site
    )


def climate(settings: Config, files: list[str], uses: Sequence[str]) -> Site:
    reading = _reading(settings, uses)
    if not files:  # the default site has no wind and no direction of its own
        settings = settings | {name: "fully_developed" if name == "wind_speed" else 0.0 for name in reading.needs}
    site = (
        read_site_with(files[0], reading)
        if files
        else Site.north_atlantic(spectrum=reading.spectrum, gamma=reading.gamma)
    )
    return _adjusted(site, settings)


def _records(paths: list[str], reading: Reading) -> Iterator[Load]:
    for path in tqdm(paths, unit=" files", disable=None, leave=False):
        first, *others = read_with(path, reading)
        if others:
            raise InputError(f"{path}: channel={reading.channel} matches {len(others) + 1} channels. A site takes one.")
        yield first


def inputs(settings: Config, files: list[str]) -> tuple[dict[str, Any], str]:
    """The arguments of `site_fatigue`, and the response in words."""
    component = parts.component(settings)
    arguments = {key: settings[key] for key in ("tolerance", "most_records", "design_life_years", "reference_cycles")}
    arguments |= {
        "component": component,
        "control": parts.method(settings["control"]),
        "engine": parts.engine(settings),
    }
    if settings.get("simulations") is not None:
        if settings["rao"] is not None:
            raise InputError("Give rao= or simulations=, not both.")
        reading = parts.from_keys(Reading, settings | {"sheet": None})
        own = dataclasses.replace(_reading(settings, ()), sheet=None, period=None if files else settings["period"])
        sea, paths, site = simulation_table(settings["simulations"], own, as_site=not files)
        response = Simulations(sea, _records(paths, reading), vars(parts.from_keys(Options, settings)))
        site = climate(settings, files, response.uses) if site is None else _adjusted(site, settings)
        return arguments | {
            "response": response,
            "site": site,
        }, f"{component.description}, from {len(paths)} simulations,"
    if settings.get("rao") is not None:
        fields = rao_fields(settings["rao"], parts.from_keys(Reading, settings | {"sheet": None}))
        if component.depends_on_mean and settings["model"]["mean"] is None:
            raise InputError("This component's damage depends on the mean load, which an RAO lacks. Pass model.mean=.")
        model = RAO(**fields, **{key: value for key, value in settings["model"].items() if value is not None})
    else:
        model = parts.model(settings)
    site = climate(settings, files, model.uses)
    if isinstance(model, RM3):
        note = (
            "The load is the benchmark's synthetic tension. For your own structure give rao=, simulations= or model=."
        )
        site = dataclasses.replace(site, notes=[*site.notes, note])
    arguments |= {
        "response": model,
        "site": site,
        "analysis": Analysis(**settings["analysis"]),
    }
    return arguments, parts.subject({"model": model, "component": component})


def run(settings: Config, files: list[str]) -> Document:
    arguments, subject = inputs(settings, files)
    result = site_fatigue(**arguments, methods=parts.methods(settings), sensitivities=settings["sensitivities"])
    return site_document(result, subject)
