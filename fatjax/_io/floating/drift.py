"""WAMIT's second-order forces: the mean drift of .7, .8 and .9 files, and the QTFs of .10d, .11d and .12d files."""

import os
from pathlib import Path

import numpy as np
from jaxtyping import Float

from fatjax._checks import require_positive
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.floating.wamit_text import (
    ROTATION,
    as_rows,
    gridded,
    lost,
    numbered_lines,
    peaks_alike,
    require_no_repeats,
)
from fatjax._models.floating.hydrodynamics import Hydrodynamics, with_findings, with_mean_drift
from fatjax._models.water import DENSITY, GRAVITY

_MEAN_WIDTH, _QTF_WIDTH = 8, 9


def _long_crested_rows(path: str) -> Float[np.ndarray, "row column"]:
    """The rows whose two waves have one heading. Negative modes repeat the moments in other axes, and are left out."""
    if Path(path).suffix.lower() in (".10s", ".11s", ".12s"):
        raise InputError("It holds sum-frequency forces. Slow drift needs the file whose ending has d for s.")
    lines = numbered_lines(path)
    width = {".7": _MEAN_WIDTH, ".8": _MEAN_WIDTH, ".9": _MEAN_WIDTH}.get(Path(path).suffix, _QTF_WIDTH)
    mode = width - 5
    lines = [(at, values) for at, values in lines if len(values) != width or not (values[mode] < 0 or values[0] <= 0)]
    rows = as_rows(lines, width, [mode])
    rows = rows[rows[:, mode - 2] == rows[:, mode - 1]]
    if not len(rows):
        raise InputError("It has no lines whose two headings are the same, as long-crested waves need.")
    if len(np.unique(rows[:, 0])) < 2 or (rows[:, : mode - 2] <= 0).any():
        raise InputError("It needs two or more periods, all above zero.")
    require_no_repeats(rows, mode + 1)
    return rows


def _lists_frequencies(rows: np.ndarray) -> bool:
    """As periods they would all be too short for a sea."""
    return bool(rows[:, 0].min() < 1 and rows[:, 0].max() < 6.3)


def _scale(length: float, density: float) -> Float[np.ndarray, "6"]:
    require_positive("length", length)
    require_positive("density", density)
    return density * GRAVITY * length ** (1.0 + ROTATION)


def _qtf(rows: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray, float | np.ndarray]:
    first, second, values = 2 * np.pi / rows[:, 0], 2 * np.pi / rows[:, 1], rows[:, 7] + 1j * rows[:, 8]
    axes = [np.append(second, first), np.append(first, second), np.tile(rows[:, 2], 2)]
    (omega, _, headings), table, given = gridded(np.append(values.conj(), values), axes, np.tile(rows[:, 4:5], (2, 1)))
    if not given.any(axis=-1).all():
        raise InputError("Some pairs of periods are missing. Is the file whole?")
    spoilt = lost(table, given, peaks_alike(table))
    if spoilt.any():
        raise InputError(
            f"A force at {2 * np.pi / omega[spoilt][0]:.4g} s is missing or not finite. Is the file whole?"
        )
    table = (table * scale).transpose(2, 3, 0, 1)
    return (omega, table[0], float(headings[0])) if headings.size == 1 else (omega, table, headings)


def read_qtf(
    file: str | os.PathLike, *, length: float = 1.0, density: float = DENSITY
) -> tuple[np.ndarray, np.ndarray, float | np.ndarray]:
    """A WAMIT .10d, .11d or .12d file, for `Hydrodynamics.with_qtf`. `length` is WAMIT's ULEN, in m."""
    scale = _scale(length, density)
    with naming(file):
        rows = _long_crested_rows(os.fspath(file))
        if rows.shape[1] == _MEAN_WIDTH:
            raise InputError("It holds the mean drift, not a QTF. Give it as model.qtf.")
        if _lists_frequencies(rows):
            raise InputError("It seems to list frequencies. Write periods in s, or give it as model.qtf.")
        return _qtf(rows, scale)


def _with_mean(database: Hydrodynamics, rows: np.ndarray, scale: np.ndarray) -> Hydrodynamics:
    (omega, headings), table, given = gridded(rows[:, 6], [2 * np.pi / rows[:, 0], rows[:, 1]], rows[:, 3:4])
    spoilt = lost(table, given, peaks_alike(table))
    if spoilt.any():
        raise InputError(
            f"A force at {2 * np.pi / omega[spoilt][0]:.4g} s is missing or not finite. Is the file whole?"
        )
    return with_mean_drift(database, omega, headings, table * scale)


def read_drift(
    path: str | os.PathLike, *, length: float = 1.0, density: float = DENSITY, database: Hydrodynamics
) -> Hydrodynamics:
    """The database with this file's drift forces in place of any that it had. `length` is WAMIT's ULEN, in m."""
    scale, name, findings = _scale(length, density), Path(path).name, []
    with naming(path):
        rows = _long_crested_rows(os.fspath(path))
        if _lists_frequencies(rows):
            periods = rows.shape[1] - 7
            rows[:, :periods] = 2 * np.pi / rows[:, :periods]
            what = "Its periods are too short for a sea, so they are taken as frequencies in rad/s."
            findings.append(Finding(Code.DATABASE_ASSUMED, "caution", what, "Write periods in s.", place=name))
        if rows.shape[1] == _MEAN_WIDTH:
            database = _with_mean(database, rows, scale)
            what = "The slow drift is Newman's approximation from its mean drift, which is low in shallow water."
            findings.append(Finding(Code.DATABASE_ASSUMED, "note", what, "A .12d file has it in full.", place=name))
        else:
            database = database.with_qtf(_qtf(rows, scale))
    if name.lower().endswith(".10d"):
        what = "It holds the QTF's quadratic part, without the force of the second-order potential."
        findings.append(Finding(Code.DATABASE_ASSUMED, "caution", what, "Give the .11d or .12d file.", place=name))
    return with_findings(database, findings)
