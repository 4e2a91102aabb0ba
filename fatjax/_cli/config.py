"""From the words on a command line to a configuration, with short errors in place of Hydra's."""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from fatjax._errors import InputError, check_choice, nearest
from fatjax._resistance.component import Component
from fatjax._resistance.presets import PRESET_OPTIONS, PRESETS

_PACKAGE = Path(__file__).resolve().parents[1]
FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

# Values of these keys are users' text, whatever Hydra's grammar would make of their brackets and spaces.
_TEXT_KEYS = {
    *("out", "channel", "unit", "time", "time_unit", "sheet", "decimal", "frequency_unit", "method", "methods"),
    *("weights", "probabilities", "rao", "simulations", "groups", "control", "name"),
    *(f"model.{key}" for key in ("platform", "hydrodynamics", "qtf", "mooring")),
    *(f"columns.{key}" for key in ("hs", "period", "probability", "wind_speed", "direction")),
}

Config = dict[str, Any]


def register() -> None:
    """Add the component presets, which share their keys, and the `linspace` resolver."""
    keys = [field.name for field in dataclasses.fields(Component) if field.name not in ("curve", "name")]
    keys += ["strength_mpa", "walker_exponent", *PRESET_OPTIONS]
    for preset in (*PRESETS, "none"):
        ConfigStore.instance().store(group="component", name=preset, node={"preset": preset} | dict.fromkeys(keys))
    OmegaConf.register_new_resolver(
        "linspace", lambda a, b, n: [round(a + (b - a) * i / max(n - 1, 1), 12) for i in range(n)], replace=True
    )


def _quote(text: str) -> str:
    literal = re.sub(r"(\\*)\$\{", lambda found: found[1] * 2 + r"\${", text)
    return QuotedString(literal, Quote.single).with_quotes()


def _protect(value: str, sweeping: bool) -> str:
    if value == "null" or re.fullmatch(r"""(['"]).*\1|\[.*['"].*\]""", value):
        return value
    if value.startswith("[") and value.endswith("]"):
        return f"[{','.join(_quote(item.strip()) for item in value[1:-1].split(',') if item.strip())}]"
    return ",".join(map(_quote, value.split(","))) if sweeping and value != "," else _quote(value)


def for_hydra(overrides: Sequence[str], sweeping: bool = False) -> list[str]:
    """The overrides with text quoted, and with `model=my_module.MyModel` spelled out."""
    words = []
    for override in overrides:
        key, _, value = override.partition("=")
        if key in _TEXT_KEYS:
            words.append(f"{key}={_protect(value, sweeping)}")
        elif key == "model" and "." in value:
            words += ["model=custom", f"model._target_={value}"]
        else:
            words.append(override)
    return words


def _leaves(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        yield prefix + key, value
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")


def _kind(value: Any) -> str:
    if isinstance(value, (int, float)):
        return "true or false" if isinstance(value, bool) else "a number"
    return {str: "text", list: "a list"}.get(type(value), "null" if value is None else "a group of keys")


def _check(override: Override, defaults: Mapping[str, Any]) -> None:
    key = override.key_or_group
    if override.is_add() or override.is_force_add() or key.startswith("hydra"):
        return
    if key not in defaults:
        raise InputError(f"Unknown key {key!r}.{nearest(key, defaults)} --cfg lists the keys.")
    if override.is_delete():
        raise InputError(f"{key} cannot be removed. Give it a value.")
    wanted = _kind(defaults[key])
    for value in override.sweep_iterator() if override.is_choice_sweep() else [override.value()]:
        given = _kind(value.text if isinstance(value, QuotedString) else value)
        free = override.is_sweep_override() and not override.is_choice_sweep()
        lenient = wanted in ("null", "text") or key in _TEXT_KEYS or "${" in str(value)
        if not free and given != wanted and (not lenient or given in ("true or false", "a group of keys")):
            raise InputError(f"{key} takes {'other values' if lenient else wanted}, got {override.input_line}.")


def resolved(config: DictConfig) -> Config:
    try:
        return OmegaConf.to_container(config, resolve=True)  # pyright: ignore[reportReturnType]
    except OmegaConfBaseException as error:
        raise InputError(f"Cannot resolve the configuration: {str(error).splitlines()[0]}") from None


def compose(command: str, overrides: Sequence[str], own_folder: str | None, sweeping: bool = False) -> Config:
    """Check every override, and return the configuration; for a sweep, without the keys that are swept."""
    register()
    if own_folder is not None and not Path(own_folder).is_dir():
        raise InputError(f"--config-dir {own_folder} is not a folder.")
    folders = [FOLDER, *([] if own_folder is None else [Path(own_folder).resolve()])]
    search = [f"hydra.searchpath=[{_quote(f'file://{folder}')}]" for folder in folders[1:]]
    parsed = []
    for word in for_hydra(overrides, sweeping):
        try:
            parsed.append(OverridesParser.create().parse_override(word))
        except HydraException:
            raise InputError(f"Cannot read {word!r}. Write a list as [1,2], and put odd text in quotes.") from None
        if parsed[-1].is_sweep_override() and not sweeping:
            raise InputError(f"{word} has several values: write a list as [a,b], a decimal as 1.5, or add --multirun.")
    try:
        with hydra.initialize_config_dir(str(FOLDER), version_base="1.3"):
            loader, choices, values = GlobalHydra.instance().config_loader(), [], []
            for override in parsed:
                key = override.key_or_group
                options = loader.get_group_options(key) if "." not in key else []
                options += [path.stem for folder in folders[1:] for path in (folder / key).glob("*.yaml")]
                if options and not key.startswith("hydra"):
                    names = list(override.sweep_string_iterator()) if override.is_sweep_override() else None
                    for name in names or [override.get_value_element_as_str()]:
                        check_choice(key, name, *options)
                    choices.append(f"{key}={names[0]}" if names else str(override.input_line))
                elif not key.startswith("hydra"):
                    values.append(override)
            defaults = dict(_leaves(resolved(hydra.compose(command, search + choices))))
            for override in values:
                _check(override, defaults)
            single = [str(override.input_line) for override in values if not override.is_sweep_override()]
            return resolved(hydra.compose(command, search + choices + single))
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(" ".join(str(error).splitlines()[:2])) from None
