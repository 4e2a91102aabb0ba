"""Load models, methods and the engine, from the keys that commands share."""

import json
import os
import pkgutil
import re
import sys
from pathlib import Path
from typing import Any, TypeVar

from fatjax._checks import require_not_negative
from fatjax._cli import moored
from fatjax._cli.call import Call, as_list, options_from, without_nulls
from fatjax._cli.settings import MethodSettings, ModelSettings, SimulationSettings
from fatjax._engine.checkpoint import Checkpoints
from fatjax._engine.engine import Engine
from fatjax._errors import InputError
from fatjax._io.floating.parts import from_files
from fatjax._methods.base import Method
from fatjax._methods.registry import get, get_all
from fatjax._models.base import LoadModel
from fatjax._models.floating.model import FloatingTurbine
from fatjax._models.moored.model import MooredBody
from fatjax._studies.damage_job import Analysis

Built = TypeVar("Built")

_STORED_DEFAULTS = {"line": 0, "depth": 200.0}
_FREE_ON_RESUMING = ("out", "strict", "devices", "checkpoint_s", "distributed", "samples", "crack")


def _subclass(path: str, kind: type[Built]) -> type[Built]:
    """The class at `path`, which may be in a module of the working folder."""
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        target = pkgutil.resolve_name(path)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"Cannot import {path}: {error}.") from None
    if not (isinstance(target, type) and issubclass(target, kind)):
        raise InputError(f"{path} is not a subclass of {kind.__name__}.")
    return target


def _instance(path: str, target: type[Built], arguments: dict[str, Any]) -> Built:
    try:
        return target(**arguments)
    except TypeError as error:
        raise InputError(f"Cannot build {path}: {error}.") from None


def model(settings: ModelSettings) -> LoadModel:
    arguments = without_nulls(settings.model)
    path = arguments.pop("_target_", None)
    if path is None:
        raise InputError("This needs a load model: give model=NAME, or model=my_module.MyModel.")
    target = _subclass(path, LoadModel)
    if issubclass(target, FloatingTurbine):
        arguments = from_files(target, arguments)
    if issubclass(target, MooredBody):
        arguments = moored.from_files(arguments)
    return _instance(path, target, arguments)


def method(name: object) -> Method:
    """From an abbreviation, a fit file or a class's path."""
    text = str(name)
    if re.fullmatch(r"\w+(\.\w+)+", text) and not text.endswith(".json") and not os.path.exists(text):
        return _instance(text, _subclass(text, Method), {})
    return get(text)


def methods(settings: MethodSettings) -> tuple[Method, ...]:
    return get_all([name if name == "all" else method(name) for name in as_list(settings.methods)])


def asked_for(call: Call[MethodSettings]) -> list[str]:
    """The names of the methods that the user or the study chose; none if it was left at all of them."""
    if call.settings.methods == "all" and "methods" not in call.given:
        return []
    return [method.name for method in methods(call.settings)]


def analysis(settings: SimulationSettings) -> Analysis:
    return options_from(settings.analysis, Analysis)


def _checkpoints(call: Call[SimulationSettings]) -> Checkpoints:
    require_not_negative("checkpoint_s", call.settings.checkpoint_s)
    fixed = {key: value for key, value in call.values.items() if key not in _FREE_ON_RESUMING}
    if "line" in fixed["model"]:  # format 1 stores these defaults, and had only one kind of lines
        stored = {key: fixed["model"].get(key) or default for key, default in _STORED_DEFAULTS.items()}
        fixed["model"] = fixed["model"] | stored | {"lines": None}
    return Checkpoints(Path(call.settings.out or ".", "checkpoint"), json.dumps(fixed), call.settings.checkpoint_s)


def engine(call: Call[SimulationSettings]) -> Engine:
    return options_from(call.settings, Engine, progress=True, checkpoint=_checkpoints(call))
