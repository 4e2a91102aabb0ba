"""The report of `site`."""

import math
from collections.abc import Sequence

import numpy as np

from fatjax._findings import Code
from fatjax._report import hot_spots, methods
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table, shown
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar
from fatjax._report.roses import Plan, rose_section
from fatjax._report.runs import coverage_section
from fatjax._studies.result import Result, life_years
from fatjax._studies.site.outcome import SiteLife

_QUANTITIES = {"hs": "Hs", "tp": "Tp", "wind_speed": "Wind speed", "stress": "Stress per load", "diameter": "Diameter"}


def _maps(result: Result[SiteLife]) -> Section:
    figures, hs, tp = Figures(), result["hs_edge"], result["tp_edge"]
    for title, name, label in (("Scatter table", "probability_map", "Time"), ("Damage", "damage_map", "Damage")):
        with figures.add(title, "Tp [s]", "Hs [m]") as axes:
            shares = np.ma.masked_where(result["probability_map"] == 0, 100 * result[name])
            colour_bar(axes, axes.pcolormesh(tp, hs, shares, cmap="YlGnBu", vmin=0, rasterized=True), f"{label} [%]")
    for name, edges, axis in (("Hs [m]", hs, 1), ("Tp [s]", tp, 0)):
        with figures.add(f"By {name[:2]}", name, "Share [%]") as axes:
            axes.stairs(100 * result["probability_map"].sum(axis=axis), edges, fill=True, color="#c9d6e2", label="time")
            axes.stairs(100 * result["damage_map"].sum(axis=axis), edges, color=COLOURS[1], linewidth=2, label="damage")
    return Section(f"Where the damage of {result.outcome.governing} comes from", figures=figures)


def _method_table(life: SiteLife) -> Table:
    """Rainflow first, and then the closest to it."""
    counted = life.annual_damage["RFC"]
    errors = {name: damage / counted - 1 if counted else None for name, damage in life.annual_damage.items()}
    rows = [
        {"method": name, "annual_damage": damage, "life_years": life_years(damage), "error": errors[name]}
        for name, damage in sorted(life.annual_damage.items(), key=lambda item: abs(errors[item[0]] or 0))
    ]
    columns = [
        methods.METHOD,
        Column("annual_damage", "Annual damage", ".4e"),
        Column("life_years", "Life [years]", ".4g"),
        Column("error", "Against rainflow", "+.1%"),
    ]
    return Table("methods", columns, rows)


def _methods(result: Result[SiteLife], table: Table) -> Section:
    figures, rows = Figures(), table.rows[1:]
    if result.outcome.annual_damage["RFC"]:
        outside = {finding.method for finding in result.findings if finding.code == Code.METHOD_OUT_OF_RANGE}
        names = [row["method"] for row in rows]
        ratios = [1 + row["error"] for row in rows]
        figures.ratios("Each method against rainflow", names, ratios, [name in outside for name in names])
    text = f"For {result.outcome.governing}. The life and the verdict use none of them."
    return Section("The methods side by side", text, figures, [methods.with_notes(table, result.findings)])


def _sensitivities(life: SiteLife) -> Section:
    changes = {_QUANTITIES[name]: change for name, change in life.sensitivities.items()}
    figures = Figures()
    with figures.by_name("1% more of each", "Change in life [%]", list(changes)) as axes:
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.barh(
            range(len(changes)), np.nan_to_num(list(changes.values()), posinf=0, neginf=0), color=COLOURS[0], height=0.6
        )
    columns = [Column("quantity", "1% more"), Column("life_change_percent", "Life [%]", "+.2f")]
    rows = [{"quantity": name, "life_change_percent": change} for name, change in changes.items()]
    text = "Local gradients, with everything else held."
    return Section("What the life depends on", text, figures, [Table("sensitivities", columns, rows)])


def _calendar(result: Result[SiteLife]) -> Section:
    years, damage, covered = result["year"], result["damage_by_year"], result["year_covered"]
    figures, whole = Figures(), covered >= 0.8
    with figures.add("By year", "Year", "Annual damage [-]") as axes:
        if whole.any():
            axes.bar(years[whole], damage[whole], label="whole year", color=COLOURS[0])
        if not whole.all():
            label = "scaled from under 80% of the year"
            axes.bar(years[~whole], damage[~whole], label=label, color="white", hatch="///", edgecolor=COLOURS[0])
        axes.set_xticks(years[:: math.ceil(years.size / 7)])
    with figures.add("By month", "Month", "Damage in a mean month [-]") as axes:
        axes.bar(result["month"], result["damage_by_month"], color=COLOURS[0])
        axes.set_xticks(result["month"], list("JFMAMJJASOND"))
    columns = [
        Column("year", "Year", "d"),
        Column("damage", "Annual damage", ".3e"),
        Column("covered", "Covered", ".0%"),
    ]
    rows = [{"year": year, "damage": damage[at], "covered": covered[at]} for at, year in enumerate(years)]
    text = f"Slow cycles between sea states add a damage of {result.outcome.slow_cycles_annual_damage:.3g} a year."
    return Section("Through time", text, figures, [Table("years", columns, rows)])


def _further_headlines(life: SiteLife) -> dict[str, str]:
    shortest, longest = (shown(years, ",.4g") for years in life.life_interval_years)
    load = life.equivalent_load
    return {
        "95% interval": f"{shortest} to {longest} years",
        f"Equivalent range for {load.cycles:.3g} cycles": f"{load.stress_range:.4g} {load.stress_unit}",
        "Probability covered": f"{life.probability_covered:.2%}",
    }


def site_document(
    result: Result[SiteLife], assessed: Sequence[Topic], asked_for: Sequence[str], plan: Plan | None
) -> Document:
    life = result.outcome
    lives, by_method = hot_spots.hot_spot_table(life.hot_spots, life.governing), _method_table(life)
    sections = [hot_spots.hot_spot_section(life.hot_spots, lives), hot_spots.sum_section(result), _maps(result)]
    if plan is not None:
        sections.append(rose_section(result, plan))
    if life.runs is not None:
        sections.append(coverage_section(result))
    sections.append(_methods(result, by_method))
    if life.sensitivities:
        sections.append(_sensitivities(life))
    if "year" in result:
        sections.append(_calendar(result))
    years = "no damage" if life.life_years is None else f"{life.life_years:,.4g} years"
    headlines = {"Governs": f"{life.governing}, {years} by rainflow", "Design": hot_spots.verdict(life.design)}
    printed = [lives]
    if asked_for:
        printed.append(methods.only(by_method, asked_for))
    elif life.annual_damage["RFC"]:
        error = life.annual_damage["learned"] / life.annual_damage["RFC"] - 1
        headlines["Recommended spectral method"] = f"learned, {error:+.1%} against rainflow"
    lead = (
        f"Fatigue over {life.sea_states:,} sea states of {life.site}, with a mean Hs of {life.mean_hs_m:.2f} m. "
        f"Rainflow counted {life.simulated_hours:,.4g} simulated hours."
    )
    return Document(
        title="Long-term fatigue life",
        lead=lead,
        result=result,
        headlines=headlines,
        further_headlines=_further_headlines(life),
        assessed=assessed,
        sections=sections,
        printed=printed,
        csv_only=[hot_spots.cells_table(result)],
    )
