"""A floating turbine's parts from the files that describe them."""

import dataclasses
from typing import Any

import yaml

from fatjax._errors import InputError, naming
from fatjax._io.floating.databases import read_capytaine, read_qtf, read_wamit
from fatjax._io.floating.moordyn import read_moordyn
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._models.floating.model import FloatingTurbine
from fatjax._models.floating.platform import Platform

_PARTS = ("platform", "hydrodynamics", "mooring")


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

    length = 1.0 if "wamit_length" in fields else arguments.pop("wamit_length", 1.0)
    platform, hydrodynamics, mooring, qtf = map(path_of, (*_PARTS, "qtf"))
    if platform is not None:
        arguments["platform"] = _platform(platform)
    if mooring is not None:
        arguments["mooring"] = read_moordyn(mooring)
    if hydrodynamics is not None and hydrodynamics.endswith(".nc"):
        body = arguments.get("platform") or _default(kind, "platform")
        arguments["hydrodynamics"] = read_capytaine(hydrodynamics, weight_moment=body.mass * body.centre_height)
    elif hydrodynamics is not None:
        arguments["hydrodynamics"] = read_wamit(hydrodynamics, length=length)
    if qtf is not None:
        database = arguments.get("hydrodynamics") or _default(kind, "hydrodynamics")
        arguments["hydrodynamics"] = database.with_qtf(read_qtf(qtf, length=length))
    return arguments
