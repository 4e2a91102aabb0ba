"""The probability of fatigue failure year by year."""

import functools
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple, TypeVar

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import ndtri

from fatjax._checks import require, require_count
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._resistance.curve import SNCurve
from fatjax._studies.form.search import form
from fatjax._studies.reliability.crack import Crack, Loading, Moments, geometry_factor
from fatjax._studies.reliability.inspection import Detection, Histories, Outcome, through_the_years
from fatjax._studies.reliability.limit_states import CrackLife, CurveLife, FailsBy, Uncertainty
from fatjax._studies.reliability.outcome import CrackOutcome, FormOutcome, Reliability
from fatjax._studies.result import Labelled, Result, result_of

_CHUNK, _MOST_SAMPLES = 5000, 5_000_000
_FAR_APART = 100

Life = TypeVar("Life", CurveLife, CrackLife)


class _Inspections(NamedTuple):
    past: Mapping[int, bool]
    detection: Detection
    target: float | None


def _lives(life: CurveLife, u: jax.Array) -> jax.Array:
    return jnp.exp(life(u))


def _history(life: CrackLife, u: jax.Array) -> jax.Array:
    logs, years = life.history(u)
    return years.at[0].set(logs[0]).astype(jnp.float32)  # the first year is always 0, so its place is free


@eqx.filter_jit
def _mapped(function: Callable[[Life, jax.Array], jax.Array], life: Life, points: jax.Array) -> jax.Array:
    return jax.vmap(functools.partial(function, life))(points)


def _for_each(function: Callable[[Life, jax.Array], jax.Array], life: Life, points: np.ndarray) -> np.ndarray:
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


def _by_form(life: CurveLife | CrackLife, years: np.ndarray) -> FormOutcome:
    adverse = np.array([1, 1, 1, -1, -1] if isinstance(life, CurveLife) else [1, 1, 1, 1, -1, 1], float)
    starts, betas, shares = np.outer([0.0, 0.5, 1.5, 3.0], adverse), [], {}
    for year in years:
        limit = FailsBy(life, jnp.asarray(float(year)))
        point = form(limit, starts, tolerance=0.04).best()
        betas.append(point.beta if point.converged else np.nan)
        if point.converged:
            slopes = np.asarray(_gradient(limit, jnp.asarray(point.u))) ** 2
            shares = {str(name): share for name, share in zip(life.sources, slopes / slopes.sum(), strict=True)}
    return FormOutcome(reliability_index=np.array(betas), shares=shares)


def _crack_outcomes(
    life: CrackLife, points: np.ndarray, years: int, seed: int, inspections: _Inspections
) -> dict[str, Outcome]:
    @functools.lru_cache(maxsize=2)
    def grow(year: int) -> Histories:
        fresh = np.random.default_rng([seed, year + 1]).standard_normal(len(points), np.float32)
        times = _for_each(_history, life, np.column_stack([points[:, :-1], fresh]))
        first_depths = times[:, 0].copy()
        times[:, 0] = 0
        times += year
        return Histories(first_depths, float(life.crack.critical_mm), times)

    lives = grow(0).years[:, -1]
    outcomes = {"crack_growth": through_the_years(lives, years)}
    if inspections.past or inspections.target is not None:
        outcomes["inspected"] = through_the_years(lives, years, grow, *inspections)
    return outcomes


def _crack_outcome(crack: Crack, loading: Loading) -> CrackOutcome:
    return CrackOutcome(
        initial_mm=float(crack.initial_mm),
        critical_mm=float(crack.critical_mm),
        geometry_factor=float(geometry_factor(crack)),
        life_years=crack.life(loading),
    )


def _target_findings(inspected: Outcome, inspections: _Inspections) -> list[Finding]:
    annual, last = inspected.annual, max(inspections.past, default=0)
    over = (annual.value > (inspections.target or np.inf)) & (np.arange(annual.value.size) >= last)
    if not over.any():
        return []
    cause, cure = "yearly inspections of this quality are not enough", "Strengthen the detail."
    if annual.is_bound[over].all():
        cause, cure = "the samples are too few to show it", "Raise samples."
    what = f"The annual target is not met in {over.sum()} years, from year {over.argmax() + 1}: {cause}."
    return [Finding(Code.TARGET_NOT_MET, "caution", what, cure)]


def _findings(outcomes: dict[str, Outcome], reliability: Reliability, inspections: _Inspections) -> list[Finding]:
    findings = []
    if any(outcome.cumulative.is_bound.any() for outcome in outcomes.values()):
        what = f"Where too few of {reliability.samples:,} histories failed, a 95% upper bound is given."
        findings.append(Finding(Code.PROBABILITY_IS_BOUND, "note", what, "FORM reaches further."))
    final = [outcomes[route].cumulative.value[-1] for route in ("sn", "crack_growth") if route in outcomes]
    if max(final) > _FAR_APART * min(final):
        what = (
            f"The S-N curve and crack growth differ by over {_FAR_APART} times. A crack near its threshold scatters "
            "far more than the curve does."
        )
        cure = "Check the crack's law and calibration before you use either."
        findings.append(Finding(Code.ROUTES_DISAGREE, "caution", what, cure))
    if "inspected" in outcomes:
        findings += _target_findings(outcomes["inspected"], inspections)
    for route, by_form in reliability.form.items():
        failed = np.isnan(by_form.reliability_index).sum()
        if failed:
            what = f"FORM did not converge for {route} in {failed} years."
            findings.append(Finding(Code.NOT_CONVERGED, "note", what, "Use the sampled probabilities there."))
    return findings


def _arrays(reliability: Reliability) -> dict[str, Labelled]:
    arrays = {
        "year": Labelled("year", reliability.years),
        "model": Labelled("model", list(reliability.failure_probability)),
    }
    for kind in ("failure_probability", "annual_failure_probability"):
        for name in (kind, f"{kind}_error", f"{kind}_is_bound"):
            arrays[name] = Labelled("model year", list(getattr(reliability, name).values()))
    return arrays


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
) -> Result[Reliability]:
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
    points = np.random.default_rng(seed).standard_normal((samples, 6), np.float32)
    calendar, inspections = np.arange(1, years + 1), _Inspections(findings or {}, detection, target)
    damage = float(loading.per_year @ curve.damage(loading.ranges))
    median = 10 ** (uncertainty.sn_margin * uncertainty.sn_log10_std) / damage if damage else np.inf
    with jax.enable_x64(True):
        by_curve = CurveLife.of(loading, curve, uncertainty, stress_per_hs)
        lives: dict[str, CurveLife | CrackLife] = {"sn": by_curve}
        outcomes, grown = {"sn": through_the_years(_for_each(_lives, by_curve, points[:, :5]), years)}, None
        if crack is not None:
            crack = crack if calibrate is None else crack.calibrated(loading, median, calibrate)
            by_crack = CrackLife(uncertainty, stress_per_hs, crack, Moments.of(loading, crack.law))
            lives["crack_growth"], grown = by_crack, _crack_outcome(crack, loading)
            outcomes |= _crack_outcomes(by_crack, points, years, seed, inspections)
        by_form = {route: _by_form(life, calendar) for route, life in lives.items() if with_form}
    cumulative = {route: outcome.cumulative for route, outcome in outcomes.items()}
    annual = {route: outcome.annual for route, outcome in outcomes.items()}
    reliability = Reliability(
        years=calendar,
        samples=samples,
        median_life_years={"sn": median},
        crack=grown,
        failure_probability={route: estimate.value for route, estimate in cumulative.items()},
        failure_probability_error={route: estimate.error for route, estimate in cumulative.items()},
        failure_probability_is_bound={route: estimate.is_bound for route, estimate in cumulative.items()},
        reliability_index={route: -ndtri(estimate.value) for route, estimate in cumulative.items()},
        annual_failure_probability={route: estimate.value for route, estimate in annual.items()},
        annual_failure_probability_error={route: estimate.error for route, estimate in annual.items()},
        annual_failure_probability_is_bound={route: estimate.is_bound for route, estimate in annual.items()},
        annual_reliability_index={route: -ndtri(estimate.value) for route, estimate in annual.items()},
        target=target,
        planned_inspections=outcomes["inspected"].planned if "inspected" in outcomes else [],
        form=by_form,
    )
    return result_of(reliability, _findings(outcomes, reliability, inspections), _arrays(reliability))
