"""What a study returns."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fatjax._findings import Finding, as_findings, by_severity

if TYPE_CHECKING:
    import xarray

YEAR_S = 365.25 * 86400

_ALREADY_PLAIN = frozenset((str, int, bool, type(None)))

Outcome = TypeVar("Outcome")


class Labelled(NamedTuple):
    """An array with the names of its axes, parted by spaces.

    The axis of methods is "estimator", because xarray's `sel` takes `method` for an option of its own.
    """

    axes: str
    values: ArrayLike
    units: str = ""


def optional() -> Any:
    """A field of an outcome whose key the summary leaves out while it is None."""
    return dataclasses.field(default=None, metadata={"optional": True})


def life_years(annual_damage: float) -> float | None:
    """None, for a life without bound, where there is no damage."""
    return 1 / annual_damage if annual_damage else None


@functools.cache
def _fields_of(kind: Any) -> list[tuple[str, bool]]:
    """Their names, and whether they are `optional`."""
    return [(field.name, "optional" in field.metadata) for field in dataclasses.fields(kind)]


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON. Named fields become keys, and what is not finite becomes None."""
    kind = type(value)
    if kind in _ALREADY_PLAIN:
        return value
    if kind is float or kind is np.float64:
        return float(value) if math.isfinite(value) else None
    if kind is dict:
        return {str(key): plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        fields = ((name, getattr(value, name), is_optional) for name, is_optional in _fields_of(kind))
        return {name: plain(item) for name, item, is_optional in fields if item is not None or not is_optional}
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, str):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclasses.dataclass(repr=False)
class Result(Generic[Outcome]):
    """A study's figures and findings. `result[name]` is one of the arrays of `results.nc`.

    Attributes:
        outcome: the figures, as typed fields.
        summary: the same under the same names, in the plain types of `summary.json`.
        findings: what to know before using the figures, the serious ones first.
        warnings: their texts.
    """

    summary: dict[str, Any]
    warnings: list[str]
    _arrays: dict[str, Labelled]
    _: dataclasses.KW_ONLY
    findings: list[Finding] = dataclasses.field(default_factory=list)
    outcome: Outcome = None  # pyright: ignore[reportAssignmentType]

    def __post_init__(self) -> None:
        self.summary = plain(self.summary)
        self.findings = self.findings or as_findings(self.warnings)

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


def result_of(outcome: Outcome, findings: Iterable[str], arrays: dict[str, Labelled]) -> Result[Outcome]:
    ordered = by_severity(as_findings(findings))
    return Result(plain(outcome), [finding.text for finding in ordered], arrays, findings=ordered, outcome=outcome)


def arrays_of(result: Result[Any]) -> dict[str, Labelled]:
    return dict(result._arrays)


def with_findings(result: Result[Outcome], findings: Iterable[Finding]) -> Result[Outcome]:
    """For results with no verdict. A verdict depends on the findings, so a site's study takes them beforehand."""
    return result_of(result.outcome, [*findings, *result.findings], result._arrays)
