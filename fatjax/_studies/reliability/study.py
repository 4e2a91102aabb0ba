"""The probability of fatigue failure year by year."""

import functools
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import ndtri

from fatjax._checks import require, require_count
from fatjax._errors import InputError
from fatjax._resistance.curve import SNCurve
from fatjax._studies.form.search import form
from fatjax._studies.reliability.crack import Crack, Loading, Moments
from fatjax._studies.reliability.inspection import Detection, Histories, Outcome, through_the_years
from fatjax._studies.reliability.limit_states import CrackLife, CurveLife, FailsBy, Uncertainty
from fatjax._studies.result import Labelled, Result

_CHUNK, _MOST_SAMPLES = 5000, 5_000_000
_FAR_APART = 100


def _lives(life: CurveLife, u: jax.Array) -> jax.Array:
    return jnp.exp(life(u))


def _history(life: CrackLife, u: jax.Array) -> jax.Array:
    logs, years = life.history(u)
    return years.at[0].set(logs[0]).astype(jnp.float32)  # the first year is always 0, so its place is free


@eqx.filter_jit
def _mapped(function: Callable, life: Any, points: jax.Array) -> jax.Array:
    return jax.vmap(functools.partial(function, life))(points)


def _for_each(function: Callable, life: Any, points: np.ndarray) -> np.ndarray:
    devices = jax.local_devices()

    def chunk(start: int) -> np.ndarray:
        with jax.enable_x64(True):
            part = jax.device_put(points[start : start + _CHUNK].astype(float), devices[start // _CHUNK % len(devices)])
            return np.asarray(_mapped(function, life, part))

    with ThreadPoolExecutor(len(devices)) as pool:
        return np.concatenate(list(pool.map(chunk, range(0, len(points), _CHUNK))))


@eqx.filter_jit
def _gradient(limit: FailsBy, u: jax.Array) -> jax.Array:
    return jax.grad(limit)(u)


def _by_form(life: CurveLife | CrackLife, years: np.ndarray) -> tuple[np.ndarray, dict]:
    """Each year's reliability index, and the sources' shares of the variance at the last design point."""
    adverse = np.array([1, 1, 1, -1, -1] if isinstance(life, CurveLife) else [1, 1, 1, 1, -1, 1], float)
    starts, betas, shares = np.outer([0.0, 0.5, 1.5, 3.0], adverse), [], {}
    for year in years:
        limit = FailsBy(life, jnp.asarray(float(year)))
        point = form(limit, starts, tolerance=0.04).best()
        betas.append(point.beta if point.converged else np.nan)
        if point.converged:
            slopes = np.asarray(_gradient(limit, jnp.asarray(point.u))) ** 2
            shares = dict(zip(life.sources, slopes / slopes.sum(), strict=True))
    return np.array(betas), shares


def _crack_outcomes(life: CrackLife, points: np.ndarray, years: int, seed: int, inspected: tuple) -> dict[str, Outcome]:
    @functools.lru_cache(maxsize=2)
    def grow(year: int) -> Histories:
        fresh = np.random.default_rng([seed, year + 1]).standard_normal(len(points), np.float32)
        found = _for_each(_history, life, np.column_stack([points[:, :-1], fresh]))
        first, found[:, 0] = found[:, 0].copy(), 0
        found += year
        return Histories(first, float(life.crack.critical_mm), found)

    (findings, detection, target), lives = inspected, grow(0).years[:, -1]
    outcomes = {"crack_growth": through_the_years(lives, years)}
    if findings or target is not None:
        outcomes["inspected"] = through_the_years(lives, years, grow, findings, detection, target)
    return outcomes


def _summary(outcomes: dict[str, Outcome]) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    for key, field in (("failure_probability", "cumulative"), ("annual_failure_probability", "annual")):
        for suffix, part in (("", "value"), ("_error", "error"), ("_is_bound", "is_bound")):
            summary[key + suffix] = {name: getattr(getattr(each, field), part) for name, each in outcomes.items()}
        summary[key.replace("failure_probability", "reliability_index")] = {
            name: -ndtri(value) for name, value in summary[key].items()
        }
    return summary


def _caveats(outcomes: dict[str, Outcome], target: float | None, samples: int, past: int) -> list[str]:
    found = []
    if any(each.cumulative.is_bound.any() for each in outcomes.values()):
        found.append(
            f"Where too few of {samples:,} histories failed, a 95% upper bound is given. FORM reaches further."
        )
    final = [outcomes[name].cumulative.value[-1] for name in ("sn", "crack_growth") if name in outcomes]
    if max(final) > _FAR_APART * min(final):
        found.append(
            f"The S-N curve and crack growth differ by over {_FAR_APART} times. A crack near its threshold scatters "
            "far more than the curve does, so check the crack's law and calibration before you use either."
        )
    if target is not None and "inspected" in outcomes:
        annual = outcomes["inspected"].annual
        if np.any(over := (annual.value > target) & (np.arange(annual.value.size) >= past)):
            cause = (
                "the samples are too few to show it"
                if annual.is_bound[over].all()
                else "yearly inspections of this quality are not enough"
            )
            found.append(f"The annual target is not met in {over.sum()} years, from year {over.argmax() + 1}: {cause}.")
    return found


def failure_probability(
    loading: Loading,
    curve: SNCurve,
    crack: Crack | None = None,
    *,
    years: int = 25,
    uncertainty: Uncertainty = Uncertainty(),
    stress_per_hs: float = 1.0,
    calibrate: Literal["initial", "geometry"] | None = None,
    findings: Mapping[int, bool] | None = None,
    detection: Detection = Detection(),
    target: float | None = None,
    samples: int = 1_000_000,
    seed: int = 0,
    with_form: bool = True,
) -> Result:
    """Cumulative and annual failure probabilities by the S-N curve and by crack growth.

    Args:
        stress_per_hs: the percent of stress that one percent of wave height adds.
        calibrate: first give the crack the life of the median S-N curve, as `Crack.calibrated` does.
        findings: the inspections so far, by the year at whose end each was: True if a crack was found and repaired.
        target: propose further inspections that keep the annual probability below this, if they find nothing.
        with_form: also give FORM's indices, and each source's share of the uncertainty.
    """
    require_count("years", years, 1, 200)
    require_count("samples", samples, 1000, _MOST_SAMPLES)
    require_count("seed", seed, 0, 2**64)
    for year in findings or {}:
        require_count("An inspection's year", year, 1, years)
    if target is not None:
        require(lambda share: (share > 0) & (share < 1), target, "target must be a probability between 0 and 1")
    if crack is None and findings:
        raise InputError("Inspections need a crack to look for.")
    points, calendar = np.random.default_rng(seed).standard_normal((samples, 6), np.float32), np.arange(1, years + 1)
    damage = float(loading.per_year @ curve.damage(loading.ranges))
    median = 10 ** (uncertainty.sn_margin * uncertainty.sn_log10_std) / damage if damage else np.inf
    summary: dict[str, Any] = {"years": calendar, "samples": samples, "median_life_years": {"sn": median}}
    with jax.enable_x64(True):
        by_curve = CurveLife.of(loading, curve, uncertainty, stress_per_hs)
        lives: dict[str, CurveLife | CrackLife] = {"sn": by_curve}
        outcomes = {"sn": through_the_years(_for_each(_lives, by_curve, points[:, :5]), years)}
        if crack is not None:
            crack = crack if calibrate is None else crack.calibrated(loading, median, calibrate)
            lives["crack_growth"] = by_crack = CrackLife(
                uncertainty, stress_per_hs, crack, Moments.of(loading, crack.law)
            )
            outcomes |= _crack_outcomes(by_crack, points, years, seed, (findings, detection, target))
            summary["crack"] = {
                "initial_mm": crack.initial_mm,
                "critical_mm": crack.critical_mm,
                "geometry_factor": crack._factor,
            }
            summary["crack"]["life_years"] = crack.life(loading)
        found = {name: _by_form(life, calendar) for name, life in lives.items() if with_form}
    summary |= _summary(outcomes) | {"target": target}
    summary["planned_inspections"] = outcomes["inspected"].planned if "inspected" in outcomes else []
    summary["form"] = {name: {"reliability_index": betas, "shares": shares} for name, (betas, shares) in found.items()}
    warnings = _caveats(outcomes, target, samples, max(findings or {}, default=0))
    warnings += [
        f"FORM did not converge for {name} in {np.isnan(betas).sum()} years."
        for name, (betas, _) in found.items()
        if np.isnan(betas).any()
    ]
    arrays = {"year": Labelled("year", calendar), "model": Labelled("model", list(outcomes))}
    arrays |= {
        key: Labelled("model year", list(values.values()))
        for key, values in summary.items()
        if "failure_probability" in key
    }
    return Result(summary, warnings, arrays)
