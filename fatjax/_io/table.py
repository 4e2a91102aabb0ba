"""What every reader gives: named columns that are read on demand."""

import dataclasses
import importlib
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError, check_optional_choices
from fatjax._findings import Code, Finding

MOST_BYTES = 2**31
MOST_SAMPLES = 50_000_000


@dataclasses.dataclass(frozen=True, kw_only=True)
class Dialect:
    """What a file may leave open about its own format."""

    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["day_first", "month_first"] | None = None
    truncated: Literal["keep"] | None = None

    def __post_init__(self) -> None:
        check_optional_choices(self, decimal=(".", ","), dates=("day_first", "month_first"), truncated=("keep",))


class Channel(NamedTuple):
    name: str
    unit: str | None = None
    standard_name: str | None = None
    """What it is, in the words of the CF conventions, where the file says so."""


class Column(NamedTuple):
    values: Float[np.ndarray, " row"]
    """NaN where a cell is empty or is not a number."""
    stamps: bool = False
    """The cells were dates or clock times. The values are seconds, since 1970 for dates."""
    texts: dict[int, str] | None = None
    """The first few cells that were not numbers, by row."""


@dataclasses.dataclass
class Table:
    channels: list[Channel]
    read: Callable[[Sequence[int]], list[Column]]
    place: Callable[[int], str] = lambda row: f"sample {row + 1:,}"
    named: bool = True
    """False if the file has no header, and the channels are numbered."""
    clock: Callable[[int], tuple[float, float, str]] | None = None
    """Each channel's start, step and unit of time, for a file with no time column."""
    skipped: Callable[[], int | None] = lambda: None
    """After reading, the first row that a blank or comment line follows."""
    notes: list[Finding] = dataclasses.field(default_factory=list)
    cells: Callable[[int], Sequence[str]] | None = None
    """A column's cells as text, for a format whose columns may hold words."""


def numbered(count: int) -> list[Channel]:
    return [Channel(str(number)) for number in range(1, count + 1)]


def from_arrays(channels: list[Channel], column: Callable[[int], Any], **fields: Any) -> Table:
    """A table over arrays that are not loaded until they are converted."""

    def read_one(index: int) -> Column:
        array = column(index)
        require_size(array.size)
        if array.dtype.kind in "mM":
            start = np.datetime64(0, "s") if array.dtype.kind == "M" else np.timedelta64(0, "s")
            return Column((np.asarray(array) - start) / np.timedelta64(1, "s"), stamps=True)
        if array.dtype.kind not in "iuf":
            raise InputError(f"{channels[index].name} holds {array.dtype} values, not real numbers.")
        with np.errstate(invalid="ignore"):  # a signalling NaN is reported with the other missing values
            return Column(np.array(array, float))

    return Table(channels, lambda indices: [read_one(index) for index in indices], **fields)


def require_size(samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise InputError(f"A channel may have {MOST_SAMPLES:,} samples, and this has {samples:,}. Split the file.")


def cut_short(what: str, dialect: Dialect) -> Finding:
    """Refuse a truncated file, unless the user has accepted it; then return the note that says so."""
    if dialect.truncated is None:
        raise InputError(f"{what}: the file looks cut short. Pass truncated=keep to use the rows that are whole.")
    return Finding(Code.CUT_SHORT, "caution", f"{what}. Only the rows that are whole were used.", "Get the whole file.")


def optional(module: str, extra: str = "formats") -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        cure = f"pip install {module}, or pip install '.[{extra}]' in a clone of fatjax"
        raise InputError(f"This format needs the {module} package: {cure}.") from None
