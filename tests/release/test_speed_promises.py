"""The keys of `check`'s summary, and `damage_rates`."""

import numpy as np
import pytest
from support import BIMODAL, CURVE, bells, quiet

import fatjax as fj
from fatjax._studies.check import study
from fatjax._studies.check.kernels import Kernel


def test_the_summary_of_check(cli, monkeypatch):
    monkeypatch.setattr(study, "kernels", lambda records: [Kernel("twice", lambda x: 2 * x, np.ones((records, 2)))])
    summary = cli("check", "records=3").summary
    keys = "versions extras platform device_kind devices memory_gb records kernels float32_speed precision findings"
    assert set(keys.split()) <= summary.keys() and summary["records"] == 3
    assert {"error", "speed", "agrees"} <= summary["kernels"]["twice"]["float32"].keys()


@quiet
@pytest.mark.parametrize("interpolation", ["linear", "bins"])
def test_damage_rates_of_a_large_batch_are_each_methods_own(interpolation):
    single = [bells((height, 0.014, 0.004), (300, 0.13, 0.025)) for height in (4000, 90)]
    batch = fj.PSD(single[0].frequency, np.tile([psd.density for psd in single], (200, 1)), interpolation=interpolation)
    rates = fj.damage_rates(batch, CURVE, ["TB", "OC", "JM", "A75"], split=0.05)
    assert list(rates) == ["TB", "OC", "JM", "A75"]
    for name, rate in rates.items():
        for at in (0, 399):
            one = fj.PSD(batch.frequency, batch.density[at], interpolation=interpolation)
            assert rate[at] / fj.damage_rate(one, CURVE, name, 0.05) == pytest.approx(1, rel=1e-12)


@quiet
def test_damage_rates_needs_only_a_psd_and_a_curve():
    rates = fj.damage_rates(BIMODAL, CURVE)
    assert len(rates) == len(fj.methods.NAMES) and rates["JM"] == fj.damage_rate(BIMODAL, CURVE, "JM", "auto")
