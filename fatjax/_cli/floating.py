"""`fatjax floating`"""

from fatjax._cli import building, components, described, moored
from fatjax._cli.call import Call
from fatjax._cli.grids import grid_study
from fatjax._cli.settings import FloatingSettings
from fatjax._errors import InputError
from fatjax._models.floating.model import FloatingTurbine
from fatjax._report.assessed import component_topics
from fatjax._report.document import Document
from fatjax._report.floating import floating_document
from fatjax._studies.floating import floating_study
from fatjax._studies.hot_spots import details, unused_findings
from fatjax._studies.line_sizes import size_findings
from fatjax._studies.result import with_findings


def run(call: Call[FloatingSettings]) -> Document:
    study = grid_study(call)
    if not isinstance(study.model, FloatingTurbine):
        raise InputError("floating needs model=floating. For another model, use benchmark.")
    hot_spots = study.model.hot_spots
    own = components.specifications(moored.entries_at(study.model, hot_spots, components.entries(call)))
    matched = details(hot_spots, own)
    result = floating_study(
        study.model,
        study.sea_states,
        own,
        realisations=call.settings.realisations,
        methods=building.methods(call.settings),
        analysis=study.analysis,
        engine=study.engine,
    )
    findings = size_findings(study.model, matched) + unused_findings(own, [spot.name for spot in hot_spots])
    sea, *_, analysis = study.topics(hot_spots[:1])
    topics = [sea, described.model_topic(call, study.model, hot_spots), *component_topics(hot_spots, own), analysis]
    kinds = dict.fromkeys(detail.component.description for detail in matched)
    subject = f"the {type(study.model).__name__} load model ({'; '.join(kinds)})"
    units = [detail.component.stress_unit for detail in matched]
    return floating_document(with_findings(result, findings), subject, topics, units)
