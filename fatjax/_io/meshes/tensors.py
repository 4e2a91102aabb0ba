"""A field's columns as the six components of stress, in fatjax's order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.meshes import COMPONENTS
from fatjax._errors import InputError, check_choice
from fatjax._findings import Code, Finding
from fatjax._io.meshes.fields import Field, component_in

Order = str | Sequence[str] | None

_VTK = ("xx", "yy", "zz", "xy", "yz", "xz")
_ORDERS = {"vtk": _VTK, "ansys": _VTK, "abaqus": COMPONENTS, "voigt": ("xx", "yy", "zz", "yz", "xz", "xy")}
_ORDERS |= {"plane": ("xx", "yy", "xy"), "scalar": ("xx",)}
_IN_A_PLANE = ({"xx", "yy", "xy"}, {"xx", "yy", "zz", "xy"})
_ROUNDING = 1e-4
_ASK = "order=vtk or ansys (xy, yz, xz), order=abaqus (xy, xz, yz), order=voigt (yz, xz, xy), or a list"


class Tensor(NamedTuple):
    stress: Float[np.ndarray, "place 6"]
    read_as: str
    findings: list[Finding]


def named_order(order: Order) -> tuple[str, ...] | None:
    if order is None:
        return None
    if isinstance(order, str):
        check_choice("order", order, *_ORDERS)
        return _ORDERS[order]
    components = [component_in(str(name)) for name in order] if isinstance(order, Sequence) else []
    if not components or None in components or len(set(components)) < len(components):
        raise InputError(f"order takes a name, or each component once, as in [xx,yy,zz,xy,yz,xz]; got {order}.")
    return tuple(map(str, components))


def _is_zero(columns: np.ndarray, values: np.ndarray) -> bool:
    """Beside the field's largest value."""
    return not np.any(abs(columns) > _ROUNDING * abs(values[np.isfinite(values)]).max(initial=0))


def _symmetric_part(values: Float[np.ndarray, "place 9"]) -> Float[np.ndarray, "place 6"]:
    upper, lower = values[:, [0, 4, 8, 1, 2, 5]], values[:, [0, 4, 8, 3, 6, 7]]
    if not _is_zero(upper - lower, values):
        raise InputError("Its 9 components are not a symmetric tensor, row by row. Export the Cauchy stress.")
    return (upper + lower) / 2


def _stated(field: Field) -> tuple[str, ...] | None:
    """The components by the file's own names for them. Numbers from 0 are no names."""
    names = field.arrays[0].column_names
    if field.components or not names or field.columns == 1 or all(name.isdigit() and len(name) == 1 for name in names):
        return field.components or None
    # Beside XY, an X is a normal stress. Three of them alone are a vector.
    components = [component_in(f"S{name}" if len(name) == 1 and len(names) > 3 else name) for name in names]
    if None in components or len(set(components)) < len(components):
        raise InputError(f"Its components are called {', '.join(names)}, which are not those of a stress, as XX is.")
    return tuple(map(str, components))


def _plain_order(values: np.ndarray, is_flat: bool) -> tuple[tuple[str, ...], str]:
    """The components of unnamed columns where no usual order would give another stress, and why that is so."""
    columns = values.shape[1]
    if columns == 6 and _is_zero(values[:, 3:], values):
        return COMPONENTS, "it has no shear, so their order does not matter"
    if columns == 6 and _is_zero(values[:, 4:], values) and (is_flat or _is_zero(values[:, 2], values)):
        return COMPONENTS, "it lies in the xy plane, so its one shear was taken for xy"
    if columns == 6:
        raise InputError(f"Its components have no names, and programs order the shears differently. Give {_ASK}.")
    if columns == 3:
        raise InputError("It has 3 components, as a displacement has. If they are xx, yy and xy, give order=plane.")
    raise InputError(f"It has {columns} components with no names. List them, as in order=[xx,yy,zz,xy].")


def _scalar_findings(field: Field, values: np.ndarray, confirmed: bool, alone: bool) -> list[Finding]:
    if field.is_not_linear and not (alone and confirmed and field.is_scalar):
        otherwise = " For this one load, order=scalar takes it as it is." if alone and field.is_scalar else ""
        raise InputError(
            "By its name it is a von Mises, principal or other stress that is not linear in the load, so it cannot be "
            f"scaled and added. Export the stress components, or rename it if it is linear.{otherwise}"
        )
    if field.is_not_linear:
        what = "It has lost the stress's sign or direction, so the mean stress and the check of the planes have too."
        return [Finding(Code.STRESS_FIELD, "caution", what, "Export the stress components.")]
    if field.is_scalar and not confirmed and not np.any(values < 0):
        what = "It is nowhere negative, like a von Mises stress, which cannot be added to another load's."
        cure = "Export the stress components, or confirm with order=scalar that it has its sign."
        return [Finding(Code.STRESS_FIELD, "caution" if alone else "serious", what, cure)]
    return []


def _absent_findings(components: Sequence[str], listed: bool) -> list[Finding]:
    absent = ", ".join(component for component in COMPONENTS if component not in components)
    if not absent:
        return []
    if listed or set(components) in _IN_A_PLANE:
        return [Finding(Code.STRESS_FIELD, "note", f"It has no {absent}, taken as zero.")]
    what = f"It has only {', '.join(components)}. The other components were taken as zero."
    cure = f"Export all six, or confirm with order=[{','.join(components)}]."
    return [Finding(Code.STRESS_FIELD, "serious", what, cure)]


def tensor_of(field: Field, order: Order, is_flat: bool, alone: bool) -> Tensor:
    """`is_flat` tells that the mesh lies in the xy plane, and `alone` that this is its only load."""
    if field.is_something_else:
        raise InputError("By its name it is a strain or a displacement. Choose the stress with fields=, or rename it.")
    values, given = np.hstack([array.values for array in field.arrays]).astype(float), named_order(order)
    findings = _scalar_findings(field, values, order == "scalar", alone)
    if field.columns == 9 and not field.components:
        return Tensor(_symmetric_part(values), "a symmetric tensor of 9 components", findings)
    components = _stated(field)
    if field.is_scalar:
        components, read_as = ("xx",), "one signed stress"
    elif components is not None:
        if given is not None and not field.components and len(given) == len(components) and given != components:
            raise InputError(f"The file names its components {', '.join(components)}, but order= differs. Drop order=.")
        read_as = f"{', '.join(components)}, as the file names them"
    elif given is not None:
        if len(given) != field.columns:
            raise InputError(f"It has {field.columns} components, but order= gives {len(given)}.")
        components, read_as = given, f"{', '.join(given)}, from order="
    else:
        components, reason = _plain_order(values, is_flat)
        read_as = ", ".join(components)
        findings.append(Finding(Code.STRESS_FIELD, "note", f"Its components have no names, but {reason}."))
    if not field.is_scalar:
        findings += _absent_findings(components, listed=given is not None and set(given) == set(components))
    stress = np.zeros((len(values), len(COMPONENTS)))
    stress[:, [COMPONENTS.index(component) for component in components]] = values
    return Tensor(stress, read_as, findings)
