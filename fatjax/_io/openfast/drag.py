"""Morison's drag on HydroDyn's members and joints, lumped at a few points."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._io.openfast.members import Member, wet_faces
from fatjax._models.floating.design import DragElements

MOST_ELEMENTS = 36
# The waves' velocity changes fastest with depth near the surface.
_LEVELS_M = (0, -3, -7, -12, -18, -26, -36, -48, -60, -75, -90, -105, -120, -140, -160, -200, -math.inf)
_LONGEST_M = 20.0
_MOST_PIECES = 6
_NEGLIGIBLE_M2 = 0.01
_DECAY_M = 20.0
_RIGHT_ANGLE_M = 300.0
"""Two elements at right angles are as unlike as two parallel ones this far apart."""


class _Element(NamedTuple):
    position: Float[np.ndarray, "3"]
    axis: Float[np.ndarray, "3"]
    across: float
    along: float


def _lumps(
    positions: Float[np.ndarray, "slice 3"],
    axis: Float[np.ndarray, "3"],
    across: Float[np.ndarray, " slice"],
    along: Float[np.ndarray, " slice"],
) -> Iterator[_Element]:
    count = min(math.ceil(math.dist(positions[0, :2], positions[-1, :2]) / _LONGEST_M), _MOST_PIECES)
    for piece in np.array_split(np.arange(len(positions)), max(count, 1)):
        weights = across[piece] + along[piece]
        if weights.sum() > 0:
            yield _Element(weights @ positions[piece] / weights.sum(), axis, across[piece].sum(), along[piece].sum())


def _of_member(member: Member) -> Iterator[_Element]:
    for top, bottom in itertools.pairwise(_LEVELS_M):
        slices = member.slices(top, bottom)
        if not slices.shares.size:
            continue
        areas, none = slices.sides * slices.length[:, None], np.zeros_like(slices.length)
        along = member.coefficient("AxCd", slices.shares) * abs(slices.widening) / 2
        across = member.coefficient("Cd", slices.shares) * areas[:, 0] if member.is_round else none
        yield from _lumps(slices.position, member.axis, across, along)
        if not member.is_round:
            # The flow that meets side A runs along side B.
            for name, area, normal in zip(("CdA", "CdB"), areas.T, member.side_directions[::-1], strict=True):
                yield from _lumps(slices.position, normal, none, member.coefficient(name, slices.shares) * area)


def _of_joints(members: Sequence[Member]) -> Iterator[_Element]:
    """HydroDyn's force on an end is a quarter of rho AxCd A v^2, not a half, since a body has two ends."""
    for joint, faces in wet_faces(members).items():
        exposed = np.sum([face.area * face.normal for face in faces], axis=0)
        area = float(np.linalg.norm(exposed))
        if joint.drag and area > 1e-4 * max(face.area for face in faces):
            yield _Element(joint.position, exposed / area, 0.0, joint.drag * area / 2)


def _weights(elements: Sequence[_Element]) -> Float[np.ndarray, " element"]:
    """Each one's share of the area across and of that along, so that heave plates do not outweigh the columns."""
    areas = np.array([(element.across, element.along) for element in elements])
    return (areas / np.maximum(areas.sum(axis=0), 0.1 * areas.sum())).sum(axis=1)


def _merging_costs(elements: Sequence[_Element]) -> Float[np.ndarray, "element element"]:
    """Ward's: how much of the weighted spread of the positions is lost, in m2."""
    x, y, z = np.transpose([element.position for element in elements])
    axes, weights = np.array([element.axis for element in elements]), _weights(elements)
    stretched = z - 2 * _DECAY_M * (1 - np.exp(z / _DECAY_M))
    unlike = _RIGHT_ANGLE_M**2 * np.maximum(1 - (axes @ axes.T) ** 2, 0)
    for values in (x, y, stretched):
        unlike += np.subtract.outer(values, values) ** 2
    np.fill_diagonal(unlike, np.inf)
    return unlike * np.outer(weights, weights) / np.add.outer(weights, weights)


def _merged(pair: Sequence[_Element], weights: Float[np.ndarray, "2"]) -> _Element:
    """Exact in its areas for parallel elements. For others it keeps their sum over three directions."""
    position = weights @ np.array([element.position for element in pair]) / weights.sum()
    if abs(pair[0].axis @ pair[1].axis) > 1 - 1e-6:
        return _Element(position, pair[0].axis, pair[0].across + pair[1].across, pair[0].along + pair[1].along)
    tensor = sum(each.across * np.eye(3) + (each.along - each.across) * np.outer(each.axis, each.axis) for each in pair)
    areas, axes = np.linalg.eigh(tensor)
    odd = 0 if areas[1] - areas[0] > areas[2] - areas[1] else 2
    return _Element(position, axes[:, odd], (areas.sum() - areas[odd]) / 2, max(areas[odd], 0.0))


def _fewer(elements: list[_Element]) -> list[_Element]:
    """All pairs below a rising cost are merged at once, which keeps a hull's symmetry."""
    allowed = _NEGLIGIBLE_M2
    while len(elements) > 1:
        costs, weights = _merging_costs(elements), _weights(elements)
        if costs.min() > allowed:
            if len(elements) <= MOST_ELEMENTS:
                break
            allowed = 1.3 * costs.min()
        nearest = costs.argmin(axis=1)
        pairs = [[i, j] for i, j in enumerate(nearest) if i < j and nearest[j] == i and costs[i, j] <= allowed]
        paired = {index for pair in pairs for index in pair}
        merged = [_merged([elements[index] for index in pair], weights[pair]) for pair in pairs]
        elements = [element for index, element in enumerate(elements) if index not in paired] + merged
    return elements


def drag_elements(members: Sequence[Member]) -> DragElements:
    """For the parts under still water. There may be none."""
    elements = _fewer([*(element for member in members for element in _of_member(member)), *_of_joints(members)])
    positions = [element.position.round(6).tolist() for element in elements]
    return DragElements(
        tuple((x, y, z) for x, y, z in positions),
        np.reshape([element.axis for element in elements], (-1, 3)),
        np.array([element.across for element in elements], float),
        np.array([element.along for element in elements], float),
    )


def quadratic_drag(drag: DragElements, density: float) -> Float[np.ndarray, "3"]:
    """The force against a speed of 1 m/s in surge, in sway and in heave, in N."""
    cosines = abs(np.asarray(drag.axis))
    sines = np.sqrt(np.maximum(1 - cosines**2, 0))
    return density / 2 * (np.asarray(drag.area_across) @ sines**3 + np.asarray(drag.area_along) @ cosines**3)
