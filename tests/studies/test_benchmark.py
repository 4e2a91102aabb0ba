import numpy as np
import pytest

import fatjax as fj
from fatjax._studies.benchmark.errors import Errors, ErrorStatistics
from fatjax._studies.benchmark.scores import score
from fatjax._studies.damage_job import Damages

TABLE_6 = {"NB": 57, "WL": 32, "OC": 11, "TB": 4, "A75": 8, "MTB": 5, "DK": 4, "ZB": 5, "PK": 6, "JP": 3}
TABLE_6 |= {"WU": 8, "JM": 50, "DNB": 15, "SO": 25, "FC": 26, "LOW": 6, "HMa": 4, "SM": 12, "LB": 52, "HM": 21}


def test_the_published_study_meets_table_6(cli, optimised):
    summary = cli("benchmark", "study=published", "scores=false").summary
    assert summary["signals"] == 3500
    ours = {name: 100 * summary["methods"][name]["mean_abs_error"] for name in TABLE_6}
    assert ours == pytest.approx(TABLE_6, abs=1.5)


def test_scores_follow_table_7():
    good = ErrorStatistics(
        mean_abs_error=0.04, mean_signed_error=0.01, q1=0.02, q3=0.05, max_abs_error=0.2, lower_whisker=-0.05
    )
    assert list(score("TB", good, 2000, 0.15)) == [1, 0.75, 0.75, 1, -0.25, 1.625, 2, 6.875, 1]
    poor = ErrorStatistics(
        mean_abs_error=0.57, mean_signed_error=0.01, q1=0.02, q3=0.45, max_abs_error=1, lower_whisker=0.01
    )
    assert score("NB", poor, 7500, 0.15).performance == 3.25
    assert score("GM", poor, 7500, 0.15).performance is None


def test_the_bands_cover_the_true_error():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        counted = random.gamma(9, size=(10, 20))
        errors = Errors.of(Damages(counted, (counted * random.normal(1.1, 0.1, counted.shape))[..., None], []))
        covered += abs(errors.signed.mean() - 0.1) < errors.half_width[0]
    assert 368 <= covered <= 392


def test_convergence_follows_its_criterion():
    seas, chain = fj.SeaState([0.0, 3.0, 8.0], 10.0), fj.component("stud_chain", diameter_mm=100.0)
    options = {"lengths_s": [100, 400, 1500], "methods": ["NB", "TB"], "tolerance": 0.05, "realisations": 30}
    result = fj.convergence(fj.models.RM3(duration=3000.0), seas, chain, **options)
    for errors, row in zip(result["error_by_length"].T, result.summary["methods"].values(), strict=True):
        at = result["length"].tolist().index(row["converged_s"])
        assert abs(errors[at:] - errors[-1]).max() <= 0.05 < abs(errors[at - 1] - errors[-1])
