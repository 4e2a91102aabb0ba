"""A mesh's properties, lumped at its nodes as MoorDyn lumps them. A node owns half of each segment beside it."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._models.lines.mesh import Mesh

ByNode = Float[Array, " node"]
Vectors = Float[Array, "3 node"]


def before(values: Float[Array, "*axis node"]) -> Float[Array, "*axis node"]:
    """For each node, the value of the node or the segment before it. The row starts with a zero."""
    xp = ar.namespace(values)
    return xp.concat([xp.zeros_like(values[..., :1]), values[..., :-1]], axis=-1)


def after(values: Float[Array, "*axis node"]) -> Float[Array, "*axis node"]:
    xp = ar.namespace(values)
    return xp.concat([values[..., 1:], xp.zeros_like(values[..., :1])], axis=-1)


class Segments(NamedTuple):
    """Each segment's own properties. A dummy has no length."""

    length: ByNode
    diameter: ByNode
    mass: ByNode
    stiffness: ByNode
    damping: ByNode
    bending_stiffness: ByNode
    drag: ByNode
    added_mass: ByNode
    axial_drag: ByNode
    axial_added_mass: ByNode
    dynamic_stiffness: ByNode
    stiffness_per_tension: ByNode
    dynamic_damping: ByNode

    @classmethod
    def of(cls, mesh: Mesh) -> "Segments":
        return cls(mesh.length, *(mesh.of_type(field) for field in cls._fields[1:]))

    def resized(self, diameter: ByNode, length: ByNode) -> "Segments":
        """Of the same material and proportions, by these factors."""
        area = diameter**2
        return self._replace(
            length=self.length * length,
            diameter=self.diameter * diameter,
            mass=self.mass * area,
            stiffness=self.stiffness * area,
            damping=self.damping * ar.namespace(area).where(self.damping > 0, area, 1.0),
            bending_stiffness=self.bending_stiffness * area**2,
            dynamic_stiffness=self.dynamic_stiffness * area,
            dynamic_damping=self.dynamic_damping * area,
        )


class Fittings(NamedTuple):
    """What the points add to their nodes."""

    mass: ByNode
    volume: ByNode
    drag_area: ByNode
    added_volume: ByNode
    force: Vectors
    passes_moment: ByNode
    """1 inside a line, at a rigid joint and at a clamp; 0 at a hinge."""
    clamp: Vectors
    """The tangent that a clamp holds, along the row."""

    @classmethod
    def of(cls, mesh: Mesh) -> "Fittings":
        (mass, volume, area, added), (force, clamp) = np.zeros((4, mesh.size)), np.zeros((2, 3, mesh.size))
        passes, original = np.ones(mesh.size), mesh.original
        for node, point in mesh.points.items():
            is_inside = mesh.is_real[node] and node > 0 and mesh.is_real[node - 1]
            passes[node] = (point.is_rigid and is_inside) or (point.clamp is not None and point.role != "free")
            if point.clamp is not None and point.role != "free":
                clamp[:, node] = np.array(point.clamp) / np.linalg.norm(point.clamp) * (1 if mesh.is_real[node] else -1)
            if point.role == "free" and original[node] == node:
                mass[node], volume[node], area[node], force[:, node] = (
                    point.mass,
                    point.volume,
                    point.drag_area,
                    point.force,
                )
                added[node] = point.added_mass * point.volume
        return cls(mass, volume, area, added, force, passes, clamp)


class Nodes(NamedTuple):
    """In kg, N, m and s, when under water."""

    mass: ByNode
    displaced: ByNode
    """The mass of the water that it displaces."""
    added_across: ByNode
    added_along: ByNode
    drag_across: ByNode
    drag_along: ByNode
    drag_of_point: ByNode
    footprint: ByNode
    """The area on which the seabed bears."""
    hinge_stiffness: ByNode
    """The moment for each radian between its two segments."""
    reach: ByNode
    """The length that it owns."""


def nodes_of(segments: Segments, fittings: Fittings, density: float) -> Nodes:
    xp = ar.namespace(*segments, *fittings)

    def lumped(per_metre: ByNode | float) -> ByNode:
        halves = per_metre * segments.length / 2
        return halves + before(halves)

    displaced = density * np.pi / 4 * segments.diameter**2
    is_stiff = segments.bending_stiffness > 0
    flexibility = lumped(1 / xp.where(is_stiff, segments.bending_stiffness, 1.0))
    is_limp = lumped(xp.where(is_stiff, 0.0, 1.0)) > 0
    return Nodes(
        mass=lumped(segments.mass) + fittings.mass,
        displaced=lumped(displaced) + density * fittings.volume,
        added_across=lumped(displaced * segments.added_mass) + density * fittings.added_volume,
        added_along=lumped(displaced * segments.axial_added_mass) + density * fittings.added_volume,
        drag_across=lumped(density / 2 * segments.diameter * segments.drag),
        drag_along=lumped(density / 2 * np.pi * segments.diameter * segments.axial_drag),
        drag_of_point=density / 2 * fittings.drag_area,
        footprint=lumped(segments.diameter),
        hinge_stiffness=xp.where(is_limp, 0.0, fittings.passes_moment / flexibility),
        reach=lumped(1.0),
    )
