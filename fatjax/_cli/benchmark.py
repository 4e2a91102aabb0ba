"""`fatjax benchmark`"""

from fatjax._cli import building
from fatjax._cli.call import Call
from fatjax._cli.grids import grid_study
from fatjax._cli.settings import BenchmarkSettings
from fatjax._report.benchmark import benchmark_document
from fatjax._report.document import Document
from fatjax._studies.benchmark.study import benchmark


def run(call: Call[BenchmarkSettings]) -> Document:
    settings, study = call.settings, grid_study(call)
    result = benchmark(
        study.model,
        study.sea_states,
        study.component,
        realisations=settings.realisations,
        methods=building.methods(settings),
        analysis=study.analysis,
        engine=study.engine,
        scores=settings.scores,
    )
    return benchmark_document(study.with_sizes(result), study.subject, study.topics(), building.asked_for(call))
