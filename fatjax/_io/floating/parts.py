"""A floating turbine's parts from the files that describe them."""

from typing import Any

import yaml

from fatjax._errors import InputError, naming
from fatjax._io.floating.databases import read_capytaine, read_qtf, read_wamit
from fatjax._io.floating.moordyn import read_moordyn
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._models.floating.platform import Platform, oc4_hydrodynamics, oc4_platform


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


def from_files(options: dict[str, Any]) -> dict[str, Any]:
    """`FloatingTurbine`'s arguments, with each path replaced by what it holds."""
    options = dict(options)
    scale = {"length": options.pop("wamit_length", 1.0)}
    platform = options["platform"] = _platform(str(options["platform"])) if "platform" in options else oc4_platform()
    if "mooring" in options:
        options["mooring"] = read_moordyn(str(options["mooring"]))
    if (path := options.get("hydrodynamics")) is not None:
        moment = platform.mass * platform.centre_height
        options["hydrodynamics"] = (
            read_capytaine(path, weight_moment=moment) if str(path).endswith(".nc") else read_wamit(str(path), **scale)
        )
    if "qtf" in options:
        options["hydrodynamics"] = (options.get("hydrodynamics") or oc4_hydrodynamics()).with_qtf(
            read_qtf(str(options.pop("qtf")), **scale)
        )
    return options
