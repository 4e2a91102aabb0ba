"""The run's component, and those that `hot_spots` gives to some names."""

import dataclasses
import glob
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, cast

from omegaconf import OmegaConf

from fatjax._cli.call import Call, without_nulls
from fatjax._cli.config import short_errors
from fatjax._cli.settings import ComponentSettings, HotSpotSettings, Settings
from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io.hot_spots import read_entries
from fatjax._models.lines.spots import CableFactors
from fatjax._resistance import presets
from fatjax._resistance.component import Component
from fatjax._resistance.mean_stress import MeanStress
from fatjax._studies.hot_spots import ByName, Specification

_COMPONENT_KEYS = tuple(field.name for field in dataclasses.fields(ComponentSettings) if field.name != "preset")


class Entry(NamedTuple):
    """What a name or a pattern is given."""

    specification: Specification
    others: dict[str, Any]
    """The keys that are the command's own, such as `slopes`."""
    listed: bool = True
    """False for the run's own component."""


def _component(settings: ComponentSettings) -> Component | None:
    options = dict(vars(settings))
    preset, rule = options.pop("preset"), options.pop("mean_stress")
    constants = options.pop("strength_mpa"), options.pop("walker_exponent")
    if rule is None and constants != (None, None):
        raise InputError("component.strength_mpa and component.walker_exponent go with component.mean_stress.")
    if preset == "none":
        return None
    return presets.component(preset, mean_stress=None if rule is None else MeanStress(rule, *constants), **options)


def _given(call: Call[Settings]) -> frozenset[str]:
    given = {key.removeprefix("component.") for key in call.given if key.startswith("component.")}
    return frozenset(given | {"preset"} if "component" in call.given else given)


def specification(call: Call[Settings]) -> Specification:
    return Specification(_component(call.settings.component), _given(call), call.settings.component.preset)


def required(call: Call[Settings]) -> Component:
    component = specification(call).component
    if component is None:
        raise InputError("This command needs an S-N curve: give component=stud_chain or another preset.")
    return component


def _own_specification(call: Call[Settings], keys: Mapping[str, Any]) -> Specification:
    """An entry that names a component starts from that preset; any other changes the run's component."""
    options, usual = {key: value for key, value in keys.items() if key != "component"}, call.settings.component
    if "component" in keys:
        preset = str(keys["component"])
        check_choice("component", preset, *presets.PRESETS, "none")
        start, given = ComponentSettings(preset), {"preset", *options}
    else:
        start, given = usual, {*_given(call), *options}
    with short_errors():
        settings = cast(ComponentSettings, OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(start), options)))
    component = _component(settings)
    # The run's design fatigue factor holds for every component that has none of its own.
    has_none = component is not None and "design_fatigue_factor" not in given and component.design_fatigue_factor == 1
    if has_none and usual.design_fatigue_factor is not None:
        component = _component(dataclasses.replace(settings, design_fatigue_factor=usual.design_fatigue_factor))
        given.add("design_fatigue_factor")
    return Specification(
        component, frozenset(given), settings.preset, _given(call) - {"preset", "design_fatigue_factor"}
    )


def _listed(settings: HotSpotSettings) -> list[dict[str, Any]]:
    listed = read_entries(settings.hot_spots) if isinstance(settings.hot_spots, str) else settings.hot_spots
    if listed is None:
        return []
    if not isinstance(listed, list) or not all(isinstance(entry, dict) and "name" in entry for entry in listed):
        raise InputError("hot_spots takes a YAML file, or a list such as [{name:FAIRTEN*,diameter_mm:90}].")
    return listed


def entries(call: Call[Settings], other_keys: Sequence[str] = ()) -> ByName[Entry]:
    """Those of `hot_spots` in their order, and last the run's own component, for any other name."""
    assert isinstance(call.settings, HotSpotSettings)
    by_name: dict[str, Entry] = {}
    for listed in _listed(call.settings):
        name, keys = str(listed["name"]), without_nulls({key: listed[key] for key in listed if key != "name"})
        with naming(f"hot_spots, {name}"):
            for key in keys:
                check_choice("key", key, "component", *_COMPONENT_KEYS, *other_keys)
            if name.casefold() in map(str.casefold, by_name):
                raise InputError("It is listed twice.")
            others = {key: keys.pop(key) for key in other_keys if key in keys}
            by_name[name] = Entry(_own_specification(call, keys), others)
    if "*" in by_name:
        return ByName(by_name)
    try:
        return ByName(by_name | {"*": Entry(specification(call), {}, listed=False)})
    except InputError as error:
        if not by_name:
            raise
        return ByName(by_name, otherwise=str(error))  # the run's keys need only be whole with an entry's


def by_line_type(entries: ByName[Entry], type_names: Iterable[str]) -> ByName[Entry]:
    """A line type's bare name stands for the pattern `* (TYPE)`, which fits every hot spot on lines of that type."""
    patterns = {name.casefold(): f"* ({glob.escape(name)})" for name in type_names if name != "*"}
    expanded: dict[str, Entry] = {}
    for name, entry in entries.values.items():
        pattern = patterns.get(name.casefold(), name)
        if pattern.casefold() in map(str.casefold, expanded):
            raise InputError(f"hot_spots, {name}: It is listed twice, as a line type and as the pattern {pattern}.")
        expanded[pattern] = entry
    return ByName(expanded, entries.otherwise)


def specifications(by_name: ByName[Entry]) -> ByName[Specification]:
    return ByName({name: entry.specification for name, entry in by_name.values.items()}, by_name.otherwise)


def named_channels(by_name: ByName[Entry]) -> list[str] | None:
    """The names and patterns of `hot_spots`, which choose the channels where `channel` does not."""
    return [name for name, entry in by_name.values.items() if entry.listed] or None


def channel_findings(named: Sequence[str] | None) -> list[Finding]:
    """An entry that was meant to set one line apart would otherwise leave the others out unnoticed."""
    if named is None or "*" in named:
        return []
    what = f"Only the channels that hot_spots names were read: {some_of(named)}. Another may govern."
    return [Finding(Code.CHANNELS_IMPLIED, "caution", what, "Give channel= to confirm these, or to add others.")]


def cable_factors(given: object, key: str) -> dict[str, CableFactors]:
    """By line type, from the value of this key."""
    form = f"{key} takes two numbers for each line type, as in '{key}={{TYPE:{{mpa_per_kn:0.2,mpa_m:400}}}}'."
    if given is None:
        return {}
    if not isinstance(given, dict):
        raise InputError(form)
    for factors in given.values():
        if not isinstance(factors, dict) or factors.keys() != set(CableFactors._fields):
            raise InputError(form)
        if not all(type(factor) in (int, float) for factor in factors.values()):
            raise InputError(form)
    return {str(name): CableFactors(**factors) for name, factors in given.items()}
