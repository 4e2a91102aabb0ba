"""Scatter tables as a matrix, either way round."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fatjax._environment.periods import PERIODS
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean.columns import Raw, SiteReading, unclear_period
from fatjax._io.metocean.labels import Rows, amount_of, centres_of, is_total, label_of
from fatjax._io.metocean.long_table import headed
from fatjax._io.metocean.meaning import plausible, units
from fatjax._io.metocean.meaning.vocabulary import quantity_of
from fatjax._io.table import Channel
from fatjax._io.text.cells import Numbers
from fatjax._io.text.layout import filled

_STEEPEST = 0.22  # Hs / T^2 in m/s^2, beyond which waves have broken


def _require_edges(pairs: Sequence[Sequence[str]], place: str) -> None:
    """Two labels for a bin must be its ends, or say the same. Anything else has no centre."""
    if len(pairs[0]) < 2:
        return
    ends = np.array([[(label_of(cell) or (math.nan,))[0] for cell in pair] for pair in pairs])
    first, second = ends[np.argsort(ends[:, 0])].T
    widths = second - first
    adjoin = np.all(widths > 0) and np.sum(abs(first[1:] - second[:-1]) > widths[1:] / 4) <= (len(pairs) - 1) / 2
    if not (adjoin or np.allclose(first, second)):
        raise InputError(f"{place} are not the two ends of each bin. Keep one label for each row and each column.")


def _run(cells: Sequence[str]) -> range:
    """The first columns in a row that hold labels."""
    start = next((at for at, cell in enumerate(cells) if label_of(cell)), len(cells))
    return range(start, next((at for at in range(start, len(cells)) if not label_of(cells[at])), len(cells)))


def _matrix_header(rows: Rows) -> tuple[int, int] | None:
    """The index of the row of column labels, and of the first row of the body."""
    for at, (_, cells) in enumerate(rows[:50]):
        run = _run(cells)
        values = np.diff([(label_of(cells[column]) or (0,))[0] for column in run])
        if not run or not run.start or not (np.all(values >= 0) or np.all(values <= 0)):
            continue
        for body in range(at + 1, min(at + 4, len(rows))):
            if 1 <= run.start - _run(rows[body][1]).start <= 2 and label_of(rows[body][1][run.start - 1]):
                return at, body
            if _run(rows[body][1]) not in (run, range(len(rows[body][1]), len(rows[body][1]))):
                break
    return None


def _words(rows: Rows, upto: int, left: int) -> list[Channel]:
    """The names in the titles, in the corner and beside the labels, in reading order."""
    texts = [cell for _, cells in rows[:upto] for cell in cells] + [
        cell for _, cells in rows[upto:] for cell in cells[:left]
    ]
    pieces = [piece.strip() for text in texts for piece in re.split(r"[/\\|:;]|\bvs\b\.?|\bby\b| x ", text)]
    found = []
    for piece in filter(None, pieces):
        whole = names.split_unit(piece)
        words = [names.split_unit(word) for word in re.findall(r"[^\W_]+(?:\s*[\[(][^\])]*[\])])?", piece)]
        found += [whole] if quantity_of(whole.name) else [w for w in words if len(w.name) > 1]
    return [each for each in found if quantity_of(each.name) in ("hs", *PERIODS)]


def _rows_are_heights(down: np.ndarray, across: np.ndarray, amounts: np.ndarray, options: SiteReading) -> bool:
    """The wrong way round, nearly every sea state would be steeper than waves can stand."""
    if options.rows is not None:
        return options.rows == "hs"
    hs_down, hs_across = (
        amounts[steep].sum() / (amounts.sum() or 1)
        for steep in (down[:, None] > _STEEPEST * across**2, across > _STEEPEST * down[:, None] ** 2)
    )
    if abs(hs_down - hs_across) < 0.3:
        raise InputError("It is not clear whether its rows are wave heights or periods. Pass rows=hs or rows=period.")
    return hs_down < hs_across


def matrix(rows: Rows, number: Numbers, options: SiteReading) -> Raw | None:
    """None if the table is no matrix."""
    if len(rows) > 1 and len(rows[0][1]) == len(rows[1][1]) - 1 and all(map(label_of, rows[0][1])):
        rows = [(rows[0][0], ["", *rows[0][1]]), *rows[1:]]  # blanks left no trace of the empty corner
    below, headings = headed(rows, options, "hs") or (len(rows), [])
    if (
        below < len(rows)
        and sum(bool(each.name) for each in headings) >= filled(rows[below][1]) - 1 >= 1
        and not any(label_of(each.name) for each in headings)
    ):
        return None  # named columns: a flawed row among them must not pass for a matrix's header
    if (found := _matrix_header(rows)) is None:
        return None
    top, first = found
    run, left = _run(rows[top][1]), _run(rows[first][1]).start
    if any(map(label_of, rows[top][1][run.stop :])):
        raise InputError(
            f"Line {rows[top][0]} has {rows[top][1][run.stop]!r} among the labels of the columns. Mend it."
        )
    headers = [cells for _, cells in rows[top:first] if _run(cells) == run][:2]
    body, notes = [], []
    for line, cells in rows[first:]:
        padded = cells + [""] * run.stop
        if all(map(label_of, padded[left : run.start])):
            if notes:
                raise InputError(
                    f"The table stops before line {line} and goes on. Keep one table, with a label on each row."
                )
            if filled(cells) > max(len(rows[top][1]), run.stop + 1):
                raise InputError(f"Line {line} has more cells than the table has columns. Mend it.")
            body.append((line, padded))
        elif not is_total(cells[: run.start]):
            if (
                any(cells[: run.start])
                and sum(bool(label_of(cell)) for cell in padded[run.start : run.stop]) > len(run) / 2
            ):
                raise InputError(f"Line {line} has {' '.join(cells[: run.start]).strip()!r} for its label. Mend it.")
            what = f"Line {line} comes after the table and was not used."
            notes.append(Finding(Code.LINES_SKIPPED, "note", what, "Mend it if it is data."))
    amounts = np.array(
        [[amount_of(cells[at], number, f"Line {line}, column {at + 1}") for at in run] for line, cells in body]
    )
    if not amounts.any():
        raise InputError("All its cells are zero.")
    beside, above = [cells[left : run.start] for _, cells in body], [[cells[at] for cells in headers] for at in run]
    _require_edges(
        beside, f"Line {rows[top][0]} has no label for column {left + 2}, and columns {left + 1} and {left + 2}"
    )
    _require_edges(above, f"The two rows of labels from line {rows[top][0]}")
    down, across = centres_of(beside, options), centres_of(above, options)
    for values in (down, across):
        if not (np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0)):
            raise InputError(
                f"Its labels {', '.join(f'{value:g}' for value in values[:25])} repeat or are out of order."
            )
    words = _words(rows, first, run.start)
    kinds = list(dict.fromkeys(kind for each in words if (kind := quantity_of(each.name)) != "hs"))
    if options.period is not None and kinds and options.period not in kinds:
        raise InputError(f"Its period is {kinds[0]}, but period={options.period}. Drop that key, or mend the file.")
    kind: Any = options.period or next((each for each in PERIODS if [each] == kinds), None)
    if kind is None:
        raise unclear_period()
    unit = next((each.unit for each in words if quantity_of(each.name) == "hs" and each.unit), None)
    if _rows_are_heights(down, across, amounts, options):
        hs, period = np.meshgrid(down, across, indexing="ij")
        used = {"hs": Channel("the rows' labels", unit), "period": Channel("the columns' labels")}
    else:
        period, hs = np.meshgrid(down, across, indexing="ij")
        used = {"hs": Channel("the columns' labels", unit), "period": Channel("the rows' labels")}
    if any(quantity_of(each.name) == kind and each.unit == "s" for each in words):
        used["period"] = used["period"]._replace(unit="s")
    percent = any(cells[at].endswith("%") for _, cells in body for at in run)
    quantities = {
        "hs": hs.ravel() * units.factor("hs", unit),
        "period": period.ravel(),
        "probability": amounts.ravel(),
    }
    if objection := plausible.of_periods(quantities["period"], quantities["hs"], kind, quantities["probability"]):
        what = f"With {used['hs'].name} as Hs, its period {objection.reason}."
        notes.append(Finding(Code.IMPLAUSIBLE_VALUES, "serious", what, "Check the unit of Hs, rows= and labels=."))
    way = "as rows= says" if options.rows else "told by the waves' steepness"
    return Raw(quantities, kind, notes, f"a scatter matrix; which way round is {way}", used, percent)
