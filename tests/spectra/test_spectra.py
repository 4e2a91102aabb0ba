import jax
import numpy as np
import pytest
import scipy.stats
from support import BIMODAL

import fatjax as fj

FINE = np.linspace(0, 20, 400_001)


@pytest.mark.parametrize("order", [0, 0.75, 1, 2, 4, -1, 2 / 3])
def test_moments_of_a_flat_band_on_an_uneven_grid(order):
    frequency = np.geomspace(0.1, 0.4, 3000)
    expected = np.log(4) if order == -1 else (0.4 ** (order + 1) - 0.1 ** (order + 1)) / (order + 1)
    assert fj.PSD(frequency, np.ones(3000)).moment(order) == pytest.approx(expected, 1e-5)


def test_bandwidth_of_white_noise():
    psd = fj.PSD(np.linspace(0, 2, 5001), np.ones(5001))
    found = psd.zero_crossing_rate, psd.peak_rate, psd.alpha(2), psd.vanmarcke, psd.spectral_width
    assert found == pytest.approx((2 / 3**0.5, 2 * 0.6**0.5, 5**0.5 / 3, 0.5, 2 / 3), 1e-6)


def test_pierson_moskowitz_has_its_closed_form():
    f = FINE[200:5000]
    expected = 5 / 16 * 3.0**2 * 0.1**4 / f**5 * np.exp(-1.25 * (0.1 / f) ** 4)
    np.testing.assert_allclose(fj.pierson_moskowitz(f, 3.0, 10.0).density, expected, atol=1e-12)


@pytest.mark.parametrize("cutoff", [None, 2.0, 5.0])
def test_jonswap_has_the_height_asked_for(cutoff):
    psd = fj.jonswap(FINE, np.array([0.5, 4.0, 9.0]), 10.0, np.array([1.0, 3.3, 7.0]), cutoff=cutoff)
    np.testing.assert_allclose(4 * np.sqrt(psd.variance), [0.5, 4.0, 9.0], rtol=1e-4)
    np.testing.assert_allclose(FINE[psd.density.argmax(-1)], 0.1)


def test_jonswap_has_the_known_period_ratio():
    assert 1 / fj.jonswap(FINE, 2.0, 10.0).zero_crossing_rate == pytest.approx(7.77, abs=0.01)


def test_jonswap_is_differentiable_on_a_grid_from_zero():
    gradient = jax.grad(lambda p: fj.jonswap(FINE, *p).variance)(np.array([4.0, 10.0, 3.3]))
    np.testing.assert_allclose(gradient, [0.5, 0, 0], atol=1e-4)


@pytest.mark.parametrize("samples", [4000, 4001])
def test_fixed_amplitudes_give_every_record_the_spectrum(samples):
    records = fj.synthesise(BIMODAL, np.random.default_rng(0).standard_normal((3, samples)), 0.5)
    np.testing.assert_allclose(records.var(-1), BIMODAL.variance, rtol=1e-6)
    frequency, density = scipy.signal.periodogram(records[0], 2.0)
    np.testing.assert_allclose(density, np.interp(frequency, BIMODAL.frequency, BIMODAL.density), atol=12)


def test_a_peak_narrower_than_a_harmonic_keeps_its_variance():
    psd = fj.PSD([0.10020, 0.10021, 0.10022], [0, 4e5, 0])
    assert fj.synthesise(psd, np.random.default_rng(1).standard_normal(1000), 1.0).var() == pytest.approx(4)


def test_rayleigh_amplitudes_are_a_gaussian_process():
    psd = fj.PSD([0.1, 0.12], [200.0, 200.0])
    records = fj.synthesise(psd, np.random.default_rng(2).standard_normal((4000, 200)), 1.0, amplitudes="rayleigh")
    assert scipy.stats.kstest(records[:, 17] / 2, "norm").pvalue > 0.01
    assert records.var(-1).std() > 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fj.synthesise(BIMODAL, np.ones(1000), 5.0), "Nyquist"),
        (lambda: fj.synthesise(BIMODAL, np.ones(40), 0.5), "more samples"),
        (lambda: fj.PSD([0, 1], [1, -1]), "not negative"),
        (lambda: fj.PSD([0, 2, 1], [1, 1, 1]), "must rise"),
        (lambda: fj.PSD([-1, 0, 1], [1, 1, 1]), "one-sided"),
        (lambda: fj.PSD([0, 1], [1, 1, 1]), "one frequency for each"),
        (lambda: fj.jonswap(FINE, 1.0, 0.0), "tp must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fj.InputError, match=message):
        call()
