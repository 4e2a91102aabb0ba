"""The report of `calibrate`."""

from collections.abc import Sequence

import numpy as np

from fatjax._methods.fit import Fit, fit_as_json
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import INK, Figures, style
from fatjax._studies.calibration.outcome import Calibration
from fatjax._studies.result import Result

_LABELS = {"before": "published", "after": "fitted, held out"}


def _figures(result: Result[Calibration]) -> Figures:
    figures = Figures()
    with figures.add("Each case", "Bandwidth parameter \u03b1 0.75 [-]", "Error against rainflow [%]") as axes:
        axes.axhline(0, color=INK, linewidth=0.8)
        for index, (key, label) in enumerate(_LABELS.items()):
            axes.plot(result["alpha075"], 100 * result[f"error_{key}"], label=label, **style(index, linestyle=""))
    with figures.add("Distribution", "Error against rainflow [%]", "Cases with a lower error [%]") as axes:
        axes.axvline(0, color=INK, linewidth=0.8)
        for index, (key, label) in enumerate(_LABELS.items()):
            errors = np.sort(100 * result[f"error_{key}"])
            axes.plot(errors, np.linspace(0, 100, errors.size), label=label, **style(3 * index, marker=""))
    return figures


def _error_table(outcome: Calibration) -> Table:
    columns = [
        Column("coefficients", "Coefficients"),
        Column("mean_abs_error", "Mean error", ".2%"),
        Column("mean_signed_error", "Signed", "+.2%"),
        Column("max_abs_error", "Worst", ".1%"),
        Column("safe_share", "On the safe side", ".0%"),
    ]
    rows = [
        {"coefficients": _LABELS["before"]} | vars(outcome.held_out.before),
        {"coefficients": _LABELS["after"]} | vars(outcome.held_out.after),
    ]
    return Table("held_out", columns, rows)


def _coefficient_table(outcome: Calibration) -> Table:
    headings = {"published": "Published", "fitted": "Fitted", "low": "95% from", "high": "to"}
    columns = [Column("coefficient", "Coefficient"), *(Column(key, text, ".5g") for key, text in headings.items())]
    rows = []
    for name, coefficient in outcome.coefficients.items():
        low, high = coefficient.interval or (None, None)
        rows.append({"coefficient": name, "low": low, "high": high} | vars(coefficient))
    return Table("coefficients", columns, rows, most_printed=5)


def calibrate_document(fit: Fit, result: Result[Calibration], assessed: Sequence[Topic]) -> Document:
    outcome = result.outcome
    errors, fitted = _error_table(outcome), _coefficient_table(outcome)
    judged = f"Each case is judged by a fit that saw nothing of its sea state or file ({outcome.folds} folds)."
    intervals = (
        f"The intervals are from {outcome.bootstrap} fits to resampled sea states or files. "
        f"The fit reports any use outside its range: {'; '.join(outcome.range)}."
    )
    before, after = outcome.held_out.before.mean_abs_error, outcome.held_out.after.mean_abs_error
    return Document(
        title=f"Calibration of {outcome.method}",
        lead=f"Fitted to rainflow by the {outcome.loss} loss. Data: {outcome.source}.",
        result=result,
        headlines={"Held-out mean error": f"{before:.2%} to {after:.2%}", "Saved as": f"fit.json, named {fit.name}"},
        assessed=assessed,
        sections=[
            Section("Error on held-out cases", judged, _figures(result), [errors]),
            Section("Coefficients", intervals, tables=[fitted]),
        ],
        printed=[fitted, errors],
        attachments={"fit.json": fit_as_json(fit)},
    )
