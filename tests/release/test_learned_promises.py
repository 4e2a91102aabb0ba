"""A stored fit of `learned` keeps its meaning, and the keys for a load's moments keep working."""

from pathlib import Path

import numpy as np
import pytest
from support import quiet

import fatjax as fj
from fatjax._cli import config

SAMPLES = Path(__file__).parent / "format_1"
MODES = fj.jonswap(np.linspace(0, 0.5, 2000), [9.0, 6.0], [70.0, 9.0])
PSD = fj.PSD(MODES.frequency, MODES.density.sum(axis=0))
CURVES = fj.SNCurve(3.0, 1.2e11), fj.SNCurve(5.0, 1.2e11), fj.SNCurve((3.0, 5.0), 1e10, knee_cycles=1e7)


@quiet
def test_a_released_fit_gives_the_damages_that_the_release_gave(tmp_path):
    fj.methods.get(SAMPLES / "fit_learned.json").save(tmp_path / "saved_again.json")
    for path in (SAMPLES / "fit_learned.json", tmp_path / "saved_again.json"):
        rates = [fj.damage_rate(PSD, curve, path) for curve in CURVES]
        assert rates == pytest.approx([2.446876e-10, 3.573822e-08, 2.536691e-09], rel=1e-4, abs=0)


def test_the_keys_of_a_loads_moments():
    settings = config.compose("assess", ["skewness=0.5", "kurtosis=4", "non_gaussian=none"], None)
    assert (settings["skewness"], settings["kurtosis"], settings["non_gaussian"]) == (0.5, 4, "none")
