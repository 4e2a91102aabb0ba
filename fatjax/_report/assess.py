"""The report of `assess`."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm

from fatjax._report.document import Column, Document, Section, Table, shown
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar, style
from fatjax._resistance.component import Component
from fatjax._studies.result import Result

_RECORDS_SHOWN = 3


def _flat(row: dict, prefix: str = "") -> dict:
    """Nested keys joined by dots, as in summary.json."""
    flat = {}
    for key, value in row.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _spectrum(figures: Figures, result: Result, at: int, unit: str) -> None:
    frequency, density, split = (
        result["frequency"][at],
        result["density"][at],
        result.summary["records"][at]["split_hz"],
    )
    if density.max() > 0:
        with figures.add("Spectrum", "Frequency [Hz]", f"PSD [({unit})\u00b2/Hz]", log="xy") as axes:
            visible = density > 1e-8 * density.max()
            axes.plot(frequency, np.where(visible, density, np.nan), color=COLOURS[0], label="PSD")
            if split is not None:
                axes.axvline(split, color=COLOURS[1], linestyle="--", label=f"split at {split:.3g} Hz")


def _cycles(figures: Figures, result: Result, at: int, unit: str) -> None:
    if np.nansum(result["matrix"][at]) > 0:
        with figures.add("Rainflow matrix", f"Mean [{unit}]", f"Range [{unit}]") as axes:
            matrix = np.ma.masked_equal(result["matrix"][at], 0)
            norm = LogNorm(0.5, max(10.0, matrix.max()))
            image = axes.pcolormesh(
                result["matrix_mean"][at], result["matrix_range"][at], matrix, norm=norm, rasterized=True
            )
            axes.locator_params(axis="x", nbins=4)
            colour_bar(axes, image, "Cycles")


def _exceedance(figures: Figures, result: Result, at: int, unit: str) -> None:
    levels, counted, expected = (
        result[name][at] for name in ("range_level", "counted_exceedance", "expected_exceedance")
    )
    most = np.nanmax([*counted, *expected[:, 0], 0])
    if most > 0 and levels[-1] > 0:
        with figures.add("Range exceedance", "Cycles with a larger range", f"Range [{unit}]", log="x") as axes:
            if np.isfinite(counted).all():
                axes.step(np.maximum(counted, 0.01), levels, color=INK, linewidth=2, label="rainflow")
            for index, name in enumerate(result["distribution"] if np.isfinite(expected).any() else []):
                axes.plot(expected[index], levels, label=name, **style(index, marker=""))
            axes.set(xlim=(0.3, max(2, 1.5 * most)), ylim=(0, None))


def _record(result: Result, at: int, component: Component | None) -> Section:
    row, figures = result.summary["records"][at], Figures()
    unit = row["unit"] or "unit not given"
    if "cycles" in row:
        with figures.add("Record", "Time [s]", f"Load [{unit}]") as axes:
            axes.fill_between(result["time"][at], result["lowest"][at], result["highest"][at], color=COLOURS[0], lw=0.6)
    _spectrum(figures, result, at, unit)
    _cycles(figures, result, at, unit)
    _exceedance(figures, result, at, unit if component is None else component.stress_unit)
    text = f"Mean {shown(row['mean'], '.5g')} {unit}, standard deviation {row['std']:.4g} {unit}."
    if "cycles" in row:
        text += f" Skewness {shown(row['skewness'], '.2f')}, kurtosis {shown(row['kurtosis'], '.2f')}."
        text += f" {row['cycles']:,.1f} cycles in {row['duration_s']:,.5g} s."
    return Section(f"{Path(row['file']).name} {row['channel']}", text, figures)


def _methods(result: Result) -> tuple[Section, Table]:
    records, ranking, figures = result.summary["records"], result.summary["methods"], Figures()
    names = sorted(result["estimator"].tolist(), key=lambda name: ranking.get(name, {}).get("mean_abs_error", -1))
    rows = [{"method": name} | ranking.get(name, {}) for name in names if name != "RFC" or ranking]
    columns = [Column("method", "Method")]
    if len(records) == 1:
        for row in rows:
            row |= {key: records[0][key][row["method"]] for key in ("damage", "life_years")}
            row["in_range"] = row["method"] not in records[0]["out_of_range"]
        columns += [Column("damage", "Damage", ".6e"), Column("life_years", "Life [years]", ".4g")]
        columns += [Column("mean_signed_error", "Against rainflow", "+.1%"), Column("in_range", "In range")]
    else:
        rows = [row for row in rows if row["method"] != "RFC"]
        columns += [Column("mean_abs_error", "Mean error", ".1%"), Column("mean_signed_error", "Signed", "+.1%")]
        columns += [Column("lowest_error", "Lowest", "+.1%"), Column("out_of_range", "Out of range", ".0%")]
    if ranking:
        ratios = [1 + ranking[name]["mean_signed_error"] for name in names[1:]]
        figures.ratios(
            "Each method against rainflow", names[1:], ratios, [ranking[n]["out_of_range"] > 0 for n in names[1:]]
        )
    table = Table("methods", columns, rows)
    return Section("Which method to trust", result.summary["advice"], figures, [table]), table


def _combined(rows: list[dict], stress_unit: str) -> Section:
    entries = [
        {key: row[key] for key in ("file", "channel")} | {"route": route} | bands | row["non_gaussian_factor"]
        for row in rows
        for route, bands in row.get("combined_spectrum", {}).items()
    ]
    columns = [Column("file", "File"), Column("channel", "Channel"), Column("route", "Route")]
    columns += [Column(f"sigma_{band}", f"\u03c3 {band} [{stress_unit}]", ".4g") for band in ("low", "wave")]
    columns += [Column(f"rate_{band}", f"Rate {band} [Hz]", ".3g") for band in ("low", "wave")]
    columns += [
        Column("damage", "Damage", ".3e"),
        Column("braccesi", "Braccesi", ".2f"),
        Column("hermite", "Hermite", ".2f"),
    ]
    text = "The mooring standards' method, by three routes. The last two columns are factors for a non-Gaussian load."
    return Section("Combined spectrum", text, tables=[Table("combined_spectrum", columns, entries)])


def assess_document(result: Result, component: Component | None) -> Document:
    records, totals = result.summary["records"], result.summary["totals"]
    rows = [_flat(row) for row in records]
    keys = list(
        dict.fromkeys(
            key for row in rows for key in row if not key.startswith(("warnings", "out_of", "combined", "learned_"))
        )
    )
    loads = [Column(key, f"Eq. load, m={key.partition('.')[2]}", ".5g") for key in keys if key.startswith("equiv")]
    # A PSD has no rainflow damage, so the first of the preferred methods speaks for it.
    methods = result["estimator"].tolist()
    lead = (
        "RFC"
        if all("cycles" in row for row in records)
        else next(n for n in ("learned", "TB", methods[1]) if n in methods)
    )
    by = "rainflow" if lead == "RFC" else lead
    life = [Column(f"life_years.{lead}", "Life [years]", ".4g")] if component else []
    columns = [Column("file", "File"), Column("channel", "Channel"), Column("duration_s", "Duration [s]", ",.6g")]
    columns += [Column(f"damage.{lead}", f"Damage by {by}", ".6e")] if component else []
    table = Table("records", [*columns, *life, *loads, Column("unit", "Unit")], rows)
    text = f"An equivalent load is the range that does the same damage at {result.summary['reference_hz']:g} Hz."
    sections, printed = [Section("Records", text, tables=[table])], [table]

    columns = [Column("channel", "Channel"), Column("records", "Records", "d"), Column("time_covered", "Time", ".1%")]
    columns += [Column(f"annual_damage.{lead}", f"Annual damage by {by}", ".4e")] if component else []
    if totals and "utilisation" in totals[0]:
        columns.append(Column(f"utilisation.{lead}", "Utilisation", ".3g"))
    if totals:
        table = Table("totals", [*columns, *life, *loads, Column("unit", "Unit")], [_flat(total) for total in totals])
        text = "As if these loads went on all year. Only the utilisation includes the design fatigue factor."
        sections.insert(0, Section("Each channel over all files", text, tables=[table]))
        printed += [table] * (len(records) > len(totals) or "utilisation" in totals[0])
    headlines = {"Records": f"{len(records)} ({sum(row['duration_s'] for row in records):,.6g} s)"}
    if component is not None:
        section, table = _methods(result)
        sections.append(section)
        printed += [table] * (len(records) == 1)
        if lives := [(total["life_years"][lead], total["channel"]) for total in totals if total["life_years"][lead]]:
            headlines[f"Shortest life, by {by}"] = f"{min(lives)[0]:,.4g} years ({min(lives)[1]})"
    severity = [row.get(f"damage.{lead}") or row["std"] * (component is None) for row in rows]
    sections += [_record(result, int(at), component) for at in np.argsort(severity)[::-1][:_RECORDS_SHOWN]]
    if component is not None and any("combined_spectrum" in row for row in records):
        sections.append(_combined(records, component.stress_unit))
    subject = "Equivalent loads" if component is None else f"Damage to {component.description}, by Miner's sum,"
    intro = f"{subject} from exact rainflow counting" + (" and by spectral methods." if component else ".")
    intro += f" The {_RECORDS_SHOWN} most severe records are shown in detail." * (len(records) > _RECORDS_SHOWN)
    everything = Table("records_in_full", [Column(key, key) for key in keys], rows)
    return Document("Fatigue assessment", intro, result, headlines, sections, printed, [everything])
