"""`fatjax site`"""

from fatjax._cli import building, responses
from fatjax._cli.call import Call
from fatjax._cli.settings import LifeSettings
from fatjax._report.document import Document
from fatjax._report.site import site_document
from fatjax._studies.site.study import site_damage, site_result


def run(call: Call[LifeSettings]) -> Document:
    inputs = responses.inputs(call)
    case = responses.site_case(call, inputs, building.methods(call.settings), call.settings.sensitivities)
    result = site_result(case, site_damage(inputs.response, case))
    assessed = responses.topics(call, inputs, result.outcome)
    return site_document(result, assessed, building.asked_for(call), responses.plan(call, inputs))
