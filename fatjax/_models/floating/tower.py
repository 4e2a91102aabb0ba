"""The hot spots round a tower's base: their section, their stress, and how finely they must be sampled."""

import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._data.hot_spots import HotSpot, require_points, round_section
from fatjax._errors import InputError
from fatjax._models.floating.design import Design, Tower
from fatjax._models.floating.moorings import is_known
from fatjax._models.floating.platform import Platform
from fatjax._resistance.tubes import require_tube, tube_area, tube_modulus

SECTION = "tower base"
STEEL_MODULUS, STEEL_DENSITY = (200e9, 210e9), (7800.0, 8500.0)
"""As towers are modelled. The higher density allows for flanges, bolts and paint."""
SAMPLES_A_PERIOD = 7

_STEPS_S = (0.2, 0.125, 0.1, 0.05)
_OTHER_UNIT = 100.0  # times the stiffness
_PLACE = "on the outer face, anticlockwise from x"


class Base(NamedTuple):
    points: int
    diameter_mm: Scalar
    wall_mm: Scalar

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        return round_section(SECTION, "MPa", self.points, _PLACE)

    def stress(self, moment: Float[Array, "2 time"], axial: Float[Array, " time"]) -> Float[Array, "point time"]:
        """In MPa, with tension positive. A moment about y leans the tower towards x, and so presses on that side."""
        angle = 2 * np.pi * np.arange(self.points)[:, None] / self.points
        bending = 1e3 * (moment[0] * jnp.sin(angle) - moment[1] * jnp.cos(angle))
        sizes = self.diameter_mm, self.wall_mm
        return axial / tube_area(*sizes) + bending / tube_modulus(*sizes)

    def material(self, tower: Tower) -> tuple[float, float]:
        """The modulus and the density at which this tube has the tower's stiffness and mass."""
        assert tower.base_section is not None
        (mass, stiffness), diameter, wall = tower.base_section, float(self.diameter_mm), float(self.wall_mm)
        second_moment, area = tube_modulus(diameter, wall) * diameter / 2e12, tube_area(diameter, wall) / 1e6
        return stiffness / float(second_moment), mass / float(area)


def implied_tube(tower: Tower) -> str:
    """A sentence, if the tower came from a file."""
    if tower.base_section is None:
        return ""
    mass, stiffness = tower.base_section
    area = mass / STEEL_DENSITY[1]
    middle = math.sqrt(8 * stiffness / STEEL_MODULUS[1] / area)
    wall = area / (math.pi * middle)
    return (
        f"In steel, the tower file's stiffness and mass at the base suggest a diameter of roughly "
        f"{round(1e3 * (middle + wall), -2):.0f} mm and a wall of {1e3 * wall:.0f} mm."
    )


def require_base(
    platform: Platform | Design, points: int | None, diameter_mm: Scalar | None, wall_mm: Scalar | None
) -> None:
    if points is None and diameter_mm is None and wall_mm is None:
        return
    if not isinstance(platform, Design):
        raise InputError(
            "A platform file, like the built-in OC4 one, has no tower to assess. Give the OpenFAST model as "
            "model.design, or leave out the tower's points and sizes."
        )
    if points is None:
        raise InputError("The tower's sizes need its hot spots: give around.points or model.tower_points, such as 24.")
    require_points("tower_points", points)
    if diameter_mm is None or wall_mm is None:
        raise InputError(
            "ElastoDyn's files have no sizes of the tower. Give its outer diameter and wall at the base as "
            "around.diameter_mm and around.wall_mm, or model.tower_diameter_mm and model.tower_wall_mm. "
            f"{implied_tube(platform.tower)}".strip()
        )
    require_tube(diameter_mm, wall_mm, "tower_")
    if platform.tower.base_section is not None and is_known((diameter_mm, wall_mm)):
        ratio = STEEL_MODULUS[1] / Base(points, diameter_mm, wall_mm).material(platform.tower)[0]
        if not 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
            raise InputError(
                f"A steel tube of {diameter_mm:g} by {wall_mm:g} mm has {ratio:.2g} times the tower's stiffness. "
                f"Give both sizes in mm. {implied_tube(platform.tower)}"
            )


def sampling_step(omega: float) -> float:
    """In s, for a tower that vibrates at up to this many rad/s, and for the passing of its blades."""
    return next((step for step in _STEPS_S if step * omega * SAMPLES_A_PERIOD <= 2 * np.pi), _STEPS_S[-1])
