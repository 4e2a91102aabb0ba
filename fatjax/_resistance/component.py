"""A component: how a load becomes the stress that its S-N curve takes."""

import math
from typing import Any, Literal

import equinox as eqx
import jax
import numpy as np

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._errors import InputError, check_choice
from fatjax._resistance import units
from fatjax._resistance.curve import SNCurve
from fatjax._resistance.mean_stress import MeanStress

CHAIN_GRADES = {"ORQ": 0.0211, "R3": 0.0223, "R3S": 0.0249, "R4": 0.0274, "R4S": 0.0304, "R5": 0.0320}


def chain_breaking_load(diameter_mm: Scalar, grade: str) -> Scalar:
    """The minimum breaking load of offshore mooring chain in N.

    >>> round(chain_breaking_load(90.0, "R4") / 1e3)
    8167
    """
    check_choice("chain grade", grade, *CHAIN_GRADES)
    require(lambda d: (d > 0) & (d <= 300), diameter_mm, "A chain's diameter_mm must be above 0, at most 300")
    return 1e3 * CHAIN_GRADES[grade] * diameter_mm**2 * (44 - 0.08 * diameter_mm)


class Component(eqx.Module):
    """An S-N curve with the geometry and the factors that go with it. `fatjax.component` has presets.

    Args:
        curve: for stress ranges in MPa; if `basis` is "breaking_load", for tension ranges over that load.
        section: "chain" carries the load in both legs of a link, "rope" in one circle.
        diameter_mm: nominal, of the chain's bar or the rope.
        area_mm2: the area that carries a force, in place of a diameter.
        section_modulus_mm3: turns a bending moment into stress.
        corrosion_allowance_mm: the loss of diameter over the whole life. Fatigue takes half of it.
        breaking_load_n: by default a chain's, from `grade` and the diameter less half the allowance.
        stress_concentration: multiplies the nominal stress.
        thickness_mm: ranges are multiplied by (thickness / reference)^exponent, if that is above 1.
        mean_stress: corrects each cycle for its mean.
        mean_load_sensitivity: the fall in log10 N per unit of mean tension over the breaking load.
        design_fatigue_factor: damage times this must stay below 1. It is never part of a damage or life.
    """

    curve: SNCurve
    name: str = eqx.field(default="custom", static=True, kw_only=True)
    basis: Literal["stress", "breaking_load"] = eqx.field(default="stress", static=True, kw_only=True)
    section: Literal["chain", "rope"] | None = eqx.field(default=None, static=True, kw_only=True)
    diameter_mm: Scalar | None = eqx.field(default=None, kw_only=True)
    area_mm2: Scalar | None = eqx.field(default=None, kw_only=True)
    section_modulus_mm3: Scalar | None = eqx.field(default=None, kw_only=True)
    corrosion_allowance_mm: Scalar | None = eqx.field(default=None, kw_only=True)
    grade: str | None = eqx.field(default=None, static=True, kw_only=True)
    breaking_load_n: Scalar | None = eqx.field(default=None, kw_only=True)
    stress_concentration: Scalar = eqx.field(default=1.0, kw_only=True)
    thickness_mm: Scalar | None = eqx.field(default=None, kw_only=True)
    thickness_exponent: Scalar | None = eqx.field(default=None, kw_only=True)
    reference_thickness_mm: Scalar = eqx.field(default=25.0, kw_only=True)
    mean_stress: MeanStress | None = eqx.field(default=None, kw_only=True)
    mean_load_sensitivity: Scalar | None = eqx.field(default=None, kw_only=True)
    design_fatigue_factor: Scalar = eqx.field(default=1.0, kw_only=True)

    def __check_init__(self) -> None:
        check_choice("basis", self.basis, "stress", "breaking_load")
        if self.section is not None:
            check_choice("section", self.section, "chain", "rope")
        if self.grade is not None:
            check_choice("chain grade", self.grade, *CHAIN_GRADES)
        sizes = "diameter_mm area_mm2 section_modulus_mm3 breaking_load_n thickness_mm reference_thickness_mm"
        for name in (*sizes.split(), "stress_concentration", "design_fatigue_factor"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        for name in ("corrosion_allowance_mm", "thickness_exponent", "mean_load_sensitivity"):
            if getattr(self, name) is not None:
                require_not_negative(name, getattr(self, name))
        if self.thickness_mm is not None and self.thickness_exponent is None:
            raise InputError(f"The {self.name} curve has no thickness exponent: give thickness_exponent too.")
        if self.mean_stress is not None and (self.basis != "stress" or self.mean_load_sensitivity is not None):
            raise InputError(f"The {self.name} curve takes no mean-stress correction on top of its own terms.")
        if self.corrosion_allowance_mm is not None:
            if self.diameter_mm is None or self.area_mm2 is not None:
                raise InputError("corrosion_allowance_mm is taken off diameter_mm: give that, and no area_mm2.")
            left = self.diameter_mm - self.corrosion_allowance_mm
            require(lambda d: d > 0, left, "diameter_mm less corrosion_allowance_mm must be positive")

    @property
    def stress_unit(self) -> str:
        return "MPa" if self.basis == "stress" else "breaking loads"

    @property
    def description(self) -> str:
        """The name and the size, for reports."""
        size = "" if self.diameter_mm is None or self.section is None else f", {float(self.diameter_mm):g} mm"
        return self.name.replace("_", " ") + size

    def stress_per(self, unit: str) -> Scalar:
        """The local stress, in `stress_unit`, that one `unit` of load causes."""
        quantity, factor = units.parse(unit)
        factor = factor * self.stress_concentration
        if self.basis == "breaking_load":
            if quantity != "force":
                raise InputError(f"The {self.name} curve is for tensions, and {unit} is a unit of {quantity}.")
            return factor / breaking_load(self)
        if quantity == "moment":
            if self.section_modulus_mm3 is None:
                raise InputError(
                    f"A moment ({unit}) needs component.section_modulus_mm3, "
                    "or component=none for equivalent loads alone."
                )
            return factor * 1e3 / self.section_modulus_mm3
        return factor / net_area(self) if quantity == "force" else factor

    def effective_range(self, stress_range: ArrayLike, mean: ArrayLike) -> Array:
        """The range to read the curve with, after the corrections for the mean and the thickness."""
        corrected, mean, _ = ar.floats(stress_range, mean, thickness_factor(self))
        if self.mean_stress is not None:
            corrected = self.mean_stress(corrected, mean)
        if self.mean_load_sensitivity is not None:
            load = mean / (self.stress_per("N") * breaking_load(self))
            corrected = corrected * 10 ** (self.mean_load_sensitivity * load / self.curve.slope)
        return corrected * thickness_factor(self)

    @property
    def depends_on_mean(self) -> bool:
        return self.mean_stress is not None or self.mean_load_sensitivity is not None


def net_diameter(component: Component) -> Scalar:
    """In mm, less half the corrosion allowance."""
    if component.diameter_mm is None:
        raise InputError(f"The {component.name} component needs its size for this load: give component.diameter_mm.")
    if component.corrosion_allowance_mm is None:
        return component.diameter_mm
    return component.diameter_mm - component.corrosion_allowance_mm / 2


def net_area(component: Component) -> Scalar:
    """The area that carries a force, in mm^2."""
    if component.area_mm2 is not None:
        return component.area_mm2
    if component.section is None:
        raise InputError(
            f"A force on the {component.name} component needs component.area_mm2, "
            "or component.section=chain or rope with component.diameter_mm."
        )
    return math.pi * net_diameter(component) ** 2 / (2 if component.section == "chain" else 4)


def breaking_load(component: Component) -> Scalar:
    """In N."""
    if component.breaking_load_n is not None:
        return component.breaking_load_n
    if component.grade is None:
        other = " or component.grade" if component.section == "chain" else ""
        raise InputError(f"The {component.name} curve needs component.breaking_load_n{other}.")
    return chain_breaking_load(net_diameter(component), component.grade)


def thickness_factor(component: Component) -> Scalar:
    """What every stress range is multiplied by for the wall's thickness."""
    if component.thickness_mm is None or component.thickness_exponent is None:
        return 1.0
    ratio = component.thickness_mm / component.reference_thickness_mm
    ratio = max(ratio, 1.0) if ar.is_number(ratio) else ar.namespace(ratio).clip(ratio, 1.0, None)
    return ratio**component.thickness_exponent


def numbers_as_arrays(tree: ar.Tree, dtype: Any = float) -> ar.Tree:
    """With arrays for the numbers of its components and curves, which `jit` then takes as arguments.

    The slopes stay numbers: a whole one is a few multiplications, and many methods have a table by slope.
    """

    def as_arrays(node: Any) -> Any:
        if isinstance(node, SNCurve):
            return eqx.tree_at(lambda curve: curve.slopes, jax.tree.map(as_arrays, node), node.slopes)
        if isinstance(node, Component):
            return jax.tree.map(as_arrays, node, is_leaf=lambda part: isinstance(part, SNCurve))
        return np.asarray(node, dtype) if ar.is_number(node) else node

    def is_resistance(node: Any) -> bool:
        return isinstance(node, (Component, SNCurve))

    return jax.tree.map(lambda node: as_arrays(node) if is_resistance(node) else node, tree, is_leaf=is_resistance)


def scaled(component: Component, field: str, factor: Scalar) -> Component:
    """The component with one of its numbers multiplied by a factor, which may be traced."""
    return eqx.tree_at(lambda tree: getattr(tree, field), component, replace_fn=lambda value: value * factor)
