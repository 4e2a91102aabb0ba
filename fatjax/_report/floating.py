"""The report of `floating`."""

from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, style
from fatjax._studies.result import Result

_CASES_DRAWN = 9


def _figures(result: Result, unit: str) -> Figures:
    figures, cases = Figures(), result.summary["load_cases"][:_CASES_DRAWN]
    names = [case["name"] for case in cases]
    with figures.add("Damage", "Load case", "Damage [1/s]", log="y") as axes:
        axes.plot(names, [case["damage_rate"] for case in cases], color=INK, linewidth=2, label="rainflow")
        for index, route in enumerate(cases[0]["routes"]):
            axes.plot(
                names,
                [case["routes"][route]["damage_rate"] for case in cases],
                label=route,
                **style(index, linestyle=""),
            )
    with figures.add("Slow and wave parts", "Load case", f"Standard deviation [{unit}]") as axes:
        for index, band in enumerate(("low", "wave")):
            axes.plot(names, [case[f"sigma_{band}"] for case in cases], label=band, **style(index))
    with figures.add("Spectra", "Frequency [Hz]", f"PSD [{unit}\u00b2/Hz]", log="xy") as axes:
        shown = (result["frequency"] > 0) & (result["frequency"] < 0.25)
        for index, name in enumerate(names):
            axes.plot(
                result["frequency"][shown], result["density"][index, shown], label=name, **style(index, marker="")
            )
    with figures.add(f"The start of a record of {names[-1]}", "Time [s]", f"Stress [{unit}]") as axes:
        axes.plot(result["time"], result["stress"][len(names) - 1], color=COLOURS[0], linewidth=0.8)
    return figures


def floating_document(result: Result, subject: str, unit: str) -> Document:
    summary, cases = result.summary, result.summary["load_cases"]
    bands = [Column(f"sigma_{band}", f"\u03c3 {band} [{unit}]", ".3f") for band in ("low", "wave")]
    bands += [Column(f"rate_{band}", f"Rate {band} [Hz]", ".4f") for band in ("low", "wave")]
    bands.append(Column("damage_rate", "Damage [1/s]", ".3e"))
    name = Column("name", "Case")
    main = Table(
        "load_cases", [name, Column("hs_m", "Hs [m]", "g"), Column("wind_speed", "Wind [m/s]", ".1f"), *bands], cases
    )
    lines = [{"name": case["name"], "line": at} | line for case in cases for at, line in enumerate(case["lines"])]
    shape = [
        Column("mean_stress", f"Mean [{unit}]", ".1f"),
        Column("skewness", "Skewness", ".2f"),
        Column("kurtosis", "Kurtosis", ".2f"),
    ]
    routes = [line | {"route": route} | values for line in lines for route, values in line["routes"].items()]
    ranked = sorted(
        ({"method": key} | row for key, row in summary["methods"].items()), key=lambda row: row["mean_abs_error"]
    )
    errors = [
        Column("mean_abs_error", "Mean error", ".1%"),
        Column("mean_signed_error", "Signed", "+.1%"),
        Column("max_abs_error", "Worst", ".1%"),
    ]
    where = [name, Column("line", "Line", "d")]
    sections = [
        Section(f"Line {summary['line']}", "The table's damage is rainflow's.", _figures(result, unit), [main]),
        Section("Every line by rainflow", tables=[Table("lines", [*where, *shape, bands[-1]], lines)]),
        Section(
            "The methods against rainflow",
            "Over all lines and cases.",
            tables=[Table("methods", [Column("method", "Method"), *errors], ranked)],
        ),
        Section(
            "The combined spectrum by three routes",
            tables=[Table("routes", [*where, Column("route", "Route"), *bands], routes)],
        ),
    ]
    periods = ", ".join(f"{summary['natural_periods_s'][dof]:.1f}" for dof in ("surge", "heave", "pitch"))
    headlines = {
        "Pretension": f"{summary['pretension_n'] / 1e3:,.0f} kN",
        "Surge, heave and pitch periods": f"{periods} s",
    }
    lead = f"{len(cases)} load cases of {subject}, with {summary['realisations']} realisations each."
    return Document("Mooring fatigue of a floating wind turbine", lead, result, headlines, sections, [main])
