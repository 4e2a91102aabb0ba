"""`fatjax assess`"""

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._cli.loads import Files
from fatjax._errors import InputError, naming
from fatjax._io.records import read_with
from fatjax._report.assess import assess_document
from fatjax._report.document import Document
from fatjax._studies.assess.one import Options
from fatjax._studies.assess.study import Batch


def run(settings: Config, arguments: list[str]) -> Document:
    files, component = Files(settings, arguments), parts.optional_component(settings)
    shares, options = (files.each("weights"), files.each("probabilities")), parts.from_keys(Options, settings)
    batch = Batch(component, parts.methods(settings), options, *shares, settings["design_life_years"])
    batch.require_files(len(files.paths))
    batch.warnings += files.notes
    for file in files:
        try:
            loads = read_with(file, files.reading)
            with naming(file):
                batch.add(loads)
        except InputError as error:
            batch.fail(file, error)
    return assess_document(batch.result(), component)
