"""Every line of a floating turbine, by rainflow, by spectral methods and by the combined spectrum's three routes."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from fatjax import _arrays as ar
from fatjax._engine.engine import Engine, Timing
from fatjax._engine.runner import Grid
from fatjax._environment.sea import SeaState, listed
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, as_findings
from fatjax._methods.base import Method
from fatjax._methods.combined import ROUTES, combined_spectrum
from fatjax._methods.effective import spectral_factor
from fatjax._methods.registry import MethodLike, get_all
from fatjax._models.base import Response
from fatjax._models.floating import balance
from fatjax._models.floating.model import FloatingTurbine
from fatjax._resistance.component import Component
from fatjax._spectra.estimators import welch
from fatjax._studies import hot_spots, method_ranges
from fatjax._studies.benchmark.errors import ErrorStatistics
from fatjax._studies.damage_job import Analysis, DamageJob, Damages, ModelJob, as_stress, require_finite
from fatjax._studies.result import Labelled, Result, result_of
from fatjax._studies.site.groups import Group, groups_of, joined

_SHOWN_SAMPLES = 1200


@dataclasses.dataclass(frozen=True)
class Bands:
    """The standard deviations and crossing rates of a stress's slow and wave parts, and a damage per second."""

    sigma_low: float
    sigma_wave: float
    rate_low: float
    rate_wave: float
    damage_rate: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class LineOutcome(Bands):
    """Its bands are by Welch's route, and its `damage_rate` is rainflow's."""

    mean_stress: float
    skewness: float
    kurtosis: float
    routes: dict[str, Bands]
    methods: dict[str, float]


@dataclasses.dataclass(frozen=True, kw_only=True)
class LoadCase(LineOutcome):
    """Its own figures are those of the model's `line`."""

    name: str
    hs_m: float
    tp_s: float
    wind_speed: float
    lines: list[LineOutcome]


@dataclasses.dataclass(frozen=True, kw_only=True)
class LineDamage:
    name: str
    place: str
    damage_rate: float
    """By rainflow, as the plain mean of the load cases."""


@dataclasses.dataclass(frozen=True)
class RestPosition:
    """In calm weather, with the nacelle facing along x."""

    surge_m: float
    sway_m: float
    heave_m: float
    roll_deg: float
    pitch_deg: float
    yaw_deg: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class FloatingStudy:
    pretension_n: float
    surge_stiffness_n_per_m: float
    line: int
    natural_periods_s: dict[str, float]
    rest_position: RestPosition
    realisations: int
    load_cases: list[LoadCase]
    hot_spots: list[LineDamage]
    governing: str
    timing: Timing
    methods: dict[str, ErrorStatistics]


class _Lines(NamedTuple):
    """Checkpoints store the fields in this order. The density and the start are of the model's `line`."""

    damages: Damages
    density: Float[ar.Array, "*batch frequency"]
    moments: Float[ar.Array, "*batch line 3"]
    """The mean, the skewness and the kurtosis."""
    routes: Float[ar.Array, "*batch line route quantity"]
    """The fields of `Bands`."""
    start: Float[ar.Array, "*batch time"]


class _EveryLine(ModelJob):
    model: FloatingTurbine  # pyright: ignore[reportIncompatibleVariableOverride]
    damage: DamageJob
    groups: tuple[Group, ...]
    surge_period: float = eqx.field(static=True)

    def _routes(self, stress: Response, component: Component, tp: ar.Array) -> Float[Array, "line route quantity"]:
        dt, analysis = self.model.dt, self.analysis
        factor = spectral_factor(component, welch(stress.fluctuation, dt), stress.mean)
        effective, routes = stress.fluctuation * ar.along_last(factor), []
        for route in ROUTES:
            periods = (self.surge_period, tp) if route == "filter" else None
            bands = combined_spectrum(effective, dt, analysis.split, route, segment=analysis.segment, periods=periods)
            routes.append(ar.stack([*bands, bands.damage_rate(component.curve)]))
        return jnp.stack(routes, axis=1)

    def _of_group(self, group: Group, loads: Response, tp: ar.Array) -> _Lines:
        """With a density and a start for each of its hot spots."""
        stress = as_stress(group.own(loads), group.component, group.unit)
        analyser = self.damage.analyser._replace(component=group.component)
        analysed = jax.vmap(analyser.analyse)(stress)
        standard = stress.fluctuation / stress.fluctuation.std(axis=-1, keepdims=True)
        return _Lines(
            damages=analyser.damages(analysed, self.damage.methods),
            density=analysed.spectra.whole,
            moments=ar.stack([stress.mean, (standard**3).mean(axis=-1), (standard**4).mean(axis=-1)]),
            routes=self._routes(stress, group.component, tp),
            start=stress.fluctuation[:, :_SHOWN_SAMPLES] + jnp.asarray(stress.mean)[:, None],
        )

    def record(self, condition: SeaState, noise: Float[Array, " noise"]) -> _Lines:
        loads = self.model.responses(condition, noise)
        lines = joined(self.groups, [self._of_group(group, loads, condition.tp) for group in self.groups], axis=0)
        return lines._replace(density=lines.density[self.model.line], start=lines.start[self.model.line])


def _line(means: _Lines, case: int, line: int, methods: Sequence[Method]) -> LineOutcome:
    routes = {route: Bands(*values) for route, values in zip(ROUTES, means.routes[case, line].tolist(), strict=True)}
    mean_stress, skewness, kurtosis = means.moments[case, line].tolist()
    estimated = means.damages.methods[case, line].tolist()
    return LineOutcome(
        **vars(routes["welch"]) | {"damage_rate": float(means.damages.rainflow[case, line])},
        mean_stress=mean_stress,
        skewness=skewness,
        kurtosis=kurtosis,
        routes=routes,
        methods={method.name: rate for method, rate in zip(methods, estimated, strict=True)},
    )


def _load_cases(model: FloatingTurbine, sea: SeaState, means: _Lines, methods: Sequence[Method]) -> list[LoadCase]:
    cases = []
    for case in range(sea.hs.size):
        lines = [_line(means, case, line, methods) for line in range(len(model.hot_spots))]
        hs, tp, wind_speed = float(sea.hs[case]), float(sea.tp[case]), float(sea.wind_speed[case])
        own = vars(lines[model.line])
        cases.append(LoadCase(**own, name=f"LC{case + 1}", hs_m=hs, tp_s=tp, wind_speed=wind_speed, lines=lines))
    return cases


def _method_errors(means: Damages, methods: Sequence[Method]) -> dict[str, ErrorStatistics]:
    damaged = means.rainflow > 0
    if not damaged.any():
        return {}
    errors = np.asarray(means.methods[damaged] / means.rainflow[damaged][:, None] - 1)
    return {method.name: ErrorStatistics.of(signed) for method, signed in zip(methods, errors.T, strict=True)}


def _line_findings(model: FloatingTurbine, assessed: Sequence[LineDamage]) -> list[Finding]:
    lines = assessed[: len(model.line_types)]  # the tower's come last
    governing = hot_spots.governing([line.damage_rate for line in lines], [line.place for line in lines])
    shown, worst = lines[model.line], lines[governing]
    if worst.damage_rate <= 1.01 * shown.damage_rate:
        return []
    ratio = worst.damage_rate / shown.damage_rate if shown.damage_rate else np.inf
    what = f"The load cases' own figures are those of {shown.name}, but {worst.name} has {ratio:.3g} times its damage."
    is_top = governing < len(lines) // model.places
    cure = f"Pass model.line={governing}, or read those of every line." if is_top else "Read those of every line."
    severity = "serious" if model.selected is None else "caution"
    return [Finding(Code.ONE_HOT_SPOT, severity, what, cure)]


def _arrays(job: DamageJob, lines: _Lines, names: list[str]) -> dict[str, Labelled]:
    unit = job.component.stress_unit
    return {
        "estimator": Labelled("estimator", [method.name for method in job.methods]),
        "hot_spot": Labelled("line", names),
        "rainflow_damage_rate": Labelled("load_case realisation line", lines.damages.rainflow, "1/s"),
        "damage_rate": Labelled("load_case realisation line estimator", lines.damages.methods, "1/s"),
        "frequency": Labelled("frequency", job.analyser.frequency, "Hz"),
        "density": Labelled("load_case frequency", lines.density.mean(axis=1), f"{unit}^2/Hz"),
        "time": Labelled("time", job.model.dt * np.arange(lines.start.shape[-1]), "s"),
        "stress": Labelled("load_case time", lines.start[:, 0], unit),
    }


def floating_study(
    model: FloatingTurbine,
    sea_states: SeaState,
    component: hot_spots.ComponentsLike,
    *,
    realisations: int = 10,
    methods: Iterable[MethodLike] | MethodLike = "all",
    analysis: Analysis = Analysis(split=0.05),
    engine: Engine = Engine(),
) -> Result[FloatingStudy]:
    """Assess every line in each load case. A case's own figures are those of the model's `line`.

    Its `damage_rate` is rainflow's, and its standard deviations, in MPa, are by Welch's route. `component` may be a
    dict of them by name or pattern, as it must be for a model with hot spots round its tower.
    """
    components = hot_spots.specifications(component)
    if isinstance(component, Component) and model.tower_points is not None:
        raise InputError("The tower needs a component of its own: give a dict, such as {'tower base': ..., '*': ...}.")
    details = hot_spots.details(model.hot_spots, components)
    sea, job = listed(sea_states), DamageJob(model, details[model.line].component, analysis, get_all(methods))
    findings = as_findings(model.caveats(sea))
    periods, rest = model.natural_periods.tolist(), model.rest_position
    every_line = _EveryLine(model, job.component, analysis, job, groups_of(details), periods[0])
    grid = Grid(engine, every_line, sea, realisations)
    simulated: _Lines = grid.run()
    require_finite(simulated.damages.rainflow, sea, model)
    means: _Lines = jax.tree.map(lambda leaf: leaf.mean(axis=1), simulated)

    rates = means.damages.rainflow.mean(axis=0).tolist()
    lines = [
        LineDamage(name=hot_spot.name, place=hot_spot.place, damage_rate=rate)
        for hot_spot, rate in zip(model.hot_spots, rates, strict=True)
    ]
    governing = hot_spots.governing(rates, [line.place for line in lines])
    outcome = FloatingStudy(
        pretension_n=float(balance.pretensions(model.mooring)[model.line]),
        surge_stiffness_n_per_m=float(balance.mooring_stiffness(model.mooring, np.zeros(6))[0, 0]),
        line=int(model.line),
        natural_periods_s=dict(zip(balance.MOTIONS, periods, strict=True)),
        rest_position=RestPosition(*rest[:3].tolist(), *np.degrees(rest[3:]).tolist()),
        realisations=realisations,
        load_cases=_load_cases(model, sea, means, job.methods),
        hot_spots=lines,
        governing=lines[governing].name,
        timing=grid.timing,
        methods=_method_errors(means.damages, job.methods),
    )
    findings += _line_findings(model, lines) + method_ranges.by_records(job.methods, simulated.damages.outside)
    return result_of(outcome, findings, _arrays(job, simulated, [line.name for line in lines]))
