"""The estimators of the FORM paper on 10,000 simulations of 100 s, beside its Table 7. It takes about 8 minutes."""

import numpy as np
import xarray as xr
from common import run, show

TABLE_7 = ("0.03, 3.15", "0.80, 2.55", "2.40, 2.40")


def figure(value: float | None, form: str) -> str:
    return "-" if value is None or np.isnan(value) else format(value, form)


points, estimators = [], []
for amplitudes in ("rayleigh", "fixed"):
    for loads in ("waves", "waves_and_wind"):
        summary, folder = run(f"form_{amplitudes}_{loads}", "form", f"loads={loads}", f"model.amplitudes={amplitudes}")
        results = xr.load_dataset(folder / "results.nc")
        for row, paper, damages in zip(summary["sea_states"], TABLE_7, results.annual_damage.values, strict=True):
            betas = [figure(row[key], ".2f") for key in ("beta", "beta_subset", "beta_monte_carlo")]
            betas[0] += "" if row["converged"] else " (not converged)"
            sizes = (row["annual_damage"], np.quantile(damages, 0.995), row["extreme_annual_damage"])
            points.append(
                [amplitudes, loads, row["hs_m"], *(f"{size:.2g}" for size in sizes), *betas, paper * (loads == "waves")]
            )
        spread = (results.relative_std / results.relative_std.sel(estimator="C")).mean("sea_state", skipna=False)
        bias = (results.relative_mean - 1).mean("sea_state", skipna=False)
        for seeds in (5, 10, 20, 50):
            pairs = zip(bias.sel(seeds=seeds).values[1:], spread.sel(seeds=seeds).values[1:], strict=True)
            estimators.append(
                [
                    amplitudes,
                    loads,
                    seeds,
                    *(f"{figure(b, '+.0%')}, {figure(s, '.2f')}".replace("-, -", "-") for b, s in pairs),
                ]
            )
        print(
            amplitudes,
            loads,
            {key: summary[key] for key in ("control_cost", "recommended", "aerodynamic_damping")},
            flush=True,
        )
show(["amplitudes", "loads", "Hs", "mean", "99.5%", "extreme", "FORM", "subset", "Monte Carlo", "Table 7"], *points)
show(["amplitudes", "loads", "seeds", *results.estimator.values[1:]], *estimators)
