"""The arrays of results.nc."""

from collections.abc import Sequence

import numpy as np

from fatjax._models.lines.system import DynamicLines, LineLoads
from fatjax._studies.lines.counting import Assessed
from fatjax._studies.lines.runs import Runs
from fatjax._studies.result import YEAR_S, Labelled


def at_rest(lines: DynamicLines, loads: LineLoads) -> dict[str, Labelled]:
    """With the floater at the deck's own position. That has a mesh of its own, whose stations are `rest_station`."""
    assert loads.curvature is not None and loads.position is not None
    return {
        "line": Labelled("line", [line.name for line in lines.deck.lines]),
        "axis": Labelled("axis", ["x", "y", "z"]),
        "rest_line": Labelled("rest_station", lines.line.astype(np.int32)),
        "rest_arc": Labelled("rest_station", lines.arc, "m"),
        "rest_position": Labelled("axis rest_station", loads.position, "m"),
        "rest_tension": Labelled("rest_station", loads.tension, "N"),
        "rest_curvature": Labelled("rest_station", np.hypot(*loads.curvature), "1/m"),
    }


def in_motion(assessed: Assessed, runs: Runs, slopes: Sequence[float]) -> dict[str, Labelled]:
    lines, spots, total = assessed.lines, assessed.spots, runs.total
    arrays = {
        "station_line": Labelled("station", lines.line.astype(np.int32)),
        "arc": Labelled("station", lines.arc, "m"),
        "tension_mean": Labelled("station", total.mean, "N"),
        "tension_std": Labelled("station", total.std, "N"),
        "tension_min": Labelled("station", total.least, "N"),
        "tension_max": Labelled("station", total.most, "N"),
        "curvature_max": Labelled("station", total.curvature, "1/m"),
        "hot_spot": Labelled("hot_spot", [spot.name for spot in spots]),
        "hot_spot_station": Labelled("hot_spot", np.array([spot.station for spot in spots], np.int32)),
        "hot_spot_unit": Labelled("hot_spot", [str(spot.hot_spot.unit) for spot in spots]),
        "end": Labelled("end", ["A", "B"]),
        "time": Labelled("time", runs.worst.time, "s"),
        "end_tension": Labelled("line end time", runs.worst.tension, "N"),
    }
    if slopes:
        arrays["slope"] = Labelled("slope", np.array(slopes, float))
        arrays["equivalent_load"] = Labelled("hot_spot slope", total.spot_loads)
    if assessed.has_component.any():
        known = np.where(assessed.has_component, 1.0, np.nan)
        arrays["annual_damage"] = Labelled("hot_spot", YEAR_S * total.damage_rate * known)
        arrays["damage_rate"] = Labelled("record hot_spot", [own.damage_rate * known for own in runs.each], "1/s")
    return arrays
