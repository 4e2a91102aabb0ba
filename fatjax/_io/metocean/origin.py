"""What the user is told of how a metocean file was read."""

import numpy as np

from fatjax._data.facts import Fact
from fatjax._findings import Code, Finding
from fatjax._io.metocean.columns import Raw, SiteReading
from fatjax._io.metocean.meaning import units
from fatjax._io.table import Channel

_TITLES = {"hs": "Hs", "wind_north": "Northward wind"}
_UNITS = {"hs": "m", "period": "s", "wind_speed": "m/s", "wind_north": "m/s"}
_UNITS |= {"direction": "degrees", "wind_direction": "degrees"}
_ROWS_A_MONTH = 10
_SOME_BIAS, _MUCH_BIAS = 0.03, 0.1
_FEW_SEASONS = 3  # months with few rows, from which a series cannot stand for a year


def _measured_columns(raw: Raw) -> list[tuple[str, str, Channel]]:
    """The title, the role and the column of each quantity that has a unit."""
    found = []
    for key, channel in raw.columns.items():
        *part, role = key.split()
        title = " of ".join([_TITLES.get(role, role.replace("_", " ").capitalize()), *filter(None, [" ".join(part)])])
        if key == "wind_speed" and "wind_north" in raw.columns:
            title = "Eastward wind"
        if role in _UNITS:
            found.append((title, role, channel))
    return found


def column_facts(raw: Raw, options: SiteReading) -> list[Fact]:
    facts = [Fact("Layout", raw.layout)]
    for title, role, channel in _measured_columns(raw):
        unit = units.stated(channel.unit) or f"{_UNITS[role]} (assumed)"
        kind = f", as {raw.period.capitalize()}" if title == "Period" else ""
        facts.append(Fact(title, f"{channel.name}, in {unit}{kind}"))
    if "probability" in raw.columns:
        facts.append(Fact("Probability", raw.columns["probability"].name))
    if "probability" in raw.quantities:
        meaning = {"lower": "lower edges", "upper": "upper edges"}.get(options.labels or "", "centres")
        facts.append(Fact("Bins", f"bare labels are their {meaning}", default=options.labels is None))
    return [*facts, *raw.facts]


def conversion_findings(raw: Raw, tp: np.ndarray, options: SiteReading) -> list[Finding]:
    """The units that were assumed or converted, and a period that became Tp."""
    findings, assumed = [], []
    for title, role, channel in _measured_columns(raw):
        unit = units.stated(channel.unit)
        if unit is None:
            assumed.append(f"{title} in {_UNITS[role]}")
        elif units.factor(role, unit) != 1:
            what = f"{title} was converted from {unit} to {_UNITS[role]}."
            findings.append(Finding(Code.UNIT_CONVERTED, "note", what, "Mend the heading if that unit is wrong."))
    if assumed:
        what = f"Where the file gives no unit, it was read as: {', '.join(assumed)}."
        findings.append(Finding(Code.UNIT_ASSUMED, "note", what, "Put any other unit in the heading, as Hs [ft]."))
    period = raw.period.capitalize()
    if raw.period != "tp" and options.spectrum == "torsethaugen":
        what = f"{period} hardly settles a Torsethaugen spectrum's Tp. The shortest that fits was taken."
        findings.append(Finding(Code.PERIOD_CONVERTED, "caution", what, "Use a table of Tp."))
    elif raw.period != "tp":
        ratio = np.median(tp / raw.quantities["period"])
        what = f"{period} was converted to Tp through the spectrum's shape: Tp is about {ratio:.3f} {period}."
        findings.append(Finding(Code.PERIOD_CONVERTED, "note", what, "spectrum= and gamma= set that shape."))
    return findings


def series_findings(time: np.ndarray, hs: np.ndarray) -> list[Finding]:
    """Ways in which a dated series may not stand for a whole year."""
    findings = []
    month = time.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
    months = np.bincount(month, minlength=12)
    thin = int(np.sum(months < 0.5 * months.mean()))
    if thin:
        what = f"The series has few or no rows in {thin} months of the year, so it may not stand for a whole year."
        severity = "serious" if thin >= _FEW_SEASONS else "caution"
        findings.append(Finding(Code.SEASONS_MISSING, severity, what, "Use whole years."))
    elif months.min() >= _ROWS_A_MONTH and hs.any():
        change = np.mean(hs**3) / np.mean(np.bincount(month, hs**3) / months) - 1
        what = f"Some months occur more often than others, which changes the mean of Hs^3 by {change:+.0%}."
        severity = "serious" if abs(change) > _MUCH_BIAS else "caution"
        findings += (
            [Finding(Code.SEASONS_MISSING, severity, what, "Use whole years.")] if abs(change) > _SOME_BIAS else []
        )
    steps = np.diff(time)
    if np.mean(abs(steps / np.median(steps) - 1) > 0.4) > 0.15:
        what = "The time step of the series changes. Each row counts the same, so dense stretches weigh more."
        findings.append(Finding(Code.TIME_UNEVEN, "caution", what, "Thin the series to one step."))
    return findings
