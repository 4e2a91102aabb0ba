"""What the commands that run a load model in a grid of sea states share."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from fatjax._checks import require
from fatjax._cli import building, components, described, moored
from fatjax._cli.call import Call, without_nulls
from fatjax._cli.settings import GridSettings
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._engine.engine import Engine
from fatjax._environment.sea import SeaState
from fatjax._environment.waves import fully_developed_wind
from fatjax._errors import InputError
from fatjax._models.base import LoadModel
from fatjax._models.structure import called_hot_spot
from fatjax._report.assessed import Topic, component_topics
from fatjax._resistance.component import Component
from fatjax._studies.damage_job import Analysis
from fatjax._studies.hot_spots import ByName, Specification, details
from fatjax._studies.line_sizes import size_findings
from fatjax._studies.result import Result, with_findings

Outcome = TypeVar("Outcome")

_AXES = {
    "hs": ("Hs", "m"),
    "tp": ("Tp", "s"),
    "gamma": ("JONSWAP's gamma", ""),
    "wind_speed": ("Wind speed", "m/s"),
    "direction": ("Direction", "degrees"),
}


def _points(grid: Mapping[str, object]) -> dict[str, np.ndarray]:
    """Every pairing of the grid's values."""
    for key, values in grid.items():
        if key not in _AXES:
            raise InputError(f"A grid takes hs, tp, gamma, wind_speed and direction, not {key}.")
        require(np.isfinite, values, f"{key} must be a number or a list of numbers")
    axes = np.meshgrid(*(np.asarray(values, float) for values in grid.values()), indexing="ij")
    points = {key: values.ravel() for key, values in zip(grid, axes, strict=True)}
    if "wind_speed" not in points:
        points["wind_speed"] = np.asarray(fully_developed_wind(np.abs(points["hs"])))
    return points


def sea_states(settings: GridSettings) -> SeaState:
    """Those of each of the study's grids, or of the user's one."""
    grids = settings.grids
    if not grids or not all(isinstance(grid, dict) and {"hs", "tp"} <= grid.keys() for grid in grids):
        raise InputError("grids must be a list such as [{hs:[1,2],tp:[8,10]}].")
    if settings.hs is not None or settings.tp is not None:
        grids = grids[:1]
    own = without_nulls({key: getattr(settings, key) for key in _AXES})
    points = [_points({"gamma": 3.3, "direction": 0.0} | grid | own) for grid in grids]
    hs, tp, gamma, wind_speed, direction = (np.concatenate([grid[key] for grid in points]) for key in _AXES)
    wind = settings.wind_direction
    return SeaState(hs, tp, gamma=gamma, wind_speed=wind_speed, direction=direction, wind_direction=wind)


def _specification(call: Call[GridSettings], model: LoadModel) -> Specification:
    return moored.fitted_to(model, [called_hot_spot(model)], ByName({"*": components.specification(call)}))[0]


class GridStudy(NamedTuple):
    call: Call[GridSettings]
    model: LoadModel
    sea_states: SeaState
    component: Component
    analysis: Analysis
    engine: Engine

    @property
    def subject(self) -> str:
        return f"the {type(self.model).__name__} load model ({self.component.description})"

    def _hot_spots(self, hot_spots: tuple[HotSpot, ...] | None) -> tuple[HotSpot, ...]:
        return hot_spots or (called_hot_spot(self.model),)

    def with_sizes(self, result: Result[Outcome], hot_spots: tuple[HotSpot, ...] | None = None) -> Result[Outcome]:
        """With the check of the component's size against the model's lines; by default the one that it gives."""
        matched = details(self._hot_spots(hot_spots), ByName({"*": _specification(self.call, self.model)}))
        return with_findings(result, size_findings(self.model, matched))

    def _sea_topic(self) -> Topic:
        facts, sea = [], self.sea_states
        for key, (item, unit) in _AXES.items():
            if key in ("hs", "tp", "gamma", *self.model.uses):
                chosen = bool(self.call.given & {key, "grids", "study"})
                facts.append(Fact(item, described.span(getattr(sea, key), unit), default=not chosen))
        if self.call.settings.wind_direction is not None:
            facts.append(self.call.fact("Wind direction", "wind_direction", "{} degrees"))
        facts += [self.call.fact("Realisations", "realisations"), self.call.fact("Seed", "seed")]
        brief = f"{sea.hs.size}, with Hs {facts[0].value} and Tp {facts[1].value}"
        return Topic("Sea states", facts, brief)

    def topics(self, hot_spots: tuple[HotSpot, ...] | None = None) -> list[Topic]:
        assessed = self._hot_spots(hot_spots)
        return [
            self._sea_topic(),
            described.model_topic(self.call, self.model, assessed),
            *component_topics(assessed, ByName({"*": _specification(self.call, self.model)})),
            Topic("Analysis", described.simulated_analysis(self.call)),
        ]


def grid_study(call: Call[GridSettings]) -> GridStudy:
    settings = call.settings
    analysis, model = building.analysis(settings), building.model(settings)
    sea, component = sea_states(settings), _specification(call, model).component or components.required(call)
    return GridStudy(call, model, sea, component, analysis, building.engine(call))
