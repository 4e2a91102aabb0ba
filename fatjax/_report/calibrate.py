"""The report of `calibrate`."""

import numpy as np

from fatjax._methods.fit import Fit, fit_as_json
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import INK, Figures, style
from fatjax._studies.result import Result

_LABELS = {"before": "published", "after": "fitted, held out"}


def _figures(result: Result) -> Figures:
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


def calibrate_document(fit: Fit, result: Result) -> Document:
    summary = result.summary
    columns = [Column("coefficients", "Coefficients"), Column("mean_abs_error", "Mean error", ".2%")]
    columns += [Column("mean_signed_error", "Signed", "+.2%"), Column("max_abs_error", "Worst", ".1%")]
    rows = [{"coefficients": label} | summary["held_out"][key] for key, label in _LABELS.items()]
    errors = Table("held_out", [*columns, Column("safe_share", "On the safe side", ".0%")], rows)
    headings = {"published": "Published", "fitted": "Fitted", "low": "95% from", "high": "to"}
    rows = [
        {"coefficient": name} | row | dict(zip(("low", "high"), row["interval"] or (None, None), strict=True))
        for name, row in summary["coefficients"].items()
    ]
    columns = [Column("coefficient", "Coefficient"), *(Column(key, text, ".5g") for key, text in headings.items())]
    fitted = Table("coefficients", columns, rows)
    sections = [
        Section(
            "Error on held-out cases",
            f"Each case is judged by a fit that saw nothing of its sea state or file ({summary['folds']} folds).",
            _figures(result),
            [errors],
        ),
        Section(
            "Coefficients",
            f"The intervals are from {summary['bootstrap']} fits to resampled sea states or files. "
            f"The fit reports any use outside its range: {'; '.join(summary['range'])}.",
            tables=[fitted],
        ),
    ]
    before, after = (summary["held_out"][key]["mean_abs_error"] for key in _LABELS)
    headlines = {"Held-out mean error": f"{before:.2%} to {after:.2%}", "Saved as": f"fit.json, named {fit.name}"}
    lead = f"Fitted to rainflow by the {summary['loss']} loss. Data: {summary['source']}."
    title = f"Calibration of {summary['method']}"
    return Document(
        title, lead, result, headlines, sections, [fitted, errors], attachments={"fit.json": fit_as_json(fit)}
    )
