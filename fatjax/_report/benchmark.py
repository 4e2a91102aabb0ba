"""The reports of `benchmark` and `convergence`."""

from collections.abc import Iterator

import numpy as np

from fatjax._methods.rainflow_fits import PetrucciZuccarello
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar, style
from fatjax._studies.result import Result

_METHOD = Column("method", "Method")
_SIGNED = Column("mean_signed_error", "Mean signed error", "+.1%")
_CONVERGED = Column("converged_s", "Converged at [s]", ",.0f")
_SCORES = ("formulation", "parameters", "convergence", "cost", "risk", "precision", "accuracy", "performance")
_MOST_POINTS = 300


def _families(result: Result) -> Iterator[tuple[str, np.ndarray]]:
    """Each family's methods. PZ, which estimates another damage, is drawn only if it is alone."""
    families = result["family"]
    for family in dict.fromkeys(families):
        if family != PetrucciZuccarello.family or len(set(families)) == 1:
            yield family.capitalize(), np.flatnonzero(families == family)


def _rows(result: Result) -> list[dict]:
    return [{"method": name} | row for name, row in result.summary["methods"].items()]


def _convergence(result: Result, text: str, tables: list[Table]) -> Section:
    figures, length = Figures(), result["length"]
    for family, members in _families(result):
        with figures.add(family, "Record length [s]", "Mean signed error [%]", log="x") as axes:
            axes.axhline(0, color=INK, linewidth=0.8)
            for index, at in enumerate(members):
                error, width = 100 * result["error_by_length"][:, at], 100 * result["error_half_width"][:, at]
                axes.plot(length, error, label=result["estimator"][at], **style(index))
                axes.fill_between(length, error - width, error + width, color=style(index)["color"], alpha=0.18, lw=0)
    return Section("Convergence with record length", text, figures, tables)


def _against_rainflow(result: Result) -> Section:
    figures, every = Figures(), slice(None, None, -(-len(result["hs"]) // _MOST_POINTS))
    counted, estimated = (result[name][every].mean(axis=1) for name in ("rainflow_damage_rate", "damage_rate"))
    for family, members in _families(result):
        with figures.add(family, "Rainflow damage [1/s]", "Spectral damage [1/s]", log="xy") as axes:
            ends = [counted[counted > 0].min(initial=counted.max()), counted.max()]
            axes.plot(ends, ends, color=INK, linewidth=0.8)
            for index, at in enumerate(members):
                look = style(index, linestyle="", markerfacecolor="none", markeredgewidth=0.7)
                axes.plot(counted, estimated[:, at], label=result["estimator"][at], **look)
    return Section("Damage against rainflow", "Each point is a sea state. Below the line is unsafe.", figures)


def _error_maps(result: Result, names: list[str]) -> Section:
    figures, methods = Figures(), result["estimator"].tolist()
    errors = 100 * result["error"][:, [methods.index(name) for name in names]]
    reach = max(1.0, float(np.nanmax(abs(errors))))
    for name, error in zip(names, errors.T, strict=True):
        with figures.add(name, "Tp [s]", "Hs [m]") as axes:
            look = {"s": 130, "marker": "s", "cmap": "RdBu", "edgecolors": "#98a2ad", "linewidths": 0.4}
            image = axes.scatter(result["tp"], result["hs"], c=error, vmin=-reach, vmax=reach, **look)
            colour_bar(axes, image, "Error [%]")
    return Section("Where the best methods err", "Red is unsafe: the method gives less damage than rainflow.", figures)


def _spread(result: Result, ranked: list[dict], table: Table) -> Section:
    figures, names = Figures(), [row["method"] for row in ranked]
    order = [result["estimator"].tolist().index(name) for name in names]
    ratios = 1 + result["error"][np.isfinite(result["error"][:, 0])][:, order]
    with figures.by_name("Spread over the sea states", "Damage / rainflow damage", names, log="x") as axes:
        rows, (low, q1, median, q3, high) = range(len(names)), np.quantile(ratios, np.linspace(0, 1, 5), axis=0)
        axes.axvline(1, color=INK, linewidth=1)
        axes.hlines(rows, low, high, color=COLOURS[0], linewidth=0.8, label="all")
        axes.hlines(rows, q1, q3, color=COLOURS[5], linewidth=6, label="middle half")
        axes.plot(median, rows, "|", color=INK, markersize=7, label="median")
        axes.set_xlim(max(0.4, 0.95 * min(1, low.min())), min(max(2.5, 1.2 * median.max()), 1.05 * max(1, high.max())))
    if "psd_cost" in result.summary:
        with figures.by_name("Cost, given the PSD", "Time / time of rainflow", names, log="x") as axes:
            axes.axvline(1, color=INK, linewidth=1, label="rainflow")
            axes.axvline(result.summary["psd_cost"], color=COLOURS[1], linestyle="--", label="estimating the PSD")
            axes.plot([row["cost"] for row in ranked], range(len(names)), "o", color=COLOURS[0], markersize=5)
    text = (
        "A sea state's error is its mean damage by the method over its mean damage by rainflow, less 1. "
        "The mean, the quartiles and the worst are of its absolute value."
    )
    return Section("Accuracy", text, figures, [table])


def _by_sea_state(result: Result) -> Table:
    names = result["estimator"].tolist()
    keys = ["hs_m", "tp_s", "RFC", *names]
    means = (result["rainflow_damage_rate"].mean(axis=1), result["damage_rate"].mean(axis=1))
    rows = [dict(zip(keys, row, strict=True)) for row in np.column_stack([result["hs"], result["tp"], *means])]
    return Table("damage_rates", [Column(key, key) for key in keys], rows)


def _lead(result: Result, subject: str) -> str:
    summary = result.summary
    return (
        f"{len(summary['methods'])} spectral methods against exact rainflow counting on {subject}: "
        f"{summary['signals']:,} records of {summary['duration_s']:,g} s in {summary['sea_states']} sea states."
    )


def benchmark_document(result: Result, subject: str) -> Document:
    ranked = sorted(_rows(result), key=lambda row: row["mean_abs_error"])
    columns = [
        _METHOD,
        Column("mean_abs_error", "Mean error", ".1%"),
        _SIGNED,
        Column("q1", "Q1", ".1%"),
        Column("q3", "Q3", ".1%"),
        Column("max_abs_error", "Worst", ".1%"),
        Column("out_of_range", "Out of range", ".0%"),
    ]
    table = Table("methods", columns, ranked)
    sections = [_spread(result, ranked, table), _error_maps(result, [row["method"] for row in ranked[:4]])]
    sections.append(_against_rainflow(result))
    if "length" in result:
        sections.append(_convergence(result, "On up to 10 realisations a sea state, with 95% bands.", []))
        columns = [_METHOD, _CONVERGED, Column("relative_cost", "Time / rainflow", ".3f")]
        columns += [Column(key, key.capitalize(), ".2f") for key in (*_SCORES, "popularity")]
        rows = [row | {"relative_cost": row["cost"]} | row["score"] for row in ranked]
        rows.sort(key=lambda row: -(row["performance"] or 0))
        text = (
            "The scheme of Martinez-Puente et al. (2024), with at most 8 points for performance. Formulation, "
            "parameters and popularity are their judgements; the other columns are computed from this run."
        )
        sections.append(Section("Scores", text, tables=[Table("scores", columns, rows)]))
    best, timing = ranked[0], result.summary["timing"]
    headlines = {"Most accurate": f"{best['method']}, {best['mean_abs_error']:.1%}"}
    if safe := [row for row in ranked if row["lower_whisker"] >= 0]:
        headlines["Most accurate on the safe side"] = f"{safe[0]['method']}, {safe[0]['mean_abs_error']:.1%}"
    headlines["Run time"] = f"{timing['run_s']:.1f} s + {timing['compile_s']:.1f} s to compile"
    title = "Spectral methods against rainflow"
    return Document(title, _lead(result, subject), result, headlines, sections, [table], [_by_sea_state(result)])


def convergence_document(result: Result, subject: str) -> Document:
    rows = sorted(_rows(result), key=lambda row: row["converged_s"])
    table = Table("methods", [_METHOD, _CONVERGED, _SIGNED, Column("half_width", "95% half-width", ".1%")], rows)
    points = 100 * result.summary["tolerance"]
    text = (
        "A method has converged at the shortest length from which its mean signed error stays within "
        f"{points:g} percentage point{'' if points == 1 else 's'} of its value for the whole record. "
        "The 95% bands are for the sampling of realisations."
    )
    headlines = {
        label: f"{row['method']}, {row['converged_s']:,.0f} s"
        for label, row in (("First to converge", rows[0]), ("Last to converge", rows[-1]))
    }
    sections = [_convergence(result, text, [table])]
    return Document("How long must a record be?", _lead(result, subject), result, headlines, sections, [table])
