"""`fatjax lines`"""

from pathlib import Path

import numpy as np
import pytest
from support import TETHER, shared

import fatjax as fj
from fatjax._studies.lines import motion_checks, survey

TIME = np.arange(161) * 0.5
WAVE = np.sin(2 * np.pi * TIME / 8)


def write_heave(name, heave):
    np.savetxt(name, np.column_stack([TIME, heave]), header="time[s] heave[m]", comments="")


def test_a_tether_is_a_spring_whose_motions_count_by_their_probabilities(cli):
    Path("deck.dat").write_text(TETHER)
    write_heave("a.txt", 0.1 * (1 - np.cos(2 * np.pi * TIME / 8)))
    write_heave("b.txt", -0.2 * np.cos(2 * np.pi * TIME / 8))
    component = "hot_spots=[{name:wire,component:custom,slope:3,intercept:1e12,area_mm2:5000}]"
    keys = "motion=[a.txt,b.txt]", "probabilities=[0.75,0.25]", "mesh=deck", "start_s=8", "design_life_years=0.1"
    summary = cli("lines", "deck.dat", component, *keys).summary
    tension = summary["lines"][0]["tension_n"]
    cubed = (0.75 * 2e5**3 + 0.25 * 4e5**3) / 8
    assert [tension[key] for key in ("static", "mean", "min", "max")] == pytest.approx([1e6, 1.075e6, 8e5, 1.2e6], 2e-3)
    assert tension["equivalent_load"]["3"] == pytest.approx(cubed ** (1 / 3), rel=0.005)
    for spot in summary["hot_spots"]:
        assert spot["annual_damage"] == pytest.approx(365.25 * 86400 * cubed / 5000**3 / 1e12, rel=0.015)
    assert summary["mesh"]["error"]["worst"] < 0.01 and summary["design"]["passes"] is True


def test_oc4s_recorded_tensions_follow_from_its_motions(cli):
    deck, motion = shared("hydro/OC4Semi_MoorDyn.dat"), shared("timeseries/fast8_Test25.outb")
    summary = cli("lines", deck, f"motion={motion}", "start_s=10", "mesh=deck", "component=none").summary
    tensions = [line["tension_n"] for line in summary["lines"]]
    assert [own["mean"] for own in tensions] == pytest.approx([986.4e3, 1418.1e3, 988.2e3], rel=0.002)
    assert [own["std"] for own in tensions] == pytest.approx([15.84e3, 55.40e3, 16.98e3], rel=0.03)
    assert summary["hot_spots"] == [] and {"mesh_error", "still_water"} <= {one["code"] for one in summary["findings"]}


@pytest.mark.parametrize(
    ("heave", "code"),
    [
        (WAVE, None),
        (WAVE - 10, "implausible_values"),
        (WAVE + np.random.default_rng(0).normal(0, 0.05, TIME.size), "implausible_values"),
        (np.sin(2 * np.pi * TIME / 2.1), "step_too_coarse"),
        (WAVE + 3 * (TIME > 40), "spikes"),
    ],
)
def test_values_are_checked_against_their_names(tmp_path, heave, code):
    (tmp_path / "deck.dat").write_text(TETHER)
    deck, motion = fj.lines.read_deck(tmp_path / "deck.dat"), fj.lines.Motion(np.outer(np.eye(6)[2], heave), 0.5)
    surveyed = survey.survey(deck, motion, None)
    findings = motion_checks.motion_findings(deck, motion, surveyed) + motion_checks.noise_findings(surveyed, 0.1)
    if code is None:
        assert not findings and surveyed.points.period == pytest.approx(8, rel=0.03)
    else:
        assert code in [finding.code for finding in findings if finding.severity == "serious"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["motion=far.txt"], "Check the motion's units"),
        (["motion=a.txt", "start_s=79"], "too little to count"),
        (["motion=a.txt", "current=[[5,1],[0,1]]"], "they rise"),
        (["motion=a.txt", "cables={wire:{mpa_m:4}}"], "two numbers"),
        (["motion=a.txt", "mesh=deck", "cables={wire:{mpa_m:4,mpa_per_kn:1}}"], "curve for the stress"),
        (["current=1"], "needs a motion"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, keys, message):
    Path("deck.dat").write_text(TETHER)
    write_heave("a.txt", 0.1 * WAVE)
    write_heave("far.txt", 100 * WAVE)
    run = cli("lines", "deck.dat", *keys)
    assert run.status == 2 and message in run.stderr
