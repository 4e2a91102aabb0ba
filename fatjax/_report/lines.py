"""The report of `lines`."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from fatjax._data.decks import Deck
from fatjax._report import line_figures
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table, shown
from fatjax._report.hot_spots import verdict
from fatjax._studies.lines.outcome import LineAssessment, LineOutcome
from fatjax._studies.result import Result

_STATISTICS = {"static": "At rest", "mean": "Mean", "std": "Std", "min": "Min", "max": "Max"}
_LINE = Column("line", "Line")


def _line_row(line: LineOutcome) -> dict[str, object]:
    row: dict[str, object] = {**vars(line), "line": line.name}
    for key in _STATISTICS:
        value = getattr(line.tension_n, key)
        row[f"tension_{key}_kn"] = None if value is None else value / 1e3
    row |= {f"equivalent_load_{slope}_kn": load / 1e3 for slope, load in line.tension_n.equivalent_load.items()}
    return row | {"curvature_static": line.curvature.static, "curvature_max": line.curvature.max}


def _line_tables(outcome: LineAssessment) -> tuple[Table, Table]:
    """For the terminal, and in full."""
    keys = list(_STATISTICS) if outcome.records else ["static"]
    columns = [_LINE, Column("type", "Type")]
    columns += [Column(f"tension_{key}_kn", f"{_STATISTICS[key]} [kN]", ",.5g") for key in keys]
    brief = Table("lines", columns, [_line_row(line) for line in outcome.lines], most_printed=6)
    slopes = outcome.lines[0].tension_n.equivalent_load
    others = [Column(f"equivalent_load_{slope}_kn", f"Equivalent, m = {slope} [kN]", ",.4g") for slope in slopes]
    others.append(Column("curvature_static", "Curvature at rest [1/m]", ".4g"))
    if outcome.records:
        others.append(Column("curvature_max", "Most [1/m]", ".4g"))
    others += [Column("length_m", "Length [m]", "g"), Column("segments", "Segments", "d")]
    return brief, brief._replace(columns=columns + others)


def _hot_spot_table(outcome: LineAssessment) -> Table:
    columns = [
        Column("name", "Hot spot"),
        Column("annual_damage", "Annual damage", ".3e"),
        Column("life_years", "Life [years]", ",.4g"),
        *([] if outcome.design is None else [Column("utilisation", "Utilisation", ".3g")]),
        Column("component", "Component"),
    ]
    lives = sorted(
        outcome.hot_spots, key=lambda life: (life.name != outcome.governing, -life.annual_damage * life.fatigue_factor)
    )
    return Table("hot_spots", columns, [vars(life) for life in lives], most_printed=3)


def _table(name: str, values: dict[str, np.ndarray]) -> Table:
    """For a CSV file alone."""
    rows = [dict(zip(values, row, strict=True)) for row in zip(*(own.tolist() for own in values.values()), strict=True)]
    return Table(name, [Column(key, key) for key in values], rows)


def _rest_table(result: Result[LineAssessment]) -> Table:
    values = {"line": result["line"][result["rest_line"]], "arc_m": result["rest_arc"]}
    values |= dict(zip(("x_m", "y_m", "z_m"), result["rest_position"], strict=True))
    return _table("at_rest", values | {"tension_n": result["rest_tension"], "curvature": result["rest_curvature"]})


def _station_table(result: Result[LineAssessment]) -> Table:
    """A row for each hot spot, so a cable's station has one for each angle."""
    station = result["hot_spot_station"]
    values = {"hot_spot": result["hot_spot"], "line": result["line"][result["station_line"][station]]}
    values["arc_m"] = result["arc"][station]
    values |= {f"tension_{key}_n": result[f"tension_{key}"][station] for key in ("mean", "std", "min", "max")}
    values |= {"curvature_max": result["curvature_max"][station], "unit": result["hot_spot_unit"]}
    if "slope" in result:
        loads = zip(result["slope"], result["equivalent_load"].T, strict=True)
        values |= {f"equivalent_load_{slope:g}": own for slope, own in loads}
    if "annual_damage" in result:
        values["annual_damage"] = result["annual_damage"]
    return _table("stations", values)


def _tensions_csv(result: Result[LineAssessment]) -> str:
    """In a form that `assess` reads."""
    stream, time = io.StringIO(), result["time"]
    headings = [f"line {line} end {end} [N]" for line in result["line"] for end in result["end"]]
    csv.writer(stream, lineterminator="\n").writerow(["time [s]", *headings])
    rows = np.column_stack([time, result["end_tension"].reshape(-1, time.size).T])
    np.savetxt(stream, rows, fmt=["%.15g"] + ["%.9g"] * len(headings), delimiter=",")
    return stream.getvalue()


def _record_table(outcome: LineAssessment) -> Table:
    columns = [
        Column("file", "File"),
        Column("start_s", "From [s]", "g"),
        Column("duration_s", "Counted [s]", "g"),
        Column("dt_s", "Its step [s]", ".4g"),
        Column("share_of_time", "Share of the time", ".2%"),
        Column("share_of_damage", "Share of the governing damage", ".2%"),
    ]
    return Table("records", columns, [vars(record) for record in outcome.records])


def _headlines(outcome: LineAssessment) -> dict[str, str]:
    headlines = {}
    for life in outcome.hot_spots:
        if life.name == outcome.governing:
            headlines["Governing"] = life.name
            headlines["Life"] = (
                "without bound" if life.life_years is None else f"{shown(life.life_years, ',.4g')} years"
            )
    if outcome.design is not None:
        headlines["Design"] = verdict(outcome.design)
    peaks = [line.tension_n.static if line.tension_n.max is None else line.tension_n.max for line in outcome.lines]
    highest = outcome.lines[int(np.argmax(peaks))]
    headlines["Highest tension at an end B"] = f"{max(peaks) / 1e3:,.5g} kN, in line {highest.name}"
    if outcome.mesh.error is not None:
        headlines["Mesh error in the damage"] = f"{outcome.mesh.error.governing:+.1%}"
    return headlines


def _motion_sections(result: Result[LineAssessment]) -> list[Section]:
    along = (
        "Over all the motions. A cable's damage is the largest round its section. Without bending stiffness, a line's "
        "curvature depends on the mesh. stations.csv has every station."
    )
    history = f"The tension is that of {result.outcome.history_file}, which does the most damage; see tensions.csv."
    return [
        Section("Along the lines", along, line_figures.all_envelope_figures(result)),
        Section("The motions", history, line_figures.history_figures(result), [_record_table(result.outcome)]),
    ]


def lines_document(result: Result[LineAssessment], deck: Deck, assessed: Sequence[Topic]) -> Document:
    outcome = result.outcome
    brief, lines = _line_tables(outcome)
    printed, sections, csv_only, attachments = [brief], [], [_rest_table(result)], {}
    if outcome.hot_spots:
        text = "Each line's ends and its worst station, by rainflow. The life is 1 / the annual damage."
        printed.append(_hot_spot_table(outcome))
        sections.append(Section("Hot spots", text, tables=printed[1:]))
    text = "The tension is at end B, and the curvature is the largest along the line."
    sections.append(Section("The lines", text, tables=[lines]))
    text = "At rest, with the floater at the deck's own position."
    sections.append(Section("Layout", text, line_figures.layout_figures(result, deck)))
    if outcome.records:
        sections += _motion_sections(result)
        csv_only.append(_station_table(result))
        attachments["tensions.csv"] = _tensions_csv(result)
        count = len(outcome.records)
        state = f"under {count} recorded motion{'s' if count > 1 else ''}"
    else:
        sections.append(Section("Along the lines", "at_rest.csv has every station.", line_figures.rest_figures(result)))
        state = "at rest"
    return Document(
        title="Mooring lines and cables",
        lead=f"The lines of {outcome.deck} in {outcome.depth_m:g} m of water, {state}.",
        result=result,
        headlines=_headlines(outcome),
        assessed=assessed,
        sections=sections,
        printed=printed,
        csv_only=csv_only,
        attachments=attachments,
    )
