"""Even times that only look uneven, or seem to repeat, because the file rounded them."""

import numpy as np
from jaxtyping import Float

from fatjax._data.records import FEWEST_SAMPLES

Series = Float[np.ndarray, " row"]

_RESOLVED = 0.85  # rounding to less than this share of a step still shows a missing row
_OFTEN = 0.15  # the share of the steps that rounding would make zero, and a flaw would not
_JITTER = 0.04


def _on_grid(numbers: Series, steps: Series | float) -> bool:
    multiples = numbers / steps
    return bool(abs(multiples - np.round(multiples)).max() < 1e-4)


def rounding_of(written: Series) -> Series:
    """The step to which each number was rounded: by decimals, by significant digits, or by single precision."""
    decades = 10.0 ** np.floor(np.log10(np.maximum(abs(written), 1e-30)) + 1e-12)
    by_decimals = next((10.0**power for power in range(3, -10, -1) if _on_grid(written, 10.0**power)), 0.0)
    digits = next((count for count in range(10) if _on_grid(written, decades / 10**count)), None)
    rounding = np.maximum(by_decimals, np.zeros(written.size) if digits is None else decades / 10**digits)
    single = written.astype(np.float32)
    return np.maximum(rounding, abs(np.spacing(single))) if np.array_equal(written, single) else rounding


def _interleaved(time: Series, values: Series) -> bool:
    """Whether the rows of one time may be different stations. Those follow their own last row best."""
    rows = max(2, round(time.size / np.unique(time).size))
    known = values[np.isfinite(values)]
    if known.size <= 2 * rows:
        return True
    return bool(abs(np.diff(known)).mean() > 0.9 * abs(known[rows:] - known[:-rows]).mean())


def _line_through(time: Series, rounding: Series) -> tuple[float, float] | None:
    """The start and the step, with the fewest digits, of even times that round to these; None if there are none."""
    from scipy.optimize import minimize_scalar

    rows, half = np.arange(time.size), rounding / 2
    mean_step, spread = (time[-1] - time[0]) / rows[-1], (half[0] + half[-1]) / rows[-1]
    if (abs(np.diff(time) - mean_step) > half[1:] + half[:-1] + spread + _JITTER * mean_step).any():
        return None

    def starts(step: float) -> tuple[float, float]:
        """The earliest and the latest start that the rows allow. They cross if none does."""
        offsets = time - time[0] - step * rows
        return (offsets - half).max(), (offsets + half).min()

    def misfit(step: float) -> float:
        earliest, latest = starts(step)
        return earliest - latest

    search = minimize_scalar(lambda share: misfit(mean_step + share * spread), bounds=(-1, 1), method="bounded")
    best = mean_step + float(search.x) * spread  # pyright: ignore[reportAttributeAccessIssue]
    allowed = _JITTER * mean_step
    if not best > 0 or misfit(best) > allowed:
        return None
    shortened = (float(f"{best:.{digits}g}") for digits in range(1, 9))
    step = next((step for step in shortened if misfit(step) <= allowed), best)
    earliest, latest = starts(step)
    return time[0] + (0.0 if earliest - allowed <= 0 <= latest + allowed else (earliest + latest) / 2), step


def unrounded(time: Series, rounding: Series, values: Series, is_stated: bool) -> tuple[Series, bool] | None:
    """The even times, and whether they are sure. None if rounding does not explain the file's.

    Times that are written no finer than their step would fit a line even with a row missing or doubled. They are taken
    for rounded only if the format states its rounding, if a part of them is finer, or if they repeat all the time.
    """
    if not np.isfinite(time).all() or time[-1] <= time[0]:
        return None
    mean_step = (time[-1] - time[0]) / (time.size - 1)
    is_sure = is_stated or np.count_nonzero(rounding < _RESOLVED * mean_step) >= FEWEST_SAMPLES
    if not is_sure and (np.mean(np.diff(time) == 0) < _OFTEN or _interleaved(time, values)):
        return None
    line = _line_through(time, rounding)
    return None if line is None else (line[0] + line[1] * np.arange(time.size), bool(is_sure))
