"""The report of `site`."""

from typing import Any

import numpy as np

from fatjax._report.document import Column, Document, Section, Table, shown
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar
from fatjax._studies.result import Result

_QUANTITIES = {"hs": "Hs", "tp": "Tp", "wind_speed": "Wind speed", "stress": "Stress per load", "diameter": "Diameter"}


def _maps(result: Result) -> Section:
    figures, hs, tp = Figures(), result["hs_edge"], result["tp_edge"]
    for title, name, label in (("Scatter table", "probability_map", "Time"), ("Damage", "damage_map", "Damage")):
        with figures.add(title, "Tp [s]", "Hs [m]") as axes:
            shares = np.ma.masked_where(result["probability_map"] == 0, 100 * result[name])
            colour_bar(axes, axes.pcolormesh(tp, hs, shares, cmap="YlGnBu", vmin=0, rasterized=True), f"{label} [%]")
    for name, edges, axis in (("Hs [m]", hs, 1), ("Tp [s]", tp, 0)):
        with figures.add(f"By {name[:2]}", name, "Share [%]") as axes:
            axes.stairs(100 * result["probability_map"].sum(axis=axis), edges, fill=True, color="#c9d6e2", label="time")
            axes.stairs(100 * result["damage_map"].sum(axis=axis), edges, color=COLOURS[1], linewidth=2, label="damage")
    return Section("Where the damage comes from", figures=figures)


def _cells(result: Result) -> Table:
    hs, tp = result["hs_edge"], result["tp_edge"]
    keys = ("hs_from_m", "hs_to_m", "tp_from_s", "tp_to_s", "probability", "damage_share")
    rows: list[dict] = [
        dict(
            zip(
                keys,
                (*hs[i : i + 2], *tp[j : j + 2], result["probability_map"][i, j], result["damage_map"][i, j]),
                strict=True,
            )
        )
        for i, j in np.argwhere(result["probability_map"] > 0)
    ]
    return Table("cells", [Column(key, key) for key in keys], rows)


def _methods(result: Result) -> Section:
    annual, figures = result.summary["annual_damage"], Figures()
    rows: list[dict] = [
        {"method": name, "annual_damage": damage, "life_years": 1 / damage if damage else None}
        | {"error": damage / annual["RFC"] - 1 if annual["RFC"] else None}
        for name, damage in annual.items()
    ]
    rows.sort(key=lambda row: abs(row["error"] or 0))
    if annual["RFC"]:
        names = [row["method"] for row in rows[1:]]
        outside = [any(warning.startswith(f"{name} ") for warning in result.warnings) for name in names]
        figures.ratios("Each method against rainflow", names, [1 + row["error"] for row in rows[1:]], outside)
    columns = [Column("method", "Method"), Column("annual_damage", "Annual damage", ".4e")]
    columns += [Column("life_years", "Life [years]", ".4g"), Column("error", "Against rainflow", "+.1%")]
    return Section("The methods side by side", figures=figures, tables=[Table("methods", columns, rows)])


def _sensitivities(result: Result) -> Section:
    figures, found = Figures(), result.summary["sensitivities"]
    rows = [{"quantity": _QUANTITIES[name], "life_change_percent": value} for name, value in found.items()]
    with figures.by_name("1% more of each", "Change in life [%]", [row["quantity"] for row in rows]) as axes:
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.barh(range(len(rows)), [value or 0 for value in found.values()], color=COLOURS[0], height=0.6)
    table = Table(
        "sensitivities", [Column("quantity", "1% more"), Column("life_change_percent", "Life [%]", "+.2f")], rows
    )
    return Section("What the life depends on", "Local gradients, with everything else held.", figures, [table])


def _calendar(result: Result) -> Section:
    figures, whole = Figures(), result["year_covered"] >= 0.8
    with figures.add("By year", "Year", "Annual damage [-]") as axes:
        for chosen, look in (
            (whole, {"color": COLOURS[0]}),
            (~whole, {"color": "white", "hatch": "///", "edgecolor": COLOURS[0]}),
        ):
            if chosen.any():
                label = "whole year" if chosen is whole else "scaled from under 80% of the year"
                axes.bar(result["year"][chosen], result["damage_by_year"][chosen], label=label, **dict[str, Any](look))
        axes.set_xticks(result["year"][:: -(-result["year"].size // 7)])
    with figures.add("By month", "Month", "Damage in a mean month [-]") as axes:
        axes.bar(result["month"], result["damage_by_month"], color=COLOURS[0])
        axes.set_xticks(result["month"], list("JFMAMJJASOND"))
    columns = [
        Column("year", "Year", "d"),
        Column("damage", "Annual damage", ".3e"),
        Column("covered", "Covered", ".0%"),
    ]
    years = zip(result["year"], result["damage_by_year"], result["year_covered"], strict=True)
    table = Table("years", columns, [dict(zip(("year", "damage", "covered"), row, strict=True)) for row in years])
    text = f"Slow cycles between sea states add a damage of {result.summary['slow_cycles_annual_damage']:.3g} a year."
    return Section("Through time", text, figures, [table])


def site_document(result: Result, subject: str) -> Document:
    summary, methods = result.summary, _methods(result)
    sections = [_maps(result), methods, *([_sensitivities(result)] if summary["sensitivities"] else [])]
    sections += [_calendar(result)] if "year" in result else []
    design, load = summary["design"], summary["equivalent_load"]
    shortest, longest = (shown(years, ",.4g") for years in summary["life_interval_years"])
    headlines = {
        "Life by rainflow": f"{shown(summary['life_years'], ',.4g')} years",
        "95% interval of the sampling": f"{shortest} to {longest} years",
        f"Utilisation in {design['life_years']:g} years, with a factor of {design['fatigue_factor']:g}": (
            f"{design['utilisation']:.3g}, {'passes' if design['passes'] else 'does not pass'}"
        ),
        f"Equivalent range for {load['cycles']:.3g} cycles": f"{load['stress_range']:.4g} {load['stress_unit']}",
        "Probability covered": f"{summary['probability_covered']:.2%}",
    }
    lead = (
        f"Fatigue of {subject} over {summary['sea_states']:,} sea states of {summary['site']}, with a mean Hs of "
        f"{summary['mean_hs_m']:.2f} m. Rainflow counted {summary['simulated_hours']:,.4g} simulated hours."
    )
    return Document("Long-term fatigue life", lead, result, headlines, sections, methods.tables, [_cells(result)])
