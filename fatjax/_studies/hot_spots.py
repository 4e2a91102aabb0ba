"""Which component each hot spot has, and which hot spot governs."""

import dataclasses
import fnmatch
from collections.abc import Mapping, Sequence
from typing import Generic, TypeAlias, TypeVar

from fatjax._arrays import Scalar
from fatjax._data.hot_spots import HotSpot, by_angle, names_for
from fatjax._environment.sea import SeaState
from fatjax._errors import InputError, naming, nearest
from fatjax._findings import Code, Finding, as_findings, grouped, located, some_of
from fatjax._models.base import LoadModel
from fatjax._models.structure import all_hot_spots, called_hot_spot
from fatjax._resistance import units
from fatjax._resistance.component import Component

Value = TypeVar("Value", covariant=True)

TIE = 1e-6  # hot spots that differ by less than this share are equals


@dataclasses.dataclass(frozen=True)
class ByName(Generic[Value]):
    """A value for each hot spot: that of its own name or its section's, in any letter case, or else of the first
    pattern that fits either."""

    values: Mapping[str, Value]
    otherwise: str = ""
    """Why a name that no key fits has no value, if there is more to say than that."""
    fitted: Mapping[str, Value] = dataclasses.field(default_factory=dict)
    """By a hot spot's exact name, its value as a study adapted it."""

    def _key(self, name: str) -> str | None:
        names = names_for(name.casefold())
        exact = [key for own in names for key in self.values if key.casefold() == own]
        fitting = [key for key in self.values if any(fnmatch.fnmatchcase(own, key.casefold()) for own in names)]
        return next(iter(exact + fitting), None)

    def __getitem__(self, name: str) -> Value:
        if name in self.fitted:
            return self.fitted[name]
        key = self._key(name)
        if key is None:
            listed = ", ".join(self.values)
            raise InputError(
                f"Nothing is given for the hot spot {name!r}, only for: {listed}. {self.otherwise}".strip()
            )
        return self.values[key]

    def used_keys(self, names: Sequence[str]) -> set[str | None]:
        return {self._key(name) for name in names}

    def require_used(self, names: Sequence[str]) -> None:
        """A key that applies to no hot spot is a mistake, which would leave one with another's value."""
        used = self.used_keys(names)
        for key in self.values:
            if key in used or key == "*":
                continue
            if key in ByName({key: None}).used_keys(names):
                why = "each that it fits takes an entry of its own name, of its section's, or of an earlier pattern"
                raise InputError(f"{key!r} applies to no hot spot: {why}.")
            raise InputError(f"{key!r} applies to no hot spot.{nearest(key, names)} They are: {some_of(names, 30)}.")


@dataclasses.dataclass(frozen=True)
class Specification:
    """A component, and which of its options were the user's own choice."""

    component: Component | None
    given: frozenset[str]
    preset: str = "custom"
    given_for_all: frozenset[str] = frozenset()
    """The options that the user gave the whole run. A hot spot with a component of its own may not have taken them."""


ComponentsLike: TypeAlias = Component | Mapping[str, Component] | ByName[Specification]


def _specification(component: Component | None) -> Specification:
    """Of a component made in Python, where an option counts as given unless it has its default."""
    if component is None:
        return Specification(None, frozenset())
    if not isinstance(component, Component):
        raise InputError(f"Expected a fatjax.Component, got {type(component).__name__}. fatjax.component makes one.")
    given = {field.name for field in dataclasses.fields(Component) if getattr(component, field.name) is not None}
    if isinstance(component.design_fatigue_factor, (int, float)) and component.design_fatigue_factor == 1:
        given.remove("design_fatigue_factor")
    return Specification(component, frozenset(given))


def specifications(components: ComponentsLike | Mapping[str, Component | None] | None) -> ByName[Specification]:
    """From one component for all hot spots, or a dict of them by name or pattern."""
    if isinstance(components, ByName):
        return components
    by_name = components if isinstance(components, Mapping) else {"*": components}
    return ByName({str(name): _specification(component) for name, component in by_name.items()})


@dataclasses.dataclass(frozen=True)
class Detail:
    """A hot spot with its component."""

    hot_spot: HotSpot
    component: Component
    given: frozenset[str]
    """The component's options that the user chose."""

    @property
    def name(self) -> str:
        return self.hot_spot.name

    @property
    def unit(self) -> str:
        return str(self.hot_spot.unit)

    @property
    def place(self) -> str:
        return self.hot_spot.place


def stress_per_unit(name: str, unit: str | None, component: Component) -> Scalar:
    """`Component.stress_per`, with errors that name the channel."""
    if unit is None:
        raise InputError(f"The file gives no unit for {name}. Pass unit=N, kN, MPa or whichever it is.")
    if units.find(unit) is None:
        raise InputError(f"{name} is in {unit}, which is no force, stress or moment. Choose another channel.")
    return component.stress_per(unit)


def details(hot_spots: Sequence[HotSpot], components: ByName[Specification]) -> list[Detail]:
    """A component that is missing, or cannot take its load, is reported here, before any work."""
    components.require_used([hot_spot.name for hot_spot in hot_spots])
    matched = []
    for hot_spot in hot_spots:
        component, given = components[hot_spot.name].component, components[hot_spot.name].given
        with naming(hot_spot.name if len(hot_spots) > 1 else ""):
            if component is None:
                raise InputError("This command needs an S-N curve: give component=stud_chain or another preset.")
            stress_per_unit(hot_spot.name, hot_spot.unit, component)
        matched.append(Detail(hot_spot, component, given))
    return matched


def governing(usage: Sequence[float], labels: Sequence[str]) -> int:
    """The index of the largest usage. Between equals the label decides, so that their order does not."""
    largest = max(usage)
    equals = [index for index, value in enumerate(usage) if value >= largest * (1 - TIE)]
    return min(equals, key=lambda index: by_angle(labels[index]))


def about_each(findings: Mapping[str, Sequence[Finding]]) -> list[Finding]:
    """Findings by hot spot as one list. Each names its hot spots, unless all have the very same."""
    first, *others = findings.values()
    shared = [finding for finding in first if all(finding in own for own in others)]
    singular = (
        located(finding, hot_spot=name) for name, own in findings.items() for finding in own if finding not in shared
    )
    return shared + grouped(singular)


def one_load_findings(model: LoadModel, sea: SeaState) -> list[Finding]:
    """The model's caveats, for a study that takes one load of it."""
    findings, count = as_findings(model.caveats(sea)), len(all_hot_spots(model))
    if count > 1:
        what = f"Of the model's {count} hot spots, this study takes only {called_hot_spot(model).name}."
        findings.append(Finding(Code.ONE_HOT_SPOT, "note", what, "site assesses them all."))
    return findings


def unused_findings(components: ByName[Specification], names: Sequence[str]) -> list[Finding]:
    """Of options for the whole run that none of these hot spots took, or has a value of its own for."""
    used = [components[name] for name in names if components[name].component is not None]
    for_all = {key for specification in used for key in specification.given_for_all}
    unused = sorted(for_all.difference(*(specification.given for specification in used)))
    if not unused:
        return []
    keys = ", ".join(f"component.{key}" for key in unused)
    what = f"No hot spot took {keys}, because each starts from a component of its own in hot_spots."
    return [Finding(Code.KEY_UNUSED, "serious", what, "Move that into the entries, or drop it.")]


def factor_findings(component: Component, given: frozenset[str]) -> list[Finding]:
    if "design_fatigue_factor" in given or component.design_fatigue_factor != 1:
        return []
    what = "The design fatigue factor was left at 1, so the utilisation has no margin."
    return [
        Finding(Code.NO_FATIGUE_FACTOR, "caution", what, "Give your standard's as component.design_fatigue_factor.")
    ]
