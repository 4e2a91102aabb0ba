"""A floating turbine's parts from the files that describe them."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import yaml

from fatjax._errors import InputError, naming
from fatjax._io.floating.databases import read_capytaine, read_wamit
from fatjax._io.floating.drift import read_drift
from fatjax._io.floating.moordyn import read_moordyn
from fatjax._io.floating.turbine import openfast_parts
from fatjax._io.formats import read_text
from fatjax._io.openfast.inputs import read_text as read_plain_text
from fatjax._io.openfast.map_file import is_map_file
from fatjax._io.openfast.mooring import read_mooring_file
from fatjax._io.table import Dialect
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.consistency import checked_against
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.floating.model import FloatingTurbine
from fatjax._models.floating.moorings import DeckMooring, as_mooring, deck_of
from fatjax._models.floating.platform import Platform

_PARTS = ("platform", "hydrodynamics", "mooring")
_IN_PLACE_OF_DESIGNS = (
    *("hydrodynamics", "hydrostatics", "rotation_centre", "qtf", "wamit_length"),
    *("mooring", "rotor_table", "controller", "depth"),
)


def _platform(path: str) -> Platform:
    with naming(path):
        text = read_text(path, Dialect())
        try:
            content = yaml.safe_load(text[0] if text else b"")
            if content["format_version"] != 1:
                raise InputError(f"Its format_version is {content['format_version']!r}. Update fatjax to read it.")
            # YAML takes 1.4e7, without a sign in its exponent, for text.
            return Platform(
                **{key: float(value) if isinstance(value, str) else value for key, value in content["platform"].items()}
            )
        except InputError:
            raise
        except (yaml.YAMLError, KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(
                f"It is no platform file like that of docs/floating.md ({' '.join(str(error).split())})."
            ) from None


def read_database(
    path: str,
    mass: float,
    centre_height: float,
    *,
    drift: str | None = None,
    length: float = 1.0,
    hydrostatics: Literal["buoyancy", "with_weight"] | None = None,
    rotation_centre: Sequence[float] | None = None,
    depth: float | None = None,
) -> Hydrodynamics:
    """WAMIT's or Capytaine's, with the drift forces of the file `drift`, checked against the turbine."""
    if path.lower().endswith(".nc"):
        if hydrostatics not in (None, "with_weight"):
            raise InputError(f"{path}: Capytaine's stiffness always holds a weight. Leave out model.hydrostatics.")
        database = read_capytaine(path, weight_moment=mass * centre_height, rotation_centre=rotation_centre, mass=mass)
        hydrostatics, rotation_centre = "buoyancy", (0, 0, 0)
    else:
        database = read_wamit(path, length=length)
    if drift is not None:
        database = read_drift(drift, length=length, database=database)
    with naming(path):
        return checked_against(
            database,
            mass,
            (0, 0, centre_height),
            hydrostatics=hydrostatics,
            rotation_centre=rotation_centre,
            depth=depth,
        )


def _mooring(path: str, lines: str) -> Mooring | DeckMooring:
    """Catenaries need fewer of MoorDyn's columns than a deck does, so either reading may be the one that succeeds."""
    try:
        deck = read_mooring_file(path)
    except InputError as of_deck:
        try:
            return read_moordyn(path)
        except InputError:
            raise of_deck from None
    mooring = as_mooring(deck)
    if isinstance(mooring, DeckMooring) and lines == "dynamic":
        return mooring
    return mooring if is_map_file(read_plain_text(Path(path))) else read_moordyn(path)


def _with_design(path: str, arguments: dict[str, Any]) -> dict[str, Any]:
    if "platform" in arguments:
        raise InputError("model.design describes the platform itself. Leave out model.platform.")
    in_place = {key: arguments.pop(key) for key in _IN_PLACE_OF_DESIGNS if key in arguments}
    return arguments | openfast_parts(path, **in_place)


def _default(kind: type[FloatingTurbine], name: str) -> Any:
    field = kind.__dataclass_fields__[name]
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def from_files(kind: type[FloatingTurbine], arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `FloatingTurbine` or a subclass, with each path replaced by what it holds.

    A path is left alone where the subclass has a field or a converter of its own for it.
    """
    fields, arguments = kind.__dataclass_fields__, dict(arguments)

    def path_of(name: str) -> str | None:
        own = name in fields and ("converter" in fields[name].metadata or name not in _PARTS)
        return None if own or name not in arguments else str(arguments.pop(name))

    def setting(name: str) -> Any:
        return None if name in fields else arguments.pop(name, None)

    def given_or_default(name: str) -> Any:
        return arguments[name] if arguments.get(name) is not None else _default(kind, name)

    if (design := path_of("design")) is not None:
        return _with_design(design, arguments)
    if any(setting(key) is not None for key in ("rotor_table", "controller")):
        raise InputError("model.rotor_table and model.controller are parts of an OpenFAST model. Give model.design.")
    length, hydrostatics, rotation_centre = map(setting, ("wamit_length", "hydrostatics", "rotation_centre"))
    length = 1.0 if length is None else length
    platform, hydrodynamics, mooring, qtf = map(path_of, (*_PARTS, "qtf"))
    if platform is not None:
        arguments["platform"] = _platform(platform)
    if mooring is not None:
        arguments["mooring"] = _mooring(mooring, given_or_default("lines"))
        arguments.setdefault("depth", deck_of(arguments["mooring"]).depth)
    if hydrodynamics is not None:
        body = given_or_default("platform")
        arguments["hydrodynamics"] = read_database(
            hydrodynamics,
            float(body.mass),
            float(body.centre_height),
            drift=qtf,
            length=length,
            hydrostatics=hydrostatics,
            rotation_centre=rotation_centre,
            depth=given_or_default("depth"),
        )
    elif hydrostatics is not None or rotation_centre is not None:
        raise InputError("model.hydrostatics and model.rotation_centre describe the files of model.hydrodynamics.")
    elif qtf is not None:
        arguments["hydrodynamics"] = read_drift(qtf, length=length, database=given_or_default("hydrodynamics"))
    return arguments
