"""From the rows of a file to evenly spaced samples. Nothing is bridged unless the user asks."""

import dataclasses
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.records import FEWEST_SAMPLES
from fatjax._errors import InputError, check_optional_choices
from fatjax._findings import Code, Finding
from fatjax._io import rounded_time
from fatjax._io.table import Column, require_size

Series = Float[np.ndarray, " row"]

_JITTER = 0.02
_LATE_STAMP, _RARELY = 0.25, 0.01  # of a step, and of the rows
_GAP_STEPS = 5
_GAP_CURE = "Pass gaps=join to leave the gaps out, or gaps=interpolate to fill them."


@dataclasses.dataclass(frozen=True, kw_only=True)
class Repairs:
    gaps: Literal["join", "interpolate"] | None = None
    repeated: Literal["first", "last"] | None = None
    uneven: Literal["resample"] | None = None

    def __post_init__(self) -> None:
        check_optional_choices(self, gaps=("join", "interpolate"), repeated=("first", "last"), uneven=("resample",))


class Times(NamedTuple):
    seconds: Series
    unit_s: float = 1.0
    """The unit that the file wrote them in."""
    rounding_s: float = 0.0
    """The step to which the format rounded them, where it says so."""
    stamps: bool = False


class Samples(NamedTuple):
    values: Series
    dt: float
    start: float
    notes: list[Finding]
    measured: Series | None = None


def _rounding(time: Series) -> float:
    """The step to which the times were rounded: by their last decimal, or by single precision."""
    tail = time[-200:]
    steps = (10.0**power for power in range(3, -10, -1))
    printed = next((step for step in steps if np.allclose(tail / step, np.round(tail / step), rtol=0, atol=1e-4)), 0.0)
    single = np.array_equal(tail, tail.astype(np.float32))
    return max(printed, float(np.spacing(np.float32(abs(time).max()))) if single else 0.0)


def even_step(time: Series) -> float | None:
    """The time step, if the times are even but for rounding and a little jitter."""
    dt, rounding = (time[-1] - time[0]) / (time.size - 1), _rounding(time)
    slack = max(_JITTER * dt, 1.001 * rounding if rounding < 0.85 * dt else 0.0)
    if not dt > 0 or abs(np.diff(time) - dt).max() > slack:
        return None
    return float(dt) if abs(time - np.linspace(time[0], time[-1], time.size)).max() <= max(slack, dt / 4) else None


class _Rows:
    """The rows still in use, with their places in the file."""

    def __init__(self, time: Series, values: Series, place: Callable[[int], str]) -> None:
        self.time, self.values, self._place = time, values, place
        self._rows = np.arange(time.size, dtype=np.int32)

    def keep(self, chosen: np.ndarray) -> None:
        self.time, self.values, self._rows = self.time[chosen], self.values[chosen], self._rows[chosen]
        if self.time.size < FEWEST_SAMPLES:
            raise InputError(f"Only {self.time.size} samples are left to use; a record needs {FEWEST_SAMPLES}.")

    def row(self, at: int) -> int:
        return int(self._rows[at])

    def place(self, at: int) -> str:
        return self._place(self.row(at))


def _drop_missing(rows: _Rows, column: Column, name: str, repairs: Repairs) -> list[Finding]:
    missing = ~np.isfinite(rows.values) | ~np.isfinite(rows.time)
    if not missing.any():
        return []
    at, count = int(missing.argmax()), int(missing.sum())
    if np.isfinite(rows.time[at]):
        cell = (column.texts or {}).get(rows.row(at), str(rows.values[at]))
        what = f"{name} is {repr(cell) if cell else 'empty'} at {rows.place(at)}"
    else:
        what = f"The time is not readable at {rows.place(at)}"
    if repairs.gaps is None:
        raise InputError(f"{what}" + (f", and {count - 1:,} more are missing. " if count > 1 else ". ") + _GAP_CURE)
    rows.keep(~missing)
    done = f"{what}. {count:,} such samples were treated as gaps."
    return [Finding(Code.SAMPLES_MISSING, "caution", done, "Check that no peak is among them.", size=count)]


def _drop_repeated(rows: _Rows, repairs: Repairs) -> list[Finding]:
    stalled = np.diff(rows.time) <= 0
    if not stalled.any():
        return []
    at, before = int(stalled.argmax()) + 1, rows.time.size
    what = f"The time {'repeats' if rows.time[at] == rows.time[at - 1] else 'goes back'} at {rows.place(at)}"
    if repairs.repeated is None:
        raise InputError(
            f"{what}. Pass repeated=first or repeated=last to keep one of the samples that overlap, "
            "or time=none with dt= if the time column is only rounded."
        )
    if repairs.repeated == "first":
        rows.keep(np.append(True, rows.time[1:] > np.maximum.accumulate(rows.time)[:-1]))
    else:
        rows.keep(np.append(rows.time[:-1] < np.minimum.accumulate(rows.time[::-1])[-2::-1], True))
    dropped = before - rows.time.size
    done = f"{what}. {dropped:,} overlapping samples were dropped, keeping the {repairs.repeated}."
    return [Finding(Code.TIME_REPEATED, "caution", done, "Check that the parts join up.", size=dropped)]


def _irregular(rows: _Rows, repairs: Repairs) -> Samples:
    time, steps = rows.time, np.diff(rows.time)
    usual, rounding = float(np.median(steps)), 1.001 * _rounding(time)
    blurred = steps[abs(steps - usual) <= rounding]
    # Rounded times step by two neighbouring values, both often. Gaps are rare.
    is_rounded = rounding < 0.5 * usual or np.mean(abs(blurred - usual) > rounding / 2) > 0.15
    usual = float(blurred.mean()) if is_rounded and blurred.size else usual
    multiples, slack = np.round(steps / usual), max(2 * _JITTER * usual, rounding * is_rounded)
    ordinary = abs(steps - usual) <= slack
    off_grid = ~ordinary & ((multiples < 2) | (abs(steps - multiples * usual) > max(slack, usual / 4)))
    uneven = bool((off_grid & (steps <= _GAP_STEPS * usual)).any() or ordinary.all())
    gaps, notes = steps > _GAP_STEPS * usual if uneven else ~ordinary, []
    if uneven and repairs.uneven is None:
        at = int(off_grid.argmax() if off_grid.any() else abs(steps - usual).argmax())
        raise InputError(
            f"The time step is uneven: {steps[at]:.6g} s at {rows.place(at + 1)}, where most are {usual:.6g} s. "
            "Pass uneven=resample."
        )
    dt = usual if uneven else float(steps[~gaps].mean())
    if gaps.any():
        at = int(gaps.argmax())
        what = f"There is a gap of {steps[at]:.6g} s before {rows.place(at + 1)}"
        if repairs.gaps is None:
            raise InputError(f"{what}, where the time step is {dt:.6g} s. {_GAP_CURE}")
        done = "left out" if repairs.gaps == "join" else "filled with straight lines, which do no damage"
        lost = (steps[gaps] - dt).sum()
        what = f"{what}. {gaps.sum():,} gaps of {lost:.6g} s in all were {done}."
        notes.append(Finding(Code.GAPS, "caution", what, "Check that the load in them was no worse.", size=lost))
        if repairs.gaps == "join":
            time = time[0] + np.append(0, np.cumsum(np.where(gaps, dt, steps)))
    if uneven:
        what = f"The time step is uneven. Rainflow counts the samples as they are; the PSD is of {dt:.6g} s steps."
        notes.append(Finding(Code.TIME_UNEVEN, "note", what, "Prefer rainflow to the spectral methods."))
    count = round((time[-1] - time[0]) / dt) + 1
    require_size(count)
    grid, dt = np.linspace(time[0], time[-1], count, retstep=True)
    return Samples(np.interp(grid, time, rows.values), float(dt), time[0], notes, rows.values)


def _unround(rows: _Rows, times: Times, repairs: Repairs) -> list[Finding]:
    """Put even times in place of rounded ones, unless the user has said what to do with repeats."""
    if repairs.repeated is not None or not np.isfinite(rows.time).all() or even_step(rows.time) is not None:
        return []
    if times.rounding_s:
        rounding = np.full(rows.time.size, times.rounding_s)
    else:
        rounding = rounded_time.rounding_of(rows.time / times.unit_s) * times.unit_s
    found = rounded_time.unrounded(rows.time, rounding, rows.values, is_stated=times.rounding_s > 0)
    if found is None:
        return []
    rows.time, is_sure = found
    dt = rows.time[1] - rows.time[0]
    what = f"Its times are rounded to {rounding.max():.3g} s. They were taken for even steps of {dt:.6g} s."
    return [Finding(Code.TIME_ASSUMED, "note" if is_sure else "caution", what, "Write the time with more digits.")]


def _logged(rows: _Rows) -> Samples | None:
    """A logger samples evenly, and now and then stamps a sample early or late. None if the steps are worse."""
    time = rows.time
    dt = (time[-1] - time[0]) / (time.size - 1)
    errors, drift = abs(np.diff(time) / dt - 1), abs(time - np.linspace(time[0], time[-1], time.size)).max()
    if errors.max() > _LATE_STAMP or np.mean(errors > _JITTER) > _RARELY or drift > dt:
        return None
    what = f"A few steps between its time stamps are off by up to {errors.max():.0%}. All were taken as {dt:.6g} s."
    note = Finding(Code.TIME_UNEVEN, "note", what, "Pass uneven=resample to follow the stamps.")
    return Samples(rows.values, float(dt), time[0], [note])


def even_stretch(times: Times, start_s: float | None) -> tuple[int, float] | None:
    """The first row from `start_s` and the step, if these times need no mending. It serves all their channels."""
    time = times.seconds
    if time.size < FEWEST_SAMPLES or not np.isfinite(time).all() or not np.all(time[1:] > time[:-1]):
        return None
    first = 0 if start_s is None else int(time.searchsorted(start_s - 1e-9 * abs(start_s)))
    if time.size - first < FEWEST_SAMPLES or (first and even_step(time) is None):
        return None
    dt = even_step(time[first:])
    return None if dt is None else (first, dt)


def regular(
    times: Times, column: Column, name: str, place: Callable[[int], str], start_s: float | None, repairs: Repairs
) -> Samples:
    if times.seconds.size < FEWEST_SAMPLES:
        raise InputError(f"It has {times.seconds.size} samples; a record needs {FEWEST_SAMPLES}.")
    if times.seconds.size != column.values.size:
        raise InputError(f"{name} has {column.values.size:,} samples, and its time {times.seconds.size:,}. Mend time=.")
    rows = _Rows(times.seconds, column.values, place)
    notes = _unround(rows, times, repairs)
    if start_s is not None and np.isfinite(rows.time).any():
        begun = rows.time >= start_s - 1e-9 * abs(start_s)
        if not begun.any():
            raise InputError(f"start_s={start_s:g} is after the record's end, at {np.nanmax(rows.time):g} s.")
        rows.keep(np.logical_or.accumulate(begun))
        notes = notes or _unround(rows, times, repairs)
    notes += _drop_missing(rows, column, name, repairs) + _drop_repeated(rows, repairs)
    dt = even_step(rows.time)
    if dt is not None:
        return Samples(rows.values, dt, rows.time[0], notes)
    samples = _logged(rows) if times.stamps and repairs.uneven is None else None
    samples = samples or _irregular(rows, repairs)
    return samples._replace(notes=notes + samples.notes)
