"""Hydrodynamic databases in WAMIT's format, and the readers of the others."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from fatjax._checks import require_positive
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.floating.capytaine import read_capytaine
from fatjax._io.floating.drift import read_drift, read_qtf
from fatjax._io.floating.frequencies import dropped
from fatjax._io.floating.wamit_text import (
    ROTATION,
    as_rows,
    gridded,
    lost,
    numbered_lines,
    peaks_alike,
    require_no_repeats,
)
from fatjax._models.floating.consistency import haskind_ratio, self_contradictions
from fatjax._models.floating.hydrodynamics import Hydrodynamics, with_findings
from fatjax._models.water import DENSITY, GRAVITY

__all__ = ["read_capytaine", "read_qtf", "read_wamit"]

_ROTATIONS = np.add.outer(ROTATION, ROTATION)


class _ByPeriod(NamedTuple):
    """A file's terms, without dimensions, by the rising values of its first column."""

    periods: Float[np.ndarray, " period"]
    table: np.ndarray
    spoilt: Bool[np.ndarray, " period"]


def _rows_by_period(path: str, width: int, modes: list[int]) -> np.ndarray:
    """Without the limits of zero and infinite period."""
    lines = [(at, values) for at, values in numbered_lines(path) if not (values[0] <= 0 or values[0] == np.inf)]
    rows = as_rows(lines, width, modes)
    require_no_repeats(rows, 3)
    return rows


def _radiation(root: str) -> _ByPeriod:
    """The added mass, and the damping as its imaginary part."""
    with naming(f"{root}.1"):
        rows = _rows_by_period(f"{root}.1", 5, [1, 2])
        (periods,), table, given = gridded(rows[:, 3] + 1j * np.nan_to_num(rows[:, 4]), [rows[:, 0]], rows[:, 1:3])
        if not given[:, range(3), range(3)].any(axis=0).all():
            raise InputError("It lacks the added mass in surge, sway or heave. Solve all six degrees of freedom.")
    peaks = peaks_alike(np.einsum("wii->wi", table))
    unknown_damping = np.isin(periods, rows[~np.isfinite(rows[:, 4]), 0])
    return _ByPeriod(periods, table, lost(table, given, np.sqrt(np.outer(peaks, peaks))) | unknown_damping)


def _require_one_value_a_row(rows: np.ndarray) -> None:
    """A force is given twice, as modulus and phase and as parts. Some programs fill the first pair in another way."""
    miss = abs(rows[:, 3] * np.exp(1j * np.radians(rows[:, 4])) - rows[:, 5] - 1j * rows[:, 6])
    differs = miss > 0.05 * rows[:, 3] + 1e-5
    if 0 < differs.mean() < 0.05:
        period, heading, mode = rows[differs.argmax(), :3]
        raise InputError(
            f"At period {period:g}, heading {heading:g} and mode {mode + 1:g}, the modulus and the phase contradict "
            "the real and imaginary parts. Export the file again."
        )


def _excitation(root: str) -> tuple[Float[np.ndarray, " heading"], _ByPeriod]:
    with naming(f"{root}.3"):
        rows = _rows_by_period(f"{root}.3", 7, [2])
        _require_one_value_a_row(rows)
        (periods, headings), table, given = gridded(
            rows[:, 5] + 1j * rows[:, 6], [rows[:, 0], rows[:, 1]], rows[:, 2:3]
        )
    spoilt = lost(table, given, peaks_alike(table)) | ~given.any(axis=-1).all(axis=-1)
    return headings, _ByPeriod(periods, table, spoilt)


def _at_all_periods(*files: _ByPeriod) -> list[_ByPeriod]:
    """A period that only another file has is spoilt."""
    periods = np.sort(np.concatenate([each.periods for each in files]))
    periods = periods[np.diff(periods, prepend=0) > 1e-4 * periods]
    extended = []
    for each in files:
        nearest = abs(each.periods - periods[:, None]).argmin(axis=1)
        absent = ~np.isclose(each.periods[nearest], periods, 2e-4)
        extended.append(_ByPeriod(periods, each.table[nearest], each.spoilt[nearest] | absent))
    return extended


def _hydrostatic(root: str) -> Float[np.ndarray, "6 6"]:
    with naming(f"{root}.hst"):
        rows = as_rows(numbered_lines(f"{root}.hst"), 3, [0, 1])
        require_no_repeats(rows, 2)
        _, table, given = gridded(rows[:, 2], [], rows[:, :2])
        if not given.diagonal()[2:5].all() or not np.isfinite(table).all():
            raise InputError("It must hold a finite stiffness in heave, roll and pitch. Is the file whole?")
    return table


def _lists_frequencies(excitation: _ByPeriod) -> bool:
    """In long waves the heave force is large and in phase with the crest, and the level force a quarter from it."""
    forces = excitation.table[~excitation.spoilt, :, :3]
    sizes = abs(forces).sum(axis=1)
    out_of_phase = abs(np.real(forces[..., :2])).sum(axis=(1, 2)) / (sizes[:, :2].sum(axis=1) + 1e-300)
    out_of_phase += abs(np.imag(forces[..., 2])).sum(axis=1) / (sizes[:, 2] + 1e-300)
    if len(forces) < 6 or out_of_phase[:2].mean() > 0.15:
        return False
    return bool(out_of_phase[-3:].mean() > 3 * out_of_phase[:2].mean() + 0.1 or sizes[0, 2] > 3 * sizes[-1, 2])


def _in_si_units(
    omega: np.ndarray, radiation: np.ndarray, hydrostatic: np.ndarray, length: float, density: float
) -> dict[str, np.ndarray]:
    both = radiation * density * length ** (3.0 + _ROTATIONS)
    return {
        "omega": omega,
        "added_mass": both.real,
        "damping": both.imag * omega[:, None, None],
        "hydrostatic": hydrostatic * density * GRAVITY * length ** (2.0 + _ROTATIONS),
    }


def _wamit_coefficients(root: str, length: float, density: float) -> dict[str, np.ndarray]:
    """Those of the .1 and .hst files alone."""
    periods, table, _ = _radiation(root)
    return _in_si_units(2 * np.pi / periods[::-1], table[::-1], _hydrostatic(root), length, density)


def _of_scale(database: Hydrodynamics, length: float, density: float) -> list[Finding]:
    """The damping grows with the cube of ULEN and the squared excitation with its fourth power, but they must agree."""
    ratio, doubt = haskind_ratio(database, density)
    if 1 / doubt < ratio < doubt:
        return []
    what = (
        f"The database's damping is {ratio:.2g} times what its excitation implies, "
        f"as if WAMIT's ULEN were about {abs(length * ratio):.2g} m and not {length:g} m."
    )
    cure = "Check model.wamit_length, and that the files are from one run and without dimensions."
    return [Finding(Code.DATABASE_ASSUMED, "serious", what, cure)]


def read_wamit(root: str | os.PathLike, *, length: float = 1.0, density: float = DENSITY) -> Hydrodynamics:
    """`root`.1, .3 and .hst, and .12d if it is there, with periods in s. `length` is WAMIT's ULEN, in m.

    The .hst file must hold buoyancy alone, as for OpenFAST: run WAMIT with the centre of gravity at the origin.
    """
    require_positive("length", length)
    require_positive("density", density)
    root = os.fspath(root)
    if Path(root).suffix in (".1", ".3", ".hst") and not Path(f"{root}.1").exists():
        root = os.path.splitext(root)[0]
    name, radiation, hydrostatic = Path(root).name, _radiation(root), _hydrostatic(root)
    headings, excitation = _excitation(root)
    radiation, excitation = _at_all_periods(radiation, excitation)
    omega, findings = 2 * np.pi / radiation.periods, []
    if _lists_frequencies(excitation):
        omega = radiation.periods
        what = "Its long waves are at the smallest numbers of its first column, so these are taken as rad/s."
        findings.append(Finding(Code.DATABASE_ASSUMED, "caution", what, "Write periods in s.", place=name))
    rising = np.argsort(omega)
    for ending, spoilt in ((".1", radiation.spoilt), (".3", excitation.spoilt)):
        with naming(root + ending):
            findings += dropped(omega[rising], spoilt[rising], name + ending)
    kept = rising[~(radiation.spoilt | excitation.spoilt)[rising]]
    with naming(root):
        if omega is radiation.periods and omega[-1] < 1.3:
            raise InputError("Its first column holds neither periods nor frequencies in rad/s. Write periods in s.")
        own = _in_si_units(omega[kept], radiation.table[kept], hydrostatic, length, density)
        forces = excitation.table[kept] * density * GRAVITY * length ** (2.0 + ROTATION)
        database = Hydrodynamics(own["omega"], own["added_mass"], own["damping"], own["hydrostatic"], headings, forces)
    findings += [*self_contradictions(database), *_of_scale(database, length, density)]
    if Path(f"{root}.12d").exists():
        database = read_drift(f"{root}.12d", length=length, density=density, database=database)
    return with_findings(database, findings)
