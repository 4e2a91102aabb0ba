"""Loads that are tabled at different frequencies, put on one grid along their own lines."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._findings import Code, Finding

Frequencies = Float[np.ndarray, " frequency"]
Amplitudes = Float[np.ndarray, "heading frequency"]

_SAME, _JUST_BEYOND = 1e-6, 1e-4  # of a frequency
_WAVES_HZ = (0.04, 0.3)
_NO_END, _SMALL_END = 1e-3, 0.05  # of the peak


def common_grid(axes: Sequence[Frequencies]) -> Frequencies:
    """All their frequencies, and one just beyond each end, where that load falls to zero."""
    grid = np.concatenate(axes)
    beyond = np.array([(axis[0] * (1 - _JUST_BEYOND), axis[-1] * (1 + _JUST_BEYOND)) for axis in axes])
    grid = np.unique(np.append(grid, beyond[(beyond > grid.min()) & (beyond < grid.max())]))
    return grid[np.append(True, np.diff(grid) > _SAME * grid[1:])]


def regridded(frequency: Frequencies, amplitude: Amplitudes, grid: Frequencies, log_lines: bool) -> Amplitudes:
    inside = (grid > frequency[0] * (1 - 2 * _SAME)) & (grid < frequency[-1] * (1 + 2 * _SAME))
    at = grid.clip(frequency[0], frequency[-1])
    below = (np.searchsorted(frequency, at) - 1).clip(0)
    low, high, left, right = frequency[below], frequency[below + 1], amplitude[:, below], amplitude[:, below + 1]
    values = left + (right - left) * (at - low) / (high - low)
    if log_lines:
        share = np.log(at / low) / np.log(high / low)
        values = np.where(left * right > 0, left ** (1 - share) * right**share, values)
    return np.where(inside, values.clip(0), 0.0)


def early_ends(name: str, frequency: Frequencies, amplitude: Amplitudes, grid: Frequencies) -> list[Finding]:
    """The zeros that fill the grid would hide these ends from the site's own test of them."""
    findings = []
    for end in (0, -1):
        value, hertz = amplitude[:, end].max(), frequency[end]
        if value > _NO_END * amplitude.max() and abs(grid[end] / hertz - 1) > _JUST_BEYOND:
            share = value / amplitude.max()
            matters = share > _SMALL_END and _WAVES_HZ[0] < hertz < _WAVES_HZ[1]
            what = f"{name} ends at {hertz:.3g} Hz, at {share:.0%} of its peak, and was taken as zero beyond."
            cure = f"Extend {name} as far as the other loads, or choose it alone with channel= to test that end."
            findings.append(Finding(Code.TABLE_ENDS_EARLY, "serious" if matters else "caution", what, cure))
    return findings
