"""A moored body, on a taut line that is a plain spring."""

import dataclasses

import jax
import numpy as np
import pytest

import fatjax as fj
from fatjax._models.base import weighed_samples
from fatjax._models.lines.spots import spots_of
from fatjax._models.lines.system import LineLoads
from fatjax._models.moored.drift import Drift, drift_findings
from fatjax._models.moored.errors import Trial, error_findings
from fatjax._models.moored.table_checks import table_findings
from fatjax._studies.hot_spots import details, specifications
from fatjax._studies.line_sizes import size_findings
from fatjax.lines import CableFactors, Deck, Line, LineType, Point
from fatjax.models import MooredBody, MotionRAOs

ROWS = (0.02, 0.1, 0.4)
EA, LENGTH, ARM = 1e7, 80.0, 10.0
ROPE = LineType(name="rope", diameter=0.05, mass=2.1, stiffness=EA)
TETHER = Line(
    name="1",
    type=ROPE,
    a=Point(name="anchor", role="fixed", position=(ARM, 0.0, -100.0)),
    b=Point(name="top", role="coupled", position=(ARM, 0.0, -12.0)),
    length=LENGTH,
)
DECK = Deck(lines=(TETHER,), depth=101.0)


def flat(*motions):
    return np.outer(motions, np.ones(len(ROWS)))


def round_body(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return flat(-1j * cos, -1j * sin, 0.8, -0.02j * sin, 0.02j * cos, 0)


@pytest.fixture(scope="module")
def body():
    return MooredBody(DECK, MotionRAOs(ROWS, flat(0, 0, 0.5, 0, 0.01 + 0.02j, 0)), duration=128.0, offset=0.0)


def test_a_springs_tension_follows_its_rao_from_the_first_sample_to_the_last(body):
    sea, noise = fj.SeaState(2.0, 9.0), np.random.default_rng(1).standard_normal(body.noise_size)
    (tension, mean, _), (_, elevation) = jax.jit(lambda noise: (body(sea, noise), body.motion(sea, noise)))(noise)
    frequency = np.fft.rfftfreq(body.samples, body.dt)
    rao = EA / LENGTH * (0.5 - ARM * (0.01 + 0.02j)) * ((frequency >= ROWS[0]) & (frequency <= ROWS[-1]))
    expected = np.fft.irfft(rao * np.fft.rfft(elevation))
    assert np.std(elevation) == pytest.approx(2.0 / 4, rel=0.02)
    np.testing.assert_allclose(tension, expected, atol=0.04 * expected.std())
    assert mean == pytest.approx(EA * 8 / LENGTH, rel=0.002)


def test_the_drift_is_along_the_waves():
    raos = MotionRAOs(ROWS, flat(0, 0, 1, 0, 0, 0), [90.0])
    body = MooredBody(DECK, raos, offset=1.0, offset_per_hs2=0.5, low_std_per_hs2=0.25, low_period=60.0)
    noise = np.random.default_rng(0).standard_normal((60, body.noise_size))
    motion = np.asarray(jax.jit(jax.vmap(lambda own: body.motion(fj.SeaState(2.0, 9.0), own)[0]))(noise))
    assert body.uses == () and abs(motion[:, 0]).max() < 1e-9
    assert motion[:, 1].mean() == pytest.approx(3.0) and motion[:, 1].std() == pytest.approx(1.0, rel=0.05)
    power = np.mean(abs(np.fft.rfft(motion[:, 1] - 3.0)) ** 2, axis=0)
    assert body.duration / power.argmax() == pytest.approx(60.0, rel=0.1)


@pytest.mark.parametrize("direction", [0.0, 45.0, 200.0, -70.0, 720.0])
def test_three_headings_give_a_round_body_from_every_side(direction):
    raos = MotionRAOs(ROWS, [round_body(at) for at in (0, 90, 180)], [0, 90, 180])
    np.testing.assert_allclose(raos.at(np.array(ROWS), np.asarray(direction)), round_body(direction), atol=1e-12)


def test_mirroring_turns_sway_roll_and_yaw():
    raos = MotionRAOs(ROWS, [flat(1, 2, 3, 4, 5, 6)] * 3, [0, 90, 180])
    np.testing.assert_allclose(raos.at(np.array([0.1]), np.asarray(270.0))[:, 0], [1, -2, 3, -4, 5, -6])


def test_between_rows_a_resonance_keeps_its_amplitude_and_a_change_of_sign_passes_zero():
    values = np.zeros((6, 4), complex)
    values[0], values[2] = [2, 1, -1, -2], [1, 3 * np.exp(-0.5j), 3 * np.exp(-2.5j), -1]
    between = MotionRAOs([0.1, 0.2, 0.3, 0.4], values).at(np.array([0.25, 0.5]), np.asarray(0.0))
    np.testing.assert_allclose(between[[0, 2]], [[0, 0], [3 * np.exp(-1.5j), 0]], atol=1e-12)


def test_a_table_that_ends_among_the_waves_is_serious():
    def found(highest):
        raos = MotionRAOs([0.02, 0.05, highest], flat(0, 0, 1, 0, 0, 0))
        return {each.code: each.severity for each in table_findings(raos, np.zeros((1, 3)), fj.SeaState([3.0], [8.0]))}

    assert found(0.13)["table_ends_early"] == "serious" and "waves_outside_model" in found(0.13)
    assert set(found(1.0)) == {"direction_assumed"}


def test_no_drift_is_serious_unless_it_is_given_as_zero():
    assert [each.severity for each in drift_findings(Drift(None, None, None, None, 0.1))] == ["serious"]
    assert not drift_findings(Drift(0.0, None, 0.0, None, 0.1))


@pytest.mark.parametrize(("ratio", "severity"), [(1.02, "note"), (0.95, "caution"), (1.2, "serious")])
def test_the_mesh_error_is_that_of_the_worst_damage(body, ratio, severity, monkeypatch):
    monkeypatch.setattr("fatjax._models.moored.errors._damage", lambda loads: np.ptp(loads, axis=-1) ** 3)
    spots, wave = spots_of(body.lines, {}), np.sin(np.arange(800) * np.pi / 40) * np.ones((body.lines.arc.size, 1))
    own, finer = (Trial(body.lines, spots, LineLoads(loads)) for loads in (wave[:, ::2] * ratio ** (1 / 3), wave))
    (finding,) = error_findings(own, body.spots, finer, "Here", 0)
    assert finding.severity == severity and finding.size == pytest.approx(abs(ratio - 1), abs=2e-3)


def test_hot_spots(body):
    assert body.hot_spots[0].name == "line 1 end B (rope)" and len(body.hot_spots) == 5 and body.selected is None
    cable = MooredBody(DECK, body.motions, cables={"rope": CableFactors(0.2, 400.0)}, hot_spot="line 1 end a, 90 deg")
    assert len(cable.hot_spots) == 8 * cable.lines.arc.size and cable.unit == "MPa"
    assert cable.hot_spots[cable.selected].name == "line 1 end A, 90 deg (rope)"
    assert weighed_samples(cable) > 10 * cable.samples


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"low_std_per_hs2": 0.1}, "low_period"),
        ({"low_std_per_hs2": 0.1, "low_period": 200.0, "duration": 300.0}, "half the duration"),
        ({"current": [[10, 1], [0, 1]]}, "must rise"),
        ({"dt": 2.0}, "at most 1 s"),
        ({"hot_spot": "line 2 end B"}, "no hot spot"),
    ],
)
def test_refused(body, options, words):
    with pytest.raises(fj.InputError, match=words):
        MooredBody(DECK, body.motions, **options)


def test_one_component_for_unlike_line_types_is_serious(body):
    wire = dataclasses.replace(ROPE, name="wire", mass=12.0, stiffness=2e7)
    deck = dataclasses.replace(DECK, lines=(TETHER, dataclasses.replace(TETHER, name="2", type=wire)))
    both = MooredBody(deck, body.motions)

    def severities(components):
        return {each.severity for each in size_findings(both, details(both.hot_spots, specifications(components)))}

    assert both.hot_spots[0].name == "line 2 end B (wire)"
    thick, thin = (fj.component("spiral_rope", diameter_mm=size) for size in (50.0, 4.5))
    assert "serious" in severities(thick) and not severities({"* (wire)": thick, "* (rope)": thin})


def test_the_command_line_asks_for_both_files(cli):
    run = cli("site", "model=moored")
    assert run.status == 2 and "model.deck=" in run.stderr
