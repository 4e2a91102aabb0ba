import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fatjax as fj
from fatjax._models import water
from fatjax._models.monopile import beam, loads
from fatjax._models.monopile.dynamics import integrate
from fatjax._studies.form.decay import damping_ratio
from fatjax._studies.form.study import AnnualDamage

WELD = fj.component("c203", detail="D", environment="cathodic", edition=2016, thickness_mm=110.0)
SEA = fj.SeaState(3.0, 6.2, wind_speed=10.0)


def damages(**options):
    job = AnnualDamage(fj.models.Monopile(duration=100.0, **options), WELD, fj.Analysis())
    return jax.jit(jax.vmap(job.record, (None, 0)))(SEA, np.random.default_rng(0).standard_normal((12, job.noise_size)))


@pytest.mark.parametrize("fidelity", ["detailed", "simple"])
def test_natural_periods(fidelity):
    first, second = fj.models.Monopile(fidelity=fidelity).natural_periods[:2]
    assert (first, second) == (pytest.approx(4.8, rel=0.05), pytest.approx(1.0, rel=0.15))


def test_the_beam_is_a_cantilever_when_clamped():
    nodes = np.linspace(0, 10, 13)
    z, lengths = beam.integration_points(nodes)
    modes = beam.lowest_modes(nodes, np.full(z.size, 4e4), (z, 25 * lengths), (np.array([0, 1e-3]), 1e16), 3)
    assert modes.omega == pytest.approx(np.array([1.875104, 4.694091, 7.854757]) ** 2 * np.sqrt(4e4 / 25e4), rel=1e-3)


def test_one_wave_with_itself_is_stokes():
    omega, z, depth = np.array([0.7]), np.array([-3.0, -20.0]), 30.0
    (k,) = water.wavenumber(omega, depth)
    assert water.GRAVITY * k * np.tanh(k * depth) == pytest.approx(0.49)
    found, kh = water.interaction(omega, z, depth, 1), k * depth
    assert found.elevation.item() == pytest.approx(k / 4 * np.cosh(kh) * (2 + np.cosh(2 * kh)) / np.sinh(kh) ** 3)
    assert found.velocity.ravel() == pytest.approx(0.75 * 0.7 * k * np.cosh(2 * k * (z + depth)) / np.sinh(kh) ** 4)


def test_second_order_velocities_equal_the_double_sum():
    random, first, step, times = np.random.default_rng(0), 4, 0.1, np.arange(64) * 2 * np.pi / 0.1 / 64
    waves, omega, z = (
        random.normal(size=6) + 1j * random.normal(size=6),
        step * np.arange(4, 10),
        loads.levels(30.0)[0][:-1],
    )
    each = waves[:, None] * np.exp(1j * omega[:, None] * times)
    expected = sum(
        np.einsum("zij,it,jt->zt", water.interaction(omega, z, 30.0, sign).velocity, each, other).real
        for sign, other in ((1, each), (-1, each.conj()))
    )
    found = water.in_time(loads.second_order_velocity(jnp.asarray(waves), first, step, 30.0), 0, 64)[:-1]
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_the_integrator_follows_a_nonlinear_oscillator():
    times = np.arange(3000) * 0.01
    known = np.sin(0.9 * times)[:, None]
    found = integrate(
        jnp.array([1.3]),
        jnp.array([0.05]),
        0.01,
        jnp.zeros(1),
        known,
        times,
        lambda q, v, _: (-0.2 * q**3 - 0.1 * v * abs(v), 0.0),
    )[0]

    def slopes(t, y):
        return y[1], np.sin(0.9 * t) - 0.13 * y[1] - 1.69 * y[0] - 0.2 * y[0] ** 3 - 0.1 * y[1] * abs(y[1])

    np.testing.assert_allclose(found[:, 0], solve_ivp(slopes, (0, 30), (0, 0), t_eval=times, rtol=1e-9).y[0], atol=0.01)


def test_the_mean_stress_balances_the_thrust():
    model = fj.models.Monopile(duration=100.0, fidelity="simple")
    mean = model(fj.SeaState(0.0, 8.0, wind_speed=8.0), jnp.zeros(model.noise_size)).mean
    thrust = 0.6125 * np.pi * 89.15**2 * 0.8071 * 64
    assert float(mean) == pytest.approx(thrust * 145 / (np.pi / 32 * (8**4 - 7.78**4) / 8) / 1e6, rel=0.01)


def test_the_rotor_damps_by_four_to_seven_percent():
    model = fj.models.Monopile(duration=120.0)
    still, turning = (damping_ratio(np.asarray(model.decay(speed))) for speed in (0.0, 16.0))
    assert still == pytest.approx(0.01, abs=0.002)
    assert 0.04 < turning - still < 0.07


def test_the_step_and_the_lead_in_hardly_matter_and_cheaper_models_follow():
    usual = damages()
    assert abs(damages(dt=0.05).mean() / usual.mean() - 1) < 0.01
    np.testing.assert_allclose(damages(lead_in=300.0), usual, rtol=0.01)
    assert np.corrcoef(damages(fidelity="linear"), usual)[0, 1] > 0.95


def test_gradients_in_the_noise_and_the_design():
    noise = np.random.default_rng(0).standard_normal((2, 270))

    @jax.jit
    def damage(point):
        model = fj.models.Monopile(duration=100.0, thickness_mm=110 + 10 * point[0], lead_in=20.0)
        return AnnualDamage(model, WELD, fj.Analysis()).record(SEA, noise[0] + point[1] * noise[1])

    differences = [(damage(step) - damage(-step)) / 2e-6 for step in 1e-6 * np.eye(2)]
    np.testing.assert_allclose(jax.grad(damage)(np.zeros(2)), differences, rtol=2e-3)


@pytest.mark.parametrize(
    "words", ["benchmark hs=3 tp=8 realisations=2 scores=false", "site control=TB tolerance=0.3 sensitivities=false"]
)
def test_it_works_in_other_commands(cli, words):
    summary = cli(*words.split(), "model=monopile", "model.duration=200", "model.fidelity=linear", "methods=TB").summary
    assert (summary.get("life_years") or summary["methods"]["TB"]["mean_abs_error"]) > 0
