"""Directional spectra in NetCDF: WAVEWATCH III, SWAN, ERA5, NORA3, NDBC, and any that follow the CF conventions.

Units and conventions come from the file's attributes. wavespectra's readers of WAVEWATCH III and SWAN ignore those.
"""

import math
import re

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.directional import units
from fatjax._io.metocean.directional.bins import (
    CONVENTIONS,
    Spectra,
    binned,
    coming_from,
    require_room,
    settled_convention,
)
from fatjax._io.metocean.directional.buoy import BUOY_DIRECTIONS, buoy_spectra
from fatjax._io.metocean.directional.records import height_findings, records, unflagged, with_wind
from fatjax._io.metocean.netcdf import files
from fatjax._io.metocean.netcdf.files import Dataset, attribute, numbers
from fatjax._io.metocean.netcdf.meaning import stated_convention
from fatjax._io.metocean.netcdf.places import EXPERIMENT, chosen_place
from fatjax._io.table import optional

_NDBC = ("spectral_wave_density", "mean_wave_dir", "principal_wave_dir", "wave_spectrum_r1", "wave_spectrum_r2")
_SOURCES = {"efth": "WAVEWATCH III or wavespectra", "density": "SWAN", "SPEC": "WAM or NORA3", "d2fd": "ERA5"}
_ECMWF_GRIDS = ((30, 24), (36, 36))


def _spectral_axes(dataset: Dataset, name: str) -> list[str]:
    """The variable's dimension of frequency and then that of direction, as far as it has them."""
    sizes = dataset.variables[name].sizes
    frequency = [dim for dim in sizes if files.is_frequency(dataset, dim)]
    direction = [dim for dim, size in sizes.items() if size > 1 and files.is_direction(dataset, dim)]
    return frequency[:1] + direction[:1]


def _is_density(dataset: Dataset, name: str) -> bool:
    """An RAO has the same axes as a spectrum."""
    about = " ".join(attribute(dataset.variables[name], key) for key in ("long_name", "standard_name"))
    is_variance = units.compact(attribute(dataset.variables[name], "units")).startswith("m2")
    return is_variance or bool(re.search("spec|dens|energy", f"{name} {about}".lower()))


def spectral_variables(dataset: Dataset) -> list[str]:
    """Those that hold directional spectra."""
    if all(name in dataset.variables for name in _NDBC):
        return [_NDBC[0]]
    found = [
        name
        for name, variable in dataset.variables.items()
        if files.is_numeric(variable) and len(_spectral_axes(dataset, name)) == 2
    ]
    return [name for name in found if name in _SOURCES] or [name for name in found if _is_density(dataset, name)]


def _ecmwf_density(
    dataset: Dataset, axes: list[str], logarithms: Float[np.ndarray, "time frequency direction"]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The frequencies, the coming-from bearings and the density per degree. The file only numbers its bins."""
    import xarray

    is_numbered = all(
        dim not in dataset.variables
        or np.array_equal(numbers(dataset.variables[dim]), np.arange(dataset.sizes[dim]) + 1)
        for dim in axes
    )
    if logarithms.shape[1:] not in _ECMWF_GRIDS or not is_numbered:
        raise InputError(
            "Its bins are not ERA5's frequencies 1 to 30 and directions 1 to 24, nor the forecast's 36 of each, "
            "so their values are unknown. Download all the frequencies and all the directions."
        )
    optional("wavespectra", "waves")
    from wavespectra.input.era5 import from_era5

    decoded = from_era5(xarray.Dataset({"d2fd": (("time", "freq", "dir"), logarithms)}))
    density = np.array(decoded["efth"].values)
    density[np.isnan(logarithms).all(axis=(1, 2))] = np.nan  # land or ice, where a single NaN is a bin with no energy
    return decoded["freq"].values, decoded["dir"].values, density


def _model_spectra(
    dataset: Dataset, name: str, values: np.ndarray, time: np.ndarray | None, options: SiteReading
) -> Spectra:
    axes = _spectral_axes(dataset, name)
    if name == "d2fd":
        convention, notes = settled_convention("towards", options)
        frequency, bearings, density = _ecmwf_density(dataset, axes, values)
        unit = "the logarithm of m^2/Hz/rad"
    else:
        frequency, degrees = units.frequencies_hz(dataset, axes[0]), units.directions_deg(dataset, axes[1])
        convention, notes = settled_convention(stated_convention(dataset, dataset.variables[axes[1]]), options)
        bearings = coming_from(degrees, convention)
        density, findings = units.per_hz_and_degree(dataset, name, axes[0], values)
        notes, unit = notes + findings, attribute(dataset.variables[name], "units")
    source = f"{name}, as from {_SOURCES[name]}" if name in _SOURCES else name
    layout = f"directional wave spectra in NetCDF ({source}), in {unit}, over {CONVENTIONS[convention]}"
    return binned(time, frequency, bearings, density, layout, notes)


def netcdf_spectra(dataset: Dataset, options: SiteReading, held: int) -> Spectra:
    name, *others = spectral_variables(dataset)
    if others:
        raise InputError(f"Both {name} and {others[0]} look like directional spectra. Save one of them on its own.")
    variable, axes = dataset.variables[name], _spectral_axes(dataset, name)
    along, time_name = files.time_axis(dataset, [dim for dim in variable.dims if dim not in axes])
    if not variable.size or not axes:
        raise InputError(f"Its {name} holds no spectra.")
    size = math.prod(size for dim, size in variable.sizes.items() if dim in (along, *axes))
    require_room(size * (BUOY_DIRECTIONS.size if name == _NDBC[0] else 1), held)
    dims = [dim for dim, size in variable.sizes.items() if size > 1 and dim not in (along, EXPERIMENT, *axes)]
    is_logarithm = name == "d2fd" or attribute(variable, "units").startswith("log")
    place, notes = chosen_place(dataset, variable, dims, along, options, least=-11.0 if is_logarithm else 0.0)
    time = None
    if along is None and "time" in dataset.variables and dataset.variables["time"].size == 1:
        time_name = "time"
    if time_name is not None and files.is_numeric(dataset.variables[time_name]):
        counts = records(dataset, time_name, place, along, [])
        time, findings = files.seconds_since_1970(type(variable)(["time"], counts, dataset.variables[time_name].attrs))
        notes += findings
    values, flagged = unflagged(dataset, name, place, along, axes)
    if name == _NDBC[0]:
        units.require_per_hz(dataset, name)
        parts = [values, *(records(dataset, part, place, along, axes) for part in _NDBC[1:])]
        spectra = buoy_spectra(time, units.frequencies_hz(dataset, axes[0]), parts, "NetCDF", options)
    else:
        spectra = _model_spectra(dataset, name, values, time, options)
    notes += flagged + spectra.notes + height_findings(spectra, dataset, place, along)
    return with_wind(spectra._replace(notes=notes), dataset, place, along)
