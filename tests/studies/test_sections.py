"""Hot spots round a tube and at a tubular joint, against plain NumPy and the rainflow package."""

import json
from pathlib import Path

import numpy as np
import pytest
import rainflow
from support import shared

import fatjax as fj
from fatjax._io.raos.table import TabledRAO
from fatjax._studies.sections.peaks import hidden_share
from fatjax._studies.sections.transfer import amplitudes_at_hot_spots
from fatjax._studies.sections.tube import tube_combination

YEAR, DT = 365.25 * 86400, 0.25
STEEL = fj.Component(fj.SNCurve(3.0, 1e12))
STEEL_KEYS = ("component=custom", "component.slope=3", "component.intercept=1e12", "methods=TB")
SIZE_KEYS = ("around.diameter_mm=1000", "around.wall_mm=20")
AREA, MODULUS = np.pi / 4 * (1000**2 - 960**2), np.pi / 32 * (1000**4 - 960**4) / 1000
GEOMETRY = {
    "brace_diameter_mm": 600,
    "brace_wall_mm": 25,
    "chord_diameter_mm": 1200,
    "chord_wall_mm": 50,
    "chord_length_mm": 9600,
    "angle": 90,
}


def loads(seed, samples=1200):
    """An axial force in kN and two moments in kN m, partly correlated."""
    noise = np.random.default_rng(seed).standard_normal((3, samples))
    x, y, z = fj.synthesise(fj.PSD([0.05, 0.3], [4.0, 4.0]), noise, DT)
    return np.array([-2000 + 500 * x + 200 * y, 800 + 400 * y, 250 * z + 200 * y])


def records(values, units=("kN", "kN-m", "kN-m"), file=""):
    named = zip(values, units, ("N", "My", "Mx"), strict=True)
    return [fj.Record(own, DT, unit, channel=name, file=file) for own, unit, name in named]


def write(path, values, heading="Time [s],N [kN],My [kN-m],Mx [kN-m]"):
    np.savetxt(path, np.c_[DT * np.arange(len(values[0])), values.T], delimiter=",", header=heading, comments="")


def damage(stress):
    return sum(count * size**3 for size, count in rainflow.count_cycles(stress)) / 1e12


def tube_stress(values, degrees):
    angle = np.radians(degrees)
    return 1e3 * values[0] / AREA + 1e6 * (values[1] * np.cos(angle) + values[2] * np.sin(angle)) / MODULUS


def codes(findings, severity):
    plain = [each if isinstance(each, dict) else vars(each) for each in findings]
    return [finding["code"] for finding in plain if finding["severity"] == severity]


@pytest.mark.parametrize(
    ("run", "expected", "largest"),
    [("Test1", [27156, 21620, 7541, 18217], 27276), ("Test2", [32148, 24939, 8787, 22242], 32223)],
)
def test_the_tower_base_rose_of_the_spar(cli, run, expected, largest):
    file = shared(f"timeseries/pcrunch_{run}.outb")
    summary = cli("assess", file, "around.moments=[TwrBsMyt,TwrBsMxt]", "component=none", "slopes=[4]").summary
    for entries in (summary["records"], summary["totals"]):
        rose = {entry["angle"]: entry["equivalent_load"]["4"] for entry in entries}
        assert [rose[angle] for angle in (0, 45, 90, 135)] == pytest.approx(expected, rel=1e-4)
    assert summary["sections"][0]["equivalent_load"]["4"] == {"angle": 5, "value": pytest.approx(largest, rel=1e-4)}
    assert "equivalent load [kN·m]" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("sizes", "component"),
    [
        ({"diameter_mm": 1000, "wall_mm": 20}, STEEL),
        ({}, fj.Component(STEEL.curve, diameter_mm=1000.0, thickness_mm=20.0, thickness_exponent=0.2)),
        ({}, fj.Component(STEEL.curve, area_mm2=AREA, section_modulus_mm3=MODULUS)),
    ],
)
def test_each_angle_is_summed_over_the_files_before_the_worst_is_taken(sizes, component):
    runs, weights = [loads(0), loads(1) * [[1], [1], [-1]]], np.array([0.3, 0.7])
    given = records(runs[0]) + records(runs[1] * [[1e3], [1e-3], [1e3]], ("N", "MNm", "Nm"))
    tube = fj.Tube(["My", "Mx"], axial="N", points=24, **sizes)
    outcome = fj.assess(given, component, sections=tube, weights=weights, methods="NB").outcome
    each = np.array([[damage(tube_stress(run, angle)) for angle in range(0, 360, 15)] for run in runs])
    expected = weights @ each * YEAR / given[0].duration_s
    assert [life.annual_damage for life in outcome.hot_spots] == pytest.approx(expected, rel=1e-9)
    assert outcome.governing == f"section at {15 * expected.argmax()} deg"
    assert expected.max() < 0.95 * weights @ each.max(axis=1) * YEAR / given[0].duration_s


def test_a_batch_of_angles_equals_its_channels_one_by_one():
    component = fj.component(
        "c203", detail="D", environment="air", edition=2016, mean_stress=fj.MeanStress("goodman", 500.0)
    )
    tube = fj.Tube(["My", "Mx"], axial="N", points=4, diameter_mm=1000, wall_mm=20)
    together = fj.assess(records(loads(2)), component, sections=tube).outcome.records
    for record in together[:2]:
        (alone,) = fj.assess(fj.Record(tube_stress(loads(2), record.angle), DT, "MPa"), component).outcome.records
        assert record.damage == pytest.approx(alone.damage, rel=1e-7)
        assert record.out_of_range == alone.out_of_range


def test_the_wall_is_the_thickness_of_the_curve():
    def assessed(**options):
        component = fj.component("c203", detail="D", environment="free_corrosion", edition=2016, **options)
        tube = fj.Tube(["My", "Mx"], axial="N", points=4, diameter_mm=1000, wall_mm=50)
        return fj.assess(records(loads(0)), component, sections=tube, methods="NB")

    wall, thin = assessed(), assessed(thickness_mm=25.0)
    assert wall.outcome.hot_spots[0].annual_damage / thin.outcome.hot_spots[0].annual_damage == pytest.approx(2**0.6)
    assert "section_assumed" in codes(wall.findings, "note") and "section_assumed" in codes(thin.findings, "caution")


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_between_the_points_holds(seed):
    fine = np.array([damage(tube_stress(loads(seed, 400) * [[0], [1], [1]], angle)) for angle in range(0, 360, 5)])
    for every in (18, 9, 6):
        assert fine.max() <= fine[::every].max() * (1 + hidden_share(fine[::every], 3.0)) * 1.005


def test_too_few_points_are_a_finding():
    diagonal = records(loads(0)[[0, 1, 1]])[1:]
    few, enough = (fj.assess(diagonal, None, sections=fj.Tube(["My", "Mx"], points=points)) for points in (4, 8))
    assert codes(few.findings, "serious") == ["few_angles"] and "466%" in few.findings[0]  # sqrt(2)^5 - 1
    assert "few_angles" not in [finding.code for finding in enough.findings]


def test_a_joint_has_the_eight_hot_spots_of_the_standard_on_each_side():
    values, half = loads(3), np.sqrt(2) / 2
    x = 1e3 * values[0] / (np.pi * 25 * 575)
    y, z = 1e6 * values[1:] / (np.pi / 32 * (600**4 - 550**4) / 600)
    expected = []
    for crown, saddle, mip, mop, wall in ((2.5204, 6.2073, 2.0736, 4.7063, 50), (2.5870, 6.3270, 2.4200, 4.5929, 25)):
        between = (crown + saddle) / 2 * x
        stresses = [
            crown * x + mip * y,
            between + half * mip * y - half * mop * z,
            saddle * x - mop * z,
            between - half * mip * y - half * mop * z,
            crown * x - mip * y,
            between - half * mip * y + half * mop * z,
            saddle * x + mop * z,
            between + half * mip * y + half * mop * z,
        ]
        expected += [damage(stress * (wall / 16) ** 0.25) for stress in stresses]
    component = fj.Component(STEEL.curve, thickness_exponent=0.25, reference_thickness_mm=16.0)
    joint = fj.Joint(axial="N", in_plane="My", out_of_plane="Mx", name="T1", **GEOMETRY)
    result = fj.assess(records(values), {"T1": component}, sections=joint, methods="NB")
    assert [record.damage["RFC"] for record in result.outcome.records] == pytest.approx(expected, rel=2e-4)
    assert result.outcome.records[10].channel == "T1, brace side at 90 deg"
    assert not codes(result.findings, "serious") and "joint_factors" in codes(result.findings, "caution")


def test_efthymiou_outside_its_range_is_serious_unless_the_factors_are_given():
    thin = GEOMETRY | {"chord_wall_mm": 15}
    given = {f"{side}_factors": {"axial_crown": 2, "axial_saddle": 4} for side in ("chord", "brace")}
    estimated, own = (
        fj.assess(records(loads(0))[:1], STEEL, sections=fj.Joint(axial="N", **thin, **factors), methods="NB")
        for factors in ({}, given)
    )
    assert "gamma is 40" in estimated.findings[0] and estimated.findings[0].severity == "serious"
    assert not codes(own.findings, "serious")


def test_a_file_without_units_takes_one_for_the_force_and_one_for_the_moments(cli):
    write("run.csv", loads(4), "Time,N,My,Mx")
    keys = "assess", "run.csv", "around.moments=[My,Mx]", "around.axial=N", "around.points=4", *SIZE_KEYS, *STEEL_KEYS
    assert "around.axial_unit" in cli(*keys, "unit=kNm").stderr
    records = cli(*keys, "unit=kNm", "around.axial_unit=kN").summary["records"]
    assert records[1]["damage"]["RFC"] == pytest.approx(damage(tube_stress(loads(4), 90)))


def test_sections_and_channels_in_one_run(cli):
    write("run.csv", loads(4))
    Path("parts.yaml").write_text(
        "- {name: pile, around: {moments: [My, Mx], axial: N, points: 8, diameter_mm: 1e3, wall_mm: 20}}\n"
        "- {name: pile at 90 deg, stress_concentration: 2}\n"
        "- name: weld\n"
        "  joint: {in_plane: My, brace_diameter_mm: 1000, brace_wall_mm: 20, brace_factors: {in_plane: 3}}\n"
        "- {name: N, component: none}\n"
    )
    run = cli("assess", "run.csv", "hot_spots=parts.yaml", *STEEL_KEYS)
    damages = {record["channel"]: record["damage"]["RFC"] for record in run.summary["records"]}
    assert len(damages) == 17 and damages["N"] is None
    assert damages["pile at 45 deg"] == pytest.approx(damage(tube_stress(loads(4), 45)))
    assert damages["pile at 90 deg"] == pytest.approx(damage(2 * tube_stress(loads(4), 90)))
    assert damages["weld, brace side at 0 deg"] == pytest.approx(damage(3e6 * loads(4)[1] / MODULUS))
    assert run.summary["governing"] == "weld, brace side at 0 deg" and "chord side has no factors" in run.stdout


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (["around.axial=N"], "two bending moments"),
        (["around.moments=My"], "takes two channels"),
        (["around.moments=[My,my]"], "a channel of its own"),
        (["around.moments=[My,3]", *SIZE_KEYS], "are the same channel"),
        (["around.moments=[M*,Mx]", *SIZE_KEYS], "M* matches My, Mx"),
        (["around.moments=[My,N]", *SIZE_KEYS], "N is in kN, but it is given as a bending moment"),
        (["around.moments=[My,N]", "component=none"], "cannot be combined"),
        (["around.moments=[My,Mx]"], "around.diameter_mm and around.wall_mm"),
        (["around.moments=[My,Mx]", "around.axial=N", "component=none"], "needs the tube's size"),
        (["around.moments=[My,Mx]", "around.diameter_mm=6.5", "around.wall_mm=27"], "with both in mm"),
        (["around.moments=[My,Mx]", *SIZE_KEYS, "component.section_modulus_mm3=1e7"], "one of the two"),
        (["around.moments=[My,Mx]", "around.points=100000"], "around.points"),
        (["around.moments=[My,Mx]", *SIZE_KEYS, "hot_spots=[{name:section at 0 deg,area_mm2:9}]"], "has one size"),
        (["around.moments=[My,Mx]", "component=none", "hot_spots=[{name:section at 2 deg}]"], "applies to no hot"),
        (["joint.axial=N"], "for Efthymiou's joint.brace_diameter_mm"),
        (["joint.axial=N", "joint.chord_factors.axial_crown=2"], "lacks axial_saddle"),
        (["hot_spots=[{name:a,around:{moment:[My,Mx]}}]"], "moments"),
    ],
)
def test_bad_sections_name_their_cause(cli, keys, words):
    write("run.csv", loads(0, 200))
    run = cli("assess", "run.csv", *keys)
    assert run.status == 2 and words in run.stderr


@pytest.mark.parametrize(
    ("axial", "moments", "severity"),
    [
        ("TwrBsFzt", ["TwrBsMyt", "TwrBsMxt"], None),
        ("M2N1FKze", ["M2N1MKxe", "M2N1MKye"], None),
        ("-ReactFZss", ["-ReactMXss", "-ReactMYss"], None),
        ("RootFzc1", ["RootMxb1", "RootMyb1"], None),
        ("LSShftFxa", ["LSSGagMya", "LSSGagMza"], None),
        ("TwrBsFzt", ["TwrBsMyt", "TwrBsMzt"], "serious"),
        ("TwrBsFxt", ["TwrBsMyt", "TwrBsMxt"], "serious"),
        ("YawBrFzp", ["TwrBsMyt", "TwrBsMxt"], "serious"),
        ("RootFzc1", ["RootMxb1", "RootMyb2"], "serious"),
        ("YawBrFzn", ["YawBrMxn", "YawBrMyn"], "caution"),
        ("M1N1FKze", ["M1N1MKxe", "M1N1MMye"], "serious"),
        ("Blade 1 Fz", ["Blade 1 My @ 0 m", "Blade 1 Mx @ 0 m"], None),
        ("Blade 1 Fz", ["Blade 1 My", "Blade 1 Mxy"], "serious"),
        ("Blade 1 Fz", ["Blade 1 My", "Blade 1 Mz"], "caution"),
        ("Fz", ["My nodenr: 8", "Mx nodenr: 1"], "caution"),
    ],
)
def test_the_channels_names_are_checked(axial, moments, severity):
    named = zip(loads(0, 200), ("kN", "kNm", "kNm"), [axial, *moments], strict=True)
    given = [fj.Record(values, DT, unit, channel=name) for values, unit, name in named]
    result = fj.assess(given, None, sections=fj.Tube(moments, axial=axial, points=4, diameter_mm=1000, wall_mm=20))
    assert [each.severity for each in result.findings if each.code == "section_assumed"] == [severity] * bool(severity)


def test_loads_out_of_step_are_refused(cli):
    values = loads(0, 200)
    values[1, 20], values[2, 150] = np.nan, np.nan
    write("run.csv", values)
    keys = "assess", "run.csv", "around.moments=[My,Mx]", "around.points=4", "component=none"
    assert "gaps=interpolate" in cli(*keys, "gaps=join").stderr
    assert cli(*keys, "gaps=interpolate").status == 0
    first, second = records(loads(0, 200))[1:]
    late = fj.Record(second.values, DT, "kN-m", channel="Mx", start_s=0.1)
    with pytest.raises(fj.InputError, match="the same times"):
        fj.assess([first, late], None, sections=fj.Tube(["My", "Mx"]))


def test_loads_are_cut_to_the_time_that_they_share(cli):
    values = loads(0, 200)
    whole = values.copy()
    values[1, :8], values[2, -5:] = np.nan, np.nan
    write("run.csv", values)
    keys = "around.moments=[My,Mx]", "around.axial=N", "around.points=8", "gaps=join", *SIZE_KEYS, *STEEL_KEYS
    summary = cli("assess", "run.csv", *keys).summary
    assert summary["records"][1]["damage"]["RFC"] == pytest.approx(damage(tube_stress(whole[:, 8:-5], 45)))
    assert "cut_short" in codes(summary["findings"], "caution")


def test_each_run_may_be_a_list():
    tube, runs = fj.Tube(["My", "Mx"], points=4), [records(loads(seed, 200))[1:] for seed in (0, 1)]
    nested, flat = (fj.assess(given, None, sections=tube, weights=[1, 3]) for given in (runs, runs[0] + runs[1]))
    assert nested.summary == flat.summary and len(nested.outcome.records) == 8


def test_a_site_sums_each_angle_over_its_runs(cli):
    runs, shares = [loads(5), 2 * loads(6)[[0, 2, 1]]], np.array([0.9, 0.1])
    for index, values in enumerate(runs):
        write(f"{index}.csv", values)
    Path("runs.csv").write_text("file,hs,tp,probability\n0.csv,2,7,0.9\n1.csv,4,9,0.1\n")
    keys = "around.moments=[My,Mx]", "around.axial=N", "around.points=6", *SIZE_KEYS, *STEEL_KEYS
    summary = cli("site", "simulations=runs.csv", *keys).summary
    each = np.array([[damage(tube_stress(run, angle)) for angle in range(0, 360, 60)] for run in runs])
    expected = shares @ each * YEAR / (1199 * DT)
    assert [life["annual_damage"] for life in summary["hot_spots"]] == pytest.approx(expected, rel=1e-6)
    assert summary["governing"] == f"section at {60 * expected.argmax()} deg"
    assert "few_angles" in json.dumps(summary["findings"])
    assert "section: annual damage" in Path("out/report.html").read_text(encoding="utf-8")

    tube = fj.Tube(["My", "Mx"], axial="N", points=6, diameter_mm=1000, wall_mm=20)
    sea = fj.SeaState([2.0, 4.0], [7.0, 9.0])
    simulations = fj.Simulations(sea, map(records, runs), sections=tube)
    life = fj.site_fatigue(simulations, fj.Site(sea, shares), STEEL, methods="TB").outcome
    assert life.annual_damage["RFC"] == pytest.approx(expected.max(), rel=1e-6)


def test_a_model_refuses_a_section_that_it_does_not_have(cli):
    assert "around.points does not apply to the RM3 model" in cli("site", "around.points=8").stderr
    assert "around.wall_mm does not apply" in cli("site", "model=monopile", "around.wall_mm=8").stderr


def write_raos(form, headings):
    """A pile's moments in kN m/m. The one about x lags the other by 60 degrees."""
    lines = []
    for heading in headings:
        for frequency in (0.02, 0.5):
            pair = 300 * np.cos(np.radians(heading)), 300 * np.sin(np.radians(heading)) * np.exp(-1j * np.pi / 3)
            cells = {
                "parts": [f"{value.real},{value.imag}" for value in np.array(pair)],
                "phases": [f"{abs(value)},{np.degrees(np.angle(value))}" for value in pair],
                "cells": [f"{value:.9f}" for value in np.array(pair)],
                "amplitudes": [f"{abs(value)}" for value in pair],
            }
            lines.append(",".join([f"{frequency},{heading}", *cells[form]]))
    titles = {"parts": "{0} Re [kNm/m],{0} Im [kNm/m]", "phases": "{0} Amp [kNm/m],{0} Phase [deg]"}
    title = ",".join(titles.get(form, "{0} [kNm/m]").format(name) for name in ("My", "Mx"))
    Path("rao.csv").write_text("\n".join([f"Frequency [Hz],Heading [deg],{title}", *lines]))
    Path("site.csv").write_text("hs,tp,probability\n3,9,1\n")


RAO_KEYS = ("site", "site.csv", "rao=rao.csv", "around.moments=[My,Mx]", "around.points=8", *SIZE_KEYS, *STEEL_KEYS)
QUICK = ("direction=300", "sensitivities=false", "control=NB", "methods=NB", "most_records=16", "model.duration=600")


@pytest.mark.parametrize(("form", "last"), [("parts", 330), ("phases", 180), ("cells", 330)])
def test_complex_raos_give_every_angle(cli, form, last):
    write_raos(form, range(0, last + 1, 30))
    lives = cli(*RAO_KEYS, *QUICK).summary["hot_spots"]
    angle, heading = np.radians(np.arange(0, 360, 45)), np.radians(300)
    moment = 300 * abs(np.cos(heading) * np.cos(angle) + np.sin(heading) * np.exp(-1j * np.pi / 3) * np.sin(angle))
    waves = fj.SeaState(3.0, 9.0).psd(np.linspace(0.02, 0.5, 2001))
    narrow_band = YEAR * fj.damage_rate(waves, STEEL.curve, "NB") * (1e6 * moment / MODULUS) ** 3
    assert [life["annual_damage_by_method"]["NB"] for life in lives] == pytest.approx(narrow_band, rel=0.01)


@pytest.mark.parametrize(("headings", "tolerance"), [(range(0, 360, 45), 1e-6), ([0, 40, 90, 135, 180], 0.04)])
def test_a_pile_keeps_its_peak_between_the_headings(headings, tolerance):
    turn, frequency = np.radians(headings)[:, None], np.array([0.1, 0.2])
    tables = [TabledRAO(frequency, along(turn) * [1, 1j], "kNm", np.array(headings)) for along in (np.cos, np.sin)]
    combined = amplitudes_at_hot_spots(tube_combination(fj.Tube(["My", "Mx"]), None), ["My", "Mx"], tables)
    expected = np.cos(np.radians(combined.headings - np.arange(0, 360, 5)[:, None])) ** 2
    assert combined.values[..., 1] ** 2 == pytest.approx(expected, abs=tolerance)
    assert np.diff(combined.headings).max() <= 10 and not codes(combined.findings, "serious")


def test_four_headings_cannot_tell_how_a_pile_bends_between_them():
    headings = np.arange(0, 360, 90)
    tables = [TabledRAO(np.array([0.1, 0.2]), np.ones((4, 2)), "kNm", headings)] * 2
    combined = amplitudes_at_hot_spots(tube_combination(fj.Tube(["My", "Mx"]), None), ["My", "Mx"], tables)
    assert codes(combined.findings, "serious") == ["section_assumed"]


def test_raos_without_phases_cannot_be_combined(cli):
    write_raos("amplitudes", range(0, 360, 30))
    assert "My has no phase" in cli(*RAO_KEYS, *QUICK).stderr
