"""Most inputs are of a slender upright cylinder, whose coefficients about any point are known in closed form."""

import jax
import numpy as np
import pytest
import xarray as xr
import yaml
from support import shared

import fatjax as fj
from fatjax._io.floating.drift import read_drift
from fatjax._io.floating.parts import from_files, read_database
from fatjax._models.floating import built_in, radiation
from fatjax._models.floating.consistency import checked_against
from fatjax._models.floating.database_findings import database_findings, require_covered
from fatjax._models.floating.hydrodynamics import at_any_heading, covers, excitation_at, own_findings, slow_drift

RHO, G = 1025.0, 9.80665
RADIUS, DRAFT, HEIGHT = 5.0, 60.0, -40.0
AREA = np.pi * RADIUS**2
MASS = RHO * AREA * DRAFT
OMEGA = np.arange(1, 17) / 10
ROTATION = np.arange(6) // 3
SEA = fj.SeaState(3.0, 9.0)


def cylinder(headings=(0.0,), pivot=0.0, weight=False):
    """With moments about the point at the height `pivot`."""
    z, k = -DRAFT * (np.arange(2000) + 0.5) / 2000, OMEGA[:, None] ** 2 / G
    arm, strip, zero = z - pivot, MASS / z.size, 0 * z
    added = np.diag([0, 0, 2 * RHO * RADIUS**3, 0, 0, 0])
    for motion in np.array([[zero + 1, zero, zero, zero, arm, zero], [zero, zero + 1, zero, -arm, zero, zero]]):
        added += strip * motion @ motion.T
    push = 2j * strip * G * k * np.exp(k * z)
    bottom = np.exp(-k * DRAFT)
    level = push.sum(axis=1, keepdims=True)
    moment = (push * arm).sum(axis=1, keepdims=True) + 1j * k * RHO * G * AREA * RADIUS**2 / 4 * bottom
    heave = (RHO * G * AREA - G * k * added[2, 2]) * bottom
    cos, sin = np.cos(np.radians(headings)), np.sin(np.radians(headings))
    forces = [level * cos, level * sin, heave + 0 * cos, -moment * sin, moment * cos, 0 * level * cos]
    tilt = RHO * G * AREA * RADIUS**2 / 4 + MASS * G * (-DRAFT / 2 - pivot) - weight * MASS * G * (HEIGHT - pivot)
    return {
        "omega": OMEGA,
        "added_mass": np.tile(added, (OMEGA.size, 1, 1)),
        "damping": np.zeros((OMEGA.size, 6, 6)),
        "hydrostatic": np.diag([0, 0, RHO * G * AREA, tilt, tilt, 0]),
        "headings": np.array(headings, float),
        "excitation": np.stack(forces, axis=-1),
    }


def write(path, rows):
    path.write_text("".join(" ".join(f"{cell:.8g}" for cell in row) + "\n" for row in rows))
    return str(path)


def as_wamit(folder, body, length=1.0, in_frequencies=False):
    omega = np.array(body["omega"])
    first, turns = omega if in_frequencies else 2 * np.pi / omega, np.add.outer(ROTATION, ROTATION)
    both = (body["added_mass"] + 1j * body["damping"] / omega[:, None, None]) / RHO / length ** (3.0 + turns)
    forces = body["excitation"] / RHO / G / length ** (2.0 + ROTATION)
    stiffness = body["hydrostatic"] / RHO / G / length ** (2.0 + turns)
    write(folder / "b.1", [(first[w], i + 1, j + 1, x.real, x.imag) for (w, i, j), x in np.ndenumerate(both) if x])
    rows = [
        (first[w], body["headings"][h], i + 1, abs(x), np.angle(x, True), x.real, x.imag)
        for (w, h, i), x in np.ndenumerate(forces)
    ]
    write(folder / "b.3", rows)
    write(folder / "b.hst", [(i + 1, j + 1, x) for (i, j), x in np.ndenumerate(stiffness)])
    return str(folder / "b")


def as_capytaine(folder, pivot=0.0, rho=RHO, height=HEIGHT, nan=(), **coordinates):
    body, square = cylinder(pivot=pivot, weight=True), ("omega", "influenced_dof", "radiating_dof")
    body["added_mass"][list(nan)] = np.nan
    inertia = MASS * np.eye(6)
    inertia[0, 4] = inertia[4, 0] = MASS * (height - pivot)
    waves = [body["excitation"].real, -body["excitation"].imag]
    fields = {
        "added_mass": (square, body["added_mass"]),
        "radiation_damping": (square, body["damping"]),
        "hydrostatic_stiffness": (square[1:], body["hydrostatic"]),
        "inertia_matrix": (square[1:], inertia),
        "excitation_force": (("complex", "omega", "wave_direction", "influenced_dof"), np.array(waves)),
    }
    dofs = ["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"]
    axes = {"omega": OMEGA, "wave_direction": [0.0], "influenced_dof": dofs, "radiating_dof": dofs, "rho": rho}
    scaled = {name: (dims, values * rho / RHO) for name, (dims, values) in fields.items()}
    xr.Dataset(scaled, axes | coordinates).to_netcdf(folder / "b.nc")
    return str(folder / "b.nc")


def assert_is_the_cylinder(database, rows=slice(None)):
    right = cylinder()
    np.testing.assert_allclose(database.omega, OMEGA[rows], rtol=1e-6)
    np.testing.assert_allclose(database.hydrostatic, right["hydrostatic"], rtol=5e-3, atol=1)
    np.testing.assert_allclose(database.added_mass, right["added_mass"][rows], rtol=1e-5, atol=1)
    np.testing.assert_allclose(database.excitation, right["excitation"][rows], rtol=1e-5, atol=1)


def said(database, severity):
    return " ".join(each for each in own_findings(database) if each.severity == severity)


@pytest.mark.parametrize(
    ("pivot", "weight", "words"), [(0, False, ""), (0, True, "holds a weight"), (HEIGHT, True, "[0,0,-40]")]
)
def test_the_weight_and_the_rotation_centre_of_wamit_files_are_found(tmp_path, pivot, weight, words):
    database = read_database(as_wamit(tmp_path, cylinder(pivot=pivot, weight=weight)), MASS, HEIGHT)
    assert_is_the_cylinder(database)
    assert words in said(database, "serious") and len(own_findings(database)) == bool(words)


def test_the_keys_say_what_the_files_hold(tmp_path):
    root = as_wamit(tmp_path, cylinder(pivot=-15, weight=True))
    platform = {"mass": MASS, "centre_height": HEIGHT, "inertia": [1e9] * 3, "drag": [[0, 0, -5, 1, 0]]}
    (tmp_path / "p.yaml").write_text(yaml.dump({"format_version": 1, "platform": platform | {"windage": [[10, 1]]}}))
    keys = {"hydrodynamics": root, "hydrostatics": "with_weight", "rotation_centre": [0, 0, -15]}
    database = from_files(fj.models.FloatingTurbine, keys | {"platform": tmp_path / "p.yaml"})["hydrodynamics"]
    assert_is_the_cylinder(database)
    assert not said(database, "serious")
    assert "not those about a point at the still-water line" in said(read_database(root, MASS, HEIGHT), "serious")


def test_what_contradicts_the_excitation_is_serious(tmp_path):
    def serious(mass=MASS, weight=False, **changes):
        root = as_wamit(tmp_path, cylinder(weight=weight) | changes)
        return said(read_database(root, mass, HEIGHT, hydrostatics="buoyancy"), "serious")

    assert "more than its moments in long waves" in serious(weight=True)
    assert "heave force in long waves" in serious(hydrostatic=cylinder()["hydrostatic"] * 1.3)
    assert "quarter of a period" in serious(excitation=cylinder()["excitation"].conj())
    assert "displace about 4" in serious(mass=3 * MASS)


def test_a_rotation_centre_off_the_axis():
    body, centre = cylinder(), np.array([3.0, -2.0, -7.0])
    to_origin = np.eye(6)  # the origin's motion from the centre's
    to_origin[:3, 3:] = [[0, 7, -2], [-7, 0, -3], [2, 3, 0]]
    stiffness = to_origin.T @ body["hydrostatic"] @ to_origin
    stiffness[3:5, 3:] += MASS * G * np.array([[7, 0, 3], [0, 7, -2]])  # buoyancy's arm is now from the centre
    body |= {
        "added_mass": to_origin.T @ body["added_mass"] @ to_origin,
        "excitation": body["excitation"] @ to_origin,
        "hydrostatic": stiffness,
    }
    moved = fj.models.Hydrodynamics(**body)
    assert_is_the_cylinder(checked_against(moved, MASS, (0, 0, HEIGHT), rotation_centre=centre, displaced=MASS))


@pytest.mark.parametrize(
    ("stored", "severity", "words"),
    [
        ({}, "note", "The origin fits"),
        ({"pivot": HEIGHT}, "serious", "rotation_centre=[0,0,-40]"),
        ({"pivot": -15, "rotation_center": ("space", [0, 0, -15.0])}, "note", "turns about [0,0,-15]"),
        ({"rho": 1000.0}, "note", "water of 1000 kg/m3"),
        ({"water_depth": 65.0}, "serious", "for 65 m of water"),
    ],
)
def test_capytaine_files_come_to_the_origin_and_to_our_water(tmp_path, stored, severity, words):
    database = read_database(as_capytaine(tmp_path, **stored), MASS, HEIGHT, depth=200.0)
    assert_is_the_cylinder(database)
    assert words in said(database, severity) and bool(said(database, "serious")) == (severity == "serious")


def test_a_rotation_centre_that_cannot_be_told_is_asked_for(tmp_path):
    with pytest.raises(fj.InputError, match=r"b\.nc: .*model\.rotation_centre=\[0,0,0\] or \[0,0,-2\]"):
        read_database(as_capytaine(tmp_path, pivot=-2, height=-2), MASS, -2.0)


def test_spoilt_frequencies_are_dropped_unless_they_are_many(tmp_path):
    database = fj.models.read_capytaine(as_capytaine(tmp_path, nan=[0]))
    assert_is_the_cylinder(database, slice(1, None))
    assert "1 of 16 frequencies: 0.1 rad/s" in said(database, "note")
    gap = fj.models.read_capytaine(as_capytaine(tmp_path, nan=[5, 6]))
    assert any("no frequency between 0.5 and 0.8" in each for each in database_findings(gap, SEA))
    with pytest.raises(fj.InputError, match="5 of 16 frequencies"):
        fj.models.read_capytaine(as_capytaine(tmp_path, nan=range(4, 9)))


@pytest.mark.parametrize(("ending", "start"), [("1", "12.566371 1 5 "), ("1", "12.566371 "), ("3", "12.566371 0 5 ")])
def test_a_missing_row_is_not_taken_for_zero(tmp_path, ending, start):
    root, file = as_wamit(tmp_path, cylinder()), tmp_path / f"b.{ending}"
    file.write_text("".join(line for line in file.read_text().splitlines(True) if not line.startswith(start)))
    database = fj.models.read_wamit(root)
    assert_is_the_cylinder(database, OMEGA != 0.5)
    assert f"b.{ending}: Coefficients are missing" in said(database, "caution")


def test_a_force_that_contradicts_its_own_modulus_is_refused(tmp_path):
    root, rows = as_wamit(tmp_path, cylinder()), np.loadtxt(tmp_path / "b.3")
    rows[6, 6] *= -1
    write(tmp_path / "b.3", rows)
    with pytest.raises(fj.InputError, match=r"b\.3: At period 31\.4159, heading 0 and mode 1"):
        fj.models.read_wamit(root)


def test_frequencies_in_place_of_periods(tmp_path):
    database = fj.models.read_wamit(as_wamit(tmp_path, cylinder(), in_frequencies=True))
    assert_is_the_cylinder(database)
    assert "taken as rad/s" in said(database, "caution")


def test_a_wrong_ulen_is_seen(tmp_path):
    body = cylinder()
    body["damping"][:, 0, 0] = body["damping"][:, 1, 1] = (
        OMEGA**3 / (4 * RHO * G**3) * abs(body["excitation"][:, 0, 0]) ** 2  # Haskind's relation
    )
    root = as_wamit(tmp_path, body, length=10.0)
    assert "ULEN were about 10 m" in said(fj.models.read_wamit(root), "serious")
    right = fj.models.read_wamit(root, length=10.0)
    assert_is_the_cylinder(right)
    assert not own_findings(right)


@pytest.mark.parametrize("headings", [(0, 360), (180, 361), (0, 91)])
def test_headings_are_wrapped_and_mirrored(headings):
    database = fj.models.Hydrodynamics(**cylinder(np.arange(*headings, 30)))
    directions = np.array([345.0, -100.0, 130.0])
    require_covered(database, directions)
    right = cylinder(directions)["excitation"].transpose(1, 2, 0)
    forces = jax.jit(jax.vmap(lambda direction: excitation_at(database, OMEGA, direction)))(directions)
    np.testing.assert_allclose(forces, right, atol=1e-5 * abs(right).max())


def test_wide_gaps_and_the_far_side_of_an_asymmetric_body_are_refused():
    with pytest.raises(fj.InputError, match="direction of 30 degrees: its nearest headings, 0 and 180"):
        require_covered(fj.models.Hydrodynamics(**cylinder([0, 180])), [180, 360, 30])
    body = cylinder(np.arange(0, 181, 30))
    body["excitation"][..., 1] += 0.2 * body["excitation"][..., 0]
    assert covers(fj.models.Hydrodynamics(**body), np.array([20.0, -20.0])).tolist() == [True, False]


def test_coarse_headings_are_judged_by_what_they_miss():
    own = built_in.database("oc4")
    coarse = fj.models.Hydrodynamics(
        own.omega, own.added_mass, 0 * own.damping, own.hydrostatic, own.headings[::3], own.excitation[:, ::3]
    )

    def severities(database, direction):
        findings = database_findings(database, fj.SeaState(3.0, 9.0, direction=direction))
        return [each.severity for each in findings if "degrees apart" in each]

    assert (severities(coarse, 15.0), severities(coarse, 30.0), severities(own, 15.0)) == (["serious"], [], [])


def mean_force(database, omega, direction):
    """Per squared amplitude, in one regular wave at each of these frequencies in turn."""
    omega = np.array(omega)
    return np.asarray(jax.jit(lambda: slow_drift(database, 2 + 0 * omega, omega, direction, lambda each: each))()).T / 4


def test_mean_drift_files_and_drift_in_any_direction(tmp_path):
    rows = [(2 * np.pi / w, 0, 0, mode, 0, 0, size * w, 0) for w in (0.5, 1.5) for mode, size in ((1, 1), (5, -3))]
    rows += [(2 * np.pi / 0.5, 0, 90, 1, 0, 0, 99, 0), (2 * np.pi / 0.5, 0, 0, -5, 0, 0, 99, 0)]
    round_body = fj.models.Hydrodynamics(**cylinder(np.arange(0, 360, 15)))
    database = read_drift(write(tmp_path / "b.9", rows), length=2.0, density=1000.0, database=round_body)
    with pytest.raises(fj.InputError, match="direction of 30"):
        require_covered(database, 30.0)
    database = at_any_heading(database)
    require_covered(database, 30.0)
    right = 1000 * G * np.array([0, 2, 0, 3 * 4, 0, 0])
    np.testing.assert_allclose(mean_force(database, [1.0, 2.0], 90.0), [right, 1.5 * right], atol=1)
    for direction, count in ((0.0, 0), (90.0, 1)):
        findings = database_findings(database, fj.SeaState(3.0, 9.0, direction=direction))
        assert sum("body of revolution" in each for each in findings) == count


def test_a_qtf_of_two_headings_gives_the_double_sum(tmp_path):
    omega, random = 0.1 * np.arange(4, 10), np.random.default_rng(0)
    qtf = random.normal(size=(6, 6)) + 1j * random.normal(size=(6, 6))
    qtf += qtf.conj().T
    rows = [
        (2 * np.pi / omega[j], 2 * np.pi / omega[k], heading, heading, 3, 0, 0, size * x.real, size * x.imag)
        for heading, size in ((0, 1), (40, 2))
        for (j, k), x in np.ndenumerate(qtf)
        if j <= k
    ]
    round_body = fj.models.Hydrodynamics(**cylinder(np.arange(0, 360, 15)))
    database = read_drift(write(tmp_path / "b.11d", rows), database=round_body)
    waves, phases = random.normal(size=6) + 1j * random.normal(size=6), np.exp(1j * np.outer(omega, np.arange(9) * 7))
    each = waves[:, None] * phases
    right = 2 * RHO * G * np.einsum("jk,jt,kt->t", qtf, each, each.conj()).real
    force = jax.jit(lambda: slow_drift(database, waves, omega + 1e-7, -30.0, lambda each: each @ phases))()
    np.testing.assert_allclose(np.asarray(force)[2], right, atol=1e-3 * abs(right).max())
    assert covers(database, np.array([-30.0, 60.0])).tolist() == [True, False]
    with pytest.raises(fj.InputError, match=r"b\.11d: Some pairs of periods are missing"):
        read_drift(write(tmp_path / "b.11d", rows[:-2]), database=round_body)


def resonators(omega, centres):
    """A passive body's added mass and damping. Surge and pitch make the same waves, and yaw makes none."""
    s = 1j * omega[:, None, None]
    motions = np.array([[1, 0, 0, 0, -20, 0], [0, 0, 1, 0, 0, 0]])
    memory = sum(
        1e6 * np.outer(motion, motion) * s / (s**2 + 0.5 * centre * s + centre**2)
        for motion, centre in zip(motions, centres, strict=True)
    )
    return np.diag([4e6, 4e6, 2e6, 3e9, 3e9, 0]) + memory.imag / omega[:, None, None], memory.real


def least_damping(memory):
    """Over all motions and frequencies, as a share of the peak."""
    omega = np.geomspace(0.01, 50, 1500)
    added, damping = memory.coefficients(omega)
    force = damping + 1j * omega[:, None, None] * (added - memory.infinite_added_mass)
    peaks = np.sqrt(np.einsum("wii->wi", damping).max(axis=0)) + 1e-9
    return np.linalg.eigvalsh((force + force.conj().swapaxes(1, 2)) / 2 / np.outer(peaks, peaks)).min()


@pytest.mark.parametrize(("step", "centres"), [(0.05, (0.8, 0.5)), (0.15, (1.0, 0.8)), (0.05, (2.5, 2.0))])
def test_the_radiation_fit_holds_down_to_the_slow_resonances(step, centres):
    omega, probes = np.arange(0.1, 4, step), np.array([0.03, 0.1, 0.3, 0.6, 0.9, 1.2])
    memory = radiation.fit(omega, *resonators(omega, centres))
    share = np.where(probes < 0.35, 0.01, 0.02)[:, None, None]
    for ours, right in zip(memory.coefficients(probes), resonators(probes, centres), strict=True):
        peaks = np.sqrt(np.einsum("wii->wi", right).max(axis=0))
        assert (abs(ours - right) <= share * np.outer(peaks, peaks) + 1).all()
    assert least_damping(memory) > -1e-6 and memory.poles.real.max() < 0 and memory.poles.size <= 10


def test_the_radiation_fit_passes_over_a_spike_and_says_so():
    omega = 0.05 * np.arange(1, 50)
    added, damping = resonators(omega, (0.8, 0.5))
    spoilt = damping.copy()
    spoilt[21, 2, 2] = 5 * damping[:, 2, 2].max()
    database = fj.models.Hydrodynamics(omega, added, spoilt, np.eye(6), [0], np.ones((omega.size, 1, 6)))
    fitted = radiation.fit(omega, added, spoilt).coefficients(omega)[1]
    np.testing.assert_allclose(fitted[:25, 2, 2], damping[:25, 2, 2], atol=0.02 * damping[:, 2, 2].max())
    assert any("spike at 1.1 rad/s" in each for each in database_findings(database, SEA))


def test_a_body_that_makes_no_waves_keeps_its_added_mass():
    body = cylinder()
    memory = radiation.fit(OMEGA, body["added_mass"], body["damping"])
    np.testing.assert_allclose(memory.infinite_added_mass, body["added_mass"][0], atol=1e-2)
    assert not memory.outputs.any() and memory.error < 1e-9


@pytest.mark.parametrize("name", built_in.NAMES)
def test_the_built_in_fits_feed_no_energy_in(name):
    own = built_in.database(name)
    memory = radiation.fit(np.array(own.omega), own.added_mass, own.damping)
    assert least_damping(memory) > -1e-6 and abs(memory.poles).max() < 5 and memory.error < 0.02


def test_our_spar_follows_wamit():
    ours, theirs = built_in.database("oc3"), fj.models.read_wamit(shared("hydro/spar.1"))
    count = len(ours.omega)
    for name, share in (("added_mass", 0.03), ("damping", 0.04)):
        own, right = (getattr(each, name)[:count, [0, 2, 4, 0], [0, 2, 4, 4]] for each in (ours, theirs))
        assert (abs(own - right).max(axis=0) < share * abs(right).max(axis=0)).all()
    own, right = (each.excitation[:count, each.headings.index(30), :5] for each in (ours, theirs))
    assert (abs(own - right).max(axis=0) < 0.02 * abs(right).max(axis=0)).all()
    np.testing.assert_allclose(ours.hydrostatic, theirs.hydrostatic, rtol=3e-3, atol=1)
    # Short waves are reflected whole by the 6.5 m at the waterline.
    assert ours.drift[-1, ours.headings.index(90), 1] == pytest.approx(2 / 3 * RHO * G * 3.25, rel=0.07)
    assert not own_findings(checked_against(theirs, 8.066e6, (0, 0, -78.0)))
