"""The spectral criteria against closed forms, brute force and finite differences."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from stresses import CONSTANTS, LIMITS, PLANE, XX, XY, YY, ZZ, K, counted, frames, searched, turnings

import fatjax as fj
from fatjax import multiaxial as mx

FREQUENCY = np.array([0.0, 0.1, 0.2, 0.3, 0.4])
SLOW, MIDDLE, FAST = 10 * np.eye(5)[1:4]


def named(name):
    return mx.criterion_named(name, **CONSTANTS.get(name, {}))


def spectra(*sources):
    """Of independent sources, each of complex amplitudes and a band of unit variance."""
    density = sum(z.conj()[..., :, None, None] * z[..., None, :, None] * band for z, band in sources)
    return mx.CrossPSD(FREQUENCY, density, interpolation="bins")


def drawn(count, loads=6, seed=0):
    parts = np.random.default_rng(seed).standard_normal((2, 4, count, loads))
    return spectra(*zip(parts[0] + 1j * parts[1], (SLOW, SLOW, MIDDLE, FAST), strict=True))


TIES = {
    "uniaxial": spectra((XX, SLOW)),
    "torsion": spectra((XY, SLOW)),
    "equibiaxial": spectra((XX + YY, SLOW)),
    "unequal biaxial": spectra((XX + 0.4 * YY, SLOW)),
    "hydrostatic": spectra((XX + YY + ZZ, SLOW)),
    "rotating shear": spectra((XX + 0.5j * XY, SLOW)),
    "equal in two bands": spectra((XX, SLOW), (YY, FAST)),
    "equal shears in two bands": spectra((XX - YY, SLOW), (XY, FAST)),
    "zero": spectra((0 * XX, SLOW)),
}


@pytest.mark.parametrize("name", mx.NAMES)
def test_turning_the_axes_changes_nothing_even_where_planes_tie(name):
    density = np.concatenate([drawn(20).density, [cross.density for cross in TIES.values()]])
    cross = mx.CrossPSD(FREQUENCY, density, interpolation="bins")
    given = mx.equivalent_psd(cross, named(name)).density
    turned = mx.equivalent_psd(cross, named(name), unit_stress=turnings(8)).density
    np.testing.assert_allclose(turned, np.broadcast_to(given[:, None], turned.shape), rtol=1e-3, atol=1e-3)
    assert not turned[-1].any()


def test_variances_in_tension_torsion_and_pressure():
    ratio, tilt = 161 / 97, 3 * np.pi / 8 * (1 - (97 / 161) ** 2)
    cos, sin = np.cos(2 * tilt), np.sin(2 * tilt)
    expected = {
        "von_mises": (1, 3, 0),
        "lemaitre": (1, 2.66, 3 - 6 * 0.33),
        "thermoelastic": (1, 0, 9),
        "max_normal": (1, 1, 1),
        "max_shear": (1, 4, 0),
        "max_normal_and_shear": (1, ratio**2, (2 * K / (1 + K)) ** 2),
        "carpinteri_spagnoli": (((1 + cos) ** 2 + ratio * sin**2) / 4, cos**2 + ratio * sin**2, 1),
        "multiaxial_rainflow": (1, 2, 3),
        "von_mises_out_of_phase": (1, 3, 0),
        "nieslony": (1, ratio**2, (3 - 3**0.5 * ratio) ** 2),
    }
    cross = spectra((np.stack([XX, XY, XX + YY + ZZ]), SLOW))
    for name in mx.NAMES:
        found = mx.equivalent_psd(cross, named(name)).density
        np.testing.assert_allclose(found, np.outer(expected[name], SLOW), atol=1e-5, err_msg=name)


@pytest.mark.parametrize("name", ["max_normal", "max_shear"])
@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_no_plane_of_a_dense_search_has_more_variance(name, precision):
    random = np.random.default_rng(1)
    sources = random.standard_normal((400, 6, 7)) * (np.arange(7) < random.integers(1, 8, (400, 1, 1)))
    covariance = sources @ sources.mT
    covariance[:50] += 30 * np.outer(XX + YY + ZZ, XX + YY + ZZ)
    covariance[50:100] += 30 * np.diag([2, 2, 2, 1, 1, 1])  # nearly the same on every plane
    cross = mx.CrossPSD(FREQUENCY, (1e16 * covariance[..., None] * SLOW).astype(precision), interpolation="bins")
    weights = counted(name, frames(30_000))
    dense = (covariance.reshape(-1, 36) @ (weights[:, :, None] * weights[:, None]).reshape(-1, 36).T).max(axis=1)
    excess = mx.equivalent_psd(cross, name).variance / 1e16 / dense - 1
    assert excess.min() > -2e-5 and excess.max() < 0.02


def test_normal_and_shear_takes_the_worst_conjugate_of_the_plane_of_most_shear():
    cross = drawn(4)
    found = mx.equivalent_psd(cross, named("max_normal_and_shear")).variance
    for covariance, variance in zip(cross.covariance, found, strict=True):

        def of(name, frame, covariance=covariance):
            return np.sum(counted(name, frame) @ covariance * counted(name, frame), axis=-1)

        x, y, z = searched(lambda frame: of("max_shear", frame), rounds=16)[1]
        conjugates = np.array([[x, y, z], [x, -y, z], [x, z, y], [x, -z, y]])
        assert variance == pytest.approx(of("max_normal_and_shear", conjugates).max(), rel=1e-3)


def test_a_tie_goes_to_the_faster_stress_and_a_slope_finds_a_smaller_faster_one():
    np.testing.assert_allclose(mx.equivalent_psd(TIES["equal in two bands"], "max_normal").density, FAST, atol=1e-6)
    cross = spectra((XX, SLOW), (0.8 * YY, FAST))
    np.testing.assert_allclose(mx.equivalent_psd(cross, "max_normal").density, SLOW, atol=1e-6)
    by_damage = mx.equivalent_psd(cross, mx.criterion_named("max_normal", slope=3.0))
    np.testing.assert_allclose(by_damage.density, 0.64 * FAST, atol=1e-6)


def test_carpinteri_spagnoli_is_the_same_at_sea_and_on_a_shaker():
    sea = drawn(10)
    shaker = mx.CrossPSD(1000 * FREQUENCY, sea.density, interpolation="bins")
    found, expected = (mx.equivalent_psd(cross, named("carpinteri_spagnoli")).density for cross in (sea, shaker))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("name", mx.NAMES)
def test_unit_stresses_give_what_each_places_own_spectra_do(name, monkeypatch):
    loads, unit = drawn(2, loads=4), np.random.default_rng(2).standard_normal((3, 1, 3, 4))
    own = loads.mapped((np.eye(6)[:, PLANE] @ unit)[:, :, None])
    expected = np.moveaxis(mx.equivalent_psd(own, named(name)).density, 2, 0)
    monkeypatch.setattr("fatjax._multiaxial.criteria._PLANES_A_CALL", 4)
    monkeypatch.setattr("fatjax._multiaxial.criteria._VALUES_AT_ONCE", 1)
    np.testing.assert_allclose(mx.equivalent_psd(loads, named(name), unit_stress=unit).density, expected, rtol=1e-6)


def test_out_of_phase_is_the_peak_of_von_mises_over_a_cycle():
    amplitudes = np.random.default_rng(3).standard_normal((6, 2)) @ [1, 1j]
    cycle = (amplitudes[:, None] * np.exp(1j * np.linspace(0, np.pi, 4000))).real
    peak = abs(mx.equivalent_stress(cycle)).max()
    assert mx.equivalent_psd(spectra((amplitudes, SLOW)), "EVMS_out_of_phase").variance == pytest.approx(peak**2, 1e-5)
    assert abs(mx.equivalent_amplitude(amplitudes[:, None])) == pytest.approx(peak, 1e-5)


@pytest.mark.parametrize("name", ["carpinteri_spagnoli", "nieslony", "multiaxial_rainflow"])
def test_jax_gradients_follow_the_plane_and_are_finite_at_ties(name):
    """The second moment is not what any plane makes largest, so its gradient needs the plane's own."""
    loads, random = drawn(1, loads=3), np.random.default_rng(4)
    unit, change = random.standard_normal((2, 70, 6, 3))
    unit[:4] = np.stack([XX, XY, XX + YY + ZZ, 0 * XX])[..., None]

    def moments(unit, limit):
        constants = LIMITS | {"torsion_limit": limit} if name in CONSTANTS else {}
        return mx.equivalent_psd(loads, mx.criterion_named(name, **constants), unit_stress=unit).moment(2)[0]

    of_unit, of_limit = jax.jit(jax.grad(lambda *given: moments(*given).sum(), (0, 1)))(jnp.asarray(unit), 97.0)
    assert np.isfinite(of_unit).all()
    difference = (moments(unit + 1e-5 * change, 97.0) - moments(unit - 1e-5 * change, 97.0)) / 2e-5
    np.testing.assert_allclose((of_unit * change).sum(axis=(1, 2))[4:], difference[4:], rtol=1e-3, atol=1e-3)
    assert of_limit == pytest.approx((moments(unit, 97.001) - moments(unit, 96.999)).sum() / 0.002, rel=1e-3)


def test_vmap_in_jaxs_default_precision(float32):
    cross = drawn(3)
    found = jax.vmap(lambda density: mx.equivalent_psd(mx.CrossPSD(FREQUENCY, density), "max_normal").density)
    expected = mx.equivalent_psd(mx.CrossPSD(FREQUENCY, cross.density), "max_normal").density
    np.testing.assert_allclose(found(jnp.asarray(cross.density)), expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mx.criterion_named("von_misses"), "Did you mean von_mises"),
        (lambda: mx.equivalent_psd(drawn(1), "cs"), "needs the material's tension_limit and torsion_limit"),
        (lambda: mx.criterion_named("EVMS", poisson_ratio=0.3), "takes no constants"),
        (lambda: mx.criterion_named("cs", s_af=97, tau_af=161), "not swapped"),
        (lambda: mx.criterion_named("cs", s_af=161, tension_limit=161, tau_af=97), "twice"),
        (lambda: mx.criterion_named("lemaitre", poisson_ratio=33), "from 0 to 0.5"),
        (lambda: mx.criterion_named("lemaitre", poisson_ratio=[0.3, 0.2]), "one number"),
        (lambda: mx.criterion_named("max_shear", slope=-3), "at least 1"),
        (lambda: mx.criterion_named("liwi"), "Use equivalent_amplitude"),
        (lambda: mx.equivalent_psd(drawn(1, loads=4)), "Without unit_stress"),
        (lambda: mx.equivalent_psd(drawn(1, loads=4), unit_stress=np.ones((4, 6))), "the 4 loads"),
        (lambda: mx.equivalent_psd(drawn(1, loads=4), unit_stress=np.ones((5, 4))), "6 stress components"),
        (lambda: mx.equivalent_psd(drawn(1, loads=1), unit_stress=np.full((6, 1), np.nan)), "finite"),
        (lambda: mx.equivalent_psd(fj.PSD(FREQUENCY, SLOW)), "Expected cross-spectra"),
        (lambda: mx.equivalent_amplitude(np.ones((6, 4)), "coin_liwi"), "needs the material's"),
        (lambda: mx.equivalent_amplitude(np.ones((4, 6))), r"\(component, frequency\)"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fj.InputError, match=message):
        call()
