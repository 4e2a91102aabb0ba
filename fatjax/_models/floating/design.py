"""A floating wind turbine as its OpenFAST model describes it, in SI units.

The axes are the platform's when it is upright and undisplaced: x is downwind for a nacelle that has not yawed, and z is
up from the still-water line. Forces and matrices are about that origin, from surge to yaw.
"""

import equinox as eqx
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._data.facts import Fact
from fatjax._findings import Finding
from fatjax._models.rotor.rotor import Rotor


class RigidMass(eqx.Module):
    mass: Scalar
    centre: Float[Array, "3"]
    inertia: Float[Array, "3 3"]
    """About its own centre."""


class Tower(eqx.Module):
    """It stands on the z axis. Pairs are fore-aft, which is along x, and side to side.

    Args:
        base, top: their heights.
        mass: of each of its equal elements, from the base up.
        shape: the first modes' coefficients of the powers 2 to 6 of the share of its length. Each row adds up to 1.
        stiffness: each mode's, from bending alone, in N for each metre at the top.
        damping: each mode's, in N s/m.
        bends: whether each mode is free.
        base_section: the mass of a metre and the bending stiffness at its base, before any adjustment.
    """

    base: Scalar
    top: Scalar
    mass: Float[Array, " element"]
    shape: Float[Array, "2 5"]
    stiffness: Float[Array, "2"]
    damping: Float[Array, "2"]
    bends: tuple[bool, bool] = eqx.field(static=True)
    base_section: tuple[float, float] | None = eqx.field(default=None, static=True)


class DragElements(eqx.Module):
    """Morison's drag under water, lumped at points. An area is the drag coefficient times the area that it is for."""

    position: tuple[tuple[float, float, float], ...] = eqx.field(static=True)
    axis: Float[Array, "element 3"]
    """Unit vectors."""
    area_across: Float[Array, " element"]
    area_along: Float[Array, " element"]


class Hull(eqx.Module):
    """What the water does to the platform, apart from the database's forces.

    Args:
        volume: that it displaces when upright and undisplaced.
        force: there, of buoyancy and of any preload. No weight is in it.
        stiffness: added to the database's hydrostatics. No weight is in it.
        damping: linear.
        quadratic_damping: on each velocity times its own size.
    """

    volume: Scalar
    force: Float[Array, "6"]
    stiffness: Float[Array, "6 6"]
    damping: Float[Array, "6 6"]
    quadratic_damping: Float[Array, "6 6"]
    drag: DragElements


class Design(eqx.Module):
    """A floating wind turbine, apart from its database and its lines.

    Args:
        platform, ballast: the hull's own mass, and the water in its filled members, which moves with it.
        top: the yaw bearing, the nacelle and the rotor, whose blades are spread round their cone. It faces the wind.
        apex: of the rotor.
        shaft: a unit vector along it, pointing downwind.
        windage: for each part in the wind but the rotor, its height and its drag coefficient times area.
        facts: what was taken from the files.
        findings: what was ignored or assumed.
    """

    platform: RigidMass
    ballast: RigidMass
    tower: Tower
    top: RigidMass
    apex: Float[Array, "3"]
    shaft: Float[Array, "3"]
    rotor: Rotor
    windage: Float[Array, "part 2"]
    hull: Hull
    gravity: float = eqx.field(static=True)
    water_density: float = eqx.field(static=True)
    depth: float = eqx.field(static=True)
    name: str = eqx.field(static=True)
    facts: tuple[Fact, ...] = eqx.field(static=True)
    findings: tuple[Finding, ...] = eqx.field(static=True)
