"""`fatjax convergence`"""

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._report.benchmark import convergence_document
from fatjax._report.document import Document
from fatjax._studies.benchmark.study import convergence


def run(settings: Config, files: list[str]) -> Document:
    arguments = parts.grid_study(settings)
    lengths = None if settings["lengths_s"] is None else parts.as_list(settings["lengths_s"])
    options = {"methods": parts.methods(settings), "lengths_s": lengths, "tolerance": settings["tolerance"]}
    return convergence_document(convergence(**arguments, **options), parts.subject(arguments))
