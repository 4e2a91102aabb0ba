"""`fatjax assess`"""

import functools

from fatjax._cli import building, described, workers
from fatjax._cli.assessing import FileAssessor
from fatjax._cli.call import Call
from fatjax._cli.loads import Files
from fatjax._cli.settings import AssessSettings
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot, section_of
from fatjax._errors import InputError
from fatjax._report.assess import assess_document
from fatjax._report.assessed import Topic, component_topics
from fatjax._report.document import Document
from fatjax._studies.assess.outcome import Assessment
from fatjax._studies.assess.study import Batch
from fatjax._studies.assess.totals import file_shares
from fatjax._studies.hot_spots import ByName, Specification


def _analysis(call: Call[AssessSettings]) -> list[Fact]:
    settings, facts = call.settings, described.record_analysis(call)
    if settings.weights is not None:
        facts.append(call.fact("Files count by", "weights", "the weights {}, scaled to add up to 1"))
    elif settings.probabilities is not None:
        facts.append(call.fact("Files count by", "probabilities", "the probabilities {}"))
    else:
        facts.append(Fact("Files count by", "their durations", default=True))
    facts.append(call.fact("Equivalent loads", "reference_hz", "ranges at {} Hz"))
    if settings.non_gaussian is None:
        how = "for a Gaussian load, but learned takes each load's skewness and kurtosis"
        facts.append(Fact("Spectral damages", how, default=True))
    elif settings.non_gaussian == "none":
        facts.append(Fact("Spectral damages", "for a Gaussian load"))
    else:
        facts.append(call.fact("Spectral damages", "non_gaussian", "times the {} factor"))
    if settings.design_life_years is not None:
        facts.append(call.fact("Design life", "design_life_years", "{} years"))
    return facts


def _topics(
    call: Call[AssessSettings], outcome: Assessment, specified: ByName[Specification], others: list[Topic]
) -> list[Topic]:
    records = outcome.records
    spellings = {record.channel.casefold(): record.channel for record in reversed(records)}
    channels = [spellings[record.channel.casefold()] for record in records]
    hot_spots = list(dict.fromkeys(map(HotSpot, channels, (record.unit for record in records))))
    return [
        described.records_topic(call, records, [section_of(name) for name in channels]),
        *others,
        *component_topics(hot_spots, specified),
        Topic("Analysis", _analysis(call)),
    ]


def run(call: Call[AssessSettings]) -> Document:
    settings, assessor = call.settings, FileAssessor(call)
    files, channels, specified = Files(settings, call.files), assessor.channels, assessor.components
    shares = file_shares(
        files.numbers("weights", settings.weights), files.numbers("probabilities", settings.probabilities)
    )
    batch = Batch(specified, assessor.options, assessor.methods, shares, settings.design_life_years)
    batch.require_files(len(files.paths))
    results = workers.each_file(assessor, functools.partial(FileAssessor, call), files.paths)
    for assessed, file in zip(results, files, strict=True):
        if isinstance(assessed, InputError):
            batch.fail(file, assessed)
        else:
            batch.keep(assessed)
    result = batch.result(channels.findings + files.findings)
    topics = _topics(call, result.outcome, specified, channels.topics + described.share_topics(files.paths, shares))
    return assess_document(result, specified, topics, building.asked_for(call))
