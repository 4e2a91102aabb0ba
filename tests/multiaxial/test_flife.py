"""The criteria against FLife on its own two sample spectra, and why they differ where they do."""

import FLife
import numpy as np
import pytest
from stresses import PLANE, counted, resolving, searched, turnings
from support import shared

from fatjax import multiaxial as mx

LIMITS = {"s_af": 161.0, "tau_af": 97.0}
SAME = {"EVMS": {}, "Lemaitre": {"poisson_ratio": 0.33}, "thermoelastic": {}, "max_normal": {}, "max_shear": {}}
SAME |= {"Nieslony": LIMITS}
pytestmark = pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning")
STEP_HZ = {"near_uniaxial": 0.5, "multiaxial": 1.0}
each_sample = pytest.mark.parametrize("sample", STEP_HZ)
each_state = pytest.mark.parametrize("components", [PLANE, range(6)], ids=["plane", "3D"])


def loaded(sample, components):
    """Scaled to a von Mises variance of 3600, as in FLife's notebook."""
    density = np.load(shared(f"multiaxial/comparison_PSD_{sample}.npy"))[:, components][:, :, components]
    cross = mx.CrossPSD(np.arange(len(density)) * STEP_HZ[sample], np.moveaxis(density, 0, -1), interpolation="bins")
    return cross.mapped(np.eye(len(components)) * 60 / mx.equivalent_psd(cross).variance ** 0.5)


def theirs(cross, name, **constants):
    stress = FLife.EquivalentStress({"PSD": np.moveaxis(cross.density, -1, 0)[None], "f": cross.frequency})
    getattr(stress, name)(**constants)
    return stress.eq_psd_multipoint[0][0]


def ours(cross, name, **constants):
    return mx.equivalent_psd(cross, mx.criterion_named(name, **constants))


def apart(found, expected):
    return abs(found - expected).sum() / expected.sum()


@each_sample
@each_state
def test_the_same_definitions_give_the_same_spectra(sample, components):
    cross = loaded(sample, components)
    for name, constants in (SAME | ({"EVMS_out_of_phase": {}} if len(components) == 3 else {})).items():
        assert apart(ours(cross, name, **constants).density, theirs(cross, name, **constants)) < 5e-4, name


@pytest.mark.parametrize(("sample", "published"), [("near_uniaxial", 4704.2), ("multiaxial", 3251.3)])
def test_normal_and_shear_has_the_published_variance(sample, published):
    assert ours(loaded(sample, PLANE), "max_normal_and_shear", **LIMITS).variance == pytest.approx(published, 1e-3)


@each_sample
def test_flifes_normal_and_shear_is_any_conjugate_and_ours_the_worst(sample):
    cross = loaded(sample, range(6))
    x, y, z = searched(lambda frame: variance(cross, counted("max_shear", frame)), rounds=16)[1]
    four = variance(cross, counted("max_normal_and_shear", np.array([[x, y, z], [x, -y, z], [x, z, y], [x, -z, y]])))
    assert abs(four / theirs(cross, "max_normal_and_shear", **LIMITS).sum() / STEP_HZ[sample] - 1).min() < 0.005
    assert ours(cross, "max_normal_and_shear", **LIMITS).variance == pytest.approx(four.max(), 1e-3)


def variance(cross, weights, order=0):
    return np.sum(weights @ cross.moment(order) * weights, axis=-1)


def carpinteri_spagnoli_choices(cross, near=None):
    """By brute force, the variance for each sense of the tilt, from the highest peak or a nearby one."""

    def peak(frame):
        m0, m2 = (variance(cross, counted("max_normal", frame), order) for order in (0, 2))
        factor = np.sqrt(2 * np.log(np.sqrt(m2 / m0) / (2 * np.pi)))
        return np.sqrt(m0) * (factor + 0.5772 / factor) * (near is None or abs(frame[:, 2] @ near) > 0.9)

    x, y, z = searched(peak, rounds=30)[1]
    angle, tilt = np.radians(np.arange(0, 360, 0.25))[:, None], 3 * np.pi / 8 * (1 - (97 / 161) ** 2)
    towards = np.cos(angle) * x + np.sin(angle) * y
    normal = np.cos(tilt) * z + np.sin(tilt) * towards
    shears = np.stack(
        [resolving(normal, each) for each in (np.cross(z, towards), np.cross(np.cross(z, towards), normal))], 1
    )
    most_shear = np.linalg.eigvalsh(shears @ cross.covariance @ shears.mT)[:, 1]
    variances = variance(cross, resolving(normal, normal)) + 161 / 97 * most_shear
    shear = variance(cross, resolving(z, towards))
    return variances[shear > shear.max() * (1 - 1e-9)]


@each_sample
@each_state
def test_flifes_carpinteri_spagnoli_is_either_tilt_from_any_peak_and_ours_the_worst(sample, components):
    cross = loaded(sample, components).mapped(np.eye(6)[:, components])
    allowed = carpinteri_spagnoli_choices(cross)
    assert ours(cross, "cs", **LIMITS).variance == pytest.approx(allowed.max(), 1e-3)
    if sample == "multiaxial":  # from its one start FLife climbs the lower of two peaks
        allowed = carpinteri_spagnoli_choices(cross, near=np.array([1, -1, 0]) / 2**0.5)
    assert abs(allowed / theirs(cross, "cs", **LIMITS).sum() / STEP_HZ[sample] - 1).min() < 1e-3


@each_sample
def test_multiaxial_rainflow_is_flifes_in_the_given_axes_and_otherwise_bounds_it(sample):
    whole = loaded(sample, PLANE)
    peaks = np.sort(np.argsort(-mx.equivalent_psd(whole).density)[:120:4])  # FLife optimises at each frequency
    cross = mx.CrossPSD(np.arange(30.0), whole.density[..., peaks])
    expected = theirs(cross, "multiaxial_rainflow")
    assert apart(ours(cross, "multiaxial_rainflow", in_given_axes=True).density, expected) < 0.005
    turned = ours(cross.mapped(turnings(50)[..., PLANE]), "multiaxial_rainflow", in_given_axes=True)
    assert turned.variance.max() > 1.2 * turned.variance.min()
    assert (turned.density <= ours(cross, "multiaxial_rainflow").density * (1 + 1e-9)).all()


def test_coherent_loads_with_phases_agree():
    amplitudes = np.random.default_rng(0).standard_normal((6, 40, 2)) @ [1, 1j]
    for name, constants, some in (("Nieslony", LIMITS, amplitudes), ("EVMS_out_of_phase", {}, amplitudes[PLANE])):
        cross = mx.CrossPSD(np.arange(40.0), some.conj()[:, None] * some)
        np.testing.assert_allclose(ours(cross, name, **constants).density, theirs(cross, name, **constants), 1e-7)


def test_amplitude_criteria_agree_but_for_the_choice_of_peak():
    amplitudes = np.random.default_rng(1).standard_normal((6, 40, 2)) @ [1, 1j]
    for name, given, constants in (("liwi", amplitudes[PLANE], ()), ("coin_liwi", amplitudes, (1.64, 0.85))):
        expected = getattr(FLife.multiaxial.criteria, f"_{name}")(None, given.T, *constants)
        material = dict(zip(("strength_ratio", "phase_factor"), constants, strict=False))
        np.testing.assert_allclose(mx.equivalent_amplitude(given, name, **material) ** 2, expected**2, 1e-9)
        uniaxial = given * np.eye(len(given))[0, :, None]
        np.testing.assert_allclose(mx.equivalent_amplitude(uniaxial, name, **material), given[0])
    turned = mx.equivalent_amplitude(turnings(5) @ amplitudes)
    np.testing.assert_allclose(turned, np.tile(mx.equivalent_amplitude(amplitudes), (5, 1)))
