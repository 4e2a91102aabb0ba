"""A deck's lines as one row of nodes.

Lines that meet in pairs at free points make a *strand*. The strands follow each other in the row, and segment i joins
nodes i and i + 1. A strand's last node has a dummy segment, so that nodes and segments are equally many. A *junction*,
where three lines or more meet, has a copy of its node in each strand.
"""

import collections
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from jaxtyping import Bool, Float, Int

from fatjax._data.decks import Deck, Point

Arcs = Sequence[Float[np.ndarray, " node"]]
"""For each line, its nodes' unstretched distances from end A."""


class Piece(NamedTuple):
    """A line in its strand."""

    line: int
    is_reversed: bool


def _ends(deck: Deck, piece: Piece) -> tuple[Point, Point]:
    line = deck.lines[piece.line]
    return (line.b, line.a) if piece.is_reversed else (line.a, line.b)


def strands_of(deck: Deck) -> list[list[Piece]]:
    leaving: dict[Point, list[Piece]] = collections.defaultdict(list)
    for index, line in enumerate(deck.lines):
        leaving[line.a].append(Piece(index, False))
        leaving[line.b].append(Piece(index, True))
    joints = {point for point, pieces in leaving.items() if point.role == "free" and len(pieces) == 2}
    starts = [piece for point, pieces in leaving.items() if point not in joints for piece in pieces]
    strands, placed = [], set()
    for start in sorted(starts, key=lambda piece: (piece.is_reversed, piece.line)):
        if start.line in placed:
            continue
        strand = [start]
        while (end := _ends(deck, strand[-1])[1]) in joints:
            arrived = Piece(strand[-1].line, not strand[-1].is_reversed)
            strand.append(next(piece for piece in leaving[end] if piece != arrived))
        placed.update(piece.line for piece in strand)
        strands.append(strand)
    return strands


@dataclasses.dataclass(frozen=True)
class Mesh:
    deck: Deck
    arcs: Arcs
    nodes: list[Int[np.ndarray, " node"]]
    """For each line, its nodes from end A."""
    points: dict[int, Point]
    """By node."""
    line: Int[np.ndarray, " node"]
    """Of each segment. A dummy has that of the one before it."""
    length: Float[np.ndarray, " node"]
    """Of each segment, unstretched. A dummy's is 0."""

    @property
    def size(self) -> int:
        return self.length.size

    @property
    def is_real(self) -> Bool[np.ndarray, " node"]:
        return self.length > 0

    @property
    def strand(self) -> Int[np.ndarray, " node"]:
        return np.cumsum(np.append(0, ~self.is_real[:-1]))

    def with_role(self, *roles: str) -> Bool[np.ndarray, " node"]:
        return np.isin(np.arange(self.size), [node for node, point in self.points.items() if point.role in roles])

    @property
    def original(self) -> Int[np.ndarray, " node"]:
        """For each node itself, or the first copy of its junction."""
        original, first = np.arange(self.size), {}
        for node, point in sorted(self.points.items()):
            if point.role == "free":
                original[node] = first.setdefault(point, node)
        return original

    @property
    def group(self) -> Int[np.ndarray, " node"]:
        """Strands that meet at junctions are of one."""
        strand = self.strand
        joins = scipy.sparse.coo_array((np.ones(self.size), (strand, strand[self.original])), (strand[-1] + 1,) * 2)
        return scipy.sparse.csgraph.connected_components(joins, directed=False)[1][strand]

    def segments(self, line: int) -> Int[np.ndarray, " segment"]:
        """From end A."""
        return np.minimum(self.nodes[line][:-1], self.nodes[line][1:])

    def of_type(self, field: str) -> Float[np.ndarray, " node"]:
        """A property of each segment's line type."""
        return np.array([getattr(line.type, field) or 0.0 for line in self.deck.lines], float)[self.line]


def mesh_of(deck: Deck, arcs: Arcs) -> Mesh:
    nodes, points, lines, lengths = [np.zeros(0, int)] * len(deck.lines), {}, [], []
    for strand in strands_of(deck):
        for piece in strand:
            order = -1 if piece.is_reversed else 1
            own = len(lengths) + np.arange(len(arcs[piece.line]))
            points[int(own[0])], points[int(own[-1])] = _ends(deck, piece)
            nodes[piece.line] = own[::order]
            lengths += np.diff(arcs[piece.line])[::order].tolist()
            lines += [piece.line] * (own.size - 1)
        lengths.append(0.0)
        lines.append(lines[-1])
    return Mesh(deck, arcs, nodes, points, np.array(lines), np.array(lengths))


def even_arcs(deck: Deck, segments: Sequence[int]) -> Arcs:
    return [np.linspace(0, line.length, count + 1) for line, count in zip(deck.lines, segments, strict=True)]


def halved(arcs: Arcs) -> Arcs:
    """With a node more in the middle of each segment."""
    return [np.interp(np.arange(2 * arc.size - 1) / 2, np.arange(arc.size), arc) for arc in arcs]
