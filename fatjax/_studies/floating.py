"""Every line of a floating turbine, by rainflow, by spectral methods and by the combined spectrum's three routes."""

from collections.abc import Iterable
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array
from fatjax._engine.engine import Engine, Grid
from fatjax._environment.sea import SeaState, listed
from fatjax._methods.combined import ROUTES, combined_spectrum
from fatjax._methods.effective import spectral_factor
from fatjax._methods.registry import MethodLike, get_all
from fatjax._models.base import Response
from fatjax._models.floating.model import FloatingTurbine
from fatjax._resistance.component import Component
from fatjax._spectra.estimators import welch
from fatjax._studies.benchmark.errors import statistics
from fatjax._studies.damage_job import Analysis, DamageJob, ModelJob, require_finite
from fatjax._studies.result import Labelled, Result, range_warnings

_QUANTITIES = ("sigma_low", "sigma_wave", "rate_low", "rate_wave", "damage_rate")
_SHOWN_SAMPLES = 1200


class _EveryLine(ModelJob):
    damage: DamageJob
    surge_period: float = eqx.field(static=True)

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> dict[str, Any]:
        job: Any = self.damage
        tensions = job.model.simulate(condition, noise)[1]
        means, per_unit, dt = tensions.mean(axis=-1), job.component.stress_per("N"), job.model.dt
        stress = (tensions - means[:, None]) * per_unit
        effective = stress * ar.along_last(spectral_factor(job.component, welch(stress, dt), means * per_unit))
        routes = []
        for route in ROUTES:
            periods = (self.surge_period, condition.tp) if route == "filter" else None
            bands = combined_spectrum(
                effective, dt, job.analysis.split, route, segment=job.analysis.segment, periods=periods
            )
            routes.append(ar.stack([*bands, bands.damage_rate(job.component.curve)]))
        analysed = jax.vmap(lambda tension, mean: job.analyse(Response(tension - mean, mean)))(tensions, means)
        standard = stress / stress.std(axis=-1, keepdims=True)
        return {
            "damages": job.finish(analysed),
            "routes": jnp.stack(routes, axis=1),
            "moments": ar.stack([means * per_unit, (standard**3).mean(axis=-1), (standard**4).mean(axis=-1)]),
            "density": analysed[1].whole[job.model.line],
            "start": tensions[job.model.line, :_SHOWN_SAMPLES] * per_unit,
        }


def _line(found: dict[str, Any], case: int, line: int, names: list[str]) -> dict[str, Any]:
    routes, moments = (found[key][case, :, line].mean(axis=0) for key in ("routes", "moments"))
    counted, estimated = found["damages"].rainflow[case, :, line], found["damages"].methods[case, :, line]
    row: dict = dict(zip(("mean_stress", "skewness", "kurtosis"), moments, strict=True))
    row["routes"] = {
        route: dict(zip(_QUANTITIES, values, strict=True)) for route, values in zip(ROUTES, routes, strict=True)
    }
    row |= {key: row["routes"]["welch"][key] for key in _QUANTITIES[:4]} | {"damage_rate": counted.mean()}
    return row | {"methods": dict(zip(names, estimated.mean(axis=0), strict=True))}


def floating_study(
    model: FloatingTurbine,
    sea_states: SeaState,
    component: Component,
    *,
    realisations: int = 10,
    methods: Iterable[MethodLike] | MethodLike = "all",
    analysis: Analysis = Analysis(split=0.05),
    engine: Engine = Engine(),
) -> Result:
    """Assess every line in each load case. A case's own figures are those of the model's `line`.

    Its `damage_rate` is rainflow's, and its standard deviations, in MPa, are by Welch's route.
    """
    sea, job = listed(sea_states), DamageJob(model, component, analysis, get_all(methods))
    warnings, names = model.caveats(sea), [method.name for method in job.methods]
    with jax.enable_x64(True):
        periods, pretension = model.natural_periods, float(jnp.hypot(*model.mooring.fairlead_forces())[model.line])
        stiffness = -float(jax.jacfwd(model.mooring.force)(jnp.zeros(6))[0, 0])
    grid = Grid(engine, _EveryLine(model, component, analysis, job, float(periods[0])), sea, realisations)
    found = grid.run()
    damages, cases = found["damages"], []
    require_finite(damages.rainflow, sea)
    for case in range(sea.hs.size):
        lines = [_line(found, case, line, names) for line in range(damages.rainflow.shape[-1])]
        about = {
            "name": f"LC{case + 1}",
            "hs_m": sea.hs[case],
            "tp_s": sea.tp[case],
            "wind_speed": sea.wind_speed[case],
        }
        cases.append(about | lines[model.line] | {"lines": lines})
    counted = damages.rainflow.mean(axis=1)
    errors = damages.methods.mean(axis=1)[counted > 0] / counted[counted > 0][:, None] - 1
    summary: dict[str, Any] = {"pretension_n": pretension, "surge_stiffness_n_per_m": stiffness, "line": model.line}
    summary["natural_periods_s"] = dict(zip(("surge", "sway", "heave", "roll", "pitch", "yaw"), periods, strict=True))
    summary |= {"realisations": realisations, "load_cases": cases, "timing": grid.timing._asdict()}
    summary["methods"] = {name: statistics(each) for name, each in zip(names, errors.T, strict=True) if each.size}
    arrays = {
        "estimator": Labelled("estimator", names),
        "rainflow_damage_rate": Labelled("load_case realisation line", damages.rainflow, "1/s"),
        "damage_rate": Labelled("load_case realisation line estimator", damages.methods, "1/s"),
        "frequency": Labelled("frequency", job.frequency, "Hz"),
        "density": Labelled("load_case frequency", found["density"].mean(axis=1), f"{component.stress_unit}^2/Hz"),
        "time": Labelled("time", model.dt * np.arange(found["start"].shape[-1]), "s"),
        "stress": Labelled("load_case time", found["start"][:, 0], component.stress_unit),
    }
    return Result(summary, warnings + range_warnings(job.methods, damages.outside, "records"), arrays)
