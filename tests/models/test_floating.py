import dataclasses
from pathlib import Path

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
import xarray as xr
from support import CURVE, shared

import fatjax as fj
from fatjax._io.floating.databases import _wamit_coefficients
from fatjax._models.floating import catenary
from fatjax._models.floating.hydrodynamics import radiation_memory, slow_drift
from fatjax._models.floating.platform import mass_matrix, oc4_hydrodynamics, oc4_mooring, weight_stiffness

OC4 = fj.models.FloatingTurbine(duration=600.0, lead_in=200.0, lines="quasi_static")
SEA = fj.SeaState(4.0, 10.0, wind_speed=12.0, wind_direction=0.0)
LINE = catenary.Line(*map(jnp.asarray, (835.35, 1065.26, 7.536e8, 1.0)))
QUASI = "model.lines=quasi_static"
NOISE = np.random.default_rng(0).standard_normal(OC4.noise_size)


@pytest.mark.parametrize("friction", [0.0, 1.0])
def test_the_catenary_equals_moorpy_from_slack_to_taut(friction):
    from moorpy.Catenary import catenary as peer

    spans = np.array([500.0, 645, 660, 700, 760, 796.7, 805, 810, 815, 830])
    ours = np.transpose(
        catenary.solve(LINE._replace(friction=jnp.asarray(friction)), jnp.asarray(spans), jnp.asarray(186.0))
    )
    theirs = [peer(span, 186.0, 835.35, 7.536e8, 1065.26, CB=friction, Tol=1e-8)[2:4] for span in spans]
    np.testing.assert_allclose(ours, np.abs(theirs), rtol=1e-3, atol=5)


def test_the_catenary_converges_for_any_line():
    random = np.random.default_rng(0)
    length, weight = random.uniform(100, 2000, 3000), 10 ** random.uniform(1, 4, 3000)
    line = catenary.Line(
        length, weight, weight * length * 10 ** random.uniform(1.5, 4.5, 3000), random.uniform(0, 1, 3000)
    )
    z = length * random.uniform(0.02, 0.9, 3000)
    x = np.sqrt(length**2 - z**2) * random.uniform(0.3, 1.03, 3000)
    assert catenary.misses(line, x, z, *catenary.solve(line, x, z)).max() < 1e-4


def test_pretension_stiffness_and_periods():
    assert np.hypot(*OC4.mooring.fairlead_forces()) == pytest.approx(1107e3, rel=0.015)
    assert float(-jax.jacfwd(OC4.mooring.force)(jnp.zeros(6))[0, 0]) == pytest.approx(7.08e4, rel=0.03)
    surge, _, heave, *_ = OC4.natural_periods
    assert 105 < surge < 120 and heave == pytest.approx(17.3, rel=0.05)


@pytest.mark.xfail(strict=True, reason="25.4 s is 5.2% short: see docs/floating.md")
def test_the_pitch_period_is_within_5_percent_of_the_quoted_one():
    assert OC4.natural_periods[4] == pytest.approx(26.8, rel=0.05)


def test_surge_and_pitch_equal_a_rigid_body_with_the_published_coefficients():
    wamit = _wamit_coefficients(str(shared("hydro/marin_semi.1"))[:-2], 1.0, 1025.0)
    at, plane = np.argmin(abs(wamit["omega"] - 0.25)), np.ix_([0, 4], [0, 4])
    # The ballasted platform, the tower and the tower top: mass, height, inertia about their own centres.
    parts = [(1.3473e7, -13.46, 6.827e9), (249_718, 43.4, 1.2e8), (349_390, 89.6, 2.4e7)]
    mass = sum(np.array([[m, m * z], [m * z, m * z**2 + own]]) for m, z, own in parts)
    stiffness = wamit["hydrostatic"][plane] + [[7.08e4, -1.08e5], [-1.07e5, 8.73e7 - 9.80665 * mass[0, 1]]]
    periods = 2 * np.pi / np.sqrt(np.linalg.eigvals(np.linalg.solve(mass + wamit["added_mass"][at][plane], stiffness)))
    assert OC4.natural_periods[[0, 4]] == pytest.approx(np.sort(periods)[::-1], rel=0.015)


def test_our_database_follows_wamit_and_the_fit_follows_it():
    ours, theirs = oc4_hydrodynamics(), _wamit_coefficients(str(shared("hydro/marin_semi.1"))[:-2], 1.0, 1025.0)
    omega = np.array(ours.omega)
    waves = (omega >= 2 * np.pi / 25) & (omega <= 2 * np.pi / 5)
    for name, fitted in zip(("added_mass", "damping"), radiation_memory(ours).coefficients(omega[waves]), strict=True):
        for dof in range(6):
            own, reference = (
                getattr(ours, name)[waves, dof, dof],
                np.interp(omega[waves], theirs["omega"], theirs[name][:, dof, dof]),
            )
            assert abs(own - reference).max() < 0.1 * reference.max(), (name, dof)
            assert abs(fitted[:, dof, dof] - own).max() < 0.03 * own.max(), (name, dof)
    assert (radiation_memory(ours).poles.real < 0).all()


def test_small_regular_waves_give_the_frequency_domain_rao():
    model, hydrodynamics, time = OC4, OC4.hydrodynamics, 0.5 * np.arange(4800)
    cycles = np.array([191, 248, 306])
    omegas = 2 * np.pi * cycles / 2400
    motions = model.replay(0.002 * np.cos(np.outer(time, omegas)).sum(axis=1), 0.0, 0.5).motion
    window = np.sin(np.pi * time / 2400) ** 2
    found = np.fft.rfft(motions * window)[:, cycles] / (0.002 * window.sum() / 2)
    stiffness = (
        hydrodynamics.hydrostatic + weight_stiffness(model.platform) - jax.jacfwd(model.mooring.force)(jnp.zeros(6))
    )
    for omega, response in zip(omegas, found.T, strict=True):
        at = np.argmin(abs(np.array(hydrodynamics.omega) - omega))
        dynamic = (
            stiffness
            - omega**2 * (mass_matrix(model.platform) + hydrodynamics.added_mass[at])
            + 1j * omega * hydrodynamics.damping[at]
        )
        expected = np.linalg.solve(dynamic, hydrodynamics.excitation[at, hydrodynamics.headings.index(0)])
        np.testing.assert_allclose(response[::2], expected[::2], rtol=0.02)


def test_slow_drift_equals_the_double_sum():
    grid, qtf, _ = found = fj.models.read_qtf(shared("hydro/marin_semi.12d"))
    waves, times = np.array([1.0, 0.5j, -0.7 + 0.2j]), np.linspace(0, 100, 9)
    picks = np.array([10, 11, 14])
    phases = np.exp(1j * np.outer(grid[picks], times))
    each = waves[:, None] * phases
    expected = np.einsum("djk,jt,kt->dt", qtf[:, picks][:, :, picks], each, each.conj()).real
    force = slow_drift(
        OC4.hydrodynamics.with_qtf(found), waves, grid[picks], 0.0, lambda amplitudes: amplitudes @ phases
    )
    np.testing.assert_allclose(force[::2], expected[::2], atol=0.02 * abs(expected).max(axis=1).max())
    np.testing.assert_allclose(force[0], expected[0], atol=0.02 * abs(expected[0]).max())
    newman = slow_drift(
        OC4.hydrodynamics, np.array([2.0]), np.array([1.0]), 0.0, lambda amplitudes: amplitudes @ np.ones((1, 1))
    )
    assert float(newman[0, 0]) == pytest.approx(4 * OC4.hydrodynamics.drift[18, 18, 0])


@eqx.filter_jit
def damage(model, sea=SEA):
    return fj.rainflow_damage(model(sea, NOISE).fluctuation / 9217, CURVE, peaks="parabolic")


def test_the_step_hardly_matters_and_a_third_of_a_turn_changes_the_line():
    usual = float(damage(OC4))
    assert float(damage(dataclasses.replace(OC4, dt=0.25, refinements=1))) / usual == pytest.approx(1, abs=0.01)
    turned = fj.SeaState(4.0, 10.0, wind_speed=12.0, direction=-120.0, wind_direction=-120.0)
    assert float(damage(dataclasses.replace(OC4, line=1), turned)) / usual == pytest.approx(1, abs=0.01)


def test_the_wind_has_a_direction_of_its_own():
    def in_a_calm(waves, wind):
        return float(damage(OC4, fj.SeaState(1e-3, 10.0, wind_speed=12.0, direction=waves, wind_direction=wind)))

    assert in_a_calm(90.0, 0.0) / in_a_calm(0.0, 0.0) == pytest.approx(1, abs=0.01)
    assert in_a_calm(0.0, 90.0) < 0.5 * in_a_calm(0.0, 0.0)


@pytest.mark.parametrize("lines", ["quasi_static", "dynamic"])
def test_the_gradient_in_line_length(lines):
    model = dataclasses.replace(OC4, lines=lines, duration=120.0, lead_in=30.0, refinements=-1)

    @jax.jit
    @jax.value_and_grad
    def of_length(length):
        longer = eqx.tree_at(lambda own: own.mooring.length, model, length)
        load = longer(SEA, NOISE[: model.noise_size]).fluctuation
        return fj.rainflow_damage(load / 9217, CURVE, peaks="parabolic")

    difference = (of_length(835.35001)[0] - of_length(835.34999)[0]) / 2e-5
    assert float(of_length(835.35)[1] / difference) == pytest.approx(1, rel=1e-3)


def test_moordyn_layouts(tmp_path):
    text = shared("hydro/OC4Semi_MoorDyn.dat").read_text()
    found, own = fj.models.read_moordyn(shared("hydro/OC4Semi_MoorDyn.dat")), oc4_mooring()
    np.testing.assert_allclose(found.force(np.arange(6) / 50), own.force(np.arange(6) / 50), rtol=1e-4)
    for spoilt, message in (
        (text.replace("5      Vessel", "5 Connect"), "Line 24 must join"),
        (text.replace("7.536E8", "rope.txt"), "Line 8"),
    ):
        (tmp_path / "lines.dat").write_text(spoilt)
        with pytest.raises(fj.InputError, match=message):
            fj.models.read_moordyn(tmp_path / "lines.dat")


def test_wamit_files_of_the_spar(tmp_path):
    spar = fj.models.read_wamit(shared("hydro/spar.1"))
    assert spar.excitation[0, spar.headings.index(0), 2].real == pytest.approx(spar.hydrostatic[2, 2], rel=0.06)
    for ending in ("1", "hst", "3"):
        (tmp_path / f"cut.{ending}").write_bytes(shared(f"hydro/spar.{ending}").read_bytes()[:100_030])
    with pytest.raises(fj.InputError, match=r"cut\.3: "):
        fj.models.read_wamit(tmp_path / "cut")


def test_capytaine_netcdf(tmp_path):
    own, dofs = oc4_hydrodynamics(), ["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"]
    square = ("omega", "influenced_dof", "radiating_dof")
    fields = {
        "added_mass": (square, own.added_mass),
        "radiation_damping": (square, own.damping),
        "hydrostatic_stiffness": (square[1:], own.hydrostatic + 1e7 * 9.80665 * 8 * np.diag([0, 0, 0, 1, 1, 0])),
        "inertia_matrix": (square[1:], 1e7 * np.eye(6)),
        "center_of_mass": ("space_coordinate", [0, 0, -8.0]),
    }
    fields["excitation_force"] = (
        ("complex", "omega", "wave_direction", "influenced_dof"),
        [own.excitation.real, -own.excitation.imag],
    )
    axes = {
        "omega": list(own.omega),
        "wave_direction": np.radians(own.headings),
        "influenced_dof": dofs,
        "radiating_dof": dofs,
    }
    xr.Dataset(fields, axes).isel(radiating_dof=slice(None, None, -1)).to_netcdf(tmp_path / "body.nc")
    found = fj.models.read_capytaine(tmp_path / "body.nc")
    np.testing.assert_array_equal(found.excitation, own.excitation)
    np.testing.assert_array_equal(found.added_mass, own.added_mass)
    np.testing.assert_allclose(found.hydrostatic, own.hydrostatic)


def test_the_command(cli):
    summary = cli("floating", "hs=[2,6]", "tp=11", "realisations=1", "model.duration=1800", "methods=TB", QUASI).summary
    calm, rough = summary["load_cases"]
    assert rough["damage_rate"] > calm["damage_rate"] > 0 and len(rough["lines"]) == 3
    assert [route["sigma_wave"] for route in rough["routes"].values()] == pytest.approx(
        [rough["sigma_wave"]] * 3, rel=0.15
    )
    assert Path("out/routes.csv").read_text().count("thomson") == 6
    refused = cli("floating", "direction=30", f"model.qtf={shared('hydro/marin_semi.12d')}")
    assert refused.status == 2 and "direction of 30" in refused.stderr
