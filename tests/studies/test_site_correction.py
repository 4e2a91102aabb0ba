"""A costly model's damage from a rough one's."""

import numpy as np
from pytest import approx

from fatjax._studies.site.correction import ROUGH_SHARE, corrected
from fatjax._studies.site.sampling import Goal, Population, sample


def estimated(seed):
    """The rough model is 30% low, and more so in high waves. Returns the estimate, the truth, and the rough records."""
    random, hs = np.random.default_rng(seed), np.linspace(0.5, 6, 60)
    probability, goal = np.exp(-hs) / np.exp(-hs).sum(), Goal(0.05, 5000, np.ones(2), np.zeros(2), for_all=True)
    rough = np.column_stack([hs**3, 1e-3 * hs**2])
    exact, records = rough * (1.2 + 0.05 * hs[:, None]), []

    def simulate(states, _):
        scatter = random.lognormal(-(0.2**2) / 2, 0.2, (states.size, 2))
        records.extend(zip(rough[states] * scatter, exact[states] * scatter, strict=True))
        return rough[states] * scatter, guide[states]

    guide = rough * np.sqrt(hs[:, None])
    population = Population(probability, hs, 6 + hs, guide)
    drawn = sample(simulate, population, goal._replace(tolerance=ROUGH_SHARE * goal.tolerance), seed)
    both = np.array(records)
    return corrected(drawn, both[:, 0], lambda some: both[some, 1], goal, seed), probability @ exact, len(both)


def test_the_interval_covers_the_truth_and_few_records_are_costly():
    runs = [estimated(seed) for seed in range(300)]
    errors = np.array([own.rates / truth - 1 for own, truth, _ in runs])
    widths = np.array([own.half_widths / truth for own, truth, _ in runs])
    assert errors.mean(axis=0) == approx(0, abs=0.006)
    assert (abs(errors) <= widths).mean(axis=0) == approx(0.95, abs=0.035)
    assert all(own.converged and (own.half_widths <= 0.05 * own.rates).all() for own, _, _ in runs)
    assert np.mean([own.states.size / rough for own, _, rough in runs]) < 0.4
