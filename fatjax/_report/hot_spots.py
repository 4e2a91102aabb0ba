"""What the reports of `site` and `reliability` share: the hot spots, the verdict, and the sum behind the damage."""

from collections.abc import Sequence

import numpy as np

from fatjax._report.document import Column, Section, Table, shown
from fatjax._report.plots import COLOURS, INK, Figures
from fatjax._report.rings import MOST_RINGS, add_ring
from fatjax._report.runs import sum_of_runs
from fatjax._studies.result import YEAR_S, Result, life_years
from fatjax._studies.site.outcome import Design, HotSpotLife, SiteLife

_MOST_DRAWN = 30
_MOST_TERMS = 20_000  # of a sum that the report lists in full


def verdict(design: Design) -> str:
    outcome = {True: "passes", False: "does not pass", None: "no verdict while a serious finding stands"}[design.passes]
    if design.passes is False and design.utilisation <= 1:
        outcome += " at the upper end of the interval"
    terms = f"{design.utilisation:.3g} in {design.life_years:g} years, with a factor of {design.fatigue_factor:g}"
    return f"{outcome} (utilisation {terms})"


def _row(life: HotSpotLife) -> dict[str, object]:
    low, high = life.annual_damage_interval
    interval = f"{shown(life_years(high), ',.4g')} to {shown(life_years(low), ',.4g')}"
    return {**vars(life), "annual_damage_low": low, "annual_damage_high": high, "life_interval": interval}


def _worst_of_each(lives: Sequence[HotSpotLife]) -> list[HotSpotLife]:
    """By their utilisation, with one for each section."""
    worst: dict[str, HotSpotLife] = {}
    for life in sorted(lives, key=lambda life: -life.utilisation):
        worst.setdefault(life.section or life.name, life)
    return list(worst.values())


def _rings(lives: Sequence[HotSpotLife]) -> dict[str, list[HotSpotLife]]:
    """The hot spots of each section, with the worst section first."""
    sections = [life.section for life in _worst_of_each(lives) if life.section is not None]
    return {section: [life for life in lives if life.section == section] for section in sections}


def hot_spot_table(lives: Sequence[HotSpotLife], governing: str, others: Sequence[Column] = ()) -> Table:
    """In brief, with the governing one first and then by their utilisation. Each section's worst comes early."""
    columns = [
        Column("name", "Hot spot"),
        Column("life_years", "Life [years]", ",.4g"),
        Column("life_interval", "95% interval", "s"),
        Column("utilisation", "Utilisation", ".3g"),
        *others,
    ]
    if any(life.place for life in lives):
        columns.append(Column("place", "Place"))
    leaders = {life.name for life in _worst_of_each(lives)}
    ordered = sorted(lives, key=lambda life: (life.name != governing, life.name not in leaders, -life.utilisation))
    return Table("hot_spots", columns, [_row(life) for life in ordered], most_printed=5)


def hot_spot_section(lives: Sequence[HotSpotLife], brief: Table) -> Section:
    columns = [
        *brief.columns,
        Column("component", "Component"),
        Column("fatigue_factor", "Design fatigue factor", "g"),
        Column("annual_damage", "Annual damage", ".4e"),
        Column("annual_damage_low", "from", ".3e"),
        Column("annual_damage_high", "to", ".3e"),
    ]
    if any(life.slow_cycles_annual_damage for life in lives):
        columns.append(Column("slow_cycles_annual_damage", "Slow cycles", ".3e"))
    figures = Figures()
    rings = _rings(lives)
    for name, ring in list(rings.items())[:MOST_RINGS]:
        curves = {
            "rainflow": np.array([life.annual_damage for life in ring]),
            "upper end of the interval": np.array([life.annual_damage_interval[1] for life in ring]),
        }
        add_ring(figures, name, "annual damage", np.array([life.angle for life in ring]), curves)
    drawn = [life for life in _worst_of_each(lives) if life.utilisation > 0][:_MOST_DRAWN]
    if len(drawn) > 1:
        with figures.by_name("Each hot spot", "Utilisation [-]", [life.name for life in drawn], log="x") as axes:
            axes.axvline(1, color=INK, linewidth=1, label="limit")
            axes.plot([life.utilisation for life in drawn], range(len(drawn)), "o", color=COLOURS[0], markersize=6)
    text = (
        "By rainflow, with the governing one first. The life is 1 / the annual damage. The utilisation is the design "
        "life x the design fatigue factor x the annual damage, with any slow cycles. The interval covers the sampling, "
        "and for your own runs the filling in."
    )
    return Section("Hot spots", text, figures, [brief._replace(columns=columns)])


def cells_table(result: Result[SiteLife]) -> Table:
    hs, tp, probability = result["hs_edge"], result["tp_edge"], result["probability_map"]
    columns = [
        Column("hs_from_m", "Hs from [m]", ".4g"),
        Column("hs_to_m", "to", ".4g"),
        Column("tp_from_s", "Tp from [s]", ".4g"),
        Column("tp_to_s", "to", ".4g"),
        Column("probability", "Probability", ".4e"),
        Column("damage_share", "Share of the damage", ".4e"),
    ]
    rows = []
    for row, column in np.argwhere(probability > 0):
        values = (
            *hs[row : row + 2],
            *tp[column : column + 2],
            probability[row, column],
            result["damage_map"][row, column],
        )
        rows.append(dict(zip((heading.key for heading in columns), values, strict=True)))
    return Table("cells", columns, rows, most_shown=_MOST_TERMS)


def _states_table(result: Result[SiteLife]) -> Table:
    """With those that do the most damage first."""
    values = {
        Column("hs_m", "Hs [m]", ".4g"): result["hs"],
        Column("tp_s", "Tp [s]", ".5g"): result["tp"],
        Column("wind_speed", "Wind [m/s]", ".4g"): result["wind_speed"],
        Column("direction", "Direction", ".4g"): result["direction"],
    }
    values = {column: own for column, own in values.items() if own.any()}
    values[Column("probability", "Probability", ".5e")] = result["probability"]
    for name, rates in zip(result["hot_spot"], result["hot_spot_damage_rate"], strict=True):
        values[Column(f"annual_damage.{name}", f"Damage a year, {name}", ".5e")] = rates * YEAR_S
    order = np.argsort(-result["probability"] * result["damage_rate"], kind="stable")
    rows = [{column.key: own[at] for column, own in values.items()} for at in order]
    return Table("sea_states", list(values), rows, most_shown=_MOST_TERMS)


def sum_section(result: Result[SiteLife]) -> Section:
    life = result.outcome
    if life.runs is not None:
        return sum_of_runs(life.runs, _MOST_TERMS)
    scaled = (
        f"They are those of {life.control}, scaled by one factor for each hot spot to add up to rainflow's estimate."
    )
    if life.sea_states * len(life.hot_spots) > _MOST_TERMS:
        text = f"By bins, for {life.governing}. results.nc has each sea state's probability and damages. {scaled}"
        return Section("The sum", text, tables=[cells_table(result)], folded=True)
    text = (
        "A hot spot's annual damage is the sum over the sea states of the probability x the damage that a year of that "
        f"sea state would do. {scaled}"
    )
    return Section("The sum", text, tables=[_states_table(result)], folded=True)
