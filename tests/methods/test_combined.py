"""Piscopo et al. (2022), and loads that are not Gaussian."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from support import BIMODAL, CURVE, bells, quiet

import fatjax as fj
from fatjax._methods.combined import TwoBands
from fatjax._spectra.valley import valley

# Tables 4, 5 and 6: sigma low and wave, rate low and wave, damage per second.
TABLES = """
1.399 0.719 .0086 .1029 4.649e-11  5.051 1.468 .0086 .1015 1.077e-9  9.563 2.854 .0086 .0989 7.340e-9
8.570 3.174 .0086 .0958 6.550e-9  8.908 4.170 .0086 .0924 9.529e-9  9.647 5.371 .0086 .0890 1.483e-8
8.375 7.121 .0086 .0828 1.799e-8  16.799 15.144 .0086 .0772 1.511e-7
1.419 0.686 .0078 .1021 4.415e-11  5.055 1.465 .0095 .1016 1.086e-9  9.582 2.806 .0126 .1001 7.643e-9
8.570 3.201 .0105 .0956 6.686e-9  8.912 4.195 .0109 .0926 9.742e-9  9.719 5.283 .0102 .0900 1.490e-8
8.359 7.188 .0090 .0843 1.860e-8  17.095 14.883 .0116 .0816 1.584e-7
1.457 0.603 .0078 .1023 3.905e-11  5.094 1.325 .0094 .1017 9.930e-10  9.643 2.588 .0123 .1002 7.124e-9
8.647 2.987 .0103 .0957 6.282e-9  9.025 3.947 .0108 .0927 9.207e-9  9.877 4.982 .0102 .0899 1.408e-8
8.488 7.035 .0089 .0843 1.820e-8  17.658 14.211 .0121 .0816 1.518e-7
"""
# Table A1: kurtosis, skewness, factor.
TABLE_A1 = """
3.0283 -0.1652 0.9981  2.9018 -0.0050 0.9680  3.9224 0.5524 1.1960  3.0689 0.1633 1.0118
3.9789 0.6189 1.1799  3.6218 0.4005 1.1495  3.2616 0.3834 1.0261  4.2825 0.8995 1.0938
"""


def gaussian(psd, samples=2**16, seed=0):
    return fj.synthesise(psd, np.random.default_rng(seed).standard_normal(samples), 0.5)


def test_tables_4_to_6():
    *columns, damage = np.array(TABLES.split(), float).reshape(24, 5).T
    np.testing.assert_allclose(TwoBands(*columns).damage_rate(CURVE), damage, rtol=2e-3)


def test_table_a1():
    kurtosis, skewness, factor = np.array(TABLE_A1.split(), float).reshape(8, 3).T
    np.testing.assert_allclose(fj.braccesi_factor(skewness, kurtosis, 3.0), factor, atol=1e-4)


@pytest.mark.parametrize("route", ["filter", "welch", "thomson"])
def test_each_route_recovers_the_two_bands(route):
    low, wave = bells((4000, 0.014, 0.004)), bells((300, 0.13, 0.025))
    expected = [np.sqrt(low.variance), np.sqrt(wave.variance), low.zero_crossing_rate, wave.zero_crossing_rate]
    record = 300 + gaussian(BIMODAL)
    np.testing.assert_allclose(fj.combined_spectrum(record, 0.5, 0.05, route), expected, rtol=0.03)
    jitted = jax.jit(lambda x: fj.combined_spectrum(x, 0.5, 0.05, route))(jnp.asarray(record))
    np.testing.assert_allclose(jitted, fj.combined_spectrum(record, 0.5, 0.05, route), rtol=1e-8)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0, 3), (0.5, 4.2), (-0.8, 5.5), (0.2, 2.6), (0.5, 3.1), (0, 2.2)])
def test_hermite_meets_its_moments_and_inverts(skewness, kurtosis):
    normal = stats.norm.ppf((np.arange(1_000_000) + 0.5) / 1_000_000)
    transform = fj.Hermite(skewness, kurtosis)
    load = transform(normal)
    found = [load.mean(), load.std(), stats.skew(load), stats.kurtosis(load, fisher=False)]
    np.testing.assert_allclose(found, [0, 1, skewness, kurtosis], atol=0.01)
    np.testing.assert_allclose(transform.inverse(load), normal, atol=1e-7)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0.5, 4.5), (0.0, 2.5)])
def test_the_hermite_factor_matches_rainflow(skewness, kurtosis):
    record, transform = gaussian(bells((1, 0.05, 0.002)), 2**20), fj.Hermite(skewness, kurtosis)
    changed, plain = (
        fj.miner(fj.rainflow(x), CURVE) for x in (transform(record / record.std()), record / record.std())
    )
    assert changed / plain == pytest.approx(transform.damage_factor(3.0), rel=0.03)


def test_impossible_moments_are_refused():
    with pytest.raises(fj.InputError, match="No Hermite transform"):
        fj.Hermite(2.0, 3.0)


@quiet
def test_auto_split_finds_the_valley():
    for psd in (BIMODAL, fj.welch(gaussian(BIMODAL, 15000), 0.5)):
        assert 0.025 < valley(psd) < 0.075
        automatic, chosen = (fj.damage_rate(psd, CURVE, "DNB", split) for split in ("auto", 0.05))
        assert automatic / chosen == pytest.approx(1, abs=1e-3)
    waves = fj.jonswap(np.linspace(0, 1, 2001), 3.0, 10.0)
    for psd in (waves, *(fj.welch(gaussian(waves, 7200, seed), 0.5, 2048) for seed in range(10))):
        assert valley(psd) == psd.frequency[-1]
