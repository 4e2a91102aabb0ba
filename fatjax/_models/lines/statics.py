"""The lines at rest, as the least of their potential energy.

Without bending that energy is convex, so Newton's method with a line search finds its least from any start. It begins
with lines and a seabed that are soft, with their corners rounded, and stiffens them in stages.
"""

from typing import NamedTuple

import numpy as np
import scipy
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._models.lines.floater import rotation
from fatjax._models.lines.lumping import Fittings, Segments, after, before, nodes_of
from fatjax._models.lines.mesh import Mesh

Shape = Float[np.ndarray, "3 node"]

_STAGES = 10.0 ** -np.arange(0, 8.1, 1.0)
_MOST_STEPS, _MOST_LAST_STEPS = 40, 300
_SETTLED, _NEARLY, _ROUGHLY = 1e-7, 1e-3, 3e-2  # a node's unbalanced force over its own weight and its tension's turn


class Rest(NamedTuple):
    position: Shape
    tension: Float[np.ndarray, " node"]
    """Of each segment."""
    length: Float[np.ndarray, " node"]
    """Of each segment, unstretched."""
    stretch: Float[np.ndarray, " node"]
    clamp: Shape
    wet_centre: Float[np.ndarray, " node"]
    wet_height: Float[np.ndarray, " node"]
    """A node leaves the water over this height, about this far above itself."""


def _ramp(x: np.ndarray, rounding: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """max(x, 0) with its corner rounded, and its slope."""
    root = np.sqrt(x**2 + 4 * rounding**2) + 1e-300
    value = np.where(x > 0, (x + root) / 2, 2 * rounding**2 / (root + abs(x)))
    return value, value / root


def _blocks(blocks: Float[np.ndarray, "node 3 3"]) -> "scipy.sparse.bsr_array":
    count = len(blocks)
    return scipy.sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)), shape=(3 * count, 3 * count))


class _Balance:
    """The forces on the nodes at one stage, and how they change."""

    def __init__(self, mesh: Mesh, segments: Segments, clamp: Shape) -> None:
        deck, fittings = mesh.deck, Fittings.of(mesh)
        self.mesh, self.segments, self.clamp, self.force = mesh, segments, clamp, np.asarray(fittings.force)
        self.nodes = nodes = nodes_of(segments, fittings, deck.density)
        self.real, self.volume = mesh.is_real, np.asarray(fittings.volume)
        self.weight = np.asarray(nodes.mass) * 9.81
        net = abs(np.asarray(nodes.mass - nodes.displaced)) * deck.gravity + np.linalg.norm(self.force, axis=0)
        self.load = np.maximum(net, 1e-3 * self.weight)
        self.whole_load = np.bincount(mesh.strand, self.load)[mesh.strand]
        self.wet_centre, self.wet_height = np.zeros(mesh.size), np.asarray(nodes.reach)
        self.softness, self.bears_compression = 1.0, np.zeros(mesh.size, bool)
        free, original = ~mesh.with_role("fixed", "coupled"), mesh.original
        unknowns = np.unique(original[free], return_inverse=True)[1]
        spread = scipy.sparse.csr_array(
            (np.ones(unknowns.size), (np.flatnonzero(free), unknowns)), (mesh.size, unknowns.max(initial=-1) + 1)
        )
        self.shared, self.spread = spread, scipy.sparse.kron(spread, np.eye(3), format="csr")
        same, following = (scipy.sparse.eye_array(3 * mesh.size, k=offset, format="csr") for offset in (0, 3))
        self.differences = scipy.sparse.diags_array(np.repeat(1.0 * self.real, 3)) @ (following - same) @ self.spread
        self.turns = same - following.T

    def chords(self, position: Shape) -> tuple[Shape, np.ndarray]:
        """Each segment's unit vector and length."""
        chord = (after(position) - position) * self.real
        length = np.sqrt(np.sum(chord**2, axis=0) + 1e-24 + ~self.real)
        return chord / length, length

    def settle_wetness(self, position: Shape) -> None:
        rise = (after(position) - position)[2] * self.real
        thickness = np.maximum(np.asarray(self.nodes.footprint / self.nodes.reach), np.cbrt(self.volume))
        self.wet_centre = np.asarray(rise - before(rise)) / 4
        self.wet_height = np.maximum((abs(rise) + abs(before(rise))) / 2, thickness)

    def tension(self, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """And its rate with the length."""
        own, whole = np.where(self.real, self.segments.length, 1.0), np.asarray(self.segments.stiffness)
        stiffness = whole / (1 + self.softness * whole / self.whole_load) / own
        tension, slope = _ramp(stiffness * (length - own), (self.softness + 1e-9) ** 0.75 * self.whole_load * 0.1)
        # A cable pushes back without limit as it shortens, so that no segment collapses while it is soft.
        ratio = np.maximum(own / length, 1) if self.softness else 1.0
        tension = np.where(self.bears_compression, stiffness * (length - own) * ratio, tension)
        return tension * self.real, stiffness * np.where(self.bears_compression, ratio**2, slope) * self.real

    def _vertical(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weight, buoyancy and the seabed, and their stiffness."""
        deck, nodes = self.mesh.deck, self.nodes
        height = self.wet_height + self.softness * np.asarray(nodes.reach)
        wet = 0.5 - (z + self.wet_centre) / height
        buoyancy = deck.gravity * np.asarray(nodes.displaced)
        bed = deck.seabed_stiffness * np.asarray(nodes.footprint)
        bed = bed / (1 + self.softness**0.75 * bed * np.asarray(nodes.reach) / self.load)
        support, slope = _ramp(bed * (-deck.depth - z), self.softness**0.5 * self.load)
        force = buoyancy * wet.clip(0, 1) - deck.gravity * np.asarray(nodes.mass) + support
        return force, bed * slope + buoyancy / height * ((wet > 0) & (wet < 1))

    def _moments(self, unit: Shape) -> Shape:
        turn = unit + self.clamp * ~self.real - before(unit) - self.clamp * self.real
        return np.asarray(self.nodes.hinge_stiffness) * turn

    def forces(self, position: Shape) -> Shape:
        unit, length = self.chords(position)
        moments = self._moments(unit)
        couple = (moments - after(moments)) * self.real
        pull = self.tension(length)[0] * unit + (couple - unit * np.sum(couple * unit, axis=0)) / length
        force = pull - before(pull) + self.force
        force[2] += self._vertical(position[2])[0]
        return force

    def unbalanced(self, position: Shape) -> np.ndarray:
        """The force on each unknown."""
        return self.spread.T @ self.forces(position).T.ravel()

    def stiffness(self, position: Shape, tension: np.ndarray) -> "scipy.sparse.csc_array":
        """Positive definite. `tension` stiffens the segments against turning."""
        unit, length = self.chords(position)
        along = unit.T[:, :, None] * unit.T[:, None, :]
        across = (np.eye(3) - along) * (self.real / length)[:, None, None]
        least = 1e-7 * self.load
        blocks = (self.tension(length)[1] + least / length)[:, None, None] * along + np.maximum(tension, least)[
            :, None, None
        ] * across
        matrix = self.differences.T @ _blocks(blocks) @ self.differences
        if np.any(self.nodes.hinge_stiffness):
            turning = self.turns @ _blocks(across) @ self.differences
            matrix += turning.T @ scipy.sparse.diags_array(np.repeat(self.nodes.hinge_stiffness, 3)) @ turning
        own = np.outer(1e-3 * least / np.asarray(self.nodes.reach), np.ones(3))
        own[:, 2] += self._vertical(position[2])[1]
        return (matrix + scipy.sparse.diags_array(self.spread.T @ own.ravel())).tocsc()

    def misfit(self, position: Shape, unbalanced: np.ndarray) -> float:
        tension = abs(self.tension(self.chords(position)[1])[0])
        scale = self.shared.T @ (self.load + 1e-3 * (tension + before(tension)))
        return float(np.max(abs(unbalanced.reshape(-1, 3)) / scale[:, None], initial=0.0))


def _share_of_step(balance: _Balance, position: Shape, step: np.ndarray, move: Shape, push: float) -> float:
    """Nearly where the energy is least along the step: the force along it has then mostly gone."""

    def along(share: float) -> float:
        return float(balance.unbalanced(position + share * move) @ step)

    if along(1.0) > -0.5 * push:
        return 1.0
    low, high = 0.0, 1.0
    for _ in range(40):
        share = (low + high) / 2
        force = along(share)
        if abs(force) < 0.5 * push:
            return share
        low, high = (share, high) if force > 0 else (low, share)
    return low


def _relaxed(balance: _Balance, position: Shape, tolerance: float, most_steps: int) -> tuple[Shape, float]:
    last = np.inf
    for _ in range(most_steps):
        unbalanced = balance.unbalanced(position)
        misfit = balance.misfit(position, unbalanced)
        if misfit < tolerance or last < misfit < _NEARLY / 10:  # rounding then rules
            break
        last = misfit
        tension = balance.tension(balance.chords(position)[1])[0]
        step = np.asarray(scipy.sparse.linalg.spsolve(balance.stiffness(position, tension), unbalanced))
        move = (balance.spread @ step).reshape(-1, 3).T
        position = position + _share_of_step(balance, position, step, move, float(unbalanced @ step)) * move
    return position, balance.misfit(position, balance.unbalanced(position))


def _straight(mesh: Mesh, held: Shape) -> Shape:
    """Between the points, with a slight sag so that no segment starts with no length."""
    position = held.copy()
    for nodes, arc in zip(mesh.nodes, mesh.arcs, strict=True):
        share = arc / arc[-1]
        position[:, nodes] = np.outer(held[:, nodes[0]], 1 - share) + np.outer(held[:, nodes[-1]], share)
        position[2, nodes] -= 0.04 * arc[-1] * share * (1 - share)
    return position


def _points(mesh: Mesh, pose: Float[np.ndarray, "6"]) -> tuple[Shape, Shape]:
    """Their positions, and the directions of their clamps."""
    position, clamp = np.zeros((3, mesh.size)), np.array(Fittings.of(mesh).clamp)
    for node, point in mesh.points.items():
        position[:, node] = point.position
    coupled, turn = mesh.with_role("coupled"), np.asarray(rotation(pose))
    return np.where(coupled, turn @ position + pose[:3, None], position), np.where(coupled, turn @ clamp, clamp)


def at_rest(mesh: Mesh, segments: Segments, pose: Float[np.ndarray, "6"]) -> Rest:
    """In still water, with no friction."""
    points, clamp = _points(mesh, pose)
    balance, position = _Balance(mesh, segments, clamp), _straight(mesh, points)
    for balance.softness in _STAGES:
        balance.bears_compression = (np.asarray(segments.bending_stiffness) > 0) & (balance.softness < 1)
        position, _ = _relaxed(balance, position, _ROUGHLY, _MOST_STEPS)
        balance.settle_wetness(position)
    balance.softness = 0.0
    position, misfit = _relaxed(balance, position, _SETTLED, _MOST_LAST_STEPS)
    if not misfit < _NEARLY:
        worst = (balance.shared @ abs(balance.unbalanced(position)).reshape(-1, 3).max(axis=1)) / balance.load
        line = mesh.deck.lines[mesh.line[np.argmax(worst)]]
        raise InputError(
            f"Line {line.name} has no stable shape at rest. Check its length "
            "against the distance between its ends, and its mass and diameter."
        )
    length, unstretched = balance.chords(position)[1], np.asarray(segments.length)
    return Rest(
        position,
        balance.tension(length)[0],
        unstretched,
        (length - unstretched) * mesh.is_real,
        clamp,
        balance.wet_centre,
        balance.wet_height,
    )


def force_on_floater(
    mesh: Mesh, segments: Segments, rest: Rest, pose: Float[np.ndarray, "6"]
) -> Float[np.ndarray, "6"]:
    """Of the lines at rest in that pose, about the floater's origin."""
    balance = _Balance(mesh, segments, rest.clamp)
    balance.softness, balance.wet_centre, balance.wet_height = 0.0, rest.wet_centre, rest.wet_height
    balance.bears_compression = np.asarray(segments.bending_stiffness) > 0
    coupled = mesh.with_role("coupled")
    pulls, arms = balance.forces(rest.position)[:, coupled].T, rest.position[:, coupled].T - pose[:3]
    return np.hstack([pulls, np.cross(arms, pulls)]).sum(axis=0)
