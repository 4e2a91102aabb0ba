"""Buoyancy, added mass and wave forces of the members that the potential flow leaves out, by HydroDyn's formulas."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex, Float

from fatjax._io.openfast.environment import Environment
from fatjax._io.openfast.members import Member, wet_faces
from fatjax._models.floating.hydrodynamics import Hydrodynamics, with_coefficients
from fatjax._models.water import wavenumber, with_depth

_OMEGA = np.linspace(0.04, 4.0, 100)
_HEADINGS = np.linspace(-180.0, 180.0, 37)


class Buoyancy(NamedTuple):
    volume: float
    force: Float[np.ndarray, "6"]
    stiffness: Float[np.ndarray, "6 6"]


class _Strips(NamedTuple):
    """Each one's force is `inertia` times the water's acceleration, plus `area` times its dynamic pressure."""

    position: Float[np.ndarray, "strip 3"]
    added_mass: Float[np.ndarray, "strip 3 3"]
    inertia: Float[np.ndarray, "strip 3 3"]
    area: Float[np.ndarray, "strip 3"]


def _waterplane(member: Member) -> Float[np.ndarray, "3 3"]:
    """The integral of v v^T over its cut through the surface. v = (1, y, -x) is the rise by heave, roll and pitch."""
    heights, tilt = np.array([joint.position[2] for joint in member.joints]), np.hypot(*member.axis[:2])
    if np.any(abs(heights) < member.outer_sides(np.array([0.0, 1.0]))[:, 0] / 2 * tilt - 1e-3):
        raise member.row.error("The surface cuts an end of this member, where strip theory fails. Move that joint.")
    if heights.prod() > 0:
        return np.zeros((3, 3))
    share = np.array([heights[0] / (heights[0] - heights[1])])
    (x, y, _), radius = member.position(share)[0], member.outer_sides(share)[0, 0] / 2
    area = np.pi * radius**2 / abs(member.axis[2]) * member.coefficient("Cb", share)[0]
    centre, lean = np.array([1, y, -x]), np.array([0, member.axis[1], -member.axis[0]]) / member.axis[2]
    return area * (np.outer(centre, centre) + radius**2 / 4 * (np.diag([0, 1, 1]) + np.outer(lean, lean)))


def buoyancy(members: Sequence[Member], water: Environment) -> Buoyancy:
    volume, moment, stiffness = 0.0, np.zeros(3), np.zeros((6, 6))
    for member in members:
        if member.is_buoyant:
            slices = member.slices()
            volumes = member.coefficient("Cb", slices.shares) * member.area(slices.sides) * slices.length
            volume, moment = volume + float(volumes.sum()), moment + volumes @ slices.position
            stiffness[2:5, 2:5] += _waterplane(member)
    stiffness[[3, 4], [3, 4]] += moment[2]
    stiffness[3:5, 5] = -moment[:2]
    weight = water.density * water.gravity
    return Buoyancy(volume, weight * np.array([0, 0, volume, moment[1], -moment[0], 0]), weight * stiffness)


def _strips(members: Sequence[Member], density: float) -> Iterator[_Strips]:
    for member in members:
        slices, along = member.slices(), np.outer(member.axis, member.axis)
        ca, cp, axial_ca, axial_cp = (member.coefficient(name, slices.shares) for name in ("Ca", "Cp", "AxCa", "AxCp"))
        across = np.multiply.outer(density * member.area(slices.sides) * slices.length, np.eye(3) - along)
        of_taper = np.multiply.outer(density * axial_ca * slices.sides[:, 0] / 2 * abs(slices.widening), along)
        added_mass = ca[:, None, None] * across + of_taper
        inertia = added_mass + cp[:, None, None] * across
        yield _Strips(slices.position, added_mass, inertia, np.outer(axial_cp * slices.widening, member.axis))
    for joint, faces in wet_faces(members).items():
        # An end carries a hemisphere of water.
        volume = np.sum([2 / 3 * face.area**1.5 / np.pi**0.5 * face.normal for face in faces], axis=0)
        added_mass = density * joint.added_mass * np.outer(volume, volume) / max(float(np.linalg.norm(volume)), 1e-12)
        area = -joint.pressure * np.sum([face.area * face.normal for face in faces], axis=0)
        yield _Strips(joint.position[None], added_mass[None], added_mass[None], area[None])


def _levers(position: Float[np.ndarray, "strip 3"]) -> Float[np.ndarray, "strip 6 3"]:
    """What turns a force there into a force and a moment about the origin."""
    moments = np.cross(position[:, None], np.eye(3)).swapaxes(1, 2)
    return np.concatenate([np.broadcast_to(np.eye(3), moments.shape), moments], axis=1)


def _coefficients(
    members: Sequence[Member], water: Environment, omega: np.ndarray, headings: np.ndarray
) -> tuple[Float[np.ndarray, "6 6"], Complex[np.ndarray, "frequency heading 6"]]:
    """The added mass, and the force of a wave of 1 m."""
    k = wavenumber(omega, water.depth)[:, None]
    ways = np.column_stack([np.cos(np.radians(headings)), np.sin(np.radians(headings))])
    added_mass, excitation = np.zeros((6, 6)), np.zeros((omega.size, headings.size, 6), complex)
    for strips in _strips(members, water.density):
        levers, z = _levers(strips.position), strips.position[:, 2]
        added_mass += (levers @ strips.added_mass @ levers.swapaxes(1, 2)).sum(axis=0)
        inertia, area = levers @ strips.inertia, np.einsum("sij,sj->si", levers, strips.area)
        level, upward = (water.gravity * with_depth(k, z, water.depth, sign) for sign in (1, -1))
        for index, way in enumerate(ways):
            phase = np.exp(-1j * k * (strips.position[:, :2] @ way))
            excitation[:, index] += (1j * k * level * phase) @ (inertia[:, :, :2] @ way)
            excitation[:, index] += (water.density * level * phase) @ area - (k * upward * phase) @ inertia[:, :, 2]
    return added_mass, excitation


def with_strip_theory(database: Hydrodynamics | None, members: Sequence[Member], water: Environment) -> Hydrodynamics:
    """The database with these members' share added, or one of them alone."""
    hydrostatic = buoyancy(members, water).stiffness
    if database is None:
        added_mass, excitation = _coefficients(members, water, _OMEGA, _HEADINGS)
        no_damping = np.zeros((_OMEGA.size, 6, 6))
        return Hydrodynamics(_OMEGA, added_mass + no_damping, no_damping, hydrostatic, _HEADINGS, excitation)
    added_mass, excitation = _coefficients(members, water, np.array(database.omega), np.array(database.headings))
    return with_coefficients(
        database,
        added_mass=np.asarray(database.added_mass) + added_mass,
        hydrostatic=np.asarray(database.hydrostatic) + hydrostatic,
        excitation=np.asarray(database.excitation) + excitation,
    )
