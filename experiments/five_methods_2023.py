"""Table III of Martinez-Puente et al. (2023), beside ours."""

import numpy as np
import xarray as xr
from common import run, show

PAPER = {"NB": (91, 55, 148), "JM": (65, 48, 97), "DNB": (15, 8, 26), "LB": (22, 17, 40), "DK": (8, 3, 15)}

summary, folder = run("five_methods", "benchmark", "study=five_methods", "scores=false")
results = xr.load_dataset(folder / "results.nc")
by_record = 100 * abs(results.damage_rate / results.rainflow_damage_rate - 1)
rows = []
for name, theirs in PAPER.items():
    each, means = by_record.sel(estimator=name).values, summary["methods"][name]
    ours = (
        [100 * means[key] for key in ("mean_abs_error", "q1", "q3")],
        [each.mean(), *np.quantile(each, [0.25, 0.75])],
    )
    rows.append(
        [name, *("{:.0f} ({:.0f} to {:.0f})".format(*figures) for figures in (theirs, *ours)), f"{np.median(each):.0f}"]
    )
show(["mean error [%] (Q1 to Q3)", "paper", "ours, by sea state", "ours, by record", "our median by record"], *rows)
