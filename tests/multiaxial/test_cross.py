"""Cross-spectra, their estimates and correlated synthesis."""

import jax
import numpy as np
import pytest
from scipy import signal

import fatjax as fj
from fatjax import multiaxial as mx

FREQUENCY = np.array([0.05, 0.1, 0.13, 0.3])
SHAPE = np.array([0.0, 5.0, 2.0, 0.0])
RECORDS = np.random.default_rng(0).standard_normal((2, 3, 700)).cumsum(axis=-1)


def of_matrix(matrix):
    return mx.CrossPSD(FREQUENCY, np.asarray(matrix)[..., None] * SHAPE)


@pytest.mark.parametrize(("segment", "overlap"), [(64, 0.5), (33, 0.25)])
def test_welch_equals_scipy(segment, overlap):
    cross = mx.cross_welch(RECORDS, 0.5, segment, overlap=overlap)
    options = {"fs": 2.0, "nperseg": segment, "noverlap": int(overlap * segment)}
    frequency, expected = signal.csd(RECORDS[:, :, None], RECORDS[:, None], **options)
    np.testing.assert_allclose(cross.frequency, frequency)
    np.testing.assert_allclose(cross.density, expected, atol=1e-10)
    np.testing.assert_allclose(cross.diagonal.density, fj.welch(RECORDS, 0.5, segment, overlap=overlap).density)


def test_mapping_the_spectra_is_mapping_the_records():
    matrix = np.random.default_rng(1).standard_normal((2, 4, 3))
    cross, mapped = mx.cross_multitaper(RECORDS, 0.5), matrix @ RECORDS
    np.testing.assert_allclose(cross.mapped(matrix).density, mx.cross_multitaper(mapped, 0.5).density, atol=1e-9)
    own = fj.multitaper(mapped, 0.5)
    np.testing.assert_allclose(cross.combined(matrix[:, 0]).density, own.density[:, 0], atol=1e-9)
    np.testing.assert_allclose(mx.cross_multitaper(RECORDS[0], 0.5).combined(matrix[0]).density, own.density[0])
    np.testing.assert_allclose(np.diagonal(cross.mapped(matrix).moment(0.75), axis1=1, axis2=2), own.moment(0.75))


def test_loads_that_cancel_give_no_negative_psd():
    sizes = np.random.default_rng(2).uniform(1, 9, (200, 2))
    density = of_matrix(sizes[:, :, None] * sizes[:, None]).combined(sizes[:, ::-1] * [1, -1]).density
    assert 0 <= density.min() <= density.max() < 1e-10


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.5j], [0, 1]], "only their upper triangle"),
        ([[1e14, 0], [5e7, 1e2]], "only their lower triangle"),
        ([[1, 0.5j], [0.5j, 1]], "Hermitian"),
        ([[1, 1.1], [1.1, 1]], r"entry \(0, 1\) at 0.1 Hz is 1.21"),
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "not positive semidefinite"),
        ([[1, 0], [0, -1]], "cannot be negative"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
        ([[1, 0, 0], [0, 1, 0]], r"shape \(load, load, frequency\)"),
    ],
)
def test_impossible_spectra_are_refused(matrix, message):
    with pytest.raises(fj.InputError, match=message):
        of_matrix(matrix)


def test_wrong_layouts_are_refused_with_the_cure():
    with pytest.raises(fj.InputError, match=r"moveaxis\(density, -3, -1\)"):
        mx.CrossPSD(FREQUENCY, SHAPE[:, None, None] * np.eye(6))
    with pytest.raises(fj.InputError, match="log-log"):
        mx.CrossPSD(FREQUENCY, SHAPE[None, None], interpolation="log")
    with pytest.raises(fj.InputError, match="Time must be the last axis"):
        mx.cross_welch(RECORDS[0].T, 0.5)
    with pytest.raises(fj.InputError, match="the 2 loads"):
        of_matrix(np.eye(2)).mapped(np.ones((2, 3)))
    with pytest.raises(fj.InputError, match="a row for each load"):
        mx.synthesise_correlated(of_matrix(np.eye(2)), np.ones(100), 0.5)
    with pytest.raises(fj.InputError, match="Nyquist"):
        mx.synthesise_correlated(of_matrix(np.eye(2)), np.ones((2, 100)), 5.0)


def test_a_typed_table_of_coherent_loads_passes_and_keeps_its_variances():
    sources = np.random.default_rng(3).standard_normal((20, 6, 2)) * 10.0 ** np.arange(6)[:, None]
    cross = of_matrix(np.vectorize(lambda value: float(f"{value:.3g}"))(sources @ sources.mT))
    records = mx.synthesise_correlated(cross, np.random.default_rng(4).standard_normal((20, 6, 8192)), 1.0)
    np.testing.assert_allclose(records.var(axis=-1), cross.diagonal.variance, rtol=0.1)


def test_synthesis_has_the_spectra_asked_for():
    matrix = np.array([[4, 1 + 1j, -0.5j], [1 - 1j, 2, 0.3], [0.5j, 0.3, 1]])
    noise = np.random.default_rng(5).standard_normal((3, 2**16))
    records = mx.synthesise_correlated(of_matrix(matrix), noise, 1.0)
    found = signal.csd(records[:, None], records, nperseg=256)[1].sum(axis=-1) / 256
    np.testing.assert_allclose(found, matrix * np.trapezoid(SHAPE, FREQUENCY), atol=0.02)
    np.testing.assert_allclose(records[0], fj.synthesise(fj.PSD(FREQUENCY, 4 * SHAPE), noise[0], 1.0), atol=1e-6)


@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-9), ("float32", 1e-4)])
def test_coherent_loads_keep_their_phase_exactly(precision, tolerance):
    amplitudes = np.array([0, 1, 2j, -3])
    density = np.outer(amplitudes.conj(), amplitudes)[..., None] * SHAPE
    cross = mx.CrossPSD(FREQUENCY.astype(precision), density.astype(np.result_type(precision, np.complex64)))
    records = mx.synthesise_correlated(cross, np.random.default_rng(6).standard_normal((4, 2**14), precision), 1.0)
    assert records.dtype == precision and records[1].std() > 0.5
    np.testing.assert_allclose(records, (amplitudes[:, None] * signal.hilbert(records[1])).real, atol=tolerance)


def test_synthesis_of_coherent_loads_has_gradients():
    noise = np.random.default_rng(7).standard_normal((2, 256))

    def variance(factor):
        sizes = jax.numpy.array([1.0, factor])
        return mx.synthesise_correlated(
            mx.CrossPSD(FREQUENCY, (sizes[:, None] * sizes)[..., None] * SHAPE), noise, 1.0
        )[1].var()

    assert jax.jit(jax.grad(variance))(3.0) == pytest.approx(6 * np.trapezoid(SHAPE, FREQUENCY))
