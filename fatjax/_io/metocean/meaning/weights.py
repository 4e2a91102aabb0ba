"""Which column, if any, says how often each row occurs."""

import re

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.meaning import roles, units
from fatjax._io.metocean.meaning.plausible import Objection
from fatjax._io.metocean.meaning.roles import Candidate, Choice
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.metocean.probability import whole_of

_MAY_BE_ANYTHING = ("p", "n")
_COUNTS_OF_A_ROW = re.compile(r"counts?|n|freq|frequency|hours|hrs")
_COUNTING = re.compile(r"occ|obs|num|size|count|records|samples|members|days|minutes|anzahl|antall")
_MOST_COLUMNS = 200


def _adds_up(values: Values, sheet: Sheet, at: int) -> bool:
    return whole_of(float(np.nansum(values)), sheet.channels[at].unit == "%", None) is not None


def _numbers(sheet: Sheet, at: int) -> Values:
    try:
        return sheet.numbers("probability", at)
    except InputError:  # a column of no interest need not be readable
        return np.zeros(0)


def _varies(values: Values) -> bool:
    known = values[np.isfinite(values)]
    return known.size > 1 and known.min() >= 0 and np.ptp(known) > 0


def _is_wave_power(sheet: Sheet, options: SiteReading, values: Values) -> bool:
    """It rises with Hs as no probability does."""
    heights = [each for each in roles.candidates(sheet, options, "hs") if not each.meaning.tag]
    if not heights or units.objection("hs", sheet.channels[heights[0].at].unit):
        return False
    hs = sheet.numbers("hs", heights[0].at)
    known = (hs > 0) & (values > 0)
    if known.sum() < 6 or np.ptp(hs[known]) == 0 or np.ptp(values[known]) == 0:
        return False
    logs = np.log(hs[known]), np.log(values[known])
    return np.corrcoef(*logs)[0, 1] > 0.9 and 1.6 < np.polyfit(*logs, 1)[0] < 3


def of_table(sheet: Sheet, options: SiteReading) -> Choice:
    """Of a table with no dates."""

    def judge(values: Values, candidate: Candidate) -> Objection | None:
        if candidate.is_named or names.letters(candidate.name) not in _MAY_BE_ANYTHING:
            return None
        if values.size > 3 and np.all(np.diff(values) == 1):
            return Objection("only numbers the rows", True)
        if _is_wave_power(sheet, options, values):
            return Objection("grows with Hs as wave power does", True)
        is_counts = np.array_equal(values, values.round(), equal_nan=True)
        if is_counts and options.total is None and np.nansum(values) not in (100, 1000, 1e4, 1e5, 1e6):
            return Objection("may be anything, as its name says little and it adds up to no whole", False)
        return None

    if roles.is_switched_off(options, "probability"):
        return Choice(None, [])
    if given := roles.named(sheet, options, "probability"):
        return Choice(given, [])
    found = [
        each
        for each in roles.candidates(sheet, options, "probability")
        if not _needs_a_total(sheet, each) or _adds_up(_numbers(sheet, each.at), sheet, each.at)
    ]
    choice = roles.choose(sheet, "probability", "probability", found, judge)
    findings = [_confirmable(finding, choice) for finding in choice.findings]
    for reason in choice.refused:
        what = f"{reason}, so it is no probability."
        severity = "serious" if reason.endswith("no values") else "caution"
        findings.append(Finding(Code.COLUMNS_SKIPPED, severity, what, "columns.probability=NAME overrules that."))
    return choice._replace(findings=findings)


def _needs_a_total(sheet: Sheet, candidate: Candidate) -> bool:
    """A name with other words in it, or a mere unit of percent, is not enough alone."""
    is_percent_of_something = candidate.meaning.is_short and sheet.channels[candidate.at].unit == "%"
    return bool(candidate.meaning.tag) or (is_percent_of_something and candidate.meaning.rank > 0)


def _confirmable(finding: Finding, choice: Choice) -> Finding:
    if finding.code != Code.IMPLAUSIBLE_VALUES or choice.chosen is None:
        return finding
    cure = f"Confirm it with columns.probability={choice.chosen.name}, or pass columns.probability=none."
    return Finding(finding.code, finding.severity, finding.what, cure)


def overlooked(sheet: Sheet, options: SiteReading, unused: list[int], is_dated: bool, is_binned: bool) -> list[Finding]:
    """Where each row counts the same: the columns that look as if they should have weighed them."""
    if roles.is_switched_off(options, "probability"):
        return []
    suggested = {each.at: each for each in roles.candidates(sheet, options, "probability")}
    tried = [at for at in unused if at in suggested or not is_dated][:_MOST_COLUMNS]
    sheet.load(tried)
    suspects = []
    for at in tried:
        values, channel, candidate = _numbers(sheet, at), sheet.channels[at], suggested.get(at)
        if not _varies(values) or units.objection("probability", channel.unit) or sheet.column(at).stamps:
            continue
        is_whole = any(abs(np.nansum(values) / whole - 1) < 0.011 for whole in (1, 100, 8766))
        says_so = candidate is not None and not candidate.meaning.is_short
        if is_dated and candidate is not None:
            says_so &= not (candidate.meaning.tag or _COUNTS_OF_A_ROW.fullmatch(names.letters(channel.name)))
        is_counts = np.array_equal(values, values.round()) and not np.all(np.diff(values) >= 0)
        may_count = not is_dated and (is_binned or (is_counts and _COUNTING.search(names.letters(channel.name))))
        if says_so or ((is_whole or may_count) and (candidate is not None or sheet.meanings[at] is None)):
            suspects.append(channel.name)
    if not suspects:
        return []
    rows = "It is a dated series, so each row counts the same" if is_dated else "Each row counts the same"
    what = f"{rows}, though {some_of(suspects)} may say how often each occurs."
    cure = f"Pass columns.probability={suspects[0]}, or columns.probability=none."
    return [Finding(Code.COLUMNS_SKIPPED, "serious", what, cure)]
