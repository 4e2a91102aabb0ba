"""What each dimension of a NetCDF file of sea states stands for: rows, stations, or levels that become channels."""

import re

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.meaning.vocabulary import quantity_of
from fatjax._io.metocean.netcdf.files import (
    Dataset,
    attribute,
    coordinate_attribute,
    is_direction,
    is_frequency,
    is_numeric,
    labels,
    time_axis,
)
from fatjax._io.metocean.netcdf.flags import is_flag
from fatjax._io.metocean.netcdf.meaning import METRES, WAVE_HEIGHT, is_height, standard_name
from fatjax._io.metocean.netcdf.places import EXPERIMENT, STATION, position_variables

_PARTITION = re.compile(r"n?(wave|swell)?part(ition)?s?(number|id|index)?")


def _is_spectral(dataset: Dataset, dim: str) -> bool:
    return is_frequency(dataset, dim) or is_direction(dataset, dim)


def is_vertical(dataset: Dataset, dim: str) -> bool:
    if names.letters(dim) in ("depth", "deph", "height") or coordinate_attribute(dataset, dim, "axis") == "Z":
        return True
    return dim in dataset.variables and is_height(dim, dataset.variables[dim])


def _quantities(dataset: Dataset) -> list[str]:
    """The variables that hold measured or modelled numbers."""
    bounds = [attribute(variable, "bounds") for variable in dataset.variables.values()]
    positions = position_variables(dataset, "latitude") + position_variables(dataset, "longitude")
    return [
        name
        for name, variable in dataset.variables.items()
        if variable.dims and is_numeric(variable) and not is_flag(name, variable) and name not in bounds + positions
    ]


def bulk_variables(dataset: Dataset, along: str) -> list[str]:
    """Those that lie along the rows, and along no frequency or direction."""
    return [
        name
        for name in _quantities(dataset)
        if along in dataset.variables[name].dims
        and not any(_is_spectral(dataset, dim) for dim in dataset.variables[name].dims if dim != along)
    ]


def wave_height(dataset: Dataset, options: SiteReading) -> str:
    """The variable whose dimensions say what the rows and the stations are. Failing a wave height, the largest."""
    wanted = names.folded(str(options.columns.get("hs") or ""))

    def likeness(name: str) -> tuple[bool | int, ...]:
        variable = dataset.variables[name]
        cf_name = standard_name(dataset, name, variable)[0] or ""
        return (
            names.folded(name) == wanted,
            bool(re.fullmatch(re.escape(names.folded(name)) + r"(_\d+)+", wanted)),
            variable.ndim == 1 or not any(_is_spectral(dataset, dim) for dim in variable.dims),
            cf_name == WAVE_HEIGHT,
            quantity_of(name) == "hs",
            "significant_height" in cf_name,
            time_axis(dataset, variable.dims)[0] is not None,
            variable.size,
            name not in variable.dims,
        )

    name = max(_quantities(dataset), key=likeness, default=None)
    if name is None or not dataset.variables[name].size:
        raise InputError("It has no series at its top level.")
    return name


def rows(dataset: Dataset, waves: str) -> tuple[str, str | None]:
    """The dimension along which the sea states lie, and the name of the variable with their times."""
    dims = dataset.variables[waves].dims
    along, time = time_axis(dataset, dims)
    if along is not None:
        return along, time
    positions = position_variables(dataset, "latitude") + position_variables(dataset, "longitude")
    mapped = {dim for name in positions for dim in dataset.variables[name].dims}
    free = [dim for dim in dims if dim not in mapped and not STATION.fullmatch(names.letters(dim))]
    if not free and len(dims) > 1:
        raise InputError(f"Its {waves} is a map with no dimension of time. Give a series, or a list of sea states.")
    return max(free or dims, key=lambda dim: dataset.sizes[dim]), None


def station_dimensions(dataset: Dataset, waves: str, along: str) -> list[str]:
    """Every dimension of the wave height that has no other known meaning."""
    return [
        dim
        for dim, size in dataset.variables[waves].sizes.items()
        if size > 1
        and dim not in (along, EXPERIMENT)
        and not (is_vertical(dataset, dim) or _is_spectral(dataset, dim) or _PARTITION.fullmatch(names.letters(dim)))
    ]


def suffix(dataset: Dataset, dim: str, index: int) -> str:
    """What tells a level in a channel's name: its height in metres, its name, or else its index from 0."""
    coordinate = dataset.variables.get(dim)
    if coordinate is None:
        return str(index)
    if is_height(dim, coordinate) and attribute(coordinate, "units") in METRES:
        return f"{labels(coordinate)[index]}m"
    return str(index) if is_numeric(coordinate) else labels(coordinate)[index]
