"""Damage, life and equivalent loads of users' own records."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fatjax._checks import require_positive
from fatjax._data.file_order import order_findings
from fatjax._data.hot_spots import HotSpot
from fatjax._data.records import Load, LoadSpectrum, Record, hot_spot_of
from fatjax._data.sections import Section
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, grouped, located
from fatjax._methods.base import Method
from fatjax._methods.registry import MethodLike, get_all
from fatjax._resistance.component import Component
from fatjax._studies import hot_spots
from fatjax._studies.assess import ranking, round_sections, totals
from fatjax._studies.assess.described import describe_together
from fatjax._studies.assess.load import alike, assess_together
from fatjax._studies.assess.options import USUAL_SLOPES, Options
from fatjax._studies.assess.outcome import Assessment, ChannelLife, Failure, RecordOutcome, Total
from fatjax._studies.assess.pictures import DISTRIBUTIONS
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.result import Labelled, Result, life_years, result_of
from fatjax._studies.sections.study import Sections


class _Totals(NamedTuple):
    records: list[RecordOutcome]
    """With their shares of the time."""
    totals: list[Total]
    findings: list[Finding]


class AssessedFile(NamedTuple):
    hot_spots: dict[str, HotSpot]
    channels: list[tuple[RecordOutcome, list[Finding], dict[str, Labelled]]]


def assess_file(
    loads: Sequence[Load], components: ByName[Specification], options: ByName[Options], methods: tuple[Method, ...]
) -> AssessedFile:
    assessed, own_options = [], [options[load.channel] for load in loads]
    settings = [(id(components[load.channel]), own) for load, own in zip(loads, own_options, strict=True)]
    described = describe_together(loads, own_options)
    for members in alike(loads, settings):
        name, together = loads[members[0]].channel, [loads[at] for at in members]
        with naming(name if len(loads) > 1 else ""):
            component, known = components[name].component, [described[at] for at in members]
            assessed += assess_together(together, component, methods, options[name], in_full=True, known=known)
    channels = [(own.outcome, own.findings, own.pictures) for own in assessed]
    return AssessedFile({load.channel.casefold(): hot_spot_of(load) for load in loads}, channels)


@dataclasses.dataclass
class Batch:
    """Assesses files one at a time, and keeps only their results."""

    components: ByName[Specification]
    options: ByName[Options]
    methods: tuple[Method, ...]
    shares: np.ndarray | None = None
    """Of the time, for each file. None pools the files by their durations."""
    design_life_years: float | None = None

    def __post_init__(self) -> None:
        if self.design_life_years is not None:
            require_positive("design_life_years", self.design_life_years)
        self._records: list[RecordOutcome] = []
        self._pictures: list[dict[str, Labelled]] = []
        self._file_of_record: list[int] = []
        self._findings: list[Finding] = []
        self._failures: list[Failure] = []
        self._hot_spots: dict[str, HotSpot] = {}
        self._files = 0

    def require_files(self, count: int) -> None:
        if self.shares is not None and self.shares.size != count:
            raise InputError(f"There are {self.shares.size} weights or probabilities for {count} files.")

    def add(self, loads: Sequence[Load]) -> None:
        """The channels of the next file. If one fails, none is kept."""
        self.keep(assess_file(loads, self.components, self.options, self.methods))

    def keep(self, assessed: AssessedFile) -> None:
        self._hot_spots |= assessed.hot_spots
        for outcome, findings, pictures in assessed.channels:
            name = outcome.channel if outcome.file or outcome.channel else f"Record {len(self._records) + 1}"
            self._findings += [located(finding, outcome.file, name) for finding in findings]
            self._records.append(outcome)
            self._pictures.append(pictures)
            self._file_of_record.append(self._files)
        self._files += 1

    def fail(self, file: str, error: InputError) -> None:
        self._failures.append(Failure(file, str(error)))
        self._files += 1

    def _totals(self) -> _Totals:
        records, channel_totals, findings = list(self._records), [], []
        channels = totals.by_channel(records)
        files_of = [[self._file_of_record[index] for index in members] for members in channels]
        for members, files in zip(channels, files_of, strict=True):
            own = [records[index] for index in members]
            shares, specification = totals.record_shares(own, files, self.shares), self.components[own[0].channel]
            channel_totals.append(totals.total(own, shares, specification.component, self.design_life_years))
            for index, share in zip(members, shares, strict=True):
                records[index] = dataclasses.replace(records[index], share_of_time=share)

            # Files with different channels may be unrelated, unless they have shares or a channel in common.
            related = self.shares is not None or any(set(files) < set(others) for others in files_of)
            own_findings = totals.coverage_findings(shares.sum(), len(set(files)), self._files, related)
            if specification.component is not None and self.design_life_years is not None:
                own_findings += hot_spots.factor_findings(specification.component, specification.given)
            findings += [located(finding, hot_spot=own[0].channel) for finding in own_findings]
        unused = hot_spots.unused_findings(self.components, [total.channel for total in channel_totals])
        places = [self._hot_spots[total.channel.casefold()] for total in channel_totals]
        between = round_sections.findings(channel_totals, places, self.components)
        return _Totals(records, channel_totals, unused + grouped(findings) + between)

    def _without_totals(self) -> _Totals:
        count, first = len(self._failures), self._failures[0].error
        what = f"{count} of {self._files} files failed. A total without them would mislead, so none is given."
        files = [failure.file for failure in self._failures]
        return _Totals(self._records, [], [Finding(Code.FILES_FAILED, "serious", what, first, files=files)])

    def _lives(self, channel_totals: Sequence[Total], method: str) -> list[ChannelLife]:
        lives = []
        for total in channel_totals:
            component = self.components[total.channel].component
            if component is not None and total.annual_damage is not None:
                life = ChannelLife(
                    name=total.channel,
                    annual_damage=total.annual_damage[method],
                    life_years=life_years(total.annual_damage[method]),
                    fatigue_factor=float(component.design_fatigue_factor),
                    utilisation=None if total.utilisation is None else total.utilisation[method],
                )
                lives.append(life)
        return lives

    def result(self, findings: Sequence[Finding] = ()) -> Result[Assessment]:
        """`findings` are those of finding and listing the files."""
        if not self._records:
            errors = [failure.error for failure in self._failures[:10]]
            raise InputError("\nfatjax: ".join(errors) or "There is no record.")
        if self._failures:
            records, channel_totals, total_findings = self._without_totals()
        else:
            channels = list(dict.fromkeys(record.channel for record in self._records))
            self.components.require_used(channels)
            self.options.require_used(channels)
            records, channel_totals, total_findings = self._totals()
        names = [method.name for method in self.methods] if any(record.life_years for record in records) else []
        lead = _lead_method(records, names)
        # Round a section, the methods are judged where it matters: at each file's worst angle, which has pictures.
        ranked = [record for record, pictures in zip(records, self._pictures, strict=True) if pictures]
        lives, errors = self._lives(channel_totals, lead), ranking.method_errors(ranked, names)
        outcome = Assessment(
            records=records,
            totals=channel_totals,
            hot_spots=lives,
            governing=_governing(lives),
            sections=round_sections.worst_of_each(channel_totals) or None,
            lead_method=lead,
            methods=errors,
            failures=self._failures,
            advice=ranking.advice(errors, ranked, with_moments=self.options["*"].non_gaussian is None),
            reference_hz=self.options["*"].reference_hz,
        )
        findings = [*findings, *total_findings, *grouped(self._findings), *ranking.range_findings(ranked, lead)]
        return result_of(outcome, findings, _arrays(records, self._pictures, ["RFC", *names]))


def _lead_method(records: Sequence[RecordOutcome], names: Sequence[str]) -> str:
    """A PSD has no rainflow damage, so the first of the preferred methods speaks for it."""
    if all(record.cycles is not None for record in records):
        return "RFC"
    return next(name for name in ("learned", "TB", *names) if name in names)


def _governing(lives: Sequence[ChannelLife]) -> str | None:
    if not lives:
        return None
    usage = [life.annual_damage * life.fatigue_factor for life in lives]
    return lives[hot_spots.governing(usage, [life.name for life in lives])].name


def _arrays(
    records: Sequence[RecordOutcome], pictures: Sequence[dict[str, Labelled]], estimators: list[str]
) -> dict[str, Labelled]:
    damage = np.array([[record.damage.get(name) for name in estimators] for record in records], float)
    arrays = {
        "file": Labelled("record", [record.file or "-" for record in records]),
        "channel": Labelled("record", [record.channel or "-" for record in records]),
        "unit": Labelled("record", [record.unit or "-" for record in records]),
        "duration": Labelled("record", [record.duration_s for record in records], "s"),
        "estimator": Labelled("estimator", estimators),
        "distribution": Labelled("distribution", DISTRIBUTIONS),
        "damage": Labelled("record estimator", damage),
    }
    drawn = [at for at, picture in enumerate(pictures) if picture]
    axis = "record" if len(drawn) == len(records) else "picture"
    if axis == "picture":
        arrays["picture_record"] = Labelled(axis, np.array(drawn, np.int32))
    for name, (axes, _, units) in pictures[drawn[0]].items():
        arrays[name] = Labelled(f"{axis} {axes}", np.array([pictures[at][name].values for at in drawn]), units)
    return arrays


def _options_by_channel(keywords: dict[str, Any]) -> ByName[Options]:
    slopes = keywords.get("slopes", USUAL_SLOPES)
    by_name = dict(slopes) if isinstance(slopes, Mapping) else {"*": slopes}
    by_name.setdefault("*", USUAL_SLOPES)
    return ByName({name: Options.from_keywords(keywords | {"slopes": own}) for name, own in by_name.items()})


def _one_run(loads: object) -> list[Load]:
    if not isinstance(loads, (list, tuple)) or not all(isinstance(load, (Record, LoadSpectrum)) for load in loads):
        raise InputError(f"assess takes Records, or a list of them for each run; got {type(loads).__name__}.")
    return list(loads)


def _by_file(loads: Iterable[Load | Sequence[Load]], has_sections: bool) -> Iterator[list[Load]]:
    """Neighbours from one file. Loads with no file stand alone, but a section's run goes on until a channel repeats."""
    run: list[Load] = []
    for load in loads:
        if not isinstance(load, (Record, LoadSpectrum)):
            yield from filter(None, [run, _one_run(load)])
            run = []
            continue
        goes_on = bool(load.file) or (has_sections and all(load.channel != other.channel for other in run))
        if run and not (goes_on and load.file == run[0].file):
            yield run
            run = []
        run.append(load)
    if run:
        yield run


def assess(
    loads: Iterable[Load | Sequence[Load]] | Load,
    component: Component | Mapping[str, Component | None] | None,
    *,
    methods: Iterable[MethodLike] | MethodLike = "all",
    weights: Sequence[float] | None = None,
    probabilities: Sequence[float] | None = None,
    design_life_years: float | None = None,
    sections: Section | Iterable[Section] = (),
    **options: Any,
) -> Result[Assessment]:
    """Damage by rainflow and by spectral methods, life, equivalent loads and findings, for each load and channel.

    Args:
        loads: from `read`, or your own `Record`s, or a list of these for each run. A generator keeps only one
            in memory.
        component: one for all channels, or a dict of them by name or pattern. None gives equivalent loads alone.
        weights, probabilities: one for each load, where neighbours from one file count as one. Weights are
            scaled to add up to 1. By default loads count by their durations.
        sections: each `Tube` or `Joint` puts its hot spots in place of its channels. Neighbours with the same `file`
            are one run; with no file, a run ends where a channel's name comes again.
        options: `split`, `psd`, `segment_s`, `residue`, `peaks`, `non_gaussian`, `slopes` and `reference_hz`,
            as in docs/assess.md. `slopes` may be a dict by name or pattern too.
    """
    combined = Sections(sections, hot_spots.specifications(component))
    batch = Batch(
        combined.components,
        _options_by_channel(options),
        get_all(methods),
        totals.file_shares(weights, probabilities),
        design_life_years,
    )
    files, has_sections = [], bool(combined.combinations)
    for of_one_file in _by_file([loads] if isinstance(loads, (Record, LoadSpectrum)) else loads, has_sections):
        with naming(of_one_file[0].file if has_sections else ""):
            batch.add(combined.in_place_of(of_one_file))
        files.append(of_one_file[0].file)
    batch.require_files(len(files))
    in_order = order_findings(files, "weights", weights) + order_findings(files, "probabilities", probabilities)
    return batch.result(in_order + combined.findings)
