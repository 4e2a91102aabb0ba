"""The hot spots round a tube."""

import numpy as np

from fatjax._data.facts import Fact
from fatjax._data.hot_spots import round_section
from fatjax._data.sections import Tube
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._resistance.component import Component
from fatjax._resistance.tubes import require_tube, tube_area, tube_modulus
from fatjax._studies.sections.combination import Combination, Size, cosines_and_sines

_GIVE_SIZES = "Give around.diameter_mm and around.wall_mm"


def _diameter_and_wall(tube: Tube, component: Component | None) -> tuple[float | None, float | None]:
    """A chain's or a rope's diameter is not a tube's."""
    if component is None or component.section is not None:
        return tube.diameter_mm, tube.wall_mm
    if component.corrosion_allowance_mm is not None:
        raise InputError(
            "component.corrosion_allowance_mm is for chains and ropes. For a tube, take what fatigue allows for "
            "corrosion off the diameter and the wall that you give."
        )
    diameter = tube.diameter_mm if component.diameter_mm is None else float(component.diameter_mm)
    if tube.diameter_mm not in (None, diameter):
        raise InputError("around.diameter_mm and component.diameter_mm differ. Give one of them.")
    if tube.wall_mm is None and diameter is not None and component.thickness_mm is not None:
        return diameter, float(component.thickness_mm)
    return diameter, tube.wall_mm


def _size(diameter: float | None, wall: float | None, component: Component | None) -> Size:
    area = None if component is None or component.area_mm2 is None else float(component.area_mm2)
    modulus = None if component is None else component.section_modulus_mm3
    if diameter is not None and wall is None and modulus is None:
        raise InputError("The tube has a diameter and no wall. Give around.wall_mm.")
    if diameter is None or wall is None:
        if modulus is not None:
            return Size(area, float(modulus), "Give component.area_mm2 too.")
        return Size(area, None, f"{_GIVE_SIZES}, or component=none and no around.axial for a rose of moments.")
    if modulus is not None or area is not None:
        raise InputError(
            "The tube has a diameter and a wall, and its component an area or a section modulus. Give one of the two."
        )
    require_tube(diameter, wall, "around.")
    return Size(float(tube_area(diameter, wall)), float(tube_modulus(diameter, wall)), "")


def size_facts(size: Size) -> list[Fact]:
    values = (("Area", size.area_mm2, "mm^2"), ("Section modulus", size.modulus_mm3, "mm^3"))
    return [Fact(item, f"{value:.6g} {unit}") for item, value, unit in values if value is not None]


def _formula(tube: Tube, size: Size | None) -> str:
    """With no section modulus, the channels are moments for a rose, or stresses already."""
    axial, first, second = (f"column {name}" if str(name).isdigit() else name for name in tube.channels)
    bending = f"{first} cos a + {second} sin a"
    if size is None or size.modulus_mm3 is None:
        return bending if axial is None else f"{axial} + {bending}"
    return ("" if axial is None else f"{axial} / area + ") + f"({bending}) / section modulus"


def sign_findings(axial: str | None, component: Component | None) -> list[Finding]:
    if axial is None or component is None or not component.depends_on_mean:
        return []
    what = f"The damage depends on the mean stress, and a positive {axial} was taken for tension."
    return [Finding(Code.SECTION_ASSUMED, "caution", what, "Check the sign in your file.")]


def _axial_findings(tube: Tube, component: Component | None) -> list[Finding]:
    if component is None:
        return []
    if tube.axial is None:
        what = "No axial force was given, so the stress is that of bending alone."
        return [Finding(Code.SECTION_ASSUMED, "caution", what, "Name its channel as around.axial.")]
    return sign_findings(tube.axial, component)


def tube_combination(tube: Tube, component: Component | None) -> Combination:
    diameter, wall = _diameter_and_wall(tube, component)
    is_rose = component is None and tube.axial is None and diameter is None and wall is None
    size = None if is_rose else _size(diameter, wall, component)
    hot_spots = round_section(tube.name, None, tube.points)
    facts = [
        Fact("Load at the angle a", _formula(tube, size)),
        Fact("Points", f"{tube.points}, every {360 / tube.points:.4g} degrees", default=tube.points == Tube.points),
    ]
    if diameter is not None and wall is not None:
        facts.append(Fact("Tube", f"{diameter:g} mm outside, with a wall of {wall:g} mm"))
    return Combination(
        name=tube.name,
        channels=tube.channels,
        hot_spots=hot_spots,
        factors=np.column_stack([np.ones(tube.points), *cosines_and_sines(hot_spots)]),
        size=size,
        walls_mm={} if wall is None else {tube.name: wall},
        facts=facts + ([] if size is None else size_facts(size)),
        findings=_axial_findings(tube, component),
    )
