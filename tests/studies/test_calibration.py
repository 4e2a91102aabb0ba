import json
from pathlib import Path

import jax
import numpy as np
import pytest
from support import BIMODAL, CURVE, quiet

import fatjax as fj
from fatjax import losses
from fatjax._methods.fit import coefficients, fit_as_json

pytestmark = quiet
RANDOM = np.random.default_rng(0)
SIZES, PERIODS = RANDOM.uniform(2, 10, (2, 200)), RANDOM.uniform([[40], [5]], [[100], [12]], (2, 200))
PARTS = fj.jonswap(np.geomspace(0.004, 1, 200), SIZES, PERIODS)
PSDS = fj.PSD(PARTS.frequency, PARTS.density.sum(axis=0))


def cases_of(method, noise=0.0, **options):
    damage = fj.damage_rate(PSDS, CURVE, method, 0.04) * np.random.default_rng(1).lognormal(0, noise, 200)
    return fj.Cases(PSDS, damage, CURVE, split=0.04, **options)


@pytest.fixture(scope="module")
def fitted():
    return fj.calibrate("TB", cases_of(fj.methods.TovoBenasciutti(1.3, 1.9, 0.8)), bootstrap=5)


def test_known_coefficients_are_recovered(fitted):
    fit, result = fitted
    assert [*coefficients(fit.method).values(), fit.factor] == pytest.approx([1.3, 1.9, 0.8, 1], rel=0.03)
    assert result.summary["held_out"]["after"]["mean_abs_error"] < 2e-4


@pytest.mark.parametrize("name", ["WL", "MTB", "DK", "ZB", "JP", "WU", "LOW", "GZ", "IBM", "A75", "DNB", "NB"])
def test_every_method_can_be_fitted(name):
    held_out = fj.calibrate(name, cases_of("learned"), folds=2, bootstrap=0)[1].summary["held_out"]
    assert held_out["after"]["mean_abs_error"] < (0.95 if name == "DK" else 0.7) * held_out["before"]["mean_abs_error"]


def test_intervals_hold_the_truth_and_groups_stay_whole():
    groups = np.arange(200) // 4
    _, result = fj.calibrate("DNB", cases_of(fj.methods.DualNarrowBand(0.2), 0.02, groups=groups), factor=False)
    low, high = result.summary["coefficients"]["bandwidth"]["interval"]
    assert 0.19 < low < 0.2 < high < 0.21
    assert np.ptp(result["fold"].reshape(50, 4), axis=1).max() == 0


def test_a_conservative_fit_is_safe_on_new_cases():
    psds = fj.PSD(PSDS.frequency, np.tile(PSDS.density, (10, 1)))
    old, *new = fj.damage_rate(psds, CURVE, "A75") * np.random.default_rng(2).lognormal(0, 0.05, (10, 2000))
    fit, result = fj.calibrate("A75", fj.Cases(psds, old, CURVE), safe_share=0.9, bootstrap=0)
    assert np.mean(fj.damage_rate(psds, CURVE, fit) >= new) == pytest.approx(0.9, abs=0.02)
    assert result.summary["held_out"]["after"]["safe_share"] == pytest.approx(0.9, abs=0.03)


def test_a_saved_fit_is_a_method_and_knows_its_range(fitted, tmp_path):
    fit, path = fitted[0], tmp_path / "tb.json"
    fit.save(path)
    assert fj.damage_rate(BIMODAL, CURVE, path) == fj.damage_rate(BIMODAL, CURVE, fit)
    assert fj.range_distribution(BIMODAL, str(path)).damage_rate(CURVE) / fj.damage_rate(
        BIMODAL, CURVE, fit
    ) == pytest.approx(1)
    assert fj.methods.get(path).provenance["loss"] == "relative_error"
    assert not fj.out_of_range(PSDS, CURVE, path).any()
    assert fj.out_of_range(PSDS, fj.SNCurve(5.0, 1e15), path).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "Update fatjax"),
        ({"format": "other"}, "not a fit"),
        ({"method": "os.system"}, "not loaded"),
        ({"coefficients": {"scale": 1, "growth": 2}}, "quadratic is missing"),
        ({"coefficients": {"scale": 1, "growth": 2, "quadratic": None}}, "must be a number"),
        ({"factor": -1}, "positive"),
        ({"range": {"_psd": [0, 1]}}, "no quantity"),
    ],
)
def test_a_spoilt_fit_is_refused(fitted, tmp_path, change, message):
    (tmp_path / "fit.json").write_text(json.dumps(json.loads(fit_as_json(fitted[0])) | change))
    with pytest.raises(fj.InputError, match=rf"fit\.json: .*{message}"):
        fj.methods.get(tmp_path / "fit.json")


def test_losses_by_hand():
    estimate, reference = np.array([2.0, 2.0]), np.array([1.0, 4.0])
    square = np.log(2) ** 2
    assert losses.log_ratio(estimate, reference) == pytest.approx(square)
    assert losses.relative_error(estimate, reference, np.array([3, 1])) == pytest.approx(0.875, abs=2e-3)
    assert losses.asymmetric(estimate, reference, penalty=5) == pytest.approx(3 * square)
    assert losses.quantile(estimate[1:], reference[1:], share=0.9) == pytest.approx(0.9 * np.log(2), abs=1e-3)
    assert losses.site_weighted(np.array([2.0, 4.0]), reference, np.array([0.5, 0.5])) == pytest.approx(square / 5)


def test_the_smooth_score_follows_the_papers():
    ones, scatter = np.ones(100), np.linspace(-0.005, 0.005, 100)
    for bias, points in ((0.015, [2, 2, 0]), (-0.015, [2, 2, -0.5]), (0.7, [0, 1.5, 0])):
        assert list(losses.smooth_scores(1 + bias + scatter, ones).values()) == pytest.approx(points, abs=0.1)
    assert jax.grad(lambda factor: losses.paper_score(factor * (1 + scatter), ones))(1.08) > 0


def test_the_command_on_files_and_its_fit_in_another(cli):
    Path("runs").mkdir()
    for index in range(8):
        noise = np.random.default_rng(index).standard_normal(8000 + 1000 * index)
        np.save(f"runs/{index}.npy", fj.synthesise(fj.PSD(PSDS.frequency, PSDS.density[index]), noise, 0.25))
    keys = ("unit=MPa", "dt=0.25")
    summary = cli(
        "calibrate", "runs", *keys, "method=PZ", "split=0.04", "bootstrap=3", "groups=[1,1,2,2,3,3,4,4]"
    ).summary
    assert (summary["groups"], summary["cases"]) == (4, 8)
    assert summary["held_out"]["after"]["mean_abs_error"] < 0.5 * summary["held_out"]["before"]["mean_abs_error"]
    damage = cli("assess", "runs/0.npy", *keys, "split=0.04", "methods=[PZ,out/fit.json]").summary["records"][0][
        "damage"
    ]
    assert abs(damage["PZ_fit"] / damage["RFC"] - 1) < 0.25 < damage["PZ"] / damage["RFC"] - 3


def test_calibrated_tb_on_rm3(cli, optimised):
    held_out = cli("calibrate", "method=TB", "bootstrap=0").summary["held_out"]
    assert held_out["after"]["mean_abs_error"] <= 0.6 * held_out["before"]["mean_abs_error"]
