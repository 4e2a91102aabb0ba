"""The hot spots round a floating turbine's tower, and the wind across its rotor."""

import dataclasses
import functools
from unittest import mock

import equinox as eqx
import jax
import numpy as np
import pytest
from pytest import approx
from support import shared

import fatjax as fj
from fatjax._cli import building, components, config, moored
from fatjax._environment import disc
from fatjax._models.floating import tower_checks
from fatjax._models.floating.body import body_of
from fatjax._models.floating.disc_loads import Disc
from fatjax._models.floating.model import tower_base_of
from fatjax._models.floating.surroundings import series_of
from fatjax._models.rotor import sampling
from fatjax._studies.hot_spots import details, specifications
from fatjax._studies.line_sizes import size_findings

OC3 = "turbines/fast8/Test24.fst"
TUBE = {"tower_points": 12, "tower_diameter_mm": 6500.0, "tower_wall_mm": 27.0}
AROUND = ["around.points=12", "around.diameter_mm=6500", "around.wall_mm=27"]
WELD = "name:tower base,component:c203,detail:D,environment:air,edition:2016"
AREA, MODULUS = np.pi / 4 * (6.5**2 - 6.446**2), np.pi / 32 * (6.5**4 - 6.446**4) / 6.5


@functools.cache
def plain():
    return fj.models.read_openfast(shared(OC3), lines="quasi_static", duration=200.0, lead_in=100.0, turbulence="B")


@functools.cache
def spar():
    return dataclasses.replace(plain(), **TUBE)


@functools.cache
def program():
    return jax.jit(lambda sea, noise: spar().record(sea, noise))


@functools.cache
def run(direction):
    """A record, and the responses that the model makes of it."""
    sea = fj.SeaState(2.0, 8.0, wind_speed=9.0, direction=direction)
    record = program()(sea, np.random.default_rng(0).standard_normal(spar().noise_size))
    with mock.patch.object(fj.models.FloatingTurbine, "record", return_value=record):
        return jax.tree.map(np.asarray, (record, spar().responses(sea, None)))


def test_the_mean_loads_are_those_of_statics():
    (record, response), design = run(0.0), spar().platform
    tower, top, gravity, pitch = design.tower, design.top, design.gravity, record.motion[4].mean()
    shares, length = (np.arange(tower.mass.size) + 0.5) / tower.mass.size, tower.top - tower.base
    bent, thrust = record.tower_bending[0].mean(), record.thrust.mean() * design.shaft
    slope, arm = bent * tower.shape[0] @ np.arange(2, 7) / length, design.apex - [0, 0, tower.base]
    leaning = tower.mass @ (pitch * length * shares + bent * shares[:, None] ** np.arange(2, 7) @ tower.shape[0])
    leaning += top.mass * (top.centre[0] + pitch * (top.centre[2] - tower.base) + bent)
    leaning += top.mass * slope * (top.centre[2] - tower.top)
    shear = 0.075 * 9.0 / 90  # of NPD's profile at the hub, in m/s a metre
    tilting = design.rotor.slopes(9.0)[0].thrust * shear * disc.weights("thrust") @ (63 * disc.SPAN) ** 2 / 2
    moment = np.cross(arm, thrust)[1] + gravity * leaning + float(tilting)
    axial = thrust[2] - gravity * (tower.mass.sum() + top.mass)
    assert record.tower_base_moment[1].mean() == approx(moment, rel=0.015)
    assert record.tower_base_axial.mean() == approx(axial, rel=0.002)
    # Downwind the wall is pressed, and upwind it is pulled.
    assert response.mean[[3, 9]] == approx((axial / AREA + np.array([-moment, moment]) / MODULUS) / 1e6, rel=0.02)
    assert response.mean[:3] == approx(record.tension.mean(axis=1))


def test_the_stress_turns_with_the_wind_and_the_waves():
    """The spar is the same after a third of a turn, but for its tower's two slightly different modes."""
    ahead, turned = (run(direction)[1] for direction in (0.0, 120.0))
    assert turned.mean[3:] == approx(np.roll(ahead.mean[3:], 4), abs=0.5)
    assert turned.fluctuation[3:].std(axis=1)[[4, 10]] == approx(ahead.fluctuation[3:].std(axis=1)[[0, 6]], rel=0.05)
    assert np.corrcoef(turned.fluctuation[3 + 4], ahead.fluctuation[3])[0, 1] > 0.9


def test_the_blades_passing_shakes_the_tower():
    """FAST's run at 8 m/s, of a little less turbulence, has 8 MN m in this band. Without the blades it is 0.2."""
    moment = run(0.0)[0].tower_base_moment[1]
    frequency = np.fft.rfftfreq(moment.size, spar().dt)
    assert 4e6 < np.fft.irfft(np.fft.rfft(moment) * (abs(frequency - 0.525) < 0.175)).std() < 12e6


def test_the_signs_round_the_wall():
    base = tower_base_of(spar())
    stress = base.stress(np.array([[1e6, 0, 0], [0, 1e6, 0]]), np.array([0, 0, 1e6]))[::3]
    expected = np.array([[0, 1, 0, -1], [-1, 0, 1, 0], [MODULUS / AREA] * 4]).T / MODULUS
    np.testing.assert_allclose(stress, expected, atol=1e-9)
    assert [spot.name for spot in spar().hot_spots[2:5]] == ["line 3", "tower base at 0 deg", "tower base at 30 deg"]


def test_the_tower_leaves_the_waves_and_the_slow_gusts_as_they_were():
    sea, noise = fj.SeaState(2.0, 8.0, wind_speed=9.0), np.random.default_rng(1).standard_normal(spar().noise_size)
    assert (plain().dt, plain().noise_size, len(plain().hot_spots), spar().dt) == (0.5, 4 * 79, 3, 0.2)
    before, after = (
        jax.jit(lambda own=own: own._weather(sea, noise[: own.noise_size], own.samples))() for own in (plain(), spar())
    )
    assert before.disc is None and after.gusts.size == 199
    np.testing.assert_allclose([after.waves, after.gusts[:79]], [before.waves, before.gusts], rtol=1e-12)

    # A harmonic's variance is Kaimal's spectrum times its share.
    after = after._replace(samples=spar().samples, dt=0.2)
    series = jax.jit(lambda: series_of(after, spar().hydrodynamics, np.zeros((3, 0)), 320.0))().disc
    samples, frequency = (4 * series + np.roll(series, 1, 0) + np.roll(series, -1, 0)) / 6, np.arange(1, 200) / 200
    density = 4 * (0.14 * (0.75 * 9 + 5.6)) ** 2 * 340.2 / 9 * (1 + 6 * frequency * 340.2 / 9) ** (-5 / 3)
    share = disc.harmonic_share("thrust", 3, 12 * 63 * np.hypot(frequency / 9, 0.12 / 340.2))
    assert float(samples[:, :, 0].var(axis=0).sum()) == approx(float(np.sum(density * share)) / 200, rel=1e-4)


@pytest.mark.parametrize(("load", "harmonic"), [("thrust", 3), ("moment", 1), ("moment", 7), ("in_plane", 2)])
def test_a_harmonics_share_equals_a_sum_over_pairs_of_points(load, harmonic):
    decays, angles = np.array([0.3, 2.0, 10.0]), (np.arange(360) + 0.5) * np.pi / 360
    distance = abs(disc.SPAN[:, None, None] - disc.SPAN[:, None] * np.exp(1j * angles))
    weights = disc.weights(load)
    sums = [weights @ np.mean(np.exp(-decay * distance) * np.cos(harmonic * angles), -1) @ weights for decay in decays]
    assert np.asarray(disc.harmonic_share(load, harmonic, decays)) == approx(sums, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_hubs_loads_equal_the_sum_over_three_blades(seed):
    random, design = np.random.default_rng(seed), spar().platform
    angle, body = random.uniform(0, 7), body_of(design, np.zeros((6, 6)), random.uniform(0, 360), np.zeros(6))
    sizes, phases = random.standard_normal((2, 7, 1, 1))
    orders, radii = np.arange(1, 8)[:, None, None], 63 * disc.SPAN[:, None]

    def wind(angles):
        return np.sum(sizes * np.cos(orders * angles + 3 * phases + radii / 30), axis=0)

    blades, shaft = angle + np.arange(3) * 2 * np.pi / 3, np.asarray(body.shaft)
    up = (np.eye(3)[2] - shaft[2] * shaft) / np.sqrt(1 - shaft[2] ** 2)
    outwards = np.outer(np.cos(blades), up) + np.outer(np.sin(blades), np.cross(shaft, up))
    slopes = design.rotor.slopes(9.0)[0]
    lift = slopes.thrust / 3 * disc.weights("thrust")[:, None] * wind(blades)
    driving = slopes.torque / 3 * wind(blades).mean(axis=0) / radii.mean()
    force, moment = driving @ np.cross(shaft, outwards), np.sum(lift * radii, axis=0) @ np.cross(outwards, shaft)

    harmonics = sampling.harmonics_of(wind(np.arange(32) * np.pi / 16))
    parts = np.array([harmonics.real, harmonics.imag])
    extra_wind, on_freedoms = Disc.of(body, np.array(9.0)).loads(parts, angle, np.zeros(8))
    assert extra_wind * slopes.thrust == approx(lift.sum())
    np.testing.assert_allclose(on_freedoms, np.concatenate([force, moment]) @ body.to_hub, rtol=1e-9)


def test_the_towers_shadow_equals_the_transform_of_potential_flow():
    """Far from the hub a blade passes in a straight line, and harmonic n is -a^2 k exp(-k x) / 2r, with k = n / r."""
    apex, shaft, radii = np.array([-4.0, 0, 900.0]), np.array([1.0, 0, 0]), 63 * disc.SPAN
    with_tower, without = (sampling.steady_harmonics(np.array(10.0), 63.0, apex, shaft, size) for size in (4.0, 1e-6))
    rings = -(2.0**2) * 6 / radii * np.exp(-6 / radii * 4.0) / (2 * radii)
    assert (with_tower - without)[1] == approx(10 * disc.weights("thrust") @ rings, rel=0.05)


def found(model, winds, periods=(2.05, 2.08)):
    own = tower_checks.findings(model.platform, tower_base_of(model), np.array(periods), np.array(winds), model.dt)
    assert all(len(finding.hot_spots) == 12 for finding in own)
    return [(finding.code, finding.severity) for finding in own]


def test_what_cannot_be_trusted_is_a_finding():
    serious = ("tower_loads", "serious")
    assert found(spar(), [14.0]) == [serious]
    assert found(spar(), [8.0, 14.0]) == found(spar(), [30.0]) == [serious]
    assert found(spar(), [14.0, 16.0, 30.0]) == [serious, ("tower_loads", "caution")]
    assert found(spar(), [14.0], (5.0, 5.0)) == [serious, serious]
    assert found(spar(), [14.0], (np.nan, np.nan)) == [serious, serious]
    assert found(eqx.tree_at(lambda own: own.platform.apex, spar(), np.array([5.0, 0, 90])), [14.0])[-1] == serious
    for change, expected in [
        ({"dt": 0.45}, ("step_too_coarse", "serious")),
        ({"tower_wall_mm": 25.0}, ("section_assumed", "caution")),
        ({"tower_wall_mm": 40.0}, ("section_assumed", "serious")),
    ]:
        assert found(dataclasses.replace(spar(), **change), [14.0]) == [expected, serious]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tower_wall_mm": None}, "around.wall_mm.* roughly 6500 mm and a wall of 27 mm"),
        ({"tower_points": None}, "give around.points"),
        ({"tower_points": 3}, "tower_points"),
        ({"tower_wall_mm": 4000.0}, "at most 0.5"),
        ({"tower_diameter_mm": 6.5, "tower_wall_mm": 0.027}, "both sizes in mm"),
    ],
)
def test_sizes_that_cannot_be_used(change, message):
    with pytest.raises(fj.InputError, match=message):
        dataclasses.replace(spar(), **change)


def test_a_platform_file_has_no_tower():
    with pytest.raises(fj.InputError, match=r"model\.design"):
        fj.models.FloatingTurbine(**TUBE)


def fitted(*words, model=None):
    call = config.load("site", ["model=floating", *words], None)
    return components.specifications(moored.entries_for(model or spar(), components.entries(call)))


def test_the_keys_round_a_section_reach_the_model():
    model = building.model(
        config.load("site", ["model=floating", f"model.design={shared(OC3)}", *AROUND], None).settings
    )
    assert tower_base_of(model) == (12, 6500, 27)


def test_the_tower_takes_its_own_entry_and_its_wall():
    own = fitted(f"hot_spots=[{{{WELD}}}]")
    assert (own["tower base at 30 deg"].component.thickness_mm, own["line 1"].component.section) == (27, "chain")
    on_tower = [finding for finding in size_findings(spar(), details(spar().hot_spots, own)) if finding.hot_spots]
    assert [(finding.severity, finding.place) for finding in on_tower] == [("note", "tower base")]
    assert fitted(f"hot_spots=[{{{WELD},thickness_mm:60}}]")["tower base at 0 deg"].component.thickness_mm == 60


def test_the_tower_cannot_take_the_lines_chain():
    for words in ([], ["hot_spots=[{name:tower base,stress_concentration:2}]"]):
        with pytest.raises(fj.InputError, match=r"hot_spots=\[{name:tower base,component:c203"):
            fitted(*words)
    with pytest.raises(fj.InputError, match=r"model\.line"):
        fitted(f"hot_spots=[{{{WELD}}}]", model=dataclasses.replace(spar(), line=1))
    chain = fj.component("stud_chain", diameter_mm=60.0)
    assert size_findings(spar(), details(spar().hot_spots, specifications(chain)))[-1].severity == "serious"
    with pytest.raises(fj.InputError, match="a component of its own"):
        fj.floating_study(spar(), fj.SeaState([2.0], [8.0]), chain)


def test_the_load_cases_give_each_hot_spot_its_own_component():
    """On known loads: a sine's cycles are counted by hand."""
    wave = np.sin(np.arange(spar().samples) * np.pi / 10)
    loads = fj.models.Response(np.array([1e4] * 3 + [10.0] * 12)[:, None] * wave, np.zeros(15))
    weld, chain = fj.component("custom", slope=4.0, intercept=1e14), fj.component("stud_chain", diameter_mm=60.0)
    own = {"tower base at 30 deg": dataclasses.replace(weld, stress_concentration=2.0), "tower base": weld, "*": chain}
    with mock.patch.object(fj.models.FloatingTurbine, "responses", return_value=jax.tree.map(jax.numpy.asarray, loads)):
        result = fj.floating_study(spar(), fj.SeaState([2.0], [8.0]), own, realisations=1, methods="NB")
    of_chain, of_weld = (2e4 / (np.pi * 60**2 / 2)) ** 3 / 1.2e11 / 4, 20.0**4 / 1e14 / 4
    expected = [*[of_chain] * 3, of_weld, 16 * of_weld, *[of_weld] * 10]
    assert [spot.damage_rate for spot in result.outcome.hot_spots] == approx(expected, rel=0.02, abs=0)
    assert result.outcome.governing == "tower base at 30 deg"
    assert "one_hot_spot" not in {finding.code for finding in result.findings}
