"""FORM with Monte Carlo on a load model, and a check of both."""

from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float
from scipy.special import ndtr, ndtri

from fatjax._arrays import Array
from fatjax._checks import require_count, require_positive
from fatjax._engine.engine import Engine, Grid
from fatjax._environment.sea import SeaState, listed, picked
from fatjax._errors import InputError
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._studies.damage_job import Analysis, ModelJob, counted_damage, require_finite
from fatjax._studies.form.comparison import NAMES, SEEDS, compare
from fatjax._studies.form.search import form
from fatjax._studies.form.subset import subset_simulation
from fatjax._studies.result import YEAR_S, Labelled, Result

_TOLERANCE = 0.05  # rainflow damage has kinks, at which a gradient does not settle
_SURFACE_POINTS = 20


class AnnualDamage(ModelJob):
    """A record's rainflow damage, scaled to a year (Eq. 21)."""

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> Array:
        response, per_unit = self.model(condition, noise), self.component.stress_per(self.model.unit)
        damage = counted_damage(
            self.component, self.analysis, response.fluctuation * per_unit, response.mean * per_unit
        )
        return damage * (YEAR_S / self.model.duration)


class Exceeds(eqx.Module):
    """The limit state of Eq. 1 in logarithms, which has the same surface and is far straighter."""

    job: AnnualDamage
    sea: SeaState
    extreme: Float[Array, ""]

    def __call__(self, noise: Float[Array, " noise"]) -> Array:
        return jnp.log(self.extreme / self.job.record(self.sea, noise))


@eqx.filter_jit
def _damages(job: AnnualDamage, sea: SeaState, points: Array) -> Array:
    return jax.vmap(job.record, (None, 0))(sea, points)


def _simulate(job: AnnualDamage, sea: SeaState, realisations: int, engine: Engine) -> tuple[np.ndarray, float]:
    grid = Grid(engine, job, sea, realisations)
    damages = grid.run().astype(float)
    require_finite(damages, sea)
    if not damages.any(axis=1).all():
        raise InputError("A sea state does no damage, so it has no design point.")
    return damages, grid.timing.run_s


def _surface(job: AnnualDamage, sea: SeaState, u: np.ndarray, batch: int) -> np.ndarray:
    """The damage as the design point's two largest variables each go through their whole distribution."""
    values = ndtri((np.arange(_SURFACE_POINTS) + 0.5) / _SURFACE_POINTS)
    points = np.tile(u, (_SURFACE_POINTS**2, 1))
    points[:, np.argsort(-abs(u))[:2]] = np.stack(np.meshgrid(values, values), axis=-1).reshape(-1, 2)
    return np.concatenate([_damages(job, sea, part) for part in np.split(points, len(points) // batch)]).reshape(
        _SURFACE_POINTS, -1
    )


def _caveats(row: dict[str, Any], origin_fails: bool) -> list[str]:
    place, found = f"Hs = {row['hs_m']:g} m", []
    if not row["converged"]:
        found.append(f"{place}: FORM did not converge from any start. Its beta, and SL, L and Q, mean nothing.")
    elif abs(row["beta"] - row["beta_subset"]) > 0.3:
        cause = (
            "the origin itself exceeds that damage" if origin_fails else "the damage has many equivalent design points"
        )
        found.append(
            f"{place}: FORM gives a probability of {row['probability']['form']:.2g} and subset simulation "
            f"{row['probability']['subset']:.2g}. Trust the latter: {cause}."
        )
    return found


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
) -> Result:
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
    models = {"full": model, "simple": simple or model, "control": control or simple or model}
    if len({each.noise_size for each in models.values()}) > 1:
        raise InputError("The simple and the control model must take the same noise as the model.")
    sea, jobs = listed(sea_states), {key: AnnualDamage(each, component, analysis) for key, each in models.items()}
    pools: dict[int, tuple[np.ndarray, float]] = {}
    for key, job in jobs.items():
        pools[id(models[key])] = pools.get(id(models[key])) or _simulate(job, sea, realisations, engine)
    (damages, seconds), (simpler, _), (controls, control_s) = (pools[id(each)] for each in models.values())
    cost = control_s / seconds if models["control"] is not model else None

    random, rows, comparisons, surfaces, warnings = np.random.default_rng(engine.seed), [], [], [], model.caveats(sea)
    with jax.enable_x64(engine.precision == "float64"):
        for index, pool in enumerate(damages):
            state = jax.tree.map(jnp.asarray, picked(sea, index))
            limit = Exceeds(jobs["simple"], state, jnp.asarray(np.quantile(simpler[index], ndtr(target_beta))))
            options = {"line_search": line_search, "screening": screening, "most_iterations": most_iterations}
            found = form(limit, random.standard_normal((starts, model.noise_size)), tolerance=_TOLERANCE, **options)
            point = found.best()
            extreme, at_origin = np.asarray(_damages(jobs["full"], state, np.stack([point.u, 0 * point.u])), float)
            tail = subset_simulation(
                Exceeds(jobs["full"], state, jnp.asarray(extreme)), model.noise_size, seed=engine.seed
            )
            betas = (float(point.beta) if point.converged else np.nan, float(-ndtri(tail.probability)))
            comparisons.append(
                compare(pool, extreme, betas, (controls[index], cost) if cost else None, repeats, engine.seed)
            )
            mean, std = comparisons[-1][:, SEEDS.tolist().index(10)]
            row: dict[str, Any] = {"hs_m": sea.hs[index], "tp_s": sea.tp[index], "wind_speed": sea.wind_speed[index]}
            row |= {"annual_damage": pool.mean(), "extreme_annual_damage": extreme, "beta": point.beta}
            row |= {"converged": point.converged, "iterations": point.iterations, "betas": found.beta[found.converged]}
            row |= {"beta_subset": betas[1], "beta_monte_carlo": -ndtri(np.mean(pool > extreme))}
            row["probability"] = {
                "form": point.probability,
                "subset": tail.probability,
                "subset_error": tail.relative_error,
            }
            errors = np.hypot(mean - 1, std)
            for key, values in (("std_ratio", std / std[0]), ("bias", mean - 1), ("error_ratio", errors / errors[0])):
                row[key] = dict(zip(NAMES, values, strict=True))
            rows.append(row)
            surfaces.append(_surface(jobs["simple"], state, point.u, _SURFACE_POINTS) / pool.mean())
            warnings += _caveats(row, at_origin > extreme)
    means, stds = np.swapaxes(comparisons, 0, 1)
    arrays = {
        "annual_damage": Labelled("sea_state realisation", damages),
        "seeds": Labelled("seeds", SEEDS),
        "estimator": Labelled("estimator", NAMES),
        "relative_mean": Labelled("sea_state seeds estimator", means),
        "relative_std": Labelled("sea_state seeds estimator", stds),
        "surface": Labelled("sea_state second_variable first_variable", surfaces),
    }
    overall = np.mean([list(row["error_ratio"].values()) for row in rows], axis=0)
    summary = {"sea_states": rows, "variables": model.noise_size, "realisations": realisations, "repeats": repeats}
    summary |= {"control_cost": cost, "recommended": NAMES[np.nanargmin(overall)], "timing": {"run_s": seconds}}
    return Result(summary, warnings, arrays)
