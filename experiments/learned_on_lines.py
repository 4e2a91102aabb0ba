"""`learned` with a load's skewness and kurtosis, against rainflow on mooring tensions. Argument: the data folder.

The tensions are SIMO's, and those of the coupled floating turbines. Training saw none of these records or designs. It
takes about five minutes.
"""

import itertools

import jax
import numpy as np
from common import Targets, data, show

import fatjax as fj

DT, DURATION = 0.1, 10_800.0
DESIGNS = {
    "IEA 15 MW": "turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst",
    "OC4": "turbines/fast8/Test25.fst",
    "OC3": "turbines/fast8/Test24.fst",
}
WEATHER = (1.5, 7.0, 7.0), (3.0, 9.0, 12.0), (6.0, 12.0, 20.0), (10.0, 14.0, 32.0)
SEAS = [
    fj.SeaState(hs, tp, wind_speed=wind, direction=direction, wind_direction=direction)
    for (hs, tp, wind), direction in itertools.product(WEATHER, (0.0, 45.0))
]


def turbine_lines(file: str) -> list[fj.Record]:
    model, random, records = fj.models.read_openfast(data(file), dt=DT, duration=DURATION), np.random.default_rng(0), []
    simulate = jax.jit(lambda sea, noise: model.simulate(sea, noise))
    for sea, noise in zip(SEAS, random.standard_normal((len(SEAS), model.noise_size)), strict=True):
        for line, tension in enumerate(np.asarray(simulate(sea, noise)[1]), 1):
            records.append(fj.Record(tension, DT, "N", file=f"{sea.hs:g} m from {sea.direction:g}", channel=str(line)))
    return records


def row(name: str, records: list[fj.Record], slope: float) -> list[str]:
    component = fj.Component(fj.SNCurve(slope, 1e12), area_mm2=1e4)
    found = fj.assess(records, component, methods="learned").outcome.records
    counted, learned = (np.array([own.damage[method] for own in found]) for method in ("RFC", "learned"))
    gaussian = learned / [own.non_gaussian_factor["learned"] for own in found]
    plain = fj.assess(records, component, methods="learned", non_gaussian="none").outcome.records
    by_welch = np.array([own.damage["learned"] for own in plain])
    hermite = np.nan_to_num([own.non_gaussian_factor["hermite"] for own in found], nan=1.0)
    errors = np.array([learned, hermite * by_welch, hermite * gaussian, by_welch]) / counted - 1
    low, high = np.array([own.learned_interval or (np.nan, np.nan) for own in found]).T
    if slope == 3:
        targets.check(name, abs(errors[0]).mean(), 0.05)
    return [
        *(name, f"{slope:g}", len(found), "{:.1f} to {:.1f}".format(*np.quantile([r.kurtosis for r in found], [0, 1]))),
        *(f"{100 * abs(own).mean():.1f} ({100 * own.mean():+.1f})" for own in errors),
        f"{errors[0].min():+.0%} to {errors[0].max():+.0%}",
        int(np.sum((low <= counted) & (counted <= high))),
        sum("learned" in (own.out_of_range or {}) for own in found),
    ]


jax.config.update("jax_enable_x64", True)
targets = Targets()
sets = {"simo_p_out.ts": fj.read(data("timeseries/simo_p_out.ts"), "Tension_*_qs", unit="kN", start_s=200)}
sets |= {name: turbine_lines(file) for name, file in DESIGNS.items()}
headings = ["lines", "slope", "records", "kurtosis", "learned", "Hermite", "Hermite, periodogram", "as Gaussian"]
rows = [row(name, records, slope) for slope in (3.0, 5.0) for name, records in sets.items()]
show([*headings, "extremes", "in the interval", "flagged"], *rows)
targets.finish()
