"""`learned` for loads with a skewness and a kurtosis."""

from pathlib import Path

import jax
import numpy as np
import pytest
from scipy import stats
from support import BIMODAL, CURVE, bells, quiet, shared

import fatjax as fj

STEEL = fj.Component(CURVE)


def gaussian_record(psd, samples=2**19):
    return fj.synthesise(psd, np.random.default_rng(0).standard_normal(samples), 0.25) / np.sqrt(psd.variance)


@pytest.mark.parametrize("psd", [BIMODAL, bells((1, 0.1, 0.01))])
@pytest.mark.parametrize("shape", [lambda x: np.exp(0.25 * x), lambda x: np.sinh(0.5 * x), lambda x: np.tanh(0.3 * x)])
def test_it_matches_the_rainflow_count_of_a_transformed_load(psd, shape):
    load = shape(gaussian_record(psd))
    counted, own = fj.miner(fj.rainflow(load, peaks="parabolic"), CURVE) / 2**17, fj.welch(load, 0.25)
    moments = {"skewness": stats.skew(load), "kurtosis": stats.kurtosis(load, fisher=False)}
    error, (low, high) = (
        fj.damage_rate(own, CURVE, "learned", **moments) / counted - 1,
        fj.damage_interval(own, CURVE, **moments),
    )
    as_gaussian = fj.damage_rate(own, CURVE, "learned") / counted - 1
    assert abs(error) < max(0.05, 0.5 * abs(as_gaussian)) and low < counted < high
    assert fj.range_distribution(own, "learned", **moments).damage_rate(CURVE) == pytest.approx(counted * (1 + error))


def test_a_gaussians_moments_change_nothing_and_the_sign_of_the_skewness_neither():
    plain = fj.damage_rate(BIMODAL, CURVE, "learned")
    rates = fj.damage_rate(BIMODAL, CURVE, "learned", skewness=np.array([0, 0.6, -0.6]), kurtosis=np.array([3, 5, 5]))
    assert rates[0] / plain == pytest.approx(1) and rates[1] > 1.1 * plain
    assert rates[2] / rates[1] == pytest.approx(1, rel=1e-14)  # rows of one batch may be rounded differently
    alone = [fj.damage_rate(BIMODAL, CURVE, "learned", skewness=skewness, kurtosis=5.0) for skewness in (0.6, -0.6)]
    assert alone[0] == alone[1]


@pytest.mark.parametrize(("half_width", "tolerance"), [(0.001, 0.04), (0.01, 0.08)])
def test_a_narrow_bands_damage_follows_its_kurtosis_at_slope_four_and_not_at_two(half_width, tolerance):
    psd, kurtosis = fj.PSD(0.1 + half_width * np.arange(-1, 2), [0, 1e5, 0]), np.array([2, 2.5, 4, 6, 9, 12])
    for slope, exact in ((2.0, np.ones(6)), (4.0, kurtosis / 3)):
        curve = fj.SNCurve(slope, 1.0)
        factor = fj.damage_rate(psd, curve, "learned", kurtosis=kurtosis) / fj.damage_rate(psd, curve, "learned")
        assert factor == pytest.approx(exact, rel=tolerance)


@quiet
def test_light_and_heavy_tails_on_a_knee_in_single_precision():
    curve, kurtosis = fj.SNCurve((3.0, 5.0), 1e7 * 30.0**3, knee_cycles=1e7), np.array([1.5, 2, 12])
    exact = fj.damage_rate(BIMODAL, curve, "learned", kurtosis=kurtosis)
    with jax.enable_x64(False):
        psd = jax.tree.map(lambda part: jax.numpy.asarray(part.copy()), BIMODAL)
        assert np.asarray(fj.damage_rate(psd, curve, "learned", kurtosis=kurtosis)) / exact == pytest.approx(
            1, rel=1e-3
        )


def test_a_narrow_band_cannot_be_skewed():
    psd = fj.PSD([0.099, 0.1, 0.101], [0, 1e5, 0])
    with pytest.warns(fj.OutOfRangeWarning, match="skewness squared over bandwidth"):
        rate = fj.damage_rate(psd, CURVE, "learned", skewness=1.0, kurtosis=3.0)
    assert rate / fj.damage_rate(psd, CURVE, "learned") == pytest.approx(1, abs=0.01)


@quiet
def test_heavier_tails_do_more_damage_on_any_psd():
    random, kurtosis = np.random.default_rng(0), np.array([2, 2.5, 3, 4, 6, 9, 12])[:, None]
    psd = fj.PSD(np.geomspace(0.01, 1, 40), random.random((200, 40)) ** random.uniform(1, 200, (200, 1)))
    assert (np.diff(fj.damage_rate(psd, fj.SNCurve(4.0, 1.0), "learned", kurtosis=kurtosis), axis=0) > 0).all()


@pytest.mark.parametrize("envelope", [lambda t: 1 + 0.45 * np.sin(0.02 * t), lambda t: 0.05 + (t % 2000 < 400)])
def test_waves_of_steady_or_intermittent_heights(envelope):
    time = np.arange(0, 10_800, 0.2)
    record = fj.Record(envelope(time) * np.sin(0.6 * time), 0.2, "MPa")
    (found,) = fj.assess(record, STEEL, methods="learned").outcome.records
    assert found.damage["learned"] == pytest.approx(found.damage["RFC"], rel=0.12, abs=0)


def test_its_gradient_in_the_kurtosis():
    damage = jax.jit(lambda kurtosis: 1e9 * fj.damage_rate(BIMODAL, CURVE, "learned", skewness=0.3, kurtosis=kurtosis))
    assert float(jax.grad(damage)(4.0)) == pytest.approx(float(damage(4.001) - damage(3.999)) / 0.002, rel=1e-4)


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "name"), [(0, 30, "kurtosis"), (0, 1.5, "kurtosis"), (2.5, 11, "skewness")]
)
def test_moments_beyond_its_training_are_flagged(skewness, kurtosis, name):
    with pytest.warns(fj.OutOfRangeWarning, match=name):
        assert 0 < fj.damage_rate(BIMODAL, CURVE, "learned", skewness=skewness, kurtosis=kurtosis) < np.inf
    with pytest.warns(fj.OutOfRangeWarning, match=name):
        fj.range_distribution(BIMODAL, "learned", skewness=skewness, kurtosis=kurtosis)
    with pytest.warns(fj.OutOfRangeWarning, match=name):
        fj.damage_interval(BIMODAL, CURVE, skewness=skewness, kurtosis=kurtosis)


@pytest.mark.parametrize(
    ("method", "moments", "message"),
    [
        ("learned", {"kurtosis": 0.4}, "3 for a Gaussian load, not 0"),
        ("learned", {"skewness": 0.4}, "needs a kurtosis"),
        ("learned", {"skewness": 2.0, "kurtosis": 3.0}, "Less the squared skewness"),
        ("learned", {"kurtosis": np.nan}, "must be a number"),
        ("learned", {"skewness": np.zeros(2), "kurtosis": np.full(3, 4.0)}, "The skewness has the shape"),
        ("TB", {"kurtosis": 4.0}, "TB takes no skewness or kurtosis"),
    ],
)
def test_bad_moments_are_refused(method, moments, message):
    with pytest.raises(fj.InputError, match=message):
        fj.damage_rate(BIMODAL, CURVE, method, **moments)


def test_assess_uses_a_records_moments_and_says_so():
    record = fj.Record(20 * np.sinh(0.6 * gaussian_record(BIMODAL, 2**17)), 0.25, "MPa")
    results = [fj.assess(record, STEEL, methods="learned", non_gaussian=how) for how in (None, "none", "hermite")]
    used, plain, hermite = (result.outcome.records[0] for result in results)
    assert plain.damage["learned"] < used.learned_interval[0] < used.damage["RFC"] < used.learned_interval[1]
    factors = used.non_gaussian_factor
    assert used.damage["learned"] / plain.damage["learned"] == pytest.approx(factors["learned"], rel=0.05)
    assert hermite.damage["learned"] / plain.damage["learned"] == pytest.approx(factors["hermite"])
    said = [any(finding.code == "moments_used" for finding in result.findings) for result in results]
    assert said == [True, False, False]


def test_a_storm_at_the_start_of_a_record_counts_as_one_in_its_middle():
    """Welch's windows would all but miss it."""
    calm = gaussian_record(bells((1, 0.1, 0.02)), 2**14)
    ratios = []
    for start in (0, 7000):
        load = calm * np.where((np.arange(calm.size) - start) // 2000 == 0, 2.0, 1.0)
        (found,) = fj.assess(fj.Record(load, 0.25, "MPa"), STEEL, methods="learned").outcome.records
        ratios.append(found.damage["learned"] / found.damage["RFC"])
    assert ratios[0] == pytest.approx(ratios[1], rel=0.03) and ratios[0] == pytest.approx(1, abs=0.1)


def test_snap_loads_behind_a_gaussians_moments_are_reported():
    waves, ring = (
        gaussian_record(bells((1, 0.11, 0.02)), 2**15),
        np.exp(-np.arange(12) / 3) * np.sin(np.arange(12) * 1.5),
    )
    snaps = np.convolve((waves[:-1] < -2.7) & (waves[1:] >= -2.7), 10 * ring)[: waves.size]
    for load, expected in ((waves, False), (waves + snaps, True)):
        result = fj.assess(fj.Record(load, 0.25, "MPa"), fj.Component(fj.SNCurve(5.0, 1e12)), methods="learned")
        assert any(finding.code == "beyond_interval" for finding in result.findings) == expected


def test_rainflow_is_not_called_the_better_figure_where_a_coarse_step_lowers_it():
    fine = gaussian_record(bells((1, 0.12, 0.03)), 2**15)
    result = fj.assess(fj.Record(fine[::10], 2.5, "MPa"), STEEL, methods="learned")
    (found,), codes = result.outcome.records, {finding.code for finding in result.findings}
    assert found.damage["learned"] == pytest.approx(fj.miner(fj.rainflow(fine), CURVE), rel=0.05, abs=0)
    assert 1.1 * found.damage["RFC"] < found.learned_interval[0]
    assert "step_too_coarse" in codes and "beyond_interval" not in codes


def test_a_subclass_of_learned_is_not_swapped_for_learned():
    class Doubled(fj.methods.Learned):
        name = "doubled"

        def correction(self, spectrum, slope):
            return 2 * super().correction(spectrum, slope)

    with pytest.raises(fj.InputError, match="doubled takes no skewness"):
        fj.damage_rate(BIMODAL, CURVE, Doubled(), kurtosis=5.0)
    result = fj.assess(fj.LoadSpectrum(BIMODAL, "MPa", kurtosis=5.0), STEEL, methods=[Doubled()])
    assert ("not_gaussian", "serious") in {(finding.code, finding.severity) for finding in result.findings}


def test_a_psd_tables_moments_are_used_or_missed_aloud(cli):
    np.savetxt(
        "psd.csv",
        np.c_[BIMODAL.frequency, BIMODAL.density][::5],
        delimiter=",",
        comments="",
        header="f [Hz],S [MPa^2/Hz]",
    )
    words = ["assess", "psd.csv", "component=custom", "component.slope=3", "component.intercept=1.2e11", "kurtosis=5"]
    summary = cli(*words, "methods=[learned]").summary
    expected = 3600 * fj.damage_rate(BIMODAL, CURVE, "learned", kurtosis=5.0)
    assert summary["records"][0]["damage"]["learned"] == pytest.approx(expected, rel=2e-3)
    assert ("moments_used", "caution") in {(finding["code"], finding["severity"]) for finding in summary["findings"]}
    by_hermite = fj.assess(fj.read("psd.csv", kurtosis=5.0), STEEL, methods="TB", non_gaussian="hermite")
    assert any("hermite gives 1.4" in finding.text for finding in by_hermite.findings)
    for options in ({"methods": "TB"}, {"methods": "learned", "non_gaussian": "none"}):
        missed = fj.assess(fj.read("psd.csv", kurtosis=5.0), STEEL, **options).findings
        assert ("not_gaussian", "serious") in {(finding.code, finding.severity) for finding in missed}
    Path("run.csv").write_text("Time [s],S [MPa]\n" + "".join(f"{t},{t % 3}\n" for t in range(50)))
    with pytest.raises(fj.InputError, match="a skewness and a kurtosis of its own"):
        fj.read("run.csv", kurtosis=5.0)


def test_it_is_closer_than_hermites_factor_on_simos_lines():
    records, errors = fj.read(shared("timeseries/simo_p_out.ts"), "Tension_*_qs", unit="kN", start_s=200), []
    for how in (None, "hermite"):
        found = fj.assess(records, fj.Component(CURVE, area_mm2=1e4), methods="learned", non_gaussian=how).outcome
        errors.append(found.methods["learned"].mean_abs_error)
    assert len(records) == 10 and errors[0] < errors[1]
