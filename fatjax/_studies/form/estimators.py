"""The mean damage from a few seeds and one design point: the paper's Table 2."""

from typing import Literal

import numpy as np
from jaxtyping import Float
from scipy.special import ndtr, ndtri

from fatjax._checks import require, require_positive
from fatjax._errors import InputError, check_choice

Estimator = Literal["C", "SL", "L", "Q"]
Damages = Float[np.ndarray, "*batch seed"]


def reliability_indices(seeds: int) -> Float[np.ndarray, " seed-1"]:
    """Of the sorted damages but the largest (Eq. 14)."""
    return ndtri(np.arange(1, seeds) / seeds)


def _normal_density(x: np.ndarray) -> np.ndarray:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def fitted(damages: Damages, extreme: float, beta: float, estimator: Estimator) -> Float[np.ndarray, "term ..."]:
    """A, B and C of the damage as A + B beta + C beta^2. For SL it is the tail's line."""
    kept, indices = np.sort(damages, axis=-1)[..., :-1], reliability_indices(damages.shape[-1])
    if estimator == "Q":
        values = np.concatenate([kept, np.full((*kept.shape[:-1], 1), extreme)], axis=-1)
        return np.moveaxis(values @ np.linalg.pinv(np.vander(np.append(indices, beta), 3, increasing=True)).T, -1, 0)
    damage, index = (kept[..., -1], indices[-1]) if estimator == "SL" else (kept.mean(axis=-1), indices.mean())
    slope = (extreme - damage) / (beta - index)
    return np.stack([damage - slope * index, slope, np.zeros_like(slope)])


def mean_damage(
    damages: Damages, estimator: Estimator = "C", *, extreme: float | None = None, beta: float | None = None
) -> Float[np.ndarray, "*batch"]:
    """Estimate the expected damage from independent simulations, which lie along the last axis.

    Args:
        estimator: `"C"` is the plain average. The others put the design point in place of the largest damage:
            `"SL"` sums the rest and takes a straight tail (Eq. 20), `"L"` is the line from their centre to the
            design point (Eq. 25), and `"Q"` is a least-squares parabola (Eq. 31). All three are biased.
        extreme, beta: the design point's damage and its reliability index.
    """
    check_choice("estimator", estimator, "C", "SL", "L", "Q")
    damages = np.atleast_1d(np.asarray(damages, float))
    require(np.isfinite, damages, "The damages must be finite")
    if estimator == "C":
        return damages.mean(axis=-1)
    if extreme is None or beta is None or damages.shape[-1] < 4:
        raise InputError(f"{estimator} needs a design point's extreme and beta, and at least 4 damages.")
    indices = reliability_indices(damages.shape[-1])
    require_positive("extreme", extreme)
    if not beta > indices[-1]:
        raise InputError(
            f"beta must lie beyond the {damages.shape[-1]} damages' own, {indices[-1]:.2f}; got {beta:.2f}."
        )
    a, b, c = fitted(damages, extreme, beta, estimator)
    if estimator != "SL":
        return a + c
    widths = np.gradient(indices) * np.append(0.5, np.ones(indices.size - 1))  # Eq. 17
    body = np.sort(damages, axis=-1)[..., :-1] @ (_normal_density(indices) * widths)
    return body + a * ndtr(-indices[-1]) + b * _normal_density(indices[-1])
