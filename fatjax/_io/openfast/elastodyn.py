"""The platform's mass, the tower and what it carries, summed as ElastoDyn sums them."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._io.openfast.account import Account, coordinates
from fatjax._io.openfast.inputs import InputFile, Table
from fatjax._io.openfast.masses import combined, point_mass, spread_mass
from fatjax._models.floating.design import RigidMass, Tower

_POWERS = np.arange(2, 7)
_SHAPE_TOLERANCE = 0.015
_MOST_NODES = 1000
_UP = np.array([0.0, 0.0, 1.0])


class Top(NamedTuple):
    """`spin_inertia` is that of the rotor and the generator, about the low-speed shaft."""

    body: RigidMass
    apex: Float[np.ndarray, "3"]
    shaft: Float[np.ndarray, "3"]
    spin_inertia: float


def read_platform(elasto: InputFile, account: Account) -> RigidMass:
    centre = np.array([elasto.number(f"PtfmCM{axis}t") for axis in "xyz"])
    roll, pitch, yaw = (elasto.positive(f"Ptfm{axis}Iner", or_zero=True) for axis in "RPY")
    xy, yz, xz = (elasto.number(f"Ptfm{pair}Iner", 0.0) for pair in ("XY", "YZ", "XZ"))
    inertia = np.array([[roll, xy, xz], [xy, pitch, yz], [xz, yz, yaw]])
    if np.linalg.eigvalsh(inertia)[0] < -1e-9 * inertia.max():
        raise elasto.error("PtfmXYIner", "No body has such large products of inertia. Check all six inertias.")
    mass = elasto.positive("PtfmMass")
    inertias = f"inertia {roll:.4g}, {pitch:.4g}, {yaw:.4g} kg m2"
    account.took(elasto, "Platform", f"{mass / 1e3:,.1f} t at {coordinates(centre)}, {inertias}")
    return RigidMass(mass, centre, inertia)


def _midpoints(count: int) -> Float[np.ndarray, " node"]:
    return (np.arange(count) + 0.5) / count


def _at_nodes(
    stations: Table, share_heading: str, heading: str, nodes: Float[np.ndarray, " node"]
) -> Float[np.ndarray, " node"]:
    shares, values = stations.column(share_heading), stations.column(heading)
    if not len(stations):
        raise stations.headings.error("The table has no stations. Give at least one.")
    if len(stations) > 1 and (abs(shares[0]) > 1e-3 or abs(shares[-1] - 1) > 1e-3 or np.any(np.diff(shares) < 0)):
        raise stations.headings.error(f"{share_heading} must rise from 0 to 1. Correct the column.")
    if values.min() <= 0:
        raise stations.rows[int(values.argmin())].error(f"{heading} is {values.min():g}. Give a positive number.")
    return np.interp(nodes, shares, values)


def _mode_shape(file: InputFile, way: str) -> Float[np.ndarray, "5"]:
    shape = np.array([file.number(f"Tw{way}M1Sh({power})") for power in _POWERS])
    if abs(shape.sum() - 1) > _SHAPE_TOLERANCE:
        text = f"The coefficients Tw{way}M1Sh add up to {shape.sum():.4g}. Scale them to add up to 1."
        raise file.error(f"Tw{way}M1Sh(2)", text)
    return shape / shape.sum()


def read_tower(elasto: InputFile, account: Account) -> Tower:
    base, top = elasto.number("TowerBsHt"), elasto.positive("TowerHt")
    if top <= base:
        raise elasto.error("TowerHt", f"TowerHt is {top:g}, which is not above TowerBsHt. Give both from sea level.")
    file, length = elasto.open("TwrFile"), top - base
    stations = file.table("NTwInpSt", "HtFract")
    nodes = _midpoints(elasto.integer("TwrNodes", least=1, most=_MOST_NODES))
    step = length / nodes.size
    mass = file.positive("AdjTwMa") * _at_nodes(stations, "HtFract", "TMassDen", nodes) * step
    shapes, stiffness, damping = [], [], []
    for way in ("FA", "SS"):
        shape = _mode_shape(file, way)
        deflection = nodes[:, None] ** _POWERS @ shape
        curvature = nodes[:, None] ** (_POWERS - 2) @ (shape * _POWERS * (_POWERS - 1)) / length**2
        bending = file.positive(f"Adj{way}St") * _at_nodes(stations, "HtFract", f"Tw{way}Stif", nodes)
        shapes.append(shape)
        stiffness.append(file.positive(f"{way}StTunr(1)") * bending @ curvature**2 * step)
        # ElastoDyn's damping ratio is that of the bare tower, with neither its top's mass nor gravity.
        ratio = file.positive(f"Twr{way}Dmp(1)", or_zero=True) / 100
        damping.append(2 * ratio * np.sqrt(stiffness[-1] * (mass @ deflection**2)))
    bends = elasto.flag("TwFADOF1"), elasto.flag("TwSSDOF1")
    modes = " and ".join(name for name, is_free in zip(("fore-aft", "side to side"), bends, strict=True) if is_free)
    state = f"bending {modes}" if modes else "rigid"
    account.took(file, "Tower", f"{mass.sum() / 1e3:,.1f} t from {base:g} to {top:g} m, {state}")
    at_base = float(stations.column("TMassDen")[0]), float(stations.column("TwFAStif")[0])
    return Tower(base, top, mass, np.array(shapes), np.array(stiffness), np.array(damping), bends, at_base)


def _blade(elasto: InputFile, number: int, apex: Float[np.ndarray, "3"], shaft: Float[np.ndarray, "3"]) -> RigidMass:
    """Spread round its cone, which is its mean over a turn."""
    root, tip = elasto.positive("HubRad", or_zero=True), elasto.positive("TipRad")
    if tip <= root:
        raise elasto.error("TipRad", f"TipRad is {tip:g}, which is not beyond HubRad. Give both from the apex.")
    file = elasto.open(f"BldFile({number})")
    nodes = _midpoints(elasto.integer("BldNodes", least=1, most=_MOST_NODES))
    per_length = file.positive("AdjBlMs") * _at_nodes(file.table("NBlInpSt", "BlFract"), "BlFract", "BMassDen", nodes)
    masses = np.append(per_length * (tip - root) / nodes.size, elasto.positive(f"TipMass({number})", or_zero=True))
    radii = np.append(root + nodes * (tip - root), tip)
    cone = np.radians(elasto.number(f"PreCone({number})"))
    downwind = np.average(radii * np.sin(cone), weights=masses)
    along = np.outer(shaft, shaft)
    spread = masses @ (radii * np.sin(cone) - downwind) ** 2 * along
    spread += masses @ (radii * np.cos(cone)) ** 2 / 2 * (np.eye(3) - along)
    return spread_mass(float(masses.sum()), apex + downwind * shaft, spread)


def _nacelle(elasto: InputFile, tower_top: Float[np.ndarray, "3"]) -> RigidMass:
    mass = elasto.positive("NacMass", or_zero=True)
    offset = np.array([elasto.number(f"NacCM{axis}n") for axis in "xyz"])
    of_offset = mass * (offset[0] ** 2 + offset[1] ** 2)
    own = elasto.number("NacYIner") - of_offset
    if own < -1e-3 * of_offset:
        text = f"NacYIner is below the {of_offset:.4g} kg m2 of NacMass alone. Give it about the yaw axis."
        raise elasto.error("NacYIner", text)
    return RigidMass(mass, tower_top + offset, max(own, 0.0) * np.outer(_UP, _UP))


def read_top(elasto: InputFile, account: Account) -> Top:
    tower_top, tilt = elasto.number("TowerHt") * _UP, np.radians(elasto.number("ShftTilt"))
    shaft = np.array([np.cos(tilt), 0.0, np.sin(tilt)])
    along = np.outer(shaft, shaft)
    apex = tower_top + elasto.number("Twr2Shft") * _UP + elasto.number("OverHang") * shaft
    hub_mass, hub_inertia, generator_inertia, bearing_mass = (
        elasto.positive(key, or_zero=True) for key in ("HubMass", "HubIner", "GenIner", "YawBrMass")
    )
    hub = RigidMass(hub_mass, apex + elasto.number("HubCM") * shaft, hub_inertia * along)
    rotor = combined([hub, *(_blade(elasto, number, apex, shaft) for number in (1, 2, 3))])
    generator = RigidMass(0.0, apex, generator_inertia * along)
    body = combined([point_mass(bearing_mass, tower_top), _nacelle(elasto, tower_top), generator, rotor])
    spin_inertia = float(shaft @ rotor.inertia @ shaft) + generator_inertia * elasto.number("GBRatio") ** 2
    masses = f"{body.mass / 1e3:,.1f} t at {coordinates(body.centre)}, of which the rotor is {rotor.mass / 1e3:,.1f} t"
    account.took(elasto, "Rotor and nacelle", masses)
    account.took(elasto, "Rotor's apex", f"{coordinates(apex)}, shaft tilted {abs(np.degrees(tilt)):g} degrees")
    return Top(body, apex, shaft, spin_inertia)
