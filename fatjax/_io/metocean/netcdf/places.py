"""The stations or grid points of a NetCDF variable, and the indices of the one that is the site."""

import dataclasses
import math
import re
from collections.abc import Callable, Sequence

import numpy as np
from jaxtyping import Bool, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.netcdf.files import Dataset, Variable, attribute, is_numeric, labels, numbers
from fatjax._io.metocean.stations import Stations, chosen_station, distance_km
from fatjax._io.table import require_size

Place = dict[str, int]
"""An index along each dimension."""

EXPERIMENT = "expver"
"""ERA5's dimension for its final and its preliminary data. Each time is in one of the two."""
STATION = re.compile(r"n?(station|site|point|node|location|buoy|platform)s?(name|id)?s?")

_POSITIONS = {
    "latitude": (r"(nav|gps|metadeploy|station)?lat(itude)?s?", r"degrees?_?n(orth)?"),
    "longitude": (r"(nav|gps|metadeploy|station)?lon(g|gitude)?s?", r"degrees?_?e(ast)?"),
}
_POINTS_SEARCHED, _POINTS_SEARCHED_IN_FULL, _TIMES_SAMPLED = 400, 8, 16
_MOST_DRIFT_KM = 30.0


def position_variables(dataset: Dataset, axis: str) -> list[str]:
    """The variables that hold latitudes, or longitudes. Those of a rotated grid's own axes are not among them."""
    pattern, unit = _POSITIONS[axis]
    matches = []
    for name, variable in dataset.variables.items():
        standard_name = attribute(variable, "standard_name")
        is_named = re.fullmatch(pattern, names.letters(name)) or re.fullmatch(
            unit, attribute(variable, "units").lower()
        )
        is_other = standard_name.startswith(("grid_", "projection_")) or attribute(variable, "units") in ("m", "km")
        is_direction = "dir" in f"{name} {standard_name} {attribute(variable, 'long_name')}".lower()
        if is_numeric(variable) and (standard_name == axis or (is_named and not is_other and not is_direction)):
            matches.append(name)
    return matches


def _position(dataset: Dataset, axis: str, dims: Sequence[str], along: str | None) -> Variable | None:
    """The one that spans most of these dimensions. A single place may have its positions along any other."""
    variables = [dataset.variables[name] for name in position_variables(dataset, axis)]
    variables = [each for each in variables if each.size]
    if dims:
        variables = [
            each for each in variables if all(dim in (*dims, along) or size == 1 for dim, size in each.sizes.items())
        ]
    return max(variables, key=lambda each: (len({*each.dims} & {*dims}), -each.size), default=None)


def _tracks(position: Variable, sizes: dict[str, int]) -> Float[np.ndarray, "station fix"]:
    """In degrees. A position that changes with time is sampled."""
    fixes = {dim: slice(None, None, math.ceil(size / _TIMES_SAMPLED)) for dim, size in position.sizes.items()}
    position = position.isel({dim: step for dim, step in fixes.items() if dim not in sizes})
    others = {dim: size for dim, size in position.sizes.items() if dim not in sizes}
    degrees = numbers(position.load().set_dims(sizes | others)).reshape(math.prod(sizes.values()), -1)
    if attribute(position, "units").startswith("rad"):
        degrees = np.degrees(degrees)
    return np.where(abs(degrees) <= 720, degrees, np.nan)


def _usual(tracks: Float[np.ndarray, "station fix"]) -> Float[np.ndarray, " station"]:
    """The middle one of each station's fixes."""
    middle = np.isfinite(tracks).sum(axis=1, keepdims=True) // 2
    return np.take_along_axis(np.sort(tracks, axis=1), middle, axis=1)[:, 0]


def _names(dataset: Dataset, sizes: dict[str, int], wanted: str | int | None) -> list[str] | None:
    """A file may have both names and numbers for its stations. Names come first, unless a number was asked for."""
    ranked = []
    for name, variable in dataset.variables.items():
        is_label = attribute(variable, "cf_role").endswith("_id") or STATION.fullmatch(names.letters(name))
        dims = variable.dims[:-1] if variable.dtype == "S1" and variable.ndim == 2 else variable.dims
        if (is_label or name in sizes) and [dim for dim in dims if dataset.sizes[dim] != 1] == list(sizes):
            ranked.append((is_numeric(variable), not is_label, labels(variable)))
    choices = [each for *_, each in sorted(ranked) if all(each)]
    return next((each for each in choices if str(wanted) in each), next(iter(choices), None))


def _place(sizes: dict[str, int], index: int) -> Place:
    return {dim: int(at) for dim, at in zip(sizes, np.unravel_index(index, tuple(sizes.values())), strict=True)}


def _at_sea(
    distances: Float[np.ndarray, " station"], has_waves: Callable[[int, bool], bool]
) -> Bool[np.ndarray, " station"]:
    """Points are read outwards until one has waves, so that a large grid is never loaded."""
    at_sea = np.ones(distances.size, bool)
    for rank, index in enumerate(np.argsort(distances, kind="stable")):
        if rank == _POINTS_SEARCHED:
            raise InputError(
                f"None of the {rank} points nearest to that position has waves. North and east are positive."
            )
        if has_waves(int(index), rank < _POINTS_SEARCHED_IN_FULL):
            break
        at_sea[index] = False
    return at_sea


def _drift_findings(
    latitudes: Float[np.ndarray, " fix"], longitudes: Float[np.ndarray, " fix"], latitude: float, longitude: float
) -> list[Finding]:
    if latitudes.size != longitudes.size:
        return []
    drift = np.nan_to_num(distance_km(latitudes, longitudes, latitude, longitude)).max()
    if drift <= _MOST_DRIFT_KM:
        return []
    what = f"Its position changes with time, by {drift:,.0f} km or more, and all its records were used."
    return [Finding(Code.STATION, "caution", what, "Check that they are all of the site.")]


def chosen_place(
    dataset: Dataset,
    waves: Variable,
    dims: Sequence[str],
    along: str | None,
    options: SiteReading,
    least: float = 0.0,
) -> tuple[Place, list[Finding]]:
    """The site's index along each of `dims`. A point is on land if `waves` never exceeds `least` there.

    Dimensions that latitude and longitude do not span, such as an ensemble's members, are chosen by `station`.
    """
    require_size(math.prod(dataset.sizes[dim] for dim in dims))
    north, east = (_position(dataset, axis, dims, along) for axis in _POSITIONS)
    if north is None or east is None:
        sizes = {dim: dataset.sizes[dim] for dim in dims}
        stations = Stations(math.prod(sizes.values()), _names(dataset, sizes, options.station))
        index, findings = chosen_station(stations, options)
        return _place(sizes, index), findings
    sizes = {dim: dataset.sizes[dim] for dim in dims if dim in (*north.dims, *east.dims)}
    members = {dim: dataset.sizes[dim] for dim in dims if dim not in sizes}
    member, findings = {}, []
    if members:
        ensemble = Stations(math.prod(members.values()), _names(dataset, members, options.station))
        index, findings = chosen_station(ensemble, options)
        member, options = _place(members, index), dataclasses.replace(options, station=None)

    def has_waves(index: int, in_full: bool) -> bool:
        point = waves.isel(member | _place(sizes, index))
        if along is not None and not in_full:
            point = point.isel({along: slice(None, None, math.ceil(point.sizes[along] / _TIMES_SAMPLED))})
        values = np.asarray(point.values)
        return bool(((values > least) & (values < 1e20)).any())

    latitudes, longitudes = _tracks(north, sizes), _tracks(east, sizes)
    latitude, longitude, at_sea = _usual(latitudes), _usual(longitudes), None
    if sizes and options.station is None and options.latitude is not None and options.longitude is not None:
        at_sea = _at_sea(distance_km(latitude, longitude, options.latitude, options.longitude), has_waves)
    station_names = None if members else _names(dataset, sizes, options.station)
    stations = Stations(latitude.size, station_names)
    if np.isfinite(latitude + longitude).any():
        stations = Stations(latitude.size, station_names, latitude, longitude, at_sea)
    index, chosen = chosen_station(stations, options)
    drift = _drift_findings(latitudes[index], longitudes[index], latitude[index], longitude[index])
    return member | _place(sizes, index), findings + chosen + drift


def values_at(variable: Variable, place: Place, order: Sequence[str]) -> Float[np.ndarray, "..."]:
    """Along the dimensions in `order`. ERA5's two experiments are joined, and any other dimension has one index."""
    point = variable.isel({dim: place.get(dim, 0) for dim in variable.dims if dim not in (*order, EXPERIMENT)})
    point = point.isel({EXPERIMENT: place[EXPERIMENT]}, missing_dims="ignore") if EXPERIMENT in place else point
    with np.errstate(invalid="ignore"):
        values = np.array(point.values, float)
    values = values.transpose([point.dims.index(dim) for dim in (EXPERIMENT, *order) if dim in point.dims])
    if EXPERIMENT not in point.dims:
        return values
    joined = values[0]
    for later in values[1:]:
        joined = np.where(np.isnan(joined), later, joined)
    return joined


def require_separate_stations(dataset: Dataset) -> None:
    """CF's ragged arrays put every station's records along one dimension."""
    for variable in dataset.variables.values():
        count = variable.size if "sample_dimension" in variable.attrs else 1
        if dataset.sizes.get(attribute(variable, "instance_dimension"), count) > 1:
            raise InputError("It holds several stations as a ragged array, which is not read. Save the site's alone.")
