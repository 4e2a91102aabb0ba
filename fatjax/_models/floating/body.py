"""The turbine as a linear body about its upright place.

Its eight freedoms are surge to yaw, and the bending of the tower at its top, along x and along y.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._models.floating.design import Design, DragElements, RigidMass, Tower
from fatjax._models.floating.platform import FixedThrust, Platform, mass_matrix, weight_stiffness
from fatjax._models.rotor.rotor import Rotor
from fatjax._models.water import DENSITY

FREEDOMS = 8
RIGID = np.eye(6, FREEDOMS, dtype=np.int32)
"""The platform's motion for each freedom. Constants of this type serve programs of either precision."""

_UP = np.array([0, 0, 1], np.int32)
_POWERS = np.arange(2, 7, dtype=np.int32)
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1).astype(np.int32)

Matrix = Float[Array, "freedom freedom"]


class Weight(NamedTuple):
    """What masses add to the equation of motion."""

    mass: Matrix
    stiffness: Matrix
    force: Float[Array, " freedom"]


class Body(NamedTuple):
    """With the nacelle turned into the wind."""

    mass: Matrix
    stiffness: Matrix
    damping: Matrix
    quadratic_damping: Matrix
    force: Float[Array, " freedom"]
    """Of weight and buoyancy, when upright."""
    is_free: Float[np.ndarray, " freedom"]
    drag: DragElements
    water_density: float
    downwind: Float[Array, "3"]
    windage: Float[Array, "part 2"]
    to_windage: Float[Array, "part freedom"]
    """Each part's speed down the wind."""
    rotor: Rotor | FixedThrust
    shaft: Float[Array, "3"]
    to_hub: Float[Array, "6 freedom"]
    """The hub's translation and rotation."""
    above_base: Weight | None
    """Of the tower and all that it carries."""
    tower_base: Scalar


def _skew(vector: Float[Array, "*point 3"]) -> Float[Array, "*point 3 3"]:
    """Its product with another vector is their cross product."""
    return ar.namespace(vector).sum(vector[..., None, None] * _CROSS, axis=-3)


def to_point(arm: Float[Array, "*point 3"]) -> Float[Array, "*point 6 6"]:
    """From a rigid body's translation and rotation to those at the end of an arm."""
    return np.eye(6) - ar.matmul(ar.matmul(np.eye(6, 3), _skew(arm)), np.eye(3, 6, 3))


def _projected(matrix: Array, motion: Float[Array, "rigid freedom"]) -> Matrix:
    return ar.matmul(ar.matmul(motion.T, matrix), motion)


def _sum(weights: list[Weight]) -> Weight:
    return Weight(*map(ar.add_up, zip(*weights, strict=True)))


def _rigid_weight(body: RigidMass, motion: Float[Array, "6 freedom"], gravity: float) -> Weight:
    """Of a mass whose centre is given from the point that has this motion."""
    at_centre, (x, y, z) = ar.matmul(to_point(body.centre), motion), body.centre
    mass = body.mass * _projected(np.eye(3), at_centre[:3]) + _projected(body.inertia, at_centre[3:])
    tipping = ar.stack([x, y, 0.0])[:, None] * _UP - z * np.diag([1.0, 1.0, 0.0])
    return Weight(mass, body.mass * gravity * _projected(tipping, motion[3:]), -body.mass * gravity * at_centre[2])


def _mode_shapes(tower: Tower, height: Float[Array, " point"]) -> tuple[Array, Array, Array]:
    """Of both modes at each height: the deflection, its slope, and the integral of the squared slope up to there."""
    xp, length = ar.namespace(tower.shape, height), tower.top - tower.base
    share = xp.clip((height - tower.base) / length, 0.0, 1.0)[:, None, None]
    slopes, powers = tower.shape * _POWERS, np.add.outer(_POWERS, _POWERS) - 1
    squared = slopes[:, :, None] * slopes[:, None, :] * share[..., None] ** powers / powers
    return (
        xp.sum(tower.shape * share**_POWERS, axis=-1),
        xp.sum(slopes * share ** (_POWERS - 1), axis=-1) / length,
        xp.sum(squared, axis=(-2, -1)) / length,
    )


def _to_tower(tower: Tower, height: Float[Array, " point"]) -> Float[Array, "point 6 freedom"]:
    """The translation and the rotation of the tower's section at each height."""
    deflection, slope, _ = _mode_shapes(tower, height)
    along_x, along_y = np.eye(2)
    bending = ar.stack([deflection * along_x, deflection * along_y, 0.0, -slope * along_y, slope * along_x, 0.0])
    modes = ar.matmul(ar.namespace(bending).matrix_transpose(bending), np.eye(2, FREEDOMS, 6))
    return ar.matmul(to_point(height[:, None] * _UP), RIGID) + modes


def _tower_weight(tower: Tower, top_mass: Scalar, gravity: float) -> Weight:
    """A mass on the axis sinks by half the integral of the squared lean below it. The top's does too."""
    xp, count = ar.namespace(tower.mass, tower.top, top_mass), tower.mass.shape[0]
    height = tower.base + (tower.top - tower.base) * np.append((np.arange(count) + 0.5) / count, 1)
    own = xp.concat([tower.mass, xp.zeros(1)])
    carried, moves = own + top_mass * np.eye(count + 1)[-1], _to_tower(tower, height)[:, :3]
    mass = xp.sum(own[:, None, None, None] * moves[:, :, :, None] * moves[:, :, None, :], axis=(0, 1))

    deflection, _, squared = (xp.sum(carried[:, None] * each, axis=0) for each in _mode_shapes(tower, height))
    moment, sinking = xp.sum(carried * height), 0.0
    for mode, lean in enumerate((np.eye(FREEDOMS)[4], -np.eye(FREEDOMS)[3])):
        bend = np.eye(FREEDOMS)[6 + mode]
        crossed = np.outer(lean, bend) + np.outer(bend, lean)
        sinking += moment * np.outer(lean, lean) + deflection[mode] * crossed + squared[mode] * np.outer(bend, bend)
    return Weight(mass, -gravity * xp.asarray(sinking), -gravity * xp.sum(own) * RIGID[2])


def _yawed(direction: Scalar) -> Float[Array, "3 3"]:
    (angle,) = ar.floats(direction * (np.pi / 180))
    xp = ar.namespace(angle)
    return xp.cos(angle) * np.diag([1.0, 1.0, 0.0]) + xp.sin(angle) * _CROSS[2] + np.outer(_UP, _UP)


def _along(downwind: Float[Array, "3"], motion: Float[Array, "part 6 freedom"]) -> Float[Array, "part freedom"]:
    return ar.namespace(downwind, motion).sum(downwind[:, None] * motion[:, :3], axis=1)


def _of_design(design: Design, hydrostatic: Float[Array, "6 6"], wind_direction: Scalar) -> Body:
    tower, top, hull, gravity, yaw = design.tower, design.top, design.hull, design.gravity, _yawed(wind_direction)
    to_top = _to_tower(tower, ar.stack([tower.top]))[0]
    on_top = RigidMass(top.mass, ar.matmul(yaw, top.centre) - tower.top * _UP, _projected(top.inertia, yaw.T))
    above_base = _sum([_tower_weight(tower, top.mass, gravity), _rigid_weight(on_top, to_top, gravity)])
    weight = _sum([above_base, *(_rigid_weight(part, RIGID, gravity) for part in (design.platform, design.ballast))])
    modes = np.eye(2, FREEDOMS, 6)
    return Body(
        mass=weight.mass,
        stiffness=weight.stiffness
        + _projected(hydrostatic + hull.stiffness, RIGID)
        + _projected(tower.stiffness * np.eye(2), modes),
        damping=_projected(hull.damping, RIGID) + _projected(tower.damping * np.eye(2), modes),
        quadratic_damping=_projected(hull.quadratic_damping, RIGID),
        force=weight.force + ar.matmul(hull.force, RIGID),
        is_free=np.array([*[True] * 6, *tower.bends], float),
        drag=hull.drag,
        water_density=design.water_density,
        downwind=yaw[:, 0],
        windage=design.windage,
        to_windage=_along(yaw[:, 0], _to_tower(tower, design.windage[:, 0])),
        rotor=design.rotor,
        shaft=ar.matmul(yaw, design.shaft),
        to_hub=ar.matmul(to_point(ar.matmul(yaw, design.apex) - tower.top * _UP), to_top),
        above_base=above_base,
        tower_base=tower.base,
    )


def _of_platform(
    platform: Platform, hydrostatic: Float[Array, "6 6"], wind_direction: Scalar, mooring_force: Float[Array, "6"]
) -> Body:
    downwind, elements, nothing = _yawed(wind_direction)[:, 0], np.array(platform.drag, float), np.zeros((8, 8))
    points, upright = tuple(map(tuple, elements[:, :3].tolist())), np.tile(1.0 * _UP, (len(elements), 1))
    drag = DragElements(points, upright, elements[:, 3], elements[:, 4])
    return Body(
        mass=_projected(mass_matrix(platform), RIGID),
        stiffness=_projected(hydrostatic + weight_stiffness(platform), RIGID),
        damping=nothing,
        quadratic_damping=nothing,
        force=-ar.matmul(mooring_force * np.array([0, 0, 1, 1, 1, 0.0]), RIGID),  # ballast and buoyancy carry this
        is_free=1.0 * RIGID.sum(axis=0),
        drag=drag,
        water_density=DENSITY,
        downwind=downwind,
        windage=platform.windage,
        to_windage=_along(downwind, ar.matmul(to_point(platform.windage[:, :1] * _UP), RIGID)),
        rotor=FixedThrust(platform),
        shaft=downwind,
        to_hub=ar.matmul(to_point(platform.hub_height * _UP), RIGID),
        above_base=None,
        tower_base=0.0,
    )


def body_of(
    platform: Platform | Design,
    hydrostatic: Float[Array, "6 6"],
    wind_direction: Scalar,
    mooring_force: Float[Array, "6"],
) -> Body:
    """`mooring_force` is that on the upright platform, under which a `Platform` floats level."""
    if isinstance(platform, Design):
        return _of_design(platform, hydrostatic, wind_direction)
    return _of_platform(platform, hydrostatic, wind_direction, mooring_force)


def held(body: Body, matrix: Matrix) -> Matrix:
    """With a 1 for each freedom that is not free, so that it can be inverted."""
    return matrix * np.outer(body.is_free, body.is_free) + np.diag(1 - body.is_free)


def hub_height(platform: Platform | Design) -> Scalar:
    return platform.apex[2] if isinstance(platform, Design) else platform.hub_height


def whole_mass(platform: Platform | Design) -> Scalar:
    if isinstance(platform, Platform):
        return platform.mass
    return platform.platform.mass + platform.ballast.mass + platform.tower.mass.sum() + platform.top.mass


def whole_centre(design: Design) -> Float[Array, "3"]:
    """Of all its mass, with the nacelle facing along x."""
    mass = _of_design(design, np.zeros((6, 6)), 0.0).mass
    return ar.stack([mass[1, 5], mass[2, 3], mass[0, 4]]) / mass[0, 0]
