"""The library's objects, built from the keys that commands share."""

import json
import os
import pkgutil
import re
import sys
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fatjax._checks import require, require_not_negative
from fatjax._cli.config import Config
from fatjax._engine.checkpoint import Checkpoints
from fatjax._engine.engine import Engine
from fatjax._environment.sea import SeaState
from fatjax._environment.waves import fully_developed_wind
from fatjax._errors import InputError
from fatjax._io.floating.parts import from_files
from fatjax._methods.base import Method
from fatjax._methods.registry import get, get_all
from fatjax._models.base import LoadModel
from fatjax._resistance import presets
from fatjax._resistance.component import Component
from fatjax._resistance.mean_stress import MeanStress
from fatjax._studies.damage_job import Analysis

Options = TypeVar("Options")


def as_list(value: Any) -> list:
    return value if isinstance(value, list) else [value]


def from_keys(options: type[Options], settings: Config) -> Options:
    """A dataclass whose fields are keys of the configuration. A null leaves the default."""
    return options(
        **{name: settings[name] for name in vars(options)["__dataclass_fields__"] if settings.get(name) is not None}
    )


def _build(path: str, kind: type, options: Config) -> Any:
    """An instance of the class at `path`, which may be in a module of the working folder."""
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        target = pkgutil.resolve_name(path)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"Cannot import {path}: {error}.") from None
    if not (isinstance(target, type) and issubclass(target, kind)):
        raise InputError(f"{path} is not a subclass of {kind.__name__}.")
    try:
        return target(**options)
    except TypeError as error:
        raise InputError(f"Cannot build {path}: {error}.") from None


def model(settings: Config) -> LoadModel:
    options = dict(settings["model"])
    target = options.pop("_target_", None)
    if target is None:
        raise InputError("This needs a load model: give model=NAME, or model=my_module.MyModel.")
    options = {key: value for key, value in options.items() if value is not None}
    return _build(target, LoadModel, from_files(options) if target == "fatjax.models.FloatingTurbine" else options)


def method(name: Any) -> Method:
    dotted = re.fullmatch(r"\w+(\.\w+)+", str(name)) and not str(name).endswith(".json")
    return _build(name, Method, {}) if dotted and not os.path.exists(name) else get(str(name))


def methods(settings: Config) -> tuple[Method, ...]:
    return get_all([name if name == "all" else method(name) for name in as_list(settings["methods"])])


def optional_component(settings: Config) -> Component | None:
    options = dict(settings["component"])
    preset, rule = options.pop("preset"), options.pop("mean_stress", None)
    constants = options.pop("strength_mpa", None), options.pop("walker_exponent", None)
    if rule is None and constants != (None, None):
        raise InputError("component.strength_mpa and component.walker_exponent go with component.mean_stress.")
    if preset == "none":
        return None
    return presets.component(preset, mean_stress=None if rule is None else MeanStress(rule, *constants), **options)


def component(settings: Config) -> Component:
    found = optional_component(settings)
    if found is None:
        raise InputError("This command needs an S-N curve: give component=stud_chain or another preset.")
    return found


def checkpoints(settings: Config) -> Checkpoints:
    require_not_negative("checkpoint_s", settings["checkpoint_s"])
    free = ("out", "devices", "checkpoint_s", "distributed")
    fixed = json.dumps({key: value for key, value in settings.items() if key not in free})
    return Checkpoints(Path(settings["out"], "checkpoint"), fixed, settings["checkpoint_s"])


def engine(settings: Config) -> Engine:
    return from_keys(Engine, settings | {"progress": True, "checkpoint": checkpoints(settings)})


def sea_states(settings: Config) -> SeaState:
    """Every pairing of Hs and Tp in each of the study's grids, or in the user's one."""
    grids, own = settings["grids"], {key: settings[key] for key in ("hs", "tp") if settings[key] is not None}
    if not grids or not all(isinstance(grid, dict) and {"hs", "tp"} <= grid.keys() for grid in grids):
        raise InputError("grids must be a list such as [{hs:[1,2],tp:[8,10]}].")
    columns: dict[str, list] = {}
    for grid in [grids[0] | own] if own else grids:
        grid = {"gamma": 3.3, "direction": 0.0} | grid
        grid |= {key: settings[key] for key in ("gamma", "wind_speed", "direction") if settings[key] is not None}
        for key in grid.keys() - {"hs", "tp", "gamma", "wind_speed", "direction"}:
            raise InputError(f"A grid takes hs, tp, gamma, wind_speed and direction, not {key}.")
        for key, values in grid.items():
            require(np.isfinite, values, f"{key} must be a number or a list of numbers")
        for key, values in zip(grid, np.meshgrid(*grid.values(), indexing="ij"), strict=True):
            columns.setdefault(key, []).extend(values.ravel())
        winds = columns.setdefault("wind_speed", [])
        winds.extend(fully_developed_wind(np.abs(columns["hs"][len(winds) :])))
    arrays: Config = {key: np.array(values, float) for key, values in columns.items()}
    return SeaState(**arrays)


def simulation(settings: Config) -> dict[str, Any]:
    """The arguments that every study of a load model takes."""
    analysis = Analysis(**settings["analysis"])
    return {
        "model": model(settings),
        "component": component(settings),
        "analysis": analysis,
        "engine": engine(settings),
    }


def grid_study(settings: Config) -> dict[str, Any]:
    return simulation(settings) | {"sea_states": sea_states(settings), "realisations": settings["realisations"]}


def subject(arguments: dict[str, Any]) -> str:
    return f"the {type(arguments['model']).__name__} load model ({arguments['component'].description})"
