"""One call of a command: its settings and its files, and which of the settings the user chose."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from fatjax._data.facts import Fact

AnySettings = TypeVar("AnySettings", covariant=True)
Options = TypeVar("Options")


@dataclasses.dataclass(frozen=True)
class Call(Generic[AnySettings]):
    settings: AnySettings
    values: dict[str, Any]
    """The same as plain data, with any keys that the user added, for config.yaml."""
    given: frozenset[str]
    """The dotted keys that the command line or the user's own config files set."""
    files: list[str] = dataclasses.field(default_factory=list)

    def narrowed(self, settings: Options) -> "Call[Options]":
        """The same call, for the type checker, once `settings` is known to be of a narrower class."""
        return Call(settings, self.values, self.given, self.files)

    def fact(self, item: str, key: str, form: str = "{}") -> Fact:
        """A setting for the report, marked if it is a default."""
        value = functools.reduce(lambda group, name: group[name], key.split("."), self.values)
        return Fact(item, form.format(in_words(value)), default=key not in self.given)


def in_words(value: object) -> str:
    if isinstance(value, (list, tuple)):
        return ", ".join(map(in_words, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def without_nulls(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def options_from(settings: object, kind: type[Options], **others: Any) -> Options:
    """One of the library's dataclasses of options, from the settings of the same names. A null leaves its default."""
    fields = vars(kind)["__dataclass_fields__"]
    return kind(**without_nulls({name: getattr(settings, name, None) for name in fields} | others))
