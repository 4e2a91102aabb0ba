"""Composes a command's configuration from its schema, the files of conf/, the user's own files and the overrides."""

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException, ValidationError

from fatjax._cli import overrides
from fatjax._cli.call import Call
from fatjax._cli.settings import SCHEMAS, ComponentSettings, Settings
from fatjax._errors import InputError, check_choice
from fatjax._resistance.presets import PRESETS

_PACKAGE = Path(__file__).resolve().parents[1]
FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
_KINDS = {"to Integer": "a whole number", "to Float": "a number", "Union[int, float]": "a number"}
"""What a key takes, by OmegaConf's name for its type."""
_OWN_CASE = {
    *("grids", "hs", "tp", "gamma", "wind_speed", "direction", "wind_direction"),
    *(f"model.{key}" for key in ("design", "platform", "hydrodynamics", "qtf", "mooring", "current", "turbulence")),
    *(f"model.{key}" for key in ("places", "waves_on_lines", "refinements")),
}


def _linspace(first: float, last: float, count: int) -> list[float]:
    return [round(first + (last - first) * index / max(count - 1, 1), 12) for index in range(count)]


@functools.cache
def register(command: str) -> None:
    """Add a command's schema, the component presets and the `linspace` resolver, once in a process."""
    store, node = ConfigStore.instance(), OmegaConf.structured(SCHEMAS[command])
    OmegaConf.set_struct(node, False)  # users' own files may add keys, to refer to them
    store.store(group="schema", name=command, node=node, package="_global_")
    for preset in (*PRESETS, "none"):
        store.store(group="component", name=preset, node=ComponentSettings(preset))
    OmegaConf.register_new_resolver("linspace", _linspace, replace=True)


def _leaves(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        yield prefix + key, value
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")


def _wrong_type(error: ValidationError) -> InputError:
    key, reason = str(error.full_key), str(error).splitlines()[0]
    for kind, words in _KINDS.items():
        if kind in reason:
            words = "a positive number" if key.endswith(("_mm", "_mm2", "_mm3")) else words
            return InputError(f"{key} must be {words}, got {error.value!r}.")
    return InputError(f"{key} cannot be {error.value!r}: {reason}.")


@contextlib.contextmanager
def short_errors() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        cause = error.__cause__ or error.__context__ if isinstance(error, HydraException) else error
        if isinstance(cause, ValidationError):
            raise _wrong_type(cause) from None
        lines = str(error).splitlines()
        text = " ".join(lines[:2]) if isinstance(error, HydraException) else f"Cannot resolve the settings: {lines[0]}"
        raise InputError(text) from None


def _plain(config: DictConfig) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))


def _file_values(folder: Path, group: str, name: str) -> dict[str, Any]:
    """What one of the user's own config files sets, with those that it starts from, under dotted keys."""
    path = folder / group / f"{name.removesuffix('.yaml')}.yaml"
    if not path.is_file():
        return {}
    content = cast(dict[str, Any], OmegaConf.to_container(OmegaConf.load(path)))
    parents = [entry for entry in content.pop("defaults", []) if isinstance(entry, str)]
    prefix = "" if "@package _global_" in path.read_text(encoding="utf-8") else f"{group}."
    own = {key: value for key, value in _leaves(content, prefix) if value is not None and not isinstance(value, dict)}
    values = {}
    for entry in parents if "_self_" in parents else [*parents, "_self_"]:
        values |= own if entry == "_self_" else _file_values(folder, group, entry.removeprefix(f"/{group}/"))
    return values


def _own_values(own_folder: str | None, choices: Mapping[str, str | None]) -> dict[str, dict[str, Any]]:
    """By config group."""
    if own_folder is None:
        return {}
    return {group: _file_values(Path(own_folder), group, str(name)) for group, name in choices.items()}


def _is_the_papers_study(config: DictConfig, choices: Mapping[str, str | None], given: frozenset[str]) -> bool:
    """Piscopo et al.'s lines are quasi-static. `floating` is their study until the user gives another case."""
    if choices.get("study") != "oc4" or config.model.get("lines", "none") is not None:
        return False
    return "study" in given or not given & _OWN_CASE


def as_call(
    config: DictConfig, words: Sequence[str], choices: Mapping[str, str | None], own_folder: str | None
) -> Call[Settings]:
    """`words` are the overrides that `config` was composed with, and `choices` each group's file."""
    typed = {word.partition("=")[0].lstrip("+") for word in words if word.partition("=")[2] != "null"}
    with short_errors():
        own = _own_values(own_folder, choices)
        elsewhere = typed.union(*(values for group, values in own.items() if group != "component"))
        # A model's file comes later than a component's, and its default size would replace the user's own.
        for key, value in own.get("component", {}).items():
            if key not in elsewhere:
                OmegaConf.update(config, key, value)
        given = frozenset(typed.union(*own.values()))
        if _is_the_papers_study(config, choices, given):
            config.model.lines = "quasi_static"
        return Call(cast(Settings, OmegaConf.to_object(config)), _plain(config), given)


def _group_choices(parsed: Sequence[Override], own_folder: str | None) -> tuple[list[str], list[Override]]:
    """The overrides that choose a file of a group, a sweep by its first; and those that set a value."""
    loader, choices, values = GlobalHydra.instance().config_loader(), [], []
    for override in (override for override in parsed if not override.key_or_group.startswith("hydra")):
        key = override.key_or_group
        options = loader.get_group_options(key) if "." not in key else []
        if own_folder is not None:
            options += [path.stem for path in Path(own_folder, key).glob("*.yaml")]
        if not options:
            values.append(override)
            continue
        is_sweep = override.is_sweep_override()
        names = list(override.sweep_string_iterator()) if is_sweep else [override.get_value_element_as_str()]
        for name in names:
            check_choice(key, name, *options)
        choices.append(f"{key}={names[0]}" if is_sweep else str(override.input_line))
    return choices, values


def load(command: str, words: Sequence[str], own_folder: str | None, sweeping: bool = False) -> Call[Settings]:
    """Check every override, and compose the settings; for a sweep, without the keys that are swept."""
    register(command)
    search = []
    if own_folder is not None:
        if not Path(own_folder).is_dir():
            raise InputError(f"--config-dir {own_folder} is not a folder.")
        search = [f"hydra.searchpath=[{overrides.quote(f'file://{Path(own_folder).resolve()}')}]"]
    parsed = overrides.parse(words, sweeping)
    with short_errors(), hydra.initialize_config_dir(str(FOLDER), version_base="1.3"):
        choices, values = _group_choices(parsed, own_folder)
        defaults = dict(_leaves(_plain(hydra.compose(command, search + choices))))
        for override in values:
            overrides.check(override, defaults)
        single = [str(override.input_line) for override in values if not override.is_sweep_override()]
        config = hydra.compose(command, search + choices + single, return_hydra_config=True)
    chosen = dict(config.hydra.runtime.choices)
    with open_dict(config):
        del config["hydra"]
    return as_call(config, choices + single, chosen, own_folder)


def compose(command: str, words: Sequence[str], own_folder: str | None) -> dict[str, Any]:
    """The settings as plain data."""
    return load(command, words, own_folder).values
