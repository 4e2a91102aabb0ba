"""`fatjax floating`"""

from fatjax._cli import building
from fatjax._cli.call import Call
from fatjax._cli.grids import grid_study
from fatjax._cli.settings import FloatingSettings
from fatjax._errors import InputError
from fatjax._models.floating.model import FloatingTurbine
from fatjax._report.document import Document
from fatjax._report.floating import floating_document
from fatjax._studies.floating import floating_study


def run(call: Call[FloatingSettings]) -> Document:
    study = grid_study(call)
    if not isinstance(study.model, FloatingTurbine):
        raise InputError("floating needs model=floating. For another model, use benchmark.")
    result = floating_study(
        study.model,
        study.sea_states,
        study.component,
        realisations=call.settings.realisations,
        methods=building.methods(call.settings),
        analysis=study.analysis,
        engine=study.engine,
    )
    lines, unit = study.model.hot_spots, study.component.stress_unit
    return floating_document(study.with_sizes(result, lines), study.subject, study.topics(lines), unit)
