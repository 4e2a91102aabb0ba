"""The mesh and the step of a floating turbine's dynamic lines. They are chosen once, in NumPy."""

import functools
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.decks import Deck
from fatjax._models.lines import resolution, statics
from fatjax._models.lines.lumping import Segments
from fatjax._models.lines.mesh import Mesh, even_arcs, halved, mesh_of

PERIOD = 8.0
"""Of the waves that the mesh is made for, in s."""

_TRIAL_SEGMENTS, _EVEN_SEGMENTS, _EVEN_STEP = 40, 48, 0.07
_FIRST_OFFSET, _FURTHEST_OFFSET = 0.03, 0.3  # of the depth
_DIRECTIONS = np.radians(np.arange(0, 360, 60))


class Layout(NamedTuple):
    mesh: Mesh
    step: float
    """The longest."""


@functools.lru_cache(maxsize=256)
def _at_rest(deck: Deck, pose: tuple[float, ...]) -> tuple[Mesh, statics.Rest]:
    mesh = mesh_of(deck, even_arcs(deck, [_TRIAL_SEGMENTS] * len(deck.lines)))
    return mesh, statics.at_rest(mesh, Segments.of(mesh), np.array(pose))


def static_force(deck: Deck, pose: Float[np.ndarray, "6"]) -> Float[np.ndarray, "6"]:
    """Of the lines at rest, on a platform in this pose."""
    mesh, rest = _at_rest(deck, tuple(pose.tolist()))
    return statics.force_on_floater(mesh, Segments.of(mesh), rest, pose)


def end_tensions(deck: Deck) -> Float[np.ndarray, "line 2"]:
    """At ends A and B, with the platform upright. Each is extrapolated from the two segments next to it."""
    mesh, rest = _at_rest(deck, (0.0,) * 6)
    tensions = np.array([rest.tension[mesh.segments(line)] for line in range(len(deck.lines))])
    return 1.5 * tensions[:, [0, -1]] - 0.5 * tensions[:, [1, -2]]


def _offset(deck: Deck, thrust: float) -> float:
    """Roughly how far this thrust pushes the platform."""
    offset, at_rest = _FIRST_OFFSET * deck.depth, static_force(deck, np.zeros(6))[0]
    for power in (0.8, 0.7):
        resisted = abs(static_force(deck, offset * np.eye(6)[0])[0] - at_rest)
        offset = min(offset * (thrust / (resisted + 1)) ** power, _FURTHEST_OFFSET * deck.depth) + 1e-3
    return offset


@functools.lru_cache(maxsize=16)
def _chosen_arcs(deck: Deck, thrust: float) -> list[Float[np.ndarray, " node"]]:
    offset = _offset(deck, thrust)
    poses = [offset * np.array([np.cos(angle), np.sin(angle), 0, 0, 0, 0]) for angle in _DIRECTIONS]
    return list(resolution.chosen_arcs(deck, [np.zeros(6), *poses], PERIOD))


def _coarser(arc: Float[np.ndarray, " node"]) -> Float[np.ndarray, " node"]:
    return np.interp(np.linspace(0, arc.size - 1, max(arc.size // 2 + 1, 3)), np.arange(arc.size), arc)


@functools.lru_cache(maxsize=16)
def layout_for(deck: Deck, thrust: float, refinements: int) -> Layout:
    """Fine wherever a line touches down under this thrust, from any side. Negative `refinements` coarsen it."""
    arcs = _chosen_arcs(deck, thrust)
    for _ in range(abs(refinements)):
        arcs = halved(arcs) if refinements > 0 else [_coarser(arc) for arc in arcs]
    mesh = mesh_of(deck, arcs)
    rest = statics.at_rest(mesh, Segments.of(mesh), np.zeros(6))
    return Layout(mesh, resolution.longest_step(mesh, rest, PERIOD / 2**refinements))


def even_layout(deck: Deck, refinements: int) -> Layout:
    """For lines whose sizes are traced, and so not known."""
    segments = round(_EVEN_SEGMENTS * 2**refinements)
    return Layout(mesh_of(deck, even_arcs(deck, [segments] * len(deck.lines))), _EVEN_STEP / 2**refinements)
