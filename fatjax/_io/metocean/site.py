"""A metocean file as a `Site`."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._data.sites import Site
from fatjax._environment.periods import peak_period
from fatjax._environment.sea import SeaState, picked
from fatjax._errors import InputError, check_option_names, naming
from fatjax._io.batches import cells_of, small_table
from fatjax._io.formats import open_table, read_text
from fatjax._io.metocean import scatter, series
from fatjax._io.metocean.columns import Raw, SiteReading
from fatjax._io.text.body import text_table

_WHOLES = (1.0, 100.0, 1000.0, 8766.0)
_ROUNDING = 0.02
_MOST_MATRIX_ROWS = 300


def _raw(path: str, options: SiteReading) -> Raw:
    text = read_text(path, options)
    if text is None:
        return series.series(open_table(path, options), options)
    content, delimiter = series.as_plain_spectra(text[0]), text[1]
    rows, number = cells_of(b"\n".join(content[: 2**22].split(b"\n")[: _MOST_MATRIX_ROWS + 50]), delimiter, options)
    if scatter.headed(rows, options, "hs", "probability"):
        rows, number = cells_of(content, delimiter, options)
        first, channels = scatter.headed(rows, options, "hs", "probability") or (0, [])
        return scatter.long_form(rows[first:], channels, number, options)[0]
    is_series = len(rows) > _MOST_MATRIX_ROWS or content.lstrip(b"# ")[:2] == b"YY"
    raw = None if is_series else scatter.matrix(rows, number, options)
    return raw or series.series(text_table(content, delimiter, options), options)


def _probabilities(raw: Raw, options: SiteReading) -> tuple[np.ndarray, float]:
    """The share of the time in each sea state, and the share that the file accounts for."""
    amounts = raw.quantities["probability"]
    total = amounts.sum()
    if total == 0:
        raise InputError("All its cells are zero.")
    counts = not raw.percent and np.array_equal(amounts, amounts.round())
    whole = next((each for each in ((100.0,) if raw.percent else _WHOLES) if abs(total / each - 1) <= _ROUNDING), None)
    if options.total == "sum" or (options.total is None and counts):
        return amounts / total, 1.0
    whole = options.total or whole
    if whole is None or total > whole * (1 + _ROUNDING):
        fits = "fits neither 1, 100 nor whole counts" if whole is None else f"is over total={whole:g}"
        raise InputError(
            f"Its cells add up to {total:.6g}, which {fits}. Pass total=sum to scale them to the whole time, "
            "or total=1 or total=100 if the rest of the time does no damage."
        )
    if total >= whole * (1 - _ROUNDING):
        return amounts / total, total / whole
    raw.notes.append(f"The table covers {total / whole:.1%} of the time. The rest is taken to do no damage.")
    return amounts / whole, total / whole


def _sampling_notes(time: np.ndarray) -> list[str]:
    months = np.bincount(time.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12, minlength=12)
    notes, steps = [], np.diff(time)
    if months.min() < 0.5 * months.mean():
        thin = int(np.sum(months < 0.5 * months.mean()))
        notes.append(
            f"The series has few or no rows in {thin} months of the year, so it may not stand for a whole year."
        )
    if steps.size and np.mean(abs(steps / np.median(steps) - 1) > 0.4) > 0.15:
        notes.append("The time step of the series changes. Each row counts the same, so dense stretches weigh more.")
    return notes


def sea_states(raw: Raw, options: SiteReading) -> SeaState:
    values = raw.quantities
    for key in options.needs:
        if key not in values:
            raise InputError(
                f"The response depends on {key}, which it lacks. Pass columns.{key}=NAME, or one {key}=VALUE."
            )
    tp = peak_period(values["hs"], values["period"], raw.period, options.spectrum, options.gamma)
    if raw.period != "tp" and options.spectrum == "torsethaugen":
        raw.notes.append(
            f"{raw.period.capitalize()} hardly settles a Torsethaugen spectrum's Tp. The shortest that fits was taken."
        )
    others: dict[str, Any] = {key: values[key] for key in ("wind_speed", "direction") if key in values}
    return SeaState(values["hs"], tp, gamma=options.gamma, spectrum=raw.measured or options.spectrum, **others)


def _site(raw: Raw, options: SiteReading, name: str) -> Site:
    probability, covered, time = None, 1.0, raw.quantities.get("time")
    if "probability" in raw.quantities:
        probability, covered = _probabilities(raw, options)
        raw = raw._replace(quantities={key: values[probability > 0] for key, values in raw.quantities.items()})
        probability = probability[probability > 0]
        if options.labels is None and not (raw.quantities["hs"].all() and raw.quantities["period"].all()):
            raise InputError(
                "An occupied bin is labelled 0, so its labels may be lower edges. Pass labels=lower or labels=centre."
            )
    elif time is None:
        raw.notes.append("It has no column of probabilities and none of dates, so each row counts the same.")
    elif time.size > 1:
        raw.notes.extend(_sampling_notes(time))
        covered = min(1.0, time.size / (np.ptp(time) / np.median(np.diff(time)) + 1))
    facts = {"rows_dropped": raw.dropped, "probability_covered": covered, "period_in_file": raw.period}
    return Site(sea_states(raw, options), probability, time=time, name=name, notes=raw.notes, _input=facts)


def read_site_with(file: str | os.PathLike, options: SiteReading) -> Site:
    with naming(os.fspath(file)):
        return _site(_raw(os.fspath(file), options), options, Path(file).name)


def read_site(file: str | os.PathLike, **options: Any) -> Site:
    """A scatter table, a hindcast, a buoy's series or its measured spectra. docs/site.md lists the options.

    `needs=("wind_speed", "direction")` reads those columns of a series too.
    """
    check_option_names(SiteReading, options)
    return read_site_with(file, SiteReading(**options))


def simulation_table(path: str, options: SiteReading, as_site: bool) -> tuple[SeaState, list[str], Site | None]:
    """Each line's sea state and file, and the site that its probabilities describe."""
    with naming(path):
        rows, number = small_table(path, options)
        if (found := scatter.headed(rows, options, "hs", "file")) is None:
            raise InputError("It needs the headings file, hs, and tp, tz or te.")
        raw, files = scatter.long_form(rows[found[0] :], found[1], number, options)
        sea, files = sea_states(raw, options), [str(Path(path).parent / file.replace("\\", "/")) for file in files]
        if len(set(files)) < len(files):
            raise InputError(f"It lists {next(file for file in files if files.count(file) > 1)} twice.")
        if not as_site:
            return sea, files, None
        if "probability" not in raw.quantities:
            raise InputError("It has no probability column, so the site needs a file of its own: fatjax site FILE ...")
        # Seeds of one sea state may each repeat its probability, or each hold a part of it. The total tells.
        amounts = raw.quantities["probability"]
        keys = np.column_stack([values for key, values in raw.quantities.items() if key != "probability"])
        _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        parts = any(abs(amounts.sum() / whole - 1) <= _ROUNDING for whole in _WHOLES[:2])
        repeated = np.array_equal(amounts, amounts[first][group]) and not parts
        if repeated and first.size < amounts.size:
            raw.notes.append("The seeds of a sea state repeat its probability, which was counted once.")
        merged = raw._replace(quantities={"probability": amounts[first] if repeated else np.bincount(group, amounts)})
        probability, covered = _probabilities(merged, options)
        return (
            sea,
            files,
            Site(
                picked(sea, first),
                probability,
                name=Path(path).name,
                notes=raw.notes,
                _input={"probability_covered": covered},
            ),
        )
