"""A mesh's damage against closed forms, plain NumPy and the `rainflow` package."""

import numpy as np
import pytest
import rainflow
from scipy.signal import butter, lfilter
from scipy.spatial.transform import Rotation
from scipy.special import gamma

import fatjax as fj
from fatjax.mesh import LoadSpectra, StressField, assess_mesh
from fatjax.multiaxial import CrossPSD

YEAR, DT, SAMPLES = 365.25 * 86400, 0.25, 801
STEEL = fj.component("custom", slope=3.0, intercept=1e12)
TENSOR = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
FREQUENCY = np.linspace(0, 1, 101)
ANGLES = np.radians(np.arange(0, 360, 10))
SINE = np.cos(2 * np.pi * np.arange(SAMPLES) / 40)  # 0.1 Hz, from a peak to a peak


def noise(seed, loads, band=(0.05, 0.2)):
    x = lfilter(*butter(2, band, "band"), np.random.default_rng(seed).standard_normal((loads, SAMPLES)))
    return x / x.std(axis=1, keepdims=True)


def records(values, names="abcd", unit=None):
    return [fj.Record(row, DT, unit, channel=name) for row, name in zip(values, names, strict=False)]


def field(stress, **options):
    return StressField(stress, ["a", "b", "c", "d"][: np.shape(stress)[2]], unit="MPa", per=1, **options)


def counted(history, effective=lambda span, mean: span):
    cycles = rainflow.extract_cycles(history)
    return sum(n * effective(span, mean) ** 3 for span, mean, n, *_ in cycles) / 1e12 * YEAR / ((SAMPLES - 1) * DT)


def codes(result, severity):
    return {finding.code for finding in result.findings if finding.severity == severity}


def tube():
    """Round a tube with W = 1e6 mm^3, in Pa per MN m. Its axis is z."""
    stress, (cos, sin) = np.zeros((ANGLES.size, 6, 2)), (np.cos(ANGLES), np.sin(ANGLES))
    stress[:, 2, 0], stress[:, 4, 1], stress[:, 5, 1] = 1e9 * sin, -5e8 * sin, 5e8 * cos
    return StressField(stress, ["bend", "twist"], unit="Pa", per="1 MN m", mesh=np.column_stack([cos, sin]))


@pytest.mark.parametrize("criterion", ["critical_plane", "largest_principal", "signed_von_mises"])
def test_a_tube_in_bending_and_torsion_has_the_textbook_life(criterion):
    loads = records([30 * SINE, 40 * SINE], ["bend", "twist"], "kN-m")
    result = assess_mesh(tube(), loads, STEEL, criterion=criterion)
    normal, shear = 30 * abs(np.sin(ANGLES)), 20
    principal = normal / 2 + np.hypot(normal / 2, shear)
    amplitude = np.sqrt(normal**2 + 3 * shear**2) if criterion == "signed_von_mises" else principal
    np.testing.assert_allclose(result["annual_damage"], 0.1 * YEAR * (2 * amplitude) ** 3 / 1e12, rtol=1e-6)
    outcome = result.outcome
    assert outcome.governing == "point 9" and outcome.hot_spots[0].coordinates == pytest.approx((0, 1, 0))
    assert outcome.critical_plane.annual_damage == pytest.approx(0.1 * YEAR * 80**3 / 1e12, rel=1e-4)
    assert outcome.hot_spots[0].non_proportionality < 1e-12 and not codes(result, "serious")


def test_each_plane_of_each_place_is_summed_over_the_files_before_the_worst_is_taken():
    stress = 20 * np.random.default_rng(0).standard_normal((3, 3, 2))
    cases = [noise(1, 2) * [[1.0], [0.2]], noise(2, 2, (0.1, 0.4)) * [[0.1], [1.0]]]
    result = assess_mesh(field(stress), list(map(records, cases)), STEEL, probabilities=[0.6, 0.3])
    turns = np.radians(np.arange(0, 180, 3))
    planes = np.column_stack([np.cos(turns) ** 2, np.sin(turns) ** 2, np.sin(2 * turns)])
    by_file = np.array([[[counted(plane @ unit @ x) for plane in planes] for unit in stress] for x in cases])
    expected = np.tensordot([0.6, 0.3], by_file, 1).max(axis=1)
    assert np.all(result["annual_damage"] / expected > 0.9999) and np.all(result["annual_damage"] / expected < 1.005)
    assert np.any([0.6, 0.3] @ by_file.max(axis=2) > 1.05 * expected)  # so the order of the sums matters here
    assert sum(record.share_of_damage for record in result.outcome.records) == pytest.approx(1)
    assert "time_not_covered" in codes(result, "caution")


def test_the_component_applies_as_in_assess():
    factors = {"stress_concentration": 1.5, "thickness_mm": 50.0, "thickness_exponent": 0.2}
    goodman = fj.MeanStress("goodman", 500.0)
    component = fj.component(
        "custom", slope=3.0, intercept=1e12, mean_stress=goodman, design_fatigue_factor=3.0, **factors
    )
    load = noise(3, 1) + 2
    one = field([[[10.0]], [[-12.0]]], static=[[100.0], [-50.0]])
    result = assess_mesh(one, records(load), component, design_life_years=20)

    def effective(span, mean):
        return 2**0.2 * span / (1 - max(mean, 0) / 500)

    expected = [counted(1.5 * history, effective) for history in (10 * load[0] + 100, -12 * load[0] - 50)]
    np.testing.assert_allclose(result["annual_damage"], expected, rtol=1e-6)
    assert result.outcome.design.utilisation == pytest.approx(60 * max(expected), rel=1e-6)
    by_spectrum = assess_mesh(one, records(load), component, method="TB").outcome
    alone = fj.assess(fj.Record(10 * load[0] + 100, DT, "MPa"), component, methods="TB").outcome
    assert by_spectrum.annual_damage == pytest.approx(alone.totals[0].annual_damage["TB"], rel=1e-6)
    assert by_spectrum.critical_plane.annual_damage == pytest.approx(max(expected), rel=1e-4)
    with pytest.raises(fj.InputError, match="mean stress reaches the strength of 500"):
        assess_mesh(field([[[10.0]]], static=[[400.0]]), records(load), component)


def spectra(seed, loads):
    mixing = np.random.default_rng(seed).standard_normal((loads, loads, 2)) @ [1, 1j]
    bells = np.exp(-(((FREQUENCY - np.linspace(0.2, 0.7, loads)[:, None]) / 0.05) ** 2))
    return np.einsum("ik,jk,kf->ijf", mixing.conj(), mixing, bells)


def as_loads(density, **options):
    return LoadSpectra(CrossPSD(FREQUENCY, density), "abcd"[: len(density)], [None] * len(density), **options)


def test_von_mises_spectra_over_several_batches_are_those_of_plain_numpy():
    stress, density = 10 * np.random.default_rng(4).standard_normal((11_000, 6, 3)), spectra(5, 3)
    result = assess_mesh(field(stress), as_loads(density), STEEL, criterion="von_mises", method="NB")
    form = np.diag([1.5, 1.5, 1.5, 3, 3, 3]) - 0.5 * np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0])
    psd = np.einsum("pci,cd,pdj,ijf->pf", stress, form, stress, density, optimize=True).real
    variance, second = np.trapezoid(psd, FREQUENCY), np.trapezoid(psd * FREQUENCY**2, FREQUENCY)
    expected = YEAR * np.sqrt(second / variance) * (8 * variance) ** 1.5 * gamma(2.5) / 1e12
    np.testing.assert_allclose(result["annual_damage"], expected, rtol=3e-4)
    assert [spot.index for spot in result.outcome.hot_spots] == np.argsort(-result["annual_damage"])[:10].tolist()
    assert any("not proportional" in finding and "max_shear" in finding for finding in result.findings)


def test_the_life_does_not_depend_on_the_axes_or_on_the_order_of_the_loads():
    stress, density = 10 * np.random.default_rng(6).standard_normal((5, 6, 3)), spectra(7, 3)
    turn = Rotation.random(random_state=8).as_matrix()
    turned = np.einsum("ia,jb,pabl->pijl", turn, turn, stress[:, TENSOR])[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    first = assess_mesh(field(stress), as_loads(density), STEEL, method="TB")
    backwards = LoadSpectra(CrossPSD(FREQUENCY, density[::-1, ::-1]), "cba", [None] * 3)
    second = assess_mesh(field(turned), backwards, STEEL, method="TB")
    np.testing.assert_allclose(first["annual_damage"], second["annual_damage"], rtol=1e-3)


def test_the_default_finds_a_fast_stress_across_a_larger_slow_one():
    stress = np.zeros((40, 3, 2))
    stress[:, 0, 0], stress[-1, 0, 0], stress[-1, 1, 1] = 21.0, 20.0, 18.0
    fast = np.cos(2 * np.pi * np.arange(SAMPLES) / 8)
    outcome = assess_mesh(field(stress), records([SINE, fast]), STEEL).outcome
    assert outcome.governing == "point 39" and outcome.annual_damage >= 0.9999 * counted(18 * fast)
    unsearched = assess_mesh(field(stress), records([SINE, fast]), STEEL, criterion="max_normal")
    assert unsearched["annual_damage"][[0, -1]] == pytest.approx([counted(21 * SINE), counted(18 * fast)], rel=1e-3)


def test_the_search_finds_a_rare_burst_that_the_likely_plane_misses():
    stress, steps = np.zeros((12, 3, 2)), np.arange(SAMPLES)
    stress[:, 0, 0], stress[:, 1, 1] = np.linspace(10, 10.4, 12), np.roll(np.linspace(39, 40, 12), 6)
    burst = np.sin(2 * np.pi * steps / 40) * (abs(steps - 420) <= 20)
    result = assess_mesh(field(stress), records([SINE, burst]), STEEL)
    assert result.outcome.governing == "point 5" and "criterion" in codes(result, "caution")
    assert result.outcome.annual_damage == pytest.approx(counted(40 * burst), 1e-3)
    unsearched = assess_mesh(field(stress), records([SINE, burst]), STEEL, criterion="max_normal")
    assert unsearched.outcome.annual_damage < 0.6 * result.outcome.annual_damage
    assert "criterion" in codes(unsearched, "serious")


def test_a_criterion_that_is_blind_or_flips_its_sign_is_a_serious_finding():
    stress = np.zeros((30, 6, 1))
    stress[:, 0], stress[-1, :3] = 10.0, 30.0
    blind = assess_mesh(field(stress), records([SINE]), STEEL, criterion="signed_von_mises", design_life_years=1e-3)
    assert blind.outcome.critical_plane.name == "point 29" and blind.outcome.design.passes is None
    assert "27 times the damage" in blind.findings[0]
    sheared = field([[[5.0], [0.0], [0.0]]], static=[[0.0, 0.0, 50.0]])
    flipping = assess_mesh(sheared, records(noise(9, 1)), STEEL, criterion="signed_von_mises")
    assert flipping.findings[0].severity == "serious" and "flips sign" in flipping.findings[0]


def test_places_with_no_stress_or_left_out_have_no_damage():
    gappy = field([[[10.0]], [[np.nan]], [[90.0]], [[80.0]]], region=np.array([True, True, True, False]))
    result = assess_mesh(gappy, records([SINE]), STEEL, exclude=2)
    assert np.isnan(result["annual_damage"]).tolist() == [False, True, True, True]
    assert codes(result, "serious") == {"stress_field"}
    assert not codes(assess_mesh(gappy, records([SINE]), STEEL, missing="skip"), "serious")


@pytest.mark.parametrize(
    ("size", "code"), [(1e7, "implausible_stress"), (1e-5, "implausible_stress"), (0, "no_damage")]
)
def test_stresses_in_the_wrong_unit_are_serious(size, code):
    assert code in codes(assess_mesh(field([[[size]]]), as_loads(spectra(0, 1)), STEEL, method="NB"), "serious")


ONE, WITH_MEAN = [[[1.0]]], fj.component("custom", slope=3.0, intercept=1e12, mean_stress=fj.MeanStress("swt"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: field(np.ones((4, 5, 1))), r"shape \(place, component, load\)"),
        (lambda: field(ONE, mesh=np.zeros((2, 3))), "mesh has 2 points"),
        (lambda: StressField(ONE, ["a"], unit="kN", per=1), "not a unit of stress"),
        (lambda: StressField(ONE, ["a"], unit="Pa", per="kN"), "size of a unit load"),
        (lambda: StressField(ONE, ["a"], unit="Pa", per={"a": 1, "b": 1}), "b, which is no load"),
        (lambda: field(np.broadcast_to(1.0, (6_000_000, 6, 1))), "limits are"),
        (lambda: assess_mesh(field(ONE), records([SINE], unit="kN"), STEEL), "in kN, but its stresses are per 1"),
        (lambda: assess_mesh(tube(), records([SINE] * 2, ["bend", "twist"]), STEEL), "has no unit"),
        (lambda: assess_mesh(tube(), records([SINE] * 2, ["bend", "twist"], "kN"), STEEL), "per 1 MN m"),
        (lambda: assess_mesh(field(ONE), records([SINE] * 2), STEEL), "no stress field for b"),
        (lambda: assess_mesh(field(np.ones((1, 1, 2))), records([SINE]), STEEL), "load b has no channel"),
        (lambda: assess_mesh(field(np.ones((1, 1, 2))), records([SINE, SINE[:20]]), STEEL), "the same times"),
        (lambda: assess_mesh(field(ONE), records([SINE]), STEEL, criterion="von_mises"), "is for spectra"),
        (lambda: assess_mesh(field(ONE), records([SINE]), STEEL, weights=[1, 2]), "2 weights"),
        (lambda: assess_mesh(field(ONE), records([SINE]), STEEL, exclude=[1]), "from 0 to 0"),
        (lambda: assess_mesh(field(ONE), as_loads(spectra(0, 1)), STEEL, method="RFC"), "no cycles"),
        (lambda: assess_mesh(field(ONE), as_loads(spectra(0, 1)), WITH_MEAN), "means="),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fj.InputError, match=message):
        call()


def test_too_much_work_is_refused_before_it_starts(monkeypatch):
    monkeypatch.setattr("fatjax._studies.mesh.survey.MOST_SAMPLES", 10 * SAMPLES)
    with pytest.raises(fj.InputError, match=r"11 places x 801 samples are over the limit.*method=TB"):
        assess_mesh(field(np.ones((11, 1, 1))), records([SINE]), STEEL)


@pytest.mark.parametrize("preload", [150, -150])
def test_a_preload_chooses_the_plane_at_every_place(preload):
    stress, static, (load,) = np.zeros((60, 6, 1)), np.zeros((60, 6)), 5 * noise(1, 1)
    stress[:, 3, 0], static[40:, 3] = np.linspace(4, 3, 60), preload
    swt = fj.component("custom", slope=3.0, intercept=1e12, mean_stress=fj.MeanStress("swt"))
    result = assess_mesh(field(stress, static=static), records([load]), swt)

    def effective(span, mean):
        return np.sqrt(max(2 * mean + span, 0) * span)

    expected = [counted(np.sign(preload) * (shear * load + preload), effective) for shear in stress[40:, 3, 0]]
    assert result["annual_damage"][40:] == pytest.approx(expected, rel=0.01) and result.outcome.hot_spots[0].index == 40


def test_a_rare_storm_on_another_plane_counts_at_every_place():
    stress, (first, second) = np.zeros((60, 6, 2)), noise(2, 2)
    stress[:, 0, 0], stress[40:, 1, 1] = np.linspace(4, 3, 60), 1
    cases = [records([2.5 * first, 0.01 * second]), records([2.5 * first, 65 * second])]
    result = assess_mesh(field(stress), cases, STEEL, probabilities=[0.99, 0.01])
    assert result["annual_damage"][40:] == pytest.approx(0.01 * counted(65 * second), rel=0.01)


def test_gaps_in_different_channels_do_not_shift_the_loads(tmp_path):
    loads = np.tile(SINE, (2, 1))
    loads[0, 105:115] = loads[1, 705:715] = np.nan
    path = tmp_path / "run.csv"
    np.savetxt(path, np.c_[DT * np.arange(SAMPLES), loads.T], delimiter=",", header="Time [s],a,b", comments="")
    both = field(np.ones((1, 1, 2)))
    filled = assess_mesh(both, fj.read(path, "*", gaps="interpolate"), STEEL)
    assert filled.outcome.annual_damage == pytest.approx(counted(2 * SINE), rel=1e-6)
    with pytest.raises(fj.InputError, match="gaps=interpolate"):
        assess_mesh(both, fj.read(path, "*", gaps="join"), STEEL)
