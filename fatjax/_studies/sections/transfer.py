"""The RAOs of a section's hot spots, from the complex RAOs of its loads."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from jaxtyping import Complex, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._studies.sections.combination import Combination, weights_of

_NEGLIGIBLE = 0.05  # of a moment's largest amplitude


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
    values: Float[np.ndarray, "hot_spot heading frequency"]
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
    return Amplitudes(abs(np.tensordot(weights, values, 1)), str(unit), headings, findings)
