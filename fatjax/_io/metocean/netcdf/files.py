"""Opens a NetCDF file without loading it, and finds its axes of time, frequency and direction."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.formats import library_errors
from fatjax._io.table import optional, require_size

Dataset = Any
Variable = Any
"""xarray's, which is imported only when a file needs it."""

_DAYS_IN_FEBRUARY = {"noleap": 28, "365_day": 28, "all_leap": 29, "366_day": 29}
_REAL_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")
_DAYS_IN_YEAR = 365.2425
_DAY_S = 86400.0
_SINCE = re.compile(r"(\w+) since (\d+)-(\d+)-(\d+)(?:[ t](\d+):(\d+).*)?")
_FREQUENCY = re.compile(r"(wave|angular)?(f|freq|freqs|nfreq|frequency|frequencies|omega)(number)?")
_DIRECTION = re.compile(r"(wave)?(dir|dirs|ndir|direction|directions|theta)(number)?")


def _engine(path: str) -> str | None:
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as stream:
        head = stream.read(8)
    if head.startswith(b"CDF\x05"):
        raise InputError("It is in NetCDF's CDF-5 format, which is not read. Convert it with nccopy -k nc4.")
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        return "scipy"
    return "h5netcdf" if head == b"\x89HDF\r\n\x1a\n" else None


@contextlib.contextmanager
def opened(path: str) -> Iterator[Dataset | None]:
    """The file with its fill values and scaling decoded, but not its times. None if it is not NetCDF."""
    with library_errors():
        engine = _engine(path)
        if engine is None:
            yield None
            return
        import xarray

        keys: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "create_default_indexes": False}
        if engine == "h5netcdf":
            optional(engine)
            keys["phony_dims"] = "access"
        try:
            dataset = xarray.open_dataset(path, engine=engine, cache=False, **keys)
        except (IndexError, TypeError) as error:  # how SciPy meets a header that ends early
            raise ValueError("its header is not whole") from error
        with dataset:
            is_plain_hdf5 = engine == "h5netcdf" and all(str(dim).startswith("phony_dim") for dim in dataset.sizes)
            yield None if is_plain_hdf5 else dataset


def attribute(holder: Dataset | Variable, name: str) -> str:
    """As text, which is empty if there is none."""
    value = holder.attrs.get(name, "")
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def is_numeric(variable: Variable) -> bool:
    return variable.dtype.kind in "iuf"


def numbers(variable: Variable) -> Float[np.ndarray, "..."]:
    require_size(variable.size)
    with np.errstate(invalid="ignore"):  # a signalling NaN is missing like any other
        return np.array(variable.values, float)


def labels(variable: Variable) -> list[str]:
    """Strings, rows of characters or numbers, as a list of names."""
    require_size(variable.size)
    values = np.asarray(variable.values)
    if values.dtype == "S1" and values.ndim == 2:
        values = np.array([b"".join(row) for row in values])
    if values.dtype.kind == "f":
        return [np.format_float_positional(value, trim="-") for value in values.ravel()]
    texts = [value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values.ravel()]
    return [text.strip("\0 ") for text in texts]


def coordinate_attribute(dataset: Dataset, dim: str, name: str) -> str:
    return attribute(dataset.variables[dim], name) if dim in dataset.variables else ""


def is_frequency(dataset: Dataset, dim: str) -> bool:
    standard_name = coordinate_attribute(dataset, dim, "standard_name")
    return bool(_FREQUENCY.fullmatch(names.letters(dim))) or standard_name.endswith("wave_frequency")


def is_direction(dataset: Dataset, dim: str) -> bool:
    standard_name = coordinate_attribute(dataset, dim, "standard_name")
    return bool(_DIRECTION.fullmatch(names.letters(dim))) or standard_name.endswith("_direction")


def _has_dates(variable: Variable) -> bool:
    return is_numeric(variable) and " since " in attribute(variable, "units").lower()


def time_axis(dataset: Dataset, dims: Sequence[str]) -> tuple[str | None, str | None]:
    """Which of these dimensions is time, and the name of the variable that holds the times."""
    dated = [dim for dim in dims if dim in dataset.variables and _has_dates(dataset.variables[dim])]
    if dated:
        dim = max(dated, key=lambda dim: dataset.sizes[dim])
        return dim, dim
    for name, variable in dataset.variables.items():
        is_time = names.is_time(name) or attribute(variable, "standard_name") == "time"
        if is_time and _has_dates(variable) and variable.dims and set(variable.dims) <= set(dims):
            return max(variable.dims, key=lambda dim: (names.is_time(dim), dataset.sizes[dim])), name
    for dim in dims:
        if names.is_time(dim) or coordinate_attribute(dataset, dim, "axis") == "T":
            return dim, dim if dim in dataset.variables else None
    return None, None


def _model_seconds(variable: Variable, calendar: str) -> Float[np.ndarray, " time"]:
    """A climate model's years are stretched to real ones, which keeps its steps even and its seasons in place."""
    since = _SINCE.fullmatch(attribute(variable, "units").lower())
    if since is None or since[1] not in names.SECONDS_IN:
        raise ValueError("unknown unit of time")
    year, month, day, hour, minute = (int(part or 0) for part in since.groups()[1:])
    months = [30] * 12
    if calendar != "360_day":
        months = [31, _DAYS_IN_FEBRUARY[calendar], 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    start = (year - 1970) * sum(months) + sum(months[: month - 1]) + day - 1 + hour / 24 + minute / 1440
    return (start * _DAY_S + numbers(variable) * names.SECONDS_IN[since[1]]) * _DAYS_IN_YEAR / sum(months)


def _real_seconds(variable: Variable) -> Float[np.ndarray, " time"]:
    import xarray

    plain = xarray.Variable(variable.dims, numbers(variable), {"units": attribute(variable, "units")})
    dates = xarray.coders.CFDatetimeCoder(use_cftime=False).decode(plain).values
    return (dates - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def seconds_since_1970(variable: Variable) -> tuple[Float[np.ndarray, " time"] | None, list[Finding]]:
    """Whole seconds, so that files which count in different units agree. None if the values are not dates."""
    if not _has_dates(variable):
        return None, []
    calendar = attribute(variable, "calendar").lower()
    try:
        if calendar in _REAL_CALENDARS:
            return _real_seconds(variable).round(), []
        seconds = _model_seconds(variable, calendar).round()
    except (ValueError, KeyError, OverflowError):
        what = f"Its times, in {attribute(variable, 'units')!r} of the {calendar or 'standard'} calendar, are not read."
        raise InputError(f"{what} Save them as hours since 1970-01-01 in the standard calendar.") from None
    what = f"Its {calendar} calendar was stretched to real years, so its dates may be a day or two off."
    return seconds, [Finding(Code.TIME_ASSUMED, "note", what, "Each sea state keeps its share of the time.")]
