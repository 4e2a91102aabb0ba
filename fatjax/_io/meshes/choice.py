"""Which field of the mesh files belongs to which load."""

import fnmatch
import re
from collections.abc import Mapping, Sequence

from fatjax._errors import InputError, nearest
from fatjax._findings import some_of
from fatjax._io.meshes.fields import Field, stress_fields

Wanted = str | Sequence[str] | Mapping[str, str] | None


def listing(fields: Sequence[Field]) -> str:
    ordered = sorted(fields, key=lambda field: -field.columns)
    return some_of([f"{field.label} ({field.columns})" for field in ordered], 20) or "none"


def usual_fields(fields: Sequence[Field]) -> list[Field]:
    """The stresses of each file."""
    files = dict.fromkeys(field.file for field in fields)
    return [field for file in files for field in stress_fields([own for own in fields if own.file == file])]


def _in_one_place(fields: Sequence[Field]) -> list[Field]:
    """A field that is both at the points and in the cells is taken at the points, which reach the surface."""
    at_points = {field.label for field in fields if field.on == "points"}
    return [field for field in fields if field.on == "points" or field.label not in at_points]


def _spellings(fields: Sequence[Field]) -> list[list[tuple[str, Field]]]:
    """The ways to name a field, from the most exact."""
    usual = usual_fields(fields)
    return [
        [(field.label, field) for field in fields],
        [(field.file, field) for field in usual if field.file],
        [(field.name, field) for field in fields],
        [(field.load, field) for field in usual if field.load],
    ]


def _called(fields: Sequence[Field], wanted: str, key: str) -> list[tuple[str, Field]]:
    """The fields with this name or pattern, each with the name that fitted."""
    fields = _in_one_place(fields)
    for fits in (str.__eq__, fnmatch.fnmatchcase):
        for spellings in _spellings(fields):
            found = [(name, field) for name, field in spellings if fits(name.casefold(), wanted.casefold())]
            stresses = {field.label for field in stress_fields([field for _, field in found])}
            if found:
                return [(name, field) for name, field in found if field.label in stresses] or found
    hint = nearest(wanted, [field.label for field in fields])
    raise InputError(f"{key}: no array is called {wanted}.{hint} With their components, it has: {listing(fields)}.")


def one_field(fields: Sequence[Field], wanted: str, key: str) -> Field:
    found = [field for _, field in _called(fields, wanted, key)]
    if len(found) > 1:
        raise InputError(f"{key}: {wanted} may mean any of {listing(found)}. Give one in full.")
    return found[0]


def _paired(fields: Sequence[Field], load: str, wanted: str) -> list[tuple[str, Field]]:
    """With a * in both, what it stands for in the field's name goes into the load's."""
    if "*" not in load:
        return [(load, one_field(fields, wanted, "fields"))]
    if load.count("*") != 1 or wanted.count("*") != 1 or re.search(r"[?\[]", wanted):
        raise InputError(f"fields: {load} and {wanted} must have one * each, as in 'fields={{q*:mode*}}'.")
    before, after = wanted.split("*")
    found = _called(fields, wanted, "fields")
    return [(load.replace("*", name[len(before) : len(name) - len(after)]), field) for name, field in found]


def _by_their_names(fields: Sequence[Field]) -> list[tuple[str, Field]]:
    """A file with one field gives it the file's name."""
    files = [field.file for field in fields]
    return [
        (field.file if files.count(field.file) == 1 and field.file else field.load or "1", field) for field in fields
    ]


def load_fields(fields: Sequence[Field], wanted: Wanted, static: Field | None) -> dict[str, Field]:
    """Each load's field, by the load's name."""
    others = [field for field in fields if static is None or field.label != static.label]
    if isinstance(wanted, Mapping):
        pairs = [pair for load, name in wanted.items() for pair in _paired(others, str(load), str(name))]
    elif wanted is None:
        usual = [field for field in usual_fields(fields) if static is None or field.label != static.label]
        pairs = _by_their_names(_in_one_place(usual))
    else:
        names = wanted if isinstance(wanted, (list, tuple)) else [wanted]
        pairs = _by_their_names([field for name in names for _, field in _called(others, str(name), "fields")])
    if not pairs:
        raise InputError(
            "No array looks like the components of a stress; a von Mises stress will not do. Name them with fields=. "
            f"With their components, it has: {listing(fields)}."
        )
    by_load: dict[str, Field] = {}
    for load, field in pairs:
        if load in by_load:
            both = f"{by_load[load].label} and {field.label}"
            raise InputError(f"{both} are both of the load {load}. Choose as in 'fields={{CHANNEL:FIELD}}'.")
        by_load[load] = field
    return by_load
