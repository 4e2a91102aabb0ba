"""FORM with Monte Carlo on a load model, and a check of both."""

from collections.abc import Callable
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from scipy.special import ndtr, ndtri

from fatjax._checks import require_count, require_positive
from fatjax._engine.engine import Engine
from fatjax._engine.runner import Grid
from fatjax._environment.sea import SeaState, listed, picked
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel
from fatjax._platform import on_host
from fatjax._resistance.component import Component
from fatjax._studies.damage_job import Analysis, ModelJob, counted_damage, require_finite
from fatjax._studies.form.comparison import NAMES, SEEDS, compare
from fatjax._studies.form.outcome import Exceedance, FormStudy, SeaStateTail
from fatjax._studies.form.search import DesignPoints, form
from fatjax._studies.form.subset import subset_simulation
from fatjax._studies.hot_spots import one_load_findings
from fatjax._studies.result import YEAR_S, Labelled, Result, result_of

_TOLERANCE = 0.05  # rainflow damage has kinks, at which a gradient does not settle
_SURFACE_POINTS = 20


class AnnualDamage(ModelJob):
    """A record's rainflow damage, scaled to a year (Eq. 21)."""

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> Array:
        stress = self.stress(condition, noise)
        damage = counted_damage(self.component, self.analysis, stress.fluctuation, stress.mean)
        return damage * (YEAR_S / self.model.duration)


class Exceeds(eqx.Module):
    """The limit state of Eq. 1 in logarithms, which has the same surface and is far straighter."""

    job: AnnualDamage
    sea: SeaState
    extreme: Float[Array, ""]

    def __call__(self, noise: Float[Array, " noise"]) -> Array:
        return jnp.log(self.extreme / self.job.record(self.sea, noise))


@eqx.filter_jit
def _damages(job: AnnualDamage, sea: SeaState, points: np.ndarray) -> Array:
    return jax.vmap(job.record, (None, 0))(sea, jnp.asarray(points))


class _Pool(NamedTuple):
    """A model's annual damages, from noise that all models share."""

    job: AnnualDamage
    damages: Float[np.ndarray, "sea_state realisation"]
    run_s: float


class _Pools(NamedTuple):
    full: _Pool
    simple: _Pool
    control: _Pool

    @property
    def control_cost(self) -> float | None:
        return None if self.control is self.full else self.control.run_s / self.full.run_s


class _Tail(NamedTuple):
    outcome: SeaStateTail
    comparison: Float[np.ndarray, "2 seeds estimator"]
    surface: Float[np.ndarray, "second_variable first_variable"]
    findings: list[Finding]


def _simulate(job: AnnualDamage, sea: SeaState, realisations: int, engine: Engine) -> _Pool:
    grid = Grid(engine, job, sea, realisations)
    damages = grid.run().astype(float)
    require_finite(damages, sea, job.model)
    if not damages.any(axis=1).all():
        raise InputError("A sea state does no damage, so it has no design point.")
    return _Pool(job, damages, grid.timing.run_s)


def _surface(job: AnnualDamage, sea: SeaState, u: np.ndarray) -> np.ndarray:
    """The damage as the design point's two largest variables each go through their whole distribution."""
    values = ndtri((np.arange(_SURFACE_POINTS) + 0.5) / _SURFACE_POINTS)
    points = np.tile(u, (_SURFACE_POINTS**2, 1))
    points[:, np.argsort(-abs(u))[:2]] = np.stack(np.meshgrid(values, values), axis=-1).reshape(-1, 2)
    return np.array([_damages(job, sea, row) for row in np.split(points, _SURFACE_POINTS)])


def _findings(tail: SeaStateTail, origin_fails: bool) -> list[Finding]:
    place = f"Hs = {tail.hs_m:g} m"
    if not tail.converged:
        what = "FORM did not converge from any start. Its beta, and SL, L and Q, mean nothing."
        return [Finding(Code.NOT_CONVERGED, "serious", what, "Raise starts or most_iterations.", place=place)]
    if abs(tail.beta - tail.beta_subset) <= 0.3:
        return []
    cause = "the origin itself exceeds that damage" if origin_fails else "the damage has many equivalent design points"
    what = (
        f"FORM gives a probability of {tail.probability.form:.2g} and subset simulation {tail.probability.subset:.2g}."
    )
    return [Finding(Code.FORM_DISAGREES, "serious", what, f"Trust the latter: {cause}.", place=place)]


def _tail(
    pools: _Pools,
    sea: SeaState,
    index: int,
    search: Callable[[Exceeds], DesignPoints],
    target_beta: float,
    repeats: int,
    seed: int,
) -> _Tail:
    """One sea state's design point, its check by subset simulation, and the estimators that use it."""
    state, damages = jax.tree.map(jnp.asarray, picked(sea, index)), pools.full.damages[index]
    quantile = np.quantile(pools.simple.damages[index], ndtr(target_beta))
    points = search(Exceeds(pools.simple.job, state, jnp.asarray(quantile)))
    point = points.best()
    extreme, at_origin = np.asarray(_damages(pools.full.job, state, np.stack([point.u, 0 * point.u])), float)
    subset = subset_simulation(Exceeds(pools.full.job, state, jnp.asarray(extreme)), point.u.size, seed=seed)
    betas = (float(point.beta) if point.converged else np.nan, float(-ndtri(subset.probability)))
    control = (pools.control.damages[index], pools.control_cost) if pools.control_cost else None
    comparison = compare(damages, extreme, betas, control, repeats, seed)
    mean, std = comparison[:, SEEDS.tolist().index(10)]
    errors = np.hypot(mean - 1, std)
    outcome = SeaStateTail(
        hs_m=float(sea.hs[index]),
        tp_s=float(sea.tp[index]),
        wind_speed=float(sea.wind_speed[index]),
        annual_damage=damages.mean(),
        extreme_annual_damage=extreme,
        beta=float(point.beta),
        converged=bool(point.converged),
        iterations=int(point.iterations),
        betas=points.beta[points.converged],
        beta_subset=betas[1],
        beta_monte_carlo=float(-ndtri(np.mean(damages > extreme))),
        probability=Exceedance(
            form=float(point.probability), subset=subset.probability, subset_error=subset.relative_error
        ),
        std_ratio=dict(zip(NAMES, std / std[0], strict=True)),
        bias=dict(zip(NAMES, mean - 1, strict=True)),
        error_ratio=dict(zip(NAMES, errors / errors[0], strict=True)),
    )
    surface = _surface(pools.simple.job, state, point.u) / damages.mean()
    return _Tail(outcome, comparison, surface, _findings(outcome, at_origin > extreme))


def _arrays(pools: _Pools, tails: list[_Tail]) -> dict[str, Labelled]:
    return {
        "annual_damage": Labelled("sea_state realisation", pools.full.damages),
        "seeds": Labelled("seeds", SEEDS),
        "estimator": Labelled("estimator", NAMES),
        "relative_mean": Labelled("sea_state seeds estimator", [tail.comparison[0] for tail in tails]),
        "relative_std": Labelled("sea_state seeds estimator", [tail.comparison[1] for tail in tails]),
        "surface": Labelled("sea_state second_variable first_variable", [tail.surface for tail in tails]),
    }


def form_study(
    model: LoadModel,
    sea_states: SeaState,
    component: Component,
    *,
    simple: LoadModel | None = None,
    control: LoadModel | None = None,
    realisations: int = 10_000,
    repeats: int = 300,
    target_beta: float = 2.8,
    starts: int = 8,
    line_search: bool = True,
    screening: float = 0.0,
    most_iterations: int = 60,
    analysis: Analysis = Analysis(),
    engine: Engine = Engine(),
) -> Result[FormStudy]:
    """Find each sea state's design point, check its probability, and compare the estimators of the mean damage.

    Args:
        simple: a cheaper model on the same noise, on which FORM iterates. Its design point is carried to `model`.
        control: a model on the same noise for the control variate; by default `simple`.
        target_beta: the extreme damage is the simple model's Monte Carlo quantile of this index.
        starts, line_search, screening, most_iterations: as in `form`.
    """
    require_count("realisations", realisations, 100)
    require_count("repeats", repeats, 2, 100_000)
    require_count("starts", starts, 1, 1000)
    require_positive("target_beta", target_beta)
    models = (model, simple or model, control or simple or model)
    if len({variant.noise_size for variant in models}) > 1:
        raise InputError("The simple and the control model must take the same noise as the model.")
    sea, simulated = listed(sea_states), {}
    for variant in models:
        if id(variant) not in simulated:
            simulated[id(variant)] = _simulate(AnnualDamage(variant, component, analysis), sea, realisations, engine)
    pools, random = _Pools(*(simulated[id(variant)] for variant in models)), np.random.default_rng(engine.seed)
    findings = one_load_findings(model, sea)

    def search(limit: Exceeds) -> DesignPoints:
        points = random.standard_normal((starts, model.noise_size))
        return form(
            limit,
            points,
            line_search=line_search,
            screening=screening,
            tolerance=_TOLERANCE,
            most_iterations=most_iterations,
        )

    with on_host(engine.precision):
        tails = [_tail(pools, sea, index, search, target_beta, repeats, engine.seed) for index in range(sea.hs.size)]
    overall = np.mean([list(tail.outcome.error_ratio.values()) for tail in tails], axis=0)
    outcome = FormStudy(
        sea_states=[tail.outcome for tail in tails],
        variables=model.noise_size,
        realisations=realisations,
        repeats=repeats,
        control_cost=pools.control_cost,
        recommended=NAMES[np.nanargmin(overall)],
        timing={"run_s": pools.full.run_s},
    )
    findings += [finding for tail in tails for finding in tail.findings]
    return result_of(outcome, findings, _arrays(pools, tails))
