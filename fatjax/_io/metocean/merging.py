"""One series from several files: years, stretches that overlap, or the wind beside the waves."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, grouped, located, some_of
from fatjax._io.metocean import origin
from fatjax._io.metocean.columns import Raw, SiteReading, rows_of
from fatjax._io.metocean.meaning.sheet import Values
from fatjax._io.metocean.seas import peak_periods
from fatjax._io.metocean.stations import distance_km
from fatjax._spectra.psd import PSD

_LONE_STEP_S = 3600.0
_SAME_PLACE_KM = 20.0
_SAME_HS = 0.1  # the share by which two records of one sea may differ
_NDBC_NAME = re.compile(r"(\d{5}|[a-zA-Z]{4}\d)[hw](19|20)\d\d")
_COUNTED = (Code.ROWS_DROPPED, Code.TIME_REPEATED, Code.LINES_SKIPPED)


def _step(time: Values) -> float:
    return float(np.median(np.diff(time))) if time.size > 1 else _LONE_STEP_S


def _nearest(rising: Values, time: Values) -> tuple[np.ndarray, Values]:
    """For each time, the index of the nearest of `rising`, and how far that is."""
    after = np.searchsorted(rising, time).clip(0, rising.size - 1)
    before = (after - 1).clip(0)
    index = np.where(abs(rising[before] - time) <= abs(rising[after] - time), before, after)
    return index, abs(rising[index] - time)


def with_wind_of(raw: Raw, winds: Mapping[str, Raw]) -> Raw:
    """Each sea state takes the nearest wind in time, within half of the wind's step."""
    first = next(iter(winds.values()))
    keys = [key for key in ("wind_speed", "wind_direction") if all(key in own.quantities for own in winds.values())]
    if "wind_speed" in keys and "wind_speed" in raw.quantities:
        raise InputError(f"It has a wind, and so has {next(iter(winds))}. Leave that file out, or this one's column.")
    if "time" not in raw.quantities:
        raise InputError(f"It has no dates, by which to take the wind from {next(iter(winds))}.")
    if len({own.compasses["wind_direction"].convention for own in winds.values() if "wind_direction" in keys}) > 1:
        raise InputError(f"{some_of(list(winds))} measure the wind's direction in different ways. Make them agree.")
    time, order = np.unique(np.concatenate([own.quantities["time"] for own in winds.values()]), return_index=True)
    time, order = time[np.isfinite(time)], order[np.isfinite(time)]
    index, gap = _nearest(time, raw.quantities["time"])
    quantities = {
        key: np.where(
            gap <= _step(time) / 2,
            np.concatenate([own.quantities[key] for own in winds.values()])[order[index]],
            np.nan,
        )
        for key in keys
    }
    return raw._replace(
        quantities=raw.quantities | quantities,
        notes=raw.notes + _together({name: own.notes for name, own in winds.items()}),
        columns=raw.columns | first.columns,
        compasses={**raw.compasses, **first.compasses},
        if_used={**raw.if_used, **{key: first.if_used.get(key, ()) for key in keys}},
    )


def _together(by_file: Mapping[str, Sequence[Finding]]) -> list[Finding]:
    """What holds for all files is said once, and the rest with its file."""
    shared = [each for each in next(iter(by_file.values())) if all(each in others for others in by_file.values())]
    shared = [finding for finding in shared if finding.code not in _COUNTED]
    own = [located(each, file) for file, findings in by_file.items() for each in findings if each not in shared]
    alike: dict[str, list[Finding]] = {}
    for finding in own:
        alike.setdefault(finding.code if finding.code in _COUNTED else finding.what, []).append(finding)
    return shared + [finding for repeats in alike.values() for finding in grouped(repeats)]


def _require_alike(raws: Mapping[str, Raw]) -> None:
    def kind(raw: Raw) -> str:
        if "part_hs" in raw.quantities:
            return f"{raw.quantities['part_hs'].shape[1]} partitions"
        if raw.measured is not None and "part_direction" in raw.quantities:
            return f"spectra in {raw.quantities['part_direction'].shape[1]} directions"
        return "a whole sea's Hs and period" if raw.measured is None else "measured spectra"

    first_name, first = next(iter(raws.items()))
    for name, raw in raws.items():
        if "time" not in raw.quantities:
            raise InputError(f"{name} is no dated series, so nothing says how much it counts beside the other files.")
        if kind(raw) != kind(first) or ("part_direction" in raw.quantities) != ("part_direction" in first.quantities):
            raise InputError(f"{first_name} holds {kind(first)}, and {name} {kind(raw)}. Give files of one kind.")


def _buoy_findings(files: Sequence[str]) -> list[Finding]:
    """NDBC's files hold no station but in their names, as 46042h2019.txt."""
    buoys = sorted({found[1].lower() for file in files if (found := _NDBC_NAME.match(Path(file).name))})
    what = f"By their names the files are of different buoys, {some_of(buoys)}, and were taken for one site."
    return [Finding(Code.STATION, "serious", what, "Give one buoy's, or rename them.")] if len(buoys) > 1 else []


def _position_findings(raws: Mapping[str, Raw]) -> list[Finding]:
    placed = {name: raw.position for name, raw in raws.items() if raw.position is not None}
    if len(placed) < 2:
        return []
    files, (latitude, longitude) = list(placed), np.transpose(list(placed.values()))
    distances = distance_km(latitude, longitude, latitude[0], longitude[0])
    what = (
        f"{files[distances.argmax()]} is {distances.max():,.0f} km from {files[0]}, and they were taken for one site."
    )
    return (
        [Finding(Code.STATION, "serious", what, "Give the files of one place.")]
        if distances.max() > _SAME_PLACE_KM
        else []
    )


def _thinned(raw: Raw, step: float) -> Raw:
    """Each row counts the same, so a file with a finer step must not have more of them."""
    time = raw.quantities["time"]
    if time.size < 2 or _step(time) > 0.75 * step:
        return raw
    what = f"It was thinned from a step of {_step(time) / 60:g} minutes to the other files' {step / 60:g}."
    raw = raw._replace(notes=[*raw.notes, Finding(Code.TIME_UNEVEN, "note", what, "So all hours count the same.")])
    return rows_of(raw, np.unique((time - time[0] + _step(time) / 2) // step, return_index=True)[1])


def _without_overlap(name: str, raw: Raw, earlier: Sequence[Raw], step: float) -> Raw:
    time, hs = (np.concatenate([own.quantities[key] for own in earlier]) for key in ("time", "hs"))
    order = np.argsort(time)
    index, gap = _nearest(time[order], raw.quantities["time"])
    shared = gap <= step / 2
    if not shared.any():
        return raw
    own, other = raw.quantities["hs"][shared], hs[order][index][shared]
    differing = np.mean(abs(own - other) > _SAME_HS * np.maximum(own, other) + 0.05)
    if differing > 0.5 and shared.mean() > 0.5:
        raise InputError(f"{name} has other waves at the same times as an earlier file. Give the files of one place.")
    what = f"{shared.sum():,} rows are at times that an earlier file has, which were counted once."
    finding = Finding(Code.TIME_REPEATED, "note", what, "The file that is listed first gives them.")
    if differing > 0.5 or abs(np.sum(own**3) / (np.sum(other**3) or np.inf) - 1) > _SAME_HS:
        finding = Finding(Code.TIME_REPEATED, "serious", f"{what} Their Hs differ.", "Check that it is one place.")
    return rows_of(raw, np.flatnonzero(~shared))._replace(notes=[*raw.notes, finding])


def _spectra_together(spectra: Sequence[PSD]) -> PSD:
    """On all of their frequencies. Each is zero beyond its own."""
    frequency = np.unique(np.concatenate([psd.frequency for psd in spectra]))
    densities = []
    for psd in spectra:
        weights = [np.interp(frequency, psd.frequency, unit, 0, 0) for unit in np.eye(len(psd.frequency))]
        densities.append(np.asarray(psd.density) @ np.array(weights))
    return PSD(frequency, np.concatenate(densities))


def _with_peak_periods(raw: Raw, options: SiteReading) -> Raw:
    tp = peak_periods(raw, options)
    notes = raw.notes + origin.conversion_findings(raw, tp, options)
    return raw._replace(quantities=raw.quantities | {"period": tp}, period="tp", notes=notes, columns={})


def merged(raws: Mapping[str, Raw], options: SiteReading) -> Raw:
    """By the files' names. Each has only whole rows, in order of time."""
    _require_alike(raws)
    step = max(_step(raw.quantities["time"]) for raw in raws.values())
    periods_differ = len({raw.period for raw in raws.values()}) > 1
    headings_differ = any(raw.columns != next(iter(raws.values())).columns for raw in raws.values())
    own: dict[str, Raw] = {}
    for name, raw in raws.items():
        raw = _thinned(_with_peak_periods(raw, options) if periods_differ or headings_differ else raw, step)
        own[name] = _without_overlap(name, raw, list(own.values()), step) if own else raw
    first, each = next(iter(own.values())), list(own.values())
    keys = [key for key in first.quantities if all(key in raw.quantities for raw in each)]
    quantities = {key: np.concatenate([raw.quantities[key] for raw in each]) for key in keys}
    if any("wind_direction" in raw.quantities for raw in each):
        winds = [raw.quantities.get("wind_direction", np.nan * raw.quantities["hs"]) for raw in each]
        quantities["wind_direction"] = np.concatenate(winds)
    used = {key for raw in each for key in raw.if_used}
    whole = first._replace(
        quantities=quantities,
        notes=_together({name: raw.notes for name, raw in own.items()})
        + _buoy_findings(list(own))
        + _position_findings(own),
        dropped=sum(raw.dropped for raw in each),
        measured=first.measured and _spectra_together([raw.measured for raw in each if raw.measured is not None]),
        if_used={key: _together({name: raw.if_used.get(key, ()) for name, raw in own.items()}) for key in used},
    )
    return rows_of(whole, np.argsort(quantities["time"]))
