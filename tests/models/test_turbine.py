"""A turbine from its OpenFAST model: its body, its wind, and its coupled lines and rotor."""

import dataclasses
import functools
import re
import shutil

import equinox as eqx
import jax
import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation
from support import shared

import fatjax as fj
from fatjax._environment.turbulence import gust_density, rotor_share
from fatjax._io.floating.turbine import openfast_parts
from fatjax._models.floating import balance, checks
from fatjax._models.floating.body import body_of
from fatjax._models.floating.hydrodynamics import drift_forces
from fatjax._models.floating.model import parts_of
from fatjax._models.floating.moorings import DeckMooring, deck_of

IEA = "turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi"
OC3, OC4 = "turbines/fast8/Test24", "turbines/fast8/Test25"
BREEZE = fj.SeaState([2.0], [8.0], wind_speed=[11.0])


@functools.cache
def turbine(root):
    return fj.models.read_openfast(shared(f"{root}.fst"))


def changed(model, where, value):
    return dataclasses.replace(eqx.tree_at(where, model, value))


def codes(model):
    return {finding.code: finding.severity for finding in checks.findings(parts_of(model), BREEZE)}


@pytest.mark.parametrize(
    ("root", "pretension", "periods"),
    [
        (IEA, 2437e3, {0: 134, 2: 20.4, 4: 27.8}),
        (OC3, 911e3, {0: 125, 2: 31.25, 4: 29.4, 5: 8.26}),
        (OC4, 1107.3e3, {0: 113, 2: 17.3, 4: 26.8}),
    ],
)
def test_published_turbines_have_their_pretension_and_periods(root, pretension, periods):
    model = turbine(root)
    assert balance.pretensions(model.mooring) == approx(pretension, rel=0.01)
    assert model.natural_periods[list(periods)] == approx(list(periods.values()), rel=0.05)
    assert "serious" not in codes(model).values()


def test_the_volturnus_does_not_float_level():
    surge, _, _, roll, pitch, _ = turbine(IEA).rest_position
    assert (surge, np.degrees(roll), np.degrees(pitch)) == approx((0.41, 0, -1.46), abs=0.1)


def test_the_body_equals_a_cloud_of_masses_on_a_bent_tower():
    """Its mass and its weight's stiffness, from the exact places of the masses, with the nacelle turned."""
    design, yaw = turbine(IEA).platform, Rotation.from_euler("z", 40, degrees=True)
    tower, length = design.tower, design.tower.top - design.tower.base
    shares = np.linspace(0, 1, 2001)
    middles = (np.arange(tower.mass.size) + 0.5) / tower.mass.size

    def cloud(body):
        """Six equal masses with its inertia."""
        moments, axes = np.linalg.eigh(np.trace(body.inertia) / 2 * np.eye(3) - body.inertia)
        arms = (axes * np.sqrt(3 * moments.clip(0) / body.mass)).T
        return body.centre + np.vstack([arms, -arms])

    def places(x):
        bent = np.array([np.polynomial.polynomial.polyval(shares, [0, 0, *row]) for row in tower.shape]) * x[6:, None]
        rises = np.sqrt((length / 2000) ** 2 - np.sum(np.diff(bent) ** 2, axis=0))
        axis = np.vstack([bent, tower.base + np.append(0, np.cumsum(rises))])
        slope = tower.shape @ np.arange(2, 7) * x[6:] / length
        on_top = yaw.apply(cloud(design.top)) - [0, 0, tower.top]
        top = axis[:, -1] + Rotation.from_rotvec([-slope[1], slope[0], 0]).apply(on_top)
        along = np.column_stack([np.interp(middles, shares, row) for row in axis])
        return Rotation.from_euler("xyz", x[3:6]).apply(np.vstack([cloud(design.platform), along, top])) + x[:3]

    masses = np.concatenate([np.full(6, design.platform.mass / 6), tower.mass, np.full(6, design.top.mass / 6)])
    steps = np.diag([1, 1, 1, 1e-3, 1e-3, 1e-3, 0.1, 0.1])
    rates = np.array([(places(step) - places(-step)) / (2 * step.sum()) for step in steps])
    body = body_of(design, np.zeros((6, 6)), 40.0, np.zeros(6))
    scale = np.sqrt(np.outer(np.diag(body.mass), np.diag(body.mass)))
    np.testing.assert_allclose(body.mass / scale, np.einsum("m,imx,jmx->ij", masses, rates, rates) / scale, atol=1e-5)

    def energy(x):
        return design.gravity * masses @ places(x)[:, 2]

    tilting = [3, 4, 6, 7]
    curvature = [
        [(energy(a + b) - energy(a - b) - energy(b - a) + energy(-a - b)) / (4 * a.sum() * b.sum()) for b in steps]
        for a in steps
    ]
    of_weight = (body.stiffness - np.diag([*np.zeros(6), *tower.stiffness]))[np.ix_(tilting, tilting)]
    np.testing.assert_allclose(of_weight, np.array(curvature)[np.ix_(tilting, tilting)], rtol=2e-3, atol=1e3)
    slopes = [(energy(-step) - energy(step)) / (2 * step.sum()) for step in steps]
    np.testing.assert_allclose(body.force - np.append(design.hull.force, [0, 0]), slopes, rtol=1e-4, atol=10)


@pytest.mark.parametrize("turbulence", ["B", "npd"])
def test_the_wind_over_a_rotor_equals_the_mean_coherence_of_random_points(turbulence):
    random, frequency, speed, height, radius = np.random.default_rng(0), np.array([0.001, 0.01, 0.05]), 10.0, 150.0, 120
    points = radius * np.sqrt(random.random((2, 400_000))) * np.exp(2j * np.pi * random.random((2, 400_000)))
    apart, f = points[0] - points[1], frequency[:, None]
    decay = 12 * abs(apart) * np.hypot(f / speed, 0.12 / 340.2)
    if turbulence == "npd":
        at_10m = 8.12  # whose profile has 10 m/s at this height
        across, up = 45 * f**0.92 * abs(apart.real) * 15**-0.4, 13 * f**0.85 * abs(apart.imag) ** 1.25 * 15**-0.5
        decay = np.hypot(across, up) / at_10m
    share = rotor_share(turbulence, frequency, np.array(speed), height, radius)
    assert share == approx(np.exp(-decay).mean(axis=1), rel=0.02)


def test_iec_turbulence_has_the_standard_deviation_of_its_class():
    frequency = np.geomspace(1e-7, 1e4, 4000)
    for turbulence, intensity in (("a+", 0.18), ("C", 0.12), (0.1, 0.1)):
        variance = np.trapezoid(gust_density(turbulence, frequency, np.array(12.0), 90.0), frequency)
        assert variance**0.5 == approx(intensity * 14.6, rel=1e-3)
    with pytest.raises(fj.InputError, match="as a fraction"):
        fj.models.FloatingTurbine(turbulence=14)


@pytest.mark.parametrize(
    ("root", "output", "wind", "waves", "line", "per_unit"),
    [
        (OC3, "pcrunch_Test2", "WindVxi", "WaveElev", "Fair2Ten", 1e3),
        (OC4, "fast8_Test25", "Wind1VelX", "Wave1Elev", "FAIRTEN2", 1.0),
    ],
)
def test_recorded_weather_gives_the_recorded_response(root, output, wind, waves, line, per_unit):
    records = {record.channel: record for record in fj.read(shared(f"timeseries/{output}.outb"), "*")}
    run, dt = {name: np.asarray(record.values) for name, record in records.items()}, records[line].dt
    motion = np.array([run[f"Ptfm{name.title()}"] for name in balance.MOTIONS])
    motion[3:] = np.radians(motion[3:])
    velocity = np.polynomial.polynomial.polyfit(dt * np.arange(10), motion[:, :10].T, 2)[1]
    record = turbine(root).replay(run[waves], run[wind], dt, start=motion[:, 0], start_velocity=velocity)
    pairs = [
        (record.motion[0], motion[0]),
        (record.motion[4], motion[4]),
        (record.tension[1], run[line] * per_unit),
        (record.tower_base_moment[1], run["TwrBsMyt"] * 1e3),
    ]
    for ours, theirs in np.array(pairs)[..., round(10 / dt) :]:
        assert ours.mean() == approx(theirs.mean(), rel=0.1) and ours.std() == approx(theirs.std(), rel=0.25)
        assert np.corrcoef(ours, theirs)[0, 1] > 0.7


def test_the_floating_feedback_damps_what_the_pitch_control_excites(tmp_path):
    text = shared(f"{IEA}_DISCON.IN").read_text()
    (tmp_path / "DISCON.IN").write_text(re.sub(r"2(\s+! Fl_Mode)", r"0\1", text))
    table = shared("turbines/iea15/IEA-15-240-RWT/Cp_Ct_Cq.IEA15MW.txt")
    swings = []
    for files in ({}, {"controller": tmp_path / "DISCON.IN", "rotor_table": table}):
        model = fj.models.read_openfast(shared(f"{IEA}.fst"), lines="quasi_static", **files)
        record = model.replay(np.zeros(1600), 13.0, 0.5, start=[16, 0, -0.4, 0, 0.03, 0])
        swings.append(np.degrees(record.motion[4, -400:].std()))
        assert record.rotor_speed[-400:].mean() == approx(0.79168, rel=0.03)
    assert swings[0] < 0.1 * swings[1] and swings[1] > 0.5


def test_dynamic_lines_damp_the_slow_drift_and_bear_what_its_motion_gives_them():
    model, dt = fj.models.FloatingTurbine(), 0.25
    waves, start = 1.5 * np.sin(0.6 * dt * np.arange(2400)), [10, 0, 0, 0, 0, 0]
    coupled = model.replay(waves, 0.0, dt, start=start)
    static = dataclasses.replace(model, lines="quasi_static").replay(waves, 0.0, dt, start=start)

    def slow_swing(record):
        return np.convolve(record.motion[0, 1400:], np.ones(42) / 42, "valid").std()

    assert slow_swing(coupled) < 0.7 * slow_swing(static)
    lines = fj.lines.DynamicLines(deck_of(model.mooring), poses=[start])
    driven = jax.jit(lambda motion: lines.simulate(motion, dt, stations=lines.ends[:, 1]).tension)(coupled.motion)
    ours, theirs = coupled.tension[:, 100:-20], np.asarray(driven)[:, 100:-20]
    assert ours.mean(axis=1) == approx(theirs.mean(axis=1), rel=1e-3)
    assert ((ours - theirs).std(axis=1) < 0.05 * theirs.std(axis=1)).all()


def cut_in_two(deck):
    lines = []
    for line in deck.lines:
        middle = tuple((np.array(line.a.position) + line.b.position) / 2)
        joint = fj.lines.Point(name=f"joint {line.name}", role="free", position=middle)
        lines.append(dataclasses.replace(line, name=f"{line.name} top", a=joint, length=300.0))
        lines.append(dataclasses.replace(line, name=f"{line.name} foot", b=joint, length=line.length - 300.0))
    return dataclasses.replace(deck, lines=tuple(lines))


def test_lines_in_parts_and_lines_of_traced_sizes_equal_plain_ones(optimised):
    plain = fj.models.FloatingTurbine(duration=300.0, current=0.5)
    in_parts = dataclasses.replace(plain, mooring=cut_in_two(deck_of(plain.mooring)))
    assert isinstance(in_parts.mooring, DeckMooring)
    assert [spot.name for spot in in_parts.hot_spots[:2]] == ["line 1 top (chain)", "line 1 foot (chain)"]
    assert in_parts.natural_periods == approx(plain.natural_periods, rel=0.01)
    assert balance.pretensions(in_parts.mooring)[::2] == approx(1105e3, rel=0.003)
    sea, noise = fj.SeaState(4.0, 10.0, wind_speed=10.0), np.random.default_rng(0).standard_normal(plain.noise_size)

    @jax.jit
    def of_traced(mooring):
        return dataclasses.replace(plain, mooring=mooring).simulate(sea, noise)[1]

    traced = np.asarray(of_traced(plain.mooring))
    parted = np.asarray(jax.jit(lambda noise: in_parts.simulate(sea, noise))(noise)[1][::2])
    assert parted.mean(axis=1) == approx(traced.mean(axis=1), rel=0.003)
    assert ((parted - traced).std(axis=1) < 0.1 * traced.std(axis=1)).all()
    with pytest.raises(fj.InputError, match="cannot be quasi-static"):
        dataclasses.replace(in_parts, lines="quasi_static")


def test_a_design_out_of_balance_says_so():
    model = turbine(IEA)
    heavy = changed(model, lambda own: own.platform.platform.mass, 1.1 * model.platform.platform.mass)
    assert codes(heavy)["design_unbalanced"] == "serious"
    top_heavy = changed(model, lambda own: own.platform.platform.centre, np.array([0, 0, 5.0]))
    with pytest.raises(fj.InputError, match=r"unstable in (roll|pitch).*centre of mass"):
        top_heavy.caveats(BREEZE)


def test_lines_that_hang_or_lie_slack_are_serious():
    deeper = fj.models.read_openfast(shared(f"{OC4}.fst"), depth=230.0)
    assert any(one.severity == "serious" and "30 m above" in one for one in checks.findings(parts_of(deeper), BREEZE))
    with pytest.raises(fj.InputError, match="anchor 30 m above the seabed"):
        dataclasses.replace(deeper, lines="quasi_static")
    quasi_static = dataclasses.replace(turbine(OC4), lines="quasi_static")
    assert codes(changed(quasi_static, lambda own: own.mooring.length, 975.0))["large_motion"] == "serious"


def test_a_designs_length_scale_holds_for_a_qtf_that_is_given(tmp_path):
    shutil.copytree(shared("turbines/fast8"), tmp_path / "tree", copy_function=shutil.copyfile)
    (hydro,) = tmp_path.glob("tree/*/*OC4*HydroDyn.dat")
    hydro.write_bytes(re.sub(rb"1(\s+WAMITULEN)", rb"2\1", hydro.read_bytes()))
    usual, doubled = (
        drift_forces(openfast_parts(main, qtf=shared("hydro/marin_semi.12d"))["hydrodynamics"]).mean_along_waves()
        for main in (shared(f"{OC4}.fst"), tmp_path / "tree/Test25.fst")
    )
    assert doubled == approx(2 * usual)
    with pytest.raises(fj.InputError, match="WAMITULEN is 2"):
        openfast_parts(tmp_path / "tree/Test25.fst", wamit_length=3.0)


def test_a_run_that_fails_says_why():
    model = dataclasses.replace(turbine(OC3), lines="quasi_static", duration=600.0)
    pushed = changed(model, lambda own: own.platform.hull.damping, -np.diag([0, 0, 3e7, 0, 0, 0]))
    component = fj.component("stud_chain", diameter_mm=90.0)
    with pytest.raises(fj.InputError, match=r"not finite at Hs = 2 m.*Check the platform's damping"):
        fj.floating_study(pushed, BREEZE, component, realisations=1, methods="NB")


def test_a_float32_program_leaves_the_model_fit_for_float64(float32):
    model = fj.models.read_openfast(shared(f"{OC3}.fst"), duration=60.0, lead_in=30.0, refinements=-1)
    sea, noise = fj.SeaState(2.0, 9.0, wind_speed=10.0), np.random.default_rng(0).standard_normal(model.noise_size)
    program = jax.jit(lambda sea, noise: model.simulate(sea, noise)[1])
    single = np.asarray(program(sea, noise))
    assert model.natural_periods[0] == approx(125, rel=0.01) and single.dtype == np.float32
    assert balance.pretensions(model.mooring) == approx(911e3, rel=0.01)
    steady = model.replay(np.zeros(100), 10.0, 0.5).tension
    assert steady.dtype == np.float64 and steady.mean(axis=1) == approx(single.mean(axis=1), rel=0.02)
