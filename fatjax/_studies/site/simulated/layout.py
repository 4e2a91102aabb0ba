"""Where the simulated sea states lie, and which of them stand for each of the site's."""

import dataclasses
from typing import NamedTuple, Self

import numpy as np
import scipy
from jaxtyping import Float, Int

from fatjax._environment.sea import SeaState, changed, listed, picked

SAME = 0.01
"""The distance within which a sea state counts as simulated."""

_LEAST_HS = 0.05  # m, which keeps a calm's logarithm finite
_DIGITS = 6
_NEIGHBOURS = 12
_REACH = 2.5  # times the distance to the nearest


class Places(NamedTuple):
    """Sea states on the axes that the runs differ in. The others are zero."""

    log_hs: Float[np.ndarray, " place"]
    log_tp: Float[np.ndarray, " place"]
    wind_speed: Float[np.ndarray, " place"]
    direction: Float[np.ndarray, " place"]

    @classmethod
    def of(cls, sea: SeaState, uses: tuple[str, ...]) -> Self:
        unused = np.zeros(np.size(sea.hs))
        return cls(
            np.log(np.maximum(np.asarray(sea.hs, float), _LEAST_HS)),
            np.log(np.asarray(sea.tp, float)),
            np.asarray(sea.wind_speed, float) if "wind_speed" in uses else unused,
            np.asarray(sea.direction, float).round(_DIGITS) % 360 if "direction" in uses else unused,
        )

    @property
    def coordinates(self) -> Float[np.ndarray, "place axis"]:
        """A step of 0.1 is a tenth more Hs. Headings lie far apart, so that each is filled in from its own runs."""
        angle = np.radians(self.direction)
        return np.column_stack([self.log_hs, self.log_tp, self.wind_speed / 6, 3 * np.cos(angle), 3 * np.sin(angle)])


@dataclasses.dataclass(frozen=True)
class Points:
    """The distinct sea states of the runs, in an order that does not depend on theirs."""

    sea: SeaState
    uses: tuple[str, ...]
    of_run: Int[np.ndarray, " run"]

    @classmethod
    def of(cls, sea_states: SeaState, uses: tuple[str, ...]) -> Self:
        runs = listed(sea_states)
        keys = np.column_stack([runs.hs, *Places.of(runs, uses)]).round(_DIGITS)
        _, first, of_run = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        gamma = np.bincount(of_run, runs.gamma) / np.bincount(of_run)
        return cls(changed(picked(runs, first), gamma=gamma), uses, of_run)

    @property
    def size(self) -> int:
        return self.sea.hs.size

    @property
    def places(self) -> Places:
        return Places.of(self.sea, self.uses)

    @property
    def headings(self) -> Float[np.ndarray, " heading"]:
        return np.unique(self.places.direction)


class Targets(NamedTuple):
    """The sea states to give a damage. One between two simulated headings is a target at each of them."""

    sea: SeaState
    """With the runs' shape of spectrum."""
    state: Int[np.ndarray, " target"]
    share: Float[np.ndarray, " target"]
    """Of its sea state's time."""
    turn: Float[np.ndarray, " target"]
    """In degrees, from its sea state's direction to its heading."""
    gap: Float[np.ndarray, " target"]
    """In degrees, between the two headings."""
    distance: Float[np.ndarray, " target"]
    """To the nearest point."""


class Pairs(NamedTuple):
    """Each target with the points whose runs stand for it."""

    target: Int[np.ndarray, " pair"]
    point: Int[np.ndarray, " pair"]
    weight: Float[np.ndarray, " pair"]
    """Those of one target add up to 1."""


class Layout(NamedTuple):
    points: Points
    targets: Targets
    pairs: Pairs

    @property
    def places(self) -> Places:
        """Of the targets."""
        return Places.of(self.targets.sea, self.points.uses)

    @property
    def is_filled_in(self) -> np.ndarray:
        """For each target, whether its sea state has no run of its own."""
        return (self.targets.distance > SAME) | (abs(self.targets.turn) > 1)


def _at_headings(direction: np.ndarray, headings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each direction's time is parted between the headings on either side: states, shares, turns and gaps."""
    circle = np.concatenate([headings[-1:] - 360, headings, headings[:1] + 360])
    after = np.searchsorted(circle, direction, side="right")
    back, forward = circle[after - 1] - direction, circle[after] - direction
    gap = np.tile(forward - back, 2)
    turn = np.concatenate([back, forward])
    share = 1 - abs(turn) / gap
    used = share > 0
    return np.tile(np.arange(direction.size), 2)[used], share[used], turn[used], gap[used]


def _neighbours(targets: Places, points: Places) -> tuple[Pairs, np.ndarray, np.ndarray]:
    """Shepard's weights, which fall to zero at the edge of each neighbourhood, so that a tie needs no breaking.

    Also returns each target's nearest point, and the distance to it.
    """
    found = scipy.spatial.KDTree(points.coordinates).query(targets.coordinates, _NEIGHBOURS + 1)
    distance, point = np.maximum(found[0], 1e-9), np.asarray(found[1])
    reach = np.minimum(_REACH * distance[:, :1], distance[:, -1:] * (1 + 1e-6))
    weight = np.maximum(1 / distance - 1 / reach, 0) ** 2
    target, rank = np.nonzero(weight)
    pairs = Pairs(target, point[target, rank], weight[target, rank] / weight.sum(axis=1)[target])
    return pairs, point[:, 0], distance[:, 0]


def layout_of(points: Points, sea: SeaState) -> Layout:
    direction = Places.of(sea, points.uses).direction
    state, share, turn, gap = _at_headings(direction, points.headings)
    moved = changed(picked(sea, state), direction=direction[state] + turn)
    pairs, nearest, distance = _neighbours(Places.of(moved, points.uses), points.places)
    gamma = np.bincount(pairs.target, pairs.weight * np.asarray(points.sea.gamma)[pairs.point])
    own = {name: getattr(moved, name) for name in ("hs", "tp", *points.uses)}
    targets = Targets(changed(picked(points.sea, nearest), gamma=gamma, **own), state, share, turn, gap, distance)
    return Layout(points, targets, pairs)
