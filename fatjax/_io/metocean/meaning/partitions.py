"""Wind sea and swell, each with a height, a period and a direction of its own."""

import numpy as np

from fatjax._data.facts import Fact
from fatjax._environment.periods import peak_period
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io.metocean.columns import PART_KEYS, Raw, with_findings
from fatjax._io.metocean.meaning import roles, waves
from fatjax._io.metocean.meaning.roles import Candidate
from fatjax._io.metocean.meaning.sheet import Values
from fatjax._io.metocean.meaning.waves import Search, System

_HS_MISMATCH = 0.05
_NEGLIGIBLE_M = 0.05


def are_named(search: Search) -> bool:
    return any(search.options.columns.get(key) is not None for key in PART_KEYS)


def parts_of(search: Search) -> list[str]:
    """Those that have a height and a period. Where swell is given both whole and numbered from 1, the whole."""
    suggested = {meaning.part for meaning in search.sheet.meanings if meaning is not None and meaning.role == "hs"}
    parts = [part for part in sorted(suggested | {"sea", "swell"}) if part and search.candidates("hs", part)]
    complete = [part for part in parts if search.candidates("period", part)]
    if "swell" in complete and "swell 1" in complete:
        return [part for part in complete if not part.startswith("swell ")]
    return complete


def unused_finding(search: Search, parts: list[str]) -> Finding:
    heights = some_of([search.candidates("hs", part)[0].name for part in parts], 4)
    what = f"The whole sea was used with one peak and one direction, though the file also has its parts: {heights}."
    return Finding(Code.PARTITIONS, "caution", what, "Pass partitions=true to use them, or partitions=false.")


def _part(search: Search, system: System) -> tuple[Values, Values]:
    """Hs and Tp. A part with no height is absent, and needs no period."""
    hs, period = (search.sheet.part_values(role, getattr(system, role).at) for role in ("hs", "period"))
    known = (hs > 0) & np.isfinite(period)
    tp = np.full(hs.size, 10.0)
    if known.any():
        tp[known] = peak_period(hs[known], period[known], system.kind, "jonswap", search.options.gamma)
    lacks_period = ~known & (hs > _NEGLIGIBLE_M)
    return np.where(known | lacks_period, hs, 0.0), np.where(lacks_period, np.nan, tp)


def _with_directions(raw: Raw, search: Search, parts: list[str]) -> Raw:
    choices = [waves.directions(search, "direction", search.candidates("direction", part), part) for part in parts]
    columns = [choice.chosen for choice in choices if choice.chosen is not None]
    if not columns:
        what = "Its partitions have no directions of their own, so all were given the whole sea's."
        finding = Finding(Code.PARTITIONS, "serious", what, "Pass columns.sea_direction and columns.swell_direction.")
        return with_findings(raw, "direction", [finding])
    for part, choice in zip(parts, choices, strict=True):
        roles.required(search.sheet, waves.key_of("direction", part), choice)
    compasses = [waves.compass_of(search.sheet, column) for column in columns]
    directions = np.column_stack([search.sheet.part_values("direction", column.at) for column in columns])
    conventions = [compass.convention for compass in compasses]
    if None in conventions:
        compass = compasses[conventions.index(None)]
    else:
        compass = compasses[0]
        directions += [0 if convention == compass.convention else 180 for convention in conventions]
    absent = (raw.quantities["part_hs"] <= _NEGLIGIBLE_M) & np.isnan(directions)
    own = {f"{part} direction": search.sheet.channels[column.at] for part, column in zip(parts, columns, strict=True)}
    raw = raw._replace(
        quantities=raw.quantities | {"part_direction": np.where(absent, 0.0, directions)},
        columns=raw.columns | own,
        compasses={"direction": compass._replace(column=some_of([column.name for column in columns], 4))},
    )
    return with_findings(raw, "direction", [finding for choice in choices for finding in choice.findings])


def _is_in_whole_swell(part: str, parts: list[str], suggested: set[str]) -> bool:
    return part.startswith("swell") and "swell" in parts and "swell 1" in suggested


def _completeness(search: Search, parts: list[str], hs: Values, whole: Candidate | None) -> list[Finding]:
    if whole is not None:
        total = search.sheet.numbers("hs", whole.at)
        known = np.isfinite(hs) & (total > 0)
        ratio = float(np.cbrt(np.sum(hs[known] ** 3) / np.sum(total[known] ** 3))) if known.any() else 1.0
        what = f"The partitions together have {ratio:.2f} times the height of {whole.name}."
        finding = Finding(Code.PARTITIONS, "serious", what, "Add what is missing, or pass partitions=false.")
        return [finding] if abs(ratio - 1) > _HS_MISMATCH else []
    suggested = {meaning.part for meaning in search.sheet.meanings if meaning is not None and meaning.role == "hs"}
    lacking = sorted(part for part in suggested - {"", *parts} if not _is_in_whole_swell(part, parts, suggested))
    if len(parts) > 1 and not lacking and "sea" in parts:
        return []
    what = f"Its waves were taken to be {' and '.join(parts)} alone."
    what += f" It has no period for {' and '.join(lacking)}." if lacking else ""
    return [Finding(Code.PARTITIONS, "serious", what, "If one column is the whole sea, pass columns.hs=NAME.")]


def from_partitions(search: Search, parts: list[str], whole: Candidate | None, directed: bool) -> Raw:
    """`whole` is the column of the whole sea's height, which the parts must add up to."""
    if not parts:
        raise InputError("It has no partition with a height and a period. Name them, as columns.swell_hs=NAME.")
    if search.options.spectrum != "jonswap":
        raise InputError(f"Each partition is a JONSWAP spectrum. Drop spectrum={search.options.spectrum}.")
    systems, notes, columns, facts = [], [], {}, []
    for part in parts:
        choice = waves.heights(search, part)
        system = waves.system(search, roles.required(search.sheet, waves.key_of("hs", part), choice), part)
        systems.append(system)
        notes += choice.findings + system.findings
        columns |= {f"{part} {role}": search.sheet.channels[getattr(system, role).at] for role in ("hs", "period")}
        kind = "Tp" if system.kind == "tp" else f"{system.kind.capitalize()}, converted to Tp"
        facts.append(Fact(f"Period of {part}", kind))
    part_hs, part_tp = map(np.column_stack, zip(*(_part(search, system) for system in systems), strict=True))
    blank = np.column_stack([np.isnan(search.sheet.numbers("hs", system.hs.at)) for system in systems])
    hs = np.where(blank.all(axis=1), np.nan, np.sqrt(np.sum(part_hs**2, axis=1)))
    partly = int(np.sum(blank.any(axis=1) & ~blank.all(axis=1)))
    if partly:
        what = f"{partly:,} rows have no height for a partition, which was taken to be absent there."
        notes.append(Finding(Code.PARTITIONS, "caution", what, "Remove those rows if they are gaps."))
    period = np.take_along_axis(part_tp, np.nan_to_num(part_hs).argmax(axis=1)[:, None], axis=1)[:, 0]
    period = np.where(np.isnan(part_tp).any(axis=1), np.nan, period)
    quantities = {"hs": hs, "period": period, "part_hs": part_hs, "part_tp": part_tp}
    raw = Raw(quantities, "tp", notes + _completeness(search, parts, hs, whole), "", columns, facts=facts)
    return _with_directions(raw, search, parts) if directed else raw
