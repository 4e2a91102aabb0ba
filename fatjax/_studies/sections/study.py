"""A study's sections: their hot spots, their components and their records."""

import collections
import dataclasses
import itertools
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fatjax._data.hot_spots import SIDES, HotSpot, joint_side, round_section
from fatjax._data.records import Load, Record
from fatjax._data.sections import Joint, Section, Tube
from fatjax._data.simultaneous import simultaneous
from fatjax._errors import InputError, naming, nearest
from fatjax._findings import Code, Finding, revised, some_of
from fatjax._resistance.component import Component
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.sections.channel_names import naming_findings
from fatjax._studies.sections.combination import Combination, records_at_hot_spots
from fatjax._studies.sections.joint import joint_combination
from fatjax._studies.sections.tube import tube_combination

_SIZE_KEYS = ("diameter_mm", "area_mm2", "section_modulus_mm3")
_PARALLEL = 0.995


def _listed(sections: Section | Iterable[Section]) -> list[Section]:
    listed = [sections] if isinstance(sections, (Tube, Joint, str)) else list(sections)
    if not all(isinstance(section, (Tube, Joint)) for section in listed):
        raise InputError("sections takes a fatjax.Tube or a fatjax.Joint, or a list of them.")
    names = [section.name.casefold() for section in listed]
    if len(set(names)) < len(names):
        raise InputError(f"Each section needs a name of its own, got {', '.join(names)}.")
    return listed


def _tube_component(tube: Tube, components: ByName[Specification]) -> Component | None:
    """The one that speaks for the tube's size. A hot spot that is set apart may not have another size."""
    names = [hot_spot.name for hot_spot in round_section(tube.name, None, tube.points)]
    usual = collections.Counter(id(components[name]) for name in names).most_common(1)[0][0]
    component = next(components[name].component for name in names if id(components[name]) == usual)
    for name, key in itertools.product(names, _SIZE_KEYS):
        size = getattr(components[name].component, key, None)
        if size is not None and size != getattr(component, key, None):
            raise InputError(
                f"{name} has a {key} of its own, but a tube has one size. "
                "For a higher stress at one angle, give it a stress_concentration."
            )
    return component


def _combination(section: Section, components: ByName[Specification]) -> Combination:
    if isinstance(section, Tube):
        return tube_combination(section, _tube_component(section, components))
    side = SIDES[1] if section.brace_factors and not section.chord_factors else SIDES[0]
    first = round_section(joint_side(section.name, side), None, 1)[0]
    return joint_combination(section, components[first.name].component)


def _with_wall(specification: Specification, wall: float | None) -> Specification:
    """The wall is the thickness of the curve's correction, unless the component has one of its own."""
    component = specification.component
    if wall is None or component is None or component.thickness_mm is not None or component.thickness_exponent is None:
        return specification
    thick = dataclasses.replace(component, thickness_mm=wall)
    return dataclasses.replace(specification, component=thick, given=specification.given | {"thickness_mm"})


def _thickness_findings(component: Component, wall: float | None) -> list[Finding]:
    """Of the component as the user gave it."""
    thickness, exponent = component.thickness_mm, component.thickness_exponent
    if wall is None:
        if thickness is not None or not exponent:
            return []
        what = "Its wall is not known, so the curve's correction for the thickness was left out."
        return [Finding(Code.SECTION_ASSUMED, "caution", what, "Give the wall, or component.thickness_mm.")]
    if wall <= component.reference_thickness_mm:
        return []
    if exponent is None:
        what = f"Its wall is {wall:g} mm, but its curve has no thickness exponent, so no correction was made."
        return [Finding(Code.SECTION_ASSUMED, "caution", what, "Give component.thickness_exponent, or 0 for none.")]
    if thickness is None:
        what = f"Its wall of {wall:g} mm was taken for the thickness in the curve's correction."
        return [Finding(Code.SECTION_ASSUMED, "note", what, "component.thickness_mm gives another.")]
    if thickness < wall:
        what = f"Its wall is {wall:g} mm, but the curve's correction is for component.thickness_mm={thickness:g}."
        return [Finding(Code.SECTION_ASSUMED, "caution", what, "Drop that key, unless it is an effective thickness.")]
    return []


def _component_findings(specification: Specification, wall: float | None) -> list[Finding]:
    component = specification.component
    if component is None:
        return []
    if component.section is None:
        return _thickness_findings(component, wall)
    what = f"It was assessed on the S-N curve of a {component.section}, {component.name}."
    return [Finding(Code.SECTION_ASSUMED, "serious", what, "Give a weld's, such as component=c203.")]


def _are_parallel(first: Record, second: Record) -> bool:
    return abs(np.corrcoef(first.values, second.values)[0, 1]) > _PARALLEL


def _channel_findings(combination: Combination, records: Sequence[Record]) -> list[Finding]:
    findings = naming_findings(combination, [record.channel for record in records])
    if constant := [record.channel for record in records if np.ptp(record.values) == 0]:
        what = f"Of its loads, {' and '.join(constant)} never changes."
        findings.append(Finding(Code.CONSTANT_LOAD, "caution", what, "Check that this is the right channel."))
    elif None not in combination.channels[1:] and _are_parallel(*records[-2:]):
        what = f"{records[-2].channel} and {records[-1].channel} are nearly proportional, as opposite gauges are."
        findings.append(Finding(Code.SECTION_ASSUMED, "caution", what, "Check that their axes are perpendicular."))
    return findings


def _record_called(channel: str, loads: Sequence[Load]) -> Load:
    matches = [load for load in loads if load.channel == channel]
    matches = matches or [load for load in loads if load.channel.casefold() == channel.casefold()]
    if len(matches) > 1:
        raise InputError(f"{len(matches)} records are called {channel!r}. Give those of each run a file of their own.")
    if not matches:
        names = [load.channel for load in loads]
        raise InputError(f"No record is called {channel!r}.{nearest(channel, names)} There are: {some_of(names, 20)}.")
    return matches[0]


class Sections:
    """Turns the channels of each file into the records of the sections' hot spots."""

    def __init__(self, sections: Section | Iterable[Section], components: ByName[Specification]) -> None:
        listed = _listed(sections)
        self.combinations: list[Combination] = []
        self._findings: list[Finding] = []
        own: dict[str, Specification] = {}
        for section in listed:
            with naming(section.name if len(listed) > 1 else ""):
                combination = _combination(section, components)
            self.combinations.append(combination)
            self._note(combination.name, combination.findings)
            own |= self._fitted(combination, components)
        self.components = dataclasses.replace(components, fitted={**components.fitted, **own})
        """With each hot spot's wall for its thickness."""

    def _note(self, section: str, findings: Iterable[Finding]) -> None:
        self._findings += [revised(finding, place=section) for finding in findings]

    def _fitted(self, combination: Combination, components: ByName[Specification]) -> dict[str, Specification]:
        fitted, shared = {}, {}
        for hot_spot in combination.hot_spots:
            section, given = str(hot_spot.section), components[hot_spot.name]
            if (section, id(given)) not in shared:
                wall = combination.walls_mm.get(section)
                shared[section, id(given)] = _with_wall(given, wall)
                self._note(section, _component_findings(given, wall))
            fitted[hot_spot.name] = shared[section, id(given)]
        return fitted

    @property
    def hot_spots(self) -> list[HotSpot]:
        return [hot_spot for combination in self.combinations for hot_spot in combination.hot_spots]

    @property
    def findings(self) -> list[Finding]:
        """Each once, with the sections that it concerns."""
        places: dict[tuple[str, str], list[Finding]] = {}
        for finding in dict.fromkeys(self._findings):
            places.setdefault((finding.what, finding.cure), []).append(finding)
        return [revised(alike[0], place=some_of([finding.place for finding in alike])) for alike in places.values()]

    def records(self, by_channel: Mapping[str, Load]) -> list[Record]:
        """From one file's loads, by the names that the sections know them by."""
        records = []
        for combination in self.combinations:
            loads = [by_channel[channel] for channel in combination.channels if channel is not None]
            series = [load for load in loads if isinstance(load, Record)]
            with naming(combination.name if len(self.combinations) > 1 else ""):
                if len(series) < len(loads):
                    raise InputError("A section needs time series, as PSDs do not tell how its loads are correlated.")
                if len({record.channel for record in series}) < len(series):
                    raise InputError(f"Two of {', '.join(filter(None, combination.channels))} are the same channel.")
                series = simultaneous(series)
                notes = (*series[0].notes, *_channel_findings(combination, series))
                records += records_at_hot_spots(combination, [dataclasses.replace(series[0], notes=notes), *series[1:]])
        return records

    def in_place_of(self, loads: Sequence[Load]) -> list[Load]:
        """One file's loads, with the sections' hot spots in place of the channels that they are made from."""
        channels = [channel for combination in self.combinations for channel in combination.channels if channel]
        by_channel = {channel: _record_called(channel, loads) for channel in channels}
        others = [load for load in loads if not any(load is used for used in by_channel.values())]
        return [*others, *self.records(by_channel)]
