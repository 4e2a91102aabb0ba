"""The site of `site` and `reliability`: read from a file or taken by default, and then adjusted by the keys."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from fatjax._checks import require
from fatjax._cli import described
from fatjax._cli.call import Call, in_words, options_from
from fatjax._cli.settings import MetoceanSettings
from fatjax._data.facts import Fact
from fatjax._data.sites import Site, overruled
from fatjax._data.wind_bins import with_independent_wind
from fatjax._environment.sea import changed, has_own_wind_direction, with_wind_direction
from fatjax._environment.waves import fully_developed_wind
from fatjax._findings import Code, Finding, Severity, as_findings, revised, some_of
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.site import read_site_with
from fatjax._report.assessed import Topic

_FILES_LISTED = 50
_DEFAULT_SITE = Finding(
    Code.DEFAULT_SITE, "caution", "No site was given, so it is the North Atlantic.", "Give your site's file."
)
_DEFAULT_DIRECTION = Finding(
    Code.DIRECTION_ASSUMED,
    "caution",
    "All waves were given a direction of 0 degrees.",
    "Give direction=, or a site's file.",
)


def site_reading(settings: MetoceanSettings, uses: Sequence[str]) -> SiteReading:
    """The file must hold what the response `uses`, unless a key gives it."""
    has_wind = settings.wind_speed is not None or settings.weibull.scale is not None
    given = {"wind_speed": has_wind, "direction": settings.direction is not None}
    needs = tuple(name for name in uses if not given[name])
    columns = vars(settings.columns) | ({} if settings.wind_direction is None else {"wind_direction": "none"})
    return options_from(settings, SiteReading, columns=columns, needs=needs)


def _noted(site: Site, finding: Finding) -> Site:
    return dataclasses.replace(site, notes=[*site.notes, finding])


def _with_developed_wind(site: Site, severity: Severity) -> Site:
    sea = changed(site.sea_states, wind_speed=fully_developed_wind(site.sea_states.hs))
    finding = Finding(
        Code.WIND_ASSUMED, severity, "The wind is that of a fully developed sea.", "Prefer the site's own."
    )
    return _noted(dataclasses.replace(overruled(site, "wind_speed"), sea_states=sea), finding)


def _with_constant(site: Site, name: str, value: float | str) -> Site:
    require(lambda number: np.isfinite(number) & (number >= 0), value, f"{name} must be 0 or more")
    sea = changed(site.sea_states, **{name: np.full(site.probability.size, float(value))})
    return dataclasses.replace(overruled(site, name), sea_states=sea)


def _with_wind_towards(site: Site, direction: float) -> Site:
    require(np.isfinite, direction, "wind_direction must be a number of degrees")
    sea = with_wind_direction(site.sea_states, direction)
    return dataclasses.replace(overruled(site, "wind_direction"), sea_states=sea)


def with_constants(site: Site, settings: MetoceanSettings) -> Site:
    if settings.wind_speed == "fully_developed":
        site = _with_developed_wind(site, "note")
    elif settings.wind_speed is not None:
        site = _with_constant(site, "wind_speed", settings.wind_speed)
    if settings.direction is not None:
        site = overruled(_with_constant(site, "direction", settings.direction), "wind_direction")
    if settings.wind_direction is not None:
        site = _with_wind_towards(site, settings.wind_direction)
    elif settings.direction is not None and has_own_wind_direction(site.sea_states):
        site = _with_wind_towards(site, settings.direction)
    return site


def in_future(site: Site, settings: MetoceanSettings) -> Site:
    site = site.shifted(**vars(settings.shift))
    if any(vars(settings.trend).values()):
        site = site.with_trend(settings.design_life_years, **vars(settings.trend))
    return site


def adjusted(site: Site, settings: MetoceanSettings, speeds: np.ndarray | None = None) -> Site:
    """A Weibull wind has its bins about `speeds`, if those are given."""
    site, weibull = with_constants(site, settings), settings.weibull
    if weibull.scale is not None and speeds is not None:
        site = with_independent_wind(site, speeds, weibull.scale, weibull.shape)
    elif weibull.scale is not None:
        site = site.with_weibull_wind(weibull.scale, weibull.shape)
    return in_future(site, settings)


def with_severity(site: Site, code: Code, severity: Severity) -> Site:
    """Where the response or another key tells how much a finding matters."""
    notes = [revised(note, severity=severity) if note.code == code else note for note in as_findings(site.notes)]
    return dataclasses.replace(site, notes=notes)


def site_for(
    call: Call[MetoceanSettings],
    uses: Sequence[str],
    speeds: np.ndarray | None = None,
    usual_bearing: float | None = None,
) -> Site:
    """For a response that depends on these of the wind speed and the direction, and is known at these `speeds`."""
    reading = site_reading(call.settings, uses)
    if call.files:
        site = read_site_with(call.files, reading, usual_bearing)
        if call.settings.shift.wind_speed != 1:
            site = with_severity(site, Code.WIND_HEIGHT, "note")
        return adjusted(site, call.settings, speeds)
    site = _noted(Site.north_atlantic(spectrum=reading.spectrum, gamma=reading.gamma), _DEFAULT_SITE)
    if "wind_speed" in reading.needs:
        site = _with_developed_wind(site, "caution")
    if "direction" in reading.needs:
        site = _noted(site, _DEFAULT_DIRECTION)
    return adjusted(site, call.settings)


def _environment(call: Call[MetoceanSettings], site: Site, uses: Sequence[str], has_waves: bool) -> list[Fact]:
    settings, facts = call.settings, []
    if settings.weibull.scale is not None:
        wind = f"scale {settings.weibull.scale:g} m/s, shape {settings.weibull.shape:g}"
        at_runs = not has_waves and "wind_speed" in uses
        bins = "about the runs' speeds" if at_runs else "of 2 m/s"
        waves = "with the runs' waves" if at_runs and not call.files else "independent of the waves"
        facts.append(Fact("Wind speed used", f"Weibull ({wind}) in bins {bins}, {waves}"))
    elif "wind_speed" in uses:
        speeds = described.span(site.sea_states.wind_speed, "m/s")
        developed = settings.wind_speed == "fully_developed" or (settings.wind_speed is None and site.origin is None)
        text = f"{speeds}, of a fully developed sea" if developed else speeds
        facts.append(Fact("Wind speed used", text, default=developed and settings.wind_speed is None))
    if "direction" in uses:
        by_compass = site.origin is not None and site.origin.coming_from and settings.direction is None
        convention = "coming from, by the compass" if by_compass else "towards, anticlockwise from x"
        text = f"{described.span(site.sea_states.direction, 'degrees')}, {convention}"
        facts.append(Fact("Direction used", text, default=site.origin is None and settings.direction is None))
    if settings.wind_direction is not None:
        facts.append(call.fact("Wind direction used", "wind_direction", "{} degrees, towards, anticlockwise from x"))
    for key in ("hs", "tp", "wind_speed"):
        if getattr(settings.shift, key) != 1:
            facts.append(call.fact(f"Factor on {key}", f"shift.{key}"))
        if getattr(settings.trend, key) != 0:
            facts.append(call.fact(f"Trend in {key}", f"trend.{key}", "{} of today's a decade"))
    return facts


def site_topic(call: Call[MetoceanSettings], site: Site, uses: Sequence[str], has_waves: bool) -> Topic:
    """`has_waves` is false where the response is the user's simulations, which have waves of their own."""
    settings, origin, sea = call.settings, site.origin, site.sea_states
    if origin is None:
        facts = [Fact("Site", "the North Atlantic, after Vanem and Bitner-Gregersen (2012)", default=True)]
    else:
        facts = [Fact("File", some_of(call.files, _FILES_LISTED) or site.name), *origin.facts]
    states = f"{sea.hs.size:,}, with Hs {described.span(sea.hs, 'm')} and Tp {described.span(sea.tp, 's')}"
    facts.append(Fact("Sea states", states))
    plural = "s" if sea.hs.size > 1 else ""
    name = site.name if origin is not None else f"{site.name} (default)"
    brief = f"{name}, {sea.hs.size:,} sea state{plural}, mean Hs {site.mean_hs:.2f} m"
    if origin is not None and origin.period_in_file not in (None, "tp"):
        brief += f", Tp from {str(origin.period_in_file).capitalize()}"
    if has_waves and not (origin is not None and origin.measured_spectra):
        shape = settings.spectrum
        if shape == "jonswap":
            shape = f"JONSWAP, gamma {in_words(settings.gamma or SiteReading.gamma)}"
        if sea.parts is not None:
            shape += f", for each of {sea.parts.hs.shape[-1]} partitions"
        facts.append(Fact("Wave spectrum", shape, default=not call.given & {"spectrum", "gamma"}))
        brief += f"; {shape}" + (" (default)" if facts[-1].default else "")
    return Topic("Site", facts + _environment(call, site, uses, has_waves), brief)
