import jax.numpy as jnp
import numpy as np
import pytest
from scipy import optimize, stats

import fatjax as fj

STARTS = np.random.default_rng(0).standard_normal((4, 2))


@pytest.mark.parametrize("line_search", [False, True])
def test_a_plane_takes_one_step(line_search):
    found = fj.form(lambda u: 15 - 3 * u[0] + 4 * u[1], STARTS, line_search=line_search)
    np.testing.assert_allclose(found.u, np.tile([1.8, -2.4], (4, 1)))
    assert found.iterations.tolist() == [1] * 4
    assert found.best().probability == pytest.approx(stats.norm.sf(3))
    assert fj.form(lambda u: -2 - u[0], STARTS, line_search=line_search).best().beta == pytest.approx(-2)


def test_the_textbook_cubic_needs_the_line_search():
    def cubic(u):
        return (10 + 5 * u[0]) ** 3 + (9.9 + 5 * u[1]) ** 3 - 18

    nearest = optimize.minimize(lambda u: u @ u, [-1, -1], constraints={"type": "eq", "fun": cubic})
    found = fj.form(cubic, np.zeros(2)).best()
    assert found.converged and found.beta == pytest.approx(np.sqrt(nearest.fun), abs=1e-3) == pytest.approx(
        2.226, abs=2e-3
    )
    assert not fj.form(cubic, np.zeros(2), line_search=False).best().converged


def test_a_limit_state_that_never_fails_does_not_converge():
    assert not fj.form(lambda u: 1 + u @ u, STARTS).converged.any()


def test_screening_holds_the_weak_variables():
    def limit(u):
        return 3 - u[0] - 0.1 * u[0] ** 2 - 0.02 * u[1]

    full, screened = (fj.form(limit, np.zeros(2), screening=share).best() for share in (0.0, 0.1))
    assert screened.converged and screened.beta == pytest.approx(full.beta, abs=2e-3)
    assert abs(screened.u[1] / full.u[1] - 1) > 0.1


def test_subset_simulation_holds_where_form_does_not():
    def sphere(u):
        return 5.0 - jnp.linalg.norm(u[:6])

    exact, tails = stats.chi2.sf(25, 6), [fj.subset_simulation(sphere, 30, seed=seed) for seed in range(30)]
    estimates = np.array([tail.probability for tail in tails])
    assert estimates.mean() == pytest.approx(exact, rel=0.15)
    assert estimates.std() / exact == pytest.approx(np.mean([tail.relative_error for tail in tails]), rel=0.5)
    assert {tail.evaluations for tail in tails} == {4000}  # a level for each power of ten down to 3e-4
    assert fj.form(sphere, np.ones(30)).best().probability < exact / 1000
    assert not fj.subset_simulation(lambda u: 1 + u @ u, 2).reached


@pytest.mark.parametrize(("curvature", "estimators"), [(0.0, ["C", "SL", "L", "Q"]), (0.5, ["C", "SL", "Q"])])
def test_the_estimators_recover_a_known_mean(curvature, estimators):
    def damage(beta):
        return 10 + 4 * beta + curvature * beta**2

    damages = damage(np.random.default_rng(0).standard_normal((200, 2000)))
    for name in estimators:
        found = fj.mean_damage(damages, name, extreme=damage(4.0), beta=4.0)
        assert found.mean() == pytest.approx(10 + curvature, rel=3e-3), name


def test_the_command(cli):
    keys = ("hs=3", "tp=6.2", "loads=waves", "realisations=300", "starts=2", "model.lead_in=40", "target_beta=2")
    summary = cli("form", *keys).summary
    (row,) = summary["sea_states"]
    assert row["converged"] and row["beta"] > row["beta_subset"] > 1
    assert all(0.3 < row["std_ratio"][name] < 1.3 for name in ("SL", "L", "Q"))
    assert "Trust the latter" in summary["warnings"][0]
