"""`fatjax convergence`"""

from fatjax._cli import building
from fatjax._cli.call import Call, as_list
from fatjax._cli.grids import grid_study
from fatjax._cli.settings import ConvergenceSettings
from fatjax._report.benchmark import convergence_document
from fatjax._report.document import Document
from fatjax._studies.benchmark.study import convergence


def run(call: Call[ConvergenceSettings]) -> Document:
    settings, study = call.settings, grid_study(call)
    result = convergence(
        study.model,
        study.sea_states,
        study.component,
        lengths_s=None if settings.lengths_s is None else as_list(settings.lengths_s),
        tolerance=settings.tolerance,
        realisations=settings.realisations,
        methods=building.methods(settings),
        analysis=study.analysis,
        engine=study.engine,
    )
    return convergence_document(study.with_sizes(result), study.subject, study.topics(), building.asked_for(call))
