"""Files of directional wave spectra: which they are, and their spectra at the site."""

import gzip
import os
from collections.abc import Sequence
from typing import Literal

from fatjax._errors import InputError, naming
from fatjax._findings import Finding
from fatjax._io.formats import library_errors
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.directional.bins import Spectra
from fatjax._io.metocean.directional.ndbc import DENSITY, Part, ndbc_part, ndbc_spectra, sets_of_five
from fatjax._io.metocean.directional.netcdf import netcdf_spectra, spectral_variables
from fatjax._io.metocean.directional.swan import is_swan, swan_spectra
from fatjax._io.metocean.netcdf.files import opened
from fatjax._io.metocean.stations import Stations, chosen_station

_HEAD_BYTES = 2**14

_Kind = Literal["netcdf", "swan"] | Part | None


def _head(path: str) -> str:
    with open(path, "rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if head.startswith(b"\x1f\x8b"):
        with gzip.open(path) as stream:
            head = stream.read(_HEAD_BYTES)
    return head.decode("utf-8-sig", errors="replace")


def _kind(path: str, options: SiteReading) -> _Kind:
    if not os.path.isfile(path):
        return None
    with naming(path), library_errors():
        with opened(path) as dataset:
            if dataset is not None:
                # Naming the wave height asks for the bulk parameters of a file that has both.
                return "netcdf" if spectral_variables(dataset) and not options.columns.get("hs") else None
        head = _head(path)
        return "swan" if is_swan(head) else ndbc_part(path, head)


def _one_buoy(families: list[dict[str, Part]], options: SiteReading) -> tuple[list[dict[str, Part]], list[Finding]]:
    """The sets of one station, where the files' names tell of several."""
    if not families:
        return [], []
    stations = sorted({station for family in families if (station := family[DENSITY].station)})
    with naming("The set of NDBC files"):
        index, findings = chosen_station(Stations(max(len(stations), 1), stations or None), options)
    return [family for family in families if family[DENSITY].station in (None, *stations[index : index + 1])], findings


def _model_spectra(path: str, kind: _Kind, options: SiteReading, held: int) -> Spectra:
    with naming(path), library_errors():
        if kind == "swan":
            return swan_spectra(path, options, held)
        with opened(path) as dataset:
            return netcdf_spectra(dataset, options, held)


def directional_spectra(paths: Sequence[str], options: SiteReading) -> list[Spectra] | None:
    """One for each file, or for each of NDBC's sets of five, in their order. None if no file holds such spectra."""
    kinds: dict[str, _Kind] = {os.fspath(path): _kind(os.fspath(path), options) for path in paths}
    parts = [kind for kind in kinds.values() if isinstance(kind, Part)]
    densities = [part.path for part in parts if part.letter == DENSITY]
    directional = [path for path, kind in kinds.items() if kind is not None and path not in densities]
    if not directional:
        return None
    for path, kind in kinds.items():
        if not os.path.exists(path):
            raise InputError(f"{path}: There is no such file.")
        if kind is None:
            raise InputError(
                f"{path}: It holds no directional spectra, and {directional[0]} does. Pass files of one kind."
            )
    families, buoy_notes = _one_buoy(sets_of_five(parts), options)
    by_density = {family[DENSITY].path: family for family in families}
    read: list[Spectra] = []
    for path, kind in kinds.items():
        held = sum(spectra.variance.size for spectra in read)
        if path in by_density:
            spectra = ndbc_spectra(by_density[path], options, held)
            read.append(spectra._replace(notes=buoy_notes + spectra.notes))
        elif not isinstance(kind, Part):
            read.append(_model_spectra(path, kind, options, held))
    return read
