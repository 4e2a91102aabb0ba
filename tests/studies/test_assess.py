import numpy as np
import pytest
from support import BIMODAL, CURVE, bells, quiet, shared

import fatjax as fj

DETAIL = fj.Component(CURVE, design_fatigue_factor=3.0)
YEAR = 365.25 * 86400


def gaussian(seed=0, samples=40_000, dt=0.25, psd=BIMODAL):
    return fj.synthesise(psd, np.random.default_rng(seed).standard_normal(samples), dt, amplitudes="rayleigh")


def warnings_of(values, dt=0.25):
    return " ".join(fj.assess(fj.Record(values, dt, "MPa"), DETAIL, methods="TB").summary["records"][0]["warnings"])


def square(amplitude, cycles):
    return fj.Record(amplitude * (-1.0) ** np.arange(2 * cycles + 1), 1.0, "MPa")


def test_ordinary_records_raise_no_alarm():
    assert sum(bool(warnings_of(gaussian(seed))) for seed in range(30)) <= 1


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x, t: x + 80 * np.exp(-t / 100) * np.cos(t / 15), "transient"),
        (lambda x, t: x + t / 400, "drifts"),
        (lambda x, t: x * (1 + t / 4000), "intensity changes"),
        (lambda x, t: x + 0.04 * x**2, "not Gaussian"),
        (lambda x, t: np.where(t == 5000, 45.0, x), "spikes of one sample, the largest at 5000 s"),
        (lambda x, t: x[:800], "too short"),
        (lambda x, t: 0 * x + 5, "constant"),
        (lambda x, t: x * 1e3, "Check its unit"),
    ],
)
def test_flawed_records_are_named(spoil, words):
    assert words in warnings_of(spoil(gaussian(), np.arange(40_000) * 0.25))


def test_a_coarse_step_is_named_with_what_it_loses():
    assert "too coarse: peaks between samples hide about 1" in warnings_of(gaussian(psd=bells((1, 0.17, 0.02)))[::4], 1)


def test_the_real_start_up_transient_is_found():
    path = shared("timeseries/simo_p_out.ts")
    said = [fj.assess(fj.read(path, "Tension_1_qs", start_s=start), None).warnings for start in (None, 200)]
    assert ["transient" in " ".join(warnings) for warnings in said] == [True, False]


@pytest.mark.parametrize(
    ("options", "shares"),
    [({}, (0.25, 0.75)), ({"weights": [30, 10]}, (0.75, 0.25)), ({"probabilities": [0.1, 0.4]}, (0.1, 0.4))],
)
def test_totals_by_hand(options, shares):
    result = fj.assess([square(10, 50), square(20, 150)], DETAIL, methods="NB", design_life_years=20, **options)
    (total,) = result.summary["totals"]
    cubes = 0.5 * (shares[0] * 20**3 + shares[1] * 40**3)
    assert total["annual_damage"]["RFC"] == pytest.approx(YEAR * cubes / 1.2e11)
    assert total["utilisation"]["RFC"] == pytest.approx(60 / total["life_years"]["RFC"])
    assert total["equivalent_load"]["3"] == pytest.approx(cubes ** (1 / 3))
    assert any("cover 50.0%" in warning for warning in result.warnings) == ("probabilities" in options)


@pytest.mark.parametrize(
    "options", [{"weights": [1]}, {"weights": [1, 2, 3]}, {"probabilities": [60, 40]}, {"spilt": 1}]
)
def test_bad_options(options):
    with pytest.raises(fj.InputError):
        fj.assess([square(10, 50), square(20, 50)], DETAIL, methods="NB", **options)


@quiet
def test_a_spectrum_is_assessed_like_its_psd():
    chain = fj.component("stud_chain", area_mm2=500.0)
    (row,) = fj.assess(fj.LoadSpectrum(BIMODAL, "kN", duration_s=100.0), chain).summary["records"]
    assert row["damage"]["RFC"] is None
    assert row["damage"]["DK"] / fj.damage_rate(BIMODAL, CURVE, "DK") == pytest.approx(100 * 2**3)


@pytest.mark.parametrize("correction", [None, fj.MeanStress("goodman", 700.0), fj.MeanStress("swt")])
def test_methods_follow_rainflow_under_a_mean_stress(correction):
    detail = fj.Component(CURVE, mean_stress=correction, thickness_mm=60.0, thickness_exponent=0.2)
    (row,) = fj.assess(fj.Record(200 + gaussian(samples=200_000), 0.25, "MPa"), detail).summary["records"]
    highest = 1.15 if correction is not None and correction.rule == "swt" else 1.05  # it weighs small cycles most
    assert 0.95 < row["damage"]["JP"] / row["damage"]["RFC"] < highest


def test_the_hermite_correction_brings_a_method_to_rainflow():
    record = gaussian(samples=400_000, psd=bells((1, 0.1, 0.01)))
    record = fj.Record(fj.Hermite(0.4, 5.0)(record / record.std()), 0.25, "MPa")
    plain, corrected = (
        fj.assess(record, DETAIL, methods="TB", non_gaussian=way).summary["methods"]["TB"]["mean_abs_error"]
        for way in (None, "hermite")
    )
    assert corrected < 0.08 < 0.2 < plain
