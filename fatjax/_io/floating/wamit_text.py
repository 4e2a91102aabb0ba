"""The rows of WAMIT's numeric output, and the tables that they fill."""

import re

import numpy as np
from jaxtyping import Bool, Float, Inexact

from fatjax._errors import InputError
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._io.text.layout import decode

ROTATION = np.arange(6) // 3
_MOST_VALUES = 20_000_000
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[-+]\d{3}$))")


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        if set(cell) == {"*"}:  # Fortran's overflow
            return np.nan
    try:
        return float(_FORTRAN_EXPONENT.sub("e", cell.replace("\N{MINUS SIGN}", "-")))
    except ValueError:
        return None


def numbered_lines(path: str) -> list[tuple[int, list[float]]]:
    """Each line of numbers with its own number. Titles above them and comments are left out."""
    text, lines = read_text(path, Dialect()), []
    for at, line in enumerate(decode(text[0] if text else b"").splitlines(), 1):
        cells = line.split()
        if not cells or cells[0][0] in "#!%":
            continue
        values = list(map(_number, cells))
        if None not in values:
            lines.append((at, values))
        elif lines or values[0] is not None:
            raise InputError(
                f"Line {at} has {cells[values.index(None)][:20]!r} for a number. "
                "Give the file as WAMIT writes it, with decimal points and spaces between the numbers."
            )
    if not lines:
        raise InputError("It holds no coefficients. Give the file as WAMIT writes it, with spaces between the numbers.")
    return lines


def as_rows(lines: list[tuple[int, list[float]]], width: int, modes: list[int]) -> Float[np.ndarray, "row column"]:
    """With modes counted from 0. Only the columns after the modes may be NaN."""
    for at, values in lines:
        if len(values) != width:
            raise InputError(f"Line {at} must hold {width} numbers. Is the file whole?")
    rows = np.array([values for _, values in lines]).reshape(-1, width)
    unplaced = ~np.isfinite(rows[:, : modes[0]]).all(axis=1)
    if unplaced.any():
        raise InputError(f"Line {lines[unplaced.argmax()][0]} must start with finite numbers. Is the file whole?")
    beyond = ~np.isin(rows[:, modes], range(1, 7)).all(axis=1)
    if beyond.any():
        at = lines[beyond.argmax()][0]
        raise InputError(f"Line {at} has a mode beyond the six of one rigid body, which is not supported.")
    if not len(rows):
        raise InputError("It holds no coefficients at a period above zero.")
    return rows - np.isin(np.arange(width), modes)


def gridded(
    values: np.ndarray, axes: list[np.ndarray], modes: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray, Bool[np.ndarray, "..."]]:
    """The axes' values, the table and where it was given. WAMIT leaves out terms that are zero."""
    grids, places = zip(*(np.unique(axis, return_inverse=True) for axis in axes), strict=True) if axes else ((), ())
    shape = (*map(len, grids), *[6] * modes.shape[1])
    if np.prod(shape, dtype=float) > _MOST_VALUES:
        raise InputError("Its periods and headings do not form a grid.")
    table, given, index = np.zeros(shape, values.dtype), np.zeros(shape, bool), (*places, *modes.astype(int).T)
    table[index], given[index] = values, True
    return list(grids), table, given


def require_no_repeats(rows: Float[np.ndarray, "row column"], keys: int) -> None:
    """Rows that agree in their first `keys` columns must agree in the rest."""
    rows = np.unique(np.nan_to_num(rows), axis=0)
    repeated = (rows[1:, :keys] == rows[:-1, :keys]).all(axis=1)
    if repeated.any():
        start = rows[repeated.argmax(), 0]
        raise InputError(f"It has two values for one term, in lines that start with {start:g}. Keep those of one run.")


def peaks_alike(table: Inexact[np.ndarray, "*batch 6"]) -> Float[np.ndarray, "6"]:
    """The largest force for each force, and the largest moment for each moment."""
    return np.repeat(abs(np.nan_to_num(table, posinf=0, neginf=0)).reshape(-1, 2, 3).max(axis=(0, 2)), 3)


def lost(table: Inexact[np.ndarray, "period ..."], given: np.ndarray, peaks: np.ndarray) -> Bool[np.ndarray, " period"]:
    """The periods with a term that is not finite, or is absent though the periods round it show that it is not zero."""
    count = len(table)
    sizes = (abs(table) / (peaks + 1e-300)).reshape(count, -1)
    spoilt, given = ~np.isfinite(sizes), given.reshape(count, -1)
    for term in np.flatnonzero(~given.all(axis=0)):
        known = np.flatnonzero(given[:, term] & ~spoilt[:, term])
        if known.size:
            spoilt[:, term] |= ~given[:, term] & (np.interp(np.arange(count), known, sizes[known, term]) > 1e-3)
    return np.asarray(spoilt.any(axis=1))
