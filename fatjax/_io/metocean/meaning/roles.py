"""Which column plays a role. Its name, its unit and its values must agree, and it must have no equal rival."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fatjax._environment.periods import PERIODS
from fatjax._errors import InputError, unknown
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.meaning import plausible, units
from fatjax._io.metocean.meaning.plausible import Objection
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.metocean.meaning.vocabulary import SECOND_CHOICE, Meaning

Judge = Callable[[Values, "Candidate"], Objection | None]


class Candidate(NamedTuple):
    at: int
    """The column's index."""
    name: str
    meaning: Meaning
    is_named: bool = False
    """The user chose it."""
    is_numbered: bool = False
    """By its number."""


class Choice(NamedTuple):
    chosen: Candidate | None
    findings: list[Finding]
    refused: Sequence[str] = ()
    """Why each candidate cannot play the role."""


def is_switched_off(options: SiteReading, key: str) -> bool:
    return str(options.columns.get(key)).lower() == "none" and options.columns.get(key) is not None


def named(sheet: Sheet, options: SiteReading, key: str, role: str | None = None) -> Candidate | None:
    """The column that `columns.KEY` names."""
    name, role = options.columns.get(key), role or key
    if name is None or is_switched_off(options, key):
        return None
    titles = [names.folded(channel.name) for channel in sheet.channels]
    if str(name).isdigit() and str(name) not in titles and 1 <= int(name) <= len(titles):
        titles = [str(at) for at in range(1, len(titles) + 1)]
    for title in (names.folded(str(name)), names.folded(names.split_unit(str(name)).name)):
        if title in titles:
            at = titles.index(title)
            meaning = sheet.meanings[at]
            fits = meaning is not None and meaning.role.partition("_")[0] == role.partition("_")[0]
            meaning = meaning if meaning is not None and fits else Meaning(role)
            return Candidate(at, sheet.channels[at].name, meaning, True, title.isdigit())
    raise unknown("column", name, [channel.name for channel in sheet.channels])


def candidates(sheet: Sheet, options: SiteReading, role: str, part: str = "") -> list[Candidate]:
    """Those whose names suggest the role, but for any that the user gave another."""
    taken = {names.folded(str(name)) for key, name in options.columns.items() if name is not None and key != role}
    return [
        Candidate(at, channel.name, meaning)
        for at, (channel, meaning) in enumerate(zip(sheet.channels, sheet.meanings, strict=True))
        if meaning is not None and (meaning.role, meaning.part) == (role, part)
        if names.folded(channel.name) not in taken
    ]


def of_station(found: Sequence[Candidate], tag: str, other_tags: Sequence[str]) -> list[Candidate]:
    """Where the columns' names carry stations, the chosen one's own, or else those that all share."""
    own = [each._replace(meaning=each.meaning._replace(tag="")) for each in found if tag and each.meaning.tag == tag]
    shared = [each for each in found if each.meaning.tag not in (tag or None, *other_tags)]
    return own or [each for each in shared if not (each.meaning.tag and each.meaning.is_short)]


def _is_contradicted(sheet: Sheet, candidate: Candidate) -> bool:
    """Its standard name says that it is something else."""
    standard = sheet.channels[candidate.at].standard_name
    is_own_name = names.letters(standard or "") == names.letters(candidate.name)
    return standard is not None and not (candidate.meaning.is_standard or candidate.is_named or is_own_name)


def _objection(sheet: Sheet, role: str, candidate: Candidate, judge: Judge) -> Objection | None:
    channel = sheet.channels[candidate.at]
    if reason := units.objection(role, channel.unit):
        return Objection(reason, True)
    values = sheet.numbers(role, candidate.at)
    if not np.isfinite(values).any() or sheet.column(candidate.at).stamps:
        return Objection("has no values", True)
    objection = judge(values, candidate)
    if objection is None and _is_contradicted(sheet, candidate):
        return Objection(f"has the standard name {channel.standard_name}", False)
    return objection


def _order(candidate: Candidate) -> tuple[int, ...]:
    """The lowest is preferred."""
    meaning = candidate.meaning
    kind = len(PERIODS) + 1 if meaning.kind is None else len(PERIODS) if meaning.source else PERIODS.index(meaning.kind)
    return kind, meaning.rank == SECOND_CHOICE, not meaning.is_standard, bool(meaning.tag), meaning.rank


def _are_equal(sheet: Sheet, role: str, first: Candidate, second: Candidate) -> bool:
    one, other = (sheet.numbers(role, each.at) for each in (first, second))
    if role == "probability":
        one, other = (values / (np.nansum(values) or 1) for values in (one, other))
        return np.allclose(one, other, atol=0.01 * np.nanmax(one), equal_nan=True)
    return np.allclose(one, other, rtol=0.01, atol=0.011, equal_nan=True)


def _is_alike(chosen: Candidate, other: Candidate) -> bool:
    """The same quantity by another name. Another kind of period, or the wind at another height, is not."""
    first, second = chosen.meaning, other.meaning
    if (first.rank == SECOND_CHOICE) != (second.rank == SECOND_CHOICE) or second.is_short:
        return False
    return (first.kind, first.height) == (second.kind, second.height)


def choose(sheet: Sheet, key: str, role: str, found: Sequence[Candidate], judge: Judge) -> Choice:
    """The best of the candidates. Two that are equally good are a question, which `columns.KEY` answers."""
    sheet.load([each.at for each in found])
    judged = [(each, _objection(sheet, role, each, judge)) for each in sorted(found, key=_order)]
    refused = [f"{each.name} {why.reason}" for each, why in judged if why is not None and why.is_certain]
    sound = [each for each, why in judged if why is None]
    doubted = [(each, why) for each, why in judged if why is not None and not why.is_certain]
    usable = sound or [each for each, _ in doubted]
    if not usable:
        return Choice(None, [], refused)
    chosen, findings = usable[0], []
    rivals = [each for each in usable[1:] if not _are_equal(sheet, role, chosen, each)]
    equals = [each.name for each in rivals if _order(each) == _order(chosen)]
    if equals:
        listed = f"Both {chosen.name} and {equals[0]}" if len(equals) == 1 else some_of([chosen.name, *equals], 8)
        raise InputError(f"{listed} look like {key}. Pass columns.{key}=NAME, or a column's number.")
    if not sound:
        findings.append(plausible.doubt(chosen.name, key, doubted[0][1]))
    twins = [each for each in sheet.channels if chosen.is_named and each.name == chosen.name]
    if len(twins) > 1 and not chosen.is_numbered:
        what = f"{len(twins)} columns are called {chosen.name}, and the first was used as {key}."
        findings.append(
            Finding(Code.COLUMNS_SKIPPED, "serious", what, f"Give its number, as columns.{key}={chosen.at + 1}.")
        )
    alike = [each.name for each in rivals if _is_alike(chosen, each)]
    if alike:
        what = f"{chosen.name} was used as {key}, but {some_of(alike)} may be that too, with other values."
        findings.append(Finding(Code.COLUMNS_SKIPPED, "serious", what, f"Say which with columns.{key}=NAME."))
    for each, why in judged:
        if why is not None and _order(each) <= _order(chosen) and each is not chosen:
            what = f"{chosen.name} was used as {key}, and not {each.name}, which {why.reason}."
            severity = "caution" if why.is_certain or _is_contradicted(sheet, each) else "serious"
            findings.append(Finding(Code.COLUMNS_SKIPPED, severity, what, f"columns.{key}=NAME chooses."))
    return Choice(chosen, findings)


def required(sheet: Sheet, key: str, choice: Choice) -> Candidate:
    if choice.chosen is not None:
        return choice.chosen
    listing = names.listing(sheet.table, range(len(sheet.channels)))
    if choice.refused:
        raise InputError(f"No column can be {key}: {'; '.join(choice.refused)}. Mend it, or pass columns.{key}=NAME.")
    raise InputError(
        f"It is no scatter table, and no column looks like {key}. Pass columns.{key}=NAME. It has: {listing}."
    )
