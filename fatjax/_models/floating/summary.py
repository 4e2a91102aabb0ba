"""What an engineer checks first of a floating turbine: its masses, its balance, its attitude and its periods."""

import numpy as np

from fatjax._data.decks import Deck
from fatjax._data.facts import Fact
from fatjax._environment.turbulence import reference_intensity
from fatjax._findings import some_of
from fatjax._models.floating import balance
from fatjax._models.floating.body import whole_centre, whole_mass
from fatjax._models.floating.checks import net_buoyancy
from fatjax._models.floating.design import Design
from fatjax._models.floating.model import FloatingTurbine, parts_of, tower_base_of
from fatjax._models.floating.moorings import deck_of, weight_in_water
from fatjax._resistance.tubes import tube_area, tube_modulus


def _mass_facts(design: Design, at_rest: balance.Balance) -> list[Fact]:
    parts = {
        "platform": design.platform.mass,
        "ballast": design.ballast.mass,
        "tower": design.tower.mass.sum(),
        "rotor and nacelle": design.top.mass,
    }
    mass, tonne = float(whole_mass(design)), 1e3 * design.gravity
    x, y, z = whole_centre(design)
    masses = ", ".join(f"{name} {float(own) / 1e3:,.0f} t" for name, own in parts.items() if own > 0)
    forces = (
        f"buoyancy and preload {design.hull.force[2] / tonne:,.0f} t, less the weight of {mass / 1e3:,.0f} t and the "
        f"lines' pull of {-at_rest.pull[2] / tonne:,.0f} t, leaves {net_buoyancy(design, at_rest) / tonne:+,.0f} t"
    )
    return [
        Fact("Mass", f"{masses}; their centre is at x = {x:z.2f} m, y = {y:z.2f} m, z = {z:z.2f} m"),
        Fact("Balance, upright", forces),
    ]


def _line_facts(deck: Deck) -> list[Fact]:
    names: dict[str, list[str]] = {}
    for line in deck.lines:
        weight, stiffness = weight_in_water(line.type, deck), line.type.stiffness
        names.setdefault(f"{line.length:.5g} m long, {weight:.5g} N/m in water, EA {stiffness:.5g} N", []).append(
            line.name
        )
    return [Fact(f"Line {some_of(own, 6)}", sizes) for sizes, own in names.items()]


def _tower_facts(model: FloatingTurbine) -> list[Fact]:
    base = tower_base_of(model)
    if base is None or not isinstance(model.platform, Design):
        return []
    sizes = float(base.diameter_mm), float(base.wall_mm)
    section = (
        f"{float(model.platform.tower.base):g} m above still water; {sizes[0]:g} by {sizes[1]:g} mm, with an area of "
        f"{tube_area(*sizes):.5g} mm^2 and a section modulus of {tube_modulus(*sizes):.5g} mm^3"
    )
    return [
        Fact("Tower's base", section),
        Fact("Its stress", f"of bending and the axial force, with tension positive; sampled every {model.dt:g} s"),
        Fact("Wind across the rotor", "gusts, shear and the flow round the tower, to 6 times the rotor's speed"),
    ]


def _attitude(position: np.ndarray) -> str:
    sizes = [*(f"{size:z.2f} m" for size in position[:3]), *(f"{size:z.2f} deg" for size in np.degrees(position[3:6]))]
    return ", ".join(f"{name} {size}" for name, size in zip(balance.MOTIONS, sizes, strict=True))


def facts(model: FloatingTurbine) -> list[Fact]:
    platform, parts = model.platform, parts_of(model)
    at_rest = balance.balance_of(platform, model.hydrodynamics, model.mooring)
    periods = balance.natural_periods(at_rest, model.hydrodynamics)
    names = (*balance.MOTIONS, "tower fore-aft", "tower side to side")
    listed = ", ".join(f"{name} {period:.4g} s" for name, period in zip(names, periods, strict=True) if period > 0)
    pretensions = ", ".join(f"{tension / 1e3:,.0f}" for tension in balance.pretensions(model.mooring))
    intensity = None if model.turbulence is None else reference_intensity(model.turbulence)
    lines = "quasi-static catenaries"
    if parts.mesh is not None:
        lines = f"dynamic, and coupled to the platform; {parts.mesh.is_real.sum()} segments"
    return [
        *([*platform.facts, *_mass_facts(platform, at_rest)] if isinstance(platform, Design) else []),
        Fact("At rest", _attitude(at_rest.position)),
        Fact("Natural periods", listed),
        Fact("Pretension, upright", f"{pretensions} kN"),
        *_tower_facts(model),
        *_line_facts(deck_of(model.mooring)),
        Fact("Lines", f"{lines}; steps of {model.dt / parts.steps_in(model.dt):.3g} s"),
        Fact(
            "Turbulence",
            "NPD" if intensity is None else f"IEC, reference intensity {intensity:g}",
            default=model.turbulence is None,
        ),
        Fact("Directions", "towards, anticlockwise from x; the wind speed is at the hub, and the nacelle faces it"),
    ]
