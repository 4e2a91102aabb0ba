"""Calibration of a method against rainflow, judged on cases that it was not fitted to."""

import dataclasses
import datetime
import functools
import json
import math
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Float, Int

from fatjax._checks import require, require_count
from fatjax._errors import InputError, check_choice
from fatjax._findings import Code, Finding
from fatjax._methods import registry
from fatjax._methods.base import Limit, Method
from fatjax._methods.fit import Fit, coefficients
from fatjax._methods.registry import MethodLike
from fatjax._studies.benchmark.errors import ErrorStatistics
from fatjax._studies.calibration import losses
from fatjax._studies.calibration.cases import Cases
from fatjax._studies.calibration.fitting import Fitter
from fatjax._studies.calibration.losses import Loss
from fatjax._studies.calibration.outcome import Calibration, Coefficient, HeldOut, HeldOutErrors, Provenance
from fatjax._studies.result import Labelled, Result, plain, result_of
from fatjax._version import __version__

_FEWEST_GROUPS = 3


def _margin(ratios: np.ndarray, share: float) -> float:
    """The factor that puts a new case on the safe side with probability `share`, by the conformal rank."""
    return 1 / np.sort(ratios)[::-1][min(math.ceil((ratios.size + 1) * share), ratios.size) - 1]


def _judged(ratios: np.ndarray, weights: np.ndarray) -> HeldOutErrors:
    errors = ratios - 1
    weighted = dataclasses.replace(
        ErrorStatistics.of(errors),
        mean_abs_error=np.average(abs(errors), weights=weights),
        mean_signed_error=np.average(errors, weights=weights),
    )
    return HeldOutErrors(**vars(weighted), safe_share=float(np.average(errors >= 0, weights=weights)))


class _Usable(NamedTuple):
    """The cases that have damage and weight."""

    chosen: Int[np.ndarray, " case"]
    reference: Float[np.ndarray, " case"]
    """Rainflow's damage per second."""
    weights: Float[np.ndarray, " case"]
    groups: Int[np.ndarray, " case"]
    """Numbered from 0."""

    @property
    def group_count(self) -> int:
        return np.unique(self.groups).size


def _usable(cases: Cases, safe_share: float | None) -> _Usable:
    reference = np.reshape(cases.damage_rate, (len(cases.damage_rate), -1)).mean(axis=1)
    weights = np.ones(reference.size) if cases.weights is None else np.asarray(cases.weights, float)
    chosen = np.flatnonzero((reference > 0) & (weights > 0))
    groups = np.unique(chosen if cases.groups is None else np.asarray(cases.groups)[chosen], return_inverse=True)[1]
    usable = _Usable(chosen, reference[chosen], weights[chosen], groups)
    fewest = max(_FEWEST_GROUPS, math.ceil(round((safe_share or 0) / (1 - (safe_share or 0)), 9)))
    if usable.group_count < fewest:
        raise InputError(
            f"This calibration needs {fewest} sea states or files with damage, to hold some out; "
            f"got {usable.group_count}."
        )
    return usable


class _Fits(NamedTuple):
    """Points are coefficients and then the overall factor. Ratios are of each case's estimate to rainflow's."""

    point: Float[np.ndarray, " coefficient"]
    resampled_points: Float[np.ndarray, "fit coefficient"]
    fold: Int[np.ndarray, " case"]
    published_ratios: Float[np.ndarray, " case"]
    held_out_ratios: Float[np.ndarray, " case"]


def _fit_all(fitter: Fitter, loss: Loss, usable: _Usable, folds: int, bootstrap: int, seed: int) -> _Fits:
    """To all cases, without each fold, and to groups drawn with replacement."""
    random, count = np.random.default_rng(seed), usable.group_count
    fold = (random.permutation(count) % folds)[usable.groups]
    draws = random.multinomial(count, np.full(count, 1 / count), bootstrap)[:, usable.groups]
    weightings = usable.weights * np.vstack([np.ones_like(fold), fold != np.arange(folds)[:, None], draws])
    points = fitter.fit(loss, usable.reference, weightings)
    published = np.asarray(fitter.predict(fitter.start)) / usable.reference
    by_fold = np.array([fitter.predict(point) for point in points[1 : folds + 1]]) / usable.reference
    return _Fits(points[0], points[folds + 1 :], fold, published, by_fold[fold, np.arange(fold.size)])


def _made_safe(fits: _Fits, share: float) -> _Fits:
    """With a margin from the held-out errors. Each fold is judged with a margin from the other folds alone."""
    ratios, factors = fits.held_out_ratios, np.ones(fits.point.size)
    factors[-1] = _margin(ratios, share)
    by_fold = np.array([_margin(ratios[fits.fold != fold], share) for fold in range(fits.fold.max() + 1)])
    return fits._replace(
        point=fits.point * factors,
        resampled_points=fits.resampled_points * factors,
        held_out_ratios=ratios * by_fold[fits.fold],
    )


def _coefficient_table(method: Method, fitter: Fitter, fits: _Fits) -> dict[str, Coefficient]:
    """Of the coefficients that the cases bear on."""
    labels = []
    for name, leaf in coefficients(method).items():
        labels += [f"{name}[{index}]" for index in range(np.size(leaf))] if np.ndim(leaf) else [name]
    table = {}
    for index, label in enumerate([*labels, "factor"]):
        if fitter.free[index]:
            resampled = fits.resampled_points[:, index]
            interval = tuple(np.quantile(resampled, [0.025, 0.975]).tolist()) if resampled.size else None
            table[label] = Coefficient(published=fitter.start[index], fitted=fits.point[index], interval=interval)
    return table


def _findings(made: Provenance, all_cases: int) -> list[Finding]:
    findings, before, after = [], made.held_out.before, made.held_out.after
    if made.cases < all_cases:
        what = f"{all_cases - made.cases} cases with no damage or weight are left out."
        findings.append(Finding(Code.NO_DAMAGE, "note", what, "Drop them from the data."))
    if made.safe_share is None and after.mean_abs_error > before.mean_abs_error:
        what = f"On held-out cases the fit has a larger mean error than the published {made.method}."
        findings.append(Finding(Code.FIT_NO_BETTER, "caution", what, "Keep the published method."))
    if made.groups < 3 * len(made.coefficients):
        few = f"{made.groups} sea states or files are few for {len(made.coefficients)} coefficients"
        findings.append(Finding(Code.FEW_CASES, "caution", f"{few}, so the fit may not carry over.", "Add more."))
    return findings


def _arrays(cases: Cases, usable: _Usable, fits: _Fits) -> dict[str, Labelled]:
    bandwidths = np.asarray(cases.psd.alpha(0.75)).reshape(len(cases.damage_rate), -1).mean(axis=1)
    return {
        "rainflow_damage_rate": Labelled("case", usable.reference, "1/s"),
        "error_before": Labelled("case", fits.published_ratios - 1),
        "error_after": Labelled("case", fits.held_out_ratios - 1),
        "fold": Labelled("case", fits.fold),
        "alpha075": Labelled("case", bandwidths[usable.chosen]),
    }


def _fitted_range(method: Method, fitter: Fitter, cases: Cases, chosen: np.ndarray) -> tuple[Limit, ...]:
    names = ["alpha075", "alpha1", "alpha2"]
    if method.needs_split:
        names += ["frequency_ratio", "variance_ratio"]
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
) -> tuple[Fit, Result[Calibration]]:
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
    usable = _usable(cases, safe_share)
    folds = min(folds, usable.group_count)
    with jax.enable_x64(True):
        fitter = Fitter(method, cases, usable.chosen, with_factor=factor or safe_share is not None)
        fits = _fit_all(fitter, function, usable, folds, bootstrap, seed)
        if safe_share is not None:
            fits = _made_safe(fits, safe_share)
        fit, limits = fitter.method(fits.point), _fitted_range(method, fitter, cases, usable.chosen)

    before, after = _judged(fits.published_ratios, usable.weights), _judged(fits.held_out_ratios, usable.weights)
    made = Provenance(
        method=method.name,
        source=cases.source,
        cases=usable.chosen.size,
        groups=usable.group_count,
        loss=loss_name,
        safe_share=safe_share,
        folds=folds,
        bootstrap=bootstrap,
        seed=seed,
        held_out=HeldOut(before=before, after=after),
        coefficients=_coefficient_table(method, fitter, fits),
    )
    provenance = {"fatjax": __version__, "date": datetime.date.today().isoformat()} | plain(made)
    fit = dataclasses.replace(
        fit, _name=name or f"{method.name}_fit", _range=limits, _provenance=json.dumps(provenance)
    )
    outcome = Calibration(**vars(made), name=fit.name, range=[str(limit) for limit in limits])
    findings = [*_findings(made, len(cases.damage_rate)), *cases.warnings]
    return fit, result_of(outcome, findings, _arrays(cases, usable, fits))
