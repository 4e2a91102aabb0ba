"""What fatjax raises and warns of."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that fatjax cannot use. The message names the cause and the cure."""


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
