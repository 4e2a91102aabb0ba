"""`fatjax benchmark`"""

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._report.benchmark import benchmark_document
from fatjax._report.document import Document
from fatjax._studies.benchmark.study import benchmark


def run(settings: Config, files: list[str]) -> Document:
    arguments = parts.grid_study(settings)
    result = benchmark(**arguments, methods=parts.methods(settings), scores=settings["scores"])
    return benchmark_document(result, parts.subject(arguments))
