"""`fatjax form`"""

import dataclasses

from fatjax._cli.call import Call
from fatjax._cli.grids import grid_study
from fatjax._cli.settings import FormSettings
from fatjax._models.monopile.model import Monopile
from fatjax._report.document import Document
from fatjax._report.form import form_document
from fatjax._studies.form.decay import with_decay
from fatjax._studies.form.study import form_study


def run(call: Call[FormSettings]) -> Document:
    settings, study = call.settings, grid_study(call)
    monopile = study.model if isinstance(study.model, Monopile) else None
    result = form_study(
        study.model,
        study.sea_states,
        study.component,
        simple=None if monopile is None else dataclasses.replace(monopile, fidelity="simple"),
        control=None if monopile is None else dataclasses.replace(monopile, fidelity="linear"),
        realisations=settings.realisations,
        repeats=settings.repeats,
        target_beta=settings.target_beta,
        starts=settings.starts,
        line_search=settings.line_search,
        screening=settings.screening,
        most_iterations=settings.most_iterations,
        analysis=study.analysis,
        engine=study.engine,
    )
    if monopile is not None:
        result = with_decay(result, monopile)
    return form_document(study.with_sizes(result), study.subject, study.topics())
