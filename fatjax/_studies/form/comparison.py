"""Each estimator's bias and spread against the number of seeds, by drawing from a large pool of simulations."""

import numpy as np
from jaxtyping import Float

from fatjax._studies.form.estimators import mean_damage, reliability_indices

SEEDS = np.array([5, 10, 20, 30, 50])
NAMES = ("C", "SL", "L", "Q", "SL*", "L*", "Q*", "CV")


def _controlled(
    damages: np.ndarray, controls: np.ndarray, cost: float, draws: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Half the budget goes to pairs of runs that give the models' ratio, the rest to the control alone."""
    repeats, budget = draws.shape
    pairs = draws[:, : max(1, int(budget / 2 / (1 + cost)))]
    alone = random.integers(damages.size, size=(repeats, max(0, int((budget - pairs.shape[1] * (1 + cost)) / cost))))
    return damages[pairs].sum(axis=1) / controls[pairs].sum(axis=1) * controls[np.hstack([pairs, alone])].mean(axis=1)


def compare(
    damages: Float[np.ndarray, " run"],
    extreme: float,
    betas: tuple[float, float],
    control: tuple[np.ndarray, float] | None,
    repeats: int,
    seed: int,
) -> Float[np.ndarray, "2 seeds estimator"]:
    """The mean and the standard deviation of each estimate over the pool's mean; NaN where it does not apply.

    `betas` are FORM's and, for the starred estimators, subset simulation's. `control` is a cheaper model's
    damages on the same noise, and its cost in runs of the full one.
    """
    # The control's draws depend on its measured cost, so they have a generator of their own.
    random, for_control, rows = np.random.default_rng(seed), np.random.default_rng([seed, 1]), []
    for seeds in SEEDS:
        draws, nothing = random.integers(damages.size, size=(repeats, seeds)), np.full(repeats, np.nan)
        estimates = [mean_damage(damages[draws])]
        for beta in betas:
            usable = beta > reliability_indices(seeds)[-1] and extreme > 0
            estimates += [
                mean_damage(damages[draws], name, extreme=extreme, beta=beta) if usable else nothing
                for name in ("SL", "L", "Q")
            ]
        estimates.append(nothing if control is None else _controlled(damages, *control, draws, for_control))
        rows.append([np.mean(estimates, axis=1), np.std(estimates, axis=1, ddof=1)])
    return np.swapaxes(rows, 0, 1) / damages.mean()
