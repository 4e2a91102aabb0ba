"""`fatjax calibrate`"""

import dataclasses

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._cli.loads import Files
from fatjax._report.calibrate import calibrate_document
from fatjax._report.document import Document
from fatjax._studies.assess.one import Options
from fatjax._studies.calibration.cases import Cases
from fatjax._studies.calibration.study import calibrate


def _from_files(settings: Config, arguments: list[str]) -> Cases:
    files, options = Files(settings, arguments), vars(parts.from_keys(Options, settings))
    weights, groups = files.each("weights") or files.each("probabilities"), files.each("groups")
    cases = Cases.from_records(files.loads(), parts.component(settings), weights=weights, groups=groups, **options)
    return dataclasses.replace(cases, warnings=[*files.notes, *cases.warnings])


def run(settings: Config, files: list[str]) -> Document:
    method = parts.method(settings["method"])
    cases = _from_files(settings, files) if files else Cases.simulate(**parts.grid_study(settings))
    options = {key: settings[key] for key in ("loss", "safe_share", "factor", "folds", "bootstrap", "seed", "name")}
    return calibrate_document(*calibrate(method, cases, **options))
