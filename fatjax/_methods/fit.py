"""A method with coefficients fitted to rainflow, and its file."""

import dataclasses
import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import equinox as eqx
import jax
import numpy as np

from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_positive
from fatjax._errors import InputError
from fatjax._methods.base import Limit, Method
from fatjax._methods.distribution import RangeDistribution
from fatjax._methods.learned.format_1 import FirstLearned
from fatjax._methods.learned.method import EDITION, Learned
from fatjax._methods.spectrum import Spectrum
from fatjax._storage import write_files

FORMAT, FORMAT_VERSION = "fatjax fit", 1
_MOST_BYTES = 2**22


def coefficients(method: Method) -> dict[str, Any]:
    """The method's leaves by their paths, such as `floor[0]`."""
    leaves = jax.tree_util.tree_leaves_with_path(method)
    return {jax.tree_util.keystr(path).lstrip("."): leaf for path, leaf in leaves}


def with_coefficients(method: Method, values: Mapping[str, Any]) -> Method:
    return jax.tree.unflatten(jax.tree.structure(method), [values[name] for name in coefficients(method)])


def _settings(method: Method) -> dict[str, Any]:
    return {
        field.name: getattr(method, field.name) for field in dataclasses.fields(method) if field.metadata.get("static")
    }


class Fit(Method):
    """A calibrated method. It goes wherever a method goes, and so does the path of its file.

    Attributes:
        method: the method with its fitted coefficients.
        factor: multiplies its damage. It includes a conservative fit's margin.
    """

    family = "calibrated"

    method: Method
    factor: Scalar = 1.0
    _name: str = eqx.field(default="fit", static=True)
    _range: tuple[Limit, ...] = eqx.field(default=(), static=True)
    _provenance: str = eqx.field(default="{}", static=True, repr=False)

    @property
    def name(self) -> str:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self._name

    @property
    def limits(self) -> tuple[Limit, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        """The range it was fitted on."""
        return self._range

    @property
    def needs_split(self) -> bool:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self.method.needs_split

    @property
    def provenance(self) -> dict[str, Any]:
        return json.loads(self._provenance)

    def quantity(self, spectrum: Spectrum, name: str) -> Array:
        return self.method.quantity(spectrum, name)

    def distribution(self, spectrum: Spectrum, slope: Scalar) -> RangeDistribution | None:
        distribution = self.method.distribution(spectrum, slope)
        return None if distribution is None else distribution.scaled(rate=self.factor)

    def correction(self, spectrum: Spectrum, slope: Scalar) -> Array:
        return self.factor * self.method.correction(spectrum, slope)

    def save(self, path: str | os.PathLike) -> None:
        """Write it as JSON. `fatjax.methods.get(path)` reads it."""
        write_files(Path(path).parent, {Path(path).name: fit_as_json(self)})


def fit_as_json(fit: Fit) -> str:
    """The content of a fit file."""
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": fit.name,
        "method": fit.method.name,
        "settings": _settings(fit.method),
        "coefficients": {name: np.asarray(value).tolist() for name, value in coefficients(fit.method).items()},
        "factor": float(fit.factor),
        "range": {
            limit.quantity: [end if math.isfinite(end) else None for end in (limit.low, limit.high)]
            for limit in fit.limits
        },
        "provenance": fit.provenance,
    }
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def _subclasses(parent: type) -> Iterator[type]:
    for child in parent.__subclasses__():
        yield child
        yield from _subclasses(child)


def _learned(edition: object) -> type:
    """With the weights that the fit was made for."""
    if edition not in (1, EDITION):
        raise InputError(f"It fits edition {edition!r} of learned. Update fatjax to read it.")
    return Learned if edition == EDITION else FirstLearned


def _method_from(content: dict[str, Any]) -> Method:
    """A file names a method, and never imports code: a user's own class must be loaded already."""
    kind = next((each for each in _subclasses(Method) if vars(each).get("name") == content["method"]), None)
    if content["method"] == Learned.name:
        kind = _learned(content["settings"].get("_edition", 1))
    if kind is None:
        raise InputError(
            f"It fits {content['method']!r}, which is not loaded. Import its class, or list it in methods=."
        )
    given = {name: tuple(value) if isinstance(value, list) else value for name, value in content["settings"].items()}
    optional = [field.name for field in dataclasses.fields(kind) if field.default is None]
    method = kind(**given, **{name: 0.0 for name in optional if name in content["coefficients"]})
    expected, values = coefficients(method), content["coefficients"]
    unmatched = sorted(expected.keys() ^ values.keys())
    if unmatched:
        name = unmatched[0]
        raise InputError(f"Its coefficient {name} is {'missing' if name in expected else 'unknown'}.")
    for name, value in values.items():
        require(np.isfinite, value, f"Its coefficient {name} must be a number")
        if np.shape(value) != np.shape(expected[name]):
            raise InputError(f"Its coefficient {name} must have shape {np.shape(expected[name])}.")
    return with_coefficients(
        method, {name: np.array(v, float) if np.ndim(v) else float(v) for name, v in values.items()}
    )


def _fit_from(content: dict[str, Any]) -> Fit:
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("It is not a fit. `fatjax calibrate` writes one as fit.json.")
    if content["format_version"] != FORMAT_VERSION:
        raise InputError(f"Its format_version is {content['format_version']!r}. Update fatjax to read it.")
    require_positive("Its factor", content["factor"])
    method = _method_from(content)
    known = {"slope", *dir(Spectrum), *(limit.quantity for limit in method.limits)}
    for quantity in content["range"]:
        if quantity not in known or quantity.startswith("_"):
            raise InputError(f"Its range names {quantity!r}, which is no quantity of a spectrum.")
    limits = tuple(
        Limit(quantity, -math.inf if low is None else float(low), math.inf if high is None else float(high))
        for quantity, (low, high) in content["range"].items()
    )
    return Fit(method, float(content["factor"]), str(content["name"]), limits, json.dumps(content["provenance"]))


def load(path: str | os.PathLike) -> Fit:
    try:
        if not os.path.isfile(path) or os.path.getsize(path) > _MOST_BYTES:
            raise InputError(f"There is no such file of under {_MOST_BYTES // 2**20} MiB.")
        return _fit_from(json.loads(Path(path).read_bytes()))
    except KeyError as error:
        raise InputError(f"{path}: The fit lacks {error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: It is not a readable fit ({error}).") from None
