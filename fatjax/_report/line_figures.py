"""The figures of `lines`: the layout, what happens along each line, and a history."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes

from fatjax._data.decks import Deck, Point
from fatjax._report.document import printable
from fatjax._report.plots import COLOURS, INK, Figures
from fatjax._studies.lines.outcome import LineAssessment
from fatjax._studies.result import Result

_MOST_LINES = 9  # in one figure, which is as many as there are colours
_HISTORY_SAMPLES = 3000
_SEABED, _WATER = "#b9a37e", "#56B4E9"
_MARKERS = {"fixed": "s", "fairlead": "o", "clump": "v", "buoy": "^", "joint": "."}
_ALONG = "From end A, unstretched [m]"


def _label(name: str) -> str:
    return printable(f"line {name}")[:20]


def _role(point: Point, deck: Deck) -> str:
    if point.role != "free":
        return "fixed" if point.role == "fixed" else "fairlead"
    weight = point.mass - deck.density * point.volume
    if weight == 0:
        return "joint"
    return "clump" if weight > 0 else "buoy"


def _draw_lines(axes: Axes, result: Result[LineAssessment], deck: Deck, view: Float[np.ndarray, "2 station"]) -> None:
    points: dict[str, list[np.ndarray]] = {}
    for index, line in enumerate(deck.lines):
        own = view[:, result["rest_line"] == index]
        axes.plot(*own, color=COLOURS[index % len(COLOURS)])
        if len(deck.lines) <= 2 * _MOST_LINES:
            middle = [np.interp(line.length / 2, result["rest_arc"][result["rest_line"] == index], row) for row in own]
            axes.annotate(printable(line.name)[:12], (middle[0], middle[1]), (3, 4), textcoords="offset points")
        for point, place in ((line.a, own[:, 0]), (line.b, own[:, -1])):
            points.setdefault(_role(point, deck), []).append(place)
    for role, places in points.items():
        face = "white" if role in ("fairlead", "buoy") else INK
        axes.plot(*np.transpose(places), _MARKERS[role], color=INK, mfc=face, ms=5, label=role)


def layout_figures(result: Result[LineAssessment], deck: Deck) -> Figures:
    figures, (x, y, z) = Figures(), result["rest_position"]
    with figures.add("Plan", "x [m]", "y [m]", height=4.0) as axes:
        _draw_lines(axes, result, deck, np.array([x, y]))
        axes.set_aspect("equal", adjustable="datalim")
    name, across = ("x", x) if np.ptp(x) >= 0.5 * np.ptp(y) else ("y", y)
    with figures.add("Elevation, not to scale", f"{name} [m]", "z [m]", height=4.0) as axes:
        axes.axhline(0, color=_WATER, linewidth=1)
        axes.axhspan(-1.06 * deck.depth, -deck.depth, color=_SEABED, alpha=0.5, linewidth=0, label="seabed")
        _draw_lines(axes, result, deck, np.array([across, z]))
        axes.set_ylim(bottom=-1.06 * deck.depth)
    return figures


def rest_figures(result: Result[LineAssessment]) -> Figures:
    figures, lines = Figures(), result.outcome.lines
    for title, unit, values in (
        ("Tension", "kN", result["rest_tension"] / 1e3),
        ("Curvature", "1/m", result["rest_curvature"]),
    ):
        with figures.add(f"{title} at rest", _ALONG, f"{title} [{unit}]") as axes:
            for index, line in enumerate(lines):
                own, label = result["rest_line"] == index, _label(line.name) if len(lines) <= _MOST_LINES else None
                axes.plot(result["rest_arc"][own], values[own], color=COLOURS[index % len(COLOURS)], label=label)
    return figures


def by_station(result: Result[LineAssessment], values: Float[np.ndarray, " hot_spot"]) -> Float[np.ndarray, " station"]:
    """The largest round each section; NaN where none is known."""
    largest = np.full(result["arc"].size, np.nan)
    np.fmax.at(largest, result["hot_spot_station"], values)
    return largest


def _along(axes: Axes, result: Result[LineAssessment], lines: Sequence[int], values: np.ndarray) -> None:
    for index in lines:
        own = result["station_line"] == index
        if np.isfinite(values[own]).any():
            label = _label(result.outcome.lines[index].name)
            axes.plot(result["arc"][own], values[own], color=COLOURS[index % len(COLOURS)], label=label)


def envelope_figures(result: Result[LineAssessment], lines: Sequence[int]) -> Figures:
    """Of these lines, by their positions in the deck."""
    figures, arc = Figures(), result["arc"]
    with figures.add("Tension: the mean, and from the least to the most", _ALONG, "Tension [kN]") as axes:
        _along(axes, result, lines, result["tension_mean"] / 1e3)
        for index in lines:
            own = result["station_line"] == index
            least, most = result["tension_min"][own] / 1e3, result["tension_max"][own] / 1e3
            axes.fill_between(arc[own], least, most, color=COLOURS[index % len(COLOURS)], alpha=0.18, linewidth=0)
    with figures.add("Curvature: the most, and dotted at rest", _ALONG, "Curvature [1/m]") as axes:
        _along(axes, result, lines, result["curvature_max"])
        for index in lines:
            own = result["rest_line"] == index
            axes.plot(result["rest_arc"][own], result["rest_curvature"][own], ":", color=COLOURS[index % len(COLOURS)])
    damage = by_station(result, result["annual_damage"]) if "annual_damage" in result else np.zeros(arc.size)
    drawn = np.isin(result["station_line"], lines) & (damage > 0)
    if drawn.any():
        with figures.add("Damage", _ALONG, "Annual damage", log="y") as axes:
            _along(axes, result, lines, np.where(damage > 1e-8 * damage[drawn].max(), damage, np.nan))
    else:
        with figures.add("Tension: its standard deviation", _ALONG, "Standard deviation [kN]") as axes:
            _along(axes, result, lines, result["tension_std"] / 1e3)
    return figures


def all_envelope_figures(result: Result[LineAssessment]) -> Figures:
    figures, lines = Figures(), range(len(result.outcome.lines))
    for first in lines[::_MOST_LINES]:
        figures += envelope_figures(result, lines[first : first + _MOST_LINES])
    return figures


def history_figures(result: Result[LineAssessment]) -> Figures:
    """Of the governing line, or else of the one whose tension varies most; about its highest peak."""
    outcome, figures = result.outcome, Figures()
    governing = [life.line for life in outcome.hot_spots if life.name == outcome.governing]
    names = [line.name for line in outcome.lines]
    index = names.index(governing[0]) if governing else int(result["end_tension"].std(axis=2).max(axis=1).argmax())
    time, tension = result["time"], result["end_tension"][index] / 1e3
    first = np.clip(tension.max(axis=0).argmax() - _HISTORY_SAMPLES // 2, 0, max(time.size - _HISTORY_SAMPLES, 0))
    part = slice(first, first + _HISTORY_SAMPLES)
    with figures.add(f"Line {printable(names[index])}, about its highest tension", "Time [s]", "Tension [kN]") as axes:
        axes.plot(time[part], tension[1, part], color=COLOURS[0], linewidth=0.9, label="end B")
        axes.plot(time[part], tension[0, part], color=COLOURS[1], linewidth=0.9, label="end A")
    return figures
