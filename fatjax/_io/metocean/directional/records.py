"""What a NetCDF file holds for each of its spectra: the values, their quality flags, the wind and Hs."""

import re

import numpy as np

from fatjax._findings import Code, Finding, some_of
from fatjax._io.metocean.directional import units
from fatjax._io.metocean.directional.bins import (
    Spectra,
)
from fatjax._io.metocean.netcdf import flags
from fatjax._io.metocean.netcdf.files import Dataset, attribute
from fatjax._io.metocean.netcdf.meaning import WAVE_HEIGHT, standard_name
from fatjax._io.metocean.netcdf.places import EXPERIMENT, Place, values_at

_METRES_PER_SECOND = re.compile(r"m(et(er|re)s?)?(/s(ec(ond)?)?|s-1)")
_MOST_HS_MISMATCH = 0.15


def records(dataset: Dataset, name: str, place: Place, along: str | None, axes: list[str]) -> np.ndarray:
    if along is None:
        return values_at(dataset.variables[name], place, axes)[None]
    return values_at(dataset.variables[name], place, [along, *axes])


def unflagged(
    dataset: Dataset, name: str, place: Place, along: str | None, axes: list[str]
) -> tuple[np.ndarray, list[Finding]]:
    """The variable's records, of which those with any value that is flagged bad are NaN."""
    values = records(dataset, name, place, along, axes)
    bad = np.zeros(len(values), bool)
    for flag in flags.flags_of(dataset, name):
        marks = flags.flagged(flag, values_at(flag, place, [along, *axes] if along else axes), flags.BAD)
        bad |= marks.reshape(len(values) if along in flag.dims else 1, -1).any(axis=1)
    values[bad] = np.nan
    return values, flags.flag_findings({name: int(bad.sum())}, {}, float(bad.mean()))


def _series(dataset: Dataset, cf_name: str, place: Place, along: str | None) -> tuple[np.ndarray, str] | None:
    """The values and the unit of the one variable that has this meaning and one value for each spectrum."""
    matches = [
        name
        for name, variable in dataset.variables.items()
        if standard_name(dataset, name, variable) == (cf_name, False)
        and (along is None or along in variable.dims)
        and all(size == 1 or dim in (along, EXPERIMENT, *place) for dim, size in variable.sizes.items())
    ]
    if len(matches) != 1:
        return None
    values = records(dataset, matches[0], place, along, [])
    return np.where(abs(values) < 900, values, np.nan), units.compact(attribute(dataset.variables[matches[0]], "units"))


def with_wind(spectra: Spectra, dataset: Dataset, place: Place, along: str | None) -> Spectra:
    unread = []

    def read(cf_name: str, unit: re.Pattern[str]) -> np.ndarray | None:
        series = _series(dataset, cf_name, place, along)
        if series is not None and not unit.fullmatch(series[1]):
            unread.append(cf_name)
            return None
        return None if series is None else series[0]

    speed, east, north = (read(name, _METRES_PER_SECOND) for name in ("wind_speed", "eastward_wind", "northward_wind"))
    direction, towards = (read(name, units.DEGREES) for name in ("wind_from_direction", "wind_to_direction"))
    if east is not None and north is not None:
        speed = np.hypot(east, north) if speed is None else speed
        towards = np.degrees(np.arctan2(east, north)) if towards is None else towards
    if direction is None and towards is not None:
        direction = towards + 180
    notes = list(spectra.notes)
    if unread:
        what = f"Its {some_of(unread)} is not in m/s or degrees, and was left out."
        notes.append(Finding(Code.COLUMNS_SKIPPED, "caution", what, "Convert it, and set its units attribute."))
    return spectra._replace(
        wind_speed=speed, wind_direction=None if direction is None else direction % 360, notes=notes
    )


def height_findings(spectra: Spectra, dataset: Dataset, place: Place, along: str | None) -> list[Finding]:
    """The file's own Hs, where it has one, checks the unit of its spectra."""
    series = _series(dataset, WAVE_HEIGHT, place, along)
    if series is None or not series[1].startswith("m"):
        return []
    hs = 4 * np.sqrt(spectra.variance.sum(axis=2) @ np.gradient(spectra.frequency))
    both = (hs > 0) & (series[0] > 0)
    ratio = hs[both].sum() / series[0][both].sum() if both.any() else 1.0
    if abs(ratio - 1) <= _MOST_HS_MISMATCH:
        return []
    what = f"Its spectra give {ratio:.2f} times the significant wave height that it states."
    return [Finding(Code.IMPLAUSIBLE_VALUES, "serious", what, "Check their units attribute and their frequencies.")]
