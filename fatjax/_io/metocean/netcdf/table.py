"""The bulk wave and wind parameters of one place in a NetCDF file."""

import math
import re
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.meaning.vocabulary import with_suffix_as_unit
from fatjax._io.metocean.netcdf import axes, flags
from fatjax._io.metocean.netcdf.files import Dataset, attribute, is_numeric, numbers, opened, seconds_since_1970
from fatjax._io.metocean.netcdf.meaning import standard_name, wind_height_m
from fatjax._io.metocean.netcdf.places import (
    EXPERIMENT,
    Place,
    chosen_place,
    position_variables,
    require_separate_stations,
    values_at,
)
from fatjax._io.table import Channel, Table, from_arrays, require_size

_MOST_LEVELS = 100


class _Series(NamedTuple):
    channel: Channel
    values: np.ndarray
    bad: int = 0
    """How many values were dropped for their quality flags."""
    doubtful: int = 0


def _numbered_columns(dataset: Dataset, along: str, options: SiteReading) -> dict[str, tuple[str, Place]]:
    """The variable and the indices of each column that the options name as `hs_1`, by its other dimensions."""
    variables = {names.folded(name): name for name in dataset.variables}
    numbered = {}
    for column in (str(column) for column in options.columns.values() if column is not None):
        if names.folded(column) in variables:
            continue
        for folded, name in variables.items():
            sizes = {dim: size for dim, size in dataset.variables[name].sizes.items() if dim != along and size > 1}
            found = re.fullmatch(re.escape(folded) + r"_(\d+)" * len(sizes), names.folded(column))
            place = dict(zip(sizes, map(int, found.groups()), strict=True)) if found else {}
            if place and all(place[dim] < size for dim, size in sizes.items()):
                numbered[column] = (name, place)
    return numbered


def _site(
    dataset: Dataset, waves: str, along: str, numbered: dict[str, tuple[str, Place]], options: SiteReading
) -> tuple[Place, list[Finding]]:
    dims = axes.station_dimensions(dataset, waves, along)
    named: Place = {}
    for _, place in numbered.values():
        for dim in {*place} & {*dims, EXPERIMENT}:
            if named.setdefault(dim, place[dim]) != place[dim]:
                raise InputError(f"The columns {some_of([*numbered])} are of different places. Pass station= instead.")
    is_asked = options.station is not None or options.latitude is not None or options.longitude is not None
    if named and {*dims} <= {*named} and not is_asked:
        indices = " and ".join(f"index {index} of {dim}" for dim, index in sorted(named.items()))
        what = f"All its variables were read at {indices}, counted from 0, as {some_of([*numbered])} asks."
        return named, [Finding(Code.STATION, "note", what, "station= chooses a station by its name.")]
    place, findings = chosen_place(dataset, dataset.variables[waves], dims, along, options)
    if any(named.get(dim, index) != index for dim, index in place.items()):
        raise InputError(f"{some_of([*numbered])} is not at the station asked for. Name columns without the number.")
    return named | place, findings


def _checked(dataset: Dataset, name: str, channel: Channel, place: Place, along: str) -> _Series:
    values = values_at(dataset.variables[name], place, [along])
    bad, doubtful = np.zeros((2, values.size), bool)
    for flag in flags.flags_of(dataset, name):
        marks = values_at(flag, place, [along])
        bad |= flags.flagged(flag, marks, flags.BAD) & np.isfinite(values)
        doubtful |= flags.flagged(flag, marks, flags.DOUBTFUL) & np.isfinite(values)
    return _Series(channel, np.where(bad, np.nan, values), int(bad.sum()), int((doubtful & ~bad).sum()))


def _levels(dataset: Dataset, name: str, place: Place, along: str) -> dict[str, int]:
    """The sizes of the dimensions that make a variable several channels."""
    sizes = dataset.variables[name].sizes
    return {dim: size for dim, size in sizes.items() if size != 1 and dim not in (along, EXPERIMENT, *place)}


def _channels(
    dataset: Dataset, name: str, place: Place, along: str, numbered: dict[str, tuple[str, Place]], options: SiteReading
) -> list[_Series]:
    variable, sizes = dataset.variables[name], _levels(dataset, name, place, along)
    unit = attribute(variable, "units") or with_suffix_as_unit(Channel(attribute(variable, "long_name"))).unit
    channel = Channel(name, unit, standard_name(dataset, name, variable)[0])
    levels = [dict(zip(sizes, index, strict=True)) for index in np.ndindex(*sizes.values())]
    read = [(level, _checked(dataset, name, channel, place | level, along)) for level in levels]
    # A buoy's file has a level for each sensor, and each variable fills its own.
    if sizes and all(axes.is_vertical(dataset, dim) for dim in sizes):
        read = [(level, series) for level, series in read if series.bad or np.isfinite(series.values).any()] or read[:1]
    is_named = names.folded(name) in [names.folded(str(column)) for column in options.columns.values()]
    height = None if re.search(r"\d", name) else wind_height_m(dataset, name, variable)
    channels = []
    for level, series in read:
        suffixes = [axes.suffix(dataset, dim, index) for dim, index in level.items()]
        if len(read) == 1:
            suffixes = [suffix for suffix in suffixes if suffix.endswith("m")]
        if height is not None and not any(suffix.endswith("m") for suffix in suffixes):
            suffixes.append(f"{height:g}m")
        title = name if is_named and len(read) == 1 else "_".join([name, *suffixes])
        for column, (source, indices) in numbered.items():
            if source == name and level.items() <= indices.items():
                title = column
        channels.append(series._replace(channel=channel._replace(name=title)))
    return channels


def _as_bearings(series: _Series, options: SiteReading) -> tuple[_Series, list[Finding]]:
    """CF has no name for Cartesian angles. They are converted, unless the options say so and leave that to the site."""
    channel = series.channel
    is_wind = (channel.standard_name or "").startswith("wind")
    turn = {"deg": 360.0, "rad": 2 * np.pi}.get((channel.unit or "").lower()[:3])
    if turn is None or (options.directions == "cartesian" and not is_wind):
        return series._replace(channel=channel._replace(standard_name=None)), []
    is_angle = abs(series.values) <= turn  # anything else marks a missing value
    bearings = np.where(is_angle, (0.75 * turn - series.values) % turn, series.values)
    what = f"{channel.name} is Cartesian: towards, anticlockwise from east. It became the bearing that it comes from."
    return series._replace(values=bearings), [Finding(Code.DIRECTION_CONVENTION, "note", what)]


def _time(dataset: Dataset, name: str, place: Place, along: str) -> tuple[list[_Series], list[Finding]]:
    variable = dataset.variables[name]
    if not is_numeric(variable):
        return [], []
    series = _checked(dataset, name, Channel("time", attribute(variable, "units") or None, "time"), place, along)
    seconds, findings = seconds_since_1970(type(variable)([along], series.values, variable.attrs))
    if seconds is None:
        return [series], []
    return [series._replace(channel=Channel("time", None, "time"), values=_dates(seconds))], findings


def _dates(seconds: Float[np.ndarray, " time"]) -> np.ndarray:
    dates = np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]")
    return np.where(np.isfinite(seconds), dates, np.datetime64("NaT", "s"))


def _table(dataset: Dataset, options: SiteReading) -> Table:
    require_separate_stations(dataset)
    waves = axes.wave_height(dataset, options)
    along, time = axes.rows(dataset, waves)
    require_size(dataset.sizes[along])
    numbered = _numbered_columns(dataset, along, options)
    place, notes = _site(dataset, waves, along, numbered, options)
    columns, findings = ([], []) if time is None else _time(dataset, time, place, along)
    notes += findings
    skipped, share_flagged = [], 0.0
    for name in sorted(axes.bulk_variables(dataset, along), key=lambda name: name != along):
        if name == time:
            continue
        count = math.prod(_levels(dataset, name, place, along).values())
        if count > _MOST_LEVELS:
            skipped.append(name)
            continue
        require_size(count * dataset.sizes[along])
        for series in _channels(dataset, name, place, along, numbered, options):
            if standard_name(dataset, name, dataset.variables[name])[1]:
                series, findings = _as_bearings(series, options)
                notes += findings
            if name == waves and series.bad:
                share_flagged = series.bad / (series.bad + np.isfinite(series.values).sum())
            columns.append(series)
    known = {series.channel.name for series in columns}
    for axis in ("latitude", "longitude"):  # so that the files of one site can be told from those of two
        for name in (name for name in position_variables(dataset, axis)[:1] if name not in known):
            position = dataset.variables[name]
            degrees = (
                numbers(position.isel({dim: place.get(dim, 0) for dim in position.dims})) if position.size else np.nan
            )
            columns.append(_Series(Channel(axis, None, axis), np.full(dataset.sizes[along], degrees)))
    if skipped:
        what = f"Variables with over {_MOST_LEVELS} series at the site were left out: {some_of(skipped)}."
        notes.append(Finding(Code.COLUMNS_SKIPPED, "note", what, "Save the one that you need on its own."))
    bad = {series.channel.name: series.bad for series in columns}
    doubtful = {series.channel.name: series.doubtful for series in columns}
    notes += flags.flag_findings(bad, doubtful, share_flagged)
    return from_arrays([series.channel for series in columns], lambda at: columns[at].values, notes=notes)


def station_table(path: str, options: SiteReading) -> Table | None:
    """The series of the place that the options choose, with time first. None if the file is not NetCDF."""
    with opened(path) as dataset:
        return None if dataset is None else _table(dataset, options)
