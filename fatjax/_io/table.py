"""What every reader gives: named columns that are read on demand."""

import dataclasses
import importlib
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError, check_optional_choices
from fatjax._findings import Code, Finding
from fatjax._resistance import units

MOST_BYTES = 2**31
MOST_SAMPLES = 50_000_000
MOST_SERIES = 10_000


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
    rounding: float = 0.0
    """The step to which the format rounded the values, where it says so."""
    day_numbers: bool = False
    """The stamps were bare numbers that look like MATLAB's count of days."""


@dataclasses.dataclass
class Table:
    channels: list[Channel]
    read: Callable[[Sequence[int]], list[Column]]
    place: Callable[[int], str] = lambda row: f"sample {row + 1:,}"
    named: bool = True
    """False if the file has no header, and the channels are numbered."""
    clock: Callable[[int], tuple[float, float, str] | None] | None = None
    """Each channel's start, step and unit of time, for a file with no time column."""
    skipped: Callable[[], int | None] = lambda: None
    """After reading, the first row that a blank or comment line follows."""
    notes: list[Finding] = dataclasses.field(default_factory=list)
    cells: Callable[[int], Sequence[str]] | None = None
    """A column's cells as text, for a format whose columns may hold words."""
    time_columns: dict[int, int] = dataclasses.field(default_factory=dict)
    """Each channel's time column, for a format whose groups of channels have one each."""
    short_names: dict[int, str] = dataclasses.field(default_factory=dict)
    """A channel's name without its group or its station."""
    ordered: bool = True
    """False where the order of the columns means nothing, as among named arrays."""
    asks_for_time: bool = False
    """Whether a doubt between time columns is a refusal, and not a serious finding."""
    time_questions: dict[int, str] = dataclasses.field(default_factory=dict)
    """Why a channel cannot be read until the user names its time."""
    when_numbered: Callable[[int], list[Finding]] = lambda index: []
    """What to say of a channel that was chosen by its number."""


def numbered(count: int) -> list[Channel]:
    return [Channel(str(number)) for number in range(1, count + 1)]


def stated_unit(text: str) -> str | None:
    """A format's field for a unit, without the brackets that some programs put round it.

    >>> stated_unit("([N])"), stated_unit("kN/(m/s)"), stated_unit("()")
    ('N', 'kN/(m/s)', None)
    """
    return units.unbracketed(text) or None


def as_column(array: Any, name: str) -> Column:
    """Numbers, dates or durations. An array that is still on disk is measured before it is loaded."""
    require_size(array.size)
    if array.dtype.kind in "mM":
        start = np.datetime64(0, "s") if array.dtype.kind == "M" else np.timedelta64(0, "s")
        return Column((np.asarray(array) - start) / np.timedelta64(1, "s"), stamps=True)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} holds {array.dtype} values, not real numbers.")
    with np.errstate(invalid="ignore"):  # a signalling NaN is reported with the other missing values
        return Column(np.array(array, float))


def from_arrays(channels: list[Channel], column: Callable[[int], Any], **fields: Any) -> Table:
    """A table over arrays that are not loaded until they are converted."""
    return Table(channels, lambda indices: [as_column(column(at), channels[at].name) for at in indices], **fields)


def from_compressed(channels: list[Channel], arrays: Sequence[Any], **fields: Any) -> Table:
    """A table over arrays on disk, which may unpack to far more than their file holds."""

    def read(indices: Sequence[int]) -> list[Column]:
        require_bytes(sum(arrays[at].size * arrays[at].dtype.itemsize for at in indices))
        return [as_column(arrays[at], channels[at].name) for at in indices]

    return Table(channels, read, **fields)


def require_bytes(size: int, most: int = MOST_BYTES) -> None:
    if size > most:
        raise InputError(f"It holds over {most // 2**30} GiB, the limit. Split it, or save fewer channels.")


def require_series(count: int) -> None:
    if count > MOST_SERIES:
        raise InputError(f"It holds over {MOST_SERIES:,} series. Save the few that you need.")


def require_size(samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise InputError(f"A channel may have {MOST_SAMPLES:,} samples, and this has {samples:,}. Split the file.")


def cut_short(what: str, dialect: Dialect, parts: str = "rows") -> Finding:
    """Refuse a truncated file, unless the user has accepted it; then return the note that says so."""
    if dialect.truncated is None:
        raise InputError(f"{what}: the file looks cut short. Pass truncated=keep to use the {parts} that are whole.")
    done = f"{what}. Only the {parts} that are whole were used."
    return Finding(Code.CUT_SHORT, "caution", done, "Get the whole file.")


def optional(module: str, extra: str = "formats") -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        cure = f"pip install {package}, or pip install '.[{extra}]' in a clone of fatjax"
        raise InputError(f"This format needs the {package} package: {cure}.") from None
