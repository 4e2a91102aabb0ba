"""A table of load cases, with a line for each of the user's simulations."""

import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.facts import Fact
from fatjax._data.numbering import numbered, sea_state_numbers
from fatjax._data.sites import Origin, Site
from fatjax._environment.periods import PERIODS
from fatjax._environment.sea import SeaState, picked
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, located, some_of
from fatjax._io import names
from fatjax._io.batches import small_table
from fatjax._io.metocean import long_table, origin
from fatjax._io.metocean.columns import Raw, SiteReading, with_findings
from fatjax._io.metocean.directions import oriented
from fatjax._io.metocean.labels import Rows
from fatjax._io.metocean.meaning.rows import load_cases
from fatjax._io.metocean.meaning.vocabulary import quantity_of
from fatjax._io.metocean.probability import ROUNDING, probabilities_of, whole_of
from fatjax._io.metocean.seas import sea_states_of
from fatjax._io.table import Channel
from fatjax._io.text.cells import Numbers

_SEED = re.compile(r".*seed.*|reali[sz]ation.*|rep(eat|licate)?|duration.*|length.*|tmax|(comment|note|remark)s?")
_CONDITION = re.compile(
    r"(turbine|rotor|operating|operational|load)?(state|status|mode|condition|situation)|operation|dlc"
)
_RUNNING_OR_NOT = re.compile(r"operat\w*|idl(e|ing)|park(ed)?|(power)?production|standstill|stopped")
_GAMMA = re.compile(r"(jonswap|wave)?gamma|peak(enhancement|shape)(factor|parameter)?|wavepkshp|\u03b3")
_WIND = re.compile(r"(?!.*(dir|head|seed|align)).*wind.*|[uv]\d*|[uv](mean|ref)")

Cells = Mapping[Channel, list[str]]


class SimulationTable(NamedTuple):
    sea_states: SeaState
    files: list[str]
    probability: Float[np.ndarray, " run"] | None
    repeated: bool
    """Whether the seeds of a load case each repeat its probability."""
    conditions: list[str] | None
    by_case: Float[np.ndarray, " run"] | None
    """`probability` with each repeated one parted between its seeds."""
    percent: bool
    columns: dict[str, str]
    """The heading of each quantity that it gives."""
    by_compass: bool
    """Whether its directions are compass ones."""
    facts: list[Fact]
    findings: list[Finding]


def _files(others: dict[Channel, list[str]], folder: Path) -> list[str]:
    """Takes their column out of `others`. Of `run` and `file`, it is the one that names files."""
    candidates = [channel for channel in others if quantity_of(channel.name) == "file"]
    paths = {channel: [folder / name.replace("\\", "/") for name in others[channel]] for channel in candidates}
    chosen = max(candidates, key=lambda channel: sum(path.is_file() for path in paths[channel]))
    if not all(others.pop(chosen)):
        raise InputError(f"A line has no {chosen.name}. Give each line its own.")
    files = [str(path) for path in paths[chosen]]
    if len(set(files)) < len(files):
        raise InputError(f"It lists {next(file for file in files if files.count(file) > 1)} twice.")
    return files


def _with_own_gamma(options: SiteReading, others: dict[Channel, list[str]], number: Numbers) -> SiteReading:
    """Takes a column of JONSWAP's gamma out of `others`."""
    for channel in others:
        if _GAMMA.fullmatch(names.letters(channel.name)):
            gamma = np.array([number(cell) for cell in others[channel]])
            if np.all(gamma > 0):
                del others[channel]
                return dataclasses.replace(options, gamma=gamma)
    return options


def _is_condition(channel: Channel, cells: list[str]) -> bool:
    named = _CONDITION.fullmatch(names.letters(channel.name))
    return bool(named) or any(_RUNNING_OR_NOT.fullmatch(names.letters(cell)) for cell in cells)


def _labels(parts: Cells, runs: int) -> list[str]:
    return [", ".join(names.folded(cells[run]) for cells in parts.values()) for run in range(runs)]


def _differ_within(state: np.ndarray, cells: list[str]) -> bool:
    return numbered(state, [names.folded(cell) for cell in cells]).max() > state.max()


class _Reading(NamedTuple):
    """One way to take a column of probabilities."""

    by_case: Float[np.ndarray, " run"]
    repeated: bool
    labels: list[str]


def _readings(amounts: np.ndarray, state: np.ndarray, labels: list[list[str]]) -> list[_Reading]:
    """Each row's own first. Then repeated by the seeds, which are told by each of `labels` in turn."""
    readings = [_Reading(amounts, False, labels[0])]
    for own in labels:
        case = numbered(state, own, amounts)
        readings.append(_Reading(amounts / np.bincount(case)[case], True, own))
    return readings


def _are_shares_within(amounts: np.ndarray, group: np.ndarray) -> bool:
    """Whether they add up to 1, or to 100, in each of several groups."""
    totals = np.bincount(group, amounts)
    return totals.size > 1 and any(np.allclose(totals, whole, rtol=ROUNDING) for whole in (1, 100))


def _chosen(
    readings: list[_Reading], groups: list[np.ndarray], percent: bool, total: float | str | None, beside_a_site: bool
) -> tuple[_Reading, list[Finding]]:
    """The total tells whether seeds repeat their case's probability, or each hold a part of it.

    It is that of the table, or that of each of the sea states or wind speeds in `groups`.
    """
    own, repeated = readings[:2]
    whole = [reading for reading in readings if any(_are_shares_within(reading.by_case, group) for group in groups)]
    whole += [reading for reading in readings if whole_of(reading.by_case.sum(), percent, total) is not None]
    if whole:
        return whole[0], []
    if isinstance(total, (int, float)):  # of a table that covers a part of the time
        fitting = [reading for reading in readings if reading.by_case.sum() <= total * (1 + ROUNDING)] or [repeated]
        shorter = fitting[0] is own and repeated.by_case.sum() < own.by_case.sum() * (1 - ROUNDING)
        what = "Each seed was taken to have a probability of its own, though they may repeat that of their load case."
        cure = "If they do, divide it between them."
        return fitting[0], [Finding(Code.PROBABILITY_REPEATED, "caution", what, cure)] if shorter else []
    group = groups[0] if beside_a_site else np.zeros_like(groups[0])
    shares = [each.by_case / np.maximum(np.bincount(group, each.by_case)[group], 1e-300) for each in readings]
    if all(np.allclose(other, shares[0]) for other in shares):
        return repeated, []
    what = "The total does not tell whether seeds repeat their load case's probability, and the damage depends on it."
    cure = "They were taken to. Make the load cases add up to 1, in all or in each sea state."
    return repeated, [Finding(Code.PROBABILITY_REPEATED, "serious", what, cure)]


def _unused_findings(unused: Cells, state: np.ndarray) -> list[Finding]:
    findings = []
    winds = [channel.name for channel in unused if _WIND.fullmatch(names.letters(channel.name))]
    if winds:
        what = f"Its column {winds[0]} was not used, so whatever it does was put down to the waves or the seeds."
        cure = f"If it is the wind speed, pass columns.wind_speed={winds[0]}."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "serious", what, cure))
    others = [channel for channel in unused if channel.name not in winds]
    differing = [channel.name for channel in others if _differ_within(state, unused[channel])]
    if differing:
        what = f"Runs of one sea state that differ in {some_of(differing)} were taken for its seeds."
        cure = "If they occur unequally often, give each its probability."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "caution", what, cure))
    elif others:
        what = f"Not used: {some_of([channel.name for channel in others], 8)}."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "note", what, "Name a wind or a direction with columns.*."))
    return findings


def _telling(others: Cells, has_wind: bool) -> tuple[dict[Channel, list[str]], dict[Channel, list[str]]]:
    """The columns that name conditions, and the other ones that may bear on the load."""
    conditions, unused = {}, {}
    for channel, cells in others.items():
        name, values = names.letters(channel.name), len(set(cells))
        if values == 1 or _SEED.fullmatch(name):
            continue
        if _is_condition(channel, cells):
            conditions[channel] = cells
        elif _WIND.fullmatch(name):
            if not has_wind:
                unused[channel] = cells
        elif values < len(cells):  # a value for each run only names them
            unused[channel] = cells
    return conditions, unused


def _filled_down(amounts: np.ndarray, cells: list[str], case: np.ndarray) -> tuple[np.ndarray, list[Finding]]:
    """A probability beside a load case's first seed alone, as merged cells give, is that of the seeds below too."""
    amounts, lost, filled = amounts.copy(), 0, 0
    for row in (row for row, cell in enumerate(cells) if not cell):
        if row > 0 and case[row] == case[row - 1] and amounts[row - 1] > 0:
            amounts[row] = amounts[row - 1]
            filled += 1
        else:
            lost += 1
    findings = []
    if filled:
        what = f"{filled} runs have no probability, and were taken for seeds of the load case above them."
        findings.append(Finding(Code.PROBABILITY_REPEATED, "note", what, "Write 0 for a run that must not count."))
    if lost:
        what = f"{lost} runs have no probability, so they were given none of the time."
        findings.append(Finding(Code.ROWS_DROPPED, "serious", what, "Fill it in, with 0 if that is meant."))
    return amounts, findings


def _table(
    raw: Raw, sea: SeaState, files: list[str], cells: Cells, options: SiteReading, beside_a_site: bool
) -> SimulationTable:
    runs, state = len(files), sea_state_numbers(sea)
    others = {channel: own for channel, own in cells.items() if channel not in raw.columns.values()}
    conditions, unused = _telling(others, "wind_speed" in raw.quantities)
    labels, amounts = _labels(conditions, runs), raw.quantities.get("probability")
    facts, findings, reading = origin.column_facts(raw, options), [], None
    if amounts is not None:
        amounts, findings = _filled_down(amounts, cells[raw.columns["probability"]], numbered(state, labels))
        readings = _readings(amounts, state, [labels, _labels(conditions | unused, runs), [""] * runs])
        groups = [state, numbered(np.asarray(sea.wind_speed))]
        reading, doubts = _chosen(readings, groups, raw.percent, options.total, beside_a_site)
        labels, state = reading.labels, numbered(state, reading.labels, amounts)
        findings += doubts
        if reading.by_case.sum() < amounts.sum():
            what = "The seeds of a load case repeat its probability, which was counted once."
            findings.append(Finding(Code.PROBABILITY_REPEATED, "note", what, "Or give each seed its own part of it."))
    if conditions:
        facts.append(Fact("Conditions", some_of(sorted(set(labels)), 8)))
    findings += _unused_findings(unused, numbered(state, labels)) + raw.notes
    findings += [finding for own in raw.if_used.values() for finding in own if finding.code != Code.WIND_HEIGHT]
    return SimulationTable(
        sea_states=sea,
        files=files,
        probability=amounts,
        repeated=reading is not None and reading.repeated,
        conditions=labels if any(labels) else None,
        by_case=None if reading is None else reading.by_case,
        percent=raw.percent,
        columns={key: channel.name for key, channel in raw.columns.items()},
        by_compass=any(compass.convention not in (None, "structure") for compass in raw.compasses.values()),
        facts=facts,
        findings=findings + origin.conversion_findings(raw, np.asarray(sea.tp), options),
    )


def _beside_a_site(options: SiteReading, rows: Rows) -> SiteReading:
    """Keys that describe the site's file must not be applied to the runs."""
    cells = {names.folded(names.split_unit(cell).name) for _, row in rows[:50] for cell in row}
    own = {key: name for key, name in options.columns.items() if names.folded(str(name)) in cells}
    return dataclasses.replace(options, period=None, labels=None, total=None, columns=own, directions=None)


def _oriented(raw: Raw, options: SiteReading) -> Raw:
    """The runs' directions are the structure's own, unless their heading or a key says that they are by the compass."""
    compass = raw.compasses.get("direction")
    if compass is None:
        return raw
    if compass.convention is not None or options.directions is not None:
        turned = oriented(raw, options)
        findings = [finding for finding in turned.if_used["direction"] if finding.code != Code.BEARING_ASSUMED]
        return turned._replace(if_used={**turned.if_used, "direction": findings})
    if options.bearing is None:
        return raw
    what = f"Its {compass.column} was taken as the structure's own: towards, anticlockwise from x."
    cure = "If it is by the compass, say so in its heading, as wave_from_direction."
    return with_findings(raw, "direction", [Finding(Code.DIRECTION_CONVENTION, "caution", what, cure)])


def _no_headings(rows: Rows) -> InputError:
    def known(cells: list[str]) -> set[str]:
        kinds = (quantity_of(names.split_unit(cell).name) for cell in cells)
        return {"period" if kind in PERIODS else kind for kind in kinds if kind}

    cells = max((cells for _, cells in rows[:50]), key=lambda cells: len(known(cells)))
    missing = [key for key in ("file", "hs", "period") if key not in known(cells)]
    return InputError(
        f"It needs the headings file, hs, and tp, tz or te. None of {some_of(cells, 8)} was taken for "
        f"{' or '.join(missing)}. Rename them."
    )


def simulation_table(path: str, options: SiteReading, beside_a_site: bool = False) -> SimulationTable:
    with naming(path):
        rows, number = small_table(path, options)
        options = _beside_a_site(options, rows) if beside_a_site else options
        headings = long_table.headed(rows, options, "hs", "file")
        if headings is None:
            raise _no_headings(rows)
        first_row, channels = headings
        body = [row for row in rows[first_row:] if names.letters(row[1][0]) not in ("total", "sum")]
        sheet = long_table.sheet_of(body, channels, number, options)
        raw = _oriented(load_cases(sheet, options), options)
        others = {channel: sheet.texts(at).tolist() for at, channel in enumerate(sheet.channels)}
        files = _files(others, Path(path).parent)
        options = _with_own_gamma(options, others, number)
        table = _table(raw, sea_states_of(raw, options), files, others, options, beside_a_site)
    return table._replace(findings=[located(finding, path) for finding in table.findings])


def site_of_runs(table: SimulationTable, path: str, options: SiteReading) -> Site:
    """The one that the table's own probabilities describe."""
    with naming(path):
        if table.by_case is None:
            raise InputError(
                "It has no probability column. Name it with columns.probability=NAME, or give the site a file of its "
                "own: fatjax site FILE ..."
            )
        state = sea_state_numbers(table.sea_states)
        amounts = np.bincount(state, table.by_case).round(12)
        with naming("With each load case counted once" if table.repeated else ""):
            heading = table.columns.get("probability", "")
            shares, covered, total, findings = probabilities_of(amounts, table.percent, options, heading)
    if options.total is None and _are_shares_within(table.by_case, state) and table.conditions is not None:
        what = "Its probabilities make a whole in each sea state, so all sea states were taken to occur equally often."
        findings.append(Finding(Code.ROWS_EQUAL, "serious", what, "Give the site's file, or weibull.scale."))
    sea = picked(table.sea_states, np.unique(state, return_index=True)[1])
    read = Origin(facts=(total,), probability_covered=covered)
    return Site(sea, shares, name=Path(path).name, notes=findings, origin=read)
