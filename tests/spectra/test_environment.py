import numpy as np
import pytest
import waveresponse
from scipy import integrate, stats

import fatjax as fj
from fatjax import environment as env
from fatjax._environment.periods import mean_period, peak_period

WAVES = np.linspace(0.02, 2, 4000)
WIND = np.geomspace(1e-7, 1e4, 6000)


@pytest.mark.parametrize(("hs", "tp"), [(3.0, 6.5), (2.0, 14.0), (8.0, 12.0), (1.0, 22.0)])
def test_torsethaugen_equals_a_peer(hs, tp):
    theirs = waveresponse.Torsethaugen(WAVES, freq_hz=True)(hs, tp)[1]
    np.testing.assert_allclose(env.torsethaugen(WAVES, hs, tp).density, theirs, rtol=5e-3, atol=1e-9)


def test_ochi_hubble_equals_a_peer():
    peer, hs = waveresponse.OchiHubble(WAVES, freq_hz=True), 5.0
    swell = peer(0.84 * hs, 2 * np.pi / (0.70 * np.exp(-0.046 * hs)), q=3.0)[1]
    wind = peer(0.54 * hs, 2 * np.pi / (1.15 * np.exp(-0.039 * hs)), q=1.54 * np.exp(-0.062 * hs))[1]
    np.testing.assert_allclose(env.ochi_hubble(WAVES, hs).density, (swell + wind) / 0.9972, rtol=1e-6, atol=1e-12)
    assert WAVES[env.ochi_hubble(WAVES, hs, 14.0).density.argmax()] == pytest.approx(1 / 14, rel=0.01)


def test_periods_follow_dnv():
    gamma = 3.3
    tz = 0.6673 + 0.05037 * gamma - 0.006230 * gamma**2 + 0.0003341 * gamma**3
    t1 = 0.7303 + 0.04936 * gamma - 0.006556 * gamma**2 + 0.0003610 * gamma**3
    found = [peak_period(np.ones(1), np.ones(1), kind, "jonswap", gamma)[0] for kind in ("tz", "tm01")]
    assert found == pytest.approx([1 / tz, 1 / t1], rel=2e-3)
    assert env.dnv_gamma(4.0, np.array([7.0, 10.1])) == pytest.approx([5, 1])


@pytest.mark.parametrize(("spectrum", "gamma"), [("jonswap", "dnv"), ("ochi_hubble", 3.3), ("torsethaugen", 3.3)])
def test_a_converted_period_comes_back(spectrum, gamma):
    hs = np.random.default_rng(0).uniform(1, 9, 100)
    te = 3 + 2.5 * np.sqrt(hs)
    sea = fj.SeaState(hs, peak_period(hs, te, "te", spectrum, gamma), gamma=gamma, spectrum=spectrum)
    np.testing.assert_allclose(mean_period(sea.psd(np.geomspace(0.01, 30, 2000)), "te"), te, rtol=5e-3)


def test_a_measured_spectrum_is_kept_and_stretched():
    measured = fj.jonswap(np.linspace(0.03, 0.5, 48), 3.0, 10.0)
    hs = 4 * np.sqrt(measured.variance)
    np.testing.assert_allclose(
        fj.SeaState(hs, 10.0, spectrum=measured).psd(measured.frequency[1:-1]).density,
        measured.density[1:-1],
        atol=1e-12,
    )
    stretched = fj.SeaState(2.0, 14.0, spectrum=measured).psd(WAVES)
    assert (4 * np.sqrt(stretched.variance), WAVES[stretched.density.argmax()]) == pytest.approx((2, 1 / 14), rel=0.01)


@pytest.mark.parametrize("exponent", [2.0, 7.5])
def test_spreading_has_unit_area(exponent):
    assert integrate.quad(env.spreading, -180, 180, (exponent,), points=[-90, 90])[0] == pytest.approx(1)


def test_wind_variances():
    assert env.kaimal(WIND, 12.0, env.normal_turbulence(12.0)).variance == pytest.approx(2.044**2, rel=1e-3)
    assert env.simiu_leigh(WIND, 20.0, 80.0, 0.8).variance == pytest.approx(6 * 0.8**2, rel=1e-3)
    n = 0.468
    area = integrate.quad(lambda log: np.exp(log) * (1 + np.exp(n * log)) ** (-5 / (3 * n)), -30, 40)[0]
    assert env.froya(WIND, 20.0).variance == pytest.approx(320 * 4 * 2**0.75 / 172 * area, rel=2e-3)


def test_ochi_shin_is_continuous():
    for reduced in (0.003, 0.1):
        below, above = env.ochi_shin(reduced * np.array([0.9999, 1.0001]), 10.0, 10.0, 0.5).density
        assert above == pytest.approx(below, rel=0.01)
    assert env.ochi_shin([0, 0.001], 10.0, 10.0, 0.5).density == pytest.approx(583 * 0.25)


def test_mann_without_shear_is_von_karman_and_with_it_meets_iec():
    k = WIND * 2 * np.pi * 33.6 / 10
    karman = 4 * np.pi * 33.6 / 10 * 0.55**2 * 9 / 55 * 1.453 * (1 + k**2) ** (-5 / 6)
    np.testing.assert_allclose(env.mann(WIND, 10.0, 1.0, shear=0.0).density, karman, rtol=0.01)
    variances = [env.mann(WIND, 10.0, 1 / 0.55, component=component).variance for component in "uvw"]
    assert variances == pytest.approx([3.25, 1.65, 0.85], rel=0.03)


def test_weibull_bins():
    edges = np.arange(0.0, 30, 2)
    np.testing.assert_allclose(env.weibull_bins(edges, 9.0, 2.2), np.diff(stats.weibull_min(2.2, scale=9).cdf(edges)))
