"""The report of `floating`."""

from collections.abc import Sequence

from fatjax._data.hot_spots import section_of
from fatjax._report import methods
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, style
from fatjax._studies.floating import FloatingStudy
from fatjax._studies.result import Result

_CASES_DRAWN = 9
_CASE, _LINE = Column("name", "Case"), Column("line", "model.line", "d")
_HOT_SPOT, _DAMAGE = Column("hot_spot", "Hot spot"), Column("damage_rate", "Damage [1/s]", ".3e")
_SEA = (Column("hs_m", "Hs [m]", "g"), Column("wind_speed", "Wind [m/s]", ".1f"))


def _figures(result: Result[FloatingStudy], unit: str) -> Figures:
    figures, cases = Figures(), result.outcome.load_cases[:_CASES_DRAWN]
    names, frequency = [case.name for case in cases], result["frequency"]
    with figures.add("Damage", "Load case", "Damage [1/s]", log="y") as axes:
        axes.plot(names, [case.damage_rate for case in cases], color=INK, linewidth=2, label="rainflow")
        for index, route in enumerate(cases[0].routes):
            rates = [case.routes[route].damage_rate for case in cases]
            axes.plot(names, rates, label=route, **style(index, linestyle=""))
    with figures.add("Slow and wave parts", "Load case", f"Standard deviation [{unit}]") as axes:
        axes.plot(names, [case.sigma_low for case in cases], label="low", **style(0))
        axes.plot(names, [case.sigma_wave for case in cases], label="wave", **style(1))
    with figures.add("Spectra", "Frequency [Hz]", f"PSD [{unit}\u00b2/Hz]", log="xy") as axes:
        shown = (frequency > 0) & (frequency < 0.25)
        for index, name in enumerate(names):
            axes.plot(frequency[shown], result["density"][index, shown], label=name, **style(index, marker=""))
    with figures.add(f"The start of a record of {names[-1]}", "Time [s]", f"Stress [{unit}]") as axes:
        axes.plot(result["time"], result["stress"][len(names) - 1], color=COLOURS[0], linewidth=0.8)
    return figures


def _band_columns(unit: str) -> list[Column]:
    return [
        *(Column(f"sigma_{band}", f"\u03c3 {band} [{unit}]", ".3f") for band in ("low", "wave")),
        *(Column(f"rate_{band}", f"Rate {band} [Hz]", ".4f") for band in ("low", "wave")),
        _DAMAGE,
    ]


def _hot_spot_table(outcome: FloatingStudy) -> Table:
    columns = [Column("name", "Hot spot"), Column("damage_rate", "Mean damage [1/s]", ".3e"), Column("place", "Place")]
    lines = sorted(outcome.hot_spots, key=lambda line: (line.name != outcome.governing, -line.damage_rate))
    return Table("hot_spots", columns, [vars(line) for line in lines], most_printed=6)


def _line_tables(outcome: FloatingStudy, unit: str) -> tuple[Table, Table]:
    """Every line in every case: by rainflow, and by each route of the combined spectrum."""
    lines, routes = [], []
    for case in outcome.load_cases:
        for index, (line, hot_spot) in enumerate(zip(case.lines, outcome.hot_spots, strict=True)):
            where: dict[str, object] = {"name": case.name, "hot_spot": hot_spot.name}
            where["line"] = index if section_of(hot_spot.name) == hot_spot.name else None
            lines.append(where | vars(line))
            routes += [where | {"route": route} | vars(bands) for route, bands in line.routes.items()]
    shape = [
        Column("mean_stress", f"Mean [{unit}]", ".1f"),
        Column("skewness", "Skewness", ".2f"),
        Column("kurtosis", "Kurtosis", ".2f"),
    ]
    return (
        Table("lines", [_CASE, _LINE, *shape, _DAMAGE, _HOT_SPOT], lines),
        Table("routes", [_CASE, _LINE, Column("route", "Route"), *_band_columns(unit), _HOT_SPOT], routes),
    )


def _method_table(result: Result[FloatingStudy]) -> Table:
    columns = [
        methods.METHOD,
        Column("mean_abs_error", "Mean error", ".1%"),
        Column("mean_signed_error", "Signed", "+.1%"),
        Column("max_abs_error", "Worst", ".1%"),
    ]
    ranked = sorted(result.outcome.methods.items(), key=lambda item: item[1].mean_abs_error)
    rows = [{"method": name} | vars(errors) for name, errors in ranked]
    return methods.with_notes(Table("methods", columns, rows), result.findings)


def floating_document(
    result: Result[FloatingStudy], subject: str, assessed: Sequence[Topic], units: Sequence[str]
) -> Document:
    """`units` has that of each hot spot's stress."""
    outcome, unit = result.outcome, units[result.outcome.line]
    shown, hot_spots = outcome.hot_spots[outcome.line].name, _hot_spot_table(outcome)
    cases = Table("load_cases", [_CASE, *_SEA, *_band_columns(unit)], [vars(case) for case in outcome.load_cases])
    lines, routes = _line_tables(outcome, " or ".join(dict.fromkeys(units)))
    sections = [
        Section("Hot spots", "By rainflow, as the plain mean of the load cases.", tables=[hot_spots]),
        Section(f"The load cases of {shown}", "The table's damage is rainflow's.", _figures(result, unit), [cases]),
        Section("Every hot spot by rainflow", tables=[lines]),
        Section("The methods against rainflow", "Over all hot spots and cases.", tables=[_method_table(result)]),
        Section("The combined spectrum by three routes", tables=[routes], folded=True),
    ]
    rest = outcome.rest_position
    periods = ", ".join(f"{outcome.natural_periods_s[dof]:.1f}" for dof in ("surge", "heave", "pitch"))
    return Document(
        title="Mooring fatigue of a floating wind turbine",
        lead=f"{len(outcome.load_cases)} load cases of {subject}, with {outcome.realisations} realisations each.",
        result=result,
        headlines={
            "Most damaged": outcome.governing,
            f"Pretension of {shown}": f"{outcome.pretension_n / 1e3:,.0f} kN",
            "Surge, heave and pitch periods": f"{periods} s",
            "Heave and pitch at rest": f"{rest.heave_m:z.2f} m, {rest.pitch_deg:z.2f} degrees",
        },
        assessed=assessed,
        sections=sections,
        printed=[hot_spots],
    )
