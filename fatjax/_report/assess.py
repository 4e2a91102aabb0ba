"""The report of `assess`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fatjax._report import methods
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import Figures
from fatjax._report.record import pictured, record_section
from fatjax._report.rings import MOST_RINGS, add_ring
from fatjax._studies.assess.outcome import Assessment
from fatjax._studies.assess.ranking import recommended
from fatjax._studies.assess.round_sections import annual_damages, by_section, shared_slopes
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.result import Result, plain

_RECORDS_SHOWN, _MOST_RECORDS_LISTED = 3, 5000
_NOT_IN_FULL = ("warnings", "out_of_range", "combined_spectrum", "learned_interval")
_FILE, _CHANNEL, _UNIT = Column("file", "File"), Column("channel", "Channel"), Column("unit", "Unit")


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys joined by dots, as in summary.json."""
    flat = {}
    for key, value in row.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def _by(outcome: Assessment) -> str:
    return "rainflow" if outcome.lead_method == "RFC" else outcome.lead_method


def _has_damage(outcome: Assessment) -> bool:
    return any(record.life_years is not None for record in outcome.records)


def _life_and_loads(outcome: Assessment) -> list[Column]:
    slopes = sorted({slope for record in outcome.records for slope in record.equivalent_load or ()}, key=float)
    loads = [Column(f"equivalent_load.{slope}", f"Eq. load, m={slope}", ".5g") for slope in slopes]
    life = [Column(f"life_years.{outcome.lead_method}", "Life [years]", ".4g")] if _has_damage(outcome) else []
    return [*life, *loads, _UNIT]


def _record_table(result: Result[Assessment]) -> Table:
    outcome = result.outcome
    columns = [_FILE, _CHANNEL, Column("duration_s", "Duration [s]", ",.6g")]
    if _has_damage(outcome):
        columns.append(Column(f"damage.{outcome.lead_method}", f"Damage by {_by(outcome)}", ".6e"))
    rows = [_flat(record) | {"findings": " ".join(record["warnings"])} for record in result.summary["records"]]
    return Table("records", [*columns, *_life_and_loads(outcome)], rows)


def _records(outcome: Assessment, table: Table) -> Section:
    text = f"An equivalent load is the range that does the same damage at {outcome.reference_hz:g} Hz."
    if _has_damage(outcome):
        text += (
            " A channel's annual damage is the sum over its records of the share of the time x the damage x a year / "
            "the duration. On a curve of one slope m, with no correction for the mean, a record's damage is its "
            "duration x that frequency / N at the stress of its equivalent load for m."
        )
    columns = [*table.columns, Column("share_of_time", "Share of the time", ".4g"), Column("findings", "Findings")]
    return Section(
        "Records",
        text,
        tables=[table._replace(columns=columns, most_shown=_MOST_RECORDS_LISTED)],
        folded=len(table.rows) > 50,
    )


def _total_table(outcome: Assessment) -> Table:
    lead, columns = outcome.lead_method, [_CHANNEL, Column("records", "Records", "d")]
    columns.append(Column("time_covered", "Time", ".1%"))
    if outcome.hot_spots:
        columns.append(Column(f"annual_damage.{lead}", f"Annual damage by {_by(outcome)}", ".4e"))
    if any(total.utilisation for total in outcome.totals):
        columns.append(Column(f"utilisation.{lead}", "Utilisation", ".3g"))
    return Table("totals", [*columns, *_life_and_loads(outcome)], [_flat(plain(total)) for total in outcome.totals])


def _most_used_first(outcome: Assessment, totals: Table) -> Table:
    usage = {life.name: life.annual_damage * life.fatigue_factor for life in outcome.hot_spots}
    return totals._replace(rows=sorted(totals.rows, key=lambda row: -usage.get(row["channel"], -1)))


def _method_table(outcome: Assessment) -> Table:
    """With one record it has the damages themselves, and with several only the errors."""
    errors, records = outcome.methods, [record for record in outcome.records if record.life_years is not None]
    names = sorted(records[0].damage, key=lambda name: errors[name].mean_abs_error if name in errors else -1)
    rows = [{"method": name} | (vars(errors[name]) if name in errors else {}) for name in names]
    if len(records) > 1:
        columns = [
            Column("mean_abs_error", "Mean error", ".1%"),
            Column("mean_signed_error", "Signed", "+.1%"),
            Column("lowest_error", "Lowest", "+.1%"),
            Column("out_of_range", "Out of range", ".0%"),
        ]
        return Table("methods", [methods.METHOD, *columns], [row for row in rows if row["method"] != "RFC"])
    (record,) = records
    for name, row in zip(names, rows, strict=True):
        row["damage"], row["life_years"] = record.damage[name], (record.life_years or {})[name]
        row["in_range"] = name not in (record.out_of_range or {})
    columns = [
        Column("damage", "Damage", ".6e"),
        Column("life_years", "Life [years]", ".4g"),
        Column("mean_signed_error", "Against rainflow", "+.1%"),
        Column("in_range", "In range"),
    ]
    return Table("methods", [methods.METHOD, *columns], [row for row in rows if errors or row["method"] != "RFC"])


def _methods(result: Result[Assessment], table: Table) -> Section:
    errors, figures = result.outcome.methods, Figures()
    if errors:
        names = sorted(errors, key=lambda name: errors[name].mean_abs_error)
        ratios = [1 + errors[name].mean_signed_error for name in names]
        figures.ratios("Each method against rainflow", names, ratios, [errors[name].out_of_range > 0 for name in names])
    return Section(
        "Which method to trust", result.outcome.advice, figures, [methods.with_notes(table, result.findings)]
    )


def _combined(outcome: Assessment, components: ByName[Specification]) -> list[Section]:
    rows, stress_units = [], set()
    for record in outcome.records:
        component = components[record.channel].component
        if component is not None and record.combined_spectrum is not None:
            stress_units.add(component.stress_unit)
            about = {"file": record.file, "channel": record.channel} | (record.non_gaussian_factor or {})
            rows += [about | {"route": route} | vars(bands) for route, bands in record.combined_spectrum.items()]
    if not rows:
        return []
    unit = " or ".join(sorted(stress_units))
    columns = [
        _FILE,
        _CHANNEL,
        Column("route", "Route"),
        *(Column(f"sigma_{band}", f"\u03c3 {band} [{unit}]", ".4g") for band in ("low", "wave")),
        *(Column(f"rate_{band}", f"Rate {band} [Hz]", ".3g") for band in ("low", "wave")),
        Column("damage", "Damage", ".3e"),
        Column("braccesi", "Braccesi", ".2f"),
        Column("hermite", "Hermite", ".2f"),
    ]
    text = "The mooring standards' method, by three routes. The last two columns are factors for a non-Gaussian load."
    return [
        Section("Combined spectrum", text, tables=[Table("combined_spectrum", columns, rows)], folded=len(rows) > 9)
    ]


def _most_severe(result: Result[Assessment]) -> list[int]:
    """Of the records that have pictures: by their damage, and then by their standard deviation."""
    records, lead = result.outcome.records, result.outcome.lead_method
    order = sorted(pictured(result), key=lambda at: (records[at].damage.get(lead) or 0, records[at].std))
    return order[::-1][:_RECORDS_SHOWN]


def _section_table(outcome: Assessment) -> Table:
    rows = [_flat(plain(section)) for section in outcome.sections or ()]
    columns = [Column("name", "Section"), Column("points", "Points", "d")]
    if any(section.annual_damage for section in outcome.sections or ()):
        columns += [Column("annual_damage.value", "Annual damage", ".4e"), Column("annual_damage.angle", "at", ".4g")]
    for slope in sorted({slope for section in outcome.sections or () for slope in section.equivalent_load}, key=float):
        key = f"equivalent_load.{slope}"
        columns += [Column(f"{key}.value", f"Eq. load, m={slope}", ".5g"), Column(f"{key}.angle", "at", ".4g")]
    return Table("sections", [*columns, _UNIT], rows)


def _round_sections(outcome: Assessment, table: Table) -> Section:
    figures = Figures()
    worst_first = sorted(by_section(outcome.totals).items(), key=lambda item: -max(annual_damages(item[1])))
    for name, ring in worst_first[:MOST_RINGS]:
        angles = np.array([total.angle for total in ring])
        add_ring(figures, name, "annual damage", angles, {"rainflow": np.array(annual_damages(ring))})
        loads = {f"m={m}": np.array([total.equivalent_load[m] for total in ring]) for m in shared_slopes(ring)}
        if loads:
            add_ring(figures, name, f"equivalent load [{ring[0].unit or 'unit not given'}]", angles, loads)
    text = (
        "Each angle is counted by itself and summed over the files. The table has the largest sums, and their angles "
        'in degrees. "What was assessed" says what the load at each angle is.'
    )
    return Section("Round each section", text, figures, [table])


def _beside_sections(totals: Table) -> list[Table]:
    """The channels that lie round no section."""
    rows = [row for row in totals.rows if "section" not in row]
    return [totals._replace(rows=rows)] if rows else []


def _headlines(outcome: Assessment, asked_for: Sequence[str]) -> dict[str, str]:
    headlines = {}
    for life in outcome.hot_spots:
        if life.name == outcome.governing and life.life_years is not None:
            utilisation = "" if life.utilisation is None else f", utilisation {life.utilisation:.3g}"
            headlines["Governs"] = f"{life.name}, {life.life_years:,.4g} years by {_by(outcome)}{utilisation}"
    closest = recommended(outcome.methods)[: methods.RECOMMENDED]
    if closest and not asked_for:
        errors = (f"{name} {outcome.methods[name].mean_abs_error:.1%}" for name in closest)
        headlines["Spectral methods closest to rainflow"] = ", ".join(errors)
    return headlines


def assess_document(
    result: Result[Assessment], components: ByName[Specification], assessed: Sequence[Topic], asked_for: Sequence[str]
) -> Document:
    outcome = result.outcome
    records = _record_table(result)
    sections, printed = [_records(outcome, records)], [records]
    if outcome.totals:
        totals = _total_table(outcome)
        text = "As if these loads went on all year. Only the utilisation includes the design fatigue factor."
        sections.insert(0, Section("Each channel over all files", text, tables=[totals]))
        printed = [_most_used_first(outcome, totals)]
    if outcome.sections:
        by_section_table = _section_table(outcome)
        sections.insert(0, _round_sections(outcome, by_section_table))
        printed = [by_section_table, *_beside_sections(printed[0])]
    if _has_damage(outcome):
        by_method = _method_table(outcome)
        sections.append(_methods(result, by_method))
        if asked_for:
            printed.append(methods.only(by_method, ["RFC", *asked_for]))
    for at in _most_severe(result):
        sections.append(record_section(result, at, components[outcome.records[at].channel].component))

    lead = "Equivalent loads from exact rainflow counting."
    if _has_damage(outcome):
        lead = "Damage by Miner's sum, from exact rainflow counting and by spectral methods."
    if len(pictured(result)) > _RECORDS_SHOWN:
        lead += f" The {_RECORDS_SHOWN} most severe records are shown in detail."
    keys = dict.fromkeys(key for row in records.rows for key in row if not key.startswith(_NOT_IN_FULL))
    distinct = [outcome.records[at] for at in pictured(result)]  # a section counts once in each file
    duration = sum(record.duration_s for record in distinct)
    return Document(
        title="Fatigue assessment",
        lead=lead,
        result=result,
        headlines=_headlines(outcome, asked_for),
        further_headlines={"Records": f"{len(distinct)} ({duration:,.6g} s)"},
        assessed=assessed,
        sections=sections + _combined(outcome, components),
        printed=printed,
        csv_only=[Table("records_in_full", [Column(key, key) for key in keys], records.rows)],
        failures=[failure.error for failure in outcome.failures],
    )
