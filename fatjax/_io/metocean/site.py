"""A metocean file as a `Site`."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fatjax._data.facts import Fact
from fatjax._data.sites import Origin, Site
from fatjax._environment.periods import peak_period
from fatjax._environment.sea import SeaState, picked
from fatjax._errors import InputError, check_option_names, naming
from fatjax._findings import Code, Finding, located
from fatjax._io.batches import cells_of, small_table
from fatjax._io.formats import open_table, read_text
from fatjax._io.metocean import origin, scatter, series
from fatjax._io.metocean.columns import Raw, SiteReading
from fatjax._io.text.body import text_table

_WHOLES = (1.0, 100.0, 1000.0, 8766.0)
_ROUNDING = 0.02
_MOST_MATRIX_ROWS = 300


def _raw(path: str, options: SiteReading) -> Raw:
    text = read_text(path, options)
    if text is None:
        return series.series(open_table(path, options), options)
    content, delimiter = series.as_plain_spectra(text[0]), text[1]
    rows, number = cells_of(b"\n".join(content[: 2**22].split(b"\n")[: _MOST_MATRIX_ROWS + 50]), delimiter, options)
    if scatter.headed(rows, options, "hs", "probability"):
        rows, number = cells_of(content, delimiter, options)
        first, channels = scatter.headed(rows, options, "hs", "probability") or (0, [])
        return scatter.long_form(rows[first:], channels, number, options)[0]
    is_series = len(rows) > _MOST_MATRIX_ROWS or content.lstrip(b"# ")[:2] == b"YY"
    raw = None if is_series else scatter.matrix(rows, number, options)
    return raw or series.series(text_table(content, delimiter, options), options)


class _Probabilities(NamedTuple):
    shares: np.ndarray
    """Of the time, in each sea state."""
    covered: float
    """The share of the time that the file accounts for."""
    fact: Fact
    findings: list[Finding]


def _probabilities(amounts: np.ndarray, percent: bool, options: SiteReading) -> _Probabilities:
    total = amounts.sum()
    if total == 0:
        raise InputError("All its cells are zero.")
    scaled = Fact("Total", f"the cells add up to {total:.6g}, and each was divided by that")
    counts = not percent and np.array_equal(amounts, amounts.round())
    if options.total == "sum" or (options.total is None and counts):
        return _Probabilities(amounts / total, 1.0, scaled, [])
    wholes = (100.0,) if percent else _WHOLES
    whole = options.total or next((whole for whole in wholes if abs(total / whole - 1) <= _ROUNDING), None)
    if whole is None or total > whole * (1 + _ROUNDING):
        fits = "fits neither 1, 100 nor whole counts" if whole is None else f"is over total={whole:g}"
        raise InputError(
            f"Its cells add up to {total:.6g}, which {fits}. Pass total=sum to scale them to the whole time, "
            "or total=1 or total=100 if the rest of the time does no damage."
        )
    covered, findings = total / whole, []
    if covered < 1 - _ROUNDING:
        what = f"The table covers {covered:.1%} of the time. The rest is taken to do no damage."
        findings.append(Finding(Code.TIME_NOT_COVERED, "caution", what, "Pass total=sum to scale it up."))
        fact = Fact("Total", f"the cells add up to {total:.6g}, and each was divided by {whole:g}")
        return _Probabilities(amounts / whole, covered, fact, findings)
    if abs(covered - 1) > 1e-6:
        what = f"The cells add up to {total:.6g}, not {whole:g}, and were scaled to the whole time."
        findings.append(Finding(Code.PROBABILITIES_SCALED, "note", what, "Check that only rounding is the cause."))
    return _Probabilities(amounts / total, covered, scaled, findings)


def _sea_states(raw: Raw, options: SiteReading) -> SeaState:
    values = raw.quantities
    for key in options.needs:
        if key not in values:
            raise InputError(
                f"The response depends on {key}, which it lacks. Pass columns.{key}=NAME, or one {key}=VALUE."
            )
    return SeaState(
        values["hs"],
        peak_period(values["hs"], values["period"], raw.period, options.spectrum, options.gamma),
        gamma=options.gamma,
        spectrum=raw.measured or options.spectrum,
        wind_speed=values.get("wind_speed", 0.0),
        direction=values.get("direction", 0.0),
    )


def _occupied(raw: Raw, occupied: np.ndarray, options: SiteReading) -> Raw:
    quantities = {key: values[occupied] for key, values in raw.quantities.items()}
    if options.labels is None and not (quantities["hs"].all() and quantities["period"].all()):
        raise InputError(
            "An occupied bin is labelled 0, so its labels may be lower edges. Pass labels=lower or labels=centre."
        )
    return raw._replace(quantities=quantities)


def _site(raw: Raw, options: SiteReading, name: str) -> Site:
    probability, covered, time = None, 1.0, raw.quantities.get("time")
    facts, notes = origin.column_facts(raw, options), list(raw.notes)
    if "probability" in raw.quantities:
        shares, covered, total, findings = _probabilities(raw.quantities["probability"], raw.percent, options)
        raw, probability = _occupied(raw, shares > 0, options), shares[shares > 0]
        facts.append(total)
        notes += findings
    elif time is None:
        what = "It has no column of probabilities and none of dates, so each row counts the same."
        notes.append(Finding(Code.ROWS_EQUAL, "caution", what, "If it has one, pass columns.probability=NAME."))
    elif time.size > 1:
        notes += origin.series_findings(time)
        covered = min(1.0, time.size / (np.ptp(time) / np.median(np.diff(time)) + 1))
    sea = _sea_states(raw, options)
    if probability is None:
        probability = np.full(sea.hs.size, 1 / sea.hs.size)
        facts.append(Fact("Probability", "each row counts the same"))
    notes += origin.conversion_findings(raw, np.asarray(sea.tp), options)
    read = Origin(
        facts=tuple(facts),
        probability_covered=covered,
        rows_dropped=raw.dropped,
        period_in_file=raw.period,
        measured_spectra=raw.measured is not None,
    )
    return Site(sea, probability, time=time, name=name, notes=notes, origin=read)


def read_site_with(file: str | os.PathLike, options: SiteReading) -> Site:
    with naming(os.fspath(file)):
        return _site(_raw(os.fspath(file), options), options, Path(file).name)


def read_site(file: str | os.PathLike, **options: Any) -> Site:
    """A scatter table, a hindcast, a buoy's series or its measured spectra. docs/site.md lists the options.

    `needs=("wind_speed", "direction")` reads those columns of a series too.
    """
    check_option_names(SiteReading, options)
    return read_site_with(file, SiteReading(**options))


class SimulationTable(NamedTuple):
    """A table with a line for each of the user's simulations."""

    sea_states: SeaState
    files: list[str]
    site: Site | None
    """The one that its probabilities describe, if that was asked for."""
    facts: list[Fact]
    findings: list[Finding]


def _site_of_runs(raw: Raw, sea: SeaState, options: SiteReading, name: str) -> Site:
    if "probability" not in raw.quantities:
        raise InputError("It has no probability column, so the site needs a file of its own: fatjax site FILE ...")
    # Seeds of one sea state may each repeat its probability, or each hold a part of it. The total tells.
    amounts, notes = raw.quantities["probability"], []
    keys = np.column_stack([values for key, values in raw.quantities.items() if key != "probability"])
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    parts = any(abs(amounts.sum() / whole - 1) <= _ROUNDING for whole in _WHOLES[:2])
    repeated = np.array_equal(amounts, amounts[first][group]) and not parts
    if repeated and first.size < amounts.size:
        what = "The seeds of a sea state repeat its probability, which was counted once."
        notes.append(Finding(Code.PROBABILITY_REPEATED, "note", what, "Or give each seed its own part of it."))
    by_state = amounts[first] if repeated else np.bincount(group, amounts)
    shares, covered, total, findings = _probabilities(by_state, raw.percent, options)
    read = Origin(facts=(total,), probability_covered=covered)
    return Site(picked(sea, first), shares, name=name, notes=notes + findings, origin=read)


def simulation_table(path: str, options: SiteReading, as_site: bool) -> SimulationTable:
    with naming(path):
        rows, number = small_table(path, options)
        headings = scatter.headed(rows, options, "hs", "file")
        if headings is None:
            raise InputError("It needs the headings file, hs, and tp, tz or te.")
        first_row, channels = headings
        raw, names = scatter.long_form(rows[first_row:], channels, number, options)
        files = [str(Path(path).parent / name.replace("\\", "/")) for name in names]
        if len(set(files)) < len(files):
            raise InputError(f"It lists {next(file for file in files if files.count(file) > 1)} twice.")
        sea = _sea_states(raw, options)
        site = _site_of_runs(raw, sea, options, Path(path).name) if as_site else None
    findings = origin.conversion_findings(raw, np.asarray(sea.tp), options)
    if not as_site and "probability" in raw.columns:
        what = f"Its column {raw.columns['probability'].name} was not used."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "caution", what, "site uses it if it is given no other file."))
    findings = [located(finding, path) for finding in findings]
    return SimulationTable(sea, files, site, origin.column_facts(raw, options), findings)
