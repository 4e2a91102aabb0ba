"""`fatjax form`"""

import dataclasses

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._models.monopile.model import Monopile
from fatjax._report.document import Document
from fatjax._report.form import form_document
from fatjax._studies.form.decay import with_decay
from fatjax._studies.form.study import form_study


def run(settings: Config, files: list[str]) -> Document:
    arguments = parts.grid_study(settings)
    model, keys = (
        arguments["model"],
        ("repeats", "target_beta", "starts", "line_search", "screening", "most_iterations"),
    )
    if isinstance(model, Monopile):
        arguments |= {
            role: dataclasses.replace(model, fidelity=kind)
            for role, kind in (("simple", "simple"), ("control", "linear"))
        }
    result = form_study(**arguments, **{key: settings[key] for key in keys})
    return form_document(with_decay(result, model) if isinstance(model, Monopile) else result, parts.subject(arguments))
