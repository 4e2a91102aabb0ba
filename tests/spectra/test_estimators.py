import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.linalg
import scipy.signal

import fatjax as fj
from fatjax._spectra.estimators import Prefix, prefix_density, prefix_transforms

RECORDS = np.random.default_rng(0).standard_normal((2, 3000)).cumsum(-1) + 50


@pytest.mark.parametrize("convert", [np.asarray, jnp.asarray])
@pytest.mark.parametrize(("segment", "overlap"), [(1024, 0.5), (255, 0.5), (64, 0.75), (500, 0.0), (3000, 0.5)])
def test_welch_equals_scipy(convert, segment, overlap):
    frequency, density = scipy.signal.welch(RECORDS, 4.0, nperseg=segment, noverlap=int(segment * overlap))
    psd = fj.welch(convert(RECORDS), 0.25, segment, overlap=overlap)
    np.testing.assert_allclose(psd.frequency, frequency)
    np.testing.assert_allclose(psd.density, density, rtol=1e-8)


def test_a_short_record_is_one_segment():
    np.testing.assert_allclose(fj.welch(RECORDS, 0.25).density, fj.welch(RECORDS, 0.25, 3000).density)


def test_a_large_mean_costs_float32_no_digits(float32):
    record = (np.random.default_rng(1).standard_normal(8192) * 1.5 + 1.66e6).astype(np.float32)
    exact = fj.welch(record.astype(float), 1.0, 1024).density
    np.testing.assert_allclose(fj.welch(jnp.asarray(record), 1.0, 1024).density, exact, rtol=1e-4)


def test_multitaper_equals_its_definition():
    """The tapers here are the eigenvectors of the concentration problem itself, not SciPy's."""
    record, size, bandwidth, dt = RECORDS[0, :256], 256, 3.0, 0.5
    concentration = scipy.linalg.toeplitz(np.sinc(2 * bandwidth / size * np.arange(size)))
    tapers = np.linalg.eigh(concentration)[1][:, -5:].T
    waves = np.exp(-2j * np.pi * np.outer(np.arange(size), np.arange(1, 128)) / size)
    expected = 2 * dt * (abs((tapers * (record - record.mean())) @ waves) ** 2).mean(0)
    np.testing.assert_allclose(fj.multitaper(record, dt, bandwidth).density[1:-1], expected, rtol=1e-6)


def test_multitaper_of_a_long_record_matches_exact_tapers():
    record = np.random.default_rng(2).standard_normal(150_000)
    tapers = scipy.signal.windows.dpss(record.size, 4.0, 7)
    expected = 2 * (abs(np.fft.rfft(tapers * (record - record.mean()))) ** 2).mean(0)
    np.testing.assert_allclose(fj.multitaper(record, 1.0).density[1:-1], expected[1:-1], rtol=1e-4)


@pytest.mark.parametrize("estimator", [lambda x, dt: fj.welch(x, dt, 256), fj.multitaper])
def test_estimates_work_under_jit_vmap_and_grad(estimator):
    variance = jax.jit(jax.vmap(jax.value_and_grad(lambda x, dt: estimator(x, dt).variance), (0, None)))
    values, gradients = variance(RECORDS, 0.5)
    np.testing.assert_allclose((gradients * RECORDS).sum(-1), 2 * values)  # Euler: it is quadratic


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fj.welch([1.0, 2.0], 1.0), "at least 4 samples"),
        (lambda: fj.welch(RECORDS, 0.0), "dt must be a positive"),
        (lambda: fj.welch([1, 2, np.inf, 4, 5], 1.0), "index 2"),
        (lambda: fj.welch(RECORDS, 1.0, 100.5), "whole number"),
        (lambda: fj.multitaper(RECORDS, 1.0, 0.2), "bandwidth"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fj.InputError, match=message):
        call()


@pytest.mark.parametrize(("samples", "segment"), [(100, 16), (100, 17), (35, 17), (17, 17), (1000, 33), (20, 64)])
def test_the_engine_takes_the_same_segments(samples, segment):
    x, prefix = np.random.default_rng(0).standard_normal(samples), Prefix.of(samples, samples, segment)
    expected = scipy.signal.welch(x, 2.0, nperseg=min(samples, segment))[1]
    np.testing.assert_allclose(prefix_density(prefix_transforms(x, prefix), prefix, 0.5), expected, rtol=1e-9)
