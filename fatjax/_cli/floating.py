"""`fatjax floating`"""

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._errors import InputError
from fatjax._models.floating.model import FloatingTurbine
from fatjax._report.document import Document
from fatjax._report.floating import floating_document
from fatjax._studies.floating import floating_study


def run(settings: Config, files: list[str]) -> Document:
    arguments = parts.grid_study(settings)
    if not isinstance(arguments["model"], FloatingTurbine):
        raise InputError("floating needs model=floating. For another model, use benchmark.")
    result = floating_study(**arguments, methods=parts.methods(settings))
    return floating_document(result, parts.subject(arguments), arguments["component"].stress_unit)
