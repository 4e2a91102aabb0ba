"""The labels of a scatter table's bins, and its cells."""

import math
import re
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError, naming
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.text.cells import Numbers

Rows = Sequence[tuple[int, list[str]]]
"""The number of each line, and its cells."""

_NUMBER = r"(\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(?:m|s|sec|deg|°|m/s)?"
_LABEL = re.compile(
    rf"[\[(]?([<>≤≥]?)=?\s*{_NUMBER}(\+?)(?:\s*(?:-|\u2013|to|\.\.|;|,)\s*{_NUMBER})?[\])]?(?:\s*\|.*)?", re.I
)
_TOTAL = re.compile(r"(sum|total|all|acc|cum|marginal|mean|min|max|std|summe).*", re.IGNORECASE)


def label_of(cell: str) -> tuple[float, str] | None:
    """A bin's value, and its form: "range", "<", ">" or "" for a bare number."""
    found = _LABEL.fullmatch(cell)
    if found is None:
        return None
    values = ends_of(cell)
    side = {"≤": "<", "≥": ">"}.get(found[1], found[1]) or (">" if found[3] else "")
    return sum(values) / len(values), "range" if found[4] else side


def centres_of(cells: Sequence[Sequence[str]], options: SiteReading) -> np.ndarray:
    """Of bins that each have one label, or one for each end."""
    labels = [[label_of(cell) or (math.nan, "") for cell in ends] for ends in cells]
    values = np.array([np.mean([value for value, _ in ends]) for ends in labels])
    forms = np.array([ends[0][1] if len(ends) == 1 else "range" for ends in labels])
    steps = np.diff(np.unique(values[np.isin(forms, ("", "range"))]))
    lower = [float(re.findall(r"[\d.]+", ends[0].replace(",", "."))[0]) for ends in cells]
    halves = abs(values - lower)[forms == "range"]
    half = np.median(steps) / 2 if steps.size else halves.max(initial=0)
    bare = {"lower": half, "upper": -half}.get(options.labels or "", 0.0)
    return values + np.select(
        [forms == "<", forms == ">", forms == ""], [-np.minimum(half, values / 2), half, bare], 0.0
    )


def amount_of(cell: str, number: Numbers, place: str) -> float:
    with naming(place):
        value = 0.0 if cell in ("", "-", "\u2013") else number(cell.rstrip("% "))
    if not 0 <= value < math.inf:
        raise InputError(
            f"{place} holds {cell!r}, which is {'negative' if value < 0 else 'not a number'}. Mend that cell."
        )
    return value


def is_total(cells: Sequence[str]) -> bool:
    return any(_TOTAL.fullmatch(cell) for cell in cells)


def ends_of(cell: str) -> list[float]:
    """The numbers of a label."""
    found = _LABEL.fullmatch(cell)
    return [] if found is None else [float(text.replace(",", ".")) for text in (found[2], found[4]) if text]
