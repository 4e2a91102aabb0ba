"""Metocean files as a `Site`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._data.facts import Fact
from fatjax._data.sites import Origin, Site
from fatjax._errors import InputError, check_option_names, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io.metocean import merging, origin, series
from fatjax._io.metocean.columns import Raw, SiteReading, rows_of, with_findings
from fatjax._io.metocean.directions import oriented
from fatjax._io.metocean.files import listed_files, raw_files
from fatjax._io.metocean.probability import probabilities_of
from fatjax._io.metocean.seas import missing, require_needs, sea_states_of

File = str | os.PathLike


def _occupied(raw: Raw, occupied: np.ndarray, options: SiteReading) -> Raw:
    raw = rows_of(raw, occupied)
    if options.labels is None and not (raw.quantities["hs"].all() and raw.quantities["period"].all()):
        raise InputError(
            "An occupied bin is labelled 0, so its labels may be lower edges. Pass labels=lower or labels=centre."
        )
    return raw


def _with_wind_gaps(raw: Raw) -> Raw:
    lacking = int(np.isnan(raw.quantities.get("wind_direction", 0.0)).sum())
    if not lacking:
        return raw
    what = f"In {lacking:,} sea states the wind has no direction, and was taken to blow along the waves."
    severity = "caution" if lacking > 0.01 * raw.quantities["hs"].size else "note"
    return with_findings(raw, "wind_direction", [Finding(Code.DIRECTION_ASSUMED, severity, what)])


def _site(raw: Raw, options: SiteReading, name: str, usual_bearing: float | None) -> Site:
    probability, covered, time = None, 1.0, raw.quantities.get("time")
    facts, notes = origin.column_facts(raw, options), list(raw.notes)
    if "probability" in raw.quantities:
        heading = raw.columns["probability"].name if "probability" in raw.columns else ""
        shares, covered, total, findings = probabilities_of(
            raw.quantities["probability"], raw.percent, options, heading
        )
        raw, probability = _occupied(raw, shares > 0, options), shares[shares > 0]
        facts.append(total)
        notes += findings
    elif time is None:
        what = "It has no column of probabilities and none of dates, so each row counts the same."
        notes.append(Finding(Code.ROWS_EQUAL, "caution", what, "If it has one, pass columns.probability=NAME."))
    elif time.size > 1:
        notes += origin.series_findings(time, raw.quantities["hs"])
        covered = min(1.0, time.size / (np.ptp(time) / np.median(np.diff(time)) + 1))
    sea = sea_states_of(raw, options)
    if probability is None:
        probability = np.full(sea.hs.size, 1 / sea.hs.size)
        facts.append(Fact("Probability", "each row counts the same"))
    notes += origin.conversion_findings(raw, np.asarray(sea.tp), options)

    waiting, needs = dict(_with_wind_gaps(raw).if_used), list(options.needs)
    if "wind_speed" in needs and "direction" in needs:
        needs.append("wind_direction")
    notes += [finding for quantity in needs for finding in waiting.pop(quantity, ())]
    by_compass = "direction" in raw.compasses and raw.compasses["direction"].convention not in (None, "structure")
    bearing = usual_bearing if options.bearing is None and by_compass else options.bearing
    read = Origin(
        facts=tuple(facts),
        probability_covered=covered,
        rows_dropped=raw.dropped,
        period_in_file=raw.period,
        measured_spectra=raw.measured is not None,
        bearing=bearing,
        coming_from=by_compass and bearing is None,
        if_used=waiting,
    )
    return Site(sea, probability, time=time, name=name, notes=notes, origin=read)


def _of_waves(paths: Sequence[str], options: SiteReading) -> dict[str, Raw]:
    """Each file of waves, with the wind of any files that hold only that."""
    raws = raw_files(paths, options)
    winds = {name: raw for name, raw in raws.items() if "hs" not in raw.quantities}
    if len(winds) == len(raws):
        raise InputError(f"None of {some_of(paths)} has a column that looks like hs. Pass columns.hs=NAME.")
    waves = {name: raw for name, raw in raws.items() if name not in winds}
    for name in waves if winds else ():
        with naming(name):
            waves[name] = merging.with_wind_of(waves[name], winds)
    return waves


def _joined(raws: dict[str, Raw], paths: Sequence[str], options: SiteReading, usual_bearing: float | None) -> Site:
    conventions = {raw.compasses["direction"].convention for raw in raws.values() if "direction" in raw.compasses}
    if options.directions == "structure" and len(conventions - {None}) > 1:
        raise InputError(
            f"{some_of(list(raws))} measure directions in different ways, so they cannot all be the structure's. "
            "Pass bearing= in place of directions=structure."
        )
    whole = {}
    for name, raw in raws.items():
        with naming(name):
            require_needs(raw, options)
            whole[name] = series.kept(oriented(raw, options, usual_bearing), options.needs)
    raw = merging.merged(whole, options) if len(whole) > 1 else next(iter(whole.values()))
    with naming(some_of(paths)):
        return _site(raw, options, some_of([Path(path).name for path in paths], 2), usual_bearing)


def read_site_with(files: Sequence[str], options: SiteReading, usual_bearing: float | None = None) -> Site:
    """`usual_bearing` is for a structure whose axes are known, and that the user gave no bearing."""
    paths = listed_files(files)
    return _joined(_of_waves(paths, options), paths, options, usual_bearing)


def read_site_if_it_has(files: Sequence[str], options: SiteReading) -> Site | None:
    """None if a file has no column for what the options need."""
    paths = listed_files(files)
    raws = _of_waves(paths, options)
    return None if any(missing(raw, options) for raw in raws.values()) else _joined(raws, paths, options, None)


def read_site(file: File | Sequence[File], **options: Any) -> Site:
    """A scatter table, a hindcast, a buoy's series or wave spectra, from one file or a list of them.

    docs/metocean.md lists the options. `needs=("wind_speed", "direction")` reads those of a series too.
    """
    check_option_names(SiteReading, options)
    files = [file] if isinstance(file, (str, os.PathLike)) else file
    return read_site_with([os.fspath(each) for each in files], SiteReading(**options))
