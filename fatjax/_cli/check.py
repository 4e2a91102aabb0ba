"""`fatjax check`"""

from fatjax._cli.call import Call
from fatjax._cli.settings import CheckSettings
from fatjax._report.check import check_document
from fatjax._report.document import Document
from fatjax._studies.check.study import check


def run(call: Call[CheckSettings]) -> Document:
    return check_document(check(call.settings.records))
