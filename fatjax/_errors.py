"""What fatjax raises and warns of."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that fatjax cannot use. The message names the cause and the cure."""


class OutOfRangeWarning(UserWarning):
    """A method or formula was used outside the range it was made for."""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not one of `choices`, with the nearest one."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(given).casefold(), by_folded, n=1)
    hint = f" Did you mean {by_folded[nearest[0]]}?" if nearest else ""
    return InputError(f"Unknown {what} {given!r}.{hint} Choose from: {', '.join(by_folded.values())}.")


def check_choice(what: str, given: object, *choices: str) -> None:
    if given not in choices:
        raise unknown(what, given, choices)
