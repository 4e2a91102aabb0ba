"""The reports of `benchmark` and `convergence`."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fatjax._methods.rainflow_fits import PetrucciZuccarello
from fatjax._report import methods
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar, style
from fatjax._studies.benchmark.outcome import Benchmark, Convergence, GridRun
from fatjax._studies.benchmark.scores import Score
from fatjax._studies.result import Result

_SIGNED = Column("mean_signed_error", "Mean signed error", "+.1%")
_CONVERGED = Column("converged_s", "Converged at [s]", ",.0f")
_BEST_PRINTED = 5
_MOST_POINTS = 300


def _families(result: Result[Benchmark] | Result[Convergence]) -> Iterator[tuple[str, np.ndarray]]:
    """Each family's methods. PZ, which estimates another damage, is drawn only if it is alone."""
    families = result["family"]
    for family in dict.fromkeys(families):
        if family != PetrucciZuccarello.family or len(set(families)) == 1:
            yield family.capitalize(), np.flatnonzero(families == family)


def _convergence(result: Result[Benchmark] | Result[Convergence], text: str, tables: list[Table]) -> Section:
    figures, length = Figures(), result["length"]
    for family, members in _families(result):
        with figures.add(family, "Record length [s]", "Mean signed error [%]", log="x") as axes:
            axes.axhline(0, color=INK, linewidth=0.8)
            for index, at in enumerate(members):
                error, width = 100 * result["error_by_length"][:, at], 100 * result["error_half_width"][:, at]
                axes.plot(length, error, label=result["estimator"][at], **style(index))
                axes.fill_between(length, error - width, error + width, color=style(index)["color"], alpha=0.18, lw=0)
    return Section("Convergence with record length", text, figures, tables)


def _against_rainflow(result: Result[Benchmark]) -> Section:
    figures, every = Figures(), slice(None, None, math.ceil(len(result["hs"]) / _MOST_POINTS))
    counted, estimated = (result[name][every].mean(axis=1) for name in ("rainflow_damage_rate", "damage_rate"))
    for family, members in _families(result):
        with figures.add(family, "Rainflow damage [1/s]", "Spectral damage [1/s]", log="xy") as axes:
            ends = [counted[counted > 0].min(initial=counted.max()), counted.max()]
            axes.plot(ends, ends, color=INK, linewidth=0.8)
            for index, at in enumerate(members):
                look = style(index, linestyle="", markerfacecolor="none", markeredgewidth=0.7)
                axes.plot(counted, estimated[:, at], label=result["estimator"][at], **look)
    return Section("Damage against rainflow", "Each point is a sea state. Below the line is unsafe.", figures)


def _errors(result: Result[Benchmark], names: list[str]) -> np.ndarray:
    """With the axes (sea state, method)."""
    return result["error"][:, [list(result.outcome.methods).index(name) for name in names]]


def _error_maps(result: Result[Benchmark], names: list[str]) -> Section:
    figures, errors = Figures(), 100 * _errors(result, names)
    reach = max(1.0, float(np.nanmax(abs(errors))))
    for name, error in zip(names, errors.T, strict=True):
        with figures.add(name, "Tp [s]", "Hs [m]") as axes:
            look = {"s": 130, "marker": "s", "cmap": "RdBu", "edgecolors": "#98a2ad", "linewidths": 0.4}
            image = axes.scatter(result["tp"], result["hs"], c=error, vmin=-reach, vmax=reach, **look)
            colour_bar(axes, image, "Error [%]")
    return Section("Where the best methods err", "Red is unsafe: the method gives less damage than rainflow.", figures)


def _spread(result: Result[Benchmark], names: list[str], table: Table) -> Section:
    figures, errors, outcome = Figures(), _errors(result, names), result.outcome
    ratios = 1 + errors[np.isfinite(errors[:, 0])]
    with figures.by_name("Spread over the sea states", "Damage / rainflow damage", names, log="x") as axes:
        rows = range(len(names))
        low, q1, median, q3, high = np.quantile(ratios, np.linspace(0, 1, 5), axis=0)
        axes.axvline(1, color=INK, linewidth=1)
        axes.hlines(rows, low, high, color=COLOURS[0], linewidth=0.8, label="all")
        axes.hlines(rows, q1, q3, color=COLOURS[5], linewidth=6, label="middle half")
        axes.plot(median, rows, "|", color=INK, markersize=7, label="median")
        axes.set_xlim(max(0.4, 0.95 * min(1, low.min())), min(max(2.5, 1.2 * median.max()), 1.05 * max(1, high.max())))
    if outcome.psd_cost is not None:
        with figures.by_name("Cost, given the PSD", "Time / time of rainflow", names, log="x") as axes:
            axes.axvline(1, color=INK, linewidth=1, label="rainflow")
            axes.axvline(outcome.psd_cost, color=COLOURS[1], linestyle="--", label="estimating the PSD")
            costs = np.array([outcome.methods[name].cost for name in names], float)
            axes.plot(costs, range(len(names)), "o", color=COLOURS[0], markersize=5)
    text = (
        "A sea state's error is its mean damage by the method over its mean damage by rainflow, less 1. "
        "The mean, the quartiles and the worst are of its absolute value."
    )
    return Section("Accuracy", text, figures, [table])


def _by_sea_state(result: Result[Benchmark]) -> Table:
    names = result["estimator"].tolist()
    keys = ["hs_m", "tp_s", "RFC", *names]
    means = (result["rainflow_damage_rate"].mean(axis=1), result["damage_rate"].mean(axis=1))
    rows = [dict(zip(keys, row, strict=True)) for row in np.column_stack([result["hs"], result["tp"], *means])]
    return Table("damage_rates", [Column(key, key) for key in keys], rows)


def _lead(run: GridRun, count: int, subject: str) -> str:
    return (
        f"{count} spectral methods against exact rainflow counting on {subject}: "
        f"{run.signals:,} records of {run.duration_s:,g} s in {run.sea_states} sea states."
    )


def _scores(outcome: Benchmark, names: list[str]) -> Section:
    columns = [methods.METHOD, _CONVERGED, Column("relative_cost", "Time / rainflow", ".3f")]
    columns += [Column(key, key.capitalize(), ".2f") for key in Score._fields]
    rows = []
    for name in names:
        row = outcome.methods[name]
        if row.score is not None:
            rows.append(
                {"method": name, "converged_s": row.converged_s, "relative_cost": row.cost} | row.score._asdict()
            )
    rows.sort(key=lambda row: -(row["performance"] or 0))
    text = (
        "The scheme of Martinez-Puente et al. (2024), with at most 8 points for performance. Formulation, "
        "parameters and popularity are their judgements; the other columns are computed from this run."
    )
    return Section("Scores", text, tables=[Table("scores", columns, rows)])


def _headlines(outcome: Benchmark, ranked: list[str]) -> dict[str, str]:
    def with_error(name: str) -> str:
        return f"{name}, {outcome.methods[name].mean_abs_error:.1%}"

    headlines = {"Most accurate": with_error(ranked[0])}
    safe = [name for name in ranked if outcome.methods[name].lower_whisker >= 0]
    if safe:
        headlines["Most accurate on the safe side"] = with_error(safe[0])
    return headlines | {"Run time": f"{outcome.timing.run_s:.1f} s + {outcome.timing.compile_s:.1f} s to compile"}


def benchmark_document(
    result: Result[Benchmark], subject: str, assessed: Sequence[Topic], asked_for: Sequence[str]
) -> Document:
    outcome = result.outcome
    ranked = sorted(outcome.methods, key=lambda name: outcome.methods[name].mean_abs_error)
    columns = [
        methods.METHOD,
        Column("mean_abs_error", "Mean error", ".1%"),
        _SIGNED,
        Column("q1", "Q1", ".1%"),
        Column("q3", "Q3", ".1%"),
        Column("max_abs_error", "Worst", ".1%"),
        Column("out_of_range", "Out of range", ".0%"),
    ]
    rows = [{"method": name} | vars(outcome.methods[name]) for name in ranked]
    table = Table("methods", columns, rows, most_printed=_BEST_PRINTED)
    sections = [
        _spread(result, ranked, methods.with_notes(table, result.findings)),
        _error_maps(result, ranked[:4]),
        _against_rainflow(result),
    ]
    if "length" in result:
        sections.append(_convergence(result, "On up to 10 realisations a sea state, with 95% bands.", []))
        sections.append(_scores(outcome, ranked))
    return Document(
        title="Spectral methods against rainflow",
        lead=_lead(outcome, len(ranked), subject),
        result=result,
        headlines=_headlines(outcome, ranked),
        assessed=assessed,
        sections=sections,
        printed=[methods.only(table, asked_for) if asked_for else table],
        csv_only=[_by_sea_state(result)],
    )


def convergence_document(
    result: Result[Convergence], subject: str, assessed: Sequence[Topic], asked_for: Sequence[str]
) -> Document:
    outcome = result.outcome
    ranked = sorted(outcome.methods, key=lambda name: outcome.methods[name].converged_s)
    columns = [methods.METHOD, _CONVERGED, _SIGNED, Column("half_width", "95% half-width", ".1%")]
    rows = [{"method": name} | vars(outcome.methods[name]) for name in ranked]
    table = Table("methods", columns, rows, most_printed=_BEST_PRINTED)
    points = 100 * outcome.tolerance
    text = (
        "A method has converged at the shortest length from which its mean signed error stays within "
        f"{points:g} percentage point{'' if points == 1 else 's'} of its value for the whole record. "
        "The 95% bands are for the sampling of realisations."
    )
    ends = {"First to converge": ranked[0], "Last to converge": ranked[-1]}
    return Document(
        title="How long must a record be?",
        lead=_lead(outcome, len(ranked), subject),
        result=result,
        headlines={label: f"{name}, {outcome.methods[name].converged_s:,.0f} s" for label, name in ends.items()},
        assessed=assessed,
        sections=[_convergence(result, text, [methods.with_notes(table, result.findings)])],
        printed=[methods.only(table, asked_for) if asked_for else table],
    )
