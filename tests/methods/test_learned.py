from importlib import resources

import jax
import numpy as np
import pytest
from support import BIMODAL, CURVE, FREQUENCY, bells, quiet, simulated_cycles

import fatjax as fj

TRIANGLES = fj.PSD(FREQUENCY, np.interp(FREQUENCY, [0.01, 0.02, 0.03, 0.06, 0.07, 0.12, 0.2], [0, 9, 0, 0, 1, 0, 0]))


def ratio(psd, slope=3.0):
    curve = fj.SNCurve(slope, 1e12)
    return fj.damage_rate(psd, curve, "learned") / fj.damage_rate(psd, curve, "NB")


@pytest.mark.parametrize("psd", [BIMODAL, TRIANGLES, fj.jonswap(FREQUENCY, 4.0, 10.0)])
def test_it_matches_fresh_rainflow_counts(psd):
    cycles, duration = simulated_cycles(psd, 0.25, records=24)
    for slope, tolerance in ((3.0, 0.012), (4.5, 0.025)):
        curve = fj.SNCurve(slope, 1e12)
        counted = fj.miner(cycles, curve).mean() / duration
        assert fj.damage_rate(psd, curve, "learned") / counted == pytest.approx(1, abs=tolerance)


def test_it_scales_exactly():
    scaled = fj.PSD(7 * FREQUENCY, 1e6 * BIMODAL.density / 7)
    assert fj.damage_rate(scaled, CURVE, "learned") / fj.damage_rate(BIMODAL, CURVE, "learned") == pytest.approx(
        7e9, rel=1e-9
    )


@quiet
def test_it_tends_to_the_narrow_band_and_never_exceeds_it():
    assert ratio(bells((1, 0.2, 0.0005)), 8.0) == pytest.approx(1, abs=1e-4)
    random = np.random.default_rng(0)
    densities = random.random((200, 40)) ** random.uniform(1, 30, (200, 1))
    for slope in (2.0, 3.3, 10.0):
        assert ratio(fj.PSD(np.geomspace(0.01, 1, 40), densities), slope).max() <= 1


def test_its_interval_holds_its_estimate_and_widens_with_the_slope():
    widths = []
    for slope in (3.0, 8.0):
        low, high = fj.damage_interval(BIMODAL, fj.SNCurve(slope, 1.0))
        assert low < fj.damage_rate(BIMODAL, fj.SNCurve(slope, 1.0), "learned") < high
        widths.append(high / low - 1)
    assert 0 < widths[0] < 0.05 and widths[1] > widths[0]


def test_an_unfamiliar_spectrum_is_flagged():
    frequency = np.geomspace(1e-4, 100, 4000)
    comb = sum(
        np.exp(-((np.log(frequency / centre) / 0.01) ** 2)) / centre**1.7 for centre in np.geomspace(1e-3, 10, 14)
    )
    with pytest.warns(fj.OutOfRangeWarning, match="novelty"):
        fj.damage_rate(fj.PSD(frequency, comb), CURVE, "learned")
    assert not fj.out_of_range(BIMODAL, CURVE, "learned")


def test_its_gradient_in_the_slope():
    difference = (ratio_ := jax.jit(ratio))(BIMODAL, 4.001) - ratio_(BIMODAL, 3.999)
    assert float(jax.grad(ratio, 1)(BIMODAL, 4.0)) == pytest.approx(float(difference) / 0.002, rel=1e-4)


def test_the_weights_are_small():
    assert len(resources.files("fatjax._methods.learned").joinpath("weights.npz").read_bytes()) < 500_000
