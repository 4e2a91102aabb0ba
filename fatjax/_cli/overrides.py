"""The key=value words of a command line: their quoting, and short errors in place of Hydra's."""

import re
from collections.abc import Mapping, Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from fatjax._errors import InputError, nearest

# These are keyed by the user's own names, and null by default.
_OPEN_GROUPS = ("cables", "model.cables", "fields", "per", "means", "constants")
_OPEN_SWITCHES = ("partitions", "model.waves_on_lines")  # true or false, and null by default
# Values of these keys are users' text, whatever Hydra's grammar would make of their brackets and spaces.
_TEXT_KEYS = {
    *("out", "channel", "unit", "time", "time_unit", "sheet", "decimal", "frequency_unit", "method", "methods"),
    *("weights", "probabilities", "rao", "simulations", "groups", "control", "name", "motion", "waves", "station"),
    *(f"columns.{key}" for key in ("surge", "sway", "heave", "roll", "pitch", "yaw")),
    *(f"model.{key}" for key in ("platform", "hydrodynamics", "qtf", "mooring", "design", "controller", "rotor_table")),
    *(
        f"columns.{key}"
        for key in ("hs", "period", "probability", "wind_speed", "direction", "wind_direction", "station")
    ),
    *(f"columns.{part}_{key}" for part in ("sea", "swell") for key in ("hs", "period", "direction")),
    *("around.moments", "around.axial", "joint.axial", "joint.in_plane", "joint.out_of_plane"),
    *(f"model.{key}" for key in ("deck", "motions", "hot_spot", "sheet")),
    *("stress_unit", "static", "region"),
}
# So are these, unless they start with one of Hydra's own forms.
_TEXT_UNLESS = {"hot_spots": "[", "fields": "{", "per": "{", "loads": "choice("}


def quote(text: str) -> str:
    literal = re.sub(r"(\\*)\$\{", lambda match: match[1] * 2 + r"\${", text)
    return QuotedString(literal, Quote.single).with_quotes()


def _protect(value: str, sweeping: bool) -> str:
    if value == "null" or re.fullmatch(r"""(['"]).*\1|\[.*['"].*\]""", value):
        return value
    if value.startswith("[") and value.endswith("]"):
        return f"[{','.join(quote(item.strip()) for item in value[1:-1].split(',') if item.strip())}]"
    return ",".join(map(quote, value.split(","))) if sweeping and value != "," else quote(value)


def for_hydra(overrides: Sequence[str], sweeping: bool = False) -> list[str]:
    """The overrides with text quoted, and with `model=my_module.MyModel` spelled out."""
    words = []
    for override in overrides:
        key, _, value = override.partition("=")
        if key in _TEXT_KEYS or (key in _TEXT_UNLESS and not value.startswith(_TEXT_UNLESS[key])):
            words.append(f"{key}={_protect(value, sweeping)}")
        elif key == "model" and "." in value:
            words += ["model=custom", f"model._target_={value}"]
        else:
            words.append(override)
    return words


def parse(overrides: Sequence[str], sweeping: bool) -> list[Override]:
    parsed = []
    for word in for_hydra(overrides, sweeping):
        try:
            override = OverridesParser.create().parse_override(word)
        except HydraException:
            raise InputError(f"Cannot read {word!r}. Write a list as [1,2], and put odd text in quotes.") from None
        if override.is_sweep_override() and not sweeping:
            raise InputError(f"{word} has several values: write a list as [a,b], a decimal as 1.5, or add --multirun.")
        parsed.append(override)
    return parsed


def _kind(value: object) -> str:
    if isinstance(value, (int, float)):
        return "true or false" if isinstance(value, bool) else "a number"
    return {str: "text", list: "a list"}.get(type(value), "null" if value is None else "a group of keys")


def check(override: Override, defaults: Mapping[str, object]) -> None:
    """The key must be known, and its value of the kind of its default."""
    key = override.key_or_group
    if override.is_add() or override.is_force_add() or key.startswith("hydra"):
        return
    if key not in defaults:
        raise InputError(f"Unknown key {key!r}.{nearest(key, defaults)} --cfg lists the keys.")
    if override.is_delete():
        raise InputError(f"{key} cannot be removed. Give it a value.")
    wanted = _kind(True if key in _OPEN_SWITCHES else defaults[key])
    for value in override.sweep_iterator() if override.is_choice_sweep() else [override.value()]:
        given = _kind(value.text if isinstance(value, QuotedString) else value)
        free = override.is_sweep_override() and not override.is_choice_sweep()
        lenient = wanted in ("null", "text") or key in _TEXT_KEYS or "${" in str(value)
        if (key in _OPEN_SWITCHES and value is None) or (key in _OPEN_GROUPS and isinstance(value, dict)):
            continue
        if not free and given != wanted and (not lenient or given in ("true or false", "a group of keys")):
            raise InputError(f"{key} takes {'other values' if lenient else wanted}, got {override.input_line}.")
