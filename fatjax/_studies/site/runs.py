"""The user's own simulations, counted at every hot spot."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._checks import require_not_negative
from fatjax._data.hot_spots import HotSpot
from fatjax._data.records import Load, LoadSpectrum, Record, counted_samples, hot_spot_of
from fatjax._data.sections import Section
from fatjax._environment.sea import SeaState, listed
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, located, some_of
from fatjax._studies.assess.counted import stress_per_unit
from fatjax._studies.assess.load import AssessedLoad, alike, assess_together
from fatjax._studies.assess.options import Options
from fatjax._studies.assess.outcome import RecordOutcome
from fatjax._studies.hot_spots import Detail, details
from fatjax._studies.sections.study import Sections
from fatjax._studies.site.bands import record_variance
from fatjax._studies.site.bins import shared_counts
from fatjax._studies.site.case import SiteCase

_GLIMPSE = 251
BLOCKS = 8
NEUTRAL_SLOPE = 4.0
"""For what must not depend on the S-N curve."""


@dataclasses.dataclass(frozen=True)
class Simulations:
    """The user's runs as a site's response, one or more for each sea state.

    Args:
        sea_states: the one that each was run in.
        records: in the same order. Each is a `Record`, or a list of them as `read` gives, one for each hot spot.
            Their channels' names tell which is which. A generator keeps only one run in memory.
        options: as in `assess`.
        probability: each run's own. It parts the time of a sea state between its runs, such as operating and idling
            ones; the site tells how often that sea state occurs. By default they count by their durations.
        repeated: the seeds of a load case each repeat its probability, and share it by their durations.
        conditions: a name for each run, such as "idling". Runs of one sea state, condition and probability are seeds.
        sections: each `Tube` or `Joint` puts its hot spots in place of its channels, in every run.
    """

    sea_states: SeaState
    records: Iterable[Load | Sequence[Load]]
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    _: dataclasses.KW_ONLY
    probability: Sequence[float] | Float[np.ndarray, " run"] | None = None
    repeated: bool = False
    conditions: Sequence[str] | None = None
    sections: Section | Sequence[Section] = ()

    def __post_init__(self) -> None:
        Options.from_keywords(self.options)
        runs = listed(self.sea_states).hs.size
        for name, values in (("probability", self.probability), ("conditions", self.conditions)):
            if values is not None and np.shape(values) != (runs,):
                raise InputError(f"{name} needs one value for each of the {runs} runs, got {np.size(values)}.")
        if self.probability is not None:
            require_not_negative("A run's probability", self.probability)

    @property
    def uses(self) -> tuple[str, ...]:
        sea = listed(self.sea_states)
        spans = {"wind_speed": np.ptp(sea.wind_speed), "direction": np.ptp(np.round(sea.direction, 6) % 360)}
        return tuple(name for name, span in spans.items() if span > 0)


class CountedRun(NamedTuple):
    """One hot spot of one run."""

    outcome: RecordOutcome
    counts: Float[np.ndarray, " range"]
    extremes: Float[np.ndarray, "2"]
    """The lowest and the highest stress."""
    findings: list[Finding]
    mean: float
    bands: Float[np.ndarray, " band"]
    """The variance of the stress in each."""
    effective_variance: float
    """Of the stress that the spectral methods were given."""
    blocks: Float[np.ndarray, " block"]
    """The damage in each equal stretch of its time."""
    neutral_blocks: Float[np.ndarray, " block"]
    """The same on a straight curve of `NEUTRAL_SLOPE`."""
    glimpse: Float[np.ndarray, " sample"]
    """A few evenly spaced samples about its mean, which tell whether another run had the same waves."""


class CountedRuns(NamedTuple):
    detail: Detail
    runs: list[CountedRun]


def _channels(run: Load | Sequence[Load]) -> list[Record]:
    loads = [run] if isinstance(run, (Record, LoadSpectrum)) else list(run)
    if not loads:
        raise InputError("One of the runs has no record.")
    records = [load for load in loads if isinstance(load, Record)]
    if len(records) < len(loads):
        raise InputError(f"{getattr(loads[0], 'file', '')}: A site's simulations must be time series.")
    return records


def _in_order(records: list[Record], hot_spots: Sequence[Detail]) -> list[Record]:
    """A run's channels in the hot spots' order. Where each run has one channel, its name is free."""
    if len(records) == len(hot_spots) == 1:
        return records
    by_name = {record.channel.casefold(): record for record in records}
    if len(by_name) < len(records):
        raise InputError("Each of a run's records needs a channel name of its own.")
    wanted = [hot_spot.name.casefold() for hot_spot in hot_spots]
    missing = [hot_spot.name for hot_spot in hot_spots if hot_spot.name.casefold() not in by_name]
    extra = [record.channel for record in records if record.channel.casefold() not in wanted]
    if missing or extra:
        difference = f"lacks {some_of(missing)}, which the first run has"
        if not missing:
            difference = f"has {some_of(extra)}, which the first run lacks"
        raise InputError(f"It {difference}. Every run needs every hot spot: mend it, or narrow channel=.")
    return [by_name[name] for name in wanted]


def _counted(record: Record, detail: Detail, assessed: AssessedLoad) -> CountedRun:
    cycles, stress = assessed.cycles, record.values * stress_per_unit(record, detail.component)
    assert cycles is not None
    block = BLOCKS * (cycles.start.astype(int) + cycles.end) // (2 * counted_samples(record).size)
    return CountedRun(
        outcome=assessed.outcome,
        counts=shared_counts(np.asarray(cycles.range), np.asarray(cycles.count)),
        extremes=np.array([stress.min(), stress.max()]),
        findings=[located(finding, record.file, record.channel) for finding in assessed.findings],
        mean=float(stress.mean()),
        bands=record_variance(stress, record.dt) * (np.ptp(stress) > 0),
        effective_variance=float(assessed.psd.variance),
        blocks=np.bincount(block, cycles.count * detail.component.curve.damage(cycles.range), BLOCKS),
        neutral_blocks=np.bincount(block, cycles.count * cycles.range**NEUTRAL_SLOPE, BLOCKS),
        glimpse=stress[np.arange(_GLIMPSE) * stress.size // _GLIMPSE] - stress.mean(),
    )


def _hot_spot(record: Record) -> HotSpot:
    return dataclasses.replace(hot_spot_of(record), name=record.channel or "load")


def count_runs(simulations: Simulations, case: SiteCase) -> tuple[list[CountedRuns], list[Finding]]:
    """The first run's channels are the hot spots. The findings are those of its sections."""
    sections = Sections(simulations.sections, case.components)
    options = Options.from_keywords(simulations.options)
    counted: list[CountedRuns] = []
    for run in simulations.records:
        records = _channels(run)
        with naming(records[0].file):
            records = _channels(sections.in_place_of(records))
            if not counted:
                case.require_room_for(len(records))
                hot_spots = [_hot_spot(record) for record in records]
                counted = [CountedRuns(detail, []) for detail in details(hot_spots, sections.components)]
            ordered = _in_order(records, [detail for detail, _ in counted])
            for members in alike(ordered, [id(detail.component) for detail, _ in counted]):
                together, component = [ordered[at] for at in members], counted[members[0]].detail.component
                assessed = assess_together(together, component, case.methods, options, in_full=False)
                for at, own in zip(members, assessed, strict=True):
                    counted[at].runs.append(_counted(ordered[at], counted[at].detail, own))
    runs, states = len(counted[0].runs) if counted else 0, np.size(simulations.sea_states.hs)
    if runs != states:
        raise InputError(f"There are {runs} records for {states} sea states: each needs exactly one.")
    return counted, sections.findings


def naming_findings(counted: CountedRuns) -> list[Finding]:
    names = list({run.outcome.channel.casefold(): run.outcome.channel for run in counted.runs}.values())
    if len(names) == 1:
        return []
    what = f"The runs' channels have different names ({some_of(names)}), and were taken for one hot spot."
    return [Finding(Code.CHANNEL_NAMES_DIFFER, "caution", what, "Check that they are the same load.")]
