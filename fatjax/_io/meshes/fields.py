"""Which of a mesh file's arrays are stress fields, and what their names say."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._data.meshes import COMPONENTS
from fatjax._errors import InputError
from fatjax._io.meshes.vtk_files import MeshArray
from fatjax._io.names import split_unit
from fatjax._resistance import units

_STRESS_WORDS = {"stress", "stresses", "sigma", "sig", "s", "cauchy"}
_FILLERS = _STRESS_WORDS | {"nodal", "tensor"}
_OTHER_WORDS = {"u", "ur", "e", "le", "pe", "ee", "eps", "epsilon", "epel", "epto", "disp", "solution", "normals"}
_OTHER_STEMS = re.compile(r"strain|displacement|deformation")
_NOT_LINEAR = re.compile(
    r"mises|tresca|eqv|equiv|intensity|magnitude|princ"
    r"|(?<![a-z])(s?vm|sint|sig(ma)?_?v|max(imum)?|min(imum)?|smax|smin)(?![a-z])"
    r"|(?<![a-z0-9])(s|sig|sigma_?)[123](?![a-z0-9])"
)
_PREFIX = r"(?:stress|sigma|sig|si|s)[_ .:]?"
_COMPONENT = re.compile(
    rf"(?<![a-z0-9])(?:(?:{_PREFIX}|tau[_ .:]?|t)?([xyz]{{2}})|(?:{_PREFIX}|tau[_ .:]?)([123]{{2}})|{_PREFIX}([xyz])"
    r"|([xyz])(?= normal stress))"
    r"(?![a-z0-9])",
    re.IGNORECASE,
)
_AXES = str.maketrans("123", "xyz")

Members = list[tuple[str, MeshArray]]
"""A tensor's components, each with its array."""


class Field(NamedTuple):
    """One array, or the arrays of a tensor's components."""

    name: str
    arrays: tuple[MeshArray, ...]
    components: tuple[str, ...]
    """That of each array, if there is one for each."""
    file: str = ""
    """The file's name without its ending, where there are several files."""

    @property
    def label(self) -> str:
        return f"{self.file}/{self.name}" if self.file else self.name

    @property
    def on(self) -> str:
        return self.arrays[0].on

    @property
    def columns(self) -> int:
        return sum(array.values.shape[1] for array in self.arrays)

    @property
    def is_scalar(self) -> bool:
        return self.columns == 1 and not self.components

    @property
    def is_something_else(self) -> bool:
        """Whether its name says that it is a strain or a displacement."""
        words = set(_words(self.name))
        is_other = bool(_OTHER_STEMS.search(self.name.casefold()) or words & _OTHER_WORDS) or words == {"me"}
        return is_other and not _says_stress(self.name)

    @property
    def is_not_linear(self) -> bool:
        return bool(_NOT_LINEAR.search(self.name.casefold())) and self.columns <= 4 and not self.components

    @property
    def load(self) -> str:
        """What is left of its name without the words for stress and the unit."""
        name = _without_unit(self.name)
        parts = re.findall(r"([^\W_]+)([\W_]*)", name)
        return "".join(word + gap for word, gap in parts if word.casefold() not in _FILLERS).strip(" _.:-")


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.casefold())


def _says_stress(name: str) -> bool:
    return "stress" in name.casefold() or bool(_STRESS_WORDS.intersection(_words(name)))


def stated_unit(name: str) -> str | None:
    """The unit of stress in an array's name."""
    unit = split_unit(name).unit
    found = units.find(unit or "")
    return unit if found is not None and found.quantity == "stress" else None


def _without_unit(name: str) -> str:
    unit = stated_unit(name)
    return name if unit is None else split_unit(name).name.removesuffix(unit)


def _component(indices: str) -> str:
    letters = indices.casefold().translate(_AXES)
    return "".join(sorted(letters * 2 if len(letters) == 1 else letters))


def component_in(column_name: str) -> str | None:
    """Of a tensor's named column.

    >>> [component_in(name) for name in ("S23", "ZX", "sigma_yy", "SX", "12", "X", "U1")]
    ['yz', 'xz', 'yy', 'xx', 'xy', None, None]
    """
    found = _COMPONENT.search(column_name) or re.fullmatch(r"([123]{2})", column_name)
    return None if found is None else _component(next(filter(None, found.groups())))


def _is_a_count(array: MeshArray, found: re.Match[str], arrays: Sequence[MeshArray]) -> bool:
    """stress_12 is no component where there is a stress_10 too."""
    if not found[2]:
        return False
    tenth = array.name[: found.start(2)] + "10" + array.name[found.end(2) :]
    return any(other.name == tenth for other in arrays)


def _tensor(name: str, members: Sequence[tuple[str, MeshArray]]) -> Field:
    by_component: dict[str, MeshArray] = {}
    for component, array in members:
        first = by_component.setdefault(component, array)
        if first is not array and (first.values != array.values).any():
            raise InputError(f"{first.name} and {array.name} are both the {component} component, and differ. Drop one.")
    components = tuple(component for component in COMPONENTS if component in by_component)
    return Field(name, tuple(by_component[component] for component in components), components)


def _without_kinds(tensors: dict[tuple[str, str], Members]) -> dict[tuple[str, str], Members]:
    """Normal Stress X and Shear Stress XY are of one tensor. A load that is called shear has normal stresses too."""
    joined: dict[tuple[str, str], Members] = {}
    for (name, on), members in tensors.items():
        kinds = {"normal" if component[0] == component[1] else "shear" for component, _ in members}
        if len(kinds) == 1:
            name = " ".join(re.sub(rf"(?i)\b{kinds.pop()}\b( stress)?", "", name).split())
        joined.setdefault((name, on), []).extend(members)
    return joined


def fields_of(arrays: Sequence[MeshArray]) -> list[Field]:
    """Every array as a field, with those that are components of one tensor together."""
    fields, tensors = [], {}
    for array in arrays:
        found = _COMPONENT.search(array.name) if array.values.shape[1] == 1 else None
        whole = Field(array.name, (array,), ())
        if found is None or whole.is_something_else or _is_a_count(array, found, arrays):
            fields.append(whole)
            continue
        name = f"{array.name[: found.start()]}S{array.name[found.end() :]}".strip()
        component = _component(next(filter(None, found.groups())))
        tensors.setdefault((name, array.on), []).append((component, array))
    tensors = _without_kinds(tensors)
    whole_tensors = {(field.load, field.on) for field in stress_fields(fields) if not field.is_scalar}
    in_parts = [_tensor(name, members) for (name, _), members in tensors.items()]
    return fields + [field for field in in_parts if (field.load, field.on) not in whole_tensors]


def stress_fields(fields: Sequence[Field]) -> list[Field]:
    """Those that are taken when none is named: the tensors, or where there is none, the scalars called stress."""
    possible = [field for field in fields if not field.is_something_else and not field.is_not_linear]
    tensors = [
        field
        for field in possible
        if field.components or field.columns in (6, 9) or (field.columns in (3, 4) and _says_stress(field.name))
    ]
    return tensors or [field for field in possible if field.is_scalar and _says_stress(field.name)]
