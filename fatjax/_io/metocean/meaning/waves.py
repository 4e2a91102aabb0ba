"""The columns of one wave system: its height, its period and its direction."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._environment.periods import PERIODS, Period
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.metocean.columns import Compass, SiteReading, unclear_period
from fatjax._io.metocean.meaning import plausible, roles, units
from fatjax._io.metocean.meaning.places import Place
from fatjax._io.metocean.meaning.roles import Candidate, Choice
from fatjax._io.metocean.meaning.sheet import Sheet, Values

_SAME_PERIOD = 0.05


class Search(NamedTuple):
    """Where the columns are looked for."""

    sheet: Sheet
    options: SiteReading
    place: Place
    weights: Values | None
    """Each row's probability, where there is one."""

    def candidates(self, role: str, part: str = "") -> list[Candidate]:
        """The one that the user named, or those that the names suggest."""
        key = key_of(role, part)
        if roles.is_switched_off(self.options, key):
            return []
        if part in ("", "sea", "swell") and (given := roles.named(self.sheet, self.options, key, role)):
            return [given]
        found = roles.candidates(self.sheet, self.options, role, part)
        return roles.of_station(found, self.place.tag, self.place.other_tags)


class System(NamedTuple):
    hs: Candidate
    period: Candidate
    kind: Period
    findings: list[Finding]


def key_of(role: str, part: str) -> str:
    """The key of `columns` that names it."""
    return f"{part.split()[0]}_{role}" if part else role


def heights(search: Search, part: str = "") -> Choice:
    def judge(values: Values, _: Candidate) -> plausible.Objection | None:
        return None if part else plausible.of_heights(values, search.weights)

    return roles.choose(search.sheet, key_of("hs", part), "hs", search.candidates("hs", part), judge)


def _period_candidates(search: Search, part: str) -> list[Candidate]:
    sheet, options = search.sheet, search.options
    for kind in PERIODS:
        if not part and (given := roles.named(sheet, options, kind, "period")):
            return [given._replace(meaning=given.meaning._replace(kind=kind, source=None))]
    found = search.candidates("period", part)
    return [each for each in found if each.meaning.kind == options.period and options.period] or found


def _kind(period: Candidate, asked: Period | None, is_part: bool) -> tuple[Period, list[Finding]]:
    own, source = period.meaning.kind, period.meaning.source
    if own is None or (asked is not None and source is not None):
        if asked is None:
            raise unclear_period()
        what = f"{period.name} was taken for {asked.capitalize()}, but in {source} it is {str(own).capitalize()}."
        differs = own not in (None, asked)
        return asked, [
            Finding(Code.PERIOD_CONVERTED, "serious", what, "Drop period=, or rename it.")
        ] if differs else []
    if asked not in (None, own) and not is_part:
        raise InputError(f"Its period is {own}, but period={asked}. Drop that key, or mend the file.")
    what = f"{period.name} was taken for {own.capitalize()}, as it is in {source}."
    return own, [Finding(Code.PERIOD_CONVERTED, "note", what, "period= says otherwise.")] if source else []


def _other_periods(search: Search, period: Candidate, kind: Period, hs: Values) -> list[Finding]:
    """Two periods of one sea that do not go together cannot both be what their names say."""
    sheet, used, findings = search.sheet, search.sheet.numbers("period", period.at), []
    for other in _period_candidates(search, ""):
        other_kind = other.meaning.kind
        if other_kind is None or other_kind == kind or units.objection("period", sheet.channels[other.at].unit):
            continue
        values = sheet.numbers("period", other.at)
        ratios = plausible.peak_ratios(used, kind, values, other_kind)
        if not ratios.size or plausible.of_periods(values, hs, other_kind, search.weights) is not None:
            continue
        may_be_temperature = period.meaning.is_short and plausible.are_unrelated(used, values)
        if may_be_temperature or plausible.periods_disagree(ratios, kind, other_kind):
            what = f"{period.name} was used, but it does not go with {other.name}: one may be no wave period."
            return [Finding(Code.IMPLAUSIBLE_VALUES, "serious", what, "Say which with columns.period=NAME.")]
        change = float(np.median(1 / ratios)) - 1
        what = f"{period.name} was used as the period. {other.name} would change Tp by about {change:+.0%}."
        severity = "caution" if abs(change) > _SAME_PERIOD else "note"
        findings.append(
            Finding(Code.PERIOD_CONVERTED, severity, what, f"period={other_kind} uses it.", size=abs(change))
        )
    return sorted(findings, key=lambda finding: finding.size)[-1:]


def system(search: Search, hs: Candidate, part: str = "") -> System:
    sheet, key = search.sheet, key_of("period", part)
    height = sheet.numbers("hs", hs.at)

    def judge(values: Values, candidate: Candidate) -> plausible.Objection | None:
        objection = plausible.of_periods(values, height, candidate.meaning.kind, search.weights)
        return None if part and objection and not objection.is_certain else objection  # a young wind sea is steep

    choice = roles.choose(sheet, key, "period", _period_candidates(search, part), judge)
    period = roles.required(sheet, key, choice)
    kind, findings = _kind(period, search.options.period, bool(part))
    if not part:
        findings += _other_periods(search, period, kind, height)
    return System(hs, period, kind, choice.findings + findings)


def directions(search: Search, role: str, found: Sequence[Candidate], part: str = "") -> Choice:
    def judge(values: Values, candidate: Candidate) -> plausible.Objection | None:
        return plausible.of_directions(values, units.stated(search.sheet.channels[candidate.at].unit) is not None)

    return roles.choose(search.sheet, key_of(role, part), role, found, judge)


def compass_of(sheet: Sheet, column: Candidate) -> Compass:
    if column.meaning.convention is None and sheet.has_compass_points(column.at):
        return Compass(column.name, "from", "tables of compass points")
    return Compass(column.name, column.meaning.convention, column.meaning.source)
