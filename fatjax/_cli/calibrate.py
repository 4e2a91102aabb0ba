"""`fatjax calibrate`"""

import dataclasses

import numpy as np

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._cli.loads import Files
from fatjax._errors import InputError
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.site import simulation_table
from fatjax._report.calibrate import calibrate_document
from fatjax._report.document import Document
from fatjax._studies.assess.one import Options
from fatjax._studies.calibration.cases import Cases
from fatjax._studies.calibration.study import calibrate


def _listed(settings: Config, arguments: list[str]) -> tuple[list[str], list[int]]:
    """The files of a table of simulations, and each one's sea state as a number."""
    if arguments or settings["groups"] is not None:
        raise InputError("simulations= lists the files and their groups. Give neither beside it.")
    sea, paths, _ = simulation_table(settings["simulations"], SiteReading(decimal=settings["decimal"]), as_site=False)
    states = np.column_stack([sea.hs, sea.tp, sea.wind_speed, sea.direction])
    return paths, np.unique(states, axis=0, return_inverse=True)[1].tolist()


def _from_files(settings: Config, arguments: list[str]) -> Cases:
    if settings["simulations"] is not None:
        arguments, groups = _listed(settings, arguments)
        settings = settings | {"groups": groups}
    files, options = Files(settings, arguments), vars(parts.from_keys(Options, settings))
    weights, groups = files.each("weights") or files.each("probabilities"), files.each("groups")
    cases = Cases.from_records(files.loads(), parts.component(settings), weights=weights, groups=groups, **options)
    return dataclasses.replace(cases, warnings=[*files.notes, *cases.warnings])


def run(settings: Config, files: list[str]) -> Document:
    method = parts.method(settings["method"])
    cases = _from_files(settings, files) if "simulations" in settings else Cases.simulate(**parts.grid_study(settings))
    options = {key: settings[key] for key in ("loss", "safe_share", "factor", "folds", "bootstrap", "seed", "name")}
    return calibrate_document(*calibrate(method, cases, **options))
