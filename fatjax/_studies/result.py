"""What a study returns."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fatjax._methods.base import Method
from fatjax._methods.damage import checks

if TYPE_CHECKING:
    import xarray

YEAR_S = 365.25 * 86400


class Labelled(NamedTuple):
    """An array with the names of its axes, parted by spaces.

    The axis of methods is "estimator", because xarray's `sel` takes `method` for an option of its own.
    """

    axes: str
    values: Any
    units: str = ""


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON. What is not finite becomes None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclasses.dataclass(repr=False)
class Result:
    """A study's outcome. `result[name]` is one of the arrays of `results.nc`.

    Attributes:
        summary: the study's part of `summary.json`.
        warnings: what to know before using the figures, in plain words.
    """

    summary: dict[str, Any]
    warnings: list[str]
    _arrays: dict[str, Labelled]

    def __post_init__(self) -> None:
        self.summary = plain(self.summary)

    def __getitem__(self, name: str) -> np.ndarray:
        return np.asarray(self._arrays[name].values)

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def __repr__(self) -> str:
        return f"Result(summary: {', '.join(self.summary)}; arrays: {', '.join(self._arrays)})"

    def to_xarray(self) -> "xarray.Dataset":
        """All arrays, with labelled dimensions and units."""
        import xarray

        return xarray.Dataset(
            {
                name: (array.axes.split(), self[name], {"units": array.units} if array.units else {})
                for name, array in self._arrays.items()
            }
        )


def range_warnings(methods: Sequence[Method], outside: Sequence[np.ndarray], things: str) -> list[str]:
    """One sentence for each check that a method failed. `outside` has each method's flags."""
    found = []
    for method, flags in zip(methods, outside, strict=True):
        flags = flags.reshape(-1, flags.shape[-1])
        for check, count in zip(checks(method), flags.sum(axis=0), strict=True):
            if count:
                share = f", for {count:,} of {len(flags):,} {things}" if len(flags) > 1 else ""
                found.append(f"{method.name} {check}{share}.")
    return found
