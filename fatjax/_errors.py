"""What fatjax raises and warns of."""

import contextlib
import dataclasses
import difflib
import os
from collections.abc import Iterable, Iterator
from typing import Any


class InputError(ValueError):
    """Input that fatjax cannot use. The message names the cause and the cure."""


class UnknownOptionError(InputError, TypeError):
    """A mistyped keyword, which Python itself would report as a TypeError."""


class OutOfRangeWarning(UserWarning):
    """A method or formula was used outside the range it was made for."""


def nearest(given: object, choices: Iterable[str]) -> str:
    """A sentence that suggests the closest choice, if any is close. A dotted choice also matches by its end."""
    choices = list(choices)
    spellings = {each.rpartition(".")[2].casefold(): each for each in choices} | {
        each.casefold(): each for each in choices
    }
    matches = difflib.get_close_matches(str(given).casefold(), spellings, n=1)
    return f" Did you mean {spellings[matches[0]]}?" if matches else ""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not one of `choices`, with the nearest one."""
    choices = list(choices)
    return InputError(f"Unknown {what} {given!r}.{nearest(given, choices)} Choose from: {', '.join(choices)}.")


def check_choice(what: str, given: object, *choices: str) -> None:
    if given not in choices:
        raise unknown(what, given, choices)


def check_optional_choices(options: object, **choices: Iterable[str]) -> None:
    """Each field of `options` that is named must be None or one of its choices."""
    for name, allowed in choices.items():
        if getattr(options, name) is not None:
            check_choice(f"value of {name}", getattr(options, name), *allowed)


def check_option_names(kind: Any, given: Iterable[str]) -> None:
    """Each name must be a field of the dataclass `kind`."""
    known = [field.name for field in dataclasses.fields(kind)]
    for name in given:
        if name not in known:
            raise UnknownOptionError(str(unknown("option", name, known)))


@contextlib.contextmanager
def naming(place: str | os.PathLike) -> Iterator[None]:
    """Put a file's name, or a place in it, before any error about it. An empty one adds nothing."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
