import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
import rainflow
from scipy.optimize import brentq
from support import quiet

import fatjax as fj
from fatjax._engine.checkpoint import fingerprint
from fatjax._models.monopile import format_1, loads
from fatjax._models.monopile.motion import soil_relief
from fatjax._models.structure import all_hot_spots

ANGLES = np.radians(np.arange(8) * 45)
MODULUS, AREA = np.pi / 32 * (8**4 - 7.78**4) / 8, np.pi / 4 * (8**2 - 7.78**2)


def pile(**options):
    return fj.models.Monopile(**({"duration": 100.0, "points": 8, "fidelity": "linear"} | options))


def sea(waves, wind, wind_speed=10.0):
    return fj.SeaState(3.0, 6.2, wind_speed=wind_speed, direction=waves, wind_direction=wind)


def noise_for(model, *batch):
    return np.random.default_rng(0).standard_normal((*batch, model.noise_size))


def in_seas(model, seas):
    return jax.jit(jax.vmap(model.responses, (0, None)))(seas, noise_for(model))


class Doubled(fj.models.Monopile):
    def __call__(self, sea, noise):
        return fj.models.Response(2 * super().__call__(sea, noise).fluctuation)


@pytest.mark.parametrize(
    ("fidelity", "loading", "error"),
    [("detailed", "waves_and_wind", 2e-3), ("simple", "waves", 2e-2), ("linear", "waves_and_wind", 1e-10)],
)
def test_aligned_loads_give_the_one_load_and_turned_ones_shift_the_hot_spots(fidelity, loading, error):
    """`error` is in MPa: the one load starts from rest, and the lead-in leaves that much of it."""
    model, single = pile(fidelity=fidelity, loads=loading), pile(fidelity=fidelity, loads=loading, points=None)
    stress, mean, _ = in_seas(model, sea([30.0, 100.0, 145.0], [30.0, 340.0, 25.0]))
    expected = jax.jit(single)(sea(0.0, 0.0), noise_for(single))
    stretch = -np.cos(ANGLES - np.radians(30))
    np.testing.assert_allclose(stress[0], np.outer(stretch, expected.fluctuation), atol=error)
    np.testing.assert_allclose(mean[0] - mean[0].mean(), stretch * expected.mean, atol=error)
    np.testing.assert_allclose(stress[2], np.roll(stress[1], 1, axis=0), atol=1e-9)
    np.testing.assert_allclose(mean[2], np.roll(mean[1], 1), atol=1e-9)


def test_the_mean_is_the_weight_with_tension_upwind():
    model = pile()
    mean = jax.jit(model.responses)(fj.SeaState(0.0, 8.0, wind_speed=8.0), jnp.zeros(model.noise_size)).mean
    height = np.linspace(0, 1, 1001)
    wall, diameter = 0.038 - 0.018 * height, 8 - 2.5 * height
    steel = 40 * AREA + 105 * np.trapezoid(np.pi * wall * (diameter - wall), height)
    assert float(mean[2]) == pytest.approx(-9.80665 * (675e3 + 8500 * steel) / AREA / 1e6, rel=1e-3)
    assert model.hot_spots[4].name == "mudline at 180 deg"
    assert float(mean[4] - mean[2]) == pytest.approx(0.6125 * np.pi * 89.15**2 * 0.8071 * 64 * 145e-6 / MODULUS, 0.01)


@pytest.mark.parametrize(
    ("options", "share", "error"),
    [
        ({}, 0.01, 1e-4),
        ({"loads": "waves"}, 0.01, 1e-4),
        ({"damping": 0.02}, 0.02, 1e-4),
        ({"fidelity": "simple", "lead_in": 0.0}, 0.01, 0.02),
    ],
)
def test_a_wave_across_the_wind_meets_only_the_structural_damping(options, share, error):
    """One wave at resonance, against Morison's inertia on three modes. In time it is steady with no lead-in."""
    model, harmonic = pile(**options), 21
    omega, noise = 2 * np.pi * harmonic / 100, np.zeros(model.noise_size)
    noise[2 * (harmonic - 5)] = 1.0
    height = np.sqrt(sea(0.0, 0.0).psd(np.array([0.2, harmonic / 100])).density[1] / 100)
    k = brentq(lambda k: 9.80665 * k * np.tanh(30 * k) - omega**2, 1e-3, 1)
    z, lengths = loads.levels(30.0)
    force = 1j * 1025 * 2 * np.pi * 16 * omega**2 * height * np.cosh(k * (z + 30)) / np.sinh(30 * k) * lengths
    modes = model._structure()
    natural = modes.omega[:3]
    damping = share * (natural[0] * natural[1] / natural + natural) / (natural[0] + natural[1])
    motion = force @ modes.in_water[:, :3] / (natural**2 - omega**2 + 2j * damping * natural * omega)
    moment = force @ (z + 30) + omega**2 * motion @ modes.inertia_moment[:3]
    expected = np.real(moment * np.exp(1j * omega * np.arange(1000) / 10)) / MODULUS / 1e6
    stress = jax.jit(model.responses)(sea(90.0, 0.0), noise).fluctuation
    np.testing.assert_allclose(stress[6], expected, atol=error * expected.max())


def test_the_soil_yields_by_the_resultant():
    modes, random = pile(fidelity="detailed")._structure(), np.random.default_rng(0)
    for turn in random.uniform(0, 2 * np.pi, 3):
        displacement, way = 300 * random.standard_normal(6), np.array([np.cos(turn), np.sin(turn)])
        linear = modes.stiffness * (modes.in_soil @ displacement)
        relief = (linear - modes.capacity * np.tanh(linear / modes.capacity)) @ modes.in_soil
        np.testing.assert_allclose(soil_relief(modes, np.outer(way, displacement)), np.outer(way, relief), rtol=1e-6)


def test_gradients_in_the_direction_and_the_design_and_at_rest():
    noise = noise_for(pile(duration=30.0, loads="waves"))

    @jax.jit
    @jax.value_and_grad
    def variance(point, size):
        design = {"thickness_mm": 110 + 10 * point[0], "damping": 0.05 + 0.01 * point[1]}
        model = pile(fidelity="detailed", loads="waves", duration=30.0, lead_in=5.0, **design)
        return model.responses(sea(50 + 10 * point[2], 0.0), size * noise).fluctuation[1].var()

    differences = [(variance(step, 1.0)[0] - variance(-step, 1.0)[0]) / 2e-4 for step in 1e-4 * np.eye(3)]
    np.testing.assert_allclose(variance(np.zeros(3), 1.0)[1], differences, rtol=1e-3)
    np.testing.assert_array_equal(variance(np.zeros(3), 0.0)[1], 0)


@quiet
def test_a_site_sums_each_angle_before_the_worst_is_taken():
    model, shares = pile(amplitudes="fixed"), np.array([0.7, 0.2, 0.1])
    seas = sea([0.0, 90.0, 280.0], [0.0, 45.0, 10.0])
    component = fj.Component(fj.SNCurve(slope=3.0, intercept=1e12))
    life = fj.site_fatigue(model, fj.Site(seas, shares), component, methods="TB", tolerance=0.03, sensitivities=False)

    def annual_damage(stress):
        closed = np.append(np.roll(stress, -stress.argmax()), stress.max())
        return sum(count * size**3 for size, count in rainflow.count_cycles(closed)) / 1e12 * 365.25 * 864

    run = jax.jit(jax.vmap(jax.vmap(model.responses, (0, None)), (None, 0)))
    stress = np.asarray(run(seas, noise_for(model, 30)).fluctuation)
    by_state = np.tile(np.apply_along_axis(annual_damage, -1, stress[:, :, :4]).mean(axis=0), 2)
    found, expected = np.array([hot_spot.annual_damage for hot_spot in life.outcome.hot_spots]), shares @ by_state
    np.testing.assert_allclose(found, expected, atol=0.05 * expected.max())
    assert life.outcome.governing in [model.hot_spots[expected[:4].argmax() + side].name for side in (0, 4)]
    assert found.max() < 0.8 * shares @ by_state.max(axis=1)


def test_the_one_load_keeps_its_name_its_noise_and_its_checkpoints():
    single = pile(points=None)
    assert (single.uses, pile().uses, pile(loads="waves").uses) == (
        ("wind_speed",),
        ("wind_speed", "direction"),
        ("direction",),
    )
    assert pile(loads="waves").noise_size == pile(loads="waves", points=None).noise_size == 70
    assert [spot.name for model in (single, Doubled()) for spot in all_hot_spots(model)] == ["Monopile", "Doubled"]
    assert fingerprint(format_1.known_as(single)) == "1fd3207a42b79858f9b2"
    assert fingerprint(format_1.known_as(pile())) != fingerprint(format_1.known_as(pile(points=12)))
    doubled, noise = Doubled(fidelity="linear", duration=100.0), noise_for(single)
    both = eqx.filter_jit(lambda: [model(sea(0.0, 0.0), noise).fluctuation for model in (single, doubled)])()
    np.testing.assert_allclose(2 * both[0], both[1])


@pytest.mark.parametrize(
    ("model", "seas", "expected"),
    [
        (pile(points=None), sea([20.0, 200.0], [25.0, 20.0]), []),
        (pile(points=None), sea([0.0, 90.0], [0.0, 90.0]), [("directions_merged", "note")]),
        (pile(points=None), sea([0.0, 0.0], [0.0, 60.0]), [("directions_merged", "caution")]),
        (pile(), sea([0.0, 0.0], [0.0, 60.0]), [("section_assumed", "caution")]),
        (pile(), sea([0.0, 90.0], None), [("section_assumed", "caution"), ("wind_assumed", "caution")]),
    ],
)
def test_what_is_left_out_is_a_finding(model, seas, expected):
    assert [(finding.code, finding.severity) for finding in model.caveats(seas)] == expected


@pytest.mark.parametrize("points", [3, 361, 7.5, True, "many"])
def test_bad_points_are_refused(points):
    with pytest.raises(fj.InputError, match="points"):
        pile(points=points)


def test_a_subclass_with_its_own_load_has_no_points():
    with pytest.raises(fj.InputError, match="Drop points"):
        Doubled(points=8)
