"""Equivalent histories and critical-plane rainflow."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from stresses import CONSTANTS, PLANE, XX, XY, YY, ZZ, counted, resolving, searched, tensor, turnings

import fatjax as fj
from fatjax import multiaxial as mx

CURVE = fj.SNCurve(5.0, 1.0)
RANDOM = np.random.default_rng(0).standard_normal((6, 300))
WAVE = np.sin(0.3 * np.arange(300)) * (1 + 0.5 * np.sin(0.047 * np.arange(300)))
IN_TIME = ("signed_von_mises", "largest_principal")


@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-12), ("float32", 1e-5)])
def test_histories_follow_the_principal_stresses_even_where_they_repeat(precision, tolerance):
    repeated = np.concatenate(
        [turnings(30) @ each for each in (XX, -XX - YY, XX + YY + ZZ, 0 * XX, XX + YY + 0.9 * ZZ)]
    )
    flat = np.eye(6)[:, PLANE] @ RANDOM[PLANE]
    for given, whole in ((RANDOM, RANDOM), (repeated.T, repeated.T), (RANDOM[PLANE], flat)):
        principal = np.linalg.eigvalsh(tensor(whole.T))
        largest = np.where(principal[:, 2] > -principal[:, 0], principal[:, 2], principal[:, 0])
        von_mises = np.sign(principal.sum(axis=1)) * principal.std(axis=1) * 4.5**0.5
        for name, expected in zip(IN_TIME, (von_mises, largest), strict=True):
            found = mx.equivalent_stress((1e8 * given).astype(precision), name)
            np.testing.assert_allclose(found / 1e8, expected, atol=tolerance)


def test_principal_gradients_are_right_and_finite_where_stresses_repeat():
    stress = np.concatenate([RANDOM[:, :20], np.stack([XX, XX + YY, XX + YY + ZZ, 0 * XX, XY], axis=1)], axis=1)
    gradient = jax.jit(jax.grad(lambda stress: mx.equivalent_stress(stress, "largest_principal").sum()))(stress)
    values, vectors = np.linalg.eigh(tensor(stress.T[:21]))
    direction = vectors[np.arange(21), :, abs(values).argmax(axis=1)]
    np.testing.assert_allclose(gradient.T[:21], resolving(direction, direction), atol=1e-8)
    assert np.isfinite(gradient).all()


@pytest.mark.parametrize(("name", "size"), [("signed_von_mises", 3**0.5), ("largest_principal", 1.0)])
def test_pure_shear_keeps_its_cycles_in_any_axes(name, size):
    stress = ((turnings(5) @ XY)[..., None] * WAVE).astype("float32")
    expected = size * WAVE * np.sign(WAVE[abs(WAVE).argmax()])
    np.testing.assert_allclose(mx.equivalent_stress(stress, name), np.tile(expected, (5, 1)), atol=1e-5)


@pytest.mark.parametrize("name", IN_TIME)
def test_sign_flips_are_detected(name):
    proportional, on_shear = np.outer(RANDOM[:, 0], WAVE), np.outer(XX, WAVE) + 20 * XY[:, None]
    shares = mx.sign_flip_share(np.stack([proportional, 0 * on_shear, on_shear]), name)
    assert shares[:2].max() < 1e-12 and 0.8 < shares[2] <= 1


def named(name):
    return mx.criterion_named(name, **CONSTANTS.get(name, {}))


def cheap_damage(histories):
    """With a peak for each pair of samples, as rainflow has, and nothing to compile."""
    return np.ptp(histories, axis=-1) ** 5


@pytest.mark.parametrize("name", ["max_normal", "max_shear", "max_normal_and_shear"])
def test_the_critical_plane_is_within_half_a_percent_of_a_dense_search(name):
    stress = np.random.default_rng(1).standard_normal((12, 6, 40))
    found = mx.critical_plane(stress, cheap_damage, named(name))
    expected = [searched(lambda frame, one=one: cheap_damage(counted(name, frame) @ one))[0] for one in stress]
    assert (found.damage > 0.995 * np.array(expected)).all()
    frame = np.stack([found.normal, found.direction, found.normal], axis=1)
    np.testing.assert_allclose(found.weights, counted(name, frame), atol=1e-12)
    np.testing.assert_allclose(found.damage, cheap_damage(found.weights[:, None] @ stress)[:, 0])
    weights, normals = mx.plane_weights(named(name)), mx.plane_normals(named(name))
    on_grid = cheap_damage(weights @ stress).max(axis=1) / found.damage
    assert on_grid.min() > 0.7 and on_grid.max() <= 1 and normals.shape == (len(weights), 3)


def test_rainflow_on_the_critical_plane_and_its_gradient():
    def damage(stress):
        return mx.critical_plane(stress, CURVE).damage

    value, gradient = jax.jit(jax.value_and_grad(damage))(jnp.asarray(RANDOM))

    def dense(stress):
        return searched(
            lambda frame: np.asarray(fj.rainflow_damage(jnp.asarray(counted("max_normal", frame) @ stress), CURVE)), 360
        )[0]

    assert value == pytest.approx(dense(RANDOM), rel=1e-3)
    change = RANDOM * np.arange(6)[:, None]
    difference = (dense(RANDOM + 1e-3 * change) - dense(RANDOM - 1e-3 * change)) / 2e-3
    assert (gradient * change).sum() == pytest.approx(difference, rel=0.01)


def test_each_plane_is_summed_over_the_records_before_the_worst_is_taken(monkeypatch):
    monkeypatch.setattr("fatjax._multiaxial.planes._SAMPLES_AT_ONCE", 3000)
    sizes = []

    def doubled(histories):
        sizes.append(histories.size)
        return 2 * cheap_damage(histories)

    records = [np.outer(XX, WAVE), np.outer(YY[PLANE], WAVE[:200])]
    found = mx.critical_plane(records, [cheap_damage, doubled], repeats=[3.0, 2.0])
    assert found.damage == pytest.approx(4 * cheap_damage(WAVE[:200]), rel=1e-4)
    assert abs(found.normal[1]) > 0.999 and max(sizes) <= 3000


def test_a_mean_stress_correction_meets_the_worse_sense_of_shear():
    def corrected(histories):
        return cheap_damage(histories) * np.exp(histories.mean(axis=-1))

    stress = (turnings(6) @ XY)[..., None] * (WAVE + 1)
    np.testing.assert_allclose(mx.critical_plane(stress, corrected, "max_shear").damage, corrected(2 * WAVE + 2), 0.005)
    assert mx.critical_plane(0 * stress[0], corrected).damage == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mx.equivalent_stress(RANDOM.T), "swapaxes"),
        (lambda: mx.equivalent_stress(RANDOM[:4]), "6 stress components"),
        (lambda: mx.equivalent_stress(RANDOM * np.inf), "finite"),
        (lambda: mx.equivalent_stress(RANDOM, "von_mises"), "signed_von_mises"),
        (lambda: mx.critical_plane(RANDOM, CURVE, "von_mises"), "cannot count"),
        (lambda: mx.critical_plane(RANDOM, CURVE, "max_normal_and_shear"), "needs the material's"),
        (lambda: mx.critical_plane(RANDOM, CURVE, repeats=[1.0]), "a list of records"),
        (lambda: mx.critical_plane([RANDOM], CURVE, repeats=[1.0, 2.0]), "one number for each"),
        (lambda: mx.critical_plane([RANDOM], CURVE, repeats=[-1.0]), "not negative"),
        (lambda: mx.critical_plane([RANDOM, RANDOM[None]], CURVE, repeats=[1, 1]), "same batch axes"),
        (lambda: mx.critical_plane(RANDOM, np.sum), "one value for each history"),
        (lambda: mx.critical_plane(RANDOM, fj.SNCurve(np.array([3.0, 5.0]), 1.0)), "one S-N curve"),
        (lambda: mx.plane_weights("max_shear", spacing_deg=0.1), "from 8 to 30"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fj.InputError, match=message):
        call()
