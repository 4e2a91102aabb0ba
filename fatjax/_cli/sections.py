"""The tubes and joints of `around`, `joint` and `hot_spots`, and the reading of their channels."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from omegaconf import OmegaConf

from fatjax._cli import components
from fatjax._cli.call import options_from, without_nulls
from fatjax._cli.components import Entry
from fatjax._cli.config import short_errors
from fatjax._cli.settings import AroundSettings, JointSettings, SectionSettings
from fatjax._data.hot_spots import HotSpot, section_of
from fatjax._data.records import Load
from fatjax._data.sections import Joint, Section, Tube
from fatjax._errors import InputError, check_choice, naming
from fatjax._findings import Finding, some_of
from fatjax._io.records import Reading, read_each
from fatjax._report.assessed import Topic
from fatjax._resistance import units
from fatjax._studies.hot_spots import ByName
from fatjax._studies.sections.study import Sections

ENTRY_KEYS = ("around", "joint")

Group = TypeVar("Group", AroundSettings, JointSettings)


def given_keys(settings: SectionSettings) -> list[str]:
    """Those of `around` and `joint` that have a value."""
    keys = []
    for group in ENTRY_KEYS:
        own, unset = vars(getattr(settings, group)), vars(type(getattr(settings, group))())
        keys += [f"{group}.{key}" for key, value in own.items() if value != unset[key]]
    return keys


def _from_entry(kind: type[Group], key: str, values: object) -> Group:
    if not isinstance(values, dict):
        raise InputError(f"{key} takes keys of its own, as in docs/sections.md; got {values!r}.")
    for name in values:
        check_choice(f"key of {key}", name, *(field.name for field in dataclasses.fields(kind)))
    with short_errors():
        return cast(Group, OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(kind), values)))


def _section(settings: AroundSettings | JointSettings, name: str | None) -> Section:
    if isinstance(settings, JointSettings):
        factors = {key: without_nulls(vars(getattr(settings, key))) for key in ("chord_factors", "brace_factors")}
        return options_from(settings, Joint, name=name, **factors)
    if settings.moments is None:
        apart = " The command's own around keys do not change a section of hot_spots." if name is None else ""
        raise InputError(f"A tube needs the channels of its two bending moments, as in around.moments=[My,Mx].{apart}")
    return options_from(settings, Tube, name=name)


def _listed(settings: SectionSettings, entries: ByName[Entry]) -> list[tuple[Section, str | None]]:
    """Each section, with the unit of its axial force if one is given."""
    groups = [group for group in (settings.around, settings.joint) if group != type(group)()]
    sections = [(_section(group, None), group.axial_unit) for group in groups]
    for name, entry in entries.values.items():
        with naming(f"hot_spots, {name}"):
            own = {key: entry.others[key] for key in ENTRY_KEYS if key in entry.others}
            if len(own) > 1:
                raise InputError("An entry has around or joint, not both.")
            for key, values in own.items():
                kind: Any = AroundSettings if key == "around" else JointSettings
                group = _from_entry(kind, key, values)
                sections.append((_section(group, name), group.axial_unit))
    return sections


def _unless(unit: str | None, quantity: str) -> str | None:
    known = units.find(unit or "")
    return None if known is not None and known.quantity == quantity else unit


class FileChannels:
    """What a command reads from each file: the channels that are hot spots, and those of the sections."""

    def __init__(self, settings: SectionSettings, entries: ByName[Entry], reading: Reading) -> None:
        listed = _listed(settings, entries)
        self.sections = Sections([section for section, _ in listed], components.specifications(entries))
        self._named = self._named_channels(entries, self.sections.hot_spots)
        self._is_implied = reading.channel is None
        plain = dataclasses.replace(reading, channel=self._named) if self._is_implied else reading
        self.plain = plain if not listed or plain.channel is not None else None
        """For the channels that are hot spots themselves, if any are."""
        self.readings: dict[str, Reading] = {}
        """For each of the sections' channels. A force or a moment takes `unit=` only if that fits it."""
        for section, axial_unit in listed:
            axial, *moments = section.channels
            given = dict.fromkeys(moments, _unless(reading.unit, "force"))
            given[axial] = axial_unit or _unless(reading.unit, "moment")
            for channel, unit in given.items():
                if channel is not None:
                    self.readings[channel] = dataclasses.replace(reading, channel=channel, unit=unit)

    @staticmethod
    def _named_channels(entries: ByName[Entry], hot_spots: Sequence[HotSpot]) -> list[str] | None:
        """The entries that are for no section choose the channels, where `channel` does not."""
        names, channels = [hot_spot.name for hot_spot in hot_spots], []
        for name in components.named_channels(entries) or []:
            fits_a_section = name in ByName({name: None}).used_keys(names)
            is_an_angle = bool(names) and section_of(name) != name
            if not fits_a_section and not is_an_angle:
                channels.append(name)
        return channels or None

    @property
    def findings(self) -> list[Finding]:
        implied = components.channel_findings(self._named) if self._is_implied else []
        return implied + self.sections.findings

    @property
    def topics(self) -> list[Topic]:
        return [
            Topic(f"Round {each.name}", each.facts, f"{len(each.hot_spots)} hot spots; {each.facts[0].value}")
            for each in self.sections.combinations
        ]

    def read(self, file: str, **changes: Any) -> list[Load]:
        """The loads of one file's hot spots. `changes` are to the keys for reading."""
        readings = [*self.readings.values(), *([] if self.plain is None else [self.plain])]
        loads = read_each(file, [dataclasses.replace(reading, **changes) for reading in readings])
        with naming(file):
            records = self.sections.records(_one_each(dict(zip(self.readings, loads, strict=False))))
        return [*([] if self.plain is None else loads[-1]), *records]


def _one_each(matches: Mapping[str, Sequence[Load]]) -> dict[str, Load]:
    for wanted, loads in matches.items():
        if len(loads) > 1:
            raise InputError(f"{wanted} matches {some_of([load.channel for load in loads])}. A section takes one.")
    return {wanted: loads[0] for wanted, loads in matches.items()}
