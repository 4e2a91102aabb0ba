"""The site estimator against brute force on the Humboldt table. Argument: the data folder."""

import jax
import numpy as np
from common import data

import fatjax as fj

jax.config.update("jax_num_cpu_devices", 2)
YEAR = 365.25 * 86400
site = fj.read_site(data("metocean/scatter_sam_humboldt.csv"))
model, chain = fj.models.RM3(), fj.component("stud_chain", diameter_mm=144.0)

options = {"realisations": 200, "methods": "NB", "scores": False, "engine": fj.Engine(seed=1000)}
brute = YEAR * fj.benchmark(model, site.sea_states, chain, **options)["rainflow_damage_rate"]
value, spread = site.probability @ brute.mean(axis=1), np.sqrt(site.probability**2 @ brute.var(axis=1, ddof=1))
print(f"Brute force, 200 realisations a cell: {value:.4e} +- {1.96 * spread / np.sqrt(200) / value:.2%}")

options = {"methods": "learned", "sensitivities": False}
runs = [fj.site_fatigue(model, site, chain, engine=fj.Engine(seed=seed), **options).summary for seed in range(100)]
estimates, (low, high) = (
    np.array([run["annual_damage"]["RFC"] for run in runs]),
    np.array([run["annual_damage_interval"] for run in runs]).T,
)
print(
    f"100 seeds: mean {estimates.mean():.4e} ({estimates.mean() / value - 1:+.2%}), "
    f"half-width {np.mean((high - low) / 2 / estimates):.2%}"
)
for label, truth in (("the brute-force value", value), ("their own mean", estimates.mean())):
    print(f"Intervals that cover {label}: {np.sum((low <= truth) & (truth <= high))}")
equal = (1.96 * spread / (0.01 * value)) ** 2 * site.probability.size * model.duration / 3600
hours = np.mean([run["simulated_hours"] for run in runs])
print(f"Hours for 1%: {hours:,.0f}, against {equal:,.0f} by equal sampling: {equal / hours:,.0f} times fewer")
