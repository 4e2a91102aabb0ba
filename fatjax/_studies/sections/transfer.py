"""The RAOs of a section's hot spots, from the complex RAOs of its loads."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from jaxtyping import Complex, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, severity_of
from fatjax._models.rao import covers_the_circle
from fatjax._studies.sections.combination import Combination, weights_of

_NEGLIGIBLE = 0.05  # of a moment's largest amplitude
_CLOSE_HEADINGS = 10.0  # degrees, between which straight lines lose under 1% of the variance
_HEADING_LIMITS = (30.0, 60.0)

ByHeading = Float[np.ndarray, "hot_spot heading frequency"]


class Tabled(Protocol):
    @property
    def frequency(self) -> np.ndarray: ...
    @property
    def amplitude(self) -> np.ndarray: ...
    @property
    def unit(self) -> str: ...
    @property
    def headings(self) -> np.ndarray: ...


class Amplitudes(NamedTuple):
    values: ByHeading
    unit: str
    headings: Float[np.ndarray, " heading"]
    findings: list[Finding]


def _mirror_signs(combination: Combination, loads: Complex[np.ndarray, "load heading frequency"]) -> np.ndarray:
    """In a structure that is symmetric about x, one moment vanishes in waves along x, and changes sign with y."""
    along_x = abs(loads[-2:, [0, -1]]).max(axis=(1, 2)) <= _NEGLIGIBLE * abs(loads[-2:]).max(axis=(1, 2))
    if combination.hot_spots[0].prescribed or along_x.sum() != 1:
        raise InputError(
            "Its headings end at 180 degrees, and the section is not plainly symmetric about x, so those beyond "
            "cannot be mirrored. Give headings round the whole turn."
        )
    return np.concatenate([np.ones(len(loads) - 2), np.where(along_x, -1.0, 1.0)])


def _one_turn(headings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rising headings from 0 to below 360, the row of each, and the step to the next."""
    turn, rows = np.unique(headings % 360, return_index=True)
    return turn, rows, np.diff(turn, append=turn[0] + 360)


def _between_headings(headings: np.ndarray, amplitudes: ByHeading) -> tuple[np.ndarray, ByHeading]:
    """On closer headings. A hot spot's squared amplitude goes as cos^2 of the heading, whose peak a line would cut."""
    from scipy.interpolate import CubicSpline
    from scipy.signal import resample

    turn, rows, steps = _one_turn(headings)
    parts, squared = int(np.ceil(steps.max() / _CLOSE_HEADINGS - 1e-9)), amplitudes[:, rows] ** 2
    closer = (turn[:, None] + steps[:, None] * np.arange(parts) / parts).ravel()
    if np.ptp(steps) < 1e-6:
        between = np.asarray(resample(squared, closer.size, axis=1))
    else:
        closed = np.concatenate([squared, squared[:, :1]], axis=1)
        between = CubicSpline(np.append(turn, turn[0] + 360), closed, axis=1, bc_type="periodic")(closer)
    return closer, np.sqrt(between.clip(0))


def _heading_findings(combination: Combination, headings: np.ndarray) -> list[Finding]:
    widest = float(_one_turn(headings)[2].max())
    if widest <= _CLOSE_HEADINGS:
        return []
    what = f"Its headings are up to {widest:g} degrees apart. Each hot spot's RAO follows a smooth curve between them."
    if widest > _HEADING_LIMITS[1]:
        what += " That cannot tell which way the section bends there, so the damage may be several times too low."
    severity = severity_of(widest, _HEADING_LIMITS)
    return [Finding(Code.SECTION_ASSUMED, severity, what, "Closer headings are surer.", place=combination.name)]


def amplitudes_at_hot_spots(combination: Combination, names: Sequence[str], loads: Sequence[Tabled]) -> Amplitudes:
    """`loads` are those of the section's channels, in their order. The sign of all phases does not matter."""
    headings, findings = loads[0].headings, []
    for name, load in zip(names, loads, strict=True):
        if not np.array_equal(load.frequency, loads[0].frequency) or not np.array_equal(load.headings, headings):
            raise InputError(f"{names[0]} and {name} need the same frequencies and headings, to be combined.")
    values = np.array([load.amplitude for load in loads])
    if (headings[0], headings[-1]) == (0, 180) and headings.size > 2:
        mirrored = _mirror_signs(combination, values)[:, None, None] * values[:, -2:0:-1]
        values, headings = np.concatenate([values, mirrored], axis=1), np.append(headings, 360 - headings[-2:0:-1])
        what = "Headings beyond 180 degrees were mirrored, as in a structure that is symmetric about x."
        findings.append(
            Finding(Code.SECTION_ASSUMED, "caution", what, "Give them, if it is not.", place=combination.name)
        )
    weights, unit = weights_of(combination, names, [load.unit for load in loads])
    amplitudes = abs(np.tensordot(weights, values, 1))
    if headings.size > 1 and covers_the_circle(headings.tolist()):
        findings += _heading_findings(combination, headings)
        headings, amplitudes = _between_headings(headings, amplitudes)
    return Amplitudes(amplitudes, str(unit), headings, findings)
