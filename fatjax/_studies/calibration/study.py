"""Calibration of a method against rainflow, judged on cases that it was not fitted to."""

import dataclasses
import datetime
import functools
import json
import math
from typing import Any

import jax
import numpy as np

from fatjax._checks import require, require_count
from fatjax._errors import InputError, check_choice
from fatjax._methods import registry
from fatjax._methods.base import Limit, Method
from fatjax._methods.fit import Fit, coefficients
from fatjax._methods.registry import MethodLike
from fatjax._studies.benchmark.errors import statistics
from fatjax._studies.calibration import losses
from fatjax._studies.calibration.cases import Cases
from fatjax._studies.calibration.fitting import Fitter
from fatjax._studies.calibration.losses import Loss
from fatjax._studies.result import Labelled, Result, plain
from fatjax._version import __version__

_FEWEST_GROUPS = 3


def _margin(ratios: np.ndarray, share: float) -> float:
    """The factor that puts a new case on the safe side with probability `share`, by the conformal rank."""
    return 1 / np.sort(ratios)[::-1][min(math.ceil((ratios.size + 1) * share), ratios.size) - 1]


def _judged(ratios: np.ndarray, weights: np.ndarray) -> dict[str, float]:
    errors = ratios - 1
    means = {"mean_abs_error": abs(errors), "mean_signed_error": errors, "safe_share": errors >= 0}
    return statistics(errors) | {name: np.average(values, weights=weights) for name, values in means.items()}


def _fitted_range(method: Method, fitter: Fitter, cases: Cases, chosen: np.ndarray) -> tuple[Limit, ...]:
    names = ["alpha075", "alpha1", "alpha2", *(["frequency_ratio", "variance_ratio"] * method.needs_split)]
    limits = [Limit("slope", float(min(cases.curve.slopes)), float(max(cases.curve.slopes)))]
    for name in names:
        values = np.asarray(method.quantity(fitter.spectrum, name))[chosen]
        limits.append(Limit(name, float(f"{0.98 * values.min():.3g}"), float(f"{1.02 * values.max():.3g}")))
    return (*limits, *(limit for limit in method.limits if limit.quantity not in ("slope", *names)))


def _loss_of(loss: str | Loss | None, safe_share: float | None) -> tuple[Loss, str]:
    if safe_share is not None:
        require(lambda share: (share >= 0.5) & (share < 1), safe_share, "safe_share must be from 0.5 to below 1")
    if loss is None:
        loss = "relative_error" if safe_share is None else "quantile"
    if callable(loss):
        return loss, getattr(loss, "__name__", "custom")
    check_choice("loss", loss, *losses.BY_NAME)
    if loss == "quantile" and safe_share is not None:
        return functools.partial(losses.quantile, share=safe_share), loss
    return losses.BY_NAME[loss], loss


def calibrate(
    method: MethodLike,
    cases: Cases,
    *,
    loss: str | Loss | None = None,
    safe_share: float | None = None,
    factor: bool = True,
    folds: int = 5,
    bootstrap: int = 100,
    seed: int = 0,
    name: str | None = None,
) -> tuple[Fit, Result]:
    """Fit a method's coefficients to rainflow.

    The fit uses every case. Its held-out error comes from `folds` further fits, each without a share of the
    groups, and its 95% intervals from `bootstrap` fits to groups drawn with replacement.

    Args:
        loss: one of `fatjax.losses` or its name. By default the relative error; with `safe_share`, the quantile.
        safe_share: make the fit conservative in this share of new cases.
        factor: also fit an overall factor on the damage. It gives up exactness in the narrow-band limit.
        name: of the fit in tables; by default the method's and `_fit`.
    """
    method = registry.get(method)
    method = method.method if isinstance(method, Fit) else method
    function, loss_name = _loss_of(loss, safe_share)
    require_count("folds", folds, 2, 1000)
    require_count("bootstrap", bootstrap, 0, 10_000)
    require_count("seed", seed, 0, 2**64)
    reference = np.reshape(cases.damage_rate, (len(cases.damage_rate), -1)).mean(axis=1)
    weights = np.ones(reference.size) if cases.weights is None else np.asarray(cases.weights, float)
    chosen = np.flatnonzero((reference > 0) & (weights > 0))
    warnings = [f"{reference.size - chosen.size} cases with no damage or weight are left out."] * (
        chosen.size < reference.size
    )
    groups = np.unique(chosen if cases.groups is None else np.asarray(cases.groups)[chosen], return_inverse=True)[1]
    reference, weights, count = reference[chosen], weights[chosen], len(set(groups))
    fewest = max(_FEWEST_GROUPS, math.ceil(round((safe_share or 0) / (1 - (safe_share or 0)), 9)))
    if count < fewest:
        raise InputError(
            f"This calibration needs {fewest} sea states or files with damage, to hold some out; got {count}."
        )

    random, folds = np.random.default_rng(seed), min(folds, count)
    fold = (random.permutation(count) % folds)[groups]
    draws = random.multinomial(count, np.full(count, 1 / count), bootstrap)[:, groups]
    weightings = weights * np.vstack([np.ones_like(fold), fold != np.arange(folds)[:, None], draws])
    with jax.enable_x64(True):
        fitter = Fitter(method, cases, chosen, with_factor=factor or safe_share is not None)
        points = fitter.fit(function, reference, weightings)
        before, *by_fold = (np.asarray(fitter.predict(p)) / reference for p in (fitter.start, *points[1 : folds + 1]))
        after = np.array(by_fold)[fold, np.arange(fold.size)]
        if safe_share is not None:
            points[:, -1] *= _margin(after, safe_share)
            after = after * np.array([_margin(after[fold != each], safe_share) for each in range(folds)])[fold]
        fit, limits = fitter.method(points[0]), _fitted_range(method, fitter, cases, chosen)

    held_out = {"before": _judged(before, weights), "after": _judged(after, weights)}
    intervals = np.quantile(points[folds + 1 :], [0.025, 0.975], axis=0).T if bootstrap else [None] * fitter.free.size
    labels = [
        key + (f"[{at}]" if np.ndim(leaf) else "")
        for key, leaf in coefficients(method).items()
        for at in range(np.size(leaf))
    ]
    table = {
        label: {"published": start, "fitted": value, "interval": interval}
        for label, start, value, interval, free in zip(
            [*labels, "factor"], fitter.start, points[0], intervals, fitter.free, strict=True
        )
        if free
    }
    if safe_share is None and held_out["after"]["mean_abs_error"] > held_out["before"]["mean_abs_error"]:
        warnings.append(f"On held-out cases the fit has a larger mean error than the published {method.name}.")
    if count < 3 * len(table):
        warnings.append(
            f"{count} sea states or files are few for {len(table)} coefficients, so the fit may not carry over."
        )
    summary: dict[str, Any] = {"method": method.name, "source": cases.source, "cases": chosen.size, "groups": count}
    summary |= {"loss": loss_name, "safe_share": safe_share, "folds": folds, "bootstrap": bootstrap, "seed": seed}
    summary |= {"held_out": held_out, "coefficients": table}
    provenance = {"fatjax": __version__, "date": datetime.date.today().isoformat()} | summary
    fit = dataclasses.replace(
        fit, _name=name or f"{method.name}_fit", _range=limits, _provenance=json.dumps(plain(provenance))
    )
    arrays = {
        "rainflow_damage_rate": Labelled("case", reference, "1/s"),
        "error_before": Labelled("case", before - 1),
        "error_after": Labelled("case", after - 1),
        "fold": Labelled("case", fold),
        "alpha075": Labelled(
            "case", np.asarray(cases.psd.alpha(0.75)).reshape(len(cases.damage_rate), -1).mean(axis=1)[chosen]
        ),
    }
    summary |= {"name": fit.name, "range": [str(limit) for limit in limits]}
    return fit, Result(summary, [*warnings, *cases.warnings], arrays)
