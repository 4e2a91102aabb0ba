"""`fatjax assess`"""

from typing import Any

from tqdm import tqdm

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._errors import InputError
from fatjax._io import batches
from fatjax._io.formats import naming
from fatjax._io.records import Reading, read_with
from fatjax._io.table import Dialect
from fatjax._report.assess import assess_document
from fatjax._report.document import Document
from fatjax._studies.assess.one import Options
from fatjax._studies.assess.study import Batch


def _per_file(value: Any, files: list[str], reading: Reading) -> list[float] | None:
    """A list with a number for each file, or a table that gives them by name."""
    if value is None:
        return None
    try:
        return [float(each) for each in parts.as_list(value)]
    except ValueError:
        if isinstance(value, list):
            raise InputError(f"Weights and probabilities are numbers, or one table's path; got {value}.") from None
    return batches.value_by_file(value, files, Dialect(decimal=reading.decimal))


def run(settings: Config, arguments: list[str]) -> Document:
    reading, component = parts.from_keys(Reading, settings), parts.optional_component(settings)
    options = parts.from_keys(Options, settings)
    shares = [settings["weights"], settings["probabilities"]]
    files, notes = batches.expand(arguments, exclude=[each for each in shares if isinstance(each, str)])
    weights, probabilities = (_per_file(each, files, reading) for each in shares)
    batch = Batch(component, parts.methods(settings), options, weights, probabilities, settings["design_life_years"])
    batch.require_files(len(files))
    batch.warnings += notes
    for file in tqdm(files, unit=" files", disable=None if len(files) > 1 else True, leave=False):
        try:
            loads = read_with(file, reading)
            with naming(file):
                batch.add(loads)
        except InputError as error:
            batch.fail(file, error)
    return assess_document(batch.result(), component)
