"""What kind of metocean file this is, and its sea states as it gives them."""

import dataclasses
import glob
import os
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding
from fatjax._io.batches import cells_of
from fatjax._io.formats import open_table, read_text
from fatjax._io.metocean import headers, long_table, scatter, series
from fatjax._io.metocean.columns import Compass, Raw, SiteReading, with_findings
from fatjax._io.metocean.directional.bins import Spectra
from fatjax._io.metocean.directional.files import directional_spectra
from fatjax._io.metocean.meaning.rows import site_rows, with_unread
from fatjax._io.metocean.meaning.sheet import Sheet
from fatjax._io.metocean.netcdf.table import station_table
from fatjax._io.text.body import text_table
from fatjax._io.text.layout import decode
from fatjax._spectra.psd import PSD

_MOST_MATRIX_ROWS = 300
_SPECTRA_WIND = Finding(
    Code.WIND_HEIGHT,
    "caution",
    "The wind beside wave spectra is 10 m above the sea or lower, and was used as it is.",
    "shift.wind_speed scales it to the height needed.",
)


def _is_dated(head: bytes, delimiter: str | None, options: SiteReading) -> bool:
    """A column of durations is no date, and nor is one date that a whole table of probabilities shares."""
    try:
        time, _ = series.time_of(Sheet(text_table(head + b"\n", delimiter, options)))
    except InputError as error:
        return "dates=" in str(error)
    return (
        time is not None
        and bool(np.any(abs(time) > 1e7))
        and (time.size == 1 or np.unique(time).size > max(1, time.size / 20))
    )


def _of_rows(content: bytes, delimiter: str | None, head: bytes, options: SiteReading, among_others: bool) -> Raw:
    rows, number = cells_of(head, delimiter, options)
    if long_table.headed(rows, options, "hs", "probability") and not _is_dated(head, delimiter, options):
        rows, number = cells_of(content, delimiter, options)
        first, channels = long_table.headed(rows, options, "hs", "probability") or (0, [])
        sheet = long_table.sheet_of(rows[first:], channels, number, options)
        return site_rows(sheet, options, ("wind_speed", "direction"), None)
    is_series = len(rows) > _MOST_MATRIX_ROWS or content.lstrip(b"# ")[:2] == b"YY"
    if not is_series and (raw := scatter.matrix(rows, number, options)):
        return raw
    table = headers.with_descriptions(text_table(content, delimiter, options), decode(head))
    return series.series(headers.with_groups(table, rows), options, among_others)


def _of_file(path: str, options: SiteReading, among_others: bool) -> Raw:
    if text := read_text(path, options):
        content = series.as_plain_spectra(text[0])
        head = b"\n".join(content[: 2**22].split(b"\n")[: _MOST_MATRIX_ROWS + 50])
        return headers.with_remarks(_of_rows(content, text[1], head, options, among_others), decode(head), options)
    if table := station_table(path, options):
        chosen = dataclasses.replace(options, station=None, latitude=None, longitude=None)
        return series.series(table, chosen, among_others)
    return series.series(open_table(path, options), options, among_others)


def _of_spectra(spectra: Spectra, options: SiteReading) -> Raw:
    """A response that depends on no direction needs only their sum."""
    variance = np.where(np.isfinite(spectra.variance).all(axis=(1, 2), keepdims=True), spectra.variance, 0.0)
    whole = PSD(spectra.frequency, variance.sum(axis=2))
    quantities = series.measured_quantities(whole)
    raw = Raw(quantities, "tp", list(spectra.notes), spectra.layout, {}, measured=whole)
    if spectra.time is not None:
        quantities["time"] = spectra.time
    if spectra.wind_speed is not None and "wind_speed" in options.needs:
        quantities["wind_speed"] = spectra.wind_speed
        raw = with_findings(raw, "wind_speed", [_SPECTRA_WIND])
    if "direction" not in options.needs:
        return with_unread(raw, "direction")
    quantities["part_direction"] = np.broadcast_to(spectra.direction, (len(variance), spectra.direction.size))
    compasses = {"direction": Compass("its spectra", "from", is_converted=True)}
    if spectra.wind_direction is not None:
        quantities["wind_direction"] = spectra.wind_direction
        compasses["wind_direction"] = Compass("its wind", "from", is_converted=True)
    return raw._replace(measured=PSD(spectra.frequency, variance.swapaxes(1, 2)), compasses=compasses)


def listed_files(arguments: Sequence[str]) -> list[str]:
    """The files that files, folders and patterns name, each once."""
    paths = []
    for argument in arguments:
        if os.path.isdir(argument):
            inside = [os.path.join(argument, name) for name in sorted(os.listdir(argument))]
            paths += [path for path in inside if os.path.isfile(path) and os.path.basename(path)[0] not in ".~"]
        else:
            paths += [argument] if os.path.exists(argument) else sorted(glob.glob(argument)) or [argument]
    if not paths:
        raise InputError(f"There is no file in {', '.join(arguments) or 'the list'}.")
    return list({os.path.realpath(path): path for path in paths}.values())


def raw_files(paths: Sequence[str], options: SiteReading) -> dict[str, Raw]:
    """By the files' names. NDBC's five files of directional spectra are one."""
    spectra = None if options.columns.get("hs") else directional_spectra(paths, options)
    if spectra is not None:
        titles = paths if len(paths) == len(spectra) else [f"set {at + 1} of the spectra" for at in range(len(spectra))]
        return {title: _of_spectra(own, options) for title, own in zip(titles, spectra, strict=True)}
    raws = {}
    for path in paths:
        with naming(path):
            raws[path] = _of_file(path, options, len(paths) > 1)
    return raws
