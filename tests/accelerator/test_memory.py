"""Studies of full size, compiled for cards of 8 and 24 GB but not run. The figures are XLA's, for a CPU."""

import jax
import pytest

import fatjax as fj
from fatjax._cli import config
from fatjax._cli.grids import grid_study
from fatjax._engine import sizing
from fatjax._engine.runner import Grid
from fatjax._methods.registry import get_all
from fatjax._platform import as_accelerator
from fatjax._studies.damage_job import DamageJob

pytestmark = pytest.mark.accelerator

STUDIES = {
    "rm3": ("benchmark", []),
    "monopile, 100 s": ("form", []),
    "monopile, 600 s": ("form", ["model.duration=600"]),
    "turbine": ("floating", ["model.lines=dynamic"]),
}


@pytest.mark.parametrize("gigabytes", [8, 24])
@pytest.mark.parametrize("name", STUDIES)
def test_the_program_fills_a_fair_share_of_the_card_and_no_more(name, gigabytes):
    command, keys = STUDIES[name]
    study = grid_study(config.load(command, ["out=unused", *keys], None))
    job = DamageJob(study.model, study.component, study.analysis, get_all("TB"))
    with as_accelerator(gigabytes * 10**9), jax.enable_x64(True):
        grid = Grid(fj.Engine(devices=1), job, study.sea_states, 20_000)
        needed = sizing.needed_bytes(grid.compile(job, grid.conditions, grid.items))
    assert 0.05 < needed / (gigabytes * 1e9) <= 0.5
