"""The IEA 15 MW at the Humboldt table: `site` against brute force. Argument: the data folder. It takes 25 minutes.

Brute force runs the whole model in every sea state, with seeds of its own, and counts with the `rainflow` package.
"""

import jax
import numpy as np
import rainflow
from common import Targets, data, run, show
from scipy.signal import resample

import fatjax as fj
from fatjax._environment.waves import fully_developed_wind

SEEDS, AT_ONCE, YEAR_S = 2, 6, 365.25 * 86400
AREA_MM2, INTERCEPT = np.pi * 185**2 / 2, 6e10

design = data("turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst")
table = data("metocean/scatter_sam_humboldt.csv")
words = ["site", str(table), "model=floating", f"model.design={design}", "wind_speed=fully_developed", "direction=0"]
words += ["component=studless_chain", "component.diameter_mm=185", "tolerance=0.05", "sensitivities=false"]
summary = run("turbine_site", *words)[0]

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_num_cpu_devices", 2)
model, site = fj.models.read_openfast(design), fj.read_site(table)
hs, tp = np.repeat(site.sea_states.hs, SEEDS), np.repeat(site.sea_states.tp, SEEDS)
wind, random = np.asarray(fully_developed_wind(hs)), np.random.default_rng(1)


@jax.pmap
@jax.vmap
def tensions(hs: jax.Array, tp: jax.Array, wind: jax.Array, noise: jax.Array) -> jax.Array:
    return model.simulate(fj.SeaState(hs, tp, wind_speed=wind), noise)[1]


def annual_damage(tension: np.ndarray) -> float:
    stress = resample(tension, 4 * tension.size) / AREA_MM2  # the load repeats, and its peaks lie between the samples
    return (
        sum(count * size**3 for size, count in rainflow.count_cycles(stress.tolist()))
        / INTERCEPT
        * YEAR_S
        / model.duration
    )


damages = []
for first in range(0, hs.size, 2 * AT_ONCE):
    rows = np.arange(first, first + 2 * AT_ONCE).clip(max=hs.size - 1).reshape(2, AT_ONCE)
    batch = tensions(hs[rows], tp[rows], wind[rows], random.standard_normal((*rows.shape, model.noise_size)))
    damages += [list(map(annual_damage, record)) for record in np.concatenate(batch)]
by_seed = np.reshape(damages[: hs.size], (-1, SEEDS, 3)) * np.asarray(site.probability)[:, None, None]
totals, widths = by_seed.mean(axis=1).sum(axis=0), 2 * np.sqrt(by_seed.var(axis=1, ddof=1).sum(axis=0) / SEEDS)

rows, targets = [], Targets()
for line, total, width in zip(summary["hot_spots"], totals, widths, strict=True):
    own, (low, high) = line["annual_damage"], line["annual_damage_interval"]
    rows.append([line["name"], f"{own:.3e}", f"{(high - low) / 2 / own:.1%}", f"{total:.3e}", f"{width / total:.1%}"])
    targets.check(f"{line['name']}, against its interval,", total - own, (high - low) / 2)
show(["hot spot", "site", "+-", "brute force", "+-"], *rows)
targets.finish()
