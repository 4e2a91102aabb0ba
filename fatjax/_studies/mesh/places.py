"""The places of a mesh: which are assessed, which are neighbours, and which stand apart as hot spots."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool, Float, Int

from fatjax._data.meshes import StressField
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, located, severity_of
from fatjax._studies.hot_spots import TIE
from fatjax._studies.mesh.options import MeshOptions

Values = Float[np.ndarray, " place"]

MOST_HOT_SPOTS = 10
_APART = 0.05  # of the size of what is assessed
_LEAST_SHARE = 1e-3  # of the governing damage
_STEEP_FALL = (0.15, 0.5)


def _excluded(field: StressField, exclude: int | Sequence[int]) -> Bool[np.ndarray, " place"]:
    indices, count = np.ravel(exclude), len(field.stress)
    if indices.size and (indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= count):
        raise InputError(f"exclude takes the numbers of {field.on}, from 0 to {count - 1}; got {exclude}.")
    excluded = np.zeros(count, bool)
    excluded[indices.astype(int)] = True
    return excluded


def assessed(field: StressField, options: MeshOptions) -> tuple[Int[np.ndarray, " assessed"], list[Finding]]:
    wanted, findings = field.region & ~_excluded(field, options.exclude), []
    known = np.isfinite(field.stress).all(axis=(1, 2))
    if field.static is not None:
        known &= np.isfinite(field.static).all(axis=1)
    if not (wanted & known).any():
        raise InputError(f"None of the {field.on} is left to assess. Check region= and exclude=, and the stresses.")
    if not wanted.all():
        what = f"{np.sum(~wanted):,} of {wanted.size:,} {field.on} were left out by region= or exclude=."
        findings.append(Finding(Code.STRESS_FIELD, "note", what))
    if (lost := np.flatnonzero(wanted & ~known)).size:
        what = f"{lost.size:,} {field.on} lack a stress and were left out, such as {field.name_of(lost[0])}."
        if options.missing == "skip":
            findings.append(Finding(Code.STRESS_FIELD, "note", what))
        else:
            cure = "Export theirs too, or confirm with missing=skip that they cannot govern, as mid-side nodes do not."
            findings.append(Finding(Code.STRESS_FIELD, "serious", what, cure))
    return np.flatnonzero(wanted & known), findings


def _highest_around(field: StressField, values: Values) -> Values:
    """Of each place and its neighbours. Points are neighbours in a cell, and cells at a point."""
    assert field.mesh is not None
    corners, offsets = field.mesh.connectivity, field.mesh.offsets
    of_cells = values if field.on == "cells" else np.maximum.reduceat(values[corners], offsets[:-1])
    of_points = np.full(len(field.mesh.points), -np.inf) if field.on == "cells" else values.copy()
    np.maximum.at(of_points, corners, np.repeat(of_cells, np.diff(offsets)))
    return of_points if field.on == "points" else np.maximum.reduceat(of_points[corners], offsets[:-1])


def distinct_peaks(field: StressField, values: Values) -> list[int]:
    """The highest few places that top their neighbours and lie apart. Values are NaN where none is assessed."""
    values = np.nan_to_num(values, nan=-1.0)
    # Rounded, so that of equal places the first is taken on any machine.
    levels = np.where(values < 0, -1.0, np.round(values / (values.max() or 1.0) / TIE))
    is_peak = levels >= max(levels.max() * _LEAST_SHARE, 0)
    if field.mesh is not None:
        is_peak &= levels >= _highest_around(field, levels)
    left = np.flatnonzero(is_peak)
    left = left[np.argsort(-levels[left], kind="stable")]
    if field.mesh is None:
        return left[:MOST_HOT_SPOTS].tolist()
    coordinates, peaks = field.mesh.coordinates(field.on), []
    apart = _APART * np.linalg.norm(np.ptp(coordinates[values >= 0], axis=0))
    while left.size and len(peaks) < MOST_HOT_SPOTS:
        peaks.append(int(left[0]))
        left = left[np.linalg.norm(coordinates[left] - coordinates[left[0]], axis=1) > apart]
    return peaks


def _neighbours(field: StressField, place: int) -> Int[np.ndarray, " neighbour"]:
    alone = np.zeros(len(field.stress))
    alone[place] = 1.0
    return np.flatnonzero(_highest_around(field, alone) > alone)


def peak_findings(field: StressField, stress: Values, peaks: Sequence[int]) -> list[Finding]:
    """Of hot spots whose stress no neighbour comes near. The first governs."""
    if field.mesh is None or field.mesh.is_cloud:
        what = "With no cells, it was not checked whether the worst place is a singularity of the mesh."
        return [] if field.mesh is None else [Finding(Code.STRESS_PEAK, "note", what)]
    findings = []
    for place in peaks:
        around = stress[_neighbours(field, place)]
        if not (np.isfinite(around).any() and stress[place] > 0):
            continue
        fall = 1 - np.nanmax(around) / stress[place]
        if fall > _STEEP_FALL[0]:
            what = (
                f"No neighbour has over {1 - fall:.0%} of its stress. At a sharp corner, a point load or a support, "
                "such a peak grows as the mesh is refined, and at a notch the mesh is too coarse to find it."
            )
            cure = "Refine the mesh there, or take a hot-spot stress and leave it out with exclude= or region=."
            severity = severity_of(fall, _STEEP_FALL) if place == peaks[0] else "note"
            findings.append(
                located(Finding(Code.STRESS_PEAK, severity, what, cure, size=fall), hot_spot=field.name_of(place))
            )
    return findings
