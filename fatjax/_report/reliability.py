"""The report of `reliability`."""

import numpy as np
from scipy.special import ndtr

from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, style
from fatjax._studies.result import Result

_MODELS = {"sn": "S-N", "crack_growth": "Crack growth", "inspected": "Inspected"}
_KINDS = {"failure_probability": "Cumulative", "annual_failure_probability": "Annual"}


def _in_words(result: Result, key: str, model: str, at: int) -> str:
    value, error = (result.summary[key + suffix][model][at] for suffix in ("", "_error"))
    return f"< {value:.1e}" if error is None else f"{value:.2e} \u00b1 {error:.0e}"


def _curves(result: Result) -> Figures:
    figures, years, summary = Figures(), result["year"], result.summary
    for key, title in _KINDS.items():
        with figures.add(title, "Year", "Failure probability [-]", log="y") as axes:
            for index, model in enumerate(result["model"]):
                value, error, bound = (result[key + suffix][index] for suffix in ("", "_error", "_is_bound"))
                axes.plot(years, np.where(bound, np.nan, value), label=_MODELS[model], **style(index))
                axes.fill_between(
                    years, value - 1.96 * error, value + 1.96 * error, color=COLOURS[index], alpha=0.2, lw=0
                )
                axes.plot(years[bound], value[bound], "v", color=COLOURS[index], markerfacecolor="none")
                if key == "failure_probability" and model in summary["form"]:
                    betas = np.array(summary["form"][model]["reliability_index"], float)
                    axes.plot(years, np.where(betas < 6, ndtr(-betas), np.nan), ":", color=COLOURS[index])
            if key != "failure_probability" and summary["target"]:
                axes.axhline(summary["target"], color=INK, linewidth=0.8, label="target")
    return figures


def _shares(result: Result) -> Section:
    figures, rows = Figures(), []
    for model, shares in (
        (model, found["shares"]) for model, found in result.summary["form"].items() if found["shares"]
    ):
        with figures.by_name(
            _MODELS[model], "Share of the variance [%]", [name.replace("_", " ") for name in shares]
        ) as axes:
            axes.barh(range(len(shares)), 100 * np.array(list(shares.values())), color=COLOURS[0], height=0.6)
        rows += [{"model": model, "source": name, "share": share} for name, share in shares.items()]
    table = Table(
        "shares", [Column("model", "Model"), Column("source", "Source"), Column("share", "Share", ".0%")], rows
    )
    return Section(
        "Where the uncertainty comes from", "At FORM's design point for the last year that has one.", figures, [table]
    )


def reliability_document(result: Result, subject: str) -> Document:
    summary, models, years = result.summary, result["model"].tolist(), result.summary["years"]
    pairs = [(key, model) for key in _KINDS for model in models]
    rows = [
        {"year": year} | {f"{key}.{model}": _in_words(result, key, model, at) for key, model in pairs}
        for at, year in enumerate(years)
    ]
    columns = [
        Column("year", "Year", "d"),
        *(Column(f"{key}.{m}", f"{_KINDS[key]}, {_MODELS[m]}", "s") for key, m in pairs),
    ]
    for model, found in summary["form"].items():
        columns.append(Column(f"form.{model}", f"FORM index, {_MODELS[model]}", ".2f"))
        rows = [row | {f"form.{model}": beta} for row, beta in zip(rows, found["reliability_index"], strict=True)]
    table = Table("by_year", columns, rows)
    text = "Bands are 95% of the sampling, hollow triangles are upper bounds, and dotted lines are FORM's."
    sections = [Section("Year by year", text, _curves(result), [table]), _shares(result)]
    headlines = {f"{_MODELS[m]}, by year {years[-1]}": _in_words(result, "failure_probability", m, -1) for m in models}
    if summary["target"] and "inspected" in models:
        headlines["Proposed inspections, at the end of year"] = (
            ", ".join(map(str, summary["planned_inspections"])) or "none"
        )
    lead = f"The probability that {subject} fails by fatigue, from {summary['samples']:,} histories."
    brief = Table("by_year", columns[: 1 + len(models)], rows[4::5] or rows)
    return Document("Fatigue reliability", lead, result, headlines, sections, [brief])
